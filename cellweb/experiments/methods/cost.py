"""What the PDM's rejections cost: in trials, against the paper's proposition 1, and in time on this machine."""

import time
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from cellweb.engine.simulation import Simulation
from cellweb.experiments import arguments, tables
from cellweb.experiments.ensembles import Ensemble
from cellweb.experiments.execution.pools import Interrupted, Pool
from cellweb.experiments.experiment import Arrays, Experiment
from cellweb.experiments.methods.paper import dividing
from cellweb.experiments.tables import Table
from cellweb.figures import methods as figures
from cellweb.figures.theme import Figure
from cellweb.model.files import to_document
from cellweb.model.schema import Model

SIDE = 100
MOVEMENTS = (1.0, 0.5, 0.0)
PERCENTS = tuple(range(5, 100, 5))
TIMED = ("pdm", "mrrm")
_SAMPLES_TO_A_POINT = 6
_FULLEST = 0.998  # beyond this there are too few events to count


def filling(movement: float, percent: int) -> Model:
    moves = [{"name": "movement", "action": "move", "rate": movement}] if movement else []
    return dividing(SIDE, SIDE**2 * percent // 100, moves)


class TrialCounts(Ensemble):
    """The PDM's trials for each event while a lattice fills from 5%."""

    def __init__(self, runs: Any = 10, seed: Any = 1) -> None:
        super().__init__(filling(1, 5), 15, runs, 50 * _SAMPLES_TO_A_POINT + 1, seed, "pdm")

    def summary(self) -> Table:
        """A row for each stretch of time, pooled over the runs. With only contact-inhibited reactions, proposition 1
        is 4N / Σ j Nⱼ, whatever the rates.
        """
        run_set = self.run_set()
        if not len(run_set.runs):
            return tables.empty("time", "occupancy", "events", "trials", "measured", "predicted")

        def over_stretches(series: Any) -> Any:
            return ((series[1:] + series[:-1]) / 2).reshape(-1, _SAMPLES_TO_A_POINT).mean(axis=1)

        cells = over_stretches(run_set.values("cells").mean(axis=0))
        room = over_stretches(sum(j / 4 * run_set.values(f"class_{j}").mean(axis=0) for j in range(1, 5)))
        made = {name: np.diff(run_set.values(name).sum(axis=0)[::_SAMPLES_TO_A_POINT]) for name in ("events", "trials")}
        table = {"time": over_stretches(self.times), "occupancy": cells / SIDE**2, **made}
        with np.errstate(divide="ignore", invalid="ignore"):  # a full lattice has neither events nor room
            table |= {"measured": made["trials"] / made["events"], "predicted": cells / room}
        return tables.rows_where(table, table["occupancy"] <= _FULLEST)

    def figures(self) -> dict[str, Figure]:
        return {"trials": figures.trials(self.summary())}


@dataclass(frozen=True)
class _Race:
    """One run under each method, back to back, so that both meet the same load on the machine."""

    movement: int
    percent: int
    seed: int
    runs: range
    runs_alone = True  # since a neighbour would disturb the clock

    def perform(self, interrupted: Interrupted) -> list[list[float]]:
        model = filling(MOVEMENTS[self.movement], PERCENTS[self.percent])
        simulations, seconds = [Simulation(model, self.seed, method) for method in TIMED], []
        for run in self.runs:
            if interrupted():
                break
            seconds.append([self._time_until_full(simulation, run) for simulation in simulations])
        return seconds

    def _time_until_full(self, simulation: Simulation, run: int) -> float:
        simulation.restart(self.seed, run)
        start = time.perf_counter()
        while not simulation.advance(1e9, budget=10**7)[0]:
            pass
        return time.perf_counter() - start


class RunningTimes(Experiment):
    """The paper's numerical comparison. Each figure is a median over the runs, which other work disturbs least."""

    stays_here = True  # it measures this machine

    def __init__(self, runs: Any = 15, seed: Any = 1) -> None:
        self.runs, self.seed = arguments.whole("runs", runs, 1, 500), arguments.seed_for(None, seed)
        self.seconds = np.full((len(MOVEMENTS), len(PERCENTS), self.runs, len(TIMED)), np.nan)
        self.total = self.seconds.size

    def compute(self, pool: Pool) -> None:
        races = (
            _Race(movement, percent, self.seed, range(self.runs)[first : first + 5])
            for first in range(0, self.runs, 5)
            for percent in range(len(PERCENTS))
            for movement in range(len(MOVEMENTS))
        )
        for race, seconds in pool.map(races):
            if seconds:
                self.seconds[race.movement, race.percent, race.runs[: len(seconds)]] = seconds
            self.done += len(TIMED) * len(seconds)

    def table(self) -> Table:
        names = "movement", "occupancy", "runs", "pdm_seconds", "mrrm_seconds", "ratio"
        rows = []
        for movement, percent in np.ndindex(len(MOVEMENTS), len(PERCENTS)):
            seconds = self.seconds[movement, percent]
            timed = seconds[~np.isnan(seconds).any(axis=1)]
            if len(timed):
                pdm, mrrm = np.median(timed, axis=0)
                rows.append((MOVEMENTS[movement], PERCENTS[percent] / 100, len(timed), pdm, mrrm, mrrm / pdm))
        return {name: np.array([row[place] for row in rows]) for place, name in enumerate(names)}

    summary = table

    def figures(self) -> dict[str, Figure]:
        return {"times": figures.running_times(self.table())}

    def settings(self) -> dict[str, Any]:
        varied = {"rate_movement": MOVEMENTS, "density": [percent / 100 for percent in PERCENTS]}
        return {"runs": self.runs, "vary": varied, "model": to_document(self.typical_models()[0])}

    def typical_models(self) -> list[Model]:
        return [filling(MOVEMENTS[0], PERCENTS[0])]

    def result_bytes(self) -> int:
        return self.seconds.nbytes

    def snapshot(self) -> Self:
        copy = super().snapshot()
        copy.seconds = self.seconds.copy()
        return copy

    def save(self) -> Arrays:
        return {"seconds": self.seconds}

    def restore(self, saved: Arrays) -> None:
        self.seconds, self.done = saved["seconds"], self.total
