import pytest

from cellweb.experiments.ensembles import Comparison, Ensemble
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.methods.equivalence import Equivalence
from cellweb.experiments.sliced_queue import SLICE_TRIALS, SlicedQueue
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable
from cellweb.model.files.text import to_csv
from tests.experiments.cultures import LIVELY, OVERFULL, RESTLESS


def ended(jobs, ticket):
    while (status := jobs.status(ticket)).state == "running":
        jobs.work()
    return status


def endless():
    return Ensemble(RESTLESS, 1e12, 4, seed=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Ensemble(RESTLESS, 300, 5, 7, seed=1),
        lambda: Comparison({"lively": LIVELY, "restless": RESTLESS}, 3, 9, seed=2),
        lambda: Sweep(LIVELY, [Axis(Variable("rate", "death"), 0, 2, 3), Axis(Variable("density"), 0, 1, 4)], 2, 3, 3),
    ],
    ids=["ensemble", "comparison", "sweep"],
)
def test_slices_give_the_runs_that_threads_give(make):
    jobs, threaded = SlicedQueue(), make()
    threaded.compute(ThreadPool(2))
    status = ended(jobs, jobs.submit(make()))
    assert (status.state, status.done) == ("finished", threaded.total)
    assert to_csv(status.experiment.table()) == to_csv(threaded.table())
    assert status.experiment.store.endings.tobytes() == threaded.store.endings.tobytes()
    assert not jobs.work()


def test_a_long_run_is_cut_into_slices():
    jobs = SlicedQueue()
    ticket = jobs.submit(Ensemble(RESTLESS, 3000, 1, 2, seed=1, method="pdm"))
    slices = 1
    while jobs.work(seconds=0):
        slices += 1
    assert slices >= jobs.status(ticket).experiment.table()["trials"][-1] / SLICE_TRIALS > 10


def test_an_endless_run_holds_nobody_up_and_stops_when_its_last_asker_cancels():
    jobs = SlicedQueue()
    mine, yours = jobs.submit(endless()), jobs.submit(endless())
    assert ended(jobs, jobs.submit(Ensemble(LIVELY, 5, seed=1))).state == "finished"
    assert jobs.cancel(mine).state == "cancelled"
    assert jobs.work()
    assert jobs.cancel(yours).state == "cancelled"
    assert not jobs.work()


def test_cancel_keeps_exactly_the_runs_that_finished():
    jobs = SlicedQueue()
    ticket = jobs.submit(Ensemble(RESTLESS, 200, 50_000, 3, seed=1))
    while jobs.status(ticket).done < 3:
        jobs.work()
    status = jobs.cancel(ticket)
    whole = ended(jobs, jobs.submit(Ensemble(RESTLESS, 200, status.done, 3, seed=1)))
    assert status.state == "cancelled"
    assert to_csv(status.experiment.table()) == to_csv(whole.experiment.table())


def test_a_job_can_be_cancelled_before_its_first_slice():
    jobs = SlicedQueue()
    status = jobs.cancel(jobs.submit(endless()))
    assert (status.state, status.done, jobs.work()) == ("cancelled", 0, False)


@pytest.mark.parametrize(
    ("experiment", "message"),
    [(Ensemble(OVERFULL, 1, seed=1), "seeding[1]"), (Equivalence(LIVELY, 1), "installed version")],
)
def test_a_failure_is_told_to_its_asker_alone(experiment, message):
    jobs = SlicedQueue()
    bad, good = jobs.submit(experiment), jobs.submit(Ensemble(LIVELY, 5, seed=1))
    assert (ended(jobs, bad).state, ended(jobs, good).state) == ("failed", "finished")
    assert message in jobs.status(bad).message
