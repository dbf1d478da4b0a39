"""A fit's result as a biologist would ask for it: doubling times, diffusivities, doses, figures and a method."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cellweb.figures import fits
from cellweb.figures.theme import Figure
from cellweb.fitting.data.observations import Array
from cellweb.fitting.fit import Fit
from cellweb.fitting.report import dose_response, fisher_kpp, lone_cells
from cellweb.fitting.report.dose_response import FEWEST_DOSES, DoseResponse
from cellweb.fitting.report.method import method_paragraph
from cellweb.fitting.verdicts import WIDEST, four_figures, rounded, under, with_interval
from cellweb.measurements import QUANTITIES
from cellweb.model.schema import Model
from cellweb.model.values import quoted
from cellweb.model.words import per_time

_MOST_EQUATIONS = 12  # each takes a few tenths of a second


@dataclass(frozen=True)
class Derived:
    """A number that follows from a condition's rates, with its 95% interval. A doubling time may be infinite."""

    condition: str
    name: str
    estimate: float
    low: float
    high: float
    unit: str
    sentence: str


def _interval(draws: Array) -> list[float]:
    return [four_figures(value) for value in np.quantile(draws, [0.5, 0.025, 0.975])]


def _doubling(condition: str, growth: Array, unit: str, trouble: str) -> Derived:
    middle, slowest, fastest = _interval(growth)
    per, shrinks = unit or "units of time", fastest < 0
    if shrinks:
        middle, slowest, fastest = -middle, -fastest, -slowest
    time, low, high = (
        four_figures(math.log(2) / rate) if rate > 0 else math.inf for rate in (middle, fastest, slowest)
    )
    if WIDEST * low < high < math.inf:
        change = "halving" if shrinks else "doubling"
        sentence = f"The data can't pin down the {change} time: it could be {rounded(low)} to {rounded(high)} {per}."
    elif high < math.inf:
        subject = "The cells halve in number" if shrinks else "Cells with room to grow double"
        sentence = f"{subject} every {with_interval(time, per, low, high, trouble)}"
    else:
        sentence = (
            "The cells may not multiply at all" + f": doubling takes over {rounded(low)} {per}" * (low < high) + "."
        )
    name = "halving time" if shrinks else "doubling time"
    return Derived(condition, name, time, low, high, unit, under(condition, sentence))


class Answer:
    """Of a fit's results so far. Make a new one when the fit has moved on."""

    def __init__(self, fit: Fit) -> None:
        self.fit, self._problem = fit, fit.problem
        columns = {each.name: n for n, each in enumerate(fit.problem.varied) if each.kind == "rate"}
        self._troubles = {condition: outcome.trouble for condition, outcome in fit.outcomes.items()}
        self._rates = {
            condition: {name: np.exp(outcome.points[:, column]) for name, column in columns.items()}
            for condition, outcome in fit.outcomes.items()
            if columns
        }

    @cached_property
    def _present(self) -> list[str]:
        model = self._problem.base
        placements = [*model.seeding, *(placement for change in model.schedule for placement in change.place)]
        named = {each.put for each in placements} | {name for kind, name in self._problem.targets if kind == "type"}
        return [name for name in model.type_names if name in named] or model.type_names[:1]

    @cached_property
    def doubling_times(self) -> list[Derived]:
        """For each condition, unless no fitted rate has a say in it. Where the cells dwindle it is a halving time."""
        model = self._problem.base
        growth = {
            condition: lone_cells.growth_rates(model, rates, self._present) for condition, rates in self._rates.items()
        }
        unit = model.units.time or ""
        return [
            _doubling(name, each, unit, self._troubles[name])
            for name, each in growth.items()
            if each is not None and each.any()
        ]

    @cached_property
    def equations(self) -> dict[str, fisher_kpp.FisherKPP]:
        """The Fisher–KPP fit to each condition's mean profiles, in µm and the model's unit of time."""
        problem, strips = self._problem, self._problem.strips
        if not strips or not self.fit.is_finished or len(problem.conditions) > _MOST_EQUATIONS:
            return {}
        found = {}
        for name, observed in problem.conditions.items():
            counts = observed.counts.sum(axis=0)
            means = (observed.means * observed.counts).sum(axis=0) / np.where(counts, counts, np.nan)
            means[0] = problem.firsts[name].mean(axis=0)
            found[name] = fisher_kpp.fitted(strips.bounds, problem.grid.times, means / strips.full)
        return found

    @cached_property
    def diffusivities(self) -> list[Derived]:
        """For each condition of density profiles, if movement was fitted."""
        model, found = self._problem.base, []
        unit, per = "µm²/h" if model.units.time else "µm² per unit of time", f" {per_time(model)}".rstrip()
        for condition, rates in self._rates.items() if self._problem.strips else ():
            if (draws := lone_cells.diffusivities(model, rates, self._present[0])) is None:
                continue
            middle, low, high = _interval(draws)
            sentence = f"The cells' diffusivity is {with_interval(middle, unit, low, high, self._troubles[condition])}"
            if equation := self.equations.get(condition):
                sentence += (
                    f" The Fisher–KPP equation gives {rounded(equation.diffusivity * lone_cells.per_hour(model))} "
                    f"{unit}, with growth at {rounded(equation.growth)}{per}."
                )
            found.append(Derived(condition, "diffusivity", middle, low, high, unit, under(condition, sentence)))
        return found

    @cached_property
    def dose_responses(self) -> list[DoseResponse]:
        """One for each fitted rate and each drug of which there are enough doses, once the fit has finished."""
        drugs = dose_response.doses_by_drug(self._problem.curves, self._problem.matches) if self.fit.is_finished else {}
        return [
            dose_response.response(name, drug, doses, {each: self._rates[each][name] for each in doses})
            for drug, doses in drugs.items()
            if len({dose.amount for dose in doses.values()}) >= FEWEST_DOSES
            for name in self._problem.reactions
        ]

    def with_drug(self, found: DoseResponse) -> tuple[Model, str]:
        """The fitted model of the lowest dose, with the drug in it, and a sentence that says what was done."""
        return dose_response.with_drug(self.fit.fitted_model(min(found.doses, key=found.doses.__getitem__)), found)

    def headlines(self) -> list[str]:
        """The sentences to lead with. Of a row of doses, only the lowest has its doubling time among them."""
        doses = self.dose_responses
        treated = {name for found in doses for name, dose in found.doses.items() if dose > min(found.doses.values())}
        derived = [each.sentence for each in self.doubling_times + self.diffusivities if each.condition not in treated]
        return derived + [found.verdict for found in doses]

    def table(self) -> pd.DataFrame:
        """Every number of the answer, with its unit."""
        model, scale_unit = self._problem.model, self._problem.curves.value_unit
        rows = [
            (d.condition, d.name, d.estimate, d.low, d.high, d.unit) for d in self.doubling_times + self.diffusivities
        ]
        for each in self.fit.estimates():
            is_rate = each.variable and each.variable.kind == "rate"
            name, unit = (
                (f"{each.name} rate", per_time(model)) if is_rate else (each.name, scale_unit * (not each.variable))
            )
            rows.append((each.condition, name, each.estimate, each.low, each.high, unit))
        rows += [
            (r.drug, f"half-effect dose for {r.reaction}", r.half, r.low, r.high, r.unit) for r in self.dose_responses
        ]
        table = pd.DataFrame(rows, columns=["condition", "quantity", "estimate", "low", "high", "unit"])
        return table if self._problem.curves.by else table.drop(columns="condition")

    def method(self) -> str:
        """A paragraph for a report."""
        derived = bool(self.doubling_times), bool(self.diffusivities), bool(self.equations), bool(self.dose_responses)
        return method_paragraph(self.fit, *derived)

    def _measured(self) -> pd.DataFrame:
        """The measurements, under the columns of the band."""
        problem, table = self._problem, self._problem.table
        names = np.array([target.name for target in problem.targets])
        values = table["value"] ** np.where(problem.of_cells[table["target"]], 1 / problem.scale.power, 1)
        return table.assign(of=names[table["target"]], time=table["time"] + problem.shift, value=values)

    def _value_title(self) -> str:
        problem, curves = self._problem, self._problem.curves
        if not problem.of_cells.all():
            return "cells or molecules" if problem.of_cells.any() else "molecules"
        return QUANTITIES[curves.quantity].title.lower() + f" ({curves.value_unit})" * bool(
            curves.value_unit and curves.quantity != "confluence"
        )

    def curves_figure(self, condition: str | None = None) -> Figure:
        """The fitted bands over the measurements: of all conditions where one figure can hold them, else of one."""
        problem, measured, band = self._problem, self._measured(), self.fit.band(every_column=True)
        if condition is not None or len(problem.targets) > 1:
            condition = self.fit.conditions[0] if condition is None else condition
            measured, band = (table[table["condition"] == condition] for table in (measured, band))
        if not (strips := problem.strips):
            by = "of" if len(problem.targets) > 1 else "condition"
            in_order = by == "condition" and len(self.dose_responses) == len(problem.reactions) > 0
            doses = self.dose_responses[0].doses if in_order else None
            return fits.curves(problem.model, measured, band, by, self._value_title(), doses)
        equation = self.equations.get(condition or "")
        beside = (strips.positions, equation.profiles * strips.full) if equation else None
        times = problem.grid.times + problem.shift
        return fits.profiles(problem.model, measured, band, times, self._value_title(), beside)

    def conditions_figure(self, reaction: str) -> Figure:
        """The conditions side by side, with their intervals."""
        rows = [
            (e.condition, e.estimate, e.low, e.high, e.pinned)
            for e in self.fit.estimates()
            if e.name == reaction and e.variable
        ]
        table = pd.DataFrame(rows, columns=["condition", "estimate", "low", "high", "pinned"])
        return fits.conditions(table, self._rate_title(reaction))

    def dose_figure(self, found: DoseResponse) -> Figure:
        estimates = [e for e in self.fit.estimates() if e.name == found.reaction and e.condition in found.doses]
        rows = [(e.condition, found.doses[e.condition], e.estimate, e.low, e.high) for e in estimates if e.variable]
        table = pd.DataFrame(rows, columns=["condition", "dose", "estimate", "low", "high"])
        title = (found.drug or "dose") + f" ({found.unit})" * bool(found.unit)
        half = (found.low, found.half, found.high) if found.pinned else None
        label = (
            f"half effect: {rounded(found.half)} {found.unit}".strip()
            + f" ({rounded(found.low)} to {rounded(found.high)})"
        )
        return fits.doses(table, found.band, half, label, title, self._rate_title(found.reaction))

    def _rate_title(self, reaction: str) -> str:
        unit = per_time(self._problem.model)
        return f"{reaction} rate" + f" ({unit})" * bool(unit)

    def figures(self) -> dict[str, Figure]:
        """All of them by title, the most telling first."""
        if not self.fit.outcomes:
            return {"The fit": self.curves_figure()}
        drawn = {
            f"The rate of {quoted(r.reaction)} against the dose"
            + f" of {quoted(r.drug)}" * bool(r.drug): self.dose_figure(r)
            for r in self.dose_responses
        }
        for name in self._problem.reactions if self._problem.curves.by else ():
            drawn[f"The rate of {quoted(name)} under each condition"] = self.conditions_figure(name)
        one = len(self.fit.conditions) > 1 and len(self._problem.targets) > 1
        return drawn | {"The fit" + f" of {quoted(self.fit.conditions[0])}" * one: self.curves_figure()}
