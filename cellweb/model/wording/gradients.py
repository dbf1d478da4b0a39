"""What a chemical's diffusion comes to: in real units, and as the distance that a molecule goes."""

import math

from cellweb.model import spatial
from cellweb.model.schema import Model
from cellweb.model.wording import words

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}


def real_unit(model: Model) -> float | None:
    """The µm²/s that a diffusion of 1 stands for, if the model has both units."""
    units = model.units
    return units.cell_diameter**2 / _SECONDS[units.time] if units.cell_diameter and units.time else None


def losses(model: Model, name: str) -> dict[str | None, float]:
    """The rate at which a molecule is used up in the open medium, and among packed cells of each type that takes it.

    Only losses in proportion to the amount have such a rate.
    """
    found: dict[str | None, float] = {None: 0.0}
    for reaction in model.reactions:
        is_plain = reaction.response == "spontaneous" and not (reaction.modifiers or reaction.has_target)
        if is_plain and reaction.enabled and reaction.consumes == {name: 1} and name not in reaction.produces:
            found[reaction.cell] = found.get(reaction.cell, 0) + reaction.rate
    return {cell: rate + (found[None] if cell else 0) for cell, rate in found.items()}


def _length(model: Model, diameters: float) -> str:
    def rounded(length: float) -> str:
        return f"{float(f'{length:.2g}'):,.12g}"

    real = f" ({rounded(diameters * model.units.cell_diameter)} µm)" if model.units.cell_diameter else ""
    noun = "cell" if rounded(diameters) == "1" else "cells"
    return f"{rounded(diameters)} {noun}{real}"


def distance_gone(model: Model, name: str) -> str:
    """The decay length √(D / k), in words."""
    diffusion = model.species[model.species_names.index(name)].diffusion
    if not diffusion:
        return "It stays where it is put."
    rates = losses(model, name)
    greediest = max(rates, key=rates.__getitem__)
    lengths = {cell: math.sqrt(diffusion / rates[cell]) for cell in (None, greediest) if rates[cell]}
    if not lengths:
        is_used = any(r.enabled and r.rate and r.amount_changes.get(name, 0) < 0 for r in model.reactions)
        return "How far it goes depends on what it meets." if is_used else "Nothing uses it up, so it evens out."
    parts = [
        _length(model, length) + (f" among packed {words.cell_noun(cell)}s" if cell else "")
        for cell, length in lengths.items()
    ]
    text = f"Before it is used up, a molecule goes about {', or '.join(parts)}."
    if min(lengths.values()) < min(spatial.voxel_widths(model.lattice)):
        text += " That is less than a voxel, so the gradient is drawn out."
    return text
