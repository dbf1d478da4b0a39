"""Where bytes become text, and where tables become text that a spreadsheet won't run."""

from __future__ import annotations

import codecs
import csv
from collections.abc import Iterable
from contextlib import suppress
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

Table = dict[str, "NDArray[Any]"]  # columns of one length, by name

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# What a downloaded table begins with. Without it Excel reads UTF-8 in the system's code page, and garbles µ and β.
BYTE_ORDER_MARK = "\ufeff"
_FORMULA_STARTS = ("=", "+", "-", "@")


def decode(data: bytes) -> tuple[str, str]:
    """Return the text, without a byte-order mark, and the name of its encoding. Never fails."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace").lstrip("\ufeff"), encoding
    for encoding in (*_wide_encodings(data), "utf-8"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding), encoding
    # One damaged byte should not garble every other accent in a UTF-8 file.
    text = data.decode("utf-8", errors="replace")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count("\ufffd"):
        return text, "utf-8"
    with suppress(UnicodeDecodeError):
        return data.decode("cp1252"), "cp1252"
    return data.decode("latin-1"), "latin-1"


def _wide_encodings(data: bytes) -> tuple[str, ...]:
    """Recognise unmarked UTF-16 and UTF-32 by where the zero bytes of digits and commas fall."""
    sample = data[:4096]
    if len(sample) < 2:
        return ()
    zeros = [sample[place::4].count(0) / (len(sample) / 4) for place in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.1:
        return ("utf-32-le",)
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.1:
        return ("utf-32-be",)
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    if odd > 0.25 and even < 0.1:
        return ("utf-16-le",)
    if even > 0.25 and odd < 0.1:
        return ("utf-16-be",)
    return ()


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return "'" + text if _needs_guard(text) else text


def without_guard(text: str) -> str:
    """The text that `spreadsheet_safe` was given."""
    return text[1:] if text.startswith("'") and _needs_guard(text) else text


def _needs_guard(text: str) -> bool:
    """Text that already looks guarded gets one more apostrophe, or it could not be told from the text it guards."""
    bare = text.lstrip("'")
    return bare.startswith(("\t", "\r", "\n")) or bare.lstrip().startswith(_FORMULA_STARTS)


def to_csv(table: Table | pandas.DataFrame, header: bool = True) -> str:
    """Write a table, or a frame without its index: floats round-trip, text stays text, gaps are empty."""
    columns = [_cells(column) for _, column in table.items()]
    names = [[_safe(name) for name in table]] if header else []
    return csv_lines([*names, *zip(*columns, strict=True)])


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """Write rows whose text has been made safe already."""
    lines: list[str] = []
    # The writer quotes a carriage return inside a cell only if its own line ends hold one.
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerows(rows)
    return "".join(line[:-2] + "\n" for line in lines)


def _cells(column: Any) -> list[Any]:
    """A gap is None, which the writer leaves empty."""
    if hasattr(column, "isna"):  # pandas has several kinds of gap
        gaps = column.isna().tolist()
    elif column.dtype.kind in "iub":
        return list(column.tolist())
    else:
        gaps = (column != column).tolist()  # NaN
    return [None if is_gap else _safe(cell) for cell, is_gap in zip(column.tolist(), gaps, strict=True)]


def _safe(cell: object) -> object:
    return spreadsheet_safe(cell) if isinstance(cell, str) else cell
