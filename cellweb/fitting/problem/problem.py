"""What a fit compares: the measurements, how the model is started to meet them, and the range that is searched.

`Problem` holds what growth curves and density profiles share. Each of the two kinds has a module of its own.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from cellweb.experiments.variables import Variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.matching import TOTAL, Target, matched
from cellweb.fitting.data.measured import Measured
from cellweb.fitting.data.observations import Array, Mask, tidy
from cellweb.fitting.data.scales import Scale
from cellweb.fitting.data.transform import Transform
from cellweb.fitting.problem import parameters
from cellweb.fitting.problem.candidates import Readout, Settings
from cellweb.fitting.problem.clumps import Clumps
from cellweb.fitting.problem.influence import influential, with_only
from cellweb.fitting.problem.parameters import DENSITY
from cellweb.fitting.problem.setups import Setup
from cellweb.fitting.problem.starts import Start
from cellweb.measurements import SECONDS
from cellweb.measurements.positions.seeding import with_whole_start
from cellweb.model.schema import Model, Placement
from cellweb.model.values import quoted
from cellweb.model.wording.words import listed

MOST_TARGETS = 12


class Miss(NamedTuple):
    """At this `time` of the runs, the `subject` lies this `share` above the fitted curve, or below if negative."""

    time: float
    subject: str
    share: float
    advice: str


class Problem(ABC):
    """`model` is the caller's, with the data's time unit if it had none. `notes` say what was assumed.

    A *point* holds the logarithms of what is `varied`, and after them the kind's own parameters, if it has any.
    `firsts` has each condition's first sizes, as [culture, target that starts the runs].
    """

    def __init__(self, model: Model, curves: Curves, varied: list[Variable], from_first_count: bool) -> None:
        self.curves = curves
        self.varied = varied
        self.from_first_count = from_first_count and DENSITY not in varied
        self.notes: list[str] = []
        self.model = with_whole_start(self._with_unit(model))

        curves.check()
        self.matches = matched(curves, self.model)
        table, targets = self._labelled(curves.on_clock_of(self.model))
        needed = influential(model, [target.name for target in targets if target.kind == "chemical"])
        parameters.check(model, varied, needed)

        arranged, table, self.targets = self._arranged(table, targets)
        first_time = tidy(table["time"].min())
        self.setup = Setup.of(arranged, first_time, self.targets, needed, self.from_first_count)
        self.scale = self._scale(table)
        self.data = Measured.of(table, self._powers, self.setup.shift)
        self.data.check(self.from_first_count)
        self.notes += self.data.notes(curves, self.targets, self.scale)

        start_mask, self.firsts = self._firsts()
        self.notes += self.setup.clock_notes()
        starting = [target for target, starts in zip(self.targets, start_mask, strict=True) if starts]
        first_cells = np.concatenate(list(self.firsts.values())) / self._least_cell_sizes[start_mask]
        self.start = self._start(starting, first_cells)
        self._note_what_is_set_aside(model, last_time=table["time"].max())

    # What the two kinds do differently.

    @abstractmethod
    def _arranged(self, table: pd.DataFrame, targets: list[Target]) -> tuple[Model, pd.DataFrame, list[Target]]:
        """The model that is run, the table with its final column `target`, and the targets that this numbers."""

    @abstractmethod
    def _scale(self, table: pd.DataFrame) -> Scale: ...

    @abstractmethod
    def _start(self, targets: list[Target], first_cells: Array) -> Start:
        """`first_cells` is [culture, one of the `targets`], in cells and molecules."""

    @abstractmethod
    def _own_bounds(self) -> list[Array]:
        """The lowest and highest value of each parameter that comes after those that are varied."""

    @abstractmethod
    def cell_sizes(self, scales: Array) -> Array:
        """[run, target]: the size of one cell or molecule, under each of these sizes of a cell."""

    @property
    @abstractmethod
    def readout(self) -> Readout:
        """How the targets are read from a run."""

    @property
    @abstractmethod
    def variance_factor(self) -> float:
        """How many times as much a dish varies by chance as a run does."""

    @property
    @abstractmethod
    def left_open(self) -> tuple[int, ...]:
        """The parameters that the search never narrows."""

    @property
    @abstractmethod
    def band_times(self) -> Array: ...

    @property
    @abstractmethod
    def target_column(self) -> tuple[str, list[str] | list[float]]:
        """The name of the band's column that tells the targets apart, and its value for each."""

    @property
    @abstractmethod
    def what_was_measured(self) -> str:
        """In words, for the paragraph of method."""

    @abstractmethod
    def worst_miss(self, measured: Array, fitted: Array) -> Miss:
        """Both are sizes, as [time, target]."""

    # What they share.

    def _with_unit(self, model: Model) -> Model:
        theirs = self.curves.unit
        ours = model.units.time
        if theirs in SECONDS and not ours:
            self.notes.append(f"The model has no unit of time, so it takes the data's: {theirs}.")
            return model.model_copy(update={"units": model.units.model_copy(update={"time": theirs})})
        if theirs in SECONDS and theirs != ours:
            self.notes.append(f"The data's {theirs} were converted to the model's {ours}.")
        elif ours and theirs != ours:
            self.notes.append(f"The data's times are taken to be {ours}.")
        return model

    def _labelled(self, table: pd.DataFrame) -> tuple[pd.DataFrame, list[Target]]:
        """The table with each row's culture, condition and target's number; and the targets."""
        by_series = pd.DataFrame(self.matches.values(), index=list(self.matches))
        rows = by_series.loc[table["series"].astype(str).tolist()]
        numbers, distinct = pd.factorize(rows["target"])
        targets = [Target(*target) for target in distinct]
        if len(targets) > MOST_TARGETS:
            raise ValueError(f"A fit takes up to {MOST_TARGETS} cell types and chemicals. Leave out some series.")
        if targets != [TOTAL]:
            names = ("all cells" if kind == "total" else f"the {kind} {quoted(name)}" for kind, name in targets)
            self.notes.append(f"The series are fitted as {listed(names)}.")
        table = table.assign(target=numbers, culture=rows["culture"].to_numpy(), condition=rows["condition"].to_numpy())
        return table, targets

    def _firsts(self) -> tuple[Mask, dict[str, Array]]:
        """Which targets start the runs, and their first sizes. What a condition lacks, it takes from the others."""
        firsts = {name: observed.firsts for name, observed in self.data.conditions.items()}
        overall = pd.DataFrame(np.concatenate(list(firsts.values()))).mean().to_numpy()
        spreading = {Target("chemical", species.name) for species in self.model.species if species.is_spatial}
        can_start = [self.from_first_count and target not in spreading for target in self.targets]
        mask = ~np.isnan(overall) & can_start

        starting = {target for target, starts in zip(self.targets, mask, strict=True) if starts}
        if TOTAL in starting and all(Target("type", name) in starting for name in self.model.type_names):
            mask[self.targets.index(TOTAL)] = False  # it is their sum
        return mask, {name: np.where(np.isnan(own), overall, own)[:, mask] for name, own in firsts.items()}

    def _check_first_count(self, cells: float) -> None:
        if cells < 0.5:
            raise ValueError(
                "The first count is less than one cell on the lattice, and nothing grows from that. "
                "Start from a later time, or fit the initial density as well."
            )
        room = self.setup.pattern.room
        if cells > 1.1 * room and not self.scale.is_fitted:
            raise ValueError(
                f"The first count is {cells:,.0f} cells on the lattice, but the model's seeding has room for "
                f"{room:,.0f}. Seed a larger region."
            )

    def _note_what_is_set_aside(self, model: Model, last_time: float) -> None:
        for variable in self.varied:
            if parameters.is_set_later(variable, self.setup.model):
                what = "rate" if variable.kind == "rate" else "value"
                name = parameters.name_of(variable)
                self.notes.append(f"The schedule sets {name} later. The fit is of its first {what}.")
        if model.stop.when or model.stop.events is not None or (model.stop.time or np.inf) < last_time:
            self.notes.append("The model's rules for stopping are set aside, so that runs last as long as the data.")

    def _widest_gap(self, measured: Array, fitted: Array) -> tuple[int, int]:
        """The time and the target, by number."""
        gaps = np.abs(self.transform(measured) - self.transform(fitted))
        time, target = np.unravel_index(gaps.argmax(), gaps.shape)
        return int(time), int(target)

    def _miss_over_time(self, measured: Array, fitted: Array, time: int, target: int, subject: str) -> Miss:
        share = self._share_above(measured[time, target], fitted[time, target], target)
        is_early = 0 < time < len(measured) / 2
        has_grown = measured[-1, target] > measured[0, target]
        if share < 0 and is_early and has_grown:
            advice = "Cells often lag after plating or scratching: try fitting from that time on."
        else:
            advice = "Check the count of a full dish, the units, and whether the model lacks a reaction."
        return Miss(self.data.grid.times[time], subject, share, advice)

    def _share_above(self, measured: float, fitted: float, target: int) -> float:
        ratio = measured / max(self.transform.cell[target], fitted)
        return float(ratio ** (1 / self._powers[target]) - 1)

    @property
    def reactions(self) -> list[str]:
        """Those whose rates are varied."""
        return [variable.name for variable in self.varied if variable.kind == "rate"]

    @property
    def cell_mask(self) -> Mask:
        """The targets that are cells, and not molecules."""
        return np.array([target.kind != "chemical" for target in self.targets])

    @property
    def start_mask(self) -> Mask:
        """The targets whose first measurements start the runs."""
        return np.array([target in self.start.targets for target in self.targets])

    @property
    def _powers(self) -> Array:
        """For each target, the power of a value that is a size."""
        return np.where(self.cell_mask, self.scale.power, 1)

    @property
    def _least_cell_sizes(self) -> Array:
        return np.asarray(self.cell_sizes(np.array([self.scale.least]))[0])

    @cached_property
    def transform(self) -> Transform:
        return Transform.of(self.data.largest, self._least_cell_sizes)

    @cached_property
    def bounds(self) -> Array:
        """Of the search, as [low or high, parameter]."""
        duration = self.data.grid.samples[-1] - self.start.at
        ranges = [parameters.searched(each, self.model, duration, self.setup.pattern.room) for each in self.varied]
        return np.array([*np.log(ranges), *self._own_bounds()]).T

    @cached_property
    def simulated(self) -> Model:
        """The model of every run, before its rates and its start are set."""
        return self.setup.for_runs(self.reactions)

    def cell_sizes_at(self, points: Array) -> Array:
        if self.scale.is_fitted:
            return self.cell_sizes(np.exp(points[:, -1]))
        return self.cell_sizes(np.full(len(points), self.scale.least))

    def settings(self, points: Array, firsts: Array) -> Settings:
        values = np.exp(points[:, : len(self.varied)])
        is_density = np.array([variable == DENSITY for variable in self.varied])
        cell_sizes = self.cell_sizes_at(points)
        return Settings(
            rates=values[:, ~is_density],
            densities=values[:, is_density],
            own_parameters=points[:, len(self.varied) :],
            firsts=firsts / cell_sizes[:, self.start_mask],
            largest=self.data.largest / cell_sizes,
        )

    def as_measured(self, sizes: Array) -> Array:
        """Sizes, with the targets last, as the values that they came from."""
        return np.asarray(sizes ** (1 / self._powers))

    def measurements(self) -> pd.DataFrame:
        """The table in the data's quantity and on its clock, with each target's name in the column `of`."""
        table = self.data.table
        numbers = table["target"].to_numpy()
        names = np.array([target.name for target in self.targets])
        values = table["value"] ** (1 / self._powers[numbers])
        return table.assign(of=names[numbers], time=table["time"] + self.setup.shift, value=values)

    def model_at(self, point: Array | None, condition: str) -> Model:
        """With these values, if any, and starting as the condition's cultures did on average."""
        model = self.setup.model
        if point is None:
            point = self.bounds[0]  # for the kind's own parameters alone
        else:
            for variable, value in zip(self.varied, np.exp(point), strict=False):
                model = parameters.applied(variable, model, tidy(value))
        if not self.start.targets:
            return model

        def grow(seeded: Model, cells: float) -> tuple[list[Placement], Array]:
            clumps = Clumps(self.start.grown_for, self.start.at, seed=0)
            return clumps.grown(with_only(seeded, self.setup.needed), cells)

        run = self.settings(point[None], self.firsts[condition].mean(axis=0, keepdims=True))
        return with_whole_start(self.start.applied(model, run.firsts[0], run.own_parameters[0], grow))
