"""The cells, and what each type does."""

from cellweb.figures import theme
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, dmc, html
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels import adhesion, reactions


def panel(page: PageState) -> Node:
    groups = (_cell_type(page, number) for number in range(len(page.model.cell_types)))
    return nodes.stack(*groups, nodes.adder("Add a cell type", "cell_types"), adhesion.group(page))


def _cell_type(page: PageState, number: int) -> Node:
    name = page.model.type_names[number]
    colour = theme.type_colours(page.model)[number]
    path = f"cell_types/{number}"
    colours = dmc.ColorInput(
        id={"field": f"{path}/colour"},
        value=colour,
        swatches=list(theme.TYPE_COLOURS),
        swatchesPerRow=8,
        withPicker=False,
        withEyeDropper=False,
        closeOnColorSwatchClick=True,
        disallowInput=True,
        leftSectionPointerEvents="none",  # the swatch covers the field, which opens the list
        size="xs",
        className="colour",
        aria_label=f"Colour of {name}",
    )
    to_seeding = {"view": {"section": "dish", "unfolded": [*{*page.view.unfolded} - {"seeding"}, "seeding"]}}
    heading = html.Div(
        colours,
        nodes.text(f"{path}/name", f"Name of type {number + 1}", name, visible=False, className="name"),
        nodes.plain_button(f"{page.seeded[number]:,} to start", to_seeding, className="link", id=f"seeded:{number}"),
        len(page.model.cell_types) > 1 and nodes.remover(f"type {name}", path),
        className="heading",
    )
    add = {"do": "behaviours", "cell": name}
    return html.Section(
        heading,
        html.Div(*reactions.cards(page, name), id=f"reactions-of:{number}"),
        nodes.plain_button(
            "Add a behaviour", add, nodes.icon("plus"), className="adder", aria_label=f"Add a behaviour: {name}"
        ),
        className="group",
        id=f"type:{number}",
    )
