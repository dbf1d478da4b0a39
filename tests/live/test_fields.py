"""A live run with chemicals that spread: its frames, its steps, its advice, and its memory."""

import io
import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor

import cellweb
from cellweb.engine import memory
from cellweb.engine.simulation import Simulation
from cellweb.experiments.methods.equivalence import frozen
from cellweb.figures import fields
from cellweb.figures.picture import Painter
from cellweb.hosts.server.plain_gif import plain_gif
from cellweb.live import exports, frames
from cellweb.live.advice import slow_hops
from cellweb.live.advice.stalls import why_stalled
from cellweb.live.mean_field import why_there_is_none
from cellweb.live.run import LiveRun
from cellweb.model import files
from cellweb.model.changes.live_changes import with_change_by_hand
from tests.live.exporting import made

SAMPLE = json.loads((Path(__file__).parents[1] / "samples/format-2-gradients.json").read_text("utf-8"))
INK = {"format": 2, "seed": 1, "species": [{"name": "ink", "diffusion": 5, "initial": 2}], "reactions": []}


def worked(run):
    while run.busy:
        run.seen = float("inf")
        run.work()
    return run


def run_at(document, time):
    run = LiveRun(files.load(document))
    run.seek(time)
    return worked(run)


def frame(run, **query):
    data = frames.frame(run, {key: str(value) for key, value in query.items()}, 0)
    end = 4 + struct.unpack_from("<I", data)[0]
    header = json.loads(data[4:end])
    return header, data[end + np.prod(header["view"]["count"]) :]


def test_a_frame_holds_the_voxels_of_its_window_or_its_slice():
    spot = {"pour": "ink", "amount": 9000, "region": {"shape": "sites", "sites": [[5, 5, 5]]}}
    run = run_at(INK | {"lattice": {"kind": "cubic", "size": [12, 9, 9], "voxel": 3}, "seeding": [spot]}, 0.3)
    ink = run.timeline.simulation.fields["ink"]
    header, data = frame(run, field=0, x0=4, x1=9, y0=3, z0=5, z1=5, profile=1)
    assert (header["field"]["first"], header["field"]["across"]) == ([1, 1, 1], 3)
    assert np.frombuffer(data, "<u2").tolist() == ink[1, 1:, 1:].ravel().tolist()
    assert header["field"]["profile"] == {"x": [1, 4, 7, 10], "means": pytest.approx(ink.mean(axis=(0, 1)) / 27)}
    assert frame(run, field=0)[1] == frame(run, field=7)[1] == frame(run)[1] == b""


def test_the_colour_bar_stands_through_noise_and_starvation_and_follows_a_pour():
    model, random = files.load(INK), np.random.default_rng(1)
    scale = fields.ColourScale(model, "ink")
    assert len({scale.follow(random.poisson(mean, (50, 50))) for mean in [2] * 200 + [1, 0.5, 0.1, 0]}) <= 2
    assert scale.top >= 2
    spot = np.zeros((50, 50), int)
    spot[:3, :3] = 900
    assert scale.follow(spot) == 1000
    assert scale.follow(np.full((50, 50), 5)) == 6


@pytest.mark.parametrize("kind", ["square", "hexagonal", "triangular"])
def test_a_picture_shades_free_sites_only(kind):
    left = {"pour": "ink", "amount": 4, "region": {"shape": "box", "from": [0, 0], "to": [3, 7]}}
    cells = {"put": "cell", "region": {"shape": "box", "from": [0, 0], "to": [7, 3]}}
    lattice = {"kind": kind, "size": [8, 8], "voxel": 2}
    model = files.load(
        INK | {"lattice": lattice, "species": [{"name": "ink", "diffusion": 0}], "seeding": [left, cells]}
    )
    simulation = Simulation(model, 1, "auto")
    image = Painter(model, (0, 0), (8, 8), 80).paint(simulation.lattice(), (0, 0), simulation.fields).convert("RGB")
    seen = [image.getpixel((image.width * x // 4, image.height * y // 4)) for x, y in ((1, 1), (1, 3), (3, 3))]
    ramp = fields.ramp(model, "ink")
    assert seen == [ImageColor.getrgb(colour) for colour in ("#1f83c4", ramp[-1], ramp[0])]


def test_rewinding_and_downloads_give_the_run_that_python_gives():
    run = run_at(SAMPLE, 1.5)
    run.timeline.remember(run.timeline.snapshot())
    run.change(with_change_by_hand(run.model, 1.5, edges={"food": 9}, place=[{"pour": "ink", "amount": 2}]))
    for goal in (3, 0.5, 2.5):
        run.seek(goal)
        worked(run)
    same = cellweb.simulate(run.model, until=2.5)
    table = pd.read_csv(io.BytesIO(made(exports.fields(run))))
    for name, amounts in same.fields.items():
        assert table[f"amount_{name}"].tolist() == amounts[table["y"] // 2, table["x"] // 2].tolist()
        assert table[f"per_site_{name}"].sum() * 4 == amounts.sum() > 0
    assert run.sliders()["edges"]["food"] == 9
    film = Image.open(io.BytesIO(made(plain_gif(run, "ink"))))
    assert ImageColor.getrgb(fields.ramp(run.model, "ink")[9]) in {c for _, c in film.convert("RGB").getcolors()}
    assert np.array_equal(same.plot("field", species="ink").data[0].z, same.fields["ink"] / 4)
    assert same.plot().data[1].marker.colorbar.title.text == "food (molecules a site)"
    with pytest.raises(ValueError, match="Did you mean “food”"):
        same.plot("field", species="fod")


def test_a_step_among_hops_ends_and_says_that_there_was_no_event():
    run = run_at(INK | {"lattice": {"size": [4, 4]}, "display": {"pace": 2}}, 0)
    run.step()
    header = frame(worked(run))[0]
    assert (header["time"], header["quiet"]) == (2, f"No event in this step. Molecules made {header['hops']:,} hops.")
    run = run_at(SAMPLE, 0)
    run.step()
    header = frame(worked(run))[0]
    assert ("quiet" in header, run.timeline.simulation.events) == (False, 1)
    assert header["event"]["text"].startswith(("crawl", "eat"))


def test_a_step_makes_one_molecule_of_a_tallied_product_and_the_trials_do_not_claim_it():
    secretion = {"name": "secretion", "cell": "cell", "produces": {"ink": 1}, "rate": 1e6}
    run = run_at(INK | {"species": [{"name": "ink"}], "seeding": [{"put": "cell"}], "reactions": [secretion]}, 0)
    for steps in (1, 2):
        run.step()
        header = frame(worked(run))[0]
        assert (header["tallied"], header["event"]["text"]) == (steps, "secretion: a cell makes ink.")


def test_advice_offers_only_what_keeps_the_model():
    def offers(initial, size, *reactions):
        species = [{"name": "ink", "diffusion": 5, "initial": initial}]
        model = files.load(INK | {"species": species, "lattice": {"size": size}, "reactions": list(reactions)})
        commands = (offer["command"] for offer in slow_hops.advice(Simulation(model, 1, "auto"), 8)["offers"])
        return {command["path"]: command["value"] for command in commands}

    assert offers(40, [60, 60]) == {"lattice/voxel": 3, "species/0/fewer": 10}
    ink = Simulation(files.load(INK), 1, "auto")
    assert ["lower the diffusion" in slow_hops.advice(ink, slowness)["text"] for slowness in (8, 4000)] == [False, True]
    assert offers(1, [61, 61]) == {"lattice/voxel": 3}
    assert (
        offers(40, [8, 8], {"name": "fed", "cell": "cell", "action": "divide", "consumes": {"ink": 1}, "rate": 1}) == {}
    )


def test_advice_ends_with_the_run_and_the_ending_names_its_count():
    source = {"name": "source", "produces": {"ink": 1}, "rate": 1}
    run = run_at(INK | {"reactions": [source], "stop": {"when": [{"species": "ink", "at_least": 5010}]}}, 1)
    run.hop_watch.advice = slow_hops.advice(run.timeline.simulation, 8)
    run.hop_watch.look(run.timeline.simulation, 1)
    header = frame(run)[0]
    assert header["advice"] is None
    assert header["ending"].startswith("The model stops when ink is at least 5,010.")


def test_a_stall_is_blamed_on_what_the_cells_have_around_them():
    far = {"pour": "ink", "amount": 500, "region": {"shape": "box", "from": [40, 40], "to": [49, 49]}}
    cells = {"put": "cell", "count": 5, "region": {"shape": "box", "from": [0, 0], "to": [9, 9]}}
    need = {"species": "ink", "effect": "activates", "half": 1}
    division = {"name": "division", "cell": "cell", "action": "divide", "rate": 1, "modifiers": [need]}
    model = files.load(
        INK | {"species": [{"name": "ink", "diffusion": 0}], "seeding": [far, cells], "reactions": [division]}
    )
    assert "too little ink where the cells are for division" in why_stalled(Simulation(model, 1, "auto"), 1)
    assert why_there_is_none(model) == "No curve for stirred cells: division depends on where ink is."


def test_cells_that_feel_no_field_keep_their_mean_field_through_a_pour():
    death = {"name": "death", "cell": "cell", "action": "die", "rate": 1}
    parts = {"seeding": [{"put": "cell"}], "schedule": [{"at": 0.5, "place": [{"pour": "ink", "amount": 1}]}]}
    run = run_at(INK | parts | {"reactions": [death, {"name": "decay", "consumes": {"ink": 1}, "rate": 1}]}, 0)
    curves = {"time": [0]}
    while curves["time"][-1] < 1:
        curves = run.mean_field.curves(run.model, run.timeline.seeded, 1)
    assert curves["cells"][0][-1] == pytest.approx(2500 / np.e, rel=1e-4)


def test_a_frozen_state_has_the_same_molecules_and_propensities_and_no_hops():
    simulation = run_at(SAMPLE, 1.7).timeline.simulation
    still = Simulation(frozen(simulation), 1, "pdm")
    assert all(np.array_equal(still.fields[name], amounts) for name, amounts in simulation.fields.items())
    assert still.propensities()[0] == pytest.approx(simulation.propensities()[0])
    assert still.hop_rate == 0


def test_the_estimates_of_memory_cover_what_a_run_holds():
    sources = [{"name": "in", "produces": {"ink": 1}, "rate": 20}, {"name": "out", "consumes": {"ink": 1}, "rate": 1}]
    run = run_at(INK | {"species": [{"name": "ink", "diffusion": 0.1, "initial": 2}], "reactions": sources}, 3)
    simulation, model = run.timeline.simulation, run.model
    assert memory.first_molecules(model) == 5000
    assert simulation.molecules < memory.expected_molecules(model, 3) == 55_000
    state = simulation.dish.state
    tables = "in_voxel", "spent", "molecules", "voxel_of", "first_sites", "voxel_lists", "passage"
    assert sum(getattr(state, name).nbytes for name in tables) < memory.field_bytes(model, simulation.molecules)
    saved = simulation.dish.fields.save(state.molecules)
    assert sum(saved[name].nbytes for name in ("in_voxel", "spent", "passage")) <= memory.saved_field_bytes(model, 0)
