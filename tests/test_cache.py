import os
import pickle
import shutil
import struct
import subprocess
import time
from unittest.mock import Mock

import pandas as pd
import platformdirs
import pytest
import redis
from pandas.testing import assert_frame_equal

from cellweb.cache import open_cache
from cellweb.experiments.ensembles import Ensemble
from cellweb.hosts.server.threaded_queue import ThreadedQueue
from cellweb.settings import MEGABYTE, SettingError
from tests.experiments.cultures import LIVELY, closed_port, eventually


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path))
    monkeypatch.delenv("CELLWEB_REDIS_URL", raising=False)
    return tmp_path / "things"


@pytest.fixture
def redis_server(tmp_path, monkeypatch):
    if not (program := shutil.which("redis-server")):
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)("redis-server is not on PATH")
    port = closed_port()
    command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any("ready to accept connections" in line.lower() for line in process.stdout)
            monkeypatch.setenv("CELLWEB_REDIS_URL", f"redis://127.0.0.1:{port}/0")
            with redis.Redis("127.0.0.1", port) as client:
                yield process, client
        finally:
            process.kill()


@pytest.fixture(params=["folder", "redis_server"])
def either(request):
    request.getfixturevalue(request.param)


def test_values_outlive_the_process_that_stored_them(either):
    assert open_cache("things").set("../a key\ud800", b"value")
    cache = open_cache("things")
    assert (cache.get("../a key\ud800"), cache.get("other")) == (b"value", None)
    assert open_cache("others").get("../a key\ud800") is None
    cache.delete("../a key\ud800")
    assert cache.get("../a key\ud800") is None


def test_past_its_size_what_was_used_longest_ago_goes(either, set_limits):
    set_limits(max_cache_mb=1)
    cache, fifth = open_cache("things"), bytes(MEGABYTE // 5)
    for number in range(12):
        assert cache.set(str(number), fifth)
        assert cache.get("0") == fifth
    kept = [number for number in range(12) if cache.get(str(number))]
    assert {0, 11} <= set(kept)
    assert len(kept) <= 4
    assert not cache.set("11", bytes(MEGABYTE))
    assert cache.get("11") is None  # the older value must not pass for the one that did not fit


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_a_new_folder_is_private_and_so_is_every_entry(folder):
    open_cache("things").set("key", b"value")
    assert [path.stat().st_mode & 0o777 for path in (folder, *folder.iterdir())] == [0o700, 0o600]


def test_a_persons_own_files_and_folder_are_left_as_they_are(folder, set_limits):
    set_limits(max_cache_mb=1)
    folder.mkdir()
    folder.chmod(0o755)
    mode = folder.stat().st_mode
    theirs = [folder / name for name in ("thesis.docx", "notes.cellweb", "0" * 64, "tmp1")]
    content = b"\1\0\0\0" + bytes(MEGABYTE)  # it begins as an entry that expired long ago would
    for path in theirs:
        path.write_bytes(content)
        os.utime(path, (0, 0))
    cache = open_cache("things")
    for number in range(12):
        assert cache.set(str(number), bytes(MEGABYTE // 5))
    cache.remove_expired()
    assert cache.get("10")  # their files don't use up the room either
    assert [path.read_bytes() == content for path in theirs] == [True] * 4
    assert folder.stat().st_mode == mode


def test_expired_and_half_written_entries_are_deleted(folder, monkeypatch):
    cache = open_cache("things")
    for key, timeout in {"brief": 1000, "longer": 3000, "lasting": 0}.items():
        cache.set(key, b"value", timeout)
    (folder / "tmp1.cellweb-unfinished").touch()
    later = time.time() + 2000
    monkeypatch.setattr(time, "time", lambda: later)
    cache.remove_expired()
    assert len(list(folder.iterdir())) == 2
    assert cache.get("longer") == cache.get("lasting") == b"value"


def test_half_written_entries_go_from_a_store_in_which_nothing_expires(folder):
    folder.mkdir()
    abandoned, being_written = folder / "tmp1.cellweb-unfinished", folder / "tmp2.cellweb-unfinished"
    abandoned.touch()
    os.utime(abandoned, (0, 0))
    being_written.touch()
    assert open_cache("things").set("key", b"value")
    assert [abandoned.exists(), being_written.exists()] == [False, True]


@pytest.mark.parametrize("fault", ["no room", "in use"])
def test_a_write_that_fails_leaves_nothing_behind_and_other_entries_can_be_read(fault, folder, monkeypatch, caplog):
    resource = pytest.importorskip("resource")
    cache = open_cache("things")
    cache.set("other", b"value")
    before = list(folder.iterdir())
    cache.set("key", b"older")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    if fault == "no room":
        resource.setrlimit(resource.RLIMIT_FSIZE, (4 * MEGABYTE, usual[1]))
    else:  # as on Windows, while another process reads the entry
        monkeypatch.setattr(os, "replace", Mock(side_effect=PermissionError))
    try:
        stored = [cache.set("key", bytes(5 * MEGABYTE)) for _ in range(3)]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert not any(stored)
    assert list(folder.iterdir()) == before
    assert (cache.get("key"), cache.get("other")) == (None, b"value")
    assert len(caplog.records) == 1


def test_what_the_first_release_left_in_cellwebs_own_folder_expires_too(folder, monkeypatch):
    monkeypatch.delenv("CELLWEB_CACHE_DIR")
    monkeypatch.setattr(platformdirs, "user_cache_dir", lambda _: folder.parent)
    cache = open_cache("things")
    (folder / ("a" * 64)).write_bytes(struct.pack("I", 1) + b"an upload")
    cache.remove_expired()
    assert not list(folder.iterdir())


class _Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def test_a_damaged_entry_is_missing_and_nothing_in_it_is_run(folder, tmp_path):
    cache = open_cache("things")
    cache.set("key", b"value")
    [file] = folder.iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[:3], whole[:-1], whole[:-1] + b"!", whole[:4] + pickle.dumps(_Trap(tmp_path / "ran"))):
        file.write_bytes(damaged)
        assert open_cache("things").get("key") is None
    assert not (tmp_path / "ran").exists()
    assert cache.set("key", b"new")
    assert cache.get("key") == b"new"


def test_an_emptied_folder_is_made_again(folder):
    cache = open_cache("things")
    shutil.rmtree(folder)
    assert cache.set("key", b"value")
    assert cache.get("key") == b"value"


def test_an_unwritable_cache_is_an_empty_one(folder):
    opened_before = open_cache("things")
    folder.rmdir()
    folder.write_text("a file in its place stops even the superuser")
    for cache in (opened_before, open_cache("things")):
        assert (cache.set("key", b"value"), cache.get("key")) == (False, None)


def test_servers_share_experiments_through_redis_and_go_on_without_it(redis_server, tmp_path):
    process, client = redis_server

    def ask():
        ticket = (jobs := ThreadedQueue()).submit(Ensemble(LIVELY, 5, seed=1))
        return eventually(lambda: (status := jobs.status(ticket)).state != "running" and status)

    answers = [ask(), ask()]
    assert len(client.keys("cellweb:experiments:entry:*")) == 1
    assert not (tmp_path / "experiments").exists()
    process.kill()
    process.wait()
    answers.append(ask())
    assert [(answer.state, answer.cached) for answer in answers] == [("finished", cached) for cached in (0, 1, 0)]
    for answer in answers[1:]:
        assert_frame_equal(pd.DataFrame(answer.experiment.table()), pd.DataFrame(answers[0].experiment.table()))


def test_a_wrong_redis_address_is_refused_plainly(monkeypatch):
    monkeypatch.setenv("CELLWEB_REDIS_URL", "127.0.0.1")
    with pytest.raises(SettingError, match="redis://HOST:PORT"):
        open_cache("things")
