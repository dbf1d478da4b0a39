"""Decides what each column of a table is, from its values as well as its name.

A name proposes a role, and the values must bear it out: "Dose" heads a curve unless its numbers come back at other
times, and "Temperature" is a condition if they do. Where the name says nothing, the values decide, and a note says so.
"""

import numpy as np

from cellweb.measurements.columns.of_cells import find_cell_labels, lists_cells
from cellweb.measurements.columns.of_labels import find_labels, label_role
from cellweb.measurements.columns.of_times import in_order, time_column
from cellweb.measurements.columns.of_values import find_measurements
from cellweb.measurements.columns.roles import Columns, is_row_number
from cellweb.measurements.notation import names
from cellweb.measurements.reading import DataError
from cellweb.measurements.tables.headers import is_heading_time
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted


def curve_columns(table: Table) -> Columns:
    """Time runs down one column, or along the header."""
    columns = Columns(table)
    asked = table.findings.asked
    values = list(dict.fromkeys(table.find(name, "values") for name in asked.values or () if name))
    if table.times_across:
        columns.give("measurement", values or filter(is_heading_time, table.names))
        columns.give("note", filter(is_heading_time, columns.undecided))
        moments = np.zeros(len(table.lines), int)
    else:
        time = time_column(table)
        if time in values:
            raise DataError(
                f"{quoted(time)} can't be both the time and a value. Choose another.", "values", table.names
            )
        columns.give("time", [time])
        columns.give("measurement", values)
        moments = in_order(table.cells(time))
    if asked.coordinate:
        columns.give("coordinate", [table.find(asked.coordinate, "coordinate")])
    for name in (table.find(name, "series") for name in asked.series or () if name):
        columns.give(columns.roles.get(name) or label_role(table, name), [name])
    columns.give("note", [name for name in columns.undecided if not table.excerpt(name) or is_row_number(table, name)])
    if not table.times_across:
        columns.give("note", [name for name in columns.undecided if _is_another_time(name)])
    if lists_cells(table) and not values:
        find_cell_labels(columns)
    else:
        find_labels(columns, moments)
        if not columns.having("measurement"):
            find_measurements(columns)
    table.findings.outline.coordinate = next(iter(columns.having("coordinate")), None)
    return columns


def _is_another_time(name: str) -> bool:
    return names.time_rank(name) > 0 and name != "T" and not names.label_role(name)
