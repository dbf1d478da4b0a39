"""What to tell someone whose runs were ended by a limit of cellweb's, and not by their model or its stopping rules."""

from collections.abc import Mapping

from cellweb.model.spatial import FEWER_MOLECULES
from cellweb.model.wording.endings import listed_reasons

_MENDS = {
    "overflow": "Lower the rates or the amounts, which grew too large to count exactly.",
    "lattice_limit": "Run to an earlier time, or raise CELLWEB_MAX_SITES.",
    "molecule_limit": f"{FEWER_MOLECULES}, or raise CELLWEB_MAX_MOLECULES.",
    "schedule_limit": "Space out the schedule's repeats.",
}


def mends(reasons: Mapping[str, int]) -> list[str]:
    """A sentence for each of the reasons that is a limit."""
    return [_MENDS[reason] for reason in reasons if reason in _MENDS]


def of_run(reason: str | None, end_time: float) -> str:
    """Empty unless a limit ended the run."""
    if reason not in _MENDS:
        return ""
    ending = f"A limit ended the run at time {end_time:.6g} ({reason}), and later rows hold its last state."
    return f"{ending} {_MENDS[reason]}"


def of_runs(reasons: Mapping[str, int], runs: int) -> str:
    """Empty unless a limit ended some of the runs. `reasons` counts those that ended early."""
    limited = {reason: count for reason, count in reasons.items() if reason in _MENDS}
    if not limited:
        return ""
    ending = f"A limit ended {sum(limited.values()):,} of {runs:,} runs: {listed_reasons(limited)}."
    return " ".join([ending, "Their later rows hold the last state; see `ends`.", *mends(limited)])
