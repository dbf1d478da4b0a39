"""Excel workbooks (xlsx)."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from cellweb.measurements.numbers import is_ambiguous, is_number
from cellweb.measurements.reading import DataError, Record
from cellweb.measurements.sources import Grid
from cellweb.measurements.wording import listed, quoted
from cellweb.settings import MEGABYTE, limits


def workbook_grid(data: bytes, record: Record) -> Grid:
    import openpyxl  # Slow to import, and most files are text.

    try:
        _check_archive(data)
        with warnings.catch_warnings(action="ignore"):  # They concern styles and charts, which are not read.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return _chosen_sheet(book, record)
    except DataError:
        raise
    except Exception as error:  # A damaged workbook surfaces as almost any error of the zip and XML libraries.
        raise DataError("The workbook is damaged. Open it in a spreadsheet and save it again, or as CSV.") from error


def _check_archive(data: bytes) -> None:
    most = limits().max_upload_mb
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not any(member.filename.startswith("xl/") for member in members):
            raise DataError("This is an archive or a document, not an Excel workbook. Save the table as CSV or xlsx.")
        if sum(member.file_size for member in members) > most * MEGABYTE:
            raise DataError(f"The workbook unpacks to more than {most} MB. Save just the sheet you need, as CSV.")
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("No spreadsheet writes this compression, and its output has no bound.")
            # Reading in pieces stops at the declared size, and fails the checksum if that size was false.
            with archive.open(member) as stream:
                while stream.read(MEGABYTE):
                    pass


def _chosen_sheet(book: Any, record: Record) -> Grid:
    names = record.outline.sheets = [sheet.title for sheet in book.worksheets]
    asked = record.asked.sheet
    if asked and asked not in names:
        raise DataError(f"The workbook has no sheet {quoted(asked)}. Choose one of its sheets.", "sheet", names)
    visible_first = sorted(names, key=lambda name: book[name].sheet_state != "visible")
    for name in [asked] if asked else visible_first:
        grid = _sheet_grid(book[name])
        if asked or sum(any(map(is_number, row)) and sum(map(bool, row)) > 1 for row in grid.rows[:200]) > 1:
            break
    else:
        name = visible_first[0]
        grid = _sheet_grid(book[name])
    record.settled["sheet"] = name
    if len(names) > 1 and not asked:
        others = [other for other in names if other != name]
        record.note(f"Read the sheet {quoted(name)}, and not {listed(others, quote=True)}.")
    return grid


def _sheet_grid(sheet: Any) -> Grid:
    sheet.reset_dimensions()  # Some programs declare a wrong extent, which would cut rows off.
    grid, room = Grid([], []), limits().max_upload_mb * MEGABYTE // 4
    for line, cells in enumerate(sheet.iter_rows(), 1):
        room -= len(cells) + 1
        if room < 0:
            raise DataError(f"The sheet {quoted(sheet.title)} spans too many cells. Copy the table to a new workbook.")
        row = ["" if cell.value is None else _cell_text(cell) for cell in cells]
        if "".join(row).strip():
            grid.rows.append(tuple(row))
            grid.lines.append(line)
    width = max(map(len, grid.rows), default=0)
    # A header's empty cells are not stored, yet they still head a column.
    grid.rows[:200] = [row + ("",) * (width - len(row)) for row in grid.rows[:200]]
    return grid


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600:.10f} h"
    if type(value) not in (int, float):
        return str(value)
    percent = cell.number_format.endswith("%") and not cell.number_format.endswith("\\%")
    text = f"{value * 100:.15g}" if percent else repr(value)
    # A stored 1.234 is certain; another zero keeps it from being taken for thousands.
    return text + "0" * is_ambiguous(text) + "%" * percent
