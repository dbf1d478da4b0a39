"""OpenDocument spreadsheets (ods).

Libraries for them lay out every repeat of a cell before they return, so that a file of a few hundred bytes can take
gigabytes. Here repeats stay counts until a row is wanted.
"""

import datetime
import re
from dataclasses import dataclass, field
from xml.parsers import expat

from cellweb.measurements.formats.archives import Archive
from cellweb.measurements.formats.sheets import FilledRows, Sheet, cell_text
from cellweb.measurements.reading import DataError
from cellweb.settings import MEGABYTE, limits

_MOST_COLUMNS = 16_384
_WORDINESS = 3  # The same cells take about this many times the bytes that they take in xlsx.
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


@dataclass
class _Table:
    """A row is its first line, its repeats and its cells. A cell is its first column, its repeats and its text."""

    name: str
    first_byte: int
    is_hidden: bool
    is_large: bool = False
    rows: list[tuple[int, int, list[tuple[int, int, str]]]] = field(default_factory=list)

    def filled_rows(self) -> FilledRows:
        for first, repeats, runs in self.rows:
            cells = {column: text for start, count, text in runs for column in range(start, start + count)}
            for line in range(first, first + repeats):
                yield line, cells


def ods_sheets(archive: Archive) -> list[Sheet]:
    if b"encryption-data" in archive.stream("META-INF/manifest.xml").read(MEGABYTE):
        raise DataError("The workbook has a password. Save a copy without one, or as CSV, and open that.")
    content = _Content()
    stream = archive.stream("content.xml")
    while piece := stream.read(MEGABYTE):
        content.parser.Parse(piece, False)
    content.parser.Parse(b"", True)
    return [
        Sheet(table.name, None if table.is_large else table.filled_rows, table.is_hidden) for table in content.tables
    ]


class _Content:
    """Every program writes the standard's own prefixes, such as "table:", so they are compared as written."""

    def __init__(self) -> None:
        self.tables: list[_Table] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self._most_bytes = _WORDINESS * limits().max_upload_mb * MEGABYTE
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._line = self._column = self._row_repeats = 1
        self._runs: list[tuple[int, int, str]] = []
        self._cell: dict[str, str] | None = None
        self._pieces: list[str] = []
        self._aside = 0  # how deep within a comment or a drawing

    def _refuse(self, *_: object) -> None:
        raise ValueError("No spreadsheet declares a document type, and its entities could expand without bound.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._aside or tag == "office:annotation" or tag.startswith("draw:"):
            self._aside += 1
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell = attributes
            self._pieces = []
        elif tag in ("text:p", "text:s", "text:tab", "text:line-break"):
            self._text(" ")
        elif tag == "table:table-row":
            self._column = 1
            self._runs = []
            self._row_repeats = max(1, int(attributes.get("table:number-rows-repeated", 1)))
        elif tag == "table:table":
            is_hidden = attributes.get("table:style-name") in self._hidden_styles
            self.tables.append(_Table(attributes["table:name"], self.parser.CurrentByteIndex, is_hidden))
            self._line = 1
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _text(self, text: str) -> None:
        if self._cell is not None and not self._aside:
            self._pieces.append(text)

    def _end(self, tag: str) -> None:
        if self._aside:
            self._aside -= 1
        elif self._cell is not None and tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = max(1, int(self._cell.get("table:number-columns-repeated", 1)))
            if self._column <= _MOST_COLUMNS and (text := _value(self._cell, "".join(self._pieces).strip())):
                self._runs.append((self._column, min(repeats, _MOST_COLUMNS + 1 - self._column), text))
            self._column += repeats
            self._cell = None
        elif tag == "table:table-row":
            table = self.tables[-1]
            if self.parser.CurrentByteIndex - table.first_byte > self._most_bytes:
                table.is_large = True
                table.rows = []
            elif self._runs:
                table.rows.append((self._line, self._row_repeats, self._runs))
            self._line += self._row_repeats


def _value(cell: dict[str, str], shown: str) -> str:
    kind = cell.get("office:value-type")
    if cell.get("calcext:value-type") == "error":
        return shown
    if kind in ("float", "percentage", "currency"):
        return cell_text(float(cell["office:value"]), kind == "percentage")
    if kind == "date":
        return cell["office:date-value"]
    if kind == "time" and (parts := _DURATION.fullmatch(cell["office:time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        time = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds))
        return cell_text(time) if time.days else str(time)
    return shown
