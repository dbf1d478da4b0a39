"""The starting cells: a picture to choose, and the placements that it stands for."""

from typing import Any

from cellweb.model.edits.seedings import PICTURES
from cellweb.model.schema import Model, Placement, Region
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, choice, html, number, row
from cellweb.ui.simulate.page_state import PageState


def group(page: PageState) -> Node:
    model = page.model
    pictures = (
        nodes.tile({"do": "seed", "picture": key}, html.Span(className=f"seeding seeding-{key}"), title)
        for key, title in PICTURES.items()
    )

    def placements() -> list[Node]:
        editors = (placement(model, entry, f"seeding/{index}") for index, entry in enumerate(model.seeding))
        pouring = [nodes.adder("Pour a chemical", "pour")] if model.spatial_names else []
        return [*editors, nodes.adder("Add cells or walls", "seeding"), *pouring]

    return html.Section(
        html.H3("Starting cells"),
        html.Div(*pictures, className="pictures"),
        nodes.fold("seeding", "How many, and where", page.view.unfolded, placements),
        className="group",
    )


def placement(model: Model, entry: Placement, path: str) -> Node:
    things = [*((name, f"{words.cell_noun(name)}s") for name in model.type_names), ("wall", "walls")]
    choices: list[tuple[Any, str]] = [(f"add:{key}", f"Add {noun}") for key, noun in things]
    choices += [(nodes.NEW_TYPE[0] | {"prefix": "add:"}, f"Add {nodes.NEW_TYPE[1]}"), ("remove:", "Remove any cells")]
    choices += [(f"remove:{key}", f"Remove {noun}") for key, noun in things if noun != "cells"]
    choices += [(f"pour:{name}", f"Pour {name}") for name in model.spatial_names]
    only = entry.only if any(key == f"remove:{entry.only}" for key, _ in choices) else None
    region, measure = (
        entry.region,
        "count" if entry.count is not None else "all" if entry.fraction is None else "percent",
    )
    where = f"{'outside' if region.outside else 'inside'} {region.shape}" if region else "everywhere"
    places = {"everywhere": "anywhere"}
    for shape in dict.fromkeys(["disc", "box", region.shape if region else "box"]):
        noun = "the chosen sites" if shape == "sites" else f"a {shape}"
        places |= {f"inside {shape}": f"in {noun}", f"outside {shape}": f"outside {noun}"}
    measures = [("count", "a number"), ("percent", "a percentage"), ("all", "every site")]
    what = f"remove:{only or ''}" if entry.put == "empty" else f"add:{entry.put}"
    how_much = row(
        choice(f"{path}/measure", "How much", measure, measures),
        entry.count is not None and number(f"{path}/count", "Number", entry.count),
        entry.fraction is not None and number(f"{path}/percent", "Percent", entry.fraction * 100),
    )
    if entry.pour:
        what, how_much = f"pour:{entry.pour}", row(number(f"{path}/amount", "Molecules a site", entry.amount))
    return html.Div(
        row(choice(f"{path}/what", "What", what, choices), nodes.remover(f"placement: {words.placement(entry)}", path)),
        how_much,
        choice(f"{path}/where", "Where", where, places.items()),
        *(_region(region, f"{path}/region") if region else ()),
        className="card stack",
    )


def _region(region: Region, path: str) -> list[Node]:
    def coordinates(key: str, site: list[int] | list[float]) -> list[Node]:
        return [number(f"{path}/{key}/{n}", f"{key.title()} {'xyz'[n]}", value) for n, value in enumerate(site)]

    radius = [] if region.radius is None else [number(f"{path}/radius", "Radius", region.radius)]
    if region.start and region.to:
        return [row(*coordinates("from", region.start)), row(*coordinates("to", region.to))]
    if region.centre:
        return [row(*coordinates("centre", region.centre), *radius)]
    return [nodes.hint(f"{len(region.sites or []):,} listed sites."), *radius]
