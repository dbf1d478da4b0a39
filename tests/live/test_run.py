import random

import numpy as np
import pytest

import cellweb
from cellweb.live import history, timeline
from cellweb.live.run import SPEEDS, LiveRun
from cellweb.model import files
from cellweb.model.changes import live_changes
from tests.engine.making import model_of, reaction

TURNOVER = reaction("movement", 1, "move"), reaction("division", 1, "divide"), reaction("death", 0.3, "die")
PROTOCOL = [
    {"when": {"at_least": 40}, "place": [{"put": "empty", "fraction": 0.5}], "rates": {"death": 0.1}},
    {"at": 0, "every": 0.25, "when": {"species": "drug", "at_most": 3}, "add": {"drug": 9}},
]


def culture(**more):
    dosed = reaction("kill", 0.01, "die", consumes={"drug": 1})
    return files.load(model_of(*TURNOVER, dosed, size=(14, 9), cells=20, amounts={"drug": 0}, seed=3, **more))


def go_to(run, time):
    run.seen = float("inf")
    run.seek(time)
    while run.goal is not None:
        run.work()


def as_python_gives(run):
    curves, simulation = run.timeline.history, run.timeline.simulation
    times = sorted({*curves.times[: curves.count], simulation.time})
    result = cellweb.simulate(run.model, times=times)
    rows = result.table.drop(columns="time").to_numpy()
    return (
        np.array_equal(rows[: curves.count], curves.rows[: curves.count])
        and np.array_equal(rows[-1], simulation.observe())
        and np.array_equal(result.lattice, simulation.lattice())
    )


@pytest.mark.parametrize("method", ["auto", "pdm", "rrm", "mrrm"])
@pytest.mark.parametrize("boundary", ["reflective", "unbounded"])
@pytest.mark.parametrize("protocol", [[], PROTOCOL], ids=["plain", "with a protocol and adhesion"])
def test_whatever_is_done_by_hand_the_model_and_seed_repeat_it(method, boundary, protocol):
    dice, run = random.Random(1), LiveRun(culture(method=method, boundary=boundary, schedule=protocol))
    go_to(run, 0)
    for _ in range(60):
        stroke = {"shape": "stroke", "sites": [[dice.randrange(14), dice.randrange(9)] for _ in "ab"], "radius": 1}
        edits = [
            {"rates": {"death": dice.random()}},
            {"enabled": {"movement": dice.random() < 0.5}},
            {"amounts": {"drug": dice.randrange(50)}},
            {"place": [{"put": dice.choice(["cell", "cell", "empty", "wall"]), "region": stroke}]},
        ]
        if protocol:
            edits.append({"adhesion": [{"between": ["cell", "cell"], "strength": dice.choice([0, 2])}]})
        match dice.randrange(6):
            case 0:
                go_to(run, run.timeline.furthest * dice.uniform(0.5, 1))
            case 1:
                run.step()
                while run.busy:
                    run.work()
            case 2 | 3:
                go_to(run, run.time + dice.random())
                run.timeline.remember(run.timeline.snapshot()) if run.time == run.timeline.furthest else None
            case _:
                assert not run.change(live_changes.with_live_change(run.model, run.time, **dice.choice(edits)))
                go_to(run, run.time)
        assert as_python_gives(run)
    assert len(run.model.schedule) > 5


def test_a_long_run_keeps_bounded_curves_and_snapshots():
    run = LiveRun(culture())
    for time in range(100, 4000, 100):
        go_to(run, time)
        run.timeline.remember(run.timeline.snapshot())
    assert history.ROWS // 2 <= run.timeline.history.count < history.ROWS
    assert len(run.timeline.snapshots) == timeline.MOST_SNAPSHOTS
    go_to(run, 1234.5)
    assert as_python_gives(run)


def test_a_huge_rate_still_comes_in_slices():
    run = LiveRun(files.load(model_of(reaction("movement", 1e12, "move"), cells=5, display={"pace": 1})))
    go_to(run, 0)
    run.play(True, len(SPEEDS) - 1)
    assert run.work() == 0
    run.play(False)
    assert (run.work(), run.busy) == (None, False)
    assert 0 < run.timeline.simulation.events <= 10**6


def test_a_run_that_nobody_watches_rests():
    run = LiveRun(culture())
    go_to(run, 1)
    run.play(True)
    run.seen = -1e9
    assert (run.work(), run.time) == (None, 1)


def test_names_and_looks_change_without_starting_again():
    run = LiveRun(culture())
    go_to(run, 2)
    text = files.to_text(run.model).replace('"drug"', '"poison"').replace('"death"', '"apoptosis"')
    assert not run.change(files.from_bytes(text.encode()).model_copy(update={"name": "New"}))
    assert run.time == 2
    assert run.change(run.model.model_copy(update={"seed": 4}))
    assert run.time == 0
