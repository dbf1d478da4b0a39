"""A frame's part for the chemical on show: the molecules in each voxel of the view, after the sites' bytes."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.codes import WALL
from cellweb.figures.fields import ColourScale
from cellweb.model import spatial

if TYPE_CHECKING:
    from cellweb.engine.simulation import Simulation

MOST_STRIPS = 200


def field_part(
    simulation: "Simulation", scales: dict[int, ColourScale], number: int, window: tuple[range, ...], with_profile: bool
) -> tuple[Any, bytes]:
    """For the header, and the bytes. `number` counts among the chemicals that spread; `window` is of sites.

    `scales` holds the colour scales from one frame to the next, by that number.
    """
    model = simulation.model
    if not 0 <= number < len(model.spatial_names):
        return None, b""
    name, voxel = model.spatial_names[number], model.lattice.voxel
    amounts = simulation.fields[name]
    if number not in scales:
        scales[number] = ColourScale(model, name)
    step = max(1, window[0].step // voxel)
    spans = [slice(sites[0] // voxel, sites[-1] // voxel + 1, step) for sites in window]
    part: dict[str, Any] = {"number": number, "top": scales[number].follow(amounts)}
    if with_profile:
        part["profile"] = _profile(amounts, simulation.contents, voxel)
    shown = amounts[tuple(spans[::-1])]
    if shown.ndim == 3 and len(window[2]) > 1:  # the view in 3D has no place for it
        return part, b""
    kind = np.min_scalar_type(int(shown.max())).newbyteorder("<")
    part |= {"first": [span.start for span in spans], "step": step, "across": shown.shape[-1], "bytes": kind.itemsize}
    return part | {"voxel": voxel, "sites": spatial.voxel_sites(model.lattice)}, shown.astype(kind).tobytes()


def _profile(amounts: NDArray[Any], contents: NDArray[np.uint8], voxel: int) -> dict[str, Any]:
    """The mean number a site in each strip of columns, over the voxels that are open."""
    shape = [length for count in amounts.shape for length in (count, voxel)]
    is_open = (contents != WALL).reshape(shape).any(axis=tuple(range(1, len(shape), 2)))
    columns = amounts.shape[-1]
    starts = np.arange(0, columns, math.ceil(columns / MOST_STRIPS))
    molecules, voxels = (np.add.reduceat(a.reshape(-1, columns).sum(axis=0), starts) for a in (amounts, is_open))
    middles = ((starts + np.append(starts[1:], columns)) * voxel - 1) / 2
    return {"x": middles.tolist(), "means": (molecules / np.maximum(1, voxels) / voxel**amounts.ndim).tolist()}
