"""Each fitted number with its interval, and whether the data pin it down."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cellweb.experiments.variables import Variable
from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference.outcomes import Outcome
from cellweb.fitting.problem import parameters
from cellweb.fitting.problem.parameters import DENSITY, name_of
from cellweb.fitting.problem.problem import Problem
from cellweb.fitting.wording import WIDEST, four_figures, rounded, under, with_interval, with_unit
from cellweb.model.wording.words import capital, per_time

_MARGIN = 0.08  # of the searched range: an interval that comes this close to its end was set by the search
_TRADE_OFF = 0.7  # a correlation


@dataclass(frozen=True)
class Estimate:
    """The median and the 95% interval. If not `pinned`, the estimate means little, and `verdict` says why.

    Without a `variable` it is of the scale: the value that one cell of the lattice gives.
    """

    condition: str
    variable: Variable | None
    estimate: float
    low: float
    high: float
    pinned: bool
    verdict: str

    @property
    def name(self) -> str:
        if not self.variable:
            return "scale"
        return self.variable.name if self.variable.kind == "rate" else self.variable.column


class _Interval(NamedTuple):
    low: float
    median: float
    high: float
    is_wide: bool
    # Whether its size, whatever its sign, reaches that end of the search.
    at_bottom: bool
    at_top: bool


def unit_of(problem: Problem, variable: Variable | None) -> str:
    if not variable:
        return problem.curves.value_unit
    return per_time(problem.model) if variable.kind == "rate" else ""


def estimates_of(problem: Problem, condition: str, outcome: Outcome) -> list[Estimate]:
    variables: list[Variable | None] = list(problem.varied)
    if problem.scale.is_fitted:
        variables.append(None)
    correlations = _correlations(outcome.points[:, : len(variables)])

    found = []
    for index, variable in enumerate(variables):
        interval = _interval(problem, variable, outcome.points[:, index], problem.bounds[:, index])
        unit = unit_of(problem, variable)
        doubt, mend = _doubt(interval, variable, unit)
        if not variable:
            mend = "Give the value of a full dish, or of one cell."
        elif outcome.disagreement:
            mend = "The series disagree."
        elif correlations[index].max() > _TRADE_OFF:
            other = variables[correlations[index].argmax()]
            mend = f"It trades off against {name_of(other)}: fix one, and fit the other."

        if doubt:
            verdict = f"The data can't pin down {name_of(variable)}: {doubt}. {mend}".strip()
        else:
            verb = "comes out at" if outcome.trouble else "is"
            number = with_interval(interval.median, unit, interval.low, interval.high, outcome.trouble)
            verdict = f"{capital(name_of(variable))} {verb} {number}"
        if variable:
            verdict = under(condition, verdict)
        pinned = not doubt and not outcome.trouble
        found.append(Estimate(condition, variable, interval.median, interval.low, interval.high, pinned, verdict))
    return found


def _correlations(draws: Array) -> Array:
    """Without their signs, and with 0 for that of a parameter with itself."""
    covariance = np.atleast_2d(np.cov(draws.T))
    deviations = np.sqrt(np.diag(covariance)) + 1e-12
    correlations = np.abs(covariance / np.outer(deviations, deviations))
    np.fill_diagonal(correlations, 0)
    return np.asarray(correlations)


def _interval(problem: Problem, variable: Variable | None, draws: Array, bounds: Array) -> _Interval:
    logs = np.quantile(draws, [0.025, 0.5, 0.975])
    power = 1 if variable else problem.scale.power
    sizes = [four_figures(math.exp(log / power)) for log in logs]
    sign = parameters.sign(variable, problem.model)
    low, median, high = sorted(sign * size for size in sizes)

    # A density cannot be more than 1, nor a dish less full than it was seen, so those ends are not the search's.
    top_is_real = variable == DENSITY
    bottom_is_real = not variable and problem.setup.capacity
    margin = _MARGIN * (bounds[1] - bounds[0])
    at_bottom = logs[0] < bounds[0] + margin and not bottom_is_real
    at_top = logs[2] > bounds[1] - margin and not top_is_real
    return _Interval(low, median, high, sizes[2] > WIDEST * sizes[0], at_bottom, at_top)


def _doubt(interval: _Interval, variable: Variable | None, unit: str) -> tuple[str, str]:
    """Why the data don't pin it down, if they don't; and what would help."""
    if interval.at_top and interval.at_bottom:
        return "the curves hardly depend on it", "Measure it another way, or leave it out of the fit."

    above = f"they only say that it is above {with_unit(interval.low, unit)}"
    below = f"they only say that it is below {with_unit(interval.high, unit)}"
    is_negative = interval.median < 0
    if interval.at_top:
        larger = "higher rate" if variable and variable.kind == "rate" else "larger value"
        return below if is_negative else above, f"Try again from a {larger}."
    if interval.at_bottom:
        return above if is_negative else below, ""
    if interval.is_wide:
        span = f"{rounded(interval.low)} to {with_unit(interval.high, unit)}"
        return f"anything from {span} fits", "More times or replicates would help."
    return "", ""
