"""Serves the manual under `help/`."""

from typing import Any

from flask import Blueprint, abort, redirect, send_file

from cellweb.ui import manual


def blueprint() -> Blueprint:
    routes = Blueprint("manual", __name__)

    @routes.get("/help")
    def add_slash() -> Any:
        return redirect("help/")

    @routes.get("/help/")
    @routes.get("/help/<path:address>")
    def show(address: str = manual.HOME) -> Any:
        if address not in manual.sources():
            abort(404, "The manual has no such page.")
        if not manual.sources()[address].endswith(".md"):
            return send_file(manual.file_at(address), mimetype="text/plain" if address == "LICENSE" else None)
        return manual.web_page(address)

    return routes
