import json
import warnings

import pytest

import cellweb
from cellweb.cli import main
from cellweb.engine import simulation
from tests.experiments.cultures import LIVELY, culture, death, division

CHEMISTRY = {"format": 1, "reactions": []}
LIMITED = {
    "overflow": CHEMISTRY
    | {
        "species": [{"name": "salt", "initial": 10**15 - 1}],
        "reactions": [{"name": "flood", "rate": 5, "produces": {"salt": 10**9}}],
    },
    "lattice_limit": culture(division(), cells=1) | {"lattice": {"size": [9, 9], "boundary": "unbounded"}},
    "molecule_limit": culture(division() | {"produces": {"ink": 900}}, species=[{"name": "ink", "diffusion": 0.01}]),
    "schedule_limit": CHEMISTRY | {"species": [{"name": "A"}], "schedule": [{"at": 0, "every": 1e-3, "add": {"A": 1}}]},
}
MENDS = {
    "overflow": "Lower the rates",
    "lattice_limit": "CELLWEB_MAX_SITES",
    "molecule_limit": "CELLWEB_MAX_MOLECULES",
    "schedule_limit": "Space out",
}


@pytest.fixture(autouse=True)
def _low_limits(set_limits, monkeypatch):
    set_limits(max_sites=3000, max_molecules=5000)
    monkeypatch.setattr(simulation, "MOST_TURNS", 200)


@pytest.mark.parametrize("reason", LIMITED)
def test_python_warns_once_when_a_limit_ends_runs(reason):
    with pytest.warns(UserWarning, match=f"A limit ended the run at time .*{reason}.*{MENDS[reason]}") as caught:
        assert cellweb.simulate(LIMITED[reason], 999, seed=1).reason == reason
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match=f"A limit ended 3 of 3 runs.*{MENDS[reason]}") as caught:
        assert set(cellweb.ensemble(LIMITED[reason], 3, 999, seed=1).ends["reason"]) == {reason}
    assert [warning.filename for warning in caught] == [__file__]


def test_only_the_runs_that_a_limit_ended_are_counted():
    model = LIMITED["lattice_limit"] | {"reactions": culture(division(), death(0.3))["reactions"]}
    with pytest.warns(UserWarning, match="A limit ended") as caught:
        reasons = cellweb.ensemble(model, 20, 999, seed=1).ends["reason"].value_counts()
    assert set(reasons.index) == {"extinct", "lattice_limit"}
    assert f"ended {reasons['lattice_limit']} of 20 runs" in str(caught[0].message)


@pytest.mark.parametrize(
    ("reason", "model"),
    [
        ("extinct", culture(death())),
        ("time_limit", LIVELY | {"stop": {"time": 1}}),
        ("event_limit", LIVELY | {"stop": {"events": 5}}),
        ("threshold", LIVELY | {"stop": {"when": [{"at_least": 22}]}}),
    ],
)
def test_the_models_own_endings_give_no_warning(reason, model):
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert cellweb.simulate(model, 99, seed=1).reason == reason
        assert set(cellweb.ensemble(model, 3, 99, seed=1).ends["reason"]) == {reason}


@pytest.mark.parametrize("line", ["run", "run --runs 3", "run --fields ink.csv", "sweep --vary division=1:2:2"])
def test_a_command_names_the_limit_and_its_mend_in_one_line(line, tmp_path, monkeypatch, capsys, recwarn):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.json").write_text(json.dumps(LIMITED["molecule_limit"]))
    assert main([*line.split(), "model.json", "--until", "999", "--seed", "1"]) == 0
    [said] = [line for line in capsys.readouterr().err.splitlines() if "molecule" in line]
    assert "ended early" in said
    assert MENDS["molecule_limit"] in said
    assert not [warning for warning in recwarn if warning.category is UserWarning]
