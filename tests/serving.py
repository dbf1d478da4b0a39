"""A real server on loopback and a real Chromium, for the browser tests and the benchmarks."""

import functools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from cellweb.settings import cache_root, setting

ROOT = Path(__file__).parents[1]
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Server:
    """`python app.py` with a cache of its own, but for the kernels. Keyword arguments are CELLWEB_ settings."""

    def __init__(self, *flags, port=0, **settings):
        self._folder = tempfile.TemporaryDirectory()
        self.cache = Path(self._folder.name) / "cache"
        settings = {"cache_dir": self.cache, "kernel_dir": setting("kernel_dir") or cache_root()} | settings
        self._environment = os.environ | {f"CELLWEB_{name.upper()}": str(value) for name, value in settings.items()}
        self._flags, self.port = flags, port
        self.start()

    def start(self):
        command = [sys.executable, str(ROOT / "app.py"), "--no-browser", "--port", str(self.port), *self._flags]
        with open(Path(self._folder.name) / "log", "a") as log:
            self.process = subprocess.Popen(
                command, env=self._environment, stdout=subprocess.PIPE, stderr=log, text=True
            )
        found = re.search(r"http://127\.0\.0\.1:(\d+)\S*", self.process.stdout.readline())
        assert found, self.log()
        self.url, self.port = found[0], int(found[1])

    def health(self):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{self.url}healthz") as response:
            return json.load(response)

    def ready(self):
        while self.health()["status"] == "preparing":
            time.sleep(0.1)
        return self

    def log(self):
        return (Path(self._folder.name) / "log").read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._folder.cleanup()


@functools.cache
def chromium_on_path():
    return next(
        filter(
            None,
            map(shutil.which, ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome"]),
        ),
        None,
    )


def launch(playwright):
    """A Chromium on PATH, or else Playwright's own."""
    return playwright.chromium.launch(executable_path=chromium_on_path(), args=FLAGS)


if __name__ == "__main__":
    # Gets ready for a test run: a browser if one can be had, and the kernels, or every test process would compile them.
    if not chromium_on_path():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)
    with Server() as warming:
        warming.ready()
    from cellweb.engine.lineage.families import load_lineage_kernels

    load_lineage_kernels()
    if shutil.which("npm"):
        from cellweb.hosts.browser.site.building import site_files

        site_files(report=print)
