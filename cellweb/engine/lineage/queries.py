"""The kernels that read the tree."""

import math

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.compiler import as_pointers, inlined, kernel, prefetch, uint64
from cellweb.engine.kernels import Picture
from cellweb.engine.lineage import records
from cellweb.engine.lineage.records import BY_AGE, BY_CLONE, BY_GENERATION, MIXER, SHADES, Arrays


@kernel
def shade_sites(
    arrays: Arrays, grid: NDArray[np.uint8], view: Picture, by: int, time: float, clone: int
) -> tuple[float, float]:
    """Takes the picture. Says which generations or ages its first and last shades stand for."""
    tree, picture = as_pointers(arrays), as_pointers(view)
    low, high = _extremes(tree, by, time) if by in (BY_GENERATION, BY_AGE) else (0.0, 0.0)
    scale = (SHADES - 1) / (high - low) if high > low else 0.0
    for line in range(picture.lines):
        _fetch_line(tree, picture, line, by)
        for column in range(picture.columns):
            site = picture.starts[line] + column * picture.step
            row = tree.cell_at[site]
            cell = tree.cells[row]
            if by == BY_CLONE:
                shade = _clone_shade(tree.clones[cell.clone].id)
            elif by in (BY_GENERATION, BY_AGE):
                value = time - cell.born if by == BY_AGE else cell.generation
                shade = 1 + int(min(SHADES - 1.0, max(0.0, (value - low) * scale + 0.5)))
            elif row == tree.totals[0].followed:
                shade = records.FOLLOWED
            else:
                shade = records.RELATED if tree.clones[cell.clone].id == clone else records.UNRELATED
            picture.sites[line * picture.columns + column] = shade if row else grid[site]
    return low, high


@inlined
def _fetch_line(tree: Arrays, picture: Picture, line: int, by: int) -> None:
    """Neighbours' rows lie far apart. Asked for all at once, they arrive in a fraction of the time."""
    for column in range(picture.columns):
        prefetch(tree.cells, tree.cell_at[picture.starts[line] + column * picture.step])
    if by not in (BY_GENERATION, BY_AGE):
        for column in range(picture.columns):
            prefetch(tree.clones, tree.cells[tree.cell_at[picture.starts[line] + column * picture.step]].clone)


@inlined
def _clone_shade(clone: int) -> int:
    """As `records.clone_shade`."""
    mixed = uint64(clone) * uint64(MIXER)
    mixed = (mixed ^ (mixed >> uint64(32))) * uint64(MIXER)
    return clone if clone <= SHADES else 1 + int(np.int64(mixed >> uint64(40))) % SHADES


@inlined
def _extremes(tree: Arrays, by: int, time: float) -> tuple[float, float]:
    low, high = math.inf, 0.0
    for row in range(1, tree.totals[0].most_cells + 1):
        cell = tree.cells[row]
        if tree.sites[row]:
            value = time - cell.born if by == BY_AGE else cell.generation
            low, high = min(low, value), max(high, value)
    if by == BY_AGE:
        return 0.0, high
    return min(low, high), high


@kernel
def join_cells(arrays: Arrays, rows: NDArray[np.int64], visits: NDArray[np.uint8], above: NDArray[np.int32]) -> None:
    """Counts the branches that lead from the cells in `rows` to each fork, so two where their lines part.

    `above` gets the next such fork, or else the founding: first for each of those forks, and then for each cell.
    """
    tree = as_pointers(arrays)
    for row in rows:
        fork = tree.cells[row].parent
        while fork:
            visits[fork] += 1
            fork = tree.forks[fork].parent if visits[fork] == 1 else 0
    for position in range(len(above)):
        if position >= len(visits):
            fork = tree.cells[rows[position - len(visits)]].parent
        else:
            fork = tree.forks[position].parent if visits[position] == 2 else 0
        while fork and visits[fork] == 1 and tree.forks[fork].parent:
            fork = tree.forks[fork].parent
        above[position] = fork


@kernel
def order_branches(
    parents: NDArray[np.int64], leaves: NDArray[np.int64], work: NDArray[np.int64], order: NDArray[np.int64]
) -> None:
    """Each branch before its descendants. Of two sisters, that with the earlier of the `leaves` comes first.

    `work` is −1 throughout, and four times as long as `parents`.
    """
    size, count = len(parents), 0
    first, second, waiting, roots = work[:size], work[size:], work[2 * size :], work[3 * size :]
    for branch in leaves:
        while parents[branch] >= 0 and first[parents[branch]] < 0:
            first[parents[branch]] = branch
            branch = parents[branch]
        if parents[branch] < 0:
            roots[count] = branch
            count += 1
        else:
            second[parents[branch]] = branch
    done = 0
    for root in range(count):
        waiting[0], depth = roots[root], 1
        while depth:
            depth -= 1
            branch = waiting[depth]
            order[done] = branch
            done += 1
            if first[branch] >= 0:
                waiting[depth], waiting[depth + 1] = second[branch], first[branch]
                depth += 2


@kernel
def count_births(
    arrays: Arrays, below: NDArray[np.int32], births: NDArray[np.int64], founders: NDArray[np.int64]
) -> None:
    """Adds to `births[k]` the daughters ever born that have k living descendants, themselves included, and to
    `founders[k]` the placed cells that have. `below` starts as zeros, one for each fork.
    """
    tree = as_pointers(arrays)
    for row in range(1, tree.totals[0].most_cells + 1):
        cell = tree.cells[row]
        if not tree.sites[row]:
            continue
        fork, generation, living = cell.parent, cell.generation, 1
        while fork:  # the second branch to reach a fork goes on for both
            births[living] += generation - tree.forks[fork].generation
            if not tree.forks[fork].parent:
                founders[living] += 1
            if not below[fork]:
                below[fork] = living
                break
            living += below[fork]
            fork, generation = tree.forks[fork].parent, tree.forks[fork].generation
