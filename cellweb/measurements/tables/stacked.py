"""Picks one of the tables that are stacked in a sheet, or joins them all."""

import re

from cellweb.measurements.reading import EVERY, DataError, Findings
from cellweb.measurements.tables import timed_plates
from cellweb.measurements.tables.blocks import Block, blocks_of
from cellweb.measurements.tables.grid import Grid, Row, as_line, filled
from cellweb.measurements.tables.headers import with_times_spelt_out
from cellweb.measurements.tables.layout import distinct, find_table
from cellweb.measurements.tables.restarts import split_at_restarts
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import first_few
from cellweb.model.values import quoted

_HEADER_ROWS = 10  # among which times such as D0 are looked for
_TITLE_ROWS = 30  # among which a table's name is looked for
# How instruments begin a title that says what was measured. The more telling comes first.
_MEASURE_TITLES = ("metric|label|read", "mode")


def chosen_table(grid: Grid, findings: Findings) -> tuple[Table, list[Block]]:
    """The table that was asked for, or else the first, and the plates that are drawn beside it."""
    if not findings.asked.time:
        grid.rows[:_HEADER_ROWS] = [with_times_spelt_out(row) for row in grid.rows[:_HEADER_ROWS]]
    blocks = blocks_of(grid)
    plates = [block for block in blocks if block.kind == "plate"]
    tables = [part for block in blocks if block.kind != "plate" for part in split_at_restarts(block)]
    if not tables:
        return find_table(timed_plates.as_one_table(plates, grid, findings), findings), []

    _give_names(tables)
    if len(tables) > 1:
        findings.outline.tables = [block.name for block in tables]
        if findings.asked.table == EVERY and EVERY not in findings.outline.tables:
            return _joined(tables, findings), plates
    chosen = _pick(tables, findings)
    if len(tables) > 1:
        _report_choice(chosen, findings)
    for plate in plates:
        findings.note(f"Lines {plate.body.lines[0]} to {plate.body.lines[-1]} show a plate, and are no curves.")
    is_whole_sheet = len(blocks) == len(tables) == 1
    return find_table(grid if is_whole_sheet else chosen.grid, findings), plates


def _pick(tables: list[Block], findings: Findings) -> Block:
    asked = findings.asked.table
    if not asked or (asked == EVERY and len(tables) == 1):
        return _likeliest(tables, findings.asked.header_row)
    for block in tables:
        if block.name.casefold() == asked.strip().casefold():
            return block
    for number, block in enumerate(tables, 1):
        if str(number) == asked.strip():
            return block
    raise DataError(f"There is no table {quoted(asked)}. Choose one of the file's.", "table", findings.outline.tables)


def _likeliest(tables: list[Block], header_line: int | None) -> Block:
    """The one that holds the chosen header; or else the first that names its times or positions; or the first."""
    if header_line:
        for block in tables:
            if header_line in block.titles.lines or header_line in block.body.lines:
                return block
    return next((block for block in tables if block.kind == "named"), tables[0])


def _report_choice(chosen: Block, findings: Findings) -> None:
    findings.settled["table"] = chosen.name
    if findings.asked.table:
        return
    offered = findings.outline.tables
    others = first_few([name for name in offered if name != chosen.name], quote=True)
    text = f"There are {len(offered):,} stacked tables. Read {quoted(chosen.name)}, and not {others}."
    findings.ask(text, "table", [*offered, EVERY])


def _joined(blocks: list[Block], findings: Findings) -> Table:
    """Tables with the same columns as one, with a last column that says which each row is from."""
    findings.asked = findings.asked.model_copy(update={"header_row": None})
    tables = {block.name: find_table(block.grid, findings) for block in blocks}
    first = blocks[0].name
    for name, table in tables.items():
        if table.names != tables[first].names:
            message = f"{quoted(name)} has other columns than {quoted(first)}. Choose one table."
            raise DataError(message, "table", findings.outline.tables)
    findings.settled["header_row"] = None
    joined = Table.stacked(tables)
    findings.outline.columns = joined.names
    return joined


def _title_text(row: Row) -> str:
    return as_line(row)[:80]


def _give_names(blocks: list[Block]) -> None:
    """Each is named by one of its titles that not all of them have."""
    titles = [block.titles.rows[-_TITLE_ROWS:] for block in blocks]
    shared = set.intersection(*({_title_text(row) for row in rows} for rows in titles))
    found = []
    for number, (block, rows) in enumerate(zip(blocks, titles, strict=True), 1):
        own = [row for row in rows if _title_text(row) not in shared]
        found.append(block.name or _most_telling(own) or f"table {number}")
    for block, name in zip(blocks, distinct(found), strict=True):
        block.name = name


def _most_telling(titles: list[Row]) -> str:
    """A lone cell just above the table, or else a title that names a measure, or else the nearest short one."""
    for row in reversed(titles[-2:]):
        if filled(row) == 1 and ": " not in _title_text(row):
            return _title_text(row)
    short = [_title_text(row) for row in reversed(titles) if filled(row) < 3]
    for beginning in _MEASURE_TITLES:
        for title in short:
            if re.match(beginning, title, re.IGNORECASE):
                return title
    return short[0] if short else ""
