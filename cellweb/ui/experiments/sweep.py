"""The outcome over a range of one or two of the model's numbers."""

import json
import secrets
from typing import Any

from cellweb.experiments import arguments
from cellweb.model import files
from cellweb.model.errors import cause_of
from cellweb.model.wording import words
from cellweb.model.wording.endings import early_endings
from cellweb.ui import forms, records
from cellweb.ui.callbacks import (
    TRIGGERS,
    Callback,
    Callbacks,
    Changes,
    Input,
    Output,
    Script,
    State,
    Values,
    callback,
    watched,
)
from cellweb.ui.experiments import suggestions
from cellweb.ui.nodes import Node, dcc, dmc, hint, html, row
from cellweb.ui.progress import GONE, JobControls, figure_card
from cellweb.ui.services import Services

JOB = JobControls("sweep", tab="experiments")
MOST_VALUES = 200  # along one axis: more could be neither seen nor chosen from
_AXES = ("x", "y")
_NOTHING = {"none": "nothing else"}
_FILES = {"summary": "Plotted points (CSV)", "table": "Every run (CSV)"} | forms.RECORD
name = JOB.id

# It reads and writes at once. Dash's inputs and outputs come late, and would wipe out a range that a record just set.
_EMPTY_RANGE = """function () {
    const axis = %s;
    const varied = dash_component_api.getLayout(axis).props.value;
    if (varied === dash_component_api.getLayout(`${axis}-range-for`).props.data) return;
    dash_clientside.set_props(`${axis}-range-for`, {data: varied});
    for (const end of ["from", "to"]) dash_clientside.set_props(`${axis}-${end}`, {value: ""});
}"""


def _range(axis: str, count: int, **props: Any) -> Node:
    ends = forms.number(name(f"{axis}-from"), "From"), forms.number(name(f"{axis}-to"), "To")
    return html.Div(
        row(*ends, forms.number(name(f"{axis}-count"), "Values", count)),
        forms.switch(name(f"{axis}-log"), "Log scale"),
        dcc.Store(id=name(f"{axis}-range-for")),
        id=name(f"{axis}-range"),
        className="stack",
        **props,
    )


def _group(label: str, *controls: Node) -> Node:
    return html.Fieldset(*controls, className="stack", aria_label=label)


def layout() -> Node:
    second = forms.select(name("y"), "And vary", forms.options(_NOTHING), value="none")
    points = (forms.select(name(f"{axis}-point"), "Value", placeholder="choose…") for axis in _AXES)
    opener = html.Div(
        hint("Click a point to watch that model live, or choose one here."),
        *(html.Div(point, id=name(f"{axis}-chooser")) for axis, point in zip(_AXES, points, strict=True)),
        dmc.Button("Open it live", id=name("open"), size="xs", variant="default"),
        html.P(id=name("unopened"), className="problem", role="alert"),
        id=name("opener"),
        className="card wide opener",
        hidden=True,
    )
    waiting = JOB.waiting("Run the sweep to see a curve, or a heatmap if you vary two things.")
    figure = figure_card(name("figure"), "Outcome", forms.quantity_picker(JOB), classes="wide")
    endings = html.P(id=name("endings"), className="explanation wide")
    return forms.with_results(
        "Sweep",
        "How does the outcome depend on a rate, or on another number of the model? Try a range of values.",
        [
            forms.subject(JOB),
            _group("First thing to vary", forms.select(name("x"), "Vary"), _range("x", 9)),
            _group("Second thing to vary", second, _range("y", 5, hidden=True)),
            _group("Size", forms.sizes(JOB, 5, "Runs at each")),
            html.P(id=name("plan"), className="explanation", role="status"),
            JOB.controls("Run the sweep"),
        ],
        [JOB.outdated(), waiting, figure, endings, opener, JOB.downloads(_FILES)],
    )


def _form() -> Values:
    form: Values = forms.size_states(JOB) | {"model": forms.MODEL}
    for axis in _AXES:
        form[axis] = {part: State(name(f"{axis}-{part}"), "value") for part in ("from", "to", "count")}
        form[axis] |= {"what": State(name(axis), "value"), "log": State(name(f"{axis}-log"), "checked")}
    return form


def _varied(model: Any, chosen: Values) -> list[Values]:
    """The fields of each axis that is in use."""
    if chosen["y"]["what"] in list(suggestions.labels(model)):
        return [chosen["x"], chosen["y"]]
    return [chosen["x"]]


def _make(chosen: Values) -> Any:
    from cellweb.experiments.sweeps import Axis, Sweep

    model, axes = forms.current_model(chosen["model"]), []
    for axis in _varied(model, chosen):
        variable, log = suggestions.variable_in(model, axis["what"]), bool(axis["log"])
        start, stop = suggestions.span(model, variable, log)
        count = arguments.whole("The number of values", axis["count"], 2, MOST_VALUES)
        axes.append(Axis(variable, forms.typed(axis["from"], start), forms.typed(axis["to"], stop), count, log))
    return Sweep(model, axes, **forms.read_sizes(chosen, model))


def _suggestions(chosen: Values) -> Values:
    model = forms.current_model(chosen["model"])
    labels = suggestions.labels(model)
    found: Values = {"x.data": forms.options(labels), "y.data": forms.options(_NOTHING | labels)}
    found["x.placeholder"] = suggestions.variable_in(model, chosen["x"]["what"]).label
    found["y-range.hidden"] = len(_varied(model, chosen)) < 2
    for axis in _AXES:
        ends = suggestions.span(model, suggestions.variable_in(model, chosen[axis]["what"]), bool(chosen[axis]["log"]))
        found[f"{axis}-from.placeholder"], found[f"{axis}-to.placeholder"] = map(words.numeral, ends)
    return found


def _draw(status: Any, view: Values) -> Values:
    sweep = status.experiment
    column, drawn = forms.read_quantity(view["quantity"], sweep.quantities(), sweep.model)
    for key, axis, values in zip(_AXES, sweep.axes, sweep.values, strict=False):
        drawn[f"{key}-point.data"] = forms.options({repr(value): f"{value:.6g}" for value in values.tolist()})
        drawn[f"{key}-point.label"] = axis.variable.label
    drawn |= {"figure.figure": sweep.figure(column), "figure-title.children": forms.model_title(sweep.model)}
    drawn["endings.children"] = early_endings(sweep.reasons(), status.done)
    return drawn | {"opener.hidden": False, "y-chooser.hidden": len(sweep.axes) < 2}


def _write(sweep: Any, kind: str, view: Values) -> tuple[str, Any]:
    column, _ = forms.read_quantity(view["quantity"], sweep.quantities(), sweep.model)
    makers = {"summary": lambda: sweep.summary(column), "table": sweep.table}
    return f"{forms.model_title(sweep.model)} sweep seed {sweep.seed} {kind}", makers.get(kind, sweep.provenance)()


def _reopen(record: Any, _: Values) -> records.Reopened:
    sweep = records.recorded(record, "sweep")
    if len(sweep.axes) > len(_AXES) or max(sweep.shape) > MOST_VALUES:
        raise ValueError(f"The page shows sweeps of two things at most, with {MOST_VALUES} values of each.")
    options = forms.options(suggestions.labels(sweep.model))
    form = records.size_fields(JOB, sweep)
    form[name("x")] = {"data": options}
    form[name("y")] = {"data": forms.options(_NOTHING) + options, "value": "none"}
    for key, axis, values in zip(_AXES, sweep.axes, sweep.values, strict=False):
        form[name(f"{key}-range-for")] = {"data": axis.variable.column}
        form[name(key)]["value"] = axis.variable.column
        typed = {"from": values[0], "to": values[-1], "count": len(values)}
        form |= {name(f"{key}-{part}"): {"value": records.exactly(number)} for part, number in typed.items()}
        form[name(f"{key}-log")] = {"checked": axis.log}
    return records.Reopened(sweep, form, sweep.model)


def _request(sweep: Any, place: list[Any]) -> Values:
    place = place[: len(sweep.axes)]
    if None in place:
        raise ValueError("Choose a value of everything that was varied.")
    point = sweep.nearest_point(place)
    settings = " and ".join(f"{label} {value:.6g}" for label, value in sweep.values_at(point).items())
    return {
        "do": "open",
        "model": files.to_document(sweep.model_at(point)),
        "value": True,
        "tab": "simulate",
        "say": f"This is the first run of the sweep at {settings}. Undo brings back your model.",
        "serial": secrets.token_hex(8),
    }


def _outputs(*keys: str) -> dict[str, Output]:
    """Each key is a part and its property, with a dot between."""
    return {key: JOB.output(*key.split(".")) for key in keys}


def _on_plan(services: Services) -> Callback:
    """Keeps the suggestions and the count of runs in step with the form."""
    ends = [f"{axis}-{end}.placeholder" for axis in _AXES for end in ("from", "to")]
    suggested = _outputs("x.data", "y.data", "x.placeholder", "y-range.hidden", *ends)
    line, look = JOB.output("plan"), JOB.output("plan", "className")

    @callback({"chosen": watched(_form())}, [*suggested.values(), line, look])
    def plan(chosen: Values) -> Changes:
        changes: Changes = {}
        try:
            changes = {suggested[key]: value for key, value in _suggestions(chosen).items()}
            sweep = _make(chosen)
            services.jobs.check(sweep)
        except ValueError as error:
            return changes | {line: cause_of(error), look: "warning"}
        text = f"{' × '.join(map(str, sweep.shape))} values × {sweep.runs:,} at each = {sweep.total:,} runs"
        return changes | {line: text, look: "explanation"}

    return plan


def _on_variable(axis: str) -> Script:
    """A range that was typed for one thing means nothing for another."""
    return Script(_EMPTY_RANGE % json.dumps(name(axis)), [Input(name(axis), "value")], at_start=False)


def _on_point(services: Services) -> Callback:
    """Plays the point that was clicked, or chosen under the figure."""
    request = Output("request", "data", allow_duplicate=True)
    problem, clicked = JOB.output("unopened"), JOB.output("figure", "clickData")
    inputs = {
        "click": Input(name("figure"), "clickData"),
        "presses": Input(name("open"), "n_clicks"),
        "triggers": TRIGGERS,
        "ticket": JOB.ticket,
        "place": {axis: State(name(f"{axis}-point"), "value") for axis in _AXES},
    }

    @callback(inputs, [request, problem, clicked], at_start=False)
    def open_point(click: Any, presses: Any, triggers: list[Any], ticket: Any, place: Values) -> Changes:
        if click and name("figure") in triggers:
            place = click["points"][0]
        elif not (presses and name("open") in triggers):
            return {}
        changes: Changes = {clicked: None}  # so that the same point can be clicked again
        if not (status := services.jobs.status(ticket)):
            return changes | {problem: GONE}
        try:
            return changes | {request: _request(status.experiment, [place.get(axis) for axis in _AXES]), problem: ""}
        except ValueError as error:
            return changes | {problem: cause_of(error)}

    return open_point


def callbacks(services: Services) -> Callbacks:
    points = [f"{axis}-point.{part}" for axis in _AXES for part in ("data", "label")]
    outputs = _outputs("figure.figure", "figure-title.children", "opener.hidden", "y-chooser.hidden", *points)
    outputs |= _outputs("endings.children") | forms.quantity_outputs(JOB)
    view = {"quantity": State(name("quantity"), "value")}
    return [
        forms.follow_model(JOB),
        _on_plan(services),
        *map(_on_variable, _AXES),
        _on_point(services),
        *JOB.on_start(services, _make, _form()),
        *JOB.on_change(services, _make, _form()),
        *JOB.on_progress(services, _draw, outputs, watched(view)),
        *JOB.on_download(services, _write, view),
        *records.on_record(services, JOB, _reopen),
    ]
