import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from cellweb.hosts.server import checkpoints
from cellweb.hosts.server.registry import Registry
from cellweb.live.run import LiveRun
from cellweb.live.runs import Full, watch_id
from cellweb.model import files
from cellweb.model.errors import ModelError
from tests.engine.making import model_of, reaction
from tests.live.test_run import as_python_gives, culture, go_to


@pytest.fixture
def registry(tmp_path, monkeypatch):
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path))
    made = Registry()
    made.ready.wait()
    yield made
    made.close()


def keep_looking(registry, owner, until):
    for _ in range(6000):
        run = registry.owned(owner)
        if until(run):
            return run
        registry.worker.wake(run)
        time.sleep(0.01)
    raise AssertionError("It never happened")


def test_a_watch_id_shows_a_run_but_does_not_own_it(registry):
    owner, run = registry.open(culture())
    assert len(owner) == 32
    assert registry.open(culture())[0] != owner
    assert registry.watched(watch_id(owner)) is registry.owned(owner) is run
    assert registry.owned(watch_id(owner)) is None


@pytest.mark.parametrize("damaged", [False, True])
def test_an_idle_run_is_put_away_and_comes_back_the_same(registry, tmp_path, damaged):
    owner, run = registry.open(culture())
    go_to(run, 50)
    run.timeline.effort, run.seen, alive = 1.0, -1e9, weakref.ref(run)
    del run
    registry._put_idle_away()
    assert (len(registry), alive()) == (0, None)
    if damaged:
        for file in (tmp_path / "runs").iterdir():
            file.write_bytes(file.read_bytes()[:-50] + bytes(50))
    same, run = registry.open(culture(), 60, owner)
    assert (same, run.timeline.simulation.time) == (owner, 0 if damaged else 50)
    go_to(run, 60)
    assert as_python_gives(run)


def test_a_checkpoint_of_another_model_is_not_used(registry):
    owner, run = registry.open(culture())
    go_to(run, 5)
    checkpoints.write(registry._cache, "key", run.model, run.timeline.snapshot())
    _, run = registry.open(culture(schedule=[{"at": 4, "amounts": {"drug": 9}}]), 6, source="key")
    go_to(run, 6)
    assert as_python_gives(run)
    assert registry.owned(owner).time == 5


def test_a_full_server_refuses_until_a_run_rests(registry, set_limits):
    set_limits(max_open_runs=2, max_memory_mb=50)
    runs = [registry.open(culture())[1] for _ in range(2)]
    runs[0].seen = runs[1].seen = float("inf")
    with pytest.raises(Full, match="2 runs open"):
        registry.open(culture())
    runs[0].seen = time.monotonic() - 10
    with pytest.raises(Full, match="MB left"):
        registry.open(files.load(model_of(size=(2000, 2000))))
    with pytest.raises(ModelError, match="4,194,304"):
        registry.open(files.load(model_of(size=(2049, 2048))))
    registry.open(culture())
    assert len(registry) == 2


def test_an_unbounded_run_stops_when_the_memory_is_used(registry, set_limits):
    set_limits(max_memory_mb=3)
    owner, run = registry.open(files.load(model_of(reaction("division", 1, "divide"), boundary="unbounded", cells=9)))
    go_to(run, 500)
    run.play(True)
    assert "no memory" in keep_looking(registry, owner, lambda run: run.fault).fault


def test_molecules_count_against_the_memory_at_the_start_and_as_they_come(registry, set_limits):
    set_limits(max_memory_mb=20)
    ink = {"format": 2, "reactions": [], "species": [{"name": "ink", "diffusion": 1}]}
    with pytest.raises(Full, match="fewer molecules"):
        registry.open(files.load(ink | {"seeding": [{"pour": "ink", "amount": 400}]}))
    owner, run = registry.open(files.load(ink | {"schedule": [{"at": 0.01, "add": {"ink": 400}}]}))
    run.play(True)
    assert "no memory left for so many molecules" in keep_looking(registry, owner, lambda run: run.fault).fault
    assert run.timeline.simulation.dish.state.molecules.size < 1000


def test_a_fault_in_one_run_harms_no_other(registry):
    (faulty, broken), (sound, run) = registry.open(culture()), registry.open(culture())
    broken.timeline.advance = lambda *_: 1 / 0
    assert "internal fault" in keep_looking(registry, faulty, lambda run: run.fault).fault
    run.play(True)
    keep_looking(registry, sound, lambda run: run.time > 0)
    broken.change(broken.model)
    broken.play(True)
    keep_looking(registry, faulty, lambda run: run.time > 0)


def test_a_run_that_is_slow_to_seed_holds_up_no_other(registry, monkeypatch):
    seeding, go_on, start = threading.Event(), threading.Event(), LiveRun.start

    def slowly(run, model, tracing):
        if model.name == "slow":
            seeding.set()
            assert go_on.wait(60)
        start(run, model, tracing)

    monkeypatch.setattr(LiveRun, "start", slowly)
    with ThreadPoolExecutor(1) as other:
        slow = other.submit(registry.open, culture(name="slow"))
        seeding.wait(60)
        registry.open(culture())
        go_on.set()
        slow.result()
    assert len(registry) == 2
