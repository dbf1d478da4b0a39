"""The Experiments tab: many runs of the present model, a sweep of its numbers, and models side by side."""

from cellweb.ui import forms, records
from cellweb.ui.callbacks import Callbacks
from cellweb.ui.experiments import comparison, ensemble, sweep
from cellweb.ui.nodes import Node
from cellweb.ui.services import Services

_PAGES = {"ensemble": ("Many runs", ensemble), "sweep": ("Sweep", sweep), "comparison": ("Compare", comparison)}


def layout() -> Node:
    pages = {key: (title, page.layout()) for key, (title, page) in _PAGES.items()}
    return forms.switcher("experiment", "Kind of experiment", pages, records.opener("experiments"))


def callbacks(services: Services) -> Callbacks:
    found: Callbacks = [forms.on_switch("experiment", list(_PAGES))]
    for _, page in _PAGES.values():
        found += page.callbacks(services)
    return found
