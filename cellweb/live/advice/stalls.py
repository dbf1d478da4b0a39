"""Says why a run that could still go on has all but stopped moving."""

import math
import time
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cellweb.model import rates, spatial
from cellweb.model.schema import Reaction
from cellweb.model.wording import words

if TYPE_CHECKING:
    from cellweb.engine.simulation import Simulation

LOOKS_APART = 1.0  # seconds
HELD_BACK = 0.1  # the share of their full rates below which reactions count as held back


def _changes_the_dish(reaction: Reaction) -> bool:
    return bool(reaction.action or reaction.changes_cells)


def _amounts_met(simulation: "Simulation", reaction: Reaction, name: str) -> NDArray[Any]:
    """The whole amount; or if it spreads, the molecules in the voxel of each cell that the reaction is for."""
    model = simulation.model
    if name not in model.spatial_names:
        return simulation.observe()[simulation.columns.amounts][[model.species_names.index(name)]]
    sites = np.nonzero(simulation.contents == 1 + model.type_names.index(reaction.cell or ""))
    return simulation.fields[name][tuple(along // model.lattice.voxel for along in sites)]


def _obstacle(simulation: "Simulation", reaction: Reaction) -> str:
    model = simulation.model
    where = dict.fromkeys(model.spatial_names, " where the cells are")
    for name, needed in reaction.consumes.items():
        if (_amounts_met(simulation, reaction, name) >= needed).mean() < HELD_BACK:
            return f"there is no {name} left{where.get(name, '')} for {reaction.name}"
    for modifier in reaction.modifiers:
        name = modifier.species
        amounts, cells_there = np.unique(_amounts_met(simulation, reaction, name), return_counts=True)
        sites = spatial.voxel_sites(model.lattice) if name in where else 1
        factors = [rates.modifier_factor(modifier, amount / sites) for amount in amounts.tolist()]
        if np.average(factors, weights=cells_there) < HELD_BACK:
            how = "too little" if modifier.effect == "activates" else "too much"
            return f"there is {how} {name}{where.get(name, '')} for {reaction.name}"
    cells = f"{words.cell_noun(reaction.cell or 'cell')}s"
    if reaction.toward:
        return f"{cells} are held by the gradient of {reaction.toward.species}, or have no room, for {reaction.name}"
    if reaction.does.at_target == "cell" and model.adhesion:
        return f"{cells} stick too firmly, or have no room, for {reaction.name}"
    if reaction.has_target and rates.contacts(reaction, model) is None and reaction.response != "custom":
        return f"{cells} have no room for {reaction.name}"
    return f"hardly any {cells} have the right neighbours for {reaction.name}"


def why_stalled(simulation: "Simulation", pace: float) -> str:
    """Nothing, unless the dish changes less than once a second when a second shows `pace` of model time."""
    model = simulation.model
    visible = [number for number, reaction in enumerate(model.reactions) if _changes_the_dish(reaction)]
    present = float(simulation.propensities()[0][visible].sum())
    if not visible or present * pace >= 1:
        return ""
    row = simulation.observe()
    cells = dict(zip(model.type_names, row[simulation.columns.types].tolist(), strict=True))
    full = {number: simulation.rates[number] * cells[model.reactions[number].cell or ""] for number in visible}
    if not any(full.values()):
        cause = "no cell can move, divide, die or change" if any(cells.values()) else "there are no cells"
    elif present < HELD_BACK * sum(full.values()):
        greatest = sorted((number for number in visible if full[number]), key=lambda number: -full[number])[:2]
        blocked = [n for n in greatest if simulation.propensities()[0][n] < HELD_BACK * full[n]]
        cause = ", and ".join(_obstacle(simulation, model.reactions[number]) for number in blocked)
    elif present * pace < 0.1:
        cause = "these rates are slow for this speed, so raise one or the other"
    else:
        return ""  # a few cells, going about at their own pace
    upcoming = simulation.schedule.next_time
    said = f"Nearly stalled: {cause}."
    return said if upcoming == math.inf else f"{said} The next change is at t = {upcoming:.4g}."


class StallWatch:
    """Working out the reason takes a pass over the dish, so it is done seldom, and only when little has happened."""

    def __init__(self) -> None:
        self._looked = time.monotonic()
        self._events: int | None = None
        self._reason = ""

    def look(self, simulation: "Simulation", pace: float) -> str:
        if self._events is None or time.monotonic() - self._looked >= LOOKS_APART:
            fired = zip(simulation.model.reactions, simulation.fired.tolist(), strict=True)
            events = sum(count for reaction, count in fired if _changes_the_dish(reaction))
            quiet = self._events is not None and abs(events - self._events) <= 3
            self._reason = why_stalled(simulation, pace) if quiet else ""
            self._looked = time.monotonic()
            self._events = events
        return self._reason
