"""How a model changes while it runs: edits by hand become schedule entries, so that they replay exactly."""

import bisect
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from cellweb.model import files
from cellweb.model.checks import check, check_sizes
from cellweb.model.errors import ModelError
from cellweb.model.schema import Change, Intervention, Lesson, Model, Reaction, Species

SLIDERS = ("rates", "enabled", "reaches", "adhesion", "chemotaxis", "diffusions", "edges")
SETTINGS = (*SLIDERS, "amounts")
Settings = dict[str, dict[Any, Any]]  # under some of those keys, values by name; for adhesion, entries by their pair
_NOTHING_BY_HAND = Change(at=0, live=True)


def changes_by(model: Model, time: float) -> int:
    """How many scheduled changes have happened at `time`."""
    return bisect.bisect_right(model.changes, time, key=lambda change: change.at)


def _checked_change(model: Model, entry: dict[str, Any]) -> Change:
    bare = model.model_copy(update={"schedule": [], "seeding": [], "lesson": Lesson()})
    try:
        change = Change.model_validate(entry)
        check(bare.model_copy(update={"schedule": [change]}))
    except (ValidationError, ModelError):
        # Reading the whole model takes several times as long, but says what is wrong as it would for a file.
        (change,) = files.from_document(files.to_document(bare) | {"schedule": [entry]}).schedule
    return change


def with_live_change(model: Model, time: float, **parts: Any) -> Model:
    """Adds a change made now. Later ones made by hand belong to a future that this one replaces."""
    change = _checked_change(model, {"at": time, "live": True, **parts})
    schedule = [*(earlier for earlier in model.schedule if not (earlier.live and earlier.at > time)), change]
    check_sizes({"schedule": schedule})
    return model.model_copy(update={"schedule": schedule})


def made_midway(model: Model) -> list[Change]:
    """The changes made by hand after the start. What was painted at time 0 counts as part of the set-up."""
    return [change for change in model.schedule if change.live and change.at > 0]


def without_live_changes(model: Model) -> Model:
    return model.model_copy(update={"schedule": [c for c in model.schedule if not (c.live and c.at > 0)]})


def _values(change: Intervention, key: str) -> dict[Any, Any]:
    return {entry.pair: entry for entry in change.adhesion} if key == "adhesion" else getattr(change, key)


def as_fields(settings: Settings) -> dict[str, Any]:
    return {key: list(values.values()) if key == "adhesion" else values for key, values in settings.items()}


def settings_of(changes: Sequence[Intervention], keys: tuple[str, ...] = SETTINGS) -> Settings:
    """What these changes leave set, when they happen in this order."""
    return {key: {name: value for change in changes for name, value in _values(change, key).items()} for key in keys}


def _giving_way(change: Change, settings: Settings, overruling: bool) -> Change:
    """A change at time 0 would hide a starting value. One made by hand loses it; a planned one follows it."""
    parts = {}
    for key, values in settings.items():
        own = _values(change, key)
        if change.live or overruling:
            parts[key] = {name: value for name, value in own.items() if name not in values}
        else:
            parts[key] = {name: values.get(name, value) for name, value in own.items()}
    return change.model_copy(update=as_fields(parts))


def _set_for(name: str, settings: Settings, **keys: str) -> dict[str, Any]:
    """The values that are set for this name, by the field that each key stands for."""
    return {field: settings[key][name] for field, key in keys.items() if name in settings.get(key, {})}


def reaction_with(reaction: Reaction, settings: Settings) -> Reaction:
    update = _set_for(reaction.name, settings, rate="rates", enabled="enabled", reach="reaches")
    if reaction.toward:
        update["toward"] = reaction.toward.model_copy(update=_set_for(reaction.name, settings, strength="chemotaxis"))
    return reaction.model_copy(update=update)


def _species_with(species: Species, settings: Settings) -> Species:
    update = _set_for(species.name, settings, initial="amounts", diffusion="diffusions", edge="edges")
    return species.model_copy(update=update | ({"edge": None} if update.get("edge") == {} else {}))


def as_started(model: Model) -> Intervention:
    """The change that would put every slider where the model itself has it."""
    spreading = [species for species in model.species if species.is_spatial]
    return Intervention.model_construct(
        rates={reaction.name: reaction.rate for reaction in model.reactions},
        enabled={reaction.name: reaction.enabled for reaction in model.reactions},
        reaches={reaction.name: reaction.reach for reaction in model.reactions if reaction.reach},
        adhesion=model.adhesion,
        chemotaxis={reaction.name: reaction.toward.strength for reaction in model.reactions if reaction.toward},
        diffusions={species.name: species.diffusion for species in spreading},
        edges={species.name: {} if species.edge is None else species.edge for species in spreading},
    )


def sliders_at(model: Model, time: float) -> Settings:
    """As far as the clock alone decides: only a run knows what its repeats and thresholds have set."""
    return settings_of([as_started(model), *model.changes[: changes_by(model, time)]], SLIDERS)


def starting_with(model: Model, settings: Settings, overruling: bool = False) -> Model:
    """The model whose run starts with these settings. Every start is set through here.

    With `overruling`, even a planned change at time 0 loses them, so that they can be varied again.
    """
    reactions = [reaction_with(reaction, settings) for reaction in model.reactions]
    species = [_species_with(one, settings) for one in model.species]
    schedule = [_giving_way(change, settings, overruling) if change.sets_start else change for change in model.schedule]
    schedule = [change for change in schedule if change != _NOTHING_BY_HAND]
    pairs = list(({entry.pair: entry for entry in model.adhesion} | settings.get("adhesion", {})).values())
    return model.model_copy(
        update={"reactions": reactions, "species": species, "adhesion": pairs, "schedule": schedule}
    )


def with_change_by_hand(model: Model, time: float, **parts: Any) -> Model:
    """As `with_live_change`, but what is set before the run has begun is simply the model's own value."""
    changed = with_live_change(model, time, **parts)
    return starting_with(changed, settings_of(changed.schedule[-1:], SETTINGS)) if time == 0 else changed


def with_rates_kept(model: Model, time: float) -> Model:
    """The model to start again from: the sliders stay where they were put, and other changes by hand go."""
    standing = [change for change in model.changes if change.at == 0 or (change.live and change.at <= time)]
    return starting_with(without_live_changes(model), settings_of(standing, SLIDERS))


def for_experiments(model: Model, time: float) -> Model:
    """As `with_rates_kept`. Sweeps and fits vary the reactions' own rates, so no change at time 0 sets any."""
    model = with_rates_kept(model, time)
    unset = as_fields({key: {} for key in SLIDERS})
    schedule = [change.model_copy(update=unset) if change.sets_start else change for change in model.schedule]
    return model.model_copy(update={"schedule": schedule})
