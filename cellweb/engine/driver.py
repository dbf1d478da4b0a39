"""The kernels that Python calls."""

from typing import Any, NamedTuple

import numpy as np

from cellweb.engine.compiler import bare, kernel, routine
from cellweb.engine.dice import below, bits, pick_up, put_down
from cellweb.engine.direct import sample_direct
from cellweb.engine.holes import sample_holes
from cellweb.engine.neighbours import is_cell, rank_by_room
from cellweb.engine.pdm import sample_pdm
from cellweb.engine.rrm import sample_classes
from cellweb.engine.switching import refresh, review
from cellweb.engine.world import (
    ARRIVED,
    AT_FRONTIER,
    BUSY,
    CELLS,
    DIRECT,
    EVENT_LIMIT,
    FASTEST,
    FREE,
    FROM_HOLES,
    HOLES,
    MRRM,
    OVERFLOW,
    PDM,
    RRM,
    SLOWEST,
    STALE_LISTS,
    STALLED,
    THRESHOLD,
    WALL,
    Picture,
    World,
)


class Sampling(NamedTuple):
    """Sample i belongs to `times[i]`, and is written at `rows[i × width]`."""

    times: Any
    rows: Any
    due: int
    width: int


@routine
def _record(w: World, rows: Any, start: int) -> None:
    """Writes a row of the table, without its time."""
    now = w.now
    classes = start + 1 + now.types
    rows[start] = w.tally[CELLS].value
    for index in range(HOLES + 1, now.counters):
        rows[start + index - HOLES + (now.eta + 1) * (index > HOLES + now.types)] = w.tally[index].value
    end = start + now.counters - HOLES + now.eta + 1
    rows[end], rows[end + 1] = now.events, now.trials
    listed = (now.sampler == RRM or now.sampler == MRRM) and now.stale != STALE_LISTS
    if not listed and w.tally[CELLS].value:
        rank_by_room(w)
    for free in range(now.eta + 1):
        found = np.uint32(0)
        if listed:
            for cell in range(1, now.types + 1):
                edge = w.partitions[cell].first_class + free
                found = np.uint32(found + np.uint32(w.edges[edge + 1] - w.edges[edge]))
        elif w.tally[CELLS].value:
            for site in range(now.sites):
                found = np.uint32(found + (w.rank[site] == np.uint8(free)))
        rows[classes + free] = found


@routine
def _obstacle(w: World) -> int:
    now = w.now
    if now.alert:
        for index in range(now.counters):
            if not w.tally[index].low < w.tally[index].value < w.tally[index].high:
                return THRESHOLD
        if not now.total < FASTEST:
            return OVERFLOW
        if not now.total > SLOWEST:
            return STALLED
        now.alert = 0
    return EVENT_LIMIT if now.events >= now.event_limit else ARRIVED


@kernel
def advance(world: World, sampling: Sampling, horizon: float, budget: int) -> int:
    """Runs to `horizon`, taking samples from `now.row` on, for about `budget` trials. Says why it came back.

    How a run is cut into calls changes nothing: all that the next trial depends on is in `world`.
    """
    w, samples = bare(world), bare(sampling)
    now = w.now
    while True:
        if now.at_frontier:
            return AT_FRONTIER
        if now.countdown == 0 and not now.stale:
            review(w)
        if now.stale:
            refresh(w)
            budget -= now.sites >> 2
        obstacle = _obstacle(w)
        if obstacle:
            return obstacle
        until = (samples.times[now.row] if now.row < samples.due else horizon) - now.origin
        if now.pending > until and now.row >= samples.due:
            return ARRIVED
        if budget <= 0:
            return BUSY
        if now.pending > until:
            _record(w, samples.rows, now.row * samples.width)
            now.row += 1
            budget -= 1 + (now.sites >> 4)
            continue
        most = min(budget, now.countdown, now.event_limit - now.events)
        if now.sampler == PDM:
            made = sample_pdm(w, until, most)
        elif now.sampler == FROM_HOLES:
            made = sample_holes(w, until, most)
        elif now.sampler == DIRECT:
            made = sample_direct(w, until, most)
        else:
            made = sample_classes(w, until, most)
        now.trials += made
        now.countdown -= made
        budget -= made


@kernel
def observe(world: World, sampling: Sampling, picture: Picture) -> None:
    """Writes the present state as the first row, takes the picture, and leaves each cell's j in `rank`."""
    w, shot = bare(world), bare(picture)
    _record(w, bare(sampling).rows, 0 * sampling.width)
    for line in range(shot.lines):
        for column in range(shot.columns):
            site = shot.starts[line] + column * shot.step
            by_class = (shot.first_class > 0) & is_cell(w.grid[site])
            shot.sites[line * shot.columns + column] = shot.first_class + w.rank[site] if by_class else w.grid[site]


@routine
def _bring_forward(w: World, wanted: int, listed: int) -> None:
    """Puts a uniform choice of `wanted` of the `listed` members first."""
    dice, taken = pick_up(w.now), 0
    if 16 * wanted < listed:
        for taken in range(wanted):
            word, dice = bits(dice)
            chosen = taken + below(word, listed - taken)[0]
            w.members[taken], w.members[chosen] = w.members[chosen], w.members[taken]
    else:  # deciding on each in turn takes more draws, but reads a large lattice in order
        for index in range(listed):
            word, dice = bits(dice)
            w.members[taken] = w.members[index]
            taken += below(word, listed - index)[0] < wanted - taken
    put_down(w.now, dice)


@kernel
def place(world: World, inside: Any, put: int, lowest: int, highest: int, count: int, fraction: float) -> Any:
    """Puts `put` on sites `inside` that hold `lowest` to `highest`: `count` of them, or a `fraction`, or, where both
    are negative, all. Says how many were wanted and how many there were.
    """
    w = bare(world)
    eligible = open_sites = 0
    for site in range(w.now.sites):
        w.members[eligible] = site
        eligible += inside[site] & (w.grid[site] >= lowest) & (w.grid[site] <= highest)
        open_sites += inside[site] & (w.grid[site] != WALL)
    wanted = count if count >= 0 else eligible
    if fraction >= 0:
        wanted = int(fraction * (open_sites if FREE < put < WALL else eligible) + 0.5)
    if wanted < eligible:
        _bring_forward(w, wanted, eligible)
    for taken in range(min(wanted, eligible)):
        site = w.members[taken]
        if w.grid[site] != WALL:
            w.tally[HOLES + w.grid[site]].value -= 1
            w.tally[CELLS].value -= w.grid[site] != FREE
        if put != WALL:
            w.tally[HOLES + put].value += 1
            w.tally[CELLS].value += put != FREE
        w.grid[site] = put
    w.now.stale = STALE_LISTS
    return wanted, eligible
