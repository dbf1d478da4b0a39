"""Looking around a site."""

from typing import Any

import numpy as np
from numba import uint64

from cellweb.engine.compiler import inlined, routine
from cellweb.engine.dice import below
from cellweb.engine.world import FREE, FRONTIER, MOST_NEIGHBOURS, NO_CLASS, WALL, WRAP, World


@inlined
def is_cell(content: int) -> bool:
    return uint64(content - 1) < uint64(WALL - 1)


@inlined
def steps_of(w: World, site: int) -> int:
    """Where the site's steps begin. The top bit of site × `parity` is the parity that its lattice cares about."""
    return int(np.int64((uint64(site) * w.now.parity) >> uint64(63))) * MOST_NEIGHBOURS


@inlined
def neighbour(w: World, site: int, step: int) -> tuple[int, int]:
    """The site that a step leads to, and what it holds."""
    other = site + w.steps[step]
    content = w.grid[other]
    if content >= WRAP:
        other += w.jumps[content - WRAP]
        content = w.grid[other]
    return other, content


@inlined
def look_around(w: World, site: int, contacts: int) -> tuple[int, int]:
    """j and k."""
    first, free, touching = steps_of(w, site), 0, 0
    for step in range(first, first + w.now.eta):
        content = neighbour(w, site, step)[1]
        free += content == FREE
        touching += w.is_contact[contacts + content]
    return free, touching


@inlined
def free_neighbour(w: World, site: int, free: int, word: Any) -> int:
    """One of the site's `free` free neighbours, uniformly."""
    first, target, ahead = steps_of(w, site), site, below(word, free)[0]
    for step in range(first, first + w.now.eta):
        other, content = neighbour(w, site, step)
        target = other if ahead >= 0 else target
        ahead -= content == FREE
    return target


@inlined
def mind_frontier(w: World, site: int) -> None:
    """Raises the alert if a cell that has just arrived could feel an unbounded edge."""
    if w.now.unbounded:
        first = steps_of(w, site)
        for step in range(first, first + w.now.eta):
            if w.grid[site + w.steps[step]] == FRONTIER:
                w.now.alert = w.now.at_frontier = 1


@routine
def rank_by_room(w: World) -> None:
    """Writes every cell's j into the first layer of `rank`, in passes that the processor runs many sites at a time."""
    now, grid, rank = w.now, w.grid, w.rank
    rim = 0
    for step in range(2 * MOST_NEIGHBOURS):
        rim = max(rim, w.steps[step])
    for site in range(now.sites):
        rank[site] = 0
    # Hexagons need a pass for each row, since their steps alternate by row.
    stretch = now.stride if now.parity else 4096
    for row in range(0, now.sites, stretch):
        start, end = max(row, rim), min(row + stretch, now.sites - rim)
        for direction in range(now.eta):
            even, odd = w.steps[steps_of(w, row) + direction], w.steps[steps_of(w, row + 1) + direction]
            if even == odd:
                for site in range(start, end):
                    rank[site] += np.uint8(grid[site + even] == FREE) + np.uint8(16) * (grid[site + even] >= WRAP)
            else:
                for site in range(start, end):
                    content = grid[site + (odd if (site - row) & 1 else even)]
                    rank[site] += np.uint8(content == FREE) + np.uint8(16) * (content >= WRAP)
    wraps = np.uint8(0)
    for site in range(now.sites):
        rank[site] = rank[site] if np.uint8(grid[site] - 1) < np.uint8(WALL - 1) else np.uint8(NO_CLASS)
        wraps = np.uint8(wraps | rank[site])
    if wraps > NO_CLASS:  # some cells look across a periodic edge
        for site in range(now.sites):
            if rank[site] > NO_CLASS:
                rank[site] = look_around(w, site, 0)[0]
