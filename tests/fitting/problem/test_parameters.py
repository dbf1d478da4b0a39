"""A diffusion, an edge and a strength of chemotaxis are fitted as rates are."""

from dataclasses import replace

import pytest

import cellweb
from cellweb.experiments.variables import find_variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.report.answers import Answer
from cellweb.model import numbers
from tests.fitting.making import allows, culture, fitted, measured, prepared


def poisoned(diffusion=2.0, edge=3.0):
    """A drug seeps in from the left, and kills where it gets."""
    drug = {"name": "drug", "diffusion": diffusion, "edge": {"left": edge}}
    model = culture(0, 1, cells=500, format=2, lattice={"size": [12, 48], "voxel": 2}, species=[drug])
    model["reactions"][1]["modifiers"] = [{"species": "drug", "effect": "activates", "half": 2}]
    return model


def fleeing(strength=-1.0):
    """Cells flee a poison that lies in stripes."""
    stripes = [{"shape": "box", "from": [x, 0], "to": [x, 23]} for x in range(0, 24, 2)]
    model = culture(0, 1, cells=200, side=24, format=2, species=[{"name": "poison", "diffusion": 0}])
    model["seeding"] += [{"pour": "poison", "amount": 2, "region": region} for region in stripes]
    model["reactions"][1]["modifiers"] = [{"species": "poison", "effect": "activates", "half": 1}]
    toward = {"species": "poison", "strength": strength}
    model["reactions"].append({"name": "flight", "cell": "cell", "action": "move", "rate": 5, "toward": toward})
    return model


@pytest.mark.parametrize(
    ("name", "model", "start", "truth", "words"),
    [
        ("diffusion_drug", lambda value: poisoned(diffusion=value), 0.5, 2, "The diffusion of “drug”"),
        ("edge_drug", lambda value: poisoned(edge=value), 1, 3, "The amount of “drug” at the edge"),
        ("chemotaxis_flight", fleeing, -0.2, -1, "The strength of chemotaxis in “flight”"),
    ],
)
def test_the_true_value_is_found_and_put_into_the_model(name, model, start, truth, words):
    guess = cellweb.load(model(start))
    fit = fitted(guess, Curves(measured(model(truth), 3)), [find_variable(guess, name)])
    [found] = fit.estimates()
    assert allows(found, truth)
    assert found.pinned
    assert found.verdict.startswith(f"{words} is")
    assert Answer(fit).method().startswith(words)
    assert fit.table().to_numpy().tolist() == [[name, found.estimate, found.low, found.high]]
    made, wanted = fit.fitted_model(), cellweb.load(model(found.estimate))
    assert (made.species, made.reactions) == (wanted.species, wanted.reactions)


@pytest.mark.parametrize(
    ("name", "change", "note"),
    [
        ("death", {"rates": {"death": 2}}, "the rate of “death” later. The fit is of its first rate."),
        (
            "diffusion_drug",
            {"diffusions": {"drug": 1}},
            "the diffusion of “drug” later. The fit is of its first value.",
        ),
        ("edge_drug", {"diffusions": {"drug": 1}}, None),
    ],
)
def test_a_note_says_when_the_schedule_overrules_a_fitted_number(name, change, note):
    model = cellweb.load(poisoned() | {"schedule": [{"at": 2, **change}]})
    notes = prepared(model, Curves(measured(poisoned())), [find_variable(model, name)]).problem.notes
    said = [each.removeprefix("The schedule sets ") for each in notes if each.startswith("The schedule sets ")]
    assert said == ([note] if note else [])


def test_the_table_of_numbers_alone_says_what_else_can_be_fitted(monkeypatch):
    def dosed(amount):
        model = culture(0, 1, cells=800, species=[{"name": "drug", "initial": amount}])
        model["reactions"][1]["modifiers"] = [{"species": "drug", "effect": "activates", "half": 1000}]
        return cellweb.load(model)

    curves = Curves(measured(dosed(500), 3))
    varied = [find_variable(dosed(200), "initial_drug")]
    with pytest.raises(ValueError, match="cannot be fitted"):
        fitted(dosed(200), curves, varied)
    monkeypatch.setitem(numbers.NAMED, "amount", replace(numbers.AMOUNT, fitted_up_to=10))
    [found] = fitted(dosed(200), curves, varied).estimates()
    assert allows(found, 500)
    assert found.verdict.startswith("The initial “drug” is")
