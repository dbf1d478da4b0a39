"""Marker files of ImageJ's Cell Counter."""

import re

from defusedxml import ElementTree

from cellweb.measurements.reading import DataError, Record
from cellweb.measurements.sources import Grid, Row

CELL_COUNTER = "ImageJ Cell Counter"


def marker_grid(text: str, record: Record) -> Grid:
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        line = error.position[0]
        raise DataError(f"The XML is damaged or cut short at line {line}. Save the markers again.") from None
    except ValueError:
        raise DataError("The XML defines entities, which are not read. Save the markers from Cell Counter.") from None
    if root.tag != "CellCounter_Marker_File":
        raise DataError("This XML file is not from ImageJ's Cell Counter. Export the positions as CSV, and open that.")
    record.export = CELL_COUNTER
    rows: list[Row] = [("x (pixels)", "y (pixels)", "z (slice)", "type")]
    for group in root.iterfind("Marker_Data/Marker_Type"):
        name = (group.findtext("Name") or "").strip() or f"Type {(group.findtext('Type') or '').strip()}"
        for marker in group.iterfind("Marker"):
            rows.append((*(marker.findtext(f"Marker{axis}") or "" for axis in "XYZ"), name))
    if len(rows) == 1:
        raise DataError("This Cell Counter file has no markers. Mark the cells and save it again.")
    starts = [number for number, line in enumerate(text.split("\n"), 1) for _ in re.findall("<Marker[ />]", line)]
    return Grid(rows, [1, *starts] if len(starts) == len(rows) - 1 else list(range(1, len(rows) + 1)))
