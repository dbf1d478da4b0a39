"""Commands that put a whole model in place: opening one, Reset, and undo."""

from cellweb.live.run import NORMAL, with_seed
from cellweb.model.changes import lessons, live_changes
from cellweb.ui.simulate.commands.turn import Turn, left_out, starting_again_with
from cellweb.ui.simulate.messages import Command
from cellweb.ui.simulate.opening import opening_in


def open_model(turn: Turn, command: Command) -> None:
    """A kept model comes with the time at which it was left."""
    run, opening = turn.run, opening_in(command, turn.runs)
    turn.take(opening.model, restart=True)
    run.slider_scales.clear()
    run.control = opening.control or run.control  # the view hides the old one, until an undo names it again
    if command.time:
        run.seek(command.time)
        turn.say(f"Opened at t = {command.time:.4g}, where you left it. Reset starts it again.")
    run.play(bool(command.value), NORMAL)
    turn.show(dialog="", editing=None, unfolded=[], section="cells", tool="look", field=0, layers="both")
    turn.show(**opening.lesson_view())
    turn.say(opening.note)


def reset(turn: Turn, command: Command) -> None:
    before, time = with_seed(turn.run.model, command.fresh), turn.run.time
    pressed = lessons.in_force(before, turn.run.sliders(), turn.view.pressed, time)
    turn.take(live_changes.with_rates_kept(before, time), restart=True)
    if not live_changes.made_midway(before):
        return
    turn.say("Started again with the sliders where you left them.")
    turn.say(left_out(before, time))
    turn.say(
        "Keep your changes to repeat each at its time, or drop them for the original rates.",
        ("Keep my changes", starting_again_with(before) | {"pressed": turn.view.pressed}),
        ("Drop my changes", starting_again_with(live_changes.without_live_changes(before))),
    )
    turn.show(pressed=pressed)


def replace(turn: Turn, command: Command) -> None:
    """With the lesson's buttons and control as they were in that model, if the command has them."""
    model = opening_in(command, turn.runs).model
    turn.take(model, command.restart)
    if command.time and live_changes.made_midway(model):
        turn.run.seek(command.time)  # at the start, the sliders would not be where they were put
    if command.pressed is not None:
        turn.show(pressed=command.pressed)
    if command.control is not None:
        turn.show(control=command.control)
