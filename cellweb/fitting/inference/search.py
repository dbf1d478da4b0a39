"""Where a fit runs the model. Each round narrows a region for each condition, which any run in it serves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference import sampling

_JITTER = 0.15  # of the logarithm of a start, so that the runs show how much the start matters
_PARTS = 8  # of a region, each of which gets its share of the runs
_TRUSTED = 1.25  # how far out the regression is used, in radii of the region
_CLOUD = 1000
_POWERS = np.array([-0.5, 1e-4, 0.5])  # the second is as good as a logarithm


@dataclass(frozen=True)
class Plan:
    """What some runs start from: [run, parameter], and the first sizes, as [run, seed]."""

    points: Array
    firsts: Array

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, runs: slice | NDArray[np.intp]) -> "Plan":
        return Plan(self.points[runs], self.firsts[runs])

    def __add__(self, other: "Plan") -> "Plan":
        return Plan(np.concatenate([self.points, other.points]), np.concatenate([self.firsts, other.firsts]))


class _Axes:
    """A power of each parameter, on which some points lie about evenly. Their logarithms may trail off to one side."""

    def __init__(self, box: Array, points: Array) -> None:
        self._middle = np.median(points, axis=0)
        tried = np.exp((points - self._middle) * _POWERS[:, None, None]) / _POWERS[:, None, None]
        tried -= tried.mean(axis=1, keepdims=True)
        self._powers = _POWERS[np.abs((tried**3).mean(axis=1) / (tried.std(axis=1) ** 3 + 1e-300)).argmin(axis=0)]
        # Points that reach one end of the box have a tail there, and a wall on their other side.
        at_ends = np.abs(np.quantile(points, [0.02, 0.98], axis=0) - box) < 0.15 * (box[1] - box[0])
        self._powers = np.where(at_ends[0] == at_ends[1], self._powers, np.where(at_ends[0], 0.5, -0.5))
        self._box = self(box)

    def __call__(self, points: Array) -> Array:
        return np.asarray(np.expm1((points - self._middle) * self._powers) / self._powers)

    def points(self, places: Array) -> Array:
        """Those beyond the box are reflected into it."""
        low, span = self._box[0], self._box[1] - self._box[0]
        places = low + span - np.abs((places - low) % (2 * span) - span)
        return np.asarray(self._middle + np.log1p(places * self._powers) / self._powers)


class Region:
    """The ellipsoid around a `cloud` of points, inside the `box`, and the starts near one condition's `firsts`."""

    def __init__(self, box: Array, cloud: Array, firsts: Array) -> None:
        self.box, self.cloud, self._firsts, self._axes = box, cloud, firsts, _Axes(box, cloud)
        places = self._axes(cloud)
        self._middle = places.mean(axis=0)
        self._root = np.linalg.cholesky(np.atleast_2d(np.cov(places.T)) + 1e-8 * np.eye(cloud.shape[1]))
        self._whiten = np.linalg.inv(self._root).T
        self._whiten /= np.quantile(self._distances(cloud), 0.99)

    @classmethod
    def whole(cls, random: np.random.Generator, box: Array, firsts: Array) -> "Region":
        return cls(box, random.uniform(box[0], box[1], (_CLOUD, box.shape[1])), firsts)

    def _distances(self, points: Array) -> Array:
        return np.asarray(np.sqrt((((self._axes(points) - self._middle) @ self._whiten) ** 2).sum(axis=1)))

    def nearest(self, plan: Plan, least: int = 0) -> NDArray[np.intp]:
        """The runs in the region, and if those are fewer than `least`, the next nearest too."""
        low, high = self._firsts.min(axis=0), self._firsts.max(axis=0)
        unlike = np.abs(np.log((plan.firsts + 1e-300) / (plan.firsts.clip(low, high) + 1e-300))) / _JITTER
        distances = np.maximum(self._distances(plan.points), unlike.max(axis=1, initial=0))
        return distances.argsort(kind="stable")[: max(least, (distances <= 1).sum())]

    def lacking(self, random: np.random.Generator, planned: Plan, size: int) -> Plan:
        """The runs to add, so that about `size` are spread over the region."""
        points = random.choice(self.cloud[self._distances(self.cloud) <= 1], size)
        firsts = self._firsts[random.integers(len(self._firsts), size=size)]
        wanted = Plan(points, firsts * np.exp(random.uniform(-_JITTER, _JITTER, firsts.shape)))
        both = wanted + planned[self.nearest(planned)]
        places = np.column_stack([both.points, np.log(both.firsts.sum(axis=1) + 1e-300)])
        places /= places[:size].std(axis=0) + 1e-9
        parts = ((places[:, None] - places[:_PARTS]) ** 2).sum(axis=2).argmin(axis=1)
        rank = (parts[:size, None] == np.arange(_PARTS)).cumsum(axis=0)[np.arange(size), parts[:size]]
        return wanted[np.flatnonzero(rank > np.bincount(parts[size:], minlength=_PARTS)[parts[:size]])]

    def posterior(self, random: np.random.Generator, score: Callable[[Array], Array], draws: int) -> Array:
        def log_prior(points: Array) -> Array:
            return np.where(sampling.inside(self.box, points) & (self._distances(points) < _TRUSTED), 0, -np.inf)

        return sampling.posterior(random, random.choice(self.cloud, draws), log_prior, score)

    def narrowed(self, random: np.random.Generator, posterior: Array, but_last: bool) -> "Region":
        """About twice as wide as the posterior. It shrinks the less, the more that presses against its edge.

        With `but_last`, the last parameter keeps its whole range: the few runs of one round could settle it by chance.
        """
        axes = _Axes(self.box, posterior)
        first, second, third = random.choice(axes(posterior), (3, _CLOUD))
        slack = (0.2 + 0.8 * (self._distances(posterior) > 0.9).mean()) * random.standard_normal(first.shape)
        cloud = self._axes.points(self._axes(axes.points(first + second - third)) + slack @ self._root.T)
        if but_last:
            cloud[:, -1] = random.uniform(self.box[0, -1], self.box[1, -1], _CLOUD)
        return Region(self.box, cloud, self._firsts)
