"""Changes that are planned for a time or a threshold, and the record of those made by hand."""

from typing import Any

from cellweb.model import spatial
from cellweb.model.edits.timing import TIMINGS, timing_of
from cellweb.model.number_values import owner_names
from cellweb.model.numbers import BY_OWNER, NUMBERS, TOP_UP, Number
from cellweb.model.schema import Edge, Intervention, Model
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, choice, html, row, same
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels import adhesion, spreading
from cellweb.ui.simulate.panels.seeding import placement
from cellweb.ui.simulate.panels.thresholds import count_choice, limit_fields

MOST_EDITORS, MOST_LINES = 12, 8


def group(page: PageState) -> Node:
    model = page.model
    planned = [index for index, change in enumerate(model.schedule) if not change.live]
    by_hand = [index for index, change in enumerate(model.schedule) if change.live]
    pages = [
        (n, f"Entries {n + 1} to {min(n + MOST_EDITORS, len(planned))}") for n in range(0, len(planned), MOST_EDITORS)
    ]
    first = next((n for n, _ in pages if n == page.view.first_entry), pages[-1][0] if pages else 0)
    editors = [_editor(page, index) for index in planned[first : first + MOST_EDITORS]]
    treatments = {"view": {"dialog": "templates", "template_cell": model.type_names[0]}}
    return html.Section(
        html.H3("Planned changes"),
        nodes.hint("Doses, new rates or passages, at a time or at a count. Dotted lines mark them on the curves."),
        len(pages) > 1 and choice("view/first_entry", "Entries shown", first, pages, visible=False),
        *editors,
        html.Div(
            nodes.adder("Add a timed change", "schedule"),
            nodes.plain_button("Add a treatment", treatments, nodes.icon("plus"), className="adder"),
            className="options",
        ),
        bool(by_hand) and nodes.hint(f"Made by hand ({len(by_hand):,}). They are repeated in links and saved files."),
        *(_line(model, index) for index in by_hand[-MOST_LINES:]),
        className="group",
        id="schedule",
    )


def _editor(page: PageState, index: int) -> Node:
    model, change, path = page.model, page.model.schedule[index], f"schedule/{index}"
    unit = f" ({model.units.time})" if model.units.time else ""
    said = words.scheduled(change, model, page.capacity)
    timings = [(key, text) for key, (text, _) in TIMINGS.items()]
    timing = choice(f"{path}/timing", "It acts", timing_of(change), timings)
    remover = nodes.remover(f"the change {said if change.recurs else f'at {words.numeral(change.at)}'}", path)
    if change.every is not None:
        repeats = (
            nodes.number(f"{path}/at", "From time", change.at),
            nodes.number(f"{path}/every", f"Every{unit}", change.every),
            nodes.number(f"{path}/times", "Times", change.times, placeholder="for ever"),
        )
        fields = [row(timing, remover), row(*repeats)]
    else:
        fields = [row(timing, change.is_timed and nodes.number(f"{path}/at", f"At time{unit}", change.at), remover)]
    if change.when:
        fields.append(count_choice(model, change.when, f"{path}/when", "The count of"))
        fields.append(row(*limit_fields(change.when, f"{path}/when", page.capacity)))
    return html.Div(
        change.recurs and html.P(f"{words.capital(said)}.", className="said", id=f"said:{index}"),
        *fields,
        *intervention(model, change, path),
        className="card stack",
        id=f"change:{index}",
    )


def _line(model: Model, index: int) -> Node:
    said = f"t = {model.schedule[index].at:.4g}: {words.intervention(model.schedule[index], model.spatial_names)}"
    return row(html.Span(said, className="sentence"), nodes.remover(said, f"schedule/{index}"))


def _settings(model: Model, change: Intervention, path: str, number: Number) -> list[Node]:
    """The rows for one number of the table: whose it is, and what it is set to."""
    all_names = [owner.name for owner in getattr(model, number.of)]
    options: list[Any] = same(owner_names(model, number))
    if number.of == "species" and not number.needs:
        options.append(nodes.NEW_CHEMICAL)
    parts = []
    for name, value in getattr(change, number.key).items():
        here = f"{path}/{number.key}/{all_names.index(name)}"
        target = choice(f"{here}/target", number.setting or f"Set {number.name} of", name, options)
        if number.shape == "edge":
            parts.append(row(target, nodes.remover(f"setting the edges for {name}", here)))
            parts += _edge(model, name, value, here)
            continue
        parts.append(row(target, _field(model, number, name, value, here), nodes.remover(f"setting {name}", here)))
        if not number.stays and (effects := words.half_effects(model, name, value)):
            parts.append(nodes.hint(effects, id=f"half:{here}"))
    return parts


def _field(model: Model, number: Number, name: str, value: Any, path: str) -> Node:
    if number.shape == "switch":
        return nodes.switch(path, "on", value)
    label = "Amount" if number is TOP_UP else "To"
    if not number.stays and name in model.spatial_names:
        label += " (a site)"
    if number.least < 0:  # as text, since a tablet's keypad for numbers has no minus
        return nodes.text(path, label, words.numeral(value))
    return nodes.number(path, label, value)


def _edge(model: Model, name: str, edge: Edge, path: str) -> list[Node]:
    level = spatial.edge_level(edge)
    effects = words.half_effects(model, name, level) if level else ""
    said = nodes.hint(f"{words.edge(name, edge)}. {effects}".strip(), id=f"half:{path}")
    return [*spreading.edge_fields(model, name, edge, path), said]


def _strengths(model: Model, change: Intervention, path: str) -> list[Node]:
    options = [*same([*model.type_names, "wall"]), nodes.NEW_TYPE]
    return [
        row(
            choice(f"{path}/adhesion/{index}/between/0", "Adhesion of", entry.between[0], options),
            choice(f"{path}/adhesion/{index}/between/1", "With", entry.between[1], options),
            nodes.text(f"{path}/adhesion/{index}/strength", "Strength", words.numeral(entry.strength)),
            nodes.remover(f"setting the adhesion of {' to '.join(entry.between)}", f"{path}/adhesion/{index}"),
        )
        for index, entry in enumerate(change.adhesion)
    ]


def intervention(model: Model, change: Intervention, path: str) -> list[Node]:
    """The fields that a scheduled change and a lesson's button share."""
    places = (placement(model, entry, f"{path}/place/{index}") for index, entry in enumerate(change.place))
    adders = {number.key: number.button for number in NUMBERS if _is_offered(model, number)}
    adders["place"] = "Cells or walls"
    if model.spatial_names:
        adders["pour"] = "Pour"
    more = html.Div(*(nodes.adder(label, f"{path}/{key}") for key, label in adders.items()), className="options")
    settings = (part for number in BY_OWNER.values() for part in _settings(model, change, path, number))
    return [*settings, *_strengths(model, change, path), *places, more]


def _is_offered(model: Model, number: Number) -> bool:
    """A model shows only what it uses."""
    if number.of == "adhesion":
        return adhesion.is_used(model)
    return not number.needs or bool(owner_names(model, number))
