import itertools
import math
import random

import numpy as np
import pytest

from cellweb.model import geometry
from cellweb.model.schema import Region
from tests import naive

FLAT = ["square", "moore", "hexagonal", "triangular"]


def covered(kind, size, first=None, **region):
    first = first or [0] * len(size)
    mask = geometry.region_mask(Region.model_validate(region), kind, first, size)
    return set(map(tuple, (np.argwhere(mask.T) + first).tolist()))


def centre(kind, site):
    return np.array([*geometry.centre_of(kind, *site[:2]), *site[2:]])


@pytest.mark.parametrize("kind", ["square", "hexagonal", "triangular"])
def test_the_neighbours_are_just_the_sites_drawn_one_diameter_away(kind):
    lattice, sites = {"kind": kind, "size": [1, 1], "boundary": "unbounded"}, naive.all_sites([9, 9])
    for x, y in itertools.product(range(-1, 2), repeat=2):
        distances = {(a - 4, b - 4): math.dist(centre(kind, (x, y)), centre(kind, (a - 4, b - 4))) for a, b in sites}
        near = {site: distance for site, distance in distances.items() if 0 < distance < 1.3}
        assert near == pytest.approx(dict.fromkeys(naive.neighbours(lattice, (x, y)), 1))


@pytest.mark.parametrize("kind", FLAT)
def test_a_point_belongs_to_the_site_with_the_nearest_centre(kind):
    points = np.random.default_rng(1).uniform(-5, 5, (2000, 2))
    sites = np.array(naive.all_sites([21, 21])) - 10
    centres = np.column_stack(geometry.centre_of(kind, *sites.T))
    nearest = sites[np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)]
    assert (np.column_stack(geometry.site_at(kind, *points.T)) == nearest).all()


def test_a_box_includes_both_corners_in_either_order():
    for corners in itertools.permutations([[3, 1], [1, 2]]):
        box = dict(zip(("from", "to"), corners, strict=True))
        assert covered("square", [5, 4], shape="box", **box) == set(itertools.product((1, 2, 3), (1, 2)))
        assert len(covered("square", [5, 4], shape="box", outside=True, **box)) == 14


@pytest.mark.parametrize(
    ("kind", "radius", "sites"),
    [
        ("square", 0, 1),
        ("square", 5, 81),
        ("hexagonal", 1, 7),
        ("hexagonal", 3, 37),
        ("triangular", 1, 4),
        ("cubic", 2, 33),
    ],
)
def test_a_disc_includes_its_edge(kind, radius, sites):
    axes = 3 if kind == "cubic" else 2
    assert len(covered(kind, [15] * axes, shape="disc", centre=[7] * axes, radius=radius)) == sites


@pytest.mark.parametrize("kind", [*FLAT, "cubic"])
def test_discs_and_strokes_cover_what_lies_within_their_radius_as_drawn(kind):
    dice, size = random.Random(1), [11, 8, 3][: 3 if kind == "cubic" else 2]
    for _ in range(12):
        first = [dice.choice([0, -4]) for _ in size]
        sites = [tuple(np.add(site, first).tolist()) for site in naive.all_sites(size)]
        places = np.array([centre(kind, site) for site in sites])
        start, end, radius = dice.choice(sites), dice.choice(sites), dice.choice([0.61, 1.37, 3.21])
        end = (*end[:2], *start[2:])
        near = np.linalg.norm(places - centre(kind, start), axis=1) <= radius
        disc = covered(kind, size, first, shape="disc", centre=start, radius=radius)
        assert disc == set(itertools.compress(sites, near))
        path = np.linspace(centre(kind, start), centre(kind, end), 2000)
        near = np.linalg.norm(places[:, None] - path, axis=2).min(axis=1) <= radius
        stroke = covered(kind, size, first, shape="stroke", sites=[start, end], radius=radius)
        assert stroke == {site for site in itertools.compress(sites, near) if site[2:] == start[2:]}


def test_named_sites_beyond_the_box_are_left_out_and_do_not_wrap():
    assert covered("square", [3, 3], shape="sites", sites=[[-1, 0], [2, 1], [2, 1], [3, 0]]) == {(2, 1)}
    assert covered("square", [3, 3], shape="sites", sites=[]) == set()
