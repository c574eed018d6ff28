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

from mdapp.service.usage import Purpose, Usage

_RUSH_PAUSE_SECONDS = 0.25  # In a rush, a visitor's long work is served only this often.
_MAX_REMEMBERED_VISITORS = 1000

Clock = Callable[[], float]  # It returns seconds.
Ticket = threading.Event  # Each thread in the queue has one, which is set when it is served.


class FairQueue:
    """Serves those who wait in the order of `Usage.rank`.

    Args:
        places: How many may be served at one time.
        overtime: A place that is held for longer than this many seconds no longer holds others up.
        yielding_to: Another queue. While that is in use, long work leaves it one of these places, unless
            there is only one. While some wait in it, which is a rush, short work does so too, and long
            work gets very little.
        clock: Tells the time.
    """

    def __init__(
        self,
        places: int,
        overtime: float = 0.5,
        yielding_to: FairQueue | None = None,
        clock: Clock = time.monotonic,
    ) -> None:
        self._places = places
        self._overtime = overtime
        self._yielding_to = yielding_to
        self._clock = clock
        self._lock = threading.Lock()
        self._waiting: dict[Ticket, Usage] = {}
        self._held_since: dict[Ticket, float] = {}
        self._in_background: Ticket | None = None  # Its holder takes no place from others.
        self._last_served: dict[str, float] = {}  # This is a time for each visitor.

    @property
    def demand(self) -> int:
        """How many have a place or wait for one."""
        return len(self._held_since) + len(self._waiting)

    @property
    def short_waiting(self) -> int:
        """How many wait with short work, or with a first picture."""
        return sum(not usage.is_long for usage in self._waiting.copy().values())

    @contextmanager
    def take(self, usage: Usage) -> Iterator[None]:
        """Waits for a place, holds it, and adds the time that was used to `usage`.

        Work that has been dropped does not wait, and gets no place. It is up to the caller to give it up.
        """
        ticket = self._wait_for_place(usage)
        # This is processor time. By the clock, a busy machine would make short work look long.
        started = time.thread_time()
        try:
            yield
        finally:
            with self._lock:
                usage.seconds += time.thread_time() - started
                if ticket is self._in_background:
                    self._in_background = None
                else:
                    self._held_since.pop(ticket, None)
                # A first picture is about to ask again, so its place must not go to long work meanwhile.
                is_coming_back = usage.purpose is Purpose.FIRST_PICTURE and not usage.is_long
                self._hand_out(to_long_work=not is_coming_back)

    def review(self) -> None:
        """Sends away the work that has been dropped, and hands out any place that is free."""
        with self._lock:
            for ticket, usage in list(self._waiting.items()):
                if usage.is_dropped:
                    del self._waiting[ticket]
                    ticket.set()
            self._hand_out()

    def _wait_for_place(self, usage: Usage) -> Ticket:
        ticket = Ticket()
        with self._lock:
            if usage.is_dropped:
                return ticket
            self._waiting[ticket] = usage
            self._hand_out()
        # Only the clock tells when overtime begins or a pause ends, so those who wait look now and then.
        while not ticket.wait(self._seconds_between_looks()):
            with self._lock:
                self._hand_out()
        return ticket

    def _seconds_between_looks(self) -> float:
        """Returns how long a waiting thread sleeps. The longer the queue, the more there are to look."""
        return min(self._overtime, _RUSH_PAUSE_SECONDS) * max(1, len(self._waiting) / 2)

    def _hand_out(self, to_long_work: bool = True) -> None:
        """Gives the free places to those who are next. The caller holds the lock."""
        now = self._clock()
        other_demand = self._yielding_to.demand if self._yielding_to else 0
        is_rush = other_demand > 1
        taken = sum(now - since < self._overtime for since in self._held_since.values())
        if taken >= self._places:
            return
        if other_demand == 0 and to_long_work:
            self._serve_background()

        for ticket in self._in_order(now):
            usage = self._waiting[ticket]
            if usage.is_background or (usage.is_long and not to_long_work):
                continue
            places = self._places
            if is_rush or (other_demand > 0 and usage.is_long):
                places = max(1, places - 1)
            if taken >= places:
                return
            if is_rush and usage.is_long and self._seconds_unserved(usage, now) < _RUSH_PAUSE_SECONDS:
                continue
            self._serve(ticket, now)
            taken += 1

    def _in_order(self, now: float) -> list[Ticket]:
        """Returns the tickets of those who wait, with the next to be served first."""

        def rank(ticket: Ticket) -> tuple[float, float]:
            usage = self._waiting[ticket]
            return usage.rank(self._seconds_unserved(usage, now))

        return sorted(self._waiting, key=rank)

    def _seconds_unserved(self, usage: Usage, now: float) -> float:
        return now - self._last_served.get(usage.visitor, -math.inf)

    def _serve(self, ticket: Ticket, now: float) -> None:
        usage = self._waiting.pop(ticket)
        if len(self._last_served) > _MAX_REMEMBERED_VISITORS:
            self._last_served.clear()
        self._last_served[usage.visitor] = now
        self._held_since[ticket] = now
        ticket.set()

    def _serve_background(self) -> None:
        """Serves background work, one piece at a time, and only if nothing else waits."""
        if self._in_background or not self._waiting:
            return
        if all(usage.is_background for usage in self._waiting.values()):
            first = next(iter(self._waiting))
            del self._waiting[first]
            self._in_background = first
            first.set()
