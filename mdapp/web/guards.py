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
from mdapp.web.exchange import Request

log = logging.getLogger("mdapp.http")

_COOKIE = "mdapp_visitor"
_CALLBACK = {"output": "reply.data", "outputs": {"id": "reply", "property": "data"}}
_CALLBACK_KEYS = {*_CALLBACK, "inputs", "changedPropIds", "parsedChangedPropsIds"}
_COMPRESSIBLE = re.compile("text/|json|javascript|svg")


def _text(message: str, status: int) -> Response:
    return Response(message, status, mimetype="text/plain")


def _check_callback() -> None:
    """Dash answers a malformed callback with a 500, so only the one that our page sends reaches it."""
    try:
        body = request.get_json()
        (source,) = body["inputs"]
        is_ours = (
            body.keys() <= _CALLBACK_KEYS
            and all(body[key] == value for key, value in _CALLBACK.items())
            and source == {"id": "request", "property": "data", "value": source["value"]}
            and body.get("changedPropIds", []) in ([], ["request.data"])
        )
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        is_ours = False
    if not is_ours:
        abort(400, "This is not a callback of this app.")
    try:
        Request.parse(source["value"])
    except ValueError as error:
        abort(400, f"Bad request: {error}.")


def guard_entry(server: Flask, settings: Settings) -> None:
    """Call this before Dash adds its own hooks, so that these come first."""
    server.config["MAX_CONTENT_LENGTH"] = settings.max_request_bytes

    @server.before_request
    def admit() -> Response | None:
        g.started = time.perf_counter()
        # A cookie, not the address, tells visitors apart: a class shares one address.
        known = re.fullmatch("[0-9a-f]{32}", request.cookies.get(_COOKIE, ""))
        g.visitor, g.is_new = known.group() if known else secrets.token_hex(16), not known
        if settings.password and request.endpoint != "health":
            given = (request.authorization and request.authorization.password) or ""
            if not hmac.compare_digest(
                given.encode(errors="replace"), settings.password.encode(errors="replace")
            ):
                refusal = _text("This server needs the class password, with any user name.", 401)
                refusal.headers["WWW-Authenticate"] = 'Basic realm="mdapp", charset="UTF-8"'
                return refusal
        if not request.query_string.isascii():
            abort(400, "The query string must be percent-encoded.")
        if (request.content_length or 0) > settings.max_request_bytes:
            abort(413, f"A request may have up to {settings.max_request_bytes} bytes.")
        if request.method == "POST" and request.path.endswith("/_dash-update-component"):
            _check_callback()
        return None

    @server.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Any:
        return error if (error.code or 0) < 400 else _text(error.description or error.name, error.code or 400)

    for missing in (DependencyException, InvalidResourceError, FileNotFoundError):
        server.register_error_handler(missing, lambda _: _text("There is no such file.", 404))


def guard_exit(server: Flask, settings: Settings, script_hashes: Sequence[str]) -> None:
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; object-src 'none'; base-uri 'self'; form-action 'self'; "
        f"frame-ancestors 'self' {settings.embed_from}".strip()
    )
    headers = {
        "Content-Security-Policy": policy,
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
    }
    headers |= {} if settings.embed_from else {"X-Frame-Options": "SAMEORIGIN"}
    bundles = MemoryCache(20_000_000)

    def compressed(response: Response) -> bytes:
        """The script bundles are megabytes that never change, so each is compressed once."""
        if not response.cache_control.max_age:
            # Replies are mostly numbers in base 64, where searching for repeats gains little.
            deflater = zlib.compressobj(wbits=31, strategy=zlib.Z_HUFFMAN_ONLY)
            return deflater.compress(response.get_data()) + deflater.flush()
        if (data := bundles.get(request.path)) is None:
            bundles.set(request.path, data := gzip.compress(response.get_data(), 6))
        return data

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(headers)
        if g.get("is_new") and request.endpoint != "health":
            response.set_cookie(_COOKIE, g.visitor, path=settings.base_path, httponly=True, samesite="Lax")
        is_worthwhile = (response.content_length or 0) > 1000 and _COMPRESSIBLE.search(
            response.mimetype or ""
        )
        if response.status_code == 200 and is_worthwhile and not response.direct_passthrough:
            response.vary.add("Accept-Encoding")
            if request.accept_encodings["gzip"]:
                response.set_data(compressed(response))
                response.content_encoding = "gzip"
        milliseconds = 1e3 * (time.perf_counter() - g.get("started", time.perf_counter()))
        is_routine = request.method == "GET" and response.status_code < 400 and "/files/" not in request.path
        level = logging.DEBUG if is_routine else logging.INFO
        log.log(
            level,
            "%s %r %d in %.0f ms",
            request.method,
            request.path[:100],
            response.status_code,
            milliseconds,
        )
        return response
