"""Reads a header, which may be several rows deep, into one name for each column."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_missing, is_number
from cellweb.measurements.notation.times import LETTERED, rough_hours
from cellweb.measurements.reading import Findings
from cellweb.measurements.tables.grid import Grid, cell_at, filled, is_value, tidy, values_in
from cellweb.measurements.tables.headers import DEEPEST, is_heading_time, is_units, times_across

_Level = tuple[str, list[str]]  # a row's own title, and its label for every column


@dataclass
class Header:
    """Rows `first` to `end` of a grid. It has `levels` if several of them label the columns."""

    names: list[str]
    first: int
    end: int
    levels: list[_Level] = field(default_factory=list)


def read_header(grid: Grid, index: int, findings: Findings) -> Header:
    """The row at `index`, with the rows of units, conditions or replicates above and below it."""
    heading = tidy(grid.rows[index])
    heading[0] = heading[0].removeprefix("# ")
    time = next((place for place, cell in enumerate(heading) if names.time_rank(cell)), 0)
    is_across = index + 1 < len(grid.rows) and times_across(heading, grid.rows[index + 1])
    may_have_levels = not is_across and not names.axes(heading)
    levels = _Levels(heading, time)

    time_name = ""
    end = index + 1
    while end < min(index + DEEPEST, len(grid.rows)):
        row = tidy(grid.rows[end])
        if values_in(row) and not (may_have_levels and levels.go_on_in(row, grid.rows[end + 1 : end + DEEPEST])):
            break
        if is_units(row) and any(map(names.is_unit, row)):
            _add_units(heading, row)
        elif filled(row) == 1 and names.time_rank(cell_at(row, time)) and not names.time_rank(heading[time]):
            time_name = row[time]
        elif may_have_levels and levels.may_include(row):
            levels.rows.append(row)
        elif not any(name.upper() == "POSITION_X" for name in heading):  # TrackMate spells its names thrice.
            findings.note(f"Skipped line {grid.lines[end]}, under the header: it has no numbers.")
        end += 1

    first = index
    while may_have_levels and first > max(0, index - DEEPEST):
        row = tidy(grid.rows[first - 1])
        if not levels.begin_in(row):
            break
        levels.rows.insert(0, row)
        first -= 1

    if len(levels.rows) > 1:
        header = levels.joined(heading, first, end)
    elif may_have_levels:
        header = Header(_with_merged_cells(heading, time, grid.rows[end : end + 20]), first, end)
    else:
        header = Header(heading, first, end)
    if is_across and index:
        _name_labels(header.names, tidy(grid.rows[index - 1]))
    if time_name:
        header.names[time] = time_name
    return header


def _add_units(heading: list[str], units: list[str]) -> None:
    for place, unit in enumerate(units[: len(heading)]):
        if names.is_unit(unit):
            heading[place] += f" ({unit.strip('()[]')})"


def _name_labels(heading: list[str], above: list[str]) -> None:
    """Where times run along a row, the row above it may name the columns of labels, as "Well" and "Content"."""
    labels = next(place for place, cell in enumerate(heading) if is_heading_time(cell))
    are_unnamed = all(not cell or names.time_rank(cell) for cell in heading[:labels])
    if labels > 1 and are_unnamed and filled(above) == _width([heading]):
        if unit := names.time_unit(" ".join(heading[:labels])):  # or it would go with the name that held it
            heading[labels:] = [f"{cell} {unit}" if is_number(cell) else cell for cell in heading[labels:]]
        heading[:labels] = above[:labels]


def _with_merged_cells(heading: list[str], time: int, below: Sequence[Sequence[str]]) -> list[str]:
    """A lone row may name each group of replicates once. The groups must be of one size."""
    first = time + 1
    width = _width(below)
    if width > len(heading):
        return heading
    starts = [place for place in range(first, width) if heading[place]]
    if not starts or starts[0] != first:
        return heading
    sizes = {end - start for start, end in zip(starts, [*starts[1:], width], strict=True)}
    least_size = 3 if len(starts) == 1 else 2
    if len(sizes) > 1 or max(sizes) < least_size:
        return heading
    return heading[:first] + _carried_right(heading[first:width]) + heading[width:]


def _can_title_a_level(cell: str) -> bool:
    """Whether a cell in the column of times can be the title of a header's row, such as "Dose"."""
    return not cell or (bool(names.label_role(cell)) and not is_value(cell) and not LETTERED.fullmatch(cell))


def _carried_right(cells: list[str]) -> list[str]:
    """A merged cell is written once, and labels the columns to its right too."""
    carried = []
    label = ""
    for cell in cells:
        label = cell or label
        carried.append(label)
    return carried


def _width(rows: Sequence[Sequence[str]]) -> int:
    return max((place + 1 for row in rows for place, cell in enumerate(row) if cell.strip()), default=0)


class _Levels:
    """The `rows` of a header that label the columns of values, as far as they have been found."""

    def __init__(self, heading: list[str], time: int) -> None:
        self.rows = [heading]
        self._time = time
        is_time_last = time > 0 and not any(heading[time + 1 :])
        self._values = slice(0, time) if is_time_last else slice(time + 1, None)

    def _labels(self, rows: list[list[str]]) -> list[list[str]]:
        """The cells over the values, as many for each row."""
        width = _width(rows)
        return [(row + [""] * width)[:width][self._values] for row in rows]

    def _leave_twins(self, rows: list[list[str]]) -> bool:
        """Whether the rows leave some columns with the same name."""
        carried = [_carried_right(labels) for labels in self._labels(rows)]
        columns = list(zip(*carried, strict=True))
        return len(set(columns)) < len(columns)

    def may_include(self, row: list[str]) -> bool:
        return _can_title_a_level(cell_at(row, self._time)) and not all(map(is_missing, row[self._values]))

    def go_on_in(self, row: list[str], below: Sequence[Sequence[str]]) -> bool:
        """Whether a row of numbers is part of the header: it has no time, and the header needs it or names it."""
        title = cell_at(row, self._time)
        times = [cell_at(other, self._time) for other in below]
        first_time = next((cell for cell in times if is_value(cell)), None)
        if first_time is None or not _can_title_a_level(title) or filled(row[self._values]) < 2:
            return False
        return bool(title) or rough_hours(first_time) == 0 or self._leave_twins(self.rows) or self._leave_twins([row])

    def begin_in(self, row: list[str]) -> bool:
        """Whether a row above is part of the header and no title: it stands over the values, and labels them."""
        title = cell_at(row, self._time)
        labels = [cell for cell in row[self._values] if cell]
        has_other_cells = filled(row) > filled([title, *labels])
        if len(labels) < 2 or has_other_cells or not _can_title_a_level(title):
            return False
        starts_late = not row[self._values][0]
        is_too_wide = _width([row]) > max(map(len, self.rows))
        mixes_words_and_numbers = len({is_number(label) for label in labels}) > 1
        if starts_late or is_too_wide or mixes_words_and_numbers:
            return False
        return self._leave_twins(self.rows) or len(labels) == filled(self.rows[-1][self._values])

    def _as_levels(self, width: int) -> list[_Level]:
        written = self._labels(self.rows)
        is_used = [any(column) for column in zip(*written, strict=True)]
        carried = [_carried_right(labels) for labels in written[:-1]] + written[-1:]
        levels = []
        for row, cells in zip(self.rows, carried, strict=True):
            labels = [""] * width
            for place, cell, used in zip(range(width)[self._values], cells, is_used, strict=False):
                if used:
                    labels[place] = cell
            title = cell_at(row, self._time)
            levels.append((title if names.label_role(title) else "", labels))
        return levels

    def joined(self, heading: list[str], first: int, end: int) -> Header:
        width = max(map(len, self.rows))
        levels = self._as_levels(width)
        # Bare numbers would run together.
        separator = ", " if any(is_number(label) for _, labels in levels for label in labels) else " "
        joined = [cell_at(heading, place) for place in range(width)]
        for place in range(width)[self._values]:
            parts = [(title, labels[place]) for title, labels in levels if labels[place]]
            joined[place] = separator.join(
                f"{title} {text}" if title and is_number(text) else text for title, text in parts
            )
        if names.label_role(joined[self._time]):  # It is the title of its row, and the times have no name.
            joined[self._time] = ""
        return Header(joined, first, end, levels)
