import numpy as np
import pytest

from cellweb.engine.simulation import Simulation
from cellweb.examples import example
from cellweb.model import files
from cellweb.model.checks.never_fires import never_firing
from cellweb.model.edits.templates import PROTOCOL, TEMPLATES, add_template
from cellweb.ui.simulate.opening import NEW

STARTS = {
    "new": NEW,
    "full": NEW | {"seeding": [{"put": "cell"}]},
    "tiny": NEW | {"lattice": {"size": [3, 3]}},
    "example": files.to_document(example("drug-resistance")),
}


def built(start, *keys):
    document = files.to_document(files.load(start))
    for key in keys:
        add_template(document, key, document["cell_types"][0]["name"])
    return files.load(document)


@pytest.mark.parametrize("key", sorted(TEMPLATES.keys() - {"blank"}))
def test_a_template_alone_makes_something_that_visibly_works(key):
    model = built(NEW, key)
    simulation = Simulation(model, 1, "auto")
    lattice, amounts = simulation.lattice(), simulation.observe()[simulation.columns.amounts]
    simulation.sample(np.array([8 * model.display.pace]), np.empty((1, simulation.width), np.int64))
    assert {entry for _, entry in simulation.schedule.log} == set(range(len(model.recurring)))
    assert never_firing(model) == {}
    assert simulation.fired.min() >= 20
    moved = (simulation.lattice() != lattice).sum()
    assert moved > 200 or abs(simulation.observe()[simulation.columns.amounts] - amounts).sum() > 100


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("key", TEMPLATES)
def test_a_template_fits_any_dish_and_can_be_added_twice(start, key):
    model = built(STARTS[start], key, key)
    grown = "schedule" if TEMPLATES[key].group == PROTOCOL else "reactions"
    assert len(getattr(model, grown)) >= len(STARTS[start].get(grown, [])) + 2
    assert Simulation(model, 1, "auto").observe().any() or key == "flows"


def test_a_type_without_a_part_is_used_before_a_new_one_is_made():
    model = built(NEW | {"cell_types": [{"name": "hare"}, {"name": "lynx"}]}, "eaten", "killed")
    assert model.type_names == ["hare", "lynx", "immune"]
    assert model.reactions[1].becomes == "lynx"
