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
from mdapp.dynamics.driver.batch import advance_together
from mdapp.dynamics.driver.kernels import kernel_name
from mdapp.dynamics.driver.run import Run, lane_key

_SMALLEST_BATCH = 3  # the lanes cost as much as two or three single runs, however many are filled
_BATCH_SECONDS = 0.05  # most runs end within it


@dataclass(eq=False)
class _Waiting:
    run: Run
    key: object | None
    advanced: threading.Event = field(default_factory=threading.Event)


class LaneBatcher:
    def __init__(self, is_kernel_ready: Callable[[str], bool]) -> None:
        self._is_kernel_ready = is_kernel_ready
        self._lock = threading.Lock()
        self._queue: list[_Waiting] = []

    def advance(self, run: Run, time_slice: TimeSlice) -> None:
        """Advances the run for a while: in its own time slice, or in that of one that is served first."""
        has_lanes = self._is_kernel_ready(kernel_name(run.scenario, WIDTH))
        entry = _Waiting(run, lane_key(run.scenario) if has_lanes else None)
        with self._lock:
            self._queue.append(entry)
        try:
            with time_slice():
                _advance(self._batch_led_by(entry))
        finally:
            with self._lock:
                if entry in self._queue:  # it was cancelled
                    self._queue.remove(entry)
        entry.advanced.wait()

    def _batch_led_by(self, leader: _Waiting) -> list[_Waiting]:
        with self._lock:
            if leader not in self._queue:
                return []
            alike = [entry for entry in self._queue if entry is not leader and entry.key == leader.key]
            is_worthwhile = leader.key and len(alike) + 1 >= _SMALLEST_BATCH
            batch = [leader, *alike[: WIDTH - 1]] if is_worthwhile else [leader]
            self._queue = [entry for entry in self._queue if entry not in batch]
            return batch


def _advance(batch: list[_Waiting]) -> None:
    until = time.monotonic() + _BATCH_SECONDS
    try:
        while batch and time.monotonic() < until:
            advance_together([entry.run for entry in batch])
            for entry in [entry for entry in batch if entry.run.done]:
                batch.remove(entry)
                entry.advanced.set()
    finally:
        for entry in batch:
            entry.advanced.set()
