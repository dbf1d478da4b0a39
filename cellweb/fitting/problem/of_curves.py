"""The problem of growth curves: counts, or other measures of cells and chemicals, over time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cellweb.engine.simulation import Simulation
from cellweb.experiments.execution.pools import Interrupted
from cellweb.experiments.variables import has_listed_sites
from cellweb.fitting.data.matching import TOTAL, Target
from cellweb.fitting.data.observations import Array
from cellweb.fitting.data.scales import Scale, scale_of
from cellweb.fitting.problem import clumps
from cellweb.fitting.problem.candidates import Readout
from cellweb.fitting.problem.problem import Miss, Problem
from cellweb.fitting.problem.starts import Start
from cellweb.measurements import QUANTITIES
from cellweb.model.schema import Model
from cellweb.model.values import quoted

BAND_TIMES = 61
_COLUMNS = {"total": "cells", "type": "cells_{}", "chemical": "amount_{}"}


@dataclass(frozen=True)
class _ColumnReadout:
    """Each target is a column of the run's own table."""

    targets: list[Target]

    def sample(
        self, simulation: Simulation, columns: list[str], times: Array, interrupted: Interrupted
    ) -> NDArray[np.int64] | None:
        table = np.empty((len(times), simulation.width), np.int64)
        if not simulation.sample(times, table, interrupted):
            return None
        return table[:, [columns.index(_COLUMNS[kind].format(name)) for kind, name in self.targets]]


class CurveProblem(Problem):
    """If the scale is fitted, the logarithm of one cell's size is its own parameter."""

    def _arranged(self, table: pd.DataFrame, targets: list[Target]) -> tuple[Model, pd.DataFrame, list[Target]]:
        return self.model, table, targets

    def _scale(self, table: pd.DataFrame) -> Scale:
        of_cells = table[self.cell_mask[table["target"]]]
        return scale_of(self.curves, self.setup.model, self.setup.capacity, of_cells)

    def _start(self, targets: list[Target], first_cells: Array) -> Start:
        setup = self.setup
        seeded = setup.pattern.seeded.sum()
        listed_pairs = self._listed_and_counted(targets, first_cells)
        listed_match = all(np.allclose(counted, listed, rtol=0.1) for listed, counted in listed_pairs)
        if listed_pairs and listed_match and not self.scale.is_fitted:
            self.notes.append(f"Runs start from the model's {seeded:,.0f} placed cells, which match the first count.")
            return Start(setup.start_time, targets, setup.pattern, kept=setup.laid_out.seeding)

        of_cells = [target.kind != "chemical" for target in targets]
        totals = first_cells[:, targets.index(TOTAL)] if TOTAL in targets else first_cells[:, of_cells].sum(axis=1)
        counted = float(totals.mean())
        grown_for = self._time_in_clumps(seeded, counted)
        if listed_pairs and not grown_for:
            self.notes.append("The model's placed cells don't match the first count, so cells are spread at random.")
        if any(of_cells):
            self._check_first_count(counted)
            if grown_for:
                placed = f"grown in clumps from the {seeded:,.0f} that the model seeds"
            else:
                placed = "placed as the model places its own"
            self.notes.append(f"Runs start from {self._first_count_in_words(totals)}, {placed}.")
        return Start(setup.start_time, targets, setup.pattern, grown_for=grown_for)

    def _listed_and_counted(self, targets: list[Target], first_cells: Array) -> list[tuple[float, Array]]:
        """If the model seeds cells on listed sites: for each counted target, how many, and each culture's count."""
        if not any(has_listed_sites(placement) for placement in self.setup.laid_out.seeding):
            return []
        seeded = self.setup.pattern.seeded
        listed = {Target("type", name): cells for name, cells in zip(self.model.type_names, seeded, strict=True)}
        listed[TOTAL] = seeded.sum()
        return [(listed[target], first_cells[:, number]) for number, target in enumerate(targets) if target in listed]

    def _time_in_clumps(self, seeded: float, counted: float) -> float:
        """The time from the seeding to the first count, if that is of the seeded cells' offspring; otherwise 0."""
        since_seeding = self.setup.start_time + self.setup.shift
        duration = self.data.grid.samples[-1] - self.setup.start_time
        # A first count that comes far later than the rest then lasted is probably not timed from the seeding.
        is_timed = 0 < since_seeding <= 5 * duration
        if is_timed and not self.scale.is_fitted and clumps.are_likely(self.setup.laid_out, seeded, counted):
            return since_seeding
        return 0

    def _first_count_in_words(self, totals: Array) -> str:
        if self.scale.is_fitted:
            return "the first count"
        number = f"{totals.mean():,.0f} cells"
        if len(totals) > 1:
            number = f"about {number}"
        if self.scale.least != 1:
            number += " on the lattice"
        return f"the first count, {number}"

    def _own_bounds(self) -> list[Array]:
        return [np.log([self.scale.least, self.scale.most])] if self.scale.is_fitted else []

    def cell_sizes(self, scales: Array) -> Array:
        return np.where(self.cell_mask, scales[:, None], 1.0)

    @property
    def readout(self) -> Readout:
        return _ColumnReadout(self.targets)

    @property
    def variance_factor(self) -> float:
        """A dish that holds fewer cells than the lattice varies that much more."""
        if self.curves.quantity == "count" and self.curves.full:
            return max(1, 1 / self.scale.least)
        return 1

    @property
    def left_open(self) -> tuple[int, ...]:
        return ()

    @property
    def band_times(self) -> Array:
        return np.linspace(self.start.at, self.data.grid.samples[-1], BAND_TIMES)

    @property
    def target_column(self) -> tuple[str, list[str]]:
        return "of", [target.name for target in self.targets]

    @property
    def what_was_measured(self) -> str:
        return QUANTITIES[self.curves.quantity].words

    def worst_miss(self, measured: Array, fitted: Array) -> Miss:
        time, target = self._widest_gap(measured, fitted)
        subject = "the measurements"
        if len(self.targets) > 1:
            subject += f" of {quoted(self.targets[target].name)}"
        return self._miss_over_time(measured, fitted, time, target, subject)
