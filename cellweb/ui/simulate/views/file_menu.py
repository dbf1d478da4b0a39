"""The header's File menu: models in and out, and whatever can be taken away from a run."""

from functools import lru_cache
from typing import Any

from cellweb.ui.nodes import Node, as_json, dmc, html, icon
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.views import charts

DOWNLOADS = {
    "series": "The curves (CSV)",
    "positions": "Cell positions (CSV)",
    "cells": "Cells with their clones (CSV)",
    "tree": "Family tree (Newick)",
    "fields": "Chemicals, place by place (CSV)",
    "script": "Python script that repeats this run",
}
ANIMATIONS = {"gif": "Animation (GIF)", "mp4": "Video for slides (MP4)"}


def _item(label: str, command: dict[str, Any], **props: Any) -> Node:
    return dmc.MenuItem(label, data_command=as_json(command), **props)


def menu(page: PageState) -> Node:
    figures = {"lattice": "The dish"} | {name: charts.title_of(page.model, name) for name in charts.shown(page)}
    return _menu(tuple(figures.items()), page.watching, bool(page.field))


@lru_cache(maxsize=64)  # it is drawn for every command, and hardly ever differs
def _menu(figures: tuple[tuple[str, str], ...], watching: bool, has_fields: bool) -> Node:
    downloads = {what: label for what, label in DOWNLOADS.items() if has_fields or what != "fields"}
    animations = (_item(label, {"local": "download", "what": what}) for what, label in ANIMATIONS.items())
    pictures = (
        _item(f"{title} ({kind.upper()})", {"local": "picture", "figure": name, "format": kind})
        for name, title in figures
        for kind in ("png", "svg")
    )
    opening = _item("My models…", {"view": {"dialog": "mine"}}), _item("Open a file…", {"local": "chooseFile"})
    items = dmc.MenuDropdown(
        *(() if watching else opening),
        _item("Save the model", {"local": "download", "what": "model"}),
        _item("Save as a web page", {"local": "download", "what": "page"}),
        dmc.MenuLabel("Download"),
        *(_item(label, {"local": "download", "what": what}) for what, label in downloads.items()),
        html.Div(*animations, *pictures, className="picture-files"),
        className="file-menu",
    )
    # Mantine gives the menu's attributes to the target's wrapper, so that is made the button.
    face = html.Span(icon("folder"), html.Span("File", className="label"))
    target = dmc.MenuTarget(face, boxWrapperProps={"component": "button", "className": "action", "title": "File"})
    # While it faded, it would take the touches that are meant for the dish beneath it.
    return dmc.Menu(target, items, position="bottom-end", transitionProps={"duration": 0})
