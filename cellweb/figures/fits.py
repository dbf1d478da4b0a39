"""A fit's band over the measurements."""

from typing import Any

from cellweb.figures import theme
from cellweb.figures.ensembles import Trace, band, line, measured, with_note
from cellweb.figures.measurements import few_series
from cellweb.figures.theme import Figure, axis, figure
from cellweb.model.schema import Model


def fit(model: Model, data: Any, bands: Any, title: str) -> Figure:
    """`bands` has a row for each start and time: a fit of replicates that began differently has several."""
    colour, traces = theme.type_colours(model)[0], list[Trace]()
    for _, rows in bands.groupby("start"):
        x, low, high = (rows[name].to_numpy() for name in ("time", "low", "high"))
        middle = line(x, rows["median"], "fitted", colour, showlegend=not traces, yhoverformat=",.4~r")
        traces += [band(x, low, high, "fitted", colour), middle]
    points = [
        measured(each["name"], each["time"], each["value"], first=not number)
        for number, each in enumerate(few_series(data))
    ]
    drawn = figure([*traces, *points], axis(theme.time_title(model)), axis(title, rangemode="tozero"))
    drawn["layout"]["showlegend"] = True
    return with_note(drawn, "band: where 95% of measurements should fall") if traces else drawn
