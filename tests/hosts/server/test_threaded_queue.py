import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cellweb
from cellweb.experiments import experiment as experiment_module
from cellweb.experiments.batches import Batch
from cellweb.experiments.ensembles import Ensemble
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable
from cellweb.hosts.server.threaded_queue import ThreadedQueue
from tests.experiments.cultures import LIVELY, OVERFULL, RESTLESS, closed_port, culture, death, eventually


@pytest.fixture
def new_queue(tmp_path, monkeypatch):
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path))
    queues = []
    yield lambda **options: queues.append(ThreadedQueue(**{"workers": 2} | options)) or queues[-1]
    for jobs in queues:
        jobs.close()


@pytest.fixture
def performed(monkeypatch):
    """The number of every run that is started."""
    runs, perform = [], Batch.perform

    def counting(batch, interrupted):
        runs.extend(batch.runs.tolist())
        return perform(batch, interrupted)

    monkeypatch.setattr(Batch, "perform", counting)
    return runs


def ended(jobs, ticket):
    return eventually(lambda: (status := jobs.status(ticket)).state != "running" and status)


def small(seed=1):
    return Ensemble(LIVELY, 5, 30, seed=seed)


def endless(seed=1):
    return Ensemble(RESTLESS, 1e12, 4, seed=seed)


def test_thirty_askers_compute_once_and_a_restarted_server_not_at_all(new_queue, performed):
    jobs = new_queue()
    with ThreadPoolExecutor(30) as askers:
        answers = list(askers.map(lambda _: ended(jobs, jobs.submit(small())), range(30)))
    restarted = new_queue()
    answers.append(ended(restarted, restarted.submit(small())))
    assert sorted(performed) == list(range(30))
    assert answers[-1].cached
    expected = cellweb.ensemble(LIVELY, 30, 5, seed=1).table
    for answer in answers:
        assert_frame_equal(pd.DataFrame(answer.experiment.table()), expected)


def test_whatever_changes_a_result_changes_its_key(monkeypatch):
    usual = {"model": LIVELY, "until": 5, "runs": 30, "samples": 11, "seed": 1, "method": "pdm"}
    changes = [{}, {"model": RESTLESS}, {"until": 6}, {"runs": 31}, {"samples": 12}, {"seed": 2}, {"method": "rrm"}]
    keys = [Ensemble(**usual | change).digest() for change in changes]
    keys += [Sweep(LIVELY, [Axis(Variable("rate", "death"), 0, end, 3)], 5, seed=1).digest() for end in (1, 2)]
    assert Ensemble(**usual).digest() == keys[0]
    monkeypatch.setattr(experiment_module, "results_fingerprint", lambda: "another engine")
    assert len({*keys, Ensemble(**usual).digest()}) == len(keys) + 1


def test_a_damaged_cache_is_computed_again(new_queue, tmp_path):
    first = ended(jobs := new_queue(), jobs.submit(small()))
    [stored] = (tmp_path / "experiments").iterdir()
    stored.write_bytes(stored.read_bytes()[:-100])
    second = ended(jobs := new_queue(), jobs.submit(small()))
    assert (second.state, second.cached) == ("finished", False)
    assert_frame_equal(pd.DataFrame(second.experiment.table()), pd.DataFrame(first.experiment.table()))


def test_cancel_keeps_exactly_the_runs_that_finished_and_caches_nothing(new_queue, tmp_path):
    jobs = new_queue()
    ticket = jobs.submit(Ensemble(RESTLESS, 200, 50_000, 3, seed=1))
    assert eventually(lambda: (status := jobs.status(ticket)).done >= 3 and status).seconds_left > 0
    jobs.cancel(ticket)
    jobs.close()
    status = jobs.status(ticket)
    table = pd.DataFrame(status.experiment.table())
    assert (status.state, table["run"].nunique()) == ("cancelled", status.done)
    whole = cellweb.ensemble(RESTLESS, int(table["run"].max()) + 1, 200, 3, seed=1).table
    assert_frame_equal(table, whole[whole["run"].isin(table["run"])].reset_index(drop=True))
    assert not list((tmp_path / "experiments").iterdir())


def test_one_askers_cancel_leaves_the_others_running(new_queue):
    jobs = new_queue()
    mine, yours = jobs.submit(endless()), jobs.submit(endless())
    assert jobs.cancel(mine).state == "cancelled"
    assert ended(jobs, jobs.submit(small())).state == "finished"  # nor does an endless run hold up anybody else
    assert jobs.status(yours).state == "running"
    assert jobs.cancel(yours).state == "cancelled"


def test_work_that_nobody_watches_stops(new_queue, set_limits):
    set_limits(max_idle_seconds=1)
    ticket = (jobs := new_queue()).submit(endless())
    status = eventually(lambda: time.sleep(1.5) or ((status := jobs.status(ticket)).state != "running" and status))
    assert "nobody was watching" in status.message


def test_a_failure_is_told_to_its_asker_alone(new_queue):
    jobs = new_queue()
    overfull = Ensemble(OVERFULL, 1, seed=1)
    bad, good = (ended(jobs, ticket) for ticket in [jobs.submit(overfull), jobs.submit(small())])
    assert (bad.state, good.state) == ("failed", "finished")
    assert "seeding[1]" in bad.message


def test_an_unreachable_scheduler_fails_the_experiment_plainly(new_queue, monkeypatch):
    monkeypatch.setattr("cellweb.experiments.execution.cluster.CONNECT_SECONDS", 0.3)
    jobs = new_queue(scheduler=f"tcp://127.0.0.1:{closed_port()}")
    assert "No Dask scheduler answers" in ended(jobs, jobs.submit(small())).message


def test_limits_are_checked_before_anything_starts(new_queue, set_limits, performed):
    set_limits(max_experiment_runs=29, max_page_sites=99)
    with pytest.raises(ValueError, match="CELLWEB_MAX_EXPERIMENT_RUNS"):
        new_queue().submit(small())
    with pytest.raises(ValueError, match="CELLWEB_MAX_PAGE_SITES"):
        new_queue().submit(Ensemble(culture(death()), 1, 1))
    assert not performed


def test_a_full_server_refuses_more_and_forgets_old_results(new_queue, set_limits):
    set_limits(max_memory_mb=4)
    jobs = new_queue()
    tickets = [ticket for seed in range(4) if ended(jobs, ticket := jobs.submit(small(seed)))]
    assert [jobs.status(ticket) is None for ticket in tickets] == [True, True, False, False]
    jobs.submit(Ensemble(RESTLESS, 1e12, 150, seed=1))
    with pytest.raises(ValueError, match="busy with other experiments"):
        jobs.submit(Ensemble(RESTLESS, 1e12, 150, seed=2))


@pytest.mark.parametrize("ticket", [None, "guess", 3, ["x"], {"a": 1}])
def test_an_unknown_ticket_is_nothing(new_queue, ticket):
    assert (new_queue().status(ticket), new_queue().cancel(ticket)) == (None, None)
