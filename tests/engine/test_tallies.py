"""Products that nothing reads are counted, not made one by one. Their law must stay exact."""

import math

import numpy as np
import pytest
from scipy import stats

import cellweb
from tests.engine.lineage.recorder import followed_run
from tests.engine.making import SEED, finished, model_of, reaction, started, table, tables

CRAWL = reaction("crawl", 1, "move")


def making(rate, *others, cells=10, amounts=None, synthesis=None, **more):
    made = reaction("make", rate, produces={"P": 1}) | (synthesis or {})
    return model_of(made, *others, cells=cells, amounts={"P": 0} | (amounts or {}), **more)


@pytest.mark.parametrize("rate", [0.1, 3, 1e3, 1e9, 1e12])
def test_amounts_are_a_poisson_process_at_any_rate(rate):
    times = np.array([0, 0.3, 1, 1.0001, 2.5])
    columns = tables(started(making(rate)), times, 1500)
    made, means = np.diff(columns["amount_P"]), 10 * rate * np.diff(times)
    assert (columns["events"] == columns["amount_P"]).all()
    spread = np.random.default_rng(SEED).random(made.shape)  # makes the ranks of whole numbers uniform
    ranks = stats.poisson.cdf(made - 1, means) * (1 - spread) + stats.poisson.cdf(made, means) * spread
    assert min(stats.kstest(column, "uniform").pvalue for column in ranks.T) > 1e-6
    assert abs(np.corrcoef(ranks.T) - np.eye(4)).max() < 5 / math.sqrt(1500)


@pytest.mark.parametrize(
    "synthesis",
    [
        {},
        {"contact": "promoted"},
        {"contact": "custom", "weights": [3, 0, 1, 0, 2], "neighbours": ["cell"]},
        {"consumes": {"E": 1}, "produces": {"E": 1, "P": 2}},
        {"cell": None, "modifiers": [{"species": "E", "effect": "inhibits", "half": 2}]},
    ],
)
@pytest.mark.parametrize(("cells", "crawling"), [(4, 30), (30, 30), (4, 0)])
def test_they_follow_a_culture_that_changes_as_when_each_is_an_event(synthesis, cells, crawling):
    others = [CRAWL | {"rate": crawling}, reaction("division", 1, "divide"), reaction("death", 0.3, "die")]
    others.append(reaction("decay", 1, cell=None, consumes={"E": 1}))
    schedule = [{"at": 0.6, "rates": {"make": 12}, "amounts": {"P": 7}}]
    document = making(4, *others, cells=cells, amounts={"E": 4}, synthesis=synthesis, schedule=schedule)
    tallied, plain = (tables(started(document, method), [0.5, 1.5], 600) for method in ("auto", "mrrm"))
    for power in (1, 2):
        one, other = (columns["amount_P"].astype(float) ** power for columns in (tallied, plain))
        assert (abs(one.mean(0) - other.mean(0)) < 5 * np.sqrt((one.var(0) + other.var(0)) / 600)).all()


@pytest.mark.parametrize("contact", ["spontaneous", "inhibited"])
def test_a_billion_molecules_take_no_trials_and_sample_times_change_nothing(contact):
    document = making(1e9, CRAWL, reaction("division", 1, "divide"), synthesis={"contact": contact})
    fine, coarse = started(document), started(document)
    assert table(fine, np.linspace(0, 2, 201))[::100].tolist() == table(coarse, [0, 1, 2]).tolist()
    assert coarse.fired[0] > 1e10
    assert coarse.dish.now.trials < 1000


@pytest.mark.parametrize(("contact", "cells"), [("inhibited", 9), ("promoted", 34)])
def test_a_synthesis_that_depends_on_contact_is_tallied_once_it_is_made_fast(contact, cells):
    schedule = [{"at": 9, "rates": {"make": 1e9}}]
    simulation = finished(
        started(making(0.01, CRAWL, cells=cells, synthesis={"contact": contact}, schedule=schedule)), 8
    )
    assert simulation.sampler in ("pdm", "free_sites")
    assert simulation.advance(10)[0]
    assert simulation.fired[0] > 1e9
    assert simulation.dish.now.trials < 2000


@pytest.mark.parametrize(
    "reader",
    [
        {"stop": {"when": [{"species": "P", "at_least": 77}]}},
        {"stop": {"events": 77}},
        {"schedule": [{"when": {"species": "P", "at_least": 77}, "rates": {"make": 0}}]},
    ],
)
def test_a_product_that_a_threshold_or_a_limit_reads_is_made_one_by_one(reader):
    assert cellweb.simulate(making(1e9, **reader), until=1, seed=SEED).table["amount_P"].iloc[-1] == 77


@pytest.mark.parametrize("when", [{"at": 1}, {"when": {"at_least": 11}}])
@pytest.mark.parametrize("start", [started, followed_run])
@pytest.mark.parametrize("contact", ["spontaneous", "promoted"])
def test_step_takes_one_event_of_either_kind_on_the_same_run(contact, start, when):
    schedule = [{"at": 1, "place": [{"put": "cell", "count": 1}]}, when | {"rates": {"make": 40}}]
    document = making(2, CRAWL, synthesis={"contact": contact}, schedule=schedule)
    simulation = start(document, "auto")
    for count in range(1, 301):
        before = simulation.fired
        while not simulation.step()[0]:
            pass
        event = simulation.last_event
        assert (simulation.events, event.time) == (count, simulation.changed_at)
        assert event.time == pytest.approx(simulation.time, rel=1e-12)
        assert (simulation.fired - before).tolist() == np.eye(2)[event.reaction].tolist()
    assert simulation.observe().tolist() == finished(started(document), simulation.time).observe().tolist()
    assert simulation.fired.min() > 5


def test_synthesis_keeps_a_jammed_dish_alive_and_ends_with_its_makers():
    assert cellweb.simulate(making(1, CRAWL, cells=36), until=1e6, seed=SEED).reason is None
    run = cellweb.simulate(making(1e6, reaction("death", 1, "die")), until=100, seed=SEED)
    assert run.reason == "extinct"
    assert run.table["amount_P"][run.table["time"] > run.end_time].nunique() == 1


def test_a_wash_that_repeats_still_empties_a_dish_that_has_died():
    document = making(1e3, reaction("death", 1, "die"), schedule=[{"at": 50, "every": 50, "amounts": {"P": 0}}])
    before, after = table(started(document), [49, 1000])[:, -3]
    assert (before > 1000, after) == (True, 0)


@pytest.mark.parametrize("each", [1, 10**6, 10**12])
def test_too_much_ends_as_an_overflow_at_the_same_moment_however_it_is_sampled(each):
    runs = [cellweb.simulate(making(1e14 / each, synthesis={"produces": {"P": each}}), 5, n, SEED) for n in (2, 999)]
    assert [(run.reason, run.end_time) for run in runs] == [("overflow", runs[0].end_time)] * 2
    assert 1e15 < runs[0].table["amount_P"].iloc[-1] == runs[1].table["amount_P"].iloc[-1] < 1.05e15


@pytest.mark.parametrize("method", ["auto", "pdm"])
@pytest.mark.parametrize("entry", [{"add": {"drug": 1}}, {"when": {"at_most": 0}, "add": {"drug": 1}}])
@pytest.mark.parametrize(("rate", "reason"), [(100, None), (10, "schedule_limit")])
def test_they_count_against_the_turns_of_a_schedule(rate, reason, entry, method, monkeypatch):
    """There are five events to a turn, or one to every two."""
    monkeypatch.setattr("cellweb.engine.simulation.MOST_TURNS", 500)
    schedule = [{"at": 0, "every": 0.001} | entry]
    document = making(rate, cells=50, size=(10, 10), amounts={"drug": 0}, schedule=schedule)
    assert finished(started(document, method), 1).reason == reason


def test_the_last_event_is_still_known_after_an_entry_has_acted():
    for others in ([], [CRAWL]):
        document = making(1e4, *others, schedule=[{"at": 1, "rates": {"make": 0}}])
        before = finished(started(document | {"schedule": []}), 1).last_event
        assert before.reaction == 0
        assert finished(started(document), 1).last_event == before
