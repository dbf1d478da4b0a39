import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cellweb.live.mean_field.integrator import Integrator, explicit_step, linearised, rosenbrock_step


def robertson(y):
    slow, medium, fast = 0.04 * y[0], 1e-2 * y[1] * y[2], 30 * y[1] ** 2  # in millionths
    return np.array([medium - slow, slow - medium - fast, fast])


def van_der_pol(y):
    return np.array([y[1], 1000 * (1 - y[0] ** 2) * y[1] - y[0]])


def lotka_volterra(y):
    return np.array([y[0] * (1 - y[1] / 50), y[1] * (y[0] / 100 - 1)])


def followed(f, start, duration):
    integrator = Integrator(f, np.array(start, float), duration, duration / 10)
    with np.errstate(all="ignore"):
        while not integrator.finished:
            assert integrator.advance()
    return integrator


@pytest.mark.parametrize(
    ("f", "start", "duration"),
    [(robertson, [1e6, 0, 0], 1e5), (van_der_pol, [2, 0], 1200), (lotka_volterra, [20, 20], 30)],
)
def test_stiff_and_oscillating_problems_end_where_scipy_says(f, start, duration):
    exact = solve_ivp(lambda _, y: f(y), (0, duration), start, "LSODA", rtol=1e-11, atol=1e-11)
    integrator = followed(f, start, duration)
    assert integrator.elapsed == duration
    assert integrator.y == pytest.approx(exact.y[:, -1], rel=1e-3)
    assert integrator.evaluations < 20_000  # explicit steps alone would take millions for the first two


@pytest.mark.parametrize("stiff", [False, True])
def test_a_step_is_of_third_order_and_its_estimate_of_second(stiff):
    start = np.array([20.0, 20.0])
    slope = lotka_volterra(start)

    def errors(h):
        if stiff:
            step = rosenbrock_step(lotka_volterra, start, slope, h, linearised(lotka_volterra, start, slope).jacobian)
        else:
            step = explicit_step(lotka_volterra, start, slope, h)
        exact = solve_ivp(lambda _, y: lotka_volterra(y), (0, h), start, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
        return np.linalg.norm([step.y - exact, step.error], axis=1)

    assert np.log2(errors(0.04) / errors(0.02)) == pytest.approx([4, 3], abs=0.1)


def test_fast_growth_beside_fast_decay_is_not_damped_away():
    def f(y):
        return np.array([1e6 * y[0] * (1 - y[0] / 100), -1e8 * y[1]])

    assert followed(f, [1, 1], 10).y == pytest.approx([100, 0], abs=1e-4)


def test_a_step_is_never_so_long_that_rounding_loses_mass():
    integrator = Integrator(lambda y: 2.0**70 * (y[::-1] - y), np.array([4.0, 1.0]), 1, 1)
    with np.errstate(all="ignore"):
        assert integrator.advance()
    assert integrator.y.sum() == pytest.approx(5)


def test_it_gives_up_where_the_slope_is_no_number():
    integrator = Integrator(lambda y: y * np.nan, np.ones(2), 1, 1)
    assert (integrator.advance(), integrator.elapsed, integrator.y.tolist()) == (False, 0, [1, 1])
