"""The result cache: memory in front, and if asked a folder or Redis behind it.

Whatever goes wrong behind costs a log line and a recomputation, never an error or a long wait.
"""

from __future__ import annotations

import json
import logging
import math
import queue
import threading
import time
import zlib
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
from flask import Flask
from flask_caching import Cache

from mdapp.service.backends import DiskCache, MemoryCache, PlainBytes
from mdapp.service.settings import Settings

log = logging.getLogger("mdapp.cache")

_REDIS_SECONDS = 0.25
_REST_SECONDS = 5.0  # a backend that failed is left alone for this long
_LIFETIME_SECONDS = 7 * 24 * 3600


def pack(key: str, value: Any) -> bytes:
    """JSON, with its float arrays set aside as raw bytes, under a checksum that covers the key too."""
    blocks: list[Any] = []

    def set_aside(array: Any) -> dict[str, Any]:
        offset = sum(block.nbytes for block in blocks)
        blocks.append(np.ascontiguousarray(array, "<f8").reshape(-1).data)
        return {"$array": [offset, *np.shape(array)]}

    parts = [json.dumps(value, default=set_aside).encode() + b"\n", *blocks]
    return b"".join([_checksum(key, *parts), *parts])


def unpack(key: str, data: bytes) -> Any:
    if data[:4] != _checksum(key, memoryview(data)[4:]):
        raise ValueError("its checksum is wrong")
    end = data.index(b"\n", 4)

    def restored(item: dict[str, Any]) -> Any:
        if "$array" not in item:
            return item
        offset, *shape = item["$array"]
        return np.frombuffer(data, "<f8", math.prod(shape), end + 1 + offset).reshape(shape).copy()

    return json.loads(data[4:end], object_hook=restored)


def _checksum(key: str, *parts: Any) -> bytes:
    total = zlib.crc32(key.encode())
    for part in parts:
        total = zlib.crc32(part, total)
    return total.to_bytes(4, "big")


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
        self._unwritten: queue.Queue[tuple[str, bytes]] = queue.Queue(64)
        if self._lasting:
            threading.Thread(target=self._write_behind, name="mdapp-cache", daemon=True).start()

    def get(self, key: str) -> Any | None:
        in_memory = self._memory.get(key)
        data = in_memory or self._guarded("get", key)
        value = None
        if data is not None:
            try:
                value = unpack(key, data)
            except (ValueError, TypeError) as error:
                self._counts["faults"] += 1
                log.warning("Entry %s is corrupt and will be recomputed: %s", key[:16], error)
            else:
                if not in_memory:
                    self._memory.set(key, data)
        self._counts["misses" if value is None else "hits"] += 1
        return value

    def put(self, key: str, value: Any) -> None:
        data = pack(key, value)
        self._memory.set(key, data)
        if self._lasting:
            with suppress(queue.Full):
                self._unwritten.put_nowait((key, data))

    def figures(self) -> dict[str, int]:
        return {**self._counts, "bytes": self._memory.size, "max_bytes": self._memory.max_bytes}

    def _write_behind(self) -> None:
        while True:
            self._guarded("set", *self._unwritten.get())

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
