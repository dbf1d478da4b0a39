"""A rate against the dose: the Hill curve through the conditions' estimates, and the drug that does that in a model."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit, logsumexp

from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.matching import Match
from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference import sampling
from cellweb.fitting.verdicts import four_figures, rounded
from cellweb.measurements import Dose, doses_of
from cellweb.model.files import from_document, to_document
from cellweb.model.schema import Model
from cellweb.model.values import quoted

FEWEST_DOSES = 4  # the curve has as many unknowns
_STEEPNESS = (0.4, 6)
_SCATTERS = np.geomspace(0.002, 0.3, 12)  # of the conditions about the curve, as shares of the highest rate
_DRAWS, _WIDEST, _SLIGHT = 2000, 30, 0.02
_MOLECULES = 1000  # at least, at the half-effect dose, so that whole numbers can stand for any dose that matters

_Groups = dict[tuple[str, ...], dict[str, Dose]]  # each condition's dose, by the drug and the other labels


@dataclass(frozen=True, eq=False)
class DoseResponse:
    """rate = `untreated` + (`saturated` − `untreated`) × doseⁿ / (doseⁿ + `half`ⁿ), where n is `hill`.

    `low` and `high` are the 95% interval of `half`, which means little unless it is `pinned`. `doses` are by condition.
    """

    reaction: str
    drug: str
    unit: str
    doses: dict[str, float]
    draws: Array  # from the posterior: the logarithms of untreated, saturated, half and hill
    untreated: float
    saturated: float
    half: float
    hill: float
    low: float
    high: float
    pinned: bool
    verdict: str

    def band(self, doses: Array) -> Array:
        """[low, median or high, dose]"""
        return np.quantile(_curve(self.draws, doses), [0.025, 0.5, 0.975], axis=0)


def doses_by_drug(curves: Curves, matches: dict[str, Match]) -> dict[str, dict[str, Dose]]:
    """The conditions that are doses of each drug. Controls that name no drug of their own are shared."""
    series = {match.condition: name for name, match in matches.items()}
    labels = {
        column: {
            each: curves.labels[column].get(name, "") if column in curves.labels else each
            for each, name in series.items()
        }
        for column in curves.by
    }
    for column, own in labels.items():
        doses, groups = doses_of(own.values(), column), dict[tuple[str, ...], dict[str, Dose]]()
        for condition, label in own.items():
            if dose := doses.get(label):
                others = [labels[other][condition] for other in labels if other != column]
                groups.setdefault((dose.drug, *others), {})[condition] = dose
        controls = {key: each for key, each in groups.items() if not any(dose.amount for dose in each.values())}
        dosed = {key: each for key, each in groups.items() if key not in controls}
        if dosed:
            return {", ".join(filter(None, key)): _controls_of(key, dosed, controls) | dosed[key] for key in dosed}
    return {}


def _controls_of(key: tuple[str, ...], dosed: _Groups, controls: _Groups) -> dict[str, Dose]:
    """A label that no dosed group has, such as "DMSO", suits them all. Any other, such as a cell line, must agree."""
    if not all(dose.amount for dose in dosed[key].values()):
        return {}
    used = [set(labels) for labels in zip(*dosed, strict=True)]
    return {
        condition: dose
        for other, each in controls.items()
        if all(label == own or label not in taken for label, own, taken in zip(other, key, used, strict=True))
        for condition, dose in each.items()
    }


def _curve(points: Array, doses: Array) -> Array:
    untreated, saturated, _, hill = np.exp(points.T)[..., None]
    effect = expit(hill * (np.log(doses + 1e-300) - points[:, 2:3])) * (doses > 0)
    return np.asarray(untreated + (saturated - untreated) * effect)


@lru_cache(maxsize=64)
def _posterior(measured: tuple[tuple[float, float, float], ...]) -> Array:
    """From each condition's dose, rate and standard deviation. All four priors are uniform in the logarithm."""
    doses, rates, errors = np.array(measured).T
    given, ends = doses[doses > 0], (rates.max() / 300, rates.max() * 3)
    box = np.log([ends, ends, (given.min() / 10, given.max() * 10), _STEEPNESS]).T
    variances = errors**2 + (_SCATTERS[:, None] * rates.max()) ** 2

    def score(points: Array) -> Array:
        return logsumexp(-((_curve(points, doses) - rates) ** 2 @ (1 / variances).T + np.log(variances).sum(1)) / 2, 1)

    random = np.random.default_rng(0)
    spread = random.uniform(box[0], box[1], (_DRAWS, 4))
    return sampling.posterior(random, spread, lambda points: np.where(sampling.inside(box, points), 0, -np.inf), score)


def response(reaction: str, drug: str, doses: dict[str, Dose], rates: dict[str, Array]) -> DoseResponse:
    """`rates` has draws of the reaction's rate under each condition."""
    amounts = {condition: dose.amount for condition, dose in doses.items()}
    draws = _posterior(tuple((dose, rates[each].mean(), rates[each].std()) for each, dose in amounts.items()))
    order = draws[:, 2].argsort()
    # The four trade off against each other, so the other three are those that go with the median half.
    typical = np.exp(np.median(draws[order[int(0.4 * _DRAWS) : int(0.6 * _DRAWS)]], axis=0))
    untreated, saturated, half, hill = map(four_figures, typical)
    low, high = map(four_figures, np.exp(np.quantile(draws[:, 2], [0.025, 0.975])))
    given, unit = [dose for dose in amounts.values() if dose], next(iter(doses.values())).unit
    per, rate = f" {unit}" * bool(unit), f"the rate of {quoted(reaction)}"
    subject, ends = quoted(drug) if drug else "The treatment", _curve(draws, np.array([0, max(given)]))
    rises, doubt = (ends[:, 1] > ends[:, 0]).mean(), ""
    if 0.025 < rises < 0.975 or abs(np.median(ends[:, 1] / ends[:, 0]) - 1) < _SLIGHT:
        doubt = f"{subject} has no clear effect on {rate} at these doses."
    elif high > 2 * max(given):
        doubt = (
            f"The effect on {rate} has not levelled off: half of it takes over {rounded(low)}{per}. Try higher doses."
        )
    elif low < min(given) / 2:
        doubt = (
            f"Even the lowest dose changes {rate}: its half-effect dose is below {rounded(high)}{per}. Try lower doses."
        )
    elif high > _WIDEST * low:
        doubt = f"Any half-effect dose from {rounded(low)} to {rounded(high)}{per} fits {rate}. More doses would help."
    verdict = doubt or (
        f"{subject} {'raises' if rises > 0.5 else 'lowers'} {rate}, with half its effect at {rounded(half)}{per} "
        f"(95% interval {rounded(low)} to {rounded(high)})."
    )
    return DoseResponse(
        reaction, drug, unit, amounts, draws, untreated, saturated, half, hill, low, high, not doubt, verdict
    )


def with_drug(model: Model, found: DoseResponse) -> tuple[Model, str]:
    """The model with a chemical that changes the rate as the doses did, at the half-effect dose; and what was done.

    A modifier takes a rate to 0, so what the drug leaves of the rate stays a reaction of its own.
    """
    document, per = to_document(model), 10.0 ** math.ceil(math.log10(_MOLECULES / found.half))
    drug = _unused(found.drug[:30].strip() or "drug", model.species_names + model.type_names)
    document["species"] = [*document.get("species", []), {"name": drug, "initial": round(found.half * per)}]
    place, falls = model.reaction_names.index(found.reaction), found.saturated < found.untreated
    own, least, most = document["reactions"][place], *sorted([found.untreated, found.saturated])
    effect = {"species": drug, "effect": "inhibits" if falls else "activates", "half": four_figures(found.half * per)}
    sensitive = own | {"modifiers": [*own.get("modifiers", []), effect | {"hill": found.hill}]}
    if least < _SLIGHT * most:
        document["reactions"][place] = sensitive | {"rate": most}
    else:
        name = _unused(f"{found.reaction[:30]} {'blocked' if falls else 'caused'} by {drug}", model.reaction_names)
        parts = [own | {"rate": least}, sensitive | {"name": name, "rate": four_figures(most - least)}]
        document["reactions"][place : place + 1] = parts
    stands = f"{per:,.0f} molecules stand for 1" if per > 1 else f"One molecule stands for {1 / per:,.0f}"
    told = f"The model now has the chemical {quoted(drug)}, at its half-effect dose. {stands} {found.unit or 'unit'}."
    return from_document(document), told


def _unused(name: str, taken: list[str]) -> str:
    return next(each for each in (name, *(f"{name} {n}" for n in range(2, len(taken) + 3))) if each not in taken)
