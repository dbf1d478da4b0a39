"""Series that differ are said to, are fitted apart, and give a dose–response curve."""

import json

import numpy as np
import pandas as pd
import pytest

import cellweb
from cellweb.experiments.records import read_record
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.matching import matched
from cellweb.fitting.fit import QUICK
from cellweb.fitting.records import fit_of, fit_record
from cellweb.fitting.report import dose_response, drugs
from cellweb.fitting.report.answers import Answer
from cellweb.measurements import Dose
from cellweb.model.rates import modifier_factor
from tests.fitting.making import allows, culture, fitted, measured, prepared

DOSES = (0, 3, 10, 30, 100, 300)


def plate(rates, replicates, **options):
    parts = [
        measured(culture(rate), replicates, seed=n).assign(dose=name) for n, (name, rate) in enumerate(rates.items())
    ]
    table = pd.concat(parts, ignore_index=True)
    table["series"] = table["dose"] + " " + table["series"].astype(str)
    return Curves(table, "days", labels={"dose": dict(zip(table["series"], table["dose"], strict=True))}, **options)


@pytest.mark.parametrize("replicates", [1, 3])
def test_series_at_different_rates_are_said_to_disagree(replicates):
    fit = fitted(culture(), plate({"fast": 1.0, "slow": 0.6}, replicates, conditions=("dose",)))
    [found], [warning] = fit.estimates(), fit.warnings()
    assert not found.pinned
    assert "but the series disagree" in found.verdict
    assert "as fast in “fast" in warning
    assert "fit them apart" in warning
    assert found.high / found.low > 1.3
    assert fit.apart == ("dose",)


def test_series_without_labels_can_be_fitted_apart():
    table = plate({"fast": 1.0, "slow": 0.6}, 1).table
    fast, slow = fitted(culture(), Curves(table, by=fitted(culture(), Curves(table)).apart)).estimates()
    assert (fast.condition, slow.condition) == ("fast 0", "slow 0")
    assert allows(fast, 1.0)
    assert allows(slow, 0.6)


def test_replicates_that_began_at_other_densities_agree():
    parts = [measured(culture(cells=cells), seed=cells).assign(series=cells) for cells in (20, 60, 150, 400)]
    fit = fitted(culture(0.2), Curves(pd.concat(parts)))
    assert allows(fit.estimates()[0], 1)
    assert (fit.warnings(), fit.apart) == ([], ())
    assert fit.band()["start"].nunique() == 3


def test_means_that_start_between_two_and_three_cells_pin_the_rate_down():
    def well(number):
        images = [measured(culture(cells=cells), 2, seed=10 * number + cells) for cells in (2, 3)]
        return pd.concat(images).groupby("time", as_index=False)["value"].mean().assign(series=number)

    [found] = fitted(culture(), Curves(pd.concat(map(well, range(4))))).estimates()
    assert allows(found, 1)
    assert found.high < 2 * found.low


def hill(dose, floor=0.0):
    return floor + (1 - floor) / (1 + (dose / 30) ** 1.5)


@pytest.fixture(scope="module")
def dosed():
    return fitted(culture(0.3), plate({f"<b> {dose} nM": hill(dose) for dose in DOSES}, 3, by=("dose",)))


def test_each_condition_gets_its_own_rate_from_runs_that_they_share(dosed):
    assert list(dosed.table()) == ["condition", "reaction", "estimate", "low", "high"]
    assert all(allows(found, hill(dose)) for found, dose in zip(dosed.estimates(), DOSES, strict=True))
    assert dosed.warnings() == []
    searched = dosed.done - len(DOSES) * 100  # less the bands' runs
    assert searched < len(DOSES) * 4 * QUICK  # alone, each would need its first round and its last


def test_the_half_effect_dose_is_found_and_drawn(dosed):
    answer = Answer(dosed)
    [found] = answer.dose_responses
    assert found.pinned
    assert found.low < 30 < found.high < 3 * found.low
    doubling, effect = answer.headlines()
    assert "“<b> 0 nM”: Cells with room to grow double every" in doubling
    assert "lowers the rate of “division”" in effect
    assert "Hill curve" in answer.method()
    against_dose, side_by_side, _ = figures = answer.figures().values()
    assert "<b>" not in json.dumps(list(figures), allow_nan=False)
    assert against_dose["data"][-1]["x"] == [found.half] * 2
    assert side_by_side["data"][0]["x"] == dosed.table()["estimate"].tolist()


def test_a_doubling_time_that_is_hardly_known_is_not_given(dosed):
    answer, name = Answer(dosed), dosed.conditions[0]
    answer._rates[name]["division"] = np.geomspace(0.1, 10, 100)
    assert "The data can't pin down the doubling time: it could be 0.0777 to 6.18 days." in answer.headlines()[0]


def test_a_record_and_the_cache_hold_the_conditions(dosed):
    record = fit_record(read_record(json.dumps(dosed.record())))
    again = fit_of(record, record.curves())
    assert again.digest() == dosed.digest()
    again.restore(dosed.save())
    assert Answer(again).table().equals(Answer(dosed).table())
    assert again.band().equals(dosed.band())
    assert again.done == again.total == dosed.total


def response(rate_at, doses=DOSES):
    random = np.random.default_rng(1)
    rates = {str(dose): rate_at(dose) * (1 + 0.02 * random.standard_normal(500)) for dose in doses}
    return dose_response.response("division", "taxol", {str(dose): Dose(dose, "nM", "taxol") for dose in doses}, rates)


@pytest.mark.parametrize("rate_at", [hill, lambda dose: hill(dose, 0.4), lambda dose: 1.2 - hill(dose)])
def test_the_drug_in_the_model_gives_the_rates_of_the_doses(rate_at):
    found = response(rate_at)
    model, told = drugs.with_drug(cellweb.load(culture()), found)
    assert found.low < 30 < found.high
    assert "100 molecules stand for 1 nM" in told
    assert model.species[0].initial == round(100 * found.half)
    for dose in DOSES:
        dividing = [reaction for reaction in model.reactions if reaction.action == "divide"]
        rate = sum(r.rate * np.prod([modifier_factor(m, 100 * dose) for m in r.modifiers]) for r in dividing)
        assert rate == pytest.approx(rate_at(dose), abs=0.04)


@pytest.mark.parametrize(
    ("rate_at", "doses", "words"),
    [
        (lambda _: 1, DOSES, "no clear effect"),
        (hill, (0, 1, 3, 6, 12), "Try higher doses"),
        (lambda dose: hill(dose, 0.3), (0, 1000, 3000, 10_000), "Try lower doses"),
    ],
)
def test_doses_that_miss_the_half_effect_do_not_give_one(rate_at, doses, words):
    found = response(rate_at, doses)
    assert not found.pinned
    assert words in found.verdict


def test_each_drug_has_its_own_doses_and_they_share_the_control():
    rows = {"a": ("DMSO", "0"), "b": ("taxol", "1"), "c": ("taxol", "10"), "d": ("cisplatin", "10")}
    labels = {name: {series: row[n] for series, row in rows.items()} for n, name in enumerate(["drug", "Dose (nM)"])}
    curves = Curves(pd.DataFrame({"series": list(rows)}), labels=labels, by=tuple(labels))
    by_drug = drugs.doses_by_drug(curves, matched(curves, cellweb.load(culture())))
    amounts = {drug: [dose.amount for dose in doses.values()] for drug, doses in by_drug.items()}
    assert amounts == {"taxol": [0, 1, 10], "cisplatin": [0, 10]}


def test_the_images_of_a_well_are_one_replicate():
    counts = {"B2, Image 1": 10, "B2, Image 2": 30, "B3, Image 1": 50, "B3, Image 2": 70}
    rows = [(name, time, count * (1 + time)) for name, count in counts.items() for time in (0.0, 1.0)]
    labels = {"well": {name: name[:2] for name in counts}, "image": {name: name[-1] for name in counts}}
    fit = prepared(culture(), Curves(pd.DataFrame(rows, columns=["series", "time", "value"]), labels=labels))
    assert fit.problem.firsts[""].tolist() == [[20], [60]]
    assert "The 2 wells are taken as replicates." in fit.notes
    record = fit_record(read_record(json.dumps(fit.record())))
    assert fit_of(record, record.curves()).digest() == fit.digest()


def test_a_cell_line_has_only_its_own_control():
    rows = {f"{line} {dose}": (line, dose) for line in "AB" for dose in ("control", "taxol 1 nM", "taxol 10 nM")}
    labels = {name: {series: row[n] for series, row in rows.items()} for n, name in enumerate(["line", "treatment"])}
    curves = Curves(pd.DataFrame({"series": list(rows)}), labels=labels, by=tuple(labels))
    by_drug = drugs.doses_by_drug(curves, matched(curves, cellweb.load(culture())))
    assert {drug: [name[0] for name in doses] for drug, doses in by_drug.items()} == {
        "taxol, A": ["A"] * 3,
        "taxol, B": ["B"] * 3,
    }


def test_a_condition_that_begins_late_is_named():
    curves = plate({"a": 1, "b": 1}, 1, by=("dose",))
    table = curves.table[(curves.table["dose"] == "a") | (curves.table["time"] > 0)]
    with pytest.raises(ValueError, match="“b” has no measurement at the first time"):
        prepared(culture(), Curves(table, labels=curves.labels, by=curves.by))


def test_a_condition_that_was_measured_once_is_named():
    curves = plate({"a": 1, "b": 1}, 1, by=("dose",))
    table = curves.table[(curves.table["dose"] == "a") | (curves.table["time"] == 0)]
    with pytest.raises(ValueError, match="“b” was measured at one time only"):
        prepared(culture(), Curves(table, labels=curves.labels, by=curves.by))
