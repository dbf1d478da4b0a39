"""A fit should find the rates that made its data, or say that it cannot."""

import re

import numpy as np
import pandas as pd
import pytest

import cellweb
from cellweb.experiments.execution.pools import Cancelled, ThreadPool
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.problem.influence import influential
from cellweb.fitting.report.answers import Answer
from tests.fitting.making import (
    DEATH,
    DENSITY,
    DIVISION,
    allows,
    cells_at_start,
    culture,
    curve,
    fitted,
    measured,
    prepared,
)


@pytest.fixture(scope="module")
def counts():
    return measured(culture())


@pytest.fixture(scope="module")
def fit(counts):
    return fitted(culture(0.2, cells=5), Curves(counts))


@pytest.mark.parametrize("start", [0.2, 5])
def test_division_is_found_within_a_tenth_from_five_times_off(start):
    data = Curves(measured(culture(cells=250, side=50)))
    fit = fitted(culture(start, cells=10, side=50), data)
    [found] = fit.estimates()
    assert found.estimate == pytest.approx(1, rel=0.1)
    assert found.pinned
    assert allows(found, 1)
    assert 0.8 < found.low < found.high < 1.25
    assert fit.warnings() == []


def test_pure_death_gets_the_interval_that_the_binomial_law_gives():
    """Of 900 cells, each outlives the experiment with chance exp(−rate × time), and the deaths' times are known."""
    data = measured(culture(0, 0.3, cells=900), noise=0)
    deaths = 900 - data["value"].iloc[-1]
    best = deaths / np.trapezoid(data["value"], data["time"])
    [found] = fitted(culture(0, 1), Curves(data), [DEATH]).estimates()
    error = 1 / np.sqrt(deaths)
    assert abs(np.log(found.estimate / best)) < error
    assert 0.7 < np.log(found.high / found.low) / (2 * 1.96 * error) < 1.6


def test_the_band_holds_the_data_and_the_fitted_model_starts_from_the_first_count(fit, counts):
    band = fit.band()
    low, high = (np.interp(counts["time"], band["time"], band[edge]) for edge in ("low", "high"))
    assert ((low <= counts["value"]) & (counts["value"] <= high)).sum() >= 11
    assert (high < 1.5 * low).all()
    model = fit.fitted_model()
    assert model.reactions[0].rate == fit.table()["estimate"][0]
    assert cells_at_start(model) == round(counts["value"][0])


def test_the_result_is_the_same_for_any_number_of_workers_and_from_the_cache(fit, counts):
    again = fitted(culture(0.2, cells=5), Curves(counts), workers=3)
    (restored := prepared(culture(0.2, cells=5), Curves(counts))).restore(fit.save())
    for other in (again, restored):
        assert other.table().equals(fit.table())
        assert other.band().equals(fit.band())
        assert other.digest() == fit.digest()
    assert prepared(culture(0.2, cells=5), Curves(counts, full=1000)).digest() != fit.digest()


@pytest.mark.parametrize(("scale", "options"), [(100 / 900, {"quantity": "confluence"}), (1000, {"full": 900_000})])
def test_confluence_and_a_larger_dish_are_shares_of_the_lattice(fit, counts, scale, options):
    shares = fitted(culture(0.2, cells=5), Curves(counts.assign(value=counts["value"] * scale), **options))
    assert shares.estimates()[0].estimate == pytest.approx(fit.estimates()[0].estimate, rel=1e-3)
    assert np.allclose(shares.band()["median"], fit.band()["median"] * scale, rtol=1e-3)


def test_hours_are_converted_to_the_models_days_and_a_late_start_becomes_time_zero(fit, counts):
    hours = Curves(counts.assign(time=counts["time"] * 24 + 48), unit="hours")
    late = fitted(culture(0.2, units={"time": "days"}), hours)
    assert late.table().equals(fit.table())
    assert "per day" in late.estimates()[0].verdict
    assert late.band()["time"].agg(["min", "max"]).tolist() == [2, 8]
    assert prepared(culture(), hours).fitted_model().units.time == "hours"


def test_replicates_narrow_the_interval(fit):
    several = fitted(culture(0.2), Curves(measured(culture(), replicates=8)))
    [one], [eight] = fit.estimates(), several.estimates()
    assert eight.low < 1 < eight.high
    assert eight.high / eight.low < one.high / one.low
    assert any("8 series are taken as replicates" in note for note in several.notes)


def test_the_initial_density_is_found_from_later_counts(counts):
    fit = fitted(culture(0.2, cells=400), Curves(counts[1:]), [DIVISION, DENSITY])
    division, density = fit.estimates()
    assert division.low < 1 < division.high
    assert 0.05 < density.low < 80 / 900 < density.high < 0.15
    assert cells_at_start(fit.fitted_model()) == round(900 * density.estimate)


def test_it_says_when_the_data_only_bound_a_rate(counts):
    division, death = fitted(culture(0.2, 0.1), Curves(counts), [DIVISION, DEATH]).estimates()
    assert division.pinned
    assert not death.pinned
    assert "can't pin down the rate of “death”: they only say that it is below" in death.verdict


def test_it_says_when_the_data_say_nothing_of_a_rate():
    [found] = fitted(culture(), curve(900, 900, 900, 900)).estimates()
    assert not found.pinned
    assert "can't pin down" in found.verdict


def test_two_times_are_enough_for_a_rough_answer(counts):
    [found] = fitted(culture(5), Curves(counts.iloc[[0, 4]])).estimates()
    assert found.low < 1 < found.high


def test_it_warns_when_the_model_cannot_make_such_curves():
    assert fitted(culture(), curve(800, 400, 200, 100, 50, 25)).warnings()


def test_a_lag_is_pointed_out_in_the_datas_own_unit():
    growth = measured(culture(cells=250, side=50), replicates=3, noise=0.01)
    lagged = pd.concat([growth[growth["time"] == 0], growth.assign(time=growth["time"] + 1)])
    fit = fitted(culture(side=50, units={"time": "days"}), Curves(lagged.assign(time=24 * lagged["time"]), "hours"))
    assert not fit.estimates()[0].pinned
    assert "At 24 hours the measurements lie" in fit.warnings()[0]
    assert "lag" in fit.warnings()[0]


def test_a_cancelled_fit_keeps_its_last_round_and_says_so(counts):
    fit, pool = prepared(culture(), Curves(counts)), ThreadPool(1)
    pool.on_progress = lambda: fit.estimates() and pool.stop.set()
    with pytest.raises(Cancelled):
        fit.compute(pool)
    assert fit.estimates()
    assert "has not finished" in fit.warnings()[0]


def test_cells_and_walls_painted_at_time_zero_are_part_of_the_start():
    half = {"shape": "box", "from": [0, 0], "to": [14, 29]}
    place = [{"put": "wall", "region": half}, {"put": "cell", "region": {**half, "from": [15, 0], "to": [29, 29]}}]
    model = culture(seeding=[], schedule=[{"at": 0, "live": True, "place": place}])
    assert cells_at_start(prepared(model, curve(10, 20, 40, quantity="confluence")).fitted_model()) == 45


def test_cells_seeded_from_positions_stay_if_they_match_the_first_count():
    model = culture(seeding=[{"put": "cell", "region": {"shape": "sites", "sites": [[n, 3] for n in range(20)]}}])
    assert prepared(model, curve(21, 40, 80)).fitted_model().seeding == cellweb.load(model).seeding
    assert cells_at_start(prepared(model, curve(50, 90, 150)).fitted_model()) == 50


def test_only_chemistry_that_reaches_the_cells_is_simulated_or_fitted():
    model = culture(species=[{"name": name} for name in ("food", "stock", "waste")])
    model["reactions"][0]["consumes"] = {"food": 1}
    model["reactions"] += [
        {"name": "supply", "rate": 1, "produces": {"stock": 1}},
        {"name": "release", "rate": 1, "consumes": {"stock": 1}, "produces": {"food": 1}},
        {"name": "excretion", "cell": "cell", "rate": 1, "produces": {"waste": 1}},
    ]
    assert influential(cellweb.load(model)) == ["division", "death", "supply", "release"]
    assert all(reaction.enabled for reaction in prepared(model, curve(5, 9)).fitted_model().reactions)
    with pytest.raises(ValueError, match="“excretion” cannot change the number of cells"):
        prepared(model, curve(5, 9), [Variable("rate", "excretion")])


@pytest.mark.parametrize(
    ("model", "curves", "varied", "message"),
    [
        (culture(), curve(5, 9), [], "Choose 1 to 6"),
        (culture(), curve(5, 9), [DIVISION, DIVISION], "named twice"),
        (culture(), curve(5, 9), [Variable("rate", "growth")], "cannot be fitted"),
        (culture(), curve(5), [DIVISION], "two times or more"),
        (culture(), curve(0, 0), [DIVISION], "Every measurement is 0"),
        (culture(), curve(0, 9), [DIVISION], "less than one cell"),
        (culture(), curve(5, np.inf), [DIVISION], "endless"),
        (culture(), curve(5, 5000), [DIVISION], "holds only 900"),
        (culture(), curve(5, 5000, full=2000), [DIVISION], "more than a full dish of 2,000"),
        (culture(seeding=[{"put": "wall"}]), curve(5, 9), [DIVISION], "no room"),
        (culture(lattice={"boundary": "unbounded"}), curve(5, 9, quantity="confluence"), [DIVISION], "Give it edges"),
    ],
)
def test_what_cannot_be_fitted_is_refused_before_any_run(model, curves, varied, message):
    with pytest.raises(ValueError, match=message):
        prepared(model, curves, varied)


def test_the_doubling_time_is_ln_2_over_the_net_rate_and_the_method_says_what_was_done(fit):
    [found], [doubling] = fit.estimates(), Answer(fit).doubling_times
    assert np.array([doubling.estimate, doubling.low]) == pytest.approx(
        np.log(2) / [found.estimate, found.high], rel=2e-3
    )
    method = Answer(fit).method()
    assert all(part in method for part in ("“division”", "30 × 30", f"{fit.done:,} runs (seed 1)"))
    assert "“death”" not in method  # its rate is 0


def test_cells_that_die_out_have_a_halving_time_and_their_runs_are_said_to_end_early():
    fit = fitted(culture(0.1, 3), Curves(measured(culture(0.1, 1.5, cells=300))), [DEATH])
    [halving] = Answer(fit).doubling_times
    assert halving.name == "halving time"
    assert halving.estimate == pytest.approx(np.log(2) / (fit.estimates()[0].estimate - 0.1), rel=2e-3)
    assert re.search(r"\d+ of 100 runs ended early: \d+ extinct", fit.remarks()[-1])


def test_runs_that_outgrow_the_lattice_limit_are_warned_of(set_limits):
    model = culture(cells=20, side=10, lattice={"size": [10, 10], "boundary": "unbounded"})
    curves = Curves(measured(model, until=12))
    set_limits(max_sites=900)
    assert "outgrew the largest lattice" in fitted(model, curves).warnings()[-1]


def test_many_times_and_gaps_in_them_leave_the_estimate_right():
    table = cellweb.ensemble(culture(), 4, 6, 301, seed=1).table.rename(columns={"run": "series", "cells": "value"})
    table = table[(table["series"] != 1) | (table["time"] > 1)].sample(frac=0.9, random_state=1)
    fit = fitted(culture(0.2), Curves(table))
    assert allows(fit.estimates()[0], 1)
    assert any("Neighbouring times were averaged" in note for note in fit.notes)
