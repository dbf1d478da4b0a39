"""What rates mean for a cell with room around it: how soon its kind doubles, and how fast it spreads."""

import math

import numpy as np

from cellweb.fitting.data.observations import Array
from cellweb.measurements import SECONDS
from cellweb.model import rates
from cellweb.model.schema import Model, Reaction


def _starting_amounts(model: Model) -> dict[str, int]:
    amounts = {species.name: species.initial for species in model.species}
    for change in model.changes:
        if change.at == 0:
            amounts |= change.amounts
            for name, added in change.add.items():
                amounts[name] += added
    return amounts


def _chemical_factor(reaction: Reaction, amounts: dict[str, int]) -> float:
    """By mass action, the number of ways to choose what it consumes; times its modifiers."""
    combinations = 1.0
    for name, consumed in reaction.consumes.items():
        for taken in range(consumed):
            combinations *= float(amounts[name] - taken) / (taken + 1)
    return combinations * math.prod(rates.modifier_factor(each, amounts[each.species]) for each in reaction.modifiers)


def _rates(model: Model, fitted: dict[str, Array]) -> list[tuple[Reaction, Array]]:
    """Each cellular reaction's rate at time 0, for a cell that touches nothing, under each draw of the fitted ones."""
    opening = [change for change in model.changes if change.at == 0]
    fixed_rates, enabled = rates.settings_after(model, len(opening))
    amounts = _starting_amounts(model)
    draws = len(next(iter(fitted.values())))
    found = []
    for reaction in model.reactions:
        needs_a_partner = reaction.has_target and "empty" not in reaction.targets
        if not reaction.cell or needs_a_partner:
            continue
        if reaction.name in fitted:
            rate = fitted[reaction.name]
        else:
            rate = np.full(draws, fixed_rates[reaction.name] if enabled[reaction.name] else 0.0)
        weight_when_alone = rates.weights(reaction, model.lattice.eta)[0]
        found.append((reaction, rate * _chemical_factor(reaction, amounts) * weight_when_alone))
    return found


def _descendants(present: list[str], reactions: list[Reaction]) -> list[str]:
    """These types, and all that they give rise to."""
    types = list(dict.fromkeys(present))
    for name in types:  # which grows meanwhile
        for reaction in reactions:
            if reaction.cell == name:
                types += [new for new in reaction.cell_changes() if new not in types]
    return types


def growth_rates(model: Model, fitted: dict[str, Array], present: list[str]) -> Array | None:
    """The exponent at which uncrowded cells multiply once their mix of types has settled, starting from the `present`
    types: the leading eigenvalue of their linear growth. None if no fitted rate has a say in it.
    """
    acting = [(reaction, rate) for reaction, rate in _rates(model, fitted) if rate.any() and reaction.cell_changes()]
    types = _descendants(present, [reaction for reaction, _ in acting])
    acting = [(reaction, rate) for reaction, rate in acting if reaction.cell in types]
    if not any(reaction.name in fitted for reaction, _ in acting):
        return None
    draws = len(next(iter(fitted.values())))
    matrix = np.zeros((draws, len(types), len(types)))
    for reaction, rate in acting:
        source = types.index(reaction.cell or "")
        for name, change in reaction.cell_changes().items():
            matrix[:, types.index(name), source] += change * rate
    return np.asarray(np.linalg.eigvals(matrix).real.max(axis=1))


def diffusivities(model: Model, fitted: dict[str, Array], cell: str) -> Array | None:
    """In µm² per hour, or per the model's unit of time if it has none. None if no fitted rate moves such a cell."""
    moves = {each.name: rate for each, rate in _rates(model, fitted) if each.cell == cell and each.action == "move"}
    if not model.units.cell_diameter or not any(name in fitted for name in moves):
        return None
    mean_squared_step = model.units.cell_diameter**2
    if model.lattice.kind == "moore":
        mean_squared_step *= 1.5  # half of its steps are diagonal
    step_rate = np.sum(list(moves.values()), axis=0)
    dimensions = len(model.lattice.size)
    return np.asarray(step_rate * mean_squared_step / (2 * dimensions) * per_hour(model))


def per_hour(model: Model) -> float:
    return SECONDS["hours"] / SECONDS[model.units.time or "hours"]
