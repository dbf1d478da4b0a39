import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import cellweb.measurements
from cellweb.cache import open_cache
from cellweb.measurements import Choices, DataError
from cellweb.ui.data.state.uploads import KEPT_SECONDS, Uploads
from tests.experiments.cultures import eventually
from tests.serving import Server

COUNTS = b"day,cells\n0,5\n1,9\n"


@pytest.fixture
def reads(monkeypatch):
    """For each reading, how many were under way when it began."""
    found, active, read = [], set(), cellweb.measurements.read

    def watched(*arguments):
        active.add(threading.get_ident())
        found.append(len(active))
        time.sleep(0.05)
        try:
            return read(*arguments)
        finally:
            active.discard(threading.get_ident())

    monkeypatch.setattr(cellweb.measurements, "read", watched)
    return found


def test_a_file_is_read_once_for_each_choice_even_if_it_is_refused(reads):
    uploads = Uploads()
    key = uploads.add(COUNTS)
    for _ in range(2):
        assert uploads.read(key, "", Choices()).table["value"].tolist() == [5, 9]
        with pytest.raises(DataError) as refusal:
            uploads.read(key, "", Choices(time="week"))
        assert (refusal.value.choice, refusal.value.outline.columns) == ("time", ["day", "cells"])
    assert len(reads) == 2


def test_large_files_are_read_one_at_a_time(reads):
    uploads = Uploads()
    keys = [uploads.add(COUNTS + (b" " * 1000 + b"\n") * 600) for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda key: uploads.read(key, "", Choices()), keys))
    assert reads == [1, 1, 1]


def test_a_file_outlasts_a_restart_until_it_is_removed():
    key, restarted = Uploads().add(COUNTS), Uploads()
    assert len(restarted.read(key, "", Choices()).table) == 2
    restarted.remove(key)
    with pytest.raises(ValueError, match="no longer has this file"):
        restarted.read(key, "", Choices())


def test_without_a_cache_folder_files_are_kept_in_bounded_memory(monkeypatch, tmp_path, set_limits):
    (tmp_path / "taken").touch()
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path / "taken"))
    set_limits(max_memory_mb=32)
    uploads = Uploads()
    keys = [uploads.add(COUNTS) for _ in range(20)]
    assert len(uploads.read(keys[-1], "", Choices()).table) == 2
    with pytest.raises(ValueError, match="no longer has this file"):
        uploads.read(keys[0], "", Choices())


def test_after_a_day_a_file_is_gone_from_the_disk_and_from_memory(monkeypatch, tmp_path):
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path))
    uploads = Uploads()
    key = uploads.add(COUNTS)
    uploads.read(key, "", Choices())
    uploads.remove_expired()
    assert len(list((tmp_path / "uploads").iterdir())) == 1
    later = time.time() + KEPT_SECONDS + 2
    monkeypatch.setattr(time, "time", lambda: later)
    with pytest.raises(ValueError, match="no longer has this file"):
        uploads.read(key, "", Choices())
    uploads.remove_expired()
    assert not list((tmp_path / "uploads").iterdir())
    assert uploads._recent.get((key, Choices())) is None


def test_a_server_that_starts_deletes_expired_files_unasked(monkeypatch, tmp_path):
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path))
    open_cache("uploads").set("from yesterday", COUNTS, timeout=-5)
    [file] = (tmp_path / "uploads").iterdir()
    with Server(cache_dir=tmp_path):
        eventually(lambda: not file.exists())
