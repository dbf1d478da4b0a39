"""Marker files of ImageJ's Cell Counter."""

import re
from xml.etree.ElementTree import Element

from cellweb.measurements.reading import DataError
from cellweb.measurements.tables.grid import Grid, Row


def marker_grid(root: Element, text: str) -> Grid:
    rows: list[Row] = [("x (pixels)", "y (pixels)", "z (slice)", "type")]
    for group in root.iterfind("Marker_Data/Marker_Type"):
        name = (group.findtext("Name") or "").strip() or f"Type {(group.findtext('Type') or '').strip()}"
        for marker in group.iterfind("Marker"):
            rows.append((*(marker.findtext(f"Marker{axis}") or "" for axis in "XYZ"), name))
    if len(rows) == 1:
        raise DataError("This Cell Counter file has no markers. Mark the cells and save it again.")
    starts = [number for number, line in enumerate(text.split("\n"), 1) for _ in re.findall("<Marker[ />]", line)]
    return Grid(rows, [1, *starts] if len(starts) == len(rows) - 1 else list(range(1, len(rows) + 1)))
