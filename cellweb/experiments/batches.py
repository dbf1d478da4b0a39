"""Runs that travel to a worker together, and how many of them should."""

import json
import math
import time
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.simulation import SLICE, Simulation
from cellweb.experiments.execution.pools import Interrupted, Pool
from cellweb.experiments.variables import Variable, with_values
from cellweb.model.files import from_document, to_document
from cellweb.model.schema import Model

ENDING = np.dtype([("reason", "S16"), ("end_time", float), ("extinction_time", float)])
_Ending = tuple[str, float, float]
_TINY_RUN = 6000  # trials: below this a run spends longer in Python than in the kernels


def packed(model: Model) -> str:
    """Models travel to workers as JSON, and are checked again there."""
    return json.dumps(to_document(model))


@lru_cache(maxsize=16)
def unpacked(text: str) -> Model:
    return from_document(json.loads(text))


class Finished(NamedTuple):
    """The first runs of a batch: all of them, unless it was interrupted."""

    rows: NDArray[np.int64]  # [run, time, column]
    endings: NDArray[Any]
    seconds_each: float
    runs_alone: bool


@dataclass(frozen=True, eq=False)
class Batch:
    """Run i has the random stream `runs[i]`, and the model has `values[i]` for `variables`."""

    model: str
    seed: int
    times: NDArray[np.float64]
    runs: NDArray[np.int64]
    variables: Sequence[Variable]
    values: NDArray[np.float64]
    max_sites: int | None
    runs_alone: bool

    def model_with(self, values: list[float]) -> Model:
        return with_values(unpacked(self.model), self.variables, values)

    def perform(self, interrupted: Interrupted) -> Finished:
        slices = self.slices(interrupted)
        try:
            while True:
                next(slices)
        except StopIteration as end:
            return cast(Finished, end.value)

    def slices(self, interrupted: Interrupted, budget: int = SLICE) -> Generator[None, None, Finished]:
        """Pauses before each slice of about `budget` trials.

        One Simulation serves all the runs, since making one costs more than a small run.
        """
        adopted = self.values[0].tolist()
        model = self.model_with(adopted)
        simulation = Simulation(model, self.seed, model.method, int(self.runs[0]), self.max_sites)
        rows = np.empty((len(self.runs), len(self.times), simulation.width), np.int64)
        endings: list[_Ending] = []
        start = time.perf_counter()
        for run, values, its_rows in zip(self.runs.tolist(), self.values.tolist(), rows, strict=True):
            if values != adopted:
                simulation.adopt(self.model_with(values))
                adopted = values
            if endings:
                simulation.restart(self.seed, run)
            for _ in simulation.sampling(self.times, its_rows, budget):
                yield
                if interrupted():
                    return self._finished(simulation, rows, endings, start)
            endings.append((simulation.reason or "", simulation.end_time, simulation.extinction_time))
        return self._finished(simulation, rows, endings, start)

    def _finished(self, simulation: Simulation, rows: NDArray[Any], endings: list[_Ending], start: float) -> Finished:
        rows = rows[: len(endings)]
        count = max(1, len(endings))
        seconds_each = (time.perf_counter() - start) / count
        trials_each = rows[:, -1, simulation.columns.trials].sum() / count
        seeding_and_sampling = simulation.model.lattice.sites * (1 + len(self.times) / 16)  # as so many trials
        return Finished(rows, np.array(endings, ENDING), seconds_each, trials_each + seeding_and_sampling < _TINY_RUN)


class BatchSizes:
    """Long enough to hide the cost of handing one over, short enough for progress and an even finish."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._seconds_each = math.inf
        self._most = 1
        self.runs_alone = False

    def learn(self, finished: Finished) -> None:
        """Runs can differ widely in cost, so one quick batch only counts a little."""
        slower = 0.0 if math.isinf(self._seconds_each) else self._seconds_each / 2
        self._seconds_each = max(finished.seconds_each, slower, 1e-9)
        self._most = max(self._most, 8 * len(finished.rows))
        self.runs_alone = finished.runs_alone

    def next(self, left: int) -> int:
        share = left if self.runs_alone else left / (2 * self._pool.width)
        return max(1, int(min(self._pool.batch_seconds / self._seconds_each, share, self._most)))
