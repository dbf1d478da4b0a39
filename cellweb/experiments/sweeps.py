"""The final state of a model over a grid of some of its numbers."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.experiments import arguments
from cellweb.experiments.ensembles import Variants, VariantSet, with_method
from cellweb.experiments.statistics import column_index, ending_columns, has_ended, mean_and_sd, rows_table
from cellweb.experiments.tables import Table, table_of
from cellweb.experiments.variables import Variable, variables, with_values
from cellweb.figures import sweeps as figures
from cellweb.figures.ensembles import END_TIME, END_TIME_LABEL, quantities
from cellweb.figures.theme import Figure
from cellweb.model.files import to_document
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST, quoted

MOST_AXES = 16
_MOST_CORNERS = 16  # the page varies two things at most
EXTINCT = "extinct"  # a quantity beside the columns: 1 for a run that ends with no cells, so that its mean is a chance


@dataclass(frozen=True)
class Axis:
    """`steps` values from `start` to `stop`, both included. The numbers may be text, as typed."""

    variable: Variable
    start: Any
    stop: Any
    steps: Any
    log: bool = False

    def values(self) -> NDArray[Any]:
        label, largest = quoted(self.variable.label), self.variable.largest
        start = float(arguments.number(f"The first value of {label}", self.start, self.variable.least, largest))
        stop = float(arguments.number(f"The last value of {label}", self.stop, self.variable.least, largest))
        steps = arguments.whole(f"The number of values of {label}", self.steps)
        arguments.check_runs(steps)
        if start == stop and steps > 1:
            raise ValueError(f"{label} would go from {start:g} to {stop:g} in steps of zero. Give two different ends.")
        if self.log and not min(start, stop) > 0:
            raise ValueError(f"A log scale cannot reach 0. Keep {label} above 0, or use a linear scale.")
        spaced = (np.geomspace if self.log else np.linspace)(start, stop, steps)
        if self.variable.is_whole:
            return _without_repeats(np.rint(spaced).astype(np.int64).tolist(), np.int64)
        return _without_repeats([float(f"{value:.12g}") for value in spaced], float)  # 0.3, not 0.30000000000000004


def _without_repeats(values: list[Any], dtype: type) -> NDArray[Any]:
    """In their own order, which may descend."""
    return np.array(list(dict.fromkeys(values)), dtype)


class Sweep(Variants):
    """Points are numbered with the first axis changing slowest."""

    def __init__(
        self, model: Any, axes: Sequence[Axis], until: Any, runs: Any = 10, seed: Any = None, method: Any = None
    ) -> None:
        self.model, self.axes = with_method(model, method), list(axes)
        if not 1 <= len(self.axes) <= MOST_AXES:
            raise ValueError(f"A sweep varies 1 to {MOST_AXES} things, not {len(self.axes)}.")
        for place, axis in enumerate(self.axes):
            if axis.variable in [earlier.variable for earlier in self.axes[:place]]:
                raise ValueError(f"{quoted(axis.variable.label)} is varied twice. Choose different things.")
            if axis.variable not in variables(self.model).values():
                raise ValueError(f"The model has no {quoted(axis.variable.label)}. Choose something else to vary.")
        self.values = [axis.values() for axis in self.axes]
        self.shape = tuple(map(len, self.values))
        arguments.check_runs(math.prod(self.shape) * arguments.whole("runs", runs))
        times = np.array([arguments.end_time(self.model, until)])
        super().__init__(math.prod(self.shape), runs, times, arguments.seed_for(self.model, seed))

    def _variant_set(self, points: NDArray[np.intp]) -> VariantSet:
        values = np.column_stack(list(self._coordinates(points).values())).astype(float)
        return VariantSet(self.model, [axis.variable for axis in self.axes], values)

    def variant_sets(self) -> list[VariantSet]:
        return [self._variant_set(np.arange(self.count))]

    def variant(self, index: int) -> Model:
        model, varied, [values] = self._variant_set(np.array([index]))
        return with_values(model, varied, values.tolist())

    def nearest_point(self, place: Sequence[Any]) -> int:
        """`place` has a value for each axis."""
        wanted = [
            arguments.number(axis.variable.label, value, -LARGEST) for axis, value in zip(self.axes, place, strict=True)
        ]
        steps = [np.abs(values - value).argmin() for values, value in zip(self.values, wanted, strict=True)]
        return int(np.ravel_multi_index(steps, self.shape))

    def values_at(self, point: int) -> dict[str, float]:
        """By label."""
        found = self._coordinates(np.array([point]))
        return {axis.variable.label: found[axis.variable.column].item() for axis in self.axes}

    def model_at(self, point: int) -> Model:
        """It carries the seed, so playing it shows run 0 of that point."""
        return self.variant(point).model_copy(update={"seed": self.seed})

    def typical_models(self) -> list[Model]:
        if not self.model.spatial_names:
            return [self.model]
        # The molecules, and so the memory, depend on the values, and are most at a corner of the grid.
        ends = [(float(values[0]), float(values[-1])) for values in self.values]
        corners = itertools.islice(itertools.product(*ends), _MOST_CORNERS)
        return [with_values(self.model, [axis.variable for axis in self.axes], corner) for corner in corners]

    def settings(self) -> dict[str, Any]:
        varied = {axis.variable.column: values.tolist() for axis, values in zip(self.axes, self.values, strict=True)}
        logs = [axis.variable.column for axis in self.axes if axis.log]
        sizes = {"runs": self.runs, "until": float(self.times[-1])}
        return sizes | {"vary": varied, "log": logs, "model": to_document(self.model)}

    def quantities(self) -> dict[str, str]:
        return quantities(self.model) | {EXTINCT: "chance of extinction", END_TIME: END_TIME_LABEL}

    def _coordinates(self, points: NDArray[np.intp]) -> dict[str, NDArray[Any]]:
        steps = np.unravel_index(points, self.shape)
        along_axes = zip(self.axes, self.values, steps, strict=True)
        return {axis.variable.column: values[step] for axis, values, step in along_axes}

    def table(self) -> Table:
        """The last row of each run, after the varied values, and then why and when it ended."""
        store = self.store
        points, runs = np.nonzero(store.finished)
        rows = rows_table(self.model, np.repeat(self.times, len(runs)), store.rows[points, runs, 0])
        return self._coordinates(points) | {"run": runs} | rows | ending_columns(store.endings[points, runs])

    def summary(self, quantity: str = "cells") -> Table:
        """What the figure shows: a row for each point, with the mean and standard deviation of its finished runs.

        For END_TIME, `ended` counts the runs that had. The others count with the time at which they were left off, so
        where there are any, the mean is only a lower bound.
        """
        store = self.store
        points, runs = np.nonzero(store.finished)
        endings = store.endings[points, runs]
        counts = {"quantity": quantity, "runs": np.bincount(points, minlength=self.count)}
        if quantity == EXTINCT:
            finals = ~np.isnan(endings["extinction_time"])
        elif quantity == END_TIME:
            finals = endings["end_time"]
            counts["ended"] = np.bincount(points[has_ended(endings)], minlength=self.count)
        else:
            finals = store.rows[points, runs, 0, column_index(self.model, quantity)]
        mean, sd = mean_and_sd(finals.astype(float), points, self.count)
        return table_of({**self._coordinates(np.arange(self.count)), **counts, "mean": mean, "sd": sd})

    def figure(self, quantity: str = "cells") -> Figure:
        """A curve with error bars for one axis, a heatmap for two."""
        summary, label = self.summary(quantity), self.quantities()[quantity]
        scales = [
            figures.Scale(axis.variable.kind, axis.variable.label, values, axis.log)
            for axis, values in zip(self.axes, self.values, strict=True)
        ]
        if quantity == END_TIME:
            return figures.end_times(self.model, scales, summary)
        return figures.sweep(self.model, scales, summary, label, float(self.times[-1]), is_chance=quantity == EXTINCT)
