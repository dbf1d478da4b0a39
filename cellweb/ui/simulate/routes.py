"""The routes between a page and its run. They are the page's own, and no public interface.

A refusal that a person can cause is an ordinary reply with `error` in it; only a malformed request gets a 400.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from flask import Blueprint, Response, abort, request
from pydantic import ValidationError

from cellweb.live import frames
from cellweb.live.exports import Export
from cellweb.live.family_charts import FamilyCharts
from cellweb.live.registry import Registry
from cellweb.live.run import SPEEDS
from cellweb.live.tracing import Preparing
from cellweb.ui.services import Services
from cellweb.ui.simulate import downloads
from cellweb.ui.simulate.conversation import Conversation, Gone
from cellweb.ui.simulate.large_work import LARGE_REQUEST, Claim, LargeWork, Wait, is_large
from cellweb.ui.simulate.messages import Message
from cellweb.ui.simulate.plain_gif import plain_gif

FRAME_MILLISECONDS = 22  # between one page's frames; doubled for a large lattice flat out, which needs the processor
SERVER_FRAMES = 600  # a second, shared among all pages, which leaves time to answer controls

Reply = Response | dict[str, Any]


def _bytes(data: bytes) -> Response:
    return Response(data, content_type="application/octet-stream")


def _message(data: bytes) -> Message:
    try:
        return Message.model_validate_json(data)
    except ValidationError as error:
        first = error.errors()[0]
        abort(400, f"The request is malformed at “{'.'.join(map(str, first['loc']))[:100]}”: {first['msg']}.")


def blueprint(registry: Registry, services: Services, room: str) -> Blueprint:
    routes = Blueprint("live", __name__, url_prefix="/live")
    large_work, family_charts = LargeWork(), FamilyCharts()
    conversation = Conversation(registry, large_work, room)

    def posted(path: str) -> Callable[[Callable[[Message, Claim], Reply]], Any]:
        def register(answer: Callable[[Message, Claim], Reply]) -> Any:
            @wraps(answer)
            def route() -> Reply:
                try:
                    with large_work.request() as claim:
                        data = request.get_data()
                        claim.make(len(data) > LARGE_REQUEST)
                        return answer(_message(data), claim)
                except Wait:
                    return {"wait": True}
                except Preparing as cause:
                    return {"wait": True, "cause": str(cause)}
                except Gone:
                    return {"gone": True}

            return routes.post(path)(route)

        return register

    @posted("/open")
    def open_run(message: Message, claim: Claim) -> Reply:
        return conversation.open(message, claim)

    @posted("/command")
    def command(message: Message, claim: Claim) -> Reply:
        if not message.owner and message.command.do != "look":
            abort(403, "A watch link cannot change the run. Take your own copy.")
        return conversation.command(message, claim)

    @routes.get("/frame")
    def frame() -> Response:
        query = request.args.to_dict()
        try:
            run = conversation.find(request.headers.get("X-Run", ""), query.get("watch", ""))
        except Gone:
            return _bytes(frames.pack({"gone": True}))
        except Wait:
            return _bytes(frames.pack({"same": True}))
        straining = run.speed == len(SPEEDS) - 1 and run.model.lattice.sites > 30_000
        shortest = 2 * FRAME_MILLISECONDS if straining else FRAME_MILLISECONDS
        pause = max(shortest, 1000 * registry.viewers // SERVER_FRAMES)
        try:
            with run.turn():
                data, busy = frames.frame(run, query, pause), run.busy
        except ValueError as error:
            abort(400, str(error))
        if busy:
            registry.worker.wake(run)
        return _bytes(data)

    @posted("/mean-field")
    def mean_field(message: Message, claim: Claim) -> Reply:
        run = conversation.find(message.owner, message.watch)
        with run.turn():
            solver, model, seeded, revision = run.mean_field, run.model, run.timeline.seeded, run.revision
        return solver.curves(model, seeded, message.command.time) | {"revision": revision}

    @posted("/families")
    def families(message: Message, claim: Claim) -> Reply:
        return family_charts.newer(
            conversation.find(message.owner, message.watch), message.command.name, registry.viewers
        )

    @posted("/download")
    def download(message: Message, claim: Claim) -> Reply:
        """The file, or the name of the job that is making it."""
        run = conversation.find(message.owner, message.watch)
        claim.make(is_large(run.model))
        try:
            if message.command.name == "animation":
                return queued(plain_gif(run, message.view.field_in(run.model), message.view.layers))
            file = downloads.asked_for(run, message.command)
            return _bytes(file) if isinstance(file, bytes) else queued(file)
        except downloads.Malformed as error:
            abort(400, str(error))
        except ValueError as error:
            return {"error": str(error)}

    def queued(export: Export) -> Reply:
        from cellweb.ui.simulate.export_job import ExportJob  # it loads the compiler

        return {"job": services.jobs.submit(ExportJob(export))}

    @posted("/job")
    def job(message: Message, claim: Claim) -> Reply:
        """How far a download has got, and in the end its file."""
        command = message.command
        status = (services.jobs.cancel if command.do == "cancel" else services.jobs.status)(command.name)
        if status and status.state == "running":
            return {"done": status.done, "total": status.total}
        if status and (content := getattr(status.experiment, "content", None)):
            return _bytes(content)
        return {"error": (status and status.message) or "The download was stopped. Ask for it again."}

    return routes
