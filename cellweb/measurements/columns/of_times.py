"""Finds the column of times."""

import numpy as np
import pandas as pd

from cellweb.measurements.columns.quantities import quantity_named
from cellweb.measurements.columns.roles import is_row_number
from cellweb.measurements.notation import names
from cellweb.measurements.notation.times import LETTERED, duration
from cellweb.measurements.reading import DataError
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted


def time_column(table: Table) -> str:
    if table.findings.asked.time:
        return table.find(table.findings.asked.time, "time")
    usable = [name for name in table.names if names.time_rank(name) and table.is_numeric(name, or_times=True)]
    if usable:
        time = max(usable, key=lambda name: (len(set(table.cells(name))) > 1, names.time_rank(name)))
        for twin in (name for name in usable if names.key(name) == names.key(time) and name != time):
            alike = names.time_unit(twin) == names.time_unit(time) and table.is_numeric(twin) == table.is_numeric(time)
            if alike and table.cells(twin) != table.cells(time):
                message = f"The columns {quoted(time)} and {quoted(twin)} hold different times."
                raise DataError(f"{message} Choose one, with the values that belong to it.", "time", [time, twin])
        return time
    if named := next((name for name in table.names if names.time_rank(name)), None):
        first = table.excerpt(named)[:1]
        if first and LETTERED.fullmatch(first[0]):
            return named
        problem = f"holds {quoted(first[0])}, which is not a time" if first else "is empty"
        raise DataError(f"The column {quoted(named)} {problem}. Correct it, or choose another.", "time", table.names)
    numeric = [name for name in table.names if table.is_numeric(name, or_times=True) and not is_row_number(table, name)]
    for name in [name for name in numeric if not names.label_role(name)][:1]:
        is_measured = quantity_named(name) or names.mentions(name, names.COUNTS)
        if not is_measured and not names.is_coordinate(name) and names.key(name) not in names.PARTS | names.BOOKKEEPING:
            table.findings.note(f"No column is called time, so {quoted(name)} was taken for it.")
            return name
    raise DataError("No column of times was found. Choose it, or head it “time”.", "time", table.names)


def in_order(times: list[str]) -> np.ndarray:
    """A code for each time, from the earliest. Dates keep the file's order."""
    codes, cells = pd.factorize(np.array(times, dtype=object))
    if len(cells) > 10_000:
        return np.asarray(codes)
    hours = np.array([duration(cell.replace(",", "."), "hours", "point") for cell in cells])
    return np.asarray(np.argsort(np.argsort(hours, kind="stable"))[codes])
