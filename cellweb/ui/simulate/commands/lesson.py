"""Pressing a lesson's button."""

from cellweb.live.control import Control, control_of
from cellweb.model.changes import lessons
from cellweb.model.edits import losses
from cellweb.model.schema import Model
from cellweb.model.wording import words
from cellweb.ui.simulate.commands import playing
from cellweb.ui.simulate.commands.turn import TAKE_BACK, Turn
from cellweb.ui.simulate.messages import Command


def press(turn: Turn, command: Command) -> None:
    run, number = turn.run, command.number
    model, time = run.model, run.time
    tries = model.lesson.tries
    button = tries[number]
    pressed = lessons.in_force(model, run.sliders(), turn.view.pressed, time)
    control = _new_control(turn, pressed, number) if lessons.restarts(button) else None

    turn.take(lessons.tried(model, button, time), restart=lessons.restarts(button))
    if button.colour_by:
        playing.stop_following(turn)
    run.play(True)
    if control:
        run.control = control
        turn.show(control=control.name)

    standing = []
    for other in pressed:
        if other == number:
            continue
        if how := lessons.undoing(button, tries[other]):
            turn.say(f"“{button.label}” undoes “{tries[other].label}”: {how}.")
        else:
            standing.append(other)
    turn.show(pressed=[*standing, number])
    _offer_own_changes(turn, model)


def _new_control(turn: Turn, pressed: list[int], number: int) -> Control | None:
    """The first run stays the control, since that is what each button's outcome compares with."""
    timeline = turn.run.timeline
    if turn.view.control or number in pressed or not timeline.simulation.time:
        return None
    earlier = words.listed(timeline.model.lesson.tries[other].label for other in pressed)
    return control_of(timeline, f"control: {earlier}" if earlier else "control")


def _offer_own_changes(turn: Turn, before: Model) -> None:
    """Those that the button dropped, but for the ones that other buttons made."""
    dropped = losses.dropped_changes(before, turn.run.model)
    own = [change for change in dropped if not any(lessons.made(button, change) for button in before.lesson.tries)]
    if not own:
        return
    said = f"Your {losses.kinds_of(own)} are left out."
    if turn.run.model.lattice == before.lattice:
        turn.offer_back(said, own)
    else:
        turn.say_loss(f"{said} They belong to the other dish.", TAKE_BACK)
