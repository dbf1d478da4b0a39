"""Bounded stores of bytes, on flask-caching's backends: a private folder, or Redis by CELLWEB_REDIS_URL."""

import hashlib
import logging
import os
import re
import struct
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cachelib.serializers import FileSystemSerializer, RedisSerializer
from flask_caching.backends import FileSystemCache, NullCache, RedisCache

from cellweb.settings import MEGABYTE, SettingError, limits, private_folder, setting

_log = logging.getLogger(__name__)
_REST_SECONDS = 5  # after a failure, so that an absent server doesn't slow every call
_RECOUNT_SECONDS = 30  # other processes may write to the same folder
_BLOCK = 4096  # the least that a file takes
_AFTER_PRUNING = 0.9
_ENTRY, _UNFINISHED = ".cellweb", ".cellweb-unfinished"  # the endings of file names
_DIGEST = re.compile("[0-9a-f]{64}")
_LONGEST_WRITE_SECONDS = 600


class _Verbatim(FileSystemSerializer, RedisSerializer):
    """In place of pickle, which would run whatever someone had left in the store."""

    def load(self, f: Any) -> Any:
        return f.read()

    def dumps(self, value: Any, protocol: int = 0) -> Any:
        return value

    def loads(self, value: Any) -> Any:
        return value


class _Folder(FileSystemCache):
    """Past its size, the entries that were used longest ago go.

    The folder may be somebody's own, so only files that are named as entries are ever counted or deleted.
    """

    serializer = _Verbatim()

    def __init__(self, folder: Path, most: int) -> None:
        super().__init__(str(folder), threshold=0, default_timeout=0)
        self._folder, self._most, self._lock = folder, most, threading.Lock()
        self._held, self._recount_at = 0, 0.0
        self._has_warned = False

    def _get_filename(self, key: Any) -> str:
        return str(self._folder / f"{key}{_ENTRY}")

    def _run_safely(self, fn: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        return fn(*args, **kwargs)  # the backend would go on trying a forbidden file for many seconds

    def get(self, key: str) -> Any:
        with suppress(OSError):
            os.utime(self._get_filename(key))
        return super().get(key)

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # people do empty their cache folders
        with self._lock:
            self._held += len(value) + _BLOCK
            if self._held > self._most or time.monotonic() > self._recount_at:
                self._make_room(len(value) + _BLOCK)
        expires = int(time.time()) + timeout if timeout else 0
        try:
            self._write(self._get_filename(key), expires, value)
        except OSError as error:  # not raised, since what the folder holds can still be read
            if not self._has_warned:
                _log.warning("The cache cannot be written, and cellweb goes on without adding to it: %s", error)
            self._has_warned = True
            return False
        return True

    def _write(self, filename: str, expires: int, value: bytes) -> None:
        """In the backend's format. Its own way leaves the temporary file when it fails, and so a full disk full."""
        descriptor, unfinished = tempfile.mkstemp(_UNFINISHED, dir=self._folder)
        try:
            with os.fdopen(descriptor, "wb") as stream:
                stream.write(struct.pack("I", expires))
                stream.write(value)
            os.replace(unfinished, filename)
        finally:
            Path(unfinished).unlink(missing_ok=True)

    def _entries(self) -> list[Path]:
        # Release 0.1.0 gave entries no ending. Only in cellweb's own folder is it certain whose such files are.
        endings = (_ENTRY,) if setting("cache_dir") else (_ENTRY, "")
        return [path for path in self._folder.glob("*") if path.suffix in endings and _DIGEST.fullmatch(path.stem)]

    def remove_expired(self) -> None:
        """The backend only hides them."""
        for path in self._entries():
            with suppress(OSError, struct.error):
                with path.open("rb") as stream:
                    [expires] = struct.unpack("I", stream.read(4))
                if 0 < expires < time.time():
                    path.unlink()
        self._remove_unfinished()

    def _remove_unfinished(self) -> None:
        """A process that is killed can leave a file half written."""
        for path in self._folder.glob(f"tmp*{_UNFINISHED}"):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - _LONGEST_WRITE_SECONDS:
                    path.unlink()

    def _make_room(self, needed: int) -> None:
        self._remove_unfinished()
        files = []
        for path in self._entries():
            with suppress(OSError):
                facts = path.stat()
                files.append((facts.st_mtime_ns, facts.st_size + _BLOCK, path))
        self._held = needed + sum(size for _, size, _ in files)
        self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        if self._held > self._most:
            for _, size, path in sorted(files):
                if self._held <= self._most * _AFTER_PRUNING:
                    break
                with suppress(OSError):
                    path.unlink(missing_ok=True)
                    self._held -= size


class _Redis(RedisCache):
    """Keeps its entries' sizes and ages beside them, so that the bound needs no setting on a shared server."""

    serializer = _Verbatim()

    def __init__(self, url: str, name: str, most: int) -> None:
        try:
            import redis
            from redis.backoff import NoBackoff
            from redis.retry import Retry

            options = {"socket_timeout": 1, "socket_connect_timeout": 1, "retry": Retry(NoBackoff(), 1)}
            self._client: Any = redis.from_url(url, **options)
        except ImportError:
            raise SettingError("CELLWEB_REDIS_URL needs a client: pip install 'cellweb[redis]'") from None
        except ValueError:
            raise SettingError("CELLWEB_REDIS_URL is not a Redis address. Write it as redis://HOST:PORT/0.") from None
        super().__init__(self._client, default_timeout=0, key_prefix=f"cellweb:{name}:entry:")
        self._sizes, self._ages, self._most = f"cellweb:{name}:sizes", f"cellweb:{name}:ages", most

    def get(self, key: str) -> Any:
        self._client.zadd(self._ages, {key: time.time()}, xx=True)
        return super().get(key)

    def set(self, key: str, value: Any, timeout: Any = None) -> Any:
        ledger = self._client.pipeline().hset(self._sizes, key, len(value) + _BLOCK)
        held = sum(map(int, ledger.zadd(self._ages, {key: time.time()}).hvals(self._sizes).execute()[-1]))
        while held > self._most and (oldest := self._client.zrange(self._ages, 0, 0)):
            held -= int(self._client.hget(self._sizes, oldest[0]) or 0)
            self.delete(oldest[0].decode())
        return super().set(key, value, timeout)

    def delete(self, key: str) -> bool:
        self._client.pipeline().hdel(self._sizes, key).zrem(self._ages, key).execute()
        return bool(super().delete(key))


class Cache:
    """Never raises: whatever is damaged, unwritable or out of reach is simply not there."""

    def __init__(self, backend: Any, most: int) -> None:
        self._backend, self._most, self._rest_until = backend, most, 0.0

    def get(self, key: str) -> bytes | None:
        stored = self._attempt("get", key)
        if not stored:
            return None
        checksum, value = stored[:32], stored[32:]
        return value if checksum == _checksum(key, value) else None

    def set(self, key: str, value: bytes, timeout: int = 0) -> bool:
        """Whether it was stored. With a `timeout` it is forgotten after that many seconds."""
        if len(value) <= self._most // 2 and self._attempt("set", key, _checksum(key, value) + value, timeout):
            return not isinstance(self._backend, NullCache)
        self.delete(key)  # an older value must not pass for this one
        return False

    def delete(self, key: str) -> None:
        self._attempt("delete", key)

    def remove_expired(self) -> None:
        """Deletes what has outlived its timeout. Redis does that by itself."""
        if isinstance(self._backend, _Folder):
            self._backend.remove_expired()

    def _attempt(self, action: str, key: str, *rest: Any) -> Any:
        if time.monotonic() < self._rest_until:
            return None
        try:
            return getattr(self._backend, action)(_checksum(key, b"").hex(), *rest)
        except Exception as error:
            if not self._rest_until:
                _log.warning("The cache is out of use, and cellweb goes on without it: %s", error)
            self._rest_until = time.monotonic() + _REST_SECONDS
            return None


def _checksum(key: str, value: bytes) -> bytes:
    digest = hashlib.sha256(key.encode(errors="backslashreplace"))
    digest.update(value)
    return digest.digest()


def open_cache(name: str) -> Cache:
    """Each name is a store of its own, of at most CELLWEB_MAX_CACHE_MB. Raises only for an unusable setting."""
    most = limits().max_cache_mb * MEGABYTE
    if url := setting("redis_url"):
        return Cache(_Redis(url, name, most), most)
    if folder := private_folder(name):
        with suppress(OSError):
            return Cache(_Folder(folder, most), most)
    return Cache(NullCache(), most)
