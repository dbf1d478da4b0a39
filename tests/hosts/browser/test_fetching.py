"""The runtime's fetch and its cache, against folders and programs that stand in for the registries."""

import hashlib
import os
import sys
import zipfile

import pytest

from cellweb.hosts.browser.runtime import keeping
from cellweb.hosts.browser.runtime.building import is_built, runtime_files
from cellweb.hosts.browser.runtime.fetching import Package, wheel_files
from cellweb.hosts.browser.runtime.keeping import Kept
from cellweb.hosts.browser.runtime.tools import BuildError


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CELLWEB_KERNEL_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "browser"


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    """The only one that pip can find."""
    path = tmp_path / "sample-1.0-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("sample.py", "answer = 42")
        archive.writestr("sample-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: sample\nVersion: 1.0\n")
        archive.writestr("sample-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    return path


def test_a_wheel_is_fetched_once_and_is_then_had_without_a_registry(wheel):
    package = Package("sample", "1.0", hashlib.sha256(wheel.read_bytes()).hexdigest())
    assert wheel_files(package)["sample.py"] == b"answer = 42"
    wheel.unlink()
    assert wheel_files(package)["sample.py"] == b"answer = 42"


def test_a_wheel_with_another_digest_is_refused_and_not_kept(wheel, cache):
    with pytest.raises(BuildError, match="is not the one that cellweb was tested with"):
        wheel_files(Package("sample", "1.0", "0" * 64))
    assert list(cache.iterdir()) == []


def test_without_npm_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert not is_built()
    with pytest.raises(BuildError, match=r"needs npm, which was not found\. Install Node\.js"):
        runtime_files()


@pytest.mark.skipif(sys.platform == "win32", reason="npm's stand-in is a shell script")
def test_without_a_network_it_says_so_with_npms_own_words(tmp_path, monkeypatch):
    (tmp_path / "npm").write_text("#!/bin/sh\necho 'npm error code ENOTFOUND' >&2\nexit 1\n")
    (tmp_path / "npm").chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(BuildError, match=r"could not fetch pyodide .* Connect to the internet .*\n.*ENOTFOUND"):
        runtime_files()


def test_what_is_damaged_in_the_cache_is_made_again(cache):
    kept = Kept("sample", "key", iter([b"first", b"second"]).__next__)
    assert [kept.content(), kept.content()] == [b"first", b"first"]
    (path,) = cache.iterdir()
    path.write_bytes(path.read_bytes()[:-1])
    assert kept.content() == b"second"


def test_the_longest_unused_of_a_kind_are_dropped(cache, monkeypatch):
    monkeypatch.setattr(keeping, "_KEPT", 2)
    for age, name in enumerate(["b.sample", "a.sample", "c.other"]):
        key, kind = name.split(".")
        Kept(kind, key, bytes).content()
        os.utime(cache / name, (100 - age, 100 - age))
    Kept("sample", "a", bytes).content()
    Kept("sample", "d", bytes).content()
    assert sorted(path.name for path in cache.iterdir()) == ["a.sample", "c.other", "d.sample"]
