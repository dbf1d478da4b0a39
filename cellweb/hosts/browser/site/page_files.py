"""The page, taken from its Dash app as a browser would get it, with the tabs' callbacks sent to the worker."""

import json
import re
from html.parser import HTMLParser
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NoReturn

from dash import Dash

from cellweb.hosts.browser import tabs
from cellweb.hosts.browser.runtime.fetching import Files
from cellweb.hosts.browser.site import modules
from cellweb.hosts.page import page_app
from cellweb.ui import manual
from cellweb.ui.bundled import bundled
from cellweb.ui.callbacks import Callback, Script, State
from cellweb.ui.dash_callbacks import connect
from cellweb.ui.services import Services

# Dash would fetch these for the first figure of an experiment. A Graph shares code with the date pickers.
_OF_A_GRAPH = [f"/_dash-component-suites/dash/dcc/async-{name}.js" for name in ("datepicker", "graph")]
_UNUSED = "/dash_table/"
_OF_A_SERVER = ("end_id", "python_version", "dash_version_url")  # in Dash's settings; the first differs at every build
_LIBRARIES = ("dash", "dash-mantine-components", "plotly")  # whose scripts the page holds


class _Index(HTMLParser):
    """What Dash's index page loads, in its order."""

    def __init__(self) -> None:
        super().__init__()
        self.styles: list[str] = []
        self.scripts: list[dict[str, Any]] = []  # each one's attributes, and its `text`
        self.plotly = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag == "script":
            self.scripts.append(attributes | {"text": ""})
        elif attributes.get("rel") == "stylesheet":
            self.styles.append(attributes["href"])
        elif attributes.get("name") == "plotly":
            self.plotly = attributes["content"]

    def handle_data(self, data: str) -> None:
        if self.cdata_elem == "script":
            self.scripts[-1]["text"] += data


def _in_worker(number: int, callback: Callback) -> Script:
    """Dash gives a script its Inputs before its States, and `Callback.reply` takes them as they were declared."""
    sources = callback.sources
    dash_order = sorted(range(len(sources)), key=lambda place: isinstance(sources[place], State))
    values = ", ".join(f"given[{dash_order.index(place)}]" for place in range(len(sources)))
    outputs = json.dumps([[output.component_id, output.component_property] for output in callback.outputs])
    function = f"function (...given) {{ return window.cellwebSite.callback({number}, [{values}], {outputs}); }}"
    return Script(function, [sources[place] for place in dash_order], callback.outputs, callback.at_start)


def _no_queue() -> NoReturn:
    raise RuntimeError("Nothing runs while the site is built.")


def _site_app() -> Dash:
    app = page_app()
    callbacks = enumerate(tabs.callbacks(Services(_no_queue)))
    connect(app, [_in_worker(number, each) if isinstance(each, Callback) else each for number, each in callbacks])
    return app


def _own_files() -> Files:
    """The project's modules and pictures."""
    assets = bundled("assets")

    def named(path: Path) -> str:
        return f"assets/{path.relative_to(assets).as_posix()}"

    files = {named(path): path.read_bytes() for path in [assets / "icon.svg", *assets.glob("thumbnails/*.png")]}
    for path in [assets / "main.mjs", *assets.glob("scripts/**/*.js")]:
        files[named(path)] = modules.by_bare_names(named(path), path.read_text(encoding="utf-8")).encode()
    return files


def page_files(licences: str) -> Files:
    """All that `assets/site/page.mjs` takes."""
    client, index = _site_app().server.test_client(), _Index()

    def fetched(address: str) -> bytes:
        with client.get(address) as response:
            if response.status_code != 200:
                raise RuntimeError(f"Dash does not serve {address}.")
            return re.sub(rb"\n//# sourceMappingURL=\S+\s*$", b"", response.data)

    index.feed(fetched("/").decode())
    config = json.loads(next(script["text"] for script in index.scripts if script.get("id") == "_dash-config"))
    config = {key: value for key, value in config.items() if key not in _OF_A_SERVER}
    classic = [script for script in index.scripts if script.get("type") not in ("module", "application/json")]
    classic = [script for script in classic if _UNUSED not in script.get("src", "")]
    libraries = [fetched(script["src"]) for script in classic if "src" in script] + list(map(fetched, _OF_A_GRAPH))
    inline = ";\n".join(script["text"] for script in classic if "src" not in script)
    files = {f"classic/{number:02}.js": text for number, text in enumerate([*libraries, inline.encode()])}
    layout = json.loads(fetched("/_dash-layout"))  # Dash escapes its slashes, which would hide addresses from page.mjs
    return (
        files
        | _own_files()
        | {
            "styles.css": b"\n".join(map(fetched, index.styles)),
            "plotly.js": fetched(index.plotly),
            "_dash-config": json.dumps(config, sort_keys=True).encode(),
            "_dash-layout": json.dumps(layout, separators=(",", ":")).encode(),
            "_dash-dependencies": fetched("/_dash-dependencies"),
            "help.html": manual.single_page(licences).encode(),
        }
    )


def page_licences() -> str:
    """cellweb's own, and those of the libraries whose scripts the page holds, with the notices of what they bundle."""
    sections = {"cellweb": bundled("LICENSE").read_text(encoding="utf-8")}
    for library in map(distribution, _LIBRARIES):
        for file in library.files or []:
            is_notice = file.name.endswith(".LICENSE.txt") and "async-" not in file.name
            if is_notice or (file.name.upper().startswith("LICEN") and ".dist-info" in file.parts[0]):
                sections[f"{library.name} {library.version}: {file.name}"] = file.read_text(encoding="utf-8")
    return "\n\n".join(f"{title}\n{'=' * len(title)}\n\n{text.strip()}\n" for title, text in sections.items())
