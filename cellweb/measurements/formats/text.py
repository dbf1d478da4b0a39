"""Text in any encoding, with any separator between its cells."""

import csv
import io
import re
from collections.abc import Iterator

from cellweb.measurements.notation.numbers import is_number
from cellweb.measurements.notation.times import is_time
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.tables.grid import Grid
from cellweb.measurements.tables.own_exports import is_own_header
from cellweb.model.files.text import decode
from cellweb.model.values import quoted

# Rarest inside a cell first: a comma may be a decimal mark, and a space may be anything.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}


def text_of(data: bytes, findings: Findings) -> str:
    if encoding := findings.asked.encoding:
        try:
            text = data.decode(encoding).lstrip("\ufeff")
            text.encode()
        except (LookupError, ValueError):
            message = f"The file can't be read in the encoding {quoted(encoding)}. Choose another."
            raise DataError(message, "encoding", ["utf-8", "utf-16", "cp1252", "mac-roman", "shift-jis"]) from None
    else:
        text, encoding = decode(data)
        if not encoding.startswith("utf"):
            findings.note(f"Read the text as Western European ({encoding}). If names look wrong, choose the encoding.")
        elif "\ufffd" in text:
            findings.note("Some characters are damaged, and show as \ufffd.")
    findings.settled["encoding"] = encoding
    text = text.rstrip("\0\x1a")
    if "\0" in text or text.startswith(("%PDF", "{\\rtf")):
        raise DataError(
            "This is not a table: it looks like an image or another program's own file. "
            "Save the table as CSV or xlsx, and open that."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").replace("\u200b", "")


def delimited_grid(text: str, findings: Findings, of_words: bool = False) -> Grid:
    separator: str | None = findings.asked.separator
    if declared := re.match(r'"?sep=([\t;|,])"?[\t;,]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = separator or next(name for name, mark in SEPARATORS.items() if mark == declared[1])
    if not separator:
        separator = _steadiest_separator(text) if of_words else _likeliest_separator(text)
    findings.settled["separator"] = separator
    grid = Grid([], [])
    for line, row in _split(text, separator):
        if row and (row[0].strip() or "".join(row).strip()):
            grid.rows.append(tuple(row))
            grid.lines.append(line)
    return grid


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == "space":
        # A unit in brackets belongs to the name before it.
        text = re.sub(r"(?<=\S) (?=[(\[])", "\xa0", text.replace("\t", " "))
        text = "\n".join(line.strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=SEPARATORS[separator], skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _swallowed_rows(row, SEPARATORS[separator]):
                raise DataError(f'Line {line} opens a quotation mark (") and does not close it. Remove or close it.')
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(f'Line {line} has an endless cell. Look for a quotation mark (") left open.') from None


def _swallowed_rows(row: list[str], mark: str) -> bool:
    """A cell may hold a line break, but not whole rows of numbers."""
    inner = (line.split(mark) for cell in row for line in cell.split("\n")[1:])
    return any(len(cells) > 1 and any(is_number(cell.strip('" ')) for cell in cells) for cells in inner)


def _likeliest_separator(text: str) -> str:
    excerpt = [line[:2000] for line in text[:500_000].split("\n") if line.strip()][:200]
    if is_own_header(text.partition("\n")[0].split(",")):
        return "comma"
    found: dict[str, list[int]] = {}  # by separator, the values in each line that it splits
    for name, mark in SEPARATORS.items():
        rows = (next(csv.reader([line], delimiter=mark, skipinitialspace=True)) for line in excerpt if mark in line)
        found[name] = [sum(is_number(cell) or is_time(cell) for cell in row[:30]) for row in rows if len(row) > 1]
    if any(_divides_evenly(excerpt, mark) for mark in SEPARATORS.values() if mark != " "):
        del found["space"]  # It would only break up cells that are no plain numbers.
    for needed in (2, 1):
        scores = {name: sum(count >= needed for count in counts) for name, counts in found.items()}
        if best := max(scores.values()):
            return next(name for name, score in scores.items() if 2 * score >= best)
    return next((name for name, counts in found.items() if counts), "comma")


def _divides_evenly(lines: list[str], mark: str) -> bool:
    """Whether a first line of words, and every line after it, has the mark equally often."""
    counts = {line.count(mark) for line in lines}
    return len(counts) == 1 and 0 not in counts and not any(map(is_number, lines[0].replace(mark, " ").split()))


def _steadiest_separator(text: str) -> str:
    """The first that is on about as many lines as any other is."""
    lines = text[:500_000].split("\n")
    counts = {name: sum(mark in line.strip(" ") for line in lines) for name, mark in SEPARATORS.items()}
    return next(name for name, count in counts.items() if 2 * count >= max(counts.values()))
