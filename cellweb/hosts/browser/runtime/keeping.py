"""What has been fetched or built is kept in the cache folder, beside the native kernels."""

import contextlib
import hashlib
import os
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from cellweb.settings import private_folder, setting

_KEPT = 8  # files of each kind, so that several versions of cellweb can share the folder
_CHECKSUM = hashlib.sha256().digest_size


def key_of(parts: Iterable[str | bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return digest.hexdigest()[:16]


@dataclass(frozen=True)
class Kept:
    """Bytes that are made once for each `key`, which must change with all that goes into them."""

    kind: str
    key: str
    make: Callable[[], bytes]

    def content(self) -> bytes:
        content = self.stored()
        if content is None:
            content = self.make()
            with contextlib.suppress(OSError):  # a full disk: it is made again next time
                self._store(content)
        return content

    def stored(self) -> bytes | None:
        """None if it is missing or damaged."""
        path = self._path()
        if path is None:
            return None
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM], stored[_CHECKSUM:]
        if hashlib.sha256(content).digest() != checksum:
            return None
        with contextlib.suppress(OSError):
            os.utime(path)  # the longest unused go first
        return content

    def _path(self) -> Path | None:
        folder = private_folder("browser", setting("kernel_dir"))
        return folder and folder / f"{self.key}.{self.kind}"

    def _store(self, content: bytes) -> None:
        path = self._path()
        if path is None:
            return
        draft = path.with_name(uuid.uuid4().hex)
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        newest_first = sorted(path.parent.glob(f"*.{self.kind}"), key=os.path.getmtime, reverse=True)
        for unused in newest_first[_KEPT:]:
            unused.unlink(missing_ok=True)
