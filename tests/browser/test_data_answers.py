"""From a laboratory's file to what a biologist asked: doses, conditions, cell types and scratches."""

import json
import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import cellweb
from cellweb.fitting.simulated_plate import DIVISION, HALF, simulated_plate
from tests.browser.data_tab import (
    circles,
    culture,
    drop,
    fit,
    no_barriers,
    on_data,
    paste,
    saved_table,
    tick,
    unfold,
    upload,
)
from tests.browser.forms import plotted
from tests.fitting.problem.test_profiles import crawling
from tests.fitting.test_types import cycle

pytestmark = pytest.mark.server_only

HOSTILE = "<img src=x>=cmd()"


def well(tab, name):
    return tab.page.get_by_role("gridcell", name=re.compile(f"^{name}:"))


def middle(cell):
    cell.scroll_into_view_if_needed()
    box = cell.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def test_a_newcomer_gets_from_a_plate_export_to_a_dose_response_figure(visit):
    """By what the first screen offers, with every default: choose the file, paste the map, press one button."""
    tab = on_data(visit(cycle()))  # whatever is open in Simulate has no say
    upload(tab, "plate.csv", simulated_plate().export)
    tab.says("If the wells had different treatments, label them on the plate map")
    doses = "\tcontrol\t\t\t6 nM\t\t25 nM\t\t100 nM\t\t1 µM\t"
    grid = ["\t".join(["", *map(str, range(1, 13))]), *(f"{row}\t{doses}" for row in "BCD")]
    expect(tab.field("Paste a plate map")).to_be_in_viewport()
    paste(tab, "\n".join(grid), "Paste a plate map")
    tab.says("5 conditions, each with 3 replicates: control, 6 nM, 25 nM, 100 nM and 1 µM.")
    expect(tab.field("Cells in a full dish")).to_have_count(0)
    expect(tab.button("Fit the rates")).to_be_in_viewport()
    expect(fit(tab)).to_contain_text("“control”: Cells with room to grow double every")
    tab.says("with half its effect at")
    expect(tab.page.locator("#fit-comparison .xtitle")).to_have_text("dose (nM)")
    expect(tab.page.locator("#fit-comparison .xtitle")).to_be_in_viewport()

    numbers = saved_table(tab, "All numbers").set_index("quantity")
    half, doubling = numbers.loc["half-effect dose for division"], numbers.loc["doubling time"].iloc[0]
    for found, truth in ((half, HALF), (doubling, math.log(2) / DIVISION)):
        assert abs(found["estimate"] - truth) < found["high"] - found["low"] < truth  # four standard errors
    assert tab.saved(tab.button("The comparison (PNG)").click).startswith(b"\x89PNG")
    assert b"half effect" in tab.saved(tab.button("The comparison (SVG)").click)
    report = tab.saved(tab.button("Download the answer").click).decode()
    assert report.count('src="data:image/png') == 2
    assert re.search("double every.*half its effect.*100 nM.*A Hill curve.*Left out", report, re.DOTALL)
    no_barriers(tab)

    tab.choose("What to compare", "division by condition")
    [bars] = plotted(tab, "fit-comparison", "data[0].error_x")
    assert bars["x"] == saved_table(tab, "Estimates")["estimate"].tolist()
    tab.choose("Condition", "25 nM")
    tab.says("The fit of “25 nM”")
    tab.press("Use these rates")
    assert len(circles(tab, last_time=96)) == 3
    assert tab.model.reactions[0].rate == bars["x"][2]
    tab.press("Data", "Put the drug in the model")
    tab.says("at its half-effect dose")
    [modifier] = [each for reaction in tab.model.reactions for each in reaction.modifiers]
    assert (modifier.effect, modifier.half) == ("inhibits", pytest.approx(100 * half["estimate"]))


def test_wells_are_labelled_by_mouse_touch_keyboard_and_file(visit):
    tab = on_data(visit(culture(1, 5), viewport={"width": 820, "height": 1180}, has_touch=True))
    tab.press("Try a simulated plate")
    tab.says("Simulated, not measured")
    tab.says("10 conditions, each with 6 replicates")
    tab.press("Clear the map")
    tab.says("One condition, with 60 replicates")

    well(tab, "G11").tap()  # the wells first, and then their label
    expect(tab.field("Label")).to_be_focused()
    tab.page.keyboard.type("blank\n")
    expect(tab.field("Label")).to_have_value("")
    tab.says("labels none of the wells that were measured")
    tab.type("Label", "control")
    tab.page.mouse.move(**middle(well(tab, "B2")))
    tab.page.mouse.down()
    tab.page.mouse.move(**middle(well(tab, "C3")), steps=2)
    tab.page.mouse.up()
    tab.says("One condition, with 4 replicates")
    tab.type("Label", HOSTILE)
    fingers = tab.page.context.new_cdp_session(tab.page)
    for kind, wells in (("touchStart", ["B4"]), ("touchMove", ["C4"]), ("touchMove", ["D4"]), ("touchEnd", [])):
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [middle(well(tab, w)) for w in wells]})
    tab.says(f"2 conditions, each with 3 to 4 replicates: control and {HOSTILE}.")
    tab.type("Label", "5 nM")
    tab.page.locator(".plate th", has_text="9").tap()
    tab.says("3 conditions, each with 3 to 6 replicates")
    tab.press("control")
    tab.field("Label").press("Enter")
    for key in ("ArrowDown", "ArrowDown", "Delete", "ArrowRight", "Shift+ArrowDown", "Space"):
        tab.page.keyboard.press(key)
    expect(well(tab, "B9")).to_have_accessible_name("B9: no label")
    tab.says("3 conditions, each with 3 to 6 replicates")
    tab.page.reload()
    on_data(tab.drawn())
    expect(well(tab, "C10")).to_have_accessible_name("C10: control")
    expect(tab.page.locator("#data-figure .legendtext")).to_have_text(["control", HOSTILE, "5 nM"])
    assert tab.page.locator("#tab-data img").count() == 0
    assert tab.read("document.documentElement.scrollWidth") == 820

    upload(tab, "other.csv", b"well,drug\nH1,a\nH2,b\n", "Choose a map")
    tab.says("labels none of the wells that were measured")
    expect(well(tab, "C10")).to_have_accessible_name("C10: control")
    drop(tab, "well,line,drug\nB2,K,none\nB3,K,taxol\nC2,L,none\nC3,L,taxol\n")  # where data go, but it is a map
    tab.says("4 conditions, each with 1 replicate")
    tab.page.get_by_label("Kind of label").select_option("drug")
    expect(well(tab, "C3")).to_have_accessible_name("C3: taxol")
    tick(tab, "Compare by", "drug")
    tab.says("2 conditions, each with 2 replicates: none and taxol.")
    tick(tab, "Compare by", "nothing: all are replicates")
    tab.says("One condition, with 4 replicates.")


def test_series_are_fitted_apart_as_types_and_across_a_scratch(visit):
    def runs(model, until, samples=7):
        return cellweb.ensemble(model, 1, until, samples, seed=1).table

    fast, slow = (runs(culture(rate, 60, side=25), 3) for rate in (1.0, 0.6))
    tab = on_data(visit(culture(0.5, 5, side=25)))
    unfolded = fast.assign(A1=fast["cells"], A2=slow["cells"], hours=fast["time"])[["hours", "A1", "A2"]]
    paste(tab, "hours,B2 image 1,B2 image 2\n0,0,0\n1,0,0\n")
    expect(tab.field("Cells in a full image")).to_be_visible()
    expect(tab.field("Counted in")).to_have_count(0)
    tab.pick("My model in Simulate")
    tab.says("One culture.")
    upload(tab, "two.csv", unfolded.to_csv(index=False).encode())
    expect(tab.field("Counted in")).to_be_visible()
    unfold(tab, "More options")
    tab.choose("Effort", "quick, rougher")
    expect(fit(tab)).to_contain_text("but the series disagree")
    tab.press("Fit them apart")
    expect(tab.page.locator("#fit-table tbody th")).to_have_text(["A1", "A2"], timeout=180_000)
    tab.says("2 conditions, each with 1 replicate")
    expect(tab.button("Fit them apart")).to_be_hidden()
    for found, truth in zip(saved_table(tab, "Estimates").itertuples(), (1.0, 0.6), strict=True):
        assert abs(found.estimate - truth) < found.high - found.low < truth
    record = tab.saved(tab.button("Record (JSON)").click)

    phases = runs(cycle(cells=[("G1", 40), ("G2/M", 100)]), 3)
    tab.page.locator("#model-file").set_input_files(
        {"name": "cycle.json", "mimeType": "application/json", "buffer": json.dumps(cycle(0.5, 1)).encode()}
    )
    tab.until("state.model.cell_types.length === 2")
    tab.press("Data")
    paste(tab, phases[["time", "cells_G1", "cells_G2/M"]].to_csv(index=False, header=["hours", "g1", "late"]))
    expect(tab.field("g1")).to_have_attribute("placeholder", "G1")
    tab.says("is named like a part of the model, but “late” is not")
    tab.choose("late", "G2/M")
    tab.says("One culture.")
    fit(tab)
    tab.says("fitted as the type “G1” and the type “G2/M”")
    for found, truth in zip(saved_table(tab, "Estimates").itertuples(), (1, 2), strict=True):
        assert abs(found.estimate - truth) < found.high - found.low < 2 * truth

    upload(tab, "record.json", record, "Open a record")
    expect(tab.page.locator("#fit-table tbody th")).to_have_text(["A1", "A2"])
    tab.until("state.model.cell_types.length === 1")
    tab.says("2 conditions, each with 1 replicate")
    fit(tab)
    tab.says("from the cache")

    scratch = {"put": "empty", "region": {"shape": "box", "from": [6, 0], "to": [17, 11]}}
    model = crawling(0.05, 0.5, lattice={"size": [24, 12]}, seeding=[{"put": "cell", "fraction": 0.4}, scratch])
    rows = ["hours,dish,position (µm),cells"]
    for dish in range(4):
        for hours in (0, 12, 24):
            across = cellweb.simulate(model, hours, seed=dish, lineage=True).cells["x"]
            counts = np.bincount(across // 2, minlength=12)
            rows += [f"{hours},{dish + 1},{20 + 40 * strip},{count}" for strip, count in enumerate(counts)]
    paste(tab, "\n".join(rows))
    tab.press("density profiles")
    tab.says("Give the cells in a full strip")
    tab.type("Cells in a full strip", 24)
    tab.says("Cells that divide and crawl.")
    fit(tab)
    expect(tab.page.locator(".headline").nth(1)).to_contain_text(re.compile("diffusivity is.*µm²/h.*Fisher–KPP"))
    found = saved_table(tab, "All numbers").set_index("quantity").loc["diffusivity"]
    assert abs(found["estimate"] - 50) < found["high"] - found["low"] < 150
    tab.press("Use these rates")
    tab.until("state.tab === 'simulate' && state.model.display.profile")
    assert tab.model.lattice.size[0] == 24
