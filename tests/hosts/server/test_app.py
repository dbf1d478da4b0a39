import mimetypes

from cellweb.hosts.server.app import create_app
from tests.serving import ROOT


def test_every_kind_of_file_has_its_type_whatever_the_registry_says(monkeypatch):
    """A kind of file that is new to the page or the manual fails here until it is given a type."""
    files = {path.suffix: f"/{path.relative_to(ROOT).as_posix()}" for path in (ROOT / "assets").rglob("*.*")}
    files |= {path.suffix: f"/help/{path.name}" for path in (ROOT / "docs").glob("*.*") if path.suffix != ".md"}
    expected = {".css": "text/css", ".js": "text/javascript", ".mjs": "text/javascript", ".svg": "image/svg+xml"}
    expected |= {".html": "text/html", ".png": "image/png", ".json": "application/json"}
    mimetypes.guess_type("a.css")  # which reads the registry, the first time
    for suffix in files:
        monkeypatch.setitem(mimetypes.types_map, suffix, "application/x-wrong")
    server = create_app().server
    server.extensions["cellweb"][0].close()
    served = {}
    for suffix, address in files.items():
        with server.test_client().get(address) as response:
            served[suffix] = response.mimetype
    assert served == expected
