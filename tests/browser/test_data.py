import io
import json

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import cellweb
from tests.browser.data_tab import (
    as_read,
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
from tests.serving import ROOT

pytestmark = pytest.mark.server_only

HOSTILE = ["<a href='x'>a</a><script>b</script>", "=cmd()"]


def test_from_a_file_to_the_overlay_a_fit_and_the_fitted_model_playing(visit):
    table = cellweb.ensemble(culture(0.05, 200), 2, 120, 11, seed=1).table
    wide = table.assign(time=table["time"] + 24).pivot(index="time", columns="run", values="cells")
    tab = on_data(visit(culture(0.24, 400, "days")))
    upload(tab, "<b>counts</b>.csv", wide.set_axis(HOSTILE, axis=1).to_csv().encode())
    tab.says("Which unit are the times in?")
    tab.press("hours")
    tab.says("Read 2 series of cell counts at 11 times, 24 to 144 hours.")
    tab.says("<b>counts</b>.csv")
    expect(tab.page.locator("#data-figure .legendtext")).to_have_text(HOSTILE)
    assert set(as_read(tab)["series"]) == {HOSTILE[0], "'=cmd()"}

    tab.press("Overlay on the live run")
    assert [trace["y"] for trace in circles(tab, last_time=6)] == wide.T.to_numpy().tolist()
    tab.press("Dish")
    tab.choose("Time unit", "hours")
    circles(tab, last_time=144)
    tab.choose("Time unit", "days")
    tab.press("Experiments", "Run the model")
    assert len(circles(tab, "ensemble-population", last_time=6)) == 2

    tab.press("Data")
    tab.pick("My model in Simulate")
    tab.press("Fit the rates", "Cancel")
    tab.says("Cancelled after")
    unfold(tab, "Leave out series or times", "More options")
    tick(tab, "Series to use", "=cmd()")
    tab.choose("Effort", "quick, rougher")
    tab.type("Seed", 2)
    expect(fit(tab)).to_contain_text("double every")
    tab.says("runs, seed 2")
    tab.says("per day (95% interval")
    assert [trace["name"] for trace in tab.traces("fit-figure")] == ["fitted", "fitted", "measured"]
    estimates = saved_table(tab, "Estimates")
    assert estimates["estimate"][0] == pytest.approx(24 * 0.05, rel=0.15)  # one dish: an error of about 4.5%
    band = saved_table(tab, "Band")
    assert band["time"].agg(["min", "max"]).tolist() == [1, 6]
    assert json.loads(tab.saved(tab.button("Record (JSON)").click))["seed"] == 2
    assert tab.page.locator("#tab-data").locator("a, b, script").count() == 0
    no_barriers(tab)

    tab.press("Use these rates")
    [measured] = circles(tab, last_time=5)
    tab.until("state.tab === 'simulate' && state.playing && state.frame?.now[0] > 300")
    assert tab.model.reactions[0].rate == estimates["estimate"][0]
    assert tab.traces("population")[0]["y"][0] == measured["y"][0] == 200

    tab.page.reload()
    circles(tab.drawn(), last_time=5)
    on_data(tab).says("per day (95% interval")
    expect(tab.field("Unit of time")).to_have_value("hours")
    tab.says("The model's time 0 is the data's 24.")
    unfold(tab, "Leave out series or times")
    tab.type("To time", 72)
    tab.says("The measurements have changed")
    tab.press("Take it off")
    expect(tab.page.locator("#data-overlay-off")).to_be_disabled()
    tab.press("Simulate")
    assert circles(tab) == []


def test_a_newcomer_without_a_file_or_a_model_gets_plain_answers(visit):
    tab = on_data(visit(culture(0.05, 200)))
    assert tab.barriers("#tab-data") == []
    tab.press("Try simulated counts")
    tab.says("Simulated, not measured")
    tab.says("Read 3 series of cell counts at 13 times")
    tab.says("My model, on 40 × 40 sites, with division 0.05")

    tab.field("Paste from a spreadsheet").fill("day,cells\n0,9000\n1,1e5\n2,2e5\n3,3.6e5\n4,5.6e5")
    tab.field("Paste from a spreadsheet").blur()
    tab.says("0 to 4 days")
    expect(tab.page.get_by_text("Simulated, not measured")).to_have_count(0)
    tab.says("Choose what the cells were counted in, or give the cells in a full dish")
    tab.press("Change it in Simulate")
    expect(tab.page.locator("#fit-plain-problem")).to_contain_text("give the cells in a full dish")
    tab.choose("Counted in", "6-well plate")
    tab.type("Cell diameter (µm)", 10)
    expect(tab.field("Cells in a full dish")).to_have_attribute("placeholder", "9,500,000")
    tab.says("Scattered cells that divide and crawl")
    tab.choose("Counted in", "something else")
    tab.pick("My model in Simulate")
    tab.press("Fit the rates")
    tab.says("the lattice holds only 1,600. Give the count of a full dish")
    unfold(tab, "Leave out series or times", "More options")
    tick(tab, "Rates to fit", "division")
    tick(tab, "Rates to fit", "death")
    tab.type("Cells in a full dish", "1e6")
    tab.type("From time", 1)
    tab.choose("Start from", "a fitted density")
    tab.choose("Effort", "quick, rougher")
    fit(tab)
    tab.says("The data can't pin down the rate of “death”")
    tab.says("initial density")

    tab.pick("Plain growth")
    tab.press("Change it in Simulate")
    tab.until("state.tab === 'simulate' && state.model.name === 'Plain growth'")
    tab.press("Data")
    tab.says("Plain growth, on 70 × 70 sites")
    tab.press("Overlay on the live run")
    assert circles(tab, last_time=4)[0]["y"] == pytest.approx(np.array([0.1, 0.2, 0.36, 0.56]) * 4900)
    assert tab.read("state.frame.now[0]") == 490

    tab.press("Data", "Remove data")
    expect(tab.button("Fit the rates")).to_be_hidden()
    expect(tab.page.locator("#data-overlay-off")).to_be_disabled()


def test_a_replaced_or_removed_file_leaves_nothing_on_the_server(visit, server):
    def stored():
        return set(server.cache.glob("uploads/*")) - others

    others = set(server.cache.glob("uploads/*"))
    tab = on_data(visit(culture(1, 5)))
    for name in ("first.csv", "second.csv"):
        upload(tab, name, b"day,cells\n0,5\n1,9\n")
        expect(tab.page.locator("#data-figure-title")).to_have_text(name)
        assert len(stored()) == 1
    upload(tab, "empty.csv", b"")
    tab.says("is empty")
    assert as_read(tab)["value"].tolist() == [5, 9]
    tab.press("Remove data")
    expect(tab.button("Remove data")).to_be_hidden()
    assert not stored()


def test_simulated_counts_that_take_long_can_be_cancelled(visit):
    moving = {"name": "movement", "cell": "cell", "action": "move", "rate": 1}
    tab = on_data(visit(culture(1, 500) | {"reactions": [moving], "stop": {"time": 1e12}}))
    tab.press("Try simulated counts")
    tab.says("0 of 3 dishes")
    tab.press("Cancel")
    expect(tab.button("Cancel")).to_be_hidden()
    expect(tab.page.locator("#sample-status")).to_be_empty()
    expect(tab.button("Remove data")).to_be_hidden()


def test_bad_files_are_explained_and_every_reading_can_be_corrected(visit):
    tab = on_data(visit(culture(1, 5)))
    paste(tab, "time (h)\tday\twell\tcells\tlive\n0\t1\tA\t10\t1\n0\t1\tB\t30\t3\n9\t2\tA\t50\t5\n9\t2\tB\t1.200\t7\n")
    tab.says("Line 5")
    tab.press("comma (1,5)")
    tab.says("Read 4 series")
    expect(tab.field("Time column")).to_be_hidden()
    unfold(tab, "Correct the reading")
    tick(tab, "Columns of values", "live")
    tab.says("Read 2 series")
    tick(tab, "Columns that label the series", "well")
    tab.says("Averaged the 2 rows of each time")
    tab.choose("Rows of one time", "sum")
    tab.choose("Time column", "day")
    tab.says("1 to 2 days")
    tab.choose("Unit of time", "minutes")
    tab.says("1 to 2 minutes")
    assert as_read(tab)["value"].tolist() == [40, 1250]
    tab.choose("The values are", "% confluence")
    tab.says("is above 100% confluence")
    tab.choose("Decimal mark", "point (1.5)")
    tab.says("1 series of percent confluence")

    upload(tab, "empty.csv", b"")
    tab.says("“empty.csv” is empty")
    upload(tab, "photo.png", (ROOT / "assets/thumbnails/infection.png").read_bytes())
    tab.says("This is not a table")
    drop(tab, "0123456789", 2_200_000)
    tab.says("“dropped.csv” is larger than 20 MB")
    assert as_read(tab)["value"].tolist() == [40, 51.2]
    tab.press("Undo my corrections")
    expect(tab.button("comma (1,5)")).to_be_visible()

    upload(tab, "dates.csv", "notes;2\ndate;клетки\n01/02/2025;5\n01/03/2025;9\n".encode("cp1251"))
    tab.press("month first")
    tab.says("0 to 24 hours")
    unfold(tab, "Correct the reading")
    tab.choose("Dates", "day first")
    tab.says("0 to 672 hours")
    tab.choose("Encoding", "cp1251")
    expect(tab.page.locator("#data-figure .legendtext")).to_have_text("клетки")
    tab.type("Header line (0: none)", "two")
    tab.says("“two” is not a number")
    tab.type("Header line (0: none)", 2)
    tab.says("0 to 672 hours")
    tab.choose("Separator", "bar")
    expect(tab.page.locator("#data-figure-card")).to_be_hidden()

    book = openpyxl.Workbook()
    for sheet, last in ((book.active, 7), (book.create_sheet("Plate 2"), 8)):
        for row in (["day", "cells"], [0, 5], [last, 50]):
            sheet.append(row)
    book.save(saved := io.BytesIO())
    upload(tab, "plates.xlsx", saved.getvalue())
    tab.says("0 to 7 days")
    tab.choose("Sheet", "Plate 2")
    tab.says("0 to 8 days")

    paste(tab, "OD600\nhours,A1\n0,0.1\n1,0.2\n2,0.4\n\nArea (µm²)\nhours,A1\n0,50\n1,70\n3,90\n")
    tab.says("There are 2 stacked tables")
    expect(tab.page.locator("#data-figure .ytitle")).to_have_text("optical density")
    tab.choose("Table", "Area (µm²)")
    expect(tab.page.locator("#data-figure .ytitle")).to_have_text("area (µm²)")
    expect(tab.page.locator("#data-question")).to_be_empty()
    tab.press("Overlay on the live run")
    tab.says("Give what a full dish or one cell reads")
    tab.type("One cell reads (µm²)", 10)
    tab.press("Overlay on the live run")
    assert circles(tab, last_time=3)[0]["y"] == pytest.approx([5, 7, 9])


def test_positions_seed_the_lattice_and_the_page_counts_the_cells_that_moved(visit):
    tab = on_data(visit(culture(1, 5), viewport={"width": 390, "height": 844}))
    cells = [(20, 20, "T"), (21, 20, "T"), (100, 50, "cell"), (201, 10, "cell")]
    rows = [f"2,1,{x},{y},{n},{kind}" for n, (x, y, kind) in enumerate(cells)] + ["1,0,5,5,0,T", "2,0,9,9,1,T"]
    drop(tab, "\n".join(["ImageNumber,frame,y,x,depth,label", *rows]))
    tab.says("Read 1 cell position")
    tab.choose("Image", "2 (5 rows)")
    tab.choose("Frame", "1 (4 rows)")
    unfold(tab, "Correct the reading")
    tab.choose("z column", "depth")
    tab.choose("x column", "y")
    tab.says("can't be both x and y")
    tab.choose("y column", "x")
    tab.choose("Type column", "label")
    tab.choose("Unit of length", "pixels")
    tab.type("µm to a pixel", 2)
    tab.says("Read 4 cell positions in µm")
    assert [trace["x"] for trace in tab.traces("data-figure")] == [[40, 42], [200, 402]]
    assert tab.read("document.documentElement.scrollWidth") == 390
    no_barriers(tab)

    tab.choose("The lattice is", "kept, with its walls")
    tab.type("Cell diameter (µm)", 5)
    tab.press("Seed the lattice")
    tab.says("misses 1 cell by more than 2 sites")
    tab.type("Cell diameter (µm)", 10)
    tab.press("Seed the lattice")
    tab.until("state.tab === 'simulate' && state.frame?.now[0] === 4")
    tab.says("Moved 2 to the nearest free site: 1 that collided and 1 that lay just outside")
    seeded = {placement.put: placement.region.sites for placement in tab.model.seeding}
    assert seeded == {"T": [[4, 4], [5, 4]], "cell": [[20, 10], [39, 2]]}

    tab.press("Data")
    tab.choose("The lattice is", "resized to the cells")
    tab.choose("Seed them as", "T")
    tab.press("Seed the lattice")
    tab.says("The lattice is now 37 × 9.")
    tab.until("state.model.seeding.length === 1")
    tab.press("Data")
    tab.choose("The file holds", "growth curves")
    tab.says("Each row is one cell")
