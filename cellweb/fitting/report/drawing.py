"""A fit's results, laid out as the tables and titles that its figures take."""

import pandas as pd

from cellweb.figures import fits
from cellweb.figures.theme import Figure
from cellweb.fitting.fit import Fit
from cellweb.fitting.problem.of_profiles import ProfileProblem
from cellweb.fitting.problem.problem import Problem
from cellweb.fitting.report.dose_response import DoseResponse
from cellweb.fitting.report.fisher_kpp import FisherKPP
from cellweb.fitting.wording import rounded, titled, with_unit
from cellweb.measurements import QUANTITIES
from cellweb.model.wording.words import per_time


def _value_title(problem: Problem) -> str:
    if not problem.cell_mask.any():
        return "molecules"
    if not problem.cell_mask.all():
        return "cells or molecules"
    curves = problem.curves
    title = QUANTITIES[curves.quantity].title.lower()
    return title if curves.quantity == "confluence" else titled(title, curves.value_unit)


def _rate_title(problem: Problem, reaction: str) -> str:
    return titled(f"{reaction} rate", per_time(problem.model))


def _measurements_and_band(fit: Fit, condition: str | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of this condition; or else of all where one figure can hold them, and otherwise of the first."""
    measured = fit.problem.measurements()
    band = fit.band(every_column=True)
    if condition is None and len(fit.problem.targets) > 1:
        condition = fit.conditions[0]
    if condition is None:
        return measured, band
    return measured[measured["condition"] == condition], band[band["condition"] == condition]


def curves(fit: Fit, condition: str | None, responses: list[DoseResponse]) -> Figure:
    problem = fit.problem
    measured, band = _measurements_and_band(fit, condition)
    if len(problem.targets) > 1:
        return fits.curves(problem.model, measured, band, "of", _value_title(problem))
    is_one_drug = len(responses) == len(problem.reactions) > 0
    doses = responses[0].doses if is_one_drug else None
    return fits.curves(problem.model, measured, band, "condition", _value_title(problem), doses)


def profiles(fit: Fit, problem: ProfileProblem, condition: str, equation: FisherKPP | None) -> Figure:
    measured, band = _measurements_and_band(fit, condition)
    times = problem.data.grid.times + problem.setup.shift
    beside = (problem.strips.positions, equation.profiles * problem.strips.full) if equation else None
    return fits.profiles(problem.model, measured, band, times, _value_title(problem), beside)


def conditions(fit: Fit, reaction: str) -> Figure:
    estimates = [each for each in fit.estimates() if each.variable and each.name == reaction]
    rows = [(each.condition, each.estimate, each.low, each.high, each.pinned) for each in estimates]
    table = pd.DataFrame(rows, columns=["condition", "estimate", "low", "high", "pinned"])
    return fits.conditions(table, _rate_title(fit.problem, reaction))


def doses(fit: Fit, response: DoseResponse) -> Figure:
    rows = [
        (each.condition, response.doses[each.condition], each.estimate, each.low, each.high)
        for each in fit.estimates()
        if each.variable and each.name == response.reaction and each.condition in response.doses
    ]
    table = pd.DataFrame(rows, columns=["condition", "dose", "estimate", "low", "high"])
    half = (response.low, response.half, response.high) if response.pinned else None
    span = f"{rounded(response.low)} to {rounded(response.high)}"
    label = f"half effect: {with_unit(response.half, response.unit)} ({span})"
    dose_title = titled(response.drug or "dose", response.unit)
    return fits.doses(table, response.band, half, label, dose_title, _rate_title(fit.problem, response.reaction))
