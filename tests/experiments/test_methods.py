import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cellweb.engine.simulation import Simulation
from cellweb.examples import example
from cellweb.experiments.execution.pools import ThreadPool
from cellweb.experiments.methods.cost import RunningTimes, TrialCounts
from cellweb.experiments.methods.equivalence import Equivalence, frozen
from cellweb.experiments.methods.paper import Deaths, Synthesis
from cellweb.model.files import load
from tests.experiments.cultures import LIVELY, culture, death, division, movement


def done(experiment):
    experiment.compute(ThreadPool())
    return experiment


def means(experiment):
    return pd.DataFrame(experiment.summary()).set_index(["model", "quantity", "time"])["mean"].sort_index()


def near(mean, sd):
    """Four standard errors of 30 runs, against a reference from 2,000 runs of an independent sampler."""
    return pytest.approx(mean, abs=4 * sd * np.sqrt(1 / 30 + 1 / 2000))


def test_the_six_death_curves_are_the_papers():
    deaths = done(Deaths())
    found = means(deaths)
    assert (deaths.done, len(deaths.labels)) == (180, 6)
    assert found["promoted, from 2,500", "cells", 50] == near(1207.5, 25.9)
    assert found["promoted, from 250", "cells", 5] == near(858.4, 33.0)
    assert found["inhibited, from 1,250", "cells", 20] == near(1250, 116)
    assert found["spontaneous, from 2,500", "cells", 5] == near(277.7, 26.0)


def test_both_synthesis_panels_are_the_papers():
    found = means(done(Synthesis()))
    for panel, scales in {"A": (1, 1, 1), "B": (1, 0.085, 0.1)}.items():
        references = {"inhibited": (2179, 119), "spontaneous": (21296, 1344), "promoted": (19115, 1271)}
        for (product, (mean, sd)), scale in zip(references.items(), scales, strict=True):
            thinned = np.sqrt(scale**2 * sd**2 + scale * (1 - scale) * mean)
            assert found[panel, f"amount_{product}", 20] == near(scale * mean, thinned)
    lead = found["B", "amount_promoted"] - found["B", "amount_spontaneous"]
    assert lead[10] < 0 < lead[20]


def test_every_method_waits_and_chooses_by_the_propensities():
    # Spontaneous reactions of 20 cells: the propensities are 20 and 60, whatever the state.
    making = [{"name": f"making {rate}", "rate": rate, "produces": {"stuff": 1}} for rate in (1, 3)]
    experiment = done(Equivalence(culture(*making, movement(), species=[{"name": "stuff"}]), 2, 3, seed=1))
    assert experiment.propensities[:2].tolist() == pytest.approx([20, 60])
    assert (experiment.done, experiment.total) == (9, 9)
    waits = [experiment.draws[experiment.draws[:, 0] == method, 1] for method in range(3)]
    assert len(set(np.concatenate(waits))) == 6000
    for drawn in waits:
        assert stats.kstest(drawn * experiment.propensities.sum(), "expon").pvalue > 1e-4
    for _, rows in pd.DataFrame(experiment.frequencies()).groupby("method"):
        assert stats.chisquare(rows["draws"], rows["expected"] * 2000).pvalue > 1e-4
    bins = pd.DataFrame(experiment.waiting_times())
    expected = 2000 * bins["expected"] * (bins["to"] - bins["from"])
    assert (abs(bins["draws"] - expected) < 4.5 * np.sqrt(expected)).all()
    recalled = Equivalence(experiment.model, 2, 3, seed=1)
    recalled.restore(experiment.save())
    assert recalled.figures() == experiment.figures()


SWITCHED_ON = culture(division(), death() | {"enabled": False}, schedule=[{"at": 1, "enabled": {"death": True}}])
SPREADING = [
    culture(division(), movement(5), cells=9) | {"lattice": {"kind": kind, "size": [3, 3], "boundary": "unbounded"}}
    for kind in ("hexagonal", "triangular")
]


@pytest.mark.parametrize("model", [SWITCHED_ON, *SPREADING, *map(example, ["drug-resistance", "allee-effect"])])
def test_a_frozen_state_has_the_propensities_of_the_run(model):
    for until in (2, 5, 13):
        simulation = Simulation(load(model), 1, "auto")
        while not simulation.advance(until)[0]:
            pass
        again = Simulation(frozen(simulation), 1, "auto")
        assert again.propensities()[0].tolist() == pytest.approx(simulation.propensities()[0].tolist())


@pytest.mark.parametrize(
    ("model", "message"),
    [(culture(death(0)), "Nothing can happen"), (LIVELY | {"lattice": {"size": [400, 400]}}, "smaller lattice")],
)
def test_missing_draws_are_explained(model, message):
    experiment = done(Equivalence(model, 0.1, 1, 2, seed=1))
    assert message in experiment.figures()["waits"]["layout"]["annotations"][0]["text"]
    assert pd.DataFrame(experiment.frequencies()).empty


def test_measured_trials_follow_proposition_one():
    table = pd.DataFrame(done(TrialCounts()).summary())
    assert table["occupancy"].iloc[0] < 0.1 < 0.99 < table["occupancy"].iloc[-1]
    assert table["measured"].iloc[-1] > 100
    assert (abs(table["measured"] / table["predicted"] - 1) < 4.5 / np.sqrt(table["events"])).all()


def test_running_times_cover_the_papers_grid():
    table = pd.DataFrame(done(RunningTimes(runs=1)).table())
    grid = [[movement, percent / 100] for movement in (1, 0.5, 0) for percent in range(5, 100, 5)]
    assert table[["movement", "occupancy"]].to_numpy().tolist() == grid
    assert table["ratio"].tolist() == (table["mrrm_seconds"] / table["pdm_seconds"]).tolist()


@pytest.mark.parametrize("experiment", [Deaths(), Synthesis(), TrialCounts(), RunningTimes(), Equivalence(LIVELY, 1)])
def test_figures_can_be_drawn_before_any_run_has_finished(experiment):
    for figure in experiment.snapshot().figures().values():
        assert (figure["data"], len(figure["layout"]["annotations"])) == ([], 1)
