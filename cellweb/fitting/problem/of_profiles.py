"""The problem of density profiles: the cells in each strip across a scratch, over time."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cellweb.fitting.data.matching import Target
from cellweb.fitting.data.observations import Array
from cellweb.fitting.data.scales import Scale
from cellweb.fitting.problem.candidates import Readout
from cellweb.fitting.problem.problem import Miss, Problem
from cellweb.fitting.problem.starts import Start
from cellweb.fitting.problem.strip_layout import laid_out
from cellweb.fitting.problem.strips import Strips
from cellweb.measurements import QUANTITIES
from cellweb.model.schema import Model, Placement
from cellweb.model.values import quoted

# Counts in nearly empty strips are far from normal, and without this, intervals from profiles are a tenth too narrow.
# It is not derived: it was tuned on simulated scratches.
_VARIANCE_FACTOR = 1.25
_TOTALS_DIFFER = 0.05


@dataclass(frozen=True, eq=False)
class _ProfileStart(Start):
    strips: Strips = field(kw_only=True)

    def _cells(self, model: Model, first: dict[Target, float], own_parameters: Array) -> list[Placement]:
        [sharpness] = own_parameters
        return self.strips.placements(np.array(list(first.values())), sharpness)

    def _at_time_zero(self, model: Model, cells: list[Placement] | None, amounts: dict[str, int]) -> Model:
        return model.model_copy(update={"seeding": cells})


class ProfileProblem(Problem):
    """Each strip is a target. Its own parameter is the sharpness of the first profile's edges, from 0 to 1."""

    strips: Strips

    def _arranged(self, table: pd.DataFrame, targets: list[Target]) -> tuple[Model, pd.DataFrame, list[Target]]:
        if not self.from_first_count:
            raise ValueError("Density profiles start from the first profile. Fit no density, and keep no seeding.")
        layout = laid_out(self.curves, self.model, table)
        self.strips = layout.strips
        self.notes += layout.notes
        strip_targets = [Target("strip", f"{position:.4g} µm") for position in self.strips.positions]
        return self.strips.model, table.assign(target=layout.strip_of_row), strip_targets

    def _scale(self, table: pd.DataFrame) -> Scale:
        return Scale(1, 1, 1)  # each strip has its own, in `cell_sizes`

    def _start(self, targets: list[Target], first_cells: Array) -> Start:
        if len(targets) < len(self.targets):
            raise ValueError("The first profile lacks some strips. Fill them in, or start from a later time.")
        self._check_first_count(float(first_cells.sum(axis=1).mean()))
        self.notes.append("Runs start from the first profile.")
        return _ProfileStart(self.setup.start_time, targets, self.setup.pattern, strips=self.strips)

    def _own_bounds(self) -> list[Array]:
        return [np.array([0.0, 1.0])]

    def cell_sizes(self, scales: Array) -> Array:
        return np.tile(self.strips.full / self.strips.sites, (len(scales), 1))

    @property
    def readout(self) -> Readout:
        return self.strips

    @property
    def variance_factor(self) -> float:
        return _VARIANCE_FACTOR

    @property
    def left_open(self) -> tuple[int, ...]:
        """The sharpness, which the few runs of one round could settle by chance."""
        return (len(self.varied),)

    @property
    def band_times(self) -> Array:
        return self.data.grid.times

    @property
    def target_column(self) -> tuple[str, list[float]]:
        return "position", self.strips.positions.tolist()

    @property
    def what_was_measured(self) -> str:
        return f"profiles of {QUANTITIES[self.curves.quantity].words}"

    def worst_miss(self, measured: Array, fitted: Array) -> Miss:
        """Of all strips together, if the number of cells is off; otherwise of one strip."""
        measured_totals = measured.sum(axis=1, keepdims=True)
        fitted_totals = fitted.sum(axis=1, keepdims=True)
        if np.abs(measured_totals / (fitted_totals + 1e-300) - 1).max() > _TOTALS_DIFFER:
            log_ratios = np.log((measured_totals + 1e-300) / (fitted_totals + 1e-300))
            time = int(np.abs(log_ratios).argmax())
            return self._miss_over_time(measured_totals, fitted_totals, time, 0, "the measurements")

        time, strip = self._widest_gap(measured, fitted)
        return Miss(
            time=self.data.grid.times[time],
            subject=f"the measurements at {quoted(self.targets[strip].name)}",
            share=self._share_above(measured[time, strip], fitted[time, strip], strip),
            advice="The cells may not move as the model's do, or the edges of the scratch may be ragged.",
        )
