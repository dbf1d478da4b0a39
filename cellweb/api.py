"""`cellweb.simulate` and `cellweb.ensemble`, and what they return."""

import os
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from cellweb.engine.lineage.families import Families, why_lost
from cellweb.engine.lineage.keeping import Lineage
from cellweb.engine.simulation import Simulation
from cellweb.experiments import arguments, cut_short
from cellweb.experiments.ensembles import Ensemble
from cellweb.experiments.execution.choice import pool_for
from cellweb.experiments.statistics import RunSet
from cellweb.model import spatial
from cellweb.model.files import load
from cellweb.model.schema import Model
from cellweb.version import __version__

ModelSource = Model | dict[str, Any] | str | os.PathLike[str]
_NOT_KEPT = "This run kept no family tree. Run it again with simulate(..., lineage=True) and the same seed."


@dataclass(frozen=True, eq=False)
class Run:
    """One run. `reason` says why it ended at `end_time`, and is None if it could have gone on."""

    table: pd.DataFrame = field(repr=False)
    lattice: NDArray[np.int16] = field(repr=False)
    origin: tuple[int, ...] = field(repr=False)
    model: Model = field(repr=False)
    reason: str | None
    end_time: float
    seed: int
    method: str
    version: str = __version__
    fields: dict[str, NDArray[np.int64]] = field(default_factory=dict, repr=False)
    _families: Families | str = field(default=_NOT_KEPT, repr=False, kw_only=True)  # or why there are none

    def _read_families(self) -> Families:
        if isinstance(self._families, str):
            raise ValueError(self._families)
        return self._families

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each living cell: id, x, y (z), type, clone, generation, born, dx, dy (dz). Needs lineage=True."""
        return pd.DataFrame(self._read_families().cells()).astype({"type": str})

    def newick(self) -> str:
        """The living cells' family tree, a line for each clone, up to `end_time`. Needs lineage=True."""
        return self._read_families().tree().newick()

    def plot(
        self,
        what: str | None = None,
        *,
        rate: float = 1,
        between: tuple[str, str] | None = None,
        species: str | None = None,
    ) -> Any:
        """A Plotly figure of the "population", "products", "classes" or final "lattice"; by default, all of them.

        A chemical that spreads is drawn under the cells, and alone as "field": the first, or the `species` given.
        "pairs" is the pair correlation, `between` two types if they are given. With lineage=True there are also the
        dish by "clones", "generations" or "ages", and "muller", "clone_sizes", "tree", "displacement", and
        "mutations" at a `rate` for each division.
        """
        from cellweb.figures import notebook

        options = self._read_families, arguments.number("rate", rate), between, self.fields, species
        return notebook.of_run(self.model, self.table, self.lattice, self.origin, what, *options)


@dataclass(frozen=True, eq=False)
class Runs:
    """The runs of an ensemble."""

    table: pd.DataFrame = field(repr=False)
    model: Model = field(repr=False)
    _run_set: RunSet = field(repr=False)
    seed: int
    method: str
    version: str = __version__

    @property
    def ends(self) -> pd.DataFrame:
        """Columns run, reason and end_time. For a run that could go on they hold "" and the last sample time."""
        return pd.DataFrame(self._run_set.ends())

    def plot(self, what: str | None = None) -> Any:
        """A Plotly figure of "population", "products", "final" counts, "extinction" or "ends"; by default, of all."""
        from cellweb.figures import notebook

        return notebook.of_runs(self._run_set, what)


def simulate(
    model: ModelSource,
    until: float | None = None,
    samples: int = 101,
    seed: int | None = None,
    method: str | None = None,
    *,
    times: ArrayLike | None = None,
    lineage: bool = False,
) -> Run:
    """Runs a model once, sampled evenly from 0 to `until`, or at `times`. It is run 0 of the ensemble.

    `seed` and `method` default to the model's. Without any seed a fresh one is drawn, which the result records.
    `lineage=True` gives the same run, and keeps its family tree. It warns if a limit of cellweb's ends the run.
    """
    model = load(model)
    moments = arguments.sample_times(model, until, samples, times)
    seed, method = arguments.seed_for(model, seed), arguments.method_for(model, method)
    arguments.check_memory(8 * len(moments) * len(model.columns))
    spatial.check_sources(model, moments[-1])
    follower = Lineage(model) if lineage else None
    simulation = Simulation(model, seed, method, follower=follower)
    rows = np.empty((len(moments), simulation.width), np.int64)
    simulation.sample(moments, rows)
    table, lattice = _frame(model, moments, rows), simulation.lattice()
    if message := cut_short.of_run(simulation.reason, simulation.end_time):
        warnings.warn(message, stacklevel=2)
    families: Families | str = _NOT_KEPT
    if follower and follower.is_lost:
        warnings.warn(families := why_lost(follower), stacklevel=2)
    elif follower:
        families = Families(simulation, simulation.end_time)
    fields = {name: amounts.astype(np.int64) for name, amounts in simulation.fields.items()}
    ending = simulation.reason, simulation.end_time
    return Run(table, lattice, simulation.origin, model, *ending, seed, method, fields=fields, _families=families)


def ensemble(
    model: ModelSource,
    runs: int = 30,
    until: float | None = None,
    samples: int = 101,
    seed: int | None = None,
    method: str | None = None,
    workers: int | None = None,
    *,
    executor: Any = None,
    times: ArrayLike | None = None,
) -> Runs:
    """Runs a model many times, on `workers` threads (default: one for each core) or on an `executor`, which is a Dask
    client or a concurrent.futures executor. The table is the same either way. It warns if a limit ends any run.
    """
    model = load(model)
    experiment = Ensemble(model, until, runs, samples, seed, method, times)
    experiment.compute(pool_for(workers, executor))
    run_set = experiment.run_set()
    if message := cut_short.of_runs(run_set.reasons(), experiment.runs):
        warnings.warn(message, stacklevel=2)
    table = _frame(model, np.tile(run_set.times, experiment.runs), run_set.flat_rows())
    table.insert(0, "run", np.repeat(run_set.runs, len(run_set.times)))
    return Runs(table, model, run_set, experiment.seed, experiment.model.method)


def _frame(model: Model, times: NDArray[Any], rows: NDArray[np.int64]) -> pd.DataFrame:
    """It holds the rows themselves, which may be most of the memory."""
    frame = pd.DataFrame(rows, columns=model.columns[1:], copy=False)
    frame.insert(0, "time", times)
    return frame
