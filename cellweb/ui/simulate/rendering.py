"""The parts of the page that follow the model. A reply carries only those that the page does not have yet."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic_core import to_json

from cellweb.model import files
from cellweb.model.changes import live_changes
from cellweb.ui import nodes
from cellweb.ui.nodes import html
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels import cells, dish, lesson, protocol, reactions
from cellweb.ui.simulate.views import charts, dialogs, field_key, file_menu, stage
from cellweb.ui.simulate.views.drawing import drawing, marks

SECTIONS: dict[str, tuple[str, Callable[[PageState], Any]]] = {
    "cells": ("Cells", cells.panel),
    "dish": ("Dish", dish.panel),
    "protocol": ("Protocol", protocol.panel),
}


def _section(page: PageState) -> Any:
    if page.watching:
        return ""
    title, draw = ("Sliders", reactions.featured) if page.view.presenter else SECTIONS[page.view.section]
    return html.Div(html.H2(title, className="unseen"), draw(page), key=title)


def _name(page: PageState) -> Any:
    name = page.model.name
    return nodes.text("name", "Name of the model", name, False, className="name", placeholder="Untitled model")


def _control(page: PageState) -> Any:
    """If the host has lost the control's curves, the page goes on with its own copy."""
    is_held = page.control is not None and page.control.name == page.view.control
    return {"name": page.view.control, "curves": page.control.curves if page.control and is_held else None}


_PARTS: dict[str, Callable[[PageState], Any]] = {
    "drawing": drawing,
    "marks": marks,
    "lessonControl": _control,
    "experimentModel": lambda page: files.to_document(live_changes.for_experiments(page.model, page.time)),
    "lesson": lesson.strip,
    "speed": stage.speed,
    "legend": stage.legend,
    "channels": field_key.channels,
    "guide": stage.guide,
    "name": _name,
    "section": _section,
    **{f"{name}-heading": partial(charts.heading, name=name) for name in charts.CHARTS},
    "more-charts": charts.more,
    "files": file_menu.menu,
    "dialog": dialogs.dialog,
}


def parts(page: PageState, have: dict[str, str]) -> dict[str, Any]:
    changed = {}
    for name, draw in _PARTS.items():
        content = draw(page)
        digest = f"{hash(to_json(content)):x}"  # hashlib would hand the interpreter to every waiting frame
        if have.get(name) != digest:
            changed[name] = {"digest": digest, "content": content}
    return changed
