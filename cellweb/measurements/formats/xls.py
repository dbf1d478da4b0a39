"""Excel's older workbooks (xls)."""

import datetime
import io
from functools import partial
from typing import Any

from cellweb.measurements.formats.sheets import FilledRows, Sheet, cell_text, is_percent
from cellweb.measurements.reading import DataError

SIGNATURE = b"\xd0\xcf\x11\xe0"


def xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    log = io.StringIO()
    _check_container(xlrd.compdoc.CompDoc(data, logfile=log))
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=log, on_demand=True, ragged_rows=True, formatting_info=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise _locked() from None
        raise
    return [
        Sheet(name, partial(_filled_rows, book, index), bool(book._sheet_visibility[index]))
        for index, name in enumerate(book.sheet_names())
    ]


def _locked() -> DataError:
    return DataError("The workbook has a password. Save a copy without one, or as CSV, and open that.")


def _check_container(container: Any) -> None:
    parts = {part.name.lower(): part for part in container.dirlist}
    if "encryptedpackage" in parts:
        raise _locked()
    if not parts.keys() & {"workbook", "book"}:
        raise DataError("This is a document, and not a workbook. Save the table as CSV or xlsx, and open that.")
    # xlrd follows a small workbook's chain of sectors for ever, if damage has made it a ring.
    for part in container.dirlist:
        if part.name.lower() in ("workbook", "book") and part.tot_size < container.min_size_std_stream:
            sector = part.first_SID
            seen = set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("The chain of sectors has no end.")
                seen.add(sector)
                sector = container.SSAT[sector]


def _filled_rows(book: Any, index: int) -> FilledRows:
    sheet = book.sheet_by_index(index)
    book.unload_sheet(index)  # Only this generator holds it now.
    for row in range(sheet.nrows):
        filled = (column for column, value in enumerate(sheet.row_values(row)) if value != "")
        texts = {column + 1: _text(book, sheet.cell(row, column)) for column in filled}
        if texts := {column: text for column, text in texts.items() if text.strip()}:
            yield row + 1, texts


def _text(book: Any, cell: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return str(cell.value)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    shown_as = (style and style.format_str) or ""
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell_text(cell.value, is_percent(shown_as))
    if cell.value < 1 and "[h" not in shown_as:
        return str(datetime.timedelta(seconds=round(cell.value * 86_400)))
    if cell.value < 366:
        return cell_text(datetime.timedelta(seconds=round(cell.value * 86_400, 3)))
    return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
