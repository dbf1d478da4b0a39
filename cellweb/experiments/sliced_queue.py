"""The queue of experiments for a host that has one loop and no threads, such as a web worker."""

import time
from collections.abc import Iterator

from cellweb.experiments.ensembles import Variants
from cellweb.experiments.execution.pools import Pool
from cellweb.experiments.jobs import Job, JobQueue
from cellweb.settings import limits

SLICE_TRIALS = 25_000  # a few milliseconds, so that a live run in the same loop keeps its frames


class SlicedQueue(JobQueue):
    """Many runs, sweeps and comparisons, which go on only during calls of `work`. Results are kept in memory."""

    def __init__(self) -> None:
        super().__init__(width=1)
        self._slices: dict[Job, Iterator[None]] = {}  # the job whose turn is next comes first

    def work(self, seconds: float = 0.01) -> bool:
        """Does one slice, and more until `seconds` have passed, with the jobs taking turns. True if work is left."""
        deadline = time.perf_counter() + seconds
        while self._slices:
            job = next(iter(self._slices))
            self._advance(job)
            if time.perf_counter() >= deadline:
                break
        return bool(self._slices)

    def _advance(self, job: Job) -> None:
        slices = self._slices.pop(job)
        try:
            next(slices)
        except StopIteration:
            self._end(job)
        except Exception as error:
            self._end(job, error)
        else:
            self._slices[job] = slices

    def _begin(self, job: Job) -> None:
        self._slices[job] = _carrying_out(job)

    def _wind_up(self, job: Job) -> None:
        while job in self._slices:  # it gives up before its next slice
            self._advance(job)


def _carrying_out(job: Job) -> Iterator[None]:
    experiment = job.experiment
    # An experiment that computes more than its runs, as a fit and the test of equivalence do, needs a pool.
    if not isinstance(experiment, Variants) or type(experiment).compute is not Variants.compute:
        raise ValueError("This needs the installed version of cellweb.")
    pool = Pool()
    pool.stop, pool.max_sites = job.stop, limits().max_page_sites
    yield from experiment.slices(pool, SLICE_TRIALS)
