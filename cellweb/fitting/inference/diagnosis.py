"""Two tests of a finished fit: do the replicates share their rates, and can the model make such curves at all?

Both are score tests. Each frees something that the fit held fixed, and lets the noise be what is left then, since a fit
that is wrong takes its own error for noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc as chi_squared_tail

from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference.likelihood import BACKGROUNDS, NOISES, Likelihood
from cellweb.fitting.inference.regression import STEP

_SMOOTH_SHAPES = 5  # for each target, in which a misfit is looked for


@dataclass(frozen=True)
class Heterogeneity:
    """Of one parameter between the cultures."""

    p_value: float
    variance_ratio: float  # the cultures' variance, over what chance and noise explain: Birge's ratio, squared
    pooled_variance: float  # of their mean, by chance and noise alone
    offsets: Array  # each culture's own logarithm, less the fit's


class Diagnosis:
    """At one `point`. `noise` is the posterior's geometric mean there, and `background` the likeliest."""

    def __init__(self, likelihood: Likelihood, point: Array) -> None:
        self._likelihood = likelihood
        self._point = point
        probabilities = _softmax(likelihood.by_noise(point[None])[0]).reshape(len(BACKGROUNDS), len(NOISES))
        self.noise = float(np.exp(probabilities.sum(axis=0) @ np.log(NOISES)))
        self.background = list(BACKGROUNDS)[probabilities.sum(axis=1).argmax()]

        terms = self._terms(point)
        self._cultures = likelihood.cultures[self.background]
        self._residuals = [terms @ culture.residual_coefficients for culture in self._cultures]
        self._log_likelihoods = np.zeros(len(NOISES))
        for culture, residuals in zip(self._cultures, self._residuals, strict=True):
            log_determinants = np.log(culture.precisions).sum(axis=1)
            self._log_likelihoods += (log_determinants - culture.precisions @ residuals**2) / 2

    def _terms(self, point: Array) -> Array:
        return np.asarray(self._likelihood.regression.point_terms(point[None])[0])

    def _noise_weights(self, statistic: Array, log_determinant: Array) -> Array:
        """The posterior of the noise, once what a test frees has been integrated out by Laplace's method."""
        return _softmax(self._log_likelihoods + (statistic - log_determinant) / 2)

    def heterogeneity(self, parameter: int) -> Heterogeneity:
        """Cochran's Q (Biometrics 10:101, 1954), with each culture's own value found by one step of Newton's method."""
        step = np.zeros(len(self._point))
        step[parameter] = STEP
        # Backwards, since the residuals fall as the mean rises.
        term_derivatives = (self._terms(self._point - step) - self._terms(self._point + step)) / (2 * STEP)
        information = np.empty((len(self._cultures), len(NOISES)))
        scores = np.empty_like(information)
        for number, culture in enumerate(self._cultures):
            derivatives = term_derivatives @ culture.residual_coefficients
            information[number] = culture.precisions @ derivatives**2 + 1e-9
            scores[number] = culture.precisions @ (derivatives * self._residuals[number])

        statistic_apart = (scores**2 / information).sum(axis=0)
        statistic_pooled = scores.sum(axis=0) ** 2 / information.sum(axis=0)
        q = (statistic_apart - statistic_pooled).clip(0)
        degrees_of_freedom = max(1, len(self._cultures) - 1)
        weights = self._noise_weights(statistic_apart, np.log(information).sum(axis=0))
        return Heterogeneity(
            p_value=float(weights @ chi_squared_tail(degrees_of_freedom, q)),
            variance_ratio=float(weights @ q / degrees_of_freedom),
            pooled_variance=float(weights @ (1 / information.sum(axis=0))),
            offsets=(scores / information) @ weights,
        )

    def misfit(self) -> float:
        """The p-value of the smooth curves by which all the cultures alike miss the model."""
        shapes = self._smooth_shapes()
        if not len(shapes):
            return 1.0
        information = np.tile(1e-6 * np.eye(len(shapes)), (len(NOISES), 1, 1))
        scores = np.zeros((len(NOISES), len(shapes)))
        for culture, residuals in zip(self._cultures, self._residuals, strict=True):
            whitened = shapes[:, culture.measured_mask] @ culture.whitening
            information += (whitened * culture.precisions[:, None]) @ whitened.T
            scores += (culture.precisions * residuals) @ whitened.T

        amplitudes = np.linalg.solve(information, scores[..., None])[..., 0]
        statistic = (scores * amplitudes).sum(axis=1).clip(0)
        degrees_of_freedom = max(1, len(shapes) - len(self._point))
        weights = self._noise_weights(statistic, np.linalg.slogdet(information).logabsdet)
        return float(weights @ chi_squared_tail(degrees_of_freedom, statistic))

    def _smooth_shapes(self) -> Array:
        """[shape, compared value]: the first Legendre polynomials in time, for each target."""
        compared_mask = self._likelihood.compared_mask
        times = int(compared_mask.any(axis=1).sum())
        targets = len(compared_mask[0])
        # Without replicates, half the times are needed to show the noise.
        count = min(_SMOOTH_SHAPES, times if len(self._cultures) > 1 else times // 2)
        if not count:
            return np.empty((0, times * targets))
        polynomials = np.polynomial.legendre.legvander(np.linspace(-1, 1, times), count - 1)
        return np.asarray(np.kron(polynomials, np.eye(targets)).T)


def _softmax(logs: Array) -> Array:
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
