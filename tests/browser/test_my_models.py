import json

import pytest
from playwright.sync_api import expect

from cellweb.model import files
from tests.browser.driving import DIVISION, Tab, culture


def another_tab(tab):
    return Tab(tab.page.context.new_page(), tab.url).open()


def stored(tab):
    return tab.read("Object.entries(localStorage).filter(([key]) => key.includes('.model.'))")


def kept(tab):
    """The division rate of each model in the browser, by name."""
    tab.settle()
    tab.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")  # or edits are written after a pause
    entries = [json.loads(text)["model"] for _, text in stored(tab)]
    return sorted((model["name"], model["reactions"][1]["rate"]) for model in entries)


def test_edited_models_outlive_their_tab_and_are_listed_renamed_and_deleted(visit):
    first = visit(culture(DIVISION, name="Monday"))
    assert kept(first) == []
    first.type("division rate", 3)
    first.example("Healing a scratch")
    first.type("Name of the model", "Tuesday")
    first.press("Undo", "Undo", "Redo", "Redo")
    assert kept(first) == [("Monday", 3), ("Tuesday", 0.06)]
    first.type("division rate", 0.5)
    model = first.model
    context, url = first.page.context, first.url
    first.page.close(run_before_unload=True)

    tab = Tab(context.new_page(), url).open()
    tab.says("Last time you worked on “Tuesday”.")
    tab.press("Open it")
    assert tab.model == model
    tab.menu("My models")
    tab.type("Rename Monday", "Old")
    tab.type("Rename Tuesday", "Present")
    assert tab.barriers("[role=dialog]") == []
    assert (kept(tab), tab.model.name) == ([("Old", 3), ("Present", 0.5)], "Present")
    rows = tab.page.locator("#my-models li")
    for button in ("Delete", "Bring back", "Delete"):
        rows.first.get_by_role("button", name=button).click()
    assert kept(tab) == [("Old", 3)]
    rows.last.get_by_role("button", name="Open").click()
    expect(tab.field("Name of the model")).to_have_value("Old")

    other = another_tab(tab)
    other.press("Open it")
    other.type("division rate", 4)
    assert kept(other) == [("Old", 4)]
    tab.page.bring_to_front()
    expect(tab.field("division rate")).to_have_value("3")
    tab.type("division rate", 5)
    assert kept(tab) == [("Old", 4), ("Old", 5)]
    assert tab.complaints == other.complaints == []


def test_a_name_given_in_the_list_outlasts_edits_in_another_tab(visit):
    tab = visit(culture(DIVISION, name="Monday"))
    tab.type("division rate", 3)
    tab.says("Kept in this browser")
    other = another_tab(tab)
    other.menu("My models")
    other.type("Rename Monday", "Lesson 1")
    tab.page.bring_to_front()
    tab.until("Object.values(localStorage).join().includes('Lesson 1')")
    for rate in (4, 5):
        tab.type("division rate", rate)
        assert kept(tab) == [("Lesson 1", rate)]
    tab.type("Name of the model", "Tuesday")
    assert kept(tab) == [("Tuesday", 5)]


def test_full_or_disabled_storage_is_said_and_the_page_goes_on(visit):
    tab = visit(culture(DIVISION))
    fill = """() => {
        for (let size = 2 ** 22, n = 0; size >= 1; n++) {
            try { localStorage.setItem(`other ${n}`, "x".repeat(size)); } catch { size /= 2; }
        }
    }"""
    tab.page.evaluate(fill)
    tab.type("division rate", 3)
    tab.says("storage is full")
    tab.page.evaluate("localStorage.clear()")
    tab.type("division rate", 4)
    tab.says("Kept in this browser")

    tab.page.add_init_script("""for (const name of ["localStorage", "sessionStorage"]) {
        Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError"); } });
    }""")
    tab.page.reload()
    tab.drawn().type("division rate", 2)
    tab.says("does not let cellweb keep models")
    tab.play_for(0.1)


def test_a_kept_model_remembers_which_stream_drew_its_run(visit):
    tab = visit(culture(DIVISION))
    tab.type("division rate", 3)
    tab.says("Kept in this browser")
    ((key, text),) = stored(tab)
    older = text.replace(f'"random_stream":{files.RANDOM_STREAM}', '"random_stream":0')
    tab.page.evaluate("([key, text]) => localStorage.setItem(key, text)", [key, older])
    tab.menu("My models")
    tab.press("Open")
    tab.says("its seed draws another run here")


def test_models_of_one_name_are_told_apart_by_their_cells(visit):
    tab = visit()
    for title in ("Is eaten by a predator", "Divides"):
        tab.press("New")
        tab.template(title)
    tab.menu("My models")
    expect(tab.page.locator("#my-models .contents")).to_have_text(["cell: 1 reaction", "prey, predator: 3 reactions"])


def test_giving_a_lesson_leaves_the_kept_model_as_it_was_made(visit):
    lesson = {"question": "Why?", "tries": [{"label": "Block division", "rates": {"division": 0}, "restart": True}]}
    tab = visit(culture(DIVISION, name="Monday", lesson=lesson))
    tab.type("division rate", 3)
    tab.press("Block division", "Pause", "Start again with a new seed")
    tab.toggle("Log")
    assert tab.model.reactions[1].rate == 0
    assert kept(tab) == [("Monday", 3)]
    tab.type("Name of the model", "Blocked")
    assert kept(tab) == [("Blocked", 0)]


@pytest.mark.parametrize("reloaded", [False, True])
@pytest.mark.server_only
def test_the_example_that_stands_in_for_a_refused_model_does_not_overwrite_it(visit, reloaded):
    tab = visit(culture(DIVISION, name="Monday"))
    tab.type("division rate", 3)
    assert kept(tab) == [("Monday", 3)]
    # As a server does that was started again with lower limits.
    tab.page.route("**/live/open", lambda route: route.fulfill(json={"error": "Too large."}), times=1)
    if reloaded:
        tab.page.reload()
    else:
        tab.page.route("**/live/command", lambda route: route.fulfill(json={"gone": True}), times=1)
        tab.press("Cells")
    tab.says("Too large.")
    tab.type("movement rate", 2)
    assert kept(tab) == [("A living culture", 2), ("Monday", 3)]


@pytest.mark.server_only
def test_leaving_asks_first_only_when_work_would_be_lost(visit):
    def asks():
        return not tab.page.evaluate("dispatchEvent(new Event('beforeunload', { cancelable: true }))")

    tab = visit(culture(DIVISION))
    name = tab.field("Name of the model")
    name.click()
    assert not asks()
    name.fill("Half typed")
    assert asks()
    name.press("Enter")
    tab.settle()
    assert not asks()

    unanswered = []
    tab.page.route("**/live/command", lambda route: unanswered.append(route), times=1)
    name.fill("On its way")
    name.blur()
    while not unanswered:
        tab.page.wait_for_timeout(20)
    assert asks()
    unanswered[0].continue_()
    tab.settle()
    assert not asks()

    tab.page.evaluate("() => { Storage.prototype.setItem = () => { throw new DOMException('', 'SecurityError'); }; }")
    tab.type("division rate", 3)
    assert asks()
