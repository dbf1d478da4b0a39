"""How a fit was made, as a paragraph for a report."""

from cellweb.fitting.fit import Fit
from cellweb.fitting.verdicts import name_of, rounded
from cellweb.measurements import QUANTITIES
from cellweb.model.values import quoted
from cellweb.model.words import capital, listed, per_time
from cellweb.version import __version__

_MOST_LISTED = 10


def _model(fit: Fit) -> str:
    problem, model = fit.problem, fit.problem.base
    unit, simulated = f" {per_time(model)}".rstrip(), problem.simulated.reactions
    held = [f"{quoted(r.name)} {rounded(r.rate)}" for r in simulated if r.enabled and r.rate]
    held[_MOST_LISTED:] = [f"{len(held) - _MOST_LISTED} more"] * (len(held) > _MOST_LISTED)
    lattice = f"{model.lattice.kind} lattice of {' × '.join(map(str, model.lattice.size))} sites"
    return (
        f"The model was a stochastic one on a {lattice}, with at most one cell to a site, and was simulated exactly by "
        "Gillespie's method. " + f"Its other rates were held fixed: {listed(held)}{unit}." * bool(held)
    ).strip()


def method_paragraph(fit: Fit, doubling: bool, diffusivity: bool, equation: bool, doses: bool) -> str:
    """The flags say which derived numbers the answer has."""
    problem, curves = fit.problem, fit.problem.curves
    fitted = [name_of(variable) for variable in problem.varied]
    words, times = QUANTITIES[curves.quantity].words, curves.table["time"]
    data = f"{len(problem.matches):,} series of {f'profiles of {words}' if problem.strips else words}"
    span = f"from {times.min():g} to {times.max():g} {curves.unit or ''}".strip()
    replicated = any(len(observed.cultures) > 1 for observed in problem.conditions.values())
    verb = "were" if len(fitted) > 1 else "was"
    sentences = [
        f"{capital(listed(fitted))} {verb} fitted with cellweb {__version__} to {data}, {span}.",
        _model(fit),
        *fit.notes,
        f"From {fit.done:,} runs (seed {fit.seed}), regression gave the mean and covariance of the measured quantities "
        "as functions of the rates and the start. These made a normal synthetic likelihood, in which the measurement "
        "noise was unknown too. Priors were uniform in the logarithm, but lower where the data cannot tell values "
        "apart. Estimates are posterior medians with central 95% intervals"
        + ", widened where replicates differed by more than chance and noise" * replicated
        + ".",
        *["A doubling time is ln 2 over the net growth rate of uncrowded cells at the start."] * doubling,
        *["The diffusivity is that of a lone cell that moves at the fitted rate."] * diffusivity,
        *["The Fisher–KPP equation was fitted to the mean profiles by least squares, at the same capacity."] * equation,
        *[
            "A Hill curve with free ends and steepness was fitted to the rates against the dose, allowing for their "
            "uncertainty and for scatter between conditions. The half-effect dose lies midway between its ends."
        ]
        * doses,
    ]
    return " ".join(sentences)
