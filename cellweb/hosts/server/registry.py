"""The server's open runs: threads give them their slices, and idle ones are put away in the cache."""

import contextlib
import ctypes
import logging
import threading
import time
from collections.abc import Iterator
from functools import cache

from cellweb.cache import open_cache
from cellweb.hosts.server import checkpoints
from cellweb.hosts.server.worker import Worker
from cellweb.live.run import LiveRun
from cellweb.live.runs import Runs, Saved
from cellweb.live.timeline import Snapshot
from cellweb.live.tracing import Preparing, Tracing
from cellweb.model.schema import Model
from cellweb.settings import MEGABYTE, limits

log = logging.getLogger(__name__)

CHECKPOINT_EVERY = 2.0  # processor seconds, which is then about the longest replay after a restart
_CHECKPOINT_RATE = 4 * MEGABYTE  # at most, for each processor second


class _Turns:
    """A lock that is given in turn. With a plain one the worker, which asks again at once, could keep all waiting."""

    def __init__(self) -> None:
        self._lock, self._queue = threading.Lock(), threading.Lock()

    @contextlib.contextmanager
    def __call__(self) -> Iterator[None]:
        with self._queue:
            self._lock.acquire()
        try:
            yield
        finally:
            self._lock.release()


@cache
def _tree_loader() -> threading.Thread:
    from cellweb.engine.lineage.families import load_lineage_kernels

    loader = threading.Thread(target=load_lineage_kernels, name="cellweb-lineage", daemon=True)
    loader.start()
    return loader


class Registry(Runs):
    home = "the server"

    def __init__(self) -> None:
        super().__init__()
        self._admission = threading.RLock()
        self._cache = open_cache("runs")
        self._closed = threading.Event()
        self.ready = threading.Event()
        self.worker = Worker(self.work_on)
        threading.Thread(target=self._maintain, name="cellweb-maintenance", daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self.worker.close()

    def is_ready(self) -> bool:
        return self.ready.wait(0.25)

    def wake(self, run: LiveRun) -> None:
        self.worker.wake(run)

    def _new_run(self, model: Model, tracing: Tracing) -> LiveRun:
        return LiveRun(model, tracing, turn=_Turns())

    def _prepare_for_trees(self) -> None:
        """The first tree may have to wait for the compiler, and no request or run should wait with it."""
        _tree_loader().join(0.1)
        if _tree_loader().is_alive():
            raise Preparing("Preparing to follow the cells. The first time takes a few seconds.")

    def _saved(self, key: str) -> Saved | None:
        return checkpoints.read(self._cache, key)

    def _after_slice(self, run: LiveRun) -> None:
        super()._after_slice(run)
        if (snapshots := run.timeline.snapshots[-1:]) and _is_worth_writing(snapshots[0], run.checkpointed):
            with run.turn():  # so that the model is the one that the snapshot belongs to
                model, snapshots = run.model, run.timeline.snapshots[-1:]
            if snapshots and (key := self._keys.get(run)):
                run.checkpointed = snapshots[0].effort
                checkpoints.write(self._cache, key, model, snapshots[0])

    def _put_away(self, run: LiveRun) -> None:
        """Resting runs are never in a turn for long, and the page brings back whatever the checkpoint lacks."""
        if (key := self._keys.get(run)) and run.timeline.effort > 0.2 and not run.fault:
            with run.turn():
                model, snapshot = run.model, run.timeline.snapshot()
            checkpoints.write(self._cache, key, model, snapshot)
        super()._put_away(run)

    def _maintain(self) -> None:
        try:
            from cellweb.engine.simulation import load_kernels  # the server answers before the compiler has loaded

            load_kernels()
        except Exception as error:
            log.exception("The engine could not be prepared")
            self.failure = f"The engine could not be prepared: {error}"
        self.ready.set()
        while not self._closed.wait(1.0):
            try:
                self.tend()
                self._put_idle_away()
            except Exception:
                log.exception("Could not put a run away")

    def _put_idle_away(self) -> None:
        now = time.monotonic()
        idle = [run for run in self.all() if now - run.seen > limits().max_idle_seconds]
        if not idle:
            return
        while idle:  # so that no name still holds a run below
            self._put_away(idle.pop())
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL("libc.so.6").malloc_trim(0)  # glibc keeps freed memory unless asked


def _is_worth_writing(snapshot: Snapshot, since: float) -> bool:
    """The run stands still meanwhile, so a large one, as with a family tree, is written less often."""
    spared = abs(snapshot.effort - since)
    return spared >= CHECKPOINT_EVERY and spared * _CHECKPOINT_RATE >= sum(a.nbytes for a in snapshot.state.values())
