"""A sweep as a curve with error bars, or as a heatmap."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellweb.figures import theme
from cellweb.figures.ensembles import as_list, end_time_title, line, moment, with_note
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model.files.text import Table
from cellweb.model.schema import Model
from cellweb.model.wording.words import per_time

_MOST_LOG_TICKS = 6


class Scale(NamedTuple):
    kind: str
    label: str
    values: NDArray[Any]
    log: bool


def _axis(model: Model, scale: Scale, **options: Any) -> dict[str, Any]:
    unit = f" ({per_time(model)})" if scale.kind == "rate" and model.units.time else ""
    numbers = {"tickformat": "~%", "hoverformat": ".3~%"} if scale.kind == "density" else {"hoverformat": ".4~g"}
    spacing: dict[str, Any] = {"type": "linear"}
    if scale.log:  # Plotly's own labels between the powers of ten run into each other
        ticks = scale.values[:: math.ceil(len(scale.values) / _MOST_LOG_TICKS)].tolist()
        spacing = {"type": "log", "tickvals": ticks, "tickformat": ".3~g"}
    return axis(plain(scale.label) + unit, **spacing | numbers, **options) | {"exponentformat": "power"}


def sweep(model: Model, scales: Sequence[Scale], summary: Table, label: str, until: float, is_chance: bool) -> Figure:
    title = f"{plain(label)} {'by' if is_chance else 'at'} {moment(model, until)}"
    value = ".0%" if is_chance else ",.5~r"
    if len(scales) == 1:
        return _curve(model, scales[0], summary, title, value, is_chance)
    return _heatmap(model, scales, summary, title, value, is_chance)


def end_times(model: Model, scales: Sequence[Scale], summary: Table) -> Figure:
    """Where some runs had not ended the mean is a lower bound, and is marked as one."""
    going_on = summary["runs"] - summary["ended"]
    at_least = np.where(going_on > 0, "at least ", "")
    counts = [
        f"{ended:,} of {runs:,} runs ended" for ended, runs in zip(summary["ended"], summary["runs"], strict=True)
    ]
    if len(scales) == 1:
        drawn = _curve(model, scales[0], summary, end_time_title(model), ",.4~r", is_chance=False)
        trace = drawn["data"][0]
        trace |= {"text": at_least.tolist(), "customdata": counts}
        trace["marker"] = {"size": 10, "symbol": np.where(going_on > 0, "triangle-up-open", "circle").tolist()}
        trace["error_y"]["array"] = as_list(np.where(going_on == 0, summary["sd"], np.nan))
        trace["hovertemplate"] = "%{x}: %{text}%{y:,.4~r}<br>%{customdata}<extra></extra>"
        mark = "△"
    else:
        drawn = _heatmap(model, scales, summary, end_time_title(model), ",.4~r", is_chance=False)
        trace, mark = drawn["data"][0], "≥"
        trace |= {"text": _grid(np.where(going_on > 0, mark, ""), scales).tolist(), "texttemplate": "%{text}"}
        trace["customdata"] = _grid(counts, scales).tolist()
        trace["hovertemplate"] = "%{x}, %{y}: %{text} %{z:,.4~r}<br>%{customdata}<extra></extra>"
    if going_on.any():
        with_note(drawn, f"{mark} some runs had not ended: the true mean is later")
    return drawn


def _grid(values: Any, scales: Sequence[Scale]) -> NDArray[Any]:
    """[y, x], from one value for each point."""
    return np.asarray(values).reshape(len(scales[0].values), len(scales[1].values)).T


def _heatmap(model: Model, scales: Sequence[Scale], summary: Table, title: str, value: str, is_chance: bool) -> Figure:
    heatmap: dict[str, Any] = {
        "type": "heatmap",
        "x": scales[0].values.tolist(),
        "y": scales[1].values.tolist(),
        "z": as_list(_grid(summary["mean"], scales)),
        "customdata": _grid(summary["runs"], scales).tolist(),
        "colorscale": "Cividis",
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": f"%{{x}}, %{{y}}: %{{z:{value}}}<br>%{{customdata}} runs<extra></extra>",
    }
    if is_chance:
        heatmap |= {"zmin": 0, "zmax": 1}
        heatmap["colorbar"]["tickformat"] = ".0%"
    return figure([heatmap], _axis(model, scales[0], showgrid=False), _axis(model, scales[1], showgrid=False))


def _curve(model: Model, scale: Scale, summary: Table, title: str, value: str, is_chance: bool) -> Figure:
    colour = theme.TYPE_COLOURS[0]
    trace = line(scale.values, summary["mean"], "mean", colour, mode="lines+markers", marker={"size": 8})
    trace["customdata"] = summary["runs"].tolist()
    trace["hovertemplate"] = f"%{{x}}: %{{y:{value}}}<br>%{{customdata}} runs<extra></extra>"
    bars = summary["sd"] / np.sqrt(summary["runs"]) if is_chance else summary["sd"]
    trace["error_y"] = {"array": as_list(bars), "color": colour, "thickness": 1.2, "width": 4}
    y = axis(title, range=[-0.04, 1.04], tickformat=".0%") if is_chance else axis(title, rangemode="tozero")
    note = "bars: one standard error" if is_chance else "points: mean · bars: one standard deviation of the runs"
    return with_note(figure([trace], _axis(model, scale), y, showlegend=False), note)
