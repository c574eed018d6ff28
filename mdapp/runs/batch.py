"""Many runs at once: in vector lanes where they can share them, and on every core."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from functools import partial

from mdapp.computation import TimeSlice, finish
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.runs.cores import usable_cores
from mdapp.runs.result import SolvedRun
from mdapp.runs.run import Run, advance_in_lanes, lane_key
from mdapp.runs.simulate import solve
from mdapp.scenario import Scenario

# This is told the index of a scenario and its result.
Finished = Callable[[int, SolvedRun], object]


def advance_together(runs: Iterable[Run]) -> None:
    """Does one chunk of each unfinished run. There may be up to WIDTH runs, with the same `lane_key`."""
    unfinished = [run for run in runs if not run.done]
    if len(unfinished) > 1:
        advance_in_lanes(unfinished)
    elif unfinished:
        unfinished[0].advance()


def run_batch(
    scenarios: Sequence[Scenario],
    finished: Finished,
    *,
    samples: int,
    threads: int | None = None,
    time_slice: TimeSlice = nullcontext,
) -> None:
    """Solves the scenarios, and calls `finished` from any thread as each one ends.

    Every few milliseconds of work happen inside `time_slice()`, which may wait, or raise to give up.
    """
    threads = min(threads or usable_cores(), max(len(scenarios), 1))
    batch = _Batch(scenarios, finished, samples, time_slice)
    with ThreadPoolExecutor(threads, thread_name_prefix="mdapp-batch") as pool:
        try:
            workers = [pool.submit(batch.work) for _ in range(threads)]
            for worker in workers:
                worker.result()
        finally:
            batch.stopping.set()


class _Backlog:
    """The indices of the runs not yet begun, by lane key. The cheapest go first, so results come soon."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._lock = threading.Lock()
        self._costs = [scenario.fewest_steps for scenario in scenarios]
        self._groups: dict[object, deque[int]] = {}
        for index in sorted(range(len(scenarios)), key=lambda index: self._costs[index]):
            self._groups.setdefault(lane_key(scenarios[index]), deque()).append(index)

    def take_cheapest(self) -> tuple[object, list[int]]:
        """Takes the cheapest run with those that can share its lanes, and returns their key and indices."""
        with self._lock:
            keys = [key for key, group in self._groups.items() if group]
            if not keys:
                return None, []
            key = min(keys, key=lambda key: self._costs[self._groups[key][0]])
        return key, self.take(key, 1 if key is None else WIDTH)

    def take(self, key: object, most: int) -> list[int]:
        """Takes up to `most` runs with this key, and returns their indices."""
        with self._lock:
            group = self._groups[key]
            return [group.popleft() for _ in range(min(most, len(group)))]


class _Batch:
    """The work that the threads of `run_batch` share."""

    def __init__(
        self, scenarios: Sequence[Scenario], finished: Finished, samples: int, time_slice: TimeSlice
    ) -> None:
        self._scenarios = scenarios
        self._finished = finished
        self._samples = samples
        self._time_slice = time_slice
        self._backlog = _Backlog(scenarios)
        self.stopping = threading.Event()

    def work(self) -> None:
        """Solves runs until none is left. If it fails, the other threads stop too."""
        try:
            while not self.stopping.is_set():
                key, indices = self._backlog.take_cheapest()
                if not indices:
                    return
                if self._scenarios[indices[0]].refines_step:
                    self._refine(indices[0])
                else:
                    self._solve_together(key, indices)
        except BaseException:
            self.stopping.set()
            raise

    def _solve_together(self, key: object, waiting: list[int]) -> None:
        """Solves these runs side by side. When one ends, the next with the same key takes its lane."""
        live: dict[int, Run] = {}
        while (waiting or live) and not self.stopping.is_set():
            with self._time_slice():
                for index in waiting:
                    live[index] = Run(self._scenarios[index], self._samples)
                advance_together(live.values())
                ended = {index: run.result() for index, run in live.items() if run.done}
            for index, result in ended.items():
                del live[index]
                self._finished(index, result)
            waiting = [] if key is None else self._backlog.take(key, WIDTH - len(live))

    def _refine(self, index: int) -> None:
        """Solves a scenario with `step="auto"`, which takes several runs, each chosen by the one before."""
        finish_run = partial(finish, time_slice=self._time_slice_unless_stopping)
        with suppress(CancelledError):
            result = solve(self._scenarios[index], samples=self._samples, finish=finish_run)
            self._finished(index, result)

    @contextmanager
    def _time_slice_unless_stopping(self) -> Iterator[None]:
        if self.stopping.is_set():
            raise CancelledError
        with self._time_slice():
            yield
