"""The result cache: memory in front, and if asked a lasting backend behind it, a folder or Redis.

Whatever goes wrong behind costs a log line and a recomputation, never an error or a long wait.
"""

from __future__ import annotations

import logging
import queue
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from typing import Any
from urllib.parse import quote, unquote

from flask import Flask
from flask_caching import Cache

from mdapp.inputs.errors import Code, InputError
from mdapp.service.backends import DiskCache, MemoryCache, PlainBytes
from mdapp.service.entry import Entry
from mdapp.service.settings import Settings
from mdapp.waiting import within

log = logging.getLogger("mdapp.cache")

_READ_SECONDS = 0.25
_WRITE_SECONDS = 10.0  # Nobody waits for a write, so it has time to find a slow name and to connect.
_REST_SECONDS = 5.0  # A backend that failed is left alone for this long.
_LIFETIME_SECONDS = 7 * 24 * 3600
_MAX_UNWRITTEN = 64  # While this many entries wait to be written, further ones stay in memory only.
_REDIS_SCHEMES = ("redis://", "rediss://", "unix://")


class ResultCache:
    """Keeps values by key. A value is JSON with float arrays in it."""

    def __init__(self, app: Flask, settings: Settings) -> None:
        self._memory: MemoryCache = _backend(app, MemoryCache, CACHE_MAX_BYTES=settings.cache_bytes)
        self._lasting = _lasting_backend(app, settings)
        self._resting_until = 0.0
        self._counts = Counter(hits=0, misses=0, faults=0)
        self._unwritten: queue.Queue[tuple[str, Entry]] = queue.Queue(_MAX_UNWRITTEN)
        if self._lasting:
            threading.Thread(target=self._write_behind, name="mdapp-cache", daemon=True).start()

    def get(
        self, key: str, waiting: Callable[[], AbstractContextManager[object]] = nullcontext
    ) -> Any | None:
        """Returns the value, or None. Any wait for the folder or for Redis happens inside `waiting()`."""
        entry = self._memory.get(key)
        if entry is None and self._is_lasting_in_use:
            with waiting():
                entry = self._fetch(key)
        if entry is None:
            self._counts["misses"] += 1
            return None
        self._counts["hits"] += 1
        return entry.value()

    def put(self, key: str, value: Any) -> None:
        """Keeps the value: in memory at once, and in the lasting backend a little later."""
        entry = Entry.of(value)
        self._memory.set(key, entry)
        if self._lasting:
            with suppress(queue.Full):
                self._unwritten.put_nowait((key, entry))

    def figures(self) -> dict[str, int]:
        """Returns the counts that the status route shows."""
        return {**self._counts, "bytes": self._memory.size, "max_bytes": self._memory.max_bytes}

    def _fetch(self, key: str) -> Entry | None:
        """Brings an entry from the lasting backend into memory, and returns it."""
        data = self._try_lasting(_READ_SECONDS, partial(self._lasting.get, key))
        if data is None:
            return None
        try:
            entry = Entry.from_bytes(key, data)
        except (ValueError, TypeError, LookupError) as error:
            self._counts["faults"] += 1
            log.warning("Entry %s is corrupt and will be recomputed: %s", key[:16], error)
            return None
        self._memory.set(key, entry)
        return entry

    def _write_behind(self) -> None:
        """Writes entries to the lasting backend, for as long as the process lives."""
        while True:
            key, entry = self._unwritten.get()
            self._try_lasting(_WRITE_SECONDS, partial(self._lasting.set, key, entry.to_bytes(key)))

    @property
    def _is_lasting_in_use(self) -> bool:
        return bool(self._lasting) and time.monotonic() >= self._resting_until

    def _try_lasting(self, seconds: float, call: Callable[[], Any]) -> Any:
        """Returns the lasting backend's answer to a call, or None if it rests, fails or is too slow."""
        if not self._is_lasting_in_use:
            return None
        try:
            return within(seconds, call)
        except Exception as error:  # noqa: BLE001  # Whatever it is, the result can be recomputed.
            if self._is_lasting_in_use:  # Otherwise a request beside this one has just said so.
                log.warning("The lasting cache failed, and rests for %g s: %r", _REST_SECONDS, error)
            self._resting_until = time.monotonic() + _REST_SECONDS
            self._counts["faults"] += 1
            return None


def _backend(app: Flask, kind: type | str, **config: Any) -> Any:
    """Returns a Flask-Caching backend of this class, or of this built-in name."""
    name = kind if isinstance(kind, str) else f"{kind.__module__}.{kind.__name__}"
    cache = Cache(app, with_jinja2_ext=False, config={"CACHE_TYPE": name, **config})
    # Unlike the Cache, its backend can be used from job threads, which have no app context.
    return app.extensions["cache"][cache]


def _lasting_backend(app: Flask, settings: Settings) -> Any:
    """Returns the backend that the setting `cache` names, or None if it is empty."""
    if not settings.cache:
        return None
    if settings.cache.startswith(_REDIS_SCHEMES):
        return _backend(
            app,
            "RedisCache",
            CACHE_REDIS_HOST=_redis_client(settings.cache),
            CACHE_SERIALIZER=PlainBytes,
            CACHE_KEY_PREFIX="mdapp:",
            CACHE_DEFAULT_TIMEOUT=_LIFETIME_SECONDS,
        )
    return _backend(app, DiskCache, CACHE_DIR=settings.cache, CACHE_MAX_BYTES=settings.cache_bytes)


def _redis_client(address: str) -> Any:
    """Returns a client that gives up soon, and does not try again."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    try:
        return redis.from_url(
            _with_password_escaped(address),
            retry=Retry(NoBackoff(), 0),
            socket_timeout=_READ_SECONDS,
            socket_connect_timeout=_READ_SECONDS,
        )
    except ValueError:  # Its own message may quote the password.
        problem = "is not an address like redis://:password@host:6379/0"
        raise InputError("MDAPP_CACHE", problem, code=Code.MALFORMED) from None


def _with_password_escaped(address: str) -> str:
    """Escapes the login. Generated passwords often hold a slash, which would end the host's part."""
    scheme, _, rest = address.partition("://")
    if "@" not in rest:
        return address
    login, _, place = rest.rpartition("@")
    if scheme == "unix" and login.startswith("/"):  # The @ is part of the socket's path.
        return address
    escaped = quote(unquote(login), safe=":")
    return f"{scheme}://{escaped}@{place}"
