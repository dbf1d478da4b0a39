"""What rates mean for a cell with room around it: how soon its kind doubles, and how fast it spreads."""

import math

import numpy as np

from cellweb.fitting.data.observations import Array
from cellweb.measurements import SECONDS
from cellweb.model import rates
from cellweb.model.schema import Model, Reaction


def _rates(model: Model, fitted: dict[str, Array]) -> list[tuple[Reaction, Array]]:
    """Each cellular reaction's rate at time 0, for a cell that touches nothing, under each draw of the fitted ones."""
    opening = [change for change in model.changes if change.at == 0]
    own, enabled = rates.settings_after(model, len(opening))
    amounts = {species.name: species.initial for species in model.species}
    for change in opening:
        amounts |= change.amounts
        amounts |= {name: amounts[name] + added for name, added in change.add.items()}
    found, draws = [], len(next(iter(fitted.values())))
    for reaction in model.reactions:
        if reaction.cell and (not reaction.has_target or "empty" in reaction.targets):
            factor = math.prod(
                float(amounts[name] - n) / (n + 1) for name, k in reaction.consumes.items() for n in range(k)
            )
            factor *= math.prod(rates.modifier_factor(each, amounts[each.species]) for each in reaction.modifiers)
            rate = fitted.get(reaction.name, np.full(draws, own[reaction.name] * enabled[reaction.name]))
            found.append((reaction, rate * factor * rates.weights(reaction, model.lattice.eta)[0]))
    return found


def growth_rates(model: Model, fitted: dict[str, Array], present: list[str]) -> Array | None:
    """The exponent at which uncrowded cells multiply once their mix of types has settled, starting from the `present`
    types. None if no fitted rate has a say in it.
    """
    acting = [(reaction, rate) for reaction, rate in _rates(model, fitted) if rate.any() and reaction.cell_changes()]
    types = list(dict.fromkeys(present))
    for name in types:  # which grows as they give rise to others
        types += {new: 0 for r, _ in acting if r.cell == name for new in r.cell_changes() if new not in types}
    acting = [(reaction, rate) for reaction, rate in acting if reaction.cell in types]
    if not any(reaction.name in fitted for reaction, _ in acting):
        return None
    matrix = np.zeros((len(acting[0][1]), len(types), len(types)))
    for reaction, rate in acting:
        for name, change in reaction.cell_changes().items():
            matrix[:, types.index(name), types.index(reaction.cell or "")] += change * rate
    return np.asarray(np.linalg.eigvals(matrix).real.max(axis=1))


def diffusivities(model: Model, fitted: dict[str, Array], cell: str) -> Array | None:
    """In µm² per hour, or per the model's unit of time if it has none. None if no fitted rate moves such a cell."""
    moves = [(r, rate) for r, rate in _rates(model, fitted) if r.cell == cell and r.action == "move"]
    if not model.units.cell_diameter or not any(reaction.name in fitted for reaction, _ in moves):
        return None
    squared_step = (1.5 if model.lattice.kind == "moore" else 1) * model.units.cell_diameter**2  # half are diagonal
    return np.sum([rate for _, rate in moves], axis=0) * squared_step / (2 * len(model.lattice.size)) * per_hour(model)


def per_hour(model: Model) -> float:
    return SECONDS["hours"] / SECONDS[model.units.time or "hours"]
