"""Recognises a table's header, which may be several rows deep."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_missing, is_number, number
from cellweb.measurements.notation.times import LETTERED, duration, duration_parts
from cellweb.measurements.reading import Findings
from cellweb.measurements.tables.grid import Grid, Row, cell_at, filled, is_value, tidy, values_in

_DEEPEST = 6  # rows
_LETTERED_HEADING = re.compile(r"([dhtx])[ _]?(\d{1,5})(h|d|min)?", re.IGNORECASE)  # R puts an X before a number


@dataclass
class Header:
    """Rows `first` to `end` of a grid. Each of several `levels` is a row's own title, and a label for every column."""

    names: list[str]
    first: int
    end: int
    levels: list[tuple[str, list[str]]] = field(default_factory=list)


def names_columns(rows: Sequence[Sequence[str]], index: int) -> bool:
    """Whether the row names a column of times or positions, with values under it."""
    row = tidy(rows[index])
    if filled(row) < 2:
        return False
    x = names.axes(row).get("x")
    places = [place for place, cell in enumerate(row) if cell == x or names.time_rank(cell)]
    below = rows[index + 1 : index + 1 + _DEEPEST]
    return any(is_value(cell_at(other, place)) for other in below for place in places)


def times_across(row: Sequence[str], below: Sequence[str]) -> bool:
    """Whether the row is like "Well, 0 h, 24 h" or "Time, 0, 24", over rows that are each a series or a place."""
    first = next((place for place, cell in enumerate(row) if is_heading_time(cell)), len(row))
    cells = [cell for cell in row[first:] if is_heading_time(cell)]
    if len(cells) < 2 or not values_in(below):
        return False
    if any(names.time_rank(cell) and is_value(under) for cell, under in zip(row, below, strict=False)):
        return False
    if not any(map(is_number, cells)):
        return all(map(duration_parts, cells)) or (first > 0 and not any(map(is_value, below[:first])))
    labels = row[:first]
    if not any(map(names.is_coordinate, labels)):
        known = all(not cell or names.time_rank(cell) or names.label_role(cell) for cell in labels)
        if not labels or not known or not any(cell.strip() and not is_value(cell) for cell in below[:first]):
            return False
        if any(cell[-1:].isdigit() for cell in labels) or (any(labels) and list(labels) == list(below[:first])):
            return False
    return _rises(cells)


def is_heading_time(cell: str) -> bool:
    return is_number(cell) or bool(duration_parts(cell)) or re.fullmatch(r"\d+:\d\d(:\d\d)?", cell) is not None


def with_times_spelt_out(row: Row) -> Row:
    """Turns "Sample, D0, D2, D4" into "Sample, 0 d, 2 d, 4 d". They can't be wells, since none is called D0."""
    found = [_LETTERED_HEADING.fullmatch(cell.strip()) for cell in row]
    timed = [match for match in found if match]
    if len(timed) < 3 or int(timed[0][2]) or found[0] or len({match[1] for match in timed}) > 1:
        return row
    if any(map(names.time_rank, row[1:])) or names.time_rank(row[0]) or not _rises([match[2] for match in timed]):
        return row
    unit = (timed[0][3] or timed[0][1].strip("tTxX")).lower()
    return tuple(f"{match[2]} {unit}".strip() if match else cell for cell, match in zip(row, found, strict=True))


def _rises(cells: Sequence[str]) -> bool:
    times = [duration(cell.replace(",", "."), "hours", "point") for cell in cells]
    return all(earlier < later for earlier, later in pairwise(times))


def heads_matrix(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row of a table of bare numbers is a scale, as its first column is, and no measurement."""
    if len(rows) < 3:
        return False
    corner, top = rows[0][0].strip(), [cell for cell in tidy(rows[0][1:]) if cell]
    side = [row[0].strip() for row in rows[1:]]
    if len(top) < 3 or not all(map(is_number, top + side)) or not _rises(top):
        return False
    if not is_number(corner):
        return is_missing(corner)
    if side[0] in side[2:] and corner not in side[1:]:  # The side starts again, and without this row.
        return True
    scale, below = (
        [number(cell.replace(",", "."), "point") for cell in cells] for cells in (top, rows[1][1 : len(top) + 1])
    )
    unlike = bool(below) and (below[0] > scale[-1] or 10 * max(below) < scale[-1])
    return scale[0] == 0 and unlike


def read_header(grid: Grid, index: int, findings: Findings) -> Header:
    """The row at `index`, with the rows of units, conditions or replicates above and below it."""
    heading = tidy(grid.rows[index])
    heading[0] = heading[0].removeprefix("# ")
    time = next((place for place, cell in enumerate(heading) if names.time_rank(cell)), 0)
    is_across = index + 1 < len(grid.rows) and times_across(heading, grid.rows[index + 1])
    may_label = not is_across and not names.axes(heading)
    deep = _Rows([heading], time, slice(time + 1, None) if any(heading[time + 1 :]) or not time else slice(0, time))
    first, end, time_name = index, index + 1, ""
    while end < min(index + _DEEPEST, len(grid.rows)):
        row = tidy(grid.rows[end])
        if values_in(row) and not (may_label and deep.goes_on_in(row, grid.rows[end + 1 : end + _DEEPEST])):
            break
        if is_units(row) and any(map(names.is_unit, row)):
            pairs = zip(heading, row + [""] * len(heading), strict=False)
            heading[:] = [f"{name} ({unit.strip('()[]')})" if names.is_unit(unit) else name for name, unit in pairs]
        elif filled(row) == 1 and names.time_rank(cell_at(row, time)) and not names.time_rank(heading[time]):
            time_name = row[time]
        elif may_label and _titles_row(cell_at(row, time)) and not all(map(is_missing, row[deep.values])):
            deep.rows.append(row)
        elif not any(name.upper() == "POSITION_X" for name in heading):  # TrackMate spells its names thrice.
            findings.note(f"Skipped line {grid.lines[end]}, under the header: it has no numbers.")
        end += 1
    while may_label and max(0, index - _DEEPEST) < first and deep.begins_in(row := tidy(grid.rows[first - 1])):
        deep.rows.insert(0, row)
        first -= 1
    if len(deep.rows) > 1:
        header = deep.joined(heading, first, end)
    else:
        header = Header(deep.with_merged(grid.rows[end : end + 20]) if may_label else heading, first, end)
    if is_across and index:
        _name_labels(header.names, tidy(grid.rows[index - 1]))
    header.names[time] = time_name or header.names[time]
    return header


def _name_labels(heading: list[str], above: list[str]) -> None:
    """Where times run along a row, the row above it may name the columns of labels, as "Well" and "Content"."""
    labels = next(place for place, cell in enumerate(heading) if is_heading_time(cell))
    is_unnamed = all(not cell or names.time_rank(cell) for cell in heading[:labels])
    if labels > 1 and is_unnamed and filled(above) == max(filled(heading), _width([heading])):
        if unit := names.time_unit(" ".join(heading[:labels])):  # or it would go with the name that held it
            heading[labels:] = [f"{cell} {unit}" if is_number(cell) else cell for cell in heading[labels:]]
        heading[:labels] = above[:labels]


def is_units(row: Sequence[str]) -> bool:
    return all(names.is_unit(cell) or is_missing(cell) for cell in row)


def _titles_row(cell: str) -> bool:
    """Whether a cell in the column of times can be the title of a header's row, such as "Dose"."""
    return not cell or (bool(names.label_role(cell)) and not is_value(cell) and not LETTERED.fullmatch(cell))


def _carried(cells: list[str]) -> list[str]:
    """A merged cell is written once, and labels the columns to its right too."""
    return list(accumulate(cells, lambda before, cell: cell or before, initial=""))[1:]


def _width(rows: Sequence[Sequence[str]]) -> int:
    return max((place + 1 for row in rows for place, cell in enumerate(row) if cell.strip()), default=0)


@dataclass
class _Rows:
    """The rows of a header that have been found, the place of the times, and the places of the `values` beside them."""

    rows: list[list[str]]
    time: int
    values: slice

    def _labels(self, rows: list[list[str]]) -> list[list[str]]:
        width = _width(rows)
        return [(row + [""] * width)[:width][self.values] for row in rows]

    def _repeat(self, rows: list[list[str]]) -> bool:
        """Whether the rows leave some columns with the same name."""
        columns = list(zip(*map(_carried, self._labels(rows)), strict=True))
        return len(set(columns)) < len(columns)

    def goes_on_in(self, row: list[str], below: Sequence[Sequence[str]]) -> bool:
        """Whether a row of numbers is part of the header: it has no time, and the header needs it or names it."""
        title = cell_at(row, self.time)
        start = next(filter(is_value, (cell_at(other, self.time) for other in below)), None)
        if start is None or not _titles_row(title) or filled(row[self.values]) < 2:
            return False
        at_zero = duration(start.replace(",", "."), "hours", "point") == 0
        return bool(title) or at_zero or self._repeat(self.rows) or self._repeat([row])

    def begins_in(self, row: list[str]) -> bool:
        """Whether a row above is part of the header and no title: it stands over the values, and labels them."""
        cells, title = [cell for cell in row[self.values] if cell], cell_at(row, self.time)
        if len(cells) < 2 or filled(row) > len(cells) + bool(title) or not _titles_row(title):
            return False
        if not row[self.values][0] or _width([row]) > max(map(len, self.rows)) or len(set(map(is_number, cells))) > 1:
            return False
        return self._repeat(self.rows) or len(cells) == filled(self.rows[-1][self.values])

    def with_merged(self, below: Sequence[Sequence[str]]) -> list[str]:
        """A lone row that names each group of replicates once. The groups must be of one size."""
        heading, first, width = self.rows[0], self.time + 1, _width(below)
        starts = [place for place in range(first, min(width, len(heading))) if heading[place]]
        sizes = {later - earlier for earlier, later in pairwise([*starts, width])}
        if starts[:1] != [first] or len(sizes) > 1 or max(sizes) < 2 + (len(starts) == 1) or width > len(heading):
            return heading
        return heading[:first] + _carried(heading[first:width]) + heading[width:]

    def joined(self, heading: list[str], first: int, end: int) -> Header:
        *upper, lowest = written = self._labels(self.rows)
        is_used = [any(cells) for cells in zip(*written, strict=True)]
        width = max(map(len, self.rows))
        places = range(width)[self.values]
        levels = []
        for row, cells in zip(self.rows, [*map(_carried, upper), lowest], strict=True):
            labels = {place: cell for place, cell, used in zip(places, cells, is_used, strict=False) if used}
            title = cell_at(row, self.time)
            levels.append((title if names.label_role(title) else "", [labels.get(place, "") for place in range(width)]))
        # Bare numbers would run together.
        gap = ", " if any(is_number(label) for _, labels in levels for label in labels) else " "
        joined = [
            gap.join(f"{title} {label}" if title and is_number(label) else label for title, label in parts if label)
            for parts in zip(*([(title, label) for label in labels] for title, labels in levels), strict=True)
        ]
        joined = [name if place in places else cell_at(heading, place) for place, name in enumerate(joined)]
        if names.label_role(joined[self.time]):  # It is the title of its row, and the times have no name.
            joined[self.time] = ""
        return Header(joined, first, end, levels)
