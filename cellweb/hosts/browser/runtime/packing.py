"""Files as a browser gets them: Python as bytecode, in a compressed archive that is the same whenever it is made."""

import gzip
import io
import tarfile
import tempfile
import zipfile
from pathlib import Path

from cellweb.hosts.browser.runtime.fetching import Files, pyodide_files, unzipped
from cellweb.hosts.browser.runtime.tools import node_program, run

_SCRIPT = Path(__file__).with_name("bytecode.mjs")
_PYODIDE = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json", "python_stdlib.zip")


def with_bytecode(files: Files, strip: bool) -> Files:
    """Each `.py` becomes a `.pyc`. With `strip` it loses its docstrings and assertions, as under `python -OO`."""
    sources = {name: content for name, content in files.items() if name.endswith(".py")}
    others = {name: content for name, content in files.items() if name not in sources}
    pyodide = pyodide_files()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name in _PYODIDE:
            (folder / name).write_bytes(pyodide[name])
        with zipfile.ZipFile(folder / "sources.zip", "w") as archive:
            for name in sorted(sources):
                archive.writestr(name, sources[name])
        failure = "Pyodide could not compile the Python under Node.js, which must be version 20 or later. It said:"
        run([node_program("node"), _SCRIPT, folder, "2" if strip else "0"], failure)
        return others | unzipped(io.BytesIO((folder / "bytecode.zip").read_bytes()))


def compressed(content: bytes) -> bytes:
    """gzip is the best that `DecompressionStream` knows in every browser."""
    return gzip.compress(content, compresslevel=9, mtime=0)


def packed(files: Files) -> bytes:
    """A compressed ustar archive."""
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name in sorted(files):
            entry = tarfile.TarInfo(name)
            entry.size = len(files[name])
            archive.addfile(entry, io.BytesIO(files[name]))
    return compressed(content.getvalue())
