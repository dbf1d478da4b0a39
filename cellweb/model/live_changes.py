"""How a model changes while it runs: edits by hand become schedule entries, so that they replay exactly."""

import bisect
import itertools
import math
from typing import Any

from cellweb.model import files, references
from cellweb.model.checks import check_sizes
from cellweb.model.rates import settings_after
from cellweb.model.schema import Change, Lesson, Model


def changes_by(model: Model, time: float) -> int:
    """How many scheduled changes have happened at `time`."""
    return bisect.bisect_right(model.changes, time, key=lambda change: change.at)


def with_live_change(model: Model, time: float, **parts: Any) -> Model:
    """Adds a change made now. Later ones made by hand belong to a future that this one replaces."""
    document = files.to_document(model.model_copy(update={"schedule": [], "seeding": [], "lesson": Lesson()}))
    (change,) = files.from_document(document | {"schedule": [{"at": time, "live": True, **parts}]}).schedule
    schedule = [*(earlier for earlier in model.schedule if not (earlier.live and earlier.at > time)), change]
    check_sizes({"schedule": schedule})
    return model.model_copy(update={"schedule": schedule})


def made_midway(model: Model) -> list[Change]:
    """The changes made by hand after the start. What was painted at time 0 counts as part of the set-up."""
    return [change for change in model.schedule if change.live and change.at > 0]


def without_live_changes(model: Model) -> Model:
    return model.model_copy(update={"schedule": [c for c in model.schedule if not (c.live and c.at > 0)]})


def with_rates_kept(model: Model, time: float) -> Model:
    """The model to start again from: the sliders stay where they were put, and other changes by hand go."""
    by_hand = model.model_copy(update={"schedule": [c for c in made_midway(model) if c.at <= time]})
    rates, enabled = settings_after(by_hand, len(by_hand.schedule))
    reactions = [r.model_copy(update={"rate": rates[r.name], "enabled": enabled[r.name]}) for r in model.reactions]
    return without_live_changes(model).model_copy(update={"reactions": reactions})


def _anonymous(model: Model) -> Model:
    """The model with numbers for names."""
    document = files.to_document(model)
    for kind in ("cell_types", "species", "reactions"):
        numbers = {entry["name"]: str(number) for number, entry in enumerate(document.get(kind, []))}
        references.rename(document, kind, lambda name, numbers=numbers: numbers.get(name, name))  # type: ignore[misc]
    return Model.model_validate(document)


def _start(model: Model) -> tuple[Any, ...]:
    reactions = [vars(reaction) | {"featured": False, "order": list(reaction.consumes)} for reaction in model.reactions]
    return model.lattice, model.type_names, model.species, model.seeding, reactions, model.seed, model.method


def divergence(old: Model, new: Model) -> tuple[float, int] | None:
    """The time and number of the first scheduled change in which two models differ; infinity if they run alike.

    None if they differ from the start.
    """
    if (old.type_names, old.species_names, old.reaction_names) != (
        new.type_names,
        new.species_names,
        new.reaction_names,
    ):
        old, new = _anonymous(old), _anonymous(new)
    if _start(old) != _start(new):
        return None
    for number, (one, other) in enumerate(itertools.zip_longest(old.changes, new.changes)):
        if one is not other and one != other:
            return min(change.at for change in (one, other) if change), number
    return math.inf, len(new.schedule)
