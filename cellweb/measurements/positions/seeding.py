"""A model that starts from measured cell positions."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cellweb.measurements.notation import names
from cellweb.measurements.positions.snapping import Points, Snapped, own_sites, snap
from cellweb.measurements.reading import Reading
from cellweb.measurements.wording import counted, first_few
from cellweb.model import files, geometry, spatial, values
from cellweb.model.edits.dishes import set_lattice
from cellweb.model.schema import Change, Intervention, Lattice, Model, Placement, nearest
from cellweb.settings import MEGABYTE, limits

JUST_OUTSIDE = 2  # sites
_BYTES_PER_CELL = 40  # of the model file, with room to spare


def with_whole_start(model: Model) -> Model:
    """What is placed at time 0, as a brush does, joins the seeding, which is then the whole of the start."""
    schedule = [part for change in model.schedule for part in _with_start_apart(change)]
    placed = [placement for change in schedule if change.sets_start for placement in change.place]
    if not placed:
        return model
    schedule = [change.model_copy(update={"place": []}) if change.sets_start else change for change in schedule]
    schedule = [c for c in schedule if not c.sets_start or any(getattr(c, key) for key in Intervention.model_fields)]
    return model.model_copy(update={"seeding": [*model.seeding, *placed], "schedule": schedule})


def _with_start_apart(change: Change) -> list[Change]:
    """A placement that repeats from time 0, as an entry for that time and one for the others."""
    if change.at or change.when or not (change.every and change.place):
        return [change]
    first = change.model_copy(update={"every": None, "times": None})
    others = change.model_copy(update={"at": change.every, "times": change.times and change.times - 1})
    return [first] if change.times == 1 else [first, others]


def suggested_diameter(model: Model, reading: Reading) -> tuple[float, str]:
    """A cell diameter in the unit of the coordinates, and where it comes from."""
    from scipy.spatial import KDTree

    if reading.unit == "sites":
        return 1, "one site, since the coordinates are sites"
    if reading.unit == "um" and model.units.cell_diameter:
        return model.units.cell_diameter, "the model's"
    points = np.unique(reading.table[["x", "y"]].to_numpy()[:50_000], axis=0)
    gap = 1.0
    if len(points) > 1:
        distances, _ = KDTree(points).query(points, k=2)  # to itself, and to its nearest neighbour
        gap = np.quantile(distances[:, 1], 0.1)
    return float(f"{gap:.2g}"), "a guess: a tenth of the cells have a neighbour that close"


def seed_from(
    model: Model, reading: Reading, diameter: float, resize: bool = True, as_type: str | None = None
) -> tuple[Model, list[str]]:
    """The model with the measured cells for its own, and what was done to get there.

    `diameter` is in the unit of the coordinates. Without `resize`, coordinate 0 is site 0 and the walls stay.
    So it is for coordinates that are sites, if the lattice holds them all.
    """
    table = reading.table
    kind = model.lattice.kind
    _check_table(table, diameter)
    model = with_whole_start(model)
    notes: list[str] = []
    if reading.unit == "sites":
        points, resize = _site_points(table, model.lattice, resize, notes)
    else:
        points = _points(reading, diameter, model.lattice, resize, notes)
    size = _size(points, model.lattice, resize)
    types = _types(table["type"], model, as_type)
    walling = [p for p in model.seeding if p.put == "wall" or p.only == "wall"]
    kept = []
    if size == model.lattice.size and not resize:
        kept = [placement for placement in walling if placement.count is None and placement.fraction is None]
    snapped = snap(kind, points, _walls(kept, kind, size))

    document = files.to_document(model.model_copy(update={"seeding": [*kept, *(p for p in model.seeding if p.pour)]}))
    if size != model.lattice.size:
        for axis in np.argsort(np.subtract(size, model.lattice.size)):  # shrinking first keeps within the limits
            set_lattice(document, ["size", str(axis)], size[axis])
        notes.append(f"The lattice is now {' × '.join(map(str, size))}.")
    if len(kept) < len(walling):
        notes.append("Walls that could have covered cells were removed.")
    if added := [name for name in types.unique() if name not in model.type_names]:
        document["cell_types"] += [{"name": name} for name in added]
        notes.append(f"New cell types, which have no reactions yet: {first_few(added, quote=True)}.")
    document["seeding"] = document.get("seeding", []) + [
        {"put": name, "region": {"shape": "sites", "sites": snapped.sites[(types == name).to_numpy()].tolist()}}
        for name in types.unique()
    ]
    if reading.unit == "um":
        document["units"] = document.get("units", {}) | {"cell_diameter": diameter}
    return files.from_document(document), [*_moves(snapped), *notes]


def _check_table(table: pd.DataFrame, diameter: float) -> None:
    if "x" not in table:
        raise ValueError("This file holds growth curves. Seeding needs cell positions.")
    if not 1e-6 <= diameter <= 1e6:
        raise ValueError("The cell diameter must be above 0, and at most 1,000,000.")
    for role in ("image", "frame"):
        if role in table and table[role].nunique() > 1:
            raise ValueError(f"These cells are from {table[role].nunique():,} {role}s. Choose one {role} to seed from.")
    most = limits().max_model_mb * MEGABYTE // _BYTES_PER_CELL
    if len(table) > most:
        raise ValueError(
            f"A model can list {most:,} cells, and these are {len(table):,}. Use fewer, or raise CELLWEB_MAX_MODEL_MB."
        )


def _points(reading: Reading, diameter: float, lattice: Lattice, resize: bool, notes: list[str]) -> Points:
    table = reading.table
    columns = [table[axis].to_numpy(float) / diameter for axis in "xy"]
    if lattice.kind != "cubic":
        if "z" in table:
            notes.append("The lattice is flat, so z was left out.")
    elif "z" not in table:
        columns.append(np.full(len(table), float(lattice.size[2] // 2)))
        notes.append("There is no z, so the cells lie in the middle layer.")
    elif "slice" in names.words(reading.choices.z or ""):
        columns.append(table["z"].to_numpy(float))
        notes.append("Each slice became one layer.")
    else:
        columns.append(table["z"].to_numpy(float) / diameter)
    points = np.column_stack(columns)
    if resize:
        measured = 3 if "z" in table else 2
        points[:, :measured] -= points[:, :measured].min(axis=0)
    if not (np.abs(points) < 1e9).all():
        raise ValueError("The cells lie too far apart for any lattice. Check the columns and the cell diameter.")
    return points


def _site_points(table: pd.DataFrame, lattice: Lattice, resize: bool, notes: list[str]) -> tuple[Points, bool]:
    """Where sites are drawn, which on hexagons and triangles is not at their x and y, and whether to resize."""
    if "z" in table and lattice.kind != "cubic":
        notes.append("The lattice is flat, so z was left out.")
    elif "z" not in table and lattice.kind == "cubic":
        table = table.assign(z=lattice.size[2] // 2)
        notes.append("There is no z, so the cells lie in the middle layer.")
    sites = table[list("xyz"[: len(lattice.size)])].to_numpy(float)
    if not (np.abs(sites) < 1e9).all():
        raise ValueError("The cells lie too far apart for any lattice. Check the columns.")
    resize = resize and not ((sites >= 0) & (sites < lattice.size)).all()
    # An unbounded lattice has sites below 0. An even shift keeps who is whose neighbour on every lattice.
    shift = 2 * np.ceil(np.maximum(0, -sites.min(axis=0)) / 2)
    if resize and shift.any():
        sites = sites + shift
        notes.append(f"All cells were shifted by ({', '.join(f'{step:.0f}' for step in shift)}), to start at 0.")
    return np.column_stack([*geometry.centre_of(lattice.kind, sites[:, 0], sites[:, 1]), *sites[:, 2:].T]), resize


def _size(points: Points, lattice: Lattice, resize: bool) -> list[int]:
    sites = own_sites(lattice.kind, points)
    size = list(lattice.size)
    needed = (sites.max(axis=0) + 1).tolist()
    for axis, boundary in enumerate(lattice.boundaries):
        if boundary == "unbounded" or (resize and axis == 2 and sites[:, 2].min() > 0):  # a flat layer keeps its depth
            size[axis] = max(size[axis], needed[axis])
        elif resize:
            size[axis] = max(3, needed[axis])
            if boundary == "periodic" and lattice.kind in ("hexagonal", "triangular"):
                size[axis] += size[axis] % 2  # only even sides join up
    size = spatial.fitting_size(lattice.model_copy(update={"size": size}), lattice.voxel)
    if np.prod(size, dtype=float) > limits().max_page_sites:
        raise ValueError(
            f"That needs a lattice of {' × '.join(f'{n:,}' for n in size)}, and the limit is "
            f"{limits().max_page_sites:,} sites. Check the cell diameter, and the unit of the coordinates."
        )
    is_far = (sites < -JUST_OUTSIDE) | (sites >= np.add(size, JUST_OUTSIDE))
    if far := int(is_far.any(axis=1).sum()):
        raise ValueError(
            f"The lattice, {' × '.join(map(str, size))}, misses {counted(far, 'cell')} by more than {JUST_OUTSIDE} "
            "sites. Let it be resized, or check the cell diameter."
        )
    return size


def _types(labels: Any, model: Model, as_type: str | None) -> Any:
    """Each cell's type: the model's own where the names agree, or where the file has only one."""
    if as_type is not None:
        if as_type not in model.type_names:
            hint = nearest(as_type, model.type_names)
            raise ValueError(f"There is no cell type called {values.quoted(as_type)}. {hint}")
        return labels.map(lambda _: as_type)
    found = labels.unique()
    if len(found) > limits().max_types:
        raise ValueError(f"The file has {len(found):,} types of cell, too many for a model. Seed them all as one type.")
    known = {name.casefold(): name for name in model.type_names}
    chosen = {}
    for label in found:
        name = _type_name(label)
        if name in model.type_names:
            chosen[label] = name
        elif name.casefold() in known:
            chosen[label] = known[name.casefold()]
        else:
            chosen[label] = model.type_names[0] if len(found) == 1 else name
    return labels.map(chosen)


def _type_name(label: str) -> str:
    """One that a model allows."""
    printable = "".join(character if character.isprintable() else " " for character in label[:200])
    name = values.name(printable) or "cell"
    return f"{name} cell" if name.lower() in ("wall", "empty") else name


def _walls(placements: list[Placement], kind: str, size: list[int]) -> NDArray[np.bool_]:
    walls = np.zeros(size[::-1], bool)
    for placement in placements:
        where = geometry.region_mask(placement.region, kind, [0] * len(size), size) if placement.region else ...
        walls[where] = placement.put == "wall"
    return walls.T


def _moves(snapped: Snapped) -> list[str]:
    cells = len(snapped.sites)
    moved = snapped.collided + snapped.outside
    if not moved:
        return [f"Seeded {counted(cells, 'cell')}. None had to be moved."]
    told = (
        f"Seeded {counted(cells, 'cell')}. Moved {moved:,} to the nearest free site: {snapped.collided:,} that "
        f"collided and {snapped.outside:,} that lay just outside or on a wall. "
        f"The longest move was {snapped.farthest:.1f} cell diameters."
    )
    if snapped.collided > cells / 4:
        return [told, "So many collisions suggest that the cell diameter is too large."]
    return [told]
