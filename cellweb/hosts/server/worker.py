"""A few threads that give each run a slice in turn, apart from any request."""

import os
import threading
import time
from collections.abc import Callable

from cellweb.live.run import LiveRun


class Worker:
    def __init__(self, work_on: Callable[[LiveRun], float | None]) -> None:
        self._work_on = work_on
        self._due: dict[LiveRun, float] = {}
        self._busy: set[LiveRun] = set()
        self._signal = threading.Condition()
        self._closed = False
        for _ in range(min(8, max(2, os.cpu_count() or 2))):
            threading.Thread(target=self._serve, name="cellweb-live", daemon=True).start()

    def wake(self, run: LiveRun, delay: float = 0.0) -> None:
        with self._signal:
            due = time.monotonic() + delay
            if due < self._due.get(run, due + 1):
                self._due[run] = due
                self._signal.notify()

    def close(self) -> None:
        with self._signal:
            self._closed = True
            self._signal.notify_all()

    def _serve(self) -> None:
        while self._take_turn():
            pass

    def _take_turn(self) -> bool:
        if (run := self._next()) is None:
            return False
        delay = self._work_on(run)
        with self._signal:
            self._busy.discard(run)
            if delay is not None:
                due = time.monotonic() + delay
                self._due[run] = min(due, self._due.get(run, due))
        return True

    def _next(self) -> LiveRun | None:
        with self._signal:
            while not self._closed:
                run = min((r for r in self._due if r not in self._busy), key=self._due.__getitem__, default=None)
                wait = None if run is None else self._due[run] - time.monotonic()
                if run is not None and wait is not None and wait <= 0:
                    del self._due[run]
                    self._busy.add(run)
                    return run
                del run  # a sleeping thread must not keep a closed run alive
                self._signal.wait(wait)
        return None
