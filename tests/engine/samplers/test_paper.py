"""Boldog's experiments, his proposition 1 and his corollary 1."""

import numpy as np
import pytest

import cellweb
from cellweb.examples import example
from cellweb.model.changes.lessons import tried
from tests.engine import making
from tests.engine.making import METHODS, finished, model_of, reaction, started, table, tables

RUNS, REFERENCE_RUNS = 40, 2000
PRODUCTS = [f"amount_{contact} product" for contact in ("inhibited", "spontaneous", "promoted")]

# Example, button, and (column, time, mean, standard deviation) from 2,000 runs of an independent rejection sampler.
# The second synthesis has only its means there; its deviations are those of the first, scaled, plus counting noise.
EXPERIMENTS = [
    ("paper-death-promoted", None, [("cells", 2, 1363.5, 22.4), ("cells", 50, 1207.5, 25.9)]),
    ("paper-death-promoted", 0, [("cells", 5, 858.4, 33.0), ("cells", 50, 1207.6, 24.8)]),
    ("paper-death-inhibited", None, [("cells", 20, 1250, 116)]),
    ("paper-death-spontaneous", None, [("cells", 5, 277.7, 26.0), ("cells", 20, 4.25, 4.26)]),
    (
        "paper-synthesis-equal",
        None,
        [("cells", 20, 2205, 108), *zip(PRODUCTS, [20] * 3, (2179, 21296, 19115), (119, 1344, 1271), strict=True)],
    ),
    ("paper-synthesis-crossing", None, list(zip(PRODUCTS, [20] * 3, (2179, 1813, 1914), (119, 121, 134), strict=True))),
]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("slug", "button", "results"), EXPERIMENTS)
def test_the_papers_experiments_come_out_as_recomputed(slug, button, results, method):
    model = example(slug) if button is None else tried(example(slug), example(slug).lesson.tries[button], 0)
    times = sorted({time for _, time, _, _ in results})
    columns = tables(started(model, method), times, RUNS)
    for column, time, mean, deviation in results:
        values = columns[column][:, times.index(time)]
        assert abs(values.mean() - mean) < 5 * deviation * np.sqrt(1 / RUNS + 1 / REFERENCE_RUNS)
        assert 0.4 < values.std(ddof=1) / deviation < 2


def test_the_promoted_product_overtakes_between_15_and_16():
    runs = cellweb.ensemble(example("paper-synthesis-crossing"), 2000, 16, 17, making.SEED, "auto", workers=1).table
    lead = (runs[PRODUCTS[2]] - runs[PRODUCTS[1]]).groupby(runs["time"]).mean()
    assert lead[15] < 0 < lead[16]


@pytest.mark.parametrize("cells", [40, 200, 380])
def test_the_pdm_needs_the_trials_of_proposition_1(cells):
    rates = {"inhibited": 3, "spontaneous": 0.2, "promoted": 0.5}
    idle = [reaction(contact, rate, contact=contact) for contact, rate in rates.items()]  # they leave the state alone
    simulation = started(model_of(*idle, size=(20, 20), cells=cells, stop={"events": 200_000}), "pdm")
    *_, events, trials = row = finished(simulation, 1e9).observe()
    room = row[2:7] @ np.arange(5) / 4
    expected = sum(rates.values()) * cells / (3 * room + 0.2 * cells + 0.5 * (cells - room))
    assert abs(trials / events - expected) < 5 * np.sqrt(expected * (expected - 1) / events)  # geometric
    true_rates, trial_rate = simulation.propensities()
    assert trial_rate / true_rates.sum() == pytest.approx(expected)


def test_proposition_1_holds_while_the_cells_move():
    # Every arrangement is equally likely, so a neighbour is free with chance (K − N)/(K − 1).
    document = model_of(reaction("movement", 1, "move"), size=(20, 20), boundary="periodic", cells=300)
    *_, events, trials = table(started(document, "pdm"), [10_000])[0]
    assert abs(trials - 3e6) < 5 * np.sqrt(3e6)
    assert events / trials == pytest.approx(100 / 399, rel=0.01)


@pytest.mark.parametrize("method", ["rrm", "mrrm"])
def test_the_reduced_rate_methods_never_reject(method):
    simulation = started(example("paper-death-promoted"), method)
    *_, events, trials = table(simulation, [5])[0]
    assert (simulation.sampler, trials) == (method, events)
    assert events > 1000


def test_auto_follows_the_state_from_sparse_to_crowded():
    growth = [reaction("movement", 1, "move"), reaction("division", 0.1, "divide"), reaction("death", 0.001, "die")]
    simulation = started(model_of(*growth, size=(100, 100), cells=300))
    assert finished(simulation, 5).sampler == "pdm"
    before = finished(simulation, 200).observe()[-2:]
    events, trials = finished(simulation, 300).observe()[-2:] - before
    assert simulation.sampler != "pdm"
    assert trials < 5 * events  # the PDM would need about a hundred


def test_auto_keeps_classes_for_a_compact_colony():
    disc = {"put": "cell", "region": {"shape": "disc", "centre": [100, 100], "radius": 50}}
    simulation = started(model_of(reaction("division", 1, "divide"), size=(200, 200), seeding=[disc]))
    assert finished(simulation, 20).sampler in ("rrm", "mrrm")
