"""The second step: what was measured, in what, under which conditions, and which model is to explain it."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dash import ALL, Dash, Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from cellweb.model.errors import cause_of
from cellweb.model.wording.words import listed
from cellweb.ui import forms
from cellweb.ui.data import samples
from cellweb.ui.data.describe import proposal
from cellweb.ui.data.describe.proposal import Proposal
from cellweb.ui.data.state import corrections, selection
from cellweb.ui.data.state.loaded_file import NONE, REQUEST, LoadedFile, opening
from cellweb.ui.data.state.uploads import Uploads
from cellweb.ui.nodes import Node, dcc, dmc, hint, html
from cellweb.ui.progress import Values

if TYPE_CHECKING:
    from cellweb.measurements import Reading

_MODELS = {"plain": "Plain growth", "own": "My model in Simulate"}
_KEEP_MATCHES = """function (values, source, kept) {
    const chosen = {...(kept?.key === source?.key && kept.chosen)};
    for (const {id, value} of dash_clientside.callback_context.inputs_list[0]) {
        if (value) chosen[id["data-match"]] = value;
        else delete chosen[id["data-match"]];
    }
    const next = {key: source?.key, chosen};
    return JSON.stringify(next) === JSON.stringify(kept) || !values.length ? dash_clientside.no_update : next;
}"""


def layout() -> list[Node]:
    as_own = html.Button("Change it in Simulate", id="fit-plain", className="link needs-plain")
    model = html.Div(
        html.Span("Model", className="label"),
        forms.segments("data-model", "Model", forms.options(_MODELS)),
        as_own,
        className="options",
    )
    return [
        html.Div(
            html.Div(*map(corrections.control, corrections.IN_VIEW), className="fields"),
            html.P(id="data-summary", role="status"),
            html.Div(*selection.size_fields(), className="fields needs-full"),
            hint(id="data-size-about"),
            model,
            hint(id="fit-subject"),
            html.Div(id="data-matching"),
            html.P(id="data-lacking", className="warning", role="status"),
            html.P(id="fit-plain-problem", className="problem", role="alert"),
            id="data-description",
            className="stack with-series",
        ),
        *(dcc.Store(id=f"data-{name}", storage_type="session") for name in ("fields-for", "matches")),
        dcc.Store(id="data-matching-for"),
    ]


def _size(reading: "Reading", page: Values) -> Values:
    """Which fields tie these values to cells, what they are called, and what a blank one means."""
    is_own = page["whose"] == "own"
    quantity = reading.quantity
    reads = f"reads ({reading.value_unit[:30]})" if reading.value_unit else "reads"
    blank_count = "as the lattice" if is_own else "needed"
    needs = ["full"]
    label = f"A full dish {reads}"
    blank = "fitted"
    about = ""
    if quantity == "confluence":
        needs = []
    elif reading.choices.kind == "profiles":
        label = "Cells in a full strip" if quantity == "count" else f"A full strip {reads}"
        if quantity == "density" or reading.strip_area:
            blank = "from the diameter"
            if not is_own:
                about = "A cell's diameter sets how many fill a strip. The rates depend on it, so give your own."
        else:
            blank = blank_count if quantity == "count" else "needed"
    elif quantity == "count" and "image" in reading.labels:  # the area of a well would be far too large
        label = "Cells in a full image"
        blank = blank_count
        about = f"Growth slows as an image fills. The highest count here is {reading.table['value'].max():,.0f}."
    elif quantity == "count":
        needs = ["vessel", "full"]
        label = "Cells in a full dish"
        blank = blank_count
        about = "Growth slows as a dish fills. For counts in an image, give the cells that would fill the image."
        if page["vessel"] not in (None, NONE):
            needs.append("cell-size")
            about = "A full dish is its usual area over a cell's. If you have counted a full one, give that instead."
    else:
        needs.append("scale")
        about = "Give one of these if you know it. Otherwise the scale is fitted, which takes curves that level off."

    if reading.choices.kind == "profiles" and not is_own:
        needs += ["cell-size", "full"]
    if needs and forms.typed(page["scale"], None):  # or a number in it could not be taken out again
        needs.append("scale")
    if not is_own:
        needs.append("plain")
    return {"needs": " ".join(needs), "full": label, "blank": blank, "scale": f"One cell {reads}", "size": about}


def _summary(reading: "Reading", found: Proposal) -> str:
    from cellweb.fitting.data.matching import matched
    from cellweb.measurements.wording import counted, first_few

    curves = found.curves
    cultures = dict.fromkeys((each.condition, each.culture) for each in matched(curves, found.model).values())
    sizes = Counter(condition for condition, _ in cultures)
    fewest = min(sizes.values())
    most = max(sizes.values())
    replicates = counted(most, "replicate")
    if fewest < most:
        replicates = f"{fewest:,} to {replicates}"
    if len(sizes) > 1:
        told = f"{len(sizes):,} conditions, each with {replicates}: {first_few([name[:30] for name in sizes], 10)}."
    else:
        told = f"One condition, with {replicates}." if most > 1 else "One culture."
        if most > 1 and "well" in curves.labels and not curves.conditions:
            told += " If the wells had different treatments, label them on the plate map."
    if len(curves.table) < len(reading.table):
        times = curves.table["time"]
        span = f"{times.min():g} to {times.max():g} {curves.unit or ''}".strip()
        told += f" Using {curves.table['series'].nunique():,} of {len(reading.labels):,} series, from {span}."
    return told


def _empty_start(found: Proposal) -> str:
    """An instrument that subtracts its first reading starts at 0, and nothing grows from that."""
    highest = found.curves.table.groupby("time")["value"].max()
    if highest.iloc[0] > 0 or not highest.any():
        return ""
    first = highest.index[highest > 0][0]
    return (
        f"The first values are 0, and nothing grows from that. Under Leave out series or times, start from {first:g}."
    )


def _subject(found: Proposal) -> str:
    model = found.model
    subject = found.about or forms.model_title(model)
    if not found.curves.are_profiles:
        subject += f", on {' × '.join(map(str, model.lattice.size))} sites"
    if found.about:
        return f"{subject}."
    if rates := samples.rates_of(model, found.fittable):
        subject += f", with {rates}"
    return f"{subject}. Whatever is not fitted stays as it is, and affects the estimates."


def _matching(source: LoadedFile, reading: "Reading", found: Proposal, before: Any) -> Values:
    """A list for each label, drawn again only when more than its own value has changed."""
    from cellweb.fitting.data.matching import TOTAL, suggested, targets_of

    parts = {name: name for name, target in targets_of(found.model).items() if target != TOTAL}
    labels = proposal.matchable(found.curves, proposal.populations_of(reading)) if parts and not found.about else {}
    automatic = suggested(replace(found.curves, matches={}), found.model) if labels else {}
    parts = {TOTAL.name: "all cells"} | parts
    blanks = {label: parts.get(automatic[series] or "", "choose…") for label, series in labels.items()}
    state = [source.key, parts, blanks]
    if state == before:
        return {}
    look = {"data": forms.options(parts), "size": "xs", "comboboxProps": {"keepMounted": False}}
    lists = [
        dmc.Select(
            id={"data-match": name}, label=name[:40], value=found.curves.matches.get(name), placeholder=blank, **look
        )
        for name, blank in blanks.items()
    ]
    drawn = [html.H3("What each series measures"), html.Div(*lists, className="fields")]
    return {"matching": drawn if lists else [], "matching_for": state}


def _describe(source: LoadedFile, reading: "Reading", uploads: Uploads, page: Values) -> Values:
    parts = _size(reading, page) | {"summary": "", "subject": "", "lacking": "", "by": listed(reading.conditions)}
    try:
        if count := selection.vessel_count(reading, page):
            parts["blank"] = f"{count:,}"
        found = proposal.proposal(source, uploads, page)
        parts |= _matching(source, reading, found, page["matching_for"])
        parts |= {
            "subject": _subject(found),
            "by": listed(found.curves.by),
            "rates": forms.options({name: name for name in found.fittable} | {NONE: "no rate"}),
            "likely": listed(found.rates),
        }
        parts["summary"] = _summary(reading, found)
        if page["whose"] != "own":
            parts["lacking"] = _empty_start(found)
    except ValueError as error:
        parts["lacking"] = cause_of(error)
    parts["by"] = "" if source.corrections.get("by") else parts["by"] or corrections.POOLED
    return parts | {"likely": ""} if page["rates"] else parts


def register(app: Dash, uploads: Uploads) -> None:
    outputs = {
        "needs": Output("data-description", "data-needs"),
        "full": Output("data-full", "label"),
        "blank": Output("data-full", "placeholder"),
        "scale": Output("data-scale", "label"),
        "by": Output({"correct": "by"}, "placeholder", allow_duplicate=True),
        "rates": Output("fit-rates", "data"),
        "likely": Output("fit-rates", "placeholder"),
        "subject": Output("fit-subject", "children"),
        "size": Output("data-size-about", "children"),
        "matching_for": Output("data-matching-for", "data"),
    }
    outputs |= {name: Output(f"data-{name}", "children") for name in ("summary", "matching", "lacking")}
    page = selection.CHANGES | {
        "whose": Input("data-model", "value"),
        "model": Input("model", "data"),
        "matches": Input("data-matches", "data"),
        "rates": Input("fit-rates", "value"),
        "matching_for": State("data-matching-for", "data"),
    }

    @app.callback(output=outputs, inputs={"page": page}, prevent_initial_call="initial_duplicate")
    def describe(page: Values) -> Values:
        try:
            source = corrections.current(page)
            reading = source.read(uploads)
        except ValueError:
            raise PreventUpdate from None
        if reading.choices.kind == "positions":
            raise PreventUpdate
        return dict.fromkeys(outputs, no_update) | _describe(source, reading, uploads, page)

    app.clientside_callback(
        _KEEP_MATCHES,
        Output("data-matches", "data"),
        Input({"data-match": ALL}, "value"),
        State("data-source", "data"),
        State("data-matches", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        output=[REQUEST, Output("data-model", "value", allow_duplicate=True), Output("fit-plain-problem", "children")],
        inputs={"clicks": Input("fit-plain", "n_clicks"), "page": proposal.STATES},
        prevent_initial_call=True,
    )
    def open_plain(clicks: Any, page: Values) -> list[Any]:
        if not clicks:
            raise PreventUpdate
        try:
            model = proposal.proposal(corrections.current(page), uploads, page | {"whose": "plain"}).model
        except ValueError as error:
            return [no_update, no_update, cause_of(error)]
        return [opening(model, "This is the plain growth model. Change it here, and fit it in Data."), "own", ""]
