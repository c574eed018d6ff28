"""Flask-Caching backends that never pickle, and count their size in bytes."""

from __future__ import annotations

import os
import threading
from collections import OrderedDict
from collections.abc import Sized
from contextlib import suppress
from pathlib import Path
from typing import Any

from cachelib.serializers import BaseSerializer
from flask_caching.backends.base import BaseCache


class PlainBytes(BaseSerializer):
    def dumps(self, value: Any, *_: Any, **__: Any) -> bytes:
        return bytes(value)

    def loads(self, bvalue: Any) -> Any:
        return bvalue


class MemoryCache(BaseCache):
    """Holds objects whose `len` is their bytes. Drops the least recently used first."""

    _OVERHEAD = 300  # bytes that Python spends on an entry

    def __init__(self, max_bytes: int) -> None:
        super().__init__()
        self.max_bytes, self.size = max_bytes, 0
        self._entries: OrderedDict[str, Sized] = OrderedDict()
        self._lock = threading.Lock()

    @classmethod
    def factory(cls, app: Any, config: dict[str, Any], args: Any, kwargs: Any) -> MemoryCache:
        return cls(config["CACHE_MAX_BYTES"])

    def get(self, key: str) -> Any:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def set(self, key: str, value: Sized, timeout: Any = None) -> bool:
        if len(value) + self._OVERHEAD > self.max_bytes:
            return False
        with self._lock:
            if key in self._entries:
                self.size -= len(self._entries.pop(key)) + self._OVERHEAD
            self._entries[key] = value
            self.size += len(value) + self._OVERHEAD
            while self.size > self.max_bytes:
                self.size -= len(self._entries.popitem(last=False)[1]) + self._OVERHEAD
        return True


class DiskCache(BaseCache):
    """A file for each entry. Several processes may share the folder; other files in it are left alone."""

    _SUFFIX = ".mdapp-cache"
    _BLOCK = 4096

    def __init__(self, folder: Path, max_bytes: int) -> None:
        super().__init__()
        self._folder, self._max_bytes = folder, max_bytes
        self._room = 0  # bytes that may be written before the folder is measured again

    @classmethod
    def factory(cls, app: Any, config: dict[str, Any], args: Any, kwargs: Any) -> DiskCache:
        return cls(Path(config["CACHE_DIR"]), config["CACHE_MAX_BYTES"])

    def get(self, key: str) -> bytes | None:
        path = self._folder / (key + self._SUFFIX)
        try:
            value = path.read_bytes()
        except FileNotFoundError:
            return None
        with suppress(OSError):
            os.utime(path)
        return value

    def set(self, key: str, value: bytes, timeout: Any = None) -> bool:
        self._folder.mkdir(parents=True, exist_ok=True)
        draft = self._folder / f"{key}.{os.getpid()}{self._SUFFIX}"
        try:
            draft.write_bytes(value)
            draft.replace(self._folder / (key + self._SUFFIX))
        finally:
            draft.unlink(missing_ok=True)
        self._room -= len(value) + self._BLOCK
        if self._room < 0:
            self._prune()
        return True

    def _prune(self) -> None:
        entries = []
        for path in self._folder.glob("*" + self._SUFFIX):
            with suppress(FileNotFoundError):
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size + self._BLOCK, path))
        kept = 0
        for _, size, path in sorted(entries, reverse=True):
            kept += size
            if kept > 0.9 * self._max_bytes:
                path.unlink(missing_ok=True)
        self._room = self._max_bytes // 10
