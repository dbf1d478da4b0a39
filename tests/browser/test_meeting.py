"""What the page shows, says and keeps stays one thing where features meet."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from cellweb.examples import example
from cellweb.model import files
from tests.browser.driving import DEATH, DIVISION, Tab, culture, held_replies

THREE_TYPES = {"cell_types": [{"name": name} for name in ("cell", "second", "third")]}
SECOND_DIES, THIRD_DIES = (DEATH | {"name": f"{name} dies", "cell": name} for name in ("second", "third"))


def lit(tab):
    return tab.page.locator(".try[aria-pressed=true]")


def double_click(tab, target, late):
    """`late` holds the reply back until both clicks are over. Otherwise it is on screen before the second."""
    target.hover()
    mouse = tab.page.mouse
    if late:
        with held_replies(tab, "live/command"):
            target.dblclick()
    else:
        for count in (1, 2):
            mouse.down(click_count=count)
            mouse.up(click_count=count)
            tab.settle()
    tab.settle()
    expect(tab.page.locator(".notice.error")).to_have_count(0)


@pytest.mark.parametrize("late", [False, True])
def test_a_double_click_acts_once(load, late):
    changes = [{"at": at, "rates": {"movement": at}} for at in (5, 6)]
    tab = load(culture(SECOND_DIES, THIRD_DIES, schedule=changes, **THREE_TYPES))
    tab.press("Remove type second")
    double_click(tab, tab.button("Remove all of these"), late)
    assert tab.model.type_names == ["cell", "third"]
    tab.press("Add a behaviour: third")
    double_click(tab, tab.page.locator("[role=dialog] .tile").filter(has_text="to a free site beside it").last, late)
    assert [reaction.cell for reaction in tab.model.reactions] == ["cell", "third", "third"]
    tab.press("Protocol")
    double_click(tab, tab.button("Remove the change at 5"), late)
    assert [change.at for change in tab.model.schedule] == [6]


@pytest.mark.parametrize("late", [False, True])
def test_a_double_click_on_a_lessons_button_keeps_the_control(load, late):
    tab = load(example("scratch-assay"))
    tab.play_for(1)
    before = tab.traces("population")[0]["y"]
    double_click(tab, tab.button("Block division"), late)
    tab.play_for(0.5)
    assert next(trace["y"] for trace in tab.traces("population") if trace["name"] == "control") == before


def test_a_behaviour_goes_to_the_type_whose_name_is_still_being_typed(load):
    tab = load(culture())
    tab.press("Add a cell type")
    tab.field("Name of type 2").fill("stem")
    with held_replies(tab, "live/command"):
        tab.page.get_by_role("button", name="Add a behaviour").last.click()
    tab.settle()
    tab.tile("Dies")
    assert (tab.model.type_names, tab.model.reactions[-1].cell) == (["cell", "stem"], "stem")


@pytest.mark.server_only
def test_a_button_and_its_explanation_go_with_undo_and_travel_with_links(load, visit):
    tab = load(example("infection"))
    tab.play_for(1)
    tab.press("Make 65% immune", "Pause", "Explain")
    outcome = tab.page.locator("#outcome").inner_text()
    tab.press("Undo")
    expect(lit(tab)).to_have_count(0)
    expect(tab.page.locator("#outcome")).to_have_count(0)
    assert "control" not in [trace["name"] for trace in tab.traces("population")]
    tab.press("Redo")
    expect(lit(tab)).to_have_text(["Make 65% immune"])

    tab.press("Share")
    addresses = [tab.field("Link to this model").input_value()]
    tab.press("Show the class a QR code or watch link")
    tab.says("Strokes and doses made mid-run are left out")
    addresses += [tab.field(f"{title}: address").input_value() for title in ("Try this model", "Watch my run")]
    tab.press("Close", "Explain")
    for address in addresses:
        other = visit(url=address)
        other.press("Explain")
        expect(lit(other)).to_have_text(["Make 65% immune"])
        expect(other.page.locator("#outcome")).to_have_text(outcome)
        if address != addresses[0]:
            expect(other.page.locator("#population .legendtext").last).to_have_text("control")
    expect(lit(other)).to_be_disabled()


def test_a_kept_model_reopens_as_it_was_left_and_an_edit_offers_its_strokes_back(visit):
    first = visit(culture(DIVISION, name="Monday"))
    first.play_for(1)
    first.type("division rate", 3)
    first.press("Scratch")
    first.drag((5, 5), (20, 20))
    first.play_for(0.5)
    model, time, cells = first.model, first.time, first.read("state.frame.now[0]")
    context, url = first.page.context, first.url
    first.page.close(run_before_unload=True)

    tab = Tab(context.new_page(), url).open()
    tab.press("Open it")
    assert (tab.model, tab.time, tab.read("state.frame.now[0]")) == (model, time, cells)
    expect(tab.field("division rate")).to_have_value("3")
    tab.template("Dies")
    expect(tab.field("division rate")).to_have_value("3")
    tab.says("Your brush strokes are left out.")
    tab.press("Keep my changes")
    assert (tab.model.schedule, len(tab.model.reactions)) == (model.schedule, 3)


@pytest.mark.parametrize(
    "leave",
    [lambda tab: tab.example("Healing a scratch"), lambda tab: tab.press("Reset"), lambda tab: tab.template("Dies")],
    ids=["another model", "reset", "an edit"],
)
def test_undo_returns_to_a_tuned_run_as_it_was_left(load, leave):
    tab = load(culture(DIVISION))
    tab.play_for(1)
    tab.type("division rate", 3)
    tab.play_for(0.5)
    left = tab.model, tab.time, tab.read("state.frame.now[0]")
    leave(tab)
    tab.press("Undo")
    assert (tab.model, tab.time, tab.read("state.frame.now[0]")) == left
    expect(tab.field("division rate")).to_have_value("3")
    tab.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    assert tab.read("JSON.parse(localStorage[`cellweb.model.${state.keptAs}`]).time") == left[1]


def test_what_the_second_release_kept_in_a_browser_opens_whole_with_its_sliders(visit):
    stored = json.loads((Path(__file__).parents[1] / "samples/my-models-2.json").read_text("utf-8"))
    tab = visit()
    tab.page.evaluate("stored => void Object.assign(localStorage, stored)", stored)
    newest_first = sorted(map(json.loads, stored.values()), key=lambda entry: -entry["at"])
    for row, entry in enumerate(newest_first):
        tab.menu("My models")
        tab.button("Open").nth(row).click()
        tab.settle()
        assert tab.model == files.load(entry["model"])
    expect(tab.field("division rate")).to_have_value("0.7")


def test_a_deleted_model_is_not_said_to_be_kept_and_only_an_edit_keeps_it_again(visit):
    def kept():
        tab.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        return tab.read("Object.keys(localStorage).filter((key) => key.includes('.model.')).length")

    tab = visit(culture(DIVISION))
    tab.type("division rate", 3)
    tab.says("Kept in this browser")
    tab.menu("My models")
    tab.press("Delete", "Close", "Step", "Reset", "Start again with a new seed")
    tab.says("Deleted from My models")
    assert kept() == 0
    tab.type("division rate", 4)
    assert kept() == 1


def test_a_reload_stays_on_its_tab(visit):
    tab = visit(culture(DIVISION))
    tab.press("Experiments")
    tab.page.reload()
    expect(tab.button("Experiments")).to_have_attribute("aria-current", "true")
    expect(tab.page.locator("#tab-experiments button").first).to_be_visible()
