"""A limit on work that cannot give its memory back between its time slices, such as a factorisation."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LOOK_SECONDS = 0.25  # Work that waits looks this often whether it is still wanted.


class Room:
    """Lets only so many in at a time: in the order of their asking, or else the newest first."""

    def __init__(self, places: int, *, newest_first: bool = False) -> None:
        self._places = places
        self._next_index = -1 if newest_first else 0
        self._changed = threading.Condition()
        self._waiting: list[object] = []
        self._inside = 0

    @contextmanager
    def take(self, raise_if_unwanted: Callable[[], object]) -> Iterator[None]:
        """Waits for a place, and holds it."""
        self._enter(raise_if_unwanted)
        try:
            yield
        finally:
            with self._changed:
                self._inside -= 1
                self._changed.notify_all()

    def _enter(self, raise_if_unwanted: Callable[[], object]) -> None:
        ticket = object()
        with self._changed:
            self._waiting.append(ticket)
            try:
                while self._inside == self._places or self._waiting[self._next_index] is not ticket:
                    self._changed.wait(_LOOK_SECONDS)
                    raise_if_unwanted()
                self._inside += 1
            finally:
                self._waiting.remove(ticket)
                self._changed.notify_all()


class Rooms:
    """The rooms for exact states in two coordinates. Each kind has its own, and waits for no other."""

    def __init__(self) -> None:
        self.first_grids = Room(3)
        # The newest is the likeliest to be still wanted when it ends.
        self.small_refinements = Room(1, newest_first=True)
        self.large_refinements = Room(1)
