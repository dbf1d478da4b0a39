"""All of a fit's measurements, as sizes on the clock of its runs."""

from dataclasses import dataclass

import pandas as pd

from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.matching import TOTAL, Target
from cellweb.fitting.data.observations import MOST_CULTURES, Array, Grid, Observations, gridded, tidy
from cellweb.fitting.data.scales import Scale
from cellweb.model.values import quoted

MOST_CONDITIONS = 384


@dataclass(frozen=True)
class Measured:
    """`table` has each measurement's condition, culture and target, its time, and its size as `value`."""

    table: pd.DataFrame
    grid: Grid
    conditions: dict[str, Observations]
    largest: Array  # of each target

    @classmethod
    def of(cls, table: pd.DataFrame, powers: Array, shift: float) -> "Measured":
        """A value to its target's power is a size, and the runs' time 0 is the table's `shift`."""
        shifted = {time: tidy(tidy(time) - shift) for time in table["time"].unique()}
        sizes = table["value"] ** powers[table["target"]]
        table = table.assign(time=table["time"].map(shifted), value=sizes)
        grid, conditions = gridded(table, len(powers))
        return cls(table, grid, conditions, table.groupby("target")["value"].max().to_numpy())

    def check(self, from_first_count: bool) -> None:
        if len(self.conditions) > MOST_CONDITIONS:
            raise ValueError(f"There are {len(self.conditions):,} conditions. Fit up to {MOST_CONDITIONS} at a time.")
        for name, observed in self.conditions.items():
            is_measured = observed.counts.sum(axis=(0, 2)) > 0  # at each time
            if is_measured.sum() < 2:
                raise ValueError(f"{quoted(name)} was measured at one time only. Leave it out.")
            if from_first_count and not is_measured[0]:
                raise ValueError(
                    f"{quoted(name)} has no measurement at the first time, which its runs would start from. "
                    "Start from a later time, or leave it out."
                )

    def notes(self, curves: Curves, targets: list[Target], scale: Scale) -> list[str]:
        """How the measurements were scaled and pooled."""
        notes = []
        if targets != [TOTAL]:
            noun = "cultures"
        elif curves.pools_images:
            noun = "wells"
            notes.append("The images of each well were averaged.")
        else:
            noun = "series"
        if scale.note:
            notes.append(scale.note)

        cultures = self.table.groupby("condition")["culture"].nunique()
        fewest = cultures.min()
        most = cultures.max()
        if curves.by:
            replicates = f"{most:,} replicates" if most > 1 else "1 replicate"
            if fewest < most:
                replicates = f"{fewest:,} to {replicates}"
            notes.append(f"The {len(cultures):,} conditions are fitted apart, each with {replicates}.")
        elif most > 1:
            notes.append(f"The {most:,} {noun} are taken as replicates.")
        if most > MOST_CULTURES:
            notes.append(f"Of each condition, {MOST_CULTURES} {noun} are used, evenly chosen.")

        times = self.table["time"].nunique()
        if times > len(self.grid.times):
            notes.append(f"Neighbouring times were averaged, from {times:,} to {len(self.grid.times)}.")
        return notes
