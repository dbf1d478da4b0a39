"""What follows the model around the dish: the speed, the legend, the brush's options, and the next step."""

from cellweb.figures import curves
from cellweb.live.run import SPEEDS
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html, word
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.views import families, field_key

_RADII = [(0, "1 site"), (1, "3 wide"), (2, "5 wide"), (5, "11 wide"), (12, "25 wide"), (40, "81 wide")]


def speed(page: PageState) -> Node:
    label = SPEEDS[page.speed][0]
    return html.Div(
        html.Span("Speed: ", html.Strong(label, id="speed-label")),
        nodes.slider("speed", "Speed", page.speed, len(SPEEDS) - 1, label),
        className="speed",
    )


def _brush(page: PageState) -> list[Node]:
    view, names = page.view, page.model.type_names
    size = word("view/radius", "Brush size", min((r for r, _ in _RADII), key=lambda r: abs(r - view.radius)), _RADII)
    if view.tool == "paint":
        types = [*((name, f"{words.cell_noun(name)}s") for name in names), nodes.NEW_TYPE]
        return [word("view/brush", "Type to paint", view.brush if view.brush in names else names[0], types), size]
    if view.tool == "pour":
        return [*field_key.pipette(page), size]
    if view.tool == "erase":
        erasable = [("", "all cells"), *((name, f"only {words.cell_noun(name)}s") for name in names), ("wall", "walls")]
        erased = view.eraser if view.eraser in (*names, "wall") else ""
        return [word("view/eraser", "What to erase", erased, erasable), size]
    return [size]


def legend(page: PageState) -> Node:
    model = page.model
    entries = (
        html.Span(html.Span(className="swatch", style={"background": colour}), name, className="entry")
        for name, colour in curves.lattice_legend(model)
    )
    options = []
    if page.view.tool != "look":
        options = _brush(page)
    elif model.lattice.kind == "cubic":
        options = [word("view/solid", "View", page.view.solid, [(True, "3D"), (False, "Slice")])]
    return html.Div(
        families.colour_by(page),
        html.Div(*entries, className="entries", id="legend"),
        html.Div(*options, className="brush", id="brush"),
        className="legend",
    )


def is_guided(page: PageState) -> bool:
    return not (page.model.reactions or page.watching or page.field)  # a chemical can be watched as it spreads


def guide(page: PageState) -> Node | str:
    if not is_guided(page):
        return ""
    model = page.model
    has_cells = bool(model.seeding or model.schedule)
    add = {"view": {"dialog": "templates", "section": "cells", "template_cell": model.type_names[0]}}
    return html.Div(
        html.H3("These cells do nothing yet." if has_cells else "There are no cells yet."),
        not has_cells and html.P("Choose what they do, and some are put in the dish for you."),
        nodes.plain_button("Choose what the cells do", add, className="plain primary"),
        className="guide aside" if has_cells or page.view.tool != "look" else "guide",
    )
