"""Runs of one model under many sets of rates, and from many starts."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.simulation import Simulation
from cellweb.experiments.batches import ENDING, Finished, unpacked
from cellweb.experiments.execution.pools import Interrupted
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.matching import Target
from cellweb.fitting.data.observations import Array
from cellweb.fitting.problem import parameters
from cellweb.fitting.problem.clumps import Clumps
from cellweb.fitting.problem.patterns import OPENING
from cellweb.fitting.problem.starts import Start, with_cells
from cellweb.model.schema import Model, Stop, Threshold
from cellweb.model.values import LARGEST

_TINY_RUN = 12_000  # trials: below this a run spends longer in Python than in the kernels
_RUNAWAY = 20  # times the largest measurement: a candidate that gets there need not go on


class Readout(Protocol):
    def sample(
        self, simulation: Simulation, columns: list[str], times: Array, interrupted: Interrupted
    ) -> NDArray[np.int64] | None:
        """Runs through the `times`, and gives [time, target], or None if interrupted. `columns` name the run's own."""


@dataclass(frozen=True, eq=False)
class Settings:
    """A row for each run, in cells and molecules. `largest` is the most that was measured of each target."""

    rates: Array
    densities: Array  # with one column if the density is fitted, else none
    own_parameters: Array  # of the kind of problem
    firsts: Array
    largest: Array

    def __getitem__(self, runs: NDArray[np.int64]) -> "Settings":
        return Settings(*(array[runs] for array in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Candidates:
    """Run i has the random stream `runs[i]`. The rows that it gives have a column for each of the `targets`."""

    model: str
    varied: list[Variable]  # for each column of the settings' rates
    start: Start
    targets: list[Target]
    readout: Readout
    seed: int
    times: Array
    runs: NDArray[np.int64]
    settings: Settings
    max_sites: int | None
    runs_alone: bool

    def _model_of(self, number: int, clumps: Clumps, interrupted: Interrupted) -> Model:
        model = unpacked(self.model)
        settings = self.settings
        rates = {}
        for variable, value in zip(self.varied, settings.rates[number].tolist(), strict=True):
            if variable.kind == "rate":
                rates[variable.name] = value
            else:
                model = parameters.applied(variable, model, value)
        opening = OPENING.model_copy(update={"rates": rates})
        model = model.model_copy(update={"schedule": [opening, *model.schedule]})

        if settings.densities.size:
            density = float(settings.densities[number, 0])
            model = with_cells(model, self.start.pattern.seeding.at(density))
        elif self.start.targets:
            grow = partial(clumps.grown, run=int(self.runs[number]), interrupted=interrupted)
            model = self.start.applied(model, settings.firsts[number], settings.own_parameters[number], grow)
        return model.model_copy(update={"stop": self._stop(model, settings.largest[number])})

    def _stop(self, model: Model, largest: Array) -> Stop:
        """Ends a run that has run away."""
        limits = np.minimum(LARGEST, _RUNAWAY * largest + 1000).astype(np.int64).tolist()
        thresholds = []
        cells = 0
        for target, limit in zip(self.targets, limits, strict=True):
            if target.kind == "chemical":
                thresholds.append(Threshold.model_construct(species=target.name, at_least=limit))
            else:
                cells += limit
        if "unbounded" in model.lattice.boundaries:
            thresholds.append(Threshold.model_construct(at_least=min(LARGEST, cells or 10**6)))
        return model.stop.model_copy(update={"when": thresholds})

    def perform(self, interrupted: Interrupted) -> Finished:
        """One Simulation serves them all, since making one costs more than a small run."""
        clumps = Clumps(self.start.grown_for, self.start.at, self.seed, self.max_sites)
        model = self._model_of(0, clumps, interrupted)
        simulation = Simulation(model, self.seed, model.method, int(self.runs[0]), self.max_sites)
        columns = list(model.columns[1:])  # the time is not sampled
        rows = np.empty((len(self.runs), len(self.times), len(self.targets)), np.int64)
        endings: list[tuple[str, float, float]] = []
        trials = 0
        began = time.perf_counter()
        for number, run in enumerate(self.runs.tolist()):
            if number:
                simulation.adopt(self._model_of(number, clumps, interrupted))
                simulation.restart(self.seed, run)
            sampled = self.readout.sample(simulation, columns, self.times, interrupted)
            if sampled is None:
                break
            rows[number] = sampled
            trials += simulation.dish.now.trials
            endings.append((simulation.reason or "", simulation.end_time, simulation.extinction_time))

        count = max(1, len(endings))
        seconds_each = (time.perf_counter() - began) / count
        work_each = trials / count + model.lattice.sites * (1 + len(self.times) / 16)
        return Finished(rows[: len(endings)], np.array(endings, ENDING), seconds_each, work_each < _TINY_RUN)
