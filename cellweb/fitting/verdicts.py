"""What a fit's intervals mean, in words."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from cellweb.experiments.variables import Variable
from cellweb.fitting.inference.outcomes import Outcome
from cellweb.fitting.problem import fields
from cellweb.fitting.problem.problem import Problem
from cellweb.model.endings import early_endings
from cellweb.model.values import quoted
from cellweb.model.words import capital, listed, per_time

_EDGE = 0.08  # of the searched range: an interval that comes this close to its end was set by the search
WIDEST = 4  # high ÷ low
_NOISY = 0.15
_MOST_TOLD = 3  # conditions with one kind of trouble
# Endings after which the dish would have gone on.
_CUT_SHORT = frozenset({"threshold", "overflow", "lattice_limit", "schedule_limit", "molecule_limit"})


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


def four_figures(value: float) -> float:
    return float(f"{value:.4g}")


def estimates(problem: Problem, condition: str, outcome: Outcome) -> list[Estimate]:
    varied: list[Variable | None] = [*problem.varied, *[None] * problem.scale.is_fitted]
    box, logs = problem.box, np.quantile(outcome.points, [0.025, 0.5, 0.975], axis=0)
    covariance, margins = np.atleast_2d(np.cov(outcome.points.T)), _EDGE * (box[1] - box[0])
    spreads = np.sqrt(np.diag(covariance)) + 1e-12
    ties = np.abs(covariance / np.outer(spreads, spreads))[: len(varied), : len(varied)] - np.eye(len(varied))
    trouble = outcome.trouble
    found = []
    for index, variable in enumerate(varied):
        power, is_rate = 1 if variable else problem.scale.power, bool(variable and variable.kind == "rate")
        low, median, high = (four_figures(math.exp(log / power)) for log in logs[:, index])
        is_wide, sign = high > WIDEST * low, fields.sign(variable, problem.model)
        low, median, high = sorted(sign * value for value in (low, median, high))
        least, most = rounded(low), rounded(high)
        above, below = (f"above {least}", f"below {most}")[::sign]
        unit = per_time(problem.model) if is_rate else "" if variable else problem.curves.value_unit
        name, per = name_of(variable), f" {unit}" * bool(unit)
        # A density cannot be more than 1, nor a dish less full than it was seen, so those ends are not the search's.
        at_top = logs[2, index] > box[1, index] - margins[index] and not (variable and variable.kind == "density")
        at_bottom = logs[0, index] < box[0, index] + margins[index] and bool(variable or not problem.capacity)
        doubt = mend = ""
        if at_top and at_bottom:
            doubt, mend = "the curves hardly depend on it", "Measure it another way, or leave it out of the fit."
        elif at_top:
            doubt = f"they only say that it is {above}{per}"
            mend = f"Try again from a {'higher rate' if is_rate else 'larger value'}."
        elif at_bottom:
            doubt = f"they only say that it is {below}{per}"
        elif is_wide:
            doubt, mend = f"anything from {least} to {most}{per} fits", "More times or replicates would help."
        if not variable:
            mend = "Give the value of a full dish, or of one cell."
        elif outcome.disagreement:
            mend = "The series disagree."
        elif ties[index].max() > 0.7:
            mend = f"It trades off against {name_of(varied[ties[index].argmax()])}: fix one, and fit the other."
        if doubt:
            verdict = f"The data can't pin down {name}: {doubt}. {mend}".strip()
        else:
            verb = "comes out at" if trouble else "is"
            verdict = f"{capital(name)} {verb} {with_interval(median, unit, low, high, trouble)}"
        told = under(condition, verdict) if variable else verdict
        found.append(Estimate(condition, variable, median, low, high, not (doubt or trouble), told))
    return found


def with_interval(value: float, unit: str, low: float, high: float, trouble: str) -> str:
    """The end of a sentence. A fit that is in trouble can't vouch for its 95%."""
    told, span = f"{rounded(value)} {unit}".strip(), f"{rounded(low)} to {rounded(high)}"
    return f"{told} ({span}), but {trouble}." if trouble else f"{told} (95% interval {span})."


def under(condition: str, sentence: str) -> str:
    return f"{quoted(condition)}: {sentence}" if condition else sentence


def rounded(value: float) -> str:
    """To three figures, with the zeros that say so."""
    return f"{value:,.0f}" if 99.95 <= value < 1e6 else f"{value:#.3g}"


def name_of(variable: Variable | None) -> str:
    if not variable:
        return "the value of one cell on the lattice"
    if fields.is_of_field(variable):
        return fields.name_of(variable)
    return f"the rate of {quoted(variable.name)}" if variable.kind == "rate" else "the initial density"


def _first_few(troubles: dict[str, str]) -> list[str]:
    names = list(troubles)
    told = [under(name, troubles[name]) for name in names[:_MOST_TOLD]]
    others = [*map(quoted, names[_MOST_TOLD:][:8]), *["others"] * (len(names) > _MOST_TOLD + 8)]
    return told + [f"The same holds for {listed(others)}."] * bool(others)


def _ended(endings: Counter[str], cut_short: bool) -> str:
    reasons = {reason: count for reason, count in endings.items() if reason and (reason in _CUT_SHORT) == cut_short}
    return f"At the fitted rates, {early_endings(reasons, endings.total())}" if reasons else ""


def warnings(outcomes: dict[str, Outcome], endings: Counter[str]) -> list[str]:
    differing, missed, noisy = {}, {}, {}
    for name, outcome in outcomes.items():
        if outcome.disagreement:
            differing[name] = (
                f"The series disagree by more than chance and noise explain: {outcome.disagreement}. "
                "If they are not replicates, fit them apart."
            )
        elif outcome.miss:
            missed[name] = (
                "No rates that were tried give curves like these, so the intervals are too narrow to trust. "
                + outcome.miss
            )
        elif outcome.noise > _NOISY:
            noisy[name] = (
                f"The measurements lie about {outcome.noise:.0%} from the model's curves. Either they are that noisy, "
                "or the model misses something, such as a lag or series that are not replicates."
            )
    ended = _ended(endings, cut_short=True)
    cut = [f"{ended} They were held at their last counts, which can bend the estimates."] * bool(ended)
    return [*_first_few(differing), *_first_few(missed), *_first_few(noisy), *cut]


def remarks(outcomes: dict[str, Outcome], noise: float, endings: Counter[str]) -> list[str]:
    reproduced = not any(outcome.miss or outcome.disagreement for outcome in outcomes.values())
    ended = _ended(endings, cut_short=False)
    return [
        *[f"The measurements scatter about {noise:.1%} around the model's curves."] * reproduced,
        *[f"{ended} Nothing changed in them after that, so later measurements say nothing of the rates."] * bool(ended),
    ]
