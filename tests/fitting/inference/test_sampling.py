"""The sampler alone, against posteriors that are known exactly."""

import numpy as np
from scipy import stats

from cellweb.fitting.inference import sampling

DRAWS = 4000
# Particles share ancestors, and the sampler only promises to keep half of them effective.
EFFECTIVE = DRAWS / 2


def uniform_within(bounds):
    return lambda points: np.where(sampling.inside(bounds, points), 0, -np.inf)


def assert_drawn_from(draws, distribution):
    assert stats.kstest(draws, distribution.cdf).statistic < stats.kstwo(int(EFFECTIVE)).isf(0.001)


def test_a_normal_prior_and_a_narrow_slanted_likelihood_give_the_conjugate_posterior():
    observed = np.array([1.5, -0.5])
    precision = np.linalg.inv([[0.01, 0.038], [0.038, 0.16]])  # a correlation of 0.95
    covariance = np.linalg.inv(precision + np.eye(2))
    mean = covariance @ precision @ observed

    def log_likelihood(points):
        return -((points - observed) @ precision * (points - observed)).sum(axis=1) / 2

    random = np.random.default_rng(0)
    from_prior = random.standard_normal((DRAWS, 2))
    draws = sampling.posterior(random, from_prior, lambda points: -(points**2).sum(axis=1) / 2, log_likelihood)
    whitened = (draws - mean) @ np.linalg.inv(np.linalg.cholesky(covariance)).T
    for coordinate in whitened.T:
        assert_drawn_from(coordinate, stats.norm())


def test_a_binomial_count_gives_the_beta_posterior_and_is_never_asked_beyond_the_prior():
    def log_likelihood(points):
        [chance] = points.T
        assert ((chance > 0) & (chance < 1)).all()
        return np.log(chance) + 199 * np.log1p(-chance)

    random = np.random.default_rng(0)
    prior = uniform_within(np.array([[0.0], [1.0]]))
    draws = sampling.posterior(random, random.random((DRAWS, 1)), prior, log_likelihood)
    assert_drawn_from(draws[:, 0], stats.beta(2, 200))


def test_two_peaks_keep_their_shares():
    def log_likelihood(points):
        [x] = points.T
        return np.logaddexp(np.log(0.25) + stats.norm.logpdf(x, -3, 0.2), np.log(0.75) + stats.norm.logpdf(x, 3, 0.2))

    random = np.random.default_rng(0)
    prior = uniform_within(np.array([[-5.0], [5.0]]))
    draws = sampling.posterior(random, random.uniform(-5, 5, (DRAWS, 1)), prior, log_likelihood)
    assert abs((draws > 0).mean() - 0.75) < 3.29 * np.sqrt(0.25 * 0.75 / EFFECTIVE)
