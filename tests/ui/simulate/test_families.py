import dataclasses
import threading
import time

import pytest

from cellweb.hosts.server import registry
from cellweb.live import runs, timeline
from cellweb.settings import limits
from tests.engine.making import model_of, reaction

GROWTH = model_of(reaction("division", 1, "divide"), size=(20, 20), cells=10, seed=1)
TRACED = GROWTH | {"display": {"colour_by": "clone", "charts": ["families"]}}


@pytest.fixture(autouse=True)
def _compiled():
    registry._tree_loader().join()


def eventually(ask):
    for _ in range(6000):
        if answer := ask():
            return answer
        time.sleep(0.01)
    raise AssertionError("It never happened")


def at_rest(opened):
    return eventually(lambda: not (frame := opened.frame())["busy"] and frame)


def chart(opened):
    return eventually(lambda: opened.post("families", {}).get("figure"))


def test_past_the_limit_the_page_says_so_and_the_run_goes_on(page, monkeypatch):
    monkeypatch.setattr(timeline, "limits", lambda: dataclasses.replace(limits(), max_page_tree_cells=100))
    opened = page(do="open", model=TRACED, time=50)
    frame = at_rest(opened)
    assert frame["sites"] == bytes([1] * 400)
    assert "over 100 cells, too many for a family tree, and the run went on" in frame["families"]["text"]
    assert "Over 100 cells" in chart(opened)["layout"]["annotations"][0]["text"]
    assert "too many" in opened.post("download", {"name": "tree"})["error"]
    opened.do("follow", value=[3, 3], time=50)
    assert at_rest(opened)["ending"] == frame["ending"]
    opened.do("seek", time=0.5)
    assert set(at_rest(opened)["sites"]) == set(range(11))
    assert len(chart(opened)["data"]) == 10


def test_a_tree_that_the_server_has_no_memory_for_is_refused_and_nothing_is_lost(page, monkeypatch):
    opened = page(do="open", model=GROWTH, time=2)
    before = at_rest(opened)
    monkeypatch.setattr(runs, "tree_memory", lambda sites: 2**40)
    for command in ({"do": "set", "path": "display/colour_by", "value": "age"}, {"do": "follow", "value": [1, 1]}):
        assert "MB with its family tree" in opened.post("command", command)["error"]
    assert opened.frame() == before


def test_no_request_waits_for_the_compiler(page, monkeypatch):
    opened, compiled = page(do="open", model=GROWTH), threading.Event()
    (loader := threading.Thread(target=compiled.wait, args=[60])).start()
    monkeypatch.setattr(registry, "_tree_loader", lambda: loader)
    assert "Preparing" in opened.do("set", path="display/colour_by", value="clone")["cause"]
    assert not at_rest(opened)["families"]
    compiled.set()
    loader.join()
    opened.do("set", path="display/colour_by", value="clone")
    assert at_rest(opened)["families"]["clones"] == 10


@pytest.mark.parametrize("site", [[1], [1, 2, 3], ["a", 1], [0.5, 1], 7, {"x": 1, "y": 1}, [10**30, -1]])
def test_a_click_on_no_site_follows_nothing_and_stops_nothing(page, site):
    opened = page(do="open", model=TRACED, time=1)
    opened.do("follow", value=site, time=1)
    frame = at_rest(opened)
    assert (frame["time"], frame["ending"], frame["families"]["by"]) == (1, "", "clone")


@pytest.mark.parametrize("name", ["muller", "clone_sizes", "tree", "displacement", "mutations", "pairs"])
def test_the_chart_of_an_empty_dish_says_why_it_is_empty(page, name):
    opened = page(do="open", model=GROWTH | {"seeding": [], "display": {"charts": ["families"], "family_chart": name}})
    figure = chart(opened)
    assert (figure["data"], bool(figure["layout"]["annotations"][0]["text"])) == ([], True)
