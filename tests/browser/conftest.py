import os

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.driving import Tab
from tests.serving import Server, launch

expect.set_options(timeout=30_000)  # patience for a busy machine; benchmarks do the timing


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error as error:
            give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
            give_up(f"No Chromium could be started: {error.message.splitlines()[0]}")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser):
    with Server() as started:
        yield started.ready()
        assert "Traceback" not in started.log()


@pytest.fixture
def visit(browser, server):
    """Opens the page in a new browser profile, on a model if one is given, paused unless `playing`.

    Afterwards no tab may have logged an error or sent a request anywhere but to its server.
    """
    contexts, tabs = [], []

    def open_tab(model=None, playing=False, url=None, **options):
        motion = "no-preference" if playing else "reduce"
        options = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": motion} | options
        contexts.append(browser.new_context(**options))
        tabs.append(Tab(contexts[-1].new_page(), url or server.url))
        return tabs[-1].open(model)

    yield open_tab
    for context in contexts:
        context.close()
    assert [complaint for tab in tabs for complaint in tab.complaints] == []
