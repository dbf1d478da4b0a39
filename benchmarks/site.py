"""The static site in headless Chromium at 1366×768: python -m benchmarks.site [visits] [first_page] [frames] [latency]

It is served on loopback, so a real first visit takes longer by the time of its download.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.engine import row
from benchmarks.page import WATCH, frames, latency, opened
from cellweb.hosts.browser.site.building import single_file
from tests.serving import FLAGS, chromium_on_path, launch
from tests.static_site import Site

# Seconds from the start of the navigation, to the first paint and to a dish that has moved.
TIMES = """async () => {
    while (!(window.cellweb?.state.drawn.lattice && cellweb.state.time)) await new Promise((go) => setTimeout(go, 20));
    return [performance.getEntriesByName("first-contentful-paint")[0].startTime / 1000, performance.now() / 1000];
}"""
REPEATS = 5


def _visit(playwright, profile, address):
    """In a browser that has just been started."""
    options = {"executable_path": chromium_on_path(), "args": FLAGS, "viewport": {"width": 1366, "height": 768}}
    with playwright.chromium.launch_persistent_context(profile, **options) as context:
        page = context.new_page()
        page.goto(address, wait_until="commit")
        times = page.evaluate(TIMES)
        page.wait_for_function("() => cellweb.state.drawn.charts")
        page.wait_for_timeout(1000)  # for what it keeps
    return times


def visits(playwright, site):
    found = {"First visit": [], "Later visit": [], "Single page": []}
    with tempfile.TemporaryDirectory() as folder:
        single = Path(folder) / "page.html"
        single.write_bytes(single_file())
        for repeat in range(REPEATS):
            site.sent.clear()
            for name, address in zip(found, (site.url, site.url, single.as_uri()), strict=True):
                found[name].append(_visit(playwright, Path(folder) / str(repeat), address))
                if name == "First visit":
                    sent = sum(size for _, size in site.sent)
        print(f"A first visit fetches {sent / 1e6:.1f} MB, and the single page is {single.stat().st_size / 1e6:.1f} MB")
    row(f"Seconds; median (worst) of {REPEATS}", "The page's frame", "A moving dish")
    for name, times in found.items():
        row(name, *(f"{statistics.median(each):.2f} ({max(each):.2f})" for each in zip(*times, strict=True)))


def first_page(browser, site):
    with opened(browser, site) as page:
        page.wait_for_timeout(2000)
        print(f"The first page draws {page.evaluate(WATCH, 8)['frames']:.0f} frames a second")


def main():
    parts = {part.__name__: part for part in (first_page, frames, latency)}
    with sync_playwright() as playwright, Site() as site:
        for name in sys.argv[1:] or ["visits", *parts]:
            if name == "visits":
                visits(playwright, site)
            else:
                with launch(playwright) as browser:
                    parts[name](browser, site)
            print()


if __name__ == "__main__":
    main()
