"""Dash components as plain data, and the page's kinds of control.

Panels are drawn again for every edit, and building real components for that would cost more than a frame. A test
checks every node against the real class.

A control's id says which field it sets, and a button carries its command; the page's scripts send both.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from pydantic_core import to_json

from cellweb.model.wording import words

Node = dict[str, Any]
Options = Iterable[tuple[Any, str]]  # each value, and how it is shown

# What a list holds for “a new one”: see `edits.additions.with_new_names`.
NEW_TYPE = ({"new": "cell_types"}, "a new cell type…")
NEW_CHEMICAL = ({"new": "species"}, "a new chemical…")


class _Library:
    def __init__(self, namespace: str) -> None:
        self._namespace = namespace

    def __getattr__(self, kind: str) -> Callable[..., Node]:
        def build(*children: Any, **props: Any) -> Node:
            named = {_prop(name): value for name, value in props.items() if value is not None}
            if children := tuple(child for child in children if child is not None and child is not False):
                named["children"] = children[0] if len(children) == 1 else list(children)
            return {"namespace": self._namespace, "type": kind, "props": named}

        setattr(self, kind, build)
        return build


@cache
def _prop(name: str) -> str:
    return name.replace("_", "-") if name.startswith(("aria_", "data_")) else name


dmc, html, dcc = _Library("dash_mantine_components"), _Library("dash_html_components"), _Library("dash_core_components")


def as_json(value: Any) -> str:
    """For a command or an option's value. Several times as fast as json.dumps, and every reply makes hundreds."""
    return to_json(value).decode()


def icon(name: str) -> Node:
    return html.Span(className=f"icon icon-{name}", aria_hidden="true")


def part(name: str, **props: Any) -> Node:
    """The place of something that follows the model: see `simulate.rendering`."""
    return html.Div(id=f"part:{name}", **props)


def row(*children: Any, **props: Any) -> Node:
    """Controls side by side, sharing the width."""
    return html.Div(*children, className="row", **props)


def stack(*children: Any, **props: Any) -> Node:
    return html.Div(*children, className="stack", **props)


def hint(*text: Any, **props: Any) -> Node:
    return html.P(*text, className="hint", **props)


def button(label: str, command: dict[str, Any], picture: str = "", **props: Any) -> Node:
    props = {"variant": "default", "size": "xs", "leftSection": icon(picture) if picture else None, **props}
    return dmc.Button(label, data_command=as_json(command), **props)


def icon_button(label: str, command: dict[str, Any], picture: str, **props: Any) -> Node:
    props = {"variant": "subtle", "color": "gray", "buttonProps": {"title": label}, **props}
    return dmc.ActionIcon(icon(picture), aria_label=label, data_command=as_json(command), **props)


def tile(command: dict[str, Any], *children: Any, **props: Any) -> Node:
    return html.Button(*children, className="tile", data_command=as_json(command), **props)


def plain_button(label: str, command: dict[str, Any], *children: Any, **props: Any) -> Node:
    """Lighter to draw than Mantine's, and it takes the size of the text around it."""
    return html.Button(*children, label, data_command=as_json(command), **{"className": "plain", **props})


def fold(name: str, label: str, unfolded: list[str], content: Callable[[], list[Node]]) -> Node:
    """Something that is drawn only when it is asked for."""
    is_open = name in unfolded
    command = {"local": "fold", "name": name}
    opener = plain_button(label, command, id=f"fold:{name}", className="fold", aria_expanded=str(is_open).lower())
    return html.Div(opener, html.Div(*(content() if is_open else [""]), id=f"folded:{name}", className="stack"))


def adder(label: str, path: str) -> Node:
    return plain_button(label, {"do": "add", "path": path}, icon("plus"), className="adder")


def remover(what: str, path: str) -> Node:
    return icon_button(f"Remove {what}", {"do": "remove", "path": path}, "trash")


def _named(label: str, visible: bool) -> dict[str, str]:
    return {"label" if visible else "aria_label": label}


def text(path: str, label: str, value: str, visible: bool = True, **props: Any) -> Node:
    return dmc.TextInput(
        id=f"field:{path}", value=value, size="xs", autoComplete="off", **_named(label, visible), **props
    )


def number(path: str, label: str, value: float | None, visible: bool = True, **props: Any) -> Node:
    """Free text, so that whatever is typed can be explained instead of being swallowed."""
    shown = "" if value is None else words.numeral(value)
    return text(path, label, shown, visible, inputProps={"inputMode": "decimal"}, **props)


def prose(path: str, label: str, value: str) -> Node:
    return dmc.Textarea(id=f"field:{path}", label=label, value=value, size="xs", autosize=True, minRows=2)


def switch(path: str, label: str, checked: bool, visible: bool = True, **props: Any) -> Node:
    return dmc.Switch(id=f"field:{path}", checked=checked, size="xs", **_named(label, visible), **props)


def _options(options: Options) -> list[dict[str, str]]:
    return [{"value": as_json(value), "label": label} for value, label in options]


def choice(path: str, label: str, value: Any, options: Options, visible: bool = True, **props: Any) -> Node:
    return dmc.Select(
        id={"field": path},
        value=as_json(value),
        data=_options(options),
        size="xs",
        allowDeselect=False,
        comboboxProps={"keepMounted": False, "width": "max-content", "position": "bottom-start"},
        **_named(label, visible),
        **props,
    )


def word(path: str, label: str, value: Any, options: Options, **props: Any) -> Node:
    """A choice that stands in a sentence. The list's own field lies unseen over the words."""
    options = list(options)
    shown = next(text for option, text in options if option == value)
    return html.Span(html.Span(shown), choice(path, label, value, options, False, **props), className="word")


def choices(path: str, label: str, chosen: list[str], options: Options, **props: Any) -> Node:
    values = [as_json(value) for value in chosen]
    return dmc.MultiSelect(id={"field": path}, label=label, value=values, data=_options(options), size="xs", **props)


def segments(path: str, label: str, value: Any, options: Options, **props: Any) -> Node:
    return dmc.SegmentedControl(
        id={"field": path}, value=as_json(value), data=_options(options), size="xs", aria_label=label, **props
    )


def slider(path: str, label: str, value: float, most: float, spoken: str = "", **props: Any) -> Node:
    """`spoken` is what a screen reader says in place of the position."""
    props = {"min": 0, "step": 1, "size": "sm", "updatemode": "drag", **props}
    props["attributes"] = {"thumb": {"aria-valuetext": spoken}} if spoken else None
    node = dmc.Slider(id={"field": path}, value=value, max=most, thumbLabel=label, **props)
    node["props"]["label"] = None  # the value stands beside it, in its own units
    return node


def same(names: Iterable[str]) -> list[tuple[Any, str]]:
    """Options that are shown as they are called."""
    return [(name, name) for name in names]
