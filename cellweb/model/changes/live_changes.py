"""How a model changes while it runs: edits by hand become schedule entries, so that they replay exactly."""

import bisect
from typing import Any

from pydantic import ValidationError

from cellweb.model import files
from cellweb.model.checks import check, check_sizes
from cellweb.model.errors import ModelError
from cellweb.model.number_values import Settings, as_fields, model_with, settings_of, starting_values, values_set_by
from cellweb.model.numbers import SLIDERS, STARTING
from cellweb.model.schema import Change, Lesson, Model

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


def _giving_way(change: Change, settings: Settings, overruling: bool) -> Change:
    """A change at time 0 would hide a starting value. One made by hand loses it; a planned one follows it."""
    parts = {}
    for number in STARTING:
        own, values = values_set_by(change, number), settings.get(number.key, {})
        if change.live or overruling:
            parts[number.key] = {name: value for name, value in own.items() if name not in values}
        else:
            parts[number.key] = {name: values.get(name, value) for name, value in own.items()}
    return change.model_copy(update=as_fields(parts))


def sliders_at(model: Model, time: float) -> Settings:
    """As far as the clock alone decides: only a run knows what its repeats and thresholds have set."""
    changed = settings_of(model.changes[: changes_by(model, time)], SLIDERS)
    return {number.key: starting_values(model, number) | changed[number.key] for number in SLIDERS}


def starting_with(model: Model, settings: Settings, overruling: bool = False) -> Model:
    """The model whose run starts with these settings. Every start is set through here.

    With `overruling`, even a planned change at time 0 loses them, so that they can be varied again.
    """
    schedule = [_giving_way(change, settings, overruling) if change.sets_start else change for change in model.schedule]
    schedule = [change for change in schedule if change != _NOTHING_BY_HAND]
    return model_with(model, settings).model_copy(update={"schedule": schedule})


def with_change_by_hand(model: Model, time: float, **parts: Any) -> Model:
    """As `with_live_change`, but what is set before the run has begun is simply the model's own value."""
    changed = with_live_change(model, time, **parts)
    return starting_with(changed, settings_of(changed.schedule[-1:])) if time == 0 else changed


def with_rates_kept(model: Model, time: float) -> Model:
    """The model to start again from: the sliders stay where they were put, and other changes by hand go."""
    standing = [change for change in model.changes if change.at == 0 or (change.live and change.at <= time)]
    return starting_with(without_live_changes(model), settings_of(standing, SLIDERS))


def for_experiments(model: Model, time: float) -> Model:
    """As `with_rates_kept`. Sweeps and fits vary the reactions' own rates, so no change at time 0 sets any."""
    model = with_rates_kept(model, time)
    unset = as_fields({number.key: {} for number in SLIDERS})
    schedule = [change.model_copy(update=unset) if change.sets_start else change for change in model.schedule]
    return model.model_copy(update={"schedule": schedule})
