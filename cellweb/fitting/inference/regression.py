"""What runs give, on average and by chance, as a smooth function of their rates and their start."""

import itertools
import math

import numpy as np

from cellweb.fitting.data.observations import Array

_MOST_CURVED = 4  # components of the start: further ones act in proportion, as far as the runs can show that
_LEAST_SPREAD = 0.02  # of a component, below which runs cannot show its effect
_POWERS = (1.0, 0.5, -0.5)
_WIDE = 0.25  # a standard deviation of a logarithm, beyond which a power of the rate may serve better


def _exponents(variables: int, runs: int) -> np.ndarray:
    """[term, variable], of the richest polynomial that so many runs can pay for."""
    degree = 3 if 12 * math.comb(variables + 3, 3) <= runs else 2 if 3 * math.comb(variables + 2, 2) <= runs else 1
    picks = itertools.combinations_with_replacement(range(variables + 1), degree)
    return np.array([np.bincount(pick, minlength=variables + 1)[1:] for pick in picks])


def _terms(values: Array, exponents: np.ndarray) -> Array:
    terms = np.ones((len(values), len(exponents)))
    for column, powers in zip(values.T, exponents.T, strict=True):
        terms *= np.vander(column, 4, increasing=True)[:, powers]
    return terms


class Regression:
    """A polynomial through the runs' `results`, in their `points` and their `starts`. Rows are runs.

    `scatter` is the covariance of what it leaves unexplained, for a run whose weight is 1.
    """

    def __init__(self, points: Array, starts: Array, results: Array, weights: Array) -> None:
        self._points, self._roots = points, np.sqrt(weights)[:, None]
        self._middle, self._start_middle = points.mean(axis=0), starts.mean(axis=0)
        _, spreads, directions = np.linalg.svd((starts - self._start_middle) / len(starts) ** 0.5, full_matrices=False)
        kept = np.flatnonzero(spreads > _LEAST_SPREAD)[: _MOST_CURVED + len(points) // 12]
        self._components = directions[kept].T / spreads[kept]
        parameters, straight = points.shape[1], max(0, len(kept) - _MOST_CURVED)
        curved = _exponents(parameters + len(kept) - straight, len(points))
        exponents = np.pad(curved, [(0, straight)] * 2)
        exponents[len(curved) :, curved.shape[1] :] = np.eye(straight)
        self._of_point, self._point_term = np.unique(exponents[:, :parameters], axis=0, return_inverse=True)
        self._of_start = exponents[:, parameters:]
        self._run_starts, self._weighted = self._start_terms(starts) * self._roots, results * self._roots
        self._solve(self._best_powers())
        self.scatter = self._steadied(self._residuals, len(points) - len(exponents))

    def _best_powers(self) -> Array:
        """A rate that hardly matters acts in proportion to itself, and one that is nearly instant by its inverse."""
        powers = np.zeros(self._points.shape[1])
        best = self._solve(powers)
        for parameter in np.flatnonzero(self._points.std(axis=0) > _WIDE):
            for power in _POWERS:
                tried = np.where(np.arange(len(powers)) == parameter, power, powers)
                if (left := self._solve(tried)) < best:
                    best, powers = left, tried
        return powers

    def _solve(self, powers: Array) -> float:
        """Gives a measure of what is left unexplained."""
        self._powers = powers
        raised = self._raised(self._points)
        self._mean, self._spread = raised.mean(axis=0), raised.std(axis=0) + 1e-12
        design = self.point_terms(self._points)[:, self._point_term] * self._run_starts
        self._inverse = np.linalg.inv(design.T @ design + 1e-4 * np.eye(design.shape[1]))
        self._slopes = self._inverse @ (design.T @ self._weighted)
        self._residuals = self._weighted - design @ self._slopes
        return float(np.log((self._residuals**2).mean(axis=0) + 1e-6).sum())

    @staticmethod
    def _steadied(residuals: Array, freedom: int) -> Array:
        """A covariance from few runs is too sure of some directions, and so would be a fit that leant on them."""
        scatter, share = residuals.T @ residuals / freedom, min(1, residuals.shape[1] / freedom)
        return np.asarray((1 - share**2) * scatter + share**2 * np.diag(np.diag(scatter))) * (1 + 3 * share)

    def _raised(self, points: Array) -> Array:
        logs, powers = points - self._middle, self._powers
        return np.where(powers == 0, logs, np.exp(logs * powers))

    def point_terms(self, points: Array) -> Array:
        """[point, term]. The first term is 1."""
        return _terms((self._raised(points) - self._mean) / self._spread, self._of_point)

    def _start_terms(self, starts: Array) -> Array:
        return _terms((starts - self._start_middle) @ self._components, self._of_start)

    def slopes_from(self, start: Array) -> Array:
        """[term, result]: times the `point_terms`, the mean results of runs from this start."""
        slopes = np.zeros((len(self._of_point), self._slopes.shape[1]))
        np.add.at(slopes, self._point_term, self._start_terms(start[None]).T * self._slopes)
        return slopes

    def response_to(self, start: Array) -> Array:
        """[part of the start, result]: how the results follow it, at the middle of the points."""
        step, middle = 0.01 * np.eye(len(start)), self.point_terms(self._middle[None])[:, self._point_term]
        return (
            np.asarray(((self._start_terms(start + step) - self._start_terms(start - step)) * middle) @ self._slopes)
            / 0.02
        )

    def uncertainty(self, starts: Array) -> float:
        """The variance of the mean results from these starts, at the middle of the points, as a share of `scatter`."""
        terms = self.point_terms(self._middle[None])[0, self._point_term] * self._start_terms(starts).mean(axis=0)
        return float(terms @ self._inverse @ terms)
