"""Where the runs of a study are made: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from typing import Any, Protocol

from mdapp.computation import Solved, Summary, TimeSlice
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.execution.cluster import from_cluster
from mdapp.execution.keys import check_version, run_key
from mdapp.runs.batch import run_batch
from mdapp.runs.run import lane_key
from mdapp.scenario import Scenario
from mdapp.scenario.curves import TableText, without_table

# This is told the index and the summary of a run that has ended.
Finished = Callable[[int, Summary], object]
# An executor makes a run of each scenario, and reports each once.
Executor = Callable[[Sequence[Scenario], Finished], None]


def on_threads(time_slice: TimeSlice = nullcontext, threads: int | None = None) -> Executor:
    """Returns an executor that uses this machine's cores. It reports one run at a time."""

    def execute(scenarios: Sequence[Scenario], finished: Finished) -> None:
        lock = threading.Lock()

        def report(index: int, result: Solved) -> None:
            with lock:
                finished(index, result.summary())

        run_batch(scenarios, report, samples=1, threads=threads, time_slice=time_slice)

    return execute


def on_cluster(address: str, time_slice: TimeSlice = nullcontext) -> Executor:
    """Returns an executor that uses a Dask cluster. Each of its tasks fills the vector lanes once."""

    def execute(scenarios: Sequence[Scenario], finished: Finished) -> None:
        batches = list(_batches(scenarios))
        tasks = []
        for batch in batches:
            runs = [scenarios[index] for index in batch]
            fields = [without_table(run.to_dict()) for run in runs]
            tables = {run.curves for run in runs if run.curves}
            tasks.append((fields, run_key(runs[0]), *tables))

        for task_index, summaries in from_cluster(address, _run_on_worker, tasks, time_slice):
            for index, summary in zip(batches[task_index], summaries, strict=True):
                finished(index, summary)

    return execute


def _batches(scenarios: Sequence[Scenario]) -> Iterator[list[int]]:
    """Yields the indices of runs that can share the vector lanes, with runs of similar cost together."""
    cheapest_first = sorted(range(len(scenarios)), key=lambda index: scenarios[index].fewest_steps)
    groups: dict[object, list[int]] = {}
    for index in cheapest_first:
        groups.setdefault(lane_key(scenarios[index]), []).append(index)

    for key, indices in groups.items():
        size = 1 if key is None else WIDTH
        for first in range(0, len(indices), size):
            yield indices[first : first + size]


def _run_on_worker(fields: list[dict[str, Any]], first_key: str, *tables: TableText) -> list[Summary]:
    """Returns the summary of each scenario's run. `first_key` is the client's key for the first of them.

    `tables` are those that the fields refer to.
    """
    by_reference = {table.reference: table for table in tables}
    scenarios = []
    for each in fields:
        with_table: dict[str, Any] = {**each, "curves": by_reference.get(each.get("curves", ""))}
        scenarios.append(Scenario(**with_table))
    check_version(scenarios[0], first_key)
    summaries: dict[int, Summary] = {}
    execute = on_threads(threads=1)
    execute(scenarios, summaries.__setitem__)
    return [summaries[index] for index in range(len(scenarios))]


class Memory(Protocol):
    """A place that keeps the summaries of runs."""

    def get(self, scenario: Scenario) -> Summary | None:
        """Returns the summary of the scenario's run, if it is known."""

    def put(self, scenario: Scenario, summary: Summary) -> None:
        """Keeps the summary of the scenario's run."""


def remembering(executor: Executor, memory: Memory) -> Executor:
    """Returns an executor that skips the runs that `memory` knows, and tells it of the others."""

    def execute(scenarios: Sequence[Scenario], finished: Finished) -> None:
        missing = []
        for index, scenario in enumerate(scenarios):
            summary = memory.get(scenario)
            if summary is None:
                missing.append(index)
            else:
                finished(index, summary)

        def report(position: int, summary: Summary) -> None:
            index = missing[position]
            memory.put(scenarios[index], summary)
            finished(index, summary)

        if missing:
            executor([scenarios[index] for index in missing], report)

    return execute
