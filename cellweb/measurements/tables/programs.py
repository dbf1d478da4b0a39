"""Recognises the program that wrote a table."""

from cellweb.measurements.notation import names
from cellweb.measurements.tables.table import Table

INCUCYTE = "Incucyte"
CELLPROFILER = "CellProfiler"
TRACKMATE = "TrackMate"
IMAGEJ = "ImageJ results"
CELL_COUNTER = "ImageJ Cell Counter"
PRISM = "GraphPad Prism"
CELLWEB = "cellweb"


def recognise(table: Table) -> str | None:
    keys = {names.key(name) for name in table.names}
    if {"datetime", "elapsed"} <= keys:
        return INCUCYTE
    if {"imagenumber", "objectnumber"} <= keys or {"locationcenterx", "locationcentery"} <= keys:
        return CELLPROFILER
    if any(name.upper().startswith("POSITION_X") for name in table.names):
        return TRACKMATE
    if {"time", "cells", "class0", "events"} <= keys or {"x", "y", "type", "freeneighbours"} <= keys:
        return CELLWEB
    if table.names[0] in table.unnamed and any(set(pair) <= set(table.names) for pair in (("X", "Y"), ("XM", "YM"))):
        return IMAGEJ
    return None
