"""An export as a job for the queue that experiments use, so that it shares the cores and can be cancelled."""

import copy
import secrets
from typing import Self

from cellweb.experiments.execution.pools import Cancelled, Interrupted, Pool
from cellweb.live.exports import Export
from cellweb.model.schema import Model


class ExportJob:
    """`Work` that is its own single task."""

    runs_alone = False

    def __init__(self, export: Export) -> None:
        self._export: Export | None = export
        self._model = export.model
        self._most_bytes = export.most_bytes
        self._token = secrets.token_hex(8)  # no two are shared
        self.done = 0
        self.total = export.steps
        self.content: bytes | None = None

    def compute(self, pool: Pool) -> None:
        for _, content in pool.map([self]):
            self.content = content
        if self.content is None:
            raise Cancelled

    def perform(self, interrupted: Interrupted) -> bytes | None:
        export, self._export = self._export, None  # an ended job is kept for a while, and must not keep the lattice
        while export and not interrupted():
            if (content := export.work()) is not None:
                return content
            self.done = export.done
        return None

    def digest(self) -> str:
        return self._token

    def typical_models(self) -> list[Model]:
        return [self._model]

    def result_bytes(self) -> int:
        return self._most_bytes if self.content is None else len(self.content)

    def snapshot(self) -> Self:
        return copy.copy(self)
