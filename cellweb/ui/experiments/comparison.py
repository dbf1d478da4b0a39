"""Several values of one setting, or several models, on one plot."""

import itertools
import re
from typing import Any

from cellweb.examples import GROUPS, example
from cellweb.experiments import arguments
from cellweb.figures import ensembles as figures
from cellweb.model import files
from cellweb.model.errors import cause_of
from cellweb.model.schema import Lesson, Model
from cellweb.model.wording import words
from cellweb.ui import forms, records
from cellweb.ui.callbacks import (
    TRIGGERS,
    Callback,
    Callbacks,
    Changes,
    EachInput,
    Input,
    Output,
    Script,
    State,
    Values,
    callback,
    watched,
)
from cellweb.ui.experiments import results, suggestions
from cellweb.ui.nodes import Node, dcc, dmc, hint, html, icon, row
from cellweb.ui.progress import JobControls, figure_card
from cellweb.ui.services import Services

JOB = JobControls("comparison", tab="experiments")
_KINDS = {"values": "Values of a setting", "models": "Models"}
_FIGURES = ("curves", "finals", "extinction", "ends")
_LONGEST_LABEL = 60
_MOST_KEPT_CHARACTERS = 1_000_000  # the browser's session storage is small, and the live model needs its share
name = JOB.id


def layout() -> Node:
    gallery = [
        {"group": group, "items": forms.options({slug: example(slug).name for slug in slugs})}
        for group, slugs in GROUPS.items()
    ]
    values = html.Div(
        forms.select(name("setting"), "Setting"),
        forms.field(name("values"), "Values, with spaces between"),
        id=name("kind-values"),
        className="stack",
    )
    sources = [{"value": "present", "label": "The present model"}, *gallery]
    offer = html.Div(
        hint("The record compares other models. Your own list is as you left it."),
        dmc.Button("Replace my list with the record's", id=name("adopt"), size="xs", variant="default"),
        dcc.Store(id=name("offered")),
        id=name("offer"),
        className="stack",
        hidden=True,
    )
    models = html.Div(
        html.Ul(id=name("list"), className="entries", aria_label="Models to compare"),
        offer,
        forms.select(name("source"), "Model to add", sources, value="present"),
        row(
            dmc.TextInput(id=name("label"), label="Call it", value="", placeholder="its own name", size="xs"),
            dmc.Button(
                "Add",
                id=name("add"),
                size="xs",
                variant="default",
                className="fixed",
                leftSection=icon("plus"),
                data_once="",
            ),
        ),
        html.P(id=name("unadded"), className="problem", role="alert"),
        hint("Add the present model, change it in Simulate, and add it again."),
        dcc.Store(id=name("entries"), storage_type="session"),
        id=name("kind-models"),
        className="stack",
        hidden=True,
    )
    return forms.with_results(
        "Compare",
        "Is a difference real, or only chance? Where two bands part, even single runs can be told apart.",
        [
            forms.segments(name("kind"), "What to compare", forms.options(_KINDS), fullWidth=True),
            values,
            models,
            forms.sizes(JOB, 20, "Runs of each"),
            JOB.controls("Run the comparison"),
            row(forms.switch(name("singles"), "Single runs"), forms.switch(name("log"), "Log axis")),
            JOB.downloads(results.FILES),
        ],
        [
            JOB.outdated(),
            JOB.waiting("Run the comparison to see a mean curve for each."),
            figure_card(name("curves"), "Over time", forms.quantity_picker(JOB), classes="wide"),
            figure_card(name("finals"), "Final values"),
            figure_card(name("extinction"), "Extinction"),
            figure_card(name("ends"), "When runs ended"),
            results.numbers_card(name("numbers")),
        ],
    )


def _entries(stored: Any) -> list[list[Any]]:
    """Pairs of a label and a model's document."""
    from cellweb.experiments.ensembles import MOST_COMPARED

    entries = stored[:MOST_COMPARED] if isinstance(stored, list) else []
    return [entry for entry in entries if isinstance(entry, list) and len(entry) == 2 and isinstance(entry[0], str)]


def _suggested_values(model: Model, variable: Any) -> str:
    return " ".join(words.numeral(suggestions.middle(model, variable) * factor) for factor in (0.5, 1, 2))


def _models(chosen: Values) -> dict[str, Model]:
    from cellweb.experiments.ensembles import MOST_COMPARED

    if chosen["kind"] == "models":
        if len(entries := _entries(chosen["entries"])) < 2:
            raise ValueError("Add at least two models to compare.")
        return {label[: 2 * _LONGEST_LABEL]: forms.current_model(document) for label, document in entries}
    model = forms.current_model(chosen["model"])
    variable = suggestions.variable_in(model, chosen["setting"])
    text = str(forms.typed(chosen["values"], _suggested_values(model, variable)))
    parts = re.split(r"[\s;]+", text.strip(" ;"), maxsplit=MOST_COMPARED)
    if not 2 <= len(parts) <= MOST_COMPARED:
        raise ValueError(f"Give 2 to {MOST_COMPARED} values, with spaces between them, such as 0.5 1 2.")
    values = [arguments.number("Each value", part.rstrip(","), variable.least, variable.largest) for part in parts]
    values = [round(value) if variable.is_whole else value for value in values]
    return {f"{variable.label} {words.numeral(value)}": variable.applied(model, value) for value in values}


def _make(chosen: Values) -> Any:
    from cellweb.experiments.ensembles import Comparison

    models = _models(chosen)
    return Comparison(models, **forms.read_sizes(chosen, *models.values()))


def _draw(status: Any, view: Values) -> Values:
    comparison = status.experiment
    run_sets = comparison.run_sets()
    started = [run_set for run_set in run_sets.values() if len(run_set.runs)] or list(run_sets.values())
    labels = {column: label for run_set in started for column, label in figures.quantities(run_set.model).items()}
    labels |= results.end_time_option(*started)
    column, picker = forms.read_quantity(view["quantity"], labels, started[0].model)
    shows_more = column != figures.END_TIME and figures.ends_differ_from_extinction(*started)
    return picker | {
        "curves": figures.curves(run_sets, column, bool(view["singles"]), bool(view["log"])),
        "finals": figures.finals(run_sets, column),
        "extinction": figures.extinction(run_sets),
        "ends": figures.ends(run_sets) if shows_more else None,
        "numbers": results.numbers(run_sets, column, labels[column]),
    }


def _write(comparison: Any, kind: str, _: Values) -> tuple[str, Any]:
    return f"comparison seed {comparison.seed} {kind}", results.file_of(comparison, kind)


def _reopen(record: Any, page: Values) -> records.Reopened:
    """A list that the person made has no Undo, so the record's models are only offered in its place."""
    comparison = records.recorded(record, "comparison")
    form = records.size_fields(JOB, comparison)
    entries = [_entry(label, model) for label, model in zip(comparison.labels, comparison.models, strict=True)]
    form[name("offered")] = {"data": None}
    if len(str(entries)) <= _MOST_KEPT_CHARACTERS:
        would_lose = any(entry not in entries for entry in _entries(page["entries"]))
        form[name("offered" if would_lose else "entries")] = {"data": entries}
        form[name("kind")] = {"value": "models"}
    return records.Reopened(comparison, form)


def _entry(label: str, model: Model) -> list[Any]:
    return [label, files.to_document(model.model_copy(update={"lesson": Lesson()}))]


def _added(entries: list[list[Any]], source: Any, label: Any, document: Any) -> list[list[Any]]:
    from cellweb.experiments.ensembles import MOST_COMPARED

    if len(entries) >= MOST_COMPARED:
        raise ValueError(f"A comparison takes {MOST_COMPARED} models at most. Remove one first.")
    model = forms.current_model(document) if source in ("present", None) else example(str(source))
    label = str(forms.typed(label, forms.model_title(model))).strip()[:_LONGEST_LABEL]
    candidates = itertools.chain([label], (f"{label} ({number})" for number in itertools.count(2)))
    label = next(candidate for candidate in candidates if candidate not in [taken for taken, _ in entries])
    entries = [*entries, _entry(label, model)]
    if len(str(entries)) > _MOST_KEPT_CHARACTERS:
        raise ValueError("These models are too large to keep in the page. Save them, and use `cellweb run`.")
    return entries


def _on_list() -> Callbacks:
    stored_list, problem, typed_label = (
        JOB.output("entries", "data"),
        JOB.output("unadded"),
        JOB.output("label", "value"),
    )
    inputs = {
        "additions": Input(name("add"), "n_clicks"),
        "removals": EachInput(name("remove"), "n_clicks"),
        "pressed": TRIGGERS,
        "stored": State(name("entries"), "data"),
        "new": {
            "source": State(name("source"), "value"),
            "label": State(name("label"), "value"),
            "document": forms.MODEL,
        },
    }

    @callback(inputs, [stored_list, problem, typed_label], at_start=False)
    def edit(additions: Any, removals: list[Any], pressed: list[Any], stored: Any, new: Values) -> Changes:
        entries = _entries(stored)
        if any(removals):
            kept = [entry for entry, clicks in zip(entries, removals, strict=False) if not clicks]
            return {stored_list: kept, problem: ""}
        if not additions or name("add") not in pressed:  # drawing the list calls this too
            return {}
        try:
            return {stored_list: _added(entries, **new), problem: "", typed_label: ""}
        except ValueError as error:
            return {problem: cause_of(error)}

    @callback({"stored": Input(name("entries"), "data")}, [JOB.output("list")])
    def show(stored: Any) -> Changes:
        return {JOB.output("list"): [_list_item(place, label) for place, (label, _) in enumerate(_entries(stored))]}

    return [edit, show]


def _list_item(place: int, label: str) -> Node:
    look = {"variant": "subtle", "color": "gray", "n_clicks": 0, "data_once": ""}
    remover = dmc.ActionIcon(icon("trash"), id={name("remove"): place}, aria_label=f"Remove {label}", **look)
    return html.Li(html.Span(label), remover)


def _on_offer() -> Callbacks:
    """Of a record's models, in place of the list."""
    adopt = Script(
        "function (clicks, offered) { return [offered ?? dash_clientside.no_update, null]; }",
        [Input(name("adopt"), "n_clicks"), State(name("offered"), "data")],
        [Output(name("entries"), "data", allow_duplicate=True), JOB.output("offered", "data")],
        at_start=False,
    )
    hide = "function (offered) { return [!offered]; }"
    return [adopt, Script(hide, [Input(name("offered"), "data")], [JOB.output("offer", "hidden")])]


def _on_subject(subject: Values) -> Callback:
    """Keeps the suggestions in step with what is compared."""
    options, setting = JOB.output("setting", "data"), JOB.output("setting", "placeholder")
    values = JOB.output("values", "placeholder")

    @callback({"chosen": watched(subject)}, [options, setting, values, *forms.time_outputs(JOB)])
    def suggest(chosen: Values) -> Changes:
        changes: Changes = {options: [], setting: "nothing to vary", values: ""}
        try:
            model = forms.current_model(chosen["model"])
            compared = [model]
            if chosen["kind"] == "models" and (entries := _entries(chosen["entries"])):
                compared = [forms.current_model(document) for _, document in entries]
            changes |= forms.time_field(JOB, *compared)
            variable = suggestions.variable_in(model, chosen["setting"])
        except ValueError:
            return changes  # starting says what is wrong
        changes[options] = forms.options(suggestions.labels(model))
        changes[setting] = variable.label
        changes[values] = _suggested_values(model, variable)
        return changes

    return suggest


def callbacks(services: Services) -> Callbacks:
    subject = {
        "kind": State(name("kind"), "value"),
        "setting": State(name("setting"), "value"),
        "model": forms.MODEL,
        "entries": State(name("entries"), "data"),
    }
    form = forms.size_states(JOB) | subject | {"values": State(name("values"), "value")}
    outputs = {figure: JOB.output(figure, "figure") for figure in _FIGURES}
    outputs |= forms.quantity_outputs(JOB) | {"numbers": JOB.output("numbers")}
    views = {
        "singles": Input(name("singles"), "checked"),
        "log": Input(name("log"), "checked"),
        "quantity": Input(name("quantity"), "value"),
    }
    return [
        forms.on_switch(name("kind"), list(_KINDS)),
        *_on_list(),
        *_on_offer(),
        _on_subject(subject),
        *JOB.on_start(services, _make, form),
        *JOB.on_change(services, _make, form),
        *JOB.on_progress(services, _draw, outputs, views),
        *JOB.on_download(services, _write),
        *records.on_record(services, JOB, _reopen, {"entries": subject["entries"]}),
    ]
