"""What only the site and the single file do. The tests of the two tabs run against them too: see conftest.py."""

import base64
import json
import re

import pytest
from playwright.sync_api import expect

import cellweb
from cellweb.cli import main
from cellweb.examples import example
from cellweb.hosts.browser.site import building
from cellweb.model import files
from tests.browser.driving import DIVISION, Tab, culture
from tests.static_site import Site, built

HOSTILE = '</script><!--slot--><script>document.title = "run"</script> $& {x}'
# As in WebKit, for the worker of a page that was opened from a file.
WORKER_WITHOUT_BLOBS = """
const spoil = "delete Blob.prototype.stream; URL.createObjectURL = () => 'blob:null/unreadable';";
window.Worker = class extends Worker {
  constructor(address, options) {
    super(address.replace(",", `,${encodeURIComponent(spoil)}`), options);
  }
  postMessage(message, transfer) {
    if (!Object.values(message).some((value) => value instanceof Blob)) super.postMessage(message, transfer);
  }
};"""
# As in a frame on another site, when the browser blocks third-party cookies.
STORAGE_REFUSED = """
for (const name of ["localStorage", "sessionStorage", "caches"]) {
  Object.defineProperty(window, name, { configurable: true, get() { throw new DOMException("", "SecurityError"); } });
}"""


@pytest.fixture
def site():
    with Site() as serving:
        yield serving


@pytest.fixture
def context(browser):
    with browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce") as opened:
        yield opened


def native_row(tab):
    """As the page has the present row, from the native engine."""
    table = cellweb.simulate(tab.model, times=[0, tab.time]).table
    return table.iloc[-1].tolist()[1:]


def kill_worker(tab):
    """As when memory runs out: the next slice of work throws."""
    worker = tab.page.workers[-1]
    with tab.page.expect_worker():
        worker.evaluate("() => void setTimeout(() => { throw new RangeError('Out of memory'); })")


def test_after_one_visit_it_works_offline_and_a_new_release_replaces_it(site, context):
    site.breaking = ("libraries.bin",)
    tab = Tab(context.new_page(), site.url)
    tab.page.goto(f"{site.url}#{files.to_fragment(files.load(culture(DIVISION, name='Monday')))}")
    tab.says("The download broke off")
    site.breaking = ()
    tab.button("Try again").click()
    assert tab.drawn().model.name == "Monday"
    whole = {name: size for name, size in site.sent if size == len(site.files[name])}
    assert 10e6 < sum(whole.values()) < 14e6
    assert tab.page.evaluate("navigator.serviceWorker.ready.then(() => true)")

    (old,) = (name for name in site.files if name.endswith("program.bin"))
    site.files["cellweb-next-program.bin"] = site.files.pop(old)
    site.files["index.html"] = site.files["index.html"].replace(old.encode(), b"cellweb-next-program.bin")
    site.sent.clear()
    tab.page.reload()
    tab.drawn()
    assert [name for name, _ in site.sent if name.endswith(".bin")] == ["cellweb-next-program.bin"]
    kept = "async () => (await (await caches.open((await caches.keys())[0])).keys()).map((request) => request.url)"
    while any(old in address for address in tab.page.evaluate(kept)):
        tab.page.wait_for_timeout(50)

    site.close()
    offline = Tab(context.new_page(), site.url).open(example("cell-cycle"))
    offline.play_for(1)
    assert offline.read("state.frame.now") == native_row(offline)
    assert offline.complaints == []


def test_a_worker_that_dies_is_replaced_and_the_run_comes_back(site, context):
    tab = Tab(context.new_page(), site.url).open(culture(DIVISION))
    tab.play_for(1)
    tab.type("division rate", 2)
    tab.play_for(0.5)
    model, time, row = tab.model, tab.time, tab.read("state.frame.now")
    kill_worker(tab)
    tab.says("was started again. Your run is back where it was.")
    tab.settle()
    assert (tab.model, tab.time, tab.read("state.frame.now")) == (model, time, row)
    kill_worker(tab)
    tab.says("back at its start, with all your changes")
    tab.settle()
    assert (tab.model, tab.time) == (model, 0)
    huge = culture(lattice={"size": [2000, 2000]}, species=[{"name": "ink", "diffusion": 1, "initial": 6}])
    huge["display"] = {"colour_by": "clone"}
    tab.page.evaluate("link => void (location.hash = link)", files.to_fragment(files.load(huge)))
    tab.says(re.compile(r"This model needs about .* this device has .* MB left"))


def test_links_codes_and_the_embedded_line_hold_the_model_and_the_rest_says_what_it_needs(site, context):
    tab = Tab(context.new_page(), site.url).open()
    tab.press("Examples")
    tab.until("document.querySelector('.gallery img')?.naturalWidth > 0")
    tab.tile("A spreading infection")
    tab.press("Share", "Show the class a QR code")
    assert tab.field("Try this model: address").input_value() == f"{site.url}#example=infection"
    tab.says("Letting the class watch your own run needs the installed version")
    tab.press("Close", "Make 65% immune", "Pause", "Share")
    line = tab.field("To embed it in a course page or a blog").input_value()
    tab.press("Show the class a QR code")
    address = tab.field("Try this model: address").input_value()
    expect(tab.page.get_by_role("img", name="QR code")).to_be_visible()
    assert files.from_fragment(address.partition("#")[2]) == tab.model.model_copy(update={"seed": None})
    tab.press("Close")
    for name in ("Methods", "Data"):
        tab.press(name)
        expect(tab.page.locator(f"#tab-{name.lower()}")).to_contain_text("needs the installed version of cellweb")
    with tab.page.expect_popup() as opened:
        tab.page.locator("#tab-data").get_by_role("link", name="How to get it").click()
    expect(opened.value.locator(":target")).to_have_text("Install it")
    opened.value.get_by_role("navigation").get_by_role("link", name="Licences").click()
    expect(opened.value.locator("section:visible")).to_contain_text("Pyodide")
    expect(opened.value.locator("nav [aria-current]")).to_have_text("Licences")
    tab.page.bring_to_front()
    with tab.page.expect_popup() as opened:
        tab.page.get_by_role("link", name="Help").click()
    expect(opened.value.get_by_role("heading", name="A first model in five minutes")).to_be_visible()
    tab.page.bring_to_front()
    tab.page.evaluate("location.hash = 'watch=0123'")
    tab.says("works only at their address")
    assert tab.complaints == []

    with Site({"index.html": f"<!doctype html><link rel=icon href=data:,>{line}".encode()}) as blog:
        tab.page.add_init_script(STORAGE_REFUSED)
        tab.page.goto(blog.url)
        frame = tab.page.frame_locator("iframe")
        expect(frame.locator(".try[aria-pressed=true]")).to_have_text("Make 65% immune")
        expect(frame.get_by_role("button", name="Leave presenter view")).to_be_visible()
        frame.get_by_role("button", name="Step").click()
        expect(frame.locator("#clock")).not_to_have_text("")
        for name in ("Leave presenter view", "Experiments"):
            frame.get_by_role("button", name=name).click()
        frame.get_by_label("Runs", exact=True).first.fill("2")
        frame.get_by_role("button", name="Run the model").click()
        expect(frame.locator("#ensemble-population .scatterlayer path").first).to_be_attached()


@pytest.mark.server_only
def test_a_saved_page_opens_offline_on_its_model_and_saves_another(load, context, tmp_path):
    built()
    lesson = {"question": HOSTILE, "tries": [{"label": "Stop", "rates": {"division": 0}}]}
    installed = load(culture(DIVISION, name=HOSTILE, lesson=lesson))
    first = tmp_path / "first.html"
    first.write_bytes(installed.download("Save as a web page"))
    assert first.stat().st_size < 20e6
    assert cellweb.load(first) == installed.model

    context.set_offline(True)
    tab = Tab(context.new_page(), first.as_uri()).open()
    assert (tab.model, tab.page.title()) == (installed.model, "cellweb")
    tab.press("Stop", "Pause", "Share")
    tab.says("This link works only on this computer.")
    tab.press("Close")
    tab.type("Name of the model", f"Second {HOSTILE}")
    second = tmp_path / "second.html"
    second.write_bytes(tab.download("Save as a web page"))
    packs = [re.findall(rb'data-pack="\w+\.bin">[\w+/=]+<', page.read_bytes()) for page in (first, second)]
    assert (len(packs[0]), sorted(packs[0]) == sorted(packs[1])) == (4, True)
    model = tab.model
    tab.press("New")
    tab.url = second.as_uri()
    assert tab.open().model == model
    assert tab.complaints == []

    installed.page.set_input_files("#model-file", second)
    installed.until("state.model.name.startsWith('Second')")
    assert installed.model == model

    second.write_bytes(second.read_bytes().replace(base64.b64encode(b"\x1f\x8b\x08"), b"AAAA"))
    tab.page.reload()
    tab.says("This file is damaged")


def test_the_single_file_asks_no_more_than_any_browser_gives_and_says_when_it_is_cut_short(context, tmp_path):
    built()
    whole, path = building.single_file(), tmp_path / "page.html"
    path.write_bytes(whole)
    context.add_init_script(WORKER_WITHOUT_BLOBS)
    tab = Tab(context.new_page(), path.as_uri()).open()
    tab.play_for(0.5)
    assert tab.read("state.frame.now") == native_row(tab)
    assert tab.page.locator("script[type=module]").count() == 0  # after one, Firefox would ignore the import map
    with tab.page.expect_popup() as opened:
        tab.page.get_by_role("link", name="Help").click()
    manual = opened.value
    manual.get_by_role("navigation").get_by_role("link", name="Glossary").click()
    expect(manual.locator("h1:visible")).to_have_text("Glossary")
    manual.evaluate("history.back()")
    expect(manual.locator("h1:visible")).to_have_text("A first model in five minutes")
    manual.close()
    for length in (len(whole) // 2, len(whole) - 1000):
        path.write_bytes(whole[:length])
        tab.page.reload()
        tab.says("This file is damaged or cut short")


@pytest.mark.parametrize("missing", ["WebAssembly", "DecompressionStream"])
def test_a_browser_that_is_too_old_is_told_so_and_downloads_nothing(site, context, missing):
    page = context.new_page()
    page.add_init_script(f"delete window.{missing}")
    page.goto(site.url)
    expect(page.get_by_role("status")).to_contain_text("This browser is too old")
    assert [name for name, _ in site.sent] == ["index.html"]


def test_the_command_writes_a_site_over_its_own_older_one_and_over_no_other(tmp_path, capsys):
    names = set(built())
    (tmp_path / "model.json").write_text(json.dumps(culture(name="Monday")))
    folder = tmp_path / "site"
    folder.mkdir()
    for name in ("cellweb-old-page.bin", "CNAME", "index.html"):
        (folder / name).write_text("mine")
    assert main(["site", str(folder)]) == 2
    assert "cellweb did not write it" in capsys.readouterr().err
    (folder / "index.html").write_bytes(built()["index.html"])
    assert main(["site", str(folder), "--model", str(tmp_path / "model.json")]) == 0
    assert {path.name for path in folder.iterdir()} == names | {"CNAME"}
    assert cellweb.load(folder / "index.html").name == "Monday"
