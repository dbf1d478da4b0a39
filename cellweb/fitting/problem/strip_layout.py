"""The lattice that spans measured density profiles, and which of its columns each strip covers."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.observations import Array
from cellweb.fitting.problem.strips import Strips
from cellweb.model import geometry
from cellweb.model.files import from_document, to_document
from cellweb.model.schema import Model

MOST_STRIPS = 40
_MOST_SITES = 10**6
_AREAS = {"mm": 1e6, "cm": 1e8}  # in µm², on which a density counts cells


class Layout(NamedTuple):
    strips: Strips
    strip_of_row: NDArray[np.intp]
    notes: list[str]


class _Lattice(NamedTuple):
    size: list[int]
    cell_diameter: float  # µm
    diameter_is_known: bool

    def __str__(self) -> str:
        return f"a lattice of {' × '.join(map(str, self.size))} sites"


def laid_out(curves: Curves, model: Model, table: pd.DataFrame) -> Layout:
    centres, centre_of_row = np.unique(table["position"], return_inverse=True)
    if len(centres) < 3:
        raise ValueError("A density profile needs three strips or more. Fit these as growth curves instead.")
    if "unbounded" in model.lattice.boundaries:
        raise ValueError("A density profile has edges, and this lattice is unbounded. Give it edges.")
    midpoints = (centres[1:] + centres[:-1]) / 2
    bounds = np.array([2 * centres[0] - midpoints[0], *midpoints, 2 * centres[-1] - midpoints[-1]])
    width = bounds[-1] - bounds[0]

    lattice = _spanning_lattice(curves, model, width, len(centres))
    full = _full_strip(curves, model, lattice, len(centres))
    highest = table.groupby(["condition", "time", "position"])["value"].mean().max()
    if highest > 1.25 * full:
        raise ValueError(
            f"The profiles reach {highest:.4g}, but a full strip of the lattice gives only {full:.4g}. "
            "Give the value of a full strip, or a smaller cell diameter."
        )

    together = math.ceil(len(centres) / min(MOST_STRIPS, lattice.size[0]))
    edges, strip_of_centre = _joined(bounds, together, columns=lattice.size[0])
    _, first_centres = np.unique(strip_of_centre, return_index=True)
    strips = Strips(
        model=_emptied(model, lattice),
        positions=np.bincount(strip_of_centre, centres) / np.bincount(strip_of_centre),
        bounds=bounds[[*first_centres, -1]],
        edges=edges,
        depth=math.prod(lattice.size[1:]),
        full=float(full),
    )

    notes = [
        f"The profiles span {width:,.4g} µm: {lattice}, with cells of {lattice.cell_diameter:.3g} µm. "
        f"A full strip is {full:.4g}."
    ]
    if not lattice.diameter_is_known:
        notes.append("The model has no cell diameter, so its lattice is taken to span the profiles.")
    if together > 1:
        notes.append(f"Neighbouring strips were averaged, from {len(centres):,} to {len(edges) - 1}.")
    return Layout(strips, strip_of_centre[centre_of_row], notes)


def _counted_area(curves: Curves) -> float | None:
    """The area in µm² on which a value counts cells, if it does and that is known."""
    if curves.quantity == "count":
        return curves.strip_area
    if curves.quantity == "density":
        return next((area for unit, area in _AREAS.items() if unit in curves.value_unit.lower()), 1.0)
    return None


def _spanning_lattice(curves: Curves, model: Model, width: float, strips: int) -> _Lattice:
    step_x, step_y = geometry.spacing(model.lattice.kind)
    given_diameter = model.units.cell_diameter
    area = _counted_area(curves)
    if curves.full and area:
        given_diameter = math.sqrt(area / curves.full / step_x / step_y)

    size = list(model.lattice.size)
    if given_diameter:
        size[0] = _side(model, 0, width / given_diameter / step_x)
    diameter = float(width / size[0] / step_x)
    if curves.strip_area and len(size) == 2:
        height = curves.strip_area * strips / width
        size[1] = _side(model, 1, height / diameter / step_y)

    lattice = _Lattice(size, diameter, bool(given_diameter))
    if math.prod(size) > _MOST_SITES or size[0] < 3:
        raise ValueError(
            f"The profile is {width:,.4g} µm wide, which would take {lattice}. "
            "Check the unit of the positions, the cell diameter and the value of a full strip."
        )
    return lattice


def _side(model: Model, axis: int, sites: float) -> int:
    """An axis that wraps needs at least three sites, and on some lattices an even number."""
    sites = min(sites, 1e9)
    if model.lattice.boundaries[axis] == "periodic":
        return max(4, 2 * round(sites / 2))
    return max(1, round(sites))


def _full_strip(curves: Curves, model: Model, lattice: _Lattice, strips: int) -> float:
    if curves.whole is not None:
        return curves.whole
    if curves.quantity not in ("count", "density"):
        raise ValueError("Give the value of a full strip: these profiles are neither counts nor densities.")
    area = _counted_area(curves)
    if not area:
        return math.prod(lattice.size) / strips
    step_x, step_y = geometry.spacing(model.lattice.kind)
    return area / (lattice.cell_diameter**2 * step_x * step_y)


def _joined(bounds: Array, together: int, columns: int) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
    """So many measured strips make one of the lattice's. Gives the edges of those, and the one that each belongs to."""
    measured = len(bounds) - 1
    kept = np.unique([*range(0, measured, together), measured])
    nearest_columns = np.round((bounds[kept] - bounds[0]) / (bounds[-1] - bounds[0]) * columns).astype(np.int64)
    # A strip too thin for a column joins the one after it.
    edges, distinct = np.unique(nearest_columns, return_index=True)
    edges_passed = np.searchsorted(kept[distinct], np.arange(measured), "right")
    return edges, np.minimum(edges_passed, len(edges) - 1) - 1


def _emptied(model: Model, lattice: _Lattice) -> Model:
    """The model on this lattice. Its seeding only says which type of cell the profiles are of."""
    everywhere = [placement for placement in model.seeding if not placement.region]
    document = to_document(model.model_copy(update={"seeding": everywhere[:1]}))
    document["seeding"] = [{"put": each["put"], "count": 0} for each in document.get("seeding", [])]
    document["lattice"] = document.get("lattice", {}) | {"size": lattice.size}
    document["units"] = document.get("units", {}) | {"cell_diameter": float(f"{lattice.cell_diameter:.6g}")}
    return from_document(document)
