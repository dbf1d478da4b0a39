import json

import pytest
from playwright.sync_api import expect

from tests.browser.forms import DISH, csv, lost_with_the_worker, plotted, record, run, shown, status
from tests.experiments.test_records import SAMPLES, saved, what_decides


def open_record(tab, content):
    with tab.page.expect_file_chooser() as chooser:
        shown(tab, "Open a record").click()
    data = content if isinstance(content, bytes) else json.dumps(content).encode()
    chooser.value.set_files({"name": "record.json", "mimeType": "application/json", "buffer": data})


@pytest.mark.server_only
def test_every_kind_of_record_goes_to_its_page_fills_its_form_and_runs_again(visit):
    tab = visit(DISH)
    tab.page.locator("#model-file").set_input_files(SAMPLES / "sweep.json")  # by File, before its tab is built

    for kind, start, runs in [
        ("sweep", None, 24),
        ("ensemble", "Run the model", 12),
        ("comparison", "Run the comparison", 8),
        ("equivalence", "Run all three", 9),
    ]:
        if start:
            open_record(tab, saved(kind))
        status(tab, kind).to_contain_text(f"Finished: {runs} of {runs} runs, seed {saved(kind)['seed']}")
        tab.says("Another version of cellweb saved this record")
        tab.until("state.model.name === 'Small dish'")
        if start:  # the form and the model now ask for the same experiment
            tab.press(start)
            status(tab, kind).to_contain_text("from the cache")
            expect(tab.page.locator(f"#{kind}-origin")).to_be_empty()
        else:
            tab.says("3 × 4 values × 2 at each = 24 runs")
            for field, value in zip(tab.field("To").all(), ("1", "5"), strict=True):
                expect(field).to_have_value(value)
        assert what_decides(record(tab)) == what_decides(saved(kind))
        expect(tab.page.locator(f"#{kind}-outdated")).to_be_hidden()

    open_record(tab, b"time,cells")
    tab.says("not the record of an experiment")

    for kind, job in [
        ("synthesis", "synthesis"),
        ("deaths", "deaths"),
        ("trialcounts", "trials"),
        ("runningtimes", "times"),
    ]:
        open_record(tab, json.dumps(saved(kind)).encode("utf-16"))
        status(tab, job).to_contain_text(f"runs, seed {saved(kind)['seed']}")
        expect(tab.page.locator(f"#{job}-seed")).to_be_visible()
        expect(tab.page.locator(f"#{job}-seed")).to_have_value(str(saved(kind)["seed"]))


def test_a_comparisons_record_leaves_my_list_alone_until_asked_and_old_results_are_marked(visit):
    def outdated(job):
        return expect(tab.page.locator(f"#{job}-outdated"))

    tab = visit(DISH)
    tab.press("Experiments")
    tab.pick("Sweep")
    run(tab, "Run the sweep", "sweep", 45)
    outdated("sweep").to_be_hidden()
    tab.type("To", 3)
    outdated("sweep").to_contain_text("other settings")
    tab.type("To", "2,0")  # as suggested
    outdated("sweep").to_be_hidden()
    tab.pick("Compare")
    run(tab, "Run the comparison", "comparison", 60)
    outdated("comparison").to_be_hidden()
    tab.page.evaluate("dash_clientside.set_props('request', {data: {do: 'set', path: 'rate/1', value: 2, serial: 1}})")
    outdated("comparison").to_contain_text("other models")
    outdated("sweep").to_contain_text("The model has changed since")

    tab.pick("Models")
    tab.type("Call it", "mine")
    tab.press("Add")
    entries = expect(tab.page.get_by_role("list", name="Models to compare").get_by_role("listitem"))
    entries.to_have_text(["mine"])
    open_record(tab, saved("comparison"))
    status(tab, "comparison").to_contain_text("Finished: 8 of 8 runs")
    tab.says("Your own list is as you left it")
    entries.to_have_text(["mine"])
    tab.press("Replace my list with the record's")
    entries.to_have_text(list(saved("comparison")["models"]))
    expect(tab.button("Replace my list with the record's")).to_be_hidden()
    outdated("comparison").to_be_hidden()

    open_record(tab, saved("ensemble"))
    status(tab, "ensemble").to_contain_text("Finished")
    outdated("ensemble").to_be_hidden()
    tab.page.reload()  # which returns to the page that the record went to
    expect(tab.drawn().button("Run the model")).to_be_visible()
    if lost_with_the_worker(tab, "ensemble"):
        return
    status(tab, "ensemble").to_contain_text("Finished")
    outdated("ensemble").to_be_hidden()
    tab.page.evaluate("dash_clientside.set_props('request', {data: {do: 'set', path: 'rate/1', value: 2, serial: 2}})")
    outdated("ensemble").to_contain_text("The model has changed since")


@pytest.mark.server_only
def test_an_old_fit_asks_for_its_measurements_and_a_new_one_brings_them(visit):
    def fit_record():
        return json.loads(tab.saved(shown(tab, "Record (JSON)").click))

    tab = visit(DISH)
    tab.press("Experiments")
    open_record(tab, saved("fit"))
    tab.says("Load the file that was fitted")
    tab.page.locator("#data-file").set_input_files(SAMPLES / "fit-measurements.csv")
    expect(tab.page.locator("#data-figure-title")).to_have_text("fit-measurements.csv")
    open_record(tab, saved("fit"))
    status(tab, "fit").to_contain_text("seed 9")
    made, estimates = fit_record(), csv(tab, "Estimates")
    assert made["measurements"][1] == ["cells", 1, 23]
    assert what_decides(made) == what_decides(saved("fit") | {"measurements": made["measurements"]})

    tab.press("Remove data")
    expect(tab.button("Fit the rates")).to_be_hidden()
    tab.press("Undo")
    open_record(tab, made)
    expect(tab.page.locator("#data-figure-title")).to_have_text("The record's measurements")
    status(tab, "fit").to_contain_text("from the cache")
    assert csv(tab, "Estimates").equals(estimates)
    assert fit_record() == made


@pytest.mark.server_only
def test_only_cards_with_something_to_show_take_room(visit):
    def cards():
        return expect(tab.page.locator("#tab-experiments .figure:visible h2"))

    growth = DISH | {"species": [], "reactions": DISH["reactions"][:1], "stop": {"when": [{"at_least": 40}]}}
    tab = visit(growth)
    tab.press("Experiments")
    tab.says("Run the model to see")
    cards().to_have_count(0)
    run(tab, "Run the model", "ensemble", 30)
    cards().to_have_text(["Population", "Final values", "When runs ended"])
    expect(tab.page.get_by_text("Run the model to see")).to_be_hidden()

    ends = csv(tab, "How each run ended").query("reason == 'threshold'")["end_time"]
    assert 0 < len(ends) < 30
    assert tab.traces("ensemble-ends")[0]["x"][1:-1] == sorted(ends)
    tab.choose("Quantity to show", "time at which runs ended")
    [bars] = plotted(tab, "ensemble-finals", "layout.xaxis.title.text.startsWith('time at')")
    assert sum(bars["y"]) == len(ends)
    expect(tab.page.locator("#ensemble-finals")).to_contain_text(f"{30 - len(ends)} of 30 runs had not ended")

    tab.pick("Sweep")
    run(tab, "Run the sweep", "sweep", 45)
    table = csv(tab, "Every run")
    tab.says(f"{table['reason'].count()} of 45 runs ended early")
    tab.choose("Quantity to show", "time at which runs ended")
    [curve] = plotted(tab, "sweep-figure", "data[0].text")
    assert curve["y"] == table.groupby("rate_division")["end_time"].mean().tolist()
