import pytest

from cellweb.model.errors import ModelError
from cellweb.model.files import load
from cellweb.model.values import number


def model(**parts):
    return load({"format": 1, "reactions": [], **parts})


def rule(**fields):
    return {"reactions": [{"name": "growth", "rate": 1, "cell": "cell", **fields}], "species": [{"name": "food"}]}


def put(**fields):
    return {"seeding": [{"put": "cell", **fields}]}


def test_the_defaults():
    bare = model()
    assert (bare.lattice.kind, bare.lattice.size, bare.lattice.boundaries) == ("square", [50, 50], ["reflective"] * 2)
    assert (bare.type_names, bare.species, bare.seeding, bare.schedule) == (["cell"], [], [], [])
    responses = [model(**rule(action=action)).reactions[0].response for action in ("move", "divide", "die", None)]
    assert responses == ["inhibited", "inhibited", "spontaneous", "spontaneous"]


REFUSED = [
    ({"seding": []}, "“seding” is not a known key. Did you mean “seeding”?"),
    (rule(contcat="promoted"), "reactions[0] (“growth”): “contcat” is not a known key. Did you mean “contact”?"),
    (rule(rate=-1), "reactions[0].rate (“growth”): must not be negative"),
    (rule(rate=1e300), "is too large"),
    (rule(rate=10**400), "is too large"),
    (rule(rate=float("inf")), "finite"),
    (rule(rate="\ud800\n"), "“\\ud800\\n” is not a number"),
    (rule(rate=True), "not true or false"),
    (rule(rate="fast"), "“fast” is not a number"),
    (rule(action="split"), "“split” is not known"),
    (rule(cell="cells"), "Did you mean “cell”?"),
    (rule(consumes={"fod": 1}), "Did you mean “food”?"),
    (rule(consumes={"food": 0.5}), "whole number"),
    (rule(consumes={"food": 1, "food ": 2}), "“food” is given twice"),
    (rule(modifiers=[{"species": "food", "effect": "inhibits", "half": 0}]), "more than 0"),
    (rule(cell=None, action="die"), "needs a cell"),
    (rule(action="move", daughter="cell"), "only a division"),
    (rule(action="die", becomes="cell"), "dies cannot become"),
    (rule(action="divide", reach=2) | {"lattice": {"kind": "triangular"}}, "no straight lines"),
    (rule(reach=0), "at least 1"),
    (rule(reach=10**10), "too large"),
    (rule(action="move", reach=2), "only a division pushes"),
    (rule(action="divide", reach=2, onto=["cell"]), "either pushes cells or replaces one"),
    (rule(onto=["wall"]), "cannot act onto a wall"),
    (rule(onto=["cels"]), "Did you mean “cell”?"),
    (rule(onto=[]), "is empty. Give it at least one entry"),
    (rule(cell=None, action=None, onto=["cell"]), "needs a cell"),
    (rule(action="move", partner_becomes="cell"), "needs a partner"),
    (rule(action="divide", onto=["cell"], partner_becomes="empty"), "so that one dies"),
    ({"adhesion": [{"between": pair, "strength": 1} for pair in (["cell", "wall"], ["wall", "cell"])]}, "listed twice"),
    ({"adhesion": [{"between": ["wall", "wall"], "strength": 1}]}, "walls never move"),
    ({"adhesion": [{"between": ["cell", "empty"], "strength": 1}]}, "no cell type called “empty”"),
    ({"adhesion": [{"between": ["cell", "cell"], "strength": 1e9}]}, "too large"),
    ({"schedule": [{"at": 1, "every": 0}]}, "schedule[0].every: must be more than 0"),
    ({"schedule": [{"at": 1, "times": 2}]}, "needs “every”"),
    ({"schedule": [{"every": 1, "when": {"at_most": 1}}]}, "needs “at”"),
    ({"schedule": [{"add": {"food": 1}}]}, "schedule[0].at: is missing"),
    ({"schedule": [{"when": {"cell": "cell"}}]}, "needs at_least or at_most"),
    (rule() | {"schedule": [{"at": 1, "add": {"fod": 1}}]}, "Did you mean “food”?"),
    ({"schedule": [{"at": 1, "every": 1}] * 201}, "more than 200 entries"),
    (rule() | {"schedule": [{"at": 1, "reaches": {"growth": 2}}]}, "no reaction with a reach"),
    (rule(contact="custom", weights=[1, 2]), "needs 5 numbers"),
    (rule(weights=[1] * 5), "only a custom contact"),
    (rule(neighbours=["empty"]), "no cell type called “empty”"),
    ({"cell_types": [{"name": "wall"}]}, "reserved"),
    ({"cell_types": [{"name": "a"}, {"name": "a "}]}, "cell_types[1].name: “a” is taken"),
    ({"cell_types": [{"name": " "}]}, "blank"),
    ({"cell_types": [{"name": "a\0"}]}, "cannot be shown"),
    ({"cell_types": [{"name": "a", "colour": "red"}]}, "#0072b2"),
    ({"species": [{"name": str(n)} for n in range(101)]}, "CELLWEB_MAX_SPECIES"),
    ({"species": [{"name": "a", "initial": 10**16}]}, "too large"),
    ({"lattice": {"size": [0, 5]}}, "lattice.size[0]: must be at least 1"),
    ({"lattice": {"size": [5, 5, 5]}}, "needs 2 numbers"),
    ({"lattice": {"size": [10**6, 10**6]}}, "CELLWEB_MAX_SITES"),
    ({"lattice": {"boundary": ["periodic"]}}, "a list of 2"),
    ({"lattice": {"boundary": ["periodic", "open"]}}, "lattice.boundary[1]: “open” is not known"),
    (put(count=2501), "only 2,500 can take it"),
    (put(count=1, fraction=0.5), "both a count and a fraction"),
    (put(fraction=50), "at most 1"),
    (put(only="cell"), "only goes with"),
    (put(region={"shape": "disc", "centre": [1, 1]}), "needs “radius”"),
    (put(region={"shape": "box", "from": [0, 0], "to": [50, 3]}), "Keep x between 0 and 49"),
    (put(region={"shape": "sites", "sites": [[1, 1, 1]]}), "needs 2 numbers"),
    ({"schedule": [{"at": -1}]}, "schedule[0].at: must not be negative"),
    ({"schedule": [{"at": 1, "rates": {"growth": 1}}]}, "no reaction called “growth”"),
    ({"stop": {"when": [{"cell": "cell"}]}}, "needs at_least or at_most"),
    ({"lesson": {"tries": [{"label": "x", "amounts": {"drug": 1}}]}}, "lesson.tries[0].amounts"),
]


@pytest.mark.parametrize(("parts", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_wrong_model_is_refused_with_the_place_and_the_cause(parts, message):
    with pytest.raises(ModelError) as refusal:
        model(**parts)
    assert message in str(refusal.value)
    assert isinstance(refusal.value, ValueError)


@pytest.mark.parametrize(
    ("text", "value"),
    [("0,5", 0.5), (" 2 ", 2), ("1e-3", 0.001), (".5", 0.5), ("0,125", 0.125), ("1,000,000", 10**6), ("12 000", 12000)],
)
def test_numbers_are_read_as_people_type_them(text, value):
    assert number(text) == value


@pytest.mark.parametrize("text", ["", "1,500", "1.2.3", "nan", "1e999", "0x10", "1_0", "٣", "1 2"])
def test_what_is_no_number_or_could_be_two_is_refused(text):
    with pytest.raises(ValueError, match=r"blank|two ways|not a number|finite"):
        number(text)
