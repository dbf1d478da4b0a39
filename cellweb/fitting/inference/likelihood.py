"""How likely one condition's measurements are, at any rates near those that were run.

A culture's transformed values are taken as normal about the mean of the runs from its start: a synthetic likelihood
(Wood, Nature 466:1102, 2010). Their covariance is that of the runs, which chance correlates over time and between
types, plus that of the measurement noise. The noise is unknown, and is summed out over a grid.
"""

import math
from dataclasses import dataclass

import numpy as np

from cellweb.fitting.data.observations import Array, Mask, Observations
from cellweb.fitting.data.transform import Transform
from cellweb.fitting.inference.regression import STEP, Regression

NOISES = np.geomspace(0.003, 0.5, 36)  # of one measurement, as a share of a typical value
# Noise is in proportion to the value plus a background, which is one of these shares of the largest value.
BACKGROUNDS = {0.0: 0.7, 0.1: 0.2, 1.0: 0.1}  # with their prior probabilities
_LEAST_PRIOR = 0.1  # of a parameter that the data say nothing of, against one that they pin down
_UNKNOWN_START = 0.2  # the standard deviation of a culture's start about the others', if it was not measured


@dataclass(frozen=True)
class WhitenedCulture:
    """A culture in coordinates in which its errors are independent, with variances of 1 + noise² × `noise_variances`.

    The `whitening` matrix takes there those of the compared values that `measured_mask` marks. A point's terms times
    the `residual_coefficients` are the whitened residuals. `log_determinant` is that of the covariance without noise.
    """

    measured_mask: Mask
    whitening: Array
    residual_coefficients: Array
    noise_variances: Array
    log_determinant: float

    @property
    def precisions(self) -> Array:
        """[noise, coordinate]"""
        return 1 / (1 + NOISES[:, None] ** 2 * self.noise_variances)


@dataclass(frozen=True)
class Runs:
    points: Array  # [run, parameter]
    firsts: Array  # [run, starting target]: the first sizes that were asked for
    sizes: Array  # [run, time, target]

    def for_regression(self, start_mask: Mask) -> Array:
        """The `sizes`. A few whole cells give too few starts to draw a curve through, so then those asked for stand."""
        sizes = self.sizes.copy()
        distinct_starts = len(np.unique(sizes[:, 0, start_mask], axis=0))
        if 1 < distinct_starts < min(30, 8 * start_mask.sum()):
            sizes[:, 0, start_mask] = self.firsts
        return sizes


class Likelihood:
    """`start_mask` marks the targets that started the runs, and `firsts`, [culture, one of those], has their sizes.

    A dish varies by chance `variance_factor` times as much as a run does.
    """

    def __init__(
        self,
        observed: Observations,
        firsts: Array,
        start_mask: Mask,
        runs: Runs,
        transform: Transform,
        variance_factor: float,
    ) -> None:
        self.observed = observed
        self.transform = transform
        self._start_mask = start_mask
        self.compared_mask = np.ones(observed.means.shape[1:], bool)  # [time, target]
        if start_mask.any():
            self.compared_mask[0] = False  # what starts the runs cannot also be a test of them

        self._sizes = observed.means.copy()
        self._sizes[:, 0, start_mask] = firsts
        self._values = transform(self._sizes)
        self._starts = self._values[:, 0, start_mask]
        measurements = (observed.counts > 0).sum(axis=(0, 1))
        self._typical = observed.means.sum(axis=(0, 1)) / np.maximum(1, measurements)
        self._largest = observed.means.max(axis=(0, 1))

        # A culture that starts from more cells varies less.
        run_cells = self._cells_at_start(runs.sizes)
        run_weights = run_cells / run_cells.mean()
        self._weights = self._cells_at_start(self._sizes) / run_cells.mean()
        results = transform(runs.for_regression(start_mask))
        self.regression = Regression(
            runs.points, results[:, 0, start_mask], results[:, self.compared_mask], run_weights
        )

        # The regression's own error is shared by all the cultures, so their number does not average it out.
        regression_error = len(firsts) * self.regression.leverage(self._starts)
        self._run_covariance = self.regression.covariance * (variance_factor + regression_error)

        self.cultures = {
            background: [self._whitened(number, background) for number in range(len(firsts))]
            for background in BACKGROUNDS
        }
        # Both have a row for each background and noise.
        self._quadratic_forms = np.concatenate([_quadratic_forms(each) for each in self.cultures.values()])
        self._log_constants = np.concatenate([_log_constants(each) for each in self.cultures.values()])
        self._log_constants += np.repeat(np.log(list(BACKGROUNDS.values())), len(NOISES))

        likeliest_noise = self.by_noise(runs.points).max(axis=0).argmax()
        form = self._quadratic_forms[likeliest_noise]
        self._likeliest_form = form.reshape(math.isqrt(len(form)), -1)

    def _cells_at_start(self, sizes: Array) -> Array:
        """For each run or culture, and plus 1, so that none has a weight of 0."""
        cells = sizes[:, 0, self._start_mask] / self.transform.cell[self._start_mask]
        return np.asarray(cells.sum(axis=1) + 1)

    def noise_at(self, sizes: Array, background: float) -> Array:
        """The standard deviation of these sizes once transformed, under a noise of 1."""
        added = background * self._largest
        deviations = (sizes + added) * self._typical / np.maximum(self._typical + added, 1e-300)
        return np.asarray(deviations * self.transform.slope(sizes))

    def _covariances(self, number: int, background: float, measured_mask: Mask) -> tuple[Array, Array]:
        """Of one culture's measured values: by chance, and by a noise of 1."""
        sizes = self._sizes[number]
        counts = self.observed.counts[number]
        jacobian = self.regression.start_jacobian(self._starts[number])[:, measured_mask]
        start_is_measured = counts[0, self._start_mask] > 0

        one_more_cell = self.transform(sizes + self.transform.cell) - self.transform(sizes)
        rounding = one_more_cell**2 / 4
        unknown_start = np.where(start_is_measured, 0, _UNKNOWN_START**2)
        by_chance = self._run_covariance[np.ix_(measured_mask, measured_mask)] / self._weights[number]
        by_chance += np.diag(rounding[self.compared_mask][measured_mask])
        by_chance += (jacobian.T * unknown_start) @ jacobian

        noise = self.noise_at(sizes, background) ** 2 / np.maximum(1, counts)
        # The first measurement is as noisy as any other, and its error carries over to all that follows from it.
        start_noise = np.where(start_is_measured, noise[0, self._start_mask], 0)
        by_noise = np.diag(noise[self.compared_mask][measured_mask])
        by_noise += (jacobian.T * start_noise) @ jacobian
        return by_chance, by_noise

    def _whitened(self, number: int, background: float) -> WhitenedCulture:
        """Both covariances are made diagonal at once, so that no size of noise needs a decomposition of its own."""
        measured_mask = (self.observed.counts[number] > 0)[self.compared_mask]
        by_chance, by_noise = self._covariances(number, background, measured_mask)
        cholesky = np.linalg.cholesky(by_chance + 1e-12 * np.eye(len(by_chance)))
        inverse = np.linalg.inv(cholesky)
        noise_variances, eigenvectors = np.linalg.eigh(inverse @ by_noise @ inverse.T)
        whitening = inverse.T @ eigenvectors
        log_determinant = float(2 * np.log(np.diag(cholesky)).sum())

        # A residual is the value less the mean. The first term is 1, so the value goes into its coefficient.
        coefficients = -self.regression.coefficients_for(self._starts[number])[:, measured_mask]
        coefficients[0] += self._values[number][self.compared_mask][measured_mask]
        return WhitenedCulture(
            measured_mask, whitening, coefficients @ whitening, noise_variances.clip(0), log_determinant
        )

    def by_noise(self, points: Array) -> Array:
        """[point, background and noise]: the logarithm of the likelihood times the noise's prior."""
        terms = self.regression.point_terms(points)
        products = (terms[:, :, None] * terms[:, None, :]).reshape(len(points), -1)
        sums_of_squares = products @ self._quadratic_forms.T
        return np.asarray(self._log_constants - sums_of_squares / 2)

    def log_likelihood(self, points: Array) -> Array:
        """Summed over the noises, and but for a constant."""
        logs = self.by_noise(points)
        largest = logs.max(axis=1)
        relative = np.maximum(logs - largest[:, None], -40)  # less adds nothing, and is slow to exponentiate
        return np.asarray(largest + np.log(np.exp(relative).sum(axis=1)))

    def log_prior(self, points: Array) -> Array:
        """Uniform in the logarithms where the data can tell rates apart, and lower where they cannot.

        Otherwise the many decades in which a rate is too slow to matter would outweigh fair evidence that it does. It
        is the prior of Jeffreys (Proc R Soc A 186:453, 1946), held between a floor and a ceiling.
        """
        information = self._fisher_information(points)
        identity = np.eye(points.shape[1])
        floored = np.linalg.slogdet(information + _LEAST_PRIOR**2 * identity).logabsdet
        ceiling = np.linalg.slogdet(information + identity).logabsdet
        return np.asarray(floored - ceiling) / 2

    def _fisher_information(self, points: Array) -> Array:
        """[point, parameter, parameter], at the likeliest noise."""
        count, parameters = points.shape
        steps = STEP * np.eye(parameters + 1, parameters, -1)  # none, and then one in each parameter
        stepped = (points[:, None] + steps).reshape(-1, parameters)
        terms = self.regression.point_terms(stepped).reshape(count, parameters + 1, -1)
        derivatives = (terms[:, 1:] - terms[:, :1]) / STEP
        return np.asarray(derivatives @ self._likeliest_form @ derivatives.transpose(0, 2, 1))

    def log_posterior(self, points: Array) -> Array:
        """But for a constant."""
        return self.log_likelihood(points) + self.log_prior(points)

    def expected(self, point: Array) -> Array:
        """The sizes of each culture at this point, as [culture, time, target]."""
        terms = self.regression.point_terms(point[None])[0]
        values = self._values.copy()
        values[:, self.compared_mask] = [terms @ self.regression.coefficients_for(start) for start in self._starts]
        return self.transform.inverse(values)


def _quadratic_forms(cultures: list[WhitenedCulture]) -> Array:
    """For each noise, all cultures' sum of squares as a quadratic form in a point's terms, flattened."""
    terms = len(cultures[0].residual_coefficients)
    forms = np.zeros((len(NOISES), terms, terms))
    for culture in cultures:
        coefficients = culture.residual_coefficients
        forms += (coefficients * culture.precisions[:, None]) @ coefficients.T
    return forms.reshape(len(NOISES), -1)


def _log_constants(cultures: list[WhitenedCulture]) -> Array:
    """For each noise, the logarithm of the normal density's factor."""
    log_determinants = np.zeros(len(NOISES))  # of the precision matrices
    for culture in cultures:
        log_determinants += np.log(culture.precisions).sum(axis=1) - culture.log_determinant
    return log_determinants / 2
