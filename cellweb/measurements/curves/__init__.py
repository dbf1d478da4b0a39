"""Growth curves as series, time and value, and density profiles, which have a position as well."""

import math

import numpy as np
import pandas as pd

from cellweb.measurements.columns import curve_columns
from cellweb.measurements.columns.of_cells import lists_cells
from cellweb.measurements.columns.quantities import QUANTITIES, quantity_named, settle_quantity
from cellweb.measurements.columns.roles import LABELS, Columns
from cellweb.measurements.curves.profiles import read_coordinate, settle_coordinate, strip_area
from cellweb.measurements.curves.series import label_series, note_populations
from cellweb.measurements.curves.time_axis import header_times, read_times
from cellweb.measurements.notation import names
from cellweb.measurements.notation.numbers import has_spread, is_error
from cellweb.measurements.reading import SECONDS, DataError, Findings, Reading
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import counted, first_few, on_lines
from cellweb.model.values import quoted

_LARGEST_LOGARITHM = 40
_NOISE = 0.25  # of the highest value: the deepest that subtracting a blank is believed to reach below zero


def read_curves(table: Table, by_position: bool = False) -> Reading:
    findings = table.findings
    if table.times_across:
        findings.note("The times run along the header, so each row was read as a series or a part of one.")
        table = table.without_rows_named(names.is_instrument_note)
    columns = curve_columns(table)
    coordinate = settle_coordinate(columns) if by_position else None
    values, time = columns.having("measurement"), columns.having("time")
    findings.settled.update(series=tuple(columns.having(*LABELS)), time=next(iter(time), None))

    counts_rows = not values and lists_cells(table)
    if counts_rows:
        findings.note(f"Each row is one cell, so the rows of each {quoted(time[0])} were counted.")
        findings.settled.update(quantity="count", combine="sum")
        decimal, value_unit = table.settle_decimal(time, thousands_unlikely=True), ""
        measured = np.ones((1, len(table.lines)))
    else:
        decimal, value_unit, measured = _read_values(table, values, [*time, *filter(None, [coordinate])])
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
    points = _combine(_drop_gaps(points, findings), columns, counts_rows)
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


def _read_values(table: Table, values: list[str], others: list[str]) -> tuple[str, str, np.ndarray]:
    """The decimal mark, the values' unit, and the values as [column, row], checked against what they measure."""
    findings = table.findings
    quantity, unit = settle_quantity(table, values)
    findings.settled["values"] = tuple(values)
    is_small = quantity in ("confluence", "optical-density", "cell-index")
    decimal = table.settle_decimal([*others, *values], thousands_unlikely=is_small)
    measured = np.array([table.numbers(name, decimal) for name in values])
    if any(has_spread("".join(table.excerpt(name))) for name in values):
        findings.note("Read the means, and not the spreads after “±”.")
    _undo_logarithms(table, values, measured)
    lowest = 0 if quantity == "count" else -_NOISE * np.nanmax(measured, initial=0)
    for name, column in zip(values, measured, strict=True):
        if (column < lowest).any():
            if quantity == "count" and not quantity_named(name):
                problem = "is below zero, which no count can be. Correct or empty it, or choose what was measured."
                raise table.fault(name, column < 0, problem, "quantity", list(QUANTITIES))
            far = "" if lowest == 0 else "far "
            words = quantity.replace("-", " ")
            raise table.fault(
                name, column < lowest, f"is {far}below zero, which no {words} can be. Correct or empty it."
            )
        if quantity == "confluence" and (column > 100).any():
            problem = "is above 100% confluence. Correct it, or read the values as counts."
            raise table.fault(name, column > 100, problem, "quantity", ["count"])
        if quantity == "count" and (factor := names.multiplier(name)) > 1:
            findings.note(f"Multiplied {quoted(name)} by {factor:,}, as its name says.")
            column[:] = np.round(column * float(factor), 6)
    if (below := measured < 0).any():
        where = on_lines(table.lines_where(below.sum(axis=0) > 0))
        findings.note(f"Set {counted(int(below.sum()), 'value')} just below zero to zero, as noise, on {where}.")
        measured[below] = 0
    if quantity == "confluence" and not (measured > 1).any():
        findings.note("No confluence is above 1%. If the values are fractions, multiply them by 100 in the file.")
    gaps = {table.cells(values[column])[row] for column, row in np.argwhere(np.isnan(measured))[:10_000]}
    if errors := sorted(filter(is_error, gaps)):
        findings.note(f"Took the error {first_few(errors, quote=True)} for an empty value.")
    return decimal, unit, measured


def _undo_logarithms(table: Table, values: list[str], measured: np.ndarray) -> None:
    """A column's name may say that it holds them, and so may the table's title or corner."""
    titles = [*table.names[: table.times_across], *table.titles[-1:]]
    title = next((text for text in titles if len(text) < 60 and names.logarithm_base(text)), "")
    for name, column in zip(values, measured, strict=True):
        source = name if names.logarithm_base(name) else title
        if (base := names.logarithm_base(source)) and not (np.abs(column) > _LARGEST_LOGARITHM).any():
            kind = "natural logarithms" if base == math.e else f"logarithms to the base {base:g}"
            doubt = " If they are natural ones, write “ln” in the file." * (base == 10 and "10" not in source)
            table.findings.note(f"Took {quoted(source)} to mean {kind}, and turned them back.{doubt}")
            column[:] = base**column


def _drop_gaps(points: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    unplaced = pd.Series(False, index=points.index)
    for axis in points.columns.intersection(["time", "position"]):
        if (lacking := points[axis].isna() & ~unplaced).any():
            findings.note(f"Skipped {on_lines(sorted(set(points['line'][lacking])))}: no {axis} is given.")
        unplaced |= lacking
    if (empty := points["value"].isna() & ~unplaced).any():
        where = on_lines(sorted(set(points["line"][empty])))
        findings.note(f"Skipped {counted(int(empty.sum()), 'empty value')}, on {where}.")
    if (unplaced | empty).all():
        raise DataError("No row has both a time and a value. Choose other columns.", "values", findings.outline.columns)
    return points[~(unplaced | empty)]


def _combine(points: pd.DataFrame, columns: Columns, counts_rows: bool) -> pd.DataFrame:
    """One value for each series, time and position: series in the file's order, the others ascending."""
    findings = columns.table.findings
    keys = [key for key in ("series", "time", "position") if key in points]
    groups = points.groupby(keys)["value"]
    sizes = groups.size()
    how = "sum" if counts_rows else findings.asked.combine or "mean"
    if sizes.max() > 1 and not counts_rows:
        parts = [name for name in columns.having("coordinate", "part") if name != findings.settled.get("coordinate")]
        part = next(iter(columns.having("coordinate") + parts)) if parts and "position" not in keys else None
        even = sizes.min() == sizes.max()
        rows = f"{sizes.max():,}" if even else f"{sizes.min():,} to {sizes.max():,}"
        rows = f"the {rows} rows of each time{' and position' * ('position' in keys)}"
        if findings.asked.combine:
            findings.note(f"{'Summed' if how == 'sum' else 'Averaged'} {rows}.")
        elif part:
            how = "sum" if findings.settled["quantity"] == "count" else "mean"
            done, other = ("Summed", "For replicates, choose mean.") if how == "sum" else ("Averaged", "")
            findings.note(f"{done} {rows}, as parts of one dish (they differ in {quoted(part)}). {other}".strip())
        else:
            findings.note(f"Averaged {rows}, as replicates. If they are parts of one dish, choose sum.")
        findings.settled["combine"] = how
        if how == "sum" and (sizes.groupby(level=0).nunique() > 1).any():
            findings.note("Some times have fewer rows than others, so their sums are too low. Fill the gaps.")
    if findings.outline.coordinate and "position" not in keys:
        findings.note(
            f"To keep each value's place along {quoted(findings.outline.coordinate)}, read the file as profiles."
        )
    return groups.agg(how).reset_index()


def _summary(points: pd.DataFrame, unit: str | None, value_unit: str, findings: Findings) -> str:
    what = QUANTITIES[findings.settled["quantity"]].words + f" ({value_unit})" * bool(value_unit)
    where = f"{counted(points['position'].nunique(), 'position')} and " if "position" in points else ""
    span = f"{points['time'].min():g} to {points['time'].max():g} {unit or ''}".strip()
    times = counted(points["time"].nunique(), "time")
    return f"Read {points['series'].nunique():,} series of {what} at {where}{times}, {span}."
