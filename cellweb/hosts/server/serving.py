"""Waitress, set up for many small requests on many open connections."""

import logging
import select
import socket
import sys
import time
from contextlib import suppress
from typing import Any

import waitress
from waitress.channel import HTTPChannel
from waitress.task import ThreadedTaskDispatcher

from cellweb.hosts.server.security import largest_request
from cellweb.settings import MEGABYTE, limits

_THREADS = 12
_CALLBACK_THREADS = 8
_CONNECTIONS_TO_A_RUN = 4
_SPARE_FILES = 80  # for imports, caches, and requests that are too large to hold in memory
_MOST_SELECTED = 500  # select() takes 512 sockets on Windows
_IDLE_SECONDS = 1


class _Channel(HTTPChannel):
    def writable(self) -> bool:
        """A thread that is answering sends for itself. Waitress's loop would spin beside it, holding up every other."""
        if len(self._map) >= self.adj.connection_limit and self._is_idle():
            self.will_close = True  # a browser keeps six open, and opens another when it needs one
        answering = self.requests and self.total_outbufs_len <= self.adj.outbuf_high_watermark
        return bool(self.will_close or (not answering and (self.total_outbufs_len or self.close_when_flushed)))

    def _is_idle(self) -> bool:
        busy = self.requests or self.request or self.total_outbufs_len
        return not busy and time.time() - self.last_activity > _IDLE_SECONDS


class _Dispatcher:
    """Dash's callbacks queue for threads of their own, so whatever the other tabs do, live runs are answered."""

    def __init__(self, others: ThreadedTaskDispatcher) -> None:
        self._others = others
        self._callbacks = ThreadedTaskDispatcher()
        self._callbacks.set_thread_count(_CALLBACK_THREADS)

    def add_task(self, channel: HTTPChannel) -> None:
        path = getattr(channel.requests[0], "path", "")  # a malformed request has none
        (self._callbacks if path.endswith("/_dash-update-component") else self._others).add_task(channel)

    def shutdown(self) -> None:
        self._callbacks.shutdown(timeout=0.5)
        self._others.shutdown()


def _open_files(wanted: int) -> int:
    """Raises the process's limit on open files towards `wanted`, and gives how many of those it may have."""
    if sys.platform == "win32":
        return wanted  # sockets don't count as files there
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    raised = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    while raised > soft:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
            return raised
        raised //= 2  # macOS reports no hard limit, and yet has one
    return soft


def connection_limit() -> int:
    wanted = _CONNECTIONS_TO_A_RUN * limits().max_open_runs + _THREADS
    if not hasattr(select, "poll"):
        wanted = min(wanted, _MOST_SELECTED)
    return max(_THREADS, _open_files(wanted + _SPARE_FILES) - _SPARE_FILES)


def serve(application: Any, listener: socket.socket) -> None:
    logging.basicConfig(format="%(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue is what a full classroom looks like
    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=connection_limit(),
        asyncore_use_poll=True,
        max_request_body_size=largest_request(),
        outbuf_overflow=2 * MEGABYTE,  # so that no compressed script needs a temporary file
        ident="cellweb",
    )
    server.channel_class = _Channel
    server.task_dispatcher = _Dispatcher(server.task_dispatcher)
    server.run()
