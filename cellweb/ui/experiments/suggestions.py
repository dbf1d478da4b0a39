"""Which of a model's numbers to vary, and over what range, when the person has not said."""

from typing import Any

from cellweb.experiments.variables import Variable, variables
from cellweb.model.numbers import AMOUNT
from cellweb.model.schema import Model

_AMOUNT_A_SITE = 5


def labels(model: Model) -> dict[str, str]:
    return {column: variable.label for column, variable in variables(model).items()}


def variable_in(model: Model, column: Any) -> Variable:
    """The chosen one if the model has it; else the first that its author features."""
    known = variables(model)
    featured = [f"rate_{reaction.name}" for reaction in model.reactions if reaction.featured]
    for candidate in (column, *featured, *known):
        if isinstance(candidate, str) and candidate in known:
            return known[candidate]
    raise ValueError("This model has nothing to vary. Add a reaction in Simulate.")


def middle(model: Model, variable: Variable) -> float:
    """The present value, or where that is 0, one at which something happens."""
    number = variable.number
    if number is None:
        return 0.1  # of the density
    value = variable.value_in(model)
    if number is AMOUNT and not value:
        value = max([0, *(change.amounts.get(variable.name, 0) for change in model.schedule)])
        if not value and variable.name in model.spatial_names:
            value = _AMOUNT_A_SITE
    if value == max(0, number.least):
        value = number.typical
    return max(number.least / 10, min(number.largest / 10, value))  # the range reaches ten times as far


def span(model: Model, variable: Variable, log: bool) -> tuple[float, float]:
    if variable.kind == "density":
        return (0.001, 1) if log else (0.1, 0.9)
    value = middle(model, variable)
    if not log:
        return (2 * value, 0) if value < 0 else (max(0, variable.least), 2 * value)
    value = abs(value)  # a strength may be negative, and a log scale cannot
    low = max(value / 10, 1) if variable.is_whole else value / 10
    return float(f"{low:.6g}"), float(f"{value * 10:.6g}")
