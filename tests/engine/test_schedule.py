"""Entries that repeat, or wait for a threshold."""

import numpy as np
import pytest

import cellweb
from cellweb.engine import simulation as engine
from tests.engine.making import METHODS, finished, model_of, reaction, started, table, tables

GROWTH, DEATH = reaction("division", 1, "divide"), reaction("death", 1, "die")
INFLOW = reaction("inflow", 1, cell=None, produces={"A": 1})
every_method = pytest.mark.parametrize("method", METHODS)


def amounts(times, *schedule, reactions=(), start=0, **more):
    """A and B at each time."""
    document = model_of(*reactions, amounts={"A": start, "B": 0}, schedule=list(schedule), **more)
    return cellweb.simulate(document, times=times, seed=1).table[["amount_A", "amount_B"]].to_numpy().T.tolist()


def when(bound, count, species="A"):
    return {"species": species, bound: count}


def test_an_entry_repeats_from_its_first_time_as_often_as_it_says():
    assert amounts([0.9, 1, 2.9, 3, 5, 99], {"at": 1, "every": 2, "times": 3, "add": {"A": 5}})[0] == [
        0,
        5,
        5,
        10,
        15,
        15,
    ]


@pytest.mark.parametrize(("every", "until"), [(0.1, 30), (1 / 3, 100), (0.7, 210), (1e-7, 3e-5)])
def test_times_that_differ_only_by_rounding_are_one_time(every, until):
    counted = {"at": 0, "every": every, "add": {"A": 1}}
    assert amounts(np.linspace(0, until, 301), counted)[0] == list(range(1, 302))
    # Written later, so it acts later, whichever way its own time was rounded.
    assert amounts([until], counted, {"at": 0, "every": until / 100, "amounts": {"A": 0}})[0] == [0]
    assert amounts([3 * every], {"at": every + every + every, "amounts": {"A": 0}}, counted)[0] == [1]


def test_within_an_entry_amounts_come_before_add():
    assert amounts([1], {"at": 1, "add": {"A": 2}, "amounts": {"A": 10}}, start=5)[0] == [12]


def test_a_check_counts_among_the_times_whether_or_not_it_acts():
    check = {"at": 1, "every": 1, "times": 4, "when": when("at_least", 1), "add": {"B": 1}}
    assert amounts([9], check, {"at": 2.5, "amounts": {"A": 1}})[1] == [2]


def test_a_threshold_acts_at_time_0_and_then_only_when_it_comes_to_be_met_again():
    steps = [{"at": at, "amounts": {"A": amount}} for at, amount in [(1, 6), (2, 4), (3, 5), (4, 9)]]
    assert amounts([0, 1, 2, 3, 4], {"when": when("at_least", 5), "add": {"B": 1}}, *steps, start=5)[1] == [
        1,
        1,
        1,
        2,
        2,
    ]


def test_the_first_that_is_due_acts_first_and_can_take_anothers_turn_away():
    lower, count = {"when": when("at_least", 5), "amounts": {"A": 0}}, {"when": when("at_least", 5), "add": {"B": 1}}
    assert amounts([0], lower, count, start=5) == [[0], [0]]
    assert amounts([0], count, lower, start=5) == [[0], [1]]


def test_two_thresholds_that_set_each_other_off_act_once_each():
    down = {"when": when("at_least", 5), "amounts": {"A": 0}, "add": {"B": 1}}
    up = {"when": when("at_most", 0), "amounts": {"A": 5}, "add": {"B": 10}}
    assert amounts([0, 1e9], down, up, start=5) == [[5, 5], [11, 11]]


def test_a_stop_is_looked_at_after_the_entries_have_acted():
    schedule = [{"when": when("at_least", 3), "amounts": {"A": 0}, "add": {"B": 1}}]
    stop = {"when": [when("at_least", 3), when("at_least", 7, "B")]}
    run = cellweb.simulate(model_of(INFLOW, amounts={"A": 0, "B": 0}, schedule=schedule, stop=stop), 1e6, seed=1)
    assert (run.reason, *run.table.iloc[-1][["amount_A", "amount_B", "events"]]) == ("threshold", 0, 7, 21)


@every_method
def test_a_threshold_acts_straight_after_the_event_that_meets_it(method):
    """Two cells that divide freely reach four after Exp(2) + Exp(3), and are then cut back to two."""
    passage = {"when": {"at_least": 4}, "place": [{"put": "empty", "count": 2}], "add": {"passages": 1}}
    free = GROWTH | {"contact": "spontaneous"}
    document = model_of(free, size=(3, 3), boundary="periodic", cells=2, amounts={"passages": 0}, schedule=[passage])
    columns = tables(started(document, method), np.linspace(0, 1000, 2001), 5)
    assert set(columns["cells"].flat) == {2, 3}
    mean, variance = 1 / 2 + 1 / 3, 1 / 4 + 1 / 9
    assert abs(columns["amount_passages"][:, -1].sum() - 5000 / mean) < 5 * np.sqrt(5000 * variance / mean**3) + 5


@every_method
def test_a_culture_that_dies_out_ends_although_its_protocol_goes_on(method):
    daily = [{"at": 0, "every": 1, "when": {"at_least": 99}, "rates": {"death": 2}}]
    daily.append({"at": 0.5, "every": 1, "rates": {"death": 1}, "place": [{"put": "empty", "fraction": 0.1}]})
    simulation = finished(started(model_of(DEATH, cells=9, schedule=daily), method), 1e12)
    assert (simulation.reason, simulation.end_time) == ("extinct", simulation.extinction_time)


@every_method
def test_a_jammed_culture_waits_for_its_next_passage(method):
    weekly = {"at": 1000, "every": 1000, "place": [{"put": "empty", "count": 30}]}
    simulation = started(model_of(GROWTH, cells=1, schedule=[weekly]), method)
    assert table(simulation, [999, 1000, 1999, 2000])[:, 0].tolist() == [36, 6, 36, 6]
    assert simulation.reason is None


@pytest.mark.parametrize("at", [0, 1e6])
@pytest.mark.parametrize("every", [1e-12, 5e-324])
def test_an_entry_that_repeats_without_rest_comes_in_slices_and_ends_the_run(at, every, monkeypatch):
    monkeypatch.setattr(engine, "MOST_TURNS", 2000)
    simulation = started(model_of(amounts={"A": 0}, schedule=[{"at": at, "every": every, "add": {"A": 1}}]))
    assert not simulation.advance(2e6)[0]
    assert simulation.schedule.acted < 200
    assert finished(simulation, 2e6).reason == "schedule_limit"
    assert len(simulation.schedule.log) == 256


def test_the_log_says_when_each_threshold_acted():
    schedule = [{"at": 1, "amounts": {"A": 9}}, {"when": when("at_most", 0)}, {"when": when("at_least", 9)}]
    assert finished(started(model_of(amounts={"A": 0}, schedule=schedule)), 5).schedule.log == [(0, 0), (1, 1)]


@every_method
def test_a_jam_is_noticed_although_entries_act_more_often_than_the_sampler_looks(method):
    idle = {"at": 0, "every": 0.001, "rates": {"division": 1}}
    simulation = finished(started(model_of(GROWTH, cells=35, schedule=[idle]), method), 90)
    assert (simulation.reason, simulation.end_time) == ("jammed", simulation.last_event.time)


@pytest.mark.parametrize(("strength", "reason"), [(1, "jammed"), (2, None)])
def test_a_jammed_culture_waits_only_for_a_strength_that_is_new(strength, reason):
    def sticking(strength):
        return [{"between": ["wall", "cell"], "strength": strength}]

    repeat = {"at": 500, "every": 1, "adhesion": sticking(strength)}
    document = model_of(GROWTH, cells=35, adhesion=sticking(1), schedule=[repeat])
    assert cellweb.simulate(document, 400, seed=1).reason == reason


def test_many_doses_at_once_overflow_and_never_come_out_negative():
    run = cellweb.simulate(model_of(amounts={"A": 0}, schedule=[{"at": 1, "add": {"A": 10**15}}] * 10_000), 2, seed=1)
    assert run.reason == "overflow"
    assert run.table["amount_A"].iloc[-1] > 10**15


@pytest.mark.parametrize(("at", "every"), [(1e6, 1e-9), (1e6, 3e-8), (1e6, 5e-324), (1, 1e-14), (1e15, 1)])
@pytest.mark.parametrize("times", [2, 5, 300])
def test_repeats_too_close_to_tell_apart_all_act(at, every, times):
    dose = {"at": at, "every": every, "times": times, "add": {"A": 1}}
    simulation = started(model_of(amounts={"A": 0}, schedule=[dose]))
    assert table(simulation, [at / 2, 2 * at])[:, simulation.columns.amounts].tolist() == [[0], [times]]


@pytest.mark.parametrize("every", [1e-9, 1e-12])
def test_repeats_too_close_to_tell_apart_take_turns_and_a_check_uses_up_its_own(every):
    timing = {"at": 1e6, "every": every, "times": 60}
    fill = timing | {"add": {"A": 1}}
    empty = timing | {"when": when("at_least", 3), "amounts": {"A": 0}, "add": {"B": 1}}
    assert amounts([2e6], fill, empty) == [[0], [20]]
    assert amounts([2e6], empty, {"at": 1e6 + 1, "amounts": {"A": 3}}) == [[3], [0]]


def test_events_go_on_between_repeats_that_differ_only_by_rounding_however_the_run_is_cut():
    """Molecules flow in at 10⁹ for the 2 × 10⁻⁶ that the doses take, and a threshold has each be an event."""
    schedule = [
        {"at": 1e6, "every": 1e-8, "times": 200, "add": {"B": 1}},
        {"at": 1e6, "rates": {"inflow": 1e9}},
        {"when": when("at_least", 200, "B"), "rates": {"inflow": 0}},
    ]
    stop = {"when": [when("at_least", 10**9)]}
    document = model_of(INFLOW | {"rate": 0}, amounts={"A": 0, "B": 0}, schedule=schedule, stop=stop)
    whole, cut = finished(started(document), 2e6), started(document)
    for number in range(10_000):
        if cut.advance(2e6, budget=1)[0]:
            break
        if number % 5 == 0:  # the slice after a restore only looks at the schedule
            cut.restore(cut.save())
    assert cut.observe().tolist() == whole.observe().tolist()
    made, doses = whole.observe()[whole.columns.amounts]
    assert doses == 200
    assert abs(made - 1990) < 5 * np.sqrt(1990)
