"""Tables that are drawn as a plate, with numbered columns and lettered rows."""

from collections.abc import Sequence

from cellweb.measurements.notation.wells import ROWS
from cellweb.measurements.tables.grid import Grid, cell_at, filled, first_cell


def _is_letter(cell: str) -> bool:
    return len(cell) == 1 and cell.upper() in ROWS


def _first_filled(row: Sequence[str]) -> int:
    return next(place for place, cell in enumerate(row) if cell.strip())


def plate_columns(row: Sequence[str], below: Sequence[str]) -> dict[int, int]:
    """If the row numbers a plate's columns above a lettered row, the plate's column at each place."""
    if not _is_letter(first_cell(below)):
        return {}
    cells = {place: cell.strip().removesuffix(".0") for place, cell in enumerate(row) if cell.strip()}
    numbers = {place: int(cell) for place, cell in cells.items() if cell.isdecimal() and len(cell) < 3}
    are_most_cells = len(numbers) >= max(2, len(cells) - 2)
    count_up = len({number - place for place, number in numbers.items()}) == 1
    if not (are_most_cells and count_up and all(0 < number <= 24 for number in numbers.values())):
        return {}
    shift = max(0, _first_filled(below) + 1 - min(numbers))  # A paste may lose the empty corner.
    return {place + shift: number for place, number in numbers.items()}


def plate_end(grid: Grid, header: int) -> int:
    """The index after the plate's last row. A reader may write several lines for each letter."""
    letter_place = _first_filled(grid.rows[header + 1])
    limit = min(len(grid.rows), header + 1 + 8 * len(ROWS))
    letter = ""
    for index in range(header + 1, limit):
        row = grid.rows[index]
        lead = cell_at(row, letter_place).upper()
        if _is_letter(lead) and lead > letter:
            letter = lead
            continue
        heads_another = index + 1 < len(grid.rows) and plate_columns(row, grid.rows[index + 1])
        if filled(row[: letter_place + 1]) or grid.follows_gap(index) or heads_another:
            return index
    return limit


def plate_cells(grid: Grid) -> list[tuple[str, str, int]]:
    """Each filled well of a plate that starts at its row of numbers: its name, its text and its line."""
    columns = plate_columns(grid.rows[0], grid.rows[1])
    wells = []
    for row, line in zip(grid.rows[1:], grid.lines[1:], strict=True):
        letter = first_cell(row[: min(columns)])
        if not _is_letter(letter):
            continue
        for place, number in columns.items():
            if text := " ".join(cell_at(row, place).split()):
                wells.append((f"{letter.upper()}{number}", text, line))
    return wells
