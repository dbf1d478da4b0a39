"""Which charts stand beside the dish, and the controls in their headings."""

from functools import lru_cache

from cellweb.figures import curves
from cellweb.live.mean_field import why_there_is_none
from cellweb.model.references import Document
from cellweb.model.schema import FIRST_CHARTS, Model
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.views import families

CHARTS = ("population", "classes", "products", "profile", "families")


def title_of(model: Model, name: str) -> str:
    if name == "families":
        return families.TITLE
    if name == "products":
        return curves.products_title(model)
    return {"population": "Population", "classes": "Free neighbours", "profile": "Density along x"}[name]


def _with_content(model: Model) -> list[str]:
    has_cells = bool(model.seeding) or any(change.place for change in model.schedule)
    if model.spatial_names:
        has_cells = model.places_cells  # a placement may only pour
    others = {"products": model.species, "profile": has_cells or model.spatial_names}
    return [name for name in CHARTS if others.get(name, has_cells)]


def _chosen(model: Model, presenter: bool) -> set[str]:
    if presenter and model.lesson.charts is not None:
        return set(model.lesson.charts)
    display = model.display
    chosen: set[str] = set(FIRST_CHARTS if display.charts is None else display.charts)
    if display.profile:
        chosen.add("profile")
    return chosen


def shown(page: PageState) -> list[str]:
    chosen = _chosen(page.model, page.view.presenter)
    return [name for name in _with_content(page.model) if name in chosen]


def choose(document: Document, model: Model, presenter: bool, name: str, wanted: bool) -> None:
    """The presenter view keeps its own choice, in the lesson."""
    chosen = _chosen(model, presenter)
    if wanted:
        chosen.add(name)
    else:
        chosen.discard(name)
    holder = document.setdefault("lesson" if presenter else "display", {})
    holder["charts"] = [chart for chart in CHARTS if chart in chosen]
    holder.pop("profile", None)


@lru_cache(maxsize=16)  # headings are drawn for every command, and seldom differ
def _population_options(log_axis: bool, mean_field: bool, watching: bool, pinned: bool) -> tuple[Node, ...]:
    pin = "Pin these curves, to compare with the next run"
    return (
        nodes.switch("display/log_axis", "Log", log_axis, disabled=watching),
        nodes.switch("display/mean_field", "If stirred", mean_field, disabled=watching),
        nodes.icon_button(pin, {"local": "pin"}, "pin", id="pin", aria_pressed=str(pinned).lower()),
    )


@lru_cache(maxsize=32)
def _hide_button(name: str, title: str) -> Node:
    hide = {"do": "chart", "name": name, "value": False}
    return nodes.icon_button(f"Hide {title}", hide, "close", className="owner", size="sm")


def _options(page: PageState, name: str) -> tuple[Node, ...]:
    display = page.model.display
    if name == "population":
        return _population_options(display.log_axis, display.mean_field, page.watching, page.view.pinned)
    if name == "families":
        return tuple(families.chart_options(page))
    if name == "products":
        return (nodes.switch("view/log_amounts", "Log", page.view.log_amounts, aria_label="Log axis of amounts"),)
    if name == "classes":
        views = [("now", "now"), ("time", "over time"), ("selection", "selection")]
        return (nodes.word("view/classes", "Free neighbours shown", page.view.classes, views),)
    return ()


def heading(page: PageState, name: str) -> Node:
    title = title_of(page.model, name)
    name_or_choice = families.chart_choice(page) if name == "families" else html.H2(title)
    controls = html.Div(name_or_choice, *_options(page, name), _hide_button(name, title), className="heading")
    note = why_there_is_none(page.model) if name == "population" and page.model.display.mean_field else ""
    return html.Div(controls, html.P(note, className="hint note", id=f"{name}-note", role="status"))


def more(page: PageState) -> Node:
    if not _with_content(page.model):
        return nodes.hint("Charts appear here once there is something to count.", id="no-charts")
    on_screen = shown(page)
    adders = (
        nodes.plain_button(
            title_of(page.model, name),
            {"do": "chart", "name": name, "value": True},
            nodes.icon("plus"),
            className="adder",
        )
        for name in _with_content(page.model)
        if name not in on_screen
    )
    return html.Div(*adders, className="options", role="group", aria_label="More charts")
