"""Shares the cores among jobs, a few milliseconds at a time."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

SHORT_SECONDS = 0.15  # a job is short until it has used this much
_FORGET_VISITORS = 1000


@dataclass(eq=False)
class Account:
    """A job's use of the cores."""

    visitor: str
    seconds: float = 0.0


class Turns:
    """Short jobs go before long ones. Within each kind, the visitor who was served longest ago."""

    def __init__(self, cores: int) -> None:
        self._free = cores
        self._lock = threading.Lock()
        self._waiting: dict[threading.Event, Account] = {}
        self._last_served: dict[str, float] = {}

    @contextmanager
    def take(self, account: Account) -> Iterator[None]:
        mine = threading.Event()
        with self._lock:
            self._waiting[mine] = account
            self._hand_out()
        mine.wait()
        started = time.monotonic()
        try:
            yield
        finally:
            with self._lock:
                account.seconds += time.monotonic() - started
                self._free += 1
                self._hand_out()

    def _rank(self, event: threading.Event) -> tuple[bool, float]:
        account = self._waiting[event]
        return account.seconds > SHORT_SECONDS, self._last_served.get(account.visitor, 0.0)

    def _hand_out(self) -> None:
        while self._free and self._waiting:
            event = min(self._waiting, key=self._rank)
            if len(self._last_served) > _FORGET_VISITORS:
                self._last_served.clear()
            self._last_served[self._waiting.pop(event).visitor] = time.monotonic()
            self._free -= 1
            event.set()
