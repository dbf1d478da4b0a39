"""The controls and colours of clones, family trees and tracks."""

import itertools
from typing import Any

from cellweb.engine.lineage.records import COLOURINGS
from cellweb.figures import families
from cellweb.live.frames.family_charts import pair_shown
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html, word
from cellweb.ui.simulate.page_state import PageState

TITLE = "Clones and tracks"
COLOUR_BY = {
    "type": "Cell type",
    "class": "Free neighbours",
    "clone": "Clone",
    "generation": "Generation",
    "age": "Age",
}
FAMILY_CHARTS = {
    "muller": "Clones over time",
    "clone_sizes": "Clone sizes",
    "tree": "Family tree",
    "displacement": "Displacement",
    "mutations": "Mutations",
    "pairs": "Pair correlation",
}


def colour_by(page: PageState) -> Node:
    """Following a cell is one more colouring, so choosing another ends it."""
    options = COLOUR_BY | ({"relatives": "Relatives"} if page.view.tracing.cell else {})
    chosen = "relatives" if page.view.tracing.cell else page.model.display.colour_by
    return word("display/colour_by", "Colour by", chosen, options.items(), disabled=page.watching)


def palettes(page: PageState) -> dict[str, Any]:
    """Only those that the run's frames can need."""
    wanted = page.model.display.colour_by, page.view.tracing.cell and "relatives"
    return {by: families.palette(by) for by in COLOURINGS if by in wanted}


def chart_choice(page: PageState) -> Node:
    chosen = page.model.display.family_chart
    choice = word("display/family_chart", TITLE, chosen, FAMILY_CHARTS.items(), disabled=page.watching)
    return html.Div(html.H2(TITLE, className="unseen"), choice, className="chart-choice")


def chart_options(page: PageState) -> list[Node]:
    display, names = page.model.display, page.model.type_names
    if display.family_chart == "mutations":
        label = "Mutations in each division"
        rate = nodes.number("display/mutation_rate", label, display.mutation_rate, False, disabled=page.watching)
        return [html.Div(rate, html.Span("per division", className="unit"), className="mutation-rate")]
    if display.family_chart == "pairs" and len(names) > 1:
        options: list[tuple[Any, str]] = [(None, "main types"), *(([name, name], f"within {name}") for name in names)]
        options += [([one, other], f"{one} to {other}") for one, other in itertools.combinations(names, 2)]
        shown = pair_shown(page.model)
        chosen = shown and sorted(shown, key=names.index)
        return [word("display/between", "Pairs of", chosen, options, disabled=page.watching)]
    return []
