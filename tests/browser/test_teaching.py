import itertools

import pytest
from playwright.sync_api import expect

from cellweb.examples import example
from tests.browser.driving import DEATH, DIVISION, culture
from tests.serving import Server


def test_a_teacher_writes_a_lesson_that_travels_with_the_link(load, visit):
    tab = load(culture(DIVISION | {"featured": True}))
    tab.press("Protocol", "Lesson")
    tab.type("Name of the model", "Monday")
    tab.type("Question", "Why does it stop?")
    tab.type("What to notice", "Watch the rim.")
    tab.press("Add something to try", "Rate")
    tab.type("Button", "Freeze")
    tab.type("What will happen", "Nothing crawls.")
    tab.type("To", 0)
    tab.toggle("Start again")
    tab.press("Share")
    tab.says("This link works only on this computer.")
    student = visit(url=tab.field("Link to this model").input_value())
    expect(student.field("Name of the model")).to_have_value("Monday")
    student.says("Why does it stop?")
    student.press("Freeze")
    expect(student.page.get_by_text("Nothing crawls.")).to_have_count(0)
    student.press("Explain")
    student.says("Watch the rim.")
    student.says("Nothing crawls.")
    expect(student.field("movement rate")).to_have_value("0")
    student.until("state.frame.time > 0")

    student.press("Methods", "Present")
    expect(student.page.locator(".sidebar").get_by_role("slider")).to_have_count(1)
    expect(student.page.get_by_role("slider", name="division slider")).to_be_visible()
    expect(student.button("File")).to_be_hidden()
    for name in ("lattice", "population", "classes"):
        expect(student.page.locator(f"#{name}")).to_be_in_viewport(ratio=1)
    student.press("Class link")
    student.says("a web page saved from the File menu" if student.is_site else "--host 0.0.0.0")
    student.press("Close", "Leave presenter view")
    expect(student.button("File")).to_be_visible()


@pytest.mark.server_only
def test_students_watch_a_run_that_they_cannot_change_and_take_a_copy(load, visit):
    teacher = load(culture(DIVISION, DEATH))
    teacher.press("Share", "Show the class a QR code or watch link")
    expect(teacher.page.get_by_role("img", name="QR code")).to_have_count(2)
    address = teacher.field("Watch my run: address").input_value()
    assert teacher.read("state.owner") not in address
    teacher.page.keyboard.press("Escape")
    student = visit(url=address)
    expect(student.button("Play")).to_be_hidden()
    student.page.keyboard.press("s")
    teacher.play_for(1)
    teacher.type("death rate", 0.5)
    teacher.press("Reset")
    teacher.play_for(1)
    student.until(f"state.frame?.time == {teacher.time}")
    table = teacher.table()
    assert student.table().equals(table)
    student.press("Take my own copy")
    expect(student.field("death rate")).to_have_value("0.5")
    assert student.table().equals(table)
    student.play_for(1)
    assert teacher.table().equals(table)


def test_names_and_lessons_stay_text(load):
    script, link, formula = "<script>alert(1)</script>", '<a href="//example.org">x</a>', "=cmd()"
    tab = load(
        {
            "format": 1,
            "name": script,
            "cell_types": [{"name": link}, {"name": formula}],
            "species": [{"name": script}],
            "seeding": [{"put": link, "count": 5}, {"put": formula, "count": 5}],
            "reactions": [{"name": link, "cell": link, "rate": 1, "produces": {script: 1}}],
            "schedule": [{"at": 1, "rates": {link: 2}}],
            "lesson": {"question": script, "notice": link, "tries": [{"label": link, "outcome": script}]},
        }
    )
    tab.press("Step", link, "Pause", "Explain")
    expect(tab.page.locator("#population .legendtext").first).to_have_text(link)
    expect(tab.page.locator("#legend .entry").first).to_have_text(link)
    expect(tab.page.locator("#products .legendtext").first).to_have_text(script)
    expect(tab.page.locator("#outcome")).to_have_text(script)
    assert tab.page.locator("main a, main script").count() == 0
    assert b"<a " not in tab.download("Population (SVG)")
    assert set(tab.cells().values()) == {link, f"'{formula}"}
    assert f"cells_{link}" in tab.table().columns


def test_no_barriers_in_any_panel_or_dialog_in_light_or_dark(load):
    tab, found, schemes = load(example("drug-resistance")), [], set()

    def check(within=None):
        for _ in range(2):
            found.extend(tab.barriers(within))
            schemes.add(tab.read("document.documentElement.dataset.mantineColorScheme"))
            tab.page.get_by_label("Light or dark").dispatch_event("click")

    tab.press("Edit killing")
    tab.type("killing rate", "x")
    tab.press("Erase", "Explain")
    check()
    for section in (["Dish", "How many, and where"], ["Protocol", "Method and seed", "Lesson"]):
        tab.press(*section)
        check(".sidebar")
    for buttons in (["Examples"], ["Cells", "Add a behaviour: resistant"], ["Share"], ["Present", "Class link"]):
        tab.press(*buttons)
        check("[role=dialog]")
        tab.press("Close")
    check()
    assert (found, schemes) == ([], {"light", "dark"})


@pytest.mark.server_only
def test_small_screens_keep_the_dish_in_view_and_never_scroll_sideways(visit):
    tab = visit(viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)
    for width, height in ((390, 844), (820, 1180)):
        tab.page.set_viewport_size({"width": width, "height": height})
        for name in ("Experiments", "Methods", "Data", "Simulate"):
            tab.press(name)
            expect(tab.page.locator(f"#tab-{name.lower()} button").first).to_be_visible()
            tab.until(f"document.documentElement.scrollWidth == {width}")
        slider = tab.page.get_by_role("slider", name="excretion slider")
        slider.scroll_into_view_if_needed()
        slider.tap()
        expect(slider).to_be_in_viewport()
        expect(tab.page.locator("#lattice canvas")).to_be_in_viewport(ratio=1)
        assert tab.dish["height"] > 0.35 * height


@pytest.mark.server_only
def test_the_page_works_under_a_sub_path(visit):
    with Server(prefix="/lab/cellweb") as server:
        assert server.url.endswith("/lab/cellweb/")
        tab = visit(url=server.url, playing=True)
        tab.until("state.frame.time > 0")
        tab.press("Examples")
        tab.until("document.querySelector('.gallery img')?.naturalWidth > 0")
        tab.press("Close")
        with tab.page.expect_popup() as opened:
            tab.page.get_by_role("link", name="Help").click()
        expect(opened.value.get_by_role("heading", level=1)).to_contain_text("A first model")
        tab.page.close()


def test_present_has_a_large_dish_the_tools_and_the_lessons_charts(load):
    tab = load(example("cell-cycle"))
    assert tab.read("state.drawing.charts") == ["population", "classes"]
    tab.press("Present")
    dish, frame = tab.dish, tab.page.locator("#lattice-frame").bounding_box()
    assert min(dish["width"], dish["height"]) >= 600
    assert max(dish["width"] - frame["width"], dish["height"] - frame["height"]) == 0
    expect(tab.page.locator(".chart:visible h2")).to_have_text(["Population"])
    tab.press("Play")
    tab.until("document.querySelector('#population .js-plotly-plot')._fullLayout.width > 600")
    tab.press(
        "Pause", "Scratch", "Pin these curves, to compare with the next run", "Free neighbours", "Hide Population"
    )
    expect(tab.page.locator(".chart:visible h2")).to_have_text(["Free neighbours"])
    assert (tab.model.lesson.charts, tab.model.display.charts) == (["classes"], None)
    tab.press("Population")
    tab.toggle("If stirred")
    tab.press("Pin these curves, to compare with the next run", "Leave presenter view")


@pytest.mark.both_hosts
def test_a_button_that_starts_again_keeps_a_control_and_says_what_it_undoes(load):
    tab = load(example("scratch-assay").model_copy(update={"seed": 1}))
    tab.play_for(1)
    before = tab.traces("population")[0]
    tab.press("Block division")
    tab.play_for(1)
    expect(tab.page.locator("#population .legendtext")).to_have_text(["cell", "control"])
    assert next(t["y"] for t in tab.traces("population") if t["name"] == "control") == before["y"]
    tab.press("Block crawling")
    tab.says("“Block crawling” undoes “Block division”")
    expect(tab.page.locator("#population .legendtext")).to_have_text(["cell", "control"])
    assert next(t["y"] for t in tab.traces("population") if t["name"] == "control") == before["y"]
    expect(tab.page.locator(".try[aria-pressed=true]")).to_have_text(["Block crawling"])

    tab.example("A living culture")
    expect(tab.page.locator("#population .legendtext")).to_have_text(["cell"])
    tab.press("Block division", "Scratch the dish")
    expect(tab.field("division rate")).to_have_value("0")
    expect(tab.page.locator(".try[aria-pressed=true]")).to_have_count(2)


@pytest.mark.server_only
def test_the_class_code_opens_the_model_that_is_shown(load, visit):
    teacher = load(culture(DIVISION, name="Mine"))
    teacher.play_for(0.5)
    teacher.type("division rate", 0.7)
    teacher.press("Present", "Class link")
    address = teacher.field("Try this model: address").input_value()
    teacher.press("Close", "Leave presenter view")
    assert len(address) < 80
    student = visit(url=address)
    assert (student.model.name, student.model.reactions[1].rate, student.time) == ("Mine", 0.7, 0)
    student.type("division rate", 2)
    expect(teacher.field("division rate")).to_have_value("0.7")


@pytest.mark.parametrize("size", [(1366, 768), (820, 1180), (390, 844)])
def test_a_notice_covers_nothing_and_leaves_the_dish_where_it_is(load, size):
    tab = load(example("living-culture"))
    tab.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    tab.press("Step")
    tab.type("death rate", 1)
    dish = tab.dish
    tab.press("Reset")
    notice = tab.page.locator(".notice").bounding_box()
    under = """([x, y]) => document.elementsFromPoint(x, y)
        .filter(e => !e.contains(document.querySelector(".notice")) && !e.closest(".notice")).length"""
    for across, down in itertools.product((0.03, 0.5, 0.97), (0.1, 0.9)):
        assert (
            tab.page.evaluate(under, [notice["x"] + across * notice["width"], notice["y"] + down * notice["height"]])
            == 0
        )
    assert tab.dish == dish
    tab.page.set_viewport_size({"width": 1366, "height": 768})
