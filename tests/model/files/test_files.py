"""Model files and links, as people save, mangle and keep them."""

import base64
import json
import unicodedata
import zlib
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from pydantic import BaseModel

import cellweb
from cellweb.examples import GROUPS, example
from cellweb.model import files, schema
from cellweb.model.errors import ModelError

ROOT = Path(__file__).parents[3]
# Both were saved by the first release, and must open for ever: add new samples, and never change these.
TEXT = (ROOT / "tests/samples/format-1.json").read_text("utf-8")
LINK = (ROOT / "tests/samples/format-1.link").read_text("utf-8").strip()
SAMPLE = files.from_bytes(TEXT.encode())


def link_to(data):
    return "m1=" + base64.urlsafe_b64encode(zlib.compress(data)).decode().rstrip("=")


def test_the_stored_file_and_link_mean_what_they_did():
    assert files.to_document(SAMPLE) == json.loads(TEXT)
    assert files.from_fragment(LINK) == files.from_fragment(files.to_fragment(SAMPLE)) == SAMPLE
    first, *_, last = cellweb.simulate(SAMPLE, until=1, samples=2).table.to_dict("records")
    assert (first["cells_infecté"], first["amount_drug"], last["amount_drug"]) == (4, 40, 1200)


def test_the_stored_file_and_link_of_format_2_mean_what_they_did():
    text, link = ((ROOT / f"tests/samples/format-2.{kind}").read_text("utf-8") for kind in ("json", "link"))
    model = files.from_bytes(text.encode())
    assert files.to_document(model) | {"random_stream": 1} == json.loads(text)
    assert files.from_fragment(link) == model
    table = cellweb.simulate(model, times=np.linspace(0, 20, 2001)).table
    assert table["amount_drug"][99:101].tolist() == [0, 10]
    assert table["cells_tumour"].max() in range(80, 90)


@pytest.mark.parametrize(
    "newer",
    [
        {"adhesion": [{"between": ["cell", "cell"], "strength": 1}]},
        {"reactions": [{"name": "r", "rate": 1, "cell": "cell", "onto": ["cell"]}]},
        {"reactions": [{"name": "r", "rate": 1, "cell": "cell", "action": "divide", "reach": 1}]},
        {"species": [{"name": "A", "diffusion": 0}]},
        {"lattice": {"voxel": 2}},
        {"display": {"colour_by": "clone"}},
        {"lesson": {"charts": ["families"]}},
        {"schedule": [{"at": 0, "every": 1}]},
        {"schedule": [{"when": {"at_most": 1}}]},
        {"schedule": [{"at": 0, "add": {"A": 1}}]},
        {"lesson": {"tries": [{"label": "Stick", "adhesion": [{"between": ["cell", "wall"], "strength": 1}]}]}},
    ],
)
@pytest.mark.parametrize("written", [1, 2])
def test_a_model_is_saved_in_the_oldest_format_that_can_say_it(newer, written):
    plain = {"format": written, "reactions": [], "species": [{"name": "A"}]}
    assert [files.to_document(files.load(document))["format"] for document in (plain, plain | newer)] == [1, 2]


def test_the_stored_files_use_every_field():
    def used(value):
        if isinstance(value, BaseModel):
            yield from ((type(value), name) for name in value.model_fields_set)
            value = list(vars(value).values())
        for part in value if isinstance(value, list) else []:
            yield from used(part)

    parts = [part for part in vars(schema).values() if isinstance(part, type) and issubclass(part, schema.Part)]
    found = set(used([files.load(path) for path in (ROOT / "tests/samples").glob("format-*.json")]))
    for part in parts:
        for name in part.model_fields:
            assert any(issubclass(kind, part) and field == name for kind, field in found), (part, name)


def test_the_published_schema_is_current():
    """docs/model.md gives the command that renews it."""
    assert json.loads((ROOT / "docs/model.schema.json").read_text("utf-8")) == files.json_schema()


def test_the_schema_accepts_what_cellweb_writes_and_refuses_what_it_refuses():
    validator = jsonschema.Draft202012Validator(files.json_schema())
    for model in [
        SAMPLE,
        *map(files.load, (ROOT / "tests/samples").glob("format-2*.json")),
        *(example(slug) for slugs in GROUPS.values() for slug in slugs),
    ]:
        validator.validate(json.loads(files.to_text(model)))
    for wrong in ({"reactions": [{"name": "r", "rate": -1}]}, {"reactoins": []}, {"seed": 1.5}, {"format": 3}):
        assert not validator.is_valid({"format": 1, "reactions": []} | wrong)


def test_the_reference_names_every_field_and_its_example_runs():
    reference = (ROOT / "docs/model.md").read_text("utf-8")
    published = files.json_schema()
    for part in [published, *published["$defs"].values()]:
        assert [key for key in part["properties"] if f"`{key}`" not in reference] == []
    shown = json.loads(reference.split("```json")[1].split("```")[0])
    assert cellweb.simulate(shown, until=10, seed=1).table["events"].iloc[-1] > 100


SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "Windows code page": TEXT.encode("cp1252"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "accents composed as on a Mac": TEXT.replace('"infecté"', unicodedata.normalize("NFD", '"infecté"'), 3).encode(),
    "escaped accents, one line": json.dumps(json.loads(TEXT)).encode(),
    "sorted keys": json.dumps(json.loads(TEXT), sort_keys=True).encode(),
    "keys in capitals": TEXT.replace('"rate"', '"Rate"').replace('"format"', '"FORMAT"').encode(),
    "keywords in capitals": TEXT.replace('"hexagonal"', '"Hexagonal"').replace('"divide"', '" DIVIDE"').encode(),
    "wall and empty in capitals": TEXT.replace('"wall"', '"Wall"').replace('"empty"', '"EMPTY"').encode(),
    "numbers in quotes": json.dumps(json.loads(TEXT, parse_int=str, parse_float=str)).encode(),
    "decimal commas": json.dumps(json.loads(TEXT, parse_float=lambda text: text.replace(".", ","))).encode(),
    "whole numbers as decimals": json.dumps(json.loads(TEXT, parse_int=float)).encode(),
    "a stray space in a name": TEXT.replace('"cell": "sain"', '"cell": "sain "').encode(),
    "null for what is absent": TEXT.replace('"name": "decay"', '"name": "decay", "cell": null').encode(),
    "in a code fence": f"```json\n{TEXT}```\n".encode(),
    "in a fence of tildes, with CRLF": f"~~~\n{TEXT}~~~\n".replace("\n", "\r\n").encode(),
    "in a message": f'Here is the "model {{v2}}:\n\n``` JSON\n{TEXT}```\nTry it {{today}}.'.encode(),
    "the top of a fence": f"```json\n{TEXT}".encode(),
    "the foot of a fence": f"{TEXT}```".encode(),
    "comment lines": f'// a "model\n#2 of 3\n{TEXT}\n  # the end'.encode(),
    "comments after values": TEXT.replace(",\n", ", // why\n", 3).replace("},\n", "}, # so\n", 2).encode(),
    "a comment over lines": TEXT.replace("{", '{/* "seed": 1,\n * gone */', 1).encode(),
    "indented by a web page": TEXT.replace("\n  ", "\n\u00a0\u00a0").encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_saved_another_way_is_the_same_model(how, tmp_path):
    assert SAVED[how] != TEXT.encode()
    (tmp_path / "model.json").write_bytes(SAVED[how])
    assert cellweb.load(tmp_path / "model.json") == SAMPLE


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "file is empty"),
        (b"[]", "A model is an object"),
        (b"\x89PNG\r\n\x1a\n\0\0", "Line 1, column 1.*is JSON"),
        (b'{"format": 1,\n"reactions": [] "seed": 1}', "Line 2, column 17"),
        (b'```json\n/* a\n*/ {"format": 1 "seed": 1}\n```', "Line 3, column 17"),
        (b"// nothing\n", "file is empty"),
        (b"```\n{}\n```\n```\n{}\n```", "more than one block of code"),
        (b'```json {"format": 1} ```', "column 1: this code fence"),
        (b'model = {"format": 1}', "does not begin with {"),
        (b'{"format": 1}}, "seed": 1}', "column 14: the model has ended"),
        (b'{"format": 1, "reactions": [],\n}', "Remove that comma"),
        ("{“format”: 1}".encode(), "column 2: this quote is curly"),
        (b"{'format': 1}", "single quote"),
        (b'{"seed": None}', "true, false or null"),
        (b'{"reactions": [...]}', "left out here"),
        (b"{\\rtf1\\ansi", "rich text"),
        (b'{"seed": 1//2\n}', "Line 1, column 11"),
        (b'{"cell_types": [{"colour": #0072b2,\n"name": "a"}]}', "Line 1, column 28"),
        (b'x"' + b'\\"' * 10**6, "Line 1, column 1"),
        (b"x" + b"/* " * 10**6, "Line 1, column 1"),
        (b'{"format": 1, "format": 1}', "“format” is given twice"),
        (b'{"format": 1, "seed": 1, "Seed": 2, "reactions": []}', "“Seed” is given twice"),
        (b'{"format": 3, "novelty": true}', "Upgrade cellweb"),
        (b'{"reactions": []}', "format: is missing"),
        (b'{"format": 1, "reactions": [{"name": "r", "rate": NaN}]}', r"reactions\[0\].rate.*finite"),
        (b'{"format": 1, "seed": ' + b"9" * 5000 + b"}", "too long to read"),
        (b"[" * 100_000, "nested more than"),
        (b'{"name": ' + b"[" * 30 + b"]" * 30 + b"}", "nested more than"),
        (b" " * 9 * 2**20, "larger than 8 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_names_the_place_and_the_cause(data, message):
    with pytest.raises(ModelError, match=message):
        files.from_bytes(data)


def test_what_looks_like_a_comment_or_a_fence_stays_in_a_models_own_text():
    name = 'a // b # c /* d */ "e" ``` \u00a0 \\'
    text = json.dumps({"format": 1, "name": name, "reactions": []}, ensure_ascii=False)
    assert files.from_bytes(f"```\n// note\n{text}\n```".encode()).name == name


@pytest.mark.parametrize(
    ("part", "place"),
    [
        (lambda null: {"seeding": [{"put": "wall", "count": 1}, null]}, r"seeding\[1\]"),
        (lambda null: {"Schedule": [{"at": 0, "Place": [null]}]}, r"schedule\[0\].place\[0\]"),
        (lambda null: {"lesson": {"tries": [{"label": "a", "place": [null]}]}}, r"lesson.tries\[0\].place\[0\]"),
        (lambda null: {"lesson": {"tries": [{"label": "a", "seeding": [null]}]}}, r"lesson.tries\[0\].seeding\[0\]"),
    ],
)
@pytest.mark.parametrize("key", ["count", " Fraction"])
def test_a_null_count_or_fraction_means_all_and_warns_at_the_users_line(part, place, key):
    empty = {"format": 1, "reactions": []}
    with pytest.warns(UserWarning, match=f"^{place}: “{key.strip().lower()}” is null") as caught:
        model = cellweb.load(empty | part({"put": "cell", key: None}))
    assert [warning.filename for warning in caught] == [__file__]
    assert model == cellweb.load(empty | part({"put": "cell"}))


def test_only_a_null_that_decides_the_number_is_worth_a_caution():
    sized = [{"put": "cell"}, {"put": "cell", "count": 0, "fraction": None}, {"pour": "A", "count": None}]
    for document in ({"seeding": sized}, [], {"seeding": [1], "schedule": 2, "lesson": [3]}, json.loads(TEXT)):
        assert files.cautions(document) == []
    [caution] = files.cautions({"seeding": [{"put": "cell", "count": None, "fraction": None}] * 3})
    assert "The same goes for 2 more." in caution


def test_a_file_that_cannot_be_read_is_named(tmp_path):
    for path in (tmp_path / "absent.json", tmp_path):
        with pytest.raises(ModelError, match=f"Cannot read .*{path.name}"):
            cellweb.load(path)


def test_a_file_cut_off_anywhere_says_so():
    for length in range(1, len(TEXT) - 1):
        with pytest.raises(ModelError, match=r"Line \d+, column \d+: the file ends too early"):
            files.from_bytes(TEXT[:length].encode())


def test_a_link_cut_off_anywhere_says_so():
    for length in range(3, len(LINK)):
        with pytest.raises(ModelError, match="cut off"):
            files.from_fragment(LINK[:length])


@pytest.mark.parametrize("ending", [".", ")", ">", ", ", "=", "%3D", "\n"])
def test_what_a_message_leaves_on_a_link_is_ignored(ending):
    assert files.from_fragment(LINK + ending) == SAMPLE


def test_a_link_that_a_mail_program_escaped_and_folded_opens():
    assert files.from_fragment(LINK[:70].replace("=", "%3D") + "%0D%0A" + LINK[70:140] + " " + LINK[140:]) == SAMPLE


@pytest.mark.parametrize(
    ("fragment", "message"),
    [
        ("m2=" + LINK[3:], "upgrade"),
        (LINK[:40] + "é" + LINK[41:], "damaged"),
        (LINK[:200] + LINK[204:], "damaged|cut off"),
        ("m1=" + "A" * 40_000, "longer than 32,000"),
        (link_to(b" " * 20 * 2**20), "larger than 8 MB"),
        (link_to(b'{"format": 3}'), "Upgrade"),
    ],
    ids=range(6),
)
def test_a_broken_link_names_the_cause(fragment, message):
    with pytest.raises(ModelError, match=message):
        files.from_fragment(fragment)


def test_a_model_too_long_for_a_link_offers_the_file():
    schedule = [{"at": (n + 0.5) ** 0.5, "amounts": {"drug": n}} for n in range(5000)]
    with pytest.raises(ModelError, match="Save the file"):
        files.to_fragment(files.load(json.loads(TEXT) | {"schedule": schedule}))


def test_the_record_of_the_random_stream_stands_beside_the_seed_and_is_no_part_of_the_model():
    seeded = {"format": 1, "reactions": [], "seed": 3}
    assert f'"seed": 3,\n  "random_stream": {files.RANDOM_STREAM}\n' in files.to_text(files.load(seeded))
    foreign = seeded | {" Random_Stream": "9000"}
    assert files.has_another_stream(foreign)
    assert files.load(foreign) == files.load(seeded)
    assert files.to_document(files.load(foreign)) == files.to_document(files.load(seeded))
    with pytest.raises(ModelError, match="random_stream"):
        files.load(seeded | {"random_stream": "new"})
