"""The Methods tab, where a class can see why the paper is right."""

from dash import Dash

from cellweb.ui.nodes import Node
from cellweb.ui.tabs import Services, benches
from cellweb.ui.tabs.methods import cost, equivalence, paper

_PAGES = {"paper": ("The paper's figures", paper), "equivalence": ("Equivalence", equivalence), "cost": ("Cost", cost)}


def layout() -> Node:
    return benches.switcher("topic", "Topic", {key: (title, page.layout()) for key, (title, page) in _PAGES.items()})


def register(app: Dash, services: Services) -> None:
    benches.connect_switch(app, "topic", list(_PAGES))
    for _, page in _PAGES.values():
        page.register(app, services)
