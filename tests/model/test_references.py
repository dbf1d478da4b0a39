import pytest

from cellweb.model import files, references
from cellweb.model.changes.forks import divergence
from tests.engine.test_mangled import ROOT

MODEL = files.load(ROOT / "tests/samples/format-2.json")
KINDS = {"cell_types": MODEL.type_names, "species": MODEL.species_names, "reactions": MODEL.reaction_names}


@pytest.mark.parametrize("kind", KINDS)
def test_renaming_reaches_every_use_and_leaves_the_run_as_it_is(kind):
    document = files.to_document(MODEL)
    references.rename(document, kind, lambda name: name.upper() if name in KINDS[kind] else name)
    assert divergence(MODEL, files.load(document))[0] == float("inf")


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind, names in KINDS.items() for name in names])
def test_removing_leaves_a_whole_model_and_says_what_else_went(kind, name):
    document = files.to_document(MODEL)
    losses = references.remove(document, kind, name)
    assert f'"{name}"' not in files.to_text(files.load(document))
    assert bool(losses) == (name not in ("kill", "takeover", "decay"))
