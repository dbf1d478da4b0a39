import shutil

import pytest

from cellweb import fingerprints


@pytest.fixture
def package(tmp_path, monkeypatch):
    copy = shutil.copytree(fingerprints._PACKAGE, tmp_path / "cellweb", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(fingerprints, "_PACKAGE", copy)
    return copy


def both():
    return fingerprints.results_fingerprint.__wrapped__(), fingerprints.kernels_fingerprint.__wrapped__()


@pytest.mark.parametrize(
    ("edited", "changes"),
    [
        ("engine/a_new_folder/sampler.py", [True, True]),
        ("engine/events.py", [True, True]),
        ("model/schema.py", [True, False]),
        ("experiments/batches.py", [True, False]),
        ("fitting/problem/candidates.py", [True, False]),
        ("live/timeline.py", [True, False]),
        ("ui/layout.py", [False, False]),
    ],
)
def test_an_edit_changes_the_fingerprints_of_what_it_can_decide(package, edited, changes):
    before = both()
    assert (package / edited).exists() == ("a_new_folder" not in edited)
    (package / edited).parent.mkdir(exist_ok=True)
    with (package / edited).open("a") as source:
        source.write("EDITED = True\n")
    assert [old != new for old, new in zip(before, both(), strict=True)] == changes


def test_a_checkout_on_windows_has_the_same_fingerprints(package):
    before = both()
    for source in package.rglob("*.py"):
        source.write_bytes(source.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert both() == before
