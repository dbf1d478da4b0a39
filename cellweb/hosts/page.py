"""The page as a Dash app, as far as it is the same for every host."""

import mimetypes
from importlib.metadata import version

from dash import ALL, Dash, Input
from dash.fingerprint import build_fingerprint
from dash_mantine_components import MantineProvider

from cellweb.ui.bundled import bundled
from cellweb.ui.layout import THEME, layout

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
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".mjs": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


def page_app(prefix: str = "/") -> Dash:
    """Its host adds the callbacks of the tabs beside Simulate, and answers what the page asks under `live/`."""
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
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
    _connect_controls(app)
    return app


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
