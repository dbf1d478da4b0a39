"""Commands that act on a run at once, and are recorded in its schedule: sliders, doses and brush strokes."""

import math
from typing import Any

from cellweb.live.run import LiveRun
from cellweb.model import files, gradients, values
from cellweb.model.edits import edges
from cellweb.ui.simulate.commands.turn import Turn
from cellweb.ui.simulate.messages import Command
from cellweb.ui.simulate.page_state import rate_at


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
    """The parts of the change that a control asks for; None for a control that edits the model itself."""
    model = run.model
    match steps:
        case ["dose", number]:
            return {"amounts": {model.species_names[int(number)]: value}}
        case ["on", number]:
            return {"enabled": {model.reaction_names[int(number)]: value}}
        case ["rate" | "notch" as kind, number]:
            name = model.reaction_names[int(number)]
            return {"rates": {name: rate_at(value, name, run.slider_scales) if kind == "notch" else value}}
        case ["reach", number]:
            return {"reaches": {model.reaction_names[int(number)]: value}}
        case ["strength", column, row]:
            names = [*model.type_names, "wall"]
            return {"adhesion": [{"between": [names[int(column)], names[int(row)]], "strength": value}]}
        case ["diffusion", number, control]:
            if control == "notch":
                value = rate_at(value, f"diffusion/{number}", run.slider_scales)
            elif control == "real":
                value = float(f"{values.number(value) / (gradients.real_unit(model) or 1):.6g}")
            return {"diffusions": {model.species_names[int(number)]: value}}
        case ["edge", number, key]:
            species = model.species[int(number)]
            edge = edges.edited(run.sliders()["edges"][species.name], model.lattice, key, value, species.initial)
            return {"edges": {species.name: edge}}
        case ["pull", number]:  # its sign stands in the sentence, as “toward” or “away from”
            name = model.reaction_names[int(number)]
            return {"chemotaxis": {name: values.number(value) * (-1 if run.sliders()["chemotaxis"][name] < 0 else 1)}}
        case ["reactions", number, "toward"] if value:
            reaction = model.reactions[int(number)]
            if reaction.toward and reaction.toward.species == value["species"]:
                strength = run.sliders()["chemotaxis"][reaction.name] or 1
                return {"chemotaxis": {reaction.name: math.copysign(strength, value["sign"])}}
    return None
