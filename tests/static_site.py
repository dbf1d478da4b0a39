"""The static site on a plain file server on loopback, in a sub-folder, with no compression and no special headers."""

import functools
import http.server
import os
import shutil
import threading
from urllib.parse import urlsplit

import pytest

from cellweb.hosts.browser.site import building

FOLDER = "/course/cellweb/"
_TYPES = {"html": "text/html", "js": "text/javascript", "txt": "text/plain"}


def need_npm():
    if not shutil.which("npm"):
        give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        give_up("The browser's runtime cannot be built without npm.")


@functools.cache
def built():
    need_npm()
    return building.site_files()


class _Handler(http.server.BaseHTTPRequestHandler):
    def __init__(self, site, *rest):
        self.site = site
        super().__init__(*rest)

    def do_GET(self):
        name = urlsplit(self.path).path.removeprefix(FOLDER) or "index.html"
        if name not in self.site.files:
            return self.send_error(404)
        content = self.site.files[name]
        self.send_response(200)
        self.send_header("Content-Type", _TYPES.get(name.rpartition(".")[2], "application/octet-stream"))
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if name.endswith(self.site.breaking):
            content = content[: len(content) // 2]
        self.site.sent.append((name, len(content)))
        self.wfile.write(content)

    def log_message(self, *_):
        pass


class Site:
    """`files` may be changed while it serves. Those whose names end as in `breaking` are cut off half way."""

    def __init__(self, files=None):
        self.files, self.sent, self.breaking = dict(files or built()), [], ()
        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(_Handler, self))
        self.url = f"http://127.0.0.1:{self._server.server_port}{FOLDER}"
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
