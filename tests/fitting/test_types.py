"""Series of cell types and chemicals are fitted as those, and the start takes their mix."""

import math

import numpy as np
import pandas as pd
import pytest

import cellweb
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.data.matching import matched, suggested
from cellweb.fitting.report.answers import Answer
from tests.fitting.making import allows, culture, fitted, prepared

RATES = [Variable("rate", "entry"), Variable("rate", "mitosis")]


def cycle(entry=1.0, mitosis=2.0, cells=(("G1", 10),), **parts):
    reactions = [
        {"name": "entry", "cell": "G1", "becomes": "G2/M", "rate": entry},
        {"name": "mitosis", "cell": "G2/M", "action": "divide", "becomes": "G1", "rate": mitosis},
    ]
    seeding = [{"put": name, "count": count} for name, count in cells]
    types = [{"name": "G1"}, {"name": "G2/M"}]
    return culture(cell_types=types, species=[{"name": "Lactate"}], seeding=seeding, reactions=reactions) | parts


def columns(model, names, replicates=2, until=4):
    table = cellweb.ensemble(model, replicates, until, 9, seed=1).table.melt(["run", "time"], list(names), "of")
    return table.assign(series=table["of"].map(names) + " " + table["run"].astype(str))


def firsts(options=None, **counts):
    rows = [(name.replace("_", "/"), time, count) for name, count in counts.items() for time in (0.0, 1.0)]
    return Curves(pd.DataFrame(rows, columns=["series", "time", "value"]), **options or {})


def test_the_phases_of_a_cycle_give_its_rates_and_the_doubling_time():
    table = columns(cycle(cells=[("G1", 40), ("G2/M", 100)]), {"cells_G1": "g1", "cells_G2/M": "G2/m cells"})
    fit = fitted(cycle(0.2, 10), Curves(table), RATES)
    entry, mitosis = fit.estimates()
    assert allows(entry, 1)
    assert allows(mitosis, 2)
    assert entry.pinned
    assert mitosis.pinned
    assert list(fit.band()["of"].unique()) == ["G1", "G2/M"]
    # Lone cells multiply as exp(λt), where (λ + entry)(λ + mitosis) = 2 × entry × mitosis.
    a, b = entry.estimate, mitosis.estimate
    growth = (math.sqrt((a + b) ** 2 + 4 * a * b) - a - b) / 2
    assert Answer(fit).doubling_times[0].estimate == pytest.approx(math.log(2) / growth, rel=0.01)


def test_a_chemical_gives_the_rate_of_a_reaction_that_leaves_the_cells_alone():
    def secreting(rate, initial):
        model = culture(0.5, species=[{"name": "lactate", "initial": initial}])
        model["reactions"].append({"name": "secretion", "cell": "cell", "rate": rate, "produces": {"lactate": 1}})
        return model

    table = columns(secreting(2, 500), {"cells": "count", "amount_lactate": "LACTATE"})
    fit = fitted(secreting(0.4, 0), Curves(table), [Variable("rate", "secretion")])
    [found] = fit.estimates()
    assert allows(found, 2)
    assert found.high < 1.2 * found.low
    assert Answer(fit).doubling_times == []


@pytest.mark.parametrize(
    ("own", "curves", "start"),
    [
        ([("G1", 10)], firsts(G1=30, G2_M=200, lactate=7), [30, 200, 7]),
        ([("G1", 10), ("G2/M", 55)], firsts(G1=0, G2_M=900), [0, 900, 0]),
        ([("G1", 10), ("G2/M", 55)], firsts(G1=300), [300, 55, 0]),
        ([("G1", 10)], firsts(G1=300, total=420), [300, 120, 0]),
        ([("G1", 10)], firsts({"matches": {"red": "g1", "Green": "G2/M"}}, red=5, green=6), [5, 6, 0]),
        ([("G1", 10)], firsts({"full": 9000}, G1=300, G2_M=100), [30, 10, 0]),
    ],
)
def test_the_start_takes_the_measured_mix(own, curves, start):
    model = prepared(cycle(cells=own), curves, RATES).fitted_model()
    row = cellweb.simulate(model, 0, 2, seed=1).table.iloc[0]
    assert row[["cells_G1", "cells_G2/M", "amount_Lactate"]].tolist() == start


def test_each_type_keeps_its_region():
    boxes = [{"shape": "box", "from": [x, 0], "to": [x + 14, 29]} for x in (0, 15)]
    seeding = [{"put": name, "count": 9, "region": box} for name, box in zip(["G1", "G2/M"], boxes, strict=True)]
    model = prepared(cycle(seeding=seeding), firsts(G1=400, G2_M=50), RATES).fitted_model()
    lattice = cellweb.simulate(model, 0, 2, seed=1).lattice
    assert [np.bincount(half.ravel(), minlength=3)[1:].tolist() for half in np.hsplit(lattice, 2)] == [
        [400, 0],
        [0, 50],
    ]


def test_labels_pair_the_types_of_one_well():
    rows = {"w": ("A1", "G1"), "x": ("A2", "G1"), "y": ("A2", "g2/m"), "z": ("A1", "g2/m")}
    labels = {name: {series: row[n] for series, row in rows.items()} for n, name in enumerate(["well", "phase"])}
    found = matched(Curves(pd.DataFrame({"series": list(rows)}), labels=labels), cellweb.load(cycle()))
    pairs = [(match.culture, match.target.name) for match in found.values()]
    assert pairs == [("A1", "G1"), ("A2", "G1"), ("A2", "G2/M"), ("A1", "G2/M")]


def test_a_name_that_only_mentions_a_chemical_is_a_count_of_cells():
    curves = firsts(**{"no lactate": 5, "lactate 10 mM": 5, "control": 5})
    assert set(suggested(curves, cellweb.load(cycle())).values()) == {"cells"}


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        (firsts(G1=5, apoptotic=5), "“G1” is named like a part of the model, but “apoptotic” is not. Match it"),
        (firsts({"matches": {"rde": "G1"}}, red=5), "Did you mean “red”?"),
        (firsts({"matches": {"red": "G11"}}, red=5), "Did you mean “G1”?"),
    ],
)
def test_what_cannot_be_matched_is_asked_about(curves, message):
    with pytest.raises(ValueError, match=message):
        prepared(cycle(), curves, RATES)
