"""The Data tab: read a person's measurements, overlay them, start from them, and fit to them."""

from typing import Any

from dash import Dash

from cellweb.ui.nodes import html
from cellweb.ui.tabs import Services
from cellweb.ui.tabs.data import corrections, fitting, loading, overlay, preview, seeding
from cellweb.ui.tabs.data.shelf import Shelf


def layout() -> Any:
    settings = html.Div(*loading.layout(), *preview.question(), corrections.layout(), className="settings")
    results = html.Div(*preview.layout(), overlay.layout(), *fitting.layout(), seeding.layout(), className="results")
    return html.Div(settings, results, className="bench", id="data-bench", data_holds="nothing")


def register(app: Dash, services: Services) -> None:
    shelf = Shelf()
    loading.register(app, services, shelf)
    preview.register(app, shelf)
    overlay.register(app, shelf)
    seeding.register(app, shelf)
    fitting.register(app, services, shelf)
