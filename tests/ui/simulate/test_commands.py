"""Where commands meet: late ones, those that drop what a person made, and a lesson's buttons."""

import pytest

from cellweb.examples import GROUPS, example
from cellweb.live.runs import watch_id
from cellweb.model import files
from cellweb.model.changes import lessons
from cellweb.model.changes.live_changes import sliders_at
from tests.ui.simulate.test_panels import nodes_in

DIVISION = {"name": "division", "cell": "cell", "action": "divide", "rate": 1}
CULTURE = {"format": 1, "seed": 1, "lattice": {"size": [9, 9]}, "seeding": [{"put": "cell", "count": 4}]}
CULTURE |= {"reactions": [DIVISION]}
STROKE = {"put": "wall", "region": {"shape": "sites", "sites": [[0, 0]]}}


class Person:
    """Keeps the view, as a page does."""

    def __init__(self, page, model):
        self.page = page(do="open", model=model)
        self.reply = self.do("look")

    @property
    def model(self):
        return files.load(self.page.model)

    @property
    def notice(self):
        return (self.reply.get("notice") or {}).get("text", "")

    def do(self, action, **command):
        self.reply = self.page.do(action, **command)
        assert "error" not in self.reply
        self.page.view |= self.reply.get("view", {})
        return self.reply

    def at(self, time):
        self.do("pause")
        run = self.page.client.application.extensions["cellweb"][0].owned(self.page.owner)
        with run.turn():
            run.seek(time)
        while self.page.frame()["busy"]:
            pass
        self.do("look")

    def accept(self, label):
        (command,) = (offer["command"] for offer in self.reply["notice"]["offers"] if offer["label"] == label)
        self.do(command.pop("do"), **command)


def lit(reply):
    buttons = [node["props"] for node in nodes_in(reply["parts"]["lesson"]) if "try" in str(node["props"].get("id"))]
    return [number for number, button in enumerate(buttons) if button["aria-pressed"] == "true"]


@pytest.fixture
def tuned(page):
    """At t = 1 of a run in which a rate was set, and a wall painted, at t = 0.5."""
    person = Person(page, CULTURE)
    person.at(0.5)
    person.do("set", path="rate/0", value=3)
    person.do("paint", value=STROKE)
    person.at(1)
    return person


@pytest.mark.parametrize(
    "command",
    [
        {"action": "reset"},
        {"action": "template", "name": "dies", "cell": "cell"},
        {"action": "set", "path": "lattice/kind", "value": "moore"},
        {"action": "add", "path": "cell_types"},
        {"action": "seed", "picture": "colony"},
    ],
)
def test_an_edit_that_drops_a_stroke_says_so_and_offers_it_back(tuned, command):
    made = tuned.model.schedule
    tuned.do(**command)
    assert (tuned.model.reactions[0].rate, tuned.model.schedule) == (3, [])
    assert "Your brush strokes are left out." in tuned.notice
    tuned.accept("Keep my changes")
    assert (tuned.model.reactions[0].rate, tuned.model.schedule) == (1, made)


@pytest.mark.parametrize(
    ("time", "path", "value", "holds"),
    [
        (0, "name", "Monday", lambda model: (model.name, model.reactions[0].rate) == ("Monday", 1)),
        (0, "rate/1", 7, lambda model: [reaction.rate for reaction in model.reactions] == [1, 7]),
        (0, "rate/0", 7, lambda model: model.reactions[0].rate == 7),
        (0.25, "rate/0", 7, lambda model: model.changes[0].rates == {"division": 7}),
    ],
)
def test_an_offer_keeps_what_was_typed_just_before_its_click(tuned, time, path, value, holds):
    made = tuned.model.schedule
    drawn = tuned.do("template", name="dies", cell="cell")
    (offer,) = (offer["command"] for offer in drawn["notice"]["offers"])
    tuned.at(time)
    tuned.do("set", path=path, value=value, seen=drawn["edits"])
    tuned.do(offer.pop("do"), **offer, seen=drawn["edits"])
    assert tuned.model.schedule[:2] == made
    assert holds(tuned.model)


def test_a_change_after_a_rewind_says_which_later_ones_it_drops(tuned):
    made = tuned.model.schedule
    tuned.do("seek", time=0.25)
    tuned.do("set", path="rate/0", value=2)
    assert "drops your moves of the sliders and brush strokes after t = 0.25" in tuned.notice
    tuned.accept("Keep my changes")
    assert tuned.model.changes[1:] == made


def test_a_picture_that_drops_starting_cells_offers_to_keep_them(page):
    person = Person(page, CULTURE)
    person.do("template", name="eaten", cell="cell")
    person.do("seed", picture="colony")
    assert "The predator cells that it started with are gone." in person.notice
    (offer,) = person.reply["notice"]["offers"]
    person.accept(offer["label"])
    colony, predators = person.model.seeding
    assert (colony.region.shape, predators.put) == ("disc", "predator")


def test_a_command_given_before_a_reply_finds_its_own_target_or_does_nothing(page):
    person = Person(page, CULTURE | {"cell_types": [{"name": name} for name in ("first", "cell", "last")]})
    seen = person.reply["edits"]
    for _ in range(2):
        person.do("remove", path="cell_types/0", confirmed=True, seen=seen)
    person.do("set", path="cell_types/2/name", value="stem", seen=seen)
    person.do("template", name="dies", cell="last", seen=seen)
    person.do("template", name="dies", cell="first", seen=seen)
    assert person.model.type_names == ["cell", "stem"]
    assert [reaction.cell for reaction in person.model.reactions] == ["cell", "stem"]


# These put back what their example's first button changed.
GOING_BACK = {("cell-cycle", 2), ("cell-sorting", 2), ("branching-colony", 1), ("gathering", 1), ("sectors", 1)}
GOING_BACK |= {("jackpots", 1)}


def buttons_of_the_gallery():
    for name in (name for names in GROUPS.values() for name in names):
        for number in range(len(example(name).lesson.tries)):
            yield name, number


@pytest.mark.parametrize(("name", "number"), list(buttons_of_the_gallery()))
def test_every_button_is_true_of_the_model_that_it_makes_and_not_of_the_one_before(name, number):
    before = example(name)
    if (name, number) in GOING_BACK:
        before = lessons.tried(before, before.lesson.tries[0], 0.5)
    after = lessons.tried(before, before.lesson.tries[number], 1.0)
    assert lessons.in_force(after, sliders_at(after, 1.0), [number], 1.0) == [number]
    assert lessons.in_force(before, sliders_at(before, 1.0), [number], 1.0) == []


def test_a_button_that_acted_goes_out_on_a_rewind_and_is_lit_again_past_it(page):
    lesson = {"tries": [{"label": "Wall", "place": [STROKE]}]}
    person = Person(page, CULTURE | {"lesson": lesson})
    person.at(0.5)
    assert lit(person.do("try", number=0)) == [0]
    person.at(1)
    assert lit(person.do("seek", time=0.25)) == []
    assert lit(person.do("seek", time=0.75)) == [0]


def test_a_control_is_hidden_by_another_model_and_comes_back_with_undo(page):
    teacher = Person(page, CULTURE | {"lesson": {"tries": [{"label": "Again", "restart": True}]}})
    teacher.at(1)
    control = teacher.do("try", number=0)["parts"]["lessonControl"]["content"]
    model = teacher.page.model
    assert teacher.do("open", model=CULTURE)["parts"]["lessonControl"]["content"] == {"name": "", "curves": None}
    undone = teacher.do("replace", model=model, pressed=[0], control=control["name"])
    assert undone["parts"]["lessonControl"]["content"] == control


def test_the_first_run_stays_the_control_for_the_owner_a_watcher_and_a_pupil(page, client):
    tries = [{"label": f"Rate {rate}", "rates": {"division": rate}, "restart": True} for rate in (2, 3)]
    teacher = Person(page, CULTURE | {"lesson": {"tries": tries}})
    teacher.at(1)
    cells = teacher.page.frame()["now"][0]
    for number in (0, 0, 1):
        teacher.do("try", number=number)
        teacher.at(0.25)
    control = teacher.reply["parts"]["lessonControl"]["content"]
    (curve,) = control["curves"]["population"]
    assert (control["curves"]["label"], curve["x"][-1], curve["y"][-1]) == ("control", 1, cells)

    watch = watch_id(teacher.page.owner)
    watcher = client.post("/live/command", json={"watch": watch}).json
    pupil = client.post("/live/open", json={"command": {"do": "open", "link": f"copy={watch}"}}).json
    for reply in (watcher, pupil):
        assert (lit(reply), reply["parts"]["lessonControl"]["content"]) == ([1], control)
