"""Shares something scarce, such as the cores, a few milliseconds at a time.

Waiting threads sleep until they are served. Each one that wakes takes the GIL from the one at work,
and if a crowd does that, a busy server does less the more it is asked.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

SHORT_SECONDS = 0.15  # work is short until it has used this much
_CREEP_SECONDS = 0.25  # in a rush, a visitor's long work is served this often
_FORGET_VISITORS = 1000

Clock = Callable[[], float]  # seconds


@dataclass(eq=False)
class Usage:
    """How much one job or request has used."""

    visitor: str
    seconds: float = 0.0
    is_background: bool = False  # nobody waits for it, so it gets only what nobody else wants

    @property
    def is_long(self) -> bool:
        return self.is_background or self.seconds > SHORT_SECONDS


class FairQueue:
    """Short work goes before long, and begun before new. After that, the visitor served longest ago."""

    def __init__(
        self,
        places: int,
        overtime: float = 0.5,
        yielding_to: FairQueue | None = None,
        clock: Clock = time.monotonic,
    ) -> None:
        """A place that is held for over `overtime` seconds no longer holds others up.

        While `yielding_to` is in use, long work leaves it one of these places, unless there is only one.
        While it has a queue, which is a rush, short work does so too, and long work only creeps.
        """
        self._places, self._overtime, self._yielding_to = places, overtime, yielding_to
        self._lock, self._clock = threading.Lock(), clock
        self._waiting: dict[threading.Event, Usage] = {}
        self._holding: dict[threading.Event, float] = {}  # since when
        self._in_background: threading.Event | None = None  # its holder, who takes no place from others
        self._last_served: dict[str, float] = {}

    @property
    def demand(self) -> int:
        """How many have a place or wait for one."""
        return len(self._holding) + len(self._waiting)

    @property
    def short_waiting(self) -> int:
        return sum(not usage.is_long for usage in self._waiting.copy().values())

    @contextmanager
    def take(self, usage: Usage) -> Iterator[None]:
        mine = threading.Event()
        with self._lock:
            self._waiting[mine] = usage
            self._hand_out()
        # Only the clock tells of overtime and of creeping. The longer the queue, the more there are to look.
        while not mine.wait(min(self._overtime, _CREEP_SECONDS) * max(1, len(self._waiting) / 2)):
            with self._lock:
                self._hand_out()
        # Processor time: by the clock, a busy machine would make short work look long.
        started = time.thread_time()
        try:
            yield
        finally:
            with self._lock:
                usage.seconds += time.thread_time() - started
                if mine is self._in_background:
                    self._in_background = None
                else:
                    del self._holding[mine]
                self._hand_out()

    def _idle_seconds(self, usage: Usage, now: float) -> float:
        return now - self._last_served.get(usage.visitor, -math.inf)

    def _hand_out(self) -> None:
        now, demand = self._clock(), self._yielding_to.demand if self._yielding_to else 0
        is_rush = demand > 1
        taken = sum(now - since < self._overtime for since in self._holding.values())

        def rank(waiter: tuple[threading.Event, Usage]) -> tuple[bool, bool, float]:
            return waiter[1].is_long, waiter[1].seconds == 0, -self._idle_seconds(waiter[1], now)

        is_idle = not (demand or self._in_background) and taken < self._places
        if is_idle and self._waiting and all(usage.is_background for usage in self._waiting.values()):
            self._in_background = next(iter(self._waiting))
            del self._waiting[self._in_background]
            self._in_background.set()
        for event, usage in sorted(self._waiting.items(), key=rank):
            if usage.is_background:
                continue
            leaves_room = is_rush or (demand > 0 and usage.is_long)
            if taken >= max(1, self._places - leaves_room):
                return
            if is_rush and usage.is_long and self._idle_seconds(usage, now) < _CREEP_SECONDS:
                continue
            if len(self._last_served) > _FORGET_VISITORS:
                self._last_served.clear()
            del self._waiting[event]
            self._last_served[usage.visitor] = self._holding[event] = now
            taken += 1
            event.set()
