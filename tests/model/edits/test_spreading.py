"""The switch that lets a chemical spread, recounting its molecules, and the other edits of a model with fields."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from cellweb.engine.simulation import Simulation
from cellweb.examples import GROUPS, example
from cellweb.experiments.variables import find_variable
from cellweb.model import files
from cellweb.model.changes.lessons import tried
from cellweb.model.edits import fields, molecules, seedings
from cellweb.model.edits.spreading import set_spreading
from cellweb.model.edits.templates import add_template
from cellweb.model.errors import ModelError
from cellweb.model.wording import gradients, words
from cellweb.ui.simulate.opening import NEW

SAMPLE = json.loads((Path(__file__).parents[2] / "samples/format-2-gradients.json").read_text("utf-8"))
HALF = {"species": "a", "effect": "inhibits", "half": 1600, "hill": 2}
MIXED = {
    "format": 1,
    "lattice": {"size": [20, 20]},
    "species": [{"name": "a", "initial": 2000}, {"name": "b", "initial": 70}],
    "seeding": [{"put": "cell", "count": 30}],
    "reactions": [
        {"name": "uptake", "cell": "cell", "consumes": {"a": 1}, "rate": 0.001},
        {"name": "secretion", "cell": "cell", "produces": {"a": 1}, "rate": 3},
        {"name": "death", "cell": "cell", "action": "die", "rate": 1, "modifiers": [HALF]},
        {"name": "inflow", "produces": {"a": 1}, "rate": 40},
        {"name": "decay", "consumes": {"a": 1}, "rate": 0.2},
        {"name": "catalysis", "consumes": {"a": 1, "b": 1}, "produces": {"a": 1}, "rate": 1e-4},
        {"name": "induction", "produces": {"b": 1}, "rate": 9, "modifiers": [HALF]},
    ],
    "schedule": [{"at": 1, "rates": {"uptake": 0.002}, "add": {"a": 400}, "when": {"species": "a", "at_most": 500}}],
}


def edited(model, edit, *arguments):
    document = files.to_document(files.load(model))
    said = edit(document, *arguments)
    return files.load(document), said


def switched(model, name, spreads):
    return edited(model, set_spreading, name, spreads, files.load(model).lattice.sites, 1)


def propensities(model):
    return Simulation(files.load(model), 1, "pdm").propensities()[0]


def test_every_reaction_keeps_its_rate_of_events_and_the_way_back_gives_the_same_model():
    model, said = switched(MIXED, "a", True)
    assert (model.species[0].initial, model.schedule[0].add, model.schedule[0].rates) == (5, {"a": 1}, {"uptake": 0.8})
    assert "2,000 became 5 a site" in said
    assert propensities(model) == pytest.approx(propensities(MIXED))
    assert switched(model, "a", False)[0] == files.load(MIXED)


def test_too_few_molecules_for_whole_amounts_are_recounted_and_cells_feel_the_same():
    sparse = MIXED | {"lattice": {"size": [60, 60]}}
    model, said = switched(sparse, "a", True)
    factor = model.species[0].initial * 3600 / 2000
    assert factor == 9
    assert "9 times as many molecules" in said
    assert propensities(model) / propensities(sparse) == pytest.approx([9, 9, 1, 9, 9, 1, 1])
    assert model.schedule[0].when.at_most == 4500


def test_fewer_molecules_scale_what_only_changes_them_and_nothing_else():
    document = SAMPLE | {"species": [SAMPLE["species"][0] | {"initial": 20}, SAMPLE["species"][1]]}
    model, _ = edited(document, molecules.recount, "food", 1 / 5)
    assert (model.species[0].initial, model.species[0].edge) == (4, {"left": 0.5, "right": 0})
    assert (model.reactions[0].toward.strength, model.schedule[0].chemotaxis) == (7.5, {"crawl": -5})
    assert propensities(model) / propensities(document) == pytest.approx([1, 1 / 5])
    assert molecules.can_recount(document, "food", 1 / 5)
    assert not molecules.can_recount(document, "food", 1 / 10)  # the dose of 5
    paid_for = {"name": "division", "cell": "cell", "action": "divide", "consumes": {"food": 1}, "rate": 1}
    assert not molecules.can_recount(document | {"reactions": [paid_for]}, "food", 1 / 5)


def test_mixing_turns_edges_into_flows_and_pours_into_amounts():
    model, said = switched(SAMPLE, "food", False)
    inflow, outflow = (reaction.rate for reaction in model.reactions[2:])
    assert (outflow, inflow / outflow) == pytest.approx((4 * math.pi**2 / 12**2, 1.25 * 96))
    assert model.schedule[0].rates == {"food inflow": 0, "food outflow": 0}
    assert model.reactions[0].toward is None
    assert "crawl goes in any direction" in said
    model, _ = switched(model, "ink", False)
    assert (model.species[1].initial, model.lattice.voxel, model.least_format) == (18, 1, 1)


def test_a_new_chemical_gets_a_drop_and_an_unbounded_dish_gets_walls():
    start = NEW | {"species": [{"name": "ink"}], "lattice": {"size": [80, 80], "boundary": "unbounded"}}
    model, said = switched(start, "ink", True)
    simulation = Simulation(model, 1, "auto")
    simulation.sample(np.ones(1), np.empty((1, simulation.width), np.int64))
    ink = simulation.fields["ink"]
    assert ink[18:22, 18:22].mean() > 10 > 1 > ink[:4].mean()
    assert "drop is poured" in said
    assert "got walls" in words.dish_changes(files.load(start), model)


def test_every_chemical_of_every_example_switches_both_ways():
    for slug in (slug for slugs in GROUPS.values() for slug in slugs):
        model = example(slug)
        for species in model.species:
            there, said = switched(model, species.name, not species.is_spatial)
            assert said.startswith(f"“{species.name}”")
            assert switched(there, species.name, species.is_spatial)[0].spatial_names == model.spatial_names
            for button in there.lesson.tries:
                tried(there, button, 1)


def test_the_voxel_and_the_edges_follow_the_lattice():
    def after(path, value):
        return edited(SAMPLE, fields.set_field, path, value)[0]

    assert after("lattice/size/0", 20).lattice.voxel == 2
    assert after("lattice/voxel", 5).lattice.size == [15, 10]
    assert after("lattice/kind", "cubic").lattice.size == [12, 8, 8]
    wrapped = after("lattice/boundary/0", "periodic")
    assert wrapped.species[0].edge == {}
    assert "Nothing is held at the left or right" in words.dish_changes(
        files.load(SAMPLE), wrapped, "lattice/boundary/0"
    )
    with pytest.raises(ModelError, match="Make the size 14 × 8"):
        after("lattice/size/0", 13)
    with pytest.raises(ModelError, match="switch its spreading off"):
        after("lattice/boundary/0", "unbounded")


def test_other_edits_keep_a_model_with_fields_whole():
    renamed = edited(SAMPLE, fields.set_field, "species/0/name", "sugar")[0]
    assert (renamed.reactions[0].toward.species, list(renamed.schedule[0].edges)) == ("sugar", ["sugar"])
    still = edited(SAMPLE, fields.set_field, "reactions/0/action", "die")[0]
    assert (still.reactions[0].toward, still.schedule[0].chemotaxis) == (None, {})
    assert edited(SAMPLE, seedings.seed_like, "colony")[0].seeding[-1].pour == "ink"
    bare = edited(edited(SAMPLE, fields.remove_entry, "species/0")[0], fields.remove_entry, "species/0")[0]
    assert (bare.lattice.voxel, bare.schedule, len(bare.seeding)) == (1, [], 1)
    dosed = edited(edited(NEW, add_template, "meets_drug", "cell")[0], add_template, "course", "cell")[0]
    assert dosed.schedule[-1].add == {"drug": 2}
    assert words.doses(dosed, "drug") == "the supply is 2 to 10"


def test_diffusion_edges_and_chemotaxis_can_be_varied_and_set_by_a_button():
    model = files.load(SAMPLE)
    assert find_variable(model, "edge_food").applied(model, 10).species[0].edge == {"left": 10, "right": 0}
    assert find_variable(model, "diffusion_ink").applied(model, 3).species[1].diffusion == 3
    assert find_variable(model, "chemotaxis_crawl").applied(model, -2).reactions[0].toward.strength == -2
    stirred = tried(model, model.lesson.tries[0].model_copy(update={"restart": True}), 3)
    assert (stirred.species[0].diffusion, stirred.species[0].edge, stirred.reactions[0].toward.strength) == (40, 1, 0)


def test_distances_and_changes_read_as_sentences():
    decay = {"name": "decay", "consumes": {"food": 1}, "rate": 0.04}
    units = {"time": "hours", "cell_diameter": 12}
    model = files.load(SAMPLE | {"reactions": [*SAMPLE["reactions"], decay], "units": units})
    assert gradients.real_unit(model) == 0.04
    assert gradients.distance_gone(model, "food") == (
        "Before it is used up, a molecule goes about 10 cells (120 µm), or 2.7 cells (33 µm) among packed cells."
    )
    assert words.sentence(model.reactions[0], model).endswith("less often when crowded, toward food.")
    assert words.scheduled(model.schedule[0], model) == (
        "at t = 1, chemotaxis of crawl → -1; diffusion of ink → 1; edges closed to food; food set to 5 a site"
    )


@pytest.mark.parametrize(("key", "sign"), [("follows", 1), ("flees", -1), ("feeds_locally", -1), ("meets_drug", 1)])
def test_templates_send_cells_to_the_middle_or_the_edges(key, sign):
    model = edited(NEW, add_template, key, "cell")[0]
    simulation = Simulation(model, 1, "auto")
    simulation.sample(np.array([40 if key == "feeds_locally" else 15.0]), np.empty((1, simulation.width), np.int64))
    cells = simulation.lattice() == 1
    middle = cells[25:55, 25:55]
    assert sign * math.log((middle.sum() + 1) / (cells.mean() * middle.size)) > math.log(1.5)
