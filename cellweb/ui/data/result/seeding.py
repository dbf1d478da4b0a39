"""Starting the live model from measured cell positions."""

from typing import TYPE_CHECKING, Any

from dash import Dash, Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from cellweb.model.errors import cause_of
from cellweb.model.wording import words
from cellweb.ui import forms
from cellweb.ui.data.load.preview import LENGTHS
from cellweb.ui.data.state import corrections
from cellweb.ui.data.state.loaded_file import NONE, REQUEST, LoadedFile, opening
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, dmc, hint, html
from cellweb.ui.progress import Values

if TYPE_CHECKING:
    from cellweb.measurements import Reading

_MANY_CELLS = 10_000  # fewer are seeded in about a tenth of a second
_OWN_TYPES = {NONE: "the file's types"}
_SIZES = {"resize": "resized to the cells", "keep": "kept, with its walls"}


def settings() -> Node:
    return html.Div(
        html.Div(
            forms.number("data-diameter", "Cell diameter"),
            forms.select("data-resize", "The lattice is", forms.options(_SIZES), value="resize"),
            forms.select("data-as-type", "Seed them as", forms.options(_OWN_TYPES), value=NONE),
            className="fields",
        ),
        hint(id="data-seed-about"),
        className="stack with-positions",
    )


def layout() -> Node:
    return html.Div(
        html.Div(
            dmc.Button("Seed the lattice", id="data-seed", size="xs"),
            hint(
                "These cells replace the model's starting cells. One site is one cell diameter wide. Cells that fall "
                "on the same site, or just outside the lattice, go to the nearest free site."
            ),
            className="options",
        ),
        html.P(id="data-seeded", role="status"),
        html.P(id="data-seed-problem", className="problem", role="alert"),
        className="stack with-positions",
    )


def _positions(source: LoadedFile, uploads: Uploads) -> "Reading":
    reading = source.read(uploads)
    if reading.choices.kind != "positions":
        raise ValueError("This file holds growth curves. Seeding needs cell positions.")
    return reading


def register(app: Dash, uploads: Uploads) -> None:
    @app.callback(
        Output("data-diameter", "label"),
        Output("data-diameter", "placeholder"),
        Output("data-seed-about", "children"),
        Output("data-as-type", "data"),
        Input("data-source", "data"),
        Input("model", "data"),
    )
    def suggest(stored: Any, document: Any) -> tuple[Any, ...]:
        from cellweb.measurements.positions.seeding import suggested_diameter

        try:
            reading = _positions(LoadedFile.of(stored), uploads)
            model = forms.current_model(document)
        except ValueError:
            raise PreventUpdate from None
        diameter, why = suggested_diameter(model, reading)
        unit = LENGTHS.get(reading.unit or "", "the file's unit")
        types = forms.options(_OWN_TYPES | {name: name for name in model.type_names})
        about = f"Model: {forms.model_title(model)}. The grey diameter is {why}."
        return f"Cell diameter ({unit})", words.numeral(diameter), about, types

    fields = {name: State(f"data-{name}", "value") for name in ("diameter", "resize", "as-type")}
    messages = [Output("data-seeded", "children"), Output("data-seed-problem", "children")]

    @app.callback(
        output=[REQUEST, *messages],
        inputs={
            "clicks": Input("data-seed", "n_clicks"),
            "page": corrections.STATES | fields,
            "document": State("model", "data"),
        },
        prevent_initial_call=True,
    )
    def seed(clicks: Any, page: Values, document: Any) -> list[Any]:
        from cellweb.experiments import arguments
        from cellweb.measurements.positions.seeding import seed_from, suggested_diameter

        if not clicks:
            raise PreventUpdate
        try:
            reading = _positions(corrections.current(page), uploads)
            model = forms.current_model(document)
            typed = forms.typed(page["diameter"], None) or suggested_diameter(model, reading)[0]
            as_type = page["as-type"] if page["as-type"] in model.type_names else None
            diameter = arguments.number("The cell diameter", typed)
            with uploads.slow_work.turn(len(reading.table) > _MANY_CELLS):
                seeded, notes = seed_from(model, reading, diameter, page["resize"] != "keep", as_type)
        except ValueError as error:
            return [no_update, "", cause_of(error)]
        return [opening(seeded, " ".join(notes)), " ".join(notes), ""]

    # What was said of one reading is not true of the next.
    app.clientside_callback(
        "function () { for (const id of ['data-seeded', 'data-seed-problem']) "
        "dash_clientside.set_props(id, {children: ''}); }",
        Input("data-source", "data"),
    )
