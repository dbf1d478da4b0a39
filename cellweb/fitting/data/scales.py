"""How a measured value, such as a count, an area or an optical density, stands for cells on the lattice."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cellweb.fitting.data.curves import Curves
from cellweb.measurements import QUANTITIES
from cellweb.model.schema import Model

_DIMENSIONS = {"radius": 1, "diameter": 1, "area": 2, "volume": 3}
_MOST_CELLS = 20_000  # that a fitted scale may ask of an unbounded lattice


@dataclass(frozen=True)
class Scale:
    """A value to the `power` is a *size*, which is proportional to the cells: a radius is squared, or cubed in 3D.

    One cell has a size from `least` to `most`, which differ if it is to be fitted.
    """

    power: float
    least: float
    most: float
    note: str = ""

    @property
    def is_fitted(self) -> bool:
        return self.least < self.most


def power_of(quantity: str, model: Model) -> float:
    dimensions = len(model.lattice.size)
    return dimensions / min(dimensions, _DIMENSIONS.get(quantity, dimensions))


def scale_of(curves: Curves, model: Model, capacity: int | None, table: pd.DataFrame) -> Scale:
    """`table` holds the measurements of cells."""
    dimensions, quantity = len(model.lattice.size), curves.quantity
    power = power_of(quantity, model)
    if table.empty:
        return Scale(1, 1, 1)
    sizes = table.assign(value=table["value"] ** power).groupby(["target", "condition", "time"])["value"].mean()
    words, unit = QUANTITIES[quantity].words, f" {curves.value_unit}" * bool(curves.value_unit)
    shape = f" The cells are taken to form one solid {'ball' if dimensions == 3 else 'disc'}." * (power != 1)
    if curves.whole is not None:
        if capacity is None:
            raise ValueError("The values are shares of a full dish, and this lattice is unbounded. Give it edges.")
        cell = curves.whole**power / capacity
        full = f"{curves.whole:,.0f} cells" if quantity == "count" else f"{words} {curves.whole:g}{unit}"
        note = f"A full dish of {full} is taken as a full lattice, {capacity:,}."
        if quantity == "confluence":
            note = f"100% confluence is taken as a full lattice, {capacity:,} cells."
    elif curves.scale is not None or quantity == "count":
        cell = (curves.scale or 1) ** power
        note = f"One cell is taken to give {curves.scale:g}{unit}. " if curves.scale else ""
        if capacity is not None:
            note += f"The lattice holds {capacity:,} cells; the rates depend on that being the dish's limit."
    else:
        largest, first = float(sizes.max()), float(sizes.groupby("condition").first().min())
        least = largest / (1.1 * capacity if capacity else _MOST_CELLS)
        note = f"The {words} is taken to follow the number of cells, by a scale that is fitted too."
        return Scale(power, least, max(3 * least, min(first / 2, (100 if capacity else 1e4) * least)), note + shape)
    if capacity is not None:
        for _, means in sizes.groupby(["target", "condition"]):
            _check_capacity(means.to_numpy() / cell, capacity, curves, means.max() ** (1 / power))
    return Scale(power, cell, cell, (note + shape).strip())


def _check_capacity(cells: np.ndarray, capacity: int, curves: Curves, highest: float) -> None:
    """Noise carries a full dish's counts a little past capacity. How far shows in the dips of the curve's top."""
    top = cells[cells > 0.8 * capacity]
    if cells.max() <= capacity * 1.1 + min(0.25 * capacity, max(0, -np.diff(top).min(initial=0))):
        return
    if curves.quantity == "confluence":
        raise ValueError(f"The confluence reaches {highest:,.0f}%. Are these counts instead?")
    if curves.full and curves.quantity != "count":
        raise ValueError(f"The values reach {highest:.3g}, more than a full dish of {curves.full:g}. Raise that.")
    if curves.full:
        raise ValueError(
            f"The counts reach {highest:,.0f} cells, more than a full dish of {curves.full:,.0f}. Raise that."
        )
    raise ValueError(
        f"The counts reach {cells.max():,.0f} cells, but the lattice holds only {capacity:,}. Give the count of a full "
        "dish, or make the lattice as large as the measured area."
    )
