"""Routes beside the callback: downloads, the upload of a scenario file, and the check of a run."""

from __future__ import annotations

import io
import secrets
from typing import Any

import segno
from flask import Blueprint, Response, abort, g, jsonify, request

from mdapp.description.explorer import EXPLORER, Explorer
from mdapp.description.files import description_in, saved_text
from mdapp.exports.rows import rows_as_csv
from mdapp.exports.series import series_as_csv, series_as_npz
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario.core import Scenario
from mdapp.scenario.files import parse_file
from mdapp.scenario.links.query import MAX_KEYS, MAX_VALUE_LENGTH, State, parse_query
from mdapp.scenario.links.writing import scenario_state
from mdapp.service import limits
from mdapp.service.computations import Computations
from mdapp.service.jobs import BrowserTab, Busy
from mdapp.service.service import Service
from mdapp.service.settings import Settings
from mdapp.views.labels import rule_label
from mdapp.web.content import Content, Unfinished
from mdapp.web.page import Page
from mdapp.web.pages import PAGES
from mdapp.web.pages.explorer import finished_runs
from mdapp.web.request import MAX_TAB_NAME_LENGTH, fits_a_state

_PATIENCE_SECONDS = 2.0
_CHECK_PATIENCE_SECONDS = 0.1
_MAX_QR_BYTES = 1500
_DOWNLOAD_ROUTE = "/files/<any('series.csv', 'series.npz', 'study.csv', 'scenario.json', 'script.py'):name>"
_MEDIA_TYPES = {"csv": "text/csv", "npz": "application/zip", "json": "application/json", "py": "text/plain"}


def routes(service: Service) -> Blueprint:
    files = Blueprint("files", __name__)

    @files.get(_DOWNLOAD_ROUTE)
    def download(name: str) -> Response:
        return _download(name, service)

    @files.get("/check")
    def check() -> Response:
        return _verdict(service)

    @files.get("/files/qr.svg")
    def qr_code() -> Response:
        return _qr_code(request.args.get("link", ""))

    @files.post("/files/scenario")
    def upload() -> Response:
        return jsonify(_uploaded_state(request.get_data(), service.settings))

    @files.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        return Response(str(error).encode(errors="replace"), 400, mimetype="text/plain")

    @files.errorhandler(Busy)
    def postpone(error: Busy) -> Response:
        return Response(str(error), 503, {"Retry-After": "1"}, mimetype="text/plain")

    return files


def _download(name: str, service: Service) -> Response:
    state = parse_query(request.query_string.decode())
    page = PAGES.get(state.pop("page", ""))
    if page is None:
        raise InputError("page", "is not a page of this app", code=Code.UNKNOWN)
    # A download is a tab of its own, so that it leaves the jobs of the visitor's page alone.
    tab = BrowserTab(g.visitor, secrets.token_hex(16))
    with Computations(service, tab, "auto", _PATIENCE_SECONDS) as computations:
        try:
            content = _file_content(name, page, state, computations)
        except Unfinished as unfinished:
            abort(409, str(unfinished))
        finally:
            computations.wanted.clear()  # Nobody will ask again for what has not finished.
    extension = name.rpartition(".")[2]
    headers = {"Content-Disposition": f'attachment; filename="mdapp-{name}"'}
    return Response(content, mimetype=_MEDIA_TYPES[extension], headers=headers)


def _file_content(name: str, page: Page[Any], state: State, computations: Computations) -> str | bytes:
    if name in ("series.csv", "series.npz"):  # These are the explorer's runs, whichever page asks.
        results = finished_runs(EXPLORER.read(state), computations)
        by_name = {_name_in_a_file(result.scenario): result for result in results}
        return series_as_csv(by_name) if name == "series.csv" else series_as_npz(by_name)

    description = page.reader.read(state)
    if name == "scenario.json":
        return saved_text(description)
    if name == "script.py":
        if page.script is None:
            raise InputError("page", "has no script", code=Code.MISSING)
        return page.script(description, computations)

    content = Content()
    page.show(description, computations, content)
    if name not in content.downloads:
        raise Unfinished("This study has not finished.")
    return rows_as_csv(content.rows)


def _name_in_a_file(scenario: Scenario) -> str:
    """Returns a run's name in a form such as "adaptive-random"."""
    return rule_label(scenario).lower().replace(", ", "-").replace(" ", "-")


def _verdict(service: Service) -> Response:
    """Returns a page's verdict, with as much of its check as is done."""
    state = parse_query(request.query_string.decode())
    page = PAGES.get(state.pop("page", ""))
    if page is None or page.judge is None:
        raise InputError("page", "has nothing to check", code=Code.MISSING)
    tab = BrowserTab(g.visitor, state.pop("browser_tab", "")[:MAX_TAB_NAME_LENGTH])
    content = Content()
    with Computations(service, tab, "check", _CHECK_PATIENCE_SECONDS) as computations:
        page.judge(page.reader.read(state), computations, content)
    return jsonify(content.verdict())


def _qr_code(link: str) -> Response:
    data = link.encode(errors="replace")
    if not 0 < len(data) <= _MAX_QR_BYTES:
        problem = f"a QR code holds up to {_MAX_QR_BYTES} characters; unpin runs or copy the link"
        raise InputError("link", problem, code=Code.TOO_LARGE)
    image = io.BytesIO()
    segno.make_qr(data, error="l").save(image, kind="svg", light="white", omitsize=True)
    return Response(image.getvalue(), mimetype="image/svg+xml")


def _uploaded_state(data: bytes, settings: Settings) -> dict[str, str]:
    """Returns the state that a file opens on. For any page but the explorer, `page` has its path."""
    if len(data) > settings.max_upload_bytes:
        abort(413, f"The file is larger than the limit of {settings.max_upload_bytes} bytes.")
    file = parse_file(data)
    if file.page is None:
        scenario = Scenario(**file.fields)
        limits.admitted(scenario, settings)
        return _sendable(scenario_state(scenario))

    description = description_in(file, {path: page.reader for path, page in PAGES.items()})
    state = _sendable(dict(description.state))
    if isinstance(description, Explorer):  # No other page makes the scenario's own run.
        limits.admitted(description.scenario, settings)
        return state
    return state | {"page": description.path}


def _sendable(state: dict[str, str]) -> dict[str, str]:
    """Returns the state, and refuses one that the browser would not be allowed to send back."""
    if not fits_a_state(state):
        problem = f"the dashboard takes up to {MAX_KEYS} values, each of up to {MAX_VALUE_LENGTH} characters"
        raise InputError("file", problem, code=Code.TOO_LARGE)
    return state
