"""The figures of one run. Without a table they come empty, and the page fills each trace from its `meta.column`."""

from typing import Any

import numpy as np

from cellweb.figures import theme
from cellweb.figures.theme import Figure, axis, figure, plain
from cellweb.model.schema import Model

SELECTIONS = {"inhibited": "/", "spontaneous": "", "promoted": "x"}


def _line(model: Model, column: str, name: str, colour: str, table: Any, **options: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(name),
        "uid": f"column{model.columns.index(column)}",
        "line": {"color": colour, "width": 2},
        "meta": {"column": model.columns.index(column)},
        "x": [] if table is None else table["time"].tolist(),
        "y": [] if table is None else table[column].tolist(),
        **options,
    }


def _over_time(model: Model, traces: list[dict[str, Any]], y: dict[str, Any]) -> Figure:
    return figure(traces, axis(theme.time_title(model)), y, showlegend=True, hovermode="x")


def population_columns(model: Model) -> list[tuple[str, str, str]]:
    """Column, label and colour of each population curve."""
    names, colours = model.type_names, theme.type_colours(model)
    curves = [(f"cells_{name}", name, colour) for name, colour in zip(names, colours, strict=True)]
    if len(names) > 1:
        curves.append(("cells", "all cells", theme.NEUTRAL))
    return curves


def product_columns(model: Model) -> list[tuple[str, str, str]]:
    names, colours = model.species_names, theme.species_colours(model)
    return [(f"amount_{name}", name, colour) for name, colour in zip(names, colours, strict=True)]


def products_title(model: Model) -> str:
    """A drug or a nutrient is no product."""
    made = {name for reaction in model.reactions if reaction.cell for name in reaction.produces}
    return "Products" if made >= set(model.species_names) else "Chemicals"


def _count_axis(title: str, log_axis: bool) -> dict[str, Any]:
    return axis(title, type="log") if log_axis else axis(title, type="linear", rangemode="tozero")


def population(model: Model, table: Any = None) -> Figure:
    traces = [_line(model, *curve, table) for curve in population_columns(model)]
    if len(traces) > 1:
        traces[-1]["line"]["width"] = 1  # the total, which must not hide a type that makes up nearly all of it
    return _over_time(model, traces, _count_axis("cells", model.display.log_axis))


def products(model: Model, table: Any = None, log_axis: bool = False) -> Figure:
    if not model.species:
        return theme.empty("No chemicals in this model.")
    traces = [_line(model, *curve, table) for curve in product_columns(model)]
    return _over_time(model, traces, _count_axis("amount", log_axis))


def classes_over_time(model: Model, table: Any = None) -> Figure:
    traces = [
        _line(model, f"class_{j}", "0 free" if j == 0 else str(j), colour, table)
        for j, colour in enumerate(theme.class_colours(model.lattice.eta))
    ]
    return _over_time(model, traces, axis("cells", rangemode="tozero"))


def _bars(model: Model, traces: list[dict[str, Any]], title: str) -> Figure:
    x = axis("free sites next to a cell (j)", dtick=1, showgrid=False, range=[-0.6, model.lattice.eta + 0.6])
    common = {"type": "bar", "x": list(range(model.lattice.eta + 1)), "y": []}
    y = axis(title, range=[0, 1.02], tickformat=".0%", hoverformat=".1%")
    return figure([common | trace for trace in traces], x, y, showlegend=len(traces) > 1, bargap=0.25)


def classes_now(model: Model, table: Any = None) -> Figure:
    eta = model.lattice.eta
    trace = {"name": "cells", "marker": {"color": theme.class_colours(eta)}, "meta": {"selection": "spontaneous"}}
    if table is not None:
        counts = np.array([table[f"class_{j}"].iloc[-1] for j in range(eta + 1)])
        trace["y"] = (counts / max(1, counts.sum())).tolist()
    return _bars(model, [trace], "share of cells")


def class_selection(model: Model) -> Figure:
    """P(class | reaction) for the three kinds of reaction. The colour is the class's, the pattern the kind's."""
    colours = theme.class_colours(model.lattice.eta)
    traces = [
        {
            "name": kind,
            "marker": {"color": colours, "pattern": {"shape": shape, "size": 5}},
            "meta": {"selection": kind},
        }
        for kind, shape in SELECTIONS.items()
    ]
    return _bars(model, traces, "chance to be picked")


def length_title(model: Model, name: str) -> str:
    return f"{name} (µm)" if model.units.cell_diameter else f"{name} (cell diameters)"


def profile(model: Model) -> Figure:
    """The share of each column's open sites that each type holds."""
    traces = [
        {"type": "scatter", "mode": "lines", "name": plain(name), "line": {"color": colour, "width": 2}}
        | {"uid": f"profile{number}", "meta": {"profile": number}, "x": [], "y": []}
        for number, (name, colour) in enumerate(zip(model.type_names, theme.type_colours(model), strict=True))
    ]
    y = axis("sites filled", range=[0, 1.02], tickformat=".0%", hoverformat=".1%")
    return figure(traces, axis(length_title(model, "x")), y, showlegend=True, hovermode="x")


def lattice_legend(model: Model) -> list[tuple[str, str]]:
    """What each colour on the dish stands for."""
    if model.display.colour_by == "class":
        return [(str(j), colour) for j, colour in enumerate(theme.class_colours(model.lattice.eta))]
    return list(zip(model.type_names, theme.type_colours(model), strict=True))


def lattice_axes(model: Model) -> Figure:
    """For a picture of the dish: axes to scale with row 0 on top, and a legend. The sites go between them."""
    traces = [
        {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "name": plain(name), "hoverinfo": "skip"}
        | {"marker": {"color": colour, "symbol": "square", "size": 12}}
        for name, colour in lattice_legend(model)
    ]
    bare = {"showgrid": False, "showline": False, "constrain": "domain", "ticks": "outside", "ticklen": 3}
    x, y = axis(length_title(model, "x"), **bare), axis(length_title(model, "y"), scaleanchor="x", **bare)
    lattice = figure(traces, x, y, showlegend=True, hovermode=False)
    title = "free neighbours" if model.display.colour_by == "class" else ""
    lattice["layout"]["legend"] |= {"itemclick": False, "itemdoubleclick": False, "x": 0.5, "xanchor": "center"}
    lattice["layout"]["legend"]["title"] = {"text": title, "side": "left"}
    return lattice
