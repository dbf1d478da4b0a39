"""Runs the programs that the build needs, and says plainly when one is missing or fails."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

_LAST_LINES = 4  # of a failing program's complaints, which are passed on


class BuildError(Exception):
    """The runtime cannot be fetched or built. The message names the cause and the mend."""


def node_program(name: str) -> str:
    """The path of `node` or `npm`."""
    path = shutil.which(name)
    if path is None:
        raise BuildError(
            f"The browser version needs {name}, which was not found. Install Node.js 20 or later, which brings npm, "
            "and try again."
        )
    return path


def run(
    command: Sequence[str | Path],
    failure: str,
    environment: Mapping[str, str] | None = None,
    folder: Path | None = None,
) -> None:
    """If it fails, the error is `failure`, and then the program's own last words."""
    finished = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, **(environment or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if finished.returncode:
        complaints = [f"  {line[:300]}" for line in finished.stderr.splitlines() if line.strip()]
        raise BuildError("\n".join([failure, *complaints[-_LAST_LINES:]]))
