import copy
import random

import pytest

from cellweb.model import files
from cellweb.model.edits import fields, trail

DOCUMENT = {
    "format": 2,
    "cell_types": [{"name": name} for name in "abc"],
    "species": [{"name": name} for name in "xyz"],
    "seeding": [{"put": "a", "count": 1}, {"put": "b", "count": 2}, {"put": "a", "count": 1}],
    "reactions": [
        {"name": f"{cell} {verb}", "cell": cell, "action": verb, "rate": 1}
        for cell in "abc"
        for verb in ("move", "die")
    ],
    "schedule": [{"at": 1, "rates": {"b die": 2}}, {"at": 2, "amounts": {"z": 1}}, {"at": 3, "rates": {"c move": 2}}],
}
MODEL = files.load(DOCUMENT)


def removal(path, model=MODEL):
    document = files.to_document(model)
    fields.remove_entry(document, path)
    return trail.Edit(model, files.load(document), removed=path)


@pytest.mark.parametrize(
    ("removed", "path", "after"),
    [
        ("cell_types/0", "cell_types/2/name", "cell_types/1/name"),
        ("cell_types/0", "rate/3", "rate/1"),
        ("cell_types/0", "strength/1/3", "strength/0/2"),
        ("cell_types/1", "schedule/2/rates/4", "schedule/1/rates/2"),
        ("species/0", "schedule/1/amounts/2", "schedule/1/amounts/1"),
        ("seeding/0", "seeding/2/count", "seeding/1/count"),
        ("seeding/2", "seeding/0/count", "seeding/0/count"),
        ("schedule/0", "lattice/size/1", "lattice/size/1"),
    ],
)
def test_a_path_follows_its_entry_past_a_removal(removed, path, after):
    assert trail.path_after(removal(removed), path) == after


@pytest.mark.parametrize(
    ("removed", "path"),
    [
        ("seeding/0", "seeding/0"),
        ("cell_types/0", "rate/1/notch"),
        ("cell_types/1", "schedule/0/at"),
        ("species/1", "amount/1"),
    ],
)
def test_a_path_to_what_has_gone_leads_nowhere(removed, path):
    with pytest.raises(trail.Gone):
        trail.path_after(removal(removed), path)


def test_a_type_is_followed_through_a_new_name_but_not_into_another_model():
    document = copy.deepcopy(DOCUMENT)
    fields.set_field(document, "cell_types/1/name", "stem")
    renaming = trail.Edit(MODEL, files.load(document))
    assert [trail.type_after(renaming, name) for name in ("a", "b", "wall")] == ["a", "stem", "wall"]
    with pytest.raises(trail.Gone):
        trail.type_after(trail.Edit(MODEL, MODEL, is_opening=True), "a")


@pytest.mark.parametrize("seed", range(20))
def test_after_any_removals_a_slider_moves_its_own_reaction_or_none(seed):
    dice, edits, model = random.Random(seed), [], MODEL
    for _ in range(2):
        kind = dice.choice(["cell_types", "reactions"])
        edits.append(removal(f"{kind}/{dice.randrange(len(getattr(model, kind)))}", model))
        model = edits[-1].after
    for number, name in enumerate(MODEL.reaction_names):
        path = f"rate/{number}"
        try:
            for edit in edits:
                path = trail.path_after(edit, path)
        except trail.Gone:
            assert name not in model.reaction_names
        else:
            assert model.reaction_names[int(path.removeprefix("rate/"))] == name
