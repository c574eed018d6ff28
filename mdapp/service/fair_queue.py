"""Shares something scarce, such as the cores, a few milliseconds at a time.

Waiting threads sleep until they are served. Each one that wakes takes the GIL from the one at work,
and if a crowd does that, a busy server does less the more it is asked.
"""

from __future__ import annotations

import heapq
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from mdapp.service.usage import Purpose, Usage

_RUSH_PAUSE_SECONDS = 0.25  # In a rush, a visitor's long work is served only this often.
_MAX_REMEMBERED_VISITORS = 1000

Clock = Callable[[], float]  # It returns seconds.
Ticket = threading.Event  # Each thread in the queue has one, which is set when it is served.


class _Holder(NamedTuple):
    usage: Usage
    since: float


class FairQueue:
    """Serves those who wait in the order of `Usage.rank`.

    Args:
        places: How many may be served at one time.
        overtime: A place that is held for longer than this many seconds no longer holds others up.
        yielding_to: Another queue. While that is in use, long work leaves it one of these places, unless
            there is only one. While some wait in it, which is a rush, short work does so too, and long
            work gets very little.
        beside: Another queue for the same cores. While first pictures wait there, nothing is refined here.
        clock: Tells the time.
        processor_time: Tells how long the work has run. By the clock, a busy machine would make it look long.
    """

    def __init__(
        self,
        places: int,
        overtime: float = 0.5,
        yielding_to: FairQueue | None = None,
        beside: FairQueue | None = None,
        clock: Clock = time.monotonic,
        processor_time: Clock = time.thread_time,
    ) -> None:
        self._places = places
        self._overtime = overtime
        self._yielding_to = yielding_to
        self._beside = beside
        self._clock = clock
        self._processor_time = processor_time
        self._lock = threading.Lock()
        self._waiting: dict[Ticket, Usage] = {}
        self._holders: dict[Ticket, _Holder] = {}
        self._in_background: Ticket | None = None  # Its holder takes no place from others.
        self._last_served: dict[str, float] = {}  # This is a time for each visitor.

    @property
    def demand(self) -> int:
        """How many have a place or wait for one."""
        return len(self._holders) + len(self._waiting)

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
        started = self._processor_time()
        try:
            yield
        finally:
            with self._lock:
                usage.seconds += self._processor_time() - started
                if ticket is self._in_background:
                    self._in_background = None
                else:
                    self._holders.pop(ticket, None)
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
        free = self._places - len(self._at_work(now))
        if free <= 0:
            return
        other_demand = self._yielding_to.demand if self._yielding_to else 0
        is_rush = other_demand > 1
        left_to_other = min(1, self._places - 1)

        short = [ticket for ticket, usage in self._waiting.items() if not usage.is_long]
        free -= self._serve_first(short, free - left_to_other if is_rush else free, now)
        if free == 0 or not to_long_work:
            return
        if other_demand == 0:
            self._serve_background()
        else:
            free -= left_to_other
        for _ in range(free):
            self._serve_first(self._long_work_that_may_go(now, is_rush), 1, now)

    def _at_work(self, now: float) -> list[Usage]:
        """Returns those who have a place, and are not in overtime."""
        return [usage for usage, since in self._holders.values() if now - since < self._overtime]

    def _long_work_that_may_go(self, now: float, is_rush: bool) -> list[Ticket]:
        # Even on another core, a refinement would take the GIL from a first picture.
        hurried = {usage.visitor for usage in self._at_work(now) if usage.is_cheap_picture}
        has_backlog = self._beside is not None and self._beside.short_waiting > 0
        tickets = []
        for ticket, usage in self._waiting.items():
            if usage.is_background or not usage.is_long:
                continue
            if is_rush and self._seconds_unserved(usage, now) < _RUSH_PAUSE_SECONDS:
                continue
            if usage.purpose is Purpose.REFINEMENT and (has_backlog or hurried - {usage.visitor}):
                continue
            tickets.append(ticket)
        return tickets

    def _serve_first(self, tickets: list[Ticket], most: int, now: float) -> int:
        """Serves up to so many of these, by their rank, and returns how many it served."""

        def rank(ticket: Ticket) -> tuple[float, float]:
            usage = self._waiting[ticket]
            return usage.rank(self._seconds_unserved(usage, now))

        first = heapq.nsmallest(most, tickets, key=rank)
        for ticket in first:
            self._serve(ticket, now)
        return len(first)

    def _seconds_unserved(self, usage: Usage, now: float) -> float:
        return now - self._last_served.get(usage.visitor, -math.inf)

    def _serve(self, ticket: Ticket, now: float) -> None:
        usage = self._waiting.pop(ticket)
        if len(self._last_served) > _MAX_REMEMBERED_VISITORS:
            self._last_served.clear()
        self._last_served[usage.visitor] = now
        self._holders[ticket] = _Holder(usage, now)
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
