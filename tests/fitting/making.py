"""Small cultures, their measurements, and quick fits."""

import numpy as np
import pandas as pd

import cellweb
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.variables import Variable
from cellweb.fitting.data.curves import Curves
from cellweb.fitting.fit import QUICK, Fit

DIVISION, DEATH, DENSITY = Variable("rate", "division"), Variable("rate", "death"), Variable("density")


def culture(division=1.0, death=0.0, cells=80, side=30, **parts):
    reactions = [
        {"name": "division", "cell": "cell", "action": "divide", "rate": division},
        {"name": "death", "cell": "cell", "action": "die", "rate": death},
    ]
    seeding = [{"put": "cell", "count": cells}]
    return {"format": 1, "lattice": {"size": [side, side]}, "seeding": seeding, "reactions": reactions} | parts


def measured(model, replicates=1, until=6, noise=0.02, seed=1):
    table = cellweb.ensemble(model, replicates, until, 13, seed=seed).table
    counts = table["cells"] * (1 + noise * np.random.default_rng(seed).standard_normal(len(table)))
    return pd.DataFrame({"series": table["run"], "time": table["time"], "value": counts})


def curve(*values, **options):
    return Curves(pd.DataFrame({"series": "a", "time": np.arange(len(values)) * 1.0, "value": values}), **options)


def prepared(model, curves, varied=(DIVISION,), **options):
    return Fit(model, curves, varied, seed=1, candidates=QUICK, **options)


def fitted(model, curves, varied=(DIVISION,), workers=1, **options):
    (fit := prepared(model, curves, varied, **options)).compute(ThreadPool(workers))
    assert fit.done == fit.total
    return fit


def allows(found, truth):
    """One 95% interval in twenty misses, so it is stretched to 99.9%. The benchmark counts how often they cover."""
    low, high = (found.estimate * (end / found.estimate) ** (3.29 / 1.96) for end in (found.low, found.high))
    return low < truth < high


def cells_at_start(model):
    return cellweb.simulate(model, until=0, samples=2, seed=1).table["cells"][0]
