"""What every experiment offers to whoever runs, watches or stores it."""

import hashlib
import json
from abc import ABC, abstractmethod
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from cellweb.engine import fingerprint
from cellweb.experiments.crews import Crew
from cellweb.model.schema import Model
from cellweb.version import __version__

Arrays = dict[str, NDArray[Any]]


class Experiment(ABC):
    """Making one checks its arguments and allocates nothing large. Its results can be read from any thread at any
    time, and cover the runs that have finished.
    """

    seed: int
    total: int  # runs
    done = 0
    repeatable = True  # the same request gives the same result, so it may be cached

    @abstractmethod
    def carry_out(self, crew: Crew) -> None:
        """Raises Cancelled if the crew is stopped."""

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The result as a tidy table."""

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """Everything but the seed and the code that decides the result, as plain data."""

    @abstractmethod
    def typical_models(self) -> list[Model]:
        """Models as large as any that it will run."""

    @abstractmethod
    def result_bytes(self) -> int: ...

    @abstractmethod
    def save(self) -> Arrays: ...

    @abstractmethod
    def restore(self, saved: Arrays) -> None: ...

    def provenance(self) -> dict[str, Any]:
        kind = type(self).__name__.lower()
        return {
            "experiment": kind,
            "version": __version__,
            "engine": fingerprint(),
            "seed": self.seed,
        } | self.settings()

    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.provenance()).encode()).hexdigest()
