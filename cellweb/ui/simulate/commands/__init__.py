"""What each control does to a run. A command either succeeds whole or raises, leaving the run as it was."""

from collections.abc import Callable

from cellweb.model.edits import trail
from cellweb.ui.simulate.claims import is_large
from cellweb.ui.simulate.commands import editing, lesson, playing, sliders, starting
from cellweb.ui.simulate.commands.turn import Turn
from cellweb.ui.simulate.messages import Command

_ACTIONS: dict[str, Callable[[Turn, Command], None]] = {
    "look": lambda turn, command: None,
    "play": lambda turn, command: turn.run.play(True),
    "pause": lambda turn, command: turn.run.play(False),
    "step": lambda turn, command: turn.run.step(),
    "seek": playing.seek,
    "label": playing.label,
    "follow": playing.follow,
    "example": starting.open_model,
    "open": starting.open_model,
    "reset": starting.reset,
    "replace": starting.replace,
    "set": editing.set_value,
    "add": editing.add,
    "remove": editing.remove,
    "seed": editing.seed,
    "behaviours": editing.show_behaviours,
    "template": editing.add_template,
    "chart": editing.choose_chart,
    "paint": sliders.paint,
    "restore": sliders.restore,
    "try": lesson.press,
}
_OPENINGS = ("example", "open")
_NEVER_LARGE = ("look", "play", "pause", "step", "label", "behaviours", *_OPENINGS)  # openings answer for their model


def obey(turn: Turn, command: Command) -> None:
    """Does nothing if what the command points at has gone since the page drew its control."""
    run, before = turn.run, turn.run.model
    action = _ACTIONS[command.do]
    turn.claim.make(command.do not in _NEVER_LARGE and is_large(before))
    try:
        for edit in run.trail.unseen(command.seen):
            command = _aimed_after(edit, command)
        action(turn, command)
    except trail.Gone:
        return
    turn.finish()
    if run.model is not before:
        removed = command.path if command.do == "remove" else ""
        edit = trail.Edit(before, run.model, removed, is_opening=command.do in _OPENINGS)
        run.trail.record(edit)
        _follow_renamed_types(turn, edit)


def _aimed_after(edit: trail.Edit, command: Command) -> Command:
    """The command that points at the same things after an edit."""
    update: dict[str, object] = {}
    if command.do == "try":
        update["number"] = int(trail.path_after(edit, f"lesson/tries/{command.number}").rpartition("/")[2])
    if command.path not in ("", "speed"):
        update["path"] = trail.path_after(edit, command.path)
    if command.do == "replace" and command.restart and command.model:  # an offer; undo picks its model when it is sent
        update["model"] = trail.document_after(edit, command.model)
    if command.cell:
        update["cell"] = trail.type_after(edit, command.cell)
    if command.do == "paint":
        names = {key: trail.type_after(edit, command.value[key]) for key in ("put", "only") if command.value.get(key)}
        update["value"] = command.value | names
    return command.model_copy(update=update)


def _follow_renamed_types(turn: Turn, edit: trail.Edit) -> None:
    """The brush, the eraser and the list of behaviours know their type by name."""
    for key in ("brush", "eraser", "template_cell"):
        name = getattr(turn.view, key)
        if name in edit.before.type_names and name not in edit.after.type_names:
            try:
                turn.show(**{key: trail.type_after(edit, name)})
            except trail.Gone:
                continue
