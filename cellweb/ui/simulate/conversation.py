"""The answers to a page that opens a run or commands it. A refusal is an ordinary reply with `error` in it."""

import logging
import math
from dataclasses import dataclass
from typing import Any

from cellweb.examples import OPENING, example
from cellweb.live.registry import Full, Registry, watch_id
from cellweb.live.run import LiveRun
from cellweb.live.tracing import UNTRACED
from cellweb.model import files
from cellweb.model.errors import ModelError, cause_of
from cellweb.ui.simulate import commands, rendering
from cellweb.ui.simulate.commands.turn import Turn
from cellweb.ui.simulate.large_work import Claim, LargeWork, Wait, is_large
from cellweb.ui.simulate.messages import Message
from cellweb.ui.simulate.opening import Opening, opening_in
from cellweb.ui.simulate.page_state import PageState, View
from cellweb.version import RANDOM_STREAM

log = logging.getLogger(__name__)

Reply = dict[str, Any]

_MALFORMED = (LookupError, TypeError, AttributeError, ValueError, OverflowError)


class Gone(Exception):
    """The host does not have the run. The page knows enough to bring it back."""


@dataclass
class Conversation:
    registry: Registry
    large_work: LargeWork
    room: str  # the address at which other computers reach this one

    def find(self, owner: str, watch: str) -> LiveRun:
        run = self.registry.owned(owner) if owner else self.registry.watched(watch)
        if not run:
            raise Gone
        if self.large_work.occupies(run):
            raise Wait
        return run

    def open(self, message: Message, claim: Claim) -> Reply:
        """Starts a tab's run, brings one back, or copies one: a duplicated tab's or a watched one."""
        registry, command = self.registry, message.command
        if not registry.ready.wait(0.25):
            return {"preparing": True}
        if registry.failure:
            return {"error": registry.failure, "retry": True}
        if command.do == "resume" and registry.owned(message.owner):
            run, reply = self.find(message.owner, ""), {"owner": message.owner}
        else:
            try:
                run, reply = self._new_run(message, claim)
            except (ModelError, Full) as error:
                return {"error": str(error), "retry": isinstance(error, Full) and command.do != "open"}
        with run.turn():
            run.play(message.playing, message.speed)
            _share_lesson(run, _view_after(message, reply))
        return self._described(run, message.model_copy(update={"owner": reply["owner"]}), reply)

    def _new_run(self, message: Message, claim: Claim) -> tuple[LiveRun, Reply]:
        registry, command = self.registry, message.command
        opening = Opening(example(OPENING)) if command.do == "look" else opening_in(command, registry)
        claim.make(is_large(opening.model))
        goes_on = command.do in ("resume", "copy")  # with the view that the page has
        source = watch_id(message.owner) if command.do == "copy" and message.owner else message.watch
        returning = message.owner if command.do == "resume" else ""
        tracing = message.view.tracing if goes_on else UNTRACED
        owner, run = registry.open(opening.model, command.time, returning, source, tracing)
        reply: Reply = {"owner": owner, "notice": {"text": opening.note} if opening.note else None}
        if not goes_on:
            run.control, reply["view"] = opening.control, opening.lesson_view()
        elif original := registry.watched(source):
            run.control = original.control
        return run, reply

    def command(self, message: Message, claim: Claim) -> Reply:
        claim.run = run = self.find(message.owner, message.watch)
        turn = Turn(self.registry, run, message.view, claim)
        try:
            with run.turn():
                is_repeat = bool(message.serial) and message.serial == run.last_command  # the page lost the reply
                if message.owner and not is_repeat:
                    commands.obey(turn, message.command)
                    run.last_command, run.last_reply = message.serial, turn.reply
                    _share_lesson(run, _view_after(message, turn.reply))
                reply = dict(run.last_reply) if message.owner else {}
        except (ModelError, Full) as error:
            reply = _refusal(str(error), cause_of(error))
        except MemoryError:
            reply = _refusal("The server has no memory for that. Use a smaller lattice.")
        except _MALFORMED as error:
            log.debug("A command did not fit", exc_info=True)
            is_explained = type(error) is ValueError and message.command.do == "set"
            reply = _refusal(cause_of(error) if is_explained else "That no longer fits the model. Try it again.")
        return self._described(run, message, reply)

    def _described(self, run: LiveRun, message: Message, reply: Reply) -> Reply:
        """Adds how the run stands, and the parts of the page that have changed."""
        view = _view_after(message, reply)
        with run.turn():
            reply |= {"run": run.name, "revision": run.revision, "playing": run.playing, "speed": run.speed}
            reply |= {"time": run.time, "applied": run.applied, "edits": run.trail.count, "randomStream": RANDOM_STREAM}
            if changes := _view_from_run(run, view, is_watcher=not message.owner):
                view = view.model_copy(update=changes)
                reply["view"] = reply.get("view", {}) | view.model_dump(include=set(changes))
            page = self._page(run, view, message.owner)
        self.registry.worker.wake(run)
        if reply["revision"] != message.revision:
            reply["model"] = files.to_document(page.model)
        try:
            return reply | {"parts": rendering.parts(page, message.have)}
        except _MALFORMED:  # the dialog was about something that is no longer there
            page.view, closed = view.model_copy(update={"dialog": ""}), reply.get("view", {}) | {"dialog": ""}
            return reply | {"parts": rendering.parts(page, message.have), "view": closed}

    def _page(self, run: LiveRun, view: View, owner: str) -> PageState:
        first_row, capacity = run.timeline.seeded
        return PageState(
            model=run.model,
            view=view,
            time=run.time,
            speed=run.speed,
            slider_scales=run.slider_scales,
            sliders=run.sliders(),
            capacity=capacity,
            seeded=first_row[run.timeline.simulation.columns.types].tolist(),
            shares=[0.0] * len(run.model.reactions) if view.editing is None else _shares_of_events(run),
            watch_id=watch_id(owner),
            room=self.room,
            watching=not owner,
            control=run.control,
        )


def _refusal(error: str, cause: str = "") -> Reply:
    """`cause` stands beside a field. An open dialog would hide the message."""
    return {"error": error, "cause": cause or error, "view": {"dialog": ""}}


def _view_after(message: Message, reply: Reply) -> View:
    return message.view.model_copy(update=reply.get("view", {}))


def _share_lesson(run: LiveRun, view: View) -> None:
    run.pressed, run.shows_control = view.pressed, bool(view.control)


def _view_from_run(run: LiveRun, view: View, is_watcher: bool) -> dict[str, Any]:
    """Those parts of the view that are copies of the run's, where they differ."""
    copies: dict[str, Any] = {"tracing": run.timeline.tracing}
    if is_watcher:
        copies |= {"pressed": run.pressed, "control": run.control.name if run.control and run.shows_control else ""}
    return {key: value for key, value in copies.items() if getattr(view, key) != value}


def _shares_of_events(run: LiveRun) -> list[float]:
    events = run.timeline.simulation.propensities()[0]
    return (events / events.sum()).tolist() if 0 < events.sum() < math.inf else [0.0] * len(events)
