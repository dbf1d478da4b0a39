"""Each kind of file becomes a Grid. The content decides the kind, not the file's name."""

import warnings
from collections.abc import Callable

from defusedxml import ElementTree

from cellweb.measurements.formats import xls
from cellweb.measurements.formats.archives import Archive
from cellweb.measurements.formats.cell_counter import marker_grid
from cellweb.measurements.formats.ods import ods_sheets
from cellweb.measurements.formats.prism import prism_sheets
from cellweb.measurements.formats.sheets import Sheet, chosen_sheet
from cellweb.measurements.formats.text import delimited_grid, text_of
from cellweb.measurements.formats.xlsx import xlsx_sheets
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.tables import programs
from cellweb.measurements.tables.grid import Grid
from cellweb.model.values import quoted
from cellweb.settings import MEGABYTE, limits


def grid_of(
    data: bytes | str, name: str, findings: Findings, is_wanted: Callable[[Grid], bool], of_words: bool = False
) -> Grid:
    """`name` begins a message, and `is_wanted` picks a sheet. A table `of_words` needs no numbers."""
    if isinstance(data, str):
        data = data.encode(errors="replace")
        findings.asked = findings.asked.model_copy(update={"encoding": None})
    if len(data) > limits().max_upload_mb * MEGABYTE:
        raise DataError(f"{name} is larger than {limits().max_upload_mb} MB. Keep only the rows and columns you need.")
    if data.startswith((b"PK\x03\x04", xls.SIGNATURE)):
        grid = _workbook_grid(data, findings, is_wanted)
    else:
        text = text_of(data, findings)
        if text.lstrip().startswith(("<?xml", "<CellCounter", "<GraphPad", "<!", "<html")):
            grid = _xml_grid(text, findings, is_wanted)
        else:
            grid = delimited_grid(text, findings, of_words)
    if not grid.rows:
        sheets = findings.outline.sheets
        if len(sheets) > 1:
            raise DataError(f"The sheet {quoted(findings.settled['sheet'])} is empty. Choose another.", "sheet", sheets)
        needed = "" if of_words else " It needs times and counts, or x and y, in columns."
        raise DataError(f"{name} is empty.{needed}")
    return grid


def _workbook_grid(data: bytes, findings: Findings, is_wanted: Callable[[Grid], bool]) -> Grid:
    try:
        with warnings.catch_warnings(action="ignore"):  # They concern styles and charts, which are not read.
            return chosen_sheet(_sheets(data), findings, is_wanted)
    except DataError:
        raise
    except Exception as error:  # A damaged workbook surfaces as almost any error of the libraries that read it.
        raise DataError("The workbook is damaged. Open it in a spreadsheet and save it again, or as CSV.") from error


def _sheets(data: bytes) -> list[Sheet]:
    if data.startswith(xls.SIGNATURE):
        return xls.xls_sheets(data)
    archive = Archive(data)
    members = archive.namelist()
    if any(name.startswith("xl/") for name in members) and "xl/workbook.bin" not in members:
        return xlsx_sheets(data, archive)
    if "mimetype" in members and b"opendocument.spreadsheet" in archive.stream("mimetype").read(200):
        return ods_sheets(archive)
    raise DataError(
        "This is an archive or a document, and no workbook that can be read. Save the table as CSV or xlsx."
    )


def _xml_grid(text: str, findings: Findings, is_wanted: Callable[[Grid], bool]) -> Grid:
    if "<CellCounter_Marker_File" not in text and "<GraphPadPrismFile" not in text:
        raise DataError("This XML or HTML file is not from ImageJ's Cell Counter or Prism. Save the table as CSV.")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise DataError(f"The XML is damaged or cut short at line {error.position[0]}. Save it again.") from None
    except ValueError:
        raise DataError("The XML defines entities, which are not read. Save it again from its own program.") from None
    if root.tag.endswith("GraphPadPrismFile"):
        findings.export = programs.PRISM
        return chosen_sheet(prism_sheets(root, findings), findings, is_wanted)
    findings.export = programs.CELL_COUNTER
    return marker_grid(root, text)
