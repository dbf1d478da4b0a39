"""How a chemical that spreads is shown: its shades, the scale that they stand for, and its figures."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellweb.figures import curves, theme
from cellweb.figures.colours import as_hex, channels
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model import geometry, spatial
from cellweb.model.schema import Model, Species

SHADES = 36  # as many as fit into a byte beside the cells' colours
DEEPEST = 0.8  # of the chemical's own colour, so that cells still stand out against it
_RISES_AT, _FALLS_AT = 1.2, 0.15  # shares of the top of the scale


def species_named(model: Model, name: str) -> Species:
    return model.species[model.species_names.index(name)]


def colour_of(model: Model, name: str) -> str:
    return theme.species_colours(model)[model.species_names.index(name)]


def ramp(model: Model, name: str) -> list[str]:
    """From none to the top of the scale."""
    free, own = (np.array(channels(colour)) for colour in (theme.FREE, colour_of(model, name)))
    mixes = (free + (own - free) * share for share in np.linspace(0, DEEPEST, SHADES))
    return [as_hex(*mix) for mix in mixes]


def _round_above(level: float) -> float:
    decade = math.floor(math.log10(level))
    round_numbers = [float(f"{digit}e{decade}") for digit in (1, 1.5, 2, 3, 4, 6, 8, 10)]
    return next(top for top in round_numbers if top >= level * (1 - 1e-9))


class ColourScale:
    """The molecules a site that the deepest shade stands for. It stays put through noise and a slow decline."""

    def __init__(self, model: Model, name: str) -> None:
        species = species_named(model, name)
        self._sites = spatial.voxel_sites(model.lattice)
        # It never falls below what the medium is supplied with, or running out would look like plenty.
        self._least = max(species.initial, 1 / self._sites, *spatial.held_sides(species.edge, model.lattice).values())
        self.top = _round_above(self._least)

    def follow(self, amounts: NDArray[Any]) -> float:
        counts = amounts.astype(float).ravel()
        # From the mean and spread of what each molecule has around it: a spot's peak, without a maximum's noise.
        molecules = max(1.0, counts.sum())
        squares = counts * counts
        mean = squares.sum() / molecules
        mean_square = np.einsum("i,i", squares, counts) / molecules
        variance = max(0.0, mean_square - mean**2)
        level = (mean + math.sqrt(3 * variance)) / self._sites
        if not _FALLS_AT * self.top <= level <= _RISES_AT * self.top:
            self.top = _round_above(max(level, self._least))
        return self.top


def plane(model: Model, amounts: NDArray[Any]) -> NDArray[np.float64]:
    """Molecules a site in each voxel of a flat dish, or of the middle slice."""
    lattice = model.lattice
    counts = amounts[lattice.size[2] // 2 // lattice.voxel] if amounts.ndim == 3 else amounts
    return np.asarray(counts / spatial.voxel_sites(lattice))


def title_of(name: str) -> str:
    return f"{plain(name)} (molecules a site)"


def _colouring(model: Model, name: str) -> dict[str, Any]:
    shades = ramp(model, name)
    bar = {"title": {"text": title_of(name), "side": "right"}, "thickness": 12, "len": 0.7, "outlinewidth": 0}
    return {"colorscale": [[0, shades[0]], [1, shades[-1]]], "colorbar": bar}


def colour_bar(model: Model, name: str, top: float) -> dict[str, Any]:
    """A trace that is nothing but the bar, to stand beside a picture of the dish."""
    marker = _colouring(model, name) | {"color": [0], "cmin": 0, "cmax": top, "showscale": True}
    unseen = {"x": [None], "y": [None], "hoverinfo": "skip", "showlegend": False}
    return {"type": "scatter", "mode": "markers", "marker": marker, **unseen}


def heatmap(model: Model, name: str, amounts: NDArray[Any]) -> Figure:
    """The chemical alone, voxel by voxel."""
    steps = [step * (model.units.cell_diameter or 1) for step in geometry.spacing(model.lattice.kind)]
    voxel = model.lattice.voxel
    values = plane(model, amounts)
    trace = {"type": "heatmap", "z": values.tolist(), "zmin": 0, "zmax": float(values.max()) or 1, "name": plain(name)}
    for key, step in zip("xy", steps, strict=True):
        trace |= {f"{key}0": (voxel - 1) / 2 * step, f"d{key}": voxel * step}
    bare = {"showgrid": False, "constrain": "domain"}
    x = axis(curves.length_title(model, "x"), **bare)
    y = axis(curves.length_title(model, "y"), scaleanchor="x", autorange="reversed", **bare)
    return figure([trace | _colouring(model, name)], x, y, margin={"l": 60, "r": 12, "t": 24, "b": 50})


def with_profile(profile: Figure, model: Model, name: str) -> Figure:
    """Adds the chemical to the density along x, on an axis of its own."""
    line = {"color": colour_of(model, name), "width": 2}
    trace = {"type": "scatter", "mode": "lines", "name": plain(name), "line": line, "uid": "field", "yaxis": "y2"}
    right = axis("per site", overlaying="y", side="right", showgrid=False, tickmode="auto", hoverformat=".3~g")
    layout = profile["layout"] | {"yaxis2": right, "margin": profile["layout"]["margin"] | {"r": 50}}
    return {"data": [*profile["data"], trace | {"meta": {"field": True}, "x": [], "y": []}], "layout": layout}
