"""Keeps other websites from driving the server, and turns whatever goes wrong into a plain reply."""

import ipaddress
import logging
import socket
import zlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException

from cellweb.settings import MEGABYTE, limits, setting

log = logging.getLogger(__name__)

WsgiApp = Callable[[dict[str, Any], Any], Iterable[bytes]]


def largest_request() -> int:
    """Files travel in base 64, beside the model."""
    return (limits().max_upload_mb + limits().max_model_mb) * MEGABYTE * 3 // 2


@lru_cache(maxsize=16)  # every frame asks
def _is_ours(host: str, names: frozenset[str]) -> bool:
    """A page that reaches us under a name of its own choosing would count as same-origin, so names must be known."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return name in names or bool(ipaddress.ip_address(name))
    except ValueError:
        return False


def protect(server: Flask, script_hashes: Iterable[str]) -> None:
    own = socket.gethostname().lower()
    names = frozenset({"localhost", own, f"{own}.local", *setting("hosts").lower().replace(",", " ").split()})
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; frame-ancestors 'self'; base-uri 'none'; form-action 'none'"
    )
    server.config["MAX_CONTENT_LENGTH"] = largest_request()

    @server.before_request
    def check_origin() -> None:
        if request.path == "/healthz":
            return
        if not _is_ours(request.environ.get("HTTP_HOST", "localhost"), names):
            abort(403, "This server does not know that host name. If it is yours, add it to CELLWEB_HOSTS.")
        if request.method not in ("GET", "HEAD"):
            origin = request.headers.get("Origin", f"//{request.host}").partition("//")[2]
            site = request.headers.get("Sec-Fetch-Site") or ("same-origin" if origin == request.host else "")
            if site != "same-origin" and not (origin.partition(":")[0] in names - {"localhost"} and not site):
                abort(403, "Another website cannot drive this server.")
            if not request.is_json:
                abort(415, "Send JSON.")

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        if request.path.startswith("/live/"):
            response.headers["Cache-Control"] = "no-store"
            _compress(response)
        elif response.mimetype == "text/html":
            response.headers["Content-Security-Policy"] = policy
            response.headers["Referrer-Policy"] = "same-origin"
        return response

    @server.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> Response:
        return Response(f"{error.description}\n", error.code, mimetype="text/plain")

    @server.errorhandler(Exception)
    def fail(error: Exception) -> Response:
        log.exception("%s failed", request.path[:100])
        # Dash checks little of what it is sent, so on its routes a failure is the request's fault far more often.
        if request.path.startswith("/_"):
            return Response("The request does not fit this page. Reload it.\n", 400, mimetype="text/plain")
        return Response("Something went wrong on the server. Its log says what.\n", 500, mimetype="text/plain")


def _compress(response: Response) -> None:
    """Thirty streams share a classroom's wireless network; on this machine alone it would only cost time."""
    remote = request.remote_addr not in ("127.0.0.1", "::1")
    if remote and (response.content_length or 0) > 1400 and "deflate" in request.headers.get("Accept-Encoding", ""):
        response.set_data(zlib.compress(response.get_data(), 1))
        response.headers["Content-Encoding"] = "deflate"


def under_prefix(application: WsgiApp, prefix: str) -> WsgiApp:
    """Serves under a sub-path, whether or not the proxy takes it off."""

    def serve(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path == prefix.rstrip("/"):
            start_response("308 Permanent Redirect", [("Location", prefix)])
            return [b""]
        if path.startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :]
        return application(environ, start_response)

    return serve
