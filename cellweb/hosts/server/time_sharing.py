"""Several jobs sharing the cores: their threads take short turns, in the order in which they asked."""

import os
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

from cellweb.experiments.execution.pools import Task, ThreadPool

TURN_SECONDS = 0.05
_NICENESS = 10


def yield_to_live_runs() -> None:
    """Lowers this thread's priority, and that of the threads it starts. Only Linux sets it thread by thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _NICENESS)


class Cores:
    def __init__(self, places: int) -> None:
        self.places = self._free = places
        self._lock = threading.Lock()
        self.queue: deque[threading.Event] = deque()

    def take(self, stop: threading.Event) -> bool:
        """False if `stop` came first."""
        called = threading.Event()
        with self._lock:
            if self._free:
                self._free -= 1
                return True
            self.queue.append(called)
        while not called.wait(0.1):
            with self._lock:
                if stop.is_set() and not called.is_set():
                    self.queue.remove(called)
                    return False
        return True

    def give_back(self) -> None:
        with self._lock:
            if self.queue:
                self.queue.popleft().set()
            else:
                self._free += 1


class TimeSharingPool(ThreadPool):
    """A task gives way between two slices of a run, so one endless run holds nobody up."""

    def __init__(self, turns: Cores) -> None:
        super().__init__(turns.places)
        self._turns = turns

    def _perform(self, task: Task) -> Any:
        turns = self._turns
        holding, since = turns.take(self.stop), time.monotonic()

        def interrupted() -> bool:
            nonlocal holding, since
            if holding and turns.queue and time.monotonic() - since > TURN_SECONDS:
                turns.give_back()
                holding, since = turns.take(self.stop), time.monotonic()
            return self.stop.is_set()

        try:
            return task.perform(interrupted)
        finally:
            if holding:
                turns.give_back()
