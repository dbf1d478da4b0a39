import itertools
import math

import pytest
from playwright.sync_api import expect

from cellweb.examples import GROUPS, example
from tests.browser.driving import DEATH, DIVISION, Tab, culture


def test_the_page_opens_on_a_growing_culture_with_four_live_figures(visit):
    tab = visit(playing=True)
    first = tab.read("state.frame.now[0]")
    tab.until(f"state.frame.now[0] > {first} + 100")
    tab.press("Pause")
    cells = tab.read("state.frame.now[0]")
    assert tab.traces("population")[0]["y"][-1] == cells == tab.read("state.frame.sites.filter(Boolean).length")
    assert [trace["y"][-1] > 0 for trace in tab.traces("products")] == [True, True]
    assert tab.page.locator("#clock").inner_text() == f"t = {tab.time:.2f} d"
    for name in ("lattice", "population", "classes", "products"):
        expect(tab.page.locator(f"#{name}")).to_be_in_viewport(ratio=1)
    for slider in tab.page.get_by_role("slider").all():
        expect(slider).to_be_in_viewport(ratio=1)
    assert tab.read("document.documentElement.scrollHeight") == 768
    assert min(tab.dish["width"], tab.dish["height"]) >= 520

    counts = tab.table().iloc[-1][[f"class_{j}" for j in range(5)]].to_numpy()
    assert tab.traces("classes")[0]["y"] == pytest.approx(counts / cells)
    tab.choose("Free neighbours shown", "selection")
    for trace, weights in zip(tab.traces("classes"), ([0, 1, 2, 3, 4], [1] * 5, [4, 3, 2, 1, 0]), strict=True):
        assert trace["y"] == pytest.approx(counts * weights / (counts @ weights))
    tab.choose("Free neighbours shown", "over time")
    assert [trace["y"][-1] for trace in tab.traces("classes")] == counts.tolist()
    tab.choose("Colour by", "Cell type")
    assert tab.read("Math.max(...state.frame.sites)") == 1


def test_division_set_to_zero_stops_births_while_the_clock_goes_on(load):
    tab = load(culture(DIVISION, display={"pace": 1}), playing=True)
    tab.until("state.frame.now[0] > 45")
    tab.type("division rate", 0)
    cells, time = tab.read("[state.frame.now[0], state.frame.time]")
    tab.until(f"state.frame.time > {time} + 1")
    assert tab.read("state.frame.now[0]") == cells < 900

    for text, explanation in (("", "blank"), ("-1", "negative"), ("fast", "not a number"), ("1e300", "too large")):
        tab.type("division rate", text)
        expect(tab.page.locator("[id='reaction:1'] .mantine-TextInput-error")).to_contain_text(explanation)
        assert tab.field("division rate").input_value() == text
        tab.until(f"state.frame.time > {tab.time}")
    assert tab.read("state.frame.now[0]") == cells

    tab.type("division rate", "0,5")
    assert tab.model.schedule[-1].rates == {"division": 0.5}
    expect(tab.page.locator(".mantine-TextInput-error")).to_have_count(0)
    tab.until(f"state.frame.now[0] > {cells}")
    tab.page.get_by_role("slider", name="division slider").press("Home")
    expect(tab.field("division rate")).to_have_value("0")
    tab.toggle("movement on")
    tab.says("Every rate is 0")
    tab.toggle("movement on")
    tab.until("!state.frame.ending")


def test_reset_while_playing_leaves_nothing_of_the_old_run(load):
    tab = load(culture(DIVISION | {"rate": 1}, DEATH), playing=True)
    tab.until("state.frame.time > 20")
    old = tab.read("state.rows.slice(0, 3)")
    tab.page.evaluate(
        """() => {
            const run = cellweb.state.run, plot = document.querySelector("#population .js-plotly-plot");
            window.seen = [];
            setInterval(() => cellweb.state.frame && cellweb.state.frame.run !== run &&
                seen.push([cellweb.state.frame.time, plot.data[0].x.at(-1)]), 5);
        }"""
    )
    tab.press("Reset")
    tab.until("seen.length > 40 && state.rows.length > 3")
    seen = tab.read("seen")
    assert seen[0][0] < 20
    assert all(plotted <= shown for shown, plotted in seen)
    assert [shown for shown, _ in seen] == sorted(shown for shown, _ in seen)
    assert tab.read("state.rows.slice(0, 3)") == old
    tab.press("Start again with a new seed")
    tab.until("state.rows.length > 3")
    assert tab.model.seed != 1
    assert tab.read("state.rows.slice(0, 3)") != old


def test_play_works_after_any_order_of_edit_pause_step_and_reset(load):
    tab = load(culture())
    rates = itertools.count(2)
    for order in itertools.permutations(["edit", "Play", "Step", "Reset"]):
        for action in order:  # with no wait for the answers, as an impatient hand would
            if action == "edit":
                tab.field("movement rate").fill(str(next(rates)))
            else:
                tab.page.locator(f"#{action.lower()}").evaluate("button => (button.focus(), button.click())")
        tab.set_playing(True)
        tab.until(f"state.frame.playing && state.frame.time > {tab.time}")


def test_a_step_is_one_event_in_words_and_on_the_lattice(load):
    tab = load(culture(seeding=[{"put": "cell", "count": 1}]))
    (before,) = tab.cells()
    picture = tab.read("document.querySelector('canvas.sites').toDataURL()")
    tab.press("Step")
    (after,) = tab.cells()
    assert math.dist(before, after) == 1
    start, end = (f"column {x}, row {y}" for x, y in (before, after))
    tab.says(f"movement: the cell at {start} crawls to a free site; it is now at {end}.")
    assert tab.read("state.frame.now.at(-2)") == 1
    assert tab.read("document.querySelector('canvas.sites').toDataURL()") != picture
    tab.page.keyboard.press("s")
    tab.until("state.frame.now.at(-2) == 2")

    speed = tab.page.get_by_role("slider", name="Speed")
    speed.press("Home")
    tab.says("event by event")
    tab.page.keyboard.press("p")
    tab.until("state.frame.now.at(-2) >= 3 && state.frame.event")
    speed.press("End")
    tab.says("flat out")
    tab.until("state.frame.now.at(-2) > 1e6")
    tab.page.keyboard.press(" ")
    tab.until("!state.frame.playing")
    tab.page.keyboard.press("r")
    tab.until("state.frame?.time === 0")


def test_two_tabs_do_not_touch_each_other_even_when_one_is_a_duplicate(visit):
    tab = visit(culture(DIVISION))
    tab.play_for(1)
    tab.until(f"JSON.parse(sessionStorage.cellweb).time == {tab.time}")
    with tab.page.expect_popup() as opened:  # which copies the tab's storage, as Duplicate does
        tab.page.evaluate("void window.open(location.href)")
    twin = Tab(opened.value, tab.url).drawn()
    twin.settle()
    table = tab.table()
    assert twin.table().equals(table)
    twin.type("division rate", 3)
    twin.play_for(1)
    twin.press("Reset")
    assert twin.complaints == []
    tab.page.bring_to_front()
    tab.press("Dish", "Cells")
    assert tab.table().equals(table)
    assert tab.field("division rate").input_value() == "0.2"


def test_method_seed_and_limits_are_set_under_protocol(load):
    tab = load(culture(DIVISION | {"rate": 1}))
    tab.press("Protocol", "Method and seed")
    tab.type("Seed", 7)
    tab.type("Time per second", 20)
    tab.type("Stop at time", 2.5)
    for option, sampler in (("Prompt decision (PDM)", "PDM"), ("Reduced rate (RRM)", "RRM")):
        tab.choose("Method", option)
        tab.play_for(3)
        tab.says("Time limit reached")
        tab.says(f"Now the {sampler}")
        assert (tab.time, tab.model.seed) == (2.5, 7)
    tab.type("Stop at time", "")
    tab.type("Stop after events", 500)
    tab.play_for(1e9)
    assert tab.read("state.frame.now.at(-2)") == 500
    tab.type("Stop after events", "")
    tab.press("Stop at a count")
    tab.choose("Stop when the count of", "cells")
    tab.type("Limit", 800)
    tab.choose("Direction", "rises to")
    tab.play_for(1e9)
    assert tab.read("state.frame.now[0]") == 800
    tab.press("Remove this limit")
    tab.play_for(1e9)
    tab.says("Jammed")


@pytest.mark.both_hosts
def test_the_population_figure_has_capacity_a_log_axis_a_mean_field_and_a_pin(load):
    tab = load(culture(DIVISION | {"rate": 1}))
    assert [trace["name"] for trace in tab.traces("population")] == ["cell"]  # the capacity is still far off
    assert tab.read("document.querySelector('#population .js-plotly-plot')._fullLayout.yaxis.range[1]") < 1.3 * 40
    tab.play_for(7)
    tab.toggle("If stirred")
    tab.until("document.querySelector('#population .js-plotly-plot').data.length == 3")
    cells, capacity, prediction = tab.traces("population")
    assert (capacity["y"], prediction["line"]["dash"]) == ([900, 900], "dash")
    logistic = [900 / (1 + (900 / 40 - 1) * math.exp(-time)) for time in prediction["x"]]
    assert prediction["y"] == pytest.approx(logistic, rel=1e-4)
    tab.toggle("Log")
    assert tab.read("document.querySelector('#population .js-plotly-plot')._fullLayout.yaxis.type") == "log"
    tab.press("Pin these curves, to compare with the next run", "Start again with a new seed")
    (pinned,) = (trace for trace in tab.traces("population") if trace["name"] == "pinned")
    assert (pinned["y"], pinned["opacity"] < 1) == (cells["y"], True)
    tab.press("Pin these curves, to compare with the next run")
    assert not any("pinned" in trace["name"] for trace in tab.traces("population"))


def test_a_hidden_curve_and_a_zoom_survive_updates(load):
    tab = load(culture(DIVISION, DEATH, cell_types=[{"name": "cell"}, {"name": "other"}]), playing=True)
    plot = "document.querySelector('#population .js-plotly-plot')"
    tab.page.locator("#population .legendtoggle").nth(1).click()
    tab.until(f"{plot}._fullData[1].visible == 'legendonly'")
    box = tab.page.locator("#population .nsewdrag").bounding_box()
    tab.page.mouse.move(box["x"] + 50, box["y"] + 20)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 150, box["y"] + 80, steps=4)
    tab.page.mouse.up()
    tab.until(f"!{plot}._fullLayout.xaxis.autorange")
    chosen, drawn = tab.read(f"[{plot}._fullLayout.xaxis.range, state.drawn.charts]")
    tab.until(f"state.drawn.charts > {drawn} + 9")
    assert tab.read(f"[{plot}._fullLayout.xaxis.range, {plot}._fullData[1].visible]") == [chosen, "legendonly"]


def test_every_example_opens_with_one_click(load):
    tab = load(culture())
    for slug in itertools.chain(*GROUPS.values()):
        model = example(slug)
        tab.press("Examples")
        tab.page.locator(".gallery .tile").filter(has=tab.page.get_by_text(model.name, exact=True)).click()
        expect(tab.page.locator("#title")).to_have_text(model.name)
        tab.until("state.frame?.now[0] > 0")
        tab.says(model.lesson.question)
        assert max(tab.dish["width"], tab.dish["height"]) >= 520
        expect(tab.page.get_by_text(model.lesson.notice)).to_have_count(0)
        tab.press("Explain")
        tab.says(model.lesson.notice)


def test_curves_that_are_moved_between_redraws_stand_where_plotly_would_put_them(load):
    tab = load(culture(DIVISION, DEATH, display={"pace": 1}), playing=True)
    compare = """async () => {
        const plots = [...document.querySelectorAll(".chart:not([hidden]) .js-plotly-plot")];
        const shapes = (plot) => [...plot.querySelectorAll(".scatterlayer .js-line, .point path")].map((path) => {
            const { x, y, width, height } = path.getBBox();
            return [x, y, width, height];
        });
        // Plotly has been told of fewer points than are drawn only after a move.
        while (plots[0].calcdata[0].length + 3 > plots[0].data[0].x.length) await new Promise(requestAnimationFrame);
        const moved = plots.map(shapes);
        for (const plot of plots) {
            const fixed = (axis) => ({ ...plot.layout[axis], autorange: false });
            const layout = { ...plot.layout, xaxis: fixed("xaxis"), yaxis: fixed("yaxis") };
            Plotly.react(plot, structuredClone(plot.data), layout);
        }
        return [moved.flat(2), plots.map(shapes).flat(2)];
    }"""
    moved, redrawn = tab.page.evaluate(compare)
    assert len(moved) >= 4 * 6
    assert moved == pytest.approx(redrawn, abs=1)


def test_space_plays_and_pauses_whatever_was_clicked_last(load):
    tab = load(culture(DIVISION))
    for click in (
        lambda: tab.press("Reset"),
        lambda: tab.example("The cell cycle"),
        lambda: tab.toggle("Log"),
        lambda: tab.choose("Colour by", "Free neighbours"),
        lambda: tab.download("The curves"),
        lambda: tab.press("Share", "Close"),
    ):
        click()
        tab.until("!state.view.dialog && !document.querySelector('[role=dialog], [role=menu]')")
        tab.page.evaluate("new Promise((resolve) => setTimeout(resolve, 50))")  # after Mantine's timer for the focus
        run, model = tab.read("state.run"), tab.model
        for playing in (True, False):
            tab.page.keyboard.press(" ")
            tab.until(f"cellweb.settled() && state.frame.playing == {str(playing).lower()}")
        assert (tab.read("[state.run, state.view.dialog]"), tab.model) == ([run, ""], model)


def test_the_keyboard_reaches_play_early_and_sliders_speak_their_rates(load):
    tab = load(culture(DIVISION, units={"time": "hours"}))
    tab.button("New").focus()
    for _ in range(13):
        tab.page.keyboard.press("Tab")
        if tab.read("document.activeElement.id") == "play":
            break
    expect(tab.button("Play")).to_be_focused()
    tab.page.keyboard.press("Tab")
    tab.page.keyboard.press(" ")  # on Step, which was reached by keyboard
    tab.until("state.frame.now.at(-2) == 1 && !state.playing")
    slider = tab.page.get_by_role("slider", name="division slider")
    expect(slider).to_have_attribute("aria-valuetext", "0.2 per hour")
    expect(tab.page.locator("[id='reaction:1'] .ends")).to_have_text("01")
    slider.press("End")
    expect(slider).to_have_attribute("aria-valuetext", "1 per hour")
    expect(tab.page.get_by_role("slider", name="Speed")).to_have_attribute("aria-valuetext", "normal")


def test_a_run_that_has_nearly_stalled_says_why(load):
    tab = load(culture(DEATH | {"rate": 1e-9}, seeding=[{"put": "cell"}]), playing=True)
    tab.says("Nearly stalled: cells have no room for movement.")


@pytest.mark.server_only
def test_the_dish_moves_before_plotly_has_come(browser, server):
    with browser.new_page() as page:
        held = []
        page.route("**/_dash-component-suites/plotly/**", lambda route: held.append(route))
        page.goto(server.url)
        tab = Tab(page, server.url)
        tab.until("state.drawn.lattice > 10 && state.frame.time > 0 && !window.Plotly")
        (route,) = held
        route.continue_()
        tab.drawn()
