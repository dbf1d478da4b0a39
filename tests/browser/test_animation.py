"""The animation and the video show what the page does."""

import base64
import codecs
import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from cellweb.figures import theme
from tests.browser.driving import DIVISION, culture
from tests.browser.test_families import colour_at, follow, python_run

MARGIN, KEY_WIDTH, DISH_HEIGHT = 24, 264, 672  # as in film/slide.js
FRAMES_A_SECOND, SECONDS = 10, 11.5
BY_CLASS = culture(DIVISION | {"rate": 1}, display={"pace": 4, "colour_by": "class"})

_NOTE_WORDS = """() => {
    const { prototype } = CanvasRenderingContext2D;
    const { fillText } = prototype;
    const words = new Set();
    prototype.fillText = function (text, ...place) { words.add(text); fillText.call(this, text, ...place); };
    window.writtenWords = () => { prototype.fillText = fillText; return [...words]; };
}"""
_PAINT_PRESENT = """async (size) => {
    const { Painter } = await pageModule("dish/painter.js");
    const { look } = await pageModule("dish/lattice.js");
    const canvas = Object.assign(document.createElement("canvas"), size);
    new Painter().paint(canvas.getContext("2d"), cellweb.state.frame, look());
    return canvas.toDataURL();
}"""
_PLAY = """async ([file, moments]) => {
    const video = document.createElement("video");
    const event = (name) => new Promise((done, onerror) => Object.assign(video, { [name]: done, onerror }));
    video.src = URL.createObjectURL(new Blob([Uint8Array.from(atob(file), (letter) => letter.charCodeAt(0))]));
    await event("onloadeddata");
    const size = { width: video.videoWidth, height: video.videoHeight };
    const canvas = Object.assign(document.createElement("canvas"), size);
    const pictures = [];
    for (const moment of moments) {
        video.currentTime = moment;
        await event("onseeked");
        canvas.getContext("2d").drawImage(video, 0, 0);
        pictures.push(canvas.toDataURL());
    }
    return [video.duration, pictures];
}"""
_ENCODES = """async () => MediaRecorder.isTypeSupported("video/mp4;codecs=avc1.42E01F")"""


def from_address(address):
    return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))


def filmed(tab):
    """The animation, and all the words in it."""
    tab.page.evaluate(_NOTE_WORDS)
    gif = Image.open(io.BytesIO(tab.download("Animation")))
    return gif, set(tab.page.evaluate("writtenWords()"))


def picture_in(gif, number):
    gif.seek(number)
    return np.asarray(gif.convert("RGB"), int)


def last_dish(tab, gif, solid=False):
    left, right, top, bottom = (0, 1, 0, 1) if solid else tab.read("state.box")
    width = round(DISH_HEIGHT * (right - left) / (bottom - top))
    return picture_in(gif, gif.n_frames - 1)[MARGIN : MARGIN + DISH_HEIGHT, MARGIN : MARGIN + width]


def assert_ends_as_the_page(tab, dish):
    """Soft edges and shaded balls have more colours than a GIF, so a few pixels may be a little off."""
    present = from_address(tab.page.evaluate(_PAINT_PRESENT, {"width": dish.shape[1], "height": dish.shape[0]}))
    on_white = Image.alpha_composite(Image.new("RGBA", present.size, "white"), present).convert("RGB")
    assert np.abs(dish - np.asarray(on_white, int)).max() <= 32
    assert np.median(np.abs(dish - np.asarray(on_white, int))) == 0


def test_the_animation_has_the_colours_clock_scale_and_legend_of_the_page(load):
    tab = load(BY_CLASS | {"name": "Crowding", "units": {"time": "days", "cell_diameter": 10}})
    tab.play_for(2)
    gif, words = filmed(tab)
    dish = last_dish(tab, gif)
    pixels_a_site = DISH_HEIGHT / 30
    seen = set()
    for cell in python_run(tab).cells.iloc[::4].itertuples():
        colour = tuple(dish[int((cell.y + 0.5) * pixels_a_site), int((cell.x + 0.5) * pixels_a_site)])
        assert colour == ImageColor.getrgb(colour_at(tab, cell.x, cell.y))
        seen.add(colour)
    assert len(seen) >= 4
    assert {
        "Crowding",
        "t = 0.00 d",
        f"t = {tab.time:.2f} d",
        "40 cells",
        "Free neighbours",
        *"01234",
        "50 µm",
    } <= words
    last = picture_in(gif, gif.n_frames - 1)
    key = {tuple(colour) for colour in last[:, -KEY_WIDTH - 2 * MARGIN :].reshape(-1, 3)}
    assert {ImageColor.getrgb(colour) for colour in theme.class_colours(4)} <= key
    bar = last[-MARGIN - 3, 2 * MARGIN + DISH_HEIGHT :]
    assert np.count_nonzero(bar.max(axis=1) < 100) == round(5 * pixels_a_site)


def test_the_animation_keeps_the_zoom_the_followed_cell_and_the_chemical(load):
    tab = load(culture(DIVISION, format=2, species=[{"name": "O₂", "diffusion": 1, "initial": 3}]))
    cell = python_run(tab).cells.query("10 < x < 20 and 10 < y < 20").iloc[0]
    follow(tab, *tab.point(cell.x, cell.y))
    tab.play_for(2)
    tab.press("Zoom in")
    tab.until("state.frame.view.count[1] < 30")
    gif, words = filmed(tab)
    assert_ends_as_the_page(tab, last_dish(tab, gif))
    assert {"O₂", tab.page.locator("#field-top").text_content(), "followed", "relatives"} <= words


def test_the_animation_keeps_a_solid_solid(load):
    tab = load(culture(DIVISION, lattice={"kind": "cubic", "size": [8, 8, 8]}))
    tab.play_for(1)
    if not tab.read("state.view.solid"):
        tab.toggle("3D")
    tab.until("state.frame.view.count[2] == 8")
    tab.drag((1, 1), (3, 2))
    assert_ends_as_the_page(tab, last_dish(tab, filmed(tab)[0], solid=True))


@pytest.mark.parametrize("hidden", ["MediaRecorder", "VideoEncoder"], ids=["encoded", "recorded, as on plain http"])
def test_the_video_plays_the_pictures_of_the_animation(load, browser, hidden):
    tab = load(BY_CLASS)
    if not tab.page.evaluate(_ENCODES):
        pytest.skip("This Chromium has no H.264.")
    tab.play_for(2)
    gif = filmed(tab)[0]
    kept = tab.page.evaluate_handle(
        "name => { const kept = { [name]: window[name] }; delete window[name]; return kept; }", hidden
    )
    try:
        video = tab.download("Video for slides")
    finally:
        tab.page.evaluate("kept => void Object.assign(window, kept)", kept)
    assert video[4:8] == b"ftyp"
    assert video.index(b"moov") < video.index(b"avcC") < video.index(b"mdat")
    numbers = [0, 49, 50, 100]
    moments = [(number + 0.5) / FRAMES_A_SECOND for number in numbers]
    with browser.new_page() as player:  # cellweb's own page allows no video
        seconds, addresses = player.evaluate(_PLAY, [base64.b64encode(video).decode(), moments])
    assert seconds == SECONDS == gif.n_frames / FRAMES_A_SECOND
    pictures = [picture_in(gif, number) for number in numbers]
    for place, address in enumerate(addresses):
        played = np.asarray(from_address(address).convert("RGB"), int)
        assert np.argmin([np.square(played - picture).sum() for picture in pictures]) == place


def test_a_browser_that_makes_no_video_gives_the_animation_and_says_so(visit):
    tab = visit(culture())
    tab.menu("Video for slides")
    tab.says("Nothing has happened yet")
    tab.page.evaluate("delete window.VideoEncoder, delete window.MediaRecorder")
    tab.press("Step")
    with tab.page.expect_download() as download:
        tab.menu("Video for slides")
    assert download.value.suggested_filename.endswith(".gif")
    assert Image.open(io.BytesIO(Path(download.value.path()).read_bytes())).is_animated
    tab.says("saved as a GIF")
    expect(tab.page.get_by_role("progressbar")).to_have_count(0)


def test_a_video_can_be_cancelled_while_it_is_painted_and_asked_for_again(load):
    tab = load(culture())
    tab.press("Step")
    cancel_midway = """async () => {
        const { prototype } = (await pageModule("film/slide.js")).Slide;
        const { paint } = prototype;
        window.painted = 0;
        prototype.paint = function (number) {
            paint.call(this, number);
            window.painted++;
            const cancel = document.querySelector("#working button");
            if (!cancel) return;
            cancel.click();
            window.paintedBeforeCancel = window.painted;
        };
        window.paintAsUsual = () => void (prototype.paint = paint);
    }"""
    saved = []
    tab.page.once("download", lambda download: saved.append(download.suggested_filename))
    tab.page.evaluate(cancel_midway)
    tab.menu("Video for slides")
    tab.until("window.paintedBeforeCancel")
    tab.press("Step")
    assert tab.read("(paintAsUsual(), window.painted - window.paintedBeforeCancel)") == 0
    expect(tab.page.get_by_role("progressbar")).to_have_count(0)
    expect(tab.page.locator("#notices")).to_be_empty()
    tab.download("Animation")
    assert [Path(name).suffix for name in saved] == [".gif"]


def test_a_gif_of_noise_reads_back_exactly(load):
    """Noise fills the table of codes again and again. The second picture changes only some pixels."""
    random = np.random.default_rng(1)
    colours = np.column_stack([random.integers(256, size=(255, 3)), np.full(255, 255)])
    first, other = colours[random.integers(255, size=(2, 150, 200))]
    second = np.where(random.random((150, 200, 1)) < 0.5, first, other)
    write = """async (pictures) => {
        const gif = new (await pageModule("film/gif.js")).Gif(200, 150);
        const bytes = (text) => Uint8ClampedArray.from(atob(text), (letter) => letter.charCodeAt(0));
        for (const picture of pictures) gif.add(bytes(picture), 10);
        return gif.parts().map((part) => Array.from(part, (byte) => String.fromCharCode(byte)).join("")).join("");
    }"""
    pictures = [base64.b64encode(picture.astype(np.uint8).tobytes()).decode() for picture in (first, second)]
    gif = Image.open(io.BytesIO(load(culture()).page.evaluate(write, pictures).encode("latin-1")))
    assert np.array_equal([picture_in(gif, 0), picture_in(gif, 1)], [first[..., :3], second[..., :3]])


def test_every_table_begins_with_the_mark_by_which_excel_knows_utf_8(load):
    parts = {"format": 2, "cell_types": [{"name": "cell"}, {"name": "β"}], "seeding": [{"put": "β", "count": 3}]}
    tab = load(culture(**parts, species=[{"name": "TGF-β", "diffusion": 1, "initial": 1}]))
    for item in ("The curves", "Cell positions", "Cells with their clones", "Chemicals, place by place"):
        table = tab.download(item)
        assert (table.index(codecs.BOM_UTF8), table.count(codecs.BOM_UTF8)) == (0, 1)
        assert "β" in table.decode()
    assert tab.download("Save the model").startswith(b"{")
