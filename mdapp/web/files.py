"""Routes beside the callback: downloads, uploads, the check of a run, and the relaxation of a molecule."""

from __future__ import annotations

import io
from typing import NamedTuple

import segno
from flask import Blueprint, Response, g, jsonify, request

from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Choice
from mdapp.scenario.links.query import State, parse_query
from mdapp.service.computations import Computations
from mdapp.service.jobs import BrowserTab, Busy
from mdapp.service.service import Service
from mdapp.web import figure_route, table_routes
from mdapp.web.atoms_files import keys_of_xyz, relaxed_keys
from mdapp.web.content import Content
from mdapp.web.contract import Verdict
from mdapp.web.downloads import Download, File, page_solved_for
from mdapp.web.free_molecules import answered
from mdapp.web.naming import page_name
from mdapp.web.pages import PAGES
from mdapp.web.request import MAX_TAB_NAME_LENGTH
from mdapp.web.uploads import uploaded_data, uploaded_state

_LONGEST_WAIT_SECONDS = 25  # Proxies and clients commonly give up on an answer after 30 or 60.
_CHECK_PATIENCE_SECONDS = 0.1
_EXTENT = Choice(
    "extent",
    "Extent",
    "How much of an unfinished computation a file holds",
    options={"auto": "As a page has it, or else all", "whole": "All", "so-far": "What is solved"},
    default="auto",
)
_MAX_QR_BYTES = 1500
_DOWNLOAD_ROUTE = "/files/<any('series.csv', 'series.npz', 'study.csv', 'scenario.json', 'script.py'):name>"
_MEDIA_TYPES = {
    "csv": "text/csv",
    "npz": "application/zip",
    "json": "application/json",
    "py": "text/plain",
    "xyz": "chemical/x-xyz",
}


class _Wanted(NamedTuple):
    """A request for a file of the page with this path."""

    name: str
    page: str
    state: State
    extent: str
    seconds: float  # It waits this long for what is not solved.


class _Made(NamedTuple):
    """A file unless it is still being solved, how far that has come, and the start of its name."""

    file: File | None
    progress: float
    stem: str = ""


def routes(service: Service) -> Blueprint:
    files = Blueprint("files", __name__)
    table_routes.add_routes(files, service)
    figure_route.add_route(files)

    @files.get(_DOWNLOAD_ROUTE)
    def download(name: str) -> Response:
        return _download(name, service)

    @files.get("/files/trajectory.xyz")
    def download_trajectory() -> Response:
        return _download("trajectory.xyz", service)

    @files.get("/files/record.json")
    def download_record() -> Response:
        return _download("record.json", service)

    @files.get("/check")
    def check() -> Response:
        return _verdict(service)

    @files.get("/files/qr.svg")
    def qr_code() -> Response:
        return _qr_code(request.args.get("link", ""))

    @files.post("/files/scenario")
    def upload() -> Response:
        return jsonify(uploaded_state(service))

    @files.post("/files/atoms")
    def upload_atoms() -> Response:
        return jsonify(keys_of_xyz(uploaded_data(service.settings.max_upload_bytes)))

    @files.get("/files/relaxed")
    def relax() -> Response:
        state = parse_query(request.query_string.decode())
        relaxed = answered(relaxed_keys, service, g.visitor, state, has_molecule=True)
        return _not_yet(relaxed.progress) if relaxed.keys is None else jsonify(relaxed.keys)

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
    state.pop("browser_tab", None)  # It is there for a proxy, which picks the replica by it.
    extent = _EXTENT.parse(state.pop(_EXTENT.name, _EXTENT.default))
    # The page's own script asks again by itself, and shows the progress meanwhile.
    asks_again = "respond-async" in request.headers.get("Prefer", "")
    wanted = _Wanted(name, page.path, state, extent, seconds=0 if asks_again else _LONGEST_WAIT_SECONDS)
    has_molecule = page_solved_for(name, page).solves_a_molecule(state)
    file, progress, stem = answered(_file, service, g.visitor, wanted, has_molecule=has_molecule, state=state)
    if file is None:
        return _not_yet(progress)

    kind, _, extension = name.partition(".")
    if file.is_partial:
        kind += "-partial"
    headers = {"Content-Disposition": f'attachment; filename="{stem}-{kind}.{extension}"'}
    return Response(file.content, mimetype=_MEDIA_TYPES[extension], headers=headers)


def _file(service: Service, visitor: str, wanted: _Wanted) -> _Made:
    download = Download(service, visitor, wanted.name, PAGES[wanted.page], wanted.state)
    file = None if wanted.extent == "whole" else download.so_far(only_if_shown=wanted.extent == "auto")
    if file is None and wanted.extent == "so-far":
        raise InputError(_EXTENT.name, "nothing of this file is solved so far", code=Code.MISSING)
    if file is None:
        file = download.solved(wanted.seconds)
    if file is None:
        return _Made(None, download.progress)
    return _Made(file, download.progress, page_name(PAGES[wanted.page], wanted.state).stem)


def _not_yet(progress: float) -> Response:
    """Returns the answer for a file that is still being solved. A browser asks again by itself."""
    text = (
        f"The numbers of this file are being solved, and {progress:.0%} is done. "
        "Ask for this address again within 5 seconds, and the work goes on."
    )
    headers = {"Retry-After": "1", "Refresh": "1", "Mdapp-Progress": f"{progress:.3f}"}
    return Response(text, 409, headers, mimetype="text/plain")


def _verdict(service: Service) -> Response:
    """Returns a page's verdict, with as much of its check as is done."""
    state = parse_query(request.query_string.decode())
    page = PAGES.get(state.pop("page", ""))
    if page is None or page.judge is None:
        raise InputError("page", "has nothing to check", code=Code.MISSING)
    tab = BrowserTab(g.visitor, state.pop("browser_tab", "")[:MAX_TAB_NAME_LENGTH])
    has_molecule = page.solves_a_molecule(state)
    return jsonify(answered(_judged, service, tab, page.path, state, has_molecule=has_molecule, state=state))


def _judged(service: Service, tab: BrowserTab, path: str, state: State) -> Verdict:
    page = PAGES[path]
    assert page.judge
    content = Content()
    with Computations(service, tab, "check", _CHECK_PATIENCE_SECONDS) as computations:
        page.prepare(state, computations)
        page.judge(page.reader.read(state), computations, content)
    return content.verdict()


def _qr_code(link: str) -> Response:
    data = link.encode(errors="replace")
    if not 0 < len(data) <= _MAX_QR_BYTES:
        problem = f"a QR code holds up to {_MAX_QR_BYTES} characters; unpin runs or copy the link"
        raise InputError("link", problem, code=Code.TOO_LARGE)
    image = io.BytesIO()
    segno.make_qr(data, error="l").save(image, kind="svg", light="white", omitsize=True)
    return Response(image.getvalue(), mimetype="image/svg+xml")
