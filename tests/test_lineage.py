"""Family trees as Python's users meet them."""

import pickle
import sys
from functools import partial

import dendropy
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import cellweb
from cellweb.engine.lineage.families import Families
from cellweb.engine.lineage.keeping import Lineage
from cellweb.examples import example
from cellweb.figures import families
from tests.engine.lineage.recorder import followed_run
from tests.engine.making import at_sites, finished, model_of, reaction

NAME = "<b>a</b>"
CULTURE = model_of(
    *(reaction(action, rate, action, NAME) for action, rate in (("divide", 1), ("move", 2), ("die", 0.3))),
    size=(20, 20),
    types=[NAME],
    seeding=[{"put": NAME, "count": 20}],
    schedule=[{"at": 2, "place": [{"put": NAME, "count": 10}]}],
    units={"time": "days", "cell_diameter": 12},
)
FIGURES = ["clones", "generations", "ages", "muller", "clone_sizes", "tree", "displacement", "mutations", "pairs"]


@pytest.fixture(scope="module")
def run():
    return cellweb.simulate(CULTURE, 5, seed=1, lineage=True)


def test_it_is_the_same_run_and_the_cells_do_not_depend_on_samples(run):
    assert_frame_equal(run.table, cellweb.simulate(CULTURE, 5, seed=1).table)
    other = pickle.loads(pickle.dumps(cellweb.simulate(CULTURE, times=[0.1, 2, 5], seed=1, lineage=True)))
    assert_frame_equal(run.cells, other.cells)
    assert run.newick() == other.newick()
    assert list(run.cells) == ["id", "x", "y", "type", "clone", "generation", "born", "dx", "dy"]
    solid = cellweb.simulate(model_of(kind="cubic", size=(3, 3, 3), cells=2), 1, lineage=True).cells
    assert list(solid) == ["id", "x", "y", "z", "type", "clone", "generation", "born", "dx", "dy", "dz"]


def test_dendropy_reads_a_tree_for_each_clone(run):
    lines, clones = run.newick().splitlines(), run.cells.groupby("clone")
    assert len(lines) == len(clones) > 10
    for line, (clone, cells) in zip(lines, clones, strict=True):
        leaves = dendropy.Tree.get(data=line, schema="newick").leaf_nodes()
        assert sorted(int(leaf.taxon.label) for leaf in leaves) == cells["id"].tolist()
        depths = [sum(node.edge.length for node in leaf.ancestor_iter(inclusive=True)) for leaf in leaves]
        assert depths == pytest.approx([5 if clone <= 20 else 3] * len(leaves))


def test_a_tree_may_be_deeper_than_python_can_recurse():
    """A row of sites fills from one end, so each division is one level deeper."""
    row = model_of(reaction("divide", 1, "divide"), size=(3000, 1), seeding=[at_sites("cell", (0, 0))])
    run = cellweb.simulate(row, 1e6, seed=1, lineage=True)
    text, usual = run.newick(), sys.getrecursionlimit()
    assert run.plot("tree").data
    sys.setrecursionlimit(20_000)  # for DendroPy
    try:
        tree = dendropy.Tree.get(data=text, schema="newick")
    finally:
        sys.setrecursionlimit(usual)
    for node in tree.preorder_node_iter():
        node.depth = node.parent_node.depth + 1 if node.parent_node else 0
    depths = {int(leaf.taxon.label): leaf.depth for leaf in tree.leaf_node_iter()}
    assert depths == dict(zip(run.cells["id"], run.cells["generation"], strict=True))
    assert max(depths.values()) == 2999


def test_without_a_tree_the_message_says_how_to_get_one(monkeypatch):
    plain = cellweb.simulate(CULTURE, 1, seed=1)
    for ask in (lambda: plain.cells, plain.newick, lambda: plain.plot("muller")):
        with pytest.raises(ValueError, match="lineage=True"):
            ask()
    assert plain.plot("pairs").data
    monkeypatch.setattr("cellweb.api.Lineage", partial(Lineage, most_cells=25))
    with pytest.warns(UserWarning, match="over 25 cells"):
        crowded = cellweb.simulate(CULTURE, 1, seed=1, lineage=True)
    assert_frame_equal(crowded.table, plain.table)
    with pytest.raises(ValueError, match="too many for a family tree"):
        crowded.newick()


@pytest.mark.parametrize("what", FIGURES)
def test_every_figure_is_drawn_and_takes_an_empty_dish(run, what):
    figure = run.plot(what)
    assert figure.data
    assert not any(NAME in (trace.name or "") for trace in figure.data)
    gone = cellweb.simulate(model_of(reaction("die", 1e9, "die"), boundary="unbounded", cells=1), 1, lineage=True)
    assert (len(gone.cells), gone.newick()) == (0, "")
    assert gone.plot(what).layout


def test_the_mean_size_of_a_clone_counts_the_cultures_with_no_survivor():
    run = cellweb.simulate(example("jackpots"), 40, 2, seed=1, lineage=True)
    counts = np.pad(run.lattice > 0, (0, 1)).reshape(8, 16, 8, 16).sum(axis=(1, 3))
    empty = (counts == 0).sum()
    assert empty > 0
    note = run.plot("clone_sizes").layout.annotations[0].text
    assert note == f"64 clones ({empty} died out): mean {counts.mean():.3g}, variance {counts.var():.3g}"


def test_cells_that_the_seeding_wipes_away_found_no_clone():
    scratch = {"put": "empty", "region": {"shape": "box", "from": [0, 0], "to": [4, 9]}}
    later = [{"at": 1, "place": [{"put": "cell", "count": 3}]}]
    model = model_of(reaction("move", 1, "move"), size=(10, 10), seeding=[{"put": "cell"}, scratch], schedule=later)
    note = cellweb.simulate(model, 2, seed=1, lineage=True).plot("clone_sizes").layout.annotations[0].text
    assert note == "53 clones: mean 1, variance 0"


def test_figures_show_the_runs_own_numbers(run):
    shares = {trace.name: trace.y[-1] for trace in run.plot("muller").data if trace.y[-1]}
    expected = run.cells["clone"].value_counts(normalize=True)
    assert shares == pytest.approx({f"clone {clone}": share for clone, share in expected.items()}, abs=1e-5)
    assert sum(run.plot("clone_sizes").data[0].y) == len(expected)
    assert len(run.plot("tree").data[-1].x) == families.SAMPLE
    assert run.plot("mutations", rate=6).data[0].y == pytest.approx(6 * np.array(run.plot("mutations").data[0].y))
    line = run.plot("displacement").data[1]
    assert f"{line.y[1] / line.x[1] / 4 / 24:.3g} µm²/h" in run.plot("displacement").layout.annotations[0].text
    assert families.diffusivity_text(run.model, 0.5) == "3 µm²/h"
    assert run.plot("pairs").data[0].x[0] == 12
    for options, message in (
        ({"rate": -1}, "rate must be"),
        ({"between": "ab"}, "two cell"),
        ({"between": ("x", "y")}, "no cell type"),
    ):
        with pytest.raises(ValueError, match=message):
            run.plot("pairs", **options)


def test_the_line_about_a_followed_cell():
    document = model_of(reaction("divide", 1, "divide"), size=(2, 1), cells=1, units={"time": "hours"})
    pair = followed_run(
        document | {"schedule": [{"at": 99, "place": [at_sites("empty", (0, 0), (1, 0))]}]}, "auto", wanted=1
    )
    followed = Families(finished(pair, 50)).followed()
    assert families.about(pair.model, followed, followed.cell["born"] + 2) == (
        "Cell 2, 1 division after cell 1: clone 1, generation 1, age 2 h, 0 diameters from where it began, "
        "1 living relative."
    )
    line = families.about(pair.model, Families(finished(pair, 100)).followed(), 100)
    assert line == "The followed cell died at time 99 h. Its clone has 0 living cells."
