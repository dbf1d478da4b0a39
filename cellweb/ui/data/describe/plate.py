"""Which well had what. `plate.js` draws the plate, and keeps what is painted on it in `data-plate`."""

from typing import TYPE_CHECKING, Any

from dash import Dash, Input, Output, State, no_update

from cellweb.model.errors import cause_of
from cellweb.ui.data.state import corrections
from cellweb.ui.data.state.loaded_file import LONGEST_LABEL, MOST_MAP_COLUMNS, LoadedFile
from cellweb.ui.data.state.uploads import Uploads, uploaded
from cellweb.ui.nodes import Node, dcc, hint, html, icon
from cellweb.ui.progress import Values

if TYPE_CHECKING:
    from cellweb.measurements import Reading

PROBLEM = Output("data-plate-problem", "children", allow_duplicate=True)
STORE = Output("data-plate", "data", allow_duplicate=True)


def layout() -> Node:
    paste = html.Textarea(id="data-plate-paste", rows=1, placeholder="Paste a map here", aria_label="Paste a plate map")
    return html.Details(
        html.Summary("Plate map: what is in each well"),
        hint("Type a label, such as control or 10 nM, and drag over its wells; no label erases. Or paste a grid."),
        html.Div(
            html.Div(id="data-plate-brush", data_longest=LONGEST_LABEL),
            paste,
            html.Button(icon("folder"), "Choose a map", id="data-plate-choose", className="plain"),
            html.Button("Clear the map", id="data-plate-clear", className="plain"),
            className="plate-tools",
        ),
        html.P(id="data-plate-problem", className="problem", role="alert"),
        html.Div(id="data-plate-picture"),
        dcc.Store(id="data-plate", storage_type="session"),
        dcc.Store(id="data-plate-upload"),
        id="data-plate-fold",
        hidden=True,
    )


def picture(reading: "Reading", mapped: "Reading", colours: dict[str, str]) -> Values | None:
    """For plate.js: the smallest plate with the measured wells, the file's own labels, and the figure's `colours`."""
    from cellweb.measurements.notation.wells import ROWS, well_name
    from cellweb.measurements.plates.vessels import VESSELS

    if "well" not in reading.labels:
        return None
    wells = reading.labels["well"].unique().tolist()
    if not all(map(well_name, wells)):
        return None
    rows = max(ROWS.index(well[0]) + 1 for well in wells)
    columns = max(int(well[1:]) for well in wells)
    shapes = sorted((vessel.rows, vessel.columns) for vessel in VESSELS.values())
    rows, columns = next(shape for shape in shapes if shape[0] >= rows and shape[1] >= columns)
    by_well = reading.labels.groupby("well", sort=False)
    own = {
        column[:LONGEST_LABEL]: by_well[column].first().str[:LONGEST_LABEL].to_dict()
        for column in reading.conditions[:MOST_MAP_COLUMNS]
        if column != "well" and by_well[column].nunique().max() == 1 < reading.labels[column].nunique()
    }
    tinted = {well: colours[series] for series, well in mapped.labels["well"].items() if series in colours}
    return {"rows": rows, "columns": columns, "wells": wells, "own": own, "colours": tinted}


def map_for(source: LoadedFile, uploads: Uploads, data: bytes, name: str) -> Values:
    """What `data-plate` holds for a map's file. One that labels none of the measured wells is refused."""
    from cellweb.measurements.plates.labelling import with_plate_map
    from cellweb.measurements.plates.plate_map import read_plate_map

    with uploads.turn_for(data):
        found = read_plate_map(data, name)
    with_plate_map(source.read_unmapped(uploads), found)
    if len(found.columns) > MOST_MAP_COLUMNS:
        raise ValueError(f"The plate map has {len(found.columns)} kinds of label. Keep up to {MOST_MAP_COLUMNS}.")
    labels = {
        str(column)[:LONGEST_LABEL]: {well: text[:LONGEST_LABEL] for well, text in found[column].items() if text}
        for column in found
    }
    return {"key": source.key, "labels": labels}


def register(app: Dash, uploads: Uploads) -> None:
    @app.callback(
        output=[STORE, PROBLEM, Output("data-plate-upload", "data")],
        inputs={"upload": Input("data-plate-upload", "data"), "page": corrections.STATES},
        prevent_initial_call=True,
    )
    def take(upload: Any, page: Values) -> list[Any]:
        try:
            return [map_for(corrections.current(page), uploads, *uploaded(upload)), "", None]
        except ValueError as error:
            return [no_update, cause_of(error), None]

    app.clientside_callback(
        "function (shown, map) { window.cellwebData.showReading(shown, map); }",
        Input("data-shown", "data"),
        State("data-plate", "data"),
    )
