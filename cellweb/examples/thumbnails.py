"""Renders the gallery's pictures from real runs: `python -m cellweb.examples.thumbnails [FOLDER]`."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw

from cellweb.engine.lineage.families import Families
from cellweb.engine.lineage.keeping import Lineage
from cellweb.engine.simulation import Simulation
from cellweb.examples import GROUPS, example
from cellweb.figures import families, theme
from cellweb.figures.picture import Painter
from cellweb.model import geometry
from cellweb.model.changes.lessons import tried
from cellweb.model.schema import CellType, Model

PIXELS = 200
_LARGE = 3 * PIXELS  # drawn large and shrunk, for smooth edges

# The model time to show, and the share of the dish's width: small cells need a closer look.
_SHOTS = {
    "living-culture": (12, 1.0),
    "scratch-assay": (26, 0.72),
    "colony-growth": (36, 1.0),
    "nutrient": (8, 0.7),
    "cell-cycle": (130, 0.45),
    "starved-tumour": (50, 0.85),
    "drug-resistance": (17, 0.9),
    "stem-cells": (6, 0.7),
    "predator-prey": (40, 0.7),
    "infection": (62, 1.0),
    "spheroid": (28, 1.0),
    "extinction-threshold": (60, 0.8),
    "allee-effect": (0.9, 1.0),
    "rock-paper-scissors": (150, 0.75),
    "passaging": (16, 0.6),
    "pushing-tumour": (7.5, 1.0),
    "adaptive-therapy": (80, 0.9),
    "cell-sorting": (2000, 1.0),
    "spirals": (300, 1.0),
    "sectors": (1000, 0.9),
    "neutral-drift": (15, 1.0),
    "jackpots": (14.5, 0.64),
    "branching-colony": (300, 1.0),
    "oxygen-tumour": (30, 0.9),
    "gathering": (80, 1.0),
    "antibiotic-disc": (15, 0.8),
    "french-flag": (25, 1.0),
    "paper-growth": (11, 1.0),
}
_CURVES_UNTIL = 30


def render(slug: str) -> Image.Image:
    """The dish at a telling moment; or curves, for those experiments of the paper whose dishes all look alike."""
    model = example(slug)
    if slug not in _SHOTS:
        image = _curves(model)
    else:
        until, share = _SHOTS[slug]
        simulation = _run(model, until)[0]
        image = _ball(model, simulation.lattice()) if model.lattice.kind == "cubic" else _dish(simulation, share)
    return image.convert("RGB").resize((PIXELS, PIXELS), Image.Resampling.BOX).quantize(64, Image.Quantize.FASTOCTREE)


def _run(model: Model, until: float) -> tuple[Simulation, dict[str, NDArray[Any]]]:
    lineage = Lineage(model) if model.display.colour_by == "clone" else None
    simulation = Simulation(model, 1, model.method, follower=lineage)
    rows = np.empty((120, simulation.width), np.int64)
    simulation.sample(np.linspace(0, until, len(rows)), rows)
    return simulation, dict(zip(model.columns[1:], rows.T, strict=True))


def _dish(simulation: Simulation, share: float) -> Image.Image:
    model, lattice = simulation.model, simulation.lattice()
    if model.display.colour_by == "class":
        lattice = np.where(lattice > 0, 1 + _free_neighbours(model.lattice.kind, lattice), lattice)
        classes = [CellType(name=colour, colour=colour) for colour in theme.class_colours(model.lattice.eta)]
        model = model.model_copy(update={"cell_types": classes})
    shades = families.palette("clone") if simulation.dish.follower else ()
    if shades:
        lattice = families.shaded(Families(simulation), lattice, "clone")[0]
    painter = Painter(model, (0, 0), model.lattice.size, round(_LARGE / share), shades)
    image = painter.paint(lattice, simulation.origin, simulation.fields)
    side = share * (min(image.size) - 12)  # short of the ragged edge of hexagons and triangles
    left, top = (image.width - side) / 2, (image.height - side) / 2
    return image.resize((_LARGE, _LARGE), Image.Resampling.NEAREST, (left, top, left + side, top + side))


def _free_neighbours(kind: str, lattice: NDArray[Any]) -> NDArray[Any]:
    y, x = np.indices(lattice.shape)
    free = np.pad(lattice == 0, 1)
    even, odd = (sum(free[y + 1 + dy, x + 1 + dx] for dx, dy in offsets) for offsets in geometry.OFFSETS[kind])
    return np.where((y if kind == "hexagonal" else x + y) % 2, odd, even)


def _ball(model: Model, lattice: NDArray[Any]) -> Image.Image:
    """Beads drawn from back to front, with the corner that faces the eye cut away."""
    image = Image.new("RGB", (_LARGE, _LARGE), theme.FREE)
    pen, colours = ImageDraw.Draw(image), [ImageColor.getrgb(colour) for colour in theme.type_colours(model)]
    sites = np.argwhere(lattice > 0)
    places = sites - sites.mean(axis=0)
    scale = 0.48 * _LARGE / np.linalg.norm(places, axis=1).max()
    view = np.array([[0.77, -0.64, 0], [0.29, 0.34, -0.89], [0.57, 0.69, 0.45]])
    for index in np.argsort(places @ view[2]):
        if (places[index] < 0).any():
            across, down, near = view @ places[index] * scale / _LARGE
            light = 0.95 + 0.6 * near - 0.5 * down - 0.3 * across
            for radius, shine in ((0.72, 0.72), (0.56, 1.0), (0.26, 1.2)):
                centre = np.array([across + 0.5, down + 0.5]) * _LARGE - (0.72 - radius) * scale / 2
                colour = np.clip(np.multiply(colours[lattice[tuple(sites[index])] - 1], light * shine), 0, 255)
                pen.circle(centre.tolist(), radius * scale, tuple(colour.astype(int).tolist()))
    return image


def _curves(model: Model) -> Image.Image:
    """The products or, without any, the cells from each starting count, over a faint picture of the dish."""
    simulation, table = _run(model, _CURVES_UNTIL)
    if model.species:
        curves = [table[f"amount_{name}"] for name in model.species_names]
        colours = theme.species_colours(model)
    else:
        starts = [tried(model, button, 0) for button in model.lesson.tries if button.seeding != model.seeding]
        curves = [table["cells"], *(_run(start, _CURVES_UNTIL)[1]["cells"] for start in starts)]
        colours = theme.type_colours(model) * len(curves)
    dish = _dish(_run(model, 6)[0], 1.0).convert("RGB")
    image = Image.blend(Image.new("RGB", dish.size, "#ffffff"), dish, 0.22)
    pen, top = ImageDraw.Draw(image), max(curve.max() for curve in curves) if model.species else simulation.capacity
    for curve, colour in zip(curves, colours, strict=False):
        points = np.column_stack([np.linspace(0.08, 0.92, len(curve)), 0.9 - 0.8 * curve / top]) * _LARGE
        for point in points.tolist():
            pen.circle(point, 7, colour)
        pen.line(points.ravel().tolist(), colour, 15)
    return image


def main(folder: str = "assets/thumbnails") -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    for slugs in GROUPS.values():
        for slug in slugs:
            render(slug).save(Path(folder) / f"{slug}.png", optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:2])
