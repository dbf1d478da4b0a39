"""An action is declared in one place, so one that is added to that table alone works in every part."""

import subprocess
import sys
from pathlib import Path

import pytest

from cellweb.model import files
from cellweb.model.actions import action_named
from tests.engine.making import model_of, reaction


@pytest.mark.parametrize(
    ("details", "writes", "changes"),
    [
        ({}, ["a"], {}),
        ({"becomes": "b"}, ["b"], {"a": -1, "b": 1}),
        ({"action": "move"}, ["empty", "a"], {}),
        ({"action": "move", "becomes": "b"}, ["empty", "b"], {"a": -1, "b": 1}),
        ({"action": "divide"}, ["a", "a"], {"a": 1}),
        ({"action": "divide", "becomes": "b"}, ["b", "b"], {"a": -1, "b": 2}),
        ({"action": "divide", "becomes": "b", "daughter": "a"}, ["b", "a"], {"b": 1}),
        ({"action": "die"}, ["empty"], {"a": -1}),
    ],
)
def test_the_effect_on_counts_follows_from_the_writes(details, writes, changes):
    [found] = files.load(model_of(reaction("r", cell="a", **details), types="ab")).reactions
    assert (found.writes(), found.cell_changes()) == (writes, changes)


def test_an_action_that_is_not_in_the_table_is_an_error():
    with pytest.raises(KeyError):
        action_named("fly")


ADDED = """
from cellweb.model.actions import ACTIONS, Action
ACTIONS["trail"] = Action("daughter", "cell", verb="leaves a trail", phrase="crawls on")

import numpy as np

import cellweb
from cellweb.live.mean_field.rate_equations import RateEquations
from cellweb.model.wording import words
from tests.engine.making import METHODS, at_sites, finished, model_of, reaction, started

trail = reaction("r", 1, "trail", "tip", daughter="stalk")
document = model_of(trail, size=(6, 1), types=["tip", "stalk"], seeding=[at_sites("tip", (0, 0))])
for method in METHODS:
    simulation = finished(started(document, method), 1e6)
    assert (simulation.lattice().tolist(), simulation.reason) == ([[2, 2, 2, 2, 2, 1]], "jammed"), method
model = cellweb.load(document)
assert "crawls on" in words.sentence(model.reactions[0], model)
assert RateEquations(model, 0).slopes(np.array([4.0, 1, 0])).round(9).tolist() == [0, 0, 0.75]
"""


def test_an_added_action_runs_under_every_sampler_and_has_its_words_and_mean_field():
    done = subprocess.run([sys.executable, "-c", ADDED], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
