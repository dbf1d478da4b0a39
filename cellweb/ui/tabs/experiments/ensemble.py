"""Many runs of the present model."""

from typing import Annotated, Any

from dash import Dash, Input, Output
from pydantic import BaseModel, Field, ValidationError

from cellweb.ui.nodes import Node, html, row
from cellweb.ui.tabs import Services, benches
from cellweb.ui.tabs.experiments import findings
from cellweb.ui.tabs.progress import Runner, Values, figure_card

RUNNER = Runner("ensemble", tab="experiments")
_FIGURES = ("population", "products", "finals", "extinction")
_Numbers = Annotated[list[float | None], Field(max_length=200_000)]


class _Series(BaseModel):
    name: str = ""
    time: _Numbers
    value: _Numbers


class _Overlay(BaseModel):
    series: list[_Series] = Field(max_length=2000)
    percent: bool | None = False


def layout() -> Node:
    name = RUNNER.id
    return benches.bench(
        "Many runs",
        "Chance makes every run differ. Repeat the model to see what happens on average, "
        "how far runs stray from that, and how often the culture dies out.",
        [
            benches.subject(RUNNER),
            benches.sizes(RUNNER, 30),
            RUNNER.controls("Run the model"),
            row(benches.switch(name("singles"), "Single runs"), benches.switch(name("log"), "Log axis")),
            RUNNER.downloads(findings.FILES),
        ],
        [
            html.P(id=name("outdated"), className="warning wide"),
            figure_card(name("population"), "Population", "Run the model to see the mean<br>number of cells."),
            figure_card(name("products"), "Products", "The mean amount of each<br>chemical will appear here."),
            figure_card(
                name("finals"), "Final values", "A histogram of where<br>the runs end.", benches.quantity_picker(RUNNER)
            ),
            figure_card(name("extinction"), "Extinction", "The share of runs that have<br>died out, over time."),
            findings.numbers_card(name("numbers")),
        ],
    )


def _make(chosen: Values) -> Any:
    from cellweb.experiments.ensembles import Ensemble

    model = benches.present(chosen["model"])
    return Ensemble(model, **benches.read_sizes(chosen, model))


def _measurements(ensemble: Any, overlay: Any) -> list[Values]:
    from cellweb.engine.simulation import Simulation
    from cellweb.figures.ensembles import measured

    try:
        given = _Overlay.model_validate(overlay)
    except ValidationError:
        return []
    scale = 1.0
    if given.percent:
        if not (capacity := Simulation(ensemble.model, ensemble.seed, "pdm").capacity):
            return []  # an unbounded lattice has no 100%
        scale = capacity / 100
    return [
        measured(series.name, series.time, [value and value * scale for value in series.value], first=not number)
        for number, series in enumerate(given.series)
    ]


def _draw(status: Any, view: Values) -> Values:
    from cellweb.figures import ensembles as figures

    sample, look = status.experiment.sample(), (bool(view["singles"]), bool(view["log"]))
    labels = figures.quantities(sample.model)
    column, picker = benches.read_quantity(view["quantity"], labels, sample.model)
    population = figures.population(sample, *look)
    if population["data"]:
        population["data"] += _measurements(status.experiment, view["overlay"])
    return picker | {
        "population": population,
        "products": figures.products(sample, *look),
        "finals": figures.finals(sample, column),
        "extinction": figures.extinction(sample),
        "numbers": findings.numbers({benches.title_of(sample.model): sample}, column, labels[column]),
        "outdated": benches.outdated(sample.model, view["model"]),
    }


def _write(ensemble: Any, kind: str, _: Values) -> tuple[str, Any]:
    return f"{benches.title_of(ensemble.model)} seed {ensemble.seed} {kind}", findings.file_of(ensemble, kind)


def register(app: Dash, services: Services) -> None:
    name = RUNNER.id
    outputs = {figure: Output(name(figure), "figure") for figure in _FIGURES} | benches.quantity_outputs(RUNNER)
    outputs |= {part: Output(name(part), "children") for part in ("numbers", "outdated")}
    views = {part: Input(name(part), "checked") for part in ("singles", "log")}
    views |= {part: Input(part, "data") for part in ("overlay", "model")} | {
        "quantity": Input(name("quantity"), "value")
    }
    benches.follow_model(app, RUNNER)
    RUNNER.on_start(app, services, _make, benches.size_states(RUNNER) | {"model": benches.MODEL})
    RUNNER.on_progress(app, services, _draw, outputs, views)
    RUNNER.on_download(app, services, _write)
