"""Builds the dashboard."""

import mimetypes
from importlib.metadata import version
from typing import Any

from dash import ALL, Dash, Input, Output
from dash.fingerprint import build_fingerprint
from dash_mantine_components import MantineProvider
from flask.json.provider import DefaultJSONProvider
from pydantic_core import to_json

from cellweb.hosts.server import help, routes, security
from cellweb.hosts.server.compression import compress_scripts
from cellweb.hosts.server.registry import Registry
from cellweb.settings import path_prefix
from cellweb.ui import data, experiments, methods
from cellweb.ui.bundled import bundled
from cellweb.ui.dash_callbacks import connect
from cellweb.ui.layout import THEME, layout
from cellweb.ui.services import Services

# The page fetches plotly.js once the dish moves. Dash's own address for it is one that browsers must check every time.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}
<meta name="plotly" content="_dash-component-suites/plotly/PLOTLY"></head>
<body data-tab="simulate">{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""

# Python takes these from Windows's registry, which any program may have changed, and a browser refuses a wrong one.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


class _Json(DefaultJSONProvider):
    """Several times as fast as Flask's own, and it keeps a model's keys in their order."""

    def dumps(self, obj: Any, **kwargs: Any) -> str:
        return to_json(obj).decode()


def create_app(room: str = "", scheduler: str | None = None) -> Dash:
    """`room` is the address at which other computers reach this one; `scheduler` a Dask scheduler's."""
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    prefix = path_prefix()
    app = Dash(
        __name__,
        title="cellweb",
        update_title=None,
        index_string=_INDEX.replace("PLOTLY", build_fingerprint("package_data/plotly.min.js", version("plotly"), 0)),
        assets_folder=str(bundled("assets")),
        assets_path_ignore=["scripts", "manual", "site"],  # main.mjs imports the first; the others are not the page's
        routes_pathname_prefix="/",
        requests_pathname_prefix=prefix,
        suppress_callback_exceptions=True,
        enable_mcp=False,
        add_log_handler=False,
    )
    app.layout = MantineProvider(layout(), theme=THEME, defaultColorScheme="auto")
    app.server.json = _Json(app.server)
    registry, services = Registry(), Services(lambda: _job_queue(scheduler))
    app.server.extensions["cellweb"] = registry, services
    app.server.register_blueprint(routes.blueprint(registry, services, room))
    app.server.register_blueprint(help.blueprint())
    app.server.add_url_rule("/healthz", "healthz", lambda: _health(registry))
    _connect_controls(app)
    for name, tab in (("experiments", experiments), ("methods", methods), ("data", data)):
        # A tab is built when it is first visited, so that the page starts with the run alone.
        fill = app.callback(
            Output(f"tab-{name}", "children"), Input(f"visited-{name}", "data"), prevent_initial_call=True
        )
        fill(lambda _, tab=tab: tab.layout())
    connect(app, experiments.callbacks(services) + methods.callbacks(services))
    data.register(app, services)
    compress_scripts(app.server)
    security.protect(app.server, app.csp_hashes())
    if prefix != "/":
        app.server.wsgi_app = security.under_prefix(app.server.wsgi_app, prefix)
    return app


def _job_queue(scheduler: str | None) -> Any:
    from cellweb.hosts.server.threaded_queue import ThreadedQueue  # it loads the compiler

    return ThreadedQueue(scheduler=scheduler)


def _health(registry: Registry) -> tuple[dict[str, Any], int]:
    status = "failed" if registry.failure else "ok" if registry.ready.is_set() else "preparing"
    return {"status": status, "runs": len(registry)}, 503 if registry.failure else 200


def _connect_controls(app: Dash) -> None:
    """These run in the browser, and hand on to the page's scripts, which keep commands in order."""
    for handler, source in {
        "fieldsChanged": Input({"field": ALL}, "value"),
        "dialogChanged": Input({"dialog": ALL}, "opened"),
        "requested": Input("request", "data"),
        "overlayChanged": Input("overlay", "data"),
    }.items():
        script = f"function (value) {{ window.cellweb?.{handler}(value, dash_clientside.callback_context); }}"
        app.clientside_callback(script, source, prevent_initial_call=True)
