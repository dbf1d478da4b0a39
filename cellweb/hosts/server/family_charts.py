"""Makes the charts of clones, tracks and pairs on threads of their own, apart from any request."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from weakref import WeakKeyDictionary

from cellweb.live.frames.family_charts import FamilyCharts, Made, is_due, make
from cellweb.live.run import LiveRun

_LARGE = 300_000  # sites
_PATIENCE = 0.1  # seconds for which a request waits


class ThreadedFamilyCharts(FamilyCharts):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._futures: WeakKeyDictionary[LiveRun, Future[Made]] = WeakKeyDictionary()
        # A large dish can take seconds, and must not keep a class's small ones waiting.
        self._threads = {large: ThreadPoolExecutor(1, "cellweb-families") for large in (False, True)}

    def _latest(self, run: LiveRun, version: str, viewers: int) -> Made | None:
        with self._lock:
            future = self._futures.get(run)
            is_over = future is not None and future.done()
            if future is None or (is_over and (future.exception() or is_due(run, future.result(), version, viewers))):
                is_large = run.timeline.simulation.sites > _LARGE
                future = self._futures[run] = self._threads[is_large].submit(make, run)
        return future.result() if wait([future], _PATIENCE).done else None
