"""Many runs of the present model."""

from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from cellweb.figures import ensembles as figures
from cellweb.ui import forms, records
from cellweb.ui.callbacks import Callbacks, Input, Values
from cellweb.ui.experiments import results
from cellweb.ui.nodes import Node, row
from cellweb.ui.progress import JobControls, figure_card
from cellweb.ui.services import Services

JOB = JobControls("ensemble", tab="experiments")
_FIGURES = ("population", "products", "finals", "extinction", "ends")
_Numbers = Annotated[list[float | None], Field(max_length=200_000)]


class _Series(BaseModel):
    name: str = ""
    time: _Numbers
    value: _Numbers


class _Overlay(BaseModel):
    series: list[_Series] = Field(max_length=2000)
    percent: bool | None = False


def layout() -> Node:
    name = JOB.id
    return forms.with_results(
        "Many runs",
        "Chance makes every run differ. Repeat the model to see what happens on average, "
        "how far runs stray from that, and how often the culture dies out.",
        [
            forms.subject(JOB),
            forms.sizes(JOB, 30),
            JOB.controls("Run the model"),
            row(forms.switch(name("singles"), "Single runs"), forms.switch(name("log"), "Log axis")),
            JOB.downloads(results.FILES),
        ],
        [
            JOB.outdated(),
            JOB.waiting("Run the model to see the mean of its runs, their spread, and how they end."),
            figure_card(name("population"), "Population"),
            figure_card(name("products"), "Chemicals"),
            figure_card(name("finals"), "Final values", forms.quantity_picker(JOB)),
            figure_card(name("extinction"), "Extinction"),
            figure_card(name("ends"), "When runs ended"),
            results.numbers_card(name("numbers")),
        ],
    )


def _make(chosen: Values) -> Any:
    from cellweb.experiments.ensembles import Ensemble

    model = forms.current_model(chosen["model"])
    return Ensemble(model, **forms.read_sizes(chosen, model))


def _measurements(ensemble: Any, overlay: Any) -> list[Values]:
    from cellweb.engine.simulation import Simulation

    try:
        given = _Overlay.model_validate(overlay)
    except ValidationError:
        return []
    scale = 1.0
    if given.percent:
        if not (capacity := Simulation(ensemble.model, ensemble.seed, "pdm").capacity):
            return []  # an unbounded lattice has no 100%
        scale = capacity / 100
    traces: list[Values] = []
    for series in given.series:
        values = [None if value is None else value * scale for value in series.value]
        traces.append(figures.measured(series.name, series.time, values, first=not traces))
    return traces


def _draw(status: Any, view: Values) -> Values:
    run_set, look = status.experiment.run_set(), (bool(view["singles"]), bool(view["log"]))
    labels = figures.quantities(run_set.model) | results.end_time_option(run_set)
    column, picker = forms.read_quantity(view["quantity"], labels, run_set.model)
    population = figures.population(run_set, *look)
    has_only_chemicals = run_set.model.species and len(run_set.runs) and not run_set.values("cells").any()
    if population["data"]:
        population["data"] += _measurements(status.experiment, view["overlay"])
    return picker | {
        "population": None if has_only_chemicals else population,
        "products": figures.products(run_set, *look),
        "finals": figures.finals(run_set, column),
        "extinction": figures.extinction(run_set),
        "ends": figures.ends(run_set) if figures.ends_differ_from_extinction(run_set) else None,
        "numbers": results.numbers({forms.model_title(run_set.model): run_set}, column, labels[column]),
    }


def _write(ensemble: Any, kind: str, _: Values) -> tuple[str, Any]:
    return f"{forms.model_title(ensemble.model)} seed {ensemble.seed} {kind}", results.file_of(ensemble, kind)


def _reopen(record: Any, _: Values) -> records.Reopened:
    ensemble = records.recorded(record, "ensemble")
    return records.Reopened(ensemble, records.size_fields(JOB, ensemble), ensemble.model)


def callbacks(services: Services) -> Callbacks:
    form = forms.size_states(JOB) | {"model": forms.MODEL}
    outputs = {figure: JOB.output(figure, "figure") for figure in _FIGURES}
    outputs |= forms.quantity_outputs(JOB) | {"numbers": JOB.output("numbers")}
    views = {
        "singles": Input(JOB.id("singles"), "checked"),
        "log": Input(JOB.id("log"), "checked"),
        "overlay": Input("overlay", "data"),
        "quantity": Input(JOB.id("quantity"), "value"),
    }
    return [
        forms.follow_model(JOB),
        *JOB.on_start(services, _make, form),
        *JOB.on_change(services, _make, form),
        *JOB.on_progress(services, _draw, outputs, views),
        *JOB.on_download(services, _write),
        *records.on_record(services, JOB, _reopen),
    ]
