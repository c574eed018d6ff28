"""Short runs that queue for a core share one, in vector lanes: the longer the queue, the cheaper a run.

A lane gives the same bits as a run on its own, so nobody can tell.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from mdapp.computation import TimeSlice
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.runs.batch import advance_together
from mdapp.runs.kernels import kernel_name
from mdapp.runs.run import Run, lane_key

_SMALLEST_BATCH = 3  # The lanes cost as much as two or three single runs, however many are filled.
_BATCH_SECONDS = 0.05  # Most runs end within this time.


@dataclass(eq=False)
class _Waiting:
    """A run in the queue."""

    run: Run
    lane_key: object | None  # This is None for a run that must go alone.
    advanced: threading.Event = field(default_factory=threading.Event)


class LaneBatcher:
    """Lets the first run that gets a core take along similar runs that still wait for one."""

    def __init__(self, is_kernel_ready: Callable[[str], bool]) -> None:
        self._is_kernel_ready = is_kernel_ready
        self._lock = threading.Lock()
        self._queue: list[_Waiting] = []

    def advance(self, run: Run, time_slice: TimeSlice) -> None:
        """Advances the run for a while: in its own time slice, or in that of one that is served first."""
        has_lanes = self._is_kernel_ready(kernel_name(run.scenario, WIDTH))
        waiting = _Waiting(run, lane_key(run.scenario) if has_lanes else None)
        with self._lock:
            self._queue.append(waiting)
        try:
            with time_slice():
                _advance_batch(self._take_batch(leader=waiting))
        finally:
            with self._lock:
                if waiting in self._queue:  # It was cancelled.
                    self._queue.remove(waiting)
        waiting.advanced.wait()

    def _take_batch(self, leader: _Waiting) -> list[_Waiting]:
        """Takes the leader from the queue, with the runs that can go with it if they are enough."""
        with self._lock:
            if leader not in self._queue:  # Another run has taken it along.
                return []
            batch = [leader]
            if leader.lane_key is not None:
                others = [each for each in self._queue if each is not leader]
                alike = [each for each in others if each.lane_key == leader.lane_key]
                if 1 + len(alike) >= _SMALLEST_BATCH:
                    batch += alike[: WIDTH - 1]
            self._queue = [each for each in self._queue if each not in batch]
            return batch


def _advance_batch(batch: list[_Waiting]) -> None:
    """Advances the runs together. Each one's thread is woken as it ends, or when the time is up."""
    deadline = time.monotonic() + _BATCH_SECONDS
    going = batch
    try:
        while going and time.monotonic() < deadline:
            advance_together([each.run for each in going])
            ended = [each for each in going if each.run.done]
            going = [each for each in going if each not in ended]
            for each in ended:
                each.advanced.set()
    finally:
        for each in going:
            each.advanced.set()
