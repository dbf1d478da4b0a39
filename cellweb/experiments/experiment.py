"""What every experiment offers to whoever runs, watches or stores it."""

import copy
import hashlib
import json
from abc import ABC, abstractmethod
from typing import Any, Self

from numpy.typing import NDArray

from cellweb.experiments.execution.pools import Pool
from cellweb.fingerprints import results_fingerprint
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
    stays_here = False  # if so it is neither cached nor sent to a cluster

    @abstractmethod
    def compute(self, pool: Pool) -> None:
        """Raises Cancelled if the pool is stopped."""

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """Everything but the seed and the code that decides the result, as plain data."""

    @abstractmethod
    def typical_models(self) -> list[Model]:
        """Models as large as any that it will run."""

    @abstractmethod
    def result_bytes(self) -> int: ...

    @abstractmethod
    def save(self) -> Arrays:
        """The finished result, for the cache."""

    @abstractmethod
    def restore(self, saved: Arrays) -> None: ...

    def snapshot(self) -> Self:
        """The results so far, which later runs leave as they are."""
        return copy.copy(self)

    def provenance(self) -> dict[str, Any]:
        kind = type(self).__name__.lower()
        return {
            "experiment": kind,
            "version": __version__,
            "engine": results_fingerprint(),
            "seed": self.seed,
        } | self.settings()

    def digest(self) -> str:
        """Equal for two experiments only if their results are."""
        return hashlib.sha256(json.dumps(self.provenance()).encode()).hexdigest()
