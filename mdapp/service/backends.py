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

_BYTES_PER_ENTRY = 300  # Python spends this much on an entry in memory, beside its content.
_BYTES_PER_FILE = 4096  # A file may take up to a block more than its content.
_SUFFIX = ".mdapp-cache"


class PlainBytes(BaseSerializer):
    """Passes bytes on as they are, where Flask-Caching would pickle them."""

    def dumps(self, value: Any, *_: Any, **__: Any) -> bytes:
        return bytes(value)

    def loads(self, bvalue: Any) -> Any:
        return bvalue


class MemoryCache(BaseCache):
    """Holds objects whose `len` is their size in bytes. It drops the least recently used first."""

    def __init__(self, max_bytes: int) -> None:
        super().__init__()
        self.max_bytes = max_bytes
        self.size = 0
        self._entries: OrderedDict[str, Sized] = OrderedDict()
        self._lock = threading.Lock()

    @classmethod
    def factory(cls, app: Any, config: dict[str, Any], args: Any, kwargs: Any) -> MemoryCache:
        """Makes the backend from its configuration, for Flask-Caching."""
        return cls(config["CACHE_MAX_BYTES"])

    def get(self, key: str) -> Any:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def set(self, key: str, value: Sized, timeout: Any = None) -> bool:
        if _size_in_memory(value) > self.max_bytes:
            return False
        with self._lock:
            if key in self._entries:
                self.size -= _size_in_memory(self._entries.pop(key))
            self._entries[key] = value
            self.size += _size_in_memory(value)
            while self.size > self.max_bytes:
                _, oldest = self._entries.popitem(last=False)
                self.size -= _size_in_memory(oldest)
        return True


def _size_in_memory(value: Sized) -> int:
    return len(value) + _BYTES_PER_ENTRY


class DiskCache(BaseCache):
    """Keeps each entry in a file. Several processes may share the folder; its other files are left alone."""

    def __init__(self, folder: Path, max_bytes: int) -> None:
        super().__init__()
        self._folder = folder
        self._max_bytes = max_bytes
        self._room = 0  # This many bytes may be written before the folder is measured again.

    @classmethod
    def factory(cls, app: Any, config: dict[str, Any], args: Any, kwargs: Any) -> DiskCache:
        """Makes the backend from its configuration, for Flask-Caching."""
        return cls(Path(config["CACHE_DIR"]), config["CACHE_MAX_BYTES"])

    def get(self, key: str) -> bytes | None:
        path = self._path(key)
        try:
            value = path.read_bytes()
        except FileNotFoundError:
            return None
        with suppress(OSError):
            os.utime(path)  # This marks it as recently used.
        return value

    def set(self, key: str, value: bytes, timeout: Any = None) -> bool:
        self._folder.mkdir(parents=True, exist_ok=True)
        # The file gets its name only once it is whole, so that no reader sees half of it.
        draft = self._path(f"{key}.{os.getpid()}")
        try:
            draft.write_bytes(value)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)
        self._room -= len(value) + _BYTES_PER_FILE
        if self._room < 0:
            self._prune()
        return True

    def _path(self, key: str) -> Path:
        return self._folder / (key + _SUFFIX)

    def _prune(self) -> None:
        """Deletes the least recently used entries, until a tenth of the allowed bytes is free."""
        entries = []
        for path in self._folder.glob("*" + _SUFFIX):
            with suppress(FileNotFoundError):
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size + _BYTES_PER_FILE, path))

        self._room = self._max_bytes // 10
        total = 0
        for _, size, path in sorted(entries, reverse=True):
            total += size
            if total > self._max_bytes - self._room:
                path.unlink(missing_ok=True)
