import json

import pytest
from playwright.sync_api import expect

from cellweb.examples import example
from tests.browser.conftest import PROJECTOR
from tests.browser.driving import DIVISION, culture

PIN = "Pin these curves, to compare with the next run"
PLOT = "document.querySelector('#{} .js-plotly-plot')".format


def named(tab, figure, uid):
    return [trace for trace in tab.traces(figure) if trace["uid"].startswith(uid)]


def overlay(tab, data):
    tab.page.evaluate("data => cellweb.overlayChanged(data)", data)
    tab.settle()


def test_the_csv_holds_every_curve_that_is_drawn_beside_the_run(load):
    formula = '=1+1,"a"'
    again = {"tries": [{"label": "Again", "restart": True}]}
    making = {"name": "making", "cell": "cell", "rate": 1, "produces": {formula: 1}}
    tab = load(culture(DIVISION, making, species=[{"name": formula}], lesson=again))
    tab.play_for(3)
    first = tab.table()
    tab.press(PIN, "Start again with a new seed")
    tab.play_for(1)
    tab.press("Again")
    tab.play_for(0.5)
    tab.toggle("If stirred")
    tab.until(f"{PLOT('population')}.data.find(trace => trace.uid == 'mean0').x.length > 1")
    overlay(tab, {"series": [{"name": formula, "time": [0.3, 9], "value": [10, 50]}], "percent": True})
    table = tab.table()
    assert tab.download("The curves").startswith("\ufefftime,".encode())  # the mark by which Excel knows UTF-8
    drawn = {
        ("time", "cells_cell"): tab.traces("population")[0],
        ("control_time", "control_cells_cell"): named(tab, "population", "control")[0],
        ("control_time", f"control_amount_{formula}"): named(tab, "products", "control")[0],
        ("stirred_time", "stirred_cells_cell"): named(tab, "population", "mean")[0],
        ("measured_1_time", f"measured_1_cells_{formula}"): named(tab, "population", "measured")[0],
    }
    overlay(tab, None)

    assert list(table.columns[: first.shape[1]]) == list(first.columns)
    for (x, y), trace in drawn.items():
        assert table[x].dropna().tolist() == pytest.approx(trace["x"], rel=1e-12)
        assert table[y].dropna().tolist() == pytest.approx(trace["y"], rel=1e-12)
    assert table[f"measured_1_cells_{formula}"].dropna().tolist() == [90, 450]
    for column in ("time", "cells_cell", f"amount_{formula}"):
        assert table[f"pinned_{column}"].dropna().tolist() == pytest.approx(first[column].tolist(), rel=1e-12)


def test_a_pin_follows_the_units_of_the_axis_or_says_why_it_cannot(load):
    def follow(**units):
        """Unlike `load`, this keeps the pin."""
        pinned = tab.read("state.pinned")
        load(culture(DIVISION, units=units, display={"pace": 1000, "profile": True}))
        tab.page.evaluate("pinned => void (cellweb.state.pinned = pinned)", pinned)
        tab.press("Step")

    tab = load(culture(DIVISION, units={"time": "days", "cell_diameter": 20}, display={"pace": 4, "profile": True}))
    tab.play_for(1)
    days, micrometres = tab.traces("population")[0]["x"], tab.traces("profile")[0]["x"]
    tab.press(PIN)
    follow(time="hours")
    assert named(tab, "population", "pinned")[0]["x"] == pytest.approx([24 * day for day in days])
    assert named(tab, "profile", "pinned")[0]["x"] == pytest.approx([length / 20 for length in micrometres])
    assert tab.table()["pinned_time"].tolist() == pytest.approx([24 * day for day in days])
    follow()
    tab.says("The pinned run is not drawn: it is in days, and this run has no unit of time.")
    assert named(tab, "population", "pinned") == []
    assert "pinned_time" not in tab.table()
    tab.press("Dish")
    tab.choose("Time unit", "minutes")
    assert named(tab, "population", "pinned")[0]["x"] == pytest.approx([1440 * day for day in days])
    expect(tab.page.locator("#population .note")).to_have_count(0)


def test_a_pin_that_was_remembered_without_its_units_is_drawn_and_saved(visit):
    tab = visit(culture(DIVISION, units={"time": "days"}))
    curve = {"type": "scatter", "mode": "lines", "name": "pinned", "uid": "pinned0", "x": [0, 2], "y": [7, 9]}
    curve |= {"line": {"color": "#1f83c4", "width": 2, "dash": "solid"}, "opacity": 0.6, "legendgroup": "pinned"}
    curve |= {"hovertemplate": "%{y}<extra>pinned: cell</extra>", "showlegend": True}
    remembered = json.dumps({"population": [curve], "products": [], "profile": []})
    tab.page.evaluate(f"cellweb.state.pinned = {remembered}; dispatchEvent(new Event('pagehide'))")
    tab.page.reload()
    tab.drawn().settle()
    assert named(tab, "population", "pinned")[0]["y"] == [7, 9]
    assert tab.table()[["pinned_time", "pinned_cells_cell"]].to_numpy().tolist() == [[0, 7], [2, 9]]


MEASURES = """[...document.querySelectorAll(".card.chart:not([hidden])")].map(card => {
    const box = query => card.querySelector(query).getBoundingClientRect();
    const [plot, title] = [box(".nsewdrag"), card.querySelector("h2")];
    return {
        height: plot.height,
        clear: box(".chart-key").bottom <= plot.top && plot.bottom < card.getBoundingClientRect().bottom,
        titled: title.scrollWidth <= title.clientWidth && box(".heading").height < 30,
    };
})"""


def test_plots_stay_tall_and_clear_of_their_legends_when_everything_is_switched_on(load):
    tab = load(example("drug-resistance"))
    tab.play_for(0.5)
    tab.press(PIN, "Switch off mutation")
    tab.play_for(0.5)
    tab.press("Give a dummy drug", "Pause", "Explain", "Free neighbours", "Density along x")
    tab.toggle("If stirred")
    tab.says("if stirred (mean field)")
    for width, height, presses in ((1366, 768, []), (1280, 800, []), (1280, 720, ["Present"])):
        tab.page.set_viewport_size({"width": width, "height": height})
        tab.press("Step", *presses)
        charts = tab.read(MEASURES)
        assert min(chart["height"] for chart in charts) >= (95 if presses else 120)
        assert all(chart["clear"] and chart["titled"] for chart in charts)
        expect(tab.page.locator("#population")).to_be_in_viewport(ratio=1)
    tab.press("Leave presenter view")
    tab.page.set_viewport_size(PROJECTOR)


def test_a_scarce_chemical_is_seen_on_a_log_axis_or_alone(load):
    tab = load(culture(species=[{"name": "oxygen", "initial": 22_000}, {"name": "drug", "initial": 40}]))
    tab.play_for(0.5)
    height_of_drug = f"(axis => 1 - axis.c2p(40) / axis._length)({PLOT('products')}._fullLayout.yaxis)"
    model = tab.read("state.model")
    assert tab.read(height_of_drug) < 0.01
    tab.toggle("Log axis of amounts")
    assert tab.read(f"{PLOT('products')}.layout.yaxis.type") == "log"
    assert tab.read(height_of_drug) > 0.04
    expect(tab.page.locator("#products .ytick")).to_have_text(["100", "1000", "10k"])
    assert (tab.read("state.model"), tab.read(f"{PLOT('population')}.layout.yaxis.type")) == (model, "linear")
    tab.toggle("Log axis of amounts")
    tab.page.get_by_role("checkbox", name="drug").dblclick()
    tab.settle()
    expect(tab.page.get_by_role("checkbox", name="oxygen")).not_to_be_checked()
    assert tab.read(height_of_drug) > 0.7
    picture = tab.download("Chemicals (SVG)")
    assert (b">drug<" in picture, b">oxygen<" in picture) == (True, False)


def test_frequent_changes_are_ticks_and_a_single_one_is_a_line(load):
    schedule = [{"at": 0.2, "every": 0.2, "times": 10, "add": {"drug": 1}}, {"at": 1.1, "rates": {"movement": 2}}]
    tab = load(culture(species=[{"name": "drug"}], schedule=schedule))
    tab.play_for(2.1)
    ticks, lines = tab.traces("population")[-2:]
    assert ticks["x"][::3] == pytest.approx([0.2 * number for number in range(1, 11)])
    assert max(ticks["y"][1::3]) < 0.1
    assert (lines["x"][:2], lines["y"][:2]) == ([1.1, 1.1], [0, 1])


def test_the_keyboard_keeps_its_place_into_and_out_of_present(load):
    tab = load(culture(DIVISION))

    def key_on(control, key):
        control.focus()
        tab.page.keyboard.press(key)
        tab.settle()

    key_on(tab.button("Present"), "Enter")
    expect(tab.button("Play")).to_be_focused()
    key_on(tab.button("Leave presenter view"), "Enter")
    expect(tab.button("Present")).to_be_focused()
    key_on(tab.button("Present"), "Enter")
    key_on(tab.page.get_by_role("slider", name="division slider"), "Escape")
    expect(tab.button("Present")).to_be_focused()
    tab.press("Present", "Leave presenter view")
    tab.page.keyboard.press("Space")  # after a click, it still plays
    tab.until("state.playing && !state.view.presenter")


def test_curves_keep_up_when_plotlys_private_axes_are_not_as_expected(load):
    tab = load(culture(DIVISION))
    tab.page.evaluate(
        """() => {
            window.realReact = Plotly.react;
            Plotly.react = (plot, ...figure) => {
                if (plot.realAxes) Object.assign(plot._fullLayout, plot.realAxes);
                realReact(plot, ...figure);
                const { xaxis, yaxis } = plot._fullLayout;
                plot.realAxes = { xaxis, yaxis };
                for (const name in plot.realAxes) plot._fullLayout[name] = { ...plot.realAxes[name], c2p: undefined };
            };
        }"""
    )
    tab.press("Play")
    drawn_until = f"{PLOT('population')}._fullData[0].x.at(-1)"  # which only Plotly's own redraw sets
    tab.until(f"{drawn_until} > 3 && state.playing")
    tab.press("Pause")
    assert tab.read(drawn_until) == tab.time
    tab.page.evaluate(
        """() => {
            Plotly.react = realReact;
            for (const plot of document.querySelectorAll(".js-plotly-plot")) {
                Object.assign(plot._fullLayout, plot.realAxes);
            }
        }"""
    )
