"""Whatever is done to a model or a link, it is refused in plain words or it runs."""

import contextlib
import copy
import json
import os
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cellweb.engine.simulation import Simulation
from cellweb.model import files
from cellweb.model.changes.lessons import tried
from cellweb.model.errors import ModelError
from tests.engine.making import METHODS, any_model, everlasting_model

SEED = 1
ROOT = Path(__file__).parents[2]
SAMPLE = json.loads((ROOT / "tests/samples/format-1.json").read_text("utf-8"))
NUMBERS = [0, 1, 2, 3, 7, 100, -1, 0.5, 5e-324, 1e-300, 1000, 10**9, 10**12, 10**15, 1e300, 10**400, float("nan")]
ODDITIES = [None, True, "", " ", "0,5", "wall", "Empty", "\ud800", "<script>", "x" * 9000, [], {}, [[]], {"\ud800": 1}]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else []:
        yield value, key
        yield from places(value[key])


def mangled(dice):
    document = copy.deepcopy(SAMPLE) if dice.random() < 0.5 else any_model(dice.randrange(2000))
    for _ in range(dice.choice([1, 1, 2, 3])):
        spots = list(places(document))
        numeric = [(part, key) for part, key in spots if isinstance(part[key], int | float)]
        (part, key), (other, other_key) = dice.choices(spots, k=2)
        match dice.randrange(7):
            case 0:
                del part[key]
            case 1:
                part[key] = copy.deepcopy(dice.choice(ODDITIES))
            case 2:
                part[key] = copy.deepcopy(other[other_key])
            case 3 if isinstance(part, dict) and isinstance(other, dict):
                part[other_key] = copy.deepcopy(other[other_key])
            case _:
                part, key = dice.choice(numeric)
                part[key] = dice.choice(NUMBERS)
    return document


def exercise(model, method):
    """Goes through every kernel, and checks that the books balance."""
    simulation = Simulation(model, SEED, method, max_sites=20_000)
    times, taken = np.linspace(0, 3, 7), 0
    rows = np.zeros((7, simulation.width), np.int64)
    for _ in range(12):
        taken += simulation.advance(3, times[taken:], rows[taken:], budget=5000)[1]
        simulation.restore(simulation.save())
    row, types, eta = simulation.observe(), len(model.cell_types), model.lattice.eta
    assert min(rows.min(), row.min()) >= 0
    assert row[0] == (simulation.lattice() > 0).sum() == row[1 : 1 + types].sum() == row[1 + types :][: eta + 1].sum()
    assert simulation.reason == "overflow" or not np.isnan(simulation.propensities()[0]).any()


def run_or_refuse(dice):
    try:
        model = files.from_bytes(json.dumps(mangled(dice)).encode())
        assert files.from_bytes(files.to_text(model).encode()) == model
        exercise(model, dice.choice(METHODS))
        for button in model.lesson.tries:
            tried(model, button, 1)
    except ModelError as error:
        message = str(error)
    else:
        return True
    assert len(message.encode()) < 1000
    assert not any(jargon in message for jargon in ("\n", "Input should", "function-", "Traceback")), message
    return False


@pytest.mark.parametrize("batch", range(4))
def test_a_mangled_model_runs_or_is_refused(batch):
    ran = sum(run_or_refuse(random.Random(f"{SEED} {batch} {number}")) for number in range(250))
    assert 30 < ran < 220


def test_mangled_bytes_and_links_open_or_are_refused():
    dice, model = random.Random(SEED), files.load(SAMPLE)
    text, link = files.to_text(model).encode(), files.to_fragment(model)
    for _ in range(1000):
        place, gap = dice.randrange(len(link)), dice.choice([0, 1, 5])
        with contextlib.suppress(ModelError):  # the checksum lets no other model through
            assert files.from_fragment(link[:place] + dice.choice("Az9-_=%é \0") + link[place + gap :]) == model
        place = dice.randrange(len(text))
        with contextlib.suppress(ModelError):
            exercise(files.from_bytes(text[:place] + dice.randbytes(1) + text[place + gap :]), "auto")


def run_with_checked_indices():
    from cellweb.engine import compiler

    assert compiler.CHECKED
    documents = [*map(any_model, [*range(150), *range(1000, 1100)]), everlasting_model(0, "cubic", "periodic")]
    documents.append(documents[0] | {"reactions": [{"name": "r", "rate": 1, "consumes": {"A": 1}}], "schedule": []})
    for document in documents:
        for method in METHODS:
            exercise(files.load(document), method)
    for number in range(500):
        run_or_refuse(random.Random(number))


def test_no_kernel_steps_outside_an_array():
    command = [sys.executable, "-c", "from tests.engine.test_mangled import run_with_checked_indices as run; run()"]
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr[-3000:]
