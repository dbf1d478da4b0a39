"""How cells begin, move and end. Each takes constant time, and leaves the tree without a dead branch."""

import numpy as np

from cellweb.engine.codes import NOWHERE
from cellweb.engine.compiler import inlined, rarely, routine, uint32
from cellweb.engine.lineage.records import TRACK, Arrays, Fork


@inlined
def coordinates(tree: Arrays, site: int) -> tuple[int, int, int]:
    shape = tree.shape[0]
    z = int(np.int64(uint32(site) // uint32(shape.plane))) if site >= shape.plane else 0  # narrow, and so quick
    within = site - z * shape.plane
    y = int(np.int64(uint32(within) // uint32(shape.row)))
    return within - y * shape.row + shape.first_x, y + shape.first_y, z + shape.first_z


@inlined
def other_child(fork: Fork, child: int) -> int:
    """A child is a cell's row, or minus a fork's row. The only child of a founding has 0 as its other."""
    return fork.children ^ child


@inlined
def as_cell(child: int) -> int:
    """Its row in `cells`, or 0 if it is a fork."""
    return max(0, child)


@inlined
def as_fork(child: int) -> int:
    """Its row in `forks`, or 0 if it is a cell."""
    return max(0, -child)


@inlined
def _replace_child(fork: Fork, old: int, new: int) -> None:
    fork.children ^= old ^ new


@inlined
def found(tree: Arrays, site: int, time: float) -> None:
    """A cell is placed."""
    totals = tree.totals[0]
    row, fork = _take_rows(tree)
    totals.clones += 1
    clone = tree.spare_clones[totals.clones]
    _set_fork(tree, fork, time, 0, 0, row)
    _begin(tree, row, site, time, 0, fork, clone)
    tree.clones[clone].id = totals.last_id
    tree.sizes[clone] = 1


@inlined
def divide(tree: Arrays, site: int, target: int, time: float) -> None:
    """The daughter that stays takes over her mother's row, and so her track."""
    row = tree.cell_at[site]
    mother = tree.cells[row]
    other, fork = _take_rows(tree)
    _set_fork(tree, fork, time, mother.generation, mother.parent, row ^ other)
    _replace_child(tree.forks[mother.parent], row, -fork)
    generation, clone = mother.generation + 1, mother.clone
    tree.sizes[clone] += 1
    tree.totals[0].largest_clone = max(tree.totals[0].largest_clone, tree.sizes[clone])
    _begin(tree, row, site, time, generation, fork, clone)
    _begin(tree, other, target, time, generation, fork, clone)


@inlined
def end(tree: Arrays, site: int, time: float) -> None:
    """The cell's fork goes with it, and the other branch there grows longer."""
    totals, row = tree.totals[0], tree.cell_at[site]
    cell = tree.cells[row]
    fork = tree.forks[cell.parent]
    sister = other_child(fork, row)
    # What does not apply goes to row 0, which nothing reads. That is quicker than asking.
    grandparent = fork.parent
    tree.cells[as_cell(sister)].parent = grandparent
    tree.forks[as_fork(sister)].parent = grandparent
    _replace_child(tree.forks[grandparent], -cell.parent, sister)
    tree.spare_cells[totals.cells] = row
    tree.spare_forks[totals.cells] = cell.parent
    totals.cells -= 1
    tree.sizes[cell.clone] -= 1
    if not tree.sizes[cell.clone]:
        tree.spare_clones[totals.clones] = cell.clone
        totals.clones -= 1
    if rarely(row == totals.followed):
        totals.followed = 0
        totals.followed_died = time
        totals.followed_clone = tree.clones[cell.clone].id
    tree.sites[row] = NOWHERE
    tree.cell_at[site] = 0


@inlined
def shift(tree: Arrays, row: int, site: int, target: int, time: float) -> None:
    """A cell goes from `site` to its neighbour `target`. What `site` holds afterwards is for the caller to say."""
    tree.cell_at[target] = row
    tree.sites[row] = target
    shape, length = tree.shape[0], abs(target - site)
    # With `&` and not `and`, since a branch on the direction of a random step is often mispredicted.
    is_far = (length != 1) & (abs(length - shape.row) > 1) & (length != shape.plane)
    if rarely(shape.wraps & is_far):
        _cross_edge(tree, row, site, target)
    if rarely(row == tree.totals[0].followed):
        _extend_track(tree, target, time)


@routine
def _cross_edge(tree: Arrays, row: int, site: int, target: int) -> None:
    shape, cell = tree.shape[0], tree.cells[row]
    x, y, z = coordinates(tree, site)
    new_x, new_y, new_z = coordinates(tree, target)
    cell.start_x += _jump(x, new_x, shape.width)
    cell.start_y += _jump(y, new_y, shape.height)
    cell.start_z += _jump(z, new_z, shape.depth)


@inlined
def _jump(old: int, new: int, length: int) -> int:
    """What a periodic edge added to a step from one coordinate to the other."""
    if new > old + 1:
        return length
    if new < old - 1:
        return -length
    return 0


@routine
def _extend_track(tree: Arrays, site: int, time: float) -> None:
    step = tree.track[tree.totals[0].steps % TRACK]
    step.time = time
    step.x, step.y, step.z = coordinates(tree, site)
    tree.totals[0].steps += 1


@inlined
def _take_rows(tree: Arrays) -> tuple[int, int]:
    totals = tree.totals[0]
    totals.cells += 1
    totals.most_cells = max(totals.most_cells, totals.cells)
    return tree.spare_cells[totals.cells], tree.spare_forks[totals.cells]


@inlined
def _set_fork(tree: Arrays, row: int, time: float, generation: int, parent: int, children: int) -> None:
    fork = tree.forks[row]
    fork.time = time
    fork.generation = generation
    fork.parent = parent
    fork.children = children


@inlined
def _begin(tree: Arrays, row: int, site: int, time: float, generation: int, parent: int, clone: int) -> None:
    totals, cell = tree.totals[0], tree.cells[row]
    totals.last_id += 1
    cell.id = totals.last_id
    cell.born = time
    cell.generation = generation
    cell.parent = parent
    cell.clone = clone
    cell.start_x, cell.start_y, cell.start_z = coordinates(tree, site)
    tree.sites[row] = site
    tree.cell_at[site] = row
    if rarely(cell.id == totals.wanted_id):
        totals.followed = row
        totals.followed_generation = generation
        _extend_track(tree, site, time)
