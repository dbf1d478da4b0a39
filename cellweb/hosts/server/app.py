"""Builds the dashboard that a server serves."""

from typing import Any

from dash import Dash
from flask.json.provider import DefaultJSONProvider
from pydantic_core import to_json

from cellweb.hosts.page import page_app
from cellweb.hosts.server import help, routes, security
from cellweb.hosts.server.compression import compress_scripts
from cellweb.hosts.server.registry import Registry
from cellweb.settings import path_prefix
from cellweb.ui import data, experiments, methods
from cellweb.ui.dash_callbacks import connect
from cellweb.ui.layout import on_first_visit
from cellweb.ui.services import Services


class _Json(DefaultJSONProvider):
    """Several times as fast as Flask's own, and it keeps a model's keys in their order."""

    def dumps(self, obj: Any, **kwargs: Any) -> str:
        return to_json(obj).decode()


def create_app(room: str = "", scheduler: str | None = None) -> Dash:
    """`room` is the address at which other computers reach this one; `scheduler` a Dask scheduler's."""
    prefix = path_prefix()
    app = page_app(prefix)
    app.server.json = _Json(app.server)
    registry, services = Registry(), Services(lambda: _job_queue(scheduler))
    app.server.extensions["cellweb"] = registry, services
    app.server.register_blueprint(routes.blueprint(registry, services, room))
    app.server.register_blueprint(help.blueprint())
    app.server.add_url_rule("/healthz", "healthz", lambda: _health(registry))
    tabs = {"experiments": experiments.layout, "methods": methods.layout, "data": data.layout}
    connect(app, [on_first_visit(name, layout) for name, layout in tabs.items()])
    connect(app, experiments.callbacks(services) + methods.callbacks(services))
    data.register(app, services)
    compress_scripts(app.server)
    security.protect(app.server, app.csp_hashes())
    if prefix != "/":
        app.server.wsgi_app = security.under_prefix(app.server.wsgi_app, prefix)
    return app


def _job_queue(scheduler: str | None) -> Any:
    from cellweb.hosts.server.threaded_queue import ThreadedQueue  # it loads the compiler

    return ThreadedQueue(scheduler=scheduler)


def _health(registry: Registry) -> tuple[dict[str, Any], int]:
    status = "failed" if registry.failure else "ok" if registry.ready.is_set() else "preparing"
    return {"status": status, "runs": len(registry)}, 503 if registry.failure else 200
