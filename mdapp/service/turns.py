"""Shares something scarce, such as the cores, a few milliseconds at a time."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

SHORT_SECONDS = 0.15  # work is short until it has used this much
_OVERTIME_SECONDS = 0.5  # a turn that cannot be cut short no longer holds others up after this
_CREEP_SECONDS = 0.25  # in a rush, a visitor's long work gets one turn this often
_FORGET_VISITORS = 1000


@dataclass(eq=False)
class Account:
    """How much one job or request has used."""

    visitor: str
    seconds: float = 0.0

    @property
    def is_long(self) -> bool:
        return self.seconds > SHORT_SECONDS


class Turns:
    """Short work goes before long, and begun before new. After that, the visitor served longest ago."""

    def __init__(self, places: int, yielding_to: Turns | None = None) -> None:
        """While `yielding_to` is in use, it gets one of these places, unless there is only one."""
        self._places, self._yielding_to = places, yielding_to
        self._lock = threading.Lock()
        self._waiting: dict[threading.Event, Account] = {}
        self._holding: dict[threading.Event, float] = {}  # since when
        self._last_served: dict[str, float] = {}

    @contextmanager
    def take(self, account: Account) -> Iterator[None]:
        mine = threading.Event()
        with self._lock:
            self._waiting[mine] = account
            self._hand_out()
        while not mine.wait(_CREEP_SECONDS):
            with self._lock:
                self._hand_out()
        # Processor time: by the clock, a busy machine would make short work look long.
        started = time.thread_time()
        try:
            yield
        finally:
            with self._lock:
                account.seconds += time.thread_time() - started
                del self._holding[mine]
                self._hand_out()

    def _rank(self, event: threading.Event) -> tuple[bool, bool, float]:
        account = self._waiting[event]
        return account.is_long, account.seconds == 0, self._last_served.get(account.visitor, 0.0)

    def _hand_out(self) -> None:
        now = time.monotonic()
        other = self._yielding_to
        demand = len(other._holding) + len(other._waiting) if other else 0
        places = max(1, self._places - min(demand, 1))
        free = places - sum(now - since < _OVERTIME_SECONDS for since in self._holding.values())
        ready = [
            event
            for event, account in self._waiting.items()
            if not (account.is_long and demand > 1)
            or now - self._last_served.get(account.visitor, 0) > _CREEP_SECONDS
        ]
        for event in sorted(ready, key=self._rank)[: max(free, 0)]:
            if len(self._last_served) > _FORGET_VISITORS:
                self._last_served.clear()
            self._last_served[self._waiting.pop(event).visitor] = self._holding[event] = now
            event.set()
