"""What is held beyond the dish's edges, as the page's controls change it."""

from typing import Any

from cellweb.model import references, spatial, values
from cellweb.model.errors import ModelError
from cellweb.model.numbers import EDGE
from cellweb.model.references import Document
from cellweb.model.schema import Edge, Lattice

CLOSED, ALL, APART = "closed", "all", "apart"  # the choices beside the single sides


def choice_of(edge: Edge | None) -> str:
    if not isinstance(edge, dict):
        return CLOSED if edge is None else ALL
    return APART if len(edge) > 1 else next(iter(edge), CLOSED)


def edited(edge: Edge | None, lattice: Lattice, key: str, value: Any, usual: float = 0) -> Any:
    """After `key` is set: "sides" to a choice, "level" to a number, or a side to a number or a blank.

    A closed edge opens at the `usual` amount.
    """
    if key == "sides":
        level, sides = spatial.edge_level(edge) or usual or EDGE.first, spatial.open_sides(lattice)
        if value != CLOSED and not sides:
            raise ModelError("Every edge of this dish wraps round. Give it walls under Lattice first")
        apart = dict(zip(sides, (level, 0), strict=False))
        return {CLOSED: {}, ALL: level, APART: apart}.get(value, {value: level})
    if key == "level":
        return dict.fromkeys(edge, value) if isinstance(edge, dict) else value
    held = spatial.held_sides(edge, lattice) | {key: value}
    return {side: values.number(amount) for side, amount in held.items() if str(amount).strip()}


def close_lost_sides(document: Document) -> None:
    """Those that now wrap round, or that a flat dish does not have."""
    sides = spatial.open_sides(Lattice.model_validate(document["lattice"]))
    places = [(species, "edge") for species in document.get("species", [])]
    for change in (change for change in references.interventions(document) if "lattice" not in change):
        places += [(change["edges"], name) for name in change.get("edges", {})]
    for part, key in places:
        if isinstance(part.get(key), dict):
            part[key] = {side: amount for side, amount in part[key].items() if side in sides}
