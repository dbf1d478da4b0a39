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
    if table.empty:
        return Scale(1, 1, 1)
    power = power_of(curves.quantity, model)
    sizes = table.assign(value=table["value"] ** power).groupby(["target", "condition", "time"])["value"].mean()

    if curves.whole is not None:
        if capacity is None:
            raise ValueError("The values are shares of a full dish, and this lattice is unbounded. Give it edges.")
        least = most = curves.whole**power / capacity
        notes = [_full_dish_note(curves, capacity)]
    elif curves.scale is not None or curves.quantity == "count":
        least = most = (curves.scale or 1) ** power
        notes = []
        if curves.scale:
            notes.append(f"One cell is taken to give {_with_unit(curves.scale, curves)}.")
        if capacity is not None:
            notes.append(f"The lattice holds {capacity:,} cells; the rates depend on that being the dish's limit.")
    else:
        least, most = _searched(sizes, capacity)
        words = QUANTITIES[curves.quantity].words
        notes = [f"The {words} is taken to follow the number of cells, by a scale that is fitted too."]

    if power != 1:
        shape = "ball" if len(model.lattice.size) == 3 else "disc"
        notes.append(f"The cells are taken to form one solid {shape}.")
    scale = Scale(power, least, most, " ".join(notes))
    if capacity is not None and least == most > 0:
        for _, means in sizes.groupby(["target", "condition"]):
            _check_capacity(means.to_numpy() / least, capacity, curves, highest=means.max() ** (1 / power))
    return scale


def _searched(sizes: pd.Series, capacity: int | None) -> tuple[float, float]:
    """One cell's size ranges from where the largest mean overfills the lattice, to where the first is two cells."""
    largest = float(sizes.max())
    first = float(sizes.groupby("condition").first().min())
    if capacity:
        least = largest / (1.1 * capacity)
        widest = 100 * least
    else:
        least = largest / _MOST_CELLS
        widest = 1e4 * least
    return least, max(3 * least, min(first / 2, widest))


def _with_unit(value: float | None, curves: Curves) -> str:
    return f"{value:g} {curves.value_unit}" if curves.value_unit else f"{value:g}"


def _full_dish_note(curves: Curves, capacity: int) -> str:
    if curves.quantity == "confluence":
        return f"100% confluence is taken as a full lattice, {capacity:,} cells."
    if curves.quantity == "count":
        full = f"{curves.whole:,.0f} cells"
    else:
        full = f"{QUANTITIES[curves.quantity].words} {_with_unit(curves.whole, curves)}"
    return f"A full dish of {full} is taken as a full lattice, {capacity:,}."


def _check_capacity(cells: np.ndarray, capacity: int, curves: Curves, highest: float) -> None:
    """Noise carries a full dish's counts a little past capacity. How far shows in the dips of the curve's top."""
    top = cells[cells > 0.8 * capacity]
    deepest_dip = -np.diff(top).min(initial=0)
    if cells.max() <= 1.1 * capacity + min(0.25 * capacity, deepest_dip):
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
