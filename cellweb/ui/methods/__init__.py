"""The Methods tab, where a class can see why the paper is right."""

from cellweb.ui import forms, records
from cellweb.ui.callbacks import Callbacks
from cellweb.ui.methods import cost, equivalence, paper
from cellweb.ui.nodes import Node
from cellweb.ui.services import Services

_PAGES = {"paper": ("The paper's figures", paper), "equivalence": ("Equivalence", equivalence), "cost": ("Cost", cost)}


def layout() -> Node:
    pages = {key: (title, page.layout()) for key, (title, page) in _PAGES.items()}
    return forms.switcher("topic", "Topic", pages, records.opener("methods"))


def callbacks(services: Services) -> Callbacks:
    found: Callbacks = [forms.on_switch("topic", list(_PAGES))]
    for _, page in _PAGES.values():
        found += page.callbacks(services)
    return found
