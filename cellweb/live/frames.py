"""A frame: four bytes of length, a JSON header, and a byte for each site that the view shows."""

import math
import struct
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from cellweb.engine import world as codes
from cellweb.engine.world import Picture
from cellweb.live.run import LiveRun
from cellweb.model import words

MOST_PIXELS, MOST_VOXELS = 1400, 64  # along one axis
FIRST_CLASS = 210  # coloured by class, a cell's byte is this plus j


def pack(header: dict[str, Any], sites: bytes = b"") -> bytes:
    text = to_json(header)
    return struct.pack("<I", len(text)) + text + sites


def _whole(query: Mapping[str, str], name: str, default: int) -> int:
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
    have = min(history.count, max(0, _whole(query, "have", 0))) if query.get("epoch") == history.epoch else 0
    layout = simulation.dish.layout
    ranges, view = _view(layout.origin, layout.size, query)
    starts, first_class = _line_starts(layout.shape, ranges), FIRST_CLASS * (model.display.colour_by == "class")
    # One call for the whole frame: each NumPy operation on the sites would hand the interpreter to another thread.
    sites = np.empty(math.prod(view["count"]), np.uint8)
    picture = Picture(sites, starts, len(starts), view["count"][0], view["step"], first_class)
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
        "applied": simulation.applied,
        "ending": run.fault or words.ENDINGS.get(simulation.reason or "", ""),
        "sampler": simulation.sampler,
        "capacity": simulation.capacity,
        "epoch": history.epoch,
        "interval": history.interval,
        "from": have,
        "rows": history.rows[have : history.count].tolist(),
        "now": simulation.observe(picture).tolist(),
    }
    if simulation.reason in ("extinct", "rates_zero") and not (
        header["now"][0] or simulation.events or simulation.applied
    ):
        header["ending"] = "There are no cells yet. Choose some under Starting cells, or paint them."
    if run.stepped and (event := simulation.last_event) and event.time == simulation.changed_at:
        text = words.event(model.reactions[event.reaction], event.site, event.target)
        header["event"] = {"text": text, "site": event.site, "target": event.target}
    if "profile" in query:
        header["profile"] = _profile(layout.inside(simulation.dish.world.grid), len(model.cell_types))
    return pack(header, sites.tobytes())


@lru_cache(maxsize=64)
def _line_starts(shape: tuple[int, ...], ranges: tuple[range, ...]) -> NDArray[np.int64]:
    """Where each line of the view begins in the grid, which has a rim of one site."""
    positions = np.ix_(*(np.array(along) + 1 for along in (*ranges[:0:-1], ranges[0][:1])))
    return np.ravel_multi_index(positions, shape).astype(np.int64).ravel()


def _view(origin: tuple[int, ...], size: tuple[int, ...], query: Mapping[str, str]) -> tuple[Any, dict[str, Any]]:
    """The sites asked for, every `step`th where there are more than pixels to show them."""
    spans = []
    for axis, first, length in zip("xyz", origin, size, strict=False):
        low = min(length - 1, max(0, _whole(query, f"{axis}0", first) - first))
        spans.append((low, min(length, max(low + 1, _whole(query, f"{axis}1", first + length) + 1 - first))))
    solid = len(spans) == 3 and spans[2][1] - spans[2][0] > 1
    pixels = MOST_VOXELS if solid else min(MOST_PIXELS, max(16, _whole(query, "pixels", 500)))
    step = max(math.ceil((high - low) / pixels) for low, high in spans)
    window = tuple(range(low - low % step * (high - low > 1), high, step) for low, high in spans)
    view = {
        "origin": origin,
        "size": size,
        "step": step,
        "first": [part.start + first for part, first in zip(window, origin, strict=True)],
        "count": [len(part) for part in window],
    }
    return window, view


def _profile(content: NDArray[np.uint8], types: int) -> dict[str, Any]:
    """For each type, the share of open sites that it holds in each strip of columns."""
    rows, strip = content.reshape(-1, content.shape[-1]), math.ceil(content.shape[-1] / 200)
    starts = np.arange(0, rows.shape[1], strip)

    def tally(mask: NDArray[np.bool_]) -> NDArray[Any]:
        return np.add.reduceat(mask.sum(axis=0, dtype=np.uint32), starts)

    room = np.maximum(1, tally(rows != codes.WALL))
    middles = (starts + np.minimum(starts + strip, rows.shape[1]) - 1) / 2
    return {"x": middles.tolist(), "shares": [(tally(rows == t) / room).round(4).tolist() for t in range(1, types + 1)]}
