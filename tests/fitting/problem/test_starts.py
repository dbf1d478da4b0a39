"""A run that starts from a later measurement still gets each dose at its own time."""

import numpy as np
import pytest

import cellweb
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.problem.clumps import Clumps
from cellweb.model import files
from tests.fitting.making import DEATH, allows, cells_at_start, culture, curve, fitted, measured, prepared


def dosed(death, decay=0.0, **timing):
    """Cells die at random, so they stay scattered, and only the timing can mislead a fit."""
    model = culture(0, death, cells=850, species=[{"name": "drug"}], schedule=[{"amounts": {"drug": 300}, **timing}])
    model["reactions"][1]["modifiers"] = [{"species": "drug", "effect": "activates", "half": 300}]
    model["reactions"].append({"name": "decay", "rate": decay, "consumes": {"drug": 1}})
    return model


@pytest.mark.parametrize(
    ("since", "dosing"),
    [
        (2, {"at": 4}),
        (4, {"at": 4}),
        (4, {"at": 2, "decay": 0.4}),
        (2, {"at": 0, "decay": 0.3}),
        (2, {"at": 0.5, "every": 3, "decay": 1}),
    ],
)
def test_a_later_first_count_leaves_doses_at_their_times(since, dosing):
    table = measured(dosed(0.8, **dosing), replicates=3, until=8)
    fit = fitted(dosed(0.3, **dosing), Curves(table[table["time"] >= since]), [DEATH])
    [found] = fit.estimates()
    assert allows(found, 0.8)
    assert found.high < 1.3 * found.low
    assert fit.warnings() == []


@pytest.mark.parametrize("since", [2, 5])
def test_a_later_first_count_is_of_cells_in_clumps(since):
    """Scattered cells would have more room, and seem a fifth slower or more."""
    cull = [{"at": 4, "place": [{"put": "empty", "fraction": 0.5}]}]
    table = measured(culture(0.8, cells=20, side=40, schedule=cull), replicates=6, until=12)
    fit = fitted(culture(0.3, cells=20, side=40, schedule=cull), Curves(table[table["time"] >= since]))
    [found] = fit.estimates()
    assert allows(found, 0.8)
    assert found.high < 1.2 * found.low
    times = np.array([since, 12]) - fit.problem.setup.shift
    again = (
        cellweb.ensemble(files.to_document(fit.fitted_model()), 30, times=times, seed=1)
        .table.groupby("time")["cells"]
        .mean()
    )
    assert again.tolist() == pytest.approx(table.groupby("time")["value"].mean()[[since, 12]].tolist(), rel=0.15)


def test_clumps_are_thinned_by_an_earlier_cull():
    cull = [{"at": 4, "place": [{"put": "empty", "fraction": 0.8}]}]
    model = cellweb.load(culture(2, cells=5, side=60, schedule=cull))

    def lone_share(at):
        [placement], [cells] = Clumps(at, at, seed=1).grown(model, 50)
        sites = np.array(placement.region.sites)
        return ((np.abs(sites[:, None] - sites).sum(axis=2) == 1).sum(axis=1) == 0).sum() / cells

    assert lone_share(3) < 0.05
    assert lone_share(4) > 0.25  # all four neighbours are culled with a chance of 0.41


def late(first, *values):
    return Curves(curve(*values).table.assign(time=lambda table: table["time"] + first))


@pytest.mark.parametrize(("first", "shift", "dose"), [(3, 3, 1), (-2, -2, 6), (5, 0, 4)])
def test_the_fitted_model_has_its_dose_when_the_data_did(first, shift, dose):
    fit = prepared(dosed(0, at=4), late(first, 200, 150, 100), [DEATH])
    table = cellweb.simulate(fit.fitted_model(), 8, 9, seed=1).table
    assert fit.problem.setup.shift == shift
    assert table["time"][table["amount_drug"] > 0].min() == dose
    assert table["cells"][first - shift] == 200


def test_a_measurement_at_the_time_of_a_change_sees_it_whatever_the_units():
    model = culture(0, cells=400, units={"time": "days"}, schedule=[{"at": 0.7, "place": [{"put": "empty"}]}])
    table = curve(400, 400, 0).table.assign(time=[2.4, 9.6, 16.8])
    fit = prepared(model, Curves(table, "hours"))
    assert cellweb.simulate(fit.fitted_model(), times=fit.problem.data.grid.samples).table["cells"].tolist() == [
        400,
        400,
        0,
    ]


def test_a_scratch_made_before_the_first_count_is_still_there():
    scratch = {"put": "empty", "region": {"shape": "box", "from": [10, 0], "to": [19, 29]}}
    fit = prepared(culture(0, cells=800, schedule=[{"at": 1, "place": [scratch]}]), late(2, 300, 400, 500))
    lattice = cellweb.simulate(fit.fitted_model(), 2, 2, seed=1).lattice
    assert not lattice[:, 10:20].any()
    assert abs(lattice.sum() - 300) < 4 * np.sqrt(900 * 0.25 * 2 / 9)


def test_a_threshold_alone_needs_no_time_before_the_first_count():
    model = culture(0, schedule=[{"when": {"at_least": 700}, "place": [{"put": "empty", "fraction": 0.5}]}])
    assert cells_at_start(prepared(model, late(3, 100, 200)).fitted_model()) == 100


def passaged(division, **timing):
    model = culture(division, cells=400, schedule=[{"place": [{"put": "empty", "fraction": 0.75}], **timing}])
    model["reactions"][0]["reach"] = 3
    return model


def test_the_division_of_cells_that_push_and_are_passaged_is_found():
    fit = fitted(passaged(0.2, at=0, every=2), Curves(measured(passaged(0.8, at=0, every=2))))
    [found] = fit.estimates()
    assert found.pinned
    assert allows(found, 0.8)
    assert fit.warnings() == []


@pytest.mark.parametrize(("times", "counts"), [(None, [160, 40, 10]), (2, [160, 40, 40]), (1, [160, 160, 160])])
def test_the_first_count_is_taken_after_a_repeat_at_time_0(times, counts):
    fit = prepared(passaged(0, at=0, every=1, times=times), curve(160, 50, 20))
    assert cellweb.simulate(fit.fitted_model(), 2, 3, seed=1).table["cells"].tolist() == counts
