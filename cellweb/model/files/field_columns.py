"""The chemicals that spread as the columns of a table, with a row for each voxel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.model.schema import Lattice
from cellweb.model.spatial import voxel_sites


def field_columns(
    lattice: Lattice, fields: Mapping[str, NDArray[Any]], voxels: slice = slice(None)
) -> dict[str, NDArray[Any]]:
    """x, y and z are of a voxel's first site. Each chemical has its molecules there, and those for each site."""
    shape = [length // lattice.voxel for length in lattice.size[::-1]]
    numbers = range(lattice.sites // voxel_sites(lattice))[voxels]
    where = np.unravel_index(np.arange(numbers.start, numbers.stop), shape)
    columns: dict[str, Any] = {axis: at * lattice.voxel for axis, at in zip("xyz", where[::-1], strict=False)}
    for name, amounts in fields.items():
        columns |= {f"amount_{name}": amounts[where], f"per_site_{name}": amounts[where] / voxel_sites(lattice)}
    return columns
