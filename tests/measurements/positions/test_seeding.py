import itertools

import numpy as np
import pytest

import cellweb
from cellweb.measurements import Choices, read
from cellweb.measurements.positions.seeding import seed_from
from cellweb.measurements.positions.snapping import snap
from cellweb.model import geometry

KINDS = ["square", "moore", "hexagonal", "triangular", "cubic"]


def dish(kind="square", side=10, boundary="reflective", **parts):
    lattice = {"kind": kind, "size": [side] * (3 if kind == "cubic" else 2), "boundary": boundary}
    return cellweb.load({"format": 1, "lattice": lattice, "reactions": [], **parts})


def positions(rows, header="x (µm),y (µm)", **choices):
    return read("\n".join([header, *(",".join(map(str, row)) for row in rows)]), choices=Choices(**choices))


def centres(kind, sites):
    return np.column_stack([*geometry.centre_of(kind, sites[:, 0], sites[:, 1]), *sites[:, 2:].T])


def start(model):
    """As the engine seeds it, indexed by site."""
    return cellweb.simulate(model, until=0, samples=2, seed=1).lattice.T


@pytest.mark.parametrize("kind", KINDS)
def test_cells_near_the_centres_of_sites_land_on_those_sites_with_their_types(kind):
    model, random = dish(kind, cell_types=[{"name": "red"}, {"name": "green"}]), np.random.default_rng(1)
    wanted = random.choice(3, model.lattice.size, p=[0.6, 0.2, 0.2])
    sites = np.argwhere(wanted)
    points = 15 * (centres(kind, sites) + random.uniform(-0.25, 0.25, sites.shape))
    rows = [(*point, ["RED", "green"][wanted[tuple(site)] - 1]) for point, site in zip(points, sites, strict=True)]
    header = ",".join(f"{axis} (µm)" for axis in "xyz"[: sites.shape[1]]) + ",type"
    seeded, notes = seed_from(model, positions(rows, header), 15, resize=False)
    assert (start(seeded) == wanted).all()
    assert notes == [f"Seeded {len(sites)} cells. None had to be moved."]
    assert seeded.units.cell_diameter == 15


@pytest.mark.parametrize("kind", KINDS)
def test_no_cell_is_moved_past_a_site_that_stays_free(kind):
    size, random = (9, 9, 5) if kind == "cubic" else (30, 30), np.random.default_rng(2)
    points = random.normal(1.5, 1.2, (250, len(size))).clip(-2, None)
    walls = random.random(size) < 0.1
    snapped = snap(kind, points, walls)
    taken = set(map(tuple, snapped.sites))
    assert len(taken) == len(points)
    assert snapped.sites.min() >= 0
    assert not walls[tuple(snapped.sites.T)].any()
    free = np.array([site for site in itertools.product(*map(range, size)) if site not in taken and not walls[site]])
    moves = np.linalg.norm(centres(kind, snapped.sites) - points, axis=1)
    assert (moves <= np.linalg.norm(centres(kind, free) - points[:, None], axis=2).min(axis=1) + 1e-9).all()
    assert snapped.farthest == pytest.approx(moves.max())


def test_collisions_and_cells_just_outside_are_moved_and_counted():
    rows = [(44, 40), (40, 40), (40, 37), (102, 20), (-8, 70)]
    seeded, notes = seed_from(dish(), positions(rows), 10, resize=False)
    assert seeded.seeding[0].region.sites == [[5, 4], [4, 4], [4, 3], [9, 2], [0, 7]]
    assert "Moved 4 to the nearest free site: 2 that collided and 2 that lay just outside" in notes[0]
    assert "longest move was 1.2 cell diameters" in notes[0]


def test_walls_stay_and_earlier_cells_go_even_if_painted():
    wall = {"put": "wall", "region": {"shape": "box", "from": [0, 0], "to": [1, 9]}}
    painted = [{"at": 0, "live": True, "place": [wall, {"put": "cell", "count": 9}]}]
    model = dish(seeding=[{"put": "cell", "count": 30}], schedule=painted)
    seeded, notes = seed_from(model, positions([(10, 50), (70, 70)]), 10, resize=False)
    assert np.argwhere(start(seeded) == 1).tolist() == [[2, 5], [7, 7]]
    assert (start(seeded) == -1).sum() == 20
    assert "0 that collided and 1 that lay just outside or on a wall" in notes[0]


@pytest.mark.parametrize("boundary", ["reflective", "periodic", "unbounded"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_resized_lattice_holds_every_cell_wherever_the_stage_was(kind, boundary):
    points = np.random.default_rng(3).uniform(0, 1, (150, 2)) * [610, 290] + [-9000, 52000]
    scratch = [{"at": 5, "place": [{"put": "empty", "region": {"shape": "box", "from": [4, 0], "to": [5, 9]}}]}]
    model = dish(kind, boundary=boundary, schedule=[] if kind == "cubic" else scratch)
    seeded, notes = seed_from(model, positions(points), 10)
    assert (start(seeded) == 1).sum() == 150
    assert abs(seeded.lattice.size[0] * geometry.spacing(kind)[0] - 61) < 3
    assert any("The lattice is now" in note for note in notes)


def test_types_are_added_matched_or_merged():
    model = dish(cell_types=[{"name": "tumour"}])
    reading = positions([(0, 0, "Tumour"), (20, 0, "wall"), (40, 0, "<b>T</b>")], "x,y,type")
    seeded, notes = seed_from(model, reading, 10)
    assert seeded.type_names == ["tumour", "wall cell", "<b>T</b>"]
    assert start(seeded)[:, 0].tolist() == [1, 0, 2, 0, 3]
    assert "no reactions yet" in notes[-1]
    assert seed_from(model, reading, 10, as_type="tumour")[0].type_names == ["tumour"]
    assert seed_from(model, positions([(0, 0), (20, 5)]), 10)[0].type_names == ["tumour"]


def test_depth_is_dropped_on_a_flat_lattice_and_slices_become_layers():
    reading = positions([(0, 0, 4), (30, 0, 9)], "x,y,slice", z="slice")
    assert "The lattice is flat, so z was left out." in seed_from(dish(), reading, 10)[1]
    assert seed_from(dish("cubic"), reading, 10)[0].seeding[0].region.sites == [[0, 0, 0], [3, 0, 5]]


@pytest.mark.parametrize(
    ("rows", "diameter", "resize", "message"),
    [
        ([(0, 0), (500, 0)], 10, False, "misses 1 cell by more than 2 sites"),
        ([(0, 0), (1e5, 1e5)], 1, True, "the limit is 4,194,304 sites"),
        ([(0, 0), (1e14, 5)], 1, True, "too far apart"),
        ([(n, n % 7) for n in range(101)], 50, False, "101 cells, but the lattice has room for 100"),
        ([(0, 0), (5, 5)], 0, True, "diameter must be above 0"),
    ],
)
def test_what_cannot_be_seeded_is_refused_with_the_cause(rows, diameter, resize, message):
    with pytest.raises(ValueError, match=message):
        seed_from(dish(), positions(rows), diameter, resize)


def test_several_frames_are_not_piled_into_one_dish():
    with pytest.raises(ValueError, match="Choose one frame"):
        seed_from(dish(), positions([(1, 1, 0), (2, 1, 1)], "x,y,frame", frame="all"), 1)
