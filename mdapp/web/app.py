"""Puts the dashboard together."""

from __future__ import annotations

import mimetypes
import time
from functools import cache, partial
from importlib import resources
from pathlib import Path
from typing import Any

import plotly
from dash import ALL, Dash, Input, Output
from flask import Flask, Response, g, jsonify

from mdapp.execution.keys import solver_version
from mdapp.service.fair_queue import Clock
from mdapp.service.jobs import Busy
from mdapp.service.service import Service
from mdapp.service.settings import Settings
from mdapp.version import __version__
from mdapp.web import about, files, guards, lesson_images
from mdapp.web.contract import BusyReply, Reply
from mdapp.web.exchange import answer
from mdapp.web.layout import INDEX, layout
from mdapp.web.request import Request

_PACKAGE = Path(__file__).parent.parent
# Windows takes these from its registry, where other programs may have changed them.
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
_STATUS_SECONDS = 0.2
_YEAR_SECONDS = 365 * 24 * 3600
# This hands the widgets' changes to assets/modules/controls.js.
_ANNOUNCE_CHANGES = """function () {
  const detail = dash_clientside.callback_context.triggered;
  document.dispatchEvent(new CustomEvent("mdapp:widgets", { detail }));
}"""


def create_app(settings: Settings | None = None, *, clock: Clock = time.monotonic) -> Dash:
    """Returns the Dash app, ready to solve. Its `server` is the WSGI application; run it in one process."""
    if settings is None:
        settings = Settings.from_environment()
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)

    server = Flask("mdapp", static_folder=None)
    service = Service(server, settings, clock)
    server.extensions["mdapp"] = service
    service.kernels.prepare()

    guards.guard_entry(server, settings)
    app = _dash_app(server, settings)
    _add_callbacks(app, service)
    _add_routes(server, service, settings)
    guards.guard_exit(server, settings, app.csp_hashes())
    return app


def _dash_app(server: Flask, settings: Settings) -> Dash:
    base_path = settings.base_path
    app = Dash(
        "mdapp",
        server=server,  # type: ignore[arg-type]
        title="mdapp",
        update_title="",
        requests_pathname_prefix=base_path,
        routes_pathname_prefix=settings.route_path,
        assets_folder=str(_assets_folder()),
        assets_path_ignore=["^modules$"],  # main.mjs imports them.
        external_scripts=[_plotly_path(base_path)],
        index_string=INDEX.replace("BASE", base_path),
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    app.layout = lambda: layout(settings)
    return app


def _assets_folder() -> Path:
    """Returns the folder of scripts and styles. It is inside an installed package, and else beside it."""
    installed = _PACKAGE / "assets"
    if installed.is_dir():
        return installed
    return _PACKAGE.parent / "assets"


def _add_callbacks(app: Dash, service: Service) -> None:
    # The page posts to this callback by itself, which keeps the replies out of React's way.
    @app.callback(Output("reply", "data"), Input("request", "data"), prevent_initial_call=True)
    def exchange(data: Any) -> Reply | BusyReply:
        return answer(service, g.visitor, Request.parse(data))

    every_widget = Input({"widget": ALL, "key": ALL, "section": ALL}, "value")
    app.clientside_callback(_ANNOUNCE_CHANGES, every_widget, prevent_initial_call=True)


def _add_routes(server: Flask, service: Service, settings: Settings) -> None:
    route_path = settings.route_path
    server.register_blueprint(files.routes(service), url_prefix=route_path.rstrip("/"))
    server.register_blueprint(about.routes(service), url_prefix=route_path.rstrip("/"))
    server.add_url_rule(_plotly_path(route_path), view_func=_plotly_js)
    server.add_url_rule(f"{route_path}status", "status", lambda: _status(service))
    send_image = partial(lesson_images.send_image, settings.lessons)
    server.add_url_rule(f"{route_path}{lesson_images.ROUTE}<path:name>", "lesson_image", send_image)
    for path in {"/healthz", f"{route_path}healthz"}:
        server.add_url_rule(path, "health", _health)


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
        molecules=_molecule_figures(service),
    )


def _molecule_figures(service: Service) -> dict[str, int] | None:
    """Returns the counts of the jobs for free molecules, unless their process is absent or slow to answer."""
    process = service.molecule_process
    if not process.is_running:
        return None
    try:
        figures: dict[str, int] = process.call(_job_figures, seconds=_STATUS_SECONDS)
    except Busy:
        return None
    return figures


def _job_figures(service: Service) -> dict[str, int]:
    return service.jobs.figures()


def _plotly_path(base_path: str) -> str:
    """Returns the route of Plotly's script. It names the version, so browsers may keep the file for good."""
    return f"{base_path}plotly-{plotly.__version__}.min.js"


@cache
def _plotly_source() -> bytes:
    return resources.files("plotly").joinpath("package_data/plotly.min.js").read_bytes()


def _plotly_js() -> Response:
    headers = {"Cache-Control": f"max-age={_YEAR_SECONDS}"}
    return Response(_plotly_source(), mimetype="text/javascript", headers=headers)
