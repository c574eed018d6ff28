"""Where the runs of a study are made: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import cache
from typing import Any, Protocol

from mdapp.computation import Summary, TimeSlice
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver.batch import run_batch
from mdapp.dynamics.driver.run import lane_key
from mdapp.execution.cluster import from_cluster
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario
from mdapp.sources import result_digest

Finished = Callable[[int, Summary], object]
Executor = Callable[[Sequence[Scenario], Finished], None]  # reports each run once, by its index


@cache
def solver_version() -> str:
    return result_digest()


def run_key(scenario: Scenario, solver: str = "") -> str:
    text = (solver or solver_version()) + scenario.definition.fingerprint + scenario.trajectory_key
    return hashlib.sha256(text.encode()).hexdigest()


def on_threads(time_slice: TimeSlice = nullcontext, threads: int | None = None) -> Executor:
    def execute(scenarios: Sequence[Scenario], finished: Finished) -> None:
        lock = threading.Lock()

        def report(index: int, result: Any) -> None:
            with lock:
                finished(index, result.summary())

        run_batch(scenarios, report, samples=1, threads=threads, time_slice=time_slice)

    return execute


class Memory(Protocol):
    def get(self, scenario: Scenario) -> Summary | None: ...

    def put(self, scenario: Scenario, summary: Summary) -> None: ...


class KeyedMemory:
    """A Memory in anything that has `get` and `put` for keys."""

    def __init__(self, store: Any) -> None:
        self._store = store

    def get(self, scenario: Scenario) -> Summary | None:
        return self._store.get(run_key(scenario))

    def put(self, scenario: Scenario, summary: Summary) -> None:
        self._store.put(run_key(scenario), summary)


def remembering(executor: Executor, memory: Memory) -> Executor:
    """Skips the runs that `memory` knows, and tells it of the others."""

    def execute(scenarios: Sequence[Scenario], finished: Finished) -> None:
        missing = []
        for index, scenario in enumerate(scenarios):
            if (summary := memory.get(scenario)) is None:
                missing.append(index)
            else:
                finished(index, summary)

        def report(position: int, summary: Summary) -> None:
            memory.put(scenarios[missing[position]], summary)
            finished(missing[position], summary)

        if missing:
            executor([scenarios[index] for index in missing], report)

    return execute


def on_cluster(address: str, time_slice: TimeSlice = nullcontext) -> Executor:
    """Each task fills the vector lanes once."""

    def execute(scenarios: Sequence[Scenario], finished: Finished) -> None:
        batches = list(_batches(scenarios))
        tasks = [([scenarios[i].to_dict() for i in batch], run_key(scenarios[batch[0]])) for batch in batches]
        for number, summaries in from_cluster(address, _work, tasks, time_slice):
            for index, summary in zip(batches[number], summaries, strict=True):
                finished(index, summary)

    return execute


def check_version(scenario: Scenario, key: str) -> None:
    """On a worker, with the key that the client worked out."""
    if run_key(scenario) != key:
        raise InputError("scheduler", "a worker has another version of mdapp or of this molecule")


def _batches(scenarios: Sequence[Scenario]) -> Iterator[list[int]]:
    groups: dict[object, list[int]] = {}
    for index in sorted(range(len(scenarios)), key=lambda i: scenarios[i].fewest_steps):
        groups.setdefault(lane_key(scenarios[index]), []).append(index)
    for key, indices in groups.items():
        size = WIDTH if key else 1
        yield from (indices[first : first + size] for first in range(0, len(indices), size))


def _work(fields: list[dict[str, Any]], first_key: str) -> list[Summary]:
    scenarios = [Scenario(**each) for each in fields]
    check_version(scenarios[0], first_key)
    summaries: dict[int, Summary] = {}
    on_threads(threads=1)(scenarios, summaries.__setitem__)
    return [summaries[index] for index in range(len(scenarios))]
