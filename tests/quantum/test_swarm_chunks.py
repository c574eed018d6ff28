"""How a swarm's work is divided: what is kept of it, and where it can be stopped."""

import threading
import tracemalloc
from contextlib import contextmanager, nullcontext

import pytest

from mdapp import Scenario, swarm
from mdapp.computation import finish
from mdapp.dynamics.physics.layout import ROW
from mdapp.swarms import integration, parallel, sums
from mdapp.swarms.run import SwarmRun
from mdapp.swarms.starts import CHUNK
from tests.quantum.test_protocol import GivingUp, give_up, numbers
from tests.support.server import wait_until

BRIEF = Scenario(model="tully-1", method="surface-hopping", t_end=1000)
ENDLESS = Scenario(model="nai", t_end=100_000)  # One chunk of this takes minutes.


@pytest.fixture
def last_task_first(monkeypatch):
    """Stands in for a cluster, and answers in the worst order."""

    def from_cluster(address, work, tasks, *_):
        for index in reversed(range(len(tasks))):
            yield index, work(*tasks[index])

    monkeypatch.setattr(parallel, "from_cluster", from_cluster)
    monkeypatch.setattr(parallel, "_unless_task_is_cancelled", nullcontext)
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
    later = SwarmRun(BRIEF, 2 * CHUNK, 1000).solve_chunk(1)
    first = SwarmRun(BRIEF, 2, 1000).solve_chunk(0)

    def solve_chunk(self, chunk, *_):
        moments = {name: values.copy() for name, values in later.moments.items()}
        return later._replace(moments=moments, paths=first.paths)

    monkeypatch.setattr(SwarmRun, "solve_chunk", solve_chunk)
    run = SwarmRun(BRIEF, 400 * CHUNK, 1000)
    tracemalloc.start()
    try:
        assert solve(run).members == 400 * CHUNK
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 40 * sum(values.nbytes for values in later.moments.values())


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


@pytest.fixture
def steps_taken(monkeypatch):
    """Is a list that gets the number of steps of each call of a swarm's kernel."""
    taken = []
    kernel = integration.kernel

    def counting(name):
        def call(*arguments):
            state = arguments[-2][1]
            before = state[ROW["steps"]].max()
            logged = kernel(name)(*arguments)
            taken.append(state[ROW["steps"]].max() - before)
            return logged

        return call

    monkeypatch.setattr(integration, "kernel", counting)
    return taken


THREE_STATES = Scenario(model="morse-1", method="surface-hopping", t_end=1500)
COMPLEX = Scenario(potential={"matrix": [["x^2", "0.1 i"], ["-0.1 i", "1 + x"]]}, mass=100, t_end=1)
LOSING = Scenario(
    potential={"matrix": [["1e-4 sqrt(x)", 1e-4], [1e-4, 2e-4]]},
    method="mash",
    basis="diabatic",
    masses=2000,
    x0=[1],
    widths=0.7,
    t_end=2000,
    step=20,
)


@pytest.mark.parametrize(
    "scenario", [BRIEF, THREE_STATES, COMPLEX, LOSING], ids=["two", "three", "complex", "losing"]
)
def test_pauses_change_no_number(scenario, monkeypatch):
    def solved(steps, entries):
        monkeypatch.setattr(integration, "_STEPS_PER_PIECE", steps)
        monkeypatch.setattr(sums, "_ENTRIES_PER_PIECE", entries)
        return numbers(finish(SwarmRun(scenario, 30, 12)))

    assert solved(steps=37, entries=1) == solved(steps=10**15, entries=10**15)


@pytest.mark.parametrize(
    ("scenario", "most_steps"),
    [
        (ENDLESS, 50_000),
        (THREE_STATES.replace(t_end=1e5, step=0.1), 20_000),
        (COMPLEX.replace(t_end=1e4), 2000),
    ],
    ids=["two", "three", "complex"],
)
def test_a_time_slice_holds_few_steps_however_long_the_chunk(scenario, most_steps, steps_taken):
    in_slices = []

    @contextmanager
    def three_slices():
        if len(in_slices) == 3:
            raise GivingUp
        yield
        in_slices.append(sum(steps_taken) - sum(in_slices))

    with pytest.raises(GivingUp):
        parallel.finish_on_threads(SwarmRun(scenario, CHUNK), 2, time_slice=three_slices)
    assert 0 < min(in_slices) <= max(in_slices) <= most_steps
    assert sum(steps_taken) == sum(in_slices)


def test_many_records_are_added_up_in_pieces(monkeypatch):
    in_slices = []
    populations_of = sums.populations_of

    def counting(scenario, records, weights):
        in_slices[-1] += records[integration.ENERGY_ROW].size
        return populations_of(scenario, records, weights)

    def time_slice():
        in_slices.append(0)
        return nullcontext()

    monkeypatch.setattr(sums, "populations_of", counting)
    SwarmRun(THREE_STATES, CHUNK, 1000).solve_chunk(0, time_slice)
    assert sum(in_slices) == 1001 * CHUNK
    assert max(in_slices) < 30_000


def test_a_short_chunk_is_one_piece():
    shares = []
    finish(SwarmRun(Scenario(model="tully-1"), 2 * CHUNK), shares.append)
    assert shares == [0.5, 1]


@pytest.mark.parametrize("reason", [GivingUp, KeyboardInterrupt])
def test_the_threads_stop_in_the_middle_of_their_chunks(reason, steps_taken):
    def progress(share):
        if steps_taken:
            raise reason

    with pytest.raises(reason):
        swarm(ENDLESS, 4 * CHUNK, threads=2, progress=progress)
    assert sum(steps_taken) < SwarmRun(ENDLESS, CHUNK).steps / 100
    assert not any(thread.name.startswith("mdapp-swarm") for thread in threading.enumerate())


@pytest.mark.slow
def test_the_workers_of_a_cluster_stop_in_the_middle_of_their_chunks(steps_taken):
    distributed = pytest.importorskip("distributed")

    def progress(share):
        if steps_taken:
            give_up(share)

    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=50,
    ) as cluster:
        with pytest.raises(GivingUp):
            swarm(ENDLESS, CHUNK, scheduler=cluster.scheduler_address, progress=progress)
        wait_until(lambda: not cluster.workers[0].active_threads)
    assert sum(steps_taken) < SwarmRun(ENDLESS, CHUNK).steps / 100
