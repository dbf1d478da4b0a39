"""Whichever field is edited, and whenever, the run on screen is the one that its model and seed give."""

import copy
import random
import typing

import pytest

from cellweb.live.run import LiveRun
from cellweb.model import files
from cellweb.model.changes import live_changes
from cellweb.model.edits.fields import find
from cellweb.model.errors import ModelError
from cellweb.model.schema import Model, Part, Suggestion
from tests.engine.making import model_of, reaction
from tests.live.test_run import as_python_gives, culture, go_to

DISC = {"shape": "disc", "centre": [5, 5], "radius": 3}
HELD_BACK = {"species": "drug", "effect": "inhibits", "half": 50}
BASE = model_of(
    reaction("movement", 1, "move", toward={"species": "signal", "strength": 1}),
    reaction("division", 1, "divide", reach=2, modifiers=[HELD_BACK]),
    reaction("death", 0.1, "die"),
    reaction("contact", 0.3, onto=["other"], contact="custom", weights=[1, 1, 1, 1, 1]),
    reaction("secretion", 2, produces={"waste": 1}),
    size=(12, 12),
    types=["cell", "other"],
    amounts={"drug": 0, "waste": 0, "signal": 1},
    seed=3,
    seeding=[{"put": "cell", "count": 8, "region": DISC}, {"put": "other", "fraction": 0.05}],
    adhesion=[{"between": ["cell", "cell"], "strength": 0.5}],
    schedule=[
        {"at": 1, "amounts": {"drug": 5}},
        {"at": 0.5, "every": 0.5, "times": 9, "add": {"drug": 2}},
        {"at": 3, "amounts": {"drug": 1}},
    ],
    stop={"when": [{"at_least": 1000}]},
    lesson={"tries": [{"label": "Try"}]},
)
BASE["species"][2]["diffusion"] = 1
INTERVENTIONS = {
    "rates": {"death": 1},
    "enabled": {"division": False},
    "reaches": {"division": 1},
    "adhesion": [{"between": ["cell", "cell"], "strength": 3}],
    "chemotaxis": {"movement": -4},
    "diffusions": {"signal": 4},
    "edges": {"signal": 3},
    "amounts": {"drug": 400},
    "add": {"drug": 300},
    "place": [{"put": "empty", "fraction": 0.5}],
}
# Each is a path, and a value that differs from the one there.
EDITS = [
    ("name", "Another"),
    ("seed", 4),
    ("method", "pdm"),
    ("lattice/size", [14, 12]),
    ("lattice/boundary", "periodic"),
    ("lattice/voxel", 2),
    ("cell_types/0/colour", "#123456"),
    ("cell_types", [{"name": "other"}, {"name": "cell"}]),
    ("species", [BASE["species"][1], BASE["species"][0], BASE["species"][2]]),
    ("species/0/initial", 80),
    ("species/2/diffusion", 3),
    ("species/2/edge", {"left": 4}),
    ("seeding/0/count", 4),
    ("seeding/0/put", "other"),
    ("seeding/0/region/centre", [4, 4]),
    ("seeding/0/region/radius", 2),
    ("seeding/0/region/outside", True),
    ("seeding/0/region", {"shape": "box", "from": [0, 0], "to": [4, 4]}),
    ("seeding/0/region", {"shape": "stroke", "sites": [[1, 1], [8, 8]], "radius": 1}),
    ("seeding/1/fraction", 0.2),
    ("seeding/1", {"put": "empty", "only": "cell", "fraction": 0.5}),
    ("seeding/1", {"pour": "signal", "amount": 3}),
    ("reactions/0/toward", {"species": "signal", "strength": -2}),
    ("reactions/0/neighbours", ["other"]),
    ("reactions/1/reach", 1),
    ("reactions/1/daughter", "other"),
    ("reactions/1/modifiers/0", {"species": "waste", "effect": "activates", "half": 3, "hill": 2}),
    ("reactions/2/name", "apoptosis"),
    ("reactions/2/rate", 0.6),
    ("reactions/2/cell", "other"),
    ("reactions/2/action", "move"),
    ("reactions/2/contact", "promoted"),
    ("reactions/2/consumes", {"drug": 1}),
    ("reactions/2/enabled", False),
    ("reactions/2/featured", True),
    ("reactions/3/weights", [3, 2, 1, 0, 0]),
    ("reactions/3/becomes", "other"),
    ("reactions/3/onto", ["cell"]),
    ("reactions/3/partner_becomes", "empty"),
    ("reactions/4/produces", {"waste": 2}),
    ("adhesion/0", {"between": ["cell", "other"], "strength": 2}),
    *((f"schedule/{entry}/{key}", value) for entry in (0, 1, 2) for key, value in INTERVENTIONS.items()),
    *((f"schedule/{entry}/at", time) for entry in (0, 2) for time in (0, 1.5, 2, 2.25, 4)),
    ("schedule/0/live", True),
    ("schedule/1/every", 0.25),
    ("schedule/1/times", 2),
    ("schedule/1/when", {"species": "drug", "at_most": 6}),
    ("schedule/2", {"when": {"cell": "cell", "at_least": 20}, "amounts": {"drug": 900}}),
    ("schedule", [BASE["schedule"][1], BASE["schedule"][0], BASE["schedule"][2]]),
    ("stop/time", 1.25),
    ("stop/time", 2.5),
    ("stop/events", 30),
    ("stop/when/0/at_least", 20),
    ("stop/when/0/at_most", 20),
    ("stop/when/0", {"cell": "cell", "at_least": 15}),
    ("stop/when/0", {"species": "drug", "at_least": 7}),
    ("stop/when/0", {"species": "waste", "at_least": 9}),
    ("units", {"time": "days", "cell_diameter": 10}),
    ("display", {"pace": 9, "colour_by": "class", "mean_field": True, "log_axis": True, "profile": True}),
    ("display", {"charts": ["families"], "family_chart": "tree", "mutation_rate": 2, "between": ["cell", "cell"]}),
    ("lesson", {"question": "Why?", "notice": "Look.", "charts": ["classes"]}),
    ("lesson/tries/0", {"label": "Again", "outcome": "So.", "restart": True, "seeding": [], **INTERVENTIONS}),
    ("lesson/tries/0", {"label": "Try", "lattice": {"kind": "moore"}, "colour_by": "age", "family_chart": "pairs"}),
]
WITHOUT_CHOICE = {("Model", "format"), ("Model", "random_stream"), ("Toward", "species")}  # no other value can be set
ON_ANOTHER_LATTICE = BASE | {"lattice": {"kind": "moore", "size": [12, 12]}, "reactions": BASE["reactions"][:3]}


def edited(document, path, value):
    document = copy.deepcopy(document)
    *steps, key = path.split("/")
    part = find(document, steps)
    part[int(key) if isinstance(part, list) else key] = copy.deepcopy(value)
    return files.load(document)


def parts_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Part):
        return [annotation]
    return [part for inner in typing.get_args(annotation) for part in parts_in(inner)]


def fields_of(part):
    found = {(part.__name__, name) for name in part.model_fields}
    for field in part.model_fields.values():
        for inner in parts_in(field.annotation):
            found |= fields_of(inner)
    return found


def fields_that_differ(one, other):
    if isinstance(other, list):
        earlier = one if isinstance(one, list) else []
        return {
            found
            for pair in zip([*earlier, *[None] * len(other)], other, strict=False)
            for found in fields_that_differ(*pair)
        }
    found = set()
    for name in type(other).model_fields if isinstance(other, Part) else ():
        before, after = getattr(one, name, type(other).model_fields[name].default), getattr(other, name)
        if before != after:
            found |= {(type(other).__name__, name)} | fields_that_differ(before, after)
    return found


def test_the_edits_below_leave_no_field_of_the_model_out():
    models = [edited(BASE, *edit) for edit in EDITS] + [files.load(ON_ANOTHER_LATTICE)]
    touched = set().union(*(fields_that_differ(files.load(BASE), model) for model in models))
    assert fields_of(Model) - touched == WITHOUT_CHOICE
    assert ("Suggestion", "place") in fields_of(Model) >= fields_of(Suggestion)


def played(model):
    """Paused exactly on a repeat, with a snapshot on either side of the first single change."""
    run = LiveRun(model)
    for time in (0.75, 1.75, 2):
        go_to(run, time)
        run.timeline.remember(run.timeline.snapshot())
    return run


def agrees_now_and_later(run):
    agreed = []
    for time in (run.time, 3.5, 1.9):
        go_to(run, time)
        agreed.append(as_python_gives(run))
    return agreed == [True] * 3


@pytest.mark.parametrize(("path", "value"), EDITS, ids=[f"{number} {path}" for number, (path, _) in enumerate(EDITS)])
def test_an_edit_and_its_undoing_leave_the_run_that_a_replay_gives(path, value):
    original, changed = files.load(BASE), edited(BASE, path, value)
    for before, after in ((original, changed), (changed, original)):
        run = played(before)
        run.change(after)
        assert agrees_now_and_later(run)


@pytest.mark.parametrize("seed", range(12))
def test_any_run_of_edits_strokes_and_rewinds_is_what_a_replay_gives(seed):
    dice, run = random.Random(seed), played(files.load(BASE))
    in_place = [edit for edit in EDITS if edit[0].startswith(("stop", "schedule/0", "schedule/2"))]
    for _ in range(40):
        match dice.randrange(6):
            case 0 | 1:
                go_to(run, dice.randrange(9) / 2)
                run.timeline.remember(run.timeline.snapshot()) if run.time == run.timeline.furthest > 0 else None
            case 2:
                key = dice.choice(list(INTERVENTIONS))
                run.change(live_changes.with_change_by_hand(run.model, run.time, **{key: INTERVENTIONS[key]}))
            case 3:
                run.change(run.model.model_copy(update={"stop": files.load(BASE).stop}))
            case _:
                try:
                    run.change(edited(files.to_document(run.model), *dice.choice(dice.choice([EDITS, in_place]))))
                except (ModelError, IndexError):
                    continue  # it does not fit what the earlier edits made
        go_to(run, run.time)
        assert as_python_gives(run)


@pytest.mark.parametrize(
    ("stop", "column", "value"),
    [
        ({"when": [{"at_least": 30}]}, "cells", 30),
        ({"when": [{"at_most": 20}]}, "cells", 20),
        ({"events": 100}, "events", 100),
    ],
)
def test_a_rule_that_was_met_in_the_past_takes_the_run_back_to_then(stop, column, value):
    run = LiveRun(culture(stop={"when": [{"at_least": 1000}]}))
    go_to(run, 5)
    run.change(culture(stop=stop))
    go_to(run, run.time)
    assert run.timeline.simulation.observe()[run.model.columns.index(column) - 1] == value
    assert run.timeline.furthest < 5


def test_a_rule_that_was_not_met_leaves_the_run_where_it_is():
    run = LiveRun(culture())
    go_to(run, 5)
    run.change(culture(stop={"when": [{"at_least": 1000}]}))
    assert run.time == 5
