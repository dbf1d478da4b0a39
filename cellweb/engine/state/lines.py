"""The straight lines along which cells push, and how many free sites, or gaps, lie on each.

In a nearly full dish most pushes are tried along a line without a gap, and only walking all of it would show that. So
while gaps are few they are counted by line. The counts spare such walks, and change nothing in the run.
"""

import math

from cellweb.engine.codes import FREE
from cellweb.engine.compiler import inlined, routine
from cellweb.engine.state.layout import Layout
from cellweb.engine.state.records import Lines, State
from cellweb.model.geometry import OFFSETS

SHORTEST_REACH = 16  # a shorter line is walked as soon as it is looked up
FEW_GAPS = 2  # to a line, on average, which leaves one line in seven without any


def lines_of(layout: Layout) -> list[Lines]:
    """A row for each direction. Opposite directions run along the same lines, and share their counts."""
    offsets = OFFSETS[layout.kind][0]
    numbering = _lines_in_space if layout.kind == "cubic" else _lines_in_plane
    half = [numbering(layout, *offset) for offset in offsets[: len(offsets) // 2]]
    first = 0
    for lines in half:
        lines.first = first
        first += lines.count
    return half + half[::-1]


def _lines_in_space(layout: Layout, dx: int, dy: int, dz: int) -> Lines:
    """They run along an axis, so the other two coordinates number them."""
    layers, rows, columns = layout.shape
    if dx:
        return Lines(count=layers * rows, per_row=1)
    if dy:
        return Lines(count=layers * columns, per_column=1, band=rows, per_band=columns)
    return Lines(count=rows * columns, per_column=1, per_row=columns)


def _lines_in_plane(layout: Layout, dx: int, dy: int) -> Lines:
    """A step of (dq, dy) leaves dy q − dq y as it is. On squares q is x, and on hexagons the axial x − ⌊y/2⌋."""
    width, height = layout.size
    shear = 1 if layout.kind == "hexagonal" else 0
    dq = dx - shear * (dy // 2)
    # A periodic edge shifts that number, so lines that differ by the shifts may be one.
    shifts = [dy * width, dy * shear * (height // 2) + dq * height]
    period = math.gcd(*(shift for shift, edge in zip(shifts, layout.boundaries, strict=True) if edge == "periodic"))
    # The rim makes a site's row y + 1, so ⌊y/2⌋ is row − ⌊row/2⌋ − 1.
    return Lines(
        count=period or sum(map(abs, shifts)) + 1,
        per_column=dy,
        per_row=-dq - dy * shear,
        band=2,
        per_band=dy * shear,
    )


@inlined
def line_through(state: State, site: int, direction: int) -> int:
    """Its position in `gaps`."""
    lines = state.lines[direction]
    row, column = divmod(site, state.now.stride)
    number = lines.per_column * column + lines.per_row * row + lines.per_band * (row // lines.band)
    return lines.first + number % lines.count


@inlined
def add_gaps(state: State, site: int, change: int) -> None:
    direction = 0
    while 2 * direction < state.now.eta:
        state.gaps[line_through(state, site, direction)] += change
        direction += 1


@routine
def review(state: State) -> None:
    """Starts counting when gaps are few. It stops only at twice as many, so that it does not start over and over."""
    now, last = state.now, state.lines[state.now.eta // 2 - 1]
    lines = last.first + last.count
    gaps_to_a_line = state.counters[FREE].value * (now.eta // 2) / lines
    if now.counts_gaps:
        now.counts_gaps = gaps_to_a_line < 2 * FEW_GAPS
    elif gaps_to_a_line < FEW_GAPS:
        now.counts_gaps = True
        for line in range(lines):
            state.gaps[line] = 0
        for site in range(now.sites):
            if state.grid[site] == FREE:
                add_gaps(state, site, 1)
