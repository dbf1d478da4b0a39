"""Looking around a site.

What a neighbour holds is as good as random, and a branch on it would often be mispredicted. So tests are added up.
"""

import numpy as np

from cellweb.engine.codes import FREE, MOST_NEIGHBOURS, NO_CLASS, WALL, WRAP
from cellweb.engine.compiler import inlined, rarely, routine, uint64
from cellweb.engine.state.random_numbers import below
from cellweb.engine.state.records import State, Word


@inlined
def is_cell(content: int) -> bool:
    return uint64(content - 1) < uint64(WALL - 1)


@inlined
def first_step(state: State, site: int) -> int:
    """Where the site's η steps begin."""
    return int(np.int64((uint64(site) * state.now.parity) >> uint64(63))) * MOST_NEIGHBOURS


@inlined
def neighbour(state: State, site: int, step: int) -> tuple[int, int]:
    """The site that a step leads to, and what it holds."""
    other = site + state.steps[step]
    content = state.grid[other]
    if rarely(content >= WRAP):
        other += state.jumps[content - WRAP]
        content = state.grid[other]
    return other, content


@inlined
def any_neighbour(state: State, site: int, word: Word) -> tuple[int, int]:
    """One of all η, uniformly, and what it holds."""
    return neighbour(state, site, first_step(state, site) + below(word, state.now.eta)[0])


@inlined
def look_around(state: State, site: int, contacts: int) -> tuple[int, int]:
    """j and k."""
    first = first_step(state, site)
    free = touching = 0
    for step in range(first, first + state.now.eta):
        content = neighbour(state, site, step)[1]
        free += content == FREE
        touching += state.in_set[contacts + content]
    return free, touching


@inlined
def free_neighbour(state: State, site: int, free: int, word: Word) -> int:
    """One of the site's `free` free neighbours, uniformly."""
    first = first_step(state, site)
    to_pass = below(word, free)[0]
    target = site
    for step in range(first, first + state.now.eta):
        other, content = neighbour(state, site, step)
        target = other if to_pass >= 0 else target
        to_pass -= content == FREE
    return target


@routine
def rank_by_room(state: State) -> None:
    """Writes every cell's j into the first layer of `rank`, in passes that the processor runs many sites at a time.

    A free neighbour adds 1. One across a periodic edge adds 16, which marks the cell to be looked at by itself.
    """
    now, grid, rank = state.now, state.grid, state.rank
    rim = 0
    for step in range(2 * MOST_NEIGHBOURS):
        rim = max(rim, state.steps[step])
    for site in range(now.sites):
        rank[site] = 0
    # Hexagons need a pass for each row, since their steps alternate by row.
    stretch = now.stride if now.parity else 4096
    for row in range(0, now.sites, stretch):
        start, end = max(row, rim), min(row + stretch, now.sites - rim)
        for direction in range(now.eta):
            even, odd = (
                state.steps[first_step(state, row) + direction],
                state.steps[first_step(state, row + 1) + direction],
            )
            if even == odd:
                for site in range(start, end):
                    rank[site] += np.uint8(grid[site + even] == FREE) + np.uint8(16) * (grid[site + even] >= WRAP)
            else:
                for site in range(start, end):
                    content = grid[site + (odd if (site - row) & 1 else even)]
                    rank[site] += np.uint8(content == FREE) + np.uint8(16) * (content >= WRAP)
    wraps = np.uint8(0)
    for site in range(now.sites):
        room = rank[site]  # read first: a conditional store is 20 times slower without AVX-512
        rank[site] = room if np.uint8(grid[site] - 1) < np.uint8(WALL - 1) else np.uint8(NO_CLASS)
        wraps = np.uint8(wraps | rank[site])
    if wraps > NO_CLASS:  # some cells look across a periodic edge
        for site in range(now.sites):
            if rank[site] > NO_CLASS:
                rank[site] = look_around(state, site, 0)[0]
