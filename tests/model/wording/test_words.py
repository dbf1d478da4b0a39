import pytest

from cellweb.model import files
from cellweb.model.checks.never_fires import never_firing
from cellweb.model.wording import words
from tests.engine.making import model_of, reaction

SAID = [
    (reaction("r", 2, "divide", "a"), "An a cell divides, less often when crowded.", "2 × j/4"),
    (
        reaction("r", 1, "move", "b", contact="spontaneous"),
        "A b cell crawls to a free site, whenever it has room.",
        "1",
    ),
    (
        reaction("r", 0.5, "die", "b", contact="promoted", neighbours=["a", "wall"]),
        "A b cell dies, the more often the more a cells or walls it touches.",
        "0.5 × k/4",
    ),
    (
        reaction("r", 3, cell=None, consumes={"X": 2}, produces={"food": 1}),
        "2 X turn into food.",
        "3 × [X]([X] − 1) / 2",
    ),
    (reaction("r", 1, cell=None, consumes={"food": 1}), "Food decays.", "1 × [food]"),
    (
        reaction("r", 1, cell="b", produces={"X": 1}, modifiers=[{"species": "food", "effect": "inhibits", "half": 5}]),
        "A b cell makes X, held back by food.",
        "1 × 5 / (5 + [food])",
    ),
]


@pytest.mark.parametrize(("given", "sentence", "formula"), SAID)
def test_a_reaction_reads_as_a_sentence_and_a_formula(given, sentence, formula):
    model = files.load(model_of(given, types=["a", "b"], amounts={"X": 0, "food": 0}))
    assert words.sentence(model.reactions[0], model) == sentence
    assert words.formula(model.reactions[0], model, given["rate"])[0] == formula


def test_the_article_follows_the_sound_of_the_name():
    names = ["S", "NK", "U2OS", "G1", "Stem", "immune"]
    assert [words.a_cell(name).split()[0] for name in names] == ["an", "an", "a", "a", "a", "an"]


def test_reactions_that_can_never_fire_are_found_through_the_chain():
    reactions = [
        reaction("uses X", cell="b", consumes={"X": 5}),
        reaction("makes X", cell="b", produces={"X": 1}),
        reaction("makes b", cell="a", becomes="b"),
        reaction("needs c", cell="a", action="die", contact="promoted", neighbours=["c"]),
        reaction("of c", cell="c", action="move"),
        reaction("needs two Y", cell=None, consumes={"Y": 2}),
        reaction("still", 0, "move", "a"),
        reaction("only when full", 1, "divide", "a", contact="custom", weights=[0, 0, 0, 0, 1]),
    ]
    document = model_of(*reactions, types=["a", "b", "c"], amounts={"X": 0, "Y": 1}, seeding=[{"put": "a", "count": 1}])
    assert set(never_firing(files.load(document))) == {"needs c", "of c", "needs two Y", "still", "only when full"}
    document["schedule"] = [{"at": 1, "amounts": {"Y": 2}, "rates": {"still": 1}, "place": [{"put": "c", "count": 1}]}]
    assert set(never_firing(files.load(document))) == {"only when full"}
