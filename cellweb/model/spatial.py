"""Chemicals with a place: the grid of voxels that they hop on, and the checks that only they need."""

import math
from collections.abc import Iterable

from cellweb.model import geometry, rates
from cellweb.model.errors import ModelError, Path
from cellweb.model.schema import SIDES, Edge, Intervention, Lattice, Model, Placement, Reaction, Species
from cellweb.model.values import quoted
from cellweb.settings import limits

FEWER_MOLECULES = "Let each molecule stand for more: divide its amounts and sources by 10 or 100"


def most_molecules() -> int:
    """In the whole dish. The kernels count a voxel's molecules in 32 bits."""
    return min(limits().max_molecules, 2**29)


def voxel_sites(lattice: Lattice) -> int:
    return int(lattice.voxel ** len(lattice.size))


def voxel_widths(lattice: Lattice) -> list[float]:
    """Along each axis, in cell diameters."""
    return [lattice.voxel * step for step in (*geometry.spacing(lattice.kind), 1.0)[: len(lattice.size)]]


def held_sides(edge: Edge | None, lattice: Lattice) -> dict[str, float]:
    """The sides that molecules cross, each with the amount a site that is held beyond it."""
    if edge is None or isinstance(edge, dict):
        return {str(side): amount for side, amount in (edge or {}).items()}
    return {side: edge for side, boundary in _boundaries(lattice).items() if boundary != "periodic"}


def open_sides(lattice: Lattice) -> list[str]:
    """Those that do not wrap round."""
    return list(held_sides(0, lattice))


def fitting_size(lattice: Lattice, voxel: int) -> list[int]:
    """The least that is no smaller, and that such voxels divide. A periodic axis stays even if it may have to be."""
    alternates = lattice.kind in ("hexagonal", "triangular")
    steps = [
        math.lcm(voxel, 2) if alternates and edge == "periodic" and length % voxel else voxel
        for length, edge in zip(lattice.size, lattice.boundaries, strict=True)
    ]
    return [-(-length // step) * step for length, step in zip(lattice.size, steps, strict=True)]


def edge_level(edge: Edge | None) -> float:
    """The most that is held beyond any side."""
    return max(edge.values(), default=0.0) if isinstance(edge, dict) else edge or 0.0


def edge_at(edge: Edge | None, level: float) -> Edge:
    """The same sides in the same proportions, with `level` at the fullest."""
    if not isinstance(edge, dict):
        return level
    most = edge_level(edge)
    return {side: float(f"{level * (amount / most if most else 1):.12g}") for side, amount in edge.items()}


def _boundaries(lattice: Lattice) -> dict[str, str]:
    return {side: lattice.boundaries[number // 2] for number, side in enumerate(SIDES[: 2 * len(lattice.size)])}


def check_lattice(model: Model, lattice: Lattice, path: Path) -> None:
    if any(length % lattice.voxel for length in lattice.size):
        fitting = fitting_size(lattice, lattice.voxel)
        raise ModelError(
            f"{' × '.join(map(str, lattice.size))} sites cannot be cut into voxels of {lattice.voxel} a side. "
            f"Make the size {' × '.join(map(str, fitting))}, or choose a voxel that divides it",
            (*path, "voxel"),
        )
    if model.spatial_names and "unbounded" in lattice.boundaries:
        raise ModelError(
            f"{quoted(model.spatial_names[0])} spreads through the dish, so the dish cannot be unbounded. "
            "Make its edges reflective or periodic, or remove “diffusion”",
            (*path, "boundary"),
        )


def check_start(model: Model, lattice: Lattice, seeding: list[Placement], path: Path) -> None:
    """`path` leads to the seeding."""
    molecules = 0
    for index, species in enumerate(model.species):
        if species.edge is not None:
            _check_edge(model, lattice, species.name, species.edge, ("species", index, "edge"))
        if species.is_spatial:
            molecules += species.initial * lattice.sites
        _check_total(molecules, "the dish would start with", ("species", index, "initial"))
    _check_pours(model, lattice, seeding, molecules, path)


def check_reaction(model: Model, reaction: Reaction) -> None:
    if reaction.toward:
        if not reaction.does.needs_room:
            raise ModelError("only a move or a division has a direction. Set “action”, or remove this", ("toward",))
        check_spreads(model, [reaction.toward.species], "has no gradient to follow", ("toward", "species"))
    made = sum(reaction.produces.get(name, 0) for name in model.spatial_names)
    _check_total(made, "one event would make", ("produces",))


def check_intervention(model: Model, lattice: Lattice, change: Intervention, path: Path) -> None:
    for name, edge in change.edges.items():
        _check_edge(model, lattice, name, edge, (*path, "edges"))
    molecules = 0
    for key in ("amounts", "add"):
        molecules += lattice.sites * sum(getattr(change, key).get(name, 0) for name in model.spatial_names)
        _check_total(molecules, "amounts are per site, so this comes to", (*path, key))
    _check_pours(model, lattice, change.place, molecules, (*path, "place"))


def check_spreads(model: Model, names: Iterable[str], lack: str, path: Path) -> None:
    for name in names:
        if name not in model.spatial_names:
            raise ModelError(f"{quoted(name)} is well mixed, so it {lack}. Give it “diffusion”, or remove this", path)


def _check_edge(model: Model, lattice: Lattice, name: str, edge: Edge, path: Path) -> None:
    check_spreads(model, [name], "cannot be held at an edge", path)
    held, boundaries = held_sides(edge, lattice), _boundaries(lattice)
    for side in held:
        if side not in boundaries:
            raise ModelError(f"a flat dish has no {quoted(side)}. Use left, right, top or bottom", path)
        if boundaries[side] == "periodic":
            raise ModelError(f"the {side} side wraps round, so it has no edge. Make it reflective, or remove it", path)
    if held and not any(reaction.amount_changes.get(name, 0) < 0 for reaction in model.reactions):
        _check_total(sum(held.values()) / len(held) * lattice.sites, "it would fill the dish with about", path)


def _check_pours(model: Model, lattice: Lattice, placements: list[Placement], molecules: int, path: Path) -> None:
    for index, placement in enumerate(placements):
        if placement.pour:
            check_spreads(model, [placement.pour], "cannot be poured in one place", (*path, index, "pour"))
            sites, amount = lattice.sites, placement.amount or 0
            if placement.region and molecules + sites * amount > most_molecules():  # only then is it worth counting
                sites = int(
                    geometry.region_mask(placement.region, lattice.kind, [0] * len(lattice.size), lattice.size).sum()
                )
                molecules += sites * amount
            elif not placement.region:
                molecules += sites * amount
            _check_total(molecules, "amounts are per site, so this comes to", (*path, index, "amount"))


def _check_total(molecules: float, lead: str, path: Path) -> None:
    if molecules > most_molecules():
        raise ModelError(
            f"{lead} {molecules:,.0f} molecules, and the limit for chemicals that spread is {most_molecules():,}. "
            f"{FEWER_MOLECULES}, or raise CELLWEB_MAX_MOLECULES",
            path,
        )


def check_sources(model: Model, until: float) -> None:
    """Refuses a run that would take long to reach the limit on molecules, and surely does.

    It only judges steady sources in a plain dish. Any other run ends when it gets there.
    """
    stop = model.stop
    if model.schedule or stop.when or stop.events is not None or any(p.put == "wall" for p in model.seeding):
        return
    until = until if stop.time is None else min(until, stop.time)
    for index, species in enumerate(model.species):
        if species.is_spatial:
            molecules = _least_expected(model, species, until)
            if molecules > 1.01 * most_molecules():
                _check_total(molecules, f"by time {until:g} its sources would make about", ("species", index))


def _least_expected(model: Model, species: Species, time: float) -> float:
    """From dM/dt ≥ made − lost × M."""
    made, lost = 0.0, 0.0
    if held_sides(species.edge, model.lattice):
        return 0.0
    for reaction in (reaction for reaction in model.reactions if reaction.enabled):
        change = reaction.amount_changes.get(species.name, 0)
        if change < 0 and reaction.consumes != {species.name: 1}:
            return 0.0
        if change < 0:
            lost += reaction.rate * max(rates.weights(reaction, model.lattice.eta)) * (2 if reaction.toward else 1)
        elif not (reaction.consumes or reaction.modifiers):
            made += change * reaction.rate * _lasting_makers(model, reaction)
    return made * (-math.expm1(-lost * time) / lost if lost else time)


def _lasting_makers(model: Model, reaction: Reaction) -> float:
    """The sites, or the cells, that are sure to keep a source going at its full rate."""
    if not reaction.cell:
        return model.lattice.sites
    losses = (
        r.cell_changes(partner).get(reaction.cell, 0) < 0 for r in model.reactions for partner in r.targets or ["empty"]
    )
    if reaction.response != "spontaneous" or reaction.has_target or any(losses):
        return 0
    if any(placement.put == "empty" for placement in model.seeding):
        return 0
    placed = (placement for placement in model.seeding if placement.put == reaction.cell)
    return sum(p.count or (0 if p.region else (p.fraction or 0) * model.lattice.sites) for p in placed)
