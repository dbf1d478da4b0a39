"""Getting measurements in. `assets/data.mjs` puts whatever is dropped, chosen or pasted into `data-upload`."""

from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from cellweb.model.errors import cause_of
from cellweb.settings import limits
from cellweb.ui import forms, records
from cellweb.ui.dash_callbacks import connect
from cellweb.ui.data import samples
from cellweb.ui.data.describe import plate
from cellweb.ui.data.state import corrections
from cellweb.ui.data.state.loaded_file import LoadedFile
from cellweb.ui.data.state.uploads import Uploads, uploaded
from cellweb.ui.nodes import Node, dcc, dmc, hint, html, icon
from cellweb.ui.progress import JobControls, Values
from cellweb.ui.services import Services

SAMPLE = JobControls("sample", tab="data", unit="dishes")
_LARGEST_MAP = 100_000  # bytes; a larger file is not read twice to see whether it is one


def layout() -> Node:
    most = limits().max_upload_mb
    look = {"size": "xs", "variant": "default"}
    zone = html.Button(
        html.Strong(icon("folder"), "Drop or choose a file"),
        html.Span(f"CSV, Excel, ods, Prism or XML, up to {most} MB", className="hint"),
        id="data-choose",
        data_most=most,
    )
    paste = html.Textarea(
        id="data-paste", rows=1, placeholder="…or paste cells from a spreadsheet", aria_label="Paste from a spreadsheet"
    )
    return html.Div(
        zone,
        paste,
        corrections.parts(),
        hint("Reading…", id="data-loading", role="status", hidden=True),
        html.P(id="data-refusal", className="problem", role="alert"),
        html.Div(
            dmc.Button("Try a simulated plate", id="data-try-plate", className="without-data", **look),
            html.Div(SAMPLE.controls("Try simulated counts", quiet=True), className="without-data"),
            records.opener("data"),
            dmc.Button("Remove data", id="data-remove", className="with-data", **look),
            className="buttons",
        ),
        dcc.Store(id="data-upload"),
        dcc.Store(id="data-source", storage_type="session"),
        className="stack loading",
    )


def keep(uploads: Uploads, data: bytes, described: LoadedFile, replacing: Any) -> LoadedFile:
    """A file that no correction could mend is refused, so that it does not replace one that could be read.

    `replacing` is what `data-source` holds. That file is deleted, since nobody could remove it afterwards.
    """
    from cellweb.measurements import DataError

    source = described.model_copy(update={"key": uploads.add(data)})
    try:
        source.read(uploads)
    except ValueError as error:
        if not (isinstance(error, DataError) and (error.choice or len(error.outline.preview) > 1)):
            uploads.remove(source.key)
            raise
    with suppress(ValueError):
        uploads.remove(LoadedFile.of(replacing).key)
    return source


def _is_no_table(data: bytes, uploads: Uploads) -> bool:
    from cellweb.measurements import DataError, read

    try:
        with uploads.turn_for(data):
            read(data)
    except DataError:
        return True
    return False


def _load(uploads: Uploads, data: bytes, name: str, stored: Any) -> tuple[Any, Any]:
    """For `data-source` and `data-plate`. A map of the loaded plate is taken as that, wherever it was dropped."""
    with suppress(ValueError):
        source = LoadedFile.of(stored)
        if len(data) < _LARGEST_MAP and "well" in source.read(uploads).labels:
            labels = plate.map_for(source, uploads, data, name)
            if _is_no_table(data, uploads):
                return no_update, labels
    return keep(uploads, data, LoadedFile(key="", name=name), stored).model_dump(), None


def _simulated_plate(uploads: Uploads, stored: Any) -> tuple[Any, Any]:
    from cellweb.fitting.simulated_plate import simulated_plate

    made = simulated_plate()
    source = keep(uploads, made.export, LoadedFile(key="", name="A simulated plate", about=made.about), stored)
    return source.model_dump(), plate.map_for(source, uploads, made.plate_map, "")


def register(app: Dash, services: Services, uploads: Uploads) -> None:
    @app.callback(
        Output("data-source", "data", allow_duplicate=True),
        plate.STORE,
        Output("data-refusal", "children"),
        Output("data-upload", "data"),  # emptied, or the next button would send the file again
        Input("data-upload", "data"),
        Input("data-remove", "n_clicks"),
        Input("data-try-plate", "n_clicks"),
        State("data-source", "data"),
        State(SAMPLE.id("ticket"), "data"),
        running=[(Output("data-loading", "hidden"), False, True)],
        prevent_initial_call=True,
    )
    def load(upload: Any, remove: Any, trying: Any, stored: Any, sampling: Any) -> tuple[Any, Any, str, None]:
        if sampling:  # or its counts would arrive later, and replace this file
            services.jobs.cancel(sampling)
        try:
            if ctx.triggered_id == "data-remove" and remove:
                uploads.remove(LoadedFile.of(stored).key)
                return {}, None, "", None
            if ctx.triggered_id == "data-try-plate" and trying:
                return *_simulated_plate(uploads, stored), "", None
            return *_load(uploads, *uploaded(upload), stored), "", None
        except ValueError as error:
            return no_update, no_update, cause_of(error), None

    _connect_sample(app, services, uploads)


def _connect_sample(app: Dash, services: Services, uploads: Uploads) -> None:
    def make(chosen: Values) -> Any:
        return samples.sample_runs(forms.current_model(chosen["model"]))

    connect(app, SAMPLE.on_start(services, make, {"model": forms.MODEL}))
    connect(app, SAMPLE.on_progress(services, lambda *_: {}, {}))

    @app.callback(
        Output("data-source", "data", allow_duplicate=True),
        Output("data-refusal", "children", allow_duplicate=True),
        Input(SAMPLE.id("seen"), "data"),
        State("data-source", "data"),
        prevent_initial_call=True,
    )
    def take_counts(seen: Any, stored: Any) -> tuple[Any, str]:
        status = services.jobs.status(seen.get("ticket")) if isinstance(seen, dict) and not seen.get("wait") else None
        if not status or status.state == "running":
            raise PreventUpdate
        # Without its ticket, neither a reload nor a return to this tab brings the counts back a second time.
        set_props(SAMPLE.id("ticket"), {"data": None})
        set_props(SAMPLE.id("status"), {"children": ""})
        if status.state != "finished":
            return no_update, status.message
        try:
            data, about = samples.simulated_counts(status.experiment)
            name = f"Simulated from “{forms.model_title(status.experiment.model)}”"
            described = LoadedFile(key="", name=name, about=about, own_model=True)
            return keep(uploads, data, described, stored).model_dump(), ""
        except ValueError as error:
            return no_update, cause_of(error)
