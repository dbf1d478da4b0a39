"""Class lists. A partition's cells lie in one stretch of `members`, class after class, so a cell reaches the next
class by one swap across the edge between them, and the lists take four bytes a site however many classes there are.
"""

from typing import Any

import numpy as np

from cellweb.engine.compiler import inlined, prefetch, routine
from cellweb.engine.neighbours import is_cell, look_around, neighbour, rank_by_room, steps_of
from cellweb.engine.world import FREE, World


@inlined
def _class_in(w: World, partition: Any, free: int, touching: int) -> int:
    return int(touching + partition.by_room * (free > 0) * (w.now.eta + 1))


@routine
def sort_into_classes(w: World) -> None:
    """A counting sort for each partition."""
    now = w.now
    rank_by_room(w)
    for number in range(1, now.partitions + 1):
        partition = w.partitions[number]
        first, layer, cell = partition.first_class, partition.layer * now.sites, partition.cell
        for edge in range(first, first + partition.classes + 1):
            w.edges[edge] = 0
        for site in range(now.sites):
            if w.grid[site] == cell:
                if layer:
                    free, touching = look_around(w, site, partition.contacts)
                    w.rank[layer + site] = _class_in(w, partition, free, touching)
                w.edges[first + w.rank[layer + site]] += 1
        end = (number - 1) * now.sites
        for edge in range(first, first + partition.classes + 1):
            end += w.edges[edge]
            w.edges[edge] = end
        for site in range(now.sites):
            if w.grid[site] == cell:
                edge = first + w.rank[layer + site]
                w.edges[edge] -= 1
                w.members[w.edges[edge]], w.slot[layer + site] = site, w.edges[edge]


@inlined
def _swap(w: World, layer: int, site: int, place: int) -> None:
    other, vacated = w.members[place], w.slot[layer + site]
    w.members[vacated], w.slot[layer + other] = other, vacated
    w.members[place], w.slot[layer + site] = site, place


@inlined
def _shift(w: World, first_class: int, layer: int, site: int, up: int) -> None:
    """One class up if `up` is 1, one down if it is 0."""
    edge = first_class + w.rank[layer + site] + up
    place = w.edges[edge] - up
    w.edges[edge] = place + 1 - up
    w.rank[layer + site] += 2 * up - 1
    _swap(w, layer, site, place)


@inlined
def _reclass(w: World, first_class: int, layer: int, site: int, rank: int) -> None:
    """Any number of classes up or down: the cell's place travels, and the cell is written once, at the end."""
    present, vacant = np.int64(w.rank[layer + site]), np.int64(w.slot[layer + site])
    up = int(rank > present)
    while present != rank:
        edge = first_class + present + up
        place = w.edges[edge] - up
        other = w.members[place] if place != vacant else site
        w.members[vacant], w.slot[layer + other], w.edges[edge] = other, vacant, place + 1 - up
        present, vacant = present + 2 * up - 1, place
    w.members[vacant], w.slot[layer + site], w.rank[layer + site] = site, vacant, rank


@inlined
def fetch_surroundings(w: World, site: int) -> None:
    """On a lattice too large for the processor's cache, asks for all the rows that an event may touch at once."""
    if w.now.sites > 2**17:
        for row in range(-2, 3):
            other = site + row * w.now.stride
            prefetch(w.grid, other)
            prefetch(w.rank, other)
            prefetch(w.slot, other)


@inlined
def tell_neighbours(w: World, site: int, old: int, new: int) -> int:
    """Reclasses the cells around a site whose content changes, and says how many of its neighbours are free."""
    now, first, free = w.now, steps_of(w, site), 0
    for step in range(first, first + now.eta):
        other, content = neighbour(w, site, step)
        free += content == FREE
        if is_cell(content):
            partition = w.partitions[content]
            if old == FREE or new == FREE:
                _shift(w, partition.first_class, 0, other, int(new == FREE))
            while partition.next:
                partition = w.partitions[partition.next]
                layer = partition.layer * now.sites
                touching = w.rank[layer + other] - (w.rank[layer + other] > now.eta) * (now.eta + 1)
                touching += w.is_contact[partition.contacts + new] - w.is_contact[partition.contacts + old]
                _reclass(w, partition.first_class, layer, other, _class_in(w, partition, w.rank[other], touching))
    return free


@inlined
def leave(w: World, cell: int, site: int) -> None:
    while cell:
        partition = w.partitions[cell]
        layer, end = partition.layer * w.now.sites, partition.first_class + partition.classes
        _reclass(w, partition.first_class, layer, site, partition.classes - 1)
        w.edges[end] -= 1
        _swap(w, layer, site, w.edges[end])
        cell = partition.next


@inlined
def enter(w: World, cell: int, site: int, free: int, came_from: int) -> None:
    """Lists a cell. One that came from another site (not 0) takes over its own entries, which saves most swaps."""
    while cell:
        partition = w.partitions[cell]
        layer, rank = partition.layer * w.now.sites, free
        if layer:
            rank = _class_in(w, partition, free, look_around(w, site, partition.contacts)[1])
        if came_from:
            w.slot[layer + site], w.rank[layer + site] = w.slot[layer + came_from], w.rank[layer + came_from]
        else:
            end = partition.first_class + partition.classes
            w.slot[layer + site], w.rank[layer + site] = w.edges[end], partition.classes - 1
            w.edges[end] += 1
        _reclass(w, partition.first_class, layer, site, rank)
        cell = partition.next
