"""Builds the runtime, or takes it from the cache."""

from collections.abc import Callable, Iterable
from pathlib import Path

from cellweb.hosts.browser.runtime import libraries, program
from cellweb.hosts.browser.runtime.fetching import Files, pyodide_files
from cellweb.hosts.browser.runtime.keeping import Kept, key_of
from cellweb.hosts.browser.runtime.packing import compressed, packed, with_bytecode
from cellweb.hosts.browser.runtime.program import PACKAGES

_DECIDE_THE_LIBRARIES = ("building.py", "bytecode.mjs", "fetching.py", "libraries.py", "packing.py")


def _parts(packages: Iterable[str]) -> dict[str, tuple[str, Kept]]:
    """By file name, with what to say while each is made. No name ends in .gz, which some servers would unpack."""
    recipe = key_of(Path(__file__).with_name(name).read_bytes() for name in _DECIDE_THE_LIBRARIES)
    sources, kernels = program.source_files(packages), program.kernels()

    def make_program() -> bytes:
        return packed(with_bytecode(sources, strip=False) | {"boot/kernels.wasm": kernels.content()})

    return {
        "interpreter.bin": (
            "Fetching Pyodide",
            Kept("interpreter", recipe, lambda: compressed(pyodide_files()["pyodide.asm.wasm"])),
        ),
        "libraries.bin": (
            "Fetching and compiling the Python libraries",
            Kept("libraries", recipe, lambda: packed(libraries.library_files())),
        ),
        "program.bin": (
            "Compiling cellweb for the browser",
            Kept("program", key_of([recipe, kernels.key, *sources, *sources.values()]), make_program),
        ),
        "licences.txt": (
            "Gathering the licences",
            Kept("licences", recipe, lambda: libraries.licences().encode()),
        ),
    }


def runtime_files(packages: Iterable[str] = PACKAGES, report: Callable[[str], object] = lambda step: None) -> Files:
    """The three files that `boot` takes, and `licences.txt`, which must go wherever they do.

    What is not in the cache is fetched or built, and `report` is told of each such step. Raises BuildError.
    """
    files = {}
    for name, (step, part) in _parts(packages).items():
        content = part.stored()
        if content is None:
            report(step)
            content = part.content()
        files[name] = content
    return files


def is_built(packages: Iterable[str] = PACKAGES) -> bool:
    """Whether `runtime_files` would answer at once, with no need of npm or a network."""
    return all(part.stored() is not None for _, part in _parts(packages).values())
