import json

import pytest

import cellweb
from cellweb.examples import GROUPS
from cellweb.model import files
from cellweb.model.errors import ModelError
from cellweb.model.files import web_page
from tests.serving import ROOT

# Links name examples, so each of these must stay in the gallery for good.
LINKED = """living-culture scratch-assay colony-growth nutrient cell-cycle passaging starved-tumour pushing-tumour
drug-resistance adaptive-therapy stem-cells spheroid predator-prey infection extinction-threshold allee-effect
cell-sorting rock-paper-scissors spirals branching-colony oxygen-tumour gathering antibiotic-disc french-flag sectors
neutral-drift jackpots paper-growth paper-synthesis-equal paper-synthesis-crossing paper-death-inhibited
paper-death-promoted paper-death-spontaneous"""


def test_a_saved_page_opens_as_its_model():
    """The sample is the top of a saved page. The rest is other people's programs, and is never read."""
    assert cellweb.load(ROOT / "tests/samples/saved-page.html") == cellweb.load(ROOT / "tests/samples/format-2.json")


@pytest.mark.parametrize("name", ["</script><script>alert(1)</script>", "<!--<script>", "\\u003c & \"'", "TGF-β"])
@pytest.mark.parametrize("top", ["<!DOCTYPE html>", "\ufeff<!doctype HTML>", "<!-- saved from url -->\r\n<html>"])
def test_any_name_stays_text_and_comes_back(name, top):
    element = web_page.model_element(json.dumps({"format": 1, "name": name, "reactions": []}, ensure_ascii=False))
    assert element.count("<") == 2
    assert files.from_bytes(f"{top}\n<head>{element}</head>".encode() + bytes(2**23)).name == name


def test_another_web_page_is_refused_in_plain_words():
    with pytest.raises(ModelError, match="holds no cellweb model"):
        files.from_bytes(b"<!DOCTYPE html><script>" + b"<script " * 100_000)


def test_a_page_that_is_cut_off_says_so():
    page = (ROOT / "tests/samples/saved-page.html").read_bytes()
    with pytest.raises(ModelError, match="cut off"):
        files.from_bytes(page[: page.index(b'"reactions"')])


def test_no_example_that_a_link_may_name_is_gone():
    assert set(LINKED.split()) <= {slug for slugs in GROUPS.values() for slug in slugs}
