import re
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

from cellweb.model import files
from cellweb.model.edits.templates import MEDIUM, PROTOCOL, TEMPLATES, add_template
from tests.browser.driving import DEATH, DIVISION, culture


def from_new(tab):
    """Counts every click from New on."""
    tab.page.evaluate("() => { window.clicks = 0; onpointerdown = () => void clicks++; }")
    tab.press("New")
    tab.says("There are no cells yet")
    expect(tab.page.locator(".chart:visible")).to_have_count(0)
    tab.press("Choose what the cells do")


def run_until(tab, time):
    """With a fixed seed, which takes clicks that nobody else needs."""
    tab.press("Protocol", "Method and seed")
    tab.type("Seed", 1)
    tab.type("Time per second", 30)
    tab.play_for(time)
    return tab.table().set_index("time")


def test_every_tile_adds_its_template_and_undo_takes_it_back(load):
    tab = load(culture(lattice={"size": [12, 12]}))
    before = tab.model
    openers = {MEDIUM: ("Dish", "Add chemistry"), PROTOCOL: ("Protocol", "Add a treatment")}
    for key, template in TEMPLATES.items():
        tab.press(*openers.get(template.group, ("Cells", "Add a behaviour: cell")))
        tab.tile(template.title)
        add_template(document := files.to_document(before), key, "cell")
        found, expected = tab.model, files.load(document)
        for part in ("reactions", "species", "adhesion", "schedule"):
            assert getattr(found, part) == getattr(expected, part), (key, part)
        assert found != before, key
        tab.press("Undo")
        assert tab.model == before, key


def test_predator_and_prey_takes_at_most_eight_clicks(load):
    tab = load(culture())
    from_new(tab)
    tab.tile("Is eaten by a predator")
    tab.reads(1, "A prey cell becomes a predator cell, more often next to predator cells.")
    expect(tab.page.get_by_text("Never fires")).to_have_count(0)
    assert tab.read("clicks") <= 8
    table = run_until(tab, 40)
    prey, predators = table["cells_prey"], table["cells_predator"]
    assert 0 < prey.loc[:20].idxmax() < predators.loc[:20].idxmax()
    assert min(prey.iloc[-1], predators.iloc[-1]) > 100


def test_stem_cells_with_a_dose_at_ten_take_at_most_ten_clicks(load):
    tab = load(culture())
    from_new(tab)
    tab.tile("Divides asymmetrically")
    tab.reads(0, "A stem cell divides to make a mature cell, less often when crowded.")
    tab.template("Is killed by a drug", "mature")
    tab.says("a dose at t = 10")
    tab.says("(the dose is 1,000)")
    expect(tab.field("drug kill: half effect at")).to_have_value("100")
    assert tab.read("clicks") <= 10
    table = run_until(tab, 30)
    tab.says("Half effect on drug kill at 100: this dose runs it at 91%.")
    mature = table["cells_mature"]
    assert table["cells_stem"].nunique() == 1
    assert (table["amount_drug"].loc[:9.9].max(), table["amount_drug"].max() > 500) == (0, True)
    assert mature.loc[10:15].min() < 0.3 * mature.loc[:10].max() < 0.5 * mature.iloc[-1]


def test_an_infection_is_built_from_an_empty_model_by_clicks_alone(load):
    tab = load(culture(seeding=[], reactions=[]))
    tab.says("There are no cells yet")
    tab.press("Dish", "Scattered", "Cells")
    tab.says("These cells do nothing yet")
    expect(tab.page.get_by_text("Every rate is 0")).to_have_count(0)
    tab.template("Divides")
    tab.press("Dish", "How many, and where")
    tab.page.get_by_role("button", name="Remove placement").click()
    tab.press("Cells")
    tab.says("Never fires: there are no cells")
    tab.press("Undo")
    expect(tab.page.get_by_text("Never fires")).to_have_count(0)
    tab.template("Gets infected")
    tab.reads(1, "A cell becomes an infected cell, more often next to infected cells.")
    tab.template("Dies", "infected")
    tab.reads(2, "An infected cell dies.")
    assert (tab.model.type_names, tab.model.seed) == (["cell", "infected"], 1)
    tab.play_for(20)
    table = tab.table()
    assert table["cells_infected"].max() > 2 * table["cells_infected"][0] > 0
    assert [trace["name"] for trace in tab.traces("population")][:2] == ["cell", "infected"]


@pytest.mark.both_hosts
def test_the_tutorial_works_as_it_is_written(load):
    tab = load(culture())
    tab.press("New")
    tab.type("Name of type 1", "tumour")
    tab.template("Divides", "tumour")
    tab.press("Dish", "Colony", "Cells")
    tab.template("Is killed on contact", "tumour")
    tab.reads(0, "A tumour cell divides, less often when crowded.")
    tab.choose("division: contact", "whenever it has room")
    tab.template("Is killed by a drug", "tumour")
    tab.press("Protocol")
    tab.type("To", 20)
    table = run_until(tab, 14)
    tumour = table["cells_tumour"]
    assert table["cells_immune"].min() > 0
    assert tumour.loc[10:].min() > 0.6 * tumour.loc[:10].iloc[-1] > 2 * tumour[0]


def test_a_word_of_a_closed_sentence_is_changed_in_place_and_offers_a_new_type(load):
    tab = load(culture())
    tab.choose("movement: action", "dies")
    tab.reads(0, "A cell dies.")
    tab.press("Undo")
    tab.choose("movement: contact", "more often")
    tab.choose("movement: neighbours", "next to a new cell type…")
    tab.reads(0, "A cell crawls, more often next to type 2 cells.")
    tab.says("9 to start")
    tab.press("Paint")
    tab.choose("Type to paint", "a new cell type…")
    tab.drag((5, 5))
    assert "type 3" in tab.cells().values()
    tab.press("Dish", "Add chemistry")
    tab.tile("One turns into another")
    tab.reads(1, "chemical turns into product.")


def test_every_part_of_a_reaction_has_a_control(load):
    tab = load(culture(cell_types=[{"name": "cell"}, {"name": "stem"}]))
    tab.template("Something else")
    tab.type("Name", "budding")
    tab.choose("budding: cell type", "A stem cell")
    tab.choose("budding: action", "divides")
    tab.choose("budding: becomes", "becomes a cell")
    tab.choose("budding: daughter", "a stem cell")
    tab.choose("budding: contact", "at a rate that I draw")
    tab.choose("Neighbours that count", "walls")
    tab.page.keyboard.press("Escape")
    tab.type("Weight for 1 touched", "2")
    tab.page.get_by_role("slider", name="Bar for 0 touched").press("Home")
    expect(tab.field("Weight for 0 touched")).to_have_value("0")
    tab.choose("budding: uses", "a new chemical…")
    tab.choose("budding: makes", "chemical")
    tab.type("budding: uses how much chemical", 2)
    tab.type("budding: makes how much chemical", 3)
    tab.press("Let a chemical change the rate")
    tab.choose("budding: effect", "switched on")
    tab.type("budding: half effect at", 30)
    tab.type("Steepness (Hill)", 2)
    tab.toggle("Show this slider when presenting")
    assert tab.read("state.model.reactions[1]") == {
        "name": "budding",
        "rate": 1,
        "cell": "stem",
        "action": "divide",
        "becomes": "cell",
        "daughter": "stem",
        "contact": "custom",
        "neighbours": ["wall"],
        "weights": [0, 2, 0.5, 0.25, 0],
        "consumes": {"chemical": 2},
        "produces": {"chemical": 3},
        "modifiers": [{"species": "chemical", "effect": "activates", "half": 30, "hill": 2}],
        "featured": True,
    }
    tab.says("rate = 1 × [chemical]([chemical] − 1) / 2 × [chemical]² / (30² + [chemical]²) × w(k)")
    picture = unquote(tab.page.get_by_role("img", name="The rate against the amount").get_attribute("src"))
    points = [tuple(map(float, point.split(","))) for point in re.search('points="(.*?)"', picture)[1].split()]
    amounts, factors = zip(*((120 * x / 300, 1 - y / 60) for x, y in points), strict=True)
    assert factors == pytest.approx([x**2 / (900 + x**2) for x in amounts], abs=1e-3)
    tab.press("Remove the effect of chemical")
    tab.choose("Happens to", "no cell: the medium")
    tab.choose("budding: makes chemical", "nothing")
    tab.press("Edit budding")
    tab.reads(1, "chemical vanish together.")
    expect(tab.field("budding: uses how much chemical")).to_have_value("2")
    tab.press("Edit budding", "Remove budding")
    assert tab.model.reaction_names == ["movement"]


def test_renaming_follows_through_removing_says_what_goes_and_undo_brings_it_back(load):
    tab = load(culture(DIVISION | {"produces": {"A": 1}}, species=[{"name": "A"}]))
    tab.play_for(1)
    time = tab.time
    tab.type("Name of type 1", "tumour")
    tab.field("Colour of tumour").click()
    tab.page.get_by_role("button", name="#009e73").click()
    tab.until("state.drawing.typeColours[0] == '#009e73'")
    tab.press("Dish")
    tab.type("Name of chemical 1", "lactate")
    assert tab.time == time
    assert tab.traces("products")[0]["name"] == "lactate"
    assert (tab.model.reactions[1].cell, tab.model.reactions[1].produces) == ("tumour", {"lactate": 1})
    tab.type("lactate at the start", "1.5")
    tab.says("must be a whole number")
    tab.type("lactate at the start", 12)
    tab.says("the run started again")
    assert tab.traces("products")[0]["y"] == [12]
    tab.press("Add a chemical", "Remove chemical chemical", "Cells", "Add a cell type")
    tab.type("Name of type 2", "tumour")
    tab.says("is taken")
    tab.press("Remove type tumour")
    expect(tab.page.get_by_role("dialog")).to_contain_text("division")
    tab.press("Keep it", "Remove type tumour", "Remove all of these")
    assert (tab.model.type_names, tab.model.reactions) == (["type 2"], [])
    tab.press("Undo")
    assert tab.model.reaction_names == ["movement", "division"]
    tab.press("Redo")
    assert tab.model.reactions == []
    tab.page.locator("#lattice-frame").press("Control+z")
    tab.until("state.model.reactions.length == 2")


def test_the_dish_and_its_seeding_have_controls(load):
    tab = load(culture())
    tab.press("Dish")
    tab.type("Width", 21)
    tab.type("Height", 5000000)
    tab.says("4,194,304")
    tab.type("Height", 12)
    tab.choose("Top and bottom edges", "wrap round (periodic)")
    tab.choose("Time unit", "hours")
    tab.type("Cell diameter (µm)", 10)
    expect(tab.page.locator("#scale")).to_have_text("20 µm")
    bar = tab.read("parseFloat(getComputedStyle(document.getElementById('scale'), '::before').width)")
    assert bar == pytest.approx(tab.dish["width"] * 2 / 21, abs=1)
    tab.says("time (hours)")
    for option, eta in (
        ("Squares, 8 neighbours (Moore)", 8),
        ("Triangles, 3 neighbours", 3),
        ("Hexagons, 6 neighbours", 6),
    ):
        tab.choose("Lattice", option)
        assert len(tab.traces("classes")[0]["y"]) == eta + 1
    tab.choose("Lattice", "Squares, 4 neighbours")
    assert tab.read("state.model.lattice") == {
        "kind": "square",
        "size": [21, 12],
        "boundary": ["reflective", "periodic"],
    }

    tab.page.locator(".pictures").get_by_role("button", name="Scratch").click()
    tab.press("How many, and where")
    assert {x for x, _ in tab.cells()} == {*range(7), *range(14, 21)}
    tab.press("Round dish")
    assert tab.read("state.frame.capacity") < 21 * 12 / 2
    tab.press("Mixed types")
    assert set(tab.cells().values()) == {"cell", "second"}
    tab.type("Percent", 50)
    assert tab.read("state.frame.now[2]") == 126
    tab.press("Colony")
    for label, value in (("Centre x", 3), ("Centre y", 4), ("Radius", 1)):
        tab.type(label, value)
    assert set(tab.cells()) == {(3, 4), (2, 4), (4, 4), (3, 3), (3, 5)}
    tab.press("Add cells or walls")
    tab.choose("Where", "in a box")
    tab.type("Number", 9999)
    tab.says("9,999")
    tab.choose("How much", "every site")
    tab.choose("What", "Add walls")
    tab.type("From x", 13)
    assert tab.read("state.frame.capacity") == 20 * 12
    tab.page.get_by_role("button", name="Remove placement").last.click()
    tab.settle()
    tab.choose("Left and right edges", "none (unbounded)")
    tab.press("Cells")
    tab.type("movement rate", 500)
    tab.play_for(2)
    assert tab.read("state.frame.view.size[0]") > 21


def test_the_schedule_is_edited_and_marked_on_the_time_axes(load):
    tab = load(culture(DEATH | {"rate": 0}, DIVISION | {"rate": 0}, species=[{"name": "food"}, {"name": "drug"}]))
    tab.press("Protocol", "Add a timed change")
    tab.type("At time", 1)
    tab.type("To", 70)
    tab.press("Dose", "Remove setting food")
    tab.press("Cells or walls", "Rate")
    tab.choose("Set rate of", "division")
    tab.type("To", 0)
    for figure in ("population", "products"):
        marks = tab.traces(figure)[-1]
        assert (marks["x"][0], marks["text"][0]) == (1, "division → 0; drug set to 70; add 10 cells")
    tab.play_for(1.5)
    table = tab.table().set_index("time")
    assert table.loc[[0.875, 1], ["cells", "amount_drug"]].to_numpy().tolist() == [[40, 0], [50, 70]]
    tab.press("Remove the change at 1")
    tab.says("went back to t = 1")
    assert tab.read("state.frame.now[0]") == 40


def test_a_long_schedule_is_edited_page_by_page(load):
    tab = load(culture(schedule=[{"at": n, "rates": {"movement": n}} for n in range(1, 15)]))
    tab.press("Protocol")
    expect(tab.field("At time")).to_have_count(2)
    tab.choose("Entries shown", "Entries 1 to 12")
    tab.type("To", 99, nth=0)
    assert tab.model.schedule[0].rates == {"movement": 99}
