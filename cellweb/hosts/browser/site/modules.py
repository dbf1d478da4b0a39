"""Makes the project's JavaScript modules work with no addresses of their own."""

import posixpath
import re
from pathlib import Path

_RELATIVE = re.compile(r'(\bfrom |\bimport\()"(\.{1,2}/[^"]+)"')
_IMPORT_LINE = re.compile(r'^import \{[\w, ]+\} from "\./([^"]+)";\n', re.MULTILINE)


def by_bare_names(path: str, source: str) -> str:
    """Its imports name their modules by path from the top, as `assets/main.mjs`, for an import map to resolve."""

    def from_top(found: re.Match[str]) -> str:
        return f'{found[1]}"{posixpath.normpath(posixpath.join(posixpath.dirname(path), found[2]))}"'

    return _RELATIVE.sub(from_top, source)


def joined(entry: Path) -> str:
    """One module with all that `entry` imports, for where there is no import map: in a worker, and at the very start.

    They must lie in one folder, import no circle, rename nothing, and declare no name twice.
    """
    sources: dict[Path, str] = {}

    def add(path: Path) -> None:
        source = path.read_text(encoding="utf-8")
        for name in _IMPORT_LINE.findall(source):
            add(path.with_name(name))
        sources.setdefault(path, _IMPORT_LINE.sub("", source))

    add(entry)
    return "\n".join(sources.values())


def for_script_element(source: str) -> str:
    """As a classic script. A script element in one of its strings would end the one that holds it."""
    classic = re.sub(r"^export ", "", source, flags=re.MULTILINE)
    return re.sub(r"<(?=/?script)", r"\\x3c", classic)
