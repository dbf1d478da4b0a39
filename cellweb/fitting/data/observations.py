"""The measurements as arrays, on a grid of times that the runs can be compared on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

MOST_CULTURES = 200  # of one condition: with more, the runs would limit the precision, and not the data
MOST_SAMPLES = 200  # of one run
_MOST_TIMES, _FEWEST_TIMES, _MOST_POINTS = 25, 6, 100


def tidy(time: float) -> float:
    """Without the rounding error of a conversion, which could put a measurement on the wrong side of a dose."""
    return float(f"{time:.12g}")


@dataclass(frozen=True)
class Observations:
    """Of one condition. Arrays are [culture, time, target]; `counts` says how many values went into each mean."""

    cultures: list[str]
    means: Array
    counts: Array

    @property
    def firsts(self) -> Array:
        """[culture, target]. One that was not measured then gets the mean of the others, and NaN if none was."""
        is_measured = self.counts[:, 0] > 0
        cultures = is_measured.sum(axis=0)
        overall = self.means[:, 0].sum(axis=0) / np.where(cultures > 0, cultures, np.nan)
        return np.where(is_measured, self.means[:, 0], overall)

    def pooled(self, values: Array) -> Array:
        """[time, target]: the mean over cultures, each weighted by its count. It is 0 where none was measured."""
        return np.asarray((values * self.counts).sum(axis=0) / np.maximum(1, self.counts.sum(axis=0)))


@dataclass(frozen=True)
class Grid:
    """Runs are sampled at `samples`. `averaging`, [time, sample], pools those as the measurements were pooled."""

    samples: Array
    averaging: Array

    @property
    def times(self) -> Array:
        return self.averaging @ self.samples


def gridded(table: pd.DataFrame, targets: int) -> tuple[Grid, dict[str, Observations]]:
    """`table` has the columns condition, culture, target (a number), time and value."""
    times = table["time"].to_numpy(float)
    first = times.min()
    span = np.ptp(times)
    if len(np.unique(times)) > MOST_SAMPLES:
        steps = MOST_SAMPLES - 1
        times = first + np.round((times - first) / span * steps) * span / steps
    samples, sample_of_row, rows_in_sample = np.unique(times, return_inverse=True, return_counts=True)

    most_bins = min(_MOST_TIMES, max(_FEWEST_TIMES, _MOST_POINTS // targets))
    bin_of_sample = np.arange(len(samples))
    if len(samples) > most_bins:
        nearest_bins = np.round((samples - first) / span * (most_bins - 1))
        _, bin_of_sample = np.unique(nearest_bins, return_inverse=True)  # without those that are empty
    bins = int(bin_of_sample[-1]) + 1
    weights = np.where(bin_of_sample == np.arange(bins)[:, None], rows_in_sample, 0)
    grid = Grid(samples, weights / weights.sum(axis=1, keepdims=True))

    by_condition = table.assign(bin=bin_of_sample[sample_of_row]).groupby("condition", sort=False)
    return grid, {str(condition): _binned(rows, bins, targets) for condition, rows in by_condition}


def _binned(rows: pd.DataFrame, bins: int, targets: int) -> Observations:
    cultures = rows["culture"].unique()
    evenly_chosen = np.linspace(0, len(cultures) - 1, min(len(cultures), MOST_CULTURES)).round().astype(int)
    cultures = cultures[evenly_chosen]
    rows = rows[rows["culture"].isin(cultures)]

    index = pd.Index(cultures).get_indexer(rows["culture"]), rows["bin"].to_numpy(), rows["target"].to_numpy()
    sums = np.zeros((len(cultures), bins, targets))
    counts = np.zeros_like(sums)
    np.add.at(sums, index, rows["value"].to_numpy(float))
    np.add.at(counts, index, 1)
    return Observations(list(cultures), sums / np.maximum(1, counts), counts)
