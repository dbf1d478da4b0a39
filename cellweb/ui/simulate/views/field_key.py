"""The row under the dish for chemicals that spread: which one is shown, its colour bar, and the pipette's options."""

from typing import Any

from cellweb.figures import fields
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html, word
from cellweb.ui.simulate.page_state import PageState

_AMOUNTS = (1, 3, 10, 30, 100, 1000)


def drawing(page: PageState) -> dict[str, Any] | None:
    """What the scripts need to shade the dish. The pipette pours this chemical."""
    model, name = page.model, page.field
    if not name:
        return None
    shades = {"colour": fields.colour_of(model, name), "shades": fields.SHADES, "deepest": fields.DEEPEST}
    return {"name": name, "number": model.spatial_names.index(name), "bar": fields.colour_bar(model, name, 1), **shades}


def pipette(page: PageState) -> list[Node]:
    amount = min(_AMOUNTS, key=lambda amount: abs(amount - page.view.poured))
    return [word("view/poured", "Amount to pour", amount, [(amount, f"{amount:,} a site") for amount in _AMOUNTS])]


def channels(page: PageState) -> Node | str:
    model, view = page.model, page.view
    if not page.field:
        return ""
    if model.lattice.kind == "cubic" and view.solid and view.tool == "look":
        return nodes.plain_button(f"See {page.field} in a slice", {"view": {"solid": False}}, className="adder")
    names = list(enumerate(model.spatial_names))
    chosen = word("view/field", "Chemical shown", model.spatial_names.index(page.field), names)
    layers = [("both", "under the cells"), ("field", "without the cells"), ("cells", "hidden")]
    note = ""
    if view.tool == "wall" and model.lattice.voxel > 1:
        note = f"Chemicals pass a wall until it fills a voxel, {model.lattice.voxel} wide."
    return html.Div(
        chosen if len(names) > 1 else html.Span(page.field, className="chemical-name"),
        word("view/layers", "How the chemical is shown", view.layers, layers),
        nodes.hint(note, id="wall-note"),
        className="legend channels",
    )


def row() -> Node:
    """It is hidden until the model has such a chemical."""
    scale = html.Span("0"), html.Span(id="field-ramp"), html.Span(id="field-top")
    return html.Div(nodes.part("channels"), html.Div(*scale, id="field-scale"), id="field-key", hidden=True)
