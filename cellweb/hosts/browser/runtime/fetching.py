"""Fetches Pyodide with npm and the Python libraries with pip, from whichever registries those are set up to use."""

import hashlib
import io
import sys
import tarfile
import tempfile
import zipfile
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from cellweb.hosts.browser.runtime.keeping import Kept
from cellweb.hosts.browser.runtime.tools import BuildError, node_program, run

Files = dict[str, bytes]  # by their paths, with forward slashes


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    sha256: str  # of the archive that its registry serves

    def __str__(self) -> str:
        return f"{self.name} {self.version}"


# The wheels must be for this Pyodide's Python and platform.
PYODIDE = Package("pyodide", "314.0.8", "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb")
PYTHON, PLATFORM = "3.14", "pyemscripten_2026_0_wasm32"
WHEELS = (
    Package("numpy", "2.6.0rc1", "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8"),
    Package("pydantic", "2.14.4", "653a2ad9f6d8858529c77c72717d0ea991d6c6837fe683246b2f4b2bbfc3fadc"),
    Package("pydantic-core", "2.50.5", "b2910ec0fa5aeb9bef70156f2b79f4783978fdcfaa7b2f1b5d1814458d2e79a1"),
    Package("annotated-types", "0.8.0", "f072f4d804ea359e4eaf198b1af7a8b0943881a87f31bb764f8bf219bb9419e0"),
    Package("segno", "1.6.6", "28c7d081ed0cf935e0411293a465efd4d500704072cdb039778a2ab8736190c7"),
    Package("typing-extensions", "4.16.0", "481caa481374e813c1b176ada14e97f1f67a4539ce9cfeb3f350d78d6370c2e8"),
    Package("typing-inspection", "0.4.5", "bc210535442b39e1bf2805e0c7a17dfd6a4ace760c84c7f7d16245d23a6b1c39"),
)


def _npm_command(package: Package, folder: str) -> list[str]:
    patience = ["--fetch-retries=1", "--fetch-retry-mintimeout=1000", "--fetch-timeout=120000"]
    quiet = ["--loglevel=error", "--logs-max=0", "--no-update-notifier"]
    wanted = f"{package.name}@{package.version}"
    return [node_program("npm"), "pack", wanted, "--pack-destination", folder, "--ignore-scripts", *patience, *quiet]


def _pip_command(package: Package, folder: str) -> list[str]:
    if find_spec("pip") is None:
        raise BuildError("The browser version needs pip, which this Python lacks. Add it with `python -m ensurepip`.")
    target = ["--only-binary=:all:", f"--platform={PLATFORM}", f"--python-version={PYTHON}", "--no-deps"]
    manner = ["--retries=1", "--quiet", "--disable-pip-version-check"]
    wanted = f"{package.name}=={package.version}"
    return [sys.executable, "-m", "pip", "download", wanted, "--dest", folder, *target, *manner]


def _download(package: Package) -> bytes:
    tool, command_for = ("npm", _npm_command) if package == PYODIDE else ("pip", _pip_command)
    with tempfile.TemporaryDirectory() as folder:
        failure = f"{tool} could not fetch {package}. Connect to the internet and try again; it is needed only once."
        run(command_for(package, folder), f"{failure} {tool} said:")
        archive = b"".join(path.read_bytes() for path in Path(folder).iterdir())
    if hashlib.sha256(archive).hexdigest() != package.sha256:
        raise BuildError(
            f"The {package} that {tool} fetched is not the one that cellweb was tested with, so it was not used. "
            f"Empty {tool}'s cache, check which registry it uses, and try again."
        )
    return archive


def _archive(package: Package) -> io.BytesIO:
    return io.BytesIO(Kept(package.name, package.sha256[:16], lambda: _download(package)).content())


def unzipped(archive: io.BytesIO) -> Files:
    with zipfile.ZipFile(archive) as opened:
        return {entry.filename: opened.read(entry) for entry in opened.infolist() if not entry.is_dir()}


def wheel_files(package: Package) -> Files:
    return unzipped(_archive(package))


def pyodide_files() -> Files:
    files = {}
    with tarfile.open(fileobj=_archive(PYODIDE)) as opened:
        for entry in opened:
            if content := opened.extractfile(entry):
                files[entry.name.removeprefix("package/")] = content.read()
    return files
