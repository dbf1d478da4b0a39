import io
import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cellweb
from cellweb.cli import main
from tests.experiments.cultures import LIVELY, RESTLESS, closed_port, culture, death, division, movement


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line beside model.json, and gives the status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(line, model=LIVELY):
        (tmp_path / "model.json").write_text(json.dumps(model))
        return main(line.split() if isinstance(line, str) else line), *capsys.readouterr()

    return run


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_run_writes_the_table_of_the_python_call(command, tmp_path):
    status, out, err = command("run model.json --until 3 --samples 7 --seed 4 --method rrm")
    assert (status, err) == (0, "")
    assert_frame_equal(table(out), cellweb.simulate(LIVELY, 3, 7, 4, "rrm").table)
    # More rows than are written at once.
    assert command("run model.json --until 3 --runs 250 --seed 4 --workers 3 --out runs.csv")[:2] == (0, "")
    assert_frame_equal(table((tmp_path / "runs.csv").read_text()), cellweb.ensemble(LIVELY, 250, 3, seed=4).table)


def test_run_writes_the_cells_and_their_tree(command, tmp_path):
    model = json.loads(
        json.dumps(LIVELY).replace('"cell": "cell"', '"cell": "=A1"').replace('"put": "cell"', '"put": "=A1"')
    )
    model["cell_types"] = [{"name": "=A1"}]
    status, out, err = command("run model.json --until 3 --seed 4 --cells cells.csv --tree tree.nwk", model)
    assert (status, out, err) == command("run model.json --until 3 --seed 4", model)
    run = cellweb.simulate(model, 3, seed=4, lineage=True)
    assert_frame_equal(pd.read_csv(tmp_path / "cells.csv"), run.cells.assign(type="'=A1"))
    assert (tmp_path / "tree.nwk").read_text() == run.newick() != ""
    assert "extinct" in command("run model.json --until 99 --cells cells.csv", culture(death()))[2]
    assert (tmp_path / "cells.csv").read_text() == "id,x,y,type,clone,generation,born,dx,dy\n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tree t --runs 2", "Leave out --runs"),
        ("--tree model.json", "--tree names a file being read"),
        ("--cells none/c", "Choose another --cells"),
        ("--cells c --out ./c", "a file of its own"),
    ],
)
def test_cells_and_trees_need_one_run_and_files_of_their_own(command, flags, message):
    status, out, err = command(f"run model.json --until 3 {flags}")
    assert (status, out) == (2, "")
    assert message in err


def test_run_writes_the_chemicals_that_spread(command, tmp_path):
    model = LIVELY | {"species": [{"name": "ink", "diffusion": 1, "edge": {"left": 3}}], "reactions": []}
    assert command("run model.json --until 3 --seed 4 --fields ink.csv", model)[0] == 0
    ink = cellweb.simulate(model, 3, seed=4).fields["ink"]
    assert pd.read_csv(tmp_path / "ink.csv")["amount_ink"].tolist() == ink.ravel().tolist() != [0] * ink.size
    assert "No chemical of this model spreads" in command("run model.json --until 3 --fields ink.csv", LIVELY)[2]


def test_a_fresh_seed_and_an_early_end_are_reported(command):
    _, out, err = command("run model.json --until 99", culture(death()))
    assert "extinct" in err
    seed = err.partition("--seed ")[2].split()[0]
    assert command(f"run model.json --until 99 --seed {seed}", culture(death()))[1] == out


def test_sweep_writes_each_runs_last_row_after_the_rates(command):
    varied = "--vary division=0:1:3 --vary death=0.01:1:3:log --vary movement=1:2:2"
    status, out, err = command(f"sweep model.json {varied} --until 2 --runs 2 --seed 6")
    found = table(out)
    assert (status, len(found)) == (0, 36)
    assert err.startswith("36 runs: 2 at each of 3 × 3 × 2 points.")
    assert list(found)[:5] == ["rate_division", "rate_death", "rate_movement", "run", "time"]
    point = found.query("rate_division == 0.5 and rate_death == 0.1 and rate_movement == 2").iloc[:, 3:-2]
    alone = cellweb.ensemble(culture(division(0.5), movement(2), death(0.1)), 2, 2, seed=6).table.query("time == 2")
    assert point.to_numpy().tolist() == alone.to_numpy().tolist()


def test_commands_say_how_many_runs_ended_early_and_why(command):
    flood = {"name": "flood", "rate": 0, "produces": {"salt": 10**9}}
    model = {"format": 1, "species": [{"name": "salt", "initial": 10**15 - 1}], "reactions": [flood]}
    status, out, err = command("sweep model.json --vary flood=5:9:2 --until 99 --runs 3 --seed 1", model)
    found = table(out)
    assert status == 0
    assert "6 of 6 runs ended early: 6 overflowed." in err
    assert list(found)[-2:] == ["reason", "end_time"]
    assert set(found["reason"]) == {"overflow"}
    assert found["end_time"].between(0, 99, inclusive="neither").all()

    _, out, err = command("run model.json --until 3 --runs 40 --samples 2 --seed 1", culture(death()))
    extinct = (table(out)["cells"] == 0).sum()
    assert f"{extinct} of 40 runs ended early: {extinct} extinct." in err


def test_reaching_the_models_own_end_is_not_ending_early(command):
    assert command("run model.json --runs 3 --seed 1", LIVELY | {"stop": {"time": 1}})[2] == ""
    assert (
        "3 met the model's time limit"
        in command("run model.json --runs 3 --until 2", LIVELY | {"stop": {"time": 1}})[2]
    )


def test_sweep_takes_odd_names_chemicals_and_density(command):
    model = culture(death() | {"name": "=a, b:c"}, species=[{"name": "drug"}])
    varied = ["--vary", "=a, b:c=0:0:1", "--vary", "drug=0:10:2", "--vary", "density=0.5:1:2"]
    found = table(command(["sweep", "model.json", *varied, "--until", "1", "--runs", "1"], model)[1])
    assert list(found)[:3] == ["rate_=a, b:c", "initial_drug", "density"]
    assert found[["amount_drug", "cells"]].to_numpy().tolist() == [[0, 50], [0, 100], [10, 50], [10, 100]]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run missing.json --until 1", "Cannot read missing.json"),
        ("run model.json", "until is missing"),
        ("run model.json --until soon", "not a number"),
        ("run model.json --until inf", "not a number"),
        ("run model.json --until 1 --runs 0", "runs must be between"),
        ("run model.json --until 1 --runs 999999999", "memory"),
        ("run model.json --until 1 --method fast", "no method called"),
        ("run model.json --until 1 --workers 0", "workers must be between"),
        ("run model.json --until 1 --out model.json", "would be lost"),
        ("run model.json --until 1e12 --out nowhere/out.csv", "Cannot write"),
        ("run model.json --until 1 --workers 2 --scheduler x", "not allowed with"),
        ("run model.json --until 1 --scheduler x", "tcp://HOST:PORT"),
        ("sweep model.json --until 1", "--vary"),
        ("sweep model.json --until 1 --vary death=0:1", "NAME=FROM:TO:STEPS"),
        ("sweep model.json --until 1 --vary deaht=0:1:3", "Did you mean “death”"),
        ("sweep model.json --until 1 --vary death=0:1:0", "number of values"),
        ("sweep model.json --until 1 --vary death=1:1:3", "steps of zero"),
        ("sweep model.json --until 1 --vary death=0:1:999999", "the limit is"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(command, line, message):
    status, out, err = command(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_refusal_leaves_the_old_output_alone(command, tmp_path):
    (tmp_path / "old.csv").write_text("precious")
    assert command("run model.json --until -1 --out old.csv")[0] == 2
    assert (tmp_path / "old.csv").read_text() == "precious"


def started(tmp_path, *flags):
    (path := tmp_path / "model.json").write_text(json.dumps(RESTLESS))
    command = [sys.executable, "-m", "cellweb", "run", str(path), *flags]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_an_unreachable_scheduler_gets_one_line(tmp_path):
    with started(tmp_path, "--until", "1", "--scheduler", f"tcp://127.0.0.1:{closed_port()}") as process:
        out, err = process.communicate(timeout=120)
    assert (process.returncode, out, err.count("\n")) == (2, "", 1)
    assert "No Dask scheduler answers" in err


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_ctrl_c_stops_endless_runs_quietly(tmp_path):
    with started(tmp_path, "--until", "1e12", "--runs", "4") as process:
        try:
            assert process.stderr.readline() == "0 of 4 runs\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60) == ("", "")
        finally:
            process.kill()
    assert process.returncode == 130


def test_output_is_plain_utf_8_when_redirected_under_a_windows_code_page(tmp_path):
    (path := tmp_path / "model.json").write_text(json.dumps(LIVELY | {"species": [{"name": "TGF-β"}]}))
    command = [sys.executable, "-m", "cellweb", "sweep", str(path), "--until", "1", "--vary"]
    windows = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0"}
    swept = subprocess.run([*command, "TGF-β=0:1:2"], capture_output=True, env=windows, check=True)
    assert swept.stdout.startswith("initial_TGF-β,run,".encode())
    refused = subprocess.run([*command, "TGF-α=0:1:2"], capture_output=True, env=windows, check=False)
    assert (refused.returncode, "Did you mean “TGF-β”" in refused.stderr.decode()) == (2, True)
