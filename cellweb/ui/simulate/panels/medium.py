"""The chemicals in the dish, and the reactions that need no cell."""

from cellweb.figures import theme
from cellweb.model.numbers import DIFFUSION
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html, row
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels import reactions, sliders, spreading


def group(page: PageState) -> Node:
    counted = " and mixed through the whole dish"
    if page.model.spatial_names:
        counted = ": in the whole dish, or for each site if they spread"
    add = {"view": {"dialog": "templates"}}
    return html.Section(
        html.H3("Medium"),
        nodes.hint(f"Chemicals are counted in molecules{counted}."),
        *(_chemical(page, number) for number in range(len(page.model.species))),
        html.Div(*reactions.cards(page, None), id="reactions-of:medium"),
        html.Div(
            nodes.adder("Add a chemical", "species"),
            nodes.plain_button("Add chemistry", add, nodes.icon("plus"), className="adder"),
            className="options",
        ),
        className="group",
        id="medium",
    )


def _chemical(page: PageState, number: int) -> Node:
    species = page.model.species[number]
    name, path, dose = species.name, f"species/{number}", f"amount/{number}"
    unit = " (a site)" if species.is_spatial else ""
    spoken = f"{name} spreads through the dish"
    return html.Div(
        html.Div(
            html.Span(className="swatch", style={"background": theme.species_colours(page.model)[number]}),
            nodes.text(f"{path}/name", f"Name of chemical {number + 1}", name, visible=False, className="name"),
            nodes.remover(f"chemical {name}", path),
            className="heading",
        ),
        row(
            nodes.number(
                f"{path}/initial",
                f"Start{unit}" if unit else "At the start",
                species.initial,
                aria_label=f"{name} at the start",
            ),
            nodes.number(
                dose, f"Dose{unit}", None, aria_label=f"Dose of {name}", placeholder="amount", data_draft="true"
            ),
            nodes.button("Set now", {"local": "draft", "path": dose}, aria_label=f"Set now: {name}", className="fixed"),
        ),
        nodes.hint(words.half_effects(page.model, name), id=f"half:{number}"),
        nodes.switch(f"{path}/spreads", "Spreads through the dish", species.is_spatial, aria_label=spoken),
        html.Div(
            *(spreading.controls(page, number) if species.is_spatial else [""]),
            id=f"spreading:{number}",
            className="spreading",
        ),
        *sliders.sections(page, "species", number, without=DIFFUSION),  # which stands above, with its real units
        className="chemical",
    )
