import json

import pandas as pd
import pytest

from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.records import experiment_of, read_record
from cellweb.experiments.sweeps import Axis, Sweep
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.records import fit_of, fit_record
from cellweb.measurements import read
from cellweb.model.files import from_document, load
from tests.serving import ROOT

SAMPLES = ROOT / "tests/samples/records"
KINDS = ["ensemble", "comparison", "sweep", "equivalence", "synthesis", "deaths", "trialcounts", "runningtimes", "fit"]


def saved(kind):
    return json.loads((SAMPLES / f"{kind}.json").read_text(encoding="utf-8"))


def what_decides(record):
    """Models are compared by their meaning, since a later release may write more of their defaults."""
    found = json.loads(json.dumps({key: value for key, value in record.items() if key not in ("version", "engine")}))
    if "model" in found:
        return found | {"model": from_document(found["model"])}
    return found | {"models": [(label, from_document(model)) for label, model in found["models"].items()]}


@pytest.mark.parametrize("kind", KINDS)
def test_a_record_of_the_first_release_gives_the_experiment_that_saved_it(kind):
    record = read_record(json.dumps(saved(kind)))
    curves = Curves.of(read((SAMPLES / "fit-measurements.csv").read_bytes()))
    experiment = fit_of(fit_record(record), curves) if kind == "fit" else experiment_of(record)
    assert what_decides(experiment.provenance()) == what_decides(saved(kind))


def test_the_record_of_a_sweep_of_a_reach_and_a_repulsion_gives_its_table_again():
    axes = [Axis(Variable("reach", "division"), 1, 4, 2), Axis(Variable("strength", "killer", "wall"), -2, 2, 2)]
    sweep = Sweep(load(SAMPLES.parent / "format-2.json"), axes, 2, 1, seed=1)
    again = experiment_of(read_record(json.dumps(sweep.provenance())))
    for experiment in (sweep, again):
        experiment.compute(ThreadPool(1))
    assert pd.DataFrame(again.table()).to_csv() == pd.DataFrame(sweep.table()).to_csv()


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("ensemble", {"experiment": "tasting"}, "no experiment called “tasting”"),
        ("ensemble", {"experiment": None}, "not the record of an experiment"),
        ("ensemble", {"model": str(SAMPLES.parent / "format-1.json")}, "“model” is missing or damaged"),
        ("ensemble", {"model": {"format": 1}}, "reactions"),
        ("ensemble", {"runs": 10**9}, "CELLWEB_MAX_MEMORY_MB"),
        ("ensemble", {"seed": -1}, "seed must be between"),
        ("comparison", {"models": {}}, "“models” is missing or damaged"),
        ("sweep", {"vary": {"rate_birth": [1]}}, "varies “rate_birth”"),
        ("sweep", {"vary": {"rate_kill": [1, -1]}}, "Each value of “kill rate”"),
        ("sweep", {"vary": {"initial_drug": [0.5]}}, "whole number"),
        ("sweep", {"vary": {}}, "A sweep varies 1 to"),
    ],
)
def test_a_damaged_record_is_refused_plainly(kind, change, message):
    with pytest.raises(ValueError, match=message):
        experiment_of(read_record(json.dumps(saved(kind) | change)))


@pytest.mark.parametrize("text", ["", "time,cells", "[" * 100_000, "[1]", '{"format": 1}'], ids=range(5))
def test_other_files_are_told_from_records(text):
    with pytest.raises(ValueError, match="not the record of an experiment"):
        read_record(text)
