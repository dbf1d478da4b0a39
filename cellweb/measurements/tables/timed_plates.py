"""A sheet that draws a plate for each time, under a title such as "24 h"."""

import re

from cellweb.measurements.notation.times import is_time
from cellweb.measurements.reading import DataError, Findings
from cellweb.measurements.tables.blocks import Block
from cellweb.measurements.tables.drawn_plates import plate_cells
from cellweb.measurements.tables.grid import Grid, as_line, filled, tidy

_WORD_FOR_TIME = re.compile(r"^(time( ?point)?|elapsed)\W*", re.IGNORECASE)


def as_one_table(plates: list[Block], sheet: Grid, findings: Findings) -> Grid:
    """With the columns time, well and value. What only looks like a plate is left as it is."""
    times = [_time_of(plate) for plate in plates]
    if len(plates) > 1 and all(times):
        findings.note(f"Read {len(plates):,} plates, each at the time in its title.")
        findings.asked = findings.asked.model_copy(update={"header_row": None})
        table = Grid([("time", "well", "value")], [plates[0].body.lines[0]])
        for time, plate in zip(times, plates, strict=True):
            for well, text, line in plate_cells(plate.body):
                table.rows.append((time, well, text))
                table.lines.append(line)
        return plates[0].titles + table

    is_narrow = len(plates) == 1 and filled(plates[0].body.rows[0]) < 12  # as series A, B and C on days 1, 2 and 3
    if findings.asked.header_row or is_narrow:
        return sheet
    raise DataError(
        "The file shows a plate, and no times. Put a title such as “24 h” above the plate of each time. "
        "If this is a plate map, load the measurements first."
    )


def _time_of(plate: Block) -> str:
    """From its corner, or else from the nearest of its titles."""
    corner = plate.body.rows[0][:1]
    for row in [corner, *reversed(plate.titles.rows[-3:])]:
        whole_line = _WORD_FOR_TIME.sub("", as_line(row))
        for text in [whole_line, *tidy(row)]:
            if is_time(text):
                return text
    return ""
