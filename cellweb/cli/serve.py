"""`cellweb` with no command: the dashboard."""

import argparse
import errno
import gc
import ipaddress
import os
import signal
import socket
import threading
import webbrowser

from cellweb.settings import limits, path_prefix, site_address

_VIRTUAL_INTERFACES = ("docker", "br-", "veth", "vir", "vm", "vEthernet", "tun", "utun")  # how their names begin


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets the room in (default: this computer only)")
    parser.add_argument("--port", type=int, default=8050, help="default: 8050; 0 takes any free port")
    parser.add_argument("--no-browser", action="store_true", help="don't open the page")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run experiments on")


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise ValueError(f"There is no port {port}. Choose one from 1024 to 65535.")
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=1024
        )
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, getattr(errno, "WSAEADDRINUSE", None)):
            raise ValueError(
                f"Port {port} is in use. Is cellweb running already? Else try --port {port + 1}."
            ) from None
        raise ValueError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Use --host 127.0.0.1 or 0.0.0.0, "
            "and a port above 1023."
        ) from None


def room_hosts(host: str) -> list[str]:
    """The addresses at which others may reach `host`, likeliest first, read from the network interfaces."""
    import psutil

    address = ipaddress.ip_address(host)
    if not address.is_unspecified:
        return [] if address.is_loopback else [host]
    running = {name for name, facts in psutil.net_if_stats().items() if facts.isup}
    family = socket.AF_INET if address.version == 4 else socket.AF_INET6
    found = [
        (name.startswith(_VIRTUAL_INTERFACES), entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in running and entry.family == family
    ]
    candidates = [ipaddress.ip_address(text) for _, text in sorted(found)]  # the virtual ones last
    return [str(candidate) for candidate in candidates if not (candidate.is_loopback or candidate.is_link_local)]


def _end_on_sigterm() -> None:
    """SIGTERM ends any process at once, except the first in a container, which gets only the signals that it handles.

    Nothing has to be saved first, since each page can rebuild its run.
    """
    if os.getpid() == 1:
        signal.signal(signal.SIGTERM, lambda number, _: os._exit(128 + number))


def handle(args: argparse.Namespace) -> None:
    _end_on_sigterm()
    limits()  # a wrong setting is refused before anything starts
    site_address()
    listener = _listen(args.host, args.port)
    host, port = listener.getsockname()[:2]
    prefix = path_prefix()

    def url(name: str) -> str:
        if ":" in name:  # IPv6
            name = f"[{name}]"
        return f"http://{name}:{port}{prefix}"

    here = url({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host))
    room = [url(name) for name in room_hosts(host)]
    lines = [f"cellweb is at {here}", *(f"For the room: {address}" for address in room), "Ctrl-C stops it."]
    print("\n".join(lines), flush=True)
    if not args.no_browser:  # it starts while the server does, and its request waits on the open port
        threading.Thread(target=webbrowser.open, args=[here], daemon=True).start()

    # Nearly all that is made while starting stays for good, so looking for garbage in it would only cost time.
    gc.disable()
    try:
        from cellweb.hosts.server.app import create_app
        from cellweb.hosts.server.serving import serve

        app = create_app(room[0] if room else "", args.scheduler)
        gc.freeze()
    finally:
        gc.enable()
    serve(app.server, listener)
