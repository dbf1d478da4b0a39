"""Experiments in the background: shared between askers, and within the limits.

A host says how they are carried out: in slices of its own loop (`sliced_queue.py`), or on a server's threads.
"""

import logging
import math
import secrets
import threading
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, Self

from cellweb.engine import memory
from cellweb.experiments import arguments
from cellweb.experiments.execution.pools import Cancelled, Pool
from cellweb.experiments.experiment import Experiment
from cellweb.model.checks import check_sites
from cellweb.model.schema import Model
from cellweb.settings import MEGABYTE, limits

MOST_RUNNING = 64
MOST_TICKETS = 5000
MOST_KEPT = 500  # jobs that have ended; together they may also take a quarter of the memory limit
_log = logging.getLogger(__name__)

State = Literal["running", "finished", "cancelled", "failed"]


class Work(Protocol):
    """What the queue needs to run something. Only an `Experiment` can also be cached, or sent to a cluster."""

    total: int
    done: int

    def compute(self, pool: Pool) -> None: ...
    def digest(self) -> str: ...
    def typical_models(self) -> list[Model]: ...
    def result_bytes(self) -> int: ...
    def snapshot(self) -> Self: ...


def portable(work: Work) -> Experiment | None:
    return work if isinstance(work, Experiment) and not work.stays_here else None


@dataclass(frozen=True)
class Status:
    """`experiment` holds the results at this moment, and stays so. `message` is for the person who asked."""

    state: State
    experiment: Any
    done: int
    total: int
    seconds_left: float | None = None
    cached: bool = False
    message: str = ""


@dataclass(eq=False)
class Job:
    experiment: Work
    key: str
    working_bytes: int
    state: State = "running"
    message: str = ""
    cached: bool = False
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)
    askers: set["_Ticket"] = field(default_factory=set)

    def status(self) -> Status:
        state, experiment = self.state, self.experiment.snapshot()
        done, total, left = experiment.done, experiment.total, None
        if state == "running" and 0 < done < total:
            left = (time.monotonic() - self.started) * (total - done) / done
        return Status(state, experiment, done, total, left, self.cached, self.message)


@dataclass(eq=False)
class _Ticket:
    job: Job
    cached: bool
    seen: float = field(default_factory=time.monotonic)
    final: Status | None = None  # what this asker keeps after leaving a job


class JobQueue(ABC):
    """At most `width` runs are under way at once. Any thread may ask, but the queue itself starts none."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._lock = threading.RLock()
        self._jobs: list[Job] = []
        self._tickets: dict[str, _Ticket] = {}  # the one that was polled longest ago comes first

    def submit(self, experiment: Work) -> str:
        """An id for `status` and `cancel`. Raises a ValueError with a plain message if it is past a limit."""
        working_bytes, key = self.check(experiment), experiment.digest()
        name = secrets.token_urlsafe(18)
        with self._lock:
            job = next((job for job in self._jobs if job.key == key and self._can_share(job)), None)
            if job is None:
                job = self._start(Job(experiment, key, working_bytes))
            self._tickets[name] = ticket = _Ticket(job, cached=job.state == "finished")
            job.askers.add(ticket)
            if len(self._tickets) > MOST_TICKETS:
                self._leave(self._tickets.pop(next(iter(self._tickets))))
        return name

    def check(self, experiment: Work) -> int:
        """Refuses what `submit` would for its size, without starting it. Gives the bytes that its lattices take."""
        arguments.check_runs(experiment.total)
        largest = growth = 0
        until = float(getattr(experiment, "times", [math.inf])[-1])
        for model in experiment.typical_models():
            check_sites(model.lattice, limits().max_page_sites, "CELLWEB_MAX_PAGE_SITES")
            sites = limits().max_page_sites if "unbounded" in model.lattice.boundaries else model.lattice.sites
            molecules = memory.first_molecules(model)
            largest = max(largest, sites * memory.working_bytes(model) + memory.field_bytes(model, molecules))
            more = memory.expected_molecules(model, until) - molecules
            growth = max(growth, memory.field_bytes(model, more) - memory.field_bytes(model, 0))
        at_once = min(self._width, experiment.total)
        # The growth is a generous bound. It keeps other jobs waiting, but on many cores must not rule this one out.
        working_bytes = largest * at_once + min(growth * at_once, limits().max_memory_mb * MEGABYTE // 2)
        arguments.check_memory(experiment.result_bytes() + working_bytes)
        return working_bytes

    def status(self, name: Any) -> Status | None:
        """None for an id that is unknown, or whose result has been dropped. Asking keeps the job alive."""
        with self._lock:
            if not isinstance(name, str) or not (ticket := self._tickets.pop(name, None)):
                return None
            self._tickets[name], ticket.seen = ticket, time.monotonic()
        status = ticket.final or ticket.job.status()
        return replace(status, cached=True) if ticket.cached else status

    def cancel(self, name: Any) -> Status | None:
        """The runs that have finished stay. The work stops unless somebody else is waiting for it."""
        with self._lock:
            if not isinstance(name, str) or not (ticket := self._tickets.get(name)):
                return None
            self._leave(ticket)
        if ticket.job.stop.is_set():
            self._wind_up(ticket.job)
        return self.status(name)

    @abstractmethod
    def _begin(self, job: Job) -> None:
        """Sees to it that the job is carried out, and then passed to `_end`."""

    @abstractmethod
    def _wind_up(self, job: Job) -> None:
        """Gives a job that was told to stop a moment to hand over the runs that it has finished."""

    @staticmethod
    def _can_share(job: Job) -> bool:
        if job.state == "finished":
            return portable(job.experiment) is not None
        return job.state == "running" and not job.stop.is_set()

    def _leave(self, ticket: _Ticket, message: str = "") -> None:
        job = ticket.job
        if job.state == "running" and ticket in job.askers:
            ticket.final = self._cancelled(job, message)
            if len(job.askers) > 1:
                job.askers.remove(ticket)
            else:
                job.stop.set()

    @staticmethod
    def _cancelled(job: Job, message: str) -> Status:
        experiment = job.experiment.snapshot()
        return Status("cancelled", experiment, experiment.done, experiment.total, message=message)

    def _start(self, job: Job) -> Job:
        running = [job, *(other for other in self._jobs if other.state == "running")]
        needed = sum(other.experiment.result_bytes() + other.working_bytes for other in running)
        room = limits().max_memory_mb * MEGABYTE - needed
        if room < 0 or len(running) > MOST_RUNNING:
            raise ValueError("cellweb is busy with other experiments. Try again when some have finished.")
        self._forget(min(room, limits().max_memory_mb * MEGABYTE // 4))
        self._jobs.append(job)
        self._begin(job)
        return job

    def _forget(self, room: int) -> None:
        """Keeps the ended jobs that were looked at last, as far as they fit."""
        seen = {ticket.job: ticket.seen for ticket in self._tickets.values()}
        ended = sorted((job for job in self._jobs if job.state != "running"), key=lambda job: -seen.get(job, 0))
        dropped = set()
        for place, job in enumerate(ended):
            if place >= MOST_KEPT or job.experiment.result_bytes() > room:
                dropped.add(job)
            else:
                room -= job.experiment.result_bytes()
        self._jobs = [job for job in self._jobs if job not in dropped]
        self._tickets = {name: ticket for name, ticket in self._tickets.items() if ticket.job not in dropped}

    def _end(self, job: Job, error: Exception | None = None) -> None:
        state: State = "finished"
        if isinstance(error, Cancelled):
            state = "cancelled"
        elif error is not None:
            state, job.message = "failed", _explained(error)
        with self._lock:
            job.state = state
            for ticket in job.askers:
                if ticket.final:
                    ticket.final = self._cancelled(job, ticket.final.message)
        job.ended.set()


def _explained(error: Exception) -> str:
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There was not enough memory. Try a smaller lattice, or fewer runs."
    _log.error("An experiment failed", exc_info=error)
    return "The experiment failed unexpectedly. The log has the details."
