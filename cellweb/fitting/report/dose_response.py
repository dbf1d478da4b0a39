"""A rate against the dose: the Hill curve through the conditions' estimates."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit, logsumexp

from cellweb.fitting.data.observations import Array
from cellweb.fitting.inference import sampling
from cellweb.fitting.wording import four_figures, rounded, with_unit
from cellweb.measurements import Dose
from cellweb.model.values import quoted

FEWEST_DOSES = 4  # the curve has as many unknowns
SLIGHT = 0.02  # a share of a rate that is as good as none
_STEEPNESS = (0.4, 6)
_SCATTERS = np.geomspace(0.002, 0.3, 12)  # of the conditions about the curve, as shares of the highest rate
_DRAWS = 2000
_WIDEST = 30  # high ÷ low, of a half-effect dose that is pinned down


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
        return np.quantile(_hill_curve(self.draws, doses), [0.025, 0.5, 0.975], axis=0)


def _hill_curve(points: Array, doses: Array) -> Array:
    """The rates, as [point, dose]."""
    untreated, saturated, _, hill = np.exp(points.T)[..., None]
    log_half = points[:, 2:3]
    effect = expit(hill * (np.log(doses + 1e-300) - log_half))
    return np.asarray(untreated + (saturated - untreated) * np.where(doses > 0, effect, 0))


@lru_cache(maxsize=64)
def _posterior(measured: tuple[tuple[float, float, float], ...]) -> Array:
    """From each condition's dose, rate and standard deviation. All four priors are uniform in the logarithm."""
    doses, rates, deviations = np.array(measured).T
    given = doses[doses > 0]
    rate_range = rates.max() / 300, rates.max() * 3
    half_range = given.min() / 10, given.max() * 10
    bounds = np.log([rate_range, rate_range, half_range, _STEEPNESS]).T
    variances = deviations**2 + (_SCATTERS[:, None] * rates.max()) ** 2  # [scatter, condition]

    def log_prior(points: Array) -> Array:
        return np.where(sampling.inside(bounds, points), 0, -np.inf)

    def log_likelihood(points: Array) -> Array:
        residuals = _hill_curve(points, doses) - rates
        by_scatter = -(residuals**2 @ (1 / variances).T + np.log(variances).sum(axis=1)) / 2
        return np.asarray(logsumexp(by_scatter, axis=1))

    random = np.random.default_rng(0)
    from_prior = random.uniform(bounds[0], bounds[1], (_DRAWS, 4))
    return sampling.posterior(random, from_prior, log_prior, log_likelihood)


def response(reaction: str, drug: str, doses: dict[str, Dose], rates: dict[str, Array]) -> DoseResponse:
    """`rates` has draws of the reaction's rate under each condition."""
    amounts = {condition: dose.amount for condition, dose in doses.items()}
    given = [amount for amount in amounts.values() if amount]
    unit = next(iter(doses.values())).unit
    draws = _posterior(tuple((amount, rates[name].mean(), rates[name].std()) for name, amount in amounts.items()))

    # The four trade off against each other, so the other three are those that go with the median half.
    log_halves = draws[:, 2]
    central = log_halves.argsort()[int(0.4 * _DRAWS) : int(0.6 * _DRAWS)]
    untreated, saturated, half, hill = map(four_figures, np.exp(np.median(draws[central], axis=0)))
    low, high = map(four_figures, np.exp(np.quantile(log_halves, [0.025, 0.975])))

    at_no_dose, at_top_dose = _hill_curve(draws, np.array([0, max(given)])).T
    chance_of_rise = (at_top_dose > at_no_dose).mean()
    change = np.median(at_top_dose / at_no_dose) - 1
    subject = quoted(drug) if drug else "The treatment"
    rate = f"the rate of {quoted(reaction)}"
    pinned = False
    if 0.025 < chance_of_rise < 0.975 or abs(change) < SLIGHT:
        verdict = f"{subject} has no clear effect on {rate} at these doses."
    elif high > 2 * max(given):
        least = with_unit(low, unit)
        verdict = f"The effect on {rate} has not levelled off: half of it takes over {least}. Try higher doses."
    elif low < min(given) / 2:
        most = with_unit(high, unit)
        verdict = f"Even the lowest dose changes {rate}: its half-effect dose is below {most}. Try lower doses."
    elif high > _WIDEST * low:
        span = f"{rounded(low)} to {with_unit(high, unit)}"
        verdict = f"Any half-effect dose from {span} fits {rate}. More doses would help."
    else:
        pinned = True
        verb = "raises" if chance_of_rise > 0.5 else "lowers"
        span = f"{rounded(low)} to {rounded(high)}"
        verdict = f"{subject} {verb} {rate}, with half its effect at {with_unit(half, unit)} (95% interval {span})."
    return DoseResponse(
        reaction, drug, unit, amounts, draws, untreated, saturated, half, hill, low, high, pinned, verdict
    )
