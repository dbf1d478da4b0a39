"""Exact samplers of the Markov chain that a model defines, and one Simulation that advances in slices."""

import hashlib
from functools import cache
from pathlib import Path

from cellweb.version import __version__


@cache
def fingerprint() -> str:
    """Changes whenever the code that decides a trajectory does, so that nothing stale is read from a cache."""
    here = Path(__file__).parent
    digest = hashlib.sha256(__version__.encode())
    for source in [*sorted(here.glob("*.py")), *(here.parent / "model" / name for name in ("geometry.py", "rates.py"))]:
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
