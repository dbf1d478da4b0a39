"""Where a fit runs the model. Each round narrows a region for each condition, which any run in it serves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference import sampling

_JITTER = 0.15  # of the logarithm of a start, so that the runs show how much the start matters
_STRATA = 8  # of a region, each of which gets its share of the runs
_TRUSTED = 1.25  # how far out the regression is used, in radii of the region
_CLOUD = 1000
_POWERS = np.array([-0.5, 1e-4, 0.5])  # the second is as good as a logarithm


@dataclass(frozen=True)
class Plan:
    """What some runs start from."""

    points: Array  # [run, parameter]
    firsts: Array  # [run, starting target]

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, runs: slice | NDArray[np.intp]) -> "Plan":
        return Plan(self.points[runs], self.firsts[runs])

    def __add__(self, other: "Plan") -> "Plan":
        return Plan(np.concatenate([self.points, other.points]), np.concatenate([self.firsts, other.firsts]))


class _PowerAxes:
    """The power of each parameter under which some points are least skewed. Their logarithms may trail to one side."""

    def __init__(self, bounds: Array, points: Array) -> None:
        self._median = np.median(points, axis=0)
        powers = _POWERS[:, None, None]
        raised = np.exp((points - self._median) * powers) / powers  # [power, point, parameter]
        raised -= raised.mean(axis=1, keepdims=True)
        skewness = (raised**3).mean(axis=1) / (raised.std(axis=1) ** 3 + 1e-300)
        self._powers = _POWERS[np.abs(skewness).argmin(axis=0)]

        # Points that reach just one bound have a tail there, and a wall on their other side.
        gaps = np.abs(np.quantile(points, [0.02, 0.98], axis=0) - bounds)
        reaches_low, reaches_high = gaps < 0.15 * (bounds[1] - bounds[0])
        self._powers[reaches_low & ~reaches_high] = 0.5
        self._powers[reaches_high & ~reaches_low] = -0.5
        self._bounds = self.coordinates(bounds)

    def coordinates(self, points: Array) -> Array:
        return np.asarray(np.expm1((points - self._median) * self._powers) / self._powers)

    def points(self, coordinates: Array) -> Array:
        """Those beyond the bounds are reflected into them."""
        low, high = self._bounds
        span = high - low
        reflected = low + span - np.abs((coordinates - low) % (2 * span) - span)
        return np.asarray(self._median + np.log1p(reflected * self._powers) / self._powers)


class Region:
    """The ellipsoid around a `cloud` of points, inside the `bounds`, and the starts near one condition's `firsts`."""

    def __init__(self, bounds: Array, cloud: Array, firsts: Array) -> None:
        self._bounds = bounds
        self._cloud = cloud
        self._firsts = firsts
        self._axes = _PowerAxes(bounds, cloud)
        coordinates = self._axes.coordinates(cloud)
        self._centre = coordinates.mean(axis=0)
        covariance = np.atleast_2d(np.cov(coordinates.T))
        self._cholesky = np.linalg.cholesky(covariance + 1e-8 * np.eye(len(covariance)))
        self._whitening = np.linalg.inv(self._cholesky).T
        self._whitening /= np.quantile(self._distances(cloud), 0.99)

    @classmethod
    def whole(cls, random: np.random.Generator, bounds: Array, firsts: Array) -> "Region":
        low, high = bounds
        return cls(bounds, random.uniform(low, high, (_CLOUD, len(low))), firsts)

    def _distances(self, points: Array) -> Array:
        """Mahalanobis distances from the centre, in radii of the region."""
        whitened = (self._axes.coordinates(points) - self._centre) @ self._whitening
        return np.asarray(np.sqrt((whitened**2).sum(axis=1)))

    def _start_distances(self, firsts: Array) -> Array:
        """How far each start lies outside the range of the condition's own, in jitters."""
        nearest = firsts.clip(self._firsts.min(axis=0), self._firsts.max(axis=0))
        log_ratios = np.log((firsts + 1e-300) / (nearest + 1e-300))
        return np.asarray((np.abs(log_ratios) / _JITTER).max(axis=1, initial=0))

    def nearest(self, plan: Plan, least: int = 0) -> NDArray[np.intp]:
        """The runs in the region, and if those are fewer than `least`, the next nearest too."""
        distances = np.maximum(self._distances(plan.points), self._start_distances(plan.firsts))
        inside = (distances <= 1).sum()
        return distances.argsort(kind="stable")[: max(least, inside)]

    def _drawn(self, random: np.random.Generator, size: int) -> Plan:
        points = random.choice(self._cloud[self._distances(self._cloud) <= 1], size)
        firsts = self._firsts[random.integers(len(self._firsts), size=size)]
        jitter = np.exp(random.uniform(-_JITTER, _JITTER, firsts.shape))
        return Plan(points, firsts * jitter)

    def lacking(self, random: np.random.Generator, planned: Plan, size: int) -> Plan:
        """The runs to add, so that about `size` are spread over the region.

        So many are drawn, and in each stratum as many are dropped again as have been planned there before.
        """
        wanted = self._drawn(random, size)
        both = wanted + planned[self.nearest(planned)]
        coordinates = np.column_stack([both.points, np.log(both.firsts.sum(axis=1) + 1e-300)])
        coordinates /= coordinates[:size].std(axis=0) + 1e-9
        centres = coordinates[:_STRATA]
        strata = ((coordinates[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)

        is_lacking = np.ones(size, bool)
        for stratum, already_planned in enumerate(np.bincount(strata[size:])):
            members = np.flatnonzero(strata[:size] == stratum)
            is_lacking[members[:already_planned]] = False
        return wanted[np.flatnonzero(is_lacking)]

    def posterior(self, random: np.random.Generator, log_density: sampling.LogDensity, draws: int) -> Array:
        """Draws from this density, cut off where the regression is no longer trusted."""

        def log_uniform(points: Array) -> Array:
            is_allowed = sampling.inside(self._bounds, points) & (self._distances(points) < _TRUSTED)
            return np.where(is_allowed, 0, -np.inf)

        return sampling.posterior(random, random.choice(self._cloud, draws), log_uniform, log_density)

    def narrowed(self, random: np.random.Generator, posterior: Array, left_open: tuple[int, ...]) -> "Region":
        """About twice as wide as the posterior. It shrinks the less, the more that presses against its edge.

        The parameters that are `left_open` keep their whole range.
        """
        axes = _PowerAxes(self._bounds, posterior)
        first, second, third = random.choice(axes.coordinates(posterior), (3, _CLOUD))
        widened = axes.points(first + second - third)  # which has the posterior's mean, and three times its variance

        share_at_edge = (self._distances(posterior) > 0.9).mean()
        slack = (0.2 + 0.8 * share_at_edge) * random.standard_normal(widened.shape)
        cloud = self._axes.points(self._axes.coordinates(widened) + slack @ self._cholesky.T)
        for parameter in left_open:
            low, high = self._bounds[:, parameter]
            cloud[:, parameter] = random.uniform(low, high, _CLOUD)
        return Region(self._bounds, cloud, self._firsts)
