"""Finds the table in a grid: title lines, the header and its units, the rows, and what trails them."""

from collections import Counter

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_missing, number
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.tables.grid import Grid, Row, filled, first_cell, is_value, tidy, values_in
from cellweb.measurements.tables.header_rows import Header, read_header
from cellweb.measurements.tables.headers import heads_matrix, is_units, names_columns, times_across
from cellweb.measurements.tables.own_exports import is_own_header
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import counted, on_lines
from cellweb.model.files.text import without_guard
from cellweb.model.values import quoted
from cellweb.settings import MEGABYTE, limits

SEARCHED_ROWS = 150
MOST_COLUMNS = 16_384  # A spreadsheet's own limit.


def find_table(grid: Grid, findings: Findings) -> Table:
    width = max(map(len, grid.rows))
    if width > MOST_COLUMNS or width * len(grid.rows) > 2 * limits().max_upload_mb * MEGABYTE:
        raise DataError(f"The table is too wide, at {width:,} columns. Keep only the columns you need.")
    top = [tidy(row) for row in grid.rows[:SEARCHED_ROWS]]
    index, start = _locate(top, grid, findings)
    findings.settled["header_row"] = 0 if index is None else grid.lines[index]
    header = Header([], start, start) if index is None else read_header(grid, index, findings)
    if header.first:
        findings.note(f"Skipped {counted(header.first, 'line')} above the table.")
    if index is None:
        findings.note("The table has no header, so its columns are numbered.")
    rows, lines = _body(grid, index, header.end, findings)
    if not rows:
        raise DataError("The file has no rows of numbers. It needs times and counts, or x and y, in columns.")
    heading = _fit_heading(header.names, rows, lines, findings)
    is_matrix = index is not None and heads_matrix([heading, *rows[:SEARCHED_ROWS]])
    if is_matrix:
        heading = ["", *heading[1:]]  # Its corner names nothing.

    table = Table(distinct([without_guard(name) for name in heading]), rows, lines, findings)
    table.titles = [" ".join(filter(None, row)) for row in top[: header.first]]
    table.unnamed = {name for name, written in zip(table.names, heading, strict=True) if not written}
    for title, labels in header.levels:
        # From the right, since a column of row numbers may have been added on the left.
        table.levels.append((title, dict(zip(reversed(table.names), reversed(labels), strict=False))))
    if index is not None and not findings.asked.time:
        table.times_across = times_across(heading, rows[0])
        table.is_matrix = is_matrix
    findings.outline.columns = table.names
    return table


def _locate(top: list[list[str]], grid: Grid, findings: Findings) -> tuple[int | None, int]:
    """The header's row, if there is one, and the row after it or the first of the data."""
    line = findings.asked.header_row
    if line == 0:
        return None, _first_data_row(top)
    if line is None:
        header = _guessed_header(top)
    elif line in grid.lines:
        header = grid.lines.index(line)
    else:
        raise DataError(f"Line {line} is blank or past the end. Choose the line of column names.", "header_row")
    if header is None:
        return None, _first_data_row(top)
    return header, header + 1


def _guessed_header(top: list[list[str]]) -> int | None:
    if is_own_header(top[0]):
        return 0
    named = _named_header(top)
    if named is not None:
        return named
    start = _first_data_row(top)
    if heads_matrix(top[start:]):
        return start
    if 0 < start < len(top):
        above = top[start - 1]
        if any(above[1:]) and 2 * filled(above) >= filled(top[start]) - 1:
            return start - 1
    return None


def _first_data_row(top: list[list[str]]) -> int:
    counts = [values_in(row) for row in top]
    needed = 2 if max(counts) >= 2 else 1
    start = next((row for row, count in enumerate(counts) if count >= needed), len(top))
    # The first rows of data may have gaps; a title such as "Passage, 4" has words where the data has numbers.
    while 0 < start < len(top) and counts[start - 1] and _same_shape(top[start - 1], top[start]):
        start -= 1
    return start


def _same_shape(row: list[str], data: list[str]) -> bool:
    return all(is_value(cell) or is_missing(cell) for cell, below in zip(row, data, strict=False) if is_value(below))


def _named_header(top: list[list[str]]) -> int | None:
    """The row that names a time or position column with values under it, or that holds the times itself.

    A title may look like one, so a later row that is as wide takes its place, until the data begin.
    """
    best: int | None = None
    for index, row in enumerate(top[:-1]):
        if best is not None and _is_data_under(top[best], row):
            break
        if any(cell.upper() == "POSITION_X" for cell in row):  # TrackMate's
            return index
        if best is None:
            if times_across(row, top[index + 1]):
                return index
            may_be_header = True
        else:
            is_more_likely = filled(row) >= filled(top[best]) or values_in(top[best]) > 0
            may_be_header = is_more_likely and not is_units(row) and row != top[best]
        if may_be_header and names_columns(top, index):
            best = index
    return best


def _is_data_under(header: list[str], row: list[str]) -> bool:
    return filled(row) <= filled(header) + 1 and values_in(row) > 1 and not any(map(names.time_rank, row[:60]))


def _body(grid: Grid, header: int | None, start: int, findings: Findings) -> tuple[list[Row], list[int]]:
    end = len(grid.rows)
    # cellweb writes no rows of totals, but a cell type may be called "total".
    is_own = header is not None and is_own_header(grid.rows[header])
    while end > start and _is_footer(grid.rows, start, end - 1):
        if is_own and values_in(grid.rows[end - 1]) > 1:
            break
        end -= 1
    if start < end < len(grid.rows):
        text = quoted(" ".join(grid.rows[end]).strip())
        findings.note(f"Skipped {on_lines(grid.lines[end:])} under the table, starting {text}.")
    rows = grid.rows[start:end]
    lines = grid.lines[start:end]
    heading = None if header is None else grid.rows[header]
    skipped = {
        index for index, row in enumerate(rows) if row == heading or (row[0][:1] == "#" and not values_in(row[1:]))
    }
    if skipped:
        where = on_lines([lines[index] for index in sorted(skipped)])
        findings.note(f"Skipped {where}: a comment, or the header again.")
        rows = [row for index, row in enumerate(rows) if index not in skipped]
        lines = [line for index, line in enumerate(lines) if index not in skipped]
    return rows, lines


def _is_footer(rows: list[Row], start: int, index: int) -> bool:
    row = rows[index]
    if len(rows) - index > SEARCHED_ROWS:
        return False
    if not values_in(row) or (first_cell(row).endswith(":") and not first_cell(rows[start]).endswith(":")):
        return True
    for place, cell in enumerate(row[:3]):
        if cell.strip(" :").lower() in names.SUMMARY_ROWS and values_in(row[:place]) < 2:  # after x and y, a type
            # A series may be called "total" too, but then it has other rows.
            return not any(other[place : place + 1] == (cell,) for other in rows[start:index])
    return False


def _fit_heading(heading: list[str], rows: list[Row], lines: list[int], findings: Findings) -> list[str]:
    """One name for each column. A row with too many cells has slipped, and would be misread."""
    widths = Counter(map(len, rows))
    width = len(heading) or widths.most_common(1)[0][0]
    one_more = set(widths) == {width + 1} and len(rows) > 1 and any(row[-1].strip() for row in rows)
    if one_more and all(number(row[0], "point") == count for count, row in enumerate(rows, 1)):
        findings.note("The rows have one cell more than the header. The first was taken for the row's number.")
        return ["row", *heading]  # As R writes its tables.
    if max(widths) > width:
        for row, line in zip(rows, lines, strict=True):
            if extra := next((cell for cell in row[width:] if cell.strip()), None):
                mend = "Remove it, or name its column."
                if findings.settled.get("separator") == "comma":
                    mend += " If a number or name holds a comma, put it in quotation marks."
                raise DataError(f"Line {line} has more than the table's {width} cells, at {quoted(extra)}. {mend}")
    return heading or [""] * width


def distinct(heading: list[str]) -> list[str]:
    result: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for place, written in enumerate(heading, 1):
        name = base = written or f"column {place}"
        while name in result:
            copies[base] += 1
            name = f"{base} ({copies[base] + 1})"
        result[name] = None
    return list(result)
