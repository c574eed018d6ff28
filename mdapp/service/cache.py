"""The result cache: memory in front, and if asked a folder or Redis behind it.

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
from typing import Any
from urllib.parse import quote, unquote

from flask import Flask
from flask_caching import Cache

from mdapp.inputs.errors import InputError
from mdapp.service.backends import DiskCache, MemoryCache, PlainBytes
from mdapp.service.entry import Entry
from mdapp.service.settings import Settings
from mdapp.waiting import within

log = logging.getLogger("mdapp.cache")

_READ_SECONDS = 0.25
_WRITE_SECONDS = 10.0  # nobody waits for a write, so it may find a slow name and open the connection
_REST_SECONDS = 5.0  # a backend that failed is left alone for this long
_LIFETIME_SECONDS = 7 * 24 * 3600


def _backend(app: Flask, kind: type | str, **config: Any) -> Any:
    name = kind if isinstance(kind, str) else f"{kind.__module__}.{kind.__name__}"
    cache = Cache(app, with_jinja2_ext=False, config={"CACHE_TYPE": name, **config})
    return app.extensions["cache"][cache]  # usable from job threads, which have no app context


def _with_password_escaped(address: str) -> str:
    """Generated passwords often hold a slash, which would end the host's part of an address."""
    scheme, _, rest = address.partition("://")
    login, at, place = rest.rpartition("@")
    if not at or (scheme == "unix" and login.startswith("/")):
        return address
    return f"{scheme}://{quote(unquote(login), safe=':')}@{place}"


def _lasting_backend(app: Flask, settings: Settings) -> Any:
    if not settings.cache.startswith(("redis://", "rediss://", "unix://")):
        return _backend(app, DiskCache, CACHE_DIR=settings.cache, CACHE_MAX_BYTES=settings.cache_bytes)
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    timeouts = {"socket_timeout": _READ_SECONDS, "socket_connect_timeout": _READ_SECONDS}
    try:
        client = redis.from_url(
            _with_password_escaped(settings.cache), retry=Retry(NoBackoff(), 0), **timeouts
        )
    except ValueError:  # its own message may quote the password
        raise InputError("MDAPP_CACHE", "is not an address like redis://:password@host:6379/0") from None
    return _backend(
        app,
        "RedisCache",
        CACHE_REDIS_HOST=client,
        CACHE_SERIALIZER=PlainBytes,
        CACHE_KEY_PREFIX="mdapp:",
        CACHE_DEFAULT_TIMEOUT=_LIFETIME_SECONDS,
    )


class ResultCache:
    def __init__(self, app: Flask, settings: Settings) -> None:
        self._memory: MemoryCache = _backend(app, MemoryCache, CACHE_MAX_BYTES=settings.cache_bytes)
        self._lasting = _lasting_backend(app, settings) if settings.cache else None
        self._resting_until = 0.0
        self._counts = Counter(hits=0, misses=0, faults=0)
        self._unwritten: queue.Queue[tuple[str, Entry]] = queue.Queue(64)
        if self._lasting:
            threading.Thread(target=self._write_behind, name="mdapp-cache", daemon=True).start()

    def get(
        self, key: str, waiting: Callable[[], AbstractContextManager[object]] = nullcontext
    ) -> Any | None:
        """Any wait for the folder or Redis happens inside `waiting()`."""
        entry = self._memory.get(key)
        if not entry and self._is_lasting_in_use:
            with waiting():
                entry = self._fetched(key)
        self._counts["hits" if entry else "misses"] += 1
        return entry.value() if entry else None

    def put(self, key: str, value: Any) -> None:
        entry = Entry.of(value)
        self._memory.set(key, entry)
        if self._lasting:
            with suppress(queue.Full):
                self._unwritten.put_nowait((key, entry))

    def figures(self) -> dict[str, int]:
        return {**self._counts, "bytes": self._memory.size, "max_bytes": self._memory.max_bytes}

    def _fetched(self, key: str) -> Entry | None:
        if (data := self._guarded(_READ_SECONDS, "get", key)) is None:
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
        while True:
            key, entry = self._unwritten.get()
            self._guarded(_WRITE_SECONDS, "set", key, entry.to_bytes(key))

    @property
    def _is_lasting_in_use(self) -> bool:
        return bool(self._lasting) and time.monotonic() >= self._resting_until

    def _guarded(self, seconds: float, method: str, *arguments: Any) -> Any:
        if not self._is_lasting_in_use:
            return None
        try:
            return within(seconds, lambda: getattr(self._lasting, method)(*arguments))
        except Exception as error:  # noqa: BLE001  # whatever it is, the result can be recomputed
            if self._is_lasting_in_use:  # else a request beside this one has just said so
                log.warning("The lasting cache failed, and rests for %g s: %r", _REST_SECONDS, error)
            self._resting_until = time.monotonic() + _REST_SECONDS
            self._counts["faults"] += 1
            return None
