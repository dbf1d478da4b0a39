"""Runs of one model, each sampled into rows, with how and when it ended."""

import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.simulation import Simulation
from cellweb.model.files import from_document, to_document
from cellweb.model.schema import Model, Threshold

Interrupted = Callable[[], bool]

ENDING = np.dtype([("reason", "S16"), ("end_time", float), ("extinction_time", float)])
_LIGHT_RUN = 6000  # trials: below this a run spends longer in Python than in the kernels


def packed(model: Model) -> str:
    """Models travel to workers as JSON, and are checked again there."""
    return json.dumps(to_document(model))


@lru_cache(maxsize=8)
def unpacked(text: str) -> Model:
    return from_document(json.loads(text))


def is_light(model: Model, trials: float, samples: int) -> bool:
    return trials + model.lattice.sites * (1 + samples / 16) < _LIGHT_RUN


def cell_placements(model: Model) -> bool:
    placements = [*model.seeding, *(placement for change in model.schedule for placement in change.place)]
    return any(placement.put not in ("wall", "empty") for placement in placements)


class Recorder:
    """One Simulation, restarted for each run."""

    def __init__(self, model: Model, seed: int, method: str, run: int = 0, max_sites: int | None = None) -> None:
        self.model, self.seed = model, seed
        self.simulation = Simulation(model, seed, method, run, max_sites)
        self._ready_for: int | None = run
        self._has_cells = cell_placements(model)
        self._watched: Model | None = None
        # Where something can follow the last cell's death, the run is halted there for a moment to read the clock.
        if self._has_cells and (model.schedule or any(reaction.cell is None for reaction in model.reactions)):
            stop = model.stop.model_copy(update={"when": [*model.stop.when, Threshold(at_most=0)]})
            self._watched = model.model_copy(update={"stop": stop})
        self._seedings = sorted({0.0, *(change.at for change in model.schedule if change.place)})

    def record(
        self, run: int, times: NDArray[Any], rows: NDArray[Any], interrupted: Interrupted | None = None
    ) -> tuple[str, float, float] | None:
        """Fills `rows`, and gives the fields of ENDING; None if it was interrupted."""
        simulation = self.simulation
        if run != self._ready_for:
            simulation.restart(self.seed, run)
        self._ready_for = None
        if self._watched:
            died = self._sample_watching(self._watched, times, rows, interrupted)
        elif simulation.sample(times, rows, interrupted):
            died = simulation.changed_at if self._has_cells and not rows[-1, 0] else math.nan
        else:
            died = None
        if died is None:
            return None
        reason = simulation.reason or ""
        return reason, simulation.time if reason in ("", "time_limit") else simulation.changed_at, died

    def _sample_watching(
        self, watched: Model, times: NDArray[Any], rows: NDArray[Any], interrupted: Interrupted | None
    ) -> float | None:
        """Gives the time since which there have been no cells, or NaN."""
        simulation, taken, died, until = self.simulation, 0, math.nan, float(times[-1])
        for horizon in [*(at for at in self._seedings if at < until), until]:
            finished = False
            while not finished:
                if interrupted and interrupted():
                    return None
                if simulation.model is not (wanted := watched if math.isnan(died) else self.model):
                    simulation.adopt(wanted)
                finished, more = simulation.advance(horizon, times[taken:], rows[taken:])
                taken += more
                if finished and simulation.observe()[0]:
                    died = math.nan
                elif finished and math.isnan(died):
                    died, finished = simulation.changed_at, False
            if simulation.reason:
                break
        if taken < len(times):
            rows[taken:] = simulation.observe()
        return died


@dataclass(frozen=True)
class Batch:
    """Runs `first` to `first + count − 1` of one model."""

    model: str
    seed: int
    method: str
    times: NDArray[np.float64]
    variant: int
    first: int
    count: int
    max_sites: int | None
    light: bool

    def perform(self, interrupted: Interrupted) -> tuple[NDArray[np.int64], NDArray[Any], float, bool]:
        """The rows and endings of the runs that finished, the seconds that each took, and whether they are light."""
        model = unpacked(self.model)
        recorder = Recorder(model, self.seed, self.method, self.first, self.max_sites)
        rows = np.empty((self.count, len(self.times), len(model.columns) - 1), np.int64)
        endings, start = [], time.perf_counter()
        for run, its_rows in enumerate(rows, self.first):
            if (ending := recorder.record(run, self.times, its_rows, interrupted)) is None:
                break
            endings.append(ending)
        rows, count = rows[: len(endings)], max(1, len(endings))
        light = is_light(model, rows[:, -1, -1].sum() / count, len(self.times))
        return rows, np.array(endings, ENDING), (time.perf_counter() - start) / count, light
