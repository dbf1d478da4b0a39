"""An animation's frames are those that the page was sent, or would have been, at the same times."""

import json
import struct

import numpy as np
import pytest

import cellweb
from cellweb.live import frames
from cellweb.live.exports import film
from tests.live.exporting import made
from tests.live.test_fields import run_at, worked

WALK = {"name": "walk", "cell": "cell", "action": "move", "rate": 1}
GROW = {"name": "grow", "cell": "cell", "action": "divide", "rate": 1}
CULTURE = {"format": 2, "seed": 3, "lattice": {"size": [20, 20]}, "reactions": [WALK, GROW]}
CULTURE |= {"seeding": [{"put": "cell", "count": 12}]}
CUBE = {"lattice": {"kind": "cubic", "size": [8, 8, 8]}}
OXYGEN = {"species": [{"name": "O₂", "diffusion": 2, "initial": 3}]}


def unpacked(frame):
    end = 4 + struct.unpack_from("<I", frame)[0]
    return json.loads(frame[4:end]), frame[end:]


def frames_of(run, query, time):
    packed, found = made(film.film(run, query, time)), []
    while packed:
        end = 4 + struct.unpack_from("<I", packed)[0]
        found.append(unpacked(packed[4:end]))
        packed = packed[end:]
    return found


def assert_shows_the_run(run, query):
    filmed = frames_of(run, query, 2)
    assert [header["time"] for header, _ in filmed] == pytest.approx(np.arange(101) * 0.02)
    for header, content in (filmed[100], filmed[37], filmed[0]):
        run.seek(header["time"])
        live_header, live_content = unpacked(frames.frame(worked(run), query, 0))
        assert content == live_content
        assert [header[key] for key in ("view", "now", "families")] == [
            live_header[key] for key in ("view", "now", "families")
        ]
    return filmed


@pytest.mark.parametrize(
    ("parts", "query"),
    [
        pytest.param({"display": {"colour_by": "class"}}, {}, id="classes"),
        pytest.param({"display": {"colour_by": "age"}}, {"x0": "3", "x1": "11", "y0": "5"}, id="zoomed"),
        pytest.param({}, {"pixels": "16"}, id="every other site"),
        pytest.param(CUBE, {}, id="solid"),
        pytest.param(CUBE, {"z0": "2", "z1": "2"}, id="slice"),
        pytest.param(OXYGEN, {"field": "0"}, id="chemical"),
    ],
)
def test_a_film_has_the_live_frames(parts, query):
    assert_shows_the_run(run_at(CULTURE | parts, 2), query)


def test_a_film_follows_the_followed_cell():
    run = run_at(CULTURE, 0)
    cell = cellweb.simulate(run.model, times=[0], lineage=True).cells.iloc[0]
    run.follow([int(cell["x"]), int(cell["y"])], 0)
    worked(run).seek(2)
    filmed = assert_shows_the_run(worked(run), {})
    assert filmed[-1][0]["families"]["track"][0] == [cell["x"], cell["y"]]


def test_a_film_ends_at_the_time_on_screen_and_not_past_the_run():
    run = run_at(CULTURE, 2)
    assert [frames_of(run, {}, shown)[-1][0]["time"] for shown in (1.5, 9)] == [1.5, 2]
    assert run.time == 2


@pytest.mark.parametrize("corner", [False, True], ids=["whole", "a corner that comes late"])
def test_a_lattice_that_grows_is_filmed_at_its_last_size(corner):
    run = run_at(CULTURE | {"lattice": {"size": [4, 4], "boundary": "unbounded"}}, 8)
    left, top = run.timeline.simulation.origin
    filmed = frames_of(run, {"x1": str(left + 2), "y1": str(top + 2)} if corner else {}, 8)
    for header, content in filmed[::25]:
        view = header["view"]
        assert view == filmed[-1][0]["view"]
        rows, columns = np.frombuffer(content, np.uint8).reshape(view["count"][::-1]).nonzero()
        cells = cellweb.simulate(run.model, times=[header["time"]], lineage=True).cells
        inside = cells[(cells["x"] < left + view["count"][0]) & (cells["y"] < top + view["count"][1])]
        assert set(zip(columns + left, rows + top, strict=True)) == set(zip(inside["x"], inside["y"], strict=True))
    assert left < -3
