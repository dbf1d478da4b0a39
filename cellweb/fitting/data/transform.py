"""The scale on which measurements and runs are compared."""

from dataclasses import dataclass

import numpy as np

from cellweb.fitting.data.observations import Array


@dataclass(frozen=True)
class Transform:
    """A square root for small values and a logarithm for large ones, under which counts vary about evenly.

    This inverse hyperbolic sine steadies a variance of μ + μ² / knee (Anscombe, Biometrika 35:246, 1948). The arrays
    have an entry for each target: the size at which the root turns into the logarithm, and the size of one cell.
    """

    knee: Array
    cell: Array

    @classmethod
    def of(cls, largest: Array, cell: Array) -> "Transform":
        return cls(np.maximum(10 * cell, 0.005 * largest), cell)

    def __call__(self, sizes: Array) -> Array:
        return 2 * np.arcsinh(np.sqrt(sizes / self.knee))

    def inverse(self, transformed: Array) -> Array:
        return self.knee * np.sinh(np.maximum(0, transformed) / 2) ** 2

    def slope(self, sizes: Array) -> Array:
        """The derivative. Half a cell is added, so that it is finite at 0."""
        return 1 / np.sqrt((sizes + self.cell / 2) * (sizes + self.knee))
