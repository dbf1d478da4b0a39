"""The frames of an animation: a replay of a live run, packed as its own frames are, for the page to paint."""

import copy
import math
import struct
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cellweb.engine.lineage.records import COLOURINGS
from cellweb.figures.fields import ColourScale
from cellweb.live import frames
from cellweb.live.exports import Export, Slices
from cellweb.live.frames.field_frames import field_part
from cellweb.live.run import LiveRun
from cellweb.live.timeline import simulation_of

if TYPE_CHECKING:
    from cellweb.engine.simulation import Simulation

FRAMES = 101  # so that they lie a hundredth of the run apart
NOTHING_YET = "Nothing has happened yet. Let the run go on for a while, then make the animation."
_HEADER_BYTES = 10_000  # with a long track


def film(run: LiveRun, query: Mapping[str, str], shown_time: float) -> Export:
    """Frames from time 0 to `shown_time`, each after four bytes of its length. `query` is as for a live frame.

    All have the view that the lattice has at present, so one that grows is seen to spread at a steady scale.
    """
    with run.turn():
        model, tracing, end = run.model, run.timeline.tracing, min(shown_time, run.time)
        origin, size = run.timeline.simulation.origin, run.timeline.simulation.size
        scales_on_screen = copy.deepcopy(run.colour_scales)
    if not end:
        raise ValueError(NOTHING_YET)
    window, view = frames.view_of(origin, size, query)
    field = frames.whole(query, "field", -1)
    is_traced = model.display.colour_by in COLOURINGS or tracing.cell

    def slices() -> Slices:
        simulation = simulation_of(model, tracing if is_traced else None)
        scales: dict[int, ColourScale] = {}
        pieces = []
        for number, moment in enumerate(np.linspace(0, end, FRAMES).tolist()):
            yield number
            while not simulation.advance(moment)[0]:
                yield number
            if number == FRAMES - 1:  # a colour scale depends a little on the frames that it has seen
                scales |= scales_on_screen
            row, sites, families = _sites_in_view(simulation, view)
            header = {"view": view, "time": moment, "now": row.tolist(), "families": families}
            header["field"], amounts = field_part(simulation, scales, field, window, with_profile=False)
            packed = frames.pack(header, sites.tobytes() + amounts)
            pieces += [struct.pack("<I", len(packed)), packed]
        return b"".join(pieces)

    bytes_a_site = 1 if field < 0 else 5
    return Export(model, FRAMES, FRAMES * (_HEADER_BYTES + bytes_a_site * math.prod(view["count"])), slices())


def _sites_in_view(
    simulation: "Simulation", view: Mapping[str, Any]
) -> tuple[NDArray[np.int64], NDArray[np.uint8], dict[str, Any]]:
    """As `frames.sites_in`. The sites that an unbounded lattice has not yet grown to are free."""
    step = view["step"]
    window, places = [], []
    for first, count, origin, length in zip(
        view["first"], view["count"], simulation.origin, simulation.size, strict=True
    ):
        start = first - origin  # where the view begins, in the lattice as it is
        low = max(0, math.ceil(-start / step))
        high = max(low, min(count, math.ceil((length - start) / step)))
        window.append(range(start + low * step, start + high * step, step))
        places.append(slice(low, high))
    sites = np.zeros(view["count"][::-1], np.uint8)
    if not all(window):  # none of the view exists yet, but the header is still wanted
        row, _, families = frames.sites_in(simulation, (range(1),) * len(window))
        return row, sites, families
    row, known, families = frames.sites_in(simulation, tuple(window))
    sites[tuple(places[::-1])] = known.reshape([len(along) for along in window[::-1]])
    return row, sites, families
