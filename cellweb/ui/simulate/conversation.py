"""The answers to a page about its run. A refusal is an ordinary reply with `error` in it."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from cellweb.examples import OPENING, example
from cellweb.live import frames
from cellweb.live.frames.family_charts import FamilyCharts
from cellweb.live.run import SPEEDS, LiveRun
from cellweb.live.runs import Full, Runs, watch_id
from cellweb.live.tracing import UNTRACED, Preparing
from cellweb.model import files
from cellweb.model.errors import ModelError, cause_of
from cellweb.ui.simulate import commands, rendering
from cellweb.ui.simulate.claims import LARGE_REQUEST, Claim, Wait, is_large
from cellweb.ui.simulate.commands.turn import Turn
from cellweb.ui.simulate.downloads import Downloads
from cellweb.ui.simulate.hosting import Hosting
from cellweb.ui.simulate.messages import Forbidden, Malformed, Message, read_message
from cellweb.ui.simulate.opening import Opening, opening_in
from cellweb.ui.simulate.page_state import PageState, View
from cellweb.version import RANDOM_STREAM

log = logging.getLogger(__name__)

Reply = dict[str, Any]

FRAME_MILLISECONDS = 22  # between one page's frames; doubled for a large lattice flat out, which needs the processor
MOST_FRAMES = 600  # a second, shared among all pages, which leaves time to answer controls
_MALFORMED = (LookupError, TypeError, AttributeError, ValueError, OverflowError)


class Gone(Exception):
    """The host does not have the run. The page knows enough to bring it back."""


@dataclass
class Conversation:
    """A host passes each request to `answer` or `frame`."""

    runs: Runs
    family_charts: FamilyCharts
    downloads: Downloads
    hosting: Hosting

    def answer(self, route: str, data: bytes, claim: Claim) -> Reply | bytes:
        """For one of ROUTES. It raises Malformed or Forbidden only for what no page sends."""
        try:
            claim.make(len(data) > LARGE_REQUEST)
            return ROUTES[route](self, read_message(data), claim)
        except Wait:
            return {"wait": True}
        except Preparing as cause:
            return {"wait": True, "cause": str(cause)}
        except Gone:
            return {"gone": True}

    def find(self, owner: str, watch: str, claim: Claim) -> LiveRun:
        run = self.runs.owned(owner) if owner else self.runs.watched(watch)
        if not run:
            raise Gone
        claim.check(run)
        return run

    def frame(self, owner: str, query: Mapping[str, str], claim: Claim) -> bytes:
        try:
            run = self.find(owner, query.get("watch", ""), claim)
        except Gone:
            return frames.pack({"gone": True})
        except Wait:
            return frames.pack({"same": True})
        is_straining = run.speed == len(SPEEDS) - 1 and run.model.lattice.sites > 30_000
        shortest = 2 * FRAME_MILLISECONDS if is_straining else FRAME_MILLISECONDS
        pause = max(shortest, 1000 * self.runs.viewers // MOST_FRAMES)
        try:
            with run.turn():
                data, is_busy = frames.frame(run, query, pause), run.busy
        except ValueError as error:
            raise Malformed(str(error)) from None
        if is_busy:
            self.runs.wake(run)
        return data

    def mean_field(self, message: Message, claim: Claim) -> Reply:
        run = self.find(message.owner, message.watch, claim)
        with run.turn():
            solver, model, seeded, revision = run.mean_field, run.model, run.timeline.seeded, run.revision
        return solver.curves(model, seeded, message.command.time) | {"revision": revision}

    def families(self, message: Message, claim: Claim) -> Reply:
        run = self.find(message.owner, message.watch, claim)
        return self.family_charts.newer(run, message.command.name, self.runs.viewers)

    def download(self, message: Message, claim: Claim) -> Reply | bytes:
        """The file, or the name of the job that is making it."""
        run = self.find(message.owner, message.watch, claim)
        claim.make(is_large(run.model))
        try:
            file = self.downloads.file(run, message)
            return file if isinstance(file, bytes) else {"job": self.downloads.start(file)}
        except ValueError as error:
            return {"error": str(error)}

    def job(self, message: Message, claim: Claim) -> Reply | bytes:
        return self.downloads.follow(message.command.name, cancel=message.command.do == "cancel")

    def open(self, message: Message, claim: Claim) -> Reply:
        """Starts a tab's run, brings one back, or copies one: a duplicated tab's or a watched one."""
        runs, command = self.runs, message.command
        if not runs.is_ready():
            return {"preparing": True}
        if runs.failure:
            return {"error": runs.failure, "retry": True}
        if command.do == "resume" and runs.owned(message.owner):
            run, reply = self.find(message.owner, "", claim), {"owner": message.owner}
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
        runs, command = self.runs, message.command
        opening = Opening(example(OPENING)) if command.do == "look" else opening_in(command, runs)
        claim.make(is_large(opening.model))
        goes_on = command.do in ("resume", "copy")  # with the view that the page has
        source = watch_id(message.owner) if command.do == "copy" and message.owner else message.watch
        returning = message.owner if command.do == "resume" else ""
        tracing = message.view.tracing if goes_on else UNTRACED
        owner, run = runs.open(opening.model, command.time, returning, source, tracing)
        reply: Reply = {"owner": owner, "notice": {"text": opening.note} if opening.note else None}
        if not goes_on:
            run.control, reply["view"] = opening.control, opening.lesson_view()
        elif original := runs.watched(source):
            run.control = original.control
        return run, reply

    def command(self, message: Message, claim: Claim) -> Reply:
        if not message.owner and message.command.do != "look":
            raise Forbidden("A watch link cannot change the run. Take your own copy.")
        claim.run = run = self.find(message.owner, message.watch, claim)
        turn = Turn(self.runs, run, message.view, claim)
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
            reply = _refusal(f"There is no memory for that on {self.runs.home}. Use a smaller lattice.")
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
        self.runs.wake(run)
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
            hosting=self.hosting,
            watching=not owner,
            control=run.control,
        )


ROUTES: dict[str, Callable[[Conversation, Message, Claim], Reply | bytes]] = {
    "open": Conversation.open,
    "command": Conversation.command,
    "mean-field": Conversation.mean_field,
    "families": Conversation.families,
    "download": Conversation.download,
    "job": Conversation.job,
}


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
