"""The index of the RRM and the mRRM, which the paper calls D.

A partition's cells lie in one stretch of `members`, class after class, so a cell reaches the next class by one swap
across the edge between them, and the lists take four bytes a site however many classes there are.

Whether a neighbour is free, and whether a cell goes up or down a class, are as good as random. A branch on either would
often be mispredicted, so here they enter the arithmetic as 0 or 1.
"""

from cellweb.engine.codes import FREE, NOWHERE
from cellweb.engine.compiler import inlined, int64, prefetch, routine
from cellweb.engine.state.neighbours import first_step, is_cell, look_around, neighbour, rank_by_room
from cellweb.engine.state.records import Partition, State


@inlined
def class_size(state: State, number: int) -> int:
    return state.edges[number + 1] - state.edges[number]


@inlined
def _class_in(state: State, partition: Partition, free: int, touching: int) -> int:
    """Its k. In a partition that goes by room too, the cells with room have a second run of η + 1 classes."""
    return touching + partition.by_room * (free > 0) * (state.now.eta + 1)


@routine
def build(state: State) -> None:
    """A counting sort for each partition."""
    sites = state.now.sites
    rank_by_room(state)
    for number in range(1, state.now.partitions + 1):
        partition = state.partitions[number]
        first, cell = partition.first_class, partition.cell
        layer = partition.layer * sites
        for edge in range(first, first + partition.classes + 1):
            state.edges[edge] = 0
        for site in range(sites):
            if state.grid[site] == cell:
                if layer:
                    free, touching = look_around(state, site, partition.contacts)
                    state.rank[layer + site] = _class_in(state, partition, free, touching)
                state.edges[first + state.rank[layer + site]] += 1
        end = (number - 1) * sites
        for edge in range(first, first + partition.classes + 1):
            end += state.edges[edge]
            state.edges[edge] = end
        for site in range(sites):
            if state.grid[site] == cell:
                edge = first + state.rank[layer + site]
                state.edges[edge] -= 1
                _write(state, layer, state.edges[edge], site)


@inlined
def site_changed(state: State, site: int, old: int, new: int) -> None:
    _leave(state, old, site)
    _enter(state, new, site, _reclass_neighbours(state, site, old, new), NOWHERE)


@inlined
def cell_moved(state: State, cell: int, site: int, target: int) -> None:
    _reclass_neighbours(state, site, cell, FREE)
    _enter(state, cell, target, _reclass_neighbours(state, target, FREE, cell), site)


@inlined
def fetch_surroundings(state: State, site: int) -> None:
    """On a lattice too large for the processor's cache, asks for all the rows that an event may touch at once."""
    if state.now.sites > 2**17:
        for row in range(-2, 3):
            other = site + row * state.now.stride
            prefetch(state.grid, other)
            prefetch(state.rank, other)
            prefetch(state.slot, other)


@inlined
def _write(state: State, layer: int, position: int, site: int) -> None:
    state.members[position] = site
    state.slot[layer + site] = position


@inlined
def _swap(state: State, layer: int, site: int, position: int) -> None:
    _write(state, layer, state.slot[layer + site], state.members[position])
    _write(state, layer, position, site)


@inlined
def _shift(state: State, partition: Partition, site: int, up: int) -> None:
    """In the first layer: one class up if `up` is 1, one down if it is 0."""
    edge = partition.first_class + state.rank[site] + up
    position = state.edges[edge] - up
    state.edges[edge] = position + 1 - up
    state.rank[site] += 2 * up - 1
    _swap(state, 0, site, position)


@inlined
def _reclass(state: State, partition: Partition, site: int, wanted: int) -> None:
    """Any number of classes up or down: the cell's position travels, and the cell is written once, at the end."""
    layer = partition.layer * state.now.sites
    rank: int = int64(state.rank[layer + site])
    vacant: int = int64(state.slot[layer + site])
    up = int(wanted > rank)
    while rank != wanted:
        edge = partition.first_class + rank + up
        position = state.edges[edge] - up
        _write(state, layer, vacant, state.members[position] if position != vacant else site)
        state.edges[edge] = position + 1 - up
        rank += 2 * up - 1
        vacant = position
    _write(state, layer, vacant, site)
    state.rank[layer + site] = wanted


@inlined
def _reclass_neighbours(state: State, site: int, old: int, new: int) -> int:
    """Says how many of them are free."""
    first = first_step(state, site)
    free = 0
    for step in range(first, first + state.now.eta):
        other, content = neighbour(state, site, step)
        free += content == FREE
        if is_cell(content):
            partition = state.partitions[content]
            if old == FREE or new == FREE:
                _shift(state, partition, other, int(new == FREE))
            if partition.next:
                _reclass_by_contacts(state, partition.next, other, old, new)
    return free


@inlined
def _reclass_by_contacts(state: State, number: int, site: int, old: int, new: int) -> None:
    """In partition `number` and those after it, for a cell one of whose neighbours went from `old` to `new`."""
    while number:
        partition = state.partitions[number]
        rank = state.rank[partition.layer * state.now.sites + site]
        touching = rank - (rank > state.now.eta) * (state.now.eta + 1)
        touching += state.in_set[partition.contacts + new] - state.in_set[partition.contacts + old]
        _reclass(state, partition, site, _class_in(state, partition, state.rank[site], touching))
        number = partition.next


@inlined
def _leave(state: State, cell: int, site: int) -> None:
    number = cell
    while number:
        partition = state.partitions[number]
        end = partition.first_class + partition.classes
        _reclass(state, partition, site, partition.classes - 1)
        state.edges[end] -= 1
        _swap(state, partition.layer * state.now.sites, site, state.edges[end])
        number = partition.next


@inlined
def _enter(state: State, cell: int, site: int, free: int, came_from: int) -> None:
    """A cell that came from another site takes over its own entries, which saves most swaps."""
    number = cell
    while number:
        partition = state.partitions[number]
        layer = partition.layer * state.now.sites
        if came_from:
            state.slot[layer + site] = state.slot[layer + came_from]
            state.rank[layer + site] = state.rank[layer + came_from]
        else:
            end = partition.first_class + partition.classes
            state.slot[layer + site] = state.edges[end]
            state.rank[layer + site] = partition.classes - 1
            state.edges[end] += 1
        rank = _class_in(state, partition, free, look_around(state, site, partition.contacts)[1]) if layer else free
        _reclass(state, partition, site, rank)
        number = partition.next
