from playwright.sync_api import expect

from cellweb.examples import example
from tests.browser.driving import DEATH, DIVISION, culture
from tests.serving import Server


def test_a_teacher_writes_a_lesson_that_travels_with_the_link(load, visit):
    tab = load(culture(DIVISION | {"featured": True}))
    tab.press("Lesson")
    tab.type("Name of the model", "Monday")
    tab.type("Question", "Why does it stop?")
    tab.type("What to notice", "Watch the rim.")
    tab.press("Add something to try", "Rate")
    tab.type("Button", "Freeze")
    tab.type("What will happen", "Nothing crawls.")
    tab.type("To", 0)
    tab.toggle("Start again")
    tab.press("Share")
    student = visit(url=tab.field("Link to this model").input_value())
    for text in ("Monday", "Why does it stop?", "Watch the rim."):
        student.says(text)
    student.press("Freeze")
    student.says("Nothing crawls.")
    expect(student.field("movement rate")).to_have_value("0")
    student.until("state.frame.time > 0")

    student.press("Methods", "Present")
    expect(student.page.locator(".sidebar").get_by_role("slider")).to_have_count(1)
    expect(student.page.get_by_role("slider", name="division slider")).to_be_visible()
    expect(student.button("Save")).to_be_hidden()
    for name in ("lattice", "population", "classes", "products"):
        expect(student.page.locator(f"#{name}")).to_be_in_viewport(ratio=1)
    student.press("Class link")
    student.says("--host 0.0.0.0")
    student.press("Close", "Leave presenter view")
    expect(student.button("Save")).to_be_visible()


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
    tab.press("Step", link, "Pause")
    expect(tab.page.locator("#population .legendtext").first).to_have_text(link)
    expect(tab.page.locator("#lattice .legendtext").first).to_have_text(link)
    expect(tab.page.locator("#products .legendtext").first).to_have_text(script)
    expect(tab.page.locator("#outcome")).to_have_text(script)
    assert tab.page.locator(".page a, .page script").count() == 0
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
    tab.pick("Erase")
    check()
    for section in ("Cell types", "Chemicals", "Dish", "Starting cells", "Schedule", "Run", "Lesson"):
        tab.press(section)
        check(".sidebar")
    for buttons in (["Examples"], ["Reactions", "Add reaction"], ["Share"], ["Present", "Class link"]):
        tab.press(*buttons)
        check("[role=dialog]")
        tab.press("Close")
    check()
    assert (found, schemes) == ([], {"light", "dark"})


def test_small_screens_stack_with_the_lattice_first_and_never_scroll_sideways(visit):
    tab = visit(viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)
    for width, height in ((390, 844), (820, 1180)):
        tab.page.set_viewport_size({"width": width, "height": height})
        for name in ("Experiments", "Methods", "Data", "Simulate"):
            tab.press(name)
            expect(tab.page.locator(f"#tab-{name.lower()} button").first).to_be_visible()
            tab.until(f"document.documentElement.scrollWidth == {width}")
        expect(tab.page.locator("#lattice")).to_be_in_viewport(ratio=1)


def test_the_page_works_under_a_sub_path(visit):
    with Server(prefix="/lab/cellweb") as server:
        assert server.url.endswith("/lab/cellweb/")
        tab = visit(url=server.url, playing=True)
        tab.until("state.frame.time > 0")
        tab.press("Examples")
        tab.until("document.querySelector('.gallery img')?.naturalWidth > 0")
        tab.page.close()
