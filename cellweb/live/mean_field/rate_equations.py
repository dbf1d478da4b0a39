"""A model as the rate equations of a stirred dish, and what a scheduled change does to their state.

The state is one vector: the sites that are not wall (0 in an unbounded dish), each type's count, each species' amount.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cellweb.live.mean_field.integrator import Vector
from cellweb.live.mean_field.stirred import mean_weights
from cellweb.model import geometry, rates
from cellweb.model.changes.live_changes import starting_with
from cellweb.model.columns import Columns
from cellweb.model.number_values import settings_of
from cellweb.model.schema import Change, Model, Placement, Reaction

LARGEST = 1e18  # of a count or an amount
_NO_ROOM = 1e-9  # the sites of a dish that is all wall, since 0 stands for an unbounded one


def starting_state(model: Model, row: Any, capacity: int | None) -> Vector:
    """From the first row of a run's table."""
    columns = Columns.of(model)
    return np.array([capacity or 0, *row[columns.types], *row[columns.amounts]], float)


def changes_state(reaction: Reaction, model: Model) -> bool:
    """Moves do not, and nor does what only makes or uses chemicals that spread."""
    return bool(reaction.changes_cells or reaction.amount_changes.keys() - set(model.spatial_names))


def _places(model: Model) -> tuple[dict[str, int], dict[str, int]]:
    """Where in the state each type stands, and each species."""
    types = {name: place for place, name in enumerate(model.type_names, 1)}
    species = {name: place for place, name in enumerate(model.species_names, 1 + len(types))}
    return types, species


class _Law(NamedTuple):
    reaction: Reaction
    neighbourhood: int  # the place of its contacts, weights and targets among those that differ


class RateEquations:
    """With the rates that hold once the first `applied` changes of the schedule have happened."""

    def __init__(self, model: Model, applied: int) -> None:
        self._types, self._species = _places(model)
        settings = settings_of(model.changes[:applied])
        reactions = starting_with(model.model_copy(update={"schedule": []}), settings).reactions
        self._laws: list[_Law] = []
        # Mean weights cost the most, and many reactions have the same, so those are worked out once.
        self._neighbourhoods: list[tuple[Reaction, frozenset[str], list[float]]] = []
        known: dict[tuple[Any, ...], int] = {}
        effects = []
        for reaction in reactions:
            if not (reaction.enabled and changes_state(reaction, model)):
                continue
            contacts = rates.contacts(reaction, model)
            if contacts is None:
                contacts = frozenset(self._types)
            weights = rates.weights(reaction, model.lattice.eta)
            key = (contacts, tuple(weights), tuple(reaction.targets), reaction.reach, rates.counts_closed(reaction))
            if key not in known:
                known[key] = len(self._neighbourhoods)
                self._neighbourhoods.append((reaction, contacts, weights))
            self._laws.append(_Law(reaction, known[key]))
            effects += [self._effect(reaction, partner) for partner in reaction.targets or ["empty"]]
        self._stoichiometry = np.reshape(effects, (len(effects), self._size))

    @property
    def _size(self) -> int:
        return 1 + len(self._types) + len(self._species)

    def _effect(self, reaction: Reaction, partner: str) -> Vector:
        """What one event adds to the state."""
        effect = np.zeros(self._size)
        for name, change in reaction.cell_changes(partner).items():
            effect[self._types[name]] = change
        for name, change in reaction.amount_changes.items():
            effect[self._species[name]] = change
        return effect

    def slopes(self, state: Vector) -> Vector:
        values = state.clip(0, LARGEST).tolist()
        shares = self._shares(values)
        weights = [mean_weights(*neighbourhood, shares) for neighbourhood in self._neighbourhoods]
        fluxes = []
        for reaction, neighbourhood in self._laws:
            propensity = self._propensity(reaction, values)
            fluxes += [propensity * weight for weight in weights[neighbourhood]]
        return np.asarray(np.array(fluxes) @ self._stoichiometry)

    def _shares(self, values: list[float]) -> dict[str, float]:
        """Of the sites, by content. An unbounded dish is never crowded."""
        cells = sum(values[place] for place in self._types.values())
        sites = max(values[0], cells) if values[0] else math.inf
        shares = {name: values[place] / sites for name, place in self._types.items()}
        shares["empty"] = max(0.0, 1 - sum(shares.values()))
        return shares

    def _propensity(self, reaction: Reaction, values: list[float]) -> float:
        """By mass action, before the neighbours have their say."""
        propensity = reaction.rate
        if reaction.cell:
            propensity *= values[self._types[reaction.cell]]
        for name, needed in reaction.consumes.items():
            amount = values[self._species[name]]
            for molecule in range(1, needed + 1):
                propensity *= amount / molecule
        for modifier in reaction.modifiers:
            propensity *= rates.modifier_factor(modifier, values[self._species[modifier.species]])
        return propensity


def after_change(model: Model, state: Vector, change: Change) -> Vector:
    state = state.copy()
    _, species = _places(model)
    for name, amount in change.amounts.items():
        state[species[name]] = amount
    for name, amount in change.add.items():
        state[species[name]] += amount
    for placement in change.place:
        if placement.pour:
            continue
        if placement.put in model.type_names:
            _add_cells(model, state, placement, placement.put)
        elif "wall" in (placement.put, placement.only):
            _change_walls(model, state, placement)
        else:
            _remove_cells(model, state, placement)
    return state


def _cells(model: Model, state: Vector) -> Vector:
    """A view, through which the state can be changed."""
    return state[1 : 1 + len(model.cell_types)]


def _add_cells(model: Model, state: Vector, placement: Placement, name: str) -> None:
    cells = _cells(model, state)
    if state[0]:
        sites, free = state[0], max(0, state[0] - cells.sum())
    else:
        sites = free = model.lattice.sites
    share = _share_of_dish(model, placement)
    cells[model.type_names.index(name)] += _taken(placement, share * free, share * sites)


def _change_walls(model: Model, state: Vector, placement: Placement) -> None:
    share = _share_of_dish(model, placement)
    sites = state[0] or model.lattice.sites
    if placement.put == "wall":
        built = _taken(placement, share * sites, share * sites)
        cells = _cells(model, state)
        cells *= 1 - built / sites
    else:
        walls = model.lattice.sites - sites
        built = -_taken(placement, share * walls, share * walls)
    if state[0]:
        state[0] = max(_NO_ROOM, state[0] - built)


def _remove_cells(model: Model, state: Vector, placement: Placement) -> None:
    cells = _cells(model, state)
    chosen = np.array([placement.only in (None, name) for name in model.type_names])
    total = cells[chosen].sum()
    if total:
        eligible = _share_of_dish(model, placement) * total
        cells[chosen] *= 1 - _taken(placement, eligible, eligible) / total


def _taken(placement: Placement, eligible: float, whole: float) -> float:
    """How many of the `eligible` sites it changes. Its fraction is one of `whole`."""
    wanted = whole * placement.fraction if placement.fraction is not None else placement.count
    return eligible if wanted is None else min(eligible, wanted)


def _share_of_dish(model: Model, placement: Placement) -> float:
    region, lattice = placement.region, model.lattice
    if region is None:
        return 1.0
    inside = 0
    if box := geometry.bounds(region, lattice.kind):
        first = np.maximum(box[0], 0)
        end = np.minimum(np.add(box[1], 1), lattice.size)
        size = np.maximum(end - first, 0)
        shape = region.model_copy(update={"outside": False})
        inside = int(geometry.region_mask(shape, lattice.kind, first.tolist(), size.tolist()).sum())
    share = inside / lattice.sites
    return 1 - share if region.outside else share
