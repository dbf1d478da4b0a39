"""What the Experiments and Methods tabs are made of: forms, each with its results beside it.

A field that depends on the model stays blank and shows its suggestion in grey, so that suggestions can follow the
model while whatever was typed survives, a reload too.
"""

import math
from collections.abc import Mapping
from typing import Any

from cellweb.experiments import arguments
from cellweb.figures import theme
from cellweb.figures.ensembles import main_quantity
from cellweb.live.timeline import natural_pace
from cellweb.model import files
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST
from cellweb.model.wording import words
from cellweb.ui.callbacks import Callback, Changes, Input, Output, Script, State, Values, callback
from cellweb.ui.nodes import Node, dmc, hint, html, row
from cellweb.ui.progress import JobControls

RECORD = {"record": "Record, to run again (JSON)"}
MODEL = State("model", "data")
_KEPT = {"persistence": True, "persistence_type": "session", "size": "xs"}
_LIVE_SECONDS = 20


def switcher(name: str, label: str, pages: Mapping[str, tuple[str, Node]], beside: Node) -> Node:
    """One of `pages`, each a title and its content, is on screen at a time."""
    options = [{"value": key, "label": title} for key, (title, _) in pages.items()]
    first = options[0]["value"]
    return html.Div(
        html.Div(segments(name, label, options, size="sm"), beside, className="switcher-top"),
        *(
            html.Div(page, id=f"{name}-{key}", hidden=key != first, className="stack")
            for key, (_, page) in pages.items()
        ),
        className="switcher",
    )


def on_switch(name: str, keys: list[str]) -> Script:
    """Shows the one element `name-key` whose key is chosen in the control `name`."""
    script = f"function (chosen) {{ return {keys}.map((key) => key !== chosen); }}"
    return Script(script, [Input(name, "value")], [Output(f"{name}-{key}", "hidden") for key in keys])


def with_results(title: str, about: str, settings: list[Node], results: list[Node]) -> Node:
    column = html.Div(html.H2(title), html.P(about, className="explanation"), *settings, className="settings")
    return html.Div(column, html.Div(*results, className="results"), className="form")


def reading(*paragraphs: str) -> Node:
    text = (html.P(paragraph, className="explanation") for paragraph in paragraphs)
    return html.Section(html.H2("What to look for"), *text, className="card wide")


def field(name: str, label: str, value: str = "", **props: Any) -> Node:
    """Free text, so that whatever is typed can be explained instead of being swallowed."""
    return dmc.TextInput(id=name, label=label, value=value, autoComplete="off", **_KEPT, **props)


def number(name: str, label: str, value: int | str = "") -> Node:
    return field(name, label, str(value), inputProps={"inputMode": "decimal"})


def select(name: str, label: str, options: Any = (), visible: bool = True, **props: Any) -> Node:
    named = {"label" if visible else "aria_label": label}
    box = {"keepMounted": False}
    return dmc.Select(id=name, data=list(options), allowDeselect=False, comboboxProps=box, **named, **_KEPT, **props)


def segments(name: str, label: str, options: list[dict[str, str]], **props: Any) -> Node:
    return dmc.SegmentedControl(id=name, data=options, value=options[0]["value"], aria_label=label, **_KEPT | props)


def switch(name: str, label: str) -> Node:
    return dmc.Switch(id=name, label=label, checked=False, **_KEPT)


def options(labels: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def typed(text: Any, suggestion: Any) -> Any:
    return suggestion if text is None or not str(text).strip() else text


def current_model(document: Any) -> Model:
    """Without the live run's seed, which is each tab's own: a class that asks for the same thing shares the work."""
    if document is None:
        raise ValueError("The model is still loading. Try again in a moment.")
    return files.from_document(document).model_copy(update={"seed": None})


def model_title(model: Model) -> str:
    return model.name.strip() or "My model"


def suggested_time(model: Model) -> float:
    """The model's own end; else what a short look at the live run shows, and all that is scheduled."""
    if model.stop.time:
        return model.stop.time
    last_change = max((change.at for change in model.schedule if change.is_timed), default=0)
    time = max(_LIVE_SECONDS * natural_pace(model), 1.1 * last_change)
    grain = 10.0 ** math.floor(math.log10(time)) / 2
    return min(LARGEST, float(f"{math.ceil(time / grain - 1e-9) * grain:.2g}"))


def sizes(job: JobControls, runs: int, label: str = "Runs", timed: bool = True) -> Node:
    until = number(job.id("until"), "Until time") if timed else None
    return row(number(job.id("runs"), label, runs), until, number(job.id("seed"), "Seed", 1))


def size_states(job: JobControls, timed: bool = True) -> Values:
    parts = ("runs", "seed", "until") if timed else ("runs", "seed")
    return {part: State(job.id(part), "value") for part in parts}


def read_sizes(chosen: Values, *models: Model) -> Values:
    """As the experiments take them, and checked under the names that the fields have."""
    found = {
        "runs": arguments.whole("The number of runs", chosen["runs"], 1, LARGEST),
        "seed": arguments.whole("The seed", chosen["seed"], 0, LARGEST),  # so that a model file can carry it
    }
    arguments.check_runs(found["runs"])
    if models:
        until = arguments.number("The time to run until", typed(chosen["until"], max(map(suggested_time, models))))
        if not until:
            raise ValueError("Nothing happens by time 0. Give a later time to run until.")
        found["until"] = until
    return found


def subject(job: JobControls) -> Node:
    return hint(id=job.id("subject"))


def time_outputs(job: JobControls) -> list[Output]:
    return [job.output("until", "label"), job.output("until", "placeholder")]


def time_field(job: JobControls, *models: Model) -> Changes:
    """The label and the suggestion of “Until time”."""
    label, placeholder = time_outputs(job)
    unit = theme.short_time_unit(models[0])
    suggestion = max(map(suggested_time, models))
    return {label: f"Until ({unit})" if unit else "Until time", placeholder: words.numeral(suggestion)}


def follow_model(job: JobControls) -> Callback:
    """Keeps the `subject` line and the time field in step with the present model."""
    line = job.output("subject")
    label, placeholder = time_outputs(job)

    @callback({"document": Input("model", "data")}, [line, label, placeholder])
    def follow(document: Any) -> Changes:
        try:
            model = current_model(document)
        except ValueError as error:
            return {line: str(error), label: "Until time", placeholder: ""}
        about = f"Model: {model_title(model)}, as it stands in Simulate. Grey values are suggestions."
        return {line: about} | time_field(job, model)

    return follow


def quantity_picker(job: JobControls) -> Node:
    return select(job.id("quantity"), "Quantity to show", visible=False, placeholder="cells", w=215)


def quantity_outputs(job: JobControls) -> dict[str, Output]:
    return {part: Output(job.id("quantity"), part) for part in ("data", "placeholder")}


def read_quantity(chosen: Any, labels: Mapping[str, str], model: Model) -> tuple[str, Values]:
    """The column to show, and the values of `quantity_outputs`."""
    column = chosen if isinstance(chosen, str) and chosen in labels else main_quantity(model)
    return column, {"data": options(labels), "placeholder": labels[column]}
