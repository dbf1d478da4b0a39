"""A run's latest snapshot in the cache, which spares a long replay after a restart or a rest.

The page keeps the model and the time, so a checkpoint that is missing or damaged loses nothing.
"""

import io
import logging
from typing import Any

import numpy as np

from cellweb.fingerprints import results_fingerprint
from cellweb.live.timeline import Snapshot
from cellweb.model import files
from cellweb.model.schema import Model

log = logging.getLogger(__name__)


def write(cache: Any, key: str, model: Model, snapshot: Snapshot) -> None:
    buffer = io.BytesIO()
    text = np.frombuffer(files.to_text(model).encode(), np.uint8)
    np.savez(buffer, allow_pickle=False, model=text, when=[snapshot.time, snapshot.effort], **snapshot.state)
    cache.set(f"{results_fingerprint()}-{key}", buffer.getvalue())


def read(cache: Any, key: str) -> tuple[Model, list[Snapshot]] | None:
    data = cache.get(f"{results_fingerprint()}-{key}")
    if not data:
        return None
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:  # a zip, so every array has a checksum
            state = dict(archive)
        time, effort = state.pop("when").tolist()
        return files.from_bytes(state.pop("model").tobytes()), [Snapshot(time, effort, state)]
    except Exception as error:  # damage shows as almost any error
        log.warning("Ignored a damaged checkpoint: %s", error)
        return None
