"""Up to when two models, with one seed, give the same run."""

import itertools
import math
from typing import Any, NamedTuple

from cellweb.model import files, rates, references
from cellweb.model.schema import Change, Model, Stop

_BEFORE_ROUNDING = 1 - 1e-12  # takes a time to before all that the schedule counts as the same time


class Fork(NamedTuple):
    """`time` and `change` are those of the first single scheduled change that differs; infinity if none does.

    From `replay_from` on, a state of the old run may be none of the new one even though it is not after `time`.
    """

    time: float
    change: int
    replay_from: float = math.inf

    def shares(self, time: float) -> bool:
        """Whether a state that was saved at this time belongs to both runs."""
        return time < min(self.time, self.replay_from)


def _anonymous(model: Model) -> Model:
    """The model with numbers for names."""
    document = files.to_document(model)
    for kind in ("cell_types", "species", "reactions"):
        numbers = {entry["name"]: str(number) for number, entry in enumerate(document.get(kind, []))}
        references.rename(document, kind, lambda name, numbers=numbers: numbers.get(name, name))  # type: ignore[misc]
    return Model.model_validate(document)


def _names(model: Model) -> tuple[list[str], ...]:
    return model.type_names, model.species_names, model.reaction_names


def _start(model: Model) -> tuple[Any, ...]:
    """All that bears on the run from time 0."""
    reactions = [vars(reaction) | {"featured": False, "order": list(reaction.consumes)} for reaction in model.reactions]
    dish = model.lattice, model.type_names, model.species, model.seeding
    tallied = rates.unread_syntheses(model) if model.method == "auto" else []  # a stopping rule can change them
    return *dish, reactions, model.adhesion, model.recurring, model.seed, model.method, tallied


def _ranked_changes(model: Model) -> list[tuple[Change, int]]:
    """The single changes in order, each with the number of recurring entries that are written after it.

    Entries that are due at one instant act as written, so that number is part of what a change does.
    """
    ranked, recurring = [], len(model.recurring)
    for change in model.schedule:
        if change.recurs:
            recurring -= 1
        else:
            ranked.append((change, recurring))
    return sorted(ranked, key=lambda entry: entry[0].at)


def _earliest_new_stop(old: Stop, new: Stop) -> float:
    """The first time at which the new rules might end a run that the old ones let go on."""
    fewer_events = new.events is not None and (old.events is None or new.events < old.events)
    if fewer_events or any(threshold not in old.when for threshold in new.when):
        return 0.0  # no record is kept of every count that the run has passed through
    if new.time is not None and (old.time is None or new.time < old.time):
        return new.time
    return math.inf


def divergence(old: Model, new: Model) -> Fork | None:
    """None if the two differ from the start."""
    if _names(old) != _names(new):
        old, new = _anonymous(old), _anonymous(new)
    if _start(old) != _start(new):
        return None
    replay_from = _earliest_new_stop(old.stop, new.stop)
    pairs = itertools.zip_longest(_ranked_changes(old), _ranked_changes(new))
    for number, (one, other) in enumerate(pairs):
        if one != other:
            time = min(entry[0].at for entry in (one, other) if entry)
            if any(change.at == time and rank for change, rank in _ranked_changes(new)[number:]):
                replay_from = min(replay_from, time * _BEFORE_ROUNDING)  # it comes before a repeat that may have acted
            return Fork(time, number, replay_from)
    return Fork(math.inf, len(new.changes), replay_from)
