"""What a fit has found for one condition, in a form that can be cached."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from cellweb.experiments.experiment import Arrays
from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference.diagnosis import Diagnosis, Heterogeneity
from cellweb.fitting.inference.likelihood import Likelihood

_PINNED = 0.5  # the standard deviation of a logarithm, beyond which the search's range has a say in the interval
_NOISE_DRAWS = 10  # for each run of a band


@dataclass(frozen=True)
class Outcome:
    """`points` are draws from the posterior. `band` is [low, median or high, start, time, target], in sizes.

    `disagreement` says how the cultures differ, and `miss` where the model is farthest off, if the tests found so.
    `endings` has the reason for which each of the band's runs ended early, or nothing.
    """

    points: Array
    noise: float
    times: Array
    band: Array
    disagreement: str = ""
    miss: str = ""
    endings: np.ndarray = field(default_factory=lambda: np.empty(0, "S16"))

    @property
    def trouble(self) -> str:
        """What follows "but" after any number that comes from it."""
        if self.disagreement:
            return "the series disagree"
        if self.miss:
            return "the model fits poorly"
        return ""

    def saved(self, number: int) -> Arrays:
        return {f"{name} {number}": np.asarray(value) for name, value in vars(self).items()}

    @classmethod
    def restored(cls, saved: Arrays, number: int) -> "Outcome":
        arrays = (saved[f"{each.name} {number}"] for each in fields(cls))
        values: list[Any] = [array if array.ndim else array.item() for array in arrays]
        return cls(*values)


def predictive_band(random: np.random.Generator, likelihood: Likelihood, diagnosis: Diagnosis, sizes: Array) -> Array:
    """[low, median or high, time, target]. Noise takes no more runs, and many draws of it smooth the edges."""
    deviations = diagnosis.noise * likelihood.noise_at(sizes, diagnosis.background)
    errors = deviations * random.standard_normal((_NOISE_DRAWS, *sizes.shape))
    measured = likelihood.transform(sizes) + errors
    low, high = likelihood.transform.inverse(np.quantile(measured, [0.025, 0.975], axis=(0, 1)))
    return np.array([low, np.median(sizes, axis=0), high])


def widened(points: Array, heterogeneities: dict[int, Heterogeneity], bounds: Array) -> Array:
    """Cultures that differ by more than chance and noise leave their mean that much less certain.

    That part of the posterior's variance which replicates average out is raised by the square of Birge's ratio
    (Phys Rev 40:207, 1932).
    """
    points = points.copy()
    for parameter, heterogeneity in heterogeneities.items():
        logs = points[:, parameter]
        if logs.std() >= _PINNED:
            continue
        excess = max(0, heterogeneity.variance_ratio - 1)
        averaged_share = min(1, heterogeneity.pooled_variance / (logs.var() + 1e-300))
        stretch = math.sqrt(1 + excess * averaged_share)
        median = np.median(logs)
        points[:, parameter] = median + stretch * (logs - median)
    return points.clip(*bounds)
