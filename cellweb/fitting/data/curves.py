"""The measurements that a fit is given, and what the person has said about them."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cellweb.experiments import arguments
from cellweb.measurements import SECONDS, Reading
from cellweb.model.schema import Model, nearest
from cellweb.model.values import LARGEST, quoted

SERIES = "series"  # as a column to fit by: each culture apart


@dataclass(frozen=True)
class Curves:
    """Columns series, time and value, and position for density profiles. `unit` is that of the times.

    `full` is the value of a full dish or strip. With it, a lattice of any size stands for the dish, as it does for
    confluence. `scale` is the value of one cell. `labels` is {column: {series: label}}; `by` names the columns whose
    labels are fitted apart, and `conditions` those that could be. `matches` says what a series or a label measures:
    a cell type, a chemical, or "cells".
    """

    table: pd.DataFrame
    unit: str | None = None
    quantity: str = "count"
    full: float | None = None
    scale: float | None = None
    value_unit: str = ""
    strip_area: float | None = None
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    conditions: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    matches: dict[str, str] = field(default_factory=dict)

    def about(self, with_labels: bool) -> dict[str, Any]:
        """All but the table, for a record. What the first release's records lack is left out unless it is used."""
        told = {name: float(value) if isinstance(value, int) else value for name, value in vars(self).items()}
        del told["table"]
        if not with_labels:
            del told["labels"], told["conditions"]
        return {name: value for name, value in told.items() if value or name in ("unit", "full")}

    @classmethod
    def of(
        cls,
        reading: Reading,
        only: list[str] | None = None,
        since: Any = None,
        until: Any = None,
        full: Any = None,
        scale: Any = None,
        by: Sequence[str] | None = None,
        matches: Mapping[str, str] | None = None,
    ) -> "Curves":
        """All of a file, or `only` some series, `since` and `until` times in the file's unit."""
        table = reading.table
        if "value" not in table:
            raise ValueError("This file holds cell positions. A fit needs counts or confluence over time.")
        if only:
            table = table[table["series"].isin(_chosen(reading, only))]
        first = -np.inf if since is None else arguments.number("The first time", since, -LARGEST)
        last = np.inf if until is None else arguments.number("The last time", until, -LARGEST)
        inside = table["time"].between(first, last)
        if not inside.any():
            span = f"{table['time'].min():g} to {table['time'].max():g}"
            raise ValueError(f"No measurement lies between those times. They run from {span}.")
        table = table[inside]

        quantity = reading.quantity
        if quantity == "confluence":
            full = scale = None
        if full is not None and scale is not None:
            raise ValueError("Give the value of a full dish or that of one cell, not both.")
        if full is not None and quantity == "count":
            full = arguments.number("The count of a full dish", full, 1)
        labels = reading.labels[reading.labels.index.isin(table["series"])]
        return cls(
            table,
            reading.unit,
            quantity,
            full=_positive("The value of a full dish", full),
            scale=_positive("The value of one cell", scale),
            value_unit=reading.value_unit,
            strip_area=reading.strip_area,
            labels={str(column): dict(labels[column].items()) for column in labels},  # type: ignore[arg-type]
            conditions=tuple(column for column in reading.conditions if labels[column].nunique() > 1),
            by=tuple(dict.fromkeys(map(reading.label_column, by or ()))),
            matches=dict(matches or {}),
        )

    @property
    def are_profiles(self) -> bool:
        return "position" in self.table

    @property
    def pools_images(self) -> bool:
        """Images of one well share its chances and mishaps, so they are no replicates of each other."""
        return {"well", "image"} <= self.labels.keys() and "image" not in self.by

    def culture_of(self, series: str) -> str:
        if not self.pools_images:
            return series
        parts = (labels.get(series) for column, labels in self.labels.items() if column != "image")
        return ", ".join(filter(None, parts)) or series

    @property
    def whole(self) -> float | None:
        """The value that stands for a full lattice, if one does."""
        return 100 if self.quantity == "confluence" else self.full

    @property
    def columns(self) -> list[str]:
        if self.are_profiles:
            return ["series", "time", "value", "position"]
        return ["series", "time", "value"]

    def time_scale(self, model: Model) -> float:
        """The model's units of time in one of these. Where either has none, they are taken to agree."""
        if self.unit in SECONDS and model.units.time:
            return SECONDS[self.unit] / SECONDS[model.units.time]
        return 1

    def on_clock_of(self, model: Model) -> pd.DataFrame:
        """The table with its times in the model's unit."""
        table = self.table[self.columns].dropna().reset_index(drop=True)
        return table.assign(time=table["time"] * self.time_scale(model))

    def digest(self, model: Model) -> str:
        """Saved records hold it, so it must stay the same from release to release."""
        rows = pd.util.hash_pandas_object(self.on_clock_of(model), index=False)
        return hashlib.sha256(rows.to_numpy().tobytes()).hexdigest()

    def check(self) -> None:
        table = self.table[self.columns].dropna()
        if not (table[self.columns[1:]].abs() <= LARGEST).all(axis=None) or (table["value"] < 0).any():
            raise ValueError("The measurements hold a negative or endless value. Correct it, or remove that row.")
        if table["time"].nunique() < 2:
            raise ValueError("A fit needs measurements at two times or more.")
        if not table["value"].any():
            raise ValueError("Every measurement is 0, so there is nothing to fit. Check the column that was read.")


def _positive(name: str, value: Any) -> float | None:
    return None if value is None else arguments.number(name, value, 1e-15)


def _chosen(reading: Reading, only: list[str]) -> list[str]:
    """Each name is that of a series, or a label that several share."""
    names = dict.fromkeys(reading.table["series"].unique())
    labels = reading.labels
    chosen: list[str] = []
    for name in only:
        found = [name] if name in names else labels.index[(labels == name).any(axis=1)].tolist()
        if not found:
            raise ValueError(f"There is no series called {quoted(name)}. {nearest(name, list(names))}")
        chosen += found
    return chosen
