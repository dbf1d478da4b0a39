"""The controls with which a person corrects a reading. Each shows what the reader settled on, until it is changed."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

from dash import ALL, State, no_update

from cellweb.ui.data.state.loaded_file import NONE, LoadedFile
from cellweb.ui.forms import options
from cellweb.ui.nodes import Node, dmc, html
from cellweb.ui.progress import Values

if TYPE_CHECKING:
    from cellweb.measurements import Outline, Reading

_MOST_OPTIONS, _MOST_PILLS = 2000, 6
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac-roman", "shift-jis", "gb18030", "euc-kr")

_PARTS = {"sheet": "Sheet", "table": "Table", "image": "Image", "frame": "Frame"}
IN_VIEW = {"quantity": "The values are", "time_unit": "Unit of time", "by": "Compare by"}
_READING = {
    "kind": "The file holds",
    "time": "Time column",
    "coordinate": "Position column",
    "combine": "Rows of one time",
    "values": "Columns of values",
    "series": "Columns that label the series",
    "x": "x column",
    "y": "y column",
    "z": "z column",
    "type": "Type column",
    "length_unit": "Unit of length",
    "pixel_size": "µm to a pixel",
}
FORMAT = {
    "header_row": "Header line (0: none)",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "date_order": "Dates",
    "encoding": "Encoding",
}
FOLDED = _READING | FORMAT
LABELS = _PARTS | IN_VIEW | {"only": "Series to use"} | FOLDED  # in the order of the page
POOLED = "nothing: all are replicates"
FIXED: dict[str, dict[str, str]] = {
    "kind": {"curves": "growth curves", "profiles": "density profiles", "positions": "cell positions"},
    "time_unit": {unit: unit for unit in ("seconds", "minutes", "hours", "days")},
    "quantity": {"count": "cell counts", "confluence": "% confluence"}
    | {name: name for name in ("density", "area", "radius", "diameter", "volume", "signal")}
    | {"optical-density": "optical density", "cell-index": "cell index"},
    "combine": {"mean": "mean", "sum": "sum"},
    "length_unit": {"pixels": "pixels", "nm": "nm", "um": "µm", "mm": "mm", "sites": "lattice sites"},
    "separator": {name: name for name in ("tab", "semicolon", "bar", "comma", "space")},
    "decimal": {"point": "point (1.5)", "comma": "comma (1,5)"},
    "date_order": {"day-first": "day first", "month-first": "month first"},
}
_BLANKS = {"series": "none", "combine": "none repeat", "time": "automatic"}
_SEVERAL, _TYPED = ("values", "series", "only", "by"), ("pixel_size", "header_row")
_CURVES = ("time_unit", "values", "quantity", "combine", "series", "date_order", "only", "by")
_LENGTHS = ("length_unit", "pixel_size")
POSITIONS = ("x", "y", "z", "type", "image", "frame", *_LENGTHS)
_FOREIGN = {
    "curves": (*POSITIONS, "coordinate"),
    "profiles": tuple(name for name in POSITIONS if name not in _LENGTHS),
    "positions": (*_CURVES, "coordinate"),
}
_COLUMNS = ("time", "coordinate", "values", "series", "x", "y", "z", "type", "image", "frame", "only", "by")
# Correcting one of these makes nonsense of earlier corrections to those.
_OUTDATES = dict.fromkeys(("kind", "header_row", "separator", "encoding"), _COLUMNS) | {
    "sheet": (*_COLUMNS, "table", "quantity"),
    "table": (*_COLUMNS, "quantity"),
    "image": ("frame",),
    "time": ("frame", "only"),
    "values": ("only", "by"),
    "series": ("only", "by"),
}

EVERY_CONTROL = {"correct": ALL}
# With these, a button pressed straight after a correction acts on it, without waiting for the preview.
STATES = {
    "source": State("data-source", "data"),
    "plate": State("data-plate", "data"),
    "shown": State("data-shown", "data"),
    "controls": State(EVERY_CONTROL, "value"),
}


def control(name: str) -> Node:
    common: Values = {"id": {"correct": name}, "label": LABELS[name], "size": "xs"}
    if name in _TYPED:
        return dmc.TextInput(value="", debounce=True, autoComplete="off", inputProps={"inputMode": "decimal"}, **common)
    common |= {"data": [], "searchable": name not in FIXED, "limit": 200, "comboboxProps": {"keepMounted": False}}
    if name in _SEVERAL:
        return dmc.MultiSelect(value=[], **common)
    return dmc.Select(allowDeselect=False, **common)


def parts() -> Node:
    """For a file that holds more than one thing."""
    return html.Div(*map(control, _PARTS), className="fields with-data")


def layout(first_lines: Node) -> Node:
    undo = dmc.Button("Undo my corrections", id="data-undo", size="xs", variant="default", disabled=True)
    content = _grid(_READING), html.H3("How the file is written"), _grid(FORMAT), html.Div(undo), first_lines
    return html.Details(html.Summary("Correct the reading"), html.Div(*content, className="stack"), id="data-correct")


def _grid(names: Iterable[str]) -> Node:
    return html.Div(*map(control, names), className="fields")


def corrected(source: LoadedFile, name: str, value: Any) -> LoadedFile:
    kept = {key: old for key, old in source.corrections.items() if key != name and key not in _OUTDATES.get(name, ())}
    if name == "by" and isinstance(value, list) and NONE in value:  # "nothing" goes with no other choice
        value = [NONE] if value[-1] == NONE else [column for column in value if column != NONE]
    # An emptied control hands the choice back to the reader, but no labels at all is a choice.
    chosen = {name: value} if value or (name == "series" and value == []) else {}
    return LoadedFile.of(source.model_dump() | {"corrections": kept | chosen, "plate": source.plate})


def current(page: Values) -> LoadedFile:
    """From the values of STATES: the stored source, with whatever its controls were changed to since they were set."""
    source = LoadedFile.of(page["source"], page["plate"])
    shown = page.get("shown")
    if isinstance(shown, dict) and shown.get("key") == source.key and isinstance(shown.get("values"), list):
        for name, before, now in zip(LABELS, shown["values"], page["controls"], strict=False):
            if (now or None) != (before or None):
                source = corrected(source, name, now.strip() if name in _TYPED and isinstance(now, str) else now)
    return source


def _same(names: Iterable[str]) -> dict[str, str]:
    return {name: name[:80] for name in islice(names, _MOST_OPTIONS)}


def _counted(rows: Mapping[str, int]) -> dict[str, str]:
    return {label: f"{shown} ({rows[label]:,} rows)" for label, shown in _same(rows).items()}


def _offered(name: str, outline: "Outline", series: list[str], labels: list[str]) -> dict[str, str]:
    if name == "by":
        return _same(labels) | {"series": "each series", NONE: POOLED} if len(series) > 1 else {}
    if name == "table" and len(outline.tables) > 1:
        return _same([*outline.tables, "all"])
    if name in FIXED or name in _TYPED:
        return FIXED.get(name, {})
    if name in ("image", "frame"):
        return _counted(outline.images if name == "image" else outline.frames)
    if name in ("sheet", "table", "encoding", "only"):
        return _same({"sheet": outline.sheets, "table": outline.tables, "encoding": _ENCODINGS, "only": series}[name])
    return ({NONE: "none"} if name in ("z", "type") else {}) | _same(outline.columns)


def properties(
    source: LoadedFile, settled: Values, outline: "Outline", reading: "Reading | None", asked: list[str]
) -> Values:
    """For each property of the controls, a list in the order of LABELS. Those `asked` are in question."""
    series = list(reading.labels.index) if reading else []
    labels = [str(name) for name in reading.labels if reading.labels[name].nunique() > 1] if reading else []
    found: Values = {"value": [], "data": [], "placeholder": [], "display": [], "error": []}
    for name in LABELS:
        value = source.corrections.get(name, settled.get(name))
        offered = _offered(name, outline, series, labels)
        blank: Any = f"all {len(series):,}" if name == "only" else _BLANKS.get(name, "not given")
        if name in _SEVERAL:
            value = [value] if isinstance(value, str) else list(value or [])
            if name not in source.corrections and len(value) > _MOST_PILLS:
                blank = f"{len(value):,} columns"
                value = []
            offered = offered | _same(text for text in value if text not in offered)
        elif name in _TYPED:
            value = "" if value is None else str(value)
        elif value is not None:
            value = NONE if value == "" else value
            offered = offered | {str(value): offered.get(str(value), str(value))}
        foreign = name in _FOREIGN.get(str(settled["kind"]), ())
        idle = name in (*_PARTS, "only", "by") and len(offered) < 2 and name not in source.corrections
        hidden = (foreign or idle) and name not in asked
        if name == "by":
            blank = no_update  # `description` knows what it would be
        elif value:
            blank = ""
        found["value"].append(value)
        found["data"].append(options(offered))
        found["placeholder"].append(blank)
        found["display"].append("none" if hidden else None)
        found["error"].append(name in asked)
    return found
