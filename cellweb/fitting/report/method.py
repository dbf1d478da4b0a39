"""How a fit was made, in sentences for a report."""

from cellweb.fitting.fit import Fit
from cellweb.fitting.problem.parameters import name_of
from cellweb.fitting.problem.problem import Problem
from cellweb.fitting.wording import rounded
from cellweb.model.values import quoted
from cellweb.model.wording.words import capital, listed, per_time
from cellweb.version import __version__

_MOST_LISTED = 10

DOUBLING_TIME = "A doubling time is ln 2 over the net growth rate of uncrowded cells at the start."
DIFFUSIVITY = "The diffusivity is that of a lone cell that moves at the fitted rate."
FISHER_KPP = "The Fisher–KPP equation was fitted to the mean profiles by least squares, at the same capacity."
DOSE_RESPONSE = (
    "A Hill curve with free ends and steepness was fitted to the rates against the dose, allowing for their "
    "uncertainty and for scatter between conditions. The half-effect dose lies midway between its ends."
)


def of_fit(fit: Fit) -> list[str]:
    return [_what_was_fitted(fit.problem), _model(fit.problem), *fit.notes, _inference(fit)]


def _what_was_fitted(problem: Problem) -> str:
    names = capital(listed(name_of(variable) for variable in problem.varied))
    verb = "were" if len(problem.varied) > 1 else "was"
    data = f"{len(problem.matches):,} series of {problem.what_was_measured}"
    times = problem.curves.table["time"]
    span = f"from {times.min():g} to {times.max():g} {problem.curves.unit or ''}".strip()
    return f"{names} {verb} fitted with cellweb {__version__} to {data}, {span}."


def _model(problem: Problem) -> str:
    model = problem.simulated
    lattice = f"{model.lattice.kind} lattice of {' × '.join(map(str, model.lattice.size))} sites"
    told = (
        f"The model was a stochastic one on a {lattice}, with at most one cell to a site, and was simulated exactly by "
        "Gillespie's method."
    )
    held = [f"{quoted(each.name)} {rounded(each.rate)}" for each in model.reactions if each.enabled and each.rate]
    if len(held) > _MOST_LISTED:
        held[_MOST_LISTED:] = [f"{len(held) - _MOST_LISTED} more"]
    if held:
        rates = f"{listed(held)} {per_time(model)}".rstrip()
        told += f" Its other rates were held fixed: {rates}."
    return told


def _inference(fit: Fit) -> str:
    intervals = "central 95% intervals"
    if any(len(observed.cultures) > 1 for observed in fit.problem.data.conditions.values()):
        intervals += ", widened where replicates differed by more than chance and noise"
    return (
        f"From {fit.done:,} runs (seed {fit.seed}), regression gave the mean and covariance of the measured quantities "
        "as functions of the rates and the start. These made a normal synthetic likelihood, in which the measurement "
        "noise was unknown too. Priors were uniform in the logarithm, but lower where the data cannot tell values "
        f"apart. Estimates are posterior medians with {intervals}."
    )
