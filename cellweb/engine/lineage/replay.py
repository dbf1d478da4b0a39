"""The kernels that bring the tree up to date. They repeat on the cells' identities what `events.py` did to the grid."""

from cellweb.engine.codes import FREE, PARTNER
from cellweb.engine.compiler import as_pointers, inlined, kernel, prefetch, rarely
from cellweb.engine.lineage import census
from cellweb.engine.lineage.records import Arrays
from cellweb.engine.lineage.tree import as_cell, as_fork, divide, end, found, other_child, shift
from cellweb.engine.state.directions import step_along
from cellweb.engine.state.neighbours import is_cell
from cellweb.engine.state.records import JournalEntry, Rule, State

_STAGE = 8  # events, from one stage of fetching ahead to the next
_AHEAD = 4 * _STAGE
_LARGE = 20_000  # cells, whose rows no longer fit the processor's cache


@kernel
def replay_journal(run: State, arrays: Arrays, first: int, count: int, until: float, room: int) -> int:
    """Says at which entry it stopped: `count`, or one that is after `until`, or one that makes over `room` cells.

    The grid is already as the last entry left it, so only its rim is read.
    """
    state, tree = as_pointers(run), as_pointers(arrays)
    totals = tree.totals[0]
    for number in range(first, count):
        entry = state.journal[number]
        if rarely(entry.time > min(until, totals.next_census)):
            if entry.time > until:
                return number
            census.take_before(tree, entry.time)
        if totals.cells > _LARGE and number + _AHEAD < count:
            _fetch_ahead(state, tree, number)
        rule = state.rules[entry.rule]
        if rule.moves and not rule.writes_site:  # the commonest event by far
            _move(tree, entry.site, entry.target, entry.time)
        elif not _replay_event(state, tree, rule, entry, room):
            return number
    return count


@inlined
def _replay_event(state: State, tree: Arrays, rule: Rule, entry: JournalEntry, room: int) -> bool:
    """False, with nothing done, if it would make over `room` cells. The partner is the cell that is on the target."""
    site, target, time = entry.site, entry.target, entry.time
    partner = tree.cell_at[target] if rule.has_target else 0
    takes_target = rule.has_target and rule.at_target > FREE
    divides = takes_target and rule.at_site > FREE
    if partner and not _spares_partner(rule):
        end(tree, target, time)
        partner = 0
    if divides:
        if rarely(tree.totals[0].cells == room):
            return False
        if partner:
            _push(state, tree, entry)
        divide(tree, site, target, time)
    elif takes_target:
        _move(tree, site, target, time)
        if partner:  # a swap
            shift(tree, partner, target, site, time)
    elif rule.at_site == FREE:
        end(tree, site, time)
    return True


@inlined
def _move(tree: Arrays, site: int, target: int, time: float) -> None:
    shift(tree, tree.cell_at[site], site, target, time)
    tree.cell_at[site] = 0


@inlined
def _spares_partner(rule: Rule) -> bool:
    """Whether a cell on the target lives on: it is pushed, or is left on one of the two sites."""
    if rule.reach > 1:
        return True
    keeps_a_site = rule.at_site == PARTNER or rule.at_target == PARTNER
    return keeps_a_site and rule.partner_becomes != FREE


@inlined
def _push(state: State, tree: Arrays, entry: JournalEntry) -> None:
    """Each cell from the target to the first free site goes one step along the line."""
    here = entry.target
    pushed = tree.cell_at[here]
    while pushed:
        there = step_along(state, here, entry.direction)[0]
        next_pushed = tree.cell_at[there]
        shift(tree, pushed, here, there, entry.time)
        here = there
        pushed = next_pushed


@inlined
def _fetch_ahead(state: State, tree: Arrays, number: int) -> None:
    """Prefetches what coming events will read. These are only hints, and change nothing in the tree.

    A site leads to a cell, the cell to its fork, and the fork to the rows around it. No address is known until the row
    before it has arrived, so an event goes through four stages as it comes nearer.
    """
    _fetch_sites(tree, state.journal[number + 4 * _STAGE])
    entry = state.journal[number + 3 * _STAGE]
    prefetch(tree.sites, tree.cell_at[entry.site])
    totals = tree.totals[0]
    if totals.last_id > totals.cells:  # some have divided or died; moves read no more than the above
        _fetch_cell(state, tree, entry)
        _fetch_fork(state, tree, state.journal[number + 2 * _STAGE])
        _fetch_relatives(state, tree, state.journal[number + _STAGE])


@inlined
def _fetch_sites(tree: Arrays, entry: JournalEntry) -> None:
    prefetch(tree.cell_at, entry.site)
    prefetch(tree.cell_at, entry.target)


@inlined
def _fetch_cell(state: State, tree: Arrays, entry: JournalEntry) -> None:
    row = _row_to_fetch(state, tree, entry)
    prefetch(tree.cells, row)
    prefetch(tree.cells, row + 1)  # a row may end in the cache line in which the next one begins


@inlined
def _fetch_fork(state: State, tree: Arrays, entry: JournalEntry) -> None:
    cell = tree.cells[_row_to_fetch(state, tree, entry)]
    prefetch(tree.forks, cell.parent)
    prefetch(tree.forks, cell.parent + 1)
    prefetch(tree.sizes, cell.clone)


@inlined
def _fetch_relatives(state: State, tree: Arrays, entry: JournalEntry) -> None:
    """The fork above the cell's own, and for a death the sister branch that will be joined to it."""
    row = _row_to_fetch(state, tree, entry)
    fork = tree.forks[tree.cells[row].parent]
    prefetch(tree.forks, fork.parent)
    sister = other_child(fork, row)
    if state.rules[entry.rule].at_site != FREE:
        sister = 0
    prefetch(tree.forks, as_fork(sister))
    prefetch(tree.cells, as_cell(sister))


@inlined
def _row_to_fetch(state: State, tree: Arrays, entry: JournalEntry) -> int:
    """Of the entry's cell. For a move it is row 0, which is always at hand: fetching that is quicker than a branch."""
    row = tree.cell_at[entry.site]
    return 0 if state.rules[entry.rule].moves else row


@kernel
def replay_placement(run: State, arrays: Arrays, time: float) -> None:
    """New cells take their ids in the order of their sites."""
    state, tree = as_pointers(run), as_pointers(arrays)
    for site in range(state.now.sites):
        had_cell = tree.cell_at[site] != 0
        has_cell = is_cell(state.grid[site])
        if had_cell and not has_cell:
            end(tree, site, time)
        elif has_cell and not had_cell:
            found(tree, site, time)


@kernel
def take_censuses(arrays: Arrays, time: float) -> None:
    census.take_before(as_pointers(arrays), time)
