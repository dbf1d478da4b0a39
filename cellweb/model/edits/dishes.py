"""Changing the lattice, and carrying the regions and weights over to the new one."""

import math
from typing import Any

import numpy as np

from cellweb.model import files, geometry, references, spatial, values
from cellweb.model.checks import check_sites
from cellweb.model.edits import edges
from cellweb.model.errors import ModelError
from cellweb.model.references import Document
from cellweb.model.schema import ETA, Lattice, Region
from cellweb.model.values import quoted
from cellweb.settings import limits


def check_pushing(document: Document) -> None:
    """The model's own check speaks of a file's keys, which the page never shows."""
    pushing = [reaction["name"] for reaction in document["reactions"] if reaction.get("reach")]
    if pushing and document["lattice"]["kind"] == "triangular":
        raise ModelError(
            f"Triangles have no straight lines for {quoted(pushing[0])} to push along. "
            "Use another lattice, or let the cell divide into a free site"
        )


def make_ready_for_fields(document: Document) -> None:
    """Before the first chemical spreads: edges where there were none, and some 30 voxels across, or 12 in 3D."""
    if references.spreading_in(document):
        return
    for lattice in _lattices(document):
        given = Lattice.model_validate(lattice)
        if "unbounded" in given.boundaries:
            lattice["boundary"] = [edge.replace("unbounded", "reflective") for edge in given.boundaries]
        wanted, common = min(given.size) / (12 if given.kind == "cubic" else 30), math.gcd(*given.size)
        divisors = (voxel for voxel in range(1, 2 + int(1.5 * wanted)) if common % voxel == 0)
        if given.voxel == 1:
            lattice["voxel"] = min(divisors, key=lambda voxel: abs(math.log(voxel / wanted)))


def drop_unused_voxels(document: Document) -> None:
    """They would still restrict the size, and ask for the newer format."""
    for lattice in [] if references.spreading_in(document) else _lattices(document):
        lattice.pop("voxel", None)


def _lattices(document: Document) -> list[Document]:
    return [part["lattice"] for part in (document, *references.interventions(document)) if "lattice" in part]


def set_lattice(document: Document, steps: list[str], value: Any) -> None:
    old = document["lattice"]
    size, boundary = list(old["size"]), old["boundary"]
    boundaries = [boundary] * len(size) if isinstance(boundary, str) else list(boundary)
    kind = value if steps == ["kind"] else old["kind"]
    voxel = old.get("voxel", 1)
    if value == "unbounded" and (spreading := references.spreading_in(document)):
        raise ModelError(
            f"{quoted(spreading[0])} spreads through the dish, so the dish needs edges. "
            "Choose walls or wrap round, or switch its spreading off under Medium"
        )
    match steps:
        case ["voxel"]:
            voxel = max(1, int(values.number(value)))
        case ["size", axis]:
            size[int(axis)] = value
        case ["boundary", axis]:
            boundaries[int(axis)] = value
        case ["kind"] if (kind == "cubic") != (len(size) == 3):
            size = [min(n, 40) for n in (*size, min(size))] if kind == "cubic" else size[:2]
            boundaries = [*boundaries, "reflective"][: len(size)]
    if steps == ["kind"] and kind in ("hexagonal", "triangular"):
        size = [n + n % 2 if edge == "periodic" else n for n, edge in zip(size, boundaries, strict=True)]
    if steps in (["kind"], ["voxel"]):
        size = spatial.fitting_size(Lattice.model_validate({"kind": kind, "size": size, "boundary": boundaries}), voxel)
    asked = {"kind": kind, "size": size, "boundary": boundaries[0] if len(set(boundaries)) == 1 else boundaries}
    lattice = files.from_document({"format": 1, "reactions": [], "lattice": asked | {"voxel": voxel}}).lattice
    check_sites(lattice, limits().max_page_sites, "CELLWEB_MAX_PAGE_SITES")
    document["lattice"] = new = lattice.model_dump()
    edges.close_lost_sides(document)
    for reaction in document["reactions"]:
        if "weights" in reaction and ETA[kind] != ETA[old["kind"]]:
            crowding = np.linspace(0, 1, len(reaction["weights"]))
            reaction["weights"] = (
                np.interp(np.linspace(0, 1, ETA[kind] + 1), crowding, reaction["weights"]).round(3).tolist()
            )
    with_own_lattice = [t for t in document.get("lesson", {}).get("tries", []) if "lattice" in t]
    for suggestion in with_own_lattice:
        suggestion.setdefault("seeding", [dict(placement) for placement in document.get("seeding", [])])
    kept = [suggestion.get(key) for suggestion in with_own_lattice for key in ("seeding", "place")]
    for placements in references.placement_lists(document):
        if not any(placements is other for other in kept):
            placements[:] = [_carried_over(placement, old, new) for placement in placements]


def breadth(lattice: Document) -> float:
    """Of its narrower side, in cell diameters."""
    return float(min(n * step for n, step in zip(lattice["size"], geometry.spacing(lattice["kind"]), strict=False)))


def _carried_over(placement: Document, old: Document, new: Document) -> Document:
    """The same share of the new lattice. Counts stay, unless they would fill it more than before and over half."""
    before, after = old["size"], new["size"]

    def moved(site: list[float], whole: bool = True) -> list[float]:
        shares = [*(p / (n - 1) if n > 1 else 0.5 for p, n in zip(site, before, strict=True)), 0.5]
        position = [min(1, max(0, share)) * (n - 1) for share, n in zip(shares, after, strict=False)]
        return [round(p) if whole else round(p, 1) for p in position]

    placement = dict(placement)
    if (region := placement.get("region")) and (before, old["kind"]) != (after, new["kind"]):
        region = placement["region"] = dict(region)
        region |= {key: moved(region[key], key != "centre") for key in ("from", "to", "centre") if key in region}
        if "sites" in region:
            region["sites"] = [moved(site) for site in region["sites"]]
        if "from" in region and len(after) > len(before):
            region["from"][2], region["to"][2] = 0, after[2] - 1
        if "radius" in region:
            region["radius"] = round(region["radius"] * breadth(new) / breadth(old), 1)
        if "count" in placement:
            mask = geometry.region_mask(Region.model_validate(region), new["kind"], [0] * len(after), after)
            placement["count"] = min(placement["count"], int(mask.sum()))
    shrinkage = math.prod(after) / math.prod(before)
    if "count" in placement and shrinkage < 1 and (region or placement["count"] > math.prod(after) / 2):
        placement["count"] = min(placement["count"], max(1, math.floor(placement["count"] * shrinkage)))
    return placement
