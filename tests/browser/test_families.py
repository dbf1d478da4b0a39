"""Clones, family trees and tracks in the page."""

import io

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

import cellweb
from cellweb.engine.lineage.records import clone_shade
from cellweb.figures import families
from tests.browser.driving import DEATH, DIVISION, culture


def python_run(tab):
    return cellweb.simulate(tab.model, times=[tab.time], lineage=True)


def colour_at(tab, x, y):
    left, right, top, bottom = tab.read("state.box")
    channels = tab.page.locator("#lattice canvas").first.evaluate(
        "(c, [x, y]) => [...c.getContext('2d').getImageData(x * c.width, y * c.height, 1, 1).data]",
        [(x - left) / (right - left), (y - top) / (bottom - top)],
    )
    return "#{:02x}{:02x}{:02x}".format(*channels)


def follow(tab, across, down):
    tab.page.mouse.click(across, down)
    tab.until("state.view.tracing?.cell && state.frame.families.track && cellweb.settled()")


@pytest.mark.both_hosts
def test_the_dish_and_the_chart_show_the_tree_of_the_run_so_far(load):
    types = {"cell_types": [{"name": "cell"}, {"name": "<b>odd"}], "units": {"time": "days", "cell_diameter": 10}}
    tab = load(culture(DIVISION, DEATH, DIVISION | {"name": "change", "daughter": "<b>odd"}, **types))
    tab.play_for(4)
    time, dish = tab.time, tab.dish
    run = python_run(tab)
    cells, key = run.cells, tab.page.locator("#family-key")
    assert tab.download("Family tree").decode() == run.newick()

    tab.choose("Colour by", "Clone")
    assert (tab.time, tab.dish) == (time, dish)
    expect(key).to_contain_text(f"{cells['clone'].nunique()} clones")
    for cell in cells.tail(3).itertuples():
        assert colour_at(tab, cell.x, cell.y) == families.clone_colour(cell.clone)
    assert tab.table("Cells with their clones")["clone"].tolist() == cells["clone"].tolist()
    film = Image.open(io.BytesIO(tab.download("Animation")))
    founders = {ImageColor.getrgb(families.clone_colour(clone)) for clone in range(1, 41)}
    assert len(founders) == 40
    assert founders <= {colour for _, colour in film.convert("RGB").getcolors()}
    tab.choose("Colour by", "Generation")
    expect(tab.page.locator("#shade-high")).to_have_text(str(cells["generation"].max()))
    tab.page.mouse.move(*tab.point(cell.x, cell.y))
    expect(tab.page.locator("#lattice-tip")).to_contain_text(f"generation {cell.generation}")
    assert b"generation" in tab.download("The dish (SVG)")
    tab.choose("Colour by", "Age")
    expect(tab.page.locator("#shade-high")).to_have_text(f"{time - cells['born'].min():.3g} d")

    tab.press("Clones and tracks")
    assert sum(trace["y"][-1] for trace in tab.traces("families")) == pytest.approx(1, abs=1e-3)
    for title, name in (("Clone sizes", "clone_sizes"), ("Displacement", "displacement"), ("Mutations", "mutations")):
        tab.choose("Clones and tracks", title)
        assert tab.traces("families")[0]["y"] == pytest.approx(list(run.plot(name).data[0].y))
    tab.type("Mutations in each division", -1)
    expect(tab.field("Mutations in each division")).to_have_attribute("aria-invalid", "true")
    tab.type("Mutations in each division", 7)
    assert tab.traces("families")[1]["y"] == pytest.approx(list(run.plot("mutations", rate=7).data[1].y))
    assert b"1/f law" in tab.download("Clones and tracks (SVG)")
    tab.choose("Clones and tracks", "Family tree")
    tab.says(f"a sample of 40 of {len(cells)} living cells")
    tab.choose("Clones and tracks", "Pair correlation")
    tab.choose("Pairs of", "cell to <b>odd")
    [pairs] = tab.traces("families")
    assert pairs["y"] == pytest.approx(list(run.plot("pairs", between=("cell", "<b>odd")).data[0].y))

    tab.choose("Colour by", "Clone")
    tab.press("Label now")
    expect(key).to_contain_text(f"{len(cells)} clones")
    assert colour_at(tab, cell.x, cell.y) == families.palette("clone")[clone_shade(cell.id) - 1]
    assert tab.barriers("#tab-simulate") == []
    tab.press("Reset")
    expect(key).to_contain_text("40 clones")
    tab.press("Hide Clones and tracks")
    expect(tab.page.locator("#families")).to_be_hidden()

    tab.example("One clone takes over")  # from clones straight to clones
    expect(key).to_contain_text("360 clones")
    [corner] = python_run(tab).cells.query("x == 0 and y == 0")["clone"]
    assert colour_at(tab, 0, 0) == families.clone_colour(corner)


def test_a_followed_cell_and_a_labelling_outlast_all_that_can_happen_to_a_run(visit):
    growing = {"lattice": {"size": [8, 8], "boundary": "unbounded"}}
    tab = visit(culture(DIVISION, **growing))
    tab.play_for(2)
    cell, line = python_run(tab).cells.iloc[-1], tab.page.locator("#followed")
    tab.choose("Colour by", "Clone")
    tab.press("Label now")
    labelled = tab.time
    follow(tab, *tab.point(cell.x, cell.y))
    expect(line).to_contain_text(f"Cell {cell.id}: clone {cell.id}, generation {cell.generation}")

    tab.play_for(8)
    assert tab.read("state.frame.view.size[0]") > 20
    seen = tab.read("[state.frame.families, [...state.frame.sites]]")
    track = np.array(seen[0]["track"])
    assert track[0].tolist() == [cell.x, cell.y]
    assert (np.abs(np.diff(track, axis=0)).sum(axis=1) == 1).all()
    assert f"{seen[1].count(2)} living relative" in seen[0]["text"]

    tab.press("Erase")
    tab.drag(track[-1].tolist())
    expect(line).to_contain_text("The followed cell died")
    tab.press("Undo", "Look")
    assert tab.read("state.frame.families.text") == seen[0]["text"]
    tab.field("Timeline").fill("0")
    expect(line).to_contain_text("not born yet")
    tab.field("Timeline").fill("1000")
    expect(line).to_contain_text(seen[0]["text"])

    tab.page.reload()
    tab.drawn().settle()
    run = tab.read("state.run")
    tab.read("state.owner = 'x'.repeat(32)")  # so the server does not know the run
    tab.until(f"state.frame.run != {run!r} && cellweb.settled()")
    assert tab.read("[state.frame.families.text, [...state.frame.sites]]") == [seen[0]["text"], seen[1]]
    assert tab.read("state.view.tracing.labels") == [labelled]
    tab.press("Stop following")
    expect(line).to_be_hidden()
    assert tab.read("state.frame.families.by") == "clone"


def test_a_cell_is_chosen_in_three_dimensions_or_by_keyboard_and_a_button_sets_the_view(visit):
    cube = {"lattice": {"kind": "cubic", "size": [3, 3, 3]}, "seeding": [{"put": "cell"}]}
    tab = visit(culture(DEATH | {"rate": 1e-9}, lesson={"tries": [{"label": "Look closer"}]}, **cube))
    dish, line = tab.dish, tab.page.locator("#followed")
    follow(tab, dish["x"] + dish["width"] / 2, dish["y"] + dish["height"] / 2)
    assert tab.read("state.frame.families.track[0][2]") == 0  # the face towards the eye
    tab.choose("View", "Slice")
    tab.page.locator("#lattice-frame").press("ArrowLeft")
    tab.page.keyboard.press("Enter")
    expect(line).to_contain_text("Cell 14:")
    tab.choose("Colour by", "Cell type")
    expect(line).to_be_hidden()

    tab.press("Protocol", "Lesson")
    tab.choose("Then colour by", "Age")
    tab.choose("And show", "Clone sizes")
    tab.press("Look closer")
    tab.says("27 clones: mean 1")
    assert tab.read("state.frame.families.by") == "age"
