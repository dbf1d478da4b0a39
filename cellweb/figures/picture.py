"""Pictures of a lattice, with hexagons and triangles drawn as such: for thumbnails and notebooks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from cellweb.figures import fields, theme
from cellweb.model import geometry
from cellweb.model.schema import Model


def extent(kind: str, first: Sequence[int], size: Sequence[int]) -> tuple[float, float, float, float]:
    """Left, right, top and bottom of a box of sites as drawn, in cell diameters."""
    step_x, step_y = geometry.spacing(kind)
    left, right, rise = {"hexagonal": (0.5, 1.0, 0.578), "triangular": (step_x, step_x, 0.75)}.get(kind, (0.5,) * 3)
    last_x, last_y = first[0] + size[0] - 1, first[1] + size[1] - 1
    return first[0] * step_x - left, last_x * step_x + right, first[1] * step_y - rise, last_y * step_y + rise


class Painter:
    """Paints a box of sites, at most `pixels` across or down. A cubic lattice shows its middle slice.

    The numbers from 1 on stand for `shades`, or else for the cell types. Free sites can show a chemical that
    spreads: `field`, or else the first.
    """

    def __init__(
        self,
        model: Model,
        first: Sequence[int],
        size: Sequence[int],
        pixels: int,
        shades: Sequence[str] = (),
        field: str = "",
    ) -> None:
        self.extent = left, right, top, bottom = extent(model.lattice.kind, first, size)
        scale = pixels / max(right - left, bottom - top)
        if model.lattice.kind not in ("hexagonal", "triangular") and scale >= 1:
            scale = int(scale)  # whole pixels to a site, so that all squares are alike
        width, height = max(1, round((right - left) * scale)), max(1, round((bottom - top) * scale))
        across = left + (np.arange(width) + 0.5) * (right - left) / width
        down = top + (np.arange(height) + 0.5) * (bottom - top) / height
        self._x, self._y = geometry.site_at(model.lattice.kind, across[None, :], down[:, None])
        self._slice = model.lattice.size[-1] // 2
        colours = ["#ffffff", theme.WALL, theme.FREE, *(shades or theme.type_colours(model))]
        self._model, self._first_shade = model, len(colours)
        self.field = field or next(iter(model.spatial_names), "")
        if self.field:
            colours += fields.ramp(model, self.field)
            self.scale = fields.ColourScale(model, self.field)
        self._palette = [part for colour in colours for part in ImageColor.getrgb(colour)]

    def paint(
        self,
        lattice: NDArray[Any],
        origin: Sequence[int] = (0, 0, 0),
        amounts: Mapping[str, NDArray[Any]] | None = None,
    ) -> Image.Image:
        """`amounts` are a run's `fields`."""
        plane = lattice[self._slice - origin[2]] if lattice.ndim == 3 else lattice
        if amounts:
            plane = np.where(plane == 0, self._shades(amounts[self.field]) - 2, plane)
        x, y = np.broadcast_arrays(self._x - origin[0], self._y - origin[1])
        inside = (x >= 0) & (x < plane.shape[1]) & (y >= 0) & (y < plane.shape[0])
        pixels = np.zeros(inside.shape, np.uint8)
        pixels[inside] = plane[y[inside], x[inside]] + 2
        image = Image.fromarray(pixels)
        image.putpalette(self._palette)
        return image

    def _shades(self, amounts: NDArray[Any]) -> NDArray[Any]:
        shares = (fields.plane(self._model, amounts) / self.scale.follow(amounts)).clip(max=1)
        shades, voxel = self._first_shade + np.rint(shares * (fields.SHADES - 1)), self._model.lattice.voxel
        return shades.repeat(voxel, axis=0).repeat(voxel, axis=1)


def picture(model: Model, lattice: NDArray[Any], origin: Sequence[int] = (0, 0, 0), pixels: int = 480) -> Image.Image:
    return Painter(model, origin, lattice.shape[::-1], pixels).paint(lattice, origin)
