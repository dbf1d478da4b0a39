import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cellweb.examples import example
from cellweb.live import mean_field
from cellweb.live.mean_field import MeanField
from cellweb.live.mean_field.rate_equations import RateEquations, starting_state
from cellweb.live.mean_field.stirred import mean_weights
from cellweb.live.timeline import Timeline
from cellweb.model import files, rates
from tests.engine import making
from tests.engine.making import model_of, reaction
from tests.naive import Twin

GROWTH = reaction("division", 1, "divide")


def logistic(times, rate, capacity):
    return capacity / (1 + (capacity / 10 - 1) * np.exp(-rate * times))


CASES = {
    "logistic": ([GROWTH], {}, lambda t: logistic(t, 1, 100)),
    "spontaneous death": ([GROWTH, reaction("death", 0.4, "die")], {}, lambda t: logistic(t, 0.6, 60)),
    "promoted death": ([GROWTH, reaction("death", 1, "die", contact="promoted")], {}, lambda t: logistic(t, 1, 50)),
    "hexagons": ([GROWTH], {"kind": "hexagonal"}, lambda t: logistic(t, 1, 100)),
    "unbounded": ([GROWTH], {"boundary": "unbounded"}, lambda t: 10 * np.exp(t)),
    "a change of rate": (
        [GROWTH],
        {"schedule": [{"at": 2, "rates": {"division": 0}}]},
        lambda t: logistic(np.minimum(t, 2), 1, 100),
    ),
    "cells that can always push": ([GROWTH | {"reach": 10**9, "rate": 0.4}], {}, lambda t: 10 * np.exp(0.4 * t)),
    "a push of one site": ([GROWTH | {"reach": 1}], {}, lambda t: logistic(t, 1, 100)),
    "cells that kill a neighbour": (
        [reaction("fight", 1, onto=["cell"], partner_becomes="empty")],
        {},
        lambda t: 10 / (1 + t / 10),
    ),
    "a cull that repeats": (
        [],
        {"schedule": [{"at": 0.5, "every": 1, "times": 3, "place": [{"put": "empty", "count": 2}]}]},
        lambda t: 10 - 2 * np.minimum(3, np.floor(t + 0.5) - np.r_[t[:-1] == t[1:], False]),
    ),
    "a drug that decays": (
        [
            reaction("kill", 0.01, "die", consumes={"A": 1}, produces={"A": 1}),
            reaction("decay", 1, cell=None, consumes={"A": 1}),
        ],
        {"amounts": {"A": 100}},
        lambda t: 10 * np.exp(np.exp(-t) - 1),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_prediction_solves_the_well_mixed_equation(name):
    reactions, options, exact = CASES[name]
    model, solver = files.load(model_of(*reactions, size=(10, 10), cells=10, **options)), MeanField()
    solver.curves(model, Timeline(model).seeded, 1)
    for _ in range(1000):
        if (curves := solver.curves(model, Timeline(model).seeded, 5))["time"][-1] >= 5:
            break
    assert curves["time"][-1] == 5
    assert curves["cells"][0] == pytest.approx(exact(np.array(curves["time"])), rel=1e-3)


def predicted(model, until):
    solver, seeded = MeanField(), Timeline(model).seeded
    for _ in range(1000):
        curves = solver.curves(model, seeded, until)
        if curves["stuck"] or curves["time"][-1] >= until:
            return curves
    pytest.fail("It neither finished nor said that it is stuck.")


def small_dish(*reactions, **options):
    return files.load(model_of(*reactions, size=(10, 10), cells=10, **options))


DEATH = reaction("death", 0.1, "die")
BINDING = [
    reaction("binding", 1e5, cell=None, consumes={"drug": 1, "serum": 1}, produces={"bound": 1}),
    reaction("release", 1e7, cell=None, consumes={"bound": 1}, produces={"drug": 1, "serum": 1}),
    reaction("kill", 0.01, "die", consumes={"drug": 1}),
]
HARD = {
    "cycles": (lambda: example("predator-prey"), 60),
    "three rivals": (lambda: example("rock-paper-scissors"), 30),
    "an outbreak": (lambda: example("infection"), 100),
    "a nutrient that runs out": (lambda: example("nutrient"), 40),
    "a drug that binds fast": (
        lambda: small_dish(GROWTH, *BINDING, amounts={"drug": 500, "serum": 400, "bound": 0}),
        20,
    ),
    "growth far faster than the axis": (lambda: small_dish(GROWTH | {"rate": 1e6}, DEATH), 30),
    "pushing in a full dish": (lambda: small_dish(GROWTH | {"reach": 10**9}, DEATH), 30),
}


@pytest.mark.parametrize("name", HARD)
def test_the_prediction_agrees_with_scipy(name):
    make, until = HARD[name]
    model = make()
    curves = predicted(model, until)
    slopes, start = RateEquations(model, 0).slopes, starting_state(model, *Timeline(model).seeded)
    exact = solve_ivp(lambda _, y: slopes(y), (0, until), start, "LSODA", dense_output=True, rtol=1e-10, atol=1e-10)
    assert (curves["time"][-1], exact.success) == (until, True)
    counts = exact.sol(curves["time"])[1 : 1 + len(model.cell_types)]
    assert np.array(curves["cells"]) == pytest.approx(counts, rel=1e-3, abs=1e-3)


def test_a_fitter_type_that_is_absent_never_appears_in_a_stiff_model():
    invader = reaction("invasion", 1e4, "divide", cell="invader", onto=["cell", "empty"])
    amounts = {"drug": 500, "serum": 400, "bound": 0}
    curves = predicted(small_dish(GROWTH, invader, *BINDING, types=["invader", "cell"], amounts=amounts), 20)
    assert (curves["time"][-1], set(curves["cells"][0])) == (20, {0})


def test_a_chemical_that_blows_up_ends_the_prediction_at_that_time():
    runaway = reaction("runaway", 1, cell=None, consumes={"A": 2}, produces={"A": 3})
    curves = predicted(small_dish(GROWTH, runaway, amounts={"A": 10}), 10)
    assert curves["stuck"]
    assert curves["time"][-1] == pytest.approx(0.2, rel=0.1)  # A' = A²/2


def test_repeats_too_close_to_tell_apart_all_act_on_the_prediction():
    cull = {"at": 2, "every": 1e-20, "times": 4, "place": [{"put": "empty", "count": 2}]}
    curves = predicted(files.load(model_of(cells=10, schedule=[cull])), 3)
    assert (curves["time"][-1], curves["cells"][0][-1]) == (3, pytest.approx(2))


def test_a_call_that_is_out_of_time_adds_one_point_and_the_next_goes_on(monkeypatch):
    monkeypatch.setattr(mean_field, "SECONDS_A_CALL", -1)
    model, solver = files.load(model_of(GROWTH, size=(10, 10), cells=10)), MeanField()
    answers = [solver.curves(model, Timeline(model).seeded, 5) for _ in range(3)]
    assert [(len(answer["time"]), answer["stuck"]) for answer in answers] == [(2, False), (3, False), (4, False)]


def test_a_prediction_that_explodes_says_that_it_is_stuck():
    model, solver = files.load(model_of(GROWTH, boundary="unbounded", cells=10)), MeanField()
    assert any(solver.curves(model, Timeline(model).seeded, 100)["stuck"] for _ in range(1000))


@pytest.mark.parametrize("number", range(1000, 1010))
def test_mean_weights_are_the_average_over_independent_neighbours(number):
    document = making.any_model(number)
    model, twin = files.load(document), Twin(document)
    shares = dict(zip(["empty", *model.type_names], [0.4, *[0.6 / len(twin.types)] * 3], strict=False))
    for given, checked in zip(document["reactions"], model.reactions, strict=True):
        if "cell" not in given or "reach" in given or len(shares) ** twin.eta > 5000:
            continue
        expected = dict.fromkeys(checked.targets or [None], 0.0)
        for held in itertools.product(shares, repeat=twin.eta):
            around = [(name, None if name == "empty" else name) for name in held]
            targets = twin.targets(given, {}, None, around)
            for target in [None] if targets is None else targets:
                chance = math.prod(map(shares.get, held)) / len(targets or [None])
                expected[target] += chance * twin.weight(given, around, targets)
        counted = rates.contacts(checked, model)
        contacts = frozenset(twin.types) if counted is None else counted
        found = mean_weights(checked, contacts, rates.weights(checked, twin.eta), shares)
        assert found == pytest.approx(list(expected.values()))


@pytest.mark.parametrize(
    ("parts", "word"),
    [
        ({"adhesion": [{"between": ["cell", "cell"], "strength": 1}]}, "adhesion"),
        ({"schedule": [{"when": {"at_least": 50}, "rates": {"division": 0}}]}, "threshold"),
    ],
)
def test_a_rule_without_an_honest_mean_field_is_named_and_nothing_is_drawn(parts, word):
    model = files.load(model_of(GROWTH, cells=10, **parts))
    answer = MeanField().curves(model, Timeline(model).seeded, 5)
    assert (answer["cells"], word in answer["note"]) == ([], True)
