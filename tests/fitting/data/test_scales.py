"""Areas, radii and optical densities are tied to the cells by a scale that is given or fitted."""

import numpy as np
import pandas as pd
import pytest

from cellweb.fitting.data.curves import Curves
from tests.fitting.making import allows, cells_at_start, culture, curve, fitted, measured, prepared


def densities(rate, seed=1):
    table = measured(culture(rate), replicates=3, until=9, seed=seed)
    return table.assign(series=f"{rate} " + table["series"].astype(str), value=table["value"] * 0.002, rate=str(rate))


@pytest.mark.parametrize(
    ("curves", "size", "cells"),
    [
        (curve(3000, 9000, quantity="area", scale=150), [30, 30], 20),
        (curve(0.1, 0.5, quantity="optical-density", full=1.8), [30, 30], 50),
        (curve(50, 90, quantity="radius", scale=10), [30, 30], 25),
        (curve(100, 180, quantity="diameter", scale=20), [30, 30], 25),
        (curve(30, 60, quantity="radius", scale=10), [10, 10, 10], 27),
        (curve(1600, 3600, quantity="area", scale=100), [10, 10, 10], 64),
    ],
)
def test_a_given_scale_turns_the_first_value_into_cells(curves, size, cells):
    model = culture(lattice={"kind": "cubic" if len(size) == 3 else "square", "size": size})
    assert cells_at_start(prepared(model, curves).fitted_model()) == cells


def test_conditions_share_the_scale_that_the_fullest_shows():
    table = pd.concat([densities(0.2, seed=2), densities(1)])
    labels = {"rate": dict(zip(table["series"], table["rate"], strict=True))}
    fit = fitted(culture(5), Curves(table, quantity="optical-density", labels=labels, by=("rate",)))
    slow, fast, scale = fit.estimates()
    assert (scale.name, scale.pinned, slow.pinned) == ("scale", True, True)
    assert allows(scale, 0.002)
    assert allows(fast, 1)
    assert allows(slow, 0.2)
    assert slow.high < 1.3 * slow.low
    assert np.isclose(fit.band()["median"].max(), 1.8, rtol=0.1)


def test_growth_that_never_slows_does_not_give_a_scale():
    values = 0.01 * np.exp(0.3 * np.arange(6))
    _, scale = fitted(culture(), curve(*values, quantity="signal")).estimates()
    assert not scale.pinned
    assert "Give the value of a full dish" in scale.verdict
