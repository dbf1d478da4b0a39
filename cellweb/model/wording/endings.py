"""Why a run ended early, in words."""

from collections.abc import Mapping
from typing import NamedTuple

from cellweb.model.spatial import FEWER_MOLECULES


class Ending(NamedTuple):
    counted: str  # after a number of runs
    explained: str  # to someone who is watching the run


ENDINGS = {
    "extinct": Ending("extinct", "Extinct: no cells are left. Paint some, or start again."),
    "jammed": Ending("jammed", "Jammed: no cell has room, and nothing else can happen. Erase some, or start again."),
    "exhausted": Ending("had nothing left to react", "Nothing more can happen: no reaction finds what it needs."),
    "rates_zero": Ending("had all rates at 0", "Every rate is 0, so nothing can happen. Raise one to go on."),
    "time_limit": Ending("met the model's time limit", "Time limit reached. Change it under Protocol to go on."),
    "event_limit": Ending("met the event limit", "Event limit reached. Change it under Protocol to go on."),
    "threshold": Ending("met a threshold", "A count reached its limit. Change it under Protocol to go on."),
    "overflow": Ending("overflowed", "Stopped: an amount or a rate grew too large to count exactly. Lower the rates."),
    "lattice_limit": Ending(
        "outgrew the largest lattice", "Stopped: the cells spread beyond the largest lattice allowed."
    ),
    "molecule_limit": Ending(
        "made too many molecules", f"Stopped: too many molecules spread through the dish. {FEWER_MOLECULES}."
    ),
    "schedule_limit": Ending(
        "had a schedule that repeated too often",
        "Stopped: the protocol repeated 100,000 times with little in between. Space its repeats out.",
    ),
}


def listed_reasons(reasons: Mapping[str, int]) -> str:
    """Such as "3 extinct, 1 jammed"."""
    return ", ".join(f"{count:,} {ENDINGS[reason].counted}" for reason, count in reasons.items())


def early_endings(reasons: Mapping[str, int], runs: int) -> str:
    """A sentence, or nothing if no run ended early."""
    if not reasons:
        return ""
    return f"{sum(reasons.values()):,} of {runs:,} runs ended early: {listed_reasons(reasons)}."
