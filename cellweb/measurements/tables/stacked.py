"""Splits a sheet into the tables that are stacked in it, and picks one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import is_missing, is_number, number
from cellweb.measurements.notation.times import is_time
from cellweb.measurements.reading import EVERY, DataError, Findings
from cellweb.measurements.tables import drawn_plates
from cellweb.measurements.tables.grid import Grid, Row, cell_at, filled, first_cell, is_value, tidy, values_in
from cellweb.measurements.tables.headers import heads_matrix, names_columns, times_across, with_times_spelt_out
from cellweb.measurements.tables.layout import SEARCHED_ROWS, distinct, find_table
from cellweb.measurements.tables.own_exports import is_own_header
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import first_few
from cellweb.model.values import quoted

_MOST_TRIED = 5000  # rows that might be a header; past these, one is reported as a cell that is no number
_MOST_RESTARTS = 50
_HEADER_ROWS = 10  # among which times such as D0 are looked for
_UNLIKE = 4  # times larger: such a block is another measurement, and no replicate


@dataclass
class Block:
    """A table with its titles. `kind` is "named" for times or positions, "plate" for a grid of wells, or "other"."""

    titles: Grid
    body: Grid
    kind: str
    name: str = ""

    @property
    def grid(self) -> Grid:
        return self.titles[-SEARCHED_ROWS // 2 :] + self.body if self.titles.rows else self.body


def chosen_table(grid: Grid, findings: Findings) -> tuple[Table, list[Block]]:
    """The table that was asked for, or else the first, and the plates that are drawn beside it."""
    if not findings.asked.time:
        grid.rows[:_HEADER_ROWS] = map(with_times_spelt_out, grid.rows[:_HEADER_ROWS])
    blocks = blocks_of(grid)
    plates = [block for block in blocks if block.kind == "plate"]
    tables = [part for block in blocks if block.kind != "plate" for part in _split_at_restarts(block)]
    if not tables:
        return find_table(_from_plates(plates, grid, findings), findings), []
    _name(tables)
    offered = findings.outline.tables = [block.name for block in tables] if len(tables) > 1 else []
    asked = findings.asked.table
    if asked == EVERY and EVERY not in offered and offered:
        return _together(tables, findings), plates
    block = _pick(tables, findings)
    if offered:
        findings.settled["table"] = block.name
        if not asked:
            others = first_few([name for name in offered if name != block.name], quote=True)
            text = f"There are {len(offered):,} stacked tables. Read {quoted(block.name)}, and not {others}."
            findings.ask(text, "table", [*offered, EVERY])
    for plate in plates:
        findings.note(f"Lines {plate.body.lines[0]} to {plate.body.lines[-1]} show a plate, and are no curves.")
    return find_table(grid if len(blocks) == len(tables) == 1 else block.grid, findings), plates


def _pick(tables: list[Block], findings: Findings) -> Block:
    asked, line = findings.asked.table, findings.asked.header_row
    if not asked or (asked == EVERY and len(tables) == 1):
        holding = [block for block in tables if line and line in block.titles.lines + block.body.lines]
        return (holding or [block for block in tables if block.kind == "named"] or tables)[0]
    by_name = [block for block in tables if asked.strip().casefold() == block.name.casefold()]
    if found := by_name or [block for place, block in enumerate(tables, 1) if asked.strip() == str(place)]:
        return found[0]
    raise DataError(f"There is no table {quoted(asked)}. Choose one of the file's.", "table", findings.outline.tables)


def _together(blocks: list[Block], findings: Findings) -> Table:
    """Tables with the same columns as one, with a first column that says which each row is from."""
    findings.asked = findings.asked.model_copy(update={"header_row": None})
    tables = [find_table(block.grid, findings) for block in blocks]
    for block, table in zip(blocks, tables, strict=True):
        if table.names != tables[0].names:
            message = f"{quoted(block.name)} has other columns than {quoted(blocks[0].name)}. Choose one table."
            raise DataError(message, "table", findings.outline.tables)
    findings.settled["header_row"] = None
    table = Table.stacked(dict(zip((block.name for block in blocks), tables, strict=True)))
    findings.outline.columns = table.names
    return table


def has_named_table(grid: Grid) -> bool:
    return any(kind == "named" for _, kind in _heads(grid))


def blocks_of(grid: Grid) -> list[Block]:
    if is_own_header(grid.rows[0]):
        return [Block(grid[:0], grid, "named")]
    spans = _spans(grid)
    if not spans:
        return [Block(grid[:0], grid, "other")]
    blocks = [Block(grid[span.start : span.head], grid[span.head : span.end], span.kind) for span in spans]
    # A table without a header has not been found yet, and may lie above or below the others.
    above, below = blocks[0].titles, grid[spans[-1].end :]
    if blocks[0].kind != "named" and sum(values_in(row) > 1 for row in above.rows[-3:]) == 3:
        blocks[:1] = [Block(grid[:0], above, "other"), Block(grid[:0], blocks[0].body, blocks[0].kind)]
    if sum(values_in(row) > 1 for row in below.rows[:12]) > 2:
        blocks.append(Block(grid[:0], below, "other"))
    return blocks


@dataclass
class _Span:
    """The rows at which a table's titles start, at which its header stands, and before which it ends."""

    start: int
    head: int
    end: int
    kind: str


def _spans(grid: Grid) -> list[_Span]:
    heads = list(_heads(grid))
    # Above the first table that names its columns, rows of words are titles.
    first = next((index for index, kind in heads if kind == "named"), -1)
    heads = [(index, kind) for index, kind in heads if kind != "other" or index > first]
    spans: list[_Span] = []
    for (head, kind), (following, _) in pairwise([*heads, (len(grid.rows), "")]):
        start = spans[-1].end if spans else 0
        end = drawn_plates.plate_end(grid, head) if kind == "plate" else _end(grid, head, following)
        # A short one is a title, a summary, or the top of a deep header.
        top, width = grid.rows[head + 1 : min(end, head + 12)], len(grid.rows[head])
        is_short = kind != "plate" and sum(values_in(row) > 1 and filled(row) <= width + 1 for row in top) < 2
        if head < start:
            continue
        if spans and start == head and _continues(grid, spans[-1].head, head):
            spans[-1].end = end
        elif not is_short or (following == len(grid.rows) and (kind == "named" or not spans)):
            spans.append(_Span(start, head, end, kind))
    if spans and spans[-1].kind != "plate":
        spans[-1].end = len(grid.rows)
    return spans


def _heads(grid: Grid) -> Iterator[tuple[int, str]]:
    """Each row that heads a table, and the table's kind."""
    rows, before = grid.rows, None
    for index in islice(_may_head(grid), _MOST_TRIED):
        row, below = tidy(rows[index]), rows[index + 1]
        apart = grid.follows_gap(index) or filled(rows[index - 1]) == 1 or not values_in(rows[index - 1])
        expected = before is None or apart or first_cell(row).casefold() == first_cell(before).casefold()
        if drawn_plates.plate_columns(row, below) and not names.time_rank(first_cell(row)):
            yield index, "plate"
        elif ((expected or not values_in(row)) and names_columns(rows, index)) or (
            expected and (before in (None, row) or not is_number(first_cell(row))) and times_across(row, below)
        ):
            yield index, "named"
            before = row
        elif apart and filled(row) > 1 and not values_in(row) and values_in(below) and filled(below) > 1:
            is_gap = sum(map(is_missing, row)) > len(row) - filled(row)
            if not is_gap and 2 * filled(row) > filled(below) and (before is None or grid.follows_gap(index)):
                yield index, "other"


def _may_head(grid: Grid) -> Iterator[int]:
    """A quick look at every row, which passes over those that plainly go on from the one before."""
    was_number, heading = False, None
    for index, row in enumerate(grid.rows[:-1]):
        is_numeric = row[0][:1].isdigit()
        if not is_numeric and (
            index < SEARCHED_ROWS
            or was_number
            or row == heading
            or not any(cell[:1].isdigit() for cell in row)
            or grid.follows_gap(index)
            or filled(grid.rows[index - 1][:3]) < 2
        ):
            heading = heading or row
            yield index
        was_number = is_numeric


def _end(grid: Grid, head: int, following: int) -> int:
    """The index after a table's last row, where the titles of the next begin."""
    model = next((row for row in grid.rows[head + 1 : min(following, head + 8)] if values_in(row)), None)
    if model is None or following == len(grid.rows):
        return following
    place = next(place for place, cell in enumerate(model) if is_value(cell))
    is_labelled = any(map(str.strip, model[:place]))

    def may_be_data(row: Row) -> bool:
        lead = first_cell(row)
        if filled(row) < 2 or lead.endswith(":") or names.is_instrument_note(lead):
            return False
        return values_in(row) > 0 if is_labelled else is_value(cell_at(row, place))

    def is_data(row: Row) -> bool:
        under = [cell_at(row, place) for place, cell in enumerate(model[:60]) if is_value(cell)]
        is_whole = 2 * filled(row) > filled(model) and all(is_value(cell) or is_missing(cell) for cell in under)
        return may_be_data(row) and (is_whole or not is_labelled)

    end = next((index + 1 for index in range(following - 1, head, -1) if is_data(grid.rows[index])), head + 1)
    while end < following and not grid.follows_gap(end) and may_be_data(grid.rows[end]):  # A slip is still reported.
        end += 1
    return end


def _continues(grid: Grid, head: int, again: int) -> bool:
    """Whether a header comes again within one table, as where files were joined: other times or labels follow it."""
    heading = tidy(grid.rows[head])
    if heading != tidy(grid.rows[again]):
        return False
    first, later = grid.rows[head + 1], grid.rows[again + 1]
    keys = [
        place
        for place, name in enumerate(heading)
        if names.time_rank(name) or names.label_role(name) or names.key(name) in names.IMAGES
        if not is_value(name)
    ]
    keys += [place for place, cell in enumerate(first) if not is_value(cell) and not is_missing(cell)]
    return any(cell_at(first, place) != cell_at(later, place) for place in keys or [0])


def _split_at_restarts(block: Block) -> list[Block]:
    """Where the first column starts again under one header, and the blocks can't be replicates, each is a table."""
    body = block.body
    is_matrix = heads_matrix(body.rows[:SEARCHED_ROWS])
    first = int(is_matrix)
    while first < min(8, len(body.rows)) and not is_value(body.rows[first][0]):
        first += 1
    if first >= len(body.rows) or not is_value(key := body.rows[first][0]):
        return [block]
    starts = list(islice((i for i in range(first, len(body.rows)) if body.rows[i][0] == key), _MOST_RESTARTS + 1))
    if not 1 < len(starts) <= _MOST_RESTARTS:
        return [block]
    tops = [start - (start > 0 and _is_title(body.rows[start - 1])) for start in starts]
    runs = [body[start:end] for start, end in zip(starts, [*tops[1:], len(body.rows)], strict=True)]
    excerpts = [_numbers(run.rows[:SEARCHED_ROWS]) for run in runs]
    if any(len(excerpt) < 2 or excerpt.shape[1] != excerpts[0].shape[1] for excerpt in excerpts):
        return [block]
    if not all((np.diff(s[:, 0]) > 0).all() or (np.diff(s[:, 0]) < 0).all() for s in excerpts):
        return [block]
    titled = all(top < start for top, start in zip(tops[1:], starts[1:], strict=True))
    if not titled and (_has_labels(runs) or not (is_matrix or _are_unlike(excerpts, body.rows[0]))):
        return [block]
    heading = body[: tops[0]]
    return [
        Block(block.titles + body[top:start], heading + run, block.kind, "" if titled else f"block {count}")
        for count, (top, start, run) in enumerate(zip(tops, starts, runs, strict=True), 1)
    ]


def _is_title(row: Row) -> bool:
    return filled(row) == 1 and not values_in(row)


def _numbers(rows: list[Row]) -> np.ndarray:
    """Roughly, to compare blocks by. What is no number is NaN."""
    rows = [row for row in rows if is_number(row[0])]
    width = min(60, max(map(len, rows), default=0))
    found = np.array(
        [[number(cell_at(row, place).replace(",", "."), "point") for place in range(width)] for row in rows]
    )
    return np.where(np.abs(found) < 1e100, found, np.nan)


def _has_labels(runs: list[Grid]) -> bool:
    """Whether some column holds one label for each block, which then tells them apart."""
    for place in range(1, min(60, len(runs[0].rows[0]))):
        labels = [{cell_at(row, place) for row in run.rows[:SEARCHED_ROWS] if values_in(row)} - {""} for run in runs]
        if all(len(found) == 1 for found in labels) and len(set.union(*labels)) > 1:
            return True
    return False


def _are_unlike(excerpts: list[np.ndarray], heading: Row) -> bool:
    if names.axes(tidy(heading)):
        return False
    sizes = [np.nansum(np.abs(excerpt[:, 1:])) / len(excerpt) for excerpt in excerpts]
    return bool(max(sizes) > _UNLIKE * min(sizes)) or names.is_coordinate(heading[0])


def _name(blocks: list[Block]) -> None:
    """Each is named by the nearest of its titles that not all of them have."""
    titles = [[" ".join(" ".join(row).split())[:80] for row in block.titles.rows[-30:]] for block in blocks]
    shared = set.intersection(*map(set, titles))
    found = []
    for count, (block, own) in enumerate(zip(blocks, titles, strict=True), 1):
        rows = [(title, row) for title, row in zip(own, block.titles.rows[-30:], strict=True) if title not in shared]
        alone = [title for title, row in rows if filled(row) < 3]
        measures = [title for start in ("mode", "metric|label|read") for title in alone if re.match(start, title, re.I)]
        single = [title for title, row in rows[-2:] if filled(row) == 1 and ": " not in title]
        found.append(block.name or (single or measures or alone or [f"table {count}"])[-1])
    for block, name in zip(blocks, distinct(found), strict=True):
        block.name = name


def _from_plates(plates: list[Block], grid: Grid, findings: Findings) -> Grid:
    """A plate for each time, under a title such as "24 h", as one long table."""
    times = [_time_in([*plate.titles.rows[-3:], plate.body.rows[0][:1]]) for plate in plates]
    if len(plates) > 1 and all(times):
        findings.note(f"Read {len(plates):,} plates, each at the time in its title.")
        findings.asked = findings.asked.model_copy(update={"header_row": None})
        cells = [
            ((time, well, text), line)
            for time, plate in zip(times, plates, strict=True)
            for well, text, line in drawn_plates.plate_cells(plate.body)
        ]
        body = Grid([row for row, _ in cells], [line for _, line in cells])
        return plates[0].titles + Grid([("time", "well", "value")], plates[0].body.lines[:1]) + body
    if findings.asked.header_row or (len(plates) == 1 and filled(plates[0].body.rows[0]) < 12):
        return grid  # Series A, B and C, on days 1, 2 and 3.
    raise DataError(
        "The file shows a plate, and no times. Put a title such as “24 h” above the plate of each time. "
        "If this is a plate map, load the measurements first."
    )


def _time_in(rows: list[Row]) -> str:
    for row in reversed(rows):
        text = re.sub(r"^(time( ?point)?|elapsed)\W*", "", " ".join(" ".join(row).split()), flags=re.IGNORECASE)
        if found := next((cell for cell in (text, *tidy(row)) if is_time(cell)), None):
            return found
    return ""
