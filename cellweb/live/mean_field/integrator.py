"""Solves y' = f(y) with steps that adapt, whether or not the equations are stiff. It needs only NumPy.

A step is explicit while that is stable, since it then needs no Jacobian, which costs an evaluation of f for each
variable. Both kinds of step are of third order, and estimate their error with an embedded method of second order.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Derivative = Callable[[Vector], Vector]

TOLERANCE = 1e-6  # of one step: relative, and absolute for values below 1
_STIFF = 1.0  # step × fastest decay. An explicit step turns unstable at about 2.5.
_STIFFEST = 1e9  # beyond it, rounding in the linear system would come near the tolerance
_STEPS_BETWEEN_CHECKS = 50  # for stiffness
_SHORTEST_STEP = 1e-100
_INCREMENT = 1.5e-8  # relative, for a difference quotient: the square root of the rounding error


class Step(NamedTuple):
    y: Vector
    slope: Vector  # f(y), with which the next step begins
    error: Vector


def explicit_step(f: Derivative, y: Vector, slope: Vector, h: float) -> Step:
    """Bogacki and Shampine (1989), A 3(2) pair of Runge-Kutta formulas, Applied Mathematics Letters 2, 321."""
    k1 = slope
    k2 = f(y + h / 2 * k1)
    k3 = f(y + 3 * h / 4 * k2)
    third_order = y + h * (2 / 9 * k1 + 1 / 3 * k2 + 4 / 9 * k3)
    k4 = f(third_order)
    second_order = y + h * (7 / 24 * k1 + 1 / 4 * k2 + 1 / 3 * k3 + 1 / 8 * k4)
    return Step(third_order, k4, third_order - second_order)


def rosenbrock_step(f: Derivative, y: Vector, slope: Vector, h: float, jacobian: Matrix) -> Step:
    """Rodas3, which is L-stable: it damps a fast reaction however long the step.

    Sandu, Verwer, Blom, Spee, Carmichael and Potra (1997), Benchmarking stiff ODE solvers for atmospheric chemistry
    problems II: Rosenbrock solvers, Atmospheric Environment 31, 3459.
    """
    matrix = 2 / h * np.eye(len(y)) - jacobian
    k1 = np.linalg.solve(matrix, slope)
    k2 = np.linalg.solve(matrix, slope + 4 * k1 / h)
    k3 = np.linalg.solve(matrix, f(y + 2 * k1) + (k1 - k2) / h)
    second_order = y + 2 * k1 + k3
    k4 = np.linalg.solve(matrix, f(second_order) + (k1 - k2 - 8 / 3 * k3) / h)
    third_order = second_order + k4
    return Step(third_order, f(third_order), third_order - second_order)


class Linearisation(NamedTuple):
    jacobian: Matrix
    fastest_decay: float  # the real parts of its eigenvalues lie between minus this
    fastest_growth: float  # and this


def linearised(f: Derivative, y: Vector, slope: Vector) -> Linearisation:
    """By forward differences.

    A variable that rests at 0 is left out. Rounding could otherwise seed a type that is absent, which might then grow.
    """
    jacobian = np.zeros((len(y), len(y)))
    for variable in np.flatnonzero((y != 0) | (slope != 0)):
        increment = _INCREMENT * max(abs(y[variable]), TOLERANCE)
        shifted = y.copy()
        shifted[variable] += increment
        jacobian[:, variable] = (f(shifted) - slope) / increment
    if not np.isfinite(jacobian).all():
        return Linearisation(jacobian, 0.0, 0.0)  # which keeps the steps explicit
    rates = np.linalg.eigvals(jacobian).real
    return Linearisation(jacobian, -float(rates.min()), float(rates.max()))


def _scaled_error(before: Vector, step: Step) -> float:
    """At most 1 for a step that is accurate enough."""
    allowed = TOLERANCE * (1 + np.maximum(abs(before), abs(step.y)))
    error = float((abs(step.error) / allowed).max())
    return error if np.isfinite(error) else np.inf


def _step_factor(error: float) -> float:
    """The estimated error grows with the cube of the step. This aims a little below the tolerance."""
    if error == 0:
        return 5.0
    return min(5.0, max(0.2, 0.9 * error ** (-1 / 3)))


class Integrator:
    """Follows y for `duration`. `elapsed` reaches exactly that."""

    def __init__(self, f: Derivative, y: Vector, duration: float, longest_step: float) -> None:
        self.y, self.elapsed, self.evaluations = y, 0.0, 0
        self._derivative, self._duration, self._longest_step = f, duration, longest_step
        self._slope = self._f(y)
        self._h = longest_step
        self._explicit_steps = 0
        self._stiff = False

    @property
    def finished(self) -> bool:
        return self.elapsed >= self._duration

    def advance(self) -> bool:
        """Takes one step, and says whether any was short enough to be accurate."""
        remaining = self._duration - self.elapsed
        h = min(self._h, self._longest_step, remaining)
        linear = None
        if self._stiff or self._explicit_steps >= _STEPS_BETWEEN_CHECKS:
            linear = self._linearised()
        step, error = self._attempt(h, linear)
        while error > 1:
            h *= _step_factor(error)
            if h < _SHORTEST_STEP:
                return False
            if linear is None:  # the step may have failed because it was unstable
                linear = self._linearised()
            step, error = self._attempt(h, linear)
        self.y, self._slope = step.y, step.slope
        self.elapsed = self._duration if h == remaining else self.elapsed + h
        self._h = h * _step_factor(error)
        return True

    def _f(self, y: Vector) -> Vector:
        self.evaluations += 1
        return self._derivative(y)

    def _linearised(self) -> Linearisation:
        self._explicit_steps = 0
        return linearised(self._f, self.y, self._slope)

    def _attempt(self, h: float, linear: Linearisation | None) -> tuple[Step, float]:
        # An L-stable step would damp fast growth too, and its error would not show that.
        if linear and _STIFF < h * linear.fastest_decay < _STIFFEST and h * linear.fastest_growth < 1:
            self._stiff = True
            step = rosenbrock_step(self._f, self.y, self._slope, h, linear.jacobian)
            return step, _scaled_error(self.y, step)
        self._stiff = False
        self._explicit_steps += 1
        step = explicit_step(self._f, self.y, self._slope, h)
        return step, _scaled_error(self.y, step)
