"""cellweb's own part of the runtime: its Python, and its kernels."""

import sys
import tempfile
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import cellweb
from cellweb.fingerprints import kernels_fingerprint, results_fingerprint
from cellweb.hosts.browser.runtime.fetching import Files
from cellweb.hosts.browser.runtime.keeping import Kept, key_of
from cellweb.hosts.browser.runtime.libraries import SITE_PACKAGES
from cellweb.hosts.browser.runtime.tools import run

# Packages, with all the files in them, and single modules.
PACKAGES = (
    "cellweb.engine",
    "cellweb.examples",
    "cellweb.experiments",
    "cellweb.figures",
    "cellweb.hosts.browser.host",
    "cellweb.hosts.browser.tabs",
    "cellweb.live",
    "cellweb.model",
    "cellweb.settings",
    "cellweb.ui.callbacks",
    "cellweb.ui.experiments",
    "cellweb.ui.forms",
    "cellweb.ui.layout",
    "cellweb.ui.nodes",
    "cellweb.ui.outdated",
    "cellweb.ui.progress",
    "cellweb.ui.records",
    "cellweb.ui.services",
    "cellweb.ui.simulate",
    "cellweb.ui.slow_work",
    "cellweb.version",
)
_NATIVE_ONLY = {
    "cellweb/engine/kernel_cache.py",
    "cellweb/examples/thumbnails.py",
    "cellweb/figures/notebook.py",
    "cellweb/figures/picture.py",
}

_ROOT = Path(cellweb.__file__).parents[1]
_KERNELS = Path(__file__).parents[1] / "kernels"


def _paths(name: str) -> list[Path]:
    """Of a package or module, and the `__init__.py` of each package around it."""
    parts = name.split(".")
    around = [_ROOT.joinpath(*parts[:depth], "__init__.py") for depth in range(1, len(parts))]
    folder = _ROOT.joinpath(*parts)
    if not (folder / "__init__.py").exists():
        return [*around, folder.with_suffix(".py")]
    return around + [path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts]


def source_files(packages: Iterable[str]) -> Files:
    """By their paths in Pyodide's file system, with the stand-in where the compiler was."""
    paths = {path.relative_to(_ROOT).as_posix(): path for name in packages for path in _paths(name)}
    paths["cellweb/engine/compiler.py"] = _KERNELS / "stand_in.py"
    sources = {name: paths[name].read_bytes() for name in sorted(paths.keys() - _NATIVE_ONLY)}
    # Records name the source that made them, and the browser has none to digest.
    sources["cellweb/fingerprints.py"] = f"def results_fingerprint(): return {results_fingerprint()!r}".encode()
    return {f"{SITE_PACKAGES}/{name}": source for name, source in sources.items()}


def _compile() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        module = Path(folder) / "kernels.wasm"
        command: list[str | Path] = [sys.executable, "-m", "cellweb.hosts.browser.kernels.compiling", module]
        # From the root, so that it imports this cellweb, and no other that lies in the present folder.
        run(command, "The kernels could not be compiled to WebAssembly:", {"NUMBA_BOUNDSCHECK": "0"}, _ROOT)
        return module.read_bytes()


def kernels() -> Kept:
    compiler = [path.read_bytes() for path in sorted(_KERNELS.glob("*.py"))]
    return Kept("kernels", key_of([kernels_fingerprint(), version("numba"), version("llvmlite"), *compiler]), _compile)
