"""Choosing a sampler and starting it, and noticing when one that rejects has nothing left to find.

By the paper's corollary 1 the sampler may change after any trial, and by its proposition 1 an event takes â/a trials.
The costs below are constants, so the choice follows from the trajectory alone and never from a clock.
"""

from cellweb.engine import codes
from cellweb.engine.codes import AUTO, CLASS_LISTS, DIRECT, FREE_SITES, PDM, SLOWEST
from cellweb.engine.compiler import inlined, routine
from cellweb.engine.indexes import cell_lists, class_lists, free_list
from cellweb.engine.samplers import direct, free_sites, pdm, rrm
from cellweb.engine.samplers.clock import draw_next_time, set_total
from cellweb.engine.samplers.propensities import add_up_entries, rate_of
from cellweb.engine.samplers.recount import can_fire
from cellweb.engine.state.records import Now, State

# In trials of the PDM.
FREE_SITE_TRIAL = 0.95
SORTING_A_SITE = 0.5


@inlined
def make_trials(state: State, until: float) -> None:
    """Makes the trials that are due by `until`, up to the limit or an alert."""
    if state.now.sampler == PDM:
        pdm.make_trials(state, until)
    elif state.now.sampler == FREE_SITES:
        free_sites.make_trials(state, until)
    elif state.now.sampler == DIRECT:
        direct.make_trials(state, until)
    else:
        rrm.make_trials(state, until)


@routine
def refresh(state: State) -> None:
    """Works out what is stale, and draws the next trial's time anew, which memorylessness allows."""
    now = state.now
    now.longest_reach = 1
    for number in range(now.rules):
        state.rules[number].rate = rate_of(state, state.rules[number])
        now.longest_reach = max(now.longest_reach, state.rules[number].reach)
    now.known_to_go_on = False
    if now.stale == codes.STALE_SAMPLER or not now.total > SLOWEST:
        before = now.sampler
        now.sampler = DIRECT if now.method == DIRECT else _choose(state)
        if now.sampler != before:
            now.patience = 1.0
        now.wasted_work = 0.0
        _start(state, now.sampler)
        if now.thins and not now.known_to_go_on:
            set_total(now, 0.0)  # whatever it would propose, nothing would be accepted
        _plan_review(state)  # not for new rates alone, or frequent changes would put the review off for ever
    else:
        _start(state, now.sampler)
    draw_next_time(now)
    now.stale = codes.FRESH


@routine
def review(state: State) -> None:
    """The share of trials that succeeded estimates a, and says when it pays to choose again."""
    now = state.now
    success = (_events_by_class(state) - now.reviewed_events) / _period(now)
    _plan_review(state)
    if success != 0 or now.fields:
        now.known_to_go_on = False
    if success == 0 and not now.known_to_go_on:
        now.stale = codes.STALE_SAMPLER
    elif now.method == AUTO and now.total > SLOWEST:
        by_class = now.total if now.index == CLASS_LISTS else success * now.total
        least = _cheapest(state, by_class)[1] / now.total
        # Switching has a price, so it waits until as much has been lost by not switching.
        now.wasted_work = max(0.0, now.wasted_work + (0.95 * _trial_cost(now, now.sampler) - least) * _period(now))
        if now.wasted_work > SORTING_A_SITE * now.sites * now.patience:
            now.stale = codes.STALE_SAMPLER
            now.patience *= 2


@inlined
def _period(now: Now) -> int:
    """Trials from one review to the next. A fixed method that never rejects needs none."""
    may_reject = now.method == PDM or now.method == FREE_SITES or now.thins
    if now.method == AUTO or may_reject:
        return 32 + now.sites // 4
    return 2**61


@inlined
def _plan_review(state: State) -> None:
    state.now.next_review = state.now.trials + _period(state.now)
    state.now.reviewed_events = _events_by_class(state)


@routine
def _events_by_class(state: State) -> int:
    """The events so far that a class sampler would have had to carry out: all but the syntheses that it tallies."""
    events = state.now.events + state.now.tallied
    for number in range(state.now.tallies):
        events -= state.rules[state.tallies[number].rule].fired
    return events


@inlined
def _trial_cost(now: Now, sampler: int) -> float:
    if sampler == PDM:
        return 1.0
    if sampler == FREE_SITES:
        return FREE_SITE_TRIAL
    return now.class_cost


@routine
def _choose(state: State) -> int:
    now = state.now
    _start(state, now.class_sampler)  # whose total is the true rate of events, or a bound on it if a rule is thinned
    looks_closely = now.thins and not now.fields  # a hop can make possible what is not: see `local.refresh`
    now.known_to_go_on = _proposes_anything_possible(state) if looks_closely else now.total > SLOWEST
    if not now.known_to_go_on and now.method != codes.RRM and now.method != codes.MRRM:
        return now.class_sampler  # so that the run stalls, instead of rejecting for ever
    if now.method != AUTO:
        return now.method
    if 4 * state.counters[codes.CELLS].value * now.class_cost < SORTING_A_SITE * now.sites and not now.wasted_work:
        return now.class_sampler  # a few cells may soon be colonies, and cannot save what a second sorting would cost
    return _cheapest(state, now.total)[0]


@routine
def _proposes_anything_possible(state: State) -> bool:
    """Whether any of what the class sampler would propose can happen."""
    for number in range(state.now.first_group, state.now.end_group):
        group = state.groups[number]
        for entry in range(group.first_entry, group.end_entry):
            rule = state.rules[state.entries[entry].rule]
            proposed = group.size * state.entries[entry].factor * rule.rate > SLOWEST
            if proposed and (not (rule.inexact_classes or rule.adheres) or can_fire(state, rule)):
                return True
    return False


@routine
def _cheapest(state: State, event_rate: float) -> tuple[int, float]:
    """The sampler that covers a unit of model time with the least work, and that work."""
    best = state.now.class_sampler
    least = event_rate * state.now.class_cost
    for sampler in range(PDM, FREE_SITES + 1):
        work = 0.0
        for number in range(state.first_groups[sampler], state.first_groups[sampler + 1]):
            group = state.groups[number]
            add_up_entries(state, group)
            work += state.counters[group.source].value * group.unit_rate * _trial_cost(state.now, sampler)
        if work < least:
            best, least = sampler, work
    return best, least


@routine
def _start(state: State, sampler: int) -> None:
    """Builds the sampler's index unless that is up to date, and works out its propensities."""
    now = state.now
    now.first_group = state.first_groups[sampler]
    now.end_group = state.first_groups[sampler + 1]
    entries = 0
    for number in range(now.first_group, now.end_group):
        add_up_entries(state, state.groups[number])
        entries += state.groups[number].end_entry - state.groups[number].first_entry
    now.one_entry = entries == 1
    index = now.index
    if sampler == PDM:
        if now.index != codes.CELL_LISTS:
            cell_lists.build(state)
        now.index = codes.CELL_LISTS
        pdm.weigh(state)
    elif sampler == FREE_SITES:
        if now.index != codes.FREE_LIST:
            free_list.build(state)
        now.index = codes.FREE_LIST
        free_sites.weigh(state)
    elif sampler == DIRECT:
        direct.weigh(state)
    else:
        if now.index != CLASS_LISTS:
            class_lists.build(state)
        now.index = CLASS_LISTS
        rrm.weigh(state)
    if now.index != index:
        now.sites_looked_at += now.sites
