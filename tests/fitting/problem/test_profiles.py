"""Movement and division from the density across a scratch."""

import json

import numpy as np
import pandas as pd
import pytest

import cellweb
from cellweb.engine.simulation import Simulation
from cellweb.experiments.records import read_record
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.problem.strips import running_total
from cellweb.fitting.records import fit_of, fit_record
from cellweb.fitting.report import fisher_kpp, lone_cells
from cellweb.fitting.report.answers import Answer
from cellweb.model.geometry import OFFSETS, centre_of
from tests.fitting.making import DIVISION, allows, culture, fitted, prepared

VARIED = [DIVISION, Variable("rate", "movement")]


def crawling(division=0.05, movement=1.0, **parts):
    model = culture(division, units={"time": "hours", "cell_diameter": 20}) | parts
    model["reactions"][1] = {"name": "movement", "cell": "cell", "action": "move", "rate": movement}
    return model


@pytest.fixture(scope="module")
def table():
    """Counts in strips of 40 × 400 µm."""
    scratch = {"put": "empty", "region": {"shape": "box", "from": [8, 0], "to": [23, 19]}}
    model = crawling(lattice={"size": [32, 20]}, seeding=[{"put": "cell", "fraction": 0.4}, scratch])
    rows = []
    for dish in range(4):
        run = Simulation(cellweb.load(model), dish, "auto")
        for hours in (0.0, 15.0, 30.0):
            run.sample(np.array([hours]), np.empty((1, run.width), np.int64))
            counts = run.lattice().reshape(20, 16, 2).sum(axis=(0, 2))
            rows += [(str(dish), hours, float(count), 20.0 + 40 * strip) for strip, count in enumerate(counts)]
    return pd.DataFrame(rows, columns=["series", "time", "value", "position"])


def test_movement_and_division_are_found_and_the_equation_agrees(table):
    fit = fitted(crawling(0.02, 0.3), Curves(table, "hours", strip_area=16_000), VARIED)
    (division, movement), answer = fit.estimates(), Answer(fit)
    assert fit.fitted_model().lattice.size == [32, 20]
    assert allows(division, 0.05)
    assert allows(movement, 1)
    assert movement.high < 2.5 * movement.low
    [diffusivity], equation = answer.diffusivities, answer.equations[""]
    assert diffusivity.estimate == pytest.approx(movement.estimate * 20**2 / 4, rel=2e-3)
    assert 0.5 < equation.diffusivity / 100 < 2
    assert "µm²/h (95% interval" in answer.headlines()[1]
    assert "Fisher–KPP" in answer.headlines()[1]
    json.dumps(answer.figures(), allow_nan=False)
    record = fit_record(read_record(json.dumps(fit.record())))
    assert fit_of(record, record.curves()).digest() == fit.digest()


@pytest.mark.parametrize(
    ("scale", "options"),
    [
        (1, {"strip_area": 16_000}),
        (1 / 16_000, {"quantity": "density"}),
        (1 / 0.016, {"quantity": "density", "value_unit": "cells/mm²"}),
        (100 / 0.016, {"quantity": "density", "value_unit": "cells/cm²"}),
        (2.5, {"quantity": "confluence"}),
        (3, {"full": 120}),
    ],
)
def test_every_measure_of_a_strip_gives_the_first_profile(table, scale, options):
    model = crawling(lattice={"size": [5, 20]})
    fit = prepared(model, Curves(table.assign(value=table["value"] * scale), "hours", **options), VARIED)
    counts = cellweb.simulate(fit.fitted_model(), 0, 2, seed=1).lattice.reshape(20, 16, 2).sum(axis=(0, 2))
    assert np.abs(counts - table[table["time"] == 0].groupby("position")["value"].mean()).max() <= 1


def test_strips_thinner_than_a_cell_are_joined(table):
    fit = prepared(crawling(units={"cell_diameter": 64}), Curves(table, "hours", "confluence"), VARIED)
    assert fit.problem.strips.edges.tolist() == [0, 1, 2, 4, 5, 6, 8, 9, 10]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantity": "signal"}, "Give the value of a full strip"),
        ({"full": 10}, "a full strip of the lattice gives only 10"),
    ],
)
def test_profiles_without_a_fitting_scale_are_refused(table, options, message):
    with pytest.raises(ValueError, match=message):
        prepared(crawling(), Curves(table, "hours", **options), VARIED)


def test_a_sharp_start_puts_an_edge_where_the_count_implies():
    totals = running_total(np.array([0, 4, 8, 12]), np.array([40.0, 10, 0]), np.arange(13), sharpness=1)
    assert np.diff(totals).tolist() == [10] * 5 + [0] * 7


def test_the_equation_has_its_two_exact_solutions_and_least_squares_finds_its_rates():
    edges, times = np.linspace(0, 100, 51), np.array([0.0, 2, 5])
    wave = np.diff(np.sin(np.pi * edges / 100)) * 50 / np.pi
    spread = fisher_kpp.solved(80, 0, edges, times, 0.5 + 0.3 * wave)
    assert np.allclose(spread, 0.5 + 0.3 * np.outer(np.exp(-80 * times * (np.pi / 100) ** 2), wave), atol=5e-4)
    grown = fisher_kpp.solved(80, 0.7, edges, times, np.full(50, 0.1))
    assert np.allclose(grown[:, 9], 1 / (1 + 9 * np.exp(-0.7 * times)))
    found = fisher_kpp.fitted(edges, times, fisher_kpp.solved(30, 0.4, edges, times, 0.3 * (edges[1:] < 40)))
    assert found[:2] == pytest.approx((30, 0.4), rel=1e-3)


@pytest.mark.parametrize("kind", ["square", "moore", "hexagonal", "triangular"])
def test_the_diffusivity_is_a_quarter_of_the_squared_distance_an_hour(kind):
    model = cellweb.load(crawling(lattice={"kind": kind}, units={"time": "days", "cell_diameter": 20}))
    steps = np.transpose(centre_of(kind, *np.transpose(OFFSETS[kind][0]))) - centre_of(kind, 0, 0)
    [found] = lone_cells.diffusivities(model, {"movement": np.array([48.0])}, "cell")
    assert found == pytest.approx(2 * 20**2 * (steps**2).sum(axis=1).mean() / 4)
