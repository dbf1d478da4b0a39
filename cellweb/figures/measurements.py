"""People's measurements as they were read. A table of any size gives a figure that a browser can draw."""

import math
from typing import Any

import numpy as np

from cellweb.figures import theme
from cellweb.figures.ensembles import Trace, line, with_note
from cellweb.figures.theme import Figure, axis, figure, plain

MOST_SERIES, MOST_MARKERS = 24, 600  # the live figure draws these again many times a second
MOST_COLOURED = 16  # conditions
_MOST_DRAWN = 30_000
_MOST_POSITIONS = 5000


def _stride(count: int, most: int) -> int:
    return max(1, math.ceil(count / most))


def few_series(table: Any) -> list[dict[str, Any]]:
    """Name, time and value of each series, or of their mean where there are many. Long ones are thinned evenly."""
    if (count := table["series"].nunique()) > MOST_SERIES:
        table = table.groupby("time", as_index=False)["value"].mean().assign(series=f"mean of {count:,} series")
    step = _stride(len(table), MOST_MARKERS)
    return [
        {"name": str(name)[:80], "time": rows["time"].tolist()[::step], "value": rows["value"].tolist()[::step]}
        for name, rows in table.groupby("series", sort=False)
    ]


def ramp(count: int) -> list[str]:
    """Colours from dark to bright, for doses or times."""
    shades = np.array([list(bytes.fromhex(colour[1:])) for colour in theme.class_colours(8)[:-1]])
    places = np.linspace(0.6, len(shades) - 1, count)  # the darkest is lost on a dark page
    mixed = np.column_stack([np.interp(places, range(len(shades)), channel) for channel in shades.T])
    return ["#" + bytes(row.round().astype(int).tolist()).hex() for row in mixed]


def colours_of(names: list[str], doses: dict[str, float] | None = None) -> dict[str, str]:
    """A colour for each condition. If all are doses, they come in their order."""
    if doses and doses.keys() >= set(names):
        return dict(zip(sorted(names, key=doses.__getitem__), ramp(len(names)), strict=True))
    colours = ramp(len(names)) if len(names) > len(theme.TYPE_COLOURS) else theme.TYPE_COLOURS
    return dict(zip(names, colours, strict=False))


def with_legend(drawn: Figure, entries: int) -> Figure:
    drawn["layout"]["showlegend"] = True
    if entries > 5:  # rows of names above the plot would push into it
        drawn["layout"]["legend"] |= {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0}
        drawn["layout"]["margin"] |= {"t": 10}
    return drawn


def _together(table: Any, step: int, name: str, colour: str) -> Trace:
    """One trace, with gaps between the series."""
    series = table.groupby("series", sort=False)
    x, y = (np.concatenate([[*rows[key][::step], np.nan] for _, rows in series]) for key in ("time", "value"))
    trace = line(x, y, name[:40], colour)
    trace["line"]["width"] = 1 if len(series) > 1 else 2
    return trace


def curves(table: Any, unit: str | None, title: str, groups: dict[str, list[str]], colours: dict[str, str]) -> Figure:
    """`groups` has the series of each condition, and `colours` its colour. Without them each series has its own."""
    names = table["series"].unique()
    note = ""
    if len(names) > 1000:
        table = table[table["series"].isin(names[:1000])]
        note = "the first 1,000 series are drawn"
    step = _stride(len(table), _MOST_DRAWN)
    series = table.groupby("series", sort=False)
    if 0 < len(groups) <= MOST_COLOURED and (len(groups) > 1 or len(names) > len(theme.TYPE_COLOURS)):
        parts = {name: table[table["series"].isin(groups[name])] for name in colours}
        traces = [_together(rows, step, name, colours[name]) for name, rows in parts.items() if len(rows)]
    elif len(names) <= len(theme.TYPE_COLOURS):
        traces = [
            line(rows["time"][::step], rows["value"][::step], str(name)[:40], colour)
            for (name, rows), colour in zip(series, theme.TYPE_COLOURS, strict=False)
        ]
    else:
        traces = [_together(table, step, f"{len(names):,} series", theme.faded(theme.TYPE_COLOURS[0], 0.35))]
    if len(names) <= len(theme.TYPE_COLOURS) and len(table) <= MOST_MARKERS:
        traces = [trace | {"mode": "lines+markers"} for trace in traces]
    x_axis = axis(f"time ({unit})" if unit else "time")
    y_axis = axis(plain(title), rangemode="tozero")
    drawn = with_legend(figure(traces, x_axis, y_axis), len(traces))
    if not note and step > 1:
        note = f"one point in {step:,} is drawn"
    return with_note(drawn, note) if note else drawn


def profiles(table: Any, unit: str | None, title: str) -> Figure:
    """The mean of the series at each time."""
    times = np.unique(table["time"])
    times = times[:: _stride(len(times), MOST_COLOURED)]
    means = table[table["time"].isin(times)].groupby(["time", "position"], as_index=False)["value"].mean()
    step = _stride(len(means), _MOST_DRAWN)
    traces = [
        line(rows["position"][::step], rows["value"][::step], f"{time:g} {unit}" if unit else f"time {time:g}", colour)
        for (time, rows), colour in zip(means.groupby("time"), ramp(len(times)), strict=True)
    ]
    drawn = with_legend(figure(traces, axis("position"), axis(plain(title), rangemode="tozero")), len(traces))
    return with_note(drawn, f"means of {count:,} series") if (count := table["series"].nunique()) > 1 else drawn


def positions(table: Any, unit: str) -> Figure:
    step = _stride(len(table), _MOST_POSITIONS)
    shown = table[::step]
    colours = theme.TYPE_COLOURS
    if (types := table["type"].nunique()) > len(colours):
        shown = shown.assign(type=f"{types:,} types")
    traces = [
        {"type": "scatter", "mode": "markers", "name": plain(str(name)[:40]), "marker": {"color": colour, "size": 5}}
        | {"x": rows["x"].tolist(), "y": rows["y"].tolist()}
        for (name, rows), colour in zip(shown.groupby("type", sort=False), colours, strict=False)
    ]
    x, y = (axis(f"{name} ({unit})" if unit else name, constrain="domain") for name in "xy")
    drawn = figure(traces, x, y | {"autorange": "reversed", "scaleanchor": "x"}, showlegend=types > 1)
    return with_note(drawn, f"one cell in {step:,} is drawn") if step > 1 else drawn
