"""Starting an experiment from a tab, watching it, cancelling it, and downloading what it found.

    job = JobControls("sweep", tab="experiments")
    layout:    job.controls("Run the sweep")    job.downloads({"summary": "Plotted points (CSV)"})
               job.waiting("Run the sweep to see a curve.")    figure_card(job.id("figure"), "Outcome")
    register:  job.on_start(app, services, make, settings={"runs": State(...)})
               job.on_progress(app, services, draw, outputs={"figure": Output(...)}, views={"log": Input(...)})
               job.on_download(app, services, write, views={...})

A ValueError from `make` or `write` is shown under the start button or the downloads, and the last results stay.
"""

import hashlib
import json
import math
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dash import ALL, Dash, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from cellweb.figures import theme
from cellweb.model.errors import cause_of
from cellweb.model.text import BYTE_ORDER_MARK, to_csv
from cellweb.ui import outdated
from cellweb.ui.nodes import Node, dcc, dmc, html, icon
from cellweb.ui.services import Services
from cellweb.ui.slow_work import LARGE_TABLE

if TYPE_CHECKING:
    from cellweb.experiments.jobs import Status

Values = dict[str, Any]

GONE = "The server no longer has these results, perhaps because it was restarted. Run it again."

_LARGE_RESULT = 16 * LARGE_TABLE  # bytes: a result holds each of its numbers twice


@dataclass(frozen=True)
class JobControls:
    """`name` begins the ids of its components. Results are drawn only while `tab` is on screen."""

    name: str
    tab: str
    unit: str = "runs"

    def id(self, part: str) -> str:
        return f"{self.name}-{part}"

    @property
    def ticket(self) -> State:
        """For callbacks of your own: `services.jobs.status(ticket)` gives the results, or None."""
        return State(self.id("ticket"), "data")

    def controls(self, label: str, quiet: bool = False) -> Node:
        """`quiet` is for a job that is usually over at once: its Cancel shows only while it can be used."""
        start = dmc.Button(label, id=self.id("start"), size="xs", variant="default" if quiet else None)
        cancel = dmc.Button("Cancel", id=self.id("cancel"), size="xs", variant="default", disabled=True)
        return html.Div(
            html.Div(start, cancel, className="runner-buttons"),
            html.Progress(id=self.id("bar"), max="1", value="0", hidden=True, aria_label=f"{label}: progress"),
            html.P(id=self.id("status"), className="hint", role="status"),
            html.P(id=self.id("origin"), className="hint"),
            html.P(id=self.id("problem"), className="problem", role="alert"),
            dcc.Store(id=self.id("ticket"), storage_type="session"),  # so that results come back after a reload
            *(dcc.Store(id=self.id(part)) for part in ("tick", "seen", "record", "form")),
            className="runner" + " quiet" * quiet,
        )

    def waiting(self, text: str, classes: str = "") -> Node:
        """The line that stands in for the figures while they have nothing to show."""
        return html.P(text, id=self.id("waiting"), className=f"waiting {classes}")

    def outdated(self) -> Node:
        """The line that says when the results are no longer those that the form asks for."""
        return html.P(id=self.id("outdated"), className="warning wide", role="status")

    def downloads(self, labels: Mapping[str, str]) -> Node:
        """A button for each file, hidden until there is a result. The keys are passed to `write`."""
        look = {"size": "xs", "variant": "default", "leftSection": icon("download")}
        return html.Div(
            *(dmc.Button(label, id={self.id("file"): key}, **look) for key, label in labels.items()),
            html.P(id=self.id("refusal"), className="problem", role="alert"),
            dcc.Download(id=self.id("download")),
            id=self.id("files"),
            className="files",
            hidden=True,
        )

    def on_start(self, app: Dash, services: Services, make: Callable[[Values], Any], settings: Values) -> None:
        """`make` is given the values of the States in `settings`, and returns an Experiment."""

        @app.callback(
            output=[Output(self.id("ticket"), "data"), Output(self.id("problem"), "children")],
            inputs={"clicks": Input(self.id("start"), "n_clicks"), "last": self.ticket, "chosen": settings},
            prevent_initial_call=True,
        )
        def start(clicks: Any, last: Any, chosen: Values) -> list[Any]:
            if not clicks:
                raise PreventUpdate
            try:
                ticket = services.jobs.submit(make(chosen))
            except ValueError as error:
                return [no_update, cause_of(error)]
            services.jobs.cancel(last)
            set_props(self.id("origin"), {"children": ""})
            return [ticket, ""]

        @app.callback(
            Output(self.id("tick"), "data"),
            Input(self.id("cancel"), "n_clicks"),
            self.ticket,
            prevent_initial_call=True,
        )
        def cancel(clicks: Any, ticket: Any) -> Any:
            if not clicks:
                raise PreventUpdate
            services.jobs.cancel(ticket)
            return clicks

    def on_change(self, app: Dash, services: Services, make: Callable[[Values], Any], settings: Values) -> None:
        """Fills `outdated`. It takes what `on_start` does, but with Inputs for States."""
        inputs = {"ticket": Input(self.id("ticket"), "data"), "chosen": settings}

        @app.callback(output=Output(self.id("outdated"), "children"), inputs=inputs)
        def mark(ticket: Any, chosen: Values) -> str:
            if not ticket or not (status := services.jobs.status(ticket)):
                return ""
            return outdated.warning(status.experiment, lambda: make(chosen))

    def on_progress(
        self,
        app: Dash,
        services: Services,
        draw: Callable[["Status", Values], Values],
        outputs: Mapping[str, Output],
        views: Values | None = None,
    ) -> None:
        """`draw` is given the status and the values of the Inputs in `views`, whenever either has changed. It returns
        values by the keys of `outputs`, and may leave some out, but no figure. A figure that is None or has no traces
        takes no room. Under "waiting" it may give a line that says why one is missing.
        """
        figures = [key for key, output in outputs.items() if output.component_property == "figure"]
        cards = {key: Output(f"{outputs[key].component_id}-card", "hidden") for key in figures}
        cards |= {"waiting": Output(self.id("waiting"), "children")} if figures else {}
        own = {
            "seen": Output(self.id("seen"), "data"),
            "text": Output(self.id("status"), "children"),
            "share": Output(self.id("bar"), "value"),
            "no_bar": Output(self.id("bar"), "hidden"),
            "no_cancel": Output(self.id("cancel"), "disabled"),
        }
        inputs = {
            "ticket": Input(self.id("ticket"), "data"),
            "tick": Input(self.id("tick"), "data"),
            "tab": Input("tab", "data"),
            "chosen": views or {},
            "seen": State(self.id("seen"), "data"),
        }

        @app.callback(output={"own": own, "drawn": dict(outputs), "cards": cards}, inputs=inputs)
        def watch(ticket: Any, tick: Any, tab: Any, chosen: Values, seen: Any) -> Values:
            if not ticket:
                raise PreventUpdate
            status, drawn = services.jobs.status(ticket), dict.fromkeys(outputs, no_update)
            running, shown = bool(status and status.state == "running"), isinstance(seen, dict) and seen.get("shown")
            began, visibility = time.monotonic(), dict.fromkeys(cards, no_update)
            if status and tab == self.tab:
                view = hashlib.sha256(json.dumps([ticket, chosen]).encode()).hexdigest()
                if (due := f"{view} {status.state} {status.done}") != shown:
                    fresh, shown = draw(status, chosen), due
                    visibility |= _cards(fresh, figures)
                    drawn |= {key: fresh[key] for key in outputs if key in fresh and not visibility.get(key)}
                    for figure in (value for value in drawn.values() if isinstance(value, dict) and "layout" in value):
                        figure["layout"].setdefault("uirevision", view)  # zoom and legend outlast new runs
            # Drawing holds the interpreter that live runs need, so it gets a fifth of the time at most.
            wait = running * max(250 if tab == self.tab else 2000, round(4000 * (time.monotonic() - began)))
            report = {
                "seen": {"ticket": ticket, "tick": tick, "shown": shown, "wait": wait, "done": status and status.done},
                "text": describe(status, self.unit),
                "share": f"{status.done / max(1, status.total):.3f}" if status else "0",
                "no_bar": not running,
                "no_cancel": not running,
            }
            return {"own": report, "drawn": drawn, "cards": visibility}

        script = f"function (seen, ticket) {{ window.cellwebJobs.askAgain({json.dumps(self.name)}, seen, ticket); }}"
        app.clientside_callback(script, Input(self.id("seen"), "data"), Input(self.id("ticket"), "data"))

    def on_download(
        self,
        app: Dash,
        services: Services,
        write: Callable[[Any, str, Values], tuple[str, Any]],
        views: Values | None = None,
    ) -> None:
        """`write` is given the experiment, the button's key and the values of the States in `views`. It returns a name
        without an ending, and a DataFrame for a CSV file or a dict for a JSON file.
        """
        clicks = Input({self.id("file"): ALL}, "n_clicks")

        @app.callback(
            output=[Output(self.id("download"), "data"), Output(self.id("refusal"), "children")],
            inputs={"clicks": clicks, "ticket": self.ticket, "chosen": views or {}},
            prevent_initial_call=True,
        )
        def download(clicks: Any, ticket: Any, chosen: Values) -> list[Any]:
            if not any(clicks) or not isinstance(button := ctx.triggered_id, dict):
                raise PreventUpdate
            if not (status := services.jobs.status(ticket)):
                return [no_update, GONE]
            try:
                with services.slow_work.turn(status.experiment.result_bytes() > _LARGE_RESULT):
                    return [as_file(*write(status.experiment, button[self.id("file")], chosen)), ""]
            except ValueError as error:
                return [no_update, cause_of(error)]

        hide = Output(self.id("files"), "hidden")
        app.clientside_callback("function (seen) { return !seen?.done; }", hide, Input(self.id("seen"), "data"))


def as_file(name: str, content: Any) -> Values:
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")[-80:] or "results"
    if isinstance(content, dict):
        return {"filename": f"{stem}.json", "content": json.dumps(content, indent=2, ensure_ascii=False) + "\n"}
    return {"filename": f"{stem}.csv", "content": BYTE_ORDER_MARK + to_csv(content), "type": "text/csv"}


def describe(status: "Status | None", unit: str = "runs") -> str:
    if status is None:
        return GONE
    count = f"{status.done:,} of {status.total:,} {unit}"
    if status.state == "running":
        count += ", finishing…" * (status.done == status.total)
        return count if status.seconds_left is None else f"{count}, about {_duration(status.seconds_left)} left"
    if status.state == "cancelled":
        return f"Cancelled after {count}, which are kept. {status.message}".strip()
    if status.state == "failed":
        return f"It stopped after {count}. {status.message}"
    return f"Finished: {count}, seed {status.experiment.seed}{', from the cache' * status.cached}."


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.0f} h"


def figure_card(name: str, title: str, *controls: Node, classes: str = "", hidden: bool = True) -> Node:
    """A titled dcc.Graph with the id `name`. `on_progress` shows the card once its figure has something in it."""
    graph = dcc.Graph(id=name, figure=theme.empty(""), config=theme.CONFIG, responsive=True, className="graph")
    heading = html.Div(html.H2(title, id=f"{name}-title"), *controls, className="heading")
    return html.Section(heading, graph, className=f"card figure {classes}", id=f"{name}-card", hidden=hidden)


def why_empty(figure: theme.Figure) -> str:
    """The message of a figure from `theme.empty`."""
    notes = figure["layout"].get("annotations") or [{"text": ""}]
    return str(notes[0]["text"]).replace("<br>", " ")


def _cards(drawn: Values, figures: list[str]) -> Values:
    """Whether each figure's card is hidden, and the line in their place: if all are, the first figure's reason."""
    if not figures:
        return {}
    hidden = {key: not (drawn[key] and drawn[key]["data"]) for key in figures}
    line = drawn.get("waiting", "")
    if all(hidden.values()):
        line = next(why_empty(drawn[key]) for key in figures if drawn[key])
    return hidden | {"waiting": line}
