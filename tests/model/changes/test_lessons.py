import pytest

from cellweb.model.changes.lessons import restarts, tried, undoing
from cellweb.model.errors import ModelError
from cellweb.model.files import load
from cellweb.model.schema import Suggestion

CELLS = {"put": "cell", "count": 3}
CHANGES = {"rates": {"growth": 0}, "enabled": {"growth": True}, "amounts": {"food": 0}, "place": [{"put": "empty"}]}


def pressed(**button):
    model = load(
        {
            "format": 1,
            "species": [{"name": "food", "initial": 5}, {"name": "salt", "initial": 2}],
            "seeding": [CELLS],
            "reactions": [{"name": "growth", "rate": 1, "enabled": False}, {"name": "other", "rate": 2}],
            "schedule": [{"at": 9, "amounts": {"food": 1}}, {"at": 1, "rates": {"other": 7}, "live": True}],
            "lesson": {"tries": [{"label": "Try", **button}]},
        }
    )
    return model, restarts(model.lesson.tries[0]), tried(model, model.lesson.tries[0], 2.5)


def test_a_button_that_acts_at_once_only_adds_a_live_change():
    before, restarted, after = pressed(**CHANGES)
    assert not restarted
    assert after.schedule[-1].model_dump(exclude_defaults=True) == {"at": 2.5, "live": True, **CHANGES}
    assert after.model_copy(update={"schedule": after.schedule[:-1]}) == before


def test_a_restart_makes_its_changes_the_starting_values_and_drops_live_ones():
    before, restarted, after = pressed(restart=True, **CHANGES)
    assert restarted
    assert [(reaction.rate, reaction.enabled) for reaction in after.reactions] == [(0, True), (2, True)]
    assert [species.initial for species in after.species] == [0, 2]
    assert [placement.put for placement in after.seeding] == ["cell", "empty"]
    assert (after.schedule, after.lesson) == (before.schedule[:1], before.lesson)


def test_an_empty_seeding_restarts_with_an_empty_dish():
    _, restarted, after = pressed(seeding=[])
    assert (restarted, after.seeding, after.reactions[0].enabled) == (True, [], False)


def test_a_button_with_its_own_lattice_places_cells_on_that():
    far = {"put": "cell", "region": {"shape": "sites", "sites": [[80, 80]]}}
    _, restarted, after = pressed(lattice={"size": [90, 90]}, place=[far])
    assert (restarted, after.lattice.size, len(after.seeding)) == (True, [90, 90], 2)


def test_a_button_that_no_longer_fits_says_why():
    with pytest.raises(ModelError, match="asks for 3 sites"):
        pressed(lattice={"size": [1, 2]})


@pytest.mark.parametrize(
    ("later", "earlier", "how"),
    [
        ({"rates": {"a": 1, "b": 2}}, {"rates": {"a": 0, "b": 2}}, "a → 1"),
        ({"enabled": {"a": True}}, {"enabled": {"a": False}}, "a on"),
        ({"restart": True}, {"place": [CELLS]}, "the run starts again"),
        ({"seeding": []}, {"seeding": [CELLS]}, "it starts from other cells"),
        ({"lattice": {}}, {"lattice": {"size": [9, 9]}}, "it starts on another dish"),
        ({"place": [CELLS]}, {"rates": {"a": 0}}, ""),
        ({"rates": {"b": 1}, "restart": True}, {"rates": {"a": 0}, "restart": True}, ""),
    ],
)
def test_a_button_knows_how_it_undoes_another(later, earlier, how):
    assert undoing(*(Suggestion.model_validate({"label": "x", **button}) for button in (later, earlier))) == how
