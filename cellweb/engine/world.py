"""The arrays that kernels work on, and the codes in them."""

from typing import Any, NamedTuple

import numpy as np

# What a site holds. Cell types are 1 and up. The rim around the lattice is WALL beyond a reflective edge, FRONTIER
# beyond an unbounded one, and WRAP + n beyond a periodic one, where `jumps[n]` leads to the site that it stands for.
FREE, WALL, FRONTIER, WRAP = 0, 201, 202, 224
NO_CLASS = 15
MOST_NEIGHBOURS = 8

# Places in the tally. Cell type t is counted at HOLES + t, and species follow the types.
ONE, SITES, CELLS, HOLES = range(4)

STAY, MOVE, DIVIDE, DIE = range(4)
# How the PDM decides on a trial.
ALWAYS, IF_FREE, IF_CONTACT, UNLESS_CONTACT, BY_COUNTING = range(5)
FALLING, ACTIVATES, INHIBITS = range(3)

PDM, FROM_HOLES, RRM, MRRM, DIRECT, AUTO = range(6)
SAMPLERS = ("pdm", "holes", "rrm", "mrrm", "direct", "auto")

# What must be worked out again before the next trial.
FRESH, STALE_RATES, STALE_LISTS = range(3)
# Why `advance` came back.
ARRIVED, BUSY, STALLED, EVENT_LIMIT, THRESHOLD, AT_FRONTIER, OVERFLOW = range(7)

SLOWEST, FASTEST = 1e-290, 1e200  # total rates outside these count as none and as overflow


def _record(integers: str, floats: str = "", words: str = "") -> np.dtype[Any]:
    kinds = (("i8", integers), ("f8", floats), ("u8", words))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


# `time`, `pending` and `last_event` count from `origin`, the last scheduled change, so that a huge rate that is
# switched on late still moves the clock. `pending` is the time of the next trial, already drawn.
NOW = _record(
    "method sampler class_sampler first_group last_group stale alert at_frontier "
    "events trials event_limit reviewed_events countdown period "
    "rule site target rules counters types partitions eta sites stride unbounded row",
    "origin time pending last_event event_time total regret class_cost",
    "a b c d parity",
)
# A reaction. Its present rate × h × modifiers is `rate`; `scale` is the part of that which no species changes. The
# first two factors of h stand here, so that most reactions need no loop.
RULE = _record(
    "cell action becomes daughter decision contacts weights first second second_less "
    "first_factor last_factor first_change last_change first_reader last_reader fired",
    "scale rate bound bond_bound",
)
FACTOR = _record("kind counter less", "half hill")
CHANGE = _record("counter amount")
COUNTER = _record("value low high")
# A sampler's menu is a run of groups. A group is a few entries that share a population, `size`: the counter or the
# weighted classes at `source`. An entry is a reaction times a constant. Sums run over entries, then over groups.
GROUP = _record("source classes weights first last", "unit size below upto")
ENTRY = _record("rule", "factor running")
# The cells of one type, sorted into classes. Partition t sorts type t by j. For each other set of contacts that
# the type's reactions count, `next` leads to one that sorts it by k, plus η + 1 for cells with room if that matters.
PARTITION = _record("cell contacts by_room first_class classes layer next")


class Picture(NamedTuple):
    """Every `step`th site from each of `starts` goes into `sites`: what it holds or, for a cell, `first_class` + j."""

    sites: Any
    starts: Any
    lines: int
    columns: int
    step: int
    first_class: int  # 0 to show cells by type


class World(NamedTuple):
    now: Any
    grid: Any  # what each site holds, rim included
    steps: Any  # from a site to its neighbours: eight places for even sites, eight for odd ones
    jumps: Any
    tally: Any
    rules: Any
    factors: Any
    changes: Any
    weights: Any
    is_contact: Any  # a row of 256 for each set of contacts, by what a site holds
    menus: Any  # where each sampler's groups begin
    groups: Any
    entries: Any
    readers: Any  # the reactions whose rate a reaction changes
    outdated: Any  # the groups that it changes, for each sampler …
    outdated_from: Any  # … from here on
    partitions: Any
    members: Any  # a lattice's worth of places for each partition; the other samplers keep their lists here too
    edges: Any  # where each class begins in `members`
    ends: Any  # where each unsorted list ends: the holes, then each type
    slot: Any  # each cell's place in `members`, a layer for each partition that it is in
    rank: Any  # its class there
