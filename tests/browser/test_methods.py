import html

import pytest
from playwright.sync_api import expect

from tests.browser.forms import DISH, HOSTILE, csv, look_over, means, plotted, record, run, status

pytestmark = pytest.mark.server_only


def test_the_papers_figures_are_computed_on_request(visit):
    tab = visit(DISH)
    tab.press("Methods")
    tab.says("Compute the panels to see")
    run(tab, "Compute both panels", "synthesis", 60)
    summary = csv(tab, "Plotted values").set_index(["model", "quantity"])["mean"].sort_index(kind="stable")
    for panel in "AB":
        columns = ["amount_inhibited", "amount_spontaneous", "amount_promoted", "cells"]
        drawn = means(plotted(tab, f"synthesis-{panel}"))
        assert [trace["y"] for trace in drawn] == [summary[panel, column].tolist() for column in columns]

    tab.type("Seed", 3)
    run(tab, "Compute the six curves", "deaths", 180)
    cells = csv(tab, "Plotted values", 1).query("quantity == 'cells'").groupby("model")["mean"]
    drawn = {trace["name"]: trace["y"] for trace in means(plotted(tab, "deaths-deaths", "data.length === 12"))}
    assert drawn == cells.agg(list).to_dict()
    assert [(made["experiment"], made["seed"]) for made in (record(tab), record(tab, 1))] == [
        ("synthesis", 1),
        ("deaths", 3),
    ]
    look_over(tab)


def test_equivalence_and_cost_show_what_they_measured(visit):
    tab = visit(DISH)
    tab.press("Methods")
    tab.pick("Equivalence")
    tab.type("Runs of each", 10)
    tab.type("Until time", 3)
    run(tab, "Run all three", "equivalence", 30)
    tab.choose("Quantity to show", "trials")
    curves = means(plotted(tab, "equivalence-curves", "layout.yaxis.title?.text === 'trials'"))
    trials = csv(tab, "Means and bands").query("quantity == 'trials'").groupby("model")["mean"].agg(list)
    assert {trace["name"]: trace["y"] for trace in curves} == trials.to_dict()
    waits, events = csv(tab, "Waiting times"), csv(tab, "Event frequencies")
    for figure, table, column in [("waits", waits, "density"), ("events", events, "share")]:
        drawn = {trace["name"]: trace["y"] for trace in plotted(tab, f"equivalence-{figure}")[:3]}
        assert drawn == table.groupby("method")[column].agg(list).to_dict()
    assert tab.traces("equivalence-events")[0]["x"] == ["division", html.escape(HOSTILE, quote=False)]
    assert list(record(tab)["models"]) == ["PDM", "RRM", "mRRM"]
    look_over(tab)

    expect(tab.page.locator("#equivalence-outdated")).to_be_hidden()
    tab.page.evaluate("dash_clientside.set_props('request', {data: {do: 'set', path: 'rate/0', value: 2, serial: 1}})")
    tab.says("The model has changed since")

    tab.pick("Cost")
    run(tab, "Count the trials", "trials", 10)
    predicted, measured = plotted(tab, "trials-trials")
    table = csv(tab, "Plotted values")
    assert (predicted["y"], measured["y"]) == (table["predicted"].tolist(), table["measured"].tolist())

    tab.type("Runs of each", 500)
    tab.button("Time the methods").click()
    plotted(tab, "times-times", "data.length === 4")
    tab.button("Cancel").last.click()
    status(tab, "times").to_contain_text("Cancelled after")
    tab.type("Runs of each", 1)
    run(tab, "Time the methods", "times", 114)
    ratios = [y for trace in plotted(tab, "times-times", "data[2].y.length === 19")[:3] for y in trace["y"]]
    assert ratios == csv(tab, "Plotted values", 1)["ratio"].tolist()
    assert record(tab, 1)["runs"] == 1
    look_over(tab)
