"""Short runs that queue for a core share one, in vector lanes: the longer the queue, the cheaper a run.

A lane gives the same bits as a run on its own, so nobody can tell.
"""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass, field

from mdapp.dynamics.batch import Turn, advance_together
from mdapp.dynamics.lanes import WIDTH
from mdapp.dynamics.run import Run, lane_key

_LEAST_PARTY = 3  # the lanes cost as much as two or three single runs, however many are filled
_RIDE_SECONDS = 0.05  # most runs end within it


@dataclass(eq=False)
class _Seat:
    run: Run
    key: object | None
    arrived: threading.Event = field(default_factory=threading.Event)


class Carpool:
    def __init__(self, lanes_ready: threading.Event) -> None:
        self._lanes_ready = lanes_ready
        self._lock = threading.Lock()
        self._queue: list[_Seat] = []

    def ride(self, run: Run, turn: Turn) -> None:
        """Advances the run for a while: in its own turn, or in that of another who is served first."""
        seat = _Seat(run, lane_key(run.scenario) if self._lanes_ready.is_set() else None)
        with self._lock:
            self._queue.append(seat)
        try:
            with turn():
                _drive(self._board(seat))
        finally:
            with self._lock:
                if seat in self._queue:  # it was cancelled
                    self._queue.remove(seat)
        seat.arrived.wait()

    def _board(self, driver: _Seat) -> list[_Seat]:
        with self._lock:
            if driver not in self._queue:
                return []
            alike = [seat for seat in self._queue if seat is not driver and seat.key == driver.key]
            is_worthwhile = driver.key and len(alike) + 1 >= _LEAST_PARTY
            party = [driver, *alike[: WIDTH - 1]] if is_worthwhile else [driver]
            self._queue = [seat for seat in self._queue if seat not in party]
            return party


def _drive(party: list[_Seat]) -> None:
    until = time.monotonic() + _RIDE_SECONDS
    try:
        while party and time.monotonic() < until:
            advance_together([seat.run for seat in party])
            for seat in [seat for seat in party if seat.run.done]:
                party.remove(seat)
                seat.arrived.set()
    finally:
        for seat in party:
            seat.arrived.set()
