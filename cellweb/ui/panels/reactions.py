"""A card for each reaction: its switch, its rate, and what it does in a sentence."""

from cellweb.model import words
from cellweb.model.obstacles import obstacles
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html
from cellweb.ui.panels.reaction_editor import editor
from cellweb.ui.scene import NOTCHES, Scene, notch_of


def panel(scene: Scene) -> Node:
    model, presenter = scene.model, scene.view.presenter
    blocked, chosen = obstacles(model), presenter and any(reaction.featured for reaction in model.reactions)
    cards = [
        _card(scene, number, blocked.get(reaction.name, ""))
        for number, reaction in enumerate(model.reactions)
        if reaction.featured or not chosen
    ]
    add = nodes.button("Add reaction", {"view": {"dialog": "templates"}}, "plus", variant="light")
    return nodes.stack(
        None if presenter else add, *cards or [nodes.hint("Nothing happens yet: add what cells can do.")]
    )


def _card(scene: Scene, number: int, obstacle: str) -> Node:
    model, reaction = scene.model, scene.model.reactions[number]
    name, is_open = reaction.name, scene.view.editing == number and not scene.view.presenter
    rate, enabled = scene.settings[0][name], scene.settings[1][name]
    toggle = {"view": {"editing": None if is_open else number}}
    return html.Section(
        html.Div(
            nodes.switch(f"on/{number}", f"{name} on", enabled, visible=False),
            html.H3(name),
            nodes.icon_button(f"Edit {name}", toggle, "pencil", aria_expanded=str(is_open).lower()),
            nodes.remover(name, f"reactions/{number}"),
            className="heading",
        ),
        html.Div(
            nodes.slider(
                f"notch/{number}",
                f"{name} slider",
                notch_of(rate, name, scene.slider_scales),
                NOTCHES,
                thumbProps={"aria-valuetext": words.figure(rate)},
            ),
            nodes.number(f"rate/{number}", f"{name} rate", rate, visible=False, data_eager="true"),
            html.Span(f"per {model.units.time[:-1]}" if model.units.time else "rate", className="unit"),
            className="rate",
        ),
        html.P(words.sentence(reaction, model), className="sentence", id=f"sentence:{number}"),
        html.P(f"Never fires: {obstacle}" if obstacle else "", className="warning", id=f"obstacle:{number}"),
        html.Div(editor(scene, number) if is_open else "", id=f"editor:{number}"),
        className="card reaction" + " off" * (not enabled),
        id=f"reaction:{number}",
    )
