"""Tables that are stacked under one header, and show only by their first column starting again."""

from itertools import islice

import numpy as np

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_number, rough_number
from cellweb.measurements.tables.blocks import Block
from cellweb.measurements.tables.grid import Grid, Row, cell_at, filled, is_value, tidy, values_in
from cellweb.measurements.tables.headers import heads_matrix
from cellweb.measurements.tables.layout import SEARCHED_ROWS

_MOST_RESTARTS = 50
_UNLIKE = 4  # times larger: such a part is another measurement, and no replicate


def split_at_restarts(block: Block) -> list[Block]:
    """Each part is a table of its own, if the parts have titles or can't be replicates."""
    body = block.body
    is_matrix = heads_matrix(body.rows[:SEARCHED_ROWS])
    starts = _starts(body.rows, skipped=1 if is_matrix else 0)
    if not 1 < len(starts) <= _MOST_RESTARTS:
        return [block]

    # A part's top is its title, if it has one, and otherwise its start.
    tops = [start - 1 if start > 0 and _is_title(body.rows[start - 1]) else start for start in starts]
    ends = [*tops[1:], len(body.rows)]
    parts = [body[start:end] for start, end in zip(starts, ends, strict=True)]
    excerpts = [_numbers(part.rows[:SEARCHED_ROWS]) for part in parts]
    if not _are_tables_of_one_shape(excerpts):
        return [block]
    are_titled = all(top < start for top, start in zip(tops[1:], starts[1:], strict=True))
    if not are_titled:
        if _have_labels(parts):
            return [block]
        if not is_matrix and not _are_unlike(excerpts, body.rows[0]):
            return [block]

    header = body[: tops[0]]
    blocks = []
    for number, (top, start, part) in enumerate(zip(tops, starts, parts, strict=True), 1):
        name = "" if are_titled else f"block {number}"
        blocks.append(Block(block.titles + body[top:start], header + part, block.kind, name))
    return blocks


def _starts(rows: list[Row], skipped: int) -> list[int]:
    """The rows that begin with the same value as the first row of data."""
    first = skipped
    while first < min(8, len(rows)) and not is_value(rows[first][0]):
        first += 1
    if first >= len(rows) or not is_value(rows[first][0]):
        return []
    first_value = rows[first][0]
    found = (index for index in range(first, len(rows)) if rows[index][0] == first_value)
    return list(islice(found, _MOST_RESTARTS + 1))


def _is_title(row: Row) -> bool:
    return filled(row) == 1 and not values_in(row)


def _numbers(rows: list[Row]) -> np.ndarray:
    """Roughly, to compare parts by. What is no number is NaN."""
    rows = [row for row in rows if is_number(row[0])]
    width = min(60, max(map(len, rows), default=0))
    found = np.array([[rough_number(cell_at(row, column)) for column in range(width)] for row in rows])
    return np.where(np.abs(found) < 1e100, found, np.nan)


def _are_tables_of_one_shape(excerpts: list[np.ndarray]) -> bool:
    """Whether they are equally wide, and the first column of each only rises or only falls."""
    for excerpt in excerpts:
        if len(excerpt) < 2 or excerpt.shape[1] != excerpts[0].shape[1]:
            return False
        steps = np.diff(excerpt[:, 0])
        if not ((steps > 0).all() or (steps < 0).all()):
            return False
    return True


def _have_labels(parts: list[Grid]) -> bool:
    """Whether some column holds one label for each part, which then tells them apart."""
    data_rows = [[row for row in part.rows[:SEARCHED_ROWS] if values_in(row)] for part in parts]
    for column in range(1, min(60, len(parts[0].rows[0]))):
        labels = [{cell_at(row, column) for row in rows} - {""} for rows in data_rows]
        if all(len(own) == 1 for own in labels) and len(set.union(*labels)) > 1:
            return True
    return False


def _are_unlike(excerpts: list[np.ndarray], heading: Row) -> bool:
    if names.axes(tidy(heading)):
        return False
    sizes = [np.nansum(np.abs(excerpt[:, 1:])) / len(excerpt) for excerpt in excerpts]
    return bool(max(sizes) > _UNLIKE * min(sizes)) or names.is_coordinate(heading[0])
