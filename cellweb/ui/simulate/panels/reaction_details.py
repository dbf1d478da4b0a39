"""What a reaction's sentence leaves out: its formula, its name, and the shapes of its responses."""

from urllib.parse import quote

from cellweb.figures import theme
from cellweb.model import rates
from cellweb.model.schema import Model, Modifier, Reaction
from cellweb.model.wording import words
from cellweb.ui import nodes
from cellweb.ui.nodes import Node, html, number, row, same
from cellweb.ui.simulate.page_state import PageState
from cellweb.ui.simulate.panels import sliders


def details(page: PageState, index: int) -> Node:
    model, reaction, path = page.model, page.model.reactions[index], f"reactions/{index}"
    law, legend = words.formula(reaction, model, page.sliders["rates"][reaction.name])
    kind = {"inhibited": " Contact-inhibited.", "promoted": " Contact-promoted."}.get(reaction.response, "")
    subjects = [*same(model.type_names), nodes.NEW_TYPE, (None, "no cell: the medium")]
    return html.Div(
        html.P(f"rate = {law}", className="formula", id="formula"),
        nodes.hint(f"{legend}{kind} Now {page.shares[index]:.1%} of all events.", id="formula-legend"),
        row(
            nodes.text(f"{path}/name", "Name", reaction.name),
            nodes.choice(f"{path}/subject", "Happens to", reaction.cell, subjects),
        ),
        *_contacts(model, reaction, path),
        *sliders.sections(page, "reactions", index),
        *(_modifier(model, modifier, f"{path}/modifiers/{n}") for n, modifier in enumerate(reaction.modifiers)),
        nodes.adder("Let a chemical change the rate", f"{path}/modifiers"),
        row(
            nodes.switch(f"{path}/featured", "Show this slider when presenting", reaction.featured),
            nodes.remover(reaction.name, path),
        ),
        className="stack editor",
    )


def _contacts(model: Model, reaction: Reaction, path: str) -> list[Node]:
    parts = []
    if reaction.onto:
        contents = [("empty", "free sites"), *same(model.type_names), nodes.NEW_TYPE]
        parts.append(nodes.choices(f"{path}/picked", "Neighbours that it can pick", reaction.onto, contents))
    if reaction.cell and reaction.response != "spontaneous":
        blank = None if reaction.neighbours else "every cell, and walls"
        options = [*same(model.type_names), ("wall", "walls"), nodes.NEW_TYPE]
        label = "Neighbours that count"
        parts.append(nodes.choices(f"{path}/counted", label, reaction.neighbours or [], options, placeholder=blank))
    if reaction.weights:
        by_directions = reaction.displaces and rates.counts_closed(reaction)
        parts += [
            nodes.hint(f"Weight by the number of {'closed directions' if by_directions else 'neighbours touched'}"),
            _bars(reaction.weights, path),
        ]
    return parts


def _bars(weights: list[float], path: str) -> Node:
    top = max(1.0, *weights)
    bars = (
        html.Div(
            html.Span(str(k)),
            nodes.slider(f"{path}/weights/{k}", f"Bar for {k} touched", weight, top, step=top / 20),
            number(f"{path}/weights/{k}", f"Weight for {k} touched", weight, visible=False),
        )
        for k, weight in enumerate(weights)
    )
    return html.Div(*bars, className="weights")


def _response_curve(modifier: Modifier, doses: list[float], colour: str) -> str:
    """A picture's address. It is too small to be worth a chart, which would have to wait for plotly.js."""
    most = max([4 * modifier.half, *(1.1 * dose for dose in doses)])

    def point(amount: float) -> tuple[float, float]:
        return round(300 * amount / most, 2), round(60 - 60 * rates.modifier_factor(modifier, amount), 2)

    curve = " ".join("{},{}".format(*point(most * step / 120)) for step in range(121))
    dots = "".join('<circle cx="{}" cy="{}" r="4"/>'.format(*point(dose)) for dose in doses[:20])
    picture = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-40 -6 346 84" fill="{theme.NEUTRAL}" '
        'font-family="sans-serif" font-size="12" text-anchor="end">'
        f'<path d="M0 0V60H300" fill="none" stroke="{theme.NEUTRAL}"/>'
        f'<text x="-4" y="6">100%</text><text x="-4" y="70">0</text><text x="300" y="75">{most:,.6g}</text>'
        f'<polyline points="{curve}" fill="none" stroke="{colour}" stroke-width="2"/>'
        f'<g fill="{colour}">{dots}</g></svg>'
    )
    return f"data:image/svg+xml,{quote(picture)}"


def _modifier(model: Model, modifier: Modifier, path: str) -> Node:
    doses = words.dose_amounts(model, modifier.species)
    colour = theme.species_colours(model)[model.species_names.index(modifier.species)]
    title = f"The rate against the amount of {modifier.species}"
    if modifier.species in model.spatial_names:
        title += " a site"
    if doses:
        title += ", with a dot at each dose"
    return nodes.stack(
        nodes.hint(title),
        html.Img(src=_response_curve(modifier, doses, colour), alt=title, id=f"response:{path}"),
        row(
            number(f"{path}/hill", "Steepness (Hill)", modifier.hill),
            nodes.remover(f"the effect of {modifier.species}", path),
        ),
    )
