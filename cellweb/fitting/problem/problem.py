"""What a fit compares: the measurements, how the model is started to meet them, and the range that is searched."""

import numpy as np
import pandas as pd

from cellweb.experiments.variables import Variable, variables
from cellweb.fitting.data import observations
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.matching import TOTAL, Target, matched
from cellweb.fitting.data.observations import MOST_CULTURES, Array, tidy
from cellweb.fitting.data.scales import Scale, scale_of
from cellweb.fitting.data.transform import Transform
from cellweb.fitting.problem import clumps, fields, starts
from cellweb.fitting.problem.candidates import Settings
from cellweb.fitting.problem.influence import influential
from cellweb.fitting.problem.profiles import Strips, strips_of
from cellweb.measurements import SECONDS
from cellweb.measurements.positions.seeding import with_whole_start
from cellweb.model.schema import Model, Placement, Stop
from cellweb.model.values import LARGEST, quoted
from cellweb.model.words import listed

MOST_VARIED, MOST_TARGETS, MOST_CONDITIONS = 6, 12, 384
DENSITY = Variable("density")
# Counts in nearly empty strips are far from normal, and without this, intervals from profiles are a tenth too narrow.
_STRIPS_VARY = 1.25


class Problem:
    """`model` is the caller's, with the data's time unit if it had none. The runs' time 0 is the data's `shift`.

    A *point* holds the logarithms of what is `varied`, and last that of one cell's size if the scale is fitted, or,
    for profiles, the sharpness of the first.
    `table` has each measurement's condition, culture and target, its time on the runs' clock, and its size as `value`.
    """

    def __init__(self, model: Model, curves: Curves, varied: list[Variable], from_first_count: bool) -> None:
        self.curves, self.varied, self.notes = curves, varied, list[str]()
        self.reactions = [variable.name for variable in varied if variable.kind == "rate"]
        self.from_first_count = from_first_count and DENSITY not in varied
        self.model = with_whole_start(self._with_unit(model))
        curves.check()
        table = self._matched(curves.on_clock_of(self.model))
        self._needed = needed = influential(
            model, [target.name for target in self.targets if target.kind == "chemical"]
        )
        _check_varied(model, varied, needed)
        self.strips: Strips | None = None
        if curves.are_profiles:
            table = self._across_strips(table)
        self.base = self.strips.model if self.strips else self.model  # what the runs and the fitted model are made of
        self.of_cells = np.array([target.kind != "chemical" for target in self.targets])

        first = tidy(table["time"].min())
        if first < 0 and not self.from_first_count:
            raise ValueError("Some times are before 0, when the model starts. Start from the first count instead.")
        history = self.from_first_count and starts.has_history(_only(self.base, needed), first, self.targets)
        self.shift = first if self.from_first_count and not history else 0.0
        self.base = starts.shifted(self.base, self.shift)
        laid_out = starts.laid_out_by(self.base, first) if history else self.base
        self._pattern = self._pattern_of(laid_out)
        self.capacity = starts.placed(laid_out, self._pattern.seeding.at(1))[1]

        of_cells = self.of_cells[table["target"]]
        self.scale = Scale(1, 1, 1) if self.strips else scale_of(curves, self.base, self.capacity, table[of_cells])
        times = table["time"].map({time: tidy(tidy(time) - self.shift) for time in table["time"].unique()})
        self.table = table.assign(time=times, value=table["value"] ** np.where(of_cells, self.scale.power, 1))
        self.grid, self.conditions = observations.gridded(self.table, len(self.targets))
        self._check_conditions()
        self.largest = self.table.groupby("target")["value"].max().to_numpy()
        self.transform = Transform.of(self.largest, self.cell_sizes(np.array([self.scale.least]))[0])
        self._note_data()

        self.seeds, self.firsts = self._firsts()
        self.start = self._start(laid_out, first * history)
        searched = [*map(self._searched, varied), *[(self.scale.least, self.scale.most)] * self.scale.is_fitted]
        self.box = np.array([*np.log(searched), *[(0, 1)] * bool(self.strips)]).T
        self.simulated = _only(self.base, needed).model_copy(update={"stop": Stop()})
        for name in self.reactions:
            self.simulated = Variable("rate", name).applied(self.simulated, 0)
            if any(not change.sets_start and name in change.rates for change in self.base.schedule):
                self.notes.append(f"The schedule sets the rate of {quoted(name)} later. The fit is of its first rate.")
        if model.stop.when or model.stop.events is not None or (model.stop.time or np.inf) < table["time"].max():
            self.notes.append("The model's rules for stopping are set aside, so that runs last as long as the data.")

    def _with_unit(self, model: Model) -> Model:
        theirs, ours = self.curves.unit, model.units.time
        if theirs in SECONDS and not ours:
            self.notes.append(f"The model has no unit of time, so it takes the data's: {theirs}.")
            return model.model_copy(update={"units": model.units.model_copy(update={"time": theirs})})
        if ours and theirs != ours:
            converted = f"The data's {theirs} were converted to the model's {ours}."
            self.notes.append(converted if theirs in SECONDS else f"The data's times are taken to be {ours}.")
        return model

    def _matched(self, table: pd.DataFrame) -> pd.DataFrame:
        self.matches = matched(self.curves, self.model)
        rows = pd.DataFrame(self.matches.values(), index=list(self.matches)).loc[table["series"].astype(str).tolist()]
        numbers, targets = pd.factorize(rows["target"])
        self.targets: list[Target] = [Target(*target) for target in targets]
        if len(targets) > MOST_TARGETS:
            raise ValueError(f"A fit takes up to {MOST_TARGETS} cell types and chemicals. Leave out some series.")
        if self.targets != [TOTAL]:
            names = ("all cells" if kind == "total" else f"the {kind} {quoted(name)}" for kind, name in self.targets)
            self.notes.append(f"The series are fitted as {listed(names)}.")
        return table.assign(target=numbers, culture=rows["culture"].to_numpy(), condition=rows["condition"].to_numpy())

    def _across_strips(self, table: pd.DataFrame) -> pd.DataFrame:
        if not self.from_first_count:
            raise ValueError("Density profiles start from the first profile. Fit no density, and keep no seeding.")
        self.strips, numbers = strips_of(self.curves, self.model, table)
        self.targets = [Target("strip", f"{position:.4g} µm") for position in self.strips.positions]
        self.notes += self.strips.notes
        return table.assign(target=numbers)

    def _pattern_of(self, model: Model) -> starts.Pattern:
        if not (pattern := starts.Pattern(model)).room:
            raise ValueError("The model's seeding has no room for a cell. Remove some walls, or seed another region.")
        if any(target.kind == "type" for target in self.targets):
            pattern.prepare_types()
        return pattern

    def _check_conditions(self) -> None:
        if len(self.conditions) > MOST_CONDITIONS:
            raise ValueError(f"There are {len(self.conditions):,} conditions. Fit up to {MOST_CONDITIONS} at a time.")
        for name, observed in self.conditions.items():
            if observed.counts.any(axis=(0, 2)).sum() < 2:
                raise ValueError(f"{quoted(name)} was measured at one time only. Leave it out.")
            if self.from_first_count and not observed.counts[:, 0].any():
                raise ValueError(
                    f"{quoted(name)} has no measurement at the first time, which its runs would start from. "
                    "Start from a later time, or leave it out."
                )

    def _note_data(self) -> None:
        cultures = self.table.groupby("condition")["culture"].nunique()
        fewest, most, noun = cultures.min(), cultures.max(), "series" if self.targets == [TOTAL] else "cultures"
        if self.curves.pools_images and self.targets == [TOTAL]:
            noun = "wells"
            self.notes.append("The images of each well were averaged.")
        self.notes += [self.scale.note] * bool(self.scale.note)
        if self.curves.by:
            each = f"{fewest:,} to " * int(fewest < most) + f"{most:,} replicate{'s' * int(most > 1)}"
            self.notes.append(f"The {len(cultures):,} conditions are fitted apart, each with {each}.")
        elif most > 1:
            self.notes.append(f"The {most:,} {noun} are taken as replicates.")
        if most > MOST_CULTURES:
            self.notes.append(f"Of each condition, {MOST_CULTURES} {noun} are used, evenly chosen.")
        if (times := self.table["time"].nunique()) > len(self.grid.times):
            self.notes.append(f"Neighbouring times were averaged, from {times:,} to {len(self.grid.times)}.")

    def _firsts(self) -> tuple[np.ndarray, dict[str, Array]]:
        """Which targets start the runs, and for each condition their first sizes, as [culture, one of those]."""
        firsts = {name: observed.firsts for name, observed in self.conditions.items()}
        overall = pd.DataFrame(np.concatenate(list(firsts.values()))).mean().to_numpy()
        spreading = {Target("chemical", species.name) for species in self.model.species if species.is_spatial}
        seeds = ~np.isnan(overall) & [self.from_first_count and target not in spreading for target in self.targets]
        if self.strips and not seeds.all():
            raise ValueError("The first profile lacks some strips. Fill them in, or start from a later time.")
        measured = {target for target, seed in zip(self.targets, seeds, strict=True) if seed}
        if TOTAL in measured and all(Target("type", name) in measured for name in self.model.type_names):
            seeds[self.targets.index(TOTAL)] = False
        return seeds, {name: np.where(np.isnan(each), overall, each)[:, seeds] for name, each in firsts.items()}

    def _start(self, laid_out: Model, at: float) -> starts.Start:
        targets = [target for target, seed in zip(self.targets, self.seeds, strict=True) if seed]
        sizes = self.cell_sizes(np.array([self.scale.least]))[0, self.seeds]
        firsts, of_cells = np.concatenate(list(self.firsts.values())) / sizes, self.of_cells[self.seeds]
        if self.shift:
            moved = ", and its schedule has moved with it" * any(0 < c.at < np.inf for c in self.base.schedule)
            self.notes.append(f"The model's time 0 is the first measurement, at {self.shift:g}{moved}.")
        if at:
            self.notes.append(
                f"Until the first measurement, at {at:g}, the model runs as it is seeded and scheduled, so that its "
                "chemicals and rates are what they would be by then."
            )
        listed_match = starts.matches_listed(laid_out, self._pattern, targets, firsts)
        if listed_match and not self.scale.is_fitted:
            cells = self._pattern.own.sum()
            self.notes.append(f"Runs start from the model's {cells:,.0f} placed cells, which match the first count.")
            return starts.Start(at, targets, self._pattern, kept=laid_out.seeding)
        total = firsts[:, targets.index(TOTAL)] if TOTAL in targets else firsts[:, of_cells].sum(axis=1)
        since, seeded = at + self.shift, self._pattern.own.sum()
        # A first count that comes far later than the rest then lasted is probably not timed from the seeding.
        is_timed = 0 < since <= 5 * (self.grid.samples[-1] - at) and not (self.strips or self.scale.is_fitted)
        grown = is_timed and clumps.are_likely(laid_out, seeded, total.mean())
        if listed_match is not None and not grown:
            self.notes.append("The model's placed cells don't match the first count, so cells are spread at random.")
        if of_cells.any():
            placed = f"grown in clumps from the {seeded:,.0f} that the model seeds" if grown else ""
            self._note_first(float(total.mean()), len(firsts) > 1, placed or "placed as the model places its own")
        return starts.Start(at, targets, self._pattern, self.strips, grown_for=since * grown)

    def _note_first(self, cells: float, several: bool, placed: str) -> None:
        if cells < 0.5:
            raise ValueError(
                "The first count is less than one cell on the lattice, and nothing grows from that. "
                "Start from a later time, or fit the initial density as well."
            )
        if cells > 1.1 * self._pattern.room and not self.scale.is_fitted:
            raise ValueError(
                f"The first count is {cells:,.0f} cells on the lattice, but the model's seeding has room for "
                f"{self._pattern.room:,.0f}. Seed a larger region."
            )
        number = f", {'about ' * several}{cells:,.0f} cells{' on the lattice' * (self.scale.least != 1)},"
        told = f"count{',' if self.scale.is_fitted else number} {placed}"
        self.notes.append(f"Runs start from the first {'profile' if self.strips else told}.")

    def _searched(self, variable: Variable) -> tuple[float, float]:
        if variable == DENSITY:
            return 0.5 / self._pattern.room, 1
        if fields.is_of_field(variable):
            return fields.searched(variable, self.model)
        reaction = self.model.reactions[self.model.reaction_names.index(variable.name)]
        once = 1 / (self.grid.samples[-1] - self.start.at)  # the rate of one event for each cell in the experiment
        start = reaction.rate or once
        # Slow candidates cost little, so the search goes down to where a reaction stops mattering.
        return min(start, once) / 100, min(LARGEST, max(30 * start, 0 if reaction.consumes else 100 * once))

    @property
    def chance(self) -> float:
        """How much more a dish varies by chance than the lattice does: more, if it holds fewer cells."""
        if self.strips:
            return _STRIPS_VARY
        return max(1, 1 / self.scale.least) if self.curves.quantity == "count" and self.curves.full else 1

    def cell_sizes(self, scales: Array) -> Array:
        """[run, target]: the size of one cell or molecule, under each of these sizes of a cell."""
        each = self.strips.full / self.strips.sites if self.strips else scales[:, None]
        return np.where(self.of_cells, each, np.ones((len(scales), 1)))

    def sizes_at(self, points: Array) -> Array:
        fitted = self.scale.is_fitted
        return self.cell_sizes(np.exp(points[:, -1]) if fitted else np.full(len(points), self.scale.least))

    def settings(self, points: Array, firsts: Array) -> Settings:
        values, sizes = np.exp(points[:, : len(self.varied)]), self.sizes_at(points)
        rates = np.array([variable != DENSITY for variable in self.varied])
        cells = firsts / sizes[:, self.seeds]
        return Settings(values[:, rates], values[:, ~rates], cells, points[:, -1], self.largest / sizes)

    def as_measured(self, sizes: Array) -> Array:
        """Sizes, with the targets last, as the values that they came from."""
        return np.asarray(sizes ** np.where(self.of_cells, 1 / self.scale.power, 1))

    def model_at(self, point: Array | None, condition: str) -> Model:
        """With these values, if any, and starting as the condition's cultures did on average."""
        model, firsts = self.base, self.firsts[condition].mean(axis=0, keepdims=True)
        for variable, value in zip(self.varied, [] if point is None else np.exp(point), strict=False):
            model = fields.applied(variable, model, tidy(value))
        if not self.start.targets:
            return model

        def grow(seeded: Model, cells: float) -> tuple[list[Placement], Array]:
            return clumps.Clumps(self.start.grown_for, self.start.at, 0).grown(_only(seeded, self._needed), cells)

        run = self.settings(self.box[:1] if point is None else point[None], firsts)
        return with_whole_start(self.start.applied(model, run.firsts[0], run.sharpness[0], grow))


def _only(model: Model, needed: list[str]) -> Model:
    """What cannot change the measurements need not be simulated, and chemistry is often most of the events."""
    reactions = [r if r.name in needed else r.model_copy(update={"enabled": False}) for r in model.reactions]
    return model.model_copy(update={"reactions": reactions})


def _check_varied(model: Model, varied: list[Variable], needed: list[str]) -> None:
    if not 1 <= len(varied) <= MOST_VARIED:
        raise ValueError(f"Choose 1 to {MOST_VARIED} rates to fit, not {len(varied)}.")
    if DENSITY not in variables(model).values() and not needed:
        raise ValueError("This model has no cells to compare with the measurements. Add a reaction of cells.")
    for index, variable in enumerate(varied):
        can_be_fitted = variable.kind in ("rate", "density") or fields.is_of_field(variable)
        if not can_be_fitted or variable not in variables(model).values():
            raise ValueError(f"{quoted(variable.label)} cannot be fitted. Choose the model's rates, or its density.")
        if variable.kind == "rate" and variable.name not in needed:
            raise ValueError(
                f"{quoted(variable.name)} cannot change the number of cells, or any chemical that was measured, so the "
                "data say nothing about its rate. Leave it out."
            )
        if variable in varied[:index]:
            raise ValueError(f"{quoted(variable.label)} is named twice. Name it once.")
