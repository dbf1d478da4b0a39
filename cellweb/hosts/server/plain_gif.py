"""The server's answer to a download named "animation": a GIF of the whole dish, as a notebook draws it.

It is for a caller that has no painter. The page has one, and asks for the frames of `live/exports/film.py` instead.
"""

import io

import numpy as np
from PIL import Image, ImageDraw

from cellweb.engine.lineage.records import COLOURINGS
from cellweb.figures import families, fields
from cellweb.figures.picture import Painter
from cellweb.live.exports import Export, Slices
from cellweb.live.exports.film import NOTHING_YET
from cellweb.live.run import LiveRun
from cellweb.live.timeline import simulation_of

FRAMES, PIXELS = 60, 500
_MILLISECONDS = [100] * (FRAMES - 1) + [1500]  # for which each frame is shown


def plain_gif(run: LiveRun, field: str = "", layers: str = "both") -> Export:
    from cellweb.engine.lineage.families import Families  # the server answers before the compiler has loaded

    with run.turn():
        timeline, model, end = run.timeline, run.model, run.timeline.simulation.time
        origin, size = timeline.simulation.origin, timeline.simulation.size
        by, lineage = model.display.colour_by, timeline.lineage
        tracing = timeline.tracing if by in COLOURINGS and lineage and not lineage.is_lost else None
    if not end:
        raise ValueError(NOTHING_YET)

    def slices() -> Slices:
        simulation = simulation_of(model, tracing)
        painter = Painter(model, origin, size, PIXELS, families.palette(by) if tracing else (), field)
        pictures = []
        for number, moment in enumerate(np.linspace(0, end, FRAMES).tolist()):
            yield number
            while not simulation.advance(moment)[0]:
                yield number
            lattice = simulation.lattice()
            amounts = {} if layers == "cells" else simulation.fields
            if tracing:
                lattice = families.shaded(Families(simulation), lattice, by)[0]
            if amounts and layers == "field":
                lattice = lattice.clip(max=0)
            picture = painter.paint(lattice, simulation.origin, amounts)
            if amounts:
                picture = _with_colour_bar(picture, fields.ramp(model, painter.field), painter.scale.top)
            pictures.append(picture)
        file = io.BytesIO()
        pictures[0].save(file, "GIF", save_all=True, append_images=pictures[1:], duration=_MILLISECONDS, loop=0)
        return file.getvalue()

    return Export(model, FRAMES, FRAMES * PIXELS**2, slices())


def _with_colour_bar(picture: Image.Image, ramp: list[str], top: float) -> Image.Image:
    """The chemical goes unnamed, since Pillow's font has few letters."""
    taller = picture.crop((0, 0, max(picture.width, 300), picture.height + 24))
    pen, line = ImageDraw.Draw(taller), picture.height + 6
    pen.text((4, line), "0", "black")
    for shade, colour in enumerate(ramp):
        pen.rectangle((16 + 2 * shade, line, 17 + 2 * shade, line + 12), colour)
    pen.text((22 + 2 * len(ramp), line), f"{top:g} or more a site", "black")
    return taller
