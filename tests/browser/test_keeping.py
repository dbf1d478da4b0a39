import io
import json
import random
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import cellweb
from cellweb.model import files
from tests.browser.driving import DEATH, DIVISION, culture
from tests.serving import Server

KILLING = DEATH | {"name": "kill", "rate": 0.01, "consumes": {"drug": 1}}


def touched(tab):
    """A rate change, a dose and a brush stroke, each at its own time."""
    tab.play_for(0.5)
    tab.type("division rate", 0.6)
    tab.play_for(0.5)
    tab.press("Dish")
    tab.field("Dose of drug").fill("50")
    tab.press("Set now: drug")
    tab.play_for(0.5)
    tab.press("Paint")
    tab.drag((3, 3), (20, 9))
    tab.play_for(0.5)
    return tab.table()


def open_file(tab, data):
    with tab.page.expect_file_chooser() as chooser:
        tab.menu("Open a file")
    chooser.value.set_files({"name": "model.json", "mimeType": "application/json", "buffer": data})


def test_a_link_a_file_a_script_and_a_reload_all_repeat_the_run(load, visit, tmp_path):
    tab = load(culture(DIVISION, KILLING, species=[{"name": "drug"}]))
    table, end = touched(tab), tab.time
    assert table["amount_drug"].max() > 0
    plotted = tab.traces("population")[0]
    assert (plotted["x"], plotted["y"]) == (table["time"].tolist(), table["cells"].tolist())

    (tmp_path / "repeat.py").write_bytes(tab.download("Python script"))
    printed = subprocess.run([sys.executable, tmp_path / "repeat.py"], capture_output=True, check=True).stdout
    assert pd.read_csv(io.BytesIO(printed)).equals(table)
    saved = tab.download("Save the model")
    assert cellweb.simulate(files.from_bytes(saved), times=table["time"]).table.equals(table)

    tab.page.reload()
    tab.drawn().settle()
    assert tab.table().equals(table)
    expect(tab.button("Undo")).to_be_enabled()

    tab.press("Share", "Copy: Link to this model")
    other = visit(url=tab.read("navigator.clipboard.readText()"))
    other.play_for(end)
    assert other.table()[: len(table) - 1].equals(table[:-1])
    other.press("New")
    open_file(other, saved.decode().replace("\n", "\r\n").encode("utf-16"))
    other.until("state.model.reactions.length == 3")
    assert other.model == tab.model


@pytest.mark.both_hosts
def test_a_broken_file_or_link_names_the_cause_and_the_model_stays(load):
    tab = load(culture(DIVISION))
    model = tab.model
    for document, message in ((culture(DEATH | {"rat": 1}), "reactions[1]"), (culture(format=3), "Upgrade")):
        open_file(tab, json.dumps(document).encode())
        expect(tab.page.get_by_role("alert")).to_contain_text(message, ignore_case=True)
        tab.press("Dismiss")
    tab.page.goto(f"{tab.url}#{files.to_fragment(files.load(culture(DEATH)))[:-20]}")
    expect(tab.page.get_by_role("alert")).to_contain_text("cut off")
    assert tab.model == model

    dice = random.Random(1)
    sites = [[dice.randrange(500), dice.randrange(500)] for _ in range(20_000)]
    large = culture(
        lattice={"size": [500, 500]}, seeding=[{"put": "cell", "region": {"shape": "sites", "sites": sites}}]
    )
    open_file(tab, json.dumps(large).encode())
    tab.until("state.frame?.now[0] > 10000")
    tab.press("Share")
    expect(tab.page.get_by_role("dialog")).to_contain_text("link")
    assert files.from_bytes(tab.saved(tab.button("Save the file").click)) == tab.model


def test_a_model_file_can_be_dropped_on_the_page(load):
    tab = load(culture())
    carrying = "text => { const load = new DataTransfer(); load.items.add(new File([text], 'a.json')); return load; }"
    dragged = tab.page.evaluate_handle(carrying, json.dumps(culture(name="Dropped")))
    tab.page.locator("#lattice-frame").dispatch_event("drop", {"dataTransfer": dragged})
    expect(tab.page.locator("#title")).to_have_text("Dropped")


def test_a_hidden_tab_asks_for_no_frames_and_goes_on_when_it_is_shown(load):
    tab = load(culture(), playing=True)
    hide = """hidden => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    tab.page.evaluate(hide, True)
    asked = []
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.page.wait_for_timeout(1000)
    assert len(asked) <= 1  # one may have been on its way
    time = tab.time
    tab.page.evaluate(hide, False)
    tab.until(f"state.frame.time > {time} + 1")


@pytest.mark.both_hosts
def test_figures_and_the_animation_download(load):
    tab = load(culture(DIVISION | {"produces": {"A": 1}}, species=[{"name": "A"}]))
    tab.play_for(2)
    for title, word in (
        ("The dish", "cell diameters"),
        ("Population", "cells"),
        ("Free neighbours", "share"),
        ("Products", "amount"),
    ):
        picture = Image.open(io.BytesIO(tab.download(f"{title} (PNG)"))).convert("RGB")
        coloured = [colour for _, colour in picture.getcolors(10**6) if max(colour) - min(colour) > 60]
        assert picture.width >= 900
        assert coloured
        drawing = tab.download(f"{title} (SVG)")
        assert word in "".join(ElementTree.fromstring(drawing).itertext())
        assert (b"data:image/png" in drawing) == (title == "The dish")
    assert Image.open(io.BytesIO(tab.download("Animation"))).n_frames > 30


@pytest.mark.server_only
def test_the_page_outlives_a_lost_connection_a_restart_and_being_put_away(visit):
    with Server(max_idle_seconds=2) as server:
        tab = visit(culture(DIVISION, KILLING, species=[{"name": "drug"}]), url=server.url)
        table = touched(tab)
        tab.page.context.set_offline(True)
        tab.says("Reconnecting")
        tab.page.context.set_offline(False)
        expect(tab.page.locator("#status")).to_be_hidden()

        tab.press("Methods")
        while server.health()["runs"]:
            tab.page.wait_for_timeout(200)
        tab.press("Simulate")
        assert tab.table().equals(table)

        tab.press("Play")
        server.kill()
        tab.says("Reconnecting")
        time, run, model = *tab.read("[state.time, state.run]"), tab.model
        server.start()
        tab.until(f"state.frame && state.frame.run != {run!r} && state.frame.goal === null")
        assert (tab.time >= time, tab.model) == (True, model)
        tab.until(f"state.frame.time > {tab.time}")
        tab.press("Pause")
        later = tab.table()
        assert cellweb.simulate(model, times=later["time"]).table.equals(later)
        assert all("net::ERR_" in complaint for complaint in tab.complaints)
        tab.complaints.clear()
        tab.page.close()


@pytest.mark.server_only  # it holds the replies back on the network
def test_a_long_animation_shows_its_progress_and_can_be_cancelled(load):
    """How long it takes depends on the machine, so the page is told that the job is still running."""
    tab = load(culture())
    tab.press("Step")

    def unfinished(route):
        if route.request.post_data_json["command"].get("do") == "cancel":
            route.continue_()
        else:
            route.fulfill(json={"done": 30, "total": 60})

    tab.page.route("**/live/job", unfinished)
    tab.menu("Animation")
    bar = tab.page.get_by_role("progressbar", name="Making the animation")
    expect(bar).to_have_attribute("value", "0.2")  # half of the replay, which the painting follows
    tab.press("Step")
    with tab.page.expect_response(lambda response: '"cancel"' in (response.request.post_data or "")):
        tab.press("Cancel")
    expect(tab.page.get_by_role("progressbar")).to_have_count(0)
    tab.page.unroute("**/live/job")


def test_a_record_of_an_experiment_opens_from_the_file_menu(visit):
    tab = visit(culture())
    open_file(tab, next((Path(__file__).parents[1] / "samples/records").glob("ensemble*")).read_bytes())
    tab.until("state.tab == 'experiments'")
