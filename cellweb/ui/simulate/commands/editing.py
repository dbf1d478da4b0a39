"""Commands that edit the model itself."""

from typing import Any

from cellweb.live.timeline import natural_pace
from cellweb.model import files
from cellweb.model.changes import live_changes
from cellweb.model.edits import additions, fields, losses, molecules, seedings, spreading, templates, timing, trail
from cellweb.model.errors import ModelError
from cellweb.model.schema import Model
from cellweb.model.values import LARGEST
from cellweb.model.wording import words
from cellweb.ui.simulate.commands import playing, sliders
from cellweb.ui.simulate.commands.turn import TAKE_BACK, Turn, starting_again_with
from cellweb.ui.simulate.messages import Command
from cellweb.ui.simulate.views import charts


def set_value(turn: Turn, command: Command) -> None:
    """Every field and slider sends this. The path says which it is."""
    run, path, value = turn.run, command.path, command.value
    match path.split("/"):
        case steps if parts := sliders.live_change(run, steps, value):
            turn.by_hand(**parts)
        case ["speed"]:
            playing.set_speed(turn, value)
        case ["species", number, "spreads"]:
            _set_spreading(turn, run.model.species_names[int(number)], bool(value))
        case ["species", number, "fewer"]:
            _use_fewer(turn, run.model.species_names[int(number)], max(2, int(value)))
        case ["species", number, "initial"]:
            model = turn.edited(lambda document: fields.set_field(document, path, value))
            species = model.species[int(number)]
            turn.take_edit(live_changes.starting_with(model, {"amounts": {species.name: species.initial}}))
        case ["schedule", number, "when", "percent"]:
            _set_field(turn, f"schedule/{number}/when/limit", timing.cells_at(value, _open_sites(turn)))
        case ["display", "colour_by"]:
            if value != "relatives":
                _set_field(turn, path, value)
                playing.stop_following(turn)
        case ["view", "brush"]:  # the page sets any type but a new one itself
            add(turn, Command(path="cell_types"))
            turn.show(brush=run.model.type_names[-1])
        case _:
            _set_field(turn, path, value)


def _open_sites(turn: Turn) -> int:
    return turn.run.timeline.seeded[1] or turn.run.model.lattice.sites


def _set_spreading(turn: Turn, name: str, spreads: bool) -> None:
    before, said = turn.run.model, []
    sites, pace = _open_sites(turn), natural_pace(before)
    turn.edit(lambda document: said.append(spreading.set_spreading(document, name, spreads, sites, pace)))
    said.append(words.dish_changes(before, turn.run.model))
    turn.say(" ".join(filter(None, said)), TAKE_BACK)
    _show_new_field(turn, before)


def _use_fewer(turn: Turn, name: str, times: int) -> None:
    if not molecules.can_recount(files.to_document(turn.run.model), name, 1 / times):
        raise ModelError(f"The amounts of “{name}” cannot be divided by {times}. Use larger voxels instead")
    turn.edit(lambda document: molecules.recount(document, name, 1 / times))
    turn.say(
        f"Each molecule of “{name}” now stands for {times} of the old ones. Its amounts, sources and effects were "
        f"converted to match, rounded where they must be whole. Its noise is {times**0.5:.2g} times as large.",
        TAKE_BACK,
    )


def _show_new_field(turn: Turn, before: Model) -> None:
    names = turn.run.model.spatial_names
    if len(names) > len(before.spatial_names):
        turn.show(field=next(n for n, name in enumerate(names) if name not in before.spatial_names), layers="both")


def _set_field(turn: Turn, path: str, value: Any) -> None:
    before = turn.run.model
    turn.edit(lambda document: fields.set_field(document, path, additions.with_new_names(document, path, value)))
    _say_what_was_added(turn, before, path=path)
    if path.startswith("reactions/") and path.endswith(("/cell", "/subject")):
        _reveal(turn, int(path.split("/")[1]))


def _say_what_was_added(turn: Turn, before: Model, asked_for: int = 0, path: str = "") -> None:
    turn.say(words.additions(before, turn.run.model, asked_for))
    turn.say(words.dish_changes(before, turn.run.model, path))


def _reveal(turn: Turn, number: int) -> None:
    """A reaction stands with its cell type, or in the medium."""
    turn.show(section="cells" if turn.run.model.reactions[number].cell else "dish")
    turn.reply["reveal"] = f"reaction:{number}"


def add(turn: Turn, command: Command) -> None:
    turn.edit(lambda document: additions.add_entry(document, command.path, _soon(turn)))
    model = turn.run.model
    if command.path == "schedule":
        turn.show(first_entry=None)
        turn.reply["reveal"] = f"change:{len(model.schedule) - 1}"
    elif command.path == "cell_types":
        turn.reply["reveal"] = f"type:{len(model.cell_types) - 1}"


def _soon(turn: Turn) -> float:
    """A round time, far enough ahead to fill in a new scheduled change before the run gets there."""
    return min(LARGEST, float(f"{1.5 * (turn.run.time + 15 * natural_pace(turn.run.model)):.1g}"))


def remove(turn: Turn, command: Command) -> None:
    before = turn.run.model
    if not command.confirmed and fields.remove_entry(files.to_document(before), command.path):
        turn.show(dialog="remove", removing=command.path)
        return
    turn.edit(lambda document: fields.remove_entry(document, command.path))
    turn.show(dialog="")
    if len(turn.run.model.reactions) < len(before.reactions):
        turn.show(editing=None)
    if len(turn.run.model.lesson.tries) < len(before.lesson.tries):
        turn.show(pressed=[])


def seed(turn: Turn, command: Command) -> None:
    """A picture replaces all the starting cells, though it places only the first type."""
    model = turn.edited(lambda document: seedings.seed_like(document, command.picture))
    dropped = losses.dropped_placements(turn.run.model, model)
    turn.take_edit(model)
    if dropped:
        keep = starting_again_with(losses.with_placements(turn.run.model, dropped))
        things = losses.things_in(dropped)
        turn.say_loss(f"The {things} that it started with are gone.", (f"Keep the {things}", keep))


def show_behaviours(turn: Turn, command: Command) -> None:
    turn.show(dialog="templates", template_cell=command.cell)


def add_template(turn: Turn, command: Command) -> None:
    before, name = turn.run.model, command.name
    if command.cell not in before.type_names:
        raise trail.Gone
    turn.edit(lambda document: templates.add_template(document, name, command.cell))
    after, first = turn.run.model, len(before.reactions)
    _say_what_was_added(turn, before, asked_for=1)
    _show_new_field(turn, before)
    turn.show(dialog="", editing=first if name == "blank" else None)
    if templates.TEMPLATES[name].group == templates.PROTOCOL:
        turn.reply["reveal"] = f"change:{len(after.schedule) - 1}"
    elif first < len(after.reactions):
        added = range(first, len(after.reactions))
        _reveal(turn, next((number for number in added if after.reactions[number].cell), first))


def choose_chart(turn: Turn, command: Command) -> None:
    model, presenter = turn.run.model, turn.view.presenter
    turn.edit(lambda document: charts.choose(document, model, presenter, command.name, bool(command.value)))
