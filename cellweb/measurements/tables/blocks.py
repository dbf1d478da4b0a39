"""Finds where each of the tables that are stacked in a sheet begins and ends."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_missing, is_number
from cellweb.measurements.tables import drawn_plates
from cellweb.measurements.tables.grid import Grid, Row, cell_at, filled, first_cell, is_value, tidy, values_in
from cellweb.measurements.tables.headers import names_columns, times_across
from cellweb.measurements.tables.layout import SEARCHED_ROWS
from cellweb.measurements.tables.own_exports import is_own_header

_MOST_TRIED = 5000  # rows that might be a header; past these, one is reported as a cell that is no number

# A table whose header names times or positions, a grid of wells, or any other.
Kind = Literal["named", "plate", "other"]


@dataclass
class Block:
    """A table's rows from its header on, and the rows above those."""

    titles: Grid
    body: Grid
    kind: Kind
    name: str = ""

    @property
    def grid(self) -> Grid:
        """Without so many titles that the header would not be found."""
        if not self.titles.rows:
            return self.body
        return self.titles[-SEARCHED_ROWS // 2 :] + self.body


class _Header(NamedTuple):
    row: int
    kind: Kind


@dataclass
class _Span:
    """The rows at which a table's titles start, at which its header stands, and before which it ends."""

    start: int
    header: int
    end: int
    kind: Kind


def has_named_table(grid: Grid) -> bool:
    return any(header.kind == "named" for header in _headers(grid))


def blocks_of(grid: Grid) -> list[Block]:
    if is_own_header(grid.rows[0]):
        return [_untitled(grid, "named")]
    spans = _spans(grid)
    if not spans:
        return [_untitled(grid, "other")]
    blocks = [Block(grid[span.start : span.header], grid[span.header : span.end], span.kind) for span in spans]

    # A table without a header has not been found yet, and may lie above or below the others.
    first = blocks[0]
    if first.kind != "named" and _rows_of_values(first.titles.rows[-3:]) == 3:
        blocks[:1] = [_untitled(first.titles, "other"), _untitled(first.body, first.kind)]
    below = grid[spans[-1].end :]
    if _rows_of_values(below.rows[:12]) >= 3:
        blocks.append(_untitled(below, "other"))
    return blocks


def _untitled(body: Grid, kind: Kind) -> Block:
    return Block(Grid([], []), body, kind)


def _rows_of_values(rows: list[Row]) -> int:
    return sum(values_in(row) > 1 for row in rows)


def _spans(grid: Grid) -> list[_Span]:
    headers = list(_headers(grid))
    # Above the first table that names its columns, rows of words are titles.
    first_named = next((header.row for header in headers if header.kind == "named"), -1)
    headers = [header for header in headers if header.kind != "other" or header.row > first_named]

    spans: list[_Span] = []
    for number, (header, kind) in enumerate(headers, 1):
        start = spans[-1].end if spans else 0
        if header < start:
            continue
        is_last = number == len(headers)
        if kind == "plate":
            end = drawn_plates.plate_end(grid, header)
        elif is_last:
            end = len(grid.rows)
        else:
            end = _end(grid, header, next_header=headers[number].row)

        may_be_short = kind == "plate" or (is_last and (kind == "named" or not spans))
        if spans and header == start and _continues(grid, spans[-1].header, header):
            spans[-1].end = end
        elif may_be_short or not _is_short(grid, header, end):
            spans.append(_Span(start, header, end, kind))
    if spans and spans[-1].kind != "plate":
        spans[-1].end = len(grid.rows)
    return spans


def _is_short(grid: Grid, header: int, end: int) -> bool:
    """Such a table is a title, a summary, or the top of a deep header."""
    width = len(grid.rows[header])
    top = grid.rows[header + 1 : min(end, header + 12)]
    return _rows_of_values([row for row in top if filled(row) <= width + 1]) < 2


def _headers(grid: Grid) -> Iterator[_Header]:
    last_named: list[str] | None = None
    for index in islice(_possible_headers(grid), _MOST_TRIED):
        row = tidy(grid.rows[index])
        if drawn_plates.plate_columns(row, grid.rows[index + 1]) and not names.time_rank(first_cell(row)):
            yield _Header(index, "plate")
        elif _heads_named_table(grid, index, row, last_named):
            yield _Header(index, "named")
            last_named = row
        elif _heads_other_table(grid, index, row) and (last_named is None or grid.follows_gap(index)):
            yield _Header(index, "other")


def _stands_apart(grid: Grid, index: int) -> bool:
    """Whether the row follows a blank line or a title, and not data."""
    if grid.follows_gap(index):
        return True
    above = grid.rows[index - 1]
    return filled(above) == 1 or not values_in(above)


def _heads_named_table(grid: Grid, index: int, row: list[str], last_named: list[str] | None) -> bool:
    """In the midst of data, a row with values must begin as the header before it did."""
    lead = first_cell(row)
    is_expected = (
        last_named is None or _stands_apart(grid, index) or lead.casefold() == first_cell(last_named).casefold()
    )
    if (is_expected or not values_in(row)) and names_columns(grid.rows, index):
        return True
    may_hold_times = last_named in (None, row) or not is_number(lead)
    return is_expected and may_hold_times and times_across(row, grid.rows[index + 1])


def _heads_other_table(grid: Grid, index: int, row: list[str]) -> bool:
    """Whether it is a row of words over most of a row of values."""
    below = grid.rows[index + 1]
    if not _stands_apart(grid, index) or filled(row) < 2 or values_in(row):
        return False
    if filled(below) < 2 or not values_in(below):
        return False
    marks_a_gap = any(cell and is_missing(cell) for cell in row)  # as "NA" does in a row of data
    return not marks_a_gap and 2 * filled(row) > filled(below)


def _possible_headers(grid: Grid) -> Iterator[int]:
    """A quick look at every row, which passes over those that plainly go on from the one before."""
    follows_digit = False
    first_found = None
    for index, row in enumerate(grid.rows[:-1]):
        starts_with_digit = row[0][:1].isdigit()
        if not starts_with_digit and (
            index < SEARCHED_ROWS
            or follows_digit
            or row == first_found
            or not any(cell[:1].isdigit() for cell in row)
            or grid.follows_gap(index)
            or filled(grid.rows[index - 1][:3]) < 2
        ):
            first_found = first_found or row
            yield index
        follows_digit = starts_with_digit


class _DataShape:
    """What a table's rows of data look like, going by the first."""

    def __init__(self, first_row: Row) -> None:
        self._filled = filled(first_row)
        self._value_columns = [column for column, cell in enumerate(first_row[:60]) if is_value(cell)]
        self._has_labels = filled(first_row[: self._value_columns[0]]) > 0

    def allows(self, row: Row) -> bool:
        """Even if the row has a slip in it."""
        lead = first_cell(row)
        if filled(row) < 2 or lead.endswith(":") or names.is_instrument_note(lead):
            return False
        if self._has_labels:
            return values_in(row) > 0
        return is_value(cell_at(row, self._value_columns[0]))

    def matches(self, row: Row) -> bool:
        if not self.allows(row):
            return False
        if not self._has_labels:
            return True
        cells = [cell_at(row, column) for column in self._value_columns]
        return 2 * filled(row) > self._filled and all(is_value(cell) or is_missing(cell) for cell in cells)


def _end(grid: Grid, header: int, next_header: int) -> int:
    """The index after a table's last row, where the titles of the next begin."""
    top = grid.rows[header + 1 : min(next_header, header + 8)]
    first_row = next((row for row in top if values_in(row)), None)
    if first_row is None:
        return next_header
    shape = _DataShape(first_row)
    end = next_header
    while end > header + 1 and not shape.matches(grid.rows[end - 1]):
        end -= 1
    # A last row with a slip stays in the table, so that the slip is reported.
    while end < next_header and not grid.follows_gap(end) and shape.allows(grid.rows[end]):
        end += 1
    return end


def _continues(grid: Grid, header: int, again: int) -> bool:
    """Whether a header comes again within one table, as where files were joined: other times or labels follow it."""
    heading = tidy(grid.rows[header])
    if heading != tidy(grid.rows[again]):
        return False
    first = grid.rows[header + 1]
    later = grid.rows[again + 1]
    key_columns = [column for column, name in enumerate(heading) if _names_a_key(name)]
    key_columns += [column for column, cell in enumerate(first) if not is_value(cell) and not is_missing(cell)]
    return any(cell_at(first, column) != cell_at(later, column) for column in key_columns or [0])


def _names_a_key(name: str) -> bool:
    """Whether the column says which time, series or image a row is of."""
    if is_value(name):
        return False
    return bool(names.time_rank(name) or names.label_role(name) or names.key(name) in names.IMAGES)
