"""The likelihood alone, against normal densities that are worked out the slow way, without whitening."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from cellweb.fitting.data.observations import Observations
from cellweb.fitting.data.transform import Transform
from cellweb.fitting.inference.likelihood import BACKGROUNDS, NOISES, Likelihood, Runs

TRANSFORM = Transform(knee=np.array([10.0]), cell=np.array([1.0]))
RUNS = 600
SLOPES = np.array([0.5, 1.0, 2.0])  # of the transformed values at three times, against the point
CHANCE = 0.05**2 * np.array([[1, 1, 1], [1, 2, 2], [1, 2, 3]])  # a random walk
POINTS = np.array([[-0.1], [0.0], [0.15]])


def likelihood_of(values, counts, slopes=SLOPES, variance_factor=1.0):
    """Each run gives 5 + slopes × point once transformed, and chance. No measurement starts the runs."""
    random = np.random.default_rng(0)
    points = random.uniform(-0.3, 0.3, (RUNS, 1))
    results = 5 + slopes * points + random.multivariate_normal(np.zeros(3), CHANCE, RUNS)
    runs = Runs(points, np.empty((RUNS, 0)), TRANSFORM.inverse(results[..., None]))
    counts = np.array(counts, float)[..., None]
    means = np.where(counts > 0, TRANSFORM.inverse(np.array(values)[..., None]), 0)
    observed = Observations([str(number) for number in range(len(values))], means, counts)
    return Likelihood(observed, np.empty((len(values), 0)), np.array([False]), runs, TRANSFORM, variance_factor)


def slow_log_density(likelihood, point, noise, background, variance_factor):
    observed = likelihood.observed
    regression = likelihood.regression
    cultures = len(observed.cultures)
    mean = regression.point_terms(point[None])[0] @ regression.coefficients_for(np.empty(0))
    chance = regression.covariance * (variance_factor + cultures * regression.leverage(np.empty((cultures, 0))))
    typical = observed.means[observed.counts > 0].mean()
    added = background * observed.means.max()
    total = 0
    for sizes, counts in zip(observed.means[..., 0], observed.counts[..., 0], strict=True):
        rounding = (TRANSFORM(sizes + 1) - TRANSFORM(sizes)) / 2
        error = noise * typical * (sizes + added) / (typical + added) * TRANSFORM.slope(sizes)
        covariance = chance + np.diag(rounding**2 + error**2 / np.maximum(1, counts))
        seen = counts > 0
        total += stats.multivariate_normal.logpdf(TRANSFORM(sizes)[seen], mean[seen], covariance[np.ix_(seen, seen)])
    return total


@pytest.mark.parametrize("variance_factor", [1, 1.25])
def test_it_is_the_normal_density_summed_over_the_noise_with_gaps_and_repeats(variance_factor):
    values = [[5.1, 5.05, 5.3], [4.9, 0, 5.0]]
    likelihood = likelihood_of(values, counts=[[1, 3, 1], [1, 0, 2]], variance_factor=variance_factor)
    slow = [
        logsumexp(
            [
                np.log(prior) + slow_log_density(likelihood, point, noise, background, variance_factor)
                for background, prior in BACKGROUNDS.items()
                for noise in NOISES
            ]
        )
        for point in POINTS
    ]
    left_out = 5 * np.log(2 * np.pi) / 2  # for five measured values
    assert likelihood.log_likelihood(POINTS) - left_out == pytest.approx(slow, abs=1e-6)


def test_without_noise_it_has_the_peak_and_the_width_of_generalised_least_squares():
    values = np.array([5.04, 5.11, 5.17])
    likelihood = likelihood_of([values], counts=[[1, 1, 1]])
    sizes = TRANSFORM.inverse(values)
    rounding = (TRANSFORM(sizes + 1) - values) / 2
    precision = np.linalg.inv(CHANCE + np.diag(rounding**2))
    deviation = (SLOPES @ precision @ SLOPES) ** -0.5
    best = deviation**2 * SLOPES @ precision @ (values - 5)

    grid = np.linspace(-0.3, 0.3, 601)
    density = np.exp(likelihood.by_noise(grid[:, None])[:, 0])  # under the least noise
    mean = np.average(grid, weights=density)
    # The runs give the mean from a polynomial of four terms, and a deviation to within 1 / √(2 × runs).
    assert mean == pytest.approx(best, abs=3.29 * deviation * np.sqrt(4 / RUNS))
    found = np.sqrt(np.average((grid - mean) ** 2, weights=density))
    assert found == pytest.approx(deviation, rel=3.29 / np.sqrt(2 * RUNS))


def test_the_prior_is_flat_where_the_data_pin_a_rate_and_lower_where_they_say_nothing():
    pinned = likelihood_of([[5, 5, 5]], [[1, 1, 1]])
    assert pinned.log_prior(POINTS) == pytest.approx(0, abs=0.01)
    idle = likelihood_of([[5, 5, 5]], [[1, 1, 1]], slopes=np.zeros(3))
    assert (idle.log_prior(POINTS) >= np.log(0.1)).all()
    assert (idle.log_prior(POINTS) < pinned.log_prior(POINTS)).all()
