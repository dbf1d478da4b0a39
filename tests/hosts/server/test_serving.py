import http.client
import select
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager

import pytest

from cellweb.hosts.server import serving as server
from tests.serving import ROOT

resource = pytest.importorskip("resource")

# Its callbacks wait until /release is asked for.
PROGRAM = """
import resource, socket, sys, threading
from cellweb.hosts.server.serving import serve

resource.setrlimit(resource.RLIMIT_NOFILE, (int(sys.argv[1]), int(sys.argv[2])))
released = threading.Event()

def application(environ, start_response):
    if environ["PATH_INFO"] == "/release":
        released.set()
    elif environ["PATH_INFO"].endswith("/_dash-update-component"):
        released.wait(120)
    open(sys.executable, "rb").close()  # as an import or the cache would
    start_response("200 OK", [("Content-Length", "2")])
    return [b"ok"]

listener = socket.create_server(("127.0.0.1", 0), backlog=512)
print(listener.getsockname()[1], flush=True)
serve(application, listener)
"""


@contextmanager
def serving(soft=256, hard=256):
    """Gives a function that asks for a path on a new connection, which stays open."""
    command = [sys.executable, "-c", PROGRAM, str(soft), str(hard)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process, ExitStack() as stack:
        stack.callback(process.kill)
        port = int(process.stdout.readline())

        def ask(path):
            connection = stack.enter_context(closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)))
            connection.request("GET", path)
            return connection

        yield ask


@pytest.fixture
def room_for_the_clients():
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    assert server._open_files(1000) == 1000
    yield
    resource.setrlimit(resource.RLIMIT_NOFILE, before)


@pytest.mark.parametrize(("hard", "all_stay_open"), [(1000, True), (256, False)])
def test_fifty_browsers_are_answered_under_a_low_limit_on_open_files(room_for_the_clients, hard, all_stay_open):
    with serving(256, hard) as ask:
        connections = []
        for _ in range(50 * 6):
            connections.append(ask("/"))
            assert connections[-1].getresponse().read() == b"ok"
        hung_up = select.select([connections[0].sock], [], [], 0)[0]
        assert (not hung_up) == all_stay_open


def test_without_poll_the_connections_fit_what_select_takes(monkeypatch):
    monkeypatch.delattr(select, "poll", raising=False)
    assert server.connection_limit() <= 510


def test_callbacks_that_hang_leave_other_requests_answered():
    with serving() as ask:
        hanging = [ask("/prefix/_dash-update-component") for _ in range(40)]
        for path in ("/live/frame", "/healthz", "/release"):
            assert ask(path).getresponse().status == 200
        assert [connection.getresponse().status for connection in hanging] == [200] * 40
