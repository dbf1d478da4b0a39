import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cellweb.experiments.ensembles import Comparison, Ensemble
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.statistics import mean_and_sd, wilson_interval
from cellweb.figures import ensembles as figures
from cellweb.model.files.text import to_csv
from tests.experiments.cultures import LIVELY, culture, death, division

RUNS = 2000
FEED = {"name": "feed", "rate": 3, "produces": {"food": 1}}


def done(experiment):
    experiment.compute(ThreadPool())
    return experiment


@pytest.mark.parametrize("chemistry", [[], [FEED]], ids=["the run ends", "chemistry goes on"])
def test_extinction_follows_the_law_of_three_independent_deaths(chemistry):
    model = culture(death(), cells=3, species=[{"name": "food"}])
    sample = done(Ensemble(model | {"reactions": model["reactions"] + chemistry}, 2, RUNS, 5, seed=1)).run_set()
    found, chance = sample.extinction(), (1 - math.exp(-2)) ** 3
    assert found.chance == pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / RUNS))
    assert stats.kstest(found.times, lambda t: (1 - np.exp(-t)) ** 3 / chance).pvalue > 1e-4
    assert len(found.times) == (sample.finals("cells") == 0).sum()
    # The extinct runs stay in the mean, and reading the clock at the last death costs the chemistry nothing.
    alive = np.exp(-sample.times)
    assert (abs(sample.spread("cells").mean - 3 * alive) <= 4 * np.sqrt(3 * alive * (1 - alive) / RUNS)).all()
    assert sample.finals("amount_food").mean() == pytest.approx(6 * len(chemistry), abs=4 * math.sqrt(6 / RUNS))


def test_a_culture_that_is_seeded_again_is_not_extinct():
    schedule = [{"at": 30, "place": [{"put": "cell", "count": 2}]}]
    for until, chance in [(29, 1), (30, 0), (90, 1)]:
        found = done(Ensemble(culture(death(), cells=1, schedule=schedule), until, 20, seed=1)).run_set().extinction()
        assert found.chance == chance
        assert ((found.times > 30) == (until > 30)).all()


def test_jammed_runs_stay_in_the_statistics():
    ensemble = done(Ensemble(culture(division(), size=(3, 3), cells=1), 200, 25, seed=1))
    assert ensemble.run_set().reasons() == {"jammed": 25}
    last = pd.DataFrame(ensemble.summary()).query("quantity == 'cells'").iloc[-1]
    assert last[["runs", "mean", "sd", "low", "high"]].tolist() == [25, 9, 0, 9, 9]
    assert (pd.DataFrame(ensemble.outcomes())["end_time"] < 200).all()


def test_the_summary_is_that_of_the_table():
    ensemble = done(Ensemble(LIVELY, 5, 30, 6, seed=1))
    cells, summary = (
        pd.DataFrame(ensemble.table()).groupby("time")["cells"],
        pd.DataFrame(ensemble.summary()).query("quantity == 'cells'"),
    )
    expected = {"mean": cells.mean(), "sd": cells.std(), "low": cells.quantile(0.05), "high": cells.quantile(0.95)}
    for column, values in expected.items():
        assert summary[column].tolist() == pytest.approx(values.tolist())


@pytest.mark.parametrize(("successes", "tries"), [(0, 30), (7, 30), (30, 30), (1, 1)])
def test_the_limits_of_a_chance_are_wilsons(successes, tries):
    expected = stats.binomtest(successes, tries).proportion_ci(method="wilson")
    assert wilson_interval(successes, tries) == pytest.approx(tuple(expected), abs=1e-6)


def test_groups_have_the_mean_and_deviation_that_scipy_finds():
    groups = np.repeat([0, 1, 3], [50, 2, 1])
    values = 1e9 + np.random.default_rng(1).normal(size=len(groups))  # a sum of their squares would lose the spread
    means, sds = mean_and_sd(values, groups, 4)
    for group in (0, 1):
        expected = stats.describe(values[groups == group])
        assert (means[group], sds[group] ** 2) == pytest.approx((expected.mean, expected.variance), rel=1e-9)
    assert means[3] == values[-1]
    assert np.isnan([means[2], *sds[2:]]).all()


def test_a_comparison_holds_each_models_own_ensemble():
    other = culture(division() | {"produces": {"food": 1}}, species=[{"name": "food"}])
    comparison = done(Comparison({"=cmd()": LIVELY, "<b>fed": other}, 3, 8, 4, seed=4))
    table = pd.DataFrame(comparison.table())
    for label, model in zip(comparison.labels, (LIVELY, other), strict=True):
        alone = pd.DataFrame(done(Ensemble(model, 3, 8, 4, seed=4)).table())
        assert table[table["model"] == label][list(alone)].to_numpy().tolist() == alone.to_numpy().tolist()
    assert table["amount_food"].isna().tolist() == (table["model"] == "=cmd()").tolist()
    assert {type(amount) for amount in comparison.table()["amount_food"]} == {type(None), int}
    assert to_csv(comparison.table()).splitlines()[1].startswith("'=cmd(),0,")
    assert [trace["name"] for trace in figures.curves(comparison.run_sets(), "amount_food")["data"]] == [
        "&lt;b&gt;fed"
    ] * 2


def test_models_in_different_units_of_time_are_not_compared():
    with pytest.raises(ValueError, match="days and hours"):
        Comparison({unit: LIVELY | {"units": {"time": unit}} for unit in ("hours", "days")}, 1)


def test_a_lost_cell_type_shows_beside_the_whole_culture():
    types = {
        "cell_types": [{"name": "cell"}, {"name": "hardy"}],
        "seeding": [{"put": "cell", "count": 1}, {"put": "hardy"}],
    }
    drawn = figures.extinction(done(Ensemble(culture(death()) | types, 50, 10, seed=1)).run_set())
    assert {trace["name"]: trace["y"][-1] for trace in drawn["data"]} == {"all cells": 0, "cell": 1, "hardy": 0}
