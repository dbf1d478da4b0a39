"""Tells from a row's cells whether it heads a table, and of which shape."""

import re
from collections.abc import Sequence
from itertools import pairwise

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_missing, is_number, rough_number
from cellweb.measurements.notation.times import duration_parts, rough_hours
from cellweb.measurements.tables.grid import Row, cell_at, filled, is_value, tidy, values_in

DEEPEST = 6  # rows of one header
# R puts an X before a number.
_LETTERED_HEADING = re.compile(r"(?P<letter>[dhtx])[ _]?(?P<amount>\d{1,5})(?P<unit>h|d|min)?", re.IGNORECASE)


def names_columns(rows: Sequence[Sequence[str]], index: int) -> bool:
    """Whether the row names a column of times or positions, with values under it."""
    row = tidy(rows[index])
    if filled(row) < 2:
        return False
    x = names.axes(row).get("x")
    places = [place for place, cell in enumerate(row) if cell == x or names.time_rank(cell)]
    below = rows[index + 1 : index + 1 + DEEPEST]
    return any(is_value(cell_at(other, place)) for other in below for place in places)


def times_across(row: Sequence[str], below: Sequence[str]) -> bool:
    """Whether the row is like "Well, 0 h, 24 h" or "Time, 0, 24", over rows that are each a series or a place."""
    first = next((place for place, cell in enumerate(row) if is_heading_time(cell)), len(row))
    times = [cell for cell in row[first:] if is_heading_time(cell)]
    if len(times) < 2 or not values_in(below):
        return False
    has_time_column = any(names.time_rank(cell) and is_value(under) for cell, under in zip(row, below, strict=False))
    if has_time_column:
        return False
    if not any(map(is_number, times)):
        have_units = all(map(duration_parts, times))
        return have_units or (first > 0 and not any(map(is_value, below[:first])))
    # Bare numbers may as well be a row of data.
    corner = row[:first]
    return (any(map(names.is_coordinate, corner)) or _heads_labels(corner, below[:first])) and _rises(times)


def _heads_labels(corner: Sequence[str], below: Sequence[str]) -> bool:
    """Whether the cells before a row of numbers name columns of labels, and are no labels themselves."""
    are_names = all(not cell or names.time_rank(cell) or names.label_role(cell) for cell in corner)
    over_words = any(cell.strip() and not is_value(cell) for cell in below)
    is_numbered = any(cell[-1:].isdigit() for cell in corner)
    recurs_below = any(corner) and list(corner) == list(below)
    return are_names and over_words and not is_numbered and not recurs_below


def is_heading_time(cell: str) -> bool:
    return is_number(cell) or bool(duration_parts(cell)) or re.fullmatch(r"\d+:\d\d(:\d\d)?", cell) is not None


def with_times_spelt_out(row: Row) -> Row:
    """Turns "Sample, D0, D2, D4" into "Sample, 0 d, 2 d, 4 d". They can't be wells, since none is called D0."""
    matches = [_LETTERED_HEADING.fullmatch(cell.strip()) for cell in row]
    timed = [match for match in matches if match]
    if len(timed) < 3 or matches[0] or any(map(names.time_rank, row)):
        return row
    amounts = [match["amount"] for match in timed]
    letters = {match["letter"] for match in timed}
    if int(amounts[0]) != 0 or len(letters) > 1 or not _rises(amounts):
        return row
    unit = (timed[0]["unit"] or timed[0]["letter"].strip("tTxX")).lower()
    pairs = zip(row, matches, strict=True)
    return tuple(f"{match['amount']} {unit}".strip() if match else cell for cell, match in pairs)


def _rises(cells: Sequence[str]) -> bool:
    times = [rough_hours(cell) for cell in cells]
    return all(earlier < later for earlier, later in pairwise(times))


def heads_matrix(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row of a table of bare numbers is a scale, as its first column is, and no measurement."""
    if len(rows) < 3:
        return False
    corner = rows[0][0].strip()
    top = [cell for cell in tidy(rows[0][1:]) if cell]
    side = [row[0].strip() for row in rows[1:]]
    if len(top) < 3 or not all(map(is_number, top + side)) or not _rises(top):
        return False
    if not is_number(corner):
        return is_missing(corner)
    if side[0] in side[2:] and corner not in side[1:]:  # The side starts again, and without this row.
        return True
    scale = [rough_number(cell) for cell in top]
    below = [rough_number(cell) for cell in rows[1][1 : len(top) + 1]]
    if scale[0] != 0 or not below:
        return False
    return below[0] > scale[-1] or 10 * max(below) < scale[-1]


def is_units(row: Sequence[str]) -> bool:
    return all(names.is_unit(cell) or is_missing(cell) for cell in row)
