"""The Data tab, in three steps: a person's measurements, what they are, and the answer that a fit gives."""

from typing import Any

from dash import Dash

from cellweb.ui.data.describe import description, plate, questions
from cellweb.ui.data.load import loading, preview
from cellweb.ui.data.result import answer, fitting, overlay, seeding
from cellweb.ui.data.state import corrections, selection
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, hint, html
from cellweb.ui.services import Services


def _step(number: int, title: str, promise: str, *content: Node) -> Node:
    """`promise` stands in for the content until there are data."""
    name = html.H2(html.Span(str(number), className="number"), title)
    heading = html.Div(name, hint(promise) if promise else None, className="step-heading")
    body = html.Div(*content, className="step-body with-data" if promise else "step-body")
    return html.Section(heading, body, className="card step", id=f"data-step-{number}", aria_label=title)


def layout() -> Any:
    told = html.Div(
        *description.layout(),
        seeding.settings(),
        selection.layout(),
        corrections.layout(preview.first_lines()),
        className="stack told",
    )
    return html.Div(
        _step(1, "Your data", "", loading.layout(), *preview.layout()),
        _step(
            2,
            "What it is",
            "Say what the file leaves open, such as which well had which dose.",
            questions.layout(),
            told,
            plate.layout(),
        ),
        _step(
            3,
            "The answer",
            "A doubling time, conditions side by side, or a half-effect dose, with a figure and its method.",
            fitting.layout(overlay.layout()),
            answer.layout(),
            seeding.layout(),
        ),
        id="data-form",
        data_holds="nothing",
    )


def register(app: Dash, services: Services) -> None:
    uploads = Uploads(services.slow_work)
    uploads.keep_removing_expired()
    loading.register(app, services, uploads)
    preview.register(app, uploads)
    plate.register(app, uploads)
    selection.register(app)
    description.register(app, uploads)
    overlay.register(app, uploads)
    seeding.register(app, uploads)
    fitting.register(app, services, uploads)
    answer.register(app, services, uploads)
