"""Numbers that follow from one condition's rates, each with its interval and a sentence."""

import math
from dataclasses import dataclass

import numpy as np

from cellweb.fitting.data.observations import Array
from cellweb.fitting.report.fisher_kpp import FisherKPP
from cellweb.fitting.report.lone_cells import per_hour
from cellweb.fitting.wording import WIDEST, four_figures, rounded, under, with_interval, with_unit
from cellweb.model.schema import Model
from cellweb.model.wording.words import per_time


@dataclass(frozen=True)
class Derived:
    """With its 95% interval. A doubling time may be infinite."""

    condition: str
    name: str
    estimate: float
    low: float
    high: float
    unit: str
    sentence: str


def _quantiles(draws: Array) -> list[float]:
    return [four_figures(value) for value in np.quantile(draws, [0.025, 0.5, 0.975])]


def _time_to_double(rate: float) -> float:
    return four_figures(math.log(2) / rate) if rate > 0 else math.inf


def doubling_time(model: Model, condition: str, growth_rates: Array, trouble: str) -> Derived:
    """Where the cells dwindle it is a halving time."""
    slowest, median, fastest = _quantiles(growth_rates)
    shrinks = fastest < 0
    if shrinks:
        slowest, median, fastest = -fastest, -median, -slowest
    time = _time_to_double(median)
    low = _time_to_double(fastest)
    high = _time_to_double(slowest)

    name = "halving time" if shrinks else "doubling time"
    unit = model.units.time or "units of time"
    if low == math.inf:
        sentence = "The cells may not multiply at all."
    elif high == math.inf:
        sentence = f"The cells may not multiply at all: doubling takes over {rounded(low)} {unit}."
    elif high > WIDEST * low:
        sentence = f"The data can't pin down the {name}: it could be {rounded(low)} to {rounded(high)} {unit}."
    else:
        subject = "The cells halve in number" if shrinks else "Cells with room to grow double"
        sentence = f"{subject} every {with_interval(time, unit, low, high, trouble)}"
    return Derived(condition, name, time, low, high, model.units.time or "", under(condition, sentence))


def diffusivity(model: Model, condition: str, draws: Array, trouble: str, equation: FisherKPP | None) -> Derived:
    low, median, high = _quantiles(draws)
    unit = "µm²/h" if model.units.time else "µm² per unit of time"
    sentence = f"The cells' diffusivity is {with_interval(median, unit, low, high, trouble)}"
    if equation:
        spreading = with_unit(equation.diffusivity * per_hour(model), unit)
        growth = with_unit(equation.growth, per_time(model))
        sentence += f" The Fisher–KPP equation gives {spreading}, with growth at {growth}."
    return Derived(condition, "diffusivity", median, low, high, unit, under(condition, sentence))
