"""Pair correlation: how much more often two cells lie a distance apart than they would in a shuffled dish."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellweb.figures import theme
from cellweb.figures.curves import length_title
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model import geometry
from cellweb.model.schema import Model, nearest
from cellweb.model.values import quoted

FURTHEST = 25  # cell diameters
_MOST_CURVES = 6
# The centres of hexagons and of triangles lie on rectangular grids with so many points to a site, across and down.
_FINER = {"hexagonal": (2, 1), "triangular": (1, 3)}


class Correlation(NamedTuple):
    distances: NDArray[np.float64]  # the mean of each ring: up to 1, up to 2, and so on
    values: NDArray[np.float64]  # NaN if there are too few cells to make a pair


class Pairs:
    """Counts pairs of sites by their distance as drawn: in a straight line, and the short way round a torus.

    `lattice` begins at even coordinates, as a run's does. Along an unbounded axis the dish ends at its outermost cells.
    """

    def __init__(self, model: Model, lattice: NDArray[Any]) -> None:
        self._names = model.type_names
        finer = (1, *_FINER.get(model.lattice.kind, (1, 1))[::-1])[-lattice.ndim :]
        steps = np.divide((1, *geometry.spacing(model.lattice.kind)[::-1])[-lattice.ndim :], finer)
        edges = model.lattice.boundaries[::-1]
        self._contents = _on_finer_grid(model.lattice.kind, _within_cells(lattice, edges), finer, steps)
        lengths = self._contents.shape
        furthest = min(FURTHEST, max(1.0, max(lengths * steps) / 2))
        self._padded, offsets = [], []
        for length, step, edge in zip(lengths, steps, edges, strict=True):
            reach = min(int(furthest / step + 1e-9), length // 2 if edge == "periodic" else length - 1)
            self._padded.append(length if edge == "periodic" else _fast_length(length + reach))
            offsets.append(np.arange(-reach, reach + 1)[: self._padded[-1]])  # half way round is one offset, not two
        self._near = np.ix_(*offsets)
        distances = np.sqrt(sum((offset * step) ** 2 for offset, step in zip(self._near, steps, strict=True)))
        self._rings = np.where(distances < furthest + 1e-9, np.ceil(distances - 1e-9), 0).astype(int).ravel()
        is_open = self._contents >= 0
        self._sites = int(is_open.sum())
        possible = self._by_offset(is_open, is_open)
        self._possible = self._by_ring(possible)
        self._distances = self._by_ring(possible * distances)

    def _by_offset(self, first: NDArray[np.bool_], second: NDArray[np.bool_]) -> NDArray[np.float64]:
        """The pairs at each offset: a cross-correlation, which is a product of Fourier transforms."""
        axes = range(first.ndim)
        spectrum = np.fft.rfftn(first, self._padded, axes)
        other = spectrum if second is first else np.fft.rfftn(second, self._padded, axes)
        spectrum *= other.conj()
        return np.fft.irfftn(spectrum, self._padded, axes)[self._near].round()

    def _by_ring(self, counts: NDArray[np.float64]) -> NDArray[Any]:
        return np.bincount(self._rings, counts.ravel())[1:]

    def _of_type(self, name: str) -> NDArray[np.bool_]:
        if name not in self._names:
            raise ValueError(f"There is no cell type called {quoted(name)}. {nearest(str(name), list(self._names))}")
        return self._contents == 1 + self._names.index(name)

    def between(self, one: str, other: str) -> Correlation:
        """The chance that two open sites so far apart hold these types, over the chance that any two do."""
        first = self._of_type(one)
        second = first if other == one else self._of_type(other)
        partners = int(second.sum())
        if other == one:
            partners -= 1  # no cell pairs with itself
        pairs = int(first.sum()) * partners
        found = self._possible > 0
        chance = pairs / (self._sites * (self._sites - 1)) if pairs else math.nan
        values = self._by_ring(self._by_offset(first, second))[found] / self._possible[found] / chance
        return Correlation(self._distances[found] / self._possible[found], values)


def _fast_length(least: int) -> int:
    """The first length from `least` on with no prime factor above 5, at which a Fourier transform is quickest."""
    length = rest = least
    while True:
        for factor in (2, 3, 5):
            while rest % factor == 0:
                rest //= factor
        if rest == 1:
            return length
        length = rest = length + 1


def _within_cells(lattice: NDArray[Any], edges: Sequence[str]) -> NDArray[Any]:
    """With wall beyond the outermost cells, along each unbounded axis."""
    for number, edge in enumerate(edges):
        if edge == "unbounded":
            other_axes = tuple(other for other in range(lattice.ndim) if other != number)
            has_cells = (lattice > 0).any(axis=other_axes, keepdims=True)
            from_first = has_cells.cumsum(number) > 0
            up_to_last = np.flip(np.flip(has_cells, number).cumsum(number), number) > 0
            lattice = np.where(from_first & up_to_last, lattice, -1)
    return lattice


def _on_finer_grid(kind: str, lattice: NDArray[Any], finer: Sequence[int], steps: NDArray[Any]) -> NDArray[Any]:
    """With wall between the sites."""
    if kind not in _FINER:
        return lattice
    grid = np.full(np.multiply(lattice.shape, finer), -1, np.int16)
    for x, y in np.ndindex(2, 2):
        down, across = (np.array(geometry.centre_of(kind, x, y))[::-1] / steps + 0.75).astype(int)
        grid[down :: 2 * finer[0], across :: 2 * finer[1]] = lattice[y::2, x::2]
    return grid


def pair_correlation(model: Model, lattice: NDArray[Any], between: Sequence[str] | None = None) -> Figure:
    """Between two types, which may be the same. By default within each of the commonest, and between the first two."""
    names, colours = model.type_names, dict(zip(model.type_names, theme.type_colours(model), strict=True))
    if between is None:
        counts = np.bincount(lattice[lattice > 0], minlength=len(names) + 1)[1:]
        commonest = [names[number] for number in np.argsort(-counts, kind="stable") if counts[number]]
        chosen = [(name, name) for name in names if name in commonest[: _MOST_CURVES - 1]]
        chosen += itertools.combinations(sorted(commonest[:2], key=names.index), 2)
    elif isinstance(between, list | tuple) and len(between) == 2:
        chosen = [(between[0], between[1])]
    else:
        raise ValueError(f'between must be two cell types, such as ("{names[0]}", "{names[-1]}").')
    pairs, traces = Pairs(model, lattice), []
    for one, other in chosen:
        found = pairs.between(one, other)
        if np.isfinite(found.values).any():
            trace = {"type": "scatter", "mode": "lines+markers", "marker": {"size": 4}, "y": found.values.tolist()}
            trace["x"] = (found.distances * (model.units.cell_diameter or 1)).tolist()
            trace["name"] = plain(one if one == other else f"{one} to {other}")
            trace["line"] = {"color": colours[one]} if one == other else {"color": theme.NEUTRAL, "dash": "dot"}
            traces.append(trace)
    if not traces:
        return theme.empty("There are too few cells to make a pair.")
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1, "layer": "below"}
    level["line"] = {"color": theme.NEUTRAL, "width": 1}
    x, y = (
        axis(length_title(model, "distance"), rangemode="tozero"),
        axis("pairs ÷ chance", rangemode="tozero"),
    )
    return figure(traces, x, y, showlegend=True, hovermode="x", shapes=[level])
