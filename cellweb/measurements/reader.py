"""From a file's bytes to curves, profiles or positions."""

from itertools import pairwise

from cellweb.measurements.columns.quantities import names_a_measurement
from cellweb.measurements.curves import read_curves
from cellweb.measurements.formats import grid_of
from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import rough_number
from cellweb.measurements.plates.labelling import with_own_layout
from cellweb.measurements.positions import read_positions
from cellweb.measurements.reading import Choices, DataError, Findings, Reading
from cellweb.measurements.tables.blocks import has_named_table
from cellweb.measurements.tables.own_exports import settle_columns
from cellweb.measurements.tables.programs import recognise
from cellweb.measurements.tables.stacked import chosen_table
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted

PREVIEW_ROWS = 20
PREVIEW_COLUMNS = 20


def read(data: bytes | str, filename: str = "", choices: Choices | None = None) -> Reading:
    """Read a file's bytes, or pasted text. The content decides the format; the name is only for messages."""
    findings = Findings(choices or Choices())
    try:
        grid = grid_of(data, quoted(filename) if filename else "The table", findings, has_named_table)
        findings.outline.preview = [
            (line, [cell[:80] for cell in row[:PREVIEW_COLUMNS]])
            for line, row in zip(grid.lines, grid.rows[:PREVIEW_ROWS], strict=False)
        ]
        table, plates = chosen_table(grid, findings)
        findings.export = findings.export or recognise(table)
        settle_columns(table.names, findings)
        kind = findings.asked.kind or _kind(table)
        findings.settled["kind"] = kind
        if kind == "positions":
            return read_positions(table)
        if table.is_matrix:
            _orient(table, kind)
        return with_own_layout(read_curves(table, by_position=kind == "profiles"), plates)
    except DataError as error:
        error.outline = findings.outline
        raise


def _kind(table: Table) -> str:
    asked = table.findings.asked
    if asked.x or asked.y:
        return "positions"
    if asked.coordinate:
        return "profiles"
    if table.is_matrix:
        blocks = len(table.findings.outline.tables)
        what = f"a bare matrix of numbers, in {blocks} stacked blocks" if blocks else "a bare matrix of numbers"
        message = (
            f"This is {what}. Choose profiles if the times run along the top and the positions down the side, or "
            "curves if the times run down the side."
        )
        raise DataError(message, "kind", ["profiles", "curves"])
    if asked.values or table.times_across:
        return "curves"
    if names.axes(table.names):
        return "positions"
    if asked.time or any(names.time_rank(name) or names_a_measurement(name) for name in table.names):
        return "curves"
    numeric = [name for name in table.names if table.is_numeric(name, or_times=True)]
    if len(numeric) < 2:
        raise DataError("The table has fewer than two columns of numbers. It needs times and counts, or x and y.")
    if not table.is_numeric(numeric[0]) or _runs_like_time(table.cells(numeric[0])):
        return "curves"
    message = "The columns' names don't say whether these are growth curves or cell positions. Choose which."
    raise DataError(message, "kind", ["curves", "positions"])


def _orient(table: Table, kind: str) -> None:
    """The side of a bare matrix holds the positions of profiles, or the times of curves."""
    side = "coordinate" if kind == "profiles" else "time"
    table.findings.asked = table.findings.asked.model_copy(update={side: table.names[0]})
    table.times_across = kind == "profiles"


def _runs_like_time(cells: list[str]) -> bool:
    """Rising throughout, or starting again from the same first time for each series."""
    values = [rough_number(cell) for cell in cells[:1000] if cell]
    return all(later >= earlier or later == values[0] for earlier, later in pairwise(values))
