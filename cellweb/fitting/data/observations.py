"""The measurements as arrays, on a grid of times that the runs can be compared on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]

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
        seen = self.counts[:, 0] > 0
        overall = self.means[:, 0].sum(axis=0) / np.where(seen.any(axis=0), seen.sum(axis=0), np.nan)
        return np.where(seen, self.means[:, 0], overall)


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
    first, span = times.min(), np.ptp(times)
    if len(np.unique(times)) > MOST_SAMPLES:
        times = first + np.round((times - first) / span * (MOST_SAMPLES - 1)) * span / (MOST_SAMPLES - 1)
    samples, sample, weights = np.unique(times, return_inverse=True, return_counts=True)
    most, slots = min(_MOST_TIMES, max(_FEWEST_TIMES, _MOST_POINTS // targets)), np.arange(len(samples))
    if len(samples) > most:
        slots = np.unique(np.round((samples - first) / span * (most - 1)), return_inverse=True)[1]
    averaging = (slots == np.arange(slots[-1] + 1)[:, None]) * weights
    conditions = {}
    for condition, rows in table.assign(slot=slots[sample]).groupby("condition", sort=False):
        names = rows["culture"].unique()
        names = names[np.linspace(0, len(names) - 1, min(len(names), MOST_CULTURES)).round().astype(int)]
        rows = rows[rows["culture"].isin(names)]
        place = pd.Index(names).get_indexer(rows["culture"]), rows["slot"].to_numpy(), rows["target"].to_numpy()
        sums, counts = np.zeros((2, len(names), len(averaging), targets))
        np.add.at(sums, place, rows["value"].to_numpy(float))
        np.add.at(counts, place, 1)
        conditions[str(condition)] = Observations(list(names), sums / np.maximum(1, counts), counts)
    return Grid(samples, averaging / averaging.sum(axis=1, keepdims=True)), conditions
