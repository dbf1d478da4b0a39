"""The host in a web worker. One loop hands it the page's requests, and between them asks it for a slice of work."""

import json
import logging
import math
import time
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import parse_qsl

from pydantic_core import to_json

from cellweb.live.frames.family_charts import FamilyCharts
from cellweb.live.run import SLICE_SECONDS, LiveRun
from cellweb.live.runs import Runs
from cellweb.settings import site_address
from cellweb.ui.simulate.claims import Claim
from cellweb.ui.simulate.conversation import Conversation
from cellweb.ui.simulate.downloads import Downloads
from cellweb.ui.simulate.hosting import Hosting
from cellweb.ui.simulate.messages import Forbidden, Malformed

if TYPE_CHECKING:
    from cellweb.experiments.sliced_queue import SlicedQueue

log = logging.getLogger(__name__)

_TENDED_EVERY = 1.0  # seconds

if not hasattr(time, "thread_time"):  # as in a worker, whose one thread is busy for as long as it is being timed
    time.thread_time = time.perf_counter


class Response(NamedTuple):
    status: int
    content_type: str
    body: bytes


class _Runs(Runs):
    def __init__(self) -> None:
        super().__init__()
        self._due: dict[LiveRun, float] = {}
        self._tended = 0.0

    def wake(self, run: LiveRun) -> None:
        self._due[run] = 0.0

    def work(self) -> float:
        """A slice for each run that is due. Says in how many seconds the next is, which may be never."""
        for run, due in list(self._due.items()):
            if due <= time.monotonic():
                del self._due[run]
                delay = self.work_on(run)
                if delay is not None:
                    self._due[run] = time.monotonic() + delay
        if time.monotonic() > self._tended + _TENDED_EVERY:
            self._tended = time.monotonic()
            self.tend()
        return max(0.0, min(self._due.values(), default=math.inf) - time.monotonic())


class Host:
    def __init__(self) -> None:
        self._runs, self._downloads = _Runs(), Downloads()
        self._experiments: SlicedQueue | None = None
        hosting = Hosting(is_server=False, site=site_address())
        self._conversation = Conversation(self._runs, FamilyCharts(), self._downloads, hosting)

    def work(self) -> float:
        """A slice of all that is waiting. Says in how many seconds to call again, unless a request comes first."""
        delay = self._runs.work()
        is_downloading = self._downloads.work()
        is_experimenting = self._experiments is not None and self._experiments.work(SLICE_SECONDS)
        return 0.0 if is_downloading or is_experimenting else delay

    def answer(self, route: str, owner: str, body: str) -> Response:
        """As the server answers `live/<route>`. A frame's query comes as its body."""
        try:
            reply = self._reply(route, owner, body)
        except Malformed as error:
            return Response(400, "text/plain", str(error).encode())
        except Forbidden as error:
            return Response(403, "text/plain", str(error).encode())
        except MemoryError:
            return Response(500, "text/plain", b"This device has no memory for that. Use a smaller lattice.")
        except Exception:
            log.exception("%s failed", route)
            return Response(500, "text/plain", b"Something went wrong in the simulator. Try that again.")
        if isinstance(reply, bytes):
            return Response(200, "application/octet-stream", reply)
        return Response(200, "application/json", to_json(reply, inf_nan_mode="null"))

    def _reply(self, route: str, owner: str, body: str) -> Any:
        if route == "frame":
            return self._conversation.frame(owner, dict(parse_qsl(body)), Claim())
        if route == "callback":
            call = json.loads(body)
            return self._callbacks[call["number"]].reply(call["values"], call["triggers"])
        return self._conversation.answer(route, body.encode(), Claim())

    @cached_property
    def _callbacks(self) -> list[Any]:
        from cellweb.hosts.browser import tabs  # most visits never leave Simulate
        from cellweb.ui.services import Services

        return tabs.callbacks(Services(self._queue))

    def _queue(self) -> "SlicedQueue":
        from cellweb.experiments.sliced_queue import SlicedQueue

        self._experiments = SlicedQueue()
        return self._experiments
