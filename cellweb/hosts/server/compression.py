"""Scripts and styles go out compressed. Each is compressed once, and kept for later starts."""

import gzip
import threading
import zlib
from collections import defaultdict
from contextlib import suppress

from flask import Flask, Response, request

from cellweb.cache import open_cache

_TYPES = ("text/javascript", "text/css")
_LEAST_BYTES = 1400  # a smaller reply fits one packet anyway
_LEAST_BYTES_TO_STORE = 100_000  # a smaller one is compressed again sooner than it is read


class CompressedFiles:
    """In gzip, since browsers accept Brotli only over HTTPS, which a classroom has not got."""

    def __init__(self) -> None:
        self._cache = open_cache("scripts")
        self._packed: dict[str, bytes] = {}
        self._locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)
        self._lock = threading.Lock()

    def get(self, content: bytes) -> bytes:
        # By content, because Dash serves one file under any number of addresses.
        key = f"{len(content)}-{zlib.crc32(content)}"
        with self._lock:
            lock = self._locks[key]
        with lock:  # a class that arrives together waits for one compression
            if key not in self._packed:
                self._packed[key] = self._stored(key, content) or self._compress(key, content)
            return self._packed[key]

    def _stored(self, key: str, content: bytes) -> bytes | None:
        """Browsers will run it, so it is compared with the original, whoever may have written to the cache."""
        if len(content) >= _LEAST_BYTES_TO_STORE and (packed := self._cache.get(key)):
            with suppress(zlib.error):
                unpacker = zlib.decompressobj(wbits=31)
                if (
                    unpacker.decompress(packed, len(content) + 1) == content
                    and unpacker.eof
                    and not unpacker.unused_data
                ):
                    return packed
        return None

    def _compress(self, key: str, content: bytes) -> bytes:
        packed = gzip.compress(content, compresslevel=6, mtime=0)
        if len(content) >= _LEAST_BYTES_TO_STORE:
            self._cache.set(key, packed)
        return packed


def compress_scripts(server: Flask) -> None:
    files = CompressedFiles()

    @server.after_request
    def compress(response: Response) -> Response:
        is_static = request.path.startswith(("/assets/", "/_dash-component-suites/"))
        if is_static and response.status_code == 200 and response.mimetype in _TYPES:
            response.vary.add("Accept-Encoding")
            if request.accept_encodings["gzip"] and (response.content_length or 0) > _LEAST_BYTES:
                response.direct_passthrough = False
                response.set_data(files.get(response.get_data()))
                response.content_encoding = "gzip"
                response.headers.remove("Accept-Ranges")
        return response
