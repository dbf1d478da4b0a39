"""The same numbered runs of one model, or of several."""

import itertools
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cellweb.experiments import arguments
from cellweb.experiments.batches import ENDING, Batch, BatchSizes, Finished, packed
from cellweb.experiments.execution.pools import Cancelled, Pool
from cellweb.experiments.experiment import Arrays, Experiment
from cellweb.experiments.statistics import RunSet, count_reasons
from cellweb.experiments.tables import Table, concatenated, table_of
from cellweb.experiments.variables import Variable
from cellweb.figures.ensembles import quantities
from cellweb.model import spatial
from cellweb.model.files import load, to_document
from cellweb.model.schema import Model

MOST_COMPARED = 12
_BATCH_ROWS = 100_000


class _Order(NamedTuple):
    """What is remembered of a batch while it is out."""

    variants: NDArray[np.int64]  # of each run
    sizes: BatchSizes  # which sized it, and learns from it


_Orders = dict[Batch, _Order]


@dataclass(frozen=True)
class Store:
    """Indexed by variant and run."""

    rows: NDArray[np.int64]
    endings: NDArray[Any]
    finished: NDArray[np.bool_]


class VariantSet(NamedTuple):
    """Variants of one model that can share a batch. Each has a row of `values`."""

    model: Model
    variables: list[Variable]
    values: NDArray[np.float64]


class Variants(Experiment):
    """`runs` runs of each of `count` models. Run i of every model has the random stream i of the seed."""

    def __init__(self, count: int, runs: Any, times: NDArray[np.float64], seed: int) -> None:
        self.count, self.runs, self.times, self.seed = count, arguments.whole("runs", runs), times, seed
        self.total = count * self.runs
        self._width = max(len(model.columns) for model in self.typical_models()) - 1
        arguments.check_memory(self.result_bytes())
        for model in self.typical_models():
            spatial.check_sources(model, times[-1])
        self.store = self._allocate(0)

    @abstractmethod
    def variant(self, index: int) -> Model:
        """Its `method` is the one to use."""

    def result_bytes(self) -> int:
        return 2 * self.total * (8 * len(self.times) * (self._width + 2) + ENDING.itemsize)  # the rows, and a table

    def _allocate(self, runs: int) -> Store:
        shape = self.count, runs
        rows = np.zeros((*shape, len(self.times), self._width), np.int64)
        return Store(rows, np.zeros(shape, ENDING), np.zeros(shape, bool))

    def variant_sets(self) -> list[VariantSet]:
        """The variants, in their order."""
        return [VariantSet(self.variant(index), [], np.empty((1, 0))) for index in range(self.count)]

    def compute(self, pool: Pool) -> None:
        self.store = self._allocate(self.runs)
        orders: _Orders = {}
        for batch, finished in pool.map(self._batches(pool, orders)):
            self._keep(batch, orders.pop(batch), finished)

    def slices(self, pool: Pool, budget: int) -> Iterator[None]:
        """As `compute`, but in the caller's own loop: it pauses before each slice of about `budget` trials.

        The pool performs nothing. It only gives its limits, and the signal to stop.
        """
        self.store = self._allocate(self.runs)
        orders: _Orders = {}
        for batch in self._batches(pool, orders):
            finished = yield from batch.slices(pool.stop.is_set, budget)
            self._keep(batch, orders.pop(batch), finished)
            if pool.stop.is_set():
                raise Cancelled

    def _keep(self, batch: Batch, order: _Order, finished: Finished) -> None:
        count, _, width = finished.rows.shape
        variants, runs = order.variants[:count], batch.runs[:count]
        self.store.rows[variants, runs, :, :width] = finished.rows
        self.store.endings[variants, runs] = finished.endings
        self.store.finished[variants, runs] = True
        self.done += count
        order.sizes.learn(finished)

    def _batches(self, pool: Pool, orders: _Orders) -> Iterator[Batch]:
        """The sets take turns, and so do their variants, so that all curves fill in together."""
        variant_sets = self.variant_sets()
        most_runs = 1 + _BATCH_ROWS // len(self.times)

        def of_set(number: int, variant_set: VariantSet) -> Iterator[Batch]:
            model, sizes = packed(variant_set.model), BatchSizes(pool)
            members = len(variant_set.values)
            first, end = 0, members * self.runs
            while first < end:
                left = end - first
                size = min(sizes.next(left * len(variant_sets)), left, most_runs)
                tasks = np.arange(first, first + size)
                tasks = tasks[np.argsort(tasks % members, kind="stable")]  # so that each variant is adopted once
                runs, variants = np.divmod(tasks, members)
                varied, values = variant_set.variables, variant_set.values[variants]
                batch = Batch(model, self.seed, self.times, runs, varied, values, pool.max_sites, sizes.runs_alone)
                orders[batch] = _Order(number * members + variants, sizes)
                first += size
                yield batch

        of_each_set = [of_set(number, variant_set) for number, variant_set in enumerate(variant_sets)]
        for turn in itertools.zip_longest(*of_each_set):
            yield from (batch for batch in turn if batch is not None)

    def run_set(self, index: int = 0) -> RunSet:
        """The finished runs of one variant."""
        store = self.store
        runs = np.flatnonzero(store.finished[index])
        return RunSet(self.variant(index), self.times, runs, store.rows[index], store.endings[index, runs])

    def reasons(self) -> dict[str, int]:
        """How many of the finished runs ended early, by reason."""
        store = self.store
        return count_reasons(store.endings[store.finished], float(self.times[-1]))

    def snapshot(self) -> Self:
        copy = super().snapshot()
        copy.store = replace(copy.store, finished=copy.store.finished.copy())
        if not copy.store.finished.all():
            copy.done = int(copy.store.finished.sum())
        return copy

    def save(self) -> Arrays:
        return {"rows": self.store.rows, "endings": self.store.endings}

    def restore(self, saved: Arrays) -> None:
        self.store = Store(saved["rows"], saved["endings"], np.ones((self.count, self.runs), bool))
        self.done = self.total


def with_method(model: Any, method: Any) -> Model:
    model = load(model)
    return model.model_copy(update={"method": arguments.method_for(model, method)})


class Ensemble(Variants):
    def __init__(
        self,
        model: Any,
        until: Any,
        runs: Any = 30,
        samples: Any = 101,
        seed: Any = None,
        method: Any = None,
        times: Any = None,
    ) -> None:
        self.model = with_method(model, method)
        self._evenly_sampled = times is None
        times = arguments.sample_times(self.model, until, samples, times)
        super().__init__(1, runs, times, arguments.seed_for(self.model, seed))

    def variant(self, index: int) -> Model:
        return self.model

    def typical_models(self) -> list[Model]:
        return [self.model]

    def settings(self) -> dict[str, Any]:
        sizes: dict[str, Any] = {"runs": self.runs, "until": float(self.times[-1]), "samples": len(self.times)}
        if not self._evenly_sampled:
            sizes = {"runs": self.runs, "times": self.times.tolist()}
        return sizes | {"model": to_document(self.model)}

    def table(self) -> Table:
        return self.run_set().table()

    def summary(self) -> Table:
        return self.run_set().summary()

    def outcomes(self) -> Table:
        return self.run_set().outcomes()


class Comparison(Variants):
    """Several models, each under its label."""

    def __init__(
        self,
        models: Mapping[str, Any],
        until: Any,
        runs: Any = 30,
        samples: Any = 101,
        seed: Any = None,
        method: Any = None,
    ) -> None:
        if not 1 <= len(models) <= MOST_COMPARED:
            raise ValueError(f"A comparison takes 1 to {MOST_COMPARED} models, not {len(models)}.")
        self.labels = list(models)
        self.models = [with_method(model, method) for model in models.values()]
        units = {model.units.time for model in self.models if model.units.time}
        if len(units) > 1:
            named = " and ".join(sorted(units))
            raise ValueError(f"These models count time in {named}. Give them one unit to compare them.")
        times = arguments.even_times(self.models[0], until, samples)
        super().__init__(len(models), runs, times, arguments.seed_for(self.models[0], seed))

    def variant(self, index: int) -> Model:
        return self.models[index]

    def typical_models(self) -> list[Model]:
        return self.models

    def settings(self) -> dict[str, Any]:
        sizes = {"runs": self.runs, "until": float(self.times[-1]), "samples": len(self.times)}
        return sizes | {"models": dict(zip(self.labels, map(to_document, self.models), strict=True))}

    def run_sets(self) -> dict[str, RunSet]:
        return {label: self.run_set(index) for index, label in enumerate(self.labels)}

    def table(self) -> Table:
        return stacked({label: run_set.table() for label, run_set in self.run_sets().items()})

    def summary(self) -> Table:
        return stacked({label: run_set.summary() for label, run_set in self.run_sets().items()})

    def outcomes(self) -> Table:
        return stacked({label: run_set.outcomes() for label, run_set in self.run_sets().items()})

    def quantities(self) -> dict[str, str]:
        """Column and label of all that any of the models records."""
        return {column: label for model in self.models for column, label in quantities(model).items()}


def stacked(tables: Mapping[str, Table]) -> Table:
    """One table, after a first column, model, with their labels."""
    return concatenated([table_of({"model": np.array(label, object), **table}) for label, table in tables.items()])
