"""The callbacks of the tabs beside Simulate, as the site has them. The page knows each by its place in the list."""

from functools import partial

from cellweb.ui import experiments
from cellweb.ui.callbacks import Callbacks
from cellweb.ui.layout import TABS, on_first_visit
from cellweb.ui.nodes import Node, html
from cellweb.ui.services import Services
from cellweb.ui.simulate.hosting import needs_installing

_INSTALLED_ONLY = {"data": "Fitting a model to your measurements", "methods": "Comparing the sampling methods"}


def _absent(name: str) -> Node:
    return html.Section(html.H2(TABS[name]), needs_installing(_INSTALLED_ONLY[name]), className="card absent")


def callbacks(services: Services) -> Callbacks:
    found: Callbacks = [on_first_visit(name, partial(_absent, name)) for name in _INSTALLED_ONLY]
    return [*found, on_first_visit("experiments", experiments.layout), *experiments.callbacks(services)]
