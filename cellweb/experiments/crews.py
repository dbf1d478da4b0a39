"""Who performs an experiment's tasks: threads here, or any executor. No result depends on which."""

import os
import queue
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, Protocol, TypeVar

import numpy as np

from cellweb.engine import fingerprint
from cellweb.experiments import arguments
from cellweb.experiments.recording import Interrupted, Recorder
from cellweb.model.files import from_document


class Task(Protocol):
    @property
    def light(self) -> bool:
        """It spends its time in Python, where a second thread would only compete for the interpreter."""

    def perform(self, interrupted: Interrupted) -> Any: ...


SomeTask = TypeVar("SomeTask", bound=Task)


class Cancelled(Exception):
    """The crew was told to stop. All that had finished has been handed over."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def load_kernels() -> None:
    """Compiles in the calling thread, which Ctrl-C can reach, and keeps the compiler out of all timings."""
    recorder = Recorder(from_document({"format": 1, "reactions": [], "seeding": [{"put": "cell"}]}), 0, "auto")
    recorder.record(0, np.ones(1), np.empty((1, recorder.simulation.width), np.int64))


class Crew:
    """`on_progress` is called from the thread that maps, several times a second."""

    width = 1
    batch_seconds = 0.05
    max_sites: int | None = None

    def __init__(self) -> None:
        self.stop = threading.Event()
        self.on_progress: Callable[[], None] = lambda: None

    def map(self, tasks: Iterable[SomeTask]) -> Iterator[tuple[SomeTask, Any]]:
        """Each task with its result, as they finish. Tasks are drawn late, so they can learn from earlier results."""
        waiting, exhausted, room = iter(tasks), False, 2 * self.width
        pending: dict[Any, SomeTask] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            while not self.stop.is_set() and (pending or not exhausted):
                if not exhausted and len(pending) < room:
                    if not (exhausted := (task := next(waiting, None)) is None) and task:
                        room = self._room_beside(task)
                        pending[future := self._submit(task)] = task
                        future.add_done_callback(finished.put)
                    continue
                try:
                    future = finished.get(timeout=0.1)
                except queue.Empty:
                    self._check_health()
                else:
                    yield pending.pop(future), self._result(future)
                self.on_progress()
            if self.stop.is_set():
                yield from self._salvage(pending)
                raise Cancelled
        finally:
            if pending:
                self._abandon(list(pending))

    def here(self) -> "Crew":
        """A crew on this machine that stops with this one."""
        crew = Threads()
        crew.stop, crew.on_progress, crew.max_sites = self.stop, self.on_progress, self.max_sites
        return crew

    def _room_beside(self, task: Task) -> int:
        return 2 * self.width

    def _submit(self, task: Task) -> Any:
        raise NotImplementedError

    def _result(self, future: Any) -> Any:
        return future.result()

    def _check_health(self) -> None:
        """Raises if waiting longer is no use."""

    def _salvage(self, pending: dict[Any, SomeTask]) -> list[tuple[SomeTask, Any]]:
        return [(task, self._result(future)) for future, task in pending.items() if future.done()]

    def _abandon(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


class Threads(Crew):
    """The kernels release the interpreter lock, so threads use every core, and cost nothing to start."""

    def __init__(self, workers: Any = None) -> None:
        super().__init__()
        self.width = cores() if workers is None else arguments.whole("workers", workers, 1, 1024)

    def map(self, tasks: Iterable[SomeTask]) -> Iterator[tuple[SomeTask, Any]]:
        load_kernels()
        with ThreadPoolExecutor(self.width, "cellweb-experiment") as self._pool:
            yield from super().map(tasks)

    def here(self) -> Crew:
        return self

    def _room_beside(self, task: Task) -> int:
        return 1 if task.light else 2 * self.width

    def _submit(self, task: Task) -> Any:
        return self._pool.submit(self._perform, task)

    def _perform(self, task: Task) -> Any:
        return task.perform(self.stop.is_set)

    def _salvage(self, pending: dict[Any, SomeTask]) -> list[tuple[SomeTask, Any]]:
        return [(task, future.result()) for future, task in pending.items() if not future.cancel()]

    def _abandon(self, futures: list[Any]) -> None:
        self.stop.set()
        super()._abandon(futures)


class Elsewhere(Crew):
    """Any executor with the `submit` of concurrent.futures."""

    batch_seconds = 0.25

    def __init__(self, executor: Any, workers: Any = None) -> None:
        super().__init__()
        self.executor = executor
        self.width = cores() if workers is None else arguments.whole("workers", workers, 1, 100_000)

    def _submit(self, task: Task) -> Any:
        return self.executor.submit(perform_elsewhere, task, fingerprint())


def perform_elsewhere(task: Task, engine: str, interrupted: Interrupted = lambda: False) -> Any:
    if engine != fingerprint():
        raise ValueError("A worker has another version of cellweb. Install the same one on every machine.")
    load_kernels()
    return task.perform(interrupted)


def crew_for(workers: Any = None, executor: Any = None) -> Crew:
    if executor is None:
        return Threads(workers)
    if "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client):
        from cellweb.experiments.cluster import Cluster

        return Cluster(executor)
    if not callable(getattr(executor, "submit", None)):
        raise ValueError("executor must be a concurrent.futures executor, or a dask.distributed.Client.")
    return Elsewhere(executor, workers)
