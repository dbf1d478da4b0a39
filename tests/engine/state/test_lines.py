"""The counts of gaps on each line, which spare a push its walk along a line that has none."""

import numpy as np
import pytest

from cellweb.engine import codes
from cellweb.engine.state.lines import SHORTEST_REACH, line_through
from tests import naive
from tests.engine.making import METHODS, SEED, finished, model_of, reaction, started

DISHES = [
    ("square", (7, 5), ["reflective", "periodic"]),
    ("square", (6, 1), "reflective"),
    ("moore", (7, 5), "reflective"),
    ("moore", (6, 4), "periodic"),
    ("moore", (5, 7), ["periodic", "reflective"]),
    ("moore", (5, 7), ["reflective", "periodic"]),
    ("hexagonal", (6, 5), "reflective"),
    ("hexagonal", (6, 4), "periodic"),
    ("hexagonal", (3, 4), "periodic"),
    ("hexagonal", (5, 7), ["periodic", "reflective"]),
    ("hexagonal", (5, 6), ["reflective", "periodic"]),
    ("cubic", (3, 4, 3), "periodic"),
    ("cubic", (4, 2, 3), "reflective"),
]


def crowded(kind, size, boundary, reach=10**9, death=0.05, **more):
    seeding = [{"put": "wall", "count": 1}, {"put": "cell"}]
    reactions = (
        reaction("push", 1, "divide", reach=reach),
        reaction("death", death, "die"),
        reaction("crawl", 1, "move"),
    )
    return model_of(*reactions, kind=kind, size=size, boundary=boundary, seeding=seeding, **more)


def line_numbers(simulation, site):
    state, index = simulation.dish.state, simulation.dish.layout.index(site)
    state = state._replace(now=simulation.dish.now, lines=state.lines.view(np.recarray))
    return [int(line_through.py_func(state, index, direction)) for direction in range(state.now.eta)]


@pytest.mark.parametrize(("kind", "size", "boundary"), DISHES)
def test_a_site_shares_the_line_of_each_direction_with_its_neighbour_that_way(kind, size, boundary):
    simulation = started(crowded(kind, size, boundary))
    lattice = {"kind": kind, "size": size, "boundary": boundary}
    for site in naive.all_sites(size):
        own = set(line_numbers(simulation, site))
        assert len(own) == naive.ETA[kind] // 2
        assert all(0 <= number < len(simulation.dish.state.gaps) for number in own)
        for other in filter(None, naive.neighbours(lattice, site)):
            assert own & set(line_numbers(simulation, other))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("kind", "size", "boundary"), DISHES)
def test_the_counts_equal_a_recount_and_change_nothing_in_the_run(kind, size, boundary, method):
    """Lines here have at most 14 steps, so a reach that is too short for counting still reaches all the way."""
    schedule = [{"at": 2, "place": [{"put": "empty", "count": 2}]}, {"at": 3, "rates": {"death": 3}}]
    schedule += [{"at": 4, "rates": {"death": 0.05}, "place": [{"put": "cell"}]}]
    counting = started(crowded(kind, size, boundary, schedule=schedule), method)
    walking = started(crowded(kind, size, boundary, SHORTEST_REACH - 1, schedule=schedule), method)
    recounts = 0
    for time in np.arange(0.5, 8, 0.5):
        assert finished(counting, time).observe().tolist() == finished(walking, time).observe().tolist()
        assert np.array_equal(counting.lattice(), walking.lattice())
        assert not walking.dish.now.counts_gaps
        if counting.dish.now.counts_gaps:
            recounts += 1
            free = [site[::-1] for site in np.argwhere(counting.contents == codes.FREE).tolist()]
            lines = [number for site in free for number in set(line_numbers(counting, site))]
            gaps = counting.dish.state.gaps
            assert gaps.tolist() == np.bincount(lines, minlength=len(gaps)).tolist()
        if time == 6:
            counting.restore(counting.save())
    assert recounts
    counting.restart(SEED)
    assert finished(counting, 7.5).observe().tolist() == walking.observe().tolist()


def test_ten_times_the_sites_take_about_ten_times_the_work_for_as_many_events():
    """Work is counted in slices. Trials alone grow tenfold here, and walking every line would make it thirtyfold."""

    def slices(side):
        simulation = started(crowded("square", (side, side), "reflective", death=100 / side**2, stop={"events": 4000}))
        return next(count for count in range(1, 10**5) if simulation.advance(1e9, budget=1000)[0])

    assert slices(316) < 15 * slices(100)
