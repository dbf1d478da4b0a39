"""Starting a fit: as the page proposes it, with the disagreeing series apart, or from a record."""

from typing import Any

from dash import Dash, Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from cellweb.model.errors import cause_of
from cellweb.ui import forms, records
from cellweb.ui.dash_callbacks import connect
from cellweb.ui.data.describe import proposal
from cellweb.ui.data.result.fit_records import reopen
from cellweb.ui.data.state import corrections, selection
from cellweb.ui.data.state.loaded_file import NONE, LoadedFile
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, dmc, html
from cellweb.ui.progress import GONE, JobControls, Values
from cellweb.ui.services import Services
from cellweb.ui.slow_work import LARGE_TABLE

JOB = JobControls("fit", tab="data")
_STARTS = {"first": "the first count", "density": "a fitted density", "model": "the model's cells"}
_EFFORTS = {"thorough": "thorough", "quick": "quick, rougher"}


def layout(overlaying: Node) -> Node:
    name = JOB.id
    look = {"size": "xs", "comboboxProps": {"keepMounted": False}}
    fields = html.Div(
        dmc.MultiSelect(id=name("rates"), label="Rates to fit", data=[], value=[], **look),
        forms.select(name("from"), "Start from", forms.options(_STARTS), value="first"),
        forms.select(name("effort"), "Effort", forms.options(_EFFORTS), value="thorough"),
        forms.number(name("seed"), "Seed", 1),
        className="fields",
    )
    options = html.Details(html.Summary("More options"), fields, id=name("options"))
    return html.Div(JOB.controls("Fit the rates"), options, overlaying, id=name("settings"), className="with-series")


def _make(services: Services, uploads: Uploads, source: LoadedFile, page: Values) -> Any:
    from cellweb.experiments import arguments
    from cellweb.experiments.ensembles import Ensemble
    from cellweb.experiments.variables import Variable
    from cellweb.fitting.fit import CANDIDATES, QUICK, Fit

    found = proposal.proposal(source, uploads, page)
    services.jobs.check(Ensemble(found.model, 1, 1, 2))  # preparing a fit already lays out a lattice
    chosen = page["rates"] if isinstance(page["rates"], list) else []
    rates = [name for name in chosen if name in (NONE, *found.fittable)] or found.rates
    varied = [Variable("rate", name) for name in rates if name != NONE]
    if page["from"] == "density":
        varied.append(Variable("density"))
    if not varied:
        raise ValueError("Choose a rate to fit, under More options.")
    seed = arguments.whole("The seed", page["seed"], 0)
    candidates = QUICK if page["effort"] == "quick" else CANDIDATES
    with services.slow_work.turn(found.curves.table.size > LARGE_TABLE):
        fit = Fit(found.model, found.curves, varied, seed, None, page["from"] != "model", candidates)
        fit.digest()  # it reads all the measurements, and the fit keeps that part
    return fit


def _apart(fit: Any) -> list[str]:
    """The images of one well are of one culture, so wells come before single series."""
    curves = fit.problem.curves
    wells = curves.labels.get("well", {})
    by_well = fit.apart == ("series",) and "well" not in curves.by and 1 < len(set(wells.values())) < len(wells)
    return [*curves.by, "well"] if by_well else list(fit.apart)


def register(app: Dash, services: Services, uploads: Uploads) -> None:
    from_form = {part: State(JOB.id(part), "value") for part in ("rates", "from", "effort", "seed")} | proposal.STATES
    connect(
        app, JOB.on_start(services, lambda page: _make(services, uploads, corrections.current(page), page), from_form)
    )
    connect(
        app,
        records.on_record(
            services, JOB, lambda record, page: reopen(JOB, services, uploads, record, page), selection.STATES
        ),
    )

    @app.callback(
        output=[
            Output(JOB.id("ticket"), "data", allow_duplicate=True),
            Output("data-source", "data", allow_duplicate=True),
            Output(JOB.id("problem"), "children", allow_duplicate=True),
        ],
        inputs={
            "clicks": Input(JOB.id("apart"), "n_clicks"),
            "ticket": State(JOB.id("ticket"), "data"),
            "page": from_form,
        },
        prevent_initial_call=True,
    )
    def fit_apart(clicks: Any, ticket: Any, page: Values) -> list[Any]:
        from cellweb.fitting.fit import Fit

        if not clicks:
            raise PreventUpdate
        status = services.jobs.status(ticket)
        if not status or not isinstance(status.experiment, Fit):
            return [no_update, no_update, GONE]
        try:
            source = corrections.corrected(corrections.current(page), "by", _apart(status.experiment))
            return [services.jobs.submit(_make(services, uploads, source, page)), source.model_dump(), ""]
        except ValueError as error:
            return [no_update, no_update, cause_of(error)]
