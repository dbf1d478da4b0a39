"""A fit's result as a biologist would ask for it: doubling times, diffusivities, doses, figures and a method."""

from functools import cached_property

import numpy as np
import pandas as pd

from cellweb.figures.theme import Figure
from cellweb.fitting.estimates import unit_of
from cellweb.fitting.fit import Fit
from cellweb.fitting.problem.of_profiles import ProfileProblem
from cellweb.fitting.report import derived, dose_response, drawing, drugs, fisher_kpp, lone_cells, method
from cellweb.fitting.report.derived import Derived
from cellweb.fitting.report.dose_response import FEWEST_DOSES, DoseResponse
from cellweb.model.schema import Model
from cellweb.model.values import quoted

_MOST_EQUATIONS = 12  # each takes a few tenths of a second


class Answer:
    """Of a fit's results so far. Make a new one when the fit has moved on."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self._problem = fit.problem
        self._model = fit.problem.setup.model
        outcomes = fit.outcomes
        self._troubles = {condition: outcome.trouble for condition, outcome in outcomes.items()}
        columns = {each.name: number for number, each in enumerate(fit.problem.varied) if each.kind == "rate"}
        self._rates = {  # draws, by condition and reaction
            condition: {name: np.exp(outcome.points[:, column]) for name, column in columns.items()}
            for condition, outcome in outcomes.items()
            if columns
        }

    @cached_property
    def _present_types(self) -> list[str]:
        model = self._model
        placements = [*model.seeding, *(placement for change in model.schedule for placement in change.place)]
        placed = {placement.put for placement in placements}
        counted = {target.name for target in self._problem.targets if target.kind == "type"}
        return [name for name in model.type_names if name in placed | counted] or model.type_names[:1]

    @cached_property
    def doubling_times(self) -> list[Derived]:
        """For each condition, unless no fitted rate has a say in it. Where the cells dwindle it is a halving time."""
        found = []
        for condition, rates in self._rates.items():
            growth_rates = lone_cells.growth_rates(self._model, rates, self._present_types)
            if growth_rates is not None and growth_rates.any():
                found.append(derived.doubling_time(self._model, condition, growth_rates, self._troubles[condition]))
        return found

    @cached_property
    def equations(self) -> dict[str, fisher_kpp.FisherKPP]:
        """The Fisher–KPP fit to each condition's mean profiles, in µm and the model's unit of time."""
        problem = self._problem
        if isinstance(problem, ProfileProblem) and self.fit.is_finished and len(self.fit.conditions) <= _MOST_EQUATIONS:
            return {name: fisher_kpp.of_condition(problem, name) for name in self.fit.conditions}
        return {}

    @cached_property
    def diffusivities(self) -> list[Derived]:
        """For each condition of density profiles, if movement was fitted."""
        if not isinstance(self._problem, ProfileProblem):
            return []
        found = []
        for condition, rates in self._rates.items():
            draws = lone_cells.diffusivities(self._model, rates, self._present_types[0])
            if draws is not None:
                equation = self.equations.get(condition)
                found.append(derived.diffusivity(self._model, condition, draws, self._troubles[condition], equation))
        return found

    @cached_property
    def dose_responses(self) -> list[DoseResponse]:
        """One for each fitted rate and each drug of which there are enough doses, once the fit has finished."""
        if not self.fit.is_finished:
            return []
        found = []
        for drug, doses in drugs.doses_by_drug(self._problem.curves, self._problem.matches).items():
            if len({dose.amount for dose in doses.values()}) < FEWEST_DOSES:
                continue
            for reaction in self._problem.reactions:
                rates = {condition: self._rates[condition][reaction] for condition in doses}
                found.append(dose_response.response(reaction, drug, doses, rates))
        return found

    def with_drug(self, response: DoseResponse) -> tuple[Model, str]:
        """The fitted model of the lowest dose, with the drug in it, and a sentence that says what was done."""
        least_treated = min(response.doses, key=lambda condition: response.doses[condition])
        return drugs.with_drug(self.fit.fitted_model(least_treated), response)

    def headlines(self) -> list[str]:
        """The sentences to lead with. Of a row of doses, only the lowest has its doubling time among them."""
        treated: set[str] = set()
        for response in self.dose_responses:
            lowest = min(response.doses.values())
            treated.update(condition for condition, dose in response.doses.items() if dose > lowest)
        numbers = [each for each in self.doubling_times + self.diffusivities if each.condition not in treated]
        return [each.sentence for each in numbers] + [response.verdict for response in self.dose_responses]

    def table(self) -> pd.DataFrame:
        """Every number of the answer, with its unit."""
        rows = []
        for number in self.doubling_times + self.diffusivities:
            rows.append((number.condition, number.name, number.estimate, number.low, number.high, number.unit))
        for each in self.fit.estimates():
            name = f"{each.name} rate" if each.variable and each.variable.kind == "rate" else each.name
            unit = unit_of(self._problem, each.variable)
            rows.append((each.condition, name, each.estimate, each.low, each.high, unit))
        for response in self.dose_responses:
            name = f"half-effect dose for {response.reaction}"
            rows.append((response.drug, name, response.half, response.low, response.high, response.unit))
        table = pd.DataFrame(rows, columns=["condition", "quantity", "estimate", "low", "high", "unit"])
        return table if self._problem.curves.by else table.drop(columns="condition")

    def method(self) -> str:
        """A paragraph for a report."""
        sentences = method.of_fit(self.fit)
        if self.doubling_times:
            sentences.append(method.DOUBLING_TIME)
        if self.diffusivities:
            sentences.append(method.DIFFUSIVITY)
        if self.equations:
            sentences.append(method.FISHER_KPP)
        if self.dose_responses:
            sentences.append(method.DOSE_RESPONSE)
        return " ".join(sentences)

    def curves_figure(self, condition: str | None = None) -> Figure:
        """The fitted bands over the measurements: of all conditions where one figure can hold them, else of one."""
        if not isinstance(self._problem, ProfileProblem):
            return drawing.curves(self.fit, condition, self.dose_responses)
        if condition is None:
            condition = self.fit.conditions[0]
        return drawing.profiles(self.fit, self._problem, condition, self.equations.get(condition))

    def conditions_figure(self, reaction: str) -> Figure:
        """The conditions side by side, with their intervals."""
        return drawing.conditions(self.fit, reaction)

    def dose_figure(self, response: DoseResponse) -> Figure:
        return drawing.doses(self.fit, response)

    def figures(self) -> dict[str, Figure]:
        """All of them by title, the most telling first."""
        if not self.fit.outcomes:
            return {"The fit": self.curves_figure()}
        drawn = {}
        for response in self.dose_responses:
            title = f"The rate of {quoted(response.reaction)} against the dose"
            if response.drug:
                title += f" of {quoted(response.drug)}"
            drawn[title] = self.dose_figure(response)
        if self._problem.curves.by:
            for name in self._problem.reactions:
                drawn[f"The rate of {quoted(name)} under each condition"] = self.conditions_figure(name)
        title = "The fit"
        if len(self.fit.conditions) > 1 and len(self._problem.targets) > 1:
            title += f" of {quoted(self.fit.conditions[0])}"
        drawn[title] = self.curves_figure()
        return drawn
