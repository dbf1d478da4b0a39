"""The regression alone, on results whose mean and covariance are known."""

import numpy as np
import pytest

from cellweb.fitting.inference.regression import Regression, shrunk_covariance


def predicted(regression, point, start):
    return regression.point_terms(np.array([point]))[0] @ regression.coefficients_for(np.array(start))


def test_a_cubic_in_the_rates_and_the_start_is_found_with_its_derivative():
    def cubic(a, b, start):
        return np.stack([1 + a * b * start + start**2, a**3 - 2 * b + 3 * start], axis=-1)

    random = np.random.default_rng(0)
    points = random.uniform(-0.3, 0.3, (400, 2))
    starts = random.uniform(1, 2, (400, 1))
    regression = Regression(points, starts, cubic(*points.T, starts[:, 0]), np.ones(400))
    assert predicted(regression, [0.1, -0.2], [1.3]) == pytest.approx(cubic(0.1, -0.2, 1.3), abs=1e-5)
    a, b = points.mean(axis=0)
    assert regression.start_jacobian(np.array([1.3]))[0] == pytest.approx([a * b + 2 * 1.3, 3], abs=1e-4)


@pytest.mark.parametrize("power", [1, -0.5])
def test_a_rate_that_acts_by_a_power_is_followed_over_three_decades(power):
    logs = np.linspace(-3.5, 3.5, 200)[:, None]
    regression = Regression(logs, np.empty((200, 0)), np.exp(power * logs), np.ones(200))
    assert predicted(regression, [-1.0], []) == pytest.approx(np.exp(-power), rel=1e-3)


def test_the_covariance_is_that_of_a_run_whose_weight_is_1():
    runs = 4000
    covariance = np.array([[4.0, 1.5], [1.5, 1.0]])
    random = np.random.default_rng(0)
    points = random.uniform(-0.3, 0.3, (runs, 1))
    weights = random.uniform(0.2, 5, runs)
    errors = random.multivariate_normal([0, 0], covariance, runs) / np.sqrt(weights)[:, None]
    regression = Regression(points, np.empty((runs, 0)), 10 * points + errors, weights)
    variances = np.diag(covariance)
    standard_errors = np.sqrt((covariance**2 + np.outer(variances, variances)) / runs)
    assert (np.abs(regression.covariance - covariance) < 3.29 * standard_errors).all()


def test_the_leverage_is_that_of_least_squares():
    logs = np.linspace(-0.3, 0.3, 100)
    regression = Regression(logs[:, None], np.empty((100, 0)), logs[:, None], np.ones(100))
    design = np.vander(logs, 4, increasing=True)
    assert regression.leverage(np.empty((1, 0))) == pytest.approx(np.linalg.inv(design.T @ design)[0, 0], rel=1e-4)


def test_a_covariance_from_few_runs_is_shrunk_and_inflated_as_the_manual_says():
    residuals = np.array([[2.0, 2], [-2, -2], [2, 0], [-2, 0]])  # the sample covariance is [[4, 2], [2, 2]]
    shrunk = np.array([[4, 2 * (1 - 0.5**2)], [2 * (1 - 0.5**2), 2]])
    assert shrunk_covariance(residuals, degrees_of_freedom=4) == pytest.approx((1 + 3 * 0.5) * shrunk)
