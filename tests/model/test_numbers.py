"""Whatever the table declares can be scheduled, named, edited live and varied."""

import pytest

from cellweb.engine.simulation import Simulation
from cellweb.experiments.variables import variables
from cellweb.model import files
from cellweb.model.changes import live_changes
from cellweb.model.edits import additions, fields
from cellweb.model.number_values import owner_names, starting_values, values_set_by
from cellweb.model.numbers import BY_OWNER, NUMBERS, SLIDERS
from cellweb.model.schema import Intervention
from cellweb.model.wording import words

MODEL = files.load(
    {
        "format": 2,
        "lattice": {"size": [6, 6]},
        "species": [{"name": "food", "diffusion": 2, "edge": {"left": 3}}],
        "seeding": [{"put": "cell", "count": 3}],
        "adhesion": [{"between": ["wall", "cell"], "strength": 1}],
        "reactions": [
            {"name": "push", "cell": "cell", "action": "divide", "rate": 1, "reach": 3},
            {
                "name": "crawl",
                "cell": "cell",
                "action": "move",
                "rate": 2,
                "toward": {"species": "food", "strength": 1},
            },
        ],
    }
)


def each(numbers):
    return pytest.mark.parametrize("number", numbers, ids=lambda number: number.name)


def scheduling(number):
    document = files.to_document(MODEL) | {"schedule": [{"at": 1}]}
    additions.add_entry(document, f"schedule/0/{number.key}", 0)
    return document


def test_the_table_has_all_that_a_change_can_set():
    assert {number.key for number in NUMBERS} == set(Intervention.model_fields) - {"place"}


@each(BY_OWNER.values())
def test_a_scheduled_number_follows_its_owner_through_a_new_name_and_goes_with_it(number):
    document = scheduling(number)
    (owner,) = document["schedule"][0][number.key]
    path = f"{number.of}/{[entry['name'] for entry in document[number.of]].index(owner)}"
    fields.set_field(document, f"{path}/name", "renamed")
    (change,) = files.load(document).schedule
    assert list(values_set_by(change, number)) == ["renamed"]
    assert "renamed" in words.intervention(change)
    fields.remove_entry(document, path)
    assert files.load(document).schedule == []


@each([number for number in SLIDERS if number.shape in ("real", "whole") and number.of != "adhesion"])
def test_the_run_the_sliders_and_a_reset_agree_on_a_number_that_was_set_live(number):
    owner = owner_names(MODEL, number)[0]
    model = live_changes.with_change_by_hand(MODEL, 0.01, **{number.key: {owner: 7}})
    simulation = Simulation(model, 1, "auto")
    while not simulation.advance(0.02)[0]:
        pass
    assert values_set_by(simulation.in_force.as_intervention(), number)[owner] == 7
    assert live_changes.sliders_at(model, 0.02)[number.key][owner] == 7
    assert starting_values(live_changes.with_rates_kept(model, 0.02), number)[owner] == 7


@each([number for number in NUMBERS if number.column])
def test_a_varied_number_is_what_the_model_starts_with(number):
    variable = next(variable for variable in variables(MODEL).values() if variable.number is number)
    varied = files.load(files.to_document(variable.applied(MODEL, 7)))
    assert (variable.value_in(MODEL) != 7, variable.value_in(varied)) == (True, 7)
