"""Starting an experiment from a tab, watching it, cancelling it, and downloading what it found.

    job = JobControls("sweep", tab="experiments")
    layout:     job.controls("Run the sweep")    job.downloads({"summary": "Plotted points (CSV)"})
                job.waiting("Run the sweep to see a curve.")    figure_card(job.id("figure"), "Outcome")
    callbacks:  job.on_start(services, make, form={"runs": State(...)})
                job.on_progress(services, draw, outputs={"figure": Output(...)}, views={"log": Input(...)})
                job.on_download(services, write, views={...})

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

import numpy as np

from cellweb.figures import theme
from cellweb.model.errors import cause_of
from cellweb.model.files.text import BYTE_ORDER_MARK, to_csv
from cellweb.ui import outdated
from cellweb.ui.callbacks import (
    TRIGGERS,
    Callbacks,
    Changes,
    EachInput,
    Input,
    Output,
    Script,
    State,
    callback,
    watched,
)
from cellweb.ui.callbacks import Values as Values
from cellweb.ui.nodes import Node, dcc, dmc, html, icon
from cellweb.ui.services import Services
from cellweb.ui.slow_work import LARGE_TABLE

if TYPE_CHECKING:
    from cellweb.experiments.jobs import Status

GONE = "These results are no longer kept, perhaps because cellweb was started again. Run it again."

_LARGE_RESULT = 16 * LARGE_TABLE  # bytes: a result holds each of its numbers twice
_WAIT_ON_SCREEN, _WAIT_OFF_SCREEN = 250, 2000  # milliseconds from an answer to the next question


@dataclass(frozen=True)
class JobControls:
    """`name` begins the ids of its components. Results are drawn only while `tab` is on screen."""

    name: str
    tab: str
    unit: str = "runs"

    def id(self, part: str) -> str:
        return f"{self.name}-{part}"

    def output(self, part: str, component_property: str = "children") -> Output:
        return Output(self.id(part), component_property)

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
            className="runner quiet" if quiet else "runner",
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

    def on_start(self, services: Services, make: Callable[[Values], Any], form: Values) -> Callbacks:
        """`make` is given the values of the States in `form`, and returns an Experiment."""
        ticket, problem, tick = self.output("ticket", "data"), self.output("problem"), self.output("tick", "data")
        start_clicks, cancel_clicks = Input(self.id("start"), "n_clicks"), Input(self.id("cancel"), "n_clicks")

        @callback({"clicks": start_clicks, "last": self.ticket, "chosen": form}, [ticket, problem], at_start=False)
        def start(clicks: Any, last: Any, chosen: Values) -> Changes:
            if not clicks:
                return {}
            try:
                submitted = services.jobs.submit(make(chosen))
            except ValueError as error:
                return {problem: cause_of(error)}
            services.jobs.cancel(last)
            return {ticket: submitted, problem: "", self.output("origin"): ""}

        @callback({"clicks": cancel_clicks, "running": self.ticket}, [tick], at_start=False)
        def cancel(clicks: Any, running: Any) -> Changes:
            if not clicks:
                return {}
            services.jobs.cancel(running)
            return {tick: clicks}

        return [start, cancel]

    def on_change(self, services: Services, make: Callable[[Values], Any], form: Values) -> Callbacks:
        """Fills `outdated`. It takes what `on_start` does."""
        line = self.output("outdated")

        @callback(watched({"ticket": self.ticket, "chosen": form}), [line])
        def mark(ticket: Any, chosen: Values) -> Changes:
            if not ticket or not (status := services.jobs.status(ticket)):
                return {line: ""}
            return {line: outdated.warning(status.experiment, lambda: make(chosen))}

        return [mark]

    def on_progress(
        self,
        services: Services,
        draw: Callable[["Status", Values], Values],
        outputs: Mapping[str, Any],
        views: Values | None = None,
    ) -> Callbacks:
        """`draw` is given the status and the values of the Inputs in `views`, whenever either has changed. It returns
        values by the keys of `outputs`, and may leave some out, but no figure. A figure that is None or has no traces
        takes no room. Under "waiting" it may give a line that says why one is missing.
        """
        seen_store, ticket_input = self.output("seen", "data"), Input(self.id("ticket"), "data")
        declared = [seen_store, *self._progress(None), *outputs.values()]
        if cards := _cards(outputs):
            declared += [*cards.values(), self.output("waiting")]
        inputs = {
            "ticket": ticket_input,
            "tick": Input(self.id("tick"), "data"),
            "tab": Input("tab", "data"),
            "chosen": views or {},
            "seen": State(self.id("seen"), "data"),
        }

        @callback(inputs, declared)
        def watch(ticket: Any, tick: Any, tab: Any, chosen: Values, seen: Any) -> Changes:
            if not ticket:
                return {}
            status = services.jobs.status(ticket)
            changes = self._progress(status)
            shown = seen.get("shown") if isinstance(seen, dict) else None
            began = time.monotonic()
            if status and tab == self.tab:
                view = hashlib.sha256(json.dumps([ticket, chosen]).encode()).hexdigest()
                due = f"{view} {status.state} {status.done}"
                if due != shown:
                    changes |= self._results(draw(status, chosen), outputs, view)
                    shown = due
            wait = 0
            if status and status.state == "running":
                # Drawing holds the interpreter that live runs need, so it gets a fifth of the time at most.
                rest = round(4000 * (time.monotonic() - began))
                wait = max(_WAIT_ON_SCREEN if tab == self.tab else _WAIT_OFF_SCREEN, rest)
            done = status.done if status else None
            changes[seen_store] = {"ticket": ticket, "tick": tick, "shown": shown, "wait": wait, "done": done}
            return changes

        ask_again = f"function (seen, ticket) {{ window.cellwebJobs.askAgain({json.dumps(self.name)}, seen, ticket); }}"
        return [watch, Script(ask_again, [Input(self.id("seen"), "data"), ticket_input])]

    def _progress(self, status: "Status | None") -> Changes:
        is_running = status is not None and status.state == "running"
        return {
            self.output("status"): describe(status, self.unit),
            self.output("bar", "value"): f"{status.done / max(1, status.total):.3f}" if status else "0",
            self.output("bar", "hidden"): not is_running,
            self.output("cancel", "disabled"): not is_running,
        }

    def _results(self, drawn: Values, outputs: Mapping[str, Any], view: str) -> Changes:
        """The card of an empty figure is hidden. If all are, the first figure's reason stands in their place."""
        cards = _cards(outputs)
        empty = [key for key in cards if not (drawn[key] and drawn[key]["data"])]
        changes = {output: drawn[key] for key, output in outputs.items() if key in drawn and key not in empty}
        for key, card in cards.items():
            changes[card] = key in empty
            if key not in empty:
                drawn[key]["layout"].setdefault("uirevision", view)  # zoom and legend outlast new runs
        if len(empty) < len(cards):
            changes[self.output("waiting")] = drawn.get("waiting", "")
        elif cards:
            changes[self.output("waiting")] = next(why_empty(drawn[key]) for key in cards if drawn[key])
        return changes

    def on_download(
        self, services: Services, write: Callable[[Any, str, Values], tuple[str, Any]], views: Values | None = None
    ) -> Callbacks:
        """`write` is given the experiment, the button's key and the values of the States in `views`. It returns a name
        without an ending, and the content that `as_file` takes.
        """
        file, refusal = self.output("download", "data"), self.output("refusal")
        buttons = {"clicks": EachInput(self.id("file"), "n_clicks"), "pressed": TRIGGERS}

        @callback(buttons | {"ticket": self.ticket, "chosen": views or {}}, [file, refusal], at_start=False)
        def download(clicks: list[Any], pressed: list[Any], ticket: Any, chosen: Values) -> Changes:
            if not (any(clicks) and pressed):
                return {}
            if not (status := services.jobs.status(ticket)):
                return {refusal: GONE}
            try:
                with services.slow_work.turn(status.experiment.result_bytes() > _LARGE_RESULT):
                    name, content = write(status.experiment, pressed[0][self.id("file")], chosen)
                    return {file: as_file(name, content), refusal: ""}
            except ValueError as error:
                return {refusal: cause_of(error)}

        hide = "function (seen) { return [!seen?.done]; }"
        return [download, Script(hide, [Input(self.id("seen"), "data")], [self.output("files", "hidden")])]


def as_file(name: str, content: Any) -> Values:
    """For a dcc.Download: CSV of a table or a DataFrame, and JSON of any other dict."""
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")[-80:] or "results"
    if isinstance(content, dict) and not all(isinstance(column, np.ndarray) for column in content.values()):
        return {"filename": f"{stem}.json", "content": json.dumps(content, indent=2, ensure_ascii=False) + "\n"}
    return {"filename": f"{stem}.csv", "content": BYTE_ORDER_MARK + to_csv(content), "type": "text/csv"}


def describe(status: "Status | None", unit: str = "runs") -> str:
    if status is None:
        return GONE
    count = f"{status.done:,} of {status.total:,} {unit}"
    if status.state == "running":
        if status.done == status.total:
            count += ", finishing…"
        return count if status.seconds_left is None else f"{count}, about {_duration(status.seconds_left)} left"
    if status.state == "cancelled":
        return f"Cancelled after {count}, which are kept. {status.message}".strip()
    if status.state == "failed":
        return f"It stopped after {count}. {status.message}"
    origin = ", from the cache" if status.cached else ""
    return f"Finished: {count}, seed {status.experiment.seed}{origin}."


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


def _cards(outputs: Mapping[str, Any]) -> dict[str, Output]:
    """What hides the `figure_card` of each figure among the outputs."""
    figures = {key: output for key, output in outputs.items() if output.component_property == "figure"}
    return {key: Output(f"{output.component_id}-card", "hidden") for key, output in figures.items()}
