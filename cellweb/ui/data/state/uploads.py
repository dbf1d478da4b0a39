"""Uploaded files and their readings, kept on the server so that a file is sent once and read once for each choice."""

import base64
import binascii
import copy
import pickle
import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dash.exceptions import PreventUpdate

from cellweb.cache import Cache, open_cache
from cellweb.settings import MEGABYTE, limits
from cellweb.ui.slow_work import SlowWork

if TYPE_CHECKING:
    from cellweb.measurements import Choices, Reading

KEPT_SECONDS = 24 * 3600
_TIDY_SECONDS = 60
_LARGE = MEGABYTE // 2  # reading takes about 35 times a file's size in memory
_GONE = "The server no longer has this file. Load it again."


def uploaded(upload: Any) -> tuple[bytes, str]:
    """The bytes and the name of what `assets/data.mjs` has put into a store."""
    if not (isinstance(upload, dict) and all(isinstance(upload.get(key), str) for key in ("name", "content"))):
        raise PreventUpdate
    name = "".join(filter(str.isprintable, upload["name"][:200]))
    if len(upload["content"]) > limits().max_upload_mb * MEGABYTE * 4 // 3 + 4:
        raise ValueError(f"“{name}” is larger than {limits().max_upload_mb} MB. Keep only the rows you need.")
    try:
        return base64.b64decode(upload["content"]), name
    except (binascii.Error, ValueError):
        raise ValueError("The file did not arrive whole. Choose it again.") from None


class _Recent:
    """Forgets what was used longest ago, past a thirty-second of the memory limit. The newest always stays."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any, size: int) -> None:
        with self._lock:
            self._entries[key] = value, size + MEGABYTE // 8
            excess = sum(size for _, size in self._entries.values()) - limits().max_memory_mb * MEGABYTE // 32
            while excess > 0 and len(self._entries) > 1:
                _, (_, freed) = self._entries.popitem(last=False)
                excess -= freed

    def forget(self, unwanted: Callable[[str], bool]) -> None:
        """`unwanted` is asked of each file's key."""
        with self._lock:
            for key in [key for key in self._entries if isinstance(key, tuple) and unwanted(key[0])]:
                del self._entries[key]


def _has_expired(key: str) -> bool:
    """A key ends with its time of expiry, so that this holds for readings in memory, and after a restart."""
    expires = key.rpartition(".")[2]
    return not expires.isdecimal() or int(expires) < time.time()


class Uploads:
    def __init__(self, slow_work: SlowWork | None = None) -> None:
        self._recent = _Recent()  # by (file, choices); by (file,) for bytes that the cache could not take
        self.slow_work = slow_work or SlowWork()

    @cached_property
    def _cache(self) -> Cache:
        return open_cache("uploads")

    def add(self, data: bytes) -> str:
        """A key that cannot be guessed."""
        key = f"{secrets.token_urlsafe(18)}.{int(time.time()) + KEPT_SECONDS}"
        if not self._cache.set(key, data, KEPT_SECONDS):
            self._recent.put((key,), data, len(data))
        return key

    def remove(self, key: str) -> None:
        self._cache.delete(key)
        self._recent.forget(lambda other: other == key)

    def remove_expired(self) -> None:
        self._cache.remove_expired()
        self._recent.forget(_has_expired)

    def keep_removing_expired(self) -> None:
        """From now until the process ends, whether or not anybody visits."""

        def tidy() -> None:
            while True:
                self.remove_expired()
                time.sleep(_TIDY_SECONDS)

        threading.Thread(target=tidy, name="cellweb-uploads", daemon=True).start()

    def turn_for(self, data: bytes) -> AbstractContextManager[None]:
        """A small workbook may unpack to a large one."""
        return self.slow_work.turn(len(data) > _LARGE or data.startswith((b"PK", b"\xd0\xcf")))

    def read(self, key: str, name: str, choices: "Choices") -> "Reading":
        """Raises the reader's DataError, or a plain ValueError if the file is gone or the server busy."""
        if _has_expired(key):
            raise ValueError(_GONE)
        found = self._recent.get((key, choices)) or self._read(key, name, choices)
        if isinstance(found, ValueError):
            raise copy.copy(found)  # a kept traceback would keep every row of the file
        return found

    def _read(self, key: str, name: str, choices: "Choices") -> Any:
        from cellweb.measurements import DataError, read

        data = self._recent.get((key,))
        if data is None:
            data = self._cache.get(key)
        if data is None:
            raise ValueError(_GONE)
        with self.turn_for(data):
            if found := self._recent.get((key, choices)):
                return found
            try:
                # Its labels lie scattered among the parsed cells, and would keep hundreds of MB from being freed.
                # A deep copy shares strings, so the reader's own result goes through bytes instead.
                found = pickle.loads(pickle.dumps(read(data, name, choices)))
                size = int(found.table.memory_usage(deep=True).sum())
            except DataError as error:
                found = copy.copy(error)
                size = 0
            outline = found.outline
            size += 150 * (len(outline.columns) + len(outline.images) + len(outline.frames))
            self._recent.put((key, choices), found, size)
        return found
