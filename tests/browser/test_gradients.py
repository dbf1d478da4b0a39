"""Chemicals that spread: each of their controls, and what the dish then shows."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import cellweb
from tests.browser.driving import culture

FREE, DEEPEST = [238, 241, 244], [184, 103, 171]


def colour_at(tab, x, y):
    left, right, top, bottom = tab.read("state.box")
    shares = [(x - left) / (right - left), (y - top) / (bottom - top)]
    read = """([x, y]) => { const canvas = document.querySelector("canvas.sites");
        const pixel = canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1);
        return [...pixel.data.slice(0, 3)]; }"""
    return tab.page.evaluate(read, shares)


def label_at(tab, x, y):
    tab.page.mouse.move(*tab.point(x, y))
    return expect(tab.page.locator("#lattice-tip"))


def test_a_chemical_is_switched_to_spread_and_then_steered_by_mouse(load):
    eating = {"name": "eating", "cell": "cell", "consumes": {"food": 1}, "rate": 0.001}
    units = {"time": "hours", "cell_diameter": 12}
    tab = load(culture(eating, species=[{"name": "food", "initial": 1800}], units=units))
    expect(tab.button("Pipette")).to_be_hidden()
    expect(tab.page.locator("#field-key")).to_be_hidden()
    tab.press("Dish")
    tab.toggle("food spreads through the dish")
    tab.says("1,800 became 2 a site and the rate of eating went from 0.001 to 0.9")
    tab.press("Take it back")
    assert tab.model.spatial_names == []
    tab.toggle("food spreads through the dish")
    tab.choose("Voxel", "4 × 4 sites, in a dish of 32 × 32")
    tab.says("the dish is now 32 × 32")
    tab.type("Width", 33)
    tab.says("Make the size 36 × 32")
    tab.type("Width", 32)
    tab.type("food at the start", 10**6)
    tab.says("the limit for chemicals that spread is 25,000,000")
    tab.type("food at the start", 2)
    tab.type("Diffusion of food in µm²/s", 0.9)
    tab.says("about 5 cells (60 µm) among packed cells")
    tab.choose("Edges for food", "each side its own")
    tab.type("food: top", 0.5)
    assert tab.model.species[0].edge == {"left": 2, "right": 0, "top": 0.5}
    tab.press("How many, and where", "Pour a chemical")
    tab.type("Molecules a site", 7)
    tab.press("Cells", "Edit movement")
    tab.choose("movement: direction", "toward food")
    tab.press("Edit movement")
    tab.reads(0, "A cell crawls, less often when crowded, toward food with strength .")

    tab.press("Step")
    run = tab.read("state.run")
    tab.type("movement: strength", 3)
    tab.choose("movement: direction", "away from food")
    tab.press("Dish")
    tab.choose("Edges for food", "held at the left")
    tab.type("food at the edge", 8)
    tab.page.get_by_role("slider", name="Diffusion of food slider").press("ArrowLeft")
    tab.until("state.model.schedule.length == 5")
    tab.press("Protocol", "Add a timed change", "Edge")
    tab.choose("Edges for food", "held at the bottom")
    tab.says("food held at 5 a site at the bottom edge")
    tab.press("Pour", "Diffusion", "Chemotaxis")
    tab.type("To", 2, nth=0)
    assert tab.read("state.run") == run
    planned = tab.model.schedule[-1]
    assert (planned.amounts, planned.edges, planned.place[0].pour) == ({"food": 10}, {"food": {"bottom": 5}}, "food")
    assert (planned.chemotaxis, planned.diffusions) == ({"movement": 2}, {"food": 22.5})
    assert tab.barriers() == []
    tab.press("Reset")
    assert (tab.model.reactions[0].toward.strength, tab.model.species[0].edge) == (-3, {"left": 8})
    assert tab.model.species[0].diffusion < 22.5
    tab.press("Dish")
    tab.toggle("food spreads through the dish")
    tab.says("Its edges became the reactions food inflow and food outflow")
    expect(tab.button("Pipette")).to_be_hidden()


@pytest.mark.both_hosts
def test_the_dish_shows_what_is_poured_and_a_wall_holds_it_back(load):
    species = [{"name": "dye", "diffusion": 20}, {"name": "ink", "diffusion": 0, "initial": 300}]
    cell = {"put": "cell", "region": {"shape": "sites", "sites": [[2, 2]]}}
    lattice, display = {"size": [12, 8], "voxel": 2}, {"pace": 4, "profile": True}
    tab = load(culture(lattice=lattice, species=species, seeding=[cell], reactions=[], display=display))
    dish = tab.dish
    tab.press("Wall")
    tab.says("until it fills a voxel, 2 wide")
    assert tab.dish == dish
    tab.choose("Brush size", "3 wide")
    tab.drag((7, 0), (7, 7))
    tab.press("Pipette")
    tab.choose("Amount to pour", "100 a site")
    tab.drag((2, 2))
    label_at(tab, 3, 3).to_have_text("column 3, row 3: free; dye 100 a site (400 in its voxel)")
    expect(tab.page.locator("#field-top")).to_have_text("150 or more a site")
    assert colour_at(tab, 10, 6) == FREE != colour_at(tab, 3, 3) != colour_at(tab, 2, 2)
    tab.choose("How the chemical is shown", "without the cells")
    assert colour_at(tab, 2, 2) == colour_at(tab, 3, 3)
    tab.choose("How the chemical is shown", "hidden")
    assert colour_at(tab, 3, 3) == FREE
    tab.choose("How the chemical is shown", "under the cells")
    tab.press("Look", "Step")
    tab.says("No event in this step")
    tab.press("Protocol", "Method and seed")
    tab.says(f"Molecules made {tab.read('state.frame.hops'):,} hops.")
    dye = cellweb.simulate(tab.model, until=tab.time).fields["dye"]
    assert dye[:, :3].sum() == 900
    assert tab.table("Chemicals, place by place")["amount_dye"].tolist() == dye.ravel().tolist()
    assert tab.traces("profile")[-1]["y"] == (dye.mean(axis=0) / 4).tolist()
    tab.press("Pin these curves, to compare with the next run")
    cells, _, pinned = tab.traces("profile")
    assert (pinned["name"], pinned["y"]) == ("pinned at t = 4", cells["y"])
    assert Image.open(io.BytesIO(tab.download("Animation"))).n_frames > 10
    tab.press("Zoom in")
    label_at(tab, 4, 4).to_contain_text(f"({dye[2, 2]} in its voxel)")
    tab.choose("Chemical shown", "ink")
    label_at(tab, 4, 3).to_contain_text("ink 300 a site (1,200 in its voxel)")
    tab.choose("Colour by", "Age")
    picture = tab.download("The dish (SVG)").decode()
    assert "ink (molecules a site)" in picture
    upper, lower = re.findall(r'class="cbbg" x="[^"]+" y="([^"]+)" width="[^"]+" height="([^"]+)"', picture)
    assert sum(map(float, upper)) <= float(lower[0])  # the two colour bars


def test_a_behaviour_brings_a_gradient_that_can_be_presented(load):
    tab = load(culture(lattice={"size": [12, 12]}, seeding=[], reactions=[]))
    tab.template("Follows a signal")
    expect(tab.page.locator("#field-key")).to_contain_text("signal")
    tab.press("Present")
    assert tab.dish["height"] >= 600
    tab.type("Diffusion of signal", 2)
    tab.type("following: strength", 3)
    assert (tab.model.species[0].diffusion, tab.model.reactions[-1].toward.strength) == (2, 3)
    tab.press("Leave presenter view")


def test_hexagons_and_a_slice_show_the_voxel_of_each_site(load):
    spot = {"pour": "dye", "amount": 6, "region": {"shape": "box", "from": [2, 2], "to": [3, 3]}}
    model = culture(species=[{"name": "dye", "diffusion": 0}], seeding=[spot])
    tab = load(model | {"lattice": {"kind": "hexagonal", "size": [8, 8], "voxel": 2}})
    row = 3 * np.sqrt(3) / 2
    assert [colour_at(tab, x + 0.5, row) for x in (1, 2, 3, 4)] == [FREE, DEEPEST, DEEPEST, FREE]
    spot["region"] |= {"from": [2, 2, 4], "to": [3, 3, 5]}
    tab = load(model | {"lattice": {"kind": "cubic", "size": [8, 8, 8], "voxel": 2}})
    tab.press("See dye in a slice")
    assert colour_at(tab, 3, 3) == DEEPEST
    tab.field("Slice").fill("3")
    tab.settle()
    assert colour_at(tab, 3, 3) == FREE


def test_a_run_that_hops_hold_back_offers_both_mends(load):
    tab = load(culture(species=[{"name": "oxygen", "diffusion": 1e7, "initial": 20, "edge": 20}]), playing=True)
    tab.says("It is still exact")
    tab.page.get_by_role("button", name="Larger voxels").click()
    tab.until("state.model.lattice.voxel == 3")
    tab.page.get_by_role("button", name="Fewer molecules").click()
    tab.says("now stands for 20 of the old ones")
    assert (tab.model.species[0].initial, tab.model.species[0].edge) == (1, 1)
