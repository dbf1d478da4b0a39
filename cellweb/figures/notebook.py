"""The dashboard's figures as Plotly objects, which a notebook shows by itself."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go
from numpy.typing import NDArray
from plotly.subplots import make_subplots

from cellweb.figures import curves, ensembles, families, fields, pairs, theme
from cellweb.figures.picture import Painter
from cellweb.figures.theme import Figure, axis, figure
from cellweb.model.schema import Model, nearest
from cellweb.model.values import quoted

if TYPE_CHECKING:
    from cellweb.engine.lineage.families import Families

_PAPER = {"template": "none", "paper_bgcolor": "white", "plot_bgcolor": "white"}


def of_run(
    model: Model,
    table: Any,
    lattice: NDArray[Any],
    origin: Sequence[int],
    what: str | None,
    read: Callable[[], "Families"],
    rate: float,
    between: Sequence[str] | None,
    amounts: Mapping[str, NDArray[Any]],
    species: str | None,
) -> go.Figure:
    """`read` gives the run's families, and is called only for a figure that needs them."""
    field = _field_named(model, species) if amounts or species is not None or what == "field" else ""
    makers: dict[str, Callable[[], Figure]] = {
        "lattice": lambda: _lattice(model, lattice, origin, field=field, amounts=amounts),
        "population": lambda: curves.population(model, table),
        "classes": lambda: curves.classes_now(model, table),
        "products": lambda: curves.products(model, table),
    }
    if what is not None:
        makers |= {
            "field": lambda: fields.heatmap(model, field, amounts[field]),
            "pairs": lambda: pairs.pair_correlation(model, lattice, between),
            "clones": lambda: _shaded(read(), lattice, origin, "clone"),
            "generations": lambda: _shaded(read(), lattice, origin, "generation"),
            "ages": lambda: _shaded(read(), lattice, origin, "age"),
            "muller": lambda: families.muller(model, read().clone_history()),
            "clone_sizes": lambda: families.clone_sizes(read().clone_sizes(), read().extinct_clones()),
            "tree": lambda: families.family_tree(model, read().tree(families.SAMPLE)),
            "displacement": lambda: families.displacement(model, read().displacement()),
            "mutations": lambda: families.spectrum(read().spectrum(), rate),
        }
    return _chosen(makers, what, model, bool(table["cells"].any()))


def _field_named(model: Model, species: str | None) -> str:
    if not model.spatial_names:
        raise ValueError("No chemical of this model spreads through the dish. Give one “diffusion”.")
    if species is not None and species not in model.spatial_names:
        raise ValueError(f"No chemical called {quoted(species)} spreads. {nearest(str(species), model.spatial_names)}")
    return species or model.spatial_names[0]


def of_runs(run_set: ensembles.RunSet, what: str | None) -> go.Figure:
    has_cells = bool(run_set.values("cells").any())
    makers = {
        "population": lambda: ensembles.population(run_set),
        "products": lambda: ensembles.products(run_set),
        "final": lambda: ensembles.finals(run_set, ensembles.main_quantity(run_set.model)),
        "extinction": lambda: ensembles.extinction(run_set),
    }
    if what is not None or ensembles.ends_differ_from_extinction(run_set):
        makers["ends"] = lambda: ensembles.ends(run_set)
    return _chosen(makers, what, run_set.model, has_cells)


def _shaded(found: "Families", lattice: NDArray[Any], origin: Sequence[int], by: str) -> Figure:
    shades, low, high = families.shaded(found, lattice, by)
    dish = _lattice(found.model, shades, origin, families.palette(by))
    if by != "clone":
        dish["data"].append(families.colour_bar(found.model, by, low, high))
    for name in ("xaxis", "yaxis"):
        dish["layout"][name]["constrain"] = "domain"
    return dish


def _lattice(
    model: Model,
    lattice: NDArray[Any],
    origin: Sequence[int],
    shades: Sequence[str] = (),
    field: str = "",
    amounts: Mapping[str, NDArray[Any]] | None = None,
) -> Figure:
    painter = Painter(model, origin, lattice.shape[::-1], 600, shades, field)
    (image := painter.paint(lattice, origin, amounts)).save(buffer := io.BytesIO(), "png")
    left, right, top, bottom = painter.extent
    dx, dy = (right - left) / image.width, (bottom - top) / image.height
    source = "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
    place = {"x0": left + dx / 2, "y0": top + dy / 2, "dx": dx, "dy": dy}
    trace = {"type": "image", "source": source, "hoverinfo": "skip", **place}
    bars = [fields.colour_bar(model, field, painter.scale.top)] if amounts else []
    bare = {"showgrid": False, **({"constrain": "domain"} if bars else {})}
    return figure([trace, *bars], axis("x", **bare), axis("y", **bare))


def _chosen(makers: dict[str, Callable[[], Figure]], what: str | None, model: Model, has_cells: bool) -> go.Figure:
    if what is not None:
        if what not in makers:
            raise ValueError(f"There is no figure called {quoted(what)}. {nearest(str(what), list(makers))}")
        return go.Figure(makers[what]()).update_layout(_PAPER)
    names = list(makers)
    if model.species and not has_cells:
        of_chemicals = ("products", "final", "lattice") if model.spatial_names else ("products", "final")
        names = [name for name in names if name in of_chemicals]
    panels = [panel for name in names if (panel := makers[name]())["data"]]
    return _side_by_side(panels).update_layout(_PAPER, title=theme.plain(model.name) or None)


def _side_by_side(panels: list[Figure]) -> go.Figure:
    columns, rows = min(2, len(panels)), (len(panels) + 1) // 2
    whole = make_subplots(rows, columns, horizontal_spacing=0.1, vertical_spacing=0.16)
    for number, panel in enumerate(panels):
        place, layout = {"row": number // 2 + 1, "col": number % 2 + 1}, panel["layout"]
        for trace in panel["data"]:
            unlisted = {"showlegend": False} if trace["type"] != "image" and not layout.get("showlegend") else {}
            if bar := trace.get("marker", {}).get("colorbar"):  # beside its own panel
                x, y = (side.domain for side in whole.get_subplot(**place))
                bar |= {"x": x[1] - 0.08, "y": (y[0] + y[1]) / 2, "len": y[1] - y[0]}
                whole.update_xaxes(domain=[x[0], x[1] - 0.08], **place)
            whole.add_trace(trace | unlisted, **place)
        whole.update_xaxes(layout["xaxis"], **place).update_yaxes(layout["yaxis"], **place)
    margin = {"l": 60, "r": 12, "t": 48, "b": 48}
    return whole.update_layout(font=panels[0]["layout"]["font"], height=60 + 300 * rows, margin=margin)
