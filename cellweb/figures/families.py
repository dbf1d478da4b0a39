"""The figures of a run's family tree, from what `Families` reads."""

import colorsys
import math
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.lineage.records import SHADES, clone_shade
from cellweb.engine.lineage.results import CloneHistory, Displacement, Followed, Spectrum, Tree
from cellweb.figures import theme
from cellweb.figures.colours import as_hex, channels
from cellweb.figures.theme import Figure, axis, figure
from cellweb.model.schema import Model
from cellweb.model.wording import words

if TYPE_CHECKING:
    from cellweb.engine.lineage.families import Families

SAMPLE = 60  # cells in a drawn tree
_OTHERS = "#b9c0c8"
_MEASURED, _EXPECTED = theme.TYPE_COLOURS[0], theme.NEUTRAL
_HOURS = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0}
_NO_CELLS = "There are no cells."


@cache
def palette(by: str) -> tuple[str, ...]:
    """The colours of the shades 1, 2, … in a picture by clone, generation, age or relatives."""
    if by == "relatives":
        return "#a3aab3", theme.TYPE_COLOURS[1], "#d1112e"
    if by == "clone":  # steps of the golden angle keep any number of the first hues apart
        looks = [(0.5, 0.62), (0.68, 0.72), (0.38, 0.58), (0.58, 0.85)]
        colours = (colorsys.hls_to_rgb((0.57 + 0.381966 * n) % 1, *looks[n % 4]) for n in range(SHADES))
        return tuple(as_hex(*(255 * part for part in colour)) for colour in colours)
    stops = np.array([channels(colour) for colour in theme.class_colours(8)])
    ramps = [np.interp(np.linspace(0, 8, SHADES), range(9), part) for part in stops.T]
    return tuple(map(as_hex, *ramps))


def clone_colour(clone: int) -> str:
    return palette("clone")[clone_shade(clone) - 1]


def shaded(found: "Families", lattice: NDArray[Any], by: str) -> tuple[NDArray[Any], float, float]:
    """A run's `lattice` with shades for its cells, and what the first and last shades stand for."""
    sites, low, high = found.picture(tuple(map(range, lattice.shape[::-1])), by)
    return np.where(lattice > 0, sites.reshape(lattice.shape), lattice), low, high


def scale_title(model: Model, by: str) -> str:
    return f"age ({model.units.time})" if by == "age" and model.units.time else by


def colour_bar(model: Model, by: str, low: float, high: float) -> dict[str, Any]:
    """A trace that shows only what the shades of a picture by generation or age stand for."""
    scale = [[number / 8, colour] for number, colour in enumerate(theme.class_colours(8))]
    bar = {"title": {"text": scale_title(model, by), "side": "right"}, "thickness": 12, "outlinewidth": 0}
    if by == "generation" and high - low < 6:
        bar["dtick"] = 1
    marker = {
        "color": [low],
        "cmin": low,
        "cmax": high if high > low else low + 1,
        "colorscale": scale,
        "colorbar": bar,
    }
    return {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "marker": marker, "showlegend": False}


def _note(text: str) -> list[dict[str, Any]]:
    """Above the figure's right end."""
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right", "yanchor": "bottom"}
    return [{"text": text, "showarrow": False, **place}]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _short(value: float) -> str:
    """To three figures."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"


def muller(model: Model, history: CloneHistory) -> Figure:
    """Each clone's share of the cells, stacked."""
    if not history.cells.any():
        return theme.empty(_NO_CELLS)
    clones = zip(history.clones.tolist(), history.sizes, strict=True)
    bands = [(f"clone {clone}", clone_colour(clone), sizes) for clone, sizes in clones]
    if (rest := history.cells - history.sizes.sum(axis=0)).any():
        bands.append(("smaller clones", _OTHERS, rest))
    common = {"type": "scatter", "mode": "none", "stackgroup": "clones", "hoveron": "fills", "hoverinfo": "name"}
    traces = [
        common
        | {"name": name, "fillcolor": colour, "x": history.times.tolist()}
        | {"y": (sizes / np.maximum(1, history.cells)).round(5).tolist()}
        for name, colour, sizes in bands
    ]
    y = axis("share of cells", range=[0, 1], tickformat=".0%", showgrid=False)
    note = _note(f"{history.surviving[-1]:,} of {_counted(history.surviving.max(), 'clone')} left")
    return figure(traces, axis(theme.time_title(model), showgrid=False), y, showlegend=False, annotations=note)


def clone_sizes(sizes: NDArray[Any], extinct: int) -> Figure:
    """The bars are of the living clones. Those that died out count in the mean and the variance, with no cells."""
    if not len(sizes):
        return theme.empty(_NO_CELLS)
    width = math.ceil(sizes.max() / 40)
    counts = np.bincount((sizes - 1) // width)
    firsts = 1 + width * np.arange(len(counts))
    spans = [f"{first:,}" if width == 1 else f"{first:,} to {first + width - 1:,}" for first in firsts]
    trace = {"type": "bar", "x": (firsts + (width - 1) / 2).tolist(), "y": counts.tolist(), "width": 0.9 * width}
    trace |= {"marker": {"color": _MEASURED}, "customdata": spans}
    trace["hovertemplate"] = "%{y:,} of size %{customdata}<extra></extra>"
    x = axis("cells in the clone", showgrid=False, **({"dtick": 1} if sizes.max() < 8 else {}))
    y = axis("clones", **({"dtick": 1} if counts.max() < 6 else {}))
    every = np.pad(sizes, (0, extinct))
    counted = _counted(len(every), "clone")
    if extinct:
        counted += f" ({extinct:,} died out)"
    note = _note(f"{counted}: mean {_short(every.mean())}, variance {_short(every.var())}")
    return figure([trace], x, y, showlegend=False, annotations=note)


def family_tree(model: Model, tree: Tree) -> Figure:
    """Time runs across, and each living cell ends a line, in its clone's colour."""
    if not tree.living:
        return theme.empty(_NO_CELLS)
    parents, leaves = tree.parents.tolist(), np.flatnonzero(tree.ids)
    heights, clones = np.where(tree.ids > 0, np.cumsum(tree.ids > 0), 0.0).tolist(), tree.clones.tolist()
    for branch, parent in reversed(list(enumerate(parents))):
        if parent >= 0:  # 0 marks a branch from before a labelling, which leads to several clones
            clones[parent] = clones[branch] if not heights[parent] or clones[parent] == clones[branch] else 0
            heights[parent] += heights[branch] / 2
    lines: dict[str, tuple[list[Any], list[Any]]] = {}
    for branch, (parent, start, end) in enumerate(zip(parents, tree.starts.tolist(), tree.ends.tolist(), strict=True)):
        x, y = lines.setdefault(clone_colour(clones[branch]) if clones[branch] else theme.NEUTRAL, ([], []))
        x += start, start, end, None
        y += heights[parent if parent >= 0 else branch], heights[branch], heights[branch], None
    common = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    traces = [common | {"x": x, "y": y, "line": {"color": colour, "width": 1.25}} for colour, (x, y) in lines.items()]
    tips = {"type": "scatter", "mode": "markers", "x": tree.ends[leaves].tolist(), "y": [heights[n] for n in leaves]}
    tips |= {"marker": {"size": 4, "color": [clone_colour(clones[n]) for n in leaves]}, "hoverinfo": "text"}
    tips["text"] = [f"cell {tree.ids[n]}, clone {clones[n]}" for n in leaves]
    shown = _counted(tree.living, "living cell")
    if len(leaves) < tree.living:
        shown = f"a sample of {len(leaves):,} of {shown}"
    down = {"visible": False, "range": [len(leaves) + 1.5, -0.5]}
    return figure([*traces, tips], axis(theme.time_title(model)), down, showlegend=False, annotations=_note(shown))


def diffusivity_text(model: Model, diffusivity: float) -> str:
    """In µm²/h if the model says enough for that."""
    length, time = model.units.cell_diameter, model.units.time
    if length and time:
        return f"{_short(diffusivity * length**2 / _HOURS[time])} µm²/h"
    per = f"/{theme.short_time_unit(model)}" if time else " per unit of time"
    return f"{_short(diffusivity * (length or 1) ** 2)} {'µm²' if length else 'diameters²'}{per}"


def displacement(model: Model, found: Displacement) -> Figure:
    if not len(found.ages):
        return theme.empty("Let some time pass with cells in the dish.")
    area, last = (model.units.cell_diameter or 1) ** 2, float(found.ages[-1])
    points = {"type": "scatter", "mode": "markers", "name": "measured", "marker": {"color": _MEASURED, "size": 6}}
    points |= {"x": found.ages.tolist(), "y": (area * found.mean_squares).tolist()}
    line = _law([0, last], [0, area * 2 * found.dimensions * found.diffusivity * last])
    line["name"] = "diffusion"
    x = axis(theme.time_title(model).replace("time", "time since a cell began"), rangemode="tozero")
    unit = "µm²" if model.units.cell_diameter else "diameters²"
    y = axis(f"mean squared<br>displacement ({unit})", rangemode="tozero", automargin=True)
    note = _note(f"diffusivity {diffusivity_text(model, found.diffusivity)}")
    return figure([points, line], x, y, showlegend=False, annotations=note)


def _law(x: list[float], y: list[float]) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": {"color": _EXPECTED, "width": 1.5, "dash": "dash"},
    }


def spectrum(found: Spectrum, rate: float = 1.0) -> Figure:
    """For `rate` new mutations in each division, on average. Both axes are logarithmic, so the law is nearly a line."""
    if not (rate * found.mutations).any():
        return theme.empty("No living cell comes from a division yet." if rate else "At this rate nothing mutates.")

    def above_zero(values: NDArray[Any]) -> tuple[list[float], list[float]]:
        return found.frequencies[values > 0].tolist(), (rate * values[values > 0]).tolist()

    x, y = above_zero(found.mutations)
    measured: dict[str, Any] = {"type": "scatter", "mode": "lines+markers", "name": "on this tree", "x": x, "y": y}
    measured |= {"line": {"color": _MEASURED, "width": 2}, "marker": {"size": 4}}
    law = _law(*above_zero(found.law)) | {"name": "1/f law of free growth"}
    across = axis("share of the cells, f", type="log", dtick=1, tickformat="~%")
    return figure([measured, law], across, axis("mutations in ≥ f", type="log", dtick=1), showlegend=True)


def about(model: Model, followed: Followed, time: float) -> str:
    """A line about the followed cell, as plain text."""
    unit = f" {theme.short_time_unit(model)}".rstrip()
    relatives = _counted(followed.relatives, "living relative")
    if not (cell := followed.cell):
        left = _counted(followed.relatives, "living cell")
        return f"The followed cell died at time {_short(followed.died or 0)}{unit}. Its clone has {left}."
    gone, length = math.hypot(cell["dx"], cell["dy"], cell.get("dz", 0)), model.units.cell_diameter
    diameters = "diameter" if _short(gone) == "1" else "diameters"
    distance = f"{_short(gone * length)} µm" if length else f"{_short(gone)} {diameters}"
    descent = f", {_counted(followed.divisions, 'division')} after cell {followed.id}" if followed.divisions else ""
    noun = words.cell_noun(cell["type"])
    return (
        f"{noun[0].upper()}{noun[1:]} {cell['id']}{descent}: clone {cell['clone']}, generation {cell['generation']}, "
        f"age {_short(time - cell['born'])}{unit}, {distance} from where it began, {relatives}."
    )
