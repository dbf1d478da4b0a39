"""The figures of many runs: means with bands, final values, extinction and endings, for one model or several."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from cellweb.figures import theme
from cellweb.figures.curves import population_columns, product_columns
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model.schema import Model

Trace = dict[str, Any]

MOST_SINGLES = 50
BAND_NOTE = "lines: mean · bands: middle 90% of runs"
WAITING = "The first runs will appear here."
END_TIME, END_TIME_LABEL = "end_time", "time at which runs ended"  # a quantity beside the columns
_DASHES = ("solid", "dash", "dot", "dashdot")


class RunSet(Protocol):
    """The finished runs of one model."""

    @property
    def model(self) -> Model: ...
    @property
    def times(self) -> NDArray[Any]: ...
    @property
    def runs(self) -> NDArray[Any]: ...
    def values(self, column: str) -> NDArray[Any]: ...
    def finals(self, column: str) -> NDArray[Any]: ...
    def spread(self, column: str) -> Any: ...
    def extinction(self) -> Any: ...
    def reasons(self) -> dict[str, int]: ...
    def end_times(self) -> NDArray[Any]: ...


Styled = tuple[str, RunSet, str, str]  # label, runs, colour and dash


def quantities(model: Model) -> dict[str, str]:
    """Each column that can be plotted, with its label."""
    labels = {"cells": "cells"}
    if len(model.cell_types) > 1:
        labels |= {f"cells_{name}": f"{name} cells" for name in model.type_names}
    labels |= {f"amount_{name}": name for name in model.species_names}
    for free in range(model.lattice.eta + 1):
        labels[f"class_{free}"] = f"cells with {free} free {'neighbour' if free == 1 else 'neighbours'}"
    return labels | {"events": "events", "trials": "trials"}


def main_quantity(model: Model) -> str:
    """What to show first: the cells, unless the model is chemistry alone."""
    has_cells = model.seeding or any(change.place for change in model.schedule)
    return "cells" if has_cells or not model.species else f"amount_{model.species_names[0]}"


def as_list(values: Any) -> list[Any]:
    """For JSON, which has no NaN."""
    array = np.asarray(values, float)
    return list(np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist())


def line(x: Any, y: Any, name: str, colour: str, dash: str = "solid", **options: Any) -> Trace:
    shape = {"type": "scatter", "mode": "lines", "line": {"color": colour, "width": 2, "dash": dash}}
    return shape | {"x": as_list(x), "y": as_list(y), "name": plain(name), "legendgroup": plain(name), **options}


def band(x: Any, low: Any, high: Any, name: str, colour: str) -> Trace:
    outline = line(np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]]), name, colour)
    look = {"fill": "toself", "fillcolor": theme.faded(colour, 0.18), "line": {"width": 0}}
    return outline | look | {"hoverinfo": "skip", "showlegend": False, "meta": {"role": "band"}}


def with_note(drawn: Figure, note: str) -> Figure:
    """A small line under the figure that says how to read it."""
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top", "yshift": -42}
    drawn["layout"]["annotations"] = [{"text": note, "showarrow": False, "font": {"size": 11}, **place}]
    drawn["layout"]["margin"] |= {"b": 62}
    return drawn


def mean_traces(
    run_set: RunSet, column: str, name: str, colour: str, singles: bool = False, dash: str = "solid"
) -> list[Trace]:
    spread = run_set.spread(column)
    traces = [band(run_set.times, spread.low, spread.high, name, colour)]
    if singles:  # one trace with gaps draws far faster than fifty
        values = run_set.values(column)[:MOST_SINGLES]
        x = np.tile([*run_set.times, np.nan], len(values))
        y = np.column_stack([values, np.full(len(values), np.nan)]).ravel()
        look = {"line": {"color": theme.faded(colour, 0.35), "width": 0.7}, "hoverinfo": "skip", "showlegend": False}
        traces.append(line(x, y, name, colour, meta={"role": "runs"}) | look)
    about = {"meta": {"role": "mean", "quantity": column}, "yhoverformat": ",.5~r"}
    return [*traces, line(run_set.times, spread.mean, name, colour, dash, **about)]


def over_time(model: Model, traces: list[Trace], title: str, log: bool = False) -> Figure:
    y = axis(plain(title), type="log") if log else axis(plain(title), rangemode="tozero")
    return with_note(figure(traces, axis(theme.time_title(model)), y, showlegend=True, hovermode="x"), BAND_NOTE)


def _curves(run_set: RunSet, columns: list[tuple[str, str, str]], title: str, singles: bool, log: bool) -> Figure:
    if not len(run_set.runs):
        return theme.empty(WAITING)
    traces = [trace for curve in columns for trace in mean_traces(run_set, *curve, singles)]
    return over_time(run_set.model, traces, title, log)


def population(run_set: RunSet, singles: bool = False, log: bool = False) -> Figure:
    return _curves(run_set, population_columns(run_set.model), "cells", singles, log)


def measured(name: str, times: Any, values: Any, first: bool) -> Trace:
    """People's own counts, as the live population figure draws them."""
    marker = {"color": theme.MEASURED, "size": 6, "symbol": "circle-open", "line": {"width": 1.5}}
    about: Trace = {"mode": "markers", "marker": marker, "text": plain(name), "showlegend": first}
    return line(times, values, "measured", theme.MEASURED, meta={"role": "measured"}, **about)


def products(run_set: RunSet, singles: bool = False, log: bool = False) -> Figure:
    if not run_set.model.species:
        return theme.empty("No chemicals in this model.")
    return _curves(run_set, product_columns(run_set.model), "amount", singles, log)


def _styled(run_sets: RunSet | Mapping[str, RunSet], column: str) -> list[Styled]:
    """A lone model keeps the colour that the column has everywhere."""
    if not isinstance(run_sets, Mapping):
        model = run_sets.model
        colours = {name: colour for name, _, colour in population_columns(model) + product_columns(model)}
        colour = colours.get(column, theme.type_colours(model)[0] if column == "cells" else theme.NEUTRAL)
        return [(quantities(model).get(column, column), run_sets, colour, "solid")] if len(run_sets.runs) else []
    palette = theme.TYPE_COLOURS
    return [
        (label, run_set, palette[number % len(palette)], _DASHES[number // len(palette)])
        for number, (label, run_set) in enumerate(run_sets.items())
        if len(run_set.runs) and column in run_set.model.columns
    ]


def curves(
    run_sets: RunSet | Mapping[str, RunSet], column: str = "cells", singles: bool = False, log: bool = False
) -> Figure:
    """One quantity over time, of one model or of several under their labels."""
    if column == END_TIME:
        return ends(run_sets)
    if not (styled := _styled(run_sets, column)):
        return theme.empty(WAITING)
    traces = []
    for label, run_set, colour, dash in styled:
        traces += mean_traces(run_set, column, label, colour, singles, dash)
    model = styled[0][1].model
    return over_time(model, traces, quantities(model).get(column, column), log)


def finals(run_sets: RunSet | Mapping[str, RunSet], column: str = "cells") -> Figure:
    """A histogram of the final values. Every bar covers the same number of whole values."""
    if column == END_TIME:
        return _end_time_histogram(run_sets)
    if not (styled := _styled(run_sets, column)):
        return theme.empty(WAITING)
    every = [run_set.finals(column) for _, run_set, _, _ in styled]
    low, high = min(int(values.min()) for values in every), max(int(values.max()) for values in every)
    width = (high - low) // _bar_count(sum(map(len, every))) + 1
    starts = np.arange(low, high + 1, width, dtype=np.int64)
    spans = [f"{start:,}" if width == 1 else f"{start:,} to {start + width - 1:,}" for start in starts.tolist()]
    heights = [np.bincount(((values - low) // width).astype(np.intp), minlength=len(starts)) for values in every]
    first = styled[0][1]
    title = f"{plain(quantities(first.model).get(column, column))} at {moment(first.model, first.times[-1])}"
    x = axis(title, showgrid=False, **({"dtick": 1, "range": [low - 2.5, high + 2.5]} if high - low < 6 else {}))
    return _histogram(styled, starts + (width - 1) / 2, width, spans, heights, x)


def _bar_count(values: int) -> int:
    return int(np.clip(2 * np.sqrt(values), 8, 50))


def _histogram(
    styled: list[Styled], middles: Any, width: float, spans: list[str], heights: list[Any], x: dict[str, Any]
) -> Figure:
    traces: list[Trace] = [
        {"type": "bar", "name": plain(label), "x": as_list(middles), "width": width * 0.92}
        | {"y": counts.tolist(), "customdata": spans}
        | {"marker": {"color": theme.faded(colour, 0.6 if len(styled) > 1 else 0.9)}}
        | {"hovertemplate": "%{customdata}: %{y} runs<extra></extra>"}
        for (label, _, colour, _), counts in zip(styled, heights, strict=True)
    ]
    y = axis("runs", **({"dtick": 1} if max(max(trace["y"]) for trace in traces) < 6 else {}))
    return figure(traces, x, y, barmode="overlay", showlegend=len(traces) > 1)


def moment(model: Model, time: float) -> str:
    return f"t = {time:g} {theme.short_time_unit(model)}".strip()


def extinction(run_sets: RunSet | Mapping[str, RunSet]) -> Figure:
    """The share of runs that have lost their last cell. A lone model's cell types are read at the sample times."""
    if not (styled := _styled(run_sets, "cells")):
        return theme.empty(WAITING)
    traces, first = [], styled[0][1]
    for label, run_set, colour, dash in styled:
        x, y = _share_by(run_set, run_set.extinction().times)
        traces.append(line(x, y, "all cells" if run_set is run_sets else label, colour, dash))
    if first is run_sets and len(first.model.cell_types) > 1:
        for column, name, colour in population_columns(first.model)[:-1]:
            present = first.values(column) > 0
            seen_by_then = np.logical_or.accumulate(present, axis=1)
            seen_from_then = np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
            lost = seen_by_then & ~seen_from_then
            traces.append(line(first.times, lost.mean(axis=0), name, colour, "dot"))
    if not any(any(trace["y"]) for trace in traces):
        return theme.empty(f"No run died out by {moment(first.model, first.times[-1])}.")
    return _shares_over_time(first.model, traces, "runs extinct")


def _share_by(run_set: RunSet, moments: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The corners of a staircase that rises by one run's share at each of the ascending `moments`."""
    x = np.concatenate([[0], moments, run_set.times[-1:]])
    y = np.minimum(np.arange(len(x)), len(moments)) / len(run_set.runs)
    shown = np.unique(np.r_[np.linspace(0, len(x) - 1, 2000).astype(int), len(x) - 2])
    return x[shown], y[shown]


def _shares_over_time(model: Model, traces: list[Trace], title: str) -> Figure:
    for trace in traces:
        trace["line"]["shape"] = "hv"
    y_axis = axis(title, range=[-0.02, 1.02], tickformat=".0%", hoverformat=".1%")
    return figure(traces, axis(theme.time_title(model)), y_axis, showlegend=len(traces) > 1)


def end_time_title(model: Model) -> str:
    return f"{END_TIME_LABEL} ({model.units.time})" if model.units.time else END_TIME_LABEL


def ends_differ_from_extinction(*run_sets: RunSet) -> bool:
    """Whether the figure of ends would show more than that of extinction does."""
    return any(set(run_set.reasons()) - {"extinct", "time_limit"} for run_set in run_sets)


def _with_runs_going_on(drawn: Figure, run_sets: list[RunSet]) -> Figure:
    total = sum(len(run_set.runs) for run_set in run_sets)
    going_on = total - sum(len(run_set.end_times()) for run_set in run_sets)
    if going_on == total:
        return theme.empty("No run had ended. Run for longer,<br>or give the model a rule for stopping.")
    return with_note(drawn, f"{going_on:,} of {total:,} runs had not ended") if going_on else drawn


def ends(run_sets: RunSet | Mapping[str, RunSet]) -> Figure:
    """The share of runs that have ended, for whatever reason."""
    if not (styled := _styled(run_sets, "cells")):
        return theme.empty(WAITING)
    traces = [line(*_share_by(runs, runs.end_times()), label, colour, dash) for label, runs, colour, dash in styled]
    drawn = _shares_over_time(styled[0][1].model, traces, "runs ended")
    return _with_runs_going_on(drawn, [run_set for _, run_set, _, _ in styled])


def _end_time_histogram(run_sets: RunSet | Mapping[str, RunSet]) -> Figure:
    if not (styled := _styled(run_sets, "cells")):
        return theme.empty(WAITING)
    every = [run_set.end_times() for _, run_set, _, _ in styled]
    pooled = np.concatenate(every)
    edges = np.linspace(0, pooled.max(initial=0) or 1, _bar_count(len(pooled)) + 1)
    spans = [f"{low:.3g} to {high:.3g}" for low, high in pairwise(edges)]
    heights = [np.histogram(times, edges)[0] for times in every]
    x = axis(end_time_title(styled[0][1].model), showgrid=False)
    drawn = _histogram(styled, edges[:-1] + edges[1] / 2, float(edges[1]), spans, heights, x)
    return _with_runs_going_on(drawn, [run_set for _, run_set, _, _ in styled])
