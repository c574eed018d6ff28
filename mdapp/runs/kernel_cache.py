"""Keeps a damaged or full cache folder from stopping a run. Numba's own cache raises for both."""

from __future__ import annotations

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def with_mending_cache(function: Any) -> Any:
    """Makes a cached Numba function compile again what is damaged, and do without what cannot be saved."""
    cache = function._cache
    # Numba has worked out the folder and the names of the files, so only their classes are exchanged.
    cache.__class__ = _ForgivingCache
    cache._cache_file.__class__ = _CheckedFiles
    return function


class _ForgivingCache(caching.FunctionCache):
    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # The disk is full, or the folder is closed or gone.
            super().save_overload(signature, compiled)


class _CheckedFiles(caching.IndexDataCacheFile):
    """The index and the machine code of one function. Each file ends in a checksum.

    A file that fails its check counts as missing, so Numba compiles the function and writes it anew.
    """

    def _dump(self, value: object) -> bytes:
        data = super()._dump(value)
        return data + _checksum(data)

    def _load_index(self) -> dict[Any, str]:
        try:
            with Path(self._index_path).open("rb") as file:
                version = pickle.load(file)
                data = _checked(file.read())
        except Exception:  # noqa: BLE001  # A damaged pickle can raise nearly anything.
            return {}
        if version != self._version or data is None:
            return {}
        stamp, overloads = pickle.loads(data)
        return overloads if stamp == self._source_stamp else {}

    def _load_data(self, name: str) -> Any:
        data = _checked(Path(self._data_path(name)).read_bytes())
        return None if data is None else pickle.loads(data)


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def _checked(content: bytes) -> bytes | None:
    """Returns the content without its checksum, or None if that is wrong."""
    data = content[:-_CHECKSUM_BYTES]
    return data if _checksum(data) == content[-_CHECKSUM_BYTES:] else None
