"""Reads plate maps, which say what is in each well."""

from itertools import zip_longest

import pandas as pd

from cellweb.measurements.columns.labels import one_spelling, plain_numbers
from cellweb.measurements.formats import grid_of
from cellweb.measurements.notation import names, wells
from cellweb.measurements.notation.numbers import is_missing
from cellweb.measurements.plates.vessels import VESSELS
from cellweb.measurements.reading import Choices, DataError, Findings
from cellweb.measurements.tables import drawn_plates
from cellweb.measurements.tables.blocks import Block, has_named_table
from cellweb.measurements.tables.grid import Grid, Row, cell_at, filled, first_cell, tidy
from cellweb.measurements.tables.layout import SEARCHED_ROWS, distinct
from cellweb.model.files.text import without_guard
from cellweb.model.values import quoted

_MOST_ROWS = 2000
_SHAPES = "Give a grid with 1, 2, 3… along the top and A, B, C… down the side, or a table with a column of wells."


def read_plate_map(data: bytes | str, filename: str = "") -> pd.DataFrame:
    """A row for each labelled well, and a column of text for each grid, or for each column of a list of wells."""
    findings = Findings(Choices())
    grid = grid_of(data, quoted(filename) if filename else "The plate map", findings, _has_wells, of_words=True)
    grid = grid[:_MOST_ROWS]
    labels = _from_grids(_plates(grid)) or _from_list(grid) or _from_bare_grid(grid)
    if not any(labels.values()):
        raise DataError(f"No plate map was found. {_SHAPES}")
    return _frame(labels, findings)


def map_drawn_in(plate: Block) -> pd.DataFrame:
    return _frame(_from_grids([plate]), Findings(Choices()))


def _has_wells(grid: Grid) -> bool:
    """Whether a sheet may be a map. One that has times holds the measurements."""
    is_listed = sum(any(map(wells.well_name, row[:5])) for row in grid.rows) > 1
    return bool(_plates(grid)) or (is_listed and not has_named_table(grid))


def _frame(labels: dict[str, dict[str, str]], findings: Findings) -> pd.DataFrame:
    columns = {}
    for name, texts in labels.items():
        kept = {well: without_guard(text) for well, text in texts.items() if not is_missing(text)}
        if kept:
            spelt = plain_numbers(findings, one_spelling(list(kept.values()), findings))
            columns[name] = pd.Series(spelt, index=list(kept), dtype=object)
    frame = pd.DataFrame(columns).fillna("")
    return frame.loc[sorted(frame.index, key=lambda well: (well[0], int(well[1:])))].rename_axis("well")


def _plates(grid: Grid) -> list[Block]:
    blocks = []
    start = 0
    for index in range(len(grid.rows) - 1):
        if index >= start and drawn_plates.plate_columns(grid.rows[index], grid.rows[index + 1]):
            end = drawn_plates.plate_end(grid, index)
            blocks.append(Block(grid[start:index], grid[index:end], "plate"))
            start = end
    return blocks


def _title(plate: Block, is_alone: bool) -> str:
    """A grid is named in its corner or just above it. The title of a lone grid is more often that of the file."""
    corner = " ".join(first_cell(plate.body.rows[0]).split())
    above = [" ".join(first_cell(row).split()) for row in plate.titles.rows[-1:] if filled(row) == 1]
    for title in (corner, *above):
        is_word = any(map(str.isalpha, title)) and names.key(title) not in ("row", "rows", "well", "wells", "rowcol")
        if is_word and (not is_alone or names.label_role(title) in ("condition", "population")):
            return title[:80]
    return "condition"


def _from_grids(plates: list[Block]) -> dict[str, dict[str, str]]:
    titles = distinct([_title(plate, len(plates) == 1) for plate in plates])
    return {
        title: {well: text for well, text, _ in drawn_plates.plate_cells(plate.body)}
        for title, plate in zip(titles, plates, strict=True)
    }


def _from_list(grid: Grid) -> dict[str, dict[str, str]]:
    """A column of wells, or one of rows and one of columns, and beside it the labels."""
    for index, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        heading = _heading(grid.rows[max(0, index - 2) : index])
        places = _well_places(heading, row)
        has_labels = filled(row) + filled(heading) > len(places)
        if places and has_labels and _well(row, places):
            return _listed(grid[index:], heading, places)
    return {}


def _well_places(heading: list[str], row: Row) -> list[int]:
    """Of the plate's row and column; or else of the well, preferring a column that is called so."""
    keys = [names.key(name).removeprefix("well") for name in heading]
    column_key = next((key for key in ("column", "col") if key in keys), None)
    if "row" in keys and column_key:
        return [keys.index("row"), keys.index(column_key)]
    places = [place for place, cell in enumerate(row) if wells.well_name(cell)]
    called_well = [place for place in places if "well" in cell_at(heading, place).lower()]
    return (called_well or places)[:1]


def _heading(rows: list[Row]) -> list[str]:
    """The last of up to two rows, unless it holds the units of the names in the one before."""
    last = tidy(rows[-1]) if rows else []
    before = tidy(rows[0]) if len(rows) > 1 else []
    if filled(before) > 1 and before[0] and is_missing(last[0]):
        pairs = zip_longest(before, last, fillvalue="")
        return [name if is_missing(unit) else f"{name} ({unit.strip('()[]')})" for name, unit in pairs]
    return last if filled(last) > 1 else []


def _well(row: Row, places: list[int]) -> str | None:
    cells = [cell_at(row, place) for place in places]
    return wells.well_name(cells[0]) if len(cells) == 1 else wells.well_at(*cells)


def _listed(grid: Grid, heading: list[str], places: list[int]) -> dict[str, dict[str, str]]:
    others = [place for place in range(min(100, max(map(len, grid.rows)))) if place not in places]
    others = [place for place in others if names.key(cell_at(heading, place)) not in names.BOOKKEEPING | {"well"}]
    titles = distinct([cell_at(heading, place) or "condition" for place in others])
    found: dict[str, list[str]] = {}
    for row, line in zip(grid.rows, grid.lines, strict=True):
        if (well := _well(row, places)) is None:
            if filled(row) > 1:
                text = quoted(" ".join(cell_at(row, place) for place in places))
                raise DataError(f"Line {line} of the plate map: {text} is not a well. Write wells like B2.")
            continue
        texts = tidy([cell_at(row, place) for place in others])
        if found.setdefault(well, texts) != texts:
            raise DataError(f"Line {line} of the plate map labels the well {well} a second time. Keep one plate.")
    return {title: {well: texts[count] for well, texts in found.items()} for count, title in enumerate(titles)}


def _from_bare_grid(grid: Grid) -> dict[str, dict[str, str]]:
    """Without numbers, only rows that are lettered, or the shape of a whole plate, say which well is which."""
    rows = [tidy(row) for row in grid.rows]
    letters = [row[0].upper() for row in rows]
    plate_shapes = {(vessel.rows, vessel.columns) for vessel in VESSELS.values() if vessel.rows > 1}
    if len(rows) > 1 and "".join(letters) in wells.ROWS and all(letters):
        rows = [row[1:25] for row in rows]
    elif (len(rows), max(map(len, rows))) in plate_shapes:
        letters = list(wells.ROWS)
    else:
        return {}
    labels = {}
    for letter, row in zip(letters, rows, strict=False):
        for number, text in enumerate(row, 1):
            labels[f"{letter}{number}"] = text
    return {"condition": labels}
