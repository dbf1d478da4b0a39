"""Growth curves as series, time and value, and density profiles, which have a position as well."""

import numpy as np
import pandas as pd

from cellweb.measurements.columns import curve_columns
from cellweb.measurements.columns.of_cells import lists_cells
from cellweb.measurements.columns.quantities import QUANTITIES
from cellweb.measurements.columns.roles import LABELS
from cellweb.measurements.curves.points import combined, without_gaps
from cellweb.measurements.curves.profiles import read_coordinate, settle_coordinate, strip_area
from cellweb.measurements.curves.series import label_series, note_populations
from cellweb.measurements.curves.time_axis import header_times, read_times
from cellweb.measurements.curves.values import read_values
from cellweb.measurements.notation import names
from cellweb.measurements.reading import SECONDS, Findings, Reading
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import counted
from cellweb.model.values import quoted


def read_curves(table: Table, by_position: bool = False) -> Reading:
    findings = table.findings
    if table.times_across:
        findings.note("The times run along the header, so each row was read as a series or a part of one.")
        table = table.without_rows_named(names.is_instrument_note)
    columns = curve_columns(table)
    coordinate = settle_coordinate(columns) if by_position else None
    values = columns.having("measurement")
    time = columns.having("time")
    findings.settled.update(series=tuple(columns.having(*LABELS)), time=next(iter(time), None))

    counts_rows = not values and lists_cells(table)
    if counts_rows:
        findings.note(f"Each row is one cell, so the rows of each {quoted(time[0])} were counted.")
        findings.settled.update(quantity="count", combine="sum")
        decimal = table.settle_decimal(time, thousands_unlikely=True)
        value_unit = ""
        measured = np.ones((1, len(table.lines)))
    else:
        axes = [*time, coordinate] if coordinate else time
        decimal, value_unit, measured = read_values(table, values, axes)
    columns.report(say_unused=not counts_rows)

    if table.times_across:
        moments, unit = header_times(table, values, decimal)
        series, labels, roles = label_series(columns, [], None)
        moments = moments[:, None]
    else:
        moments, unit = read_times(table, time[0], decimal)
        series, labels, roles = label_series(columns, values or ["cells"], moments)
    _settle_time_unit(unit, findings)
    parts = {"series": series, "time": moments, "value": measured, "line": np.array(table.lines)}
    if coordinate:
        parts["position"] = read_coordinate(table, coordinate, decimal)
    points = pd.DataFrame({key: np.broadcast_to(part, measured.shape).ravel() for key, part in parts.items()})
    points = combined(without_gaps(points, findings), columns, counts_rows)
    labels = labels.iloc[points["series"].unique()]
    points["series"] = labels.index[pd.factorize(points["series"])[0]]
    note_populations(labels, roles, findings)
    findings.notes.insert(0, _summary(points, unit, value_unit, findings))
    area = strip_area(table, values, decimal) if coordinate else None
    return findings.reading(points, unit, labels=labels, roles=roles, value_unit=value_unit, strip_area=area)


def _settle_time_unit(unit: str | None, findings: Findings) -> None:
    if unit is None:
        findings.ask("The file gives no known unit of time. Times are kept as written.", "time_unit", SECONDS)
    elif unit != "frames":
        findings.settled["time_unit"] = unit


def _summary(points: pd.DataFrame, unit: str | None, value_unit: str, findings: Findings) -> str:
    what = QUANTITIES[findings.settled["quantity"]].words
    if value_unit:
        what += f" ({value_unit})"
    where = f"{counted(points['position'].nunique(), 'position')} and " if "position" in points else ""
    span = f"{points['time'].min():g} to {points['time'].max():g} {unit or ''}".strip()
    times = counted(points["time"].nunique(), "time")
    return f"Read {points['series'].nunique():,} series of {what} at {where}{times}, {span}."
