"""The Simulate tab's files, apart from any host."""

import csv
import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import cellweb
from cellweb.live import exports
from cellweb.model.files.text import to_csv
from cellweb.ui.simulate import downloads
from cellweb.ui.simulate.messages import Command
from tests.live.exporting import made
from tests.live.test_fields import run_at

ODD_NAME = '=TGF-β, "2"'
MODEL = {
    "format": 2,
    "seed": 1,
    "lattice": {"size": [8, 8]},
    "cell_types": [{"name": ODD_NAME}],
    "species": [{"name": "O₂", "diffusion": 1, "initial": 2}],
    "reactions": [{"name": "division", "cell": ODD_NAME, "action": "divide", "rate": 1}],
    "seeding": [{"put": ODD_NAME, "count": 5}],
}
# The compiler is loaded first, since a host without one brings kernels of its own.
_IN_A_BARE_HOST = """
import json, sys, threading
sys.modules |= dict.fromkeys(["flask", "dash", "waitress", "pandas", "scipy", "PIL"])
from cellweb.engine.lineage.families import load_lineage_kernels
from cellweb.live.run import LiveRun
from cellweb.model import files
from cellweb.ui.simulate import downloads
from cellweb.ui.simulate.messages import Command

def every_file():
    run = LiveRun(files.load(json.loads(sys.argv[1])))
    run.seek(1)
    while run.busy:
        run.seen = float("inf")
        run.work()
    sizes = {}
    for name in ("model", "script", "positions", "fields", "cells", "tree", "film"):
        value = {"field": 0} if name == "film" else 0.5
        file = export = downloads.asked_for(run, Command(name=name, value=value, number=3, time=1))
        while not isinstance(file, bytes):
            file = export.work()
        sizes[name] = len(file)
    return sizes

load_lineage_kernels()
every_file()  # for the modules and kernels that it loads
opened = []
sys.addaudithook(lambda event, arguments: event == "open" and opened.append(str(arguments[0])))
threading.Thread.start = None
print(json.dumps([every_file(), opened, threading.active_count()]))
"""


def test_every_file_is_made_without_a_thread_the_disk_or_a_large_library():
    command = [sys.executable, "-c", _IN_A_BARE_HOST, json.dumps(MODEL)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    sizes, opened, threads = json.loads(done.stdout)
    assert (len(sizes), opened, threads) == (7, [], 1)
    assert min(sizes.values()) > 100


@pytest.mark.parametrize("name", ["positions", "fields", "cells", "tree"])
def test_a_file_is_the_same_in_however_many_slices(name, monkeypatch):
    run = run_at(MODEL, 2)
    whole = made(downloads.asked_for(run, Command(name=name)))
    monkeypatch.setattr(exports, "ROWS_A_STEP", 3)
    export, progress = downloads.asked_for(run, Command(name=name)), []
    while (file := export.work()) is None:
        progress.append(export.done)
    assert file == whole
    assert progress == sorted(progress)
    assert len(set(progress)) > 3


def test_names_stay_text_in_a_spreadsheet():
    run = run_at(MODEL, 2)
    cells = made(downloads.asked_for(run, Command(name="cells"))).decode()
    assert cells == to_csv(cellweb.simulate(run.model, 2, lineage=True).cells)
    positions = made(downloads.asked_for(run, Command(name="positions"))).decode()
    assert {row["type"] for row in csv.DictReader(io.StringIO(positions))} == {"'" + ODD_NAME}


def test_an_empty_dish_gives_a_header():
    run = run_at(MODEL | {"seeding": []}, 0)
    assert made(downloads.asked_for(run, Command(name="positions"))) == b"x,y,type,free_neighbours\n"


def test_the_script_writes_utf_8_where_output_is_in_a_windows_code_page(tmp_path):
    run = run_at(MODEL, 1)
    (tmp_path / "run.py").write_bytes(downloads.asked_for(run, Command(name="script", value=0.5, number=3, time=1)))
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run([sys.executable, tmp_path / "run.py"], capture_output=True, check=True, env=windows).stdout
    assert pd.read_csv(io.BytesIO(printed)).equals(cellweb.simulate(run.model, times=[0, 0.5, 1]).table)
    assert "TGF-β".encode() in printed
