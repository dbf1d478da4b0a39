"""What a set of runs says. Runs that ended early count throughout, with their last state."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.experiments.tables import Table, concatenated, table_of
from cellweb.model.schema import Model, nearest
from cellweb.model.values import quoted

BAND = (0.05, 0.95)  # the band holds the middle 90% of runs
_Z = 1.959964  # the 97.5% point of the standard normal distribution


def column_index(model: Model, column: str) -> int:
    """Its place in a row, which has no time."""
    if column not in (columns := model.columns[1:]):
        raise ValueError(f"There is no column called {quoted(column)}. {nearest(column, columns)}")
    return columns.index(column)


def rows_table(model: Model, times: NDArray[Any], rows: NDArray[Any]) -> Table:
    return {"time": times} | dict(zip(model.columns[1:], rows.T, strict=True))


def has_ended(endings: NDArray[Any]) -> NDArray[np.bool_]:
    """A run that met a time limit was only left off there: when it would have ended is not known."""
    return ~np.isin(endings["reason"], [b"", b"time_limit"])


def count_reasons(endings: NDArray[Any], until: float) -> dict[str, int]:
    """How many runs ended early, by reason. A time limit that is `until` itself cut nothing short."""
    early = has_ended(endings) | (endings["end_time"] < until)
    names, counts = np.unique(endings["reason"][early], return_counts=True)
    return {name.decode(): int(count) for name, count in zip(names, counts, strict=True) if name}


def ending_columns(endings: NDArray[Any]) -> Table:
    return {"reason": endings["reason"].astype(str), "end_time": endings["end_time"].copy()}


def wilson_interval(successes: int, tries: int) -> tuple[float, float]:
    """Wilson's score interval at 95%: limits of a chance that stay sensible at none and all."""
    if not tries:
        return 0.0, 1.0
    centre = successes + _Z**2 / 2
    reach = _Z * math.sqrt(successes * (tries - successes) / tries + _Z**2 / 4)
    return max(0.0, (centre - reach) / (tries + _Z**2)), min(1.0, (centre + reach) / (tries + _Z**2))


def mean_and_sd(values: NDArray[Any], groups: NDArray[np.intp], count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Of each of `count` groups, where `groups` numbers that of each value. NaN where a group has too few."""
    sizes = np.bincount(groups, minlength=count)
    with np.errstate(invalid="ignore"):  # 0 ÷ 0
        means = np.bincount(groups, values, count) / sizes
        squares = np.bincount(groups, (values - means[groups]) ** 2, count)
        return means, np.sqrt(squares / np.maximum(sizes - 1, 0))


@dataclass(frozen=True)
class Spread:
    """At each sample time. NaN where there are too few runs."""

    mean: NDArray[np.float64]
    sd: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


@dataclass(frozen=True)
class Extinction:
    """A run is extinct if it ends with no cells. `times` are those of the extinct runs' last deaths, ascending."""

    runs: int
    times: NDArray[np.float64]

    @property
    def chance(self) -> float:
        return len(self.times) / self.runs if self.runs else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        return wilson_interval(len(self.times), self.runs)

    @property
    def mean_time(self) -> float:
        """Among the extinct runs."""
        return float(self.times.mean()) if len(self.times) else math.nan


@dataclass(frozen=True)
class RunSet:
    """The runs of one model that had finished when it was taken. `runs` are their numbers, and index `rows`."""

    model: Model
    times: NDArray[np.float64]
    runs: NDArray[np.intp]
    rows: NDArray[np.int64]
    endings: NDArray[Any]

    def values(self, column: str) -> NDArray[np.int64]:
        """[run, time]"""
        return self.rows[self.runs, :, column_index(self.model, column)]

    def finals(self, column: str) -> NDArray[np.int64]:
        return self.rows[self.runs, -1, column_index(self.model, column)]

    def spread(self, column: str) -> Spread:
        values = self.values(column).astype(float)
        unknown = np.full(len(self.times), np.nan)
        if not len(values):
            return Spread(unknown, unknown, unknown, unknown)
        low, high = np.quantile(values, BAND, axis=0)
        sd = values.std(axis=0, ddof=1) if len(values) > 1 else unknown
        return Spread(values.mean(axis=0), sd, low, high)

    def extinction(self) -> Extinction:
        times = self.endings["extinction_time"]
        return Extinction(len(times), np.sort(times[~np.isnan(times)]))

    def reasons(self) -> dict[str, int]:
        """How many runs ended early, by reason."""
        return count_reasons(self.endings, float(self.times[-1]))

    def end_times(self) -> NDArray[np.float64]:
        """Of the runs that ended, ascending."""
        return np.sort(self.endings["end_time"][has_ended(self.endings)])

    def median_end_time(self) -> float:
        """Over all the runs. It is infinite unless more than half have ended, since the rest may take any time."""
        return float(np.median(np.where(has_ended(self.endings), self.endings["end_time"], np.inf)))

    def ends(self) -> Table:
        """A row for each run: why and when it ended."""
        return {"run": self.runs} | ending_columns(self.endings)

    def flat_rows(self) -> NDArray[np.int64]:
        """A copy of the rows, one run after another."""
        width = len(self.model.columns) - 1
        return self.rows[self.runs, :, :width].reshape(-1, width)

    def table(self) -> Table:
        """A row for each run and time."""
        runs = np.repeat(self.runs, len(self.times))
        times = np.tile(self.times, len(self.runs))
        return {"run": runs} | rows_table(self.model, times, self.flat_rows())

    def summary(self) -> Table:
        """What the curves and bands show: a row for each quantity and time."""
        parts = [
            table_of({"quantity": column, "time": self.times, "runs": len(self.runs), **vars(self.spread(column))})
            for column in self.model.columns[1:]
        ]
        return concatenated(parts)

    def outcomes(self) -> Table:
        """A row for each run: how it ended, and its final values."""
        finals = {column: self.finals(column) for column in self.model.columns[1:]}
        return self.ends() | {"extinction_time": self.endings["extinction_time"]} | finals
