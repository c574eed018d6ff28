"""How a swarm's work is divided: what is kept of it, and where it can be stopped."""

import tracemalloc

import pytest

from mdapp import Scenario, swarm
from mdapp.computation import finish
from mdapp.swarms import parallel
from mdapp.swarms.run import SwarmRun
from mdapp.swarms.starts import CHUNK
from tests.quantum.test_protocol import numbers

BRIEF = Scenario(model="tully-1", method="surface-hopping", t_end=1000)


@pytest.fixture
def last_task_first(monkeypatch):
    """Stands in for a cluster, and answers in the worst order."""

    def from_cluster(address, work, tasks, *_):
        for index in reversed(range(len(tasks))):
            yield index, work(*tasks[index])

    monkeypatch.setattr(parallel, "from_cluster", from_cluster)
    monkeypatch.setattr(parallel, "_BYTES_PER_ROUND", 2**21)


@pytest.mark.parametrize(
    "solve",
    [
        lambda run: parallel.finish_on_threads(run, 2),
        lambda run: parallel.finish_on_cluster(run, "unused"),
    ],
    ids=["threads", "cluster"],
)
def test_memory_does_not_grow_with_the_members(solve, monkeypatch, last_task_first):
    # The records of a chunk would hide its sums, and would make a large swarm slow.
    sums = SwarmRun(BRIEF, 2 * CHUNK, 1000).solve_chunk(1)
    first = SwarmRun(BRIEF, 2, 1000).solve_chunk(0)

    def solve_chunk(self, chunk, *_):
        moments = {name: values.copy() for name, values in sums.moments.items()}
        return sums._replace(moments=moments, paths=first.paths)

    monkeypatch.setattr(SwarmRun, "solve_chunk", solve_chunk)
    run = SwarmRun(BRIEF, 400 * CHUNK, 1000)
    tracemalloc.start()
    try:
        assert solve(run).members == 400 * CHUNK
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 40 * sum(values.nbytes for values in sums.moments.values())


def test_threads_do_not_run_far_ahead_of_the_total(monkeypatch):
    run = SwarmRun(BRIEF, 40 * CHUNK, 2)
    leads = []
    solve_chunk = run.solve_chunk

    def noting_the_lead(chunk, *others):
        leads.append(chunk - run.progress * run.chunks)
        return solve_chunk(chunk, *others)

    monkeypatch.setattr(run, "solve_chunk", noting_the_lead)
    parallel.finish_on_threads(run, 2, lambda _: solve_chunk(0))  # This makes the caller the slowest.
    assert len(leads) == 40
    assert max(leads) <= 8


def test_the_rounds_of_a_cluster_change_no_number(monkeypatch, last_task_first):
    monkeypatch.setattr(parallel, "_BYTES_PER_ROUND", 10**5)
    assert numbers(swarm(BRIEF, 3500, scheduler="unused")) == numbers(swarm(BRIEF, 3500, threads=3))


def test_a_swarm_so_far_counts_the_chunks_that_came_early():
    run = SwarmRun(BRIEF, 3 * CHUNK + 10)
    run.add(3, run.solve_chunk(3))
    assert run.so_far() is None
    run.add(0, run.solve_chunk(0))
    assert (run.so_far().members, run.so_far().warnings, run.progress) == (CHUNK + 10, [], 0.5)
    assert numbers(finish(run)) == numbers(swarm(BRIEF, 3 * CHUNK + 10))
