"""The paper's figures, and those that show its three methods to be one process at different costs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cellweb.figures import theme
from cellweb.figures.curves import product_columns
from cellweb.figures.ensembles import WAITING, RunSet, as_list, line, mean_traces, over_time, quantities, with_note
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model.files.text import Table
from cellweb.model.schema import Model

METHOD_COLOURS = dict(zip(("PDM", "RRM", "mRRM"), theme.TYPE_COLOURS, strict=False))
_DEATH_COLOURS = {"inhibited": "#1f83c4", "promoted": "#cc79a7", "spontaneous": "#7a6fd0"}  # the paper's hues
_DASHES = ("solid", "dash", "dot")
_PERCENT = {"tickformat": ".0%", "hoverformat": ".1%"}


def synthesis(run_set: RunSet) -> Figure:
    if not len(run_set.runs):
        return theme.empty(WAITING)
    model, traces = run_set.model, []
    for (column, name, colour), reaction in zip(product_columns(model), model.reactions[1:], strict=True):
        traces += mean_traces(run_set, column, f"{name}, rate {reaction.rate:g}", colour)
    traces += mean_traces(run_set, "cells", "cells", theme.NEUTRAL, dash="dash")
    return over_time(model, traces, "product, and cells")


def deaths(run_sets: Mapping[str, RunSet]) -> Figure:
    traces, kinds = [], []
    for label, run_set in run_sets.items():
        kinds.append(kind := run_set.model.reactions[1].response)
        if len(run_set.runs):
            traces += mean_traces(run_set, "cells", label, _DEATH_COLOURS[kind], dash=_DASHES[kinds.count(kind) - 1])
    return over_time(run_set.model, traces, "cells") if traces else theme.empty(WAITING)


def overlaid(run_sets: Mapping[str, RunSet], column: str) -> Figure:
    traces = []
    for (label, run_set), dash in zip(run_sets.items(), _DASHES, strict=True):
        if len(run_set.runs):
            traces += mean_traces(run_set, column, label, METHOD_COLOURS[label], dash=dash)
    if not traces:
        return theme.empty(WAITING)
    return over_time(run_set.model, traces, quantities(run_set.model).get(column, column))


def _grouped(table: Table, by: str) -> dict[Any, Table]:
    """The rows with each value of a column, in the order in which the values first come."""
    values = dict.fromkeys(table[by].tolist())
    return {value: {name: column[table[by] == value] for name, column in table.items()} for value in values}


def _bars(method: str, x: list[Any], y: Any, **options: Any) -> dict[str, Any]:
    return {
        "type": "bar",
        "name": method,
        "x": x,
        "y": as_list(y),
        "marker": {"color": METHOD_COLOURS[method]},
    } | options


def waiting_times(model: Model, table: Table, total: float, state: str) -> Figure:
    traces = [
        _bars(method, as_list((rows["from"] + rows["to"]) / 2), rows["density"])
        for method, rows in _grouped(table, "method").items()
    ]
    x = np.linspace(0, table["to"].max(), 101)
    traces.append(line(x, total * np.exp(-total * x), f"Exp(a), a = {total:,.4g}", theme.NEUTRAL))
    across = axis(f"waiting {theme.time_title(model)}", hoverformat=".3~g", tickformat=".3~g")
    drawn = figure(traces, across, axis("density", hoverformat=",.3~r"), showlegend=True, bargap=0.15)
    return with_note(drawn, state)


def frequencies(table: Table) -> Figure:
    traces = []
    for method, rows in _grouped(table, "method").items():
        errors = 1.96 * np.sqrt(rows["expected"] * (1 - rows["expected"]) / rows["draws"].sum())
        bars = {"array": as_list(errors), "thickness": 1, "width": 2, "color": theme.NEUTRAL}
        traces.append(_bars(method, list(map(plain, rows["reaction"].tolist())), rows["share"], error_y=bars))
    expected = {"name": "propensity ÷ a", "y": as_list(rows["expected"]), "marker": {"color": theme.NEUTRAL}}
    traces.append({"type": "bar", "x": traces[0]["x"], **expected})
    # The note is the axis's title, which makes way for slanted names.
    x = axis("whiskers: 95% sampling error", type="category", showgrid=False, automargin=True)
    x["title"]["font"] = {"size": 11}
    return figure(traces, x, axis("share of events", **_PERCENT), showlegend=True)


def trials(table: Table) -> Figure:
    if not len(table["occupancy"]):
        return theme.empty(WAITING)
    traces = [
        line(table["occupancy"], table["predicted"], "proposition 1", theme.NEUTRAL),
        line(table["occupancy"], table["measured"], "measured", METHOD_COLOURS["PDM"], mode="markers"),
    ]
    y = axis("PDM trials per event", type="log", hoverformat=".3~r", minorloglabels="complete")
    return figure(traces, axis("sites filled", range=[0, 1.02], **_PERCENT), y, showlegend=True, hovermode="x")


def running_times(table: Table) -> Figure:
    if not len(table["occupancy"]):
        return theme.empty(WAITING)
    looks = zip(theme.SPECIES_COLOURS, ("circle", "square", "diamond"), strict=False)
    traces = [
        line(rows["occupancy"], rows["ratio"], f"movement {rate:g}", colour, mode="lines+markers")
        | {"marker": {"symbol": symbol, "size": 7}}
        for (rate, rows), (colour, symbol) in zip(_grouped(table, "movement").items(), looks, strict=False)
    ]
    traces.append(line([0, 1], [1, 1], "as fast as the PDM", theme.NEUTRAL, "dash", hoverinfo="skip"))
    y = axis("running time, mRRM ÷ PDM", rangemode="tozero", hoverformat=".2f")
    drawn = figure(traces, axis("sites filled at the start", range=[0, 1], **_PERCENT), y, showlegend=True)
    return with_note(drawn, "measured on this machine · below 1, the mRRM is faster")
