"""What is refused about chemicals that spread, and how it is said."""

import pytest

import cellweb
from cellweb.model import files, references
from cellweb.model.checks.never_fires import never_firing
from tests.engine.making import model_of, poured, reaction, with_fields

CRAWL = reaction("crawl", 1, "move", toward={"species": "A", "strength": 1})
SOURCE = reaction("source", 1e4, cell=None, produces={"A": 1})


def spreading(*reactions, voxel=1, keys=None, **more):
    return with_fields(model_of(*reactions, amounts={"A": 0, "M": 0}, **more), voxel, A={"diffusion": 1} | (keys or {}))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (spreading(voxel=4), "lattice.voxel: 6 × 6 sites cannot be cut into voxels of 4 a side. Make the size 8 × 8"),
        (spreading(boundary=["reflective", "unbounded"]), "cannot be unbounded. Make its edges reflective or periodic"),
        (spreading(boundary="periodic", keys={"edge": {"top": 1}}), "the top side wraps round"),
        (spreading(keys={"edge": {"front": 1}}), "a flat dish has no “front”"),
        (spreading(keys={"edge": {"lft": 1}}), r"species\[0\].edge.lft \(“A”\): “lft” is not known. Use 'left'"),
        (spreading(keys={"edge": -1}), r"species\[0\].edge \(“A”\): must not be negative"),
        (spreading(keys={"edge": {"left": 1, "LEFT": 2}}), "“left” is given twice"),
        (spreading(keys={"diffusion": None, "edge": 1}), "“A” is well mixed, so it cannot be held at an edge"),
        (spreading(CRAWL, keys={"diffusion": None}), "“A” is well mixed, so it has no gradient to follow. Give it"),
        (spreading(CRAWL | {"action": "die"}), "only a move or a division has a direction"),
        (spreading(seeding=[poured("M", 1, (0, 0))]), "“M” is well mixed, so it cannot be poured"),
        (spreading(seeding=[{"pour": "A"}]), r"seeding\[0\].amount: is missing"),
        (spreading(seeding=[{"pour": "A", "amount": 1, "count": 1}]), "does not go with “pour”"),
        (spreading(seeding=[{"put": "cell", "amount": 1}]), "use “count”"),
        (spreading(seeding=[{"count": 1}]), r"seeding\[0\].put: is missing"),
        (spreading(schedule=[{"at": 1, "diffusions": {"M": 1}}]), "no diffusion to change"),
        (spreading(CRAWL, schedule=[{"at": 1, "chemotaxis": {"crawk": 1}}]), "Did you mean “crawl”"),
        (spreading(keys={"initial": 10**6}), "start with 36,000,000 molecules.* Let each molecule stand for more"),
        (spreading(keys={"edge": 10**6}), "would fill the dish with about 36,000,000"),
        (spreading(seeding=[poured("A", 10**15, (0, 0))]), "amounts are per site"),
        (spreading(schedule=[{"at": 1, "add": {"A": 10**6}}]), "amounts are per site"),
        (spreading(SOURCE | {"produces": {"A": 10**9}}), "one event would make"),
    ],
)
def test_a_mistake_names_the_cause_and_the_mend(document, message):
    with pytest.raises(cellweb.ModelError, match=message):
        cellweb.load(document)


@pytest.mark.parametrize("run", [cellweb.simulate, cellweb.ensemble])
@pytest.mark.parametrize(
    "document",
    [
        spreading(SOURCE),
        spreading(SOURCE, reaction("decay", 0.001, cell=None, consumes={"A": 1})),
        spreading(SOURCE | {"cell": "cell"}, CRAWL, cells=30),
    ],
)
def test_a_steady_source_that_would_pass_the_limit_is_refused_before_it_runs(document, run):
    with pytest.raises(cellweb.ModelError, match=r"by time 100 its sources would make about .* stand for more"):
        run(document, until=100)
    assert cellweb.simulate(document, until=0.01).reason is None
    assert cellweb.simulate(document | {"stop": {"time": 0}}, until=100).reason == "time_limit"
    assert cellweb.simulate(document | {"stop": {"events": 0}}, until=100).reason == "event_limit"


def test_a_source_that_decay_or_death_keeps_in_check_is_not_refused(set_limits):
    set_limits(max_molecules=10_000)
    decay, death = reaction("decay", 1, cell=None, consumes={"A": 1}), reaction("death", 1, "die")
    slow = SOURCE | {"rate": 50}
    for document in (spreading(slow, decay), spreading(slow | {"cell": "cell"}, death, cells=30)):
        assert cellweb.simulate(document, until=20, seed=1).reason is None


def test_renaming_and_removing_a_chemical_reach_every_use_of_it():
    schedule = [{"at": 1, "edges": {"A": 1}, "diffusions": {"A": 2}, "chemotaxis": {"crawl": 2}}]
    document = files.to_document(cellweb.load(spreading(CRAWL, seeding=[poured("A", 1, (0, 0))], schedule=schedule)))
    references.rename(document, "species", str.lower)
    assert cellweb.load(document).spatial_names == ["a"]
    assert "its pull on “crawl”" in references.remove(document, "species", "a")
    model = cellweb.load(document)
    assert (model.reaction_names, model.seeding, model.schedule, model.format) == (["crawl"], [], [], 1)


def test_a_chemical_that_comes_from_an_edge_or_a_pipette_can_be_used():
    eat = reaction("eat", consumes={"A": 3})
    assert "never any A" in never_firing(cellweb.load(spreading(eat, cells=1)))["eat"]
    poured_in = {"schedule": [{"at": 1, "place": [poured("A", 1, (0, 0), (1, 0), (2, 0))]}]}
    for more in ({"keys": {"edge": 0.1}}, {"keys": {"initial": 1}}, poured_in):
        assert never_firing(cellweb.load(spreading(eat, cells=1, **more))) == {}
