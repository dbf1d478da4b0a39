"""When the tests of a fit speak up, and what they say."""

import math

import numpy as np

from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference.diagnosis import Diagnosis, Heterogeneity
from cellweb.fitting.inference.likelihood import Likelihood
from cellweb.fitting.problem.problem import Problem
from cellweb.model.values import quoted

_SIGNIFICANCE = 0.002
_LEAST_SPREAD, _LEAST_MISS = 0.05, 0.03  # many measurements show even differences that would trouble nobody


def disagreement(
    problem: Problem, cultures: list[str], heterogeneities: dict[int, Heterogeneity], points: Array
) -> str:
    """How the cultures differ, if they do. It is told by the rate that is best known, of those that differ."""
    differing = []
    for parameter, found in heterogeneities.items():
        bonferroni_p_value = found.p_value * len(heterogeneities)
        variance_between = (found.variance_ratio - 1) * found.pooled_variance * len(cultures)
        if bonferroni_p_value < _SIGNIFICANCE and variance_between > _LEAST_SPREAD**2:
            differing.append(parameter)
    if not differing:
        return ""

    parameter = min(differing, key=lambda each: points[:, each].std())
    offsets = heterogeneities[parameter].offsets
    fastest = quoted(cultures[offsets.argmax()])
    slowest = quoted(cultures[offsets.argmin()])
    gap = np.ptp(offsets)
    ratio = f"about {math.exp(gap):.2g} times" if gap < math.log(4) else "several times"
    return f"{quoted(problem.varied[parameter].name)} is {ratio} as fast in {fastest} as in {slowest}"


def miss(problem: Problem, likelihood: Likelihood, diagnosis: Diagnosis, point: Array) -> str:
    """Where the measurements are farthest from the fitted curve, if they are not like it, and what to try."""
    if diagnosis.misfit() >= _SIGNIFICANCE:
        return ""
    observed = likelihood.observed
    worst = problem.worst_miss(observed.pooled(observed.means), observed.pooled(likelihood.expected(point)))
    if abs(worst.share) < _LEAST_MISS:
        return ""

    # In the data's unit of time, which is the one that a later start would be given in.
    curves = problem.curves
    moment = (worst.time + problem.setup.shift) / curves.time_scale(problem.model)
    when = f"{moment:.4g} {curves.unit}" if curves.unit else f"time {moment:.4g}"
    side = "above" if worst.share > 0 else "below"
    return f"At {when} {worst.subject} lie {abs(worst.share):.0%} {side} the fitted curve. {worst.advice}"
