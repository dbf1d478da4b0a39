"""Density profiles across a scratch: the lattice that spans them, and its strips."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cellweb.fitting.data.curves import Curves
from cellweb.model import geometry
from cellweb.model.files import from_document, to_document
from cellweb.model.schema import Model, Placement

MOST_STRIPS = 40
_MOST_PIECES = 120  # of a start, each a placement
_MOST_SITES = 10**6
_AREAS = {"mm": 1e6, "cm": 1e8}  # in µm², on which a density counts cells


@dataclass(frozen=True)
class Strips:
    """Strip i has the lattice's columns from `edges[i]` up to `edges[i + 1]`, each of `depth` sites.

    `positions` are their middles and `bounds` their edges, in µm. `full` is the value of a strip without a gap.
    """

    model: Model
    positions: NDArray[np.float64]
    bounds: NDArray[np.float64]
    edges: NDArray[np.int64]
    depth: int
    full: float
    notes: list[str]

    @property
    def sites(self) -> NDArray[np.int64]:
        return np.diff(self.edges) * self.depth

    @cached_property
    def _pieces(self) -> tuple[NDArray[np.int64], list[Placement]]:
        """Every run gets the same regions, so that the engine keeps their masks."""
        placed = [each.put for each in self.model.seeding if each.put in self.model.type_names]
        put, far = [*placed, *self.model.type_names][0], [side - 1 for side in self.model.lattice.size[1:]]
        edges = np.union1d(self.edges, np.linspace(0, self.edges[-1], _MOST_PIECES).round()).astype(np.int64)
        boxes = (
            {"shape": "box", "from": [first] + [0] * len(far), "to": [after - 1, *far]}
            for first, after in pairwise(edges.tolist())
        )
        return edges, [Placement.model_validate({"put": put, "region": box}) for box in boxes]

    def placements(self, cells: NDArray[np.float64], sharpness: float) -> list[Placement]:
        """So many cells in each strip. How they lie within it is left to chance, as it was in the dish."""
        edges, pieces = self._pieces
        sites, cells = np.diff(edges) * self.depth, cells.round()
        expected = np.diff(running_total(self.edges, cells, edges, sharpness)).clip(0, sites)
        variances, strip = expected * (1 - expected / sites), np.searchsorted(self.edges, edges[:-1], "right") - 1
        random = np.random.default_rng([round(sharpness * 1e15), *cells.astype(int).tolist()])  # each run has its own
        chance = np.sqrt(variances) * random.standard_normal(len(sites))
        chance -= variances * (np.bincount(strip, chance) / (np.bincount(strip, variances) + 1e-9))[strip]
        counts = np.diff((expected + chance).cumsum().round(), prepend=0).clip(0, sites).astype(int).tolist()
        return [piece.model_copy(update={"count": count}) for piece, count in zip(pieces, counts, strict=True)]


def running_total(edges: NDArray[Any], amounts: NDArray[Any], places: NDArray[Any], sharpness: float) -> NDArray[Any]:
    """How much lies before each place, of the `amounts` between `edges`.

    A count does not say where in its strip a scratch ends, and that sways the movement that a fit finds. At a
    `sharpness` of 0 each strip is even. At 1, one of a density between its neighbours' steps from one to the other.
    """
    widths = np.diff(edges)
    own = amounts / widths
    before, after = np.concatenate([own[:1], own[:-1]]), np.concatenate([own[1:], own[-1:]])
    between = (before - own) * (own - after) > 0
    step = widths * (own - after) / np.where(between, before - after, np.inf)
    strip = (np.searchsorted(edges, places, "right") - 1).clip(0, len(amounts) - 1)
    into = places - edges[strip]
    stepped = np.where(between, after, own)[strip] * into + (before - after)[strip] * np.minimum(into, step[strip])
    return np.asarray((amounts.cumsum() - amounts)[strip] + sharpness * stepped + (1 - sharpness) * own[strip] * into)


def strips_of(curves: Curves, model: Model, table: pd.DataFrame) -> tuple[Strips, NDArray[np.intp]]:
    """The strips, and the one that each row of the table belongs to."""
    centres, row_places = np.unique(table["position"], return_inverse=True)
    if len(centres) < 3:
        raise ValueError("A density profile needs three strips or more. Fit these as growth curves instead.")
    if "unbounded" in model.lattice.boundaries:
        raise ValueError("A density profile has edges, and this lattice is unbounded. Give it edges.")
    middles = (centres[1:] + centres[:-1]) / 2
    bounds = np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])
    width, (step_x, step_y) = bounds[-1] - bounds[0], geometry.spacing(model.lattice.kind)
    area = next((area for unit, area in _AREAS.items() if unit in curves.value_unit.lower()), 1.0)
    counted_on = {"density": area, "count": curves.strip_area}.get(curves.quantity)
    size, diameter = list(model.lattice.size), model.units.cell_diameter
    if curves.full and counted_on:
        diameter = math.sqrt(counted_on / curves.full / step_x / step_y)
    if diameter:
        size[0] = _side(model, 0, width / diameter / step_x)
    known, diameter = bool(diameter), float(width / size[0] / step_x)
    if curves.strip_area and len(size) == 2:
        size[1] = _side(model, 1, curves.strip_area * len(centres) / width / diameter / step_y)
    if math.prod(size) > _MOST_SITES or size[0] < 3:
        raise ValueError(
            f"The profile is {width:,.4g} µm wide, which would take a lattice of {' × '.join(map(str, size))} sites. "
            "Check the unit of the positions, the cell diameter and the value of a full strip."
        )
    depth, full = math.prod(size[1:]), curves.whole
    if full is None and curves.quantity not in ("count", "density"):
        raise ValueError("Give the value of a full strip: these profiles are neither counts nor densities.")
    full = full or (counted_on / (diameter**2 * step_x * step_y) if counted_on else depth * size[0] / len(centres))
    if (highest := table.groupby(["condition", "time", "position"])["value"].mean().max()) > 1.25 * full:
        raise ValueError(
            f"The profiles reach {highest:.4g}, but a full strip of the lattice gives only {full:.4g}. "
            "Give the value of a full strip, or a smaller cell diameter."
        )
    together = math.ceil(len(centres) / min(MOST_STRIPS, size[0]))
    kept = np.unique([*range(0, len(centres), together), len(centres)])
    columns = np.round((bounds[kept] - bounds[0]) / width * size[0]).astype(np.int64)
    edges, firsts = np.unique(columns, return_index=True)  # a strip too thin for a column joins the one after it
    strip_of = np.minimum(np.searchsorted(kept[firsts], np.arange(len(centres)), "right"), len(edges) - 1) - 1
    document = to_document(model.model_copy(update={"seeding": [p for p in model.seeding if not p.region][:1]}))
    document["seeding"] = [{"put": each["put"], "count": 0} for each in document.get("seeding", [])]
    document["lattice"] = document.get("lattice", {}) | {"size": size}
    document["units"] = document.get("units", {}) | {"cell_diameter": float(f"{diameter:.6g}")}
    notes = [
        f"The profiles span {width:,.4g} µm: a lattice of {' × '.join(map(str, size))} sites, with cells of "
        f"{diameter:.3g} µm. A full strip is {full:.4g}.",
        *["The model has no cell diameter, so its lattice is taken to span the profiles."] * (not known),
        *[f"Neighbouring strips were averaged, from {len(centres):,} to {len(edges) - 1}."] * (together > 1),
    ]
    positions = np.bincount(strip_of, centres) / np.bincount(strip_of)
    own_bounds = bounds[[*np.unique(strip_of, return_index=True)[1], -1]]
    strips = Strips(from_document(document), positions, own_bounds, edges, depth, float(full), notes)
    return strips, strip_of[row_places]


def _side(model: Model, axis: int, sites: float) -> int:
    """An axis that wraps needs at least three sites, and on some lattices an even number."""
    sites = min(sites, 1e9)
    return max(4, 2 * round(sites / 2)) if model.lattice.boundaries[axis] == "periodic" else max(1, round(sites))
