"""The dialogs: the gallery, My models, templates, sharing, and what a removal takes with it."""

from cellweb.examples import GROUPS, example
from cellweb.model import files
from cellweb.model.edits.fields import remove_entry
from cellweb.model.edits.templates import MEDIUM, PROTOCOL, TEMPLATES
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, dmc, html
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.views import sharing

Content = tuple[str, str | int, Node]


def dialog(page: PageState) -> Node:
    builders = {
        "examples": _gallery,
        "mine": _my_models,
        "templates": _templates,
        "share": lambda page: ("Share", "lg", sharing.share(page)),
        "room": lambda page: ("For the class", "xl", sharing.room(page)),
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
    chosen = page.view.gallery_group if page.view.gallery_group in GROUPS else ""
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
