"""Many runs at once: in vector lanes where they can share them, and on every core."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import nullcontext, suppress

from mdapp.computation import TimeSlice
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.dynamics.driver.run import Run, advance_in_lanes, lane_key
from mdapp.dynamics.driver.simulate import solved
from mdapp.scenario import Scenario


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def advance_together(runs: Iterable[Run]) -> None:
    """One chunk for those that are unfinished, of up to WIDTH runs with the same `lane_key`."""
    going = [run for run in runs if not run.done]
    if len(going) > 1:
        advance_in_lanes(going)
    elif going:
        going[0].advance()


class _Backlog:
    """The runs not yet begun, cheapest first, so that the first results come soon."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._lock = threading.Lock()
        self._groups: dict[object, deque[int]] = {}
        self._cost = [scenario.fewest_steps for scenario in scenarios]
        for index in sorted(range(len(scenarios)), key=self._cost.__getitem__):
            self._groups.setdefault(lane_key(scenarios[index]), deque()).append(index)

    def take_batch(self) -> tuple[object, list[int]]:
        with self._lock:
            waiting = [key for key, group in self._groups.items() if group]
            if not waiting:
                return None, []
            key = min(waiting, key=lambda key: self._cost[self._groups[key][0]])
        return key, self.take(key, WIDTH if key else 1)

    def take(self, key: object, most: int) -> list[int]:
        with self._lock:
            group = self._groups[key]
            return [group.popleft() for _ in range(min(most, len(group)))]


def run_batch(
    scenarios: Sequence[Scenario],
    finished: Callable[[int, SolvedRun], object],
    *,
    samples: int,
    threads: int | None = None,
    time_slice: TimeSlice = nullcontext,
) -> None:
    """Calls `finished` with the index and result of each run as it ends, from any thread.

    Every few milliseconds of work happen inside `time_slice()`, which may wait, or raise to give up.
    """
    threads = min(threads or usable_cores(), max(len(scenarios), 1))
    backlog, stopping = _Backlog(scenarios), threading.Event()

    def finish(run: Run) -> SolvedRun:
        while not run.done:
            if stopping.is_set():
                raise CancelledError
            with time_slice():
                run.advance()
        return run.result()

    def work_off(key: object, indices: list[int]) -> None:
        if scenarios[indices[0]].refines_step:  # several runs, each chosen by the one before
            with suppress(CancelledError):
                finished(indices[0], solved(scenarios[indices[0]], samples, finish))
            return
        live: dict[int, Run] = {}
        while (indices or live) and not stopping.is_set():
            with time_slice():
                live |= {index: Run(scenarios[index], samples) for index in indices}
                advance_together(live.values())
                ended = {index: live.pop(index).result() for index in list(live) if live[index].done}
            for index, result in ended.items():
                finished(index, result)
            indices = backlog.take(key, WIDTH - len(live)) if key else []

    def work() -> None:
        try:
            while not stopping.is_set() and (batch := backlog.take_batch())[1]:
                work_off(*batch)
        except BaseException:
            stopping.set()
            raise

    with ThreadPoolExecutor(threads, thread_name_prefix="mdapp-batch") as pool:
        try:
            for future in [pool.submit(work) for _ in range(threads)]:
                future.result()
        finally:
            stopping.set()


def simulate_many(
    scenarios: Iterable[Scenario], *, samples: int = 1000, threads: int | None = None
) -> list[SolvedRun]:
    """Runs many scenarios side by side: several times sooner than `simulate`, and the same to the last bit.

    Args:
        scenarios: What to run.
        samples: As for `simulate`.
        threads: How many cores to use; by default all.

    Returns:
        A Result for each scenario, in their order.

    Raises:
        ValueError: If `samples` is out of range.
    """
    if isinstance(scenarios, Scenario):
        raise TypeError("simulate_many takes a list of Scenarios; for one, use simulate")
    listed = list(scenarios)
    if not all(isinstance(scenario, Scenario) for scenario in listed):
        raise TypeError("simulate_many takes Scenarios")
    results: dict[int, SolvedRun] = {}
    run_batch(listed, results.__setitem__, samples=samples, threads=threads)
    return [results[index] for index in range(len(listed))]
