"""The dialogs: the gallery, My models, templates, sharing, the room's address, and what a removal takes with it."""

import math
from urllib.parse import urlsplit

from cellweb.examples import GROUPS, example
from cellweb.model import files
from cellweb.model.changes import lessons
from cellweb.model.edits.fields import remove_entry
from cellweb.model.edits.templates import MEDIUM, PROTOCOL, TEMPLATES
from cellweb.model.errors import ModelError
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, dmc, html
from cellweb.ui.simulate.opening import COPY_PREFIX
from cellweb.ui.simulate.page_state import PageState

_OWN_RUN = (
    "Everyone gets their own run, from the start, with your sliders. Strokes and doses made mid-run are left out."
)

Content = tuple[str, str | int, Node]


def dialog(page: PageState) -> Node:
    builders = {
        "examples": _gallery,
        "mine": _my_models,
        "templates": _templates,
        "share": _share,
        "room": _room,
        "remove": _removal,
    }
    is_open = bool(page.view.dialog) and not page.watching
    title, size, content = builders[page.view.dialog](page) if is_open else ("", "md", html.Div())
    return dmc.Modal(
        content,
        id={"dialog": "open"},
        opened=is_open,
        title=title,
        size=size,
        closeButtonProps={"aria-label": "Close"},
        transitionProps={"duration": 0},
    )


def _gallery(page: PageState) -> Content:
    chosen = page.view.gallery_group * (page.view.gallery_group in GROUPS)
    filters = (
        nodes.plain_button(
            group or "All",
            {"view": {"gallery_group": group}},
            id=f"gallery:{number}",
            aria_pressed=str(group == chosen).lower(),
        )
        for number, group in enumerate(["", *GROUPS])
    )
    parts = []
    for heading, slugs in ({chosen: GROUPS[chosen]} if chosen else GROUPS).items():
        tiles = (
            nodes.tile(
                {"do": "example", "name": slug},
                html.Img(src=f"assets/thumbnails/{slug}.png", alt=""),
                html.Span(html.Strong(example(slug).name), html.Span(example(slug).lesson.question, className="hint")),
            )
            for slug in slugs
        )
        parts += [html.H3(heading), html.Div(*tiles, className="gallery")]
    return (
        "Examples",
        1320,
        html.Div(html.Div(*filters, className="options"), html.Div(*parts, id="examples", className="examples")),
    )


def _my_models(page: PageState) -> Content:
    """Only the browser knows them, so its script fills the list."""
    note = "These are kept in this browser, for this address. To move one elsewhere, use Share or save it as a file."
    return "My models", "xl", nodes.stack(html.Div(id="my-models"), nodes.hint(note))


def _templates(page: PageState) -> Content:
    cell = page.view.template_cell
    wanted = {"dish": MEDIUM, "protocol": PROTOCOL}.get(page.view.section)  # else any group about cells
    if cell not in page.model.type_names:
        cell = page.model.type_names[0]
    groups: dict[str, list[Node]] = {}
    for key, template in TEMPLATES.items():
        if template.group == wanted or not (wanted or template.group in (MEDIUM, PROTOCOL)):
            face = html.Strong(template.title), html.Span(template.hint, className="hint")
            groups.setdefault(template.group, []).append(
                nodes.tile({"do": "template", "name": key, "cell": cell}, *face)
            )
    columns = (nodes.stack(html.H3(heading), *tiles) for heading, tiles in groups.items())
    content = html.Div(*columns, className="templates")
    if wanted:
        return "What happens to the chemicals?" if wanted == MEDIUM else "How is the culture treated?", "sm", content
    return f"What does {words.a_cell(cell)} do?", 1240, content


def _is_local(address: str) -> bool:
    try:
        return urlsplit(address).hostname in ("127.0.0.1", "localhost", "::1", "0.0.0.0")
    except ValueError:
        return True


def _base(page: PageState) -> str:
    """The address that others can reach: the room's, when this page was opened on the server itself."""
    return page.room if page.room and _is_local(page.view.address) else page.view.address


def _local_warning(page: PageState, what: str, mend: str) -> Node | None:
    text = f"{what} only on this computer. {mend} start cellweb with --host 0.0.0.0."
    return html.P(text, className="warning") if _is_local(_base(page)) else None


def _copyable(key: str, label: str, address: str) -> Node:
    return nodes.row(
        dmc.TextInput(id=key, value=address, readOnly=True, label=label, size="md"),
        nodes.plain_button(
            "Copy", {"local": "copy", "from": key}, aria_label=f"Copy: {label}", className="plain fixed"
        ),
    )


def _link(page: PageState) -> str:
    """The lesson's pressed buttons are no part of the model, so they stand before the #."""
    pressed = ",".join(map(str, lessons.in_force(page.model, page.sliders, page.view.pressed, math.inf)))
    query = f"?pressed={pressed}" if pressed else ""
    return f"{_base(page)}{query}#{files.to_fragment(page.model)}"


def _share(page: PageState) -> Content:
    try:
        link = [
            _copyable("share-link", "Link to this model", _link(page)),
            _local_warning(page, "This link works", "Send the file instead or, for others on your network,"),
            nodes.hint(
                "The link itself holds the model, the seed and your changes, so it repeats this very run. "
                "Nothing is stored, and the part from # on works on any cellweb server."
            ),
        ]
    except ModelError as error:
        link = [html.P(str(error), className="warning")]
    save = nodes.button("Save the file", {"local": "download", "what": "model"}, "save")
    room = nodes.button("Show the class a QR code or watch link", {"view": {"dialog": "room"}}, "screen")
    return "Share", "lg", nodes.stack(*link, html.Div(save, room, className="options"))


def _room(page: PageState) -> Content:
    import segno

    def poster(key: str, title: str, note: str, address: str) -> Node:
        code = segno.make_qr(address[:1000], error="m").svg_data_uri(scale=8, border=3, light="#fff")
        image = html.Img(src=code, alt=f"QR code: {title}", className="qr")
        return nodes.stack(html.H3(title), nodes.hint(note), image, _copyable(key, f"{title}: address", address))

    base = _base(page)
    copy = f"{base}#{COPY_PREFIX}{page.watch_id}"
    watch = f"{base}#watch={page.watch_id}"
    return (
        "For the class",
        "xl",
        nodes.stack(
            _local_warning(page, "These work", "For the room,"),
            html.Div(
                poster("room-link", "Try this model", _OWN_RUN, copy),
                poster("watch-link", "Watch my run", "They can follow or copy it, not change it.", watch),
                className="posters",
            ),
            nodes.hint(
                "Both follow this tab, and work while it is on screen. For a handout, use the link under Share."
            ),
        ),
    )


def _removal(page: PageState) -> Content:
    losses = remove_entry(files.to_document(page.model), page.view.removing)
    confirmed = {"do": "remove", "path": page.view.removing, "confirmed": True}
    return (
        "This is in use",
        "md",
        nodes.stack(
            html.P("Removing it also removes:"),
            html.Ul(*map(html.Li, losses)),
            nodes.row(
                nodes.button("Keep it", {"view": {"dialog": ""}}),
                nodes.button("Remove all of these", confirmed, variant="filled", color="red.9"),
            ),
        ),
    )
