"""The rates on the sliders are the ones that run, that are saved, and that experiments get."""

import random

import pytest

from cellweb.engine.simulation import Simulation
from cellweb.model import files
from tests.engine.making import model_of, reaction
from tests.ui.simulate.test_panels import nodes_in

NAMES = ["division", "death"]
STROKE = {"put": "cell", "region": {"shape": "stroke", "sites": [[1, 1], [4, 4]], "radius": 1}}
BUTTONS = [
    {"label": "at once", "rates": {"division": 0.7}, "enabled": {"death": False}, "amounts": {"drug": 9}},
    {"label": "again", "rates": {"division": 0.3}, "enabled": {"division": True}, "restart": True},
]


def culture(**more):
    reactions = reaction("division", 1, "divide"), reaction("death", 0.2, "die")
    document = model_of(*reactions, size=(8, 8), cells=10, amounts={"drug": 0}, seed=1, **more)
    document["reactions"].append({"name": "clock", "rate": 1})  # so that the run never ends
    return document | {"lesson": {"tries": BUTTONS}}


def settled(opened):
    while (frame := opened.frame())["busy"]:
        pass
    return frame


def shown(reply):
    props = {str(node["props"].get("id")): node["props"] for node in nodes_in(reply["parts"])}
    return [float(props[f"field:rate/{n}"]["value"]) * props[f"field:on/{n}"]["checked"] for n in range(len(NAMES))]


def rates_at(model, time):
    simulation = Simulation(model, 1, "auto")
    while not simulation.advance(time)[0]:
        pass
    return simulation.rates.tolist()[: len(NAMES)]


def handed_over(reply):
    return files.load(reply["parts"]["experimentModel"]["content"])


def test_a_rate_set_after_painting_at_the_start_does_not_outlive_reset(page):
    opened = page(do="open", model=culture())
    opened.do("paint", value=STROKE)
    opened.do("set", path="rate/0", value=2)
    opened.do("seek", time=0)
    opened.do("step")
    assert settled(opened)["time"] > 0
    opened.do("set", path="rate/0", value=0.1)
    reply = opened.do("reset")
    assert shown(reply)[0] == rates_at(files.load(opened.model), 0)[0] == rates_at(handed_over(reply), 0)[0] == 0.1
    assert settled(opened)["now"][0] > 10  # what was painted stays


@pytest.mark.parametrize("live", [True, False])
def test_the_starting_amount_is_what_the_run_starts_with(page, live):
    opened = page(do="open", model=culture(schedule=[{"at": 0, "amounts": {"drug": 7}, "live": live}]))
    opened.do("set", path="species/0/initial", value="3")
    assert settled(opened)["now"][-3] == 3
    opened.do("set", path="amount/0", value="50")
    assert settled(opened)["now"][-3] == opened.model["species"][0]["initial"] == 50


@pytest.mark.parametrize("seed", range(6))
def test_rates_agree_after_any_edits_rewinds_undos_and_resets(client, page, seed):
    dice = random.Random(seed)
    at_start = {"at": 0, "rates": {"division": 3}, "enabled": {"death": False}, "live": seed % 3 == 1}
    opened = page(do="open", model=culture(schedule=[at_start] * (seed % 3 > 0)))
    run = client.application.extensions["cellweb"][0].owned(opened.owner)
    earlier, offers = [opened.model], []
    for _ in range(60):
        before, number = shown(opened.do("look")), dice.randrange(len(NAMES))
        move = dice.choice(["rate", "rate", "switch", "dose", "paint", "try", "on", "on", "back", "undo", "reset"])
        if move == "rate":
            rate = dice.randrange(1, 100) / 50
            opened.do("set", path=f"rate/{number}", value=rate)
            assert shown(opened.do("set", path=f"on/{number}", value=True))[number] == rate
        elif move == "switch":
            assert shown(opened.do("set", path=f"on/{number}", value=False))[number] == 0
        elif move == "dose":
            opened.do("set", path="amount/0", value=dice.randrange(50))
        elif move == "paint":
            assert shown(opened.do("paint", value=STROKE)) == before
        elif move == "try":
            opened.do("set", path="on/0", value=True)
            assert shown(opened.do("try", number=number))[0] == BUTTONS[number]["rates"]["division"]
            opened.do("pause")
        elif move == "on":
            with run.turn():
                run.seek(run.time + dice.random())
        elif move == "back":
            opened.do("seek", time=run.time * dice.choice([0, 0.5, 0.9]))
        elif move == "undo" and offers and dice.random() < 0.3:
            opened.post("command", dice.choice(offers)["command"])
        elif move == "undo":
            opened.do("replace", model=dice.choice(earlier[-3:]))
        else:
            reply = opened.do("reset")
            offers = reply.get("notice", {}).get("offers", [])
            assert shown(reply) == before
        time = settled(opened)["time"]
        reply = opened.do("look")
        earlier.append(opened.model)
        saved = client.post("/live/download", json={"owner": opened.owner, "command": {"name": "model"}}).data
        experiment = handed_over(reply)
        assert shown(reply) == run.timeline.simulation.rates.tolist()[: len(NAMES)]
        assert shown(reply) == rates_at(files.from_bytes(saved), time)
        assert shown(reply) == rates_at(experiment, 0) == rates_at(experiment, 50)
        # Sweeps and fits vary the reactions' own rates, so nothing may stand in front of those.
        assert shown(reply) == [r.rate * r.enabled for r in experiment.reactions[: len(NAMES)]]


@pytest.mark.parametrize("seed", range(4))
def test_sliders_follow_reaches_strengths_and_what_repeats_and_thresholds_set(client, page, seed):
    dice = random.Random(seed)
    recurring = [
        {"at": 0.25, "every": 1, "rates": {"death": 2}},
        {"when": {"at_most": 6}, "rates": {"death": 0.05}, "reaches": {"division": 7}},
    ]
    recurring *= seed > 0
    document = culture(schedule=recurring)
    document["reactions"][0]["reach"] = 2
    document["reactions"].append(reaction("movement", 1, "move"))
    opened = page(do="open", model=document)
    run = client.application.extensions["cellweb"][0].owned(opened.owner)
    earlier, entries_seen = [opened.model], set()

    def others(reply):
        props = {str(node["props"].get("id")): node["props"] for node in nodes_in(reply["parts"])}
        return [float(props[f"field:{path}"]["value"]) for path in ("reach/0", "strength/0/0")]

    def others_in(settings):
        return [settings.reaches["division"], sum(entry.strength for entry in settings.adhesion)]

    opened.view = {"unfolded": ["adhesion"]}
    for _ in range(60):
        move = dice.choice(["rate", "reach", "strength", "on", "on", "on", "back", "undo", "reset"])
        value = dice.randrange(1, 6)
        if move == "rate":
            assert shown(opened.do("set", path="rate/0", value=value / 4))[0] == value / 4
        elif move == "reach":
            assert others(opened.do("set", path="reach/0", value=value))[0] == value
        elif move == "strength":
            assert others(opened.do("set", path="strength/0/0", value=value - 2))[1] == value - 2
        elif move == "on":
            with run.turn():
                run.seek(run.time + dice.random())
        elif move == "back":
            opened.do("seek", time=run.time * dice.choice([0.5, 0.9]))
        elif move == "undo":
            opened.do("replace", model=dice.choice(earlier[-3:]))
        else:
            before = opened.do("look")
            after = opened.do("reset")
            assert (shown(after)[0], others(after)[1]) == (shown(before)[0], others(before)[1])
            assert handed_over(after).adhesion == handed_over(before).adhesion
        frame = settled(opened)
        reply = opened.do("look")
        earlier.append(opened.model)
        entries_seen |= {entry for _, entry in frame.get("log", [])}
        repeated = Simulation(files.load(opened.model), 1, "auto")
        while not repeated.advance(frame["time"])[0]:
            pass
        assert shown(reply) == repeated.rates.tolist()[: len(NAMES)]
        assert others(reply) == others_in(repeated.in_force.as_intervention())
        assert frame["now"] == repeated.observe().tolist()
    assert entries_seen == set(range(len(recurring)))
