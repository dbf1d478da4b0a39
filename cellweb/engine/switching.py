"""Choosing a sampler, and noticing when one that rejects has nothing left to find.

By the paper's corollary 1 the sampler may change after any trial, and by its proposition 1 an event takes â/a trials.
The costs below are constants, so the choice follows from the trajectory alone and never from a clock.
"""

from cellweb.engine.classes import sort_into_classes
from cellweb.engine.compiler import routine
from cellweb.engine.dice import exponential, pick_up, put_down
from cellweb.engine.direct import weigh_all
from cellweb.engine.holes import list_holes
from cellweb.engine.menu import add_up, mean_wait, rate_of, weigh_by_classes, weigh_by_counts
from cellweb.engine.pdm import list_cells
from cellweb.engine.world import AUTO, DIRECT, FRESH, FROM_HOLES, MRRM, PDM, RRM, SLOWEST, STALE_LISTS, World

# In trials of the PDM. A class sampler's event costs `class_cost` more than the others' do.
HOLE_TRIAL = 0.95
SORTING_A_SITE = 0.5


@routine
def _weigh(w: World, sampler: int) -> float:
    if sampler == DIRECT:
        return weigh_all(w)
    first, last = w.menus[sampler], w.menus[sampler + 1]
    for index in range(first, last):
        add_up(w, w.groups[index])
    return weigh_by_classes(w, first, last) if sampler >= RRM else weigh_by_counts(w, first, last)


@routine
def _cheapest(w: World, event_rate: float) -> tuple[int, float]:
    """The sampler that covers a unit of model time with the least work, and that work."""
    best, least = w.now.class_sampler, event_rate * w.now.class_cost
    for sampler in range(PDM, FROM_HOLES + 1):
        work = _weigh(w, sampler) * (HOLE_TRIAL if sampler == FROM_HOLES else 1.0)
        if work < least:
            best, least = sampler, work
    return best, least


@routine
def _take_stock(w: World) -> int:
    """Finds the true rate of events, and makes the lists of the sampler that should go on."""
    sampler = w.now.method
    if sampler == DIRECT:
        return int(sampler)
    sort_into_classes(w)
    event_rate = _weigh(w, w.now.class_sampler)
    if sampler == AUTO:
        sampler = _cheapest(w, event_rate)[0]
    if sampler != MRRM and sampler != RRM and not event_rate > SLOWEST:
        sampler = w.now.class_sampler  # its total is the true one, so the run stalls instead of rejecting for ever
    if sampler == PDM:
        list_cells(w)
    elif sampler == FROM_HOLES:
        list_holes(w)
    return int(sampler)


@routine
def refresh(w: World) -> None:
    """Works out what is stale, and draws the next trial's time anew, which memorylessness allows."""
    now = w.now
    for number in range(now.rules):
        w.rules[number].rate = rate_of(w, w.rules[number])
    if now.stale == STALE_LISTS or not now.total > SLOWEST:
        now.sampler, now.regret = _take_stock(w), 0.0
        now.first_group, now.last_group = w.menus[now.sampler], w.menus[now.sampler + 1]
    now.total = _weigh(w, now.sampler)
    delay, dice = exponential(pick_up(now))
    put_down(now, dice)
    now.pending = now.time + delay * mean_wait(w, now.total)
    now.stale, now.countdown, now.reviewed_events = FRESH, now.period, now.events


@routine
def review(w: World) -> None:
    """Runs every `period` trials. The share that succeeded estimates a, and says when it pays to take stock."""
    now = w.now
    success = (now.events - now.reviewed_events) / now.period
    now.countdown, now.reviewed_events = now.period, now.events
    if success == 0:
        now.stale = STALE_LISTS
    elif now.method == AUTO and now.total > SLOWEST:
        spent = now.class_cost if now.sampler >= RRM else HOLE_TRIAL if now.sampler == FROM_HOLES else 1.0
        least = _cheapest(w, success * now.total)[1] / now.total
        # Switching has a price, so it waits until as much has been lost by not switching.
        now.regret = max(0.0, now.regret + (0.95 * spent - least) * now.period)
        if now.regret > SORTING_A_SITE * now.sites:
            now.stale = STALE_LISTS
