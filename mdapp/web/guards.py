"""What every request passes through: the password, checks of its form, headers, compression and the log."""

from __future__ import annotations

import gzip
import hmac
import logging
import re
import secrets
import time
import zlib
from collections.abc import Sequence
from typing import Any

from dash.exceptions import DependencyException, InvalidResourceError
from flask import Flask, Response, abort, g, request
from werkzeug.exceptions import HTTPException

from mdapp.service.backends import MemoryCache
from mdapp.service.settings import Settings
from mdapp.web.request import Request
from mdapp.web.table_routes import LARGE_ENDPOINTS

log = logging.getLogger("mdapp.http")

_COOKIE = "mdapp_visitor"
_VISITOR_NAME = re.compile("[0-9a-f]{32}")
_CALLBACK_KEYS = {"output", "outputs", "inputs", "changedPropIds", "parsedChangedPropsIds"}
_COMPRESSIBLE = re.compile("text/|json|javascript|svg")
_MOST_UNCOMPRESSED_BYTES = 1000
_BUNDLE_CACHE_BYTES = 20_000_000
_GZIP_FORMAT = 31  # As zlib's `wbits`, this asks for the largest window and a gzip header.
_LONGEST_LOGGED_PATH = 100


def guard_entry(server: Flask, settings: Settings) -> None:
    """Adds the checks of each request. Call this before Dash adds its own hooks, so that these come first."""

    @server.before_request
    def admit() -> Response | None:
        g.started = time.perf_counter()
        _identify_visitor()
        needs_password = settings.password and request.endpoint != "health"
        if needs_password and not _has_password(settings.password):
            return _password_prompt()
        _check_form(settings)
        return None

    server.register_error_handler(HTTPException, _explain)
    for missing in (DependencyException, InvalidResourceError, FileNotFoundError):
        server.register_error_handler(missing, lambda _: _plain_text("There is no such file.", 404))


def _identify_visitor() -> None:
    """Sets `g.visitor`. A cookie tells visitors apart, since a whole class may share one address."""
    cookie = request.cookies.get(_COOKIE, "")
    g.is_new = not _VISITOR_NAME.fullmatch(cookie)
    g.visitor = secrets.token_hex(16) if g.is_new else cookie


def _has_password(password: str) -> bool:
    if request.authorization is None:
        return False
    given = request.authorization.password or ""
    return hmac.compare_digest(given.encode(errors="replace"), password.encode(errors="replace"))


def _password_prompt() -> Response:
    refusal = _plain_text("This server needs the class password, with any user name.", 401)
    refusal.headers["WWW-Authenticate"] = 'Basic realm="mdapp", charset="UTF-8"'
    return refusal


def _check_form(settings: Settings) -> None:
    """Refuses a request that no page of ours would send."""
    if not request.query_string.isascii():
        abort(400, "The query string must be percent-encoded.")
    limit = settings.largest_upload if request.endpoint in LARGE_ENDPOINTS else settings.max_request_bytes
    request.max_content_length = limit
    if (request.content_length or 0) > limit:
        abort(413, f"A request may have up to {limit} bytes.")
    if request.method == "POST" and request.path.endswith("/_dash-update-component"):
        _check_callback()


def _check_callback() -> None:
    """Lets only our page's own callback reach Dash, which answers a malformed one with a 500."""
    try:
        body = request.get_json()
        is_ours = _is_our_callback(body)
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        is_ours = False
    if not is_ours:
        abort(400, "This is not a callback of this app.")
    try:
        Request.parse(body["inputs"][0]["value"])
    except ValueError as error:
        abort(400, f"Bad request: {error}.")


def _is_our_callback(body: Any) -> bool:
    """Whether the body is what assets/modules/exchange.js posts. Any other JSON may also make this raise."""
    (source,) = body["inputs"]
    return (
        body.keys() <= _CALLBACK_KEYS
        and body["output"] == "reply.data"
        and body["outputs"] == {"id": "reply", "property": "data"}
        and source == {"id": "request", "property": "data", "value": source["value"]}
        and body.get("changedPropIds", []) in ([], ["request.data"])
    )


def _explain(error: HTTPException) -> Any:
    """Returns a refusal as plain text, which the page can show. A redirect passes as it is."""
    if error.code is None or error.code < 400:
        return error
    return _plain_text(error.description or error.name, error.code)


def _plain_text(message: str, status: int) -> Response:
    return Response(message, status, mimetype="text/plain")


def guard_exit(server: Flask, settings: Settings, script_hashes: Sequence[str]) -> None:
    """Adds what is done to each response. `script_hashes` name the inline scripts that may run."""
    headers = _security_headers(settings, script_hashes)
    bundles = MemoryCache(_BUNDLE_CACHE_BYTES)

    @server.after_request
    def finish(response: Response) -> Response:
        for name, value in headers.items():
            response.headers.setdefault(name, value)  # A route may have set a stricter one.
        if g.get("is_new") and request.endpoint != "health":
            response.set_cookie(_COOKIE, g.visitor, path=settings.base_path, httponly=True, samesite="Lax")
        if _is_worth_compressing(response):
            response.vary.add("Accept-Encoding")
            if request.accept_encodings["gzip"]:
                response.set_data(_compressed(response, bundles))
                response.content_encoding = "gzip"
        _log_request(response)
        return response


def _security_headers(settings: Settings, script_hashes: Sequence[str]) -> dict[str, str]:
    policy = [
        "default-src 'self'",
        f"script-src 'self' {' '.join(script_hashes)}",
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data: blob:",
        "object-src 'none'",
        "base-uri 'self'",
        "form-action 'self'",
        f"frame-ancestors 'self' {settings.embed_from}".strip(),
    ]
    headers = {
        "Content-Security-Policy": "; ".join(policy),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
    }
    if not settings.embed_from:
        headers["X-Frame-Options"] = "SAMEORIGIN"
    return headers


def _is_worth_compressing(response: Response) -> bool:
    if response.status_code != 200 or response.direct_passthrough:
        return False
    if (response.content_length or 0) <= _MOST_UNCOMPRESSED_BYTES:
        return False
    return bool(_COMPRESSIBLE.search(response.mimetype or ""))


def _compressed(response: Response, bundles: MemoryCache) -> bytes:
    """Returns the response's body in gzip."""
    is_bundle = bool(response.cache_control.max_age)
    if not is_bundle:
        # Replies are mostly numbers in base 64, where searching for repeats gains little.
        deflater = zlib.compressobj(wbits=_GZIP_FORMAT, strategy=zlib.Z_HUFFMAN_ONLY)
        return deflater.compress(response.get_data()) + deflater.flush()

    # The script bundles are megabytes that never change, so each is compressed once.
    data = bundles.get(request.path)
    if data is None:
        data = gzip.compress(response.get_data(), compresslevel=6)
        bundles.set(request.path, data)
    return data


def _log_request(response: Response) -> None:
    now = time.perf_counter()
    milliseconds = 1e3 * (now - g.get("started", now))
    is_routine = request.method == "GET" and response.status_code < 400 and "/files/" not in request.path
    level = logging.DEBUG if is_routine else logging.INFO
    path = request.path[:_LONGEST_LOGGED_PATH]
    log.log(level, "%s %r %d in %.0f ms", request.method, path, response.status_code, milliseconds)
