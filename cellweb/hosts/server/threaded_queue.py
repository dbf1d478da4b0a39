"""The server's queue of experiments: each has a thread, shares the cores or goes to Dask, and is cached."""

import io
import threading
import time
from typing import Any

import numpy as np

from cellweb.cache import open_cache
from cellweb.engine.simulation import load_kernels
from cellweb.experiments.execution import cluster
from cellweb.experiments.execution.pools import Pool, ThreadPool
from cellweb.experiments.jobs import Job, JobQueue, portable
from cellweb.hosts.server.time_sharing import Cores, TimeSharingPool, yield_to_live_runs
from cellweb.settings import MEGABYTE, limits


class ThreadedQueue(JobQueue):
    """`scheduler` is a Dask address, which only the operator may choose."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        super().__init__(ThreadPool(workers).width)
        self._cores = Cores(self._width)
        self._cache = open_cache("experiments")
        self._scheduler = scheduler
        self._client: Any = None
        self._connecting = threading.Lock()

    def connect(self) -> Any:
        """The Dask client, if there is a scheduler. Jobs call this; a server can, to refuse a wrong address early."""
        with self._connecting:
            if self._scheduler and getattr(self._client, "status", "") != "running":
                cluster.disconnect(self._client)
                self._client = cluster.connect(self._scheduler)
            return self._client

    def close(self) -> None:
        with self._lock:
            jobs = list(self._jobs)
        for job in jobs:
            job.stop.set()
        for job in jobs:
            job.ended.wait(1)
        cluster.disconnect(self._client)

    def _begin(self, job: Job) -> None:
        threading.Thread(target=self._work, args=(job,), name="cellweb-experiment", daemon=True).start()

    def _wind_up(self, job: Job) -> None:
        job.ended.wait(0.3)

    def _work(self, job: Job) -> None:
        try:
            if not self._recall(job):
                self._carry_out(job)
                self._remember(job)
        except Exception as error:
            self._end(job, error)
        else:
            self._end(job)

    def _carry_out(self, job: Job) -> None:
        pool: Pool
        if self._scheduler and portable(job.experiment):
            pool = cluster.DaskPool(self.connect())
        else:
            pool = TimeSharingPool(self._cores)
            load_kernels()  # at full priority: live runs may be waiting for the same compiler
        yield_to_live_runs()
        pool.stop, pool.max_sites = job.stop, limits().max_page_sites
        pool.on_progress = lambda: self._drop_idle(job)
        job.started = time.monotonic()
        job.experiment.compute(pool)

    def _remember(self, job: Job) -> None:
        experiment = portable(job.experiment)
        if experiment and experiment.result_bytes() < limits().max_cache_mb * MEGABYTE:
            buffer = io.BytesIO()
            np.savez(buffer, allow_pickle=False, **experiment.save())
            self._cache.set(job.key, buffer.getvalue())

    def _recall(self, job: Job) -> bool:
        experiment = portable(job.experiment)
        if experiment and (stored := self._cache.get(job.key)):
            experiment.restore(dict(np.load(io.BytesIO(stored), allow_pickle=False)))
            job.cached = True
        return job.cached

    def _drop_idle(self, job: Job) -> None:
        with self._lock:
            for ticket in list(job.askers):
                if time.monotonic() - ticket.seen > limits().max_idle_seconds and not ticket.final:
                    self._leave(ticket, "It was stopped because nobody was watching. Run it again to get the rest.")
