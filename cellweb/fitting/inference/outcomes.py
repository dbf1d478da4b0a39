"""What a fit has found for one condition, in a form that can be cached."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from cellweb.experiments.experiment import Arrays
from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference.diagnosis import Diagnosis, Spread
from cellweb.fitting.inference.likelihood import Likelihood
from cellweb.fitting.problem.problem import Problem
from cellweb.model.values import quoted

_UNLIKELY = 0.002  # the p-value at which a test speaks up
_LEAST_SPREAD, _LEAST_MISS = 0.05, 0.03  # many measurements show even differences that would trouble nobody
_PINNED = 0.5  # the standard deviation of a logarithm, beyond which the search's range has a say in the interval
_BAND_NOISE = 10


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

    def saved(self, number: int) -> Arrays:
        return {f"{name} {number}": np.asarray(value) for name, value in vars(self).items()}

    @property
    def trouble(self) -> str:
        """What follows "but" after any number that comes from it."""
        return "the series disagree" if self.disagreement else "the model fits poorly" * bool(self.miss)

    @classmethod
    def restored(cls, saved: Arrays, number: int) -> "Outcome":
        arrays = (saved[f"{each.name} {number}"] for each in fields(cls))
        values: list[Any] = [array if array.ndim else array.item() for array in arrays]
        return cls(*values)


def band_of(random: np.random.Generator, likelihood: Likelihood, diagnosis: Diagnosis, sizes: Array) -> Array:
    """[low, median or high, time, target]. Noise takes no more runs, and many draws of it smooth the edges."""
    noise = diagnosis.noise * likelihood.noise_at(sizes, diagnosis.background)
    measured = likelihood.transform(sizes) + noise * random.standard_normal((_BAND_NOISE, *sizes.shape))
    low, high = likelihood.transform.undone(np.quantile(measured, [0.025, 0.975], axis=(0, 1)))
    return np.array([low, np.median(sizes, axis=0), high])


def widened(points: Array, spreads: dict[int, Spread], box: Array) -> Array:
    """Cultures that differ by more than chance and noise leave their mean that much less certain (Birge's ratio)."""
    points = points.copy()
    for parameter, spread in spreads.items():
        logs = points[:, parameter]
        if logs.std() < _PINNED:
            ratio = math.sqrt(1 + max(0, spread.excess - 1) * min(1, spread.variance / (logs.var() + 1e-300)))
            points[:, parameter] = np.median(logs) + ratio * (logs - np.median(logs))
    return points.clip(*box)


def disagreement(problem: Problem, cultures: list[str], spreads: dict[int, Spread], points: Array) -> str:
    """Told by the rate that is best known, of those that differ."""
    differing = [
        parameter
        for parameter, spread in spreads.items()
        if spread.p_value * len(spreads) < _UNLIKELY
        and (spread.excess - 1) * spread.variance * len(cultures) > _LEAST_SPREAD**2
    ]
    if not differing:
        return ""
    parameter = min(differing, key=lambda each: points[:, each].std())
    offsets = spreads[parameter].offsets
    fast, slow = (quoted(cultures[each]) for each in (offsets.argmax(), offsets.argmin()))
    ratio = f"about {math.exp(gap):.2g} times" if (gap := np.ptp(offsets)) < math.log(4) else "several times"
    return f"{quoted(problem.varied[parameter].name)} is {ratio} as fast in {fast} as in {slow}"


def miss(problem: Problem, likelihood: Likelihood, diagnosis: Diagnosis, point: Array) -> str:
    """Where the measurements are farthest from the fitted curve, if they are not like it, and what to try."""
    if diagnosis.misfit() >= _UNLIKELY:
        return ""
    counts, names = likelihood.observed.counts, [target.name for target in problem.targets]
    both = likelihood.observed.means, likelihood.expected(point)
    measured, fitted = ((each * counts).sum(axis=0) / np.maximum(1, counts.sum(axis=0)) for each in both)
    gaps = np.abs(problem.transform(measured) - problem.transform(fitted))
    if problem.strips and np.abs(measured.sum(axis=1) / (fitted.sum(axis=1) + 1e-300) - 1).max() > 0.05:
        measured, fitted = (each.sum(axis=1, keepdims=True) for each in (measured, fitted))
        gaps, names = np.abs(np.log((measured + 1e-300) / (fitted + 1e-300))), names[:1]
    time, target = np.unravel_index(gaps.argmax(), gaps.shape)
    share = measured[time, target] / max(problem.transform.cell[target], fitted[time, target])
    share = share ** (1 / problem.scale.power if problem.of_cells[target] else 1) - 1
    if abs(share) < _LEAST_MISS:
        return ""
    # In the data's unit of time, which is the one that a later start would be given in.
    moment, unit = (
        (problem.grid.times[time] + problem.shift) / problem.curves.time_scale(problem.model),
        problem.curves.unit,
    )
    when = f"{moment:.4g} {unit}" if unit else f"time {moment:.4g}"
    which = f" {'at' if problem.strips else 'of'} {quoted(names[target])}" * (len(names) > 1)
    told = (
        f"At {when} the measurements{which} lie {abs(share):.0%} {'above' if share > 0 else 'below'} the fitted curve."
    )
    if problem.strips and len(names) > 1:
        return f"{told} The cells may not move as the model's do, or the edges of the scratch may be ragged."
    if share < 0 and 0 < time < len(gaps) / 2 and measured[-1, target] > measured[0, target]:
        return f"{told} Cells often lag after plating or scratching: try fitting from that time on."
    return f"{told} Check the count of a full dish, the units, and whether the model lacks a reaction."
