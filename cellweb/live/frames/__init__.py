"""A frame: four bytes of length, a JSON header, a byte for each site that the view shows, and perhaps a field."""

import math
import struct
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from cellweb.live.density import density_profile
from cellweb.live.frames import family_frames
from cellweb.live.frames.field_frames import field_part
from cellweb.live.run import LiveRun
from cellweb.model.wording import words
from cellweb.model.wording.endings import ENDINGS

if TYPE_CHECKING:
    from cellweb.engine.simulation import Simulation

MOST_PIXELS, MOST_VOXELS = 1400, 64  # along one axis
FIRST_CLASS = 210  # coloured by class, a cell's byte is this plus j


def pack(header: dict[str, Any], sites: bytes = b"") -> bytes:
    text = to_json(header)
    return struct.pack("<I", len(text)) + text + sites


def whole(query: Mapping[str, str], name: str, default: int) -> int:
    try:
        return int(query.get(name, default))
    except ValueError:
        raise ValueError(f"“{name}” must be a whole number.") from None


def frame(run: LiveRun, query: Mapping[str, str], pause: int) -> bytes:
    """The present, for a page that says in `query` what it shows and has, and should wait `pause` ms for more."""
    simulation, history, model = run.timeline.simulation, run.timeline.history, run.model
    version = f"{run.name}.{run.version}"
    if query.get("version") == version:
        return pack({"same": True})
    have = min(history.count, max(0, whole(query, "have", 0))) if query.get("epoch") == history.epoch else 0
    window, view = view_of(simulation.origin, simulation.size, query)
    row, sites, families = sites_in(simulation, window)
    header: dict[str, Any] = {
        "view": view,
        "run": run.name,
        "revision": run.revision,
        "version": version,
        "pause": pause,
        "playing": run.playing,
        "speed": run.speed,
        "busy": run.busy,
        "time": simulation.time,
        "goal": run.goal,
        "furthest": run.timeline.furthest,
        "applied": simulation.schedule.acted,
        "ending": run.fault or (ENDINGS[simulation.reason].explained if simulation.reason else ""),
        "sampler": simulation.sampler,
        "capacity": simulation.capacity,
        "epoch": history.epoch,
        "interval": history.interval,
        "from": have,
        "rows": history.rows[have : history.count].tolist(),
        "now": row.tolist(),
        "families": families,
    }
    if simulation.reason in ("extinct", "rates_zero") and not run.fault:
        if not (row[simulation.columns.cells] or simulation.events or simulation.schedule.acted):
            header["ending"] = "There are no cells yet. Choose some under Dish, or paint them."
        elif not model.reactions:
            header["ending"] = "These cells do nothing yet. Add a behaviour under Cells."
    elif simulation.reason == "threshold" and not run.fault:
        header["ending"] = words.stopped_by(next(filter(simulation.dish.is_met, model.stop.when)))
    if run.playing and run.goal is None and not simulation.reason and (stall := run.stall()):
        header["stall"] = stall
    if simulation.dish.now.tallies:
        header["tallied"] = int(row[simulation.columns.events]) - simulation.dish.now.events
    if model.spatial_names:
        header |= {"hops": simulation.hops, "advice": run.hop_watch.advice}
    if run.stepped and run.quiet_hops is not None:
        hops = "hop" if run.quiet_hops == 1 else "hops"
        header["quiet"] = f"No event in this step. Molecules made {run.quiet_hops:,} {hops}."
    elif run.stepped and (event := simulation.last_event) and event.time == simulation.changed_at:
        text = words.event(model.reactions[event.reaction], event.site, event.target)
        header["event"] = {"text": text, "site": event.site, "target": event.target}
    if simulation.schedule.recurs:
        header["logged"] = f"{run.revision}.{simulation.schedule.acted}"
        if query.get("logged") != header["logged"]:
            header["log"] = simulation.schedule.log
    if "profile" in query:
        header["profile"] = density_profile(simulation.contents, len(model.cell_types))
    amounts = b""
    if "field" in query:
        number = whole(query, "field", 0)
        header["field"], amounts = field_part(simulation, run.colour_scales, number, window, "profile" in query)
    return pack(header, sites.tobytes() + amounts)


def sites_in(
    simulation: "Simulation", window: tuple[range, ...]
) -> tuple[NDArray[np.int64], NDArray[np.uint8], dict[str, Any]]:
    """The present row, a byte for each site in the colouring that was chosen, and what a family tree adds."""
    first_class = FIRST_CLASS if simulation.model.display.colour_by == "class" else 0
    row, sites = simulation.picture(window, first_class)
    shades, families = family_frames.shaded(simulation, window)
    return row, sites if shades is None else shades, families


def view_of(origin: tuple[int, ...], size: tuple[int, ...], query: Mapping[str, str]) -> tuple[Any, dict[str, Any]]:
    """The sites asked for, every `step`th where there are more than pixels to show them."""
    spans = []
    for axis, first, length in zip("xyz", origin, size, strict=False):
        low = min(length - 1, max(0, whole(query, f"{axis}0", first) - first))
        spans.append((low, min(length, max(low + 1, whole(query, f"{axis}1", first + length) + 1 - first))))
    solid = len(spans) == 3 and spans[2][1] - spans[2][0] > 1
    pixels = MOST_VOXELS if solid else min(MOST_PIXELS, max(16, whole(query, "pixels", 500)))
    step = max(math.ceil((high - low) / pixels) for low, high in spans)
    # Starting on a multiple of the step keeps the same sites in view as it slides. A single layer stays where it is.
    window = tuple(range(low - low % step if high - low > 1 else low, high, step) for low, high in spans)
    view = {
        "origin": origin,
        "size": size,
        "step": step,
        "first": [part.start + first for part, first in zip(window, origin, strict=True)],
        "count": [len(part) for part in window],
    }
    return window, view
