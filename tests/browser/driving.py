"""Works the page as a person does: by the names on its controls."""

import io
import json
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from cellweb.model import files


class Tab:
    def __init__(self, page, url):
        self.page, self.url, self.complaints = page, url, []
        page.set_default_timeout(30_000)
        page.on("console", lambda message: message.type == "error" and self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("request", self._mind_address)

    def _mind_address(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.netloc != urlsplit(self.url).netloc:
            self.complaints.append(f"A request left the server: {request.url}")

    def open(self, model=None):
        self.page.goto(self.url + (f"#{files.to_fragment(files.load(model))}" if model else ""))
        return self.drawn()

    def drawn(self):
        self.until("window.cellweb?.state.drawn.lattice > 0 && cellweb.state.drawn.charts > 0")
        return self

    def until(self, condition):
        """Waits for a JavaScript expression, in which `state` is the page's."""
        self.page.wait_for_function(f"() => {{ const state = window.cellweb?.state; return {condition}; }}", polling=20)

    def read(self, expression):
        return self.page.evaluate(f"() => {{ const state = cellweb.state; return {expression}; }}")

    def settle(self):
        """Waits until every command has been answered, and the answer is on screen."""
        self.until("cellweb.settled()")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input:visible, textarea:visible"))

    def press(self, *names):
        for name in names:
            self.button(name).click()
            self.settle()

    def type(self, label, text, nth=-1):
        field = self.field(label).nth(nth)
        field.fill(str(text))
        field.blur()
        self.settle()

    def choose(self, label, option, nth=-1):
        self.field(label).nth(nth).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def pick(self, segment):
        self.page.locator(".mantine-SegmentedControl-label:visible").get_by_text(segment, exact=True).last.click()
        self.settle()

    def toggle(self, label):
        self.page.get_by_role("switch", name=label, exact=True).last.press("Space")
        self.settle()

    def says(self, text):
        expect(self.page.get_by_text(text).and_(self.page.locator(":visible")).first).to_be_visible()

    def traces(self, figure):
        """What a Plotly figure holds now."""
        return self.read(
            f"JSON.parse(JSON.stringify(document.querySelector({json.dumps(f'#{figure} .js-plotly-plot')}).data))"
        )

    def saved(self, action):
        """The bytes of the file that `action` downloads."""
        with self.page.expect_download() as download:
            action()
        return Path(download.value.path()).read_bytes()

    def download(self, item):
        self.button("Download").click()
        return self.saved(self.page.get_by_role("menuitem", name=item).click)

    def table(self, item="The curves"):
        return pd.read_csv(io.BytesIO(self.download(item)), float_precision="round_trip")

    def barriers(self):
        """axe-core's serious and critical findings."""
        found = Axe().run(self.page).response["violations"]
        return [(v["id"], n["html"][:200]) for v in found if v["impact"] in ("serious", "critical") for n in v["nodes"]]
