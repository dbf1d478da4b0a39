"""cellweb's Python in a web worker of real Chromium, with no page around it, for tests and benchmarks."""

import functools
import http.server
import json
import threading
from pathlib import Path

from cellweb.hosts.browser.runtime.building import runtime_files

SCRIPTS = Path(__file__).parents[1] / "assets" / "site"

# It answers a message {script} with what that JavaScript expression gives.
_WORKER = """
import { boot, FILES } from "./boot.mjs";
const download = (name) => fetch(name).then((response) => response.arrayBuffer());
globalThis.start = async (environment) => {
  const files = Object.fromEntries(FILES.map((name) => [name, download(name)]));
  globalThis.pyodide = await boot(files, environment);
};
onmessage = async ({ data }) => {
  try {
    postMessage({ value: await (0, eval)(data.script) });
  } catch (error) {
    postMessage({ error: String(error) });
  }
};
"""
_PAGE = """<!doctype html><link rel="icon" href="data:,"><script>
const worker = new Worker("worker.mjs", { type: "module" });
const ask = (script) => new Promise((resolve, reject) => {
  worker.onmessage = ({ data }) => ("error" in data ? reject(new Error(data.error)) : resolve(data.value));
  worker.onerror = (event) => reject(new Error(event.message));
  worker.postMessage({ script });
});
</script>"""
_TYPES = {".html": "text/html", ".mjs": "text/javascript"}


class _Handler(http.server.BaseHTTPRequestHandler):
    def __init__(self, files, requests, *rest):
        self.files, self.requests = files, requests
        super().__init__(*rest)

    def do_GET(self):
        name = self.path.removeprefix("/")
        self.requests.append(name)
        if name not in self.files:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Type", _TYPES.get(Path(name).suffix, "application/octet-stream"))
        self.send_header("Content-Length", str(len(self.files[name])))
        self.end_headers()
        self.wfile.write(self.files[name])

    def log_message(self, *_):
        pass


class Worker:
    """Serves the runtime on loopback, and opens a tab on it. `start` then boots Python there."""

    def __init__(self, browser, files=None):
        scripts = {path.name: path.read_bytes() for path in SCRIPTS.glob("*.mjs")}
        own = {"index.html": _PAGE.encode(), "worker.mjs": _WORKER.encode()}
        self.requests = []
        handler = functools.partial(_Handler, (files or runtime_files()) | scripts | own, self.requests)
        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        self.page = browser.new_page()
        self.page.goto(f"http://127.0.0.1:{self._server.server_port}/index.html")

    def start(self, **environment):
        self.javascript(f"start({json.dumps(environment)})")
        return self

    def javascript(self, expression):
        return self.page.evaluate("script => ask(script)", expression)

    def python(self, code):
        """The value of its last line, which must be None, a number or text."""
        return self.javascript(f"pyodide.runPython({json.dumps(code)})")

    def load(self, module):
        """Runs a module's source there, so that `call` can reach its functions."""
        self.python(Path(module.__file__).read_text(encoding="utf-8"))

    def call(self, function, *arguments):
        """A function of a loaded module. Its arguments and its result travel as JSON."""
        call = f"{function.__name__}(*json.loads({json.dumps(arguments)!r}))"
        return json.loads(self.python(f"import json; json.dumps({call})"))

    @property
    def memory(self):
        """The bytes of Python's heap, which never shrinks."""
        return self.javascript("pyodide._module.HEAPU8.length")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.close()
        self._server.shutdown()
        self._server.server_close()
