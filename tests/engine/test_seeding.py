from collections import Counter

import numpy as np
import pytest
from scipy import stats

from cellweb.model.errors import ModelError
from tests.engine import making
from tests.engine.making import at_sites, finished, model_of, started

LEFT = {"shape": "box", "from": [0, 0], "to": [1, 2]}


def seeded(*seeding, **more):
    return started(model_of(size=(5, 3), types=["a", "b"], seeding=list(seeding), **more))


def counts(simulation):
    """Walls, free sites, a and b; and the table agrees."""
    found = np.bincount(simulation.lattice().ravel() + 1, minlength=4).tolist()
    assert simulation.observe()[:3].tolist() == [found[2] + found[3], *found[2:]]
    assert simulation.capacity == 15 - found[0]
    return found


@pytest.mark.parametrize(
    ("seeding", "expected"),
    [
        ([{"put": "a"}], [0, 0, 15, 0]),
        ([{"put": "a", "count": 0}], [0, 15, 0, 0]),
        ([{"put": "a", "count": 4}, {"put": "b"}], [0, 0, 4, 11]),
        ([{"put": "a", "fraction": 0.5}], [0, 7, 8, 0]),
        ([{"put": "a", "fraction": 0.4}, {"put": "b", "fraction": 0.4}], [0, 3, 6, 6]),
        ([{"put": "wall", "count": 5}, {"put": "a", "fraction": 0.5}], [5, 5, 5, 0]),
        ([{"put": "a"}, {"put": "wall", "region": LEFT}], [6, 0, 9, 0]),
        ([{"put": "wall", "region": LEFT}, {"put": "wall", "fraction": 0.33}], [9, 6, 0, 0]),
        ([{"put": "a", "region": LEFT | {"outside": True}}], [0, 6, 9, 0]),
        ([{"put": "wall", "count": 2}, {"put": "a"}, {"put": "empty"}], [2, 13, 0, 0]),
        ([{"put": "a", "count": 6}, {"put": "b"}, {"put": "empty", "only": "a", "fraction": 0.5}], [0, 3, 3, 9]),
        ([{"put": "wall", "count": 6}, {"put": "a"}, {"put": "empty", "only": "wall"}], [0, 6, 9, 0]),
    ],
)
def test_placements_apply_in_order_to_the_sites_that_can_take_them(seeding, expected):
    assert counts(seeded(*seeding)) == expected


def test_x_is_the_column_and_y_the_row():
    assert np.argwhere(seeded(at_sites("b", (4, 1))).lattice() == 2).tolist() == [[1, 4]]
    lattice = started(model_of(size=(4, 3, 2), kind="cubic", seeding=[at_sites("cell", (3, 2, 1))])).lattice()
    assert (lattice.shape, lattice[1, 2, 3]) == ((2, 3, 4), 1)


@pytest.mark.parametrize(("length", "choices"), [(5, 10), (33, 528)], ids=["many", "few"])
def test_every_choice_of_sites_is_equally_likely(length, choices):
    seeding = [at_sites("wall", (1, 0)), {"put": "cell", "count": 2}]
    simulation, seen = started(model_of(size=(length + 1, 1), seeding=seeding)), Counter()
    for run in range(max(3000, 20 * choices)):
        simulation.restart(making.SEED, run)
        seen[simulation.lattice().tobytes()] += 1
    assert len(seen) == choices
    assert stats.chisquare(list(seen.values())).pvalue > 1e-6


@pytest.mark.parametrize("first", [{"put": "a", "count": 6}, {"put": "wall", "region": LEFT}])
def test_too_many_is_an_error_in_seeding_but_a_schedule_takes_what_there_is(first):
    with pytest.raises(ModelError, match=r"seeding\[1\]: asks for 10 sites, but only 9"):
        seeded(first, {"put": "b", "count": 10})
    late = seeded(first, schedule=[{"at": 1, "place": [{"put": "b", "count": 10}]}])
    assert counts(finished(late, 1))[1::2] == [0, 9]


def test_an_unbounded_lattice_is_seeded_in_its_window_and_at_named_sites_beyond():
    simulation = seeded({"put": "a"}, at_sites("b", (-21, 40)), boundary="unbounded")
    sites = [np.argwhere(code == simulation.lattice().T) + simulation.origin for code in (1, 2)]
    assert (len(sites[0]), sites[0].min(axis=0).tolist(), sites[0].max(axis=0).tolist()) == (15, [0, 0], [4, 2])
    assert sites[1].tolist() == [[-21, 40]]
    assert simulation.capacity is None


def test_sites_too_far_apart_are_refused():
    with pytest.raises(ModelError, match="Keep them closer"):
        seeded(at_sites("a", (10**9, 10**9)), boundary="unbounded")
