"""A lesson's control: the run as it stood when a button first started it again."""

import secrets
from typing import Any, NamedTuple

import numpy as np

from cellweb.figures import curves, theme
from cellweb.live.density import density_profile
from cellweb.live.timeline import Timeline
from cellweb.model import geometry
from cellweb.model.files.text import spreadsheet_safe

Trace = dict[str, Any]


class Control(NamedTuple):
    """It is kept beside the run, so that those who watch or copy the run get it too."""

    name: str
    curves: dict[str, Any]  # as pins.js keeps them


def control_of(timeline: Timeline, label: str) -> Control:
    model = timeline.model
    kept = {
        "label": theme.plain(label),
        "units": model.units.model_dump(exclude_none=True),
        "moment": f"{timeline.simulation.time:.3g} {theme.short_time_unit(model)}".strip(),
        "population": _over_time(curves.population(model)["data"], timeline),
        "products": _over_time(curves.products(model)["data"], timeline),
        "profile": _along_x(curves.profile(model)["data"], timeline),
    }
    return Control(secrets.token_hex(4), kept)


def _over_time(traces: list[Trace], timeline: Timeline) -> list[Trace]:
    """Filled with the evenly spaced samples, and then the present."""
    simulation, history = timeline.simulation, timeline.history
    times, rows = history.times[: history.count], history.rows[: history.count]
    if not history.count or times[-1] < simulation.time:
        times, rows = np.append(times, simulation.time), np.vstack([rows, simulation.observe()])
    filled = []
    for trace in traces:
        column = trace["meta"]["column"]  # it counts the time, which the rows lack
        name = spreadsheet_safe(timeline.model.columns[column])
        filled.append(trace | {"x": times.tolist(), "y": rows[:, column - 1].tolist(), "column": name})
    return filled


def _along_x(traces: list[Trace], timeline: Timeline) -> list[Trace]:
    model, simulation = timeline.model, timeline.simulation
    profile = density_profile(simulation.contents, len(model.cell_types))
    between_columns = geometry.spacing(model.lattice.kind)[0] * (model.units.cell_diameter or 1)
    x = [(middle + simulation.origin[0]) * between_columns for middle in profile["x"]]
    return [trace | {"x": x, "y": profile["shares"][trace["meta"]["profile"]]} for trace in traces]
