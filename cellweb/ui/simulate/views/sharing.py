"""The dialogs that hand a model on: its link, the line that embeds it, and the QR codes for a class."""

import math
from functools import lru_cache
from html import escape
from urllib.parse import urlencode, urlsplit

from cellweb.examples import GROUPS, example
from cellweb.model import files
from cellweb.model.changes import lessons, live_changes
from cellweb.model.errors import ModelError
from cellweb.model.schema import Model
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, dmc, html
from cellweb.ui.simulate.hosting import needs_installing
from cellweb.ui.simulate.opening import COPY_PREFIX, EXAMPLE_PREFIX, WATCH_PREFIX
from cellweb.ui.simulate.page_state import PageState

_OWN_RUN = (
    "Everyone gets their own run, from the start, with your sliders. Strokes and doses made mid-run are left out."
)
_SHORT_CODE, _LONGEST_CODE = 300, 2953  # characters: with room to correct errors, and the most that a QR code holds


def _is_local(address: str) -> bool:
    try:
        parts = urlsplit(address)
        return parts.scheme == "file" or parts.hostname in ("127.0.0.1", "localhost", "::1", "0.0.0.0")
    except ValueError:
        return True


def _server(page: PageState) -> str:
    """The address that others can reach: the room's, when this page was opened on the server itself."""
    room = page.hosting.room
    return room if room and _is_local(page.view.address) else page.view.address


def _site(page: PageState) -> str:
    """Of the static site that links lead to, if they lead to one. A site that others can reach points at itself."""
    hosting, address = page.hosting, page.view.address
    if hosting.is_server:
        return hosting.site
    return address if not _is_local(address) else hosting.site or address


def _local_warning(page: PageState, address: str, what: str) -> Node | None:
    if not _is_local(address):
        return None
    mend = "or, for others on your network, start cellweb with --host 0.0.0.0"
    if not page.hosting.is_server:
        mend = "or a web page saved from the File menu"
    return html.P(f"{what} only on this computer. Send the model's file instead, {mend}.", className="warning")


def _copyable(key: str, label: str, text: str) -> Node:
    return nodes.row(
        dmc.TextInput(id=key, value=text, readOnly=True, label=label, size="md"),
        nodes.plain_button(
            "Copy", {"local": "copy", "from": key}, aria_label=f"Copy: {label}", className="plain fixed"
        ),
    )


def _link(page: PageState, fragment: str, **query: str) -> str:
    """The lesson's pressed buttons are no part of the model, so they stand before the #."""
    if pressed := lessons.in_force(page.model, page.sliders, page.view.pressed, math.inf):
        query["pressed"] = ",".join(map(str, pressed))
    asked = f"?{urlencode(query, safe=',')}" if query else ""
    return f"{_site(page) or _server(page)}{asked}#{fragment}"


def _embedding(page: PageState, fragment: str) -> Node | None:
    """A server lets no other site frame it."""
    if not _site(page).startswith("http"):
        return None
    source, title = escape(_link(page, fragment, view="embedded")), escape(page.model.name or "A cellweb model")
    look = 'width="100%" height="700" style="border: 0" loading="lazy"'
    line = f'<iframe src="{source}" title="{title}" {look}></iframe>'
    return _copyable("embed-line", "To embed it in a course page or a blog", line)


def share(page: PageState) -> Node:
    try:
        fragment = files.to_fragment(page.model)
    except ModelError as error:
        links: list[Node | None] = [html.P(str(error), className="warning")]
    else:
        link = _link(page, fragment)
        links = [
            _copyable("share-link", "Link to this model", link),
            _local_warning(page, link, "This link works"),
            nodes.hint(
                "The link itself holds the model, the seed and your changes, so it repeats this very run. "
                "Nothing is stored, and the part from # on works in any cellweb."
            ),
            _embedding(page, fragment),
        ]
    save = nodes.button("Save the file", {"local": "download", "what": "model"}, "save")
    for_class = "Show the class a QR code or watch link" if page.hosting.is_server else "Show the class a QR code"
    room = nodes.button(for_class, {"view": {"dialog": "room"}}, "screen")
    return nodes.stack(*links, html.Div(save, room, className="options"))


@lru_cache(maxsize=8)  # a large one takes long, and the dialog is drawn for every reply
def _qr_code(address: str) -> str:
    import segno

    code = segno.make_qr(address.encode(), error="m" if len(address) <= _SHORT_CODE else "l", mode="byte")
    return str(code.svg_data_uri(scale=8, border=3, light="#fff"))


def _poster(key: str, title: str, note: str, address: str) -> Node:
    if len(address.encode()) > _LONGEST_CODE:
        picture = html.P("This model is too large for a QR code. Send its address instead.", className="warning")
    else:
        picture = html.Img(src=_qr_code(address), alt=f"QR code: {title}", className="qr")
    return nodes.stack(html.H3(title), nodes.hint(note), picture, _copyable(key, f"{title}: address", address))


def _shortest_fragment(model: Model) -> str:
    """An example that is as it came goes by its name."""
    for slug in (slug for slugs in GROUPS.values() for slug in slugs):
        if example(slug).model_copy(update={"seed": None}) == model:
            return EXAMPLE_PREFIX + slug
    return files.to_fragment(model)


def _own_run_poster(page: PageState) -> Node:
    """On a site the address holds the model itself, without its seed. On a server it only names this run."""
    if not _site(page):
        return _poster("room-link", "Try this model", _OWN_RUN, f"{_server(page)}#{COPY_PREFIX}{page.watch_id}")
    model = live_changes.with_rates_kept(page.model, page.time).model_copy(update={"seed": None})
    try:
        return _poster("room-link", "Try this model", _OWN_RUN, _link(page, _shortest_fragment(model)))
    except ModelError as error:
        return html.P(str(error), className="warning")


def room(page: PageState) -> Node:
    if not page.hosting.is_server:
        return nodes.stack(
            _local_warning(page, _site(page), "This works"),
            html.Div(_own_run_poster(page), className="posters single"),
            needs_installing("Letting the class watch your own run"),
        )
    watch = f"{_server(page)}#{WATCH_PREFIX}{page.watch_id}"
    lasting = "Both follow this tab, and work while it is on screen. For a handout, use the link under Share."
    if _site(page):
        lasting = "The first works for as long as its site stands; the second while this tab is on screen."
    return nodes.stack(
        _local_warning(page, watch, "Watching works" if _site(page) else "These work"),
        html.Div(
            _own_run_poster(page),
            _poster("watch-link", "Watch my run", "They can follow or copy it, not change it.", watch),
            className="posters",
        ),
        nodes.hint(lasting),
    )
