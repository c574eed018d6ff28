"""The result cache: memory in front, and if asked a folder or Redis behind it.

Whatever goes wrong behind costs a log line and a recomputation, never an error or a long wait.
"""

from __future__ import annotations

import logging
import queue
import threading
import time
from collections import Counter
from contextlib import suppress
from typing import Any

from flask import Flask
from flask_caching import Cache

from mdapp.service.backends import DiskCache, MemoryCache, PlainBytes
from mdapp.service.entry import Entry
from mdapp.service.settings import Settings

log = logging.getLogger("mdapp.cache")

_REDIS_SECONDS = 0.25
_REST_SECONDS = 5.0  # a backend that failed is left alone for this long
_LIFETIME_SECONDS = 7 * 24 * 3600


def _backend(app: Flask, kind: type | str, **config: Any) -> Any:
    name = kind if isinstance(kind, str) else f"{kind.__module__}.{kind.__name__}"
    cache = Cache(app, with_jinja2_ext=False, config={"CACHE_TYPE": name, **config})
    return app.extensions["cache"][cache]  # usable from job threads, which have no app context


def _lasting_backend(app: Flask, settings: Settings) -> Any:
    if not settings.cache.startswith(("redis://", "rediss://", "unix://")):
        return _backend(app, DiskCache, CACHE_DIR=settings.cache, CACHE_MAX_BYTES=settings.cache_bytes)
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    timeouts = {"socket_timeout": _REDIS_SECONDS, "socket_connect_timeout": _REDIS_SECONDS}
    return _backend(
        app,
        "RedisCache",
        CACHE_REDIS_HOST=redis.from_url(settings.cache, retry=Retry(NoBackoff(), 0), **timeouts),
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

    def get(self, key: str) -> Any | None:
        entry = self._memory.get(key) or self._fetched(key)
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
        if (data := self._guarded("get", key)) is None:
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
            self._guarded("set", key, entry.to_bytes(key))

    def _guarded(self, method: str, *arguments: Any) -> Any:
        if not self._lasting or time.monotonic() < self._resting_until:
            return None
        try:
            return getattr(self._lasting, method)(*arguments)
        except Exception as error:  # noqa: BLE001  # whatever it is, the result can be recomputed
            self._resting_until = time.monotonic() + _REST_SECONDS
            self._counts["faults"] += 1
            log.warning("The lasting cache failed, and rests for %g s: %r", _REST_SECONDS, error)
            return None
