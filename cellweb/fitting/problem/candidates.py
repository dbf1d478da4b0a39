"""Runs of one model under many sets of rates, and from many starts."""

import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cellweb.engine import codes
from cellweb.engine.simulation import Simulation
from cellweb.experiments.batches import ENDING, Finished, unpacked
from cellweb.experiments.execution.pools import Interrupted
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.matching import Target
from cellweb.fitting.data.observations import Array
from cellweb.fitting.problem import fields
from cellweb.fitting.problem.clumps import Clumps
from cellweb.fitting.problem.starts import Start, with_cells
from cellweb.model.schema import Change, Model, Stop, Threshold
from cellweb.model.values import LARGEST

_OPENING = Change(at=0)
_TINY_RUN = 12_000  # trials: below this a run spends longer in Python than in the kernels
_RUNAWAY = 20  # times the largest measurement: a candidate that gets there need not go on
_COLUMNS = {"total": "cells", "type": "cells_{}", "chemical": "amount_{}"}


@dataclass(frozen=True, eq=False)
class Settings:
    """A row for each run, in cells and molecules. `largest` is the most that was measured of each target."""

    rates: Array
    densities: Array  # with one column if the density is fitted, else none
    firsts: Array
    sharpness: Array  # of the first profile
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
    seed: int
    times: Array
    runs: NDArray[np.int64]
    settings: Settings
    max_sites: int | None
    runs_alone: bool

    def _model_of(self, number: int, clumps: Clumps, interrupted: Interrupted) -> Model:
        model, settings = unpacked(self.model), self.settings
        rates = {}
        for variable, value in zip(self.varied, settings.rates[number].tolist(), strict=True):
            if fields.is_of_field(variable):
                model = fields.applied(variable, model, value)
            else:
                rates[variable.name] = value
        schedule = [_OPENING.model_copy(update={"rates": rates}), *model.schedule]
        model = model.model_copy(update={"schedule": schedule})
        if settings.densities.size:
            model = with_cells(model, self.start.pattern.seeding.at(float(settings.densities[number, 0])))
        elif self.start.targets:
            grow = partial(clumps.grown, run=int(self.runs[number]), interrupted=interrupted)
            model = self.start.applied(model, settings.firsts[number], settings.sharpness[number], grow)
        return model.model_copy(update={"stop": self._stop(model, settings.largest[number])})

    def _stop(self, model: Model, largest: Array) -> Stop:
        limits = np.minimum(LARGEST, _RUNAWAY * largest + 1000).astype(np.int64).tolist()
        pairs = list(zip(self.targets, limits, strict=True))
        when = [Threshold.model_construct(species=t.name, at_least=n) for t, n in pairs if t.kind == "chemical"]
        if "unbounded" in model.lattice.boundaries:
            cells = sum(n for target, n in pairs if target.kind != "chemical")
            when.append(Threshold.model_construct(at_least=min(LARGEST, cells or 10**6)))
        return model.stop.model_copy(update={"when": when})

    def _sample_strips(self, simulation: Simulation, rows: NDArray[np.int64], interrupted: Interrupted) -> bool:
        assert self.start.strips
        unused = np.empty((1, simulation.width), np.int64)
        for number, row in enumerate(rows):
            if not simulation.sample(self.times[number : number + 1], unused, interrupted):
                return False
            sites = simulation.contents
            columns = ((sites != codes.FREE) & (sites != codes.WALL)).reshape(-1, sites.shape[-1]).sum(axis=0)
            row[:] = np.add.reduceat(columns, self.start.strips.edges[:-1])
        return True

    def perform(self, interrupted: Interrupted) -> Finished:
        """One Simulation serves them all, since making one costs more than a small run."""
        clumps = Clumps(self.start.grown_for, self.start.at, self.seed, self.max_sites)
        model, strips = self._model_of(0, clumps, interrupted), self.start.strips
        simulation = Simulation(model, self.seed, model.method, int(self.runs[0]), self.max_sites)
        columns = [model.columns.index(_COLUMNS[kind].format(name)) - 1 for kind, name in self.targets if not strips]
        rows = np.empty((len(self.runs), len(self.times), len(self.targets)), np.int64)
        table = np.empty((len(self.times), simulation.width), np.int64)
        endings: list[tuple[str, float, float]] = []
        began, trials = time.perf_counter(), 0
        for number, run in enumerate(self.runs.tolist()):
            if number:
                simulation.adopt(self._model_of(number, clumps, interrupted))
                simulation.restart(self.seed, run)
            if strips:
                if not self._sample_strips(simulation, rows[number], interrupted):
                    break
            elif simulation.sample(self.times, table, interrupted):
                rows[number] = table[:, columns]
            else:
                break
            trials += simulation.dish.now.trials
            endings.append((simulation.reason or "", simulation.end_time, simulation.extinction_time))
        count = max(1, len(endings))
        tiny = trials / count + model.lattice.sites * (1 + len(self.times) / 16) < _TINY_RUN
        return Finished(rows[: len(endings)], np.array(endings, ENDING), (time.perf_counter() - began) / count, tiny)
