"""What workbooks of every format share: choosing a sheet, laying out its cells, and writing their values as text."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice, pairwise

from cellweb.measurements.notation.numbers import is_number, unambiguous
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.tables.grid import Grid, Row
from cellweb.measurements.wording import first_few
from cellweb.model.values import quoted
from cellweb.settings import MEGABYTE, limits

_TOP_ROWS = 200  # in which the table begins
_WIDEST_GAP = 26  # empty columns
_SPARE_CELLS = 100_000  # that a sheet may span, however few of them are filled
_MOST_SEARCHED = 30  # sheets
_DAY_ZERO = datetime.datetime(1899, 12, 31)

# Each row that holds something: its line, and the text of its cells by column, from 1.
FilledRows = Iterable[tuple[int, dict[int, str]]]


@dataclass
class Sheet:
    """`rows` is None for a sheet that is too large to read."""

    name: str
    rows: Callable[[], FilledRows] | None
    is_hidden: bool = False


def chosen_sheet(sheets: list[Sheet], findings: Findings, is_wanted: Callable[[Grid], bool]) -> Grid:
    """The sheet that was asked for. Otherwise the first whose top `is_wanted`, or else that holds numbers."""
    names = findings.outline.sheets = [sheet.name for sheet in sheets]
    asked = findings.asked.sheet
    if asked:
        found = [sheet for sheet in sheets if sheet.name == asked]
        found += [sheet for sheet in sheets if sheet.name.casefold() == asked.casefold()]
        if not found:
            raise DataError(f"The workbook has no sheet {quoted(asked)}. Choose one of its sheets.", "sheet", names)
        sheet = found[0]
    else:
        sheet = _likeliest(sorted(sheets, key=lambda sheet: sheet.is_hidden), is_wanted)
    if sheet.rows is None:
        raise _too_large(sheet.name, [other.name for other in sheets if other.rows])
    findings.settled["sheet"] = sheet.name
    if len(names) > 1 and not asked:
        others = [other for other in names if other != sheet.name]
        findings.note(f"Read the sheet {quoted(sheet.name)}, and not {first_few(others, quote=True)}.")
        if large := [other.name for other in sheets if other.rows is None]:
            findings.note(f"{first_few(large, quote=True)} would be too large to read.")
    return _laid_out(sheet.name, sheet.rows())


def _likeliest(sheets: list[Sheet], is_wanted: Callable[[Grid], bool]) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    with_numbers: list[Sheet] = []
    for sheet in sheets[:_MOST_SEARCHED]:
        if sheet.rows is None:
            continue
        top = _laid_out(sheet.name, islice(sheet.rows(), _TOP_ROWS), or_nothing=True)
        if top.rows and is_wanted(top) and not (sheet.is_hidden and with_numbers):
            return sheet
        if sum(_may_be_data(row) for row in top.rows) > 1:
            with_numbers.append(sheet)
    too_large = [sheet for sheet in sheets if sheet.rows is None]
    return (with_numbers or too_large or sheets)[0]


def _may_be_data(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    return len(cells) > 1 and any(map(is_number, cells))


def _too_large(name: str, others: list[str]) -> DataError:
    message = f"The sheet {quoted(name)} unpacks to more than {limits().max_upload_mb} MB."
    if others:
        return DataError(f"{message} Choose another, or save this one as CSV.", "sheet", others)
    return DataError(f"{message} Save it as CSV, with just the rows and columns you need.")


def _places(columns: set[int]) -> dict[int, int]:
    """Each filled column's place in a row, from 0. Only wide gaps shrink, so a table's columns keep their numbers."""
    places = {}
    place = -1
    for before, column in pairwise([0, *sorted(columns)]):
        place += min(column - before, _WIDEST_GAP + 1)
        places[column] = place
    return places


def _laid_out(name: str, rows: FilledRows, or_nothing: bool = False) -> Grid:
    # A few bytes can stand for a long text, or for a cell that repeats a million times.
    room = limits().max_upload_mb * MEGABYTE
    filled = []
    for line, cells in rows:
        room -= sum(map(len, cells.values())) + 4 * len(cells) + 16
        if room < 0:
            if or_nothing:
                return Grid([], [])
            raise _too_large(name, [])
        filled.append((line, cells))
    places = _places({column for _, cells in filled for column in cells})
    width = max(places.values(), default=-1) + 1
    if width * len(filled) > _SPARE_CELLS + 2 * _WIDEST_GAP * sum(len(cells) for _, cells in filled):
        if or_nothing:
            return Grid([], [])
        raise DataError(f"The sheet {quoted(name)} spans too many cells. Copy the table to a new workbook.")
    grid = Grid([], [])
    for line, cells in filled:
        # A header's empty cells are not stored, yet they still head a column.
        is_heading = len(grid.rows) < _TOP_ROWS or line > grid.lines[-1] + 1
        row = [""] * (width if is_heading else places[max(cells)] + 1)
        for column, text in cells.items():
            row[places[column]] = text
        grid.rows.append(tuple(row))
        grid.lines.append(line)
    return grid


def is_percent(number_format: str) -> bool:
    return number_format.endswith("%") and not number_format.endswith("\\%")


def cell_text(value: object, as_percent: bool = False) -> str:
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # A time of day that ran past 24 hours.
        value = value - _DAY_ZERO
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600:.10f} h"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if as_percent:
        return unambiguous(f"{value * 100:.15g}") + "%"
    return unambiguous(repr(value).removesuffix(".0"))
