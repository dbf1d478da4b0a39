"""Commands that change how a run is watched, and never its model."""

import operator
from typing import Any

from cellweb.live.run import SPEEDS
from cellweb.ui.simulate.commands.turn import Turn
from cellweb.ui.simulate.messages import Command


def seek(turn: Turn, command: Command) -> None:
    turn.run.seek(min(command.time, turn.run.timeline.furthest))


def set_speed(turn: Turn, notch: Any) -> None:
    turn.run.play(turn.run.playing, min(len(SPEEDS) - 1, max(0, int(notch))))


def label(turn: Turn, command: Command) -> None:
    run = turn.run
    run.trace(run.timeline.tracing.labelled(run.time))


def stop_following(turn: Turn) -> None:
    turn.run.trace(turn.run.timeline.tracing.following())


def follow(turn: Turn, command: Command) -> None:
    """The command's value is the site that was clicked. Without one, it stops following."""
    run = turn.run
    if command.value is None:
        stop_following(turn)
    elif not run.fault:
        site = [operator.index(position) for position, _ in zip(command.value, run.model.lattice.size, strict=True)]
        turn.runs.admit(run.model, run, with_tree=True)
        run.follow(site, command.time)
