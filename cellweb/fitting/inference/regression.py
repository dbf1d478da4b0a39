"""What runs give, on average and by chance, as a smooth function of their rates and their start."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from cellweb.fitting.data.observations import Array

_MOST_CURVED = 4  # principal components of the start: further ones act linearly, as far as the runs can show that
_LEAST_SPREAD = 0.02  # of a component, below which runs cannot show its effect
_POWERS = (1.0, 0.5, -0.5)
_WIDE = 0.25  # a standard deviation of a logarithm, beyond which a power of the rate may serve better
_RIDGE = 1e-4  # keeps the normal equations solvable
STEP = 0.01  # of finite differences

Exponents = NDArray[np.int64]  # of a polynomial, as [term, variable]


class Regression:
    """Weighted least squares of the runs' `results` on a polynomial in their `points` and `starts`. Rows are runs.

    Each term of the polynomial is a *point term* times a *start term*. `covariance` is that of the residuals of a run
    whose weight is 1.
    """

    def __init__(self, points: Array, starts: Array, results: Array, weights: Array) -> None:
        runs, parameters = points.shape
        self._points = points
        self._mean_point = points.mean(axis=0)
        self._mean_start = starts.mean(axis=0)
        self._components = _principal_components(starts - self._mean_start, most=_MOST_CURVED + runs // 12)

        exponents = _exponents(parameters, self._components.shape[1], runs)
        self._start_exponents = exponents[:, parameters:]
        self._point_exponents, self._point_term_of = np.unique(exponents[:, :parameters], axis=0, return_inverse=True)

        root_weights = np.sqrt(weights)[:, None]
        self._weighted_start_terms = self._start_terms(starts) * root_weights
        self._weighted_results = results * root_weights
        residuals = self._solve(self._best_powers())
        self.covariance = shrunk_covariance(residuals, degrees_of_freedom=runs - len(exponents))

    def _best_powers(self) -> Array:
        """The power of each rate that leaves the least residuals, with 0 for its logarithm.

        A rate that hardly matters acts in proportion to itself, and one that is nearly instant by its inverse. Powers
        of predictors are from Box and Tidwell, Technometrics 4:531, 1962; here only a few are tried.
        """
        powers = np.zeros(self._points.shape[1])
        least_loss = _loss(self._solve(powers))
        for parameter in np.flatnonzero(self._points.std(axis=0) > _WIDE):
            for power in _POWERS:
                tried = powers.copy()
                tried[parameter] = power
                loss = _loss(self._solve(tried))
                if loss < least_loss:
                    least_loss = loss
                    powers = tried
        return powers

    def _solve(self, powers: Array) -> Array:
        """Sets the coefficients for these powers of the rates, and gives the weighted residuals."""
        self._powers = powers
        predictors = self._predictors(self._points)
        self._predictor_means = predictors.mean(axis=0)
        self._predictor_deviations = predictors.std(axis=0) + 1e-12

        design = self.point_terms(self._points)[:, self._point_term_of] * self._weighted_start_terms
        self._inverse_gram = np.linalg.inv(design.T @ design + _RIDGE * np.eye(design.shape[1]))
        self._coefficients = self._inverse_gram @ (design.T @ self._weighted_results)
        return np.asarray(self._weighted_results - design @ self._coefficients)

    def _predictors(self, points: Array) -> Array:
        logs = points - self._mean_point
        return np.where(self._powers == 0, logs, np.exp(logs * self._powers))

    def point_terms(self, points: Array) -> Array:
        """[point, point term]. The first term is 1."""
        standardised = (self._predictors(points) - self._predictor_means) / self._predictor_deviations
        return _monomials(standardised, self._point_exponents)

    def _start_terms(self, starts: Array) -> Array:
        return _monomials((starts - self._mean_start) @ self._components, self._start_exponents)

    def _terms_at_mean_point(self) -> Array:
        return np.asarray(self.point_terms(self._mean_point[None])[0, self._point_term_of])

    def coefficients_for(self, start: Array) -> Array:
        """[point term, result]. Times the `point_terms`, they are the mean results of runs from this start."""
        coefficients = np.zeros((len(self._point_exponents), self._coefficients.shape[1]))
        np.add.at(coefficients, self._point_term_of, self._start_terms(start[None]).T * self._coefficients)
        return coefficients

    def start_jacobian(self, start: Array) -> Array:
        """[part of the start, result]: the derivatives of the mean results, at the mean point."""
        steps = STEP * np.eye(len(start))
        differences = self._start_terms(start + steps) - self._start_terms(start - steps)
        return np.asarray((differences * self._terms_at_mean_point()) @ self._coefficients) / (2 * STEP)

    def leverage(self, starts: Array) -> float:
        """The variance of the mean prediction from these starts, at the mean point, as a share of `covariance`."""
        terms = self._terms_at_mean_point() * self._start_terms(starts).mean(axis=0)
        return float(terms @ self._inverse_gram @ terms)


def shrunk_covariance(residuals: Array, degrees_of_freedom: int) -> Array:
    """A covariance from few runs is too sure of some directions, and so would be a fit that leant on them.

    So it is shrunk towards its diagonal, in the form of Warton, J Am Stat Assoc 103:340, 2008, and then inflated. The
    amounts of both are this project's own rules, and are not derived.
    """
    sample = residuals.T @ residuals / degrees_of_freedom
    results_per_freedom = min(1, residuals.shape[1] / degrees_of_freedom)
    shrinkage = results_per_freedom**2
    shrunk = (1 - shrinkage) * sample + shrinkage * np.diag(np.diag(sample))
    inflation = 1 + 3 * results_per_freedom
    return np.asarray(shrunk * inflation)


def _loss(residuals: Array) -> float:
    """The sum of the logarithms of the results' variances, so that each result counts alike."""
    variances = (residuals**2).mean(axis=0)
    return float(np.log(variances + 1e-6).sum())


def _principal_components(centred: Array, most: int) -> Array:
    """[variable, component], scaled so that each component has a variance of 1."""
    _, deviations, directions = np.linalg.svd(centred / len(centred) ** 0.5, full_matrices=False)
    kept = np.flatnonzero(deviations > _LEAST_SPREAD)[:most]
    return np.asarray(directions[kept].T / deviations[kept])


def _degree(variables: int, runs: int) -> int:
    """The highest that so many runs can pay for: 12 for each term of a cubic, or 3 for each of a quadratic."""
    if runs >= 12 * math.comb(variables + 3, 3):
        return 3
    if runs >= 3 * math.comb(variables + 2, 2):
        return 2
    return 1


def _exponents(parameters: int, components: int, runs: int) -> Exponents:
    """A full polynomial in the parameters and the first components, and a linear term for each further component."""
    linear = max(0, components - _MOST_CURVED)
    curved = parameters + components - linear
    # A term is a product of as many factors as the degree. Factor 0 stands for the number 1.
    products = itertools.combinations_with_replacement(range(curved + 1), _degree(curved, runs))
    polynomial = np.array([np.bincount(factors, minlength=curved + 1)[1:] for factors in products])
    exponents = np.pad(polynomial, [(0, linear), (0, linear)])
    exponents[len(polynomial) :, curved:] = np.eye(linear)
    return exponents


def _monomials(values: Array, exponents: Exponents) -> Array:
    """[row of `values`, term]"""
    terms = np.ones((len(values), len(exponents)))
    for column, powers in zip(values.T, exponents.T, strict=True):
        terms *= np.vander(column, 4, increasing=True)[:, powers]
    return terms
