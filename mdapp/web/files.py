"""Routes beside the callback: downloads, the upload of a scenario file, and the check of a run."""

from __future__ import annotations

import io
import secrets
from typing import Any

import segno
from flask import Blueprint, Response, abort, g, jsonify, request

from mdapp.exports import scripts
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario
from mdapp.scenario.files import parse_fields, scenario_text
from mdapp.scenario.links.state import State, parse_query, scenario_of, state_of
from mdapp.service import limits
from mdapp.service.computations import Computations
from mdapp.service.jobs import BrowserTab, Busy
from mdapp.service.service import Service
from mdapp.studies import tables
from mdapp.views.labels import rule_label
from mdapp.web.content import Content
from mdapp.web.pages import PAGES, explorer

_PATIENCE_SECONDS = 2.0
_CHECK_PATIENCE_SECONDS = 0.1
_MAX_QR_BYTES = 1500
_TYPES = {"csv": "text/csv", "npz": "application/zip", "json": "application/json", "py": "text/plain"}


def _content(name: str, page: str, state: State, computations: Computations) -> str | bytes:
    if export := PAGES[page].exports.get(name):
        return export(state)
    if name == "scenario.json":
        return scenario_text(scenario_of(state))
    if name == "study.csv":
        PAGES[page].show(state, computations, content := Content())
        return (
            tables.rows_as_csv(content.rows)
            if name in content.downloads
            else abort(409, "This study has not finished.")
        )
    results, finished = explorer.solve(state, computations)
    if not finished:
        abort(409, "This run has not finished.")
    results = [computations.check(result).value for result in results]
    if name == "script.py":
        return scripts.of_runs([result.scenario for result in results])
    by_name = {
        rule_label(result.scenario).lower().replace(", ", "-").replace(" ", "-"): result for result in results
    }
    return tables.series_as_csv(by_name) if name == "series.csv" else tables.series_as_npz(by_name)


def routes(service: Service) -> Blueprint:
    files = Blueprint("files", __name__)

    @files.get("/files/<any('series.csv', 'series.npz', 'study.csv', 'scenario.json', 'script.py'):name>")
    def download(name: str) -> Response:
        state = parse_query(request.query_string.decode())
        page = state.pop("page", "")
        if page not in PAGES:
            raise InputError("page", "is not a page of this app")
        with Computations(
            service, BrowserTab(g.visitor, secrets.token_hex(16)), "auto", _PATIENCE_SECONDS
        ) as computations:
            try:
                content = _content(name, page, state, computations)
            finally:
                computations.wanted.clear()
        headers = {"Content-Disposition": f'attachment; filename="mdapp-{name}"'}
        return Response(content, mimetype=_TYPES[name.rpartition(".")[2]], headers=headers)

    @files.get("/check")
    def check() -> Response:
        """A page's verdict, with as much of its check as is done."""
        state = parse_query(request.query_string.decode())
        page, tab = PAGES.get(state.pop("page", "")), BrowserTab(g.visitor, state.pop("browser_tab", "")[:64])
        if not (page and page.judge):
            raise InputError("page", "has nothing to check")
        with Computations(service, tab, "check", _CHECK_PATIENCE_SECONDS) as computations:
            page.judge(state, computations, content := Content())
        return jsonify(content.verdict())

    @files.get("/files/qr.svg")
    def qr_code() -> Response:
        link = request.args.get("link", "").encode(errors="replace")
        if not 0 < len(link) <= _MAX_QR_BYTES:
            raise InputError(
                "link", f"a QR code holds up to {_MAX_QR_BYTES} characters; unpin runs or copy the link"
            )
        image = io.BytesIO()
        segno.make_qr(link, error="l").save(image, kind="svg", light="white", omitsize=True)
        return Response(image.getvalue(), mimetype="image/svg+xml")

    @files.post("/files/scenario")
    def upload() -> Response:
        most = service.settings.max_upload_bytes
        if len(data := request.get_data()) > most:
            abort(413, f"The file is larger than the limit of {most} bytes.")
        scenario = Scenario(**parse_fields(data))
        limits.admitted(scenario, service.settings)
        return jsonify(state_of(scenario.to_dict()))

    @files.errorhandler(InputError)
    def refuse(error: InputError) -> Any:
        return Response(str(error).encode(errors="replace"), 400, mimetype="text/plain")

    @files.errorhandler(Busy)
    def postpone(error: Busy) -> Any:
        return Response(str(error), 503, {"Retry-After": "1"}, mimetype="text/plain")

    return files
