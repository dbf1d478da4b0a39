"""The curves that the page has settled on: which part of the file is used, and what a full dish of it would read."""

import hashlib
import json
from typing import TYPE_CHECKING, Any

from dash import Dash, Input, Output, State

from cellweb.ui import forms
from cellweb.ui.data.state import corrections
from cellweb.ui.data.state.loaded_file import NONE, LoadedFile
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, html
from cellweb.ui.progress import Values

if TYPE_CHECKING:
    from cellweb.fitting.data.curves import Curves
    from cellweb.measurements import Reading

USUAL_DIAMETER = 20  # µm, of a cell that has spread
_BLANKS = {"since": "", "until": "", "full": "", "scale": "", "cell-size": "", "vessel": None}
STATES = corrections.STATES | {name: State(f"data-{name}", "value") for name in _BLANKS}
CHANGES = {"source": Input("data-source", "data"), "plate": Input("data-plate", "data")}
CHANGES |= {name: Input(f"data-{name}", "value") for name in _BLANKS}

# The fields are about one file, and would silently cut or rescale the next. The choice of model stays, unless a sample
# or a record made it.
_FORGET = """function (source, last) {
    if (!source?.key || source.key === last?.key) throw dash_clientside.PreventUpdate;
    const model = source.own_model ? "own" : last?.own_model || source.about ? "plain" : dash_clientside.no_update;
    dash_clientside.set_props("fit-problem", {children: ""});
    return [{key: source.key, own_model: source.own_model}, model, [], ...BLANKS];
}""".replace("BLANKS", json.dumps(list(_BLANKS.values())))


def _number(name: str, label: str, placeholder: Any = "") -> Node:
    look: Values = {
        "placeholder": str(placeholder),
        "inputProps": {"inputMode": "decimal"},
        "className": f"needs-{name}",
    }
    return forms.field(f"data-{name}", label, **look)


def size_fields() -> list[Node]:
    """`description` shows those that the measurements need."""
    from cellweb.measurements.plates.vessels import VESSELS

    vessels = forms.options({name: name for name in VESSELS} | {NONE: "something else"})
    return [
        forms.select("data-vessel", "Counted in", vessels, placeholder="choose…", className="needs-vessel"),
        _number("cell-size", "Cell diameter (µm)", USUAL_DIAMETER),
        _number("full", "Cells in a full dish"),
        _number("scale", "One cell reads", "fitted"),
    ]


def layout() -> Node:
    fields = corrections.control("only"), _number("since", "From time", "first"), _number("until", "To time", "last")
    return html.Details(
        html.Summary("Leave out series or times"),
        html.Div(*fields, className="fields"),
        id="data-part",
        className="with-series",
    )


def cell_diameter(page: Values) -> float:
    from cellweb.experiments import arguments

    return float(arguments.number("The cell diameter", forms.typed(page["cell-size"], USUAL_DIAMETER), 0.1, 1000))


def vessel_count(reading: "Reading", page: Values) -> int | None:
    """The cells that would fill the chosen well, dish or flask."""
    from cellweb.measurements.plates.vessels import VESSELS

    if reading.quantity != "count" or reading.choices.kind != "curves" or str(page["vessel"]) not in VESSELS:
        return None
    return VESSELS[page["vessel"]].full_count(cell_diameter(page))


def curves_of(source: LoadedFile, uploads: Uploads, page: Values) -> "Curves":
    from cellweb.fitting.data.curves import Curves

    reading = source.read(uploads)
    since, until, full, scale = (forms.typed(page[name], None) for name in ("since", "until", "full", "scale"))
    return Curves.of(reading, source.only, since, until, full or vessel_count(reading, page), scale)


def identity(curves: "Curves") -> str:
    """Equal for the same measurements under the same labels, however they were arrived at."""
    numbers = curves.table[curves.columns[1:]].to_numpy(float).tobytes()
    sizes = [size and float(size) for size in (curves.whole, curves.scale)]
    told = [curves.unit, curves.quantity, sizes, [list(labels.values()) for labels in curves.labels.values()]]
    return hashlib.sha256(json.dumps(told).encode() + numbers).hexdigest()


def register(app: Dash) -> None:
    app.clientside_callback(
        _FORGET,
        Output("data-fields-for", "data"),
        Output("data-model", "value"),
        Output("fit-rates", "value"),
        *(Output(f"data-{name}", "value") for name in _BLANKS),
        Input("data-source", "data"),
        State("data-fields-for", "data"),
    )
