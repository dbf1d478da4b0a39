"""Works the Experiments and Methods tabs."""

import codecs
import io
import json

import pandas as pd
from playwright.sync_api import expect

HOSTILE = "<a href='//127.0.0.1:1'>=cmd()</a><img src=x>"
DISH = {
    "format": 1,
    "name": HOSTILE,
    "lattice": {"size": [8, 8]},
    "species": [{"name": HOSTILE}],
    "seeding": [{"put": "cell", "count": 3}],
    "reactions": [
        {"name": "division", "cell": "cell", "action": "divide", "rate": 1},
        {"name": HOSTILE, "cell": "cell", "action": "die", "rate": 0.5, "produces": {HOSTILE: 1}},
    ],
    "display": {"pace": 0.25},  # so the suggested time is 5
}


def shown(tab, name):
    return tab.button(name).and_(tab.page.locator(":visible"))


def status(tab, runner):
    return expect(tab.page.locator(f"#{runner}-status"))


def run(tab, button, runner, runs):
    tab.button(button).click()
    status(tab, runner).to_contain_text(f"Finished: {runs:,} of {runs:,} runs")


def plotted(tab, figure, condition="data.length"):
    """The traces, once `condition` holds of them."""
    tab.until(f"(({{data = [], layout}}) => {condition})(document.querySelector('#{figure} .js-plotly-plot') ?? {{}})")
    return tab.traces(figure)


def means(traces):
    return [trace for trace in traces if trace.get("meta", {}).get("role") == "mean"]


def csv(tab, name, nth=0):
    """Python parses the fractions, since pandas 3.0 rounds their last digit."""
    data = tab.saved(shown(tab, f"{name} (CSV)").nth(nth).click)
    assert data.startswith(codecs.BOM_UTF8)
    exact = dict.fromkeys(pd.read_csv(io.BytesIO(data)).select_dtypes("float"), lambda text: float(text or "nan"))
    return pd.read_csv(io.BytesIO(data), converters=exact)


def record(tab, nth=0):
    return json.loads(tab.saved(shown(tab, "Record, to run again (JSON)").nth(nth).click))


def look_over(tab):
    """No markup came of any name, and axe finds nothing serious in light or in dark."""
    assert tab.page.locator("main :is(a, img[src=x])").count() == 0
    for _ in range(2):
        tab.page.mouse.move(0, 0)
        assert not (barriers := tab.barriers("main")), barriers
        tab.button("Light or dark").click()


def lost_with_the_worker(tab, name):
    """A server keeps results through a reload. The site cannot, and must say so."""
    if tab.is_site:
        status(tab, name).to_contain_text("These results are no longer kept")
    return tab.is_site
