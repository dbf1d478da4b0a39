import io
import math

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driving import DEATH, DIVISION, culture

ROOT = math.sqrt(3) / 2
CENTRES = {
    "square": lambda x, y: (x, y),
    "moore": lambda x, y: (x, y),
    "hexagonal": lambda x, y: (x + y % 2 / 2, y * ROOT),
    "triangular": lambda x, y: (x * ROOT, 1.5 * y + (0.25 if (x + y) % 2 == 0 else -0.25)),
}
L_SHAPE = [(1, 2), (1, 3), (1, 4), (1, 5), (1, 6), (2, 6), (3, 6)]
BLUE = (0x1F, 0x83, 0xC4)


def pictured(tab, kind, size):
    """The sites whose middle is a cell's colour in a screenshot."""
    picture = Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    (left, top), (right, bottom) = tab.point(0, 0), tab.point(1, 1)
    sites = {(x, y): CENTRES[kind](x, y) for x in range(size[0]) for y in range(size[1])}
    pixels = {site: (left + x * (right - left), top + y * (bottom - top)) for site, (x, y) in sites.items()}
    return {site for site, pixel in pixels.items() if picture.getpixel(pixel) == BLUE}


@pytest.mark.parametrize("kind", CENTRES)
def test_a_painted_l_agrees_between_click_picture_hover_and_export(load, kind):
    tab = load(culture(lattice={"kind": kind, "size": [7, 12]}, seeding=[]))
    tab.press("Paint")
    tab.choose("Brush size", "1 site")
    for site in L_SHAPE:
        tab.drag(CENTRES[kind](*site))
    for site, content in (((3, 6), "cell"), ((1, 2), "cell"), ((6, 3), "free"), ((2, 1), "free")):
        tab.page.mouse.move(*tab.point(*CENTRES[kind](*site)))
        expect(tab.page.locator("#lattice-tip")).to_have_text(f"column {site[0]}, row {site[1]}: {content}")
    tab.page.mouse.move(0, 0)
    assert pictured(tab, kind, (7, 12)) == set(L_SHAPE) == set(tab.cells())


def test_brushes_paint_erase_scratch_and_build_walls_at_any_zoom(load):
    types = [{"name": "cell"}, {"name": "immune"}]
    tab = load(culture(lattice={"size": [1000, 1000]}, cell_types=types, seeding=[]))
    assert tab.read("state.frame.view.step") > 1
    tab.drag((100, 100), (160, 160))
    tab.press("Zoom in", "Zoom in", "Zoom out")
    assert tab.read("state.frame.view.step") == 1
    first = tab.read("state.frame.view.first[0]")
    tab.drag((135, 130), (130, 130))
    assert tab.read("state.frame.view.first[0]") - first in (4, 5, 6)
    tab.press("Paint")
    tab.choose("Brush size", "1 site")
    tab.drag((130, 130), (139, 130))
    tab.choose("Type to paint", "immune cells")
    tab.drag((130, 131), (139, 131))
    assert tab.cells() == {(x, y): name for x in range(130, 140) for y, name in ((130, "cell"), (131, "immune"))}
    tab.press("Erase")
    tab.choose("What to erase", "only immune cells")
    tab.drag((131, 128), (131, 133))
    tab.press("Scratch")
    tab.drag((133, 128), (139, 131), (133, 133))  # a scratch is straight, however the hand wanders
    tab.press("Wall")
    tab.drag((135, 130))
    gone = {(x, y) for x in range(130, 140) for y in (130, 131)} - set(tab.cells())
    assert gone == {(131, 131), (133, 130), (133, 131), (135, 130)}
    assert tab.read("state.frame.capacity") == 10**6 - 1
    tab.press("Undo", "Undo")
    assert tab.read("state.frame.now[0]") == 19
    tab.press("Look")
    tab.press("Whole dish")
    assert tab.read("state.frame.view.step") > 1
    tab.page.mouse.move(*tab.point(500, 500))
    tab.page.mouse.wheel(0, -300)
    tab.until("state.frame.view.first[0] > 0")
    tab.page.mouse.dblclick(*tab.point(500, 500))
    tab.until("state.frame.view.first[0] == 0")


def test_a_finger_and_the_keyboard_paint_while_it_plays(visit):
    model = culture(DEATH | {"rate": 1e-9}, seeding=[{"put": "cell", "region": {"shape": "sites", "sites": [[0, 0]]}}])
    model["reactions"][0]["rate"] = 0
    tab = visit(model, playing=True, has_touch=True, is_mobile=True, viewport={"width": 390, "height": 844})
    tab.press("Paint")
    tab.choose("Brush size", "1 site")
    touches = tab.page.context.new_cdp_session(tab.page)
    for kind, site in (("touchStart", (5, 5)), ("touchMove", (5, 9)), ("touchMove", (5, 14)), ("touchEnd", None)):
        points = [dict(zip("xy", tab.point(*site), strict=True))] if site else []
        touches.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    tab.until("state.frame.now[0] == 11")
    for key in ("ArrowRight", "ArrowRight", "Enter", "Shift+ArrowDown"):
        tab.page.locator("#lattice-frame").press(key)
    tab.settle()
    assert set(tab.cells()) == {(0, 0), (16, 15), (16, 16), *((5, y) for y in range(5, 15))}
    assert tab.read("state.frame.playing && scrollY") == 0

    tab.press("Look")
    tab.pinch(15, 15, 3)
    tab.until("Math.abs(state.box[1] - state.box[0] - 10) < 1")


def test_a_cubic_lattice_turns_and_is_sliced_and_painted(load):
    ball = {"put": "cell", "region": {"shape": "disc", "centre": [5, 5, 5], "radius": 2}}
    tab = load(culture(lattice={"kind": "cubic", "size": [12, 11, 10]}, seeding=[ball]))
    picture = "document.querySelector('canvas.sites').toDataURL()"
    before, box = tab.read(picture), tab.page.locator("canvas.sites").bounding_box()
    tab.page.mouse.move(box["x"] + 100, box["y"] + 100)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 160, box["y"] + 120)
    tab.page.mouse.up()
    tab.until(f"{picture} != {before!r}")
    tab.choose("View", "Slice")
    tab.field("Slice").fill("3")
    tab.settle()
    assert pictured(tab, "square", (12, 11)) == {(5, 5)}
    tab.press("Paint")
    tab.choose("Brush size", "1 site")
    tab.drag((9, 1))
    assert (9, 1, 3) in tab.cells()
    assert tab.read("state.frame.now[0]") == 34


@pytest.mark.both_hosts
def test_rewinding_and_playing_on_gives_the_same_future(load):
    tab = load(culture(DIVISION, DEATH))
    tab.play_for(1)
    tab.type("death rate", 0.3)
    tab.play_for(3)
    first, end = tab.table(), tab.time
    tab.field("Timeline").fill("50")
    tab.settle()
    assert tab.time == pytest.approx(end / 20)
    expect(tab.field("death rate")).to_have_value("0.1")
    tab.play_for(end)
    expect(tab.field("death rate")).to_have_value("0.3")
    assert tab.table()[: len(first) - 1].equals(first[:-1])

    tab.press("Reset", "Keep my changes")
    tab.play_for(end)
    assert tab.table()[: len(first) - 1].equals(first[:-1])
    tab.press("Reset")
    assert (tab.model.reactions[2].rate, tab.model.schedule) == (0.3, [])
    tab.press("Drop my changes")
    assert (tab.model.reactions[2].rate, tab.model.schedule) == (0.1, [])


def test_the_density_profile_follows_a_scratch(load):
    tab = load(culture(seeding=[{"put": "cell"}]))
    tab.press("Density along x")
    tab.press("Scratch")
    tab.drag((10, 0), (10, 29))
    profile = tab.traces("profile")[0]
    assert (profile["x"], profile["y"]) == (list(range(30)), [0 if 8 <= x <= 12 else 1 for x in range(30)])
