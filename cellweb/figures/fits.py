"""Measured growth curves, and a fit's band over them."""

from typing import Any

from cellweb.figures import theme
from cellweb.figures.ensembles import Trace, band, line, with_note
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model.schema import Model


def measured(table: Any) -> Trace:
    """Points from a table of series, time and value, which go on any figure of cells over time."""
    marker = {"size": 7 if len(table) < 200 else 4, "symbol": "circle-open", "line": {"width": 1.5}}
    labels = {"text": [plain(str(name)) for name in table["series"]], "hovertemplate": "%{text}: %{y}<extra></extra>"}
    return line(table["time"], table["value"], "measured", theme.NEUTRAL, mode="markers", marker=marker) | labels


def fit(model: Model, data: Any, bands: Any, title: str) -> Figure:
    """`bands` has a row for each start and time: a fit of replicates that began differently has several."""
    colour, traces = theme.type_colours(model)[0], list[Trace]()
    for _, rows in bands.groupby("start"):
        x, low, high = (rows[name].to_numpy() for name in ("time", "low", "high"))
        middle = line(x, rows["median"], "fitted", colour, showlegend=not traces, yhoverformat=",.4~r")
        traces += [band(x, low, high, "fitted", colour), middle]
    drawn = figure([*traces, measured(data)], axis(theme.time_title(model)), axis(title, rangemode="tozero"))
    drawn["layout"]["showlegend"] = True
    return with_note(drawn, "band: where 95% of measurements should fall") if traces else drawn
