"""What never changes on the Simulate tab. The stage comes first, so that the keyboard reaches Play early."""

from typing import Any

from cellweb.ui.nodes import Node, as_json, html, icon, icon_button, part, plain_button
from cellweb.ui.simulate.rendering import SECTIONS
from cellweb.ui.simulate.views import field_key
from cellweb.ui.simulate.views.charts import CHARTS

TOOLS = {"look": "Look", "paint": "Paint", "erase": "Erase", "scratch": "Scratch", "wall": "Wall", "pour": "Pipette"}
_ZOOMS = (("Zoom in", 2, "plus"), ("Zoom out", 0.5, "minus"), ("Whole dish", 0, "fit"))


def _control(label: str, command: dict[str, Any], key: str) -> Node:
    face = icon(label.lower()), html.Span(label, className="label")
    return html.Button(*face, id=label.lower(), title=f"Key: {key}", className="plain", data_command=as_json(command))


def _transport() -> Node:
    faces = (html.Span(icon(label.lower()), label, className=f"to-{label.lower()}") for label in ("Play", "Pause"))
    return html.Div(
        plain_button("", {"local": "play"}, *faces, id="play", title="Key: space", className="plain primary"),
        _control("Step", {"do": "step"}, "S"),
        _control("Reset", {"do": "reset"}, "R"),
        icon_button("Start again with a new seed", {"do": "reset", "fresh": True}, "dice", variant="default", size=32),
        part("speed"),
        className="transport owner",
    )


def _tools() -> Node:
    tools = (
        plain_button(
            label,
            {"view": {"tool": name}},
            icon(name),
            id=f"tool:{name}",
            className="tool owner",
            hidden=name == "pour" or None,
        )
        for name, label in TOOLS.items()
    )
    zooms = (icon_button(label, {"local": "zoom", "factor": factor}, picture) for label, factor, picture in _ZOOMS)
    return html.Div(*tools, html.Div(*zooms, className="zooms"), className="tools", role="group", aria_label="Tools")


def _stage() -> Node:
    dish = html.Div(
        html.Div(id="lattice"),
        html.Div(id="lattice-tip", role="status"),
        html.Div(id="followed", hidden=True),
        html.P(id="ending", role="status"),
        part("guide"),
        id="lattice-frame",
        tabIndex=0,
        role="group",
        aria_label="The dish. Arrow keys move over the sites, and Enter uses the brush or follows a cell.",
    )
    time = html.Span(id="clock"), html.Div(id="timeline-frame", className="owner"), html.Span(id="census")
    return html.Section(
        html.H2(id="title", className="unseen"),
        _transport(),
        dish,
        _tools(),
        html.Div(html.Span(id="scale"), part("legend"), html.Div(id="family-key", hidden=True), className="key"),
        field_key.row(),
        html.Div(id="slice-frame"),
        html.Div(*time, className="time"),
        className="card stage",
    )


def _sidebar() -> Node:
    choices = (
        plain_button(title, {"view": {"section": name}}, id=f"section:{name}", className=None)
        for name, (title, _) in SECTIONS.items()
    )
    return html.Aside(
        part("name", className="expert"),
        html.Div(*choices, className="sections expert", role="group", aria_label="Parts of the model"),
        part("section", className="panel"),
        html.P(id="keeping", className="hint expert", role="status"),
        className="card sidebar owner",
        aria_label="The model",
    )


def _chart(name: str) -> Node:
    graph = html.Div(id=name, className="graph")
    return html.Section(part(f"{name}-heading"), graph, id=f"{name}-card", className="card chart", hidden=True)


def simulate_tab() -> Node:
    charts = html.Div(*map(_chart, CHARTS), part("more-charts", className="owner"), className="charts")
    beside = html.Div(part("lesson", className="lesson-place"), _sidebar(), charts, className="beside")
    return html.Div(_stage(), beside, id="tab-simulate", className="simulate")
