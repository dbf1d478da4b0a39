"""Times that are not plain numbers: "24 h", "Day 3", "1d 12h", "36:30" and dates."""

import math
import re
import warnings

import numpy as np
import pandas as pd

from cellweb.measurements.notation.numbers import is_missing, number
from cellweb.measurements.reading import SECONDS, DataError, Findings
from cellweb.model.values import quoted

_SPELLINGS = {
    "seconds": "s sec secs second seconds sekunden",
    "minutes": "m min mins minute minutes minuten minutos",
    "hours": "h hr hrs hour hours stunde stunden heure heures hora horas",
    "days": "d day days tag tage jour jours dia dias día días",
}
TIME_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_UNIT = "|".join(sorted(TIME_UNITS, key=len, reverse=True))
_AMOUNT = r"\d+(?:[.,]\d+)*"
_PART = re.compile(rf"({_AMOUNT})\s?({_UNIT})")
_PARTS = re.compile(rf"(?:t\s?=?\s?)?((?:{_AMOUNT}\s?(?:{_UNIT})\s?){{1,4}})")
# D3 and H12 are wells too, so single letters count only in a column that is known to hold times.
LETTERED = re.compile(r"([dht])\s?(\d+)", re.IGNORECASE)
_UNIT_FIRST = re.compile(rf"(day|hour|tag|jour|dia|día)[ _]?({_AMOUNT})")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SHORT_DATE = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)(?:,? (.*))?")
_LONG_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?(?:[ t].*)?|(?:\d\d?[- ][a-z]{3,9}[- ]|[a-z]{3,9} \d\d?,? )\d{4}\b.*"
)


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell.strip()) is not None


def is_date(cell: str) -> bool:
    text = cell.strip().lower()
    return bool(_SHORT_DATE.fullmatch(text) or _LONG_DATE.fullmatch(text))


def duration_parts(cell: str) -> list[tuple[str, str]]:
    """The amounts and units in "1d 12h" or "Day 3"; empty for anything else."""
    text = " ".join(cell[:100].lower().split())
    if match := _PARTS.fullmatch(text):
        return [(amount, TIME_UNITS[word]) for amount, word in _PART.findall(match[1])]
    if match := _UNIT_FIRST.fullmatch(text):
        return [(match[2], TIME_UNITS[match[1]])]
    return []


def is_time(cell: str) -> bool:
    return is_clock(cell) or is_date(cell) or bool(duration_parts(cell))


def written_unit(cells: list[str]) -> str:
    """The one unit that the cells name, or hours if they name several or none."""
    units = {unit for cell in set(cells) for _, unit in duration_parts(cell)}
    return units.pop() if len(units) == 1 else "hours"


def duration(cell: str, unit: str, decimal: str) -> float:
    """The cell's time in `unit`: NaN for a gap, and infinity for anything that is not a time."""
    if clock := _CLOCK.fullmatch(cell.strip()):
        return (int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)) / SECONDS[unit]
    if parts := duration_parts(cell):
        return sum(number(amount, decimal) * (SECONDS[own] / SECONDS[unit]) for amount, own in parts)
    return number(cell, decimal)


def rough_hours(cell: str) -> float:
    """Before the file's decimal mark and unit are known. It serves to put times in order."""
    return duration(cell.replace(",", "."), "hours", "point")


def since_first_date(cells: list[str], lines: list[int], unit: str, findings: Findings) -> np.ndarray:
    """Dates as times from the earliest, with NaN and infinity as in `duration`."""
    distinct = list(dict.fromkeys(cells))
    order = findings.asked.date_order or _date_order(distinct, cells, lines, findings)
    texts = [_year_first(cell.strip(), order) if is_date(cell) else "" for cell in distinct]
    with warnings.catch_warnings(action="ignore"):
        moments = pd.to_datetime(pd.Series(texts), format="mixed", errors="coerce", utc=True)
    elapsed = ((moments - moments.min()).dt.total_seconds() / SECONDS[unit]).fillna(math.inf)
    known = {cell: math.nan if is_missing(cell) else time for cell, time in zip(distinct, elapsed, strict=True)}
    return np.array([known[cell] for cell in cells])


def _date_order(distinct: list[str], cells: list[str], lines: list[int], findings: Findings) -> str | None:
    dates = [match for cell in distinct if (match := _SHORT_DATE.fullmatch(cell.strip()))]
    if not dates:
        return None
    if any(int(date[1]) > 12 or date[2] == "." for date in dates):
        order = "day-first"
    elif any(int(date[3]) > 12 for date in dates) or len({(date[1], date[3]) for date in dates}) == 1:
        order = "month-first"  # Within one day the order changes no interval.
    else:
        line = next(line for line, cell in zip(lines, cells, strict=True) if cell.strip() == dates[0][0])
        message = f"Line {line}: in dates like {quoted(dates[0][0])} the day or the month may come first. Choose which."
        raise DataError(message, "date_order", ["day-first", "month-first"])
    findings.settled["date_order"] = order
    return order


def _year_first(text: str, order: str | None) -> str:
    if not (date := _SHORT_DATE.fullmatch(text)):
        return text
    day, month = (date[1], date[3]) if order == "day-first" else (date[3], date[1])
    if int(month) > 12:  # Given the chance, pandas would swap the two in silence.
        return ""
    year = date[4] if len(date[4]) == 4 else f"20{date[4]}"
    return f"{year}-{month:0>2}-{day:0>2} {date[5] or ''}".strip()
