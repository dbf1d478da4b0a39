"""Carries an event out. No other kernel code writes a site, so the counts and the index can never miss a change.

`index` is a constant wherever a sampler calls this, so each is compiled with its own index alone.
"""

from cellweb.engine.codes import CELL_LISTS, CELLS, CLASS_LISTS, FREE, FREE_LIST, FRONTIER
from cellweb.engine.compiler import inlined, rarely
from cellweb.engine.indexes import cell_lists, class_lists, free_list
from cellweb.engine.state.alerts import raise_alert, watch
from cellweb.engine.state.directions import afterwards, step_along
from cellweb.engine.state.lines import add_gaps
from cellweb.engine.state.neighbours import first_step, is_cell
from cellweb.engine.state.records import Rule, State


@inlined
def carry_out(state: State, index: int, rule: Rule, site: int, target: int) -> bool:
    """`rule` happens to the cell on `site`, which has picked `target`. Says whether a count may have changed."""
    now = state.now
    rule.fired += 1
    now.events += 1
    now.last_rule = rule.number
    now.last_site = site
    now.last_target = target
    now.last_time = now.time
    if rarely(now.watches_events):
        if now.unbounded and rule.has_target:
            _watch_frontier(state, target)
        if now.keeps_journal and rule.cell:
            _write_down(state, rule, site, target)
    if rule.moves:
        _move(state, index, rule.cell, site, target)
    if not rule.changes_counts:
        return False
    if rarely(rule.displaces):
        _displace(state, index, rule, site, target)
    if rule.writes_site:
        put(state, index, site, rule.at_site)
    if rule.writes_target:
        put(state, index, target, rule.at_target)
    if rarely(rule.changes_amounts):
        for number in range(rule.first_change, rule.end_change):
            change = state.amount_changes[number]
            state.counters[change.counter].value += change.amount
            watch(state, change.counter)
        if rule.concerns_medium:
            now.trial_limit = 0  # so that `local.follow_event` comes next
    return True


@inlined
def put(state: State, index: int, site: int, new: int) -> None:
    """Gives a site another content. The index is told before the counts change."""
    old = state.grid[site]
    state.grid[site] = new
    if index == CELL_LISTS:
        cell_lists.site_changed(state, site, old, new)
    elif index == FREE_LIST:
        free_list.site_changed(state, site, old, new)
    elif index == CLASS_LISTS:
        class_lists.site_changed(state, site, old, new)
    if rarely(state.now.counts_gaps) and (old == FREE) != (new == FREE):
        add_gaps(state, site, 1 if new == FREE else -1)
    state.counters[old].value -= 1
    state.counters[new].value += 1
    state.counters[CELLS].value += is_cell(new) - is_cell(old)
    if is_cell(old):
        state.now.last_loss = state.now.clock_start + state.now.time
    if rarely(state.now.watches_cells):
        watch(state, old)
        watch(state, new)
        watch(state, CELLS)


@inlined
def _write_down(state: State, rule: Rule, site: int, target: int) -> None:
    entry = state.journal[state.now.journalled]
    entry.time = state.now.clock_start + state.now.time
    entry.rule = rule.number
    entry.site = site
    entry.target = target
    entry.direction = state.now.direction
    state.now.journalled += 1


@inlined
def _displace(state: State, index: int, rule: Rule, site: int, target: int) -> None:
    """Writes the cell's site, then its target, and for a push each site from there to the gap."""
    partner = state.grid[target]
    here, content = site, afterwards(rule, rule.at_site, partner)
    while True:
        displaced = state.grid[here]
        if displaced != content:
            put(state, index, here, content)
        if here == site:
            here, content = target, afterwards(rule, rule.at_target, partner)
        elif rule.reach > 1 and displaced != FREE:
            here, content = step_along(state, here, state.now.direction)[0], displaced
        else:
            break
    if state.now.unbounded:
        _watch_frontier(state, here)


@inlined
def _move(state: State, index: int, cell: int, site: int, target: int) -> None:
    """Two `put`s, but cheaper: no count changes. The index is told while both sites are free."""
    state.grid[site] = FREE
    if index == CELL_LISTS:
        cell_lists.cell_moved(state, site, target)
    elif index == FREE_LIST:
        free_list.cell_moved(state, site, target)
    elif index == CLASS_LISTS:
        class_lists.cell_moved(state, cell, site, target)
    state.grid[target] = cell
    if rarely(state.now.counts_gaps):
        add_gaps(state, site, 1)
        add_gaps(state, target, -1)


@inlined
def _watch_frontier(state: State, site: int) -> None:
    """The lattice must grow before a cell could feel an unbounded edge."""
    first = first_step(state, site)
    for step in range(first, first + state.now.eta):
        if state.grid[site + state.steps[step]] == FRONTIER:
            state.now.at_frontier = site
            raise_alert(state.now)
            return
