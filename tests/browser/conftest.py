import os
from urllib.parse import urljoin

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from cellweb.model import files
from tests.browser.driving import Tab
from tests.serving import FLAGS, Server, chromium_on_path, launch
from tests.static_site import Site

PROJECTOR = {"width": 1366, "height": 768}
# A closing tab writes once more. Dash may still be starting, and checks that sessionStorage works.
_STOP_KEEPING = """() => {
    const write = Storage.prototype.setItem;
    Storage.prototype.setItem = function (...entry) { if (this !== localStorage) write.apply(this, entry); };
}"""
expect.set_options(timeout=30_000)  # patience for a busy machine; benchmarks do the timing


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    try:
        chromium = launch(playwright)
    except Error as error:
        give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        give_up(f"No Chromium could be started: {error.message.splitlines()[0]}")
    yield chromium
    chromium.close()


@pytest.fixture(scope="session")
def _lasting_profile(playwright, browser, tmp_path_factory):
    """Only a profile on disk keeps its compiled scripts, which halves the cost of opening the page."""
    profile = playwright.chromium.launch_persistent_context(
        tmp_path_factory.mktemp("profile"),
        executable_path=chromium_on_path(),
        args=FLAGS,
        viewport=PROJECTOR,
        reduced_motion="reduce",
    )
    yield profile
    profile.close()


def pytest_generate_tests(metafunc):
    """A test runs against the server, and the site too if it is marked so. `--host site` tries them all there."""
    if "server" not in metafunc.fixturenames:
        return
    if metafunc.config.getoption("host") == "site":
        hosts = [] if metafunc.definition.get_closest_marker("server_only") else ["site"]
    else:
        hosts = ["server", "site"] if metafunc.definition.get_closest_marker("both_hosts") else ["server"]
    metafunc.parametrize("server", hosts, indirect=True)


@pytest.fixture(scope="session")
def _server(browser):
    with Server() as started:
        yield started.ready()
        assert "Traceback" not in started.log()


@pytest.fixture(scope="session")
def _site(browser):
    with Site() as started:
        yield started


@pytest.fixture
def server(request):
    """Whichever host serves the page."""
    return request.getfixturevalue(f"_{request.param}")


@pytest.fixture(scope="session")
def _shared_tabs():
    return {}


@pytest.fixture
def _shared_tab(browser, server, _shared_tabs):
    if server not in _shared_tabs:
        page = browser.new_page(
            viewport=PROJECTOR, reduced_motion="reduce", permissions=["clipboard-read", "clipboard-write"]
        )
        tab = Tab(page, server.url).open()
        _shared_tabs[server] = tab, tab.read("state.view")
    return _shared_tabs[server]


@pytest.fixture
def load(_shared_tab):
    """Opens a model by its link in a tab that tests share, since starting the page takes longer than most of them."""
    tab, view = _shared_tab

    def follow_link(model, playing=False):
        tab.page.evaluate("view => void Object.assign(cellweb.state, { view, undo: [], redo: [], pinned: null })", view)
        run = tab.read("state.run")
        tab.page.evaluate("link => void (location.hash = link)", files.to_fragment(files.load(model)))
        tab.until(f"state.frame && state.run != {run!r}")
        tab.press("Cells", *["Play"] * playing)
        return tab

    yield follow_link
    tab.page.evaluate("cellweb.state.playing && document.getElementById('play').click()")
    tab.settle()
    complaints, tab.complaints[:] = list(tab.complaints), []
    assert complaints == []


def _empty(profile, server):
    """Closes its tabs, but for the blank one that keeps it running, and clears what they stored."""
    blank, *pages = profile.pages
    for page in pages:
        page.evaluate(_STOP_KEEPING)
        page.close()
    tools = profile.new_cdp_session(blank)
    tools.send(
        "Storage.clearDataForOrigin", {"origin": urljoin(server.url, "/").rstrip("/"), "storageTypes": "local_storage"}
    )
    tools.detach()


@pytest.fixture
def visit(browser, server, _lasting_profile):
    """Opens the page in a browser profile with nothing stored, on a model if one is given, paused unless `playing`.

    A test's first visit has the scripts cached, unless it gives an address or options for a profile of its own.
    Afterwards no tab may have logged an error or sent a request anywhere but to its server.
    """
    contexts, tabs = [], []

    def open_tab(model=None, playing=False, url=None, **options):
        motion = {"reduced_motion": "no-preference" if playing else "reduce"}
        if tabs or url or options:
            contexts.append(browser.new_context(**{"viewport": PROJECTOR} | motion | options))
        page = (contexts[-1] if contexts else _lasting_profile).new_page()
        page.emulate_media(**motion)
        tabs.append(Tab(page, url or server.url))
        return tabs[-1].open(model)

    yield open_tab
    for context in contexts:
        context.close()
    _empty(_lasting_profile, server)
    assert [complaint for tab in tabs for complaint in tab.complaints] == []
