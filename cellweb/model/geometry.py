"""Who neighbours whom, where a site is drawn, and which sites a region covers.

Drawn coordinates are in cell diameters: nearest neighbours are 1 apart on every lattice.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cellweb.model.schema import Region

Offsets = tuple[tuple[int, ...], ...]
_ROOT = math.sqrt(3) / 2

# fmt: off
_SQUARE = (
             (0, -1),
    (-1, 0),          (1, 0),
             (0, 1),
)
_MOORE = (
    (-1, -1), (0, -1), (1, -1),
    (-1, 0),           (1, 0),
    (-1, 1),  (0, 1),  (1, 1),
)
_HEXAGON_EVEN = (
       (-1, -1), (0, -1),
    (-1, 0),        (1, 0),
       (-1, 1),  (0, 1),
)
_HEXAGON_ODD = (
       (0, -1), (1, -1),
    (-1, 0),        (1, 0),
       (0, 1),  (1, 1),
)
_CUBE = ((0, 0, -1), (0, -1, 0), (-1, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1))
# fmt: on

# For sites of even and of odd parity: the parity of y on hexagons, of x + y on triangles.
OFFSETS: dict[str, tuple[Offsets, Offsets]] = {
    "square": (_SQUARE, _SQUARE),
    "moore": (_MOORE, _MOORE),
    "hexagonal": (_HEXAGON_EVEN, _HEXAGON_ODD),
    "triangular": (((-1, 0), (1, 0), (0, 1)), ((-1, 0), (1, 0), (0, -1))),
    "cubic": (_CUBE, _CUBE),
}


def spacing(kind: str) -> tuple[float, float]:
    """The drawn distance between columns and between rows."""
    return {"hexagonal": (1.0, _ROOT), "triangular": (_ROOT, 1.5)}.get(kind, (1.0, 1.0))


def centre_of(kind: str, x: ArrayLike, y: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Where sites are drawn. Between sites it interpolates, so that a disc can be centred on the dish."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if kind == "hexagonal":
        return x + 0.5 * (1 - abs(y % 2 - 1)), y * _ROOT
    if kind == "triangular":
        return x * _ROOT, 1.5 * y + 0.5 * abs((x + y) % 2 - 1) - 0.25
    return x, y


def site_at(kind: str, across: ArrayLike, down: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The (x, y) of the site whose drawn shape holds each point: on every lattice, the nearest centre."""
    across, down = np.broadcast_arrays(np.asarray(across, float), np.asarray(down, float))
    step_x, step_y = spacing(kind)
    x, y = np.floor(across / step_x + 0.5), np.floor(down / step_y + 0.5)
    if kind in ("hexagonal", "triangular"):
        rows = (-1, 0, 1) if kind == "hexagonal" else (0,)
        xs, ys = (np.stack(v) for v in zip(*((x + dx, y + dy) for dx in (-1, 0, 1) for dy in rows), strict=True))
        centre_x, centre_y = centre_of(kind, xs, ys)
        best = ((centre_x - across) ** 2 + (centre_y - down) ** 2).argmin(axis=0)[None]
        x, y = np.take_along_axis(xs, best, 0)[0], np.take_along_axis(ys, best, 0)[0]
    return x.astype(np.int64), y.astype(np.int64)


def bounds(region: Region, kind: str) -> tuple[list[int], list[int]] | None:
    """Corners of a box around the region's shape, or None for a shape without sites."""
    points = np.array(list(filter(None, (region.start, region.to, region.centre, *(region.sites or [])))), float)
    if not len(points):
        return None
    reach = _reach(kind, region.radius, region.shape == "disc")[: points.shape[1]] if region.radius else 0
    low, high = np.floor(points.min(0) - reach), np.ceil(points.max(0) + reach)
    return low.astype(np.int64).tolist(), high.astype(np.int64).tolist()


def _reach(kind: str, radius: float, solid: bool) -> NDArray[np.float64]:
    step_x, step_y = spacing(kind)
    return np.array([radius / step_x + 1, radius / step_y + 1, radius if solid else 0])


def region_mask(region: Region, kind: str, first: Sequence[int], size: Sequence[int]) -> NDArray[np.bool_]:
    """Which sites of the box of `size` that starts at `first` lie in the region, as [y, x] or [z, y, x]."""
    mask = np.zeros(size[::-1], bool)
    if region.start and region.to:
        mask[_window(np.minimum(region.start, region.to), np.maximum(region.start, region.to), first, size)] = True
    elif region.centre:
        _sweep(mask, kind, first, region.centre, region.centre, region.radius or 0, solid=True)
    elif region.shape == "stroke" and region.sites:
        for start, end in pairwise([region.sites[0], *region.sites]):
            _sweep(mask, kind, first, start, end, region.radius or 0, solid=False)
    elif region.sites:
        sites = np.array(region.sites) - first
        mask[tuple(sites[((sites >= 0) & (sites < size)).all(axis=1)].T[::-1])] = True
    return ~mask if region.outside else mask


def _window(low: ArrayLike, high: ArrayLike, first: Sequence[int], size: Sequence[int]) -> tuple[slice, ...]:
    starts = np.clip(np.floor(np.subtract(low, first)), 0, size).astype(int)
    ends = np.clip(np.ceil(np.subtract(high, first)) + 1, 0, size).astype(int)
    return tuple(map(slice, starts.tolist(), ends.tolist()))[::-1]


def _sweep(
    mask: NDArray[np.bool_],
    kind: str,
    first: Sequence[int],
    start: Sequence[float],
    end: Sequence[float],
    radius: float,
    solid: bool,
) -> None:
    """Marks what a disc covers on its way from `start` to `end`. In 3D it is a ball if `solid`, else flat."""
    reach = _reach(kind, radius, solid)[: mask.ndim]
    window = _window(np.minimum(start, end) - reach, np.maximum(start, end) + reach, first, mask.shape[::-1])
    (x0, y0), (x1, y1) = centre_of(kind, *start[:2]), centre_of(kind, *end[:2])
    columns = np.arange(window[-1].start, window[-1].stop) + first[0]
    band = max(1, 2**16 // max(1, len(columns)))  # rows at a time, so that the temporaries stay small
    layers = range(window[0].start, window[0].stop) if mask.ndim == 3 else [0]
    for layer in layers:
        plane = mask[layer] if mask.ndim == 3 else mask
        height = layer + first[2] - start[2] if mask.ndim == 3 and solid else 0
        for top in range(window[-2].start, window[-2].stop, band):
            rows = np.arange(top, min(top + band, window[-2].stop))
            x, y = centre_of(kind, columns[None, :], rows[:, None] + first[1])
            x, y = x - x0, y - y0
            if length := (x1 - x0) ** 2 + (y1 - y0) ** 2:
                along = np.clip((x * (x1 - x0) + y * (y1 - y0)) / length, 0, 1)
                x, y = x - along * (x1 - x0), y - along * (y1 - y0)
            plane[top : top + len(rows), window[-1]] |= x**2 + y**2 + height**2 <= radius**2 + 1e-9
