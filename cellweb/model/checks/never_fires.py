"""Finds the reactions that can never fire, and why."""

import math

from cellweb.model import rates, spatial
from cellweb.model.schema import Model, Reaction
from cellweb.model.wording import words


def never_firing(model: Model) -> dict[str, str]:
    """A reason for each reaction that nothing in the model can ever set off. Being switched off is not one."""
    placements = [*model.seeding, *(placement for change in model.schedule for placement in change.place)]
    present = {p.put for p in placements if p.put and p.count != 0 and p.fraction != 0}
    present |= {"wall"} if "reflective" in model.lattice.boundaries else set()
    present |= {"empty"}
    most: dict[str, float] = {species.name: species.initial for species in model.species}
    given = [(species.name, species.edge) for species in model.species]
    given += [entry for change in model.schedule for entry in change.edges.items()]
    supplied = {name for name, edge in given if any(spatial.held_sides(edge, model.lattice).values())}
    supplied |= {p.pour for p in placements if p.pour and p.amount}
    moving = {reaction.name for reaction in model.reactions if reaction.rate}
    for change in model.schedule:
        most |= {name: max(most[name], amount) for name, amount in change.amounts.items()}
        most |= {name: math.inf for name, amount in change.add.items() if amount}
        moving |= {name for name, rate in change.rates.items() if rate}
    most |= {name: math.inf for name in model.spatial_names if most[name] or name in supplied}  # they can gather
    blocked = {reaction.name: "" for reaction in model.reactions}
    while True:
        before = len(blocked)
        for reaction in (r for r in model.reactions if r.name in blocked):
            reason = _obstacle(reaction, model, present, most) or ("" if reaction.name in moving else "its rate is 0.")
            if reason:
                blocked[reaction.name] = reason
                continue
            del blocked[reaction.name]
            present |= {
                name
                for partner in reaction.targets or ["empty"]
                if partner in present
                for name in reaction.writes(partner)
            }
            most |= {name: math.inf for name, n in reaction.produces.items() if n > reaction.consumes.get(name, 0)}
        if len(blocked) == before:
            return blocked


def _obstacle(reaction: Reaction, model: Model, present: set[str], most: dict[str, float]) -> str:
    if reaction.cell and reaction.cell not in present:
        return f"there are no {words.cell_noun(reaction.cell)}s. Add some under Dish, or paint them."
    needs = reaction.consumes | {
        m.species: max(1, reaction.consumes.get(m.species, 0)) for m in reaction.modifiers if m.effect == "activates"
    }
    for name, needed in needs.items():
        if most[name] < needed and name in model.spatial_names:
            return f"there is never any {name}. Give it an amount or an edge under Dish, or pour it with the pipette."
        if most[name] < needed:
            return f"there is never enough {name}. Give it an amount under Dish, or a dose under Protocol."
    weights = rates.weights(reaction, model.lattice.eta)
    if not present & set(reaction.targets or ["empty"]):
        return f"it never meets {words.targets(reaction.targets)}. Add some under Dish, or paint them."
    if not any(weights[:-1] if rates.counts_closed(reaction) or reaction.targets == ["empty"] else weights):
        return "its weight is 0 wherever it could happen. Raise a bar."
    counted = rates.contacts(reaction, model)
    if counted is not None and not weights[0] and not counted & present:
        return "the neighbours that it needs are never there. Add some under Dish, or paint them."
    return ""
