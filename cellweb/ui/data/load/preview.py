"""Shows what was understood of the loaded file, and follows the corrections and answers that it is given."""

from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from dash import Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from cellweb.figures import measurements, theme
from cellweb.model.errors import cause_of
from cellweb.ui.data.describe import plate, questions
from cellweb.ui.data.state import corrections
from cellweb.ui.data.state.loaded_file import LoadedFile
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, dcc, dmc, html, icon
from cellweb.ui.progress import Values, as_file, figure_card
from cellweb.ui.slow_work import LARGE_TABLE

if TYPE_CHECKING:
    from cellweb.measurements import Reading

LENGTHS = {"um": "µm", "pixels": "pixels", "sites": "sites"}
_USES = {
    "Growth curves": "Counts, confluence, area or optical density over time, from one dish or a whole plate.",
    "Scratch profiles": "Cells in strips across a scratch, at several times. They give movement as well as division.",
    "Cell positions": "An x and a y for each cell, as from CellProfiler or ImageJ. A run can start from them.",
}
_SHAPES = (
    [["Time (h)", "B2", "B3"], ["0", "210", "195"], ["24", "480", "455"], ["48", "1020", "990"]],
    [["Time (h)", "Position (µm)", "Cells"], ["0", "25", "36"], ["0", "75", "2"], ["24", "25", "58"]],
    [["x (µm)", "y (µm)", "type"], ["12.5", "40.1", "tumour"], ["33.0", "38.7", "tumour"], ["71.2", "9.4", "immune"]],
)


def _table(rows: list[list[str]]) -> Node:
    lines = (html.Tr(*map(html.Td if n else html.Th, row)) for n, row in enumerate(rows))
    return html.Table(html.Tbody(*lines), className="numbers")


def _aligned(rows: list[list[str]]) -> str:
    """As text, since hundreds of table cells would slow every update of the page. Title lines may overrun."""
    rows = [[" ".join(cell.split()) for cell in row] for row in rows]
    columns = zip_longest(*(row[:-1] for row in rows), fillvalue="")
    widths = [*(max(map(len, column)) for column in columns), 0]
    return "\n".join(" │ ".join(map(str.ljust, row, widths)) for row in rows)


def first_lines() -> Node:
    return html.Pre(id="data-lines", tabIndex=0, role="group", aria_label="The file's first lines")


def layout() -> list[Node]:
    save = dmc.Button(
        "As read (CSV)", id="data-save", size="compact-xs", variant="subtle", leftSection=icon("download")
    )
    welcome = (
        html.Div(html.H3(title), html.P(about, className="explanation"), _table(rows), className="use without-data")
        for (title, about), rows in zip(_USES.items(), _SHAPES, strict=True)
    )
    return [
        *welcome,
        figure_card("data-figure", "", classes="with-data", hidden=False),
        html.Div(
            html.Div(html.H3("What was understood"), save, dcc.Download(id="data-download"), className="heading"),
            html.Div(id="data-notes", tabIndex=0, role="group", aria_label="Notes on the reading"),
            className="with-data understood",
        ),
        dcc.Store(id="data-shown"),
    ]


def _notes(source: LoadedFile, reading: "Reading | None", lines: str) -> list[Any]:
    if reading is None:
        return [html.P(f"“{source.name}” could not be read as it stands. The next step says why."), html.Pre(lines)]
    said = list(reading.notes)
    if reading.export:
        said.insert(0, f"Recognised the format: {reading.export}.")
    return [html.P(source.about, className="warning"), html.Ul(*map(html.Li, said))]


def _colours(reading: "Reading") -> tuple[dict[str, list[str]], dict[str, str]]:
    """The series of each condition, and the colour of each condition."""
    from cellweb.measurements import doses_of

    columns = [name for name in reading.conditions if reading.labels[name].nunique() > 1] or reading.conditions[:1]
    if not columns or "population" in reading.roles.values():
        return {}, {}
    groups = reading.groups(*columns)
    doses = doses_of(groups, columns[0]) if len(columns) == 1 else {}
    return groups, measurements.colours_of(list(groups), {name: dose.amount for name, dose in doses.items()})


def _figure(source: LoadedFile, reading: "Reading | None") -> tuple[theme.Figure, dict[str, str]]:
    """And the colour of each series that has a condition."""
    from cellweb.measurements import QUANTITIES

    if reading is None:
        return theme.empty("Nothing could be read yet."), {}
    if reading.choices.kind == "positions":
        return measurements.positions(reading.table, LENGTHS.get(reading.unit or "", "")), {}
    table = reading.table[reading.table["series"].isin(source.only)] if source.only else reading.table
    title = QUANTITIES[reading.quantity].title.lower()
    if reading.value_unit and reading.quantity != "confluence":
        title += f" ({reading.value_unit})"
    groups, colours = _colours(reading)
    of_series = {series: colour for name, colour in colours.items() for series in groups[name]}
    if reading.choices.kind == "profiles":
        return measurements.profiles(table, reading.unit, title), of_series
    return measurements.curves(table, reading.unit, title, groups, colours), of_series


def _show(source: LoadedFile, uploads: Uploads, before: Any) -> Values:
    from cellweb.measurements import DataError, Outline, Question

    unmapped = reading = None
    outline = Outline()
    map_problem = ""
    before = before if isinstance(before, dict) and before.get("key") == source.key else {}
    try:
        reading = unmapped = source.read_unmapped(uploads)
        outline = reading.outline
        settled = reading.choices.model_dump()
        doubts = questions.doubts(source, reading)
        reading = source.mapped(unmapped)
    except ValueError as error:
        if unmapped:
            map_problem = cause_of(error)
        else:
            refusal = error if isinstance(error, DataError) else DataError(cause_of(error))
            outline = refusal.outline
            doubts = [Question(cause_of(error), refusal.choice or "", tuple(refusal.options))]
            likely = "positions" if refusal.choice in corrections.POSITIONS else before.get("kind", "curves")
            settled = {"kind": source.corrections.get("kind") or likely}
    # A doubt that has buttons needs no control; a refusal marks its own either way.
    marked = [doubt.choice for doubt in doubts if not reading or not questions.options_of(doubt)]
    controls = corrections.properties(source, settled, outline, reading, marked)
    if "kind" in marked:  # or choosing the one that is shown would be no change
        controls["value"][list(corrections.LABELS).index("kind")] = None
    asked, answers = questions.asked(doubts, refused=not reading)
    figure, colours = _figure(source, reading)
    picture = plate.picture(unmapped, reading, colours) if unmapped and reading else None
    lines = _aligned([[str(line), *cells] for line, cells in outline.preview])
    unfolds = any(not questions.options_of(each) and each.choice in ("", *corrections.FOLDED) for each in doubts)
    shown = {"key": source.key, "kind": settled["kind"], "values": controls["value"], "answers": answers}
    return controls | {
        "source": source.model_dump(),
        "shown": shown | {"plate": picture, "unfold": unfolds},
        "holds": settled["kind"] if reading else "unread",
        "title": source.name,
        "figure": figure,
        "notes": _notes(source, reading, lines),
        "lines": lines if reading else "",
        "question": asked,
        "no_plate": not picture,
        "map_problem": map_problem,
        "no_undo": not source.corrections,
    }


def register(app: Dash, uploads: Uploads) -> None:
    several = {key: Output(corrections.EVERY_CONTROL, key) for key in ("value", "placeholder", "display", "error")}
    several["data"] = Output(corrections.EVERY_CONTROL, "data")
    outputs = {
        "source": Output("data-source", "data"),
        "shown": Output("data-shown", "data"),
        "holds": Output("data-form", "data-holds"),
        "title": Output("data-figure-title", "children"),
        "figure": Output("data-figure", "figure"),
        "notes": Output("data-notes", "children"),
        "question": Output("data-question", "children"),
        "lines": Output("data-lines", "children"),
        "no_plate": Output("data-plate-fold", "hidden"),
        "map_problem": Output("data-plate-problem", "children"),
        "no_undo": Output("data-undo", "disabled"),
    }
    page = {
        "source": Input("data-source", "data"),
        "controls": Input(corrections.EVERY_CONTROL, "value"),
        "undo": Input("data-undo", "n_clicks"),
        "answers": questions.PRESSES,
        "plate": Input("data-plate", "data"),
        "shown": State("data-shown", "data"),
    }

    @app.callback(
        output=outputs | several, inputs={"page": page}, running=[(Output("data-form", "aria-busy"), "true", "false")]
    )
    def show(page: Values) -> Values:
        try:
            source = corrections.current(page)
        except ValueError:
            unchanged = dict.fromkeys(outputs, no_update) | {k: [no_update] * len(page["controls"]) for k in several}
            return unchanged | {"holds": "nothing", "question": [], "shown": None}
        if ctx.triggered_id == "data-undo" and page["undo"]:
            source = source.model_copy(update={"corrections": {}})
        elif isinstance(pressed := ctx.triggered_id, dict) and "data-answer" in pressed and any(page["answers"]):
            source = questions.answered(source, page["shown"], pressed["data-answer"])
        parts = _show(source, uploads, page["shown"])
        # A field that is being typed in must not be set back to what it held.
        pairs = zip(parts["value"], page["controls"], strict=True)
        return parts | {"value": [no_update if new == old else new for new, old in pairs]}

    @app.callback(
        output=[Output("data-download", "data"), Output("data-refusal", "children", allow_duplicate=True)],
        inputs={"clicks": Input("data-save", "n_clicks"), "page": corrections.STATES},
        prevent_initial_call=True,
    )
    def save(clicks: Any, page: Values) -> list[Any]:
        if not clicks:
            raise PreventUpdate
        try:
            source = corrections.current(page)
            table = source.read(uploads).table
            with uploads.slow_work.turn(table.size > LARGE_TABLE):
                return [as_file(f"{source.name} as read", table), ""]
        except ValueError as error:
            return [no_update, cause_of(error)]
