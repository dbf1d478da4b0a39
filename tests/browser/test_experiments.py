import re
from contextlib import contextmanager

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from playwright.sync_api import expect

import cellweb
from cellweb.examples import example
from tests.browser.forms import DISH, HOSTILE, csv, look_over, lost_with_the_worker, means, plotted, record, run, status


@contextmanager
def unanswered_callbacks(tab):
    """No answer reaches the page, from either host."""
    callbacks = re.compile("_dash-update-component")
    tab.page.route(callbacks, lambda route: route.fulfill(status=204))
    tab.page.evaluate("""() => {
        const site = window.cellwebSite ?? {}, { callback } = site;
        site.callback = (number, values, outputs) => outputs.map(() => dash_clientside.no_update);
        window.answerAgain = () => Object.assign(site, { callback });
    }""")
    yield
    tab.page.unroute(callbacks)
    tab.page.evaluate("void answerAgain()")


def test_an_ensemble_is_drawn_downloaded_and_kept_through_a_reload(visit):
    tab = visit(DISH)
    tab.press("Experiments")
    tab.says("Run the model to see")
    expect(tab.field("Until time")).to_have_attribute("placeholder", "5")
    run(tab, "Run the model", "ensemble", 30)

    tab.type("Runs", 40)
    tab.type("Until time", "4,5")
    tab.type("Seed", 7)
    run(tab, "Run the model", "ensemble", 40)
    made = record(tab)
    assert (made["seed"], made["version"], made["until"]) == (7, cellweb.__version__, 4.5)
    table, summary = csv(tab, "Every run"), csv(tab, "Means and bands").set_index("quantity")
    assert_frame_equal(table, cellweb.ensemble(made["model"], made["runs"], made["until"], seed=made["seed"]).table)
    for figure, column in [("population", "cells"), ("products", f"amount_{HOSTILE}")]:
        band, mean = plotted(tab, f"ensemble-{figure}", "data.at(-1)?.x.at(-1) === 4.5")
        rows = summary.loc[column]
        assert (mean["x"], mean["y"]) == (rows["time"].tolist(), rows["mean"].tolist())
        assert band["y"] == [*rows["high"], *rows["low"][::-1]]
        assert mean["y"] == pytest.approx(table.groupby("time")[column].mean().tolist())
    outcomes = csv(tab, "How each run ended")
    deaths = outcomes["extinction_time"].dropna().sort_values().tolist()
    assert tab.traces("ensemble-extinction")[0]["x"][1:-1] == deaths != []
    expect(tab.page.locator("#ensemble-numbers")).to_contain_text(f"{len(deaths)} extinct")

    tab.choose("Quantity to show", "events")
    [bars] = plotted(tab, "ensemble-finals", "layout.xaxis.title.text.startsWith('events')")
    width = bars["x"][1] - bars["x"][0]
    assert bars["y"] == [int((abs(outcomes["events"] - middle) < width / 2).sum()) for middle in bars["x"]]
    tab.toggle("Single runs")
    tab.toggle("Log axis")
    singles = plotted(tab, "ensemble-population", "data.length === 3 && layout.yaxis.type === 'log'")[1]
    assert [y for y in singles["y"] if y is not None] == table["cells"].tolist()
    overlay = {"series": [{"name": HOSTILE, "time": [1, 2], "value": [25, 50]}], "percent": True}
    tab.page.evaluate("data => dash_clientside.set_props('overlay', {data})", overlay)
    assert plotted(tab, "ensemble-population", "data.length === 4")[-1]["y"] == [16, 32]
    look_over(tab)

    for label, wrong, right, message in [
        ("Runs", "1000000", 40, "the limit is 100,000"),
        ("Runs", "", 40, "The number of runs is blank"),
        ("Seed", "-1", 7, "The seed must be between"),
        ("Until time", "NaN", 4.5, "is not a number"),
    ]:
        tab.type(label, wrong)
        tab.press("Run the model")
        tab.says(message)
        tab.type(label, right)
    status(tab, "ensemble").to_contain_text("Finished: 40")

    tab.page.reload()
    expect(tab.drawn().field("Runs")).to_have_value("40")
    if lost_with_the_worker(tab, "ensemble"):
        return
    assert (
        means(plotted(tab, "ensemble-population", "data.length === 3"))[0]["y"] == summary.loc["cells", "mean"].tolist()
    )


@pytest.mark.both_hosts
def test_cancel_keeps_what_finished_and_the_live_run_goes_on_meanwhile(visit):
    moving = {"name": "movement", "cell": "cell", "action": "move", "rate": 1}
    tab = visit({"format": 1, "seeding": [{"put": "cell", "count": 500}], "reactions": [moving]}, playing=True)
    tab.press("Experiments")
    tab.type("Runs", 5000)
    tab.type("Until time", 3000)
    tab.button("Run the model").click()
    status(tab, "ensemble").to_have_text(re.compile(r"\d of 5,000 runs, about .* left"))
    expect(tab.page.get_by_role("progressbar")).to_be_visible()
    plotted(tab, "ensemble-population")
    with unanswered_callbacks(tab):
        status(tab, "ensemble").to_have_text("Waiting for an answer…")
    status(tab, "ensemble").to_contain_text("of 5,000 runs, about")
    tab.press("Simulate")
    tab.until(f"state.drawn.lattice > {tab.read('state.drawn.lattice') + 5}")
    tab.press("Experiments", "Cancel")
    status(tab, "ensemble").to_contain_text("Cancelled after")
    kept = int(re.search(r"\d+", tab.page.inner_text("#ensemble-status"))[0])
    assert len(csv(tab, "How each run ended")) == kept == sum(tab.traces("ensemble-finals")[0]["y"]) > 0
    expect(tab.button("Cancel")).to_be_disabled()

    # To a restarted server, every ticket is as unknown as this one.
    tab.page.evaluate("dash_clientside.set_props('ensemble-ticket', {data: 'from before'})")
    status(tab, "ensemble").to_contain_text("These results are no longer kept")


def test_sweeps_are_sized_drawn_and_opened_live(visit):
    tab = visit(DISH)
    tab.press("Experiments")
    tab.pick("Sweep")
    tab.says("9 values × 5 at each = 45 runs")
    run(tab, "Run the sweep", "sweep", 45)
    [curve], points = plotted(tab, "sweep-figure"), csv(tab, "Plotted points")
    assert curve["x"] == points["rate_division"].tolist() == np.linspace(0, 2, 9).tolist()
    assert (curve["y"], curve["error_y"]["array"]) == (points["mean"].tolist(), points["sd"].tolist())

    for label, wrong, message in [("To", 0, "steps of zero"), ("Values", 0, "between 2 and 200")]:
        tab.type(label, wrong)
        tab.says(message)
    tab.press("Run the sweep")
    expect(tab.page.locator("#sweep-problem")).to_contain_text("between 2 and 200")
    tab.choose("Vary", f"{HOSTILE} rate")
    expect(tab.field("To")).to_have_value("")
    tab.toggle("Log scale")
    tab.type("Values", 3)
    tab.choose("And vary", "initial density")
    expect(tab.field("From")).to_have_count(2)
    for label, value in [("From", 0.25), ("To", 0.75), ("Values", 2), ("Runs at each", 99999)]:
        tab.type(label, value)
    tab.says("599,994 runs, and the limit is")
    tab.type("Runs at each", 4)
    tab.says("3 × 2 values × 4 at each = 24 runs")
    run(tab, "Run the sweep", "sweep", 24)
    [heatmap] = plotted(tab, "sweep-figure", "data[0].type === 'heatmap'")
    table = csv(tab, "Every run")
    expected = table.pivot_table("cells", "density", f"rate_{HOSTILE}")
    assert (heatmap["x"], heatmap["y"], heatmap["z"]) == ([0.05, 0.5, 5], [0.25, 0.75], expected.to_numpy().tolist())
    assert record(tab)["vary"] == {f"rate_{HOSTILE}": heatmap["x"], "density": heatmap["y"]}
    tab.choose("Quantity to show", "chance of extinction")
    [heatmap] = plotted(tab, "sweep-figure", "data[0].zmax === 1")
    assert np.ravel(heatmap["z"], "F").tolist() == csv(tab, "Plotted points")["mean"].tolist()
    look_over(tab)

    def opened(rate, density):
        model = f"state.model.reactions[1].rate === {rate} && state.model.seeding[0].fraction === {density}"
        tab.until(f"state.tab === 'simulate' && state.playing && state.model.seed === 1 && {model}")
        tab.press("Experiments")

    area = tab.page.locator("#sweep-figure .nsewdrag").bounding_box()
    for _ in range(2):  # the same point again, after Undo
        tab.page.mouse.click(area["x"] + 0.9 * area["width"], area["y"] + 0.2 * area["height"], delay=50)
        opened(5, 0.75)
        tab.press("Undo")
        tab.until("state.model.reactions[1].rate === 0.5")

    tab.press("Open it live")
    tab.says("Choose a value of everything")
    tab.field(f"{HOSTILE} rate").focus()
    for first in ("0.05", "0.25"):
        tab.page.keyboard.press("ArrowDown")
        expect(tab.page.get_by_role("option", name=first, exact=True)).to_be_visible()
        tab.page.keyboard.press("ArrowDown")
        tab.page.keyboard.press("Enter")
        expect(tab.page.locator(":focus")).to_have_value(first)
        tab.page.keyboard.press("Tab")
    tab.until("dash_component_api.getLayout('sweep-y-point').props.value === '0.25'")  # Dash hears a frame later
    tab.page.keyboard.press("Enter")
    opened(0.05, 0.25)

    tab.page.reload()
    tab.drawn().says("3 × 2 values × 4 at each = 24 runs")
    expect(tab.field("To").last).to_have_value("0.75")
    if not lost_with_the_worker(tab, "sweep"):
        plotted(tab, "sweep-figure", "data[0]?.zmax === 1")


def test_settings_and_models_are_compared_on_one_plot(visit):
    tab = visit(DISH)
    tab.press("Experiments")
    tab.pick("Compare")
    run(tab, "Run the comparison", "comparison", 60)
    names = [trace["name"] for trace in means(plotted(tab, "comparison-curves", "data.length === 6"))]
    assert names == ["division rate 0.5", "division rate 1", "division rate 2"]

    tab.choose("Setting", "initial density")
    tab.type("Values, with spaces between", "0.25 3")
    tab.press("Run the comparison")
    tab.says("Each value must be between 0 and 1")
    tab.type("Values, with spaces between", "0,25; 0.5")
    run(tab, "Run the comparison", "comparison", 40)
    assert [trace["y"][0] for trace in means(plotted(tab, "comparison-curves", "data.length === 4"))] == [16, 32]

    tab.pick("Models")
    tab.press("Run the comparison")
    tab.says("Add at least two models")
    entries = tab.page.get_by_role("list", name="Models to compare").get_by_role("listitem")
    for count in (1, 2):
        tab.press("Add")
        expect(entries).to_have_count(count)
    tab.choose("Model to add", example("paper-growth").name)
    tab.type("Call it", "=growth")
    tab.press("Add")
    expect(entries).to_have_text([HOSTILE, f"{HOSTILE} (2)", "=growth"])
    tab.button(f"Remove {HOSTILE} (2)").hover()
    for count in (1, 2):  # a double click, by whose second half the next entry's bin is under the pointer
        tab.page.mouse.down(click_count=count)
        tab.page.mouse.up(click_count=count)
        expect(entries).to_have_text([HOSTILE, "=growth"])
    tab.type("Runs of each", 3)
    run(tab, "Run the comparison", "comparison", 6)
    drawn = means(plotted(tab, "comparison-curves", "data.at(-1).name === '=growth'"))
    summary = csv(tab, "Means and bands").query("quantity == 'cells'")
    assert summary["model"].unique().tolist() == [HOSTILE, "'=growth"]
    assert drawn[0]["y"] + drawn[1]["y"] == summary["mean"].tolist()
    assert (len(csv(tab, "Every run")), len(csv(tab, "How each run ended"))) == (606, 6)
    assert list(record(tab)["models"]) == [HOSTILE, "=growth"]
    tab.toggle("Single runs")
    tab.toggle("Log axis")
    tab.choose("Quantity to show", HOSTILE)  # which only the first model has
    plotted(tab, "comparison-curves", "data.length === 3 && layout.yaxis.type === 'log'")
    look_over(tab)

    tab.page.reload()
    expect(tab.button("Run the comparison")).to_be_visible()
    expect(entries).to_have_text([HOSTILE, "=growth"])
