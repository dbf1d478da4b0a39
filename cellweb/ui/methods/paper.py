"""The paper's figures, computed on request."""

from importlib import import_module

from cellweb.ui import forms
from cellweb.ui.callbacks import Callbacks
from cellweb.ui.methods import fixed
from cellweb.ui.nodes import Node, stack
from cellweb.ui.progress import JobControls, figure_card
from cellweb.ui.services import Services

SYNTHESIS, DEATHS = JobControls("synthesis", tab="methods"), JobControls("deaths", tab="methods")
_HOME = "cellweb.experiments.methods.paper"


def layout() -> Node:
    synthesis = forms.with_results(
        "Crowding and synthesis",
        "As in Péter Boldog's paper, 25 cells grow on 50×50 sites and make three products: one faster with room "
        "(inhibited by contact), one faster in a crowd (promoted), and one regardless (spontaneous).",
        fixed.settings(SYNTHESIS, "Compute both panels", 30),
        [
            SYNTHESIS.outdated(),
            SYNTHESIS.waiting("Compute the panels to see the three products pile up."),
            figure_card(SYNTHESIS.id("A"), "A: equal rates"),
            figure_card(SYNTHESIS.id("B"), "B: two rates turned down"),
            forms.reading(
                "The inhibited product follows the number of cells, because making it needs room just as dividing "
                "does. In A the other two leave it far behind. In B they are made about ten times more slowly, and "
                "the order changes as the dish fills: promoted overtakes spontaneous near t = 15, and both later "
                "pass the inhibited product."
            ),
        ],
    )
    deaths = forms.with_results(
        "Three ways to die",
        "Cells divide at rate 1 when they have room, and also die at rate 1. Only the way in which death depends on "
        "contact differs, and the number of cells at the start.",
        fixed.settings(DEATHS, "Compute the six curves", 30),
        [
            DEATHS.outdated(),
            DEATHS.waiting("Compute the curves to see three fates."),
            figure_card(DEATHS.id("deaths"), "Six death curves"),
            forms.reading(
                "If death needs room as division does (inhibited), the two cancel: the mean stays where it began, "
                "while single runs wander. If contact kills (promoted), a full dish and a sparse one both settle near "
                "1,205 cells. If any cell can die (spontaneous), but only those with room divide, the culture fades."
            ),
        ],
    )
    return stack(synthesis, deaths)


def callbacks(services: Services) -> Callbacks:
    return [
        *fixed.callbacks(services, SYNTHESIS, lambda: import_module(_HOME).Synthesis, ["A", "B"]),
        *fixed.callbacks(services, DEATHS, lambda: import_module(_HOME).Deaths, ["deaths"]),
    ]
