"""How a lattice lies in one flat array, with a rim around it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.codes import FREE, FRONTIER, MOST_NEIGHBOURS, WALL, WRAP
from cellweb.model.geometry import OFFSETS
from cellweb.model.schema import Lattice

MARGIN = 2


def _stretch(side: int, length: int) -> slice:
    """Along one axis of the array: the rim before the lattice, the rim after it, or the lattice itself."""
    if side < 0:
        return slice(0, 1)
    if side > 0:
        return slice(length + 1, length + 2)
    return slice(1, length + 1)


@dataclass(frozen=True)
class Layout:
    kind: str
    boundaries: tuple[str, ...]
    origin: tuple[int, ...]  # the first site held; even, so that parities inside are those of the model
    size: tuple[int, ...]

    @classmethod
    def of(cls, lattice: Lattice) -> "Layout":
        window = cls(lattice.kind, tuple(lattice.boundaries), (0,) * len(lattice.size), tuple(lattice.size))
        return window.covering([-MARGIN] * 3, [n - 1 + MARGIN for n in lattice.size])

    def covering(self, low: Any, high: Any) -> "Layout":
        """Grown along its unbounded axes to hold the box from `low` to `high`."""
        origin, size = list(self.origin), list(self.size)
        for axis, boundary in enumerate(self.boundaries):
            if boundary == "unbounded":
                end = max(origin[axis] + size[axis], int(high[axis]) + 1)
                origin[axis] = min(origin[axis], int(low[axis]) // 2 * 2)
                size[axis] = end - origin[axis]
        return replace(self, origin=tuple(origin), size=tuple(size))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """With the rim. Rows have an odd length, which makes a site's index as odd as its x + y."""
        columns, *others = (length + 2 for length in self.size)
        if columns % 2 == 0:
            columns += 1
        return (*reversed(others), columns)

    @cached_property
    def sites(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def _strides(self) -> list[int]:
        return [math.prod(self.shape[::-1][:axis]) for axis in range(len(self.size))]

    @property
    def parity(self) -> int:
        """Times a site's index, this has the site's parity in its top bit."""
        return {"triangular": 2**63, "hexagonal": 2**63 // self.shape[-1] + 1}.get(self.kind, 0)

    def steps(self) -> NDArray[np.int64]:
        steps = np.zeros((2, MOST_NEIGHBOURS), np.int64)
        offsets = OFFSETS[self.kind]
        if self.kind == "hexagonal":  # the rim shifts rows by one, so even and odd change places
            offsets = offsets[::-1]
        steps[:, : len(offsets[0])] = np.array(offsets) @ self._strides
        return steps.ravel()

    def _rim_parts(self) -> list[tuple[int, ...]]:
        """Along each axis, a part lies before the lattice (−1), within it (0) or after it (1)."""
        return list(itertools.product((-1, 0, 1), repeat=len(self.size)))

    def jumps(self) -> NDArray[np.int64]:
        return -(np.array(self._rim_parts(), np.int64) * self.size) @ self._strides

    def blank(self) -> NDArray[np.uint8]:
        grid = np.full(self.shape, WALL, np.uint8)
        for number, sides in enumerate(self._rim_parts()):
            crossed = {boundary for side, boundary in zip(sides, self.boundaries, strict=True) if side}
            if "reflective" in crossed:
                continue
            if "unbounded" in crossed:
                content = FRONTIER
            elif "periodic" in crossed:
                content = WRAP + number
            else:
                content = FREE
            part = [_stretch(side, length) for side, length in zip(sides, self.size, strict=True)]
            grid[tuple(part[::-1])] = content
        return grid.ravel()

    def inside(self, flat: NDArray[Any]) -> NDArray[Any]:
        """A view without the rim, as [y, x] or [z, y, x]."""
        return flat[: self.sites].reshape(self.shape)[tuple(slice(1, n + 1) for n in self.size[::-1])]

    def window(self, flat: NDArray[Any], first: Sequence[int], size: Sequence[int]) -> NDArray[Any]:
        part = [slice(a - o, a - o + n) for a, o, n in zip(first, self.origin, size, strict=True)]
        return self.inside(flat)[tuple(part[::-1])]

    def site(self, index: int) -> list[int]:
        position = np.unravel_index(index, self.shape)[::-1]
        return [int(p) - 1 + o for p, o in zip(position, self.origin, strict=True)]

    def index(self, site: Sequence[int]) -> int:
        return int(np.ravel_multi_index(tuple(np.subtract(site, self.origin)[::-1] + 1), self.shape))
