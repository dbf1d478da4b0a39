import math

import pytest

import cellweb
from cellweb.fitting.data.curves import Curves
from cellweb.measurements import read
from cellweb.ui.data.describe.plain_model import plain_model


def test_cells_pass_through_the_phases_in_the_order_of_the_cycle_and_not_that_of_the_file():
    curves = Curves.of(read("hours,G1,G2/M,S,Sub-G1\n0,60,15,25,1\n24,110,35,55,9\n"), full=5000)
    model = plain_model(curves, "phase").model
    assert [(each.cell, each.becomes, each.action == "divide") for each in model.reactions if each.becomes] == [
        ("G1", "S", False),
        ("S", "G2/M", False),
        ("G2/M", "G1", True),
        ("G1", "Sub-G1", False),
    ]


def test_an_optical_density_gets_a_model_that_grows_about_as_a_stirred_culture_does():
    text = "hours,OD600\n" + "".join(f"{time},{1 / (1 + 19 * math.exp(-time)):.4f}\n" for time in range(7))
    model = plain_model(Curves.of(read(text), full=1)).model
    middle = math.log(19) / model.reactions[0].rate  # when the logistic curve is half way up
    runs = cellweb.ensemble(model, 10, middle, 2, seed=1).table
    filled = runs["cells"][runs["time"] > 0].mean() / math.prod(model.lattice.size)
    assert filled == pytest.approx(0.5, abs=0.04)  # the standard error is 0.008, and slow crawling gives 0.42
