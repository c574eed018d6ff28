"""Puts the dashboard together."""

from __future__ import annotations

import mimetypes
import time
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import plotly
from dash import ALL, Dash, Input, Output
from flask import Flask, Response, g, jsonify

from mdapp.execution.executors import solver_version
from mdapp.service.fair_queue import Clock
from mdapp.service.service import Service
from mdapp.service.settings import Settings
from mdapp.version import __version__
from mdapp.web import files, guards
from mdapp.web.contract import BusyReply, Reply
from mdapp.web.exchange import Request, answer
from mdapp.web.layout import INDEX, layout

_PACKAGE = Path(__file__).parent.parent
# Windows takes these from its registry, where other programs may have changed them.
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_YEAR = 365 * 24 * 3600
_ANNOUNCE = """function () {
  const detail = dash_clientside.callback_context.triggered;
  document.dispatchEvent(new CustomEvent("mdapp:widgets", { detail }));
}"""


def create_app(settings: Settings | None = None, *, clock: Clock = time.monotonic) -> Dash:
    """The Dash app, ready to solve; its `server` is the WSGI application. Run it in one process."""
    settings = settings or Settings.from_environment()
    base = settings.base_path
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    server = Flask("mdapp", static_folder=None)
    service = server.extensions["mdapp"] = Service(server, settings, clock)
    service.kernels.prepare()
    guards.guard_entry(server, settings)
    plotly_path = f"{base}plotly-{plotly.__version__}.min.js"
    installed = _PACKAGE / "assets"  # a wheel carries the folder inside the package
    app = Dash(
        "mdapp",
        server=server,  # type: ignore[arg-type]
        title="mdapp",
        update_title="",
        url_base_pathname=base,
        assets_folder=str(installed if installed.is_dir() else _PACKAGE.parent / "assets"),
        assets_path_ignore=["^modules$"],  # main.mjs imports them
        external_scripts=[plotly_path],
        index_string=INDEX.replace("BASE", base),
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    app.layout = lambda: layout(settings)
    _connect(app, service)

    server.register_blueprint(files.routes(service), url_prefix=base.rstrip("/"))
    server.add_url_rule(plotly_path, view_func=_plotly_js)
    server.add_url_rule(f"{base}status", "status", lambda: _status(service))
    for path in {"/healthz", f"{base}healthz"}:
        server.add_url_rule(path, "health", _health)
    guards.guard_exit(server, settings, app.csp_hashes())
    return app


def _connect(app: Dash, service: Service) -> None:
    @app.callback(Output("reply", "data"), Input("request", "data"), prevent_initial_call=True)
    def exchange(data: Any) -> Reply | BusyReply:
        return answer(service, g.visitor, Request.parse(data))

    # The page posts to that callback by itself, which keeps the replies out of React's way.
    app.clientside_callback(
        _ANNOUNCE, Input({"widget": ALL, "key": ALL, "section": ALL}, "value"), prevent_initial_call=True
    )


def _health() -> Response:
    return Response("OK", mimetype="text/plain", headers={"Cache-Control": "no-store"})


def _status(service: Service) -> Response:
    return jsonify(
        version=__version__,
        solver=solver_version(),
        kernels=service.kernels.ready_families,
        jobs=service.jobs.figures(),
        queues={"drawing": service.drawing.demand, "solving": service.cores.demand},
        cache=service.cache.figures(),
    )


@cache
def _plotly_source() -> bytes:
    return resources.files("plotly").joinpath("package_data/plotly.min.js").read_bytes()


def _plotly_js() -> Response:
    return Response(
        _plotly_source(), mimetype="text/javascript", headers={"Cache-Control": f"max-age={_YEAR}"}
    )
