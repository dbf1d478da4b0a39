"""Reading and writing the table's numbers, in a model and in an entry of its schedule."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from cellweb.model.numbers import STARTING, Number, numbers_of
from cellweb.model.schema import Adhesion, Intervention, Model, Part, Reaction, Species

Owner = TypeVar("Owner", Reaction, Species)
Values = dict[Any, Any]  # by the owner's name; for adhesion, whole entries by their pair
Settings = dict[str, Values]  # by the number's key

CLOSED: dict[str, float] = {}  # an edge, as a change says it; a species leaves its edge out instead


def has(owner: Part, number: Number) -> bool:
    return not number.needs or getattr(owner, number.needs) is not None


def owner_names(model: Model, number: Number) -> list[str]:
    """Of the reactions or species that have this number."""
    return [owner.name for owner in getattr(model, number.of) if has(owner, number)]


def value_in(owner: Part, number: Number) -> Any:
    value: Any = owner
    for step in number.at:
        value = getattr(value, step)
    return CLOSED if value is None and number.shape == "edge" else value


def starting_values(model: Model, number: Number) -> Values:
    if number.of == "adhesion":
        return _by_pair(model.adhesion)
    return {owner.name: value_in(owner, number) for owner in getattr(model, number.of) if has(owner, number)}


def values_set_by(change: Intervention, number: Number) -> Values:
    return _by_pair(change.adhesion) if number.of == "adhesion" else getattr(change, number.key)


def _by_pair(entries: list[Adhesion]) -> Values:
    return {entry.pair: entry for entry in entries}


def settings_of(changes: Sequence[Intervention], numbers: Iterable[Number] = STARTING) -> Settings:
    """What these changes leave set, when they happen in this order."""
    settings: Settings = {}
    for number in numbers:
        values = settings[number.key] = {}
        for change in changes:
            values.update(values_set_by(change, number))
    return settings


def as_fields(settings: Settings) -> dict[str, Any]:
    """Of the entry of the schedule that sets them."""
    return {key: list(values.values()) if key == "adhesion" else values for key, values in settings.items()}


def owner_with(owner: Owner, settings: Settings) -> Owner:
    for number in numbers_of("reactions" if isinstance(owner, Reaction) else "species"):
        values = settings.get(number.key, {})
        if number.at and owner.name in values and has(owner, number):
            value = values[owner.name]
            owner = _replaced(owner, number.at, None if value == CLOSED else value)
    return owner


def _replaced(part: Any, steps: tuple[str, ...], value: Any) -> Any:
    step, deeper = steps[0], steps[1:]
    return part.model_copy(update={step: _replaced(getattr(part, step), deeper, value) if deeper else value})


def model_with(model: Model, settings: Settings) -> Model:
    """Its own values are replaced. Its schedule stays, and may still overrule them at time 0."""
    pairs = _by_pair(model.adhesion) | settings.get("adhesion", {})
    update = {
        "reactions": [owner_with(reaction, settings) for reaction in model.reactions],
        "species": [owner_with(species, settings) for species in model.species],
        "adhesion": list(pairs.values()),
    }
    return model.model_copy(update=update)
