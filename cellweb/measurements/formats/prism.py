"""The data tables of a GraphPad Prism project (pzfx), each as a sheet."""

from functools import partial
from itertools import zip_longest
from xml.etree.ElementTree import Element

from cellweb.measurements.formats.sheets import FilledRows, Sheet
from cellweb.measurements.notation.numbers import unambiguous
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.tables.layout import distinct
from cellweb.measurements.wording import counted
from cellweb.model.values import quoted

_MOST_CELLS = 5_000_000


def prism_sheets(root: Element, findings: Findings) -> list[Sheet]:
    tables = [*root.iterfind("{*}Table"), *root.iterfind("{*}HugeTable")]
    if not tables:
        raise DataError("This Prism file has no data table. Export the table from Prism as CSV, and open that.")
    titles = distinct([_text(table.find("{*}Title")) or f"Data {count}" for count, table in enumerate(tables, 1)])
    return [Sheet(title, partial(_rows, table, title, findings)) for title, table in zip(titles, tables, strict=True)]


def _text(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


def _cells(subcolumn: Element) -> list[str]:
    texts = ("" if cell.get("Excluded") == "1" else _text(cell) for cell in subcolumn.iterfind("{*}d"))
    return [unambiguous(text) for text in texts]  # Prism groups no thousands.


def _side_columns(table: Element) -> list[list[str]]:
    """The first that is filled, of the times and the rows' titles. A column is its title and then its cells."""
    kinds = ["XColumn", "RowTitlesColumn"]
    if table.get("XFormat") in ("date", "time"):
        kinds.insert(0, "XAdvancedColumn")  # in which dates and elapsed times are written out
    for kind in kinds:
        for column in table.iterfind(f"{{*}}{kind}"):
            subcolumn = column.find("{*}Subcolumn")
            cells = [] if subcolumn is None else _cells(subcolumn)
            if any(cells):
                return [[_text(column.find("{*}Title")), *cells]]
    return []


def _value_columns(table: Element, has_replicates: bool) -> list[list[str]]:
    """Replicates stand side by side under one title. Other subcolumns hold the spread of a mean, and are left out."""
    columns = []
    for count, column in enumerate(table.iterfind("{*}YColumn"), 1):
        name = _text(column.find("{*}Title")) or f"Data set {count}"
        subcolumns = column.findall("{*}Subcolumn")
        if not has_replicates:
            subcolumns = subcolumns[:1]
        for number, subcolumn in enumerate(subcolumns, 1):
            cells = _cells(subcolumn)
            if any(cells):
                columns.append([f"{name} rep {number}" if len(subcolumns) > 1 else name, *cells])
    return columns


def _rows(table: Element, title: str, findings: Findings) -> FilledRows:
    has_replicates = table.get("YFormat", "replicates") == "replicates"
    columns = _side_columns(table) + _value_columns(table, has_replicates)
    if len(columns) * max(map(len, columns), default=0) > _MOST_CELLS:
        raise DataError(f"The table {quoted(title)} spans too many cells. Export the part you need as CSV.")
    if findings.settled.get("sheet") == title:  # and not just looked into
        if excluded := sum(cell.get("Excluded") == "1" for cell in table.iterfind(".//{*}d")):
            findings.note(f"Left out {counted(excluded, 'value')} marked as excluded in Prism.")
        if not has_replicates:
            findings.note("Read the means, and not their spreads or sample sizes.")
    yield 1, {1: title}
    for line, row in enumerate(zip_longest(*columns, fillvalue=""), 2):
        if cells_by_column := {place: text for place, text in enumerate(row, 1) if text}:
            yield line, cells_by_column
