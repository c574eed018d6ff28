"""Bounds the memory that remembered models take, since one with a table may hold many megabytes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeVar

MOST_BYTES = 100_000_000  # The caches are cleared each time that new tables have taken this much.


class _Cache(Protocol):
    def cache_clear(self) -> None: ...


_CacheT = TypeVar("_CacheT", bound=_Cache)
_clearers: list[Callable[[], None]] = []
_bytes_taken = 0


def holds_models(cache: _CacheT) -> _CacheT:
    """Marks an `lru_cache` whose entries keep a model alive, so that large tables clear it."""
    _clearers.append(cache.cache_clear)
    return cache


def make_room(size: int) -> None:
    """Counts the bytes of a new table, and clears the caches once those are too many."""
    global _bytes_taken
    _bytes_taken += size
    if _bytes_taken > MOST_BYTES:
        _bytes_taken = size
        for clear in _clearers:
            clear()
