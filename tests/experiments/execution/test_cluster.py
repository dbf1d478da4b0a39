"""A real Dask scheduler and two worker processes, on loopback."""

import asyncio
import io
import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pandas as pd
import pytest
from distributed import LocalCluster
from pandas.testing import assert_frame_equal

import cellweb
from cellweb.cli import main
from cellweb.experiments.ensembles import Ensemble
from cellweb.experiments.execution import cluster
from cellweb.experiments.execution.choice import pool_for
from cellweb.experiments.execution.pools import perform_elsewhere
from cellweb.hosts.server.threaded_queue import ThreadedQueue
from tests.experiments.cultures import LIVELY, RESTLESS, eventually
from tests.serving import ROOT

WORKER = [sys.executable, "-m", "distributed.cli.dask_worker", "--no-nanny", "--no-dashboard", "--nthreads", "1"]


@pytest.fixture
def scheduler():
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp://", scheduler_kwargs=quiet) as started:
        yield started


@pytest.fixture
def client(scheduler):
    connected = cluster.connect(scheduler.scheduler_address)
    yield connected
    cluster.disconnect(connected)


@pytest.fixture
def workers(scheduler, client, tmp_path):
    place = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path)]
    command = [*WORKER, *place, "--death-timeout", "60", scheduler.scheduler_address]
    started = {name: subprocess.Popen([*command, "--name", name], stderr=subprocess.DEVNULL) for name in "ab"}
    try:
        client.wait_for_workers(2, timeout=120)
        yield started
    finally:
        for process in started.values():
            process.kill()
            process.wait()


def busy(scheduler):
    return [state.name for state in list(scheduler.scheduler.workers.values()) if state.processing]


def test_a_cluster_gives_the_local_table_by_every_route_and_after_losing_a_worker(
    scheduler, client, workers, tmp_path, capsys
):
    address, local = scheduler.scheduler_address, cellweb.ensemble(LIVELY, 20, 5, seed=71).table
    assert_frame_equal(cellweb.ensemble(LIVELY, 20, 5, seed=71, executor=client).table, local)

    (path := tmp_path / "model.json").write_text(json.dumps(LIVELY))
    assert main(["run", str(path), "--until", "5", "--runs", "20", "--seed", "71", "--scheduler", address]) == 0
    assert_frame_equal(pd.read_csv(io.StringIO(capsys.readouterr().out)), local)

    # Every rule of format 2, with reaches and strengths that the workers set themselves.
    sweep = ["sweep", str(ROOT / "tests/samples/format-2.json"), "--until", "4", "--runs", "3", "--seed", "71"]
    sweep += ["--vary", "reach_division=1:4:2", "--vary", "adhesion_killer_wall=-2:2:2"]
    tables = []
    for flags in (["--scheduler", address], []):
        assert main([*sweep, *flags]) == 0
        tables.append(pd.read_csv(io.StringIO(capsys.readouterr().out)))
    assert_frame_equal(*tables)
    assert tables[0]["events"].nunique() > 4

    # Cancel frees both workers from endless runs, or the next experiment would never get them.
    jobs = ThreadedQueue(scheduler=address)
    ticket = jobs.submit(Ensemble(RESTLESS, 1e12, 4, seed=1))
    eventually(lambda: len(busy(scheduler)) == 2)
    assert jobs.cancel(ticket).state == "cancelled"
    ticket = jobs.submit(Ensemble(LIVELY, 5, 20, seed=71))
    eventually(lambda: jobs.status(ticket).state != "running")
    assert_frame_equal(pd.DataFrame(jobs.status(ticket).experiment.table()), local)
    jobs.close()

    ensemble, pool, killed_at = Ensemble(RESTLESS, 400, 30, 5, seed=2), pool_for(executor=client), []

    def kill_a_busy_worker():
        if ensemble.done and not killed_at and (names := busy(scheduler)):
            workers[names[0]].kill()
            killed_at.append(ensemble.done)

    pool.on_progress = kill_a_busy_worker
    ensemble.compute(pool)
    assert 0 < killed_at[0] < 30
    assert len(client.nthreads()) == 1
    assert_frame_equal(pd.DataFrame(ensemble.table()), cellweb.ensemble(RESTLESS, 30, 400, 5, seed=2).table)


def test_a_scheduler_is_reached_from_a_thread_that_runs_an_event_loop(scheduler):
    async def as_in_a_notebook():
        return cluster.connect(scheduler.scheduler_address)

    with ThreadPoolExecutor(1) as thread:
        connected = thread.submit(asyncio.run, as_in_a_notebook()).result()
    assert connected.scheduler_info()["address"] == scheduler.scheduler_address
    cluster.disconnect(connected)


def test_connecting_leaves_the_callers_event_loop_in_place(scheduler):
    def loop_after_connecting(loop):
        asyncio.set_event_loop(loop)
        cluster.disconnect(cluster.connect(scheduler.scheduler_address))
        return asyncio.get_event_loop()

    with closing(asyncio.new_event_loop()) as loop, ThreadPoolExecutor(1) as thread:
        assert thread.submit(loop_after_connecting, loop).result() is loop


def test_a_scheduler_without_workers_is_reported(client, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.5)
    with pytest.raises(ValueError, match="has no workers"):
        cellweb.ensemble(LIVELY, 2, 1, executor=client)


def test_a_scheduler_that_goes_away_is_reported(scheduler, client):
    pool = pool_for(executor=client)
    pool.on_progress = scheduler.close
    with pytest.raises(ValueError, match="stopped answering"):
        Ensemble(LIVELY, 1).compute(pool)


def test_a_stranger_on_the_port_is_no_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(ValueError, match="No Dask scheduler answers"):
        cluster.connect(f"127.0.0.1:{silent.getsockname()[1]}")


def test_a_worker_with_another_engine_refuses():
    with pytest.raises(ValueError, match="another version"):
        perform_elsewhere(None, "another engine")
