"""The routes between a page and its run. They are the page's own, and no public interface."""

from typing import Any

from flask import Blueprint, Response, abort, request

from cellweb.hosts.server.family_charts import ThreadedFamilyCharts
from cellweb.hosts.server.large_work import LargeWork
from cellweb.hosts.server.queued_downloads import QueuedDownloads
from cellweb.hosts.server.registry import Registry
from cellweb.settings import site_address
from cellweb.ui.services import Services
from cellweb.ui.simulate.conversation import ROUTES, Conversation
from cellweb.ui.simulate.hosting import Hosting
from cellweb.ui.simulate.messages import Forbidden, Malformed


def _bytes(data: bytes) -> Response:
    return Response(data, content_type="application/octet-stream")


def blueprint(registry: Registry, services: Services, room: str) -> Blueprint:
    routes = Blueprint("live", __name__, url_prefix="/live")
    large_work = LargeWork()
    hosting = Hosting(room=room, site=site_address())
    conversation = Conversation(registry, ThreadedFamilyCharts(), QueuedDownloads(services), hosting)

    @routes.get("/frame")
    def frame() -> Response:
        try:
            with large_work.request() as claim:
                return _bytes(conversation.frame(request.headers.get("X-Run", ""), request.args.to_dict(), claim))
        except Malformed as error:
            abort(400, str(error))

    def posted(route: str) -> Response | dict[str, Any]:
        try:
            with large_work.request() as claim:
                reply = conversation.answer(route, request.get_data(), claim)
        except Malformed as error:
            abort(400, str(error))
        except Forbidden as error:
            abort(403, str(error))
        return _bytes(reply) if isinstance(reply, bytes) else reply

    for name in ROUTES:
        routes.add_url_rule(f"/{name}", name, posted, methods=["POST"], defaults={"route": name})
    return routes
