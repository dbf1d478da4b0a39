"""Commands that act on a run at once, and are recorded in its schedule: sliders, doses and brush strokes."""

import math
from typing import Any

from cellweb.live.run import LiveRun
from cellweb.model import files, values
from cellweb.model.edits import edges
from cellweb.model.numbers import CHEMOTAXIS, NAMED, STRENGTH, Number
from cellweb.model.wording import gradients
from cellweb.ui.simulate.commands.turn import Turn
from cellweb.ui.simulate.messages import Command
from cellweb.ui.simulate.page_state import rate_at, scale_name


def paint(turn: Turn, command: Command) -> None:
    turn.by_hand(place=[command.value])


def restore(turn: Turn, command: Command) -> None:
    """Puts back changes by hand that were dropped, each at its own time."""
    document = files.to_document(turn.run.model)
    schedule = document.setdefault("schedule", [])
    schedule += [entry for entry in command.value if entry not in schedule]
    time = turn.run.time
    turn.take(files.from_document(document))
    if turn.run.time < time:
        turn.say(f"The run went back to the first of them, at t = {turn.run.time:.4g}.")


def live_change(run: LiveRun, steps: list[str], value: Any) -> dict[str, Any] | None:
    """The parts of the change that a control asks for; None for a control that edits the model itself.

    Its path is the number's name, its owner's place in the model, and the control's name if the number has several.
    """
    model = run.model
    match steps:
        case [STRENGTH.name, column, row]:
            names = [*model.type_names, "wall"]
            return {STRENGTH.key: [{"between": [names[int(column)], names[int(row)]], "strength": value}]}
        case [name, index, *control] if name in NAMED:
            number = NAMED[name]
            owner = getattr(model, number.of)[int(index)]
            return {number.key: {owner.name: _meant(run, number, owner, "/".join(control), value)}}
        case ["reactions", index, "toward"] if value:  # “toward” or “away from” the chemical that it follows already
            reaction = model.reactions[int(index)]
            if reaction.toward and reaction.toward.species == value["species"]:
                strength = run.sliders()[CHEMOTAXIS.key][reaction.name] or 1
                return {CHEMOTAXIS.key: {reaction.name: math.copysign(strength, value["sign"])}}
    return None


def _meant(run: LiveRun, number: Number, owner: Any, control: str, value: Any) -> Any:
    """The number's new value, from what one of its controls shows."""
    if number.shape == "edge":
        return edges.edited(run.sliders()[number.key][owner.name], run.model.lattice, control, value, owner.initial)
    if control == "notch":
        return rate_at(value, scale_name(number, owner.name), run.slider_scales)
    if control == "real":  # a diffusion in µm²/s
        return float(f"{values.number(value) / (gradients.real_unit(run.model) or 1):.6g}")
    if control == "size":  # its sign stands in the sentence
        is_negative = run.sliders()[number.key][owner.name] < 0
        return -values.number(value) if is_negative else values.number(value)
    return value
