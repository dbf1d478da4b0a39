"""The kernels that Python calls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes
from cellweb.engine.codes import CELLS, FREE, WALL
from cellweb.engine.compiler import as_pointers, kernel, routine
from cellweb.engine.events import put
from cellweb.engine.indexes.class_lists import class_size
from cellweb.engine.samplers import auto, local, tallying
from cellweb.engine.state import lines
from cellweb.engine.state.neighbours import is_cell, rank_by_room
from cellweb.engine.state.random_numbers import below, bits
from cellweb.engine.state.records import State


class Samples(NamedTuple):
    times: NDArray[np.float64]  # ascending
    rows: NDArray[np.int64]  # flat: the state at `times[i]` is written from i × `width` on
    due: int  # how many of the times this call may reach
    width: int  # of a row


class Picture(NamedTuple):
    sites: NDArray[np.uint8]  # is filled with what each site holds, line by line
    starts: NDArray[np.int64]  # the first site of each line
    lines: int  # how many there are
    columns: int  # sites in a line
    step: int  # from one of those to the next
    first_class: int  # a cell shows as this plus its j, or by its type if this is 0


@kernel
def advance(arrays: State, wanted: Samples, horizon: float, budget: int) -> int:
    """Runs to `horizon`, taking samples from `now.samples` on, for about `budget` trials. Says why it came back.

    How a run is cut into calls changes nothing: all that the next trial depends on is in the state.
    """
    state, samples = as_pointers(arrays), as_pointers(wanted)
    now, medium = state.now, state.medium
    while True:
        if now.at_frontier:
            return codes.AT_FRONTIER
        lack = local.lack_of_room(state) if now.fields and (now.alert or now.stale) else 0
        if lack:
            return lack
        if now.trials == now.next_review and not now.stale:
            auto.review(state)
        was_stale = now.stale
        if was_stale:
            budget -= _refresh(state)
        ending = _ending(state) if now.alert else 0
        if ending:
            return ending
        if now.events >= now.event_limit:
            return codes.EVENT_LIMIT
        if was_stale and now.stepping:
            return codes.BUSY
        until = (samples.times[now.samples] if now.samples < samples.due else horizon) - now.clock_start
        next_in_medium = min(medium.next_hop, medium.next_reaction)
        is_quiet = min(now.next_time, next_in_medium) > until
        if is_quiet and now.samples >= samples.due:
            return codes.ARRIVED
        if budget <= 0:
            return codes.BUSY
        if is_quiet:
            _write_row(state, samples.rows, now.samples * samples.width, until)
            now.samples += 1
            budget -= 1 + (now.sites >> 4) + 64 * now.tallies
            continue
        trials, events, work = now.trials, now.events, medium.work
        now.sites_looked_at = 0
        if now.longest_reach >= lines.SHORTEST_REACH or now.counts_gaps:
            lines.review(state)
        if next_in_medium < now.next_time:
            local.make_trials(state, until, budget)
            budget -= 1 + (medium.work - work) // codes.HOPS_A_TRIAL
        else:
            now.trial_limit = min(now.next_review, trials + min(budget, now.event_limit - events))
            auto.make_trials(state, min(until, next_in_medium))
            if now.events > events and state.rules[now.last_rule].concerns_medium:
                local.follow_event(state)
        budget -= now.trials - trials + (now.sites_looked_at >> 2)


@routine
def _refresh(state: State) -> int:
    """Says how much work it was, in trials."""
    now = state.now
    chooses_again = now.stale == codes.STALE_SAMPLER
    now.sites_looked_at = now.sites if chooses_again or not now.fields else 0
    auto.refresh(state)
    if now.fields:
        if state.medium.unlisted:
            now.sites_looked_at += state.medium.molecules
        local.refresh(state, chooses_again)
    return now.sites_looked_at >> 2


@routine
def _ending(state: State) -> int:
    """What the alert was raised for, if that still holds. Otherwise it ends the alert, and gives 0."""
    for number in range(state.now.tallies):
        if state.tallies[number].expected > state.tallies[number].most_expected:
            return codes.TALLY_FULL
    for number in range(state.now.counters):
        counter = state.counters[number]
        if not counter.low < counter.value < counter.high:
            return codes.THRESHOLD
    total = state.now.total + state.medium.hop_total + state.medium.reaction_total
    if not total < codes.FASTEST:
        return codes.OVERFLOW
    if not total > codes.SLOWEST:
        return codes.STALLED
    state.now.alert = False
    return 0


@routine
def _write_row(state: State, rows: NDArray[np.int64], start: int, time: float) -> None:
    now = state.now
    for number in range(now.counters):
        if state.counters[number].column >= 0:
            rows[start + state.counters[number].column] = state.counters[number].value
    tallied = now.tallied
    tallying.look_up(state, time)
    for number in range(now.tallies):
        rule, events = state.rules[state.tallies[number].rule], state.tallies[number].events
        tallied += events
        for position in range(rule.first_change, rule.end_change):
            change = state.amount_changes[position]
            rows[start + state.counters[change.counter].column] += events * change.amount
    rows[start + now.events_column] = now.events + tallied
    rows[start + now.trials_column] = now.trials + state.medium.trials + tallied
    scanning = now.index != codes.CLASS_LISTS and state.counters[CELLS].value > 0
    if scanning:
        rank_by_room(state)
    for free in range(now.eta + 1):
        found = np.uint32(0)  # narrow, so that the processor counts many sites at a time
        if scanning:
            for site in range(now.sites):
                found = np.uint32(found + (state.rank[site] == np.uint8(free)))
        elif now.index == codes.CLASS_LISTS:
            for cell in range(1, now.types + 1):
                found = np.uint32(found + np.uint32(class_size(state, state.partitions[cell].first_class + free)))
        rows[start + now.class_column + free] = found


@kernel
def observe(arrays: State, wanted: Samples, view: Picture, elapsed: float) -> None:
    """Writes the present state as the first row, takes the picture, and leaves each cell's j in `rank`."""
    state, picture = as_pointers(arrays), as_pointers(view)
    _write_row(state, as_pointers(wanted).rows, 0, elapsed)
    for line in range(picture.lines):
        for column in range(picture.columns):
            site = picture.starts[line] + column * picture.step
            by_class = (picture.first_class > 0) & is_cell(state.grid[site])
            shown = picture.first_class + state.rank[site] if by_class else state.grid[site]
            picture.sites[line * picture.columns + column] = shown


@kernel
def look_up_tallies(arrays: State, elapsed: float) -> None:
    tallying.look_up(as_pointers(arrays), elapsed)


@kernel
def place(
    arrays: State, inside: NDArray[np.bool_], content: int, lowest: int, highest: int, count: int, fraction: float
) -> tuple[int, int]:
    """Puts `content` on sites `inside` that hold `lowest` to `highest`: `count` of them, or a `fraction`, or, where
    both are negative, all. Says how many were wanted and how many there were.
    """
    state = as_pointers(arrays)
    state.now.index = codes.NO_INDEX
    state.now.stale = codes.STALE_SAMPLER
    eligible = open_sites = 0
    for site in range(state.now.sites):  # writing every site, and keeping some, leaves no branch to mispredict
        state.members[eligible] = site
        eligible += inside[site] & (state.grid[site] >= lowest) & (state.grid[site] <= highest)
        open_sites += inside[site] & (state.grid[site] != WALL)
    wanted = count if count >= 0 else eligible
    if fraction >= 0:
        wanted = int(fraction * (open_sites if FREE < content < WALL else eligible) + 0.5)
    if wanted < eligible:
        _bring_forward(state, wanted, eligible)
    for taken in range(min(wanted, eligible)):
        put(state, codes.NO_INDEX, state.members[taken], content)
    return wanted, eligible


@routine
def _bring_forward(state: State, wanted: int, listed: int) -> None:
    """Puts a uniform choice of `wanted` of the `listed` members first."""
    members = state.members
    taken = 0
    if 16 * wanted < listed:
        for taken in range(wanted):
            chosen = taken + below(bits(state.now), listed - taken)[0]
            members[taken], members[chosen] = members[chosen], members[taken]
    else:  # deciding on each in turn takes more draws, but reads a large lattice in order
        for position in range(listed):
            members[taken] = members[position]
            taken += below(bits(state.now), listed - position)[0] < wanted - taken
