"""What w comes to on average in a stirred dish, where a cell's neighbours are independent of each other."""

import math

from cellweb.model import rates
from cellweb.model.schema import Reaction

# With a longer one, growth would stop too abruptly in a full dish for any integrator to follow. The two curves differ
# only where the dish is more than 99.9% full.
_LONGEST_REACH = 10_000


def mean_weights(
    reaction: Reaction, contacts: frozenset[str], weights: list[float], shares: dict[str, float]
) -> list[float]:
    """For each of the reaction's `targets`, or one value if it has none. `shares` are of sites, by content."""
    eta = len(weights) - 1
    if not reaction.has_target:
        contact = _total(shares, contacts)
        return [sum(weight * _binomial(eta, k, contact) for k, weight in enumerate(weights))]

    open_shares = _open_shares(reaction, shares)
    is_open = sum(open_shares.values())
    if rates.counts_closed(reaction):
        contacts = frozenset()
        contact_if_open, contact_if_closed = 0.0, 1.0
    else:
        open_contact = _total(open_shares, contacts)
        contact_if_open = _share(open_contact, is_open)
        contact_if_closed = _share(_total(shares, contacts) - open_contact, 1 - is_open)

    onto_other, onto_contact = _mean_by_target(weights, is_open, contact_if_open, contact_if_closed)
    means = {}
    for name, share in open_shares.items():
        mean = onto_contact if name in contacts else onto_other
        means[name] = _share(share, is_open) * mean
    if reaction.reach:
        return [sum(means.values())]
    return [means[name] for name in reaction.targets]


def _open_shares(reaction: Reaction, shares: dict[str, float]) -> dict[str, float]:
    """The chance that a neighbour has each content, and is open to the reaction."""
    if not reaction.reach:
        return {name: shares[name] for name in reaction.targets}
    reach = min(reaction.reach, _LONGEST_REACH)
    gap_behind = 1 - (1 - shares["empty"]) ** (reach - 1)  # which lets a taken neighbour be pushed
    return {name: share if name == "empty" else share * gap_behind for name, share in shares.items()}


def _mean_by_target(
    weights: list[float], is_open: float, contact_if_open: float, contact_if_closed: float
) -> tuple[float, float]:
    """The mean of w if the chosen neighbour is no contact, and if it is one. With no open neighbour, w counts as 0."""
    eta = len(weights) - 1
    onto_other = onto_contact = 0.0
    for n_open in range(1, eta + 1):
        chance_of_room = _binomial(eta, n_open, is_open)
        for among_open, open_chance in _outcomes(n_open - 1, contact_if_open):  # the chosen one aside
            for among_closed, closed_chance in _outcomes(eta - n_open, contact_if_closed):
                chance = chance_of_room * open_chance * closed_chance
                onto_other += chance * weights[among_open + among_closed]
                onto_contact += chance * weights[among_open + among_closed + 1]
    return onto_other, onto_contact


def _outcomes(tries: int, chance: float) -> list[tuple[int, float]]:
    """Each possible number of successes, with its probability."""
    if chance == 0:
        return [(0, 1.0)]
    if chance == 1:
        return [(tries, 1.0)]
    return [(successes, _binomial(tries, successes, chance)) for successes in range(tries + 1)]


def _total(shares: dict[str, float], names: frozenset[str]) -> float:
    return sum(share for name, share in shares.items() if name in names)


def _share(part: float, whole: float) -> float:
    return min(1.0, part / whole) if whole > 0 else 0.0


def _binomial(tries: int, successes: int, chance: float) -> float:
    return math.comb(tries, successes) * chance**successes * (1 - chance) ** (tries - successes)
