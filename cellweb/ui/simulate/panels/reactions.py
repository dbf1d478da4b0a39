"""A card for each reaction: its switch, its rate, its sentence, and on request all the rest."""

from functools import lru_cache

from cellweb.model.number_values import owner_with
from cellweb.model.numbers import RATE
from cellweb.model.schema import Reaction
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels import adhesion, sliders
from cellweb.ui.simulate.panels.reaction_details import details
from cellweb.ui.simulate.panels.sentences import pull_clause, reach_clause, sentence

MOST_LIVE_SENTENCES = 30  # in a larger model, thousands of lists would slow every slider, so only the open one has them


def cards(page: PageState, cell: str | None) -> list[Node]:
    """Of one cell type, or of the medium."""
    return [_card(page, number) for number, reaction in enumerate(page.model.reactions) if reaction.cell == cell]


def featured(page: PageState) -> Node:
    """The sliders of the presenter view: those that the teacher chose, or all."""
    reactions = page.model.reactions
    chosen = [number for number, reaction in enumerate(reactions) if reaction.featured] or range(len(reactions))
    sections = []
    for number in chosen:
        sections.append(_section(page, number, *_controls(page, number), *_reach(page, number), *_pull(page, number)))
        sections += sliders.sections(page, "reactions", number)
    for number in range(len(page.model.species)):
        sections += sliders.sections(page, "species", number)
    sticking = (
        html.Section(html.H3("Adhesion"), adhesion.table(page), className="reaction")
        if adhesion.is_used(page.model)
        else None
    )
    return html.Div(*sections, sticking)


def _reach(page: PageState, number: int) -> list[Node]:
    name = page.model.reactions[number].name
    reach = page.sliders["reaches"].get(name)
    return [html.Div("pushing toward a gap", *reach_clause(name, number, reach), className="sentence")] if reach else []


def _pull(page: PageState, number: int) -> list[Node]:
    reaction = page.model.reactions[number]
    if not reaction.toward:
        return []
    pull = page.sliders["chemotaxis"][reaction.name]
    way = f"{'away from' if pull < 0 else 'toward'} {reaction.toward.species}"
    return [html.Div(way, *pull_clause(reaction.name, number, pull), className="sentence")]


def _in_force(page: PageState, number: int) -> Reaction:
    return owner_with(page.model.reactions[number], page.sliders)


def _section(page: PageState, number: int, *children: Node) -> Node:
    enabled = page.sliders["enabled"][page.model.reactions[number].name]
    return html.Section(*children, className="reaction" if enabled else "reaction off", id=f"reaction:{number}")


def _controls(page: PageState, number: int) -> tuple[Node, Node]:
    reaction = page.model.reactions[number]
    name = reaction.name
    rate = page.sliders["rates"][name]
    heading = _heading(
        number,
        name,
        page.sliders["enabled"][name],
        rate,
        words.per_time(page.model),
        words.sentence(_in_force(page, number), page.model) if page.view.presenter else None,
        page.view.editing == number,
    )
    return heading, sliders.slider(page, RATE, number, name, words.per_time(page.model))


@lru_cache(maxsize=256)  # a move of one slider leaves the others as they were
def _heading(number: int, name: str, enabled: bool, rate: float, unit: str, title: str | None, is_open: bool) -> Node:
    """In the presenter view the reaction's sentence is its `title`, and it cannot be opened."""
    toggle = {"view": {"editing": None if is_open else number}}
    edit = nodes.icon_button(f"Edit {name}", toggle, "pencil", id=f"edit:{number}", aria_expanded=str(is_open).lower())
    return html.Div(
        nodes.switch(f"on/{number}", f"{name} on", enabled, visible=False),
        html.H3(name, title=title),
        nodes.number(f"rate/{number}", f"{name} rate", rate, visible=False, data_eager="true"),
        html.Span(unit, className="unit"),
        title is None and edit,
        className="rate",
    )


def _card(page: PageState, number: int) -> Node:
    name = page.model.reactions[number].name
    is_open = page.view.editing == number
    obstacle = page.obstacles.get(name)
    reach = page.sliders["reaches"].get(name)
    if is_open or len(page.model.reactions) <= MOST_LIVE_SENTENCES:
        said = sentence(page.model, number, is_open, reach, page.sliders["chemotaxis"].get(name))
    else:
        said = [words.sentence(_in_force(page, number), page.model)]
    return _section(
        page,
        number,
        *_controls(page, number),
        html.Div(*said, className="sentence", id=f"sentence:{number}"),
        html.P(f"Never fires: {obstacle}" if obstacle else "", className="warning", id=f"obstacle:{number}"),
        html.Div(details(page, number) if is_open else "", id=f"editor:{number}"),
    )
