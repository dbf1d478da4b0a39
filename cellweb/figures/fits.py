"""A fit's bands over the measurements, its conditions side by side, and a rate against the dose."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cellweb.figures import theme
from cellweb.figures.ensembles import Trace, as_list, band, line, measured, with_note
from cellweb.figures.measurements import MOST_COLOURED, colours_of, few_series, ramp, with_legend
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model.schema import Model

_MOST_MARKERS = 3000
_MOST_NAMES = 24  # along an axis
_BAND_NOTE = "where 95% of measurements should fall"
_BLUE = theme.TYPE_COLOURS[0]


def _fitted(rows: Any, along: str, name: str, colour: str) -> list[Trace]:
    """Replicates that began differently have a band for each start."""
    traces = list[Trace]()
    for _, own in rows.groupby("start"):
        x, low, high = (own[column].to_numpy() for column in (along, "low", "high"))
        middle = line(x, own["median"], name, colour, showlegend=not traces, yhoverformat=",.4~r")
        traces += [band(x, low, high, name, colour), middle]
    return traces


def _dots(rows: Any, along: str, name: str, colour: str, most: int) -> Trace:
    """Where they would be very many, their means."""
    if len(rows) > most:
        rows = rows.groupby(along, as_index=False)["value"].mean()
        rows = rows[:: math.ceil(len(rows) / most)]
    look = {"mode": "markers", "marker": {"color": theme.faded(colour, 0.65), "size": 4}, "showlegend": False}
    return line(rows[along], rows["value"], name, colour, meta={"role": "measured"}, yhoverformat=",.4~r") | look


def curves(model: Model, data: Any, bands: Any, by: str, title: str, doses: dict[str, float] | None = None) -> Figure:
    """A colour for each value of the column `by`, which both tables have."""
    names = list(data[by].unique())
    axes = axis(theme.time_title(model)), axis(plain(title), rangemode="tozero")
    if len(names) == 1:
        points = [measured(s["name"], s["time"], s["value"], first=not n) for n, s in enumerate(few_series(data))]
        fitted = _fitted(bands, "time", "fitted", theme.type_colours(model)[0])
        drawn = with_legend(figure([*fitted, *points], *axes), 2)
        return with_note(drawn, f"band: {_BAND_NOTE}") if len(bands) else drawn
    note = "dots: measured"
    if len(bands):
        note += f" · bands: {_BAND_NOTE}"
    if len(names) > MOST_COLOURED:
        note = f"the first {MOST_COLOURED} of {len(names):,} conditions · {note}"
        names = names[:MOST_COLOURED]
    colours = colours_of(names, doses)
    names = list(colours)
    if by == "of":
        colours = dict.fromkeys(names, theme.NEUTRAL)
        colours |= zip(model.species_names, theme.species_colours(model), strict=True)
        colours |= zip(model.type_names, theme.type_colours(model), strict=True)
    traces = [trace for name in names for trace in _fitted(bands[bands[by] == name], "time", name[:40], colours[name])]
    most = _MOST_MARKERS // len(names)
    traces += [_dots(data[data[by] == name], "time", name[:40], colours[name], most) for name in names]
    return with_note(with_legend(figure(traces, *axes), len(names)), note)


def profiles(model: Model, data: Any, bands: Any, times: Any, title: str, equation: Any = None) -> Figure:
    """A colour for each time. `equation` has positions, and the Fisher–KPP profiles there as [time, position]."""
    nearest = np.abs(data["time"].to_numpy()[:, None] - times).argmin(axis=1)
    unit = theme.short_time_unit(model)
    traces = []
    for number, (time, colour) in enumerate(zip(times, ramp(len(times)), strict=True)):
        name = f"{time:.4g} {unit}" if unit else f"time {time:.4g}"
        traces += _fitted(bands[bands["time"] == time], "position", name, colour)
        traces.append(_dots(data[nearest == number], "position", name, colour, _MOST_MARKERS // len(times)))
        if equation and number:
            traces.append(
                line(equation[0], equation[1][number], name, colour, "dot", showlegend=False, hoverinfo="skip")
            )
    drawn = figure(traces, axis("position (µm)"), axis(plain(title), rangemode="tozero"))
    note = "dots: measured · lines and 95% bands: the lattice"
    if equation:
        note += " · dotted: Fisher–KPP"
    return with_note(with_legend(drawn, len(times)), note)


def _intervals(table: Any, along: str) -> Trace:
    """The estimates with their bars, which lie `along` x or y."""
    bars = {
        "array": as_list(table["high"] - table["estimate"]),
        "arrayminus": as_list(table["estimate"] - table["low"]),
    }
    told = [
        f"{plain(row.condition[:80])}: {row.estimate:.3g} ({row.low:.3g} to {row.high:.3g})"
        for row in table.itertuples()
    ]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "estimate",
        "marker": {"color": _BLUE, "size": 8},
        "text": told,
        "hoverinfo": "text",
        along: as_list(table["estimate"]),
        f"error_{along}": bars | {"type": "data", "symmetric": False, "color": _BLUE, "thickness": 1.5, "width": 3},
    }


def conditions(table: Any, title: str) -> Figure:
    """`table` has the columns condition, estimate, low, high and pinned. Names read best across, so each has a row."""
    rows = list(range(len(table)))
    step = max(1, math.ceil(len(table) / _MOST_NAMES))
    trace: Trace = _intervals(table, "x") | {"y": rows}
    trace["marker"]["symbol"] = ["circle" if pinned else "circle-open" for pinned in table["pinned"]]
    names = [plain(name[:32]) for name in table["condition"]]
    y = axis("", tickvals=rows[::step], ticktext=names[::step], range=[len(rows) - 0.5, -0.5], automargin=True)
    drawn = figure([trace], axis(plain(title), rangemode="tozero", exponentformat="power"), y, showlegend=False)
    note = "bars: 95% intervals"
    if not table["pinned"].all():
        note += " · open circles: in doubt"
    return with_note(drawn, note)


def _log_ticks(low: float, high: float) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    if len(decades) > 4:
        steps = [1]
    elif len(decades) > 3:
        steps = [1, 3]
    else:
        steps = [1, 2, 5]
    ticks = [step * 10.0**decade for decade in decades for step in steps]
    return [tick for tick in ticks if low <= tick <= high]


def doses(
    table: Any,
    curve: Callable[[Any], Any],
    half: tuple[float, float, float] | None,
    half_label: str,
    dose_title: str,
    rate_title: str,
) -> Figure:
    """`table` has the columns condition, dose, estimate, low and high. `curve` gives the low, median and high rate at
    any doses, and `half` is the low, median and high half-effect dose.
    """
    given = table["dose"][table["dose"] > 0]
    zero = given.min() / 8  # a logarithmic axis has no 0, so the control stands apart, left of a gap
    along = np.geomspace(given.min() / 3, given.max() * 1.5, 80)
    low, median, high = curve(along)
    traces = [band(along, low, high, "Hill curve", _BLUE), line(along, median, "Hill curve", _BLUE, hoverinfo="skip")]
    positions = as_list(table["dose"].where(table["dose"] > 0, zero))
    traces.append(_intervals(table, "y") | {"x": positions, "showlegend": False})
    marks = {zero: "0"} if (table["dose"] == 0).any() else {}
    marks |= {tick: f"{tick:,g}" for tick in _log_ticks(along[0], along[-1])}
    x = axis(plain(dose_title), type="log", tickvals=list(map(float, marks)), ticktext=list(marks.values()))
    if half:
        top = float(max(high.max(), table["high"].max()))
        colour = theme.TYPE_COLOURS[4]
        traces.insert(0, band(np.array([half[0], half[2]]), np.zeros(2), np.full(2, top), half_label, colour))
        traces.append(line([half[1]] * 2, [0, top], half_label, colour, "dash", hoverinfo="skip"))
    y = axis(plain(rate_title), rangemode="tozero", exponentformat="power", automargin=True)
    return with_note(figure(traces, x, y, showlegend=True), "bars and bands: 95% intervals")
