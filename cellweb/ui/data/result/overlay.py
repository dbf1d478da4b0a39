"""Drawing the curves on the population figures.

`data-overlay` keeps the data's own unit of time. `assets/data.mjs` converts it into the `overlay` store, since the
model's unit can change while this tab is out of sight.
"""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from dash import Dash, Input, Output, State, ctx, no_update

from cellweb.figures.measurements import MOST_MARKERS, MOST_SERIES, few_series
from cellweb.model.errors import cause_of
from cellweb.model.schema import Model
from cellweb.ui import forms
from cellweb.ui.data.state import corrections, selection
from cellweb.ui.data.state.loaded_file import REQUEST
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, dcc, dmc, hint, html
from cellweb.ui.progress import Values

if TYPE_CHECKING:
    from cellweb.fitting.data.curves import Curves


def layout() -> Node:
    look = {"size": "xs", "variant": "default"}
    return html.Div(
        html.Div(
            dmc.Button("Overlay on the live run", id="data-overlay-on", **look),
            dmc.Button("Take it off", id="data-overlay-off", disabled=True, **look),
            className="options",
        ),
        hint(id="data-overlay-state", role="status"),
        html.P(id="data-overlay-problem", className="problem", role="alert"),
        dcc.Store(id="data-overlay", storage_type="session"),
        className="overlaying with-curves",
    )


def _drawn(curves: "Curves", table: Any, model: Model, one_cell: float | None, shift: float = 0) -> Values:
    """For `data-overlay`: the `table`, which is part of the curves. `shift` is their time at which the model starts."""
    from cellweb.fitting.data.scales import power_of

    unit = curves.whole or one_cell
    if not unit and curves.quantity != "count":
        raise ValueError("The live run counts cells. Give what a full dish or one cell reads, or fit that first.")
    power = power_of(curves.quantity, model)
    values = table["value"] ** power * ((100 if curves.whole else 1) / (unit or 1) ** power)
    series = few_series(table.assign(time=table["time"] - shift, value=values))

    is_averaged = table["series"].nunique() > MOST_SERIES
    told = ["The curves are drawn on the live population figure and on ensembles."]
    if is_averaged:
        told.append("There are many series, so their mean is drawn.")
    if curves.whole:
        told.append("A full dish is drawn as a full lattice.")
    if shift:
        told.append(f"The model's time 0 is the data's {shift:g}.")
    if len(table) > MOST_MARKERS and not is_averaged:
        told.append("Long curves are thinned.")
    about = {"of": selection.identity(curves), "told": " ".join(told)}
    return {"series": series, "percent": bool(curves.whole), "unit": curves.unit} | about


def of_fit(fit: Any, condition: str, shift: float) -> Values:
    """The cells that were measured under one condition, at the scale that was fitted if none was given."""
    problem = fit.problem
    curves = problem.curves
    own = [name for name, m in problem.matches.items() if m.condition == condition and m.target.kind != "chemical"]
    scale = next((each.estimate for each in fit.estimates() if not each.variable), curves.scale)
    table = curves.table[curves.table["series"].isin(own)]
    return _drawn(curves, table, problem.model, scale, shift) if own else {}


def register(app: Dash, uploads: Uploads) -> None:
    buttons = {name: Input(f"data-overlay-{name}", "n_clicks") for name in ("on", "off")}

    @app.callback(
        output=[Output("data-overlay", "data"), Output("data-overlay-problem", "children"), REQUEST],
        inputs={
            "page": selection.STATES | selection.CHANGES | buttons | {"model": State("model", "data")},
            "overlay": State("data-overlay", "data"),
        },
        prevent_initial_call=True,
    )
    def follow(page: Values, overlay: Any) -> list[Any]:
        """An overlay follows corrections, and goes when its curves do."""
        asked = ctx.triggered_id == "data-overlay-on" and page["on"]
        is_on = isinstance(overlay, dict) and overlay
        if (ctx.triggered_id == "data-overlay-off" and page["off"]) or not (asked or is_on):
            return [{}, "", no_update]
        kind = None
        with suppress(ValueError):
            source = corrections.current(page)
            kind = source.read(uploads).choices.kind
        if kind != "curves":
            return [{}, "", no_update]
        try:
            curves = selection.curves_of(source, uploads, page)
        except ValueError as error:  # a number may be half typed, so the overlay stays
            return [no_update, cause_of(error), no_update]
        going = {"tab": "simulate", "serial": f"overlay {page['on']}"} if asked else no_update
        if is_on and overlay.get("of") == selection.identity(curves):
            return [no_update, "", going]
        try:
            return [_drawn(curves, curves.table, forms.current_model(page["model"]), curves.scale), "", going]
        except ValueError as error:
            return [{}, cause_of(error), no_update]

    app.clientside_callback(
        "function (kept) { window.cellwebData.showOverlay(kept); return [!kept?.series, kept?.told ?? '']; }",
        Output("data-overlay-off", "disabled"),
        Output("data-overlay-state", "children"),
        Input("data-overlay", "data"),
    )
