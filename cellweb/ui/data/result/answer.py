"""The third step: a fit's answer and figures, its downloads, and taking it to the live run."""

from typing import TYPE_CHECKING, Any

from dash import Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from cellweb.figures import theme
from cellweb.model.errors import cause_of
from cellweb.model.schema import Model
from cellweb.model.values import quoted
from cellweb.ui import forms
from cellweb.ui.dash_callbacks import connect
from cellweb.ui.data.result import findings, overlay
from cellweb.ui.data.result.fitting import JOB
from cellweb.ui.data.state import corrections, selection
from cellweb.ui.data.state.loaded_file import NONE, REQUEST, opening
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, dmc, html, icon
from cellweb.ui.progress import GONE, Values, figure_card
from cellweb.ui.services import Services

if TYPE_CHECKING:
    from cellweb.fitting.report.answers import Answer
    from cellweb.fitting.report.dose_response import DoseResponse

_FILES = {
    "estimates": "Estimates (CSV)",
    "numbers": "All numbers (CSV)",
    "band": "Band (CSV)",
    "record": "Record (JSON)",
}
_PLAYING_SECONDS = 10  # for the fitted model to get through the measurements
_PICKERS = {"view": "What to compare", "condition": "Condition"}

# The answer appears below the fold, so the page goes to it, once for each fit that was asked for.
_REVEAL = """function (hidden, started, apart) {
    const step = document.getElementById("data-step-3");
    const asked = String((started ?? 0) + (apart ?? 0));
    if (hidden || asked === (step.dataset.revealed ?? "0")) return;
    step.dataset.revealed = asked;
    setTimeout(() => step.scrollIntoView({block: "start"}), 100);
}"""


def _picker(part: str) -> Node:
    look = {"size": "xs", "allowDeselect": False, "comboboxProps": {"keepMounted": False}}
    return dmc.Select(id=JOB.id(part), aria_label=_PICKERS[part], data=[], className="picker", **look)


def _figure(part: str, title: str, picker: Node) -> Node:
    saves = (
        html.Button(
            kind.upper(),
            className="link",
            data_figure=JOB.id(part),
            data_format=kind,
            aria_label=f"{title} ({kind.upper()})",
        )
        for kind in ("png", "svg")
    )
    return figure_card(JOB.id(part), title, picker, *saves)


def layout() -> Node:
    name = JOB.id
    quiet = {"size": "xs", "variant": "default"}
    result = html.Div(
        html.Div(id=name("findings"), role="status"),
        html.Div(
            html.Div(dmc.Button("Fit them apart", id=name("apart"), size="xs"), id=name("apart-offer"), hidden=True),
            dmc.Button("Download the answer", id=name("report"), size="xs", leftSection=icon("download")),
            html.Div(dmc.Button("Put the drug in the model", id=name("drug"), **quiet), id=name("drug-offer")),
            dmc.Button("Use these rates", id=name("use"), **quiet),
            className="options",
        ),
        html.P(id=name("use-problem"), className="problem", role="alert"),
        className="stack",
        id=name("result"),
        hidden=True,
    )
    figures = (
        _figure("comparison", "The comparison", _picker("view")),
        _figure("figure", "The fit", _picker("condition")),
    )
    details = html.Div(
        html.Div(id=name("table"), tabIndex=0, role="group", aria_label="The conditions"),
        html.Div(html.H3("Method"), html.P(id=name("method")), JOB.downloads(_FILES), className="stack"),
        id=name("details"),
        hidden=True,
    )
    parts = result, html.Div(*figures, details, className="results"), JOB.waiting("")
    return html.Div(*parts, id=name("answer"), className="stack with-series")


def _comparisons(answer: "Answer") -> dict[str, "DoseResponse | str"]:
    """What can be drawn across the conditions, by name: a row of doses, or the rate of a reaction."""
    fit = answer.fit
    found: dict[str, DoseResponse | str] = {
        f"{each.reaction} against {each.drug or 'the dose'}": each for each in answer.dose_responses
    }
    if len(fit.conditions) > 1 and fit.outcomes:
        found |= {f"{name} by condition": name for name in fit.problem.reactions}
    return found


def _picked(options: Any, chosen: Any) -> str:
    return chosen if chosen in list(options) else next(iter(options), "")


def _drug(answer: "Answer", view: Any) -> "DoseResponse | None":
    """The one on show, or else the first whose half-effect dose is known."""
    comparisons = _comparisons(answer)
    shown = comparisons.get(_picked(comparisons, view))
    pinned = [each for each in answer.dose_responses if each.pinned]
    return next((each for each in pinned if each is shown), next(iter(pinned), None))


def _offering(part: str, labels: dict[str, str], picked: str) -> Values:
    offered = forms.options({name: label[:60] for name, label in labels.items()})
    shown = labels.get(picked, "")[:60]
    return {f"{part}s": offered, f"{part}_shown": shown, f"{part}_display": None if len(offered) > 1 else "none"}


def _draw(uploads: Uploads, status: Any, view: Values) -> Values:
    from cellweb.fitting.report.answers import Answer

    fit = status.experiment
    answer = Answer(fit)
    try:
        loaded = selection.identity(selection.curves_of(corrections.current(view), uploads, view))
    except ValueError:
        loaded = None
    drawn: Values = {"comparison": None, "hidden": True, "no_details": True}
    if loaded != selection.identity(fit.problem.curves):
        return drawn | {"figure": theme.empty("The measurements have changed<br>since the last fit. Fit again.")}
    condition = _picked(fit.conditions, view["condition"])
    several = len(fit.conditions) > 1
    alone = several and (len(fit.problem.targets) > 1 or view["condition"] == condition)
    together = {NONE: "all conditions"} if several and len(fit.problem.targets) == 1 else {}
    drawn |= _offering("condition", together | {name: name for name in fit.conditions}, condition if alone else NONE)
    drawn["figure"] = answer.curves_figure(condition if alone else None)
    drawn["figure_title"] = f"The fit of {quoted(condition)}" if alone else "The fit"
    # Early rounds would give verdicts that later ones take back, so only the band is shown meanwhile.
    if status.state == "running" or not fit.outcomes:
        return drawn
    comparisons = _comparisons(answer)
    name = _picked(comparisons, view["view"])
    if shown := comparisons.get(name):
        drawn["comparison"] = answer.conditions_figure(shown) if isinstance(shown, str) else answer.dose_figure(shown)
        drawn["comparison_title"] = "The conditions side by side" if isinstance(shown, str) else "Dose–response"
    return (
        drawn
        | _offering("view", {each: each for each in comparisons}, name)
        | {
            "hidden": False,
            "no_details": False,
            "findings": findings.lead(answer),
            "table": findings.table(answer),
            "method": findings.method(answer),
            "no_apart": not fit.apart,
            "no_drug": not _drug(answer, view["view"]),
        }
    )


def _write(fit: Any, key: str, _: Values) -> tuple[str, Any]:
    from cellweb.fitting.report.answers import Answer

    writers = {"record": fit.record, "band": fit.band, "numbers": Answer(fit).table}
    return f"fit {key}", writers.get(key, fit.table)()


def _playing(fit: Any, model: Model) -> Model:
    pace = min(1e12, max(1e-12, float(f"{fit.problem.data.grid.samples[-1] / _PLAYING_SECONDS:.2g}")))
    looks = {"pace": pace, "profile": model.display.profile or fit.problem.curves.are_profiles}
    return model.model_copy(update={"display": model.display.model_copy(update=looks)})


def _use_rates(fit: Any, chosen: Any) -> tuple[Model, str, Values]:
    """The model, what to say of it, and the overlay."""
    problem = fit.problem
    condition = _picked(fit.conditions, chosen)
    model = fit.fitted_model(condition)
    say = "This is one run at the fitted rates"
    if len(fit.conditions) > 1:
        say += f" of {quoted(condition)}"
    if problem.curves.are_profiles:
        return model, f"{say}, from the first profile.", {}
    shift = float(f"{problem.setup.shift / problem.curves.time_scale(model):.12g}")
    circles = overlay.of_fit(fit, condition, shift)
    say += ", with the measurements as circles." if circles else "."
    if shift:
        say += f" Its time 0 is their {shift:g}."
    return model, say, circles


def register(app: Dash, services: Services, uploads: Uploads) -> None:
    name = JOB.id
    outputs = {part: Output(name(part), "figure") for part in ("comparison", "figure")}
    outputs |= {f"{part}_title": Output(name(f"{part}-title"), "children") for part in ("comparison", "figure")}
    outputs |= {part: Output(name(part), "children") for part in ("findings", "table", "method")}
    hidden = {"hidden": "result", "no_details": "details", "no_apart": "apart-offer", "no_drug": "drug-offer"}
    outputs |= {key: Output(name(part), "hidden") for key, part in hidden.items()}
    for part in _PICKERS:
        properties = {f"{part}s": "data", f"{part}_shown": "placeholder", f"{part}_display": "display"}
        outputs |= {key: Output(name(part), each) for key, each in properties.items()}
    views = selection.CHANGES | {part: Input(name(part), "value") for part in _PICKERS}
    connect(app, JOB.on_progress(services, lambda status, view: _draw(uploads, status, view), outputs, views))
    connect(app, JOB.on_download(services, _write))
    presses = (State(name(part), "n_clicks") for part in ("start", "apart"))
    app.clientside_callback(_REVEAL, Input(name("result"), "hidden"), *presses)

    @app.callback(
        REQUEST,
        Output("data-overlay", "data", allow_duplicate=True),
        Output(name("use-problem"), "children"),
        *(Input(name(part), "n_clicks") for part in ("use", "drug")),
        *(State(name(part), "value") for part in _PICKERS),
        State(JOB.id("ticket"), "data"),
        prevent_initial_call=True,
    )
    def use(rates: Any, drug: Any, view: Any, condition: Any, ticket: Any) -> tuple[Any, Any, str]:
        from cellweb.fitting.fit import Fit
        from cellweb.fitting.report.answers import Answer

        if not (rates or drug):
            raise PreventUpdate
        status = services.jobs.status(ticket)
        if not status or not isinstance(status.experiment, Fit):
            return no_update, no_update, GONE
        fit = status.experiment
        try:
            answer = Answer(fit)
            response = _drug(answer, view) if ctx.triggered_id == name("drug") else None
            if response:
                model, say = answer.with_drug(response)
                circles = Values()
            else:
                model, say, circles = _use_rates(fit, condition)
        except ValueError as error:
            return no_update, no_update, cause_of(error)
        return opening(_playing(fit, model), say, playing=True), circles, ""
