"""Finds the column of times."""

import numpy as np
import pandas as pd

from cellweb.measurements.columns.quantities import names_a_measurement
from cellweb.measurements.columns.roles import is_row_number
from cellweb.measurements.notation import names
from cellweb.measurements.notation.times import LETTERED, rough_hours
from cellweb.measurements.reading import DataError
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted


def time_column(table: Table) -> str:
    if table.findings.asked.time:
        return table.find(table.findings.asked.time, "time")
    named = [name for name in table.names if names.time_rank(name)]
    usable = [name for name in named if table.is_numeric(name, or_times=True)]
    if usable:
        time = max(usable, key=lambda name: (table.varies(name), names.time_rank(name)))
        _refuse_second_clock(table, time, usable)
        return time
    if not named:
        return _unnamed_times(table)
    cells = table.excerpt(named[0])
    if cells and LETTERED.fullmatch(cells[0]):
        return named[0]
    problem = f"holds {quoted(cells[0])}, which is not a time" if cells else "is empty"
    raise DataError(f"The column {quoted(named[0])} {problem}. Correct it, or choose another.", "time", table.names)


def _refuse_second_clock(table: Table, time: str, usable: list[str]) -> None:
    """Tables that stand side by side may each have times of their own."""
    for other in usable:
        if other == time or names.key(other) != names.key(time):
            continue
        is_alike = names.time_unit(other) == names.time_unit(time) and table.is_numeric(other) == table.is_numeric(time)
        if is_alike and table.cells(other) != table.cells(time):
            message = f"The columns {quoted(time)} and {quoted(other)} hold different times."
            raise DataError(f"{message} Choose one, with the values that belong to it.", "time", [time, other])


def _unnamed_times(table: Table) -> str:
    """The first column of numbers that is no label, unless its name says that it is something else."""
    numeric = [name for name in table.names if table.is_numeric(name, or_times=True) and not is_row_number(table, name)]
    first = next((name for name in numeric if not names.label_role(name)), None)
    if (
        first is None
        or names_a_measurement(first)
        or names.is_coordinate(first)
        or names.key(first) in names.PARTS | names.BOOKKEEPING
    ):
        raise DataError("No column of times was found. Choose it, or head it “time”.", "time", table.names)
    table.findings.note(f"No column is called time, so {quoted(first)} was taken for it.")
    return first


def in_order(times: list[str]) -> np.ndarray:
    """A code for each time, from the earliest. Dates keep the file's order."""
    codes, cells = pd.factorize(np.array(times, dtype=object))
    if len(cells) > 10_000:
        return np.asarray(codes)
    hours = np.array([rough_hours(cell) for cell in cells])
    ranks = np.argsort(np.argsort(hours, kind="stable"))
    return np.asarray(ranks[codes])
