"""What a person does while the page or the server is still busy is not lost. Each test holds that moment still."""

import time

import pytest
from playwright.sync_api import expect

from tests.browser.driving import DEATH, culture, held_replies

DOSED = culture(DEATH, schedule=[{"at": 5, "rates": {"death": 1}}])


@pytest.mark.parametrize("queued", [False, True])
def test_a_late_reply_does_not_close_the_dialog_that_was_asked_for_since(load, queued):
    tab = load(DOSED)
    tab.press("Protocol")
    with held_replies(tab, "live/command"):
        if queued:
            tab.button("Step").click()
        tab.page.get_by_role("button", name="Remove the change").click()
        tab.button("Add a treatment").click()
    tab.settle()
    assert (tab.model.schedule, tab.read("state.view.dialog")) == ([], "templates")
    tab.tile("A course of doses")


def test_a_late_model_keeps_the_tool_and_the_section_that_were_chosen_since(load):
    tab = load(DOSED)
    with held_replies(tab, "live/command"):
        for name in ("New", "Protocol", "Paint"):
            tab.button(name).click()
    tab.settle()
    assert tab.read("[state.model.reactions ?? [], state.view.tool]") == [[], "paint"]
    expect(tab.button("Add a treatment")).to_be_visible()


@pytest.mark.server_only  # it waits for a reply on the network
def test_a_button_is_not_moved_from_under_a_click_by_the_field_that_it_leaves(load):
    tab = load(DOSED)
    tab.field("movement rate").evaluate("field => delete field.dataset.eager")  # only leaving it sends the text
    tab.field("movement rate").fill("0")  # which earns a warning, a line above the button
    tab.button("Add a behaviour: cell").hover(position={"x": 20, "y": 2})
    with tab.page.expect_response("**/live/command") as reply:
        tab.page.mouse.down()
    reply.value.finished()
    tab.page.evaluate("async () => { for (let n = 0; n < 5; n++) await new Promise(requestAnimationFrame); }")
    tab.page.mouse.up()
    tab.settle()
    assert (tab.model.reactions[0].rate, tab.read("state.view.dialog")) == (0, "templates")
    tab.press("Close")


def test_a_late_frame_does_not_turn_the_pause_button_back(load):
    tab = load(culture(), playing=True)
    tab.page.evaluate(
        """async () => {
            const { on, state } = await pageModule("session/state.js");
            window.said = [];
            on("frame", () => said.push(state.playing));
        }"""
    )
    with held_replies(tab, "live/frame"):
        tab.until("held")
        tab.page.evaluate("async () => void (window.idle = (await pageModule('session/session.js')).idle)")
        tab.button("Pause").click()
        tab.until("idle() && (said = [])")
    tab.settle()
    assert set(tab.read("said")) == {False}


def test_a_menu_that_was_closed_takes_no_touch_from_the_dish(visit):
    tab = visit(culture(), playing=True, has_touch=True, is_mobile=True, viewport={"width": 390, "height": 844})
    tab.button("File").click()
    item = tab.page.get_by_role("menuitem", name="The curves")
    item.hover()
    tab.page.clock.pause_at(time.time() + 3600)  # so nothing that fades ever goes
    item.click()
    tab.pinch(15, 15, 3)
    assert tab.read("state.box[1] - state.box[0]") == pytest.approx(10)


def test_a_slider_costs_one_command_and_the_panels_still_follow_the_schedule(load):
    tab = load(culture(DEATH, schedule=[{"at": 5, "rates": {"death": 0.01}}]))
    tab.press("Step")
    sent = tab.read("state.sent")
    tab.page.get_by_role("slider", name="death slider").press("ArrowRight")
    tab.until("state.frame.applied == 1 && cellweb.settled()")
    assert tab.read("state.sent") == sent + 1
    tab.press("Play")
    expect(tab.field("death rate")).to_have_value("0.01")


def test_play_gets_the_focus_from_the_gallery_and_takes_it_from_no_field(load):
    tab = load(culture())
    tab.example("Healing a scratch")
    expect(tab.page.locator("#play")).to_be_focused()
    tab.field("division rate").focus()
    tab.page.evaluate("new Promise((resolve) => setTimeout(resolve, 200))")  # after any timer that was set before
    expect(tab.field("division rate")).to_be_focused()
