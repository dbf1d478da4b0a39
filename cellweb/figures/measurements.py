"""People's measurements as they were read. A table of any size gives a figure that a browser can draw."""

from typing import Any

import numpy as np

from cellweb.figures import theme
from cellweb.figures.ensembles import line, with_note
from cellweb.figures.theme import Figure, axis, figure, plain

MOST_SERIES, MOST_MARKERS = 24, 600  # the live figure draws these again many times a second
_MOST_DRAWN = 30_000
_MOST_POSITIONS = 5000


def _stride(count: int, most: int) -> int:
    return max(1, -(-count // most))


def few_series(table: Any) -> list[dict[str, Any]]:
    """Name, time and value of each series, or of their mean where there are many. Long ones are thinned evenly."""
    if (count := table["series"].nunique()) > MOST_SERIES:
        table = table.groupby("time", as_index=False)["value"].mean().assign(series=f"mean of {count:,} series")
    step = _stride(len(table), MOST_MARKERS)
    return [
        {"name": str(name)[:80], "time": rows["time"].tolist()[::step], "value": rows["value"].tolist()[::step]}
        for name, rows in table.groupby("series", sort=False)
    ]


def value_title(quantity: str) -> str:
    return "confluence (%)" if quantity == "confluence" else "cells"


def curves(table: Any, unit: str | None, quantity: str) -> Figure:
    names, note = table["series"].unique(), ""
    if len(names) > 1000:
        table, note = table[table["series"].isin(names[:1000])], "the first 1,000 series are drawn"
    step, groups = _stride(len(table), _MOST_DRAWN), table.groupby("series", sort=False)
    if len(names) <= len(theme.TYPE_COLOURS):
        mode = "lines+markers" if len(table) <= MOST_MARKERS else "lines"
        traces = [
            line(rows["time"][::step], rows["value"][::step], str(name)[:40], colour, mode=mode)
            for (name, rows), colour in zip(groups, theme.TYPE_COLOURS, strict=False)
        ]
    else:  # one trace, with gaps between the series
        x, y = (np.concatenate([[*rows[key][::step], np.nan] for _, rows in groups]) for key in ("time", "value"))
        traces = [line(x, y, f"{len(names):,} series", theme.faded(theme.TYPE_COLOURS[0], 0.35))]
        traces[0]["line"]["width"] = 1
    x_axis, y_axis = axis(f"time ({unit})" if unit else "time"), axis(value_title(quantity), rangemode="tozero")
    drawn = figure(traces, x_axis, y_axis, showlegend=True)
    note = note or f"one point in {step:,} is drawn" * (step > 1)
    return with_note(drawn, note) if note else drawn


def positions(table: Any, unit: str) -> Figure:
    step = _stride(len(table), _MOST_POSITIONS)
    shown, colours = table[::step], theme.TYPE_COLOURS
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
