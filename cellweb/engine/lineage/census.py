"""Records clone sizes and displacements at evenly spaced times, which thin out as the run grows long.

The census for a time is taken only once that time is past, so it is the same however the run is sliced.
"""

import math

from cellweb.engine.compiler import inlined, prefetch, rarely, routine
from cellweb.engine.lineage.records import AGE_BINS, BINS_TO_DOUBLE, CENSUSES, LISTED, MEASURED, Arrays, Cell
from cellweb.engine.lineage.tree import coordinates


@routine
def take_before(tree: Arrays, time: float) -> None:
    totals = tree.totals[0]
    while totals.next_census < time:
        if totals.censuses == CENSUSES:
            _drop_every_other(tree)
        _list_clones(tree)
        _measure_displacements(tree)
        totals.censuses += 1
        totals.censuses_taken += 1
        totals.next_census = max(0.0, totals.labelled_at) + totals.censuses * totals.interval


@inlined
def _drop_every_other(tree: Arrays) -> None:
    for number in range(1, CENSUSES // 2):
        new, old = tree.censuses[number], tree.censuses[2 * number]
        new.time, new.cells, new.clones, new.listed = old.time, old.cells, old.clones, old.listed
        for position in range(old.listed):
            kept, listing = tree.listings[number * LISTED + position], tree.listings[2 * number * LISTED + position]
            kept.clone, kept.size = listing.clone, listing.size
    tree.totals[0].censuses = CENSUSES // 2
    tree.totals[0].interval *= 2


@inlined
def _list_clones(tree: Arrays) -> None:
    totals = tree.totals[0]
    census = tree.censuses[totals.censuses]
    census.time, census.cells, census.clones, census.listed = totals.next_census, totals.cells, totals.clones, 0
    least = 1 if totals.clones <= LISTED else (totals.cells + LISTED - 1) // LISTED
    if totals.largest_clone < least:
        return
    clone = 0
    unseen = totals.cells  # once fewer than `least` are left, no further clone can be large enough
    while unseen >= least:
        clone += 1
        unseen -= tree.sizes[clone]
        if rarely(tree.sizes[clone] >= least):
            listing = tree.listings[totals.censuses * LISTED + census.listed]
            listing.clone, listing.size = tree.clones[clone].id, tree.sizes[clone]
            census.listed += 1


@inlined
def _measure_displacements(tree: Arrays) -> None:
    """Of many cells it takes every so-manyth, and others the next time."""
    totals = tree.totals[0]
    stride = max(1, (totals.most_cells + MEASURED - 1) // MEASURED)
    weight = stride * totals.interval / totals.first_interval
    latest, position = 0.0, 0
    for row in range(1 + totals.censuses_taken % stride, totals.most_cells + 1, stride):
        prefetch(tree.cells, row + 8 * stride)
        prefetch(tree.sites, row + 8 * stride)
        cell = tree.cells[row]
        age = totals.next_census - cell.born
        if tree.sites[row] and age > 0:
            if age != latest:  # cells that were placed together spare the logarithm
                doublings = math.log2(age / totals.first_interval) + 2
                position = int(min(AGE_BINS - 1.0, max(0.0, BINS_TO_DOUBLE * doublings)))
                latest = age
            sums = tree.ages[position]
            sums.count += 1
            sums.weight += weight
            sums.age += weight * age
            sums.square += weight * _squared_displacement(tree, cell, tree.sites[row])


@inlined
def _position_in_shifts(x: int, y: int) -> int:
    return 4 * (x & 1) + 2 * (y & 1)


@inlined
def _squared_displacement(tree: Arrays, cell: Cell, site: int) -> float:
    x, y, z = coordinates(tree, site)
    here = _position_in_shifts(x, y)
    start = _position_in_shifts(cell.start_x, cell.start_y)
    across = (x - cell.start_x) * tree.shape[0].step_x + tree.shifts[here] - tree.shifts[start]
    down = (y - cell.start_y) * tree.shape[0].step_y + tree.shifts[here + 1] - tree.shifts[start + 1]
    return across * across + down * down + (z - cell.start_z) * (z - cell.start_z)
