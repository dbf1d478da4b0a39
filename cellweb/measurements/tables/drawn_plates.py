"""Tables that are drawn as a plate, with numbered columns and lettered rows."""

from collections.abc import Sequence

from cellweb.measurements.notation.wells import ROWS
from cellweb.measurements.tables.grid import Grid, cell_at, first_cell


def _is_letter(cell: str) -> bool:
    return len(cell) == 1 and cell.upper() in ROWS


def plate_columns(row: Sequence[str], below: Sequence[str]) -> dict[int, int]:
    """If the row numbers a plate's columns above a lettered row, the plate's column at each place."""
    if not _is_letter(first_cell(below)):
        return {}
    letter = next(place for place, cell in enumerate(below) if cell.strip())
    cells = {place: cell.strip().removesuffix(".0") for place, cell in enumerate(row) if cell.strip()}
    numbers = {place: int(cell) for place, cell in cells.items() if cell.isdecimal() and len(cell) < 3}
    steps = {number - place for place, number in numbers.items()}
    if len(numbers) < max(2, len(cells) - 2) or len(steps) > 1 or not all(0 < n <= 24 for n in numbers.values()):
        return {}
    shift = max(0, letter + 1 - min(numbers))  # A paste may lose the empty corner.
    return {place + shift: number for place, number in numbers.items()}


def plate_end(grid: Grid, header: int) -> int:
    """The index after the plate's last row. A reader may write several lines for each letter."""
    end, letter = header + 1, ""
    place = next(place for place, cell in enumerate(grid.rows[end]) if cell.strip())
    for index in range(end, min(len(grid.rows), end + 8 * len(ROWS))):
        lead = cell_at(grid.rows[index], place).upper()
        if _is_letter(lead) and lead > letter:
            letter = lead
        elif (
            any(map(str.strip, grid.rows[index][: place + 1]))
            or grid.follows_gap(index)
            or (index + 1 < len(grid.rows) and plate_columns(grid.rows[index], grid.rows[index + 1]))
        ):
            break
        end = index + 1
    return end


def plate_cells(grid: Grid) -> list[tuple[str, str, int]]:
    """Each filled well of a plate that starts at its row of numbers: its name, its text and its line."""
    columns = plate_columns(grid.rows[0], grid.rows[1])
    return [
        (f"{first_cell(row).upper()}{number}", " ".join(cell_at(row, place).split()), line)
        for row, line in zip(grid.rows[1:], grid.lines[1:], strict=True)
        if _is_letter(first_cell(row[: min(columns)]))
        for place, number in columns.items()
        if cell_at(row, place)
    ]
