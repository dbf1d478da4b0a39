"""A column of times, however they are written, as numbers in one unit."""

import numpy as np

from cellweb.measurements.notation import names, times
from cellweb.measurements.notation.numbers import numbers
from cellweb.measurements.reading import DataError
from cellweb.measurements.tables import programs
from cellweb.measurements.tables.headers import is_heading_time
from cellweb.measurements.tables.table import Table
from cellweb.model.values import quoted


def read_times(table: Table, name: str, decimal: str) -> tuple[np.ndarray, str | None]:
    """The times, with NaN for gaps, and their unit."""
    findings = table.findings
    cells = table.cells(name)
    excerpt = table.excerpt(name)
    unit = findings.asked.time_unit or names.time_unit(name)
    if excerpt and times.LETTERED.fullmatch(excerpt[0]):
        cells = [_with_unit_last(cell) for cell in cells]
        excerpt = cells[:20]
    if any(map(times.is_clock, excerpt)):
        if date := _date_column(table, beside=name):
            cells = [f"{day} {clock}" if clock else "" for day, clock in zip(table.cells(date), cells, strict=True)]
            excerpt = cells[:20]
            findings.note(f"Joined {quoted(date)} to the times of day in {quoted(name)}.")
        else:
            _refuse_midnight(table, name)
            findings.note(f"Read times like {quoted(excerpt[-1])} as elapsed hours and minutes.")
            unit = findings.asked.time_unit or "hours"

    if any(map(times.is_date, excerpt)):
        unit = findings.asked.time_unit or "hours"
        moments = times.since_first_date(cells, table.lines, unit, findings)
        findings.note(f"Turned the dates into {unit} since the earliest.")
    elif any(map(times.is_time, excerpt)):
        unit = unit or times.written_unit(cells)
        known = {cell: times.duration(cell, unit, decimal) for cell in set(cells)}
        moments = np.array([known[cell] for cell in cells])
    else:
        moments = numbers(cells, decimal)
        earliest = np.nanmin(moments, initial=np.inf)
        if _names_dates(name) and unit in (None, "hours") and 30_000 < earliest < 70_000:  # from 1982 to 2091
            findings.note(f"Took {quoted(name)} for a spreadsheet's day numbers, and counted hours from the earliest.")
            moments = np.round((moments - earliest) * 24, 5)
            unit = "hours"
    table.require_readable(name, moments, decimal, "a time")

    if unit is None and findings.export == programs.INCUCYTE:
        unit = "hours"
    if unit is None and names.key(name) in ("frame", "framenumber", "timeindex", "slice"):
        unit = "frames"
    return moments, unit


def _with_unit_last(cell: str) -> str:
    """Turns "D3" into "3D", and "T3" into "3"."""
    return times.LETTERED.sub(lambda match: match[2] + match[1].strip("tT"), cell)


def _names_dates(name: str) -> bool:
    return names.time_rank(name) == 1


def _date_column(table: Table, beside: str) -> str | None:
    """One of dates without times of day."""
    for name in table.names:
        if name != beside and _names_dates(name) and ":" not in "".join(table.excerpt(name)):
            return name
    return None


def header_times(table: Table, values: list[str], decimal: str) -> tuple[np.ndarray, str | None]:
    """The time of each column, where they run along the header, and their unit."""
    timed = list(filter(is_heading_time, table.names))
    if twin := next((name for name in table.names if _is_twin(name, timed)), None):
        raise DataError(f"The header has the time {quoted(twin[:-4])} twice. Give each replicate a row of its own.")
    unit: str | None = table.findings.asked.time_unit
    if any(map(times.is_time, values)):
        unit = unit or times.written_unit(values)
    elif names.time_rank(table.names[0]):
        unit = unit or names.time_unit(table.names[0])
    moments = np.array([times.duration(name, unit or "hours", decimal) for name in values])
    if not np.isfinite(moments).all():
        name = values[int(np.isfinite(moments).argmin())]
        raise DataError(f"The header's {quoted(name)} is not a time. Correct it, or leave it out.", "values", timed)
    return moments, unit


def _is_twin(name: str, timed: list[str]) -> bool:
    return name.endswith(" (2)") and name[:-4] in timed


def _refuse_midnight(table: Table, name: str) -> None:
    """Times of day that run past midnight would otherwise be sorted into the wrong order."""
    known = {cell: times.duration(cell, "hours", "point") for cell in set(table.cells(name))}
    hours = np.array([known[cell] for cell in table.cells(name)])
    wraps = hours < hours[0]
    if wraps.any() and not (hours >= 24).any():
        raise table.fault(name, wraps, "is earlier than the first time. Add a column of dates, or give elapsed hours.")
