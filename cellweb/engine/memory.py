"""The memory that a run takes, for each site and for its fields. It needs nothing allocated, and no compiler."""

import math

from cellweb.model import geometry, spatial
from cellweb.model.rates import contacts
from cellweb.model.schema import Change, Model, Placement, Species


def _further_partitions(model: Model) -> int:
    """Beside one for each type: the class lists sort a type again for each set of neighbours that it counts."""
    return len({(r.cell, counted) for r in model.reactions if (counted := contacts(r, model)) is not None})


def working_bytes(model: Model) -> int:
    """The grid, a seeding mask and the open lines; a slot and a rank in each layer; each partition's members."""
    further = _further_partitions(model)
    return 3 + 5 * (1 + further) + 4 * (len(model.cell_types) + further)


def saved_bytes(model: Model) -> int:
    """Of a saved state: the grid, and the members that are in use."""
    return 1 + 4 * (1 + _further_partitions(model))


def field_bytes(model: Model, molecules: int) -> int:
    """In all: the sites' and voxels' tables, and a list with room to grow, beside the one that it replaces."""
    fields, lattice = len(model.spatial_names), model.lattice
    if not fields:
        return 0
    return 5 * lattice.sites + (16 + 10 * fields) * _voxels(model) + 12 * molecules


def saved_field_bytes(model: Model, molecules: int) -> int:
    return 9 * len(model.spatial_names) * _voxels(model) + 4 * molecules


def _voxels(model: Model) -> int:
    """With the rim, and the padding of its rows."""
    return math.prod(length // model.lattice.voxel + 3 for length in model.lattice.size)


def _poured(model: Model, placements: list[Placement]) -> int:
    """No less than they add, from the box around each region."""
    molecules = 0
    for pour in (placement for placement in placements if placement.pour):
        sites = model.lattice.sites
        if pour.region and not pour.region.outside and (box := geometry.bounds(pour.region, model.lattice.kind)):
            sites = min(sites, math.prod(high - low + 1 for low, high in zip(*box, strict=True)))
        molecules += sites * (pour.amount or 0)
    return molecules


def first_molecules(model: Model) -> int:
    """Of the chemicals that spread: no less than a run starts with."""
    filled = model.lattice.sites * sum(species.initial for species in model.species if species.is_spatial)
    return min(spatial.most_molecules(), filled + _poured(model, model.seeding))


def expected_molecules(model: Model, until: float) -> int:
    """No less than a run comes to on average by that time."""
    if not model.spatial_names:
        return 0
    a_site = sum(_most_supplied(model, species, until) for species in model.species if species.is_spatial)
    poured = sum(
        _poured(model, change.place) * _turns(change, until)
        for change in model.schedule
        if _poured(model, change.place)
    )
    return int(min(spatial.most_molecules(), first_molecules(model) + a_site * model.lattice.sites + poured))


def _turns(change: Change, until: float) -> float:
    if change.every:
        return min(change.times or math.inf, 1 + until / change.every)
    return 1 if change.is_timed else math.inf


def _most_supplied(model: Model, species: Species, until: float) -> float:
    """For each site, by edges, doses and sources, with a cell on every site."""
    name, schedule = species.name, model.schedule
    held = max(map(spatial.edge_level, [species.edge, *(change.edges.get(name) for change in schedule)]))
    dosed = max([0, *(change.amounts.get(name, 0) for change in schedule)])
    added = sum(change.add[name] * _turns(change, until) for change in schedule if change.add.get(name))
    made, lost = 0.0, 0.0
    for reaction in model.reactions:
        rates = [reaction.rate, *(change.rates[reaction.name] for change in schedule if reaction.name in change.rates)]
        is_steady = reaction.enabled and not any(reaction.name in change.enabled for change in schedule)
        if (net := reaction.amount_changes.get(name, 0)) > 0:
            largest_weight = max([1, *(reaction.weights or [])])
            made += math.inf if reaction.consumes else net * max(rates) * largest_weight
        elif net and is_steady and reaction.consumes == {name: 1} and not (reaction.cell or reaction.modifiers):
            lost += min(rates)
    supplied = held + dosed + added
    if made and until:  # either may be infinite, which times 0 is no number
        lifetime = 1 / lost if lost else math.inf
        supplied += made * min(until, lifetime)
    return supplied
