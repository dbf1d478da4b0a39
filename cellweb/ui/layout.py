"""The frame of the page: its header, and a place for each tab. Each `part:` element is filled from `rendering`."""

from collections.abc import Callable
from typing import Any

from cellweb.ui.callbacks import Callback, Input, Output
from cellweb.ui.nodes import Node, as_json, dcc, dmc, html, icon, icon_button, part, plain_button
from cellweb.ui.simulate.layout import simulate_tab

TABS = {"simulate": "Simulate", "experiments": "Experiments", "data": "Data", "methods": "Methods"}
THEME = {
    "primaryShade": {"light": 8, "dark": 8},
    "fontFamily": "system-ui, sans-serif",
    "defaultRadius": "sm",
    "respectReducedMotion": True,
}


def _action(label: str, command: dict[str, Any], picture: str, shown: str, **props: Any) -> Node:
    """Narrow screens keep only the picture."""
    face = icon(picture), html.Span(label, className="label")
    return html.Button(*face, title=label, className=f"action {shown}", data_command=as_json(command), **props)


def _header() -> Node:
    tabs = (
        plain_button(title, {"local": "tab", "tab": name}, id=f"go:{name}", className=None)
        for name, title in TABS.items()
    )
    help_face = icon("help"), html.Span("Help", className="label")
    return html.Header(
        html.H1(html.Span("cellweb")),
        html.Div(
            _action("New", {"do": "example", "name": ""}, "plus", "expert"),
            _action("Examples", {"view": {"dialog": "examples"}}, "grid", ""),
            className="starts owner",
        ),
        html.Nav(*tabs, className="owner expert", aria_label="Sections"),
        html.Div(
            html.Span("You are watching someone's run, live.", className="watcher"),
            plain_button("Take my own copy", {"local": "copyRun"}, className="plain primary watcher"),
            icon_button("Undo", {"local": "undo"}, "undo", id="undo", className="owner expert", disabled=True),
            icon_button("Redo", {"local": "redo"}, "redo", id="redo", className="owner expert", disabled=True),
            _action("Share", {"view": {"dialog": "share"}}, "link", "owner expert"),
            part("files", className="expert"),
            _action("Present", {"view": {"presenter": True}}, "screen", "owner expert", id="present"),
            _action("Class link", {"view": {"dialog": "room"}}, "link", "presenting"),
            _action("Leave presenter view", {"view": {"presenter": False}}, "screen", "presenting"),
            html.A(*help_face, href="help/first-model", target="_blank", title="Help", className="action expert"),
            dmc.ColorSchemeToggle(
                lightIcon=icon("half"),
                darkIcon=icon("half"),
                variant="subtle",
                color="gray",
                aria_label="Light or dark",
            ),
            className="actions",
        ),
    )


def layout() -> list[Node]:
    others = [name for name in TABS if name != "simulate"]
    main = html.Main(
        simulate_tab(),
        *(html.Div(id=f"tab-{name}", className="tab-page") for name in others),
        html.Div(html.Div(id="working"), html.Div(id="notices", aria_live="polite"), className="notices"),
    )
    return [
        html.Div(_header(), html.P(id="status", role="status"), main, className="page"),
        part("dialog"),
        *(dcc.Store(id=name) for name in ("tab", "model", "request", "overlay")),
        *(dcc.Store(id=f"visited-{name}") for name in others),
    ]


def on_first_visit(name: str, build: Callable[[], Any]) -> Callback:
    """A tab is built when it is first visited, so that the page starts with the run alone."""
    place = Output(f"tab-{name}", "children")
    return Callback(lambda _: {place: build()}, {"_": Input(f"visited-{name}", "data")}, [place], at_start=False)
