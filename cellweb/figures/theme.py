"""One look for every figure. The colours work on light and dark, and for colour-blind eyes."""

import html
from typing import Any

from cellweb.figures.colours import channels, unlike
from cellweb.model.schema import Model

Figure = dict[str, Any]

TYPE_COLOURS = ("#1f83c4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#b5a300", "#7a6fd0")
SPECIES_COLOURS = ("#aa4499", "#3fa596", "#99902b", "#cc6677", "#6d7fcc", "#a6761d")
_CLASS_RAMP = ("#5b2a86", "#4c4a9b", "#3b669c", "#2c7f96", "#21968b", "#2bad7c", "#5cc263", "#a3d237", "#e8d320")
NEUTRAL, WALL, FREE = "#7d8590", "#59606a", "#eef1f4"
MEASURED = "#c2255c"
_GRID = "rgba(128,136,148,0.18)"
_SHORT_UNITS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}

# The page has its own downloads, and nothing in it may lead off the server.
CONFIG = {"displayModeBar": False, "responsive": True, "showTips": False, "doubleClick": "reset"}


def plain(text: str) -> str:
    """A user's text, such that Plotly shows it as typed instead of reading tags in it."""
    return html.escape(text, quote=False)


def _further_colours(count: int) -> tuple[str, ...]:
    in_use = (*TYPE_COLOURS, *SPECIES_COLOURS, NEUTRAL, WALL, MEASURED)
    return unlike(in_use, count)


def _type_palette(count: int) -> list[str]:
    """Of every four further colours, the types get three and the chemicals the last, so that they never share one."""
    if count <= len(TYPE_COLOURS):
        return list(TYPE_COLOURS[:count])
    further = [colour for number, colour in enumerate(_further_colours(2 * count)) if number % 4 != 3]
    return [*TYPE_COLOURS, *further][:count]


def type_colours(model: Model) -> list[str]:
    """A type without a colour of its own has that of its place, or a spare one if another type has chosen that."""
    chosen = {cell_type.colour for cell_type in model.cell_types if cell_type.colour}
    palette = _type_palette(len(model.cell_types) + len(chosen))
    colours = [cell_type.colour or palette[place] for place, cell_type in enumerate(model.cell_types)]
    spare = [colour for colour in palette if colour not in chosen and colour not in colours]
    for place, cell_type in enumerate(model.cell_types):
        if not cell_type.colour and colours[place] in chosen:
            colours[place] = spare.pop(0)
    return colours


def species_colours(model: Model) -> list[str]:
    count = len(model.species)
    if count <= len(SPECIES_COLOURS):
        return list(SPECIES_COLOURS[:count])
    return [*SPECIES_COLOURS, *_further_colours(4 * count)[3::4]][:count]


def class_colours(eta: int) -> list[str]:
    """From hemmed in, dark, to free on every side, bright."""
    return [_CLASS_RAMP[round(j * (len(_CLASS_RAMP) - 1) / eta)] for j in range(eta + 1)]


def faded(colour: str, opacity: float) -> str:
    red, green, blue = channels(colour)
    return f"rgba({red},{green},{blue},{opacity})"


def time_title(model: Model) -> str:
    return f"time ({model.units.time})" if model.units.time else "time"


def short_time_unit(model: Model) -> str:
    return _SHORT_UNITS.get(model.units.time or "", "")


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 4},
        "gridcolor": _GRID,
        "linecolor": faded(NEUTRAL, 0.5),
        "showline": True,
        "zeroline": False,
        "exponentformat": "SI",
        **options,
    }


def figure(traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    """Backgrounds are clear, and the page's style sheet recolours the text, so one figure serves light and dark."""
    return {
        "data": traces,
        "layout": {
            "xaxis": x,
            "yaxis": y,
            "margin": {"l": 54, "r": 12, "t": 24, "b": 38},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#495057"},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
            "hoverlabel": {"namelength": -1},
            **layout,
        },
    }


def empty(message: str) -> Figure:
    """Says what would fill the figure."""
    note = {"text": message, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return figure([], {"visible": False}, {"visible": False}, annotations=[note], margin=dict.fromkeys("lrtb", 8))
