"""What a browser needs of Pyodide, the standard library and the wheels, and their licences."""

import io
import json
from fnmatch import fnmatchcase

from cellweb.hosts.browser.runtime.fetching import PYODIDE, PYTHON, WHEELS, Files, pyodide_files, unzipped, wheel_files
from cellweb.hosts.browser.runtime.packing import with_bytecode

STANDARD_LIBRARY = "lib/stdlib"
SITE_PACKAGES = f"lib/python{PYTHON}/site-packages"

# Modules and packages, as patterns. If the browser misses one of them, take it off the list.
_UNUSED = """
    __hello__ __phello__ _markupbase _pydatetime _pyio _pyrepl antigravity argparse bdb cmd compileall configparser
    doctest filecmp fileinput ftplib getopt getpass html.parser http.cookiejar http.cookies http.server imaplib
    logging.config logging.handlers mailbox
    modulefinder multiprocessing netrc optparse pdb pickletools plistlib poplib pty pyclbr pydoc rlcompleter sched
    shelve smtplib socketserver sqlite3 symtable tabnanny tarfile this tomllib trace tty unittest
    urllib.robotparser wave wsgiref xml.dom xml.etree xml.parsers xmlrpc zipapp
    concurrent.futures.process concurrent.futures.interpreter concurrent.interpreters
    asyncio.__main__ asyncio.proactor_events asyncio.tools asyncio.windows_*
    encodings.big5* encodings.cp[0235-9]* encodings.cp1[01]* encodings.cp125[013-8] encodings.cp424 encodings.euc_*
    encodings.gb* encodings.iso* encodings.koi8_* encodings.mac_* encodings.shift_jis*
    *.tests *.conftest numpy._core._*_tests numpy._core._simd numpy._pyinstaller numpy.core numpy.f2py
    numpy.linalg.lapack_lite numpy.polynomial numpy.random numpy.testing
    pydantic.experimental pydantic.mypy pydantic.v1
""".split()  # noqa: SIM905


def _is_needed(path: str) -> bool:
    if not path.endswith((".py", ".so")):
        return False
    module = path.partition(".")[0].replace("/", ".")
    return not any(fnmatchcase(module, unused) or fnmatchcase(module, f"{unused}.*") for unused in _UNUSED)


def _needed(files: Files, folder: str) -> Files:
    return {f"{folder}/{path}": content for path, content in files.items() if _is_needed(path)}


def library_files() -> Files:
    """By their paths in Pyodide's file system."""
    pyodide = pyodide_files()
    files = _needed(unzipped(io.BytesIO(pyodide["python_stdlib.zip"])), STANDARD_LIBRARY)
    for wheel in WHEELS:
        files |= _needed(wheel_files(wheel), SITE_PACKAGES)
    lock = json.loads(pyodide["pyodide-lock.json"]) | {"packages": {}}  # so that it has none that it could fetch
    return with_bytecode(files, strip=True) | {
        "boot/pyodide.mjs": pyodide["pyodide.mjs"],
        "boot/pyodide.asm.mjs": pyodide["pyodide.asm.mjs"],
        "boot/pyodide-lock.json": json.dumps(lock).encode(),
    }


def licences() -> str:
    """Pyodide's archive has no licence's text, so its terms and its source are named instead."""
    about = json.loads(pyodide_files()["package.json"])
    sections = {
        str(PYODIDE): (
            f"Pyodide is under the licence {about['license']}, whose text is at https://mozilla.org/MPL/2.0/.\n"
            f"Its source is at {about['homepage']}. Its programs are used here unchanged.\n"
            "It is built with Emscripten and the musl C library, both under the MIT licence.\n"
            f"It contains Python {PYTHON}, copyright (c) 2001 Python Software Foundation, all rights reserved, whose\n"
            "licence is the one given below for typing-extensions. Here the standard library is compiled to bytecode,\n"
            "and some of its modules are left out. The same is done to the libraries below."
        )
    }
    for wheel in WHEELS:
        for path, content in wheel_files(wheel).items():
            _, is_licence, name = path.partition(".dist-info/licenses/")
            if is_licence:
                sections[f"{wheel}: {name}"] = content.decode().strip()
    return "\n\n".join(f"{title}\n{'=' * len(title)}\n\n{text}\n" for title, text in sections.items())
