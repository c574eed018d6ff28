"""Solves a swarm's chunks side by side: on this machine's threads, or on a Dask cluster."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext

from mdapp.computation import Progress, TimeSlice, finish
from mdapp.execution.cluster import from_cluster
from mdapp.execution.keys import check_version, run_key
from mdapp.scenario import Scenario
from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun
from mdapp.swarms.sums import Sums, most_bytes

_CHUNKS_PER_TASK = 4
# The sums of a chunk wait in memory for those of all chunks before it. These two limit how many can wait.
_CHUNKS_AHEAD_PER_THREAD = 4
_BYTES_PER_ROUND = 64 * 2**20
_WAIT_SECONDS = 0.25  # While no chunk arrives, `progress` gets a chance to give up this often.

# This yields the number and the sums of each chunk once, and None when it has waited for a while in vain.
# Closing it drops the work that is left.
_Arrivals = Generator[tuple[int, Sums] | None, None, None]


def finish_on_threads(
    run: SwarmRun,
    threads: int,
    progress: Progress | None = None,
    *,
    time_slice: TimeSlice = nullcontext,
    first_time_slice: TimeSlice | None = None,
    thread_name: str = "mdapp-swarm",
) -> SolvedSwarm:
    """Does as `finish`, with this many threads.

    `progress` is called on the caller's thread, and `time_slice` on those that solve. The first chunk,
    with which there is something to show, may have a `first_time_slice` of its own.
    """
    arrivals = _from_threads(run, threads, first_time_slice or time_slice, time_slice, thread_name)
    with closing(arrivals):
        return finish(_Gathering(run, arrivals), progress)


def finish_on_cluster(run: SwarmRun, address: str, progress: Progress | None = None) -> SolvedSwarm:
    """Does as `finish`, with the workers of the Dask scheduler at this address."""

    @contextmanager
    def reporting() -> Iterator[None]:
        if progress:
            progress(run.progress)
        yield

    with closing(_from_workers(run, address, reporting)) as arrivals:
        return finish(_Gathering(run, arrivals), progress)


class _Gathering:
    """The computation of a swarm whose chunks are solved elsewhere. A piece of work is a wait for one."""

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
        if arrival := next(self._arrivals):
            chunk, sums = arrival
            self._run.add(chunk, sums)

    def result(self) -> SolvedSwarm:
        return self._run.result()


def _from_threads(
    run: SwarmRun, threads: int, first_time_slice: TimeSlice, time_slice: TimeSlice, thread_name: str
) -> _Arrivals:
    stopping = threading.Event()

    def solve(chunk: int) -> Sums:
        own_time_slice = first_time_slice if chunk == 0 else time_slice

        def time_slice_unless_stopping() -> AbstractContextManager[object]:
            if stopping.is_set():
                raise CancelledError
            return own_time_slice()

        return run.solve_chunk(chunk, time_slice_unless_stopping)

    pool = ThreadPoolExecutor(threads, thread_name_prefix=thread_name)
    submitted: deque[Future[Sums]] = deque()
    try:
        for chunk in range(run.chunks):
            end = min(chunk + _CHUNKS_AHEAD_PER_THREAD * threads, run.chunks)
            for later in range(chunk + len(submitted), end):
                submitted.append(pool.submit(solve, later))
            while not wait([submitted[0]], _WAIT_SECONDS).done:
                yield None
            yield chunk, submitted.popleft().result()
    finally:
        stopping.set()
        pool.shutdown(cancel_futures=True)


def _from_workers(run: SwarmRun, address: str, while_waiting: TimeSlice) -> _Arrivals:
    """Yields the chunks in rounds. A cluster solves in any order, so all sums of a round may have to wait."""
    key = run_key(run.asked)
    chunks_per_round = max(_CHUNKS_PER_TASK, _BYTES_PER_ROUND // most_bytes(run.scenario, run.samples))
    for chunks in _split(range(run.chunks), chunks_per_round):
        groups = _split(chunks, _CHUNKS_PER_TASK)
        tasks = [(run.asked, key, run.members, run.samples, group) for group in groups]
        for index, sums in from_cluster(address, _solve_on_worker, tasks, while_waiting):
            yield from zip(groups[index], sums, strict=True)


def _split(chunks: range, size: int) -> list[range]:
    return [chunks[first : first + size] for first in range(0, len(chunks), size)]


def _solve_on_worker(scenario: Scenario, key: str, members: int, samples: int, chunks: range) -> list[Sums]:
    check_version(scenario, key)
    run = SwarmRun(scenario, members, samples)
    return [run.solve_chunk(chunk, _unless_task_is_cancelled) for chunk in chunks]


@contextmanager
def _unless_task_is_cancelled() -> Iterator[None]:
    """Gives up if the client has gone. Dask only marks a running task as cancelled, and lets it go on."""
    import distributed

    worker = distributed.get_worker()
    if worker.state.tasks[worker.get_current_task()].state == "cancelled":
        raise CancelledError
    yield
