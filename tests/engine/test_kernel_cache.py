import os
import tempfile
from pathlib import Path
from unittest.mock import Mock

import numba
import pytest

from cellweb.engine import kernel_cache


def doubled(number):
    return 2 * number


def start(kind=numba.int64):
    """As a new process would. Says whether it had to compile."""
    dispatcher = numba.njit(doubled)
    assert kernel_cache.load_or_compile(dispatcher, (kind,))(21) == 42
    return bool(dispatcher.stats.cache_misses)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CELLWEB_KERNEL_DIR", str(tmp_path))
    assert [start(), start()] == [True, False]
    return next(tmp_path.rglob("*.nbc")).parent


@pytest.mark.parametrize("ending", ["nbc", "nbi", "sha256"])
@pytest.mark.parametrize("share", [0.01, 0.5, 0.8])
def test_a_damaged_kernel_is_compiled_again_once_and_other_files_stay(folder, ending, share):
    (folder / "notes.txt").touch()
    [file] = folder.glob(f"*.{ending}")
    contents = bytearray(file.read_bytes())
    contents[int(share * len(contents))] ^= 0xFF
    file.write_bytes(contents)
    assert [start(), start()] == [True, False]
    assert (folder / "notes.txt").exists()


def test_a_kernel_of_another_source_is_not_loaded_wherever_numba_keeps_it(folder, monkeypatch):
    monkeypatch.setattr(kernel_cache, "private_folder", lambda *_: folder.parent)
    assert not start()
    monkeypatch.setattr(kernel_cache, "kernels_fingerprint", lambda: "another")
    assert start()


def test_a_sound_kernel_stays_when_another_variant_is_compiled(folder):
    assert [start(numba.float64), start(), start(numba.float64)] == [True, False, False]


def test_kernels_run_when_the_disk_is_full(folder, monkeypatch):
    def refuse(*_):
        raise OSError("No space left on device")

    (folder / "doubled.sha256").unlink()
    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "save", refuse)
    assert [start(), start()] == [True, True]


@pytest.mark.parametrize("ending", ["nbi", "nbc", "sha256"])
def test_a_write_that_fails_leaves_nothing_behind(folder, ending, monkeypatch):
    replace, write_bytes = os.replace, Path.write_bytes

    def move(source, target):
        if str(target).endswith(ending):
            raise OSError("No space left on device")
        replace(source, target)

    def write(path, content):
        write_bytes(path, b"")
        raise OSError("No space left on device")

    (folder / "doubled.sha256").unlink()
    monkeypatch.setattr(os, "replace", move)
    monkeypatch.setattr(Path, "write_bytes", write)
    assert start()
    assert not list(folder.iterdir())


def test_what_a_killed_process_left_half_written_goes(folder):
    [file] = folder.glob("*.nbc")
    abandoned, being_written = (folder / f"{file.name}.tmp.{number}" for number in (1, 2))
    abandoned.touch()
    os.utime(abandoned, (0, 0))
    being_written.touch()
    (folder / "doubled.sha256").unlink()
    assert start()
    assert [abandoned.exists(), being_written.exists()] == [False, True]


@pytest.fixture
def read_only(folder, monkeypatch):
    """File modes would not stop the superuser. Numba makes a temporary file before every write, as a test."""
    for owner, name in ((tempfile, "TemporaryFile"), (Path, "unlink"), (Path, "write_bytes")):
        monkeypatch.setattr(owner, name, Mock(side_effect=OSError("Read-only file system")))
    return folder


def test_a_sound_kernel_in_a_read_only_folder_is_used(read_only):
    assert [start(), start(numba.float64), start()] == [False, True, False]


def test_a_damaged_kernel_in_a_read_only_folder_is_not(read_only):
    [file] = read_only.glob("*.nbc")
    with file.open("ab") as stream:
        stream.write(b"!")
    assert [start(), start()] == [True, True]


@pytest.mark.skipif(os.name != "posix", reason="file owners")
@pytest.mark.parametrize(("owner", "mode", "is_used"), [(0, 0o755, True), (0, 0o775, False), (54321, 0o755, False)])
def test_anothers_folder_is_used_only_if_none_but_the_superuser_can_write_in_it(
    folder, owner, mode, is_used, monkeypatch
):
    stat = Path.stat

    def pretend(path, **options):
        facts = stat(path, **options)
        if path != folder.parent:
            return facts
        return os.stat_result((0o40000 | mode, *facts[1:4], owner, *facts[5:]))

    monkeypatch.setattr(Path, "stat", pretend)
    monkeypatch.setattr(os, "geteuid", lambda: 12345)
    assert start() != is_used
