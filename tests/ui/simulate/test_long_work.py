"""No request holds a thread for long: long downloads are jobs, and few large models are built at once."""

import io
import threading

import pandas as pd
import pytest
from PIL import Image

from cellweb.hosts.server import large_work
from cellweb.live import exports, frames
from cellweb.live.exports import film
from cellweb.live.run import LiveRun
from cellweb.ui.simulate.claims import is_large
from tests.engine.making import model_of, reaction
from tests.ui.simulate.test_rates_agree import settled

WALK = reaction("movement", 1, "move")


def finished(opened, job):
    while (response := opened.client.post("/live/job", json={"command": {"name": job}})).is_json:
        assert "total" in response.json
    return response.data


@pytest.fixture
def stepped(page):
    opened = page(do="open", model=model_of(WALK, size=(10, 10), cells=25))
    opened.do("step")
    settled(opened)
    return opened


def test_positions_and_the_animation_come_whole_from_the_queue(stepped, monkeypatch):
    monkeypatch.setattr(exports, "ROWS_A_STEP", 7)
    table = pd.read_csv(io.BytesIO(finished(stepped, stepped.post("download", {"name": "positions"})["job"])))
    assert (len(table), len(table.drop_duplicates(["x", "y"])), table["x"].dtype) == (25, 25, int)
    assert Image.open(io.BytesIO(finished(stepped, stepped.post("download", {"name": "animation"})["job"]))).is_animated


def test_an_animation_shows_progress_and_can_be_cancelled(stepped, monkeypatch):
    painting, painted, paint = threading.Event(), [], frames.sites_in
    may_go_on = threading.Event()

    def held(*arguments):
        painted.append(threading.current_thread())
        if len(painted) == 3:
            painting.set()
            may_go_on.wait(30)
        return paint(*arguments)

    monkeypatch.setattr(frames, "sites_in", held)
    job = stepped.post("download", {"name": "film", "value": {}, "time": 1})["job"]
    assert painting.wait(30)
    assert stepped.post("job", {"name": job}) == {"done": 2, "total": film.FRAMES}
    assert "stopped" in stepped.post("job", {"do": "cancel", "name": job})["error"]
    may_go_on.set()
    painted[0].join(30)
    assert len(painted) == 3


def test_a_film_needs_a_view_and_a_run_that_has_begun(stepped):
    assert "Nothing has happened yet" in stepped.post("download", {"name": "film", "value": {}, "time": 0})["error"]
    assert "whole number" in stepped.post("download", {"name": "film", "value": {"x0": "left"}, "time": 1})["error"]
    message = {"owner": stepped.owner, "command": {"name": "film", "time": 1}}
    assert stepped.client.post("/live/download", json=message).status_code == 400


def test_few_large_models_are_built_at_once_and_small_ones_never_wait(client, page, monkeypatch):
    large = model_of(WALK, size=(1200, 1200), cells=1)
    pages = [page(do="look") for _ in range(large_work.AT_ONCE + 1)]
    building, may_go_on, start = threading.Semaphore(0), threading.Event(), LiveRun.start

    def held(run, model):
        if is_large(model):
            building.release()
            may_go_on.wait(30)
        start(run, model)

    monkeypatch.setattr(LiveRun, "start", held)
    threads = [threading.Thread(target=one.do, args=["open"], kwargs={"model": large}) for one in pages[1:]]
    for thread in threads:
        thread.start()
        assert building.acquire(timeout=30)
    assert pages[0].do("open", model=large) == pages[1].do("look") == {"wait": True}
    assert pages[1].frame()["same"]
    assert "parts" in pages[0].do("reset")
    may_go_on.set()
    for thread in threads:
        thread.join()
    assert pages[0].do("open", model=large)["model"]["lattice"]["size"] == [1200, 1200]
