"""Works the page as a person does: by the names on its controls."""

import io
import json
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from cellweb.model import files

# One of the page's own scripts, which the site has under a bare name.
_PAGE_MODULE = """window.pageModule = (name) =>
    import(window.cellwebSite ? `assets/scripts/${name}` : new URL(`assets/scripts/${name}`, location).href)"""


class Tab:
    def __init__(self, page, url):
        self.page, self.url, self.complaints = page, url, []
        page.set_default_timeout(30_000)
        page.add_init_script(_PAGE_MODULE)
        page.on("console", lambda message: message.type == "error" and self.complaints.append(message.text))
        page.on("console", lambda message: "Traceback" in message.text and self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("request", self._mind_address)

    def _mind_address(self, request):
        """Nothing is asked outside the page's own folder."""
        address, own = urlsplit(request.url), urlsplit(self.url)
        is_own = address.netloc == own.netloc and address.path.startswith(own.path)
        if address.scheme not in ("data", "blob") and not is_own:
            self.complaints.append(f"A request left the server: {request.url}")

    def open(self, model=None):
        self.page.goto(self.url + (f"#{files.to_fragment(files.load(model))}" if model else ""))
        return self.drawn()

    def drawn(self):
        """A reload may go on to another tab."""
        self.until("window.Plotly && (state.drawn.lattice > 0 || state.tab != 'simulate')", patience=120)
        self.until("state.drawn.charts > 0 || !state.drawing.charts.length || state.tab != 'simulate'")
        return self

    def until(self, condition, patience=30):
        """Waits for a JavaScript expression, in which `state` is the page's. Between two runs it has no frame."""
        check = (
            f"() => {{ const state = window.cellweb?.state; try {{ return {condition}; }} catch {{ return false; }} }}"
        )
        self.page.wait_for_function(check, polling=20, timeout=1000 * patience)

    def read(self, expression):
        """An expression about the frame waits for one, and is read in the same step, since a new run drops it."""
        if "state.frame" not in expression:
            return self.page.evaluate(f"() => {{ const state = cellweb.state; return {expression}; }}")
        reading = f"() => {{ const state = cellweb.state; return state.frame && [{expression}]; }}"
        return self.page.wait_for_function(reading, polling=20).json_value()[0]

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
        field = self.field(label).nth(nth)
        # A list of several choices hides its field once it holds one.
        (field.locator("..") if field.get_attribute("data-type") == "hidden" else field).click()
        entry = self.page.get_by_role("option", name=option, exact=True)
        self._click_through_dash(entry, entry.get_attribute("aria-selected") != "true")

    def pick(self, segment):
        label = self.page.locator(
            ".mantine-SegmentedControl-label:visible", has=self.page.get_by_text(segment, exact=True)
        ).last
        self._click_through_dash(label, label.get_attribute("data-active") is None)

    def _click_through_dash(self, target, changes):
        """Dash tells the page's scripts of the choice a moment after the click."""
        sent = self.read("state.sent")
        target.click()
        self.until(f"(state.tab != 'simulate' || state.sent >= {sent + changes}) && cellweb.settled()")

    def toggle(self, label):
        self.page.get_by_role("switch", name=label, exact=True).last.locator("..").click()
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

    def menu(self, item):
        self.button("File").click()
        self.page.get_by_role("menuitem", name=item).click()

    def download(self, item):
        return self.saved(lambda: self.menu(item))

    def table(self, item="The curves"):
        return pd.read_csv(io.BytesIO(self.download(item)))

    def barriers(self, within=None):
        """axe-core's serious and critical findings."""
        if not self.page.evaluate("Boolean(window.axe)"):  # Axe.run would compile it anew, and send back every pass too
            self.page.evaluate(Axe().axe_script)
        check = """async within => (await axe.run(within ?? document, { resultTypes: ["violations"] })).violations"""
        found = self.page.evaluate(check, within)
        return [(v["id"], n["html"][:200]) for v in found if v["impact"] in ("serious", "critical") for n in v["nodes"]]

    @property
    def is_site(self):
        return self.page.evaluate("Boolean(window.cellwebSite)")

    @property
    def time(self):
        return self.read("state.frame.time")

    @property
    def model(self):
        return files.load(self.read("state.model"))

    def set_playing(self, playing):
        self.settle()
        if self.read("state.playing") != playing:
            self.press("Play" if playing else "Pause")

    def play_for(self, duration):
        """Plays for at least this much model time, and pauses."""
        self.settle()
        goal = self.time + duration
        self.set_playing(True)
        self.until(f"state.frame.time >= {goal} || state.frame.ending")
        self.press("Pause")

    def example(self, name):
        self.press("Examples")
        self.tile(name)

    def tile(self, title):
        self.page.locator("[role=dialog] .tile").filter(has=self.page.get_by_text(title, exact=True)).click()
        self.settle()

    def template(self, title, cell="cell"):
        self.press(f"Add a behaviour: {cell}")
        self.tile(title)

    def reads(self, number, sentence):
        expect(self.page.locator(f"[id='sentence:{number}']")).to_have_text(sentence)

    @property
    def dish(self):
        return self.page.locator("#lattice canvas").first.bounding_box()

    def point(self, x, y):
        """Where on screen a position is, given in cell diameters."""
        (left, right, top, bottom), dish = self.read("state.box"), self.dish
        across, down = (x - left) / (right - left), (y - top) / (bottom - top)
        return dish["x"] + across * dish["width"], dish["y"] + down * dish["height"]

    def drag(self, *positions):
        self.page.mouse.move(*self.point(*positions[0]))
        self.page.mouse.down()
        for position in positions[1:]:
            self.page.mouse.move(*self.point(*position), steps=3)
        self.page.mouse.up()
        self.settle()

    def pinch(self, x, y, factor):
        """Spreads two fingers about a position."""
        touches, (across, down) = self.page.context.new_cdp_session(self.page), self.point(x, y)
        for kind, spread in (
            ("touchStart", 1),
            ("touchMove", (1 + factor) / 2),
            ("touchMove", factor),
            ("touchEnd", 0),
        ):
            points = [{"x": across + 20 * side * spread, "y": down} for side in (-1, 1) if spread]
            touches.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def cells(self):
        table = self.table("Cell positions")
        return {tuple(row[:-2]): row[-2] for row in table.itertuples(index=False)}


@contextmanager
def held_replies(tab, route):
    """The server answers, but the page hears of it only afterwards. `held` counts the replies that wait."""
    tab.page.evaluate(
        """route => {
            const { promise, resolve } = Promise.withResolvers();
            const real = fetch;
            window.held = 0;
            window.letThrough = () => { window.fetch = real; resolve(); };
            window.fetch = async (address, options) => {
                const response = await real(address, options);
                if (String(address).startsWith(route)) { held++; await promise; }
                return response;
            };
        }""",
        route,
    )
    try:
        yield
    finally:
        tab.page.evaluate("letThrough()")


def culture(*reactions, **parts):
    """A small model that keeps moving: 40 crawling cells, and whatever else is given."""
    crawling = {"name": "movement", "cell": "cell", "action": "move", "rate": 1}
    document = {"format": 1, "seed": 1, "lattice": {"size": [30, 30]}, "seeding": [{"put": "cell", "count": 40}]}
    return document | {"reactions": [crawling, *reactions], "display": {"pace": 4}} | parts


DIVISION = {"name": "division", "cell": "cell", "action": "divide", "rate": 0.2}
DEATH = {"name": "death", "cell": "cell", "action": "die", "rate": 0.1}
