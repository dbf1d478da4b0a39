"""What a lesson's button does to a model, and to what other buttons did."""

from typing import Any

from cellweb.model import spatial
from cellweb.model.changes.live_changes import starting_with, with_change_by_hand
from cellweb.model.files import from_document, to_document
from cellweb.model.number_values import Settings, as_fields, settings_of, values_set_by
from cellweb.model.numbers import SLIDERS, Number
from cellweb.model.schema import FIRST_CHARTS, Change, Intervention, Model, Suggestion
from cellweb.model.wording import words


def restarts(suggestion: Suggestion) -> bool:
    return suggestion.restart or suggestion.seeding is not None or suggestion.lattice is not None


def _shown_by(model: Model, suggestion: Suggestion) -> Model:
    """With the colouring and the chart that the button asks for."""
    looks = suggestion.model_dump(include={"colour_by", "family_chart"}, exclude_none=True)
    display, lesson = model.display.model_copy(update=looks), model.lesson
    if suggestion.family_chart:
        charts = FIRST_CHARTS if display.charts is None else display.charts
        display = display.model_copy(update={"charts": [*dict.fromkeys([*charts, "families"])]})
        if lesson.charts is not None:
            lesson = lesson.model_copy(update={"charts": [*dict.fromkeys([*lesson.charts, "families"])]})
    return model.model_copy(update={"display": display, "lesson": lesson})


def tried(model: Model, suggestion: Suggestion, at: float) -> Model:
    """The model after the button is pressed at model time `at`. Raises ModelError if the two no longer fit."""
    model, wanted = _shown_by(model, suggestion), suggestion.model_dump(exclude_defaults=True)
    if not restarts(suggestion):
        change = {key: wanted[key] for key in Intervention.model_fields if key in wanted}
        return with_change_by_hand(model, at, **change) if change else model
    document = to_document(starting_with(model, settings_of([suggestion])))
    if suggestion.lattice:
        document["lattice"] = suggestion.lattice.model_dump()
    document["seeding"] = wanted.get("seeding", document.get("seeding", [])) + wanted.get("place", [])
    document["schedule"] = [change for change in document.get("schedule", []) if not change.get("live")]
    return from_document(document)


def undoing(later: Suggestion, earlier: Suggestion) -> str:
    """How pressing one button undoes another, in words; nothing if it does not."""
    overruled = {
        key: {name: new for name, new in values.items() if settings_of([earlier])[key].get(name, new) != new}
        for key, values in settings_of([later]).items()
    }
    if any(overruled.values()):
        return words.intervention(Intervention.model_validate(as_fields(overruled)))
    if restarts(later) and not restarts(earlier):
        return "the run starts again"
    if later.seeding is not None and (earlier.place or earlier.seeding not in (None, later.seeding)):
        return "it starts from other cells"
    if later.lattice and earlier.lattice not in (None, later.lattice):
        return "it starts on another dish"
    return ""


def made(suggestion: Suggestion, change: Change) -> bool:
    """Whether pressing this button makes this entry of the schedule."""
    return change.live and all(getattr(change, key) == getattr(suggestion, key) for key in Intervention.model_fields)


def _starts_with_amounts(model: Model, suggestion: Suggestion) -> bool:
    return suggestion.amounts.items() <= {species.name: species.initial for species in model.species}.items()


def _is_its_start(model: Model, suggestion: Suggestion) -> bool:
    """For a button that starts again: whether the model still starts as the button has it."""
    if suggestion.lattice and suggestion.lattice != model.lattice:
        return False
    own = [*(suggestion.seeding or []), *suggestion.place]
    if suggestion.seeding is not None and model.seeding[: len(own)] != own:
        return False
    return all(placement in model.seeding for placement in own) and _starts_with_amounts(model, suggestion)


def _has_acted(model: Model, suggestion: Suggestion, time: float) -> bool:
    """For a button that acts at once: whether its cells and doses went into this run."""
    if not (suggestion.place or suggestion.amounts or suggestion.add):
        return True
    for change in model.changes:
        has_its_amounts = change.amounts == suggestion.amounts or change.at == 0
        has_the_rest = (change.place, change.add) == (suggestion.place, suggestion.add)
        if change.live and change.at <= time and has_its_amounts and has_the_rest:
            return True
    # At time 0 an amount is simply the starting value, and leaves no entry.
    return not (suggestion.place or suggestion.add) and _starts_with_amounts(model, suggestion)


def _is_on_show(model: Model, suggestion: Suggestion) -> bool:
    display = model.display
    return suggestion.colour_by in (None, display.colour_by) and suggestion.family_chart in (None, display.family_chart)


def _comparable(model: Model, number: Number, value: Any) -> Any:
    """An edge can be written in several ways, and a pair that is not listed has no strength."""
    if number.shape == "edge":
        return spatial.held_sides(value, model.lattice)
    if number.of == "adhesion":
        return value.strength if value else 0
    return value


def _sliders_agree(model: Model, suggestion: Suggestion, sliders: Settings) -> bool:
    for number in SLIDERS:
        for owner, value in values_set_by(suggestion, number).items():
            if _comparable(model, number, value) != _comparable(model, number, sliders[number.key].get(owner)):
                return False
    return True


def in_force(model: Model, sliders: Settings, pressed: list[int], time: float) -> list[int]:
    """Those of the buttons with these numbers that are still true of the run at `time`, in all that they did."""
    holding = []
    for number in pressed:
        if not 0 <= number < len(model.lesson.tries):
            continue
        button = model.lesson.tries[number]
        took_place = _is_its_start(model, button) if restarts(button) else _has_acted(model, button, time)
        if took_place and _is_on_show(model, button) and _sliders_agree(model, button, sliders):
            holding.append(number)
    return holding
