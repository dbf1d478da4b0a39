"""How likely one condition's measurements are, at any rates near those that were run.

A culture's transformed values are taken as normal about the mean of the runs from its start (a synthetic likelihood).
Their covariance is that of the runs, which chance correlates over time and between types, and that of the noise.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cellweb.fitting.data.observations import Array, Observations
from cellweb.fitting.data.transform import Transform
from cellweb.fitting.inference.regression import Regression

NOISES = np.geomspace(0.003, 0.5, 36)  # of one measurement, as a share of a typical value
# Noise is in proportion to the value plus a background, which is one of these shares of the largest value.
BACKGROUNDS = {0.0: 0.7, 0.1: 0.2, 1.0: 0.1}  # with their prior probabilities
_LEAST_PRIOR = 0.1
_UNKNOWN_START = 0.2  # the spread of a culture's start about the others', if it was not measured


@dataclass(frozen=True)
class Culture:
    """One culture, in coordinates in which its errors are independent, each with the variance 1 + noise² × `noisiness`.

    `turn` takes its `used` values there. `misses`, times a point's terms, says how far off they are.
    """

    used: NDArray[np.bool_]
    turn: Array
    misses: Array
    noisiness: Array
    log_determinant: float

    @property
    def precisions(self) -> Array:
        """[noise, coordinate]"""
        return 1 / (1 + NOISES[:, None] ** 2 * self.noisiness)


@dataclass(frozen=True)
class Runs:
    """[run, parameter]; the first sizes that were asked for, as [run, seed]; and all sizes, [run, time, target]."""

    points: Array
    firsts: Array
    sizes: Array

    def starting(self, seeds: NDArray[np.bool_]) -> Array:
        """The `sizes`. A few whole cells give too few starts to draw a curve through, so then those asked for stand."""
        sizes = self.sizes.copy()
        if 1 < len(np.unique(sizes[:, 0, seeds], axis=0)) < min(30, 8 * seeds.sum()):
            sizes[:, 0, seeds] = self.firsts
        return sizes


class Likelihood:
    """`firsts`, [culture, seed], are the first sizes of the targets that `seeds` marks, which started the runs.

    A dish varies `chance` times as much as a run does.
    """

    def __init__(
        self,
        observed: Observations,
        firsts: Array,
        seeds: NDArray[np.bool_],
        runs: Runs,
        transform: Transform,
        chance: float,
    ) -> None:
        self.observed, self.transform, self._seeds = observed, transform, seeds
        self.compared = np.ones(observed.means.shape[1:], bool)  # [time, target]
        self.compared[0] = not seeds.any()  # what starts the runs cannot also be a test of them
        self._sizes = observed.means.copy()
        self._sizes[:, 0, seeds] = firsts
        self._typical = observed.means.sum(axis=(0, 1)) / np.maximum(1, (observed.counts > 0).sum(axis=(0, 1)))
        self._largest = observed.means.max(axis=(0, 1))
        self._values, results = transform(self._sizes), transform(runs.starting(seeds))
        self._starts = self._values[:, 0, seeds]
        # A culture that starts from more cells varies less.
        weights, self._weights = (
            (each[:, 0, seeds] / transform.cell[seeds]).sum(axis=1) + 1 for each in (runs.sizes, self._sizes)
        )
        self._weights, weights = self._weights / weights.mean(), weights / weights.mean()
        self.regression = Regression(runs.points, results[:, 0, seeds], results[:, self.compared], weights)
        # The regression's own error is shared by all the cultures, so their number does not average it out.
        self._scatter = self.regression.scatter * (chance + len(firsts) * self.regression.uncertainty(self._starts))
        self.cultures = [[self._culture(n, share) for n in range(len(firsts))] for share in BACKGROUNDS]
        self._forms, self._constants = map(np.concatenate, zip(*map(_summed, self.cultures), strict=True))
        self._constants += np.repeat(np.log(list(BACKGROUNDS.values())), len(NOISES))
        likeliest = self._forms[self.by_noise(runs.points).max(axis=0).argmax()]
        self._likeliest_form = likeliest.reshape(math.isqrt(len(likeliest)), -1)

    def noise_at(self, sizes: Array, background: float) -> Array:
        """The standard deviation of these sizes once transformed, if that of a typical one is all of it."""
        added = background * self._largest
        level = (sizes + added) * self._typical / np.maximum(self._typical + added, 1e-300)
        return np.asarray(level * self.transform.slope(sizes))

    def _culture(self, number: int, background: float) -> Culture:
        sizes, counts, transform = self._sizes[number], self.observed.counts[number], self.transform
        noise = self.noise_at(sizes, background) ** 2 / np.maximum(1, counts)
        rounding = (transform(sizes + transform.cell) - transform(sizes)) ** 2 / 4
        used = (counts > 0)[self.compared]
        response = self.regression.response_to(self._starts[number])[:, used]
        seen = counts[0, self._seeds] > 0
        by_chance = self._scatter[np.ix_(used, used)] / self._weights[number] + np.diag(rounding[self.compared][used])
        by_chance += response.T * (~seen * _UNKNOWN_START**2) @ response
        # The first measurement is as noisy as any other, and its error carries over to all that follows from it.
        by_noise = np.diag(noise[self.compared][used]) + response.T * (seen * noise[0, self._seeds]) @ response
        root = np.linalg.cholesky(by_chance + 1e-12 * np.eye(len(by_chance)))
        whiten = np.linalg.inv(root)
        noisiness, directions = np.linalg.eigh(whiten @ by_noise @ whiten.T)
        misses = -self.regression.slopes_from(self._starts[number])[:, used]
        misses[0] += self._values[number][self.compared][used]
        turn = whiten.T @ directions
        return Culture(used, turn, misses @ turn, noisiness.clip(0), float(2 * np.log(np.diag(root)).sum()))

    def by_noise(self, points: Array) -> Array:
        """[point, background and noise]: the logarithm of the likelihood, times the noise's prior."""
        terms = self.regression.point_terms(points)
        pairs = (terms[:, :, None] * terms[:, None, :]).reshape(len(points), -1)
        return np.asarray(self._constants - pairs @ self._forms.T / 2)

    def log_prior(self, points: Array) -> Array:
        """Uniform in the logarithms where the data can tell rates apart, and lower where they cannot, as Jeffreys' is.

        Otherwise the many decades in which a rate is too slow to matter would outweigh fair evidence that it does.
        """
        count, parameters = points.shape
        steps = 0.01 * np.eye(parameters + 1, parameters, -1)
        terms = self.regression.point_terms((points[:, None] + steps).reshape(-1, parameters))
        terms = terms.reshape(count, parameters + 1, -1)
        slopes = (terms[:, 1:] - terms[:, :1]) / 0.01
        information, unit = slopes @ self._likeliest_form @ slopes.transpose(0, 2, 1), np.eye(parameters)
        lowered = np.linalg.slogdet(information + _LEAST_PRIOR**2 * unit)[1]
        return np.asarray(lowered - np.linalg.slogdet(information + unit)[1]) / 2

    def __call__(self, points: Array) -> Array:
        """The logarithm of the posterior, but for a constant."""
        each = self.by_noise(points)
        best = each.max(axis=1)
        summed = best + np.log(np.exp(np.maximum(each - best[:, None], -40)).sum(axis=1))
        return np.asarray(summed + self.log_prior(points))

    def expected(self, point: Array) -> Array:
        """The sizes of each culture at this point, as [culture, time, target]."""
        values, terms = self._values.copy(), self.regression.point_terms(point[None])[0]
        values[:, self.compared] = [terms @ self.regression.slopes_from(start) for start in self._starts]
        return self.transform.undone(values)


def _summed(cultures: list[Culture]) -> tuple[Array, Array]:
    """For each noise, the sum of squares as a quadratic form in a point's terms, and the normalising constant."""
    forms = sum((culture.misses * culture.precisions[:, None]) @ culture.misses.T for culture in cultures)
    constants = sum(np.log(culture.precisions).sum(axis=1) - culture.log_determinant for culture in cultures) / 2
    return np.reshape(forms, (len(NOISES), -1)), np.asarray(constants)
