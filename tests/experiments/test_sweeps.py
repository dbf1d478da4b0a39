import numpy as np
import pandas as pd
import pytest

import cellweb
from cellweb.examples import GROUPS, example
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable, find_variable
from cellweb.model import files
from tests.engine.making import random_model
from tests.engine.test_mangled import ROOT
from tests.experiments.cultures import LIVELY, culture, death

DEATH, DENSITY = Variable("rate", "death"), Variable("density")


@pytest.fixture(scope="module")
def grid():
    sweep = Sweep(culture(death()), [Axis(DEATH, 0.1, 10, 3, log=True), Axis(DENSITY, 0.2, 0.8, 2)], 0.5, 200, seed=1)
    sweep.compute(ThreadPool())
    return sweep


def test_every_point_has_the_binomial_mean_of_its_own_values(grid):
    summary = pd.DataFrame(grid.summary())
    assert summary[["rate_death", "density"]].to_numpy().tolist() == [[r, d] for r in (0.1, 1, 10) for d in (0.2, 0.8)]
    cells, alive = 100 * summary["density"], np.exp(-0.5 * summary["rate_death"])
    assert (abs(summary["mean"] - cells * alive) < 4 * np.sqrt(cells * alive * (1 - alive) / 200)).all()
    gone = (1 - alive) ** cells
    assert (abs(pd.DataFrame(grid.summary("extinct"))["mean"] - gone) <= 4 * np.sqrt(gone * (1 - gone) / 200)).all()


def test_the_heatmap_puts_each_mean_of_the_table_at_its_values(grid):
    drawn = grid.figure()
    heatmap, means = drawn["data"][0], pd.DataFrame(grid.table()).groupby(["rate_death", "density"])["cells"].mean()
    plotted = {(x, y): heatmap["z"][j][i] for i, x in enumerate(heatmap["x"]) for j, y in enumerate(heatmap["y"])}
    assert plotted == pytest.approx(means.to_dict())
    assert (drawn["layout"]["xaxis"]["type"], drawn["layout"]["yaxis"]["type"]) == ("log", "linear")


def test_end_times_are_swept_and_marked_as_lower_bounds_where_runs_had_not_ended(grid):
    sweep = Sweep(culture(death(), cells=1), [Axis(DEATH, 0, 20, 3)], 0.4, 400, seed=1)
    sweep.compute(ThreadPool())
    summary, table = pd.DataFrame(sweep.summary("end_time")), pd.DataFrame(sweep.table())
    assert summary["ended"].tolist() == (table["reason"] != "").groupby(table["rate_death"]).sum().tolist()
    # The mean of an exponential wait that is left off at 0.4, whose deviation is below the wait's own.
    for rate, mean in summary[["rate_death", "mean"]].to_numpy()[1:]:
        assert abs(mean - (1 - np.exp(-0.4 * rate)) / rate) < 4 / rate / np.sqrt(400)
    [curve] = sweep.figure("end_time")["data"]
    assert [symbol != "circle" for symbol in curve["marker"]["symbol"]] == (summary["ended"] < 400).tolist()
    assert curve["text"][1] == "at least "
    [heatmap] = grid.figure("end_time")["data"]
    assert heatmap["text"] == [["≥"] * 3] * 2
    assert heatmap["customdata"][0][0] == "0 of 200 runs ended"


def test_the_model_of_a_point_repeats_its_first_run(grid):
    point = grid.nearest_point([1.0000001, "0.8"])
    assert grid.values_at(point) == {"death rate": 1, "initial density": 0.8}
    last = cellweb.simulate(files.to_document(grid.model_at(point)), 0.5).table.iloc[-1]
    row = pd.DataFrame(grid.table()).query("rate_death == 1 and density == 0.8 and run == 0").iloc[0]
    assert row[last.index].tolist() == last.tolist()


def test_a_varied_value_beats_a_switch_and_a_change_at_time_zero():
    schedule = [{"at": 0, "rates": {"death": 0}, "amounts": {"drug": 1}}]
    model = culture(death() | {"enabled": False}, species=[{"name": "drug"}], schedule=schedule)
    sweep = Sweep(model, [Axis(DEATH, 0, 99, 2), Axis(Variable("amount", "drug"), 5, 6, 4)], 1, 1, seed=1)
    sweep.compute(ThreadPool())
    assert pd.DataFrame(sweep.table())[["cells", "amount_drug"]].to_numpy().tolist() == [
        [20, 5],
        [20, 6],
        [0, 5],
        [0, 6],
    ]


def test_density_keeps_walls_and_the_mix_of_types():
    wall = {"put": "wall", "region": {"shape": "box", "from": [0, 0], "to": [9, 1]}}
    seeding = [wall, {"put": "cell", "fraction": 0.1}, {"put": "other", "fraction": 0.3}]
    model = cellweb.load(LIVELY | {"cell_types": [{"name": "cell"}, {"name": "other"}], "seeding": seeding})
    for density, counts in [(0, [0, 0]), (0.5, [10, 30]), (1, [20, 60])]:
        lattice = cellweb.simulate(DENSITY.applied(model, density), 0, seed=1).lattice
        assert [(lattice == code).sum() for code in (-1, 1, 2)] == [20, *counts]


@pytest.mark.parametrize("slug", [slug for slugs in GROUPS.values() for slug in slugs])
def test_every_example_can_be_seeded_at_any_density(slug):
    model = example(slug).model_copy(update={"schedule": example(slug).changes})  # a threshold would thin a full dish
    models = [files.to_document(DENSITY.applied(model, density)) for density in (0, 0.37, 1)]
    none, some, full = (cellweb.simulate(model, 0, 2, seed=1).table["cells"][0] for model in models)
    assert none == 0 < some < full


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ([Axis(DEATH, 1, 1, 5)], "steps of zero"),
        ([Axis(DEATH, 0, 1, 0)], "number of values"),
        ([Axis(DEATH, 0, 1, 5, log=True)], "log scale cannot reach 0"),
        ([Axis(DEATH, -1, 1, 5)], "first value"),
        ([Axis(DEATH, 0, "1e300", 5)], "last value"),
        ([Axis(DENSITY, 0, 2, 5)], "between 0 and 1,"),
        ([Axis(DEATH, 0, 1, 10**9)], "1,000,000,000 runs"),
        ([Axis(DEATH, 0, 1, 1000), Axis(DENSITY, 0, 1, 1000)], "10,000,000 runs"),
        ([Axis(DEATH, 0, 1, 2)] * 2, "varied twice"),
        ([Axis(Variable("rate", "birth"), 0, 1, 2)], "has no “birth rate”"),
    ],
)
def test_a_senseless_sweep_is_refused(axes, message):
    with pytest.raises(ValueError, match=message):
        Sweep(LIVELY, axes, 1)


def test_points_that_share_a_simulation_run_as_each_would_alone():
    document = random_model(3)
    axes = [
        Axis(Variable("rate", "crawl"), 0, 3, 3),
        Axis(DENSITY, 0.1, 0.6, 3),
        Axis(Variable("amount", "A"), 0, 6, 3),
    ]
    sweep = Sweep(document, axes, 1.5, 2, seed=1)
    sweep.compute(ThreadPool())
    for point in range(sweep.count):
        alone = cellweb.ensemble(sweep.variant(point), 2, times=[1.5], seed=1, workers=1)
        assert pd.DataFrame(sweep.run_set(point).table()).equals(alone.table)
        assert pd.DataFrame(sweep.run_set(point).ends()).equals(alone.ends)


def test_a_reach_and_a_strength_are_swept_as_if_they_had_been_written():
    document = files.to_document(files.load(ROOT / "tests/samples/format-2.json"))
    varied = [find_variable(files.load(document), name) for name in ("reach_division", "adhesion_killer_wall")]
    sweep = Sweep(document, [Axis(varied[0], 1, 4, 2), Axis(varied[1], -2, 2, 2)], 4, 2, seed=1)
    sweep.compute(ThreadPool())
    table = pd.DataFrame(sweep.table())
    assert table["events"].nunique() > 4
    for (reach, strength), rows in table.groupby(["reach_division", "adhesion_killer_wall"]):
        document["reactions"][0]["reach"], document["adhesion"][1]["strength"] = int(reach), float(strength)
        assert rows["events"].tolist() == cellweb.ensemble(document, 2, times=[4], seed=1).table["events"].tolist()
