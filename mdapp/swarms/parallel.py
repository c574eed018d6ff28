"""Solves a swarm's chunks side by side: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from mdapp.computation import Progress, finish
from mdapp.execution.cluster import from_cluster
from mdapp.execution.keys import check_version, run_key
from mdapp.scenario import Scenario
from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun
from mdapp.swarms.sums import Sums

_CHUNKS_PER_TASK = 4

# This yields the number and the sums of each chunk once. Closing it drops the work that is left.
_Arrivals = Generator[tuple[int, Sums], None, None]


def finish_on_threads(run: SwarmRun, threads: int, progress: Progress | None = None) -> SolvedSwarm:
    """Does as `finish`, with this many threads. `progress` is called on the caller's thread."""
    with closing(_from_threads(run, threads)) as arrivals:
        return finish(_Gathering(run, arrivals), progress)


def finish_on_cluster(run: SwarmRun, address: str, progress: Progress | None = None) -> SolvedSwarm:
    """Does as `finish`, with the workers of the Dask scheduler at this address."""
    with closing(_from_workers(run, address)) as arrivals:
        return finish(_Gathering(run, arrivals), progress)


class _Gathering:
    """The computation of a swarm whose chunks are solved elsewhere. A piece of work is the wait for one."""

    def __init__(self, run: SwarmRun, arrivals: _Arrivals) -> None:
        self._run = run
        self._arrivals = arrivals

    @property
    def done(self) -> bool:
        return self._run.done

    @property
    def progress(self) -> float:
        return self._run.progress

    def advance(self) -> None:
        chunk, sums = next(self._arrivals)
        self._run.add(chunk, sums)

    def result(self) -> SolvedSwarm:
        return self._run.result()


def _from_threads(run: SwarmRun, threads: int) -> _Arrivals:
    pool = ThreadPoolExecutor(threads, thread_name_prefix="mdapp-swarm")
    try:
        yield from enumerate(pool.map(run.solve_chunk, range(run.chunks)))
    finally:
        pool.shutdown(cancel_futures=True)


def _from_workers(run: SwarmRun, address: str) -> _Arrivals:
    chunks = range(run.chunks)
    groups = [chunks[first : first + _CHUNKS_PER_TASK] for first in chunks[::_CHUNKS_PER_TASK]]
    key = run_key(run.asked)
    tasks = [(run.asked, key, run.members, run.samples, group) for group in groups]
    for index, sums in from_cluster(address, _solve_on_worker, tasks):
        yield from zip(groups[index], sums, strict=True)


def _solve_on_worker(scenario: Scenario, key: str, members: int, samples: int, chunks: range) -> list[Sums]:
    check_version(scenario, key)
    run = SwarmRun(scenario, members, samples)
    return [run.solve_chunk(chunk) for chunk in chunks]
