"""The density of cells along x."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.codes import WALL

MOST_STRIPS = 200


def density_profile(contents: NDArray[np.uint8], types: int) -> dict[str, Any]:
    """For each type, the share of open sites that it holds in each strip of columns."""
    columns = contents.shape[-1]
    rows = contents.reshape(-1, columns)
    width = math.ceil(columns / MOST_STRIPS)
    starts = np.arange(0, columns, width)
    ends = np.minimum(starts + width, columns)

    def tally(mask: NDArray[np.bool_]) -> NDArray[Any]:
        return np.add.reduceat(mask.sum(axis=0, dtype=np.uint32), starts)

    room = np.maximum(1, tally(rows != WALL))
    shares = [tally(rows == code) / room for code in range(1, types + 1)]
    return {"x": ((starts + ends - 1) / 2).tolist(), "shares": [share.round(4).tolist() for share in shares]}
