"""Knows the names of the parts of one culture, which must not pass for replicates."""

import re
from collections.abc import Collection

from cellweb.measurements.notation import names, wells

_PHASE = re.compile(r"(?:(?:sub|early|late|e|l)? ?(?:g ?[012]|s|m|mitosis|mitotic) ?)+")
_STAGES = ("g0", "g1", "s", "g2", "m")
_STATES = ({"live", "alive", "viable", "living", "dead", "apoptotic", "necrotic"}, {"red", "green", "yellow", "orange"})
_FILLERS = names.COUNTS | {"phase", "in", "of", "and", "percent"}


def _core(text: str) -> list[str]:
    return [word for word in names.words(re.sub(r"\((%|\w+)\)$", "", text).lower()) if word not in _FILLERS]


def are_phases(texts: Collection[str]) -> bool:
    """G1 and G2 alone are wells."""
    cores = [" ".join(_core(text)) for text in texts]
    is_cycle = len(cores) > 1 and all(map(_PHASE.fullmatch, cores)) and any("g" in core for core in cores)
    return is_cycle and not all(map(wells.well_name, texts))


def in_cycle_order(phases: Collection[str]) -> list[str]:
    """From G0 to M, whatever order the file has them in."""

    def place(text: str) -> tuple[list[int], int]:
        core = "".join(_core(text))
        stages = [_STAGES.index(stage) for stage in re.findall("|".join(_STAGES), re.sub("sub|itosis", "", core))]
        early_or_late = {"e": -1, "l": 1}.get(core[:1], 0)
        return stages[:1] + stages[-1:], early_or_late

    return sorted(phases, key=place)


def are_populations(texts: Collection[str]) -> bool:
    """Whether the names are those of the parts of one culture: phases of the cycle, live and dead, or colours."""
    if not 1 < len(texts) <= 12:
        return False
    cores = {" ".join(_core(text)) for text in texts}
    return are_phases(texts) or (len(cores) == len(texts) and any(cores <= states for states in _STATES))
