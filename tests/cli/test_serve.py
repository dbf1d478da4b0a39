import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from cellweb.cli import main
from cellweb.cli.serve import room_hosts
from tests.serving import ROOT, Server


def test_a_port_in_use_gets_a_plain_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--port", str(port), "--no-browser"]) == 2
    assert f"Port {port} is in use" in capsys.readouterr().err


def test_the_rooms_address_comes_from_the_network_interfaces(monkeypatch):
    addresses = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "wlan0": "192.0.2.7", "eth0": "192.0.2.99"}
    entries = {name: [SimpleNamespace(family=socket.AF_INET, address=text)] for name, text in addresses.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: {name: SimpleNamespace(isup=name != "eth0") for name in entries}
    )
    assert room_hosts("0.0.0.0") == ["192.0.2.7", "172.17.0.1"]
    assert room_hosts("127.0.0.1") == []


def test_it_listens_on_loopback_and_answers_with_nowhere_to_keep_a_cache(tmp_path):
    (tmp_path / "file").touch()
    with Server(cache_dir=tmp_path / "file" / "cache", kernel_dir="") as server:
        listening = [c.laddr.ip for c in psutil.Process(server.process.pid).net_connections() if c.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
        assert server.health()["status"] in ("preparing", "ok")


# The system drops a signal that the first process of a container does not handle, as if it were ignored.
AS_FIRST_PROCESS = "os.getpid = lambda: 1; signal.signal(signal.SIGTERM, signal.SIG_IGN)"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGTERM")
@pytest.mark.parametrize(("setup", "status"), [("pass", -signal.SIGTERM), (AS_FIRST_PROCESS, 128 + signal.SIGTERM)])
def test_sigterm_ends_it_also_as_the_first_process_of_a_container(setup, status):
    program = f"import os, signal; {setup}; from cellweb.cli import main; main(['--no-browser', '--port', '0'])"
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "cellweb is at" in process.stdout.readline()
            process.terminate()
            assert process.wait(60) == status
        finally:
            process.kill()


def test_the_page_is_built_without_the_slow_libraries():
    check = "import sys, cellweb.hosts.server.app; print(sorted({'pandas', 'numba', 'scipy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", check], cwd=ROOT, text=True).strip() == "[]"
