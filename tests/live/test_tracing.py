"""A live run's family tree is that of a plain run from the start, whatever was done to it."""

import io
import random

import numpy as np
import pandas as pd
import pytest

import cellweb
from cellweb.engine.lineage.families import Families, load_lineage_kernels
from cellweb.hosts.server import registry
from cellweb.live import timeline
from cellweb.live.exports import family_exports
from cellweb.live.run import LiveRun
from cellweb.live.runs import memory_of
from cellweb.live.tracing import UNTRACED
from cellweb.model.changes import live_changes
from cellweb.model.schema import Display
from tests.engine.making import finished
from tests.live.exporting import made
from tests.live.test_run import as_python_gives, culture, go_to

BY_CLONE = {"display": Display(colour_by="clone")}


def settle(run):
    run.seen = float("inf")
    while run.busy:
        run.work()


def seen_in(simulation):
    families = Families(simulation)
    followed = families.followed()
    return families.cells(), vars(families.clone_history()), followed and (followed.cell, followed.relatives)


def from_the_start(run):
    return finished(timeline.simulation_of(run.model, run.timeline.tracing), run.time)


def click_a_cell(run, dice):
    """One that was on screen a little earlier. Says which it was."""
    moment = run.time * dice.choice([1, 0.95])
    cells = cellweb.simulate(run.model, times=[moment], lineage=True).cells
    cell = cells.iloc[dice.randrange(len(cells))]
    run.follow([int(cell["x"]), int(cell["y"])], moment)
    return cell


@pytest.mark.parametrize(("seed", "boundary"), list(enumerate(["reflective", "periodic", "unbounded"] * 2)))
def test_labels_and_the_followed_cell_outlast_rewinds_strokes_and_undoing(seed, boundary):
    dice, run, earlier = random.Random(seed), LiveRun(culture(boundary=boundary)), []
    go_to(run, 1)
    run.timeline.remember(run.timeline.snapshot())
    go_to(run, 2)
    chosen, follows = click_a_cell(run, dice), 0
    settle(run)
    assert (run.time, run.timeline.tracing.cell) == (2, chosen["id"])
    for _ in range(50):
        match dice.randrange(8):
            case 0:
                run.seek(run.timeline.furthest * dice.uniform(0.4, 1))
            case 1:
                run.step()
            case 2:
                run.trace(run.timeline.tracing.labelled(run.time))
            case 3:
                chosen = click_a_cell(run, dice)
            case 4:
                stroke = {"shape": "stroke", "sites": [[dice.randrange(14), dice.randrange(9)]], "radius": 2}
                earlier.append(run.model)
                place = [{"put": dice.choice(["cell", "empty"]), "region": stroke}]
                run.change(live_changes.with_live_change(run.model, run.time, place=place))
            case 5 if earlier:
                run.change(earlier.pop())
            case _:
                run.seek(run.time + dice.random())
        settle(run)
        if not run.timeline.snapshots or run.time > run.timeline.snapshots[-1].time:
            run.timeline.remember(run.timeline.snapshot())
        np.testing.assert_equal(seen_in(run.timeline.simulation), seen_in(from_the_start(run)))
        if (followed := Families(from_the_start(run)).followed()) and run.timeline.tracing.cell:
            assert (followed.id, run.timeline.tracing.born) == (chosen["id"], chosen["born"])
            assert len(followed.times) == 2000 or followed.times[0] == chosen["born"]  # the id still means that cell
            follows += 1
    assert follows > 10
    assert as_python_gives(run)


def test_a_forgotten_run_comes_back_from_its_checkpoint_only_if_that_knows_the_labels(tmp_path, monkeypatch):
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path))
    load_lineage_kernels()
    runs, model, labelled = registry.Registry(), culture().model_copy(update=BY_CLONE), UNTRACED.labelled(1.0)
    for stored, before, is_used in ((model, labelled, True), (model, UNTRACED, False), (culture(), labelled, False)):
        owner, run = runs.open(stored, tracing=before)
        go_to(run, 3)
        run.timeline.effort = 1.0
        runs._put_away(run)
        run = runs.open(model, 3.0, owner, tracing=labelled)[1]
        assert run.timeline.simulation.time == 3 * is_used
        settle(run)
        np.testing.assert_equal(seen_in(run.timeline.simulation), seen_in(from_the_start(run)))
    runs.close()


def test_the_memory_that_a_tree_is_admitted_with_covers_it_and_its_snapshots():
    run = LiveRun(culture().model_copy(update=BY_CLONE))
    for time in range(1, 30):
        go_to(run, time)
        run.timeline.remember(run.timeline.snapshot())
    saved = [part for snapshot in run.timeline.snapshots for name, part in snapshot.state.items() if "lineage" in name]
    added = memory_of(run) - memory_of(LiveRun(culture()))
    assert 0 < run.timeline.lineage.nbytes + sum(part.nbytes for part in saved) <= added


@pytest.mark.parametrize("looks", [{}, BY_CLONE], ids=["replayed", "kept"])
def test_the_downloads_are_what_python_gives(looks):
    run = LiveRun(culture().model_copy(update=looks))
    go_to(run, 3)
    table, tree = (made(export(run)) for export in (family_exports.cells, family_exports.tree))
    expected = cellweb.simulate(run.model, 3, lineage=True)
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(table)), expected.cells, check_dtype=False)
    assert tree.decode() == expected.newick()
    assert bool(run.timeline.lineage) == bool(looks)
