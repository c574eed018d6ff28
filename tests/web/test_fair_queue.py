"""Who gets a core next, and how runs in a queue share one."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.runs.run import Run
from mdapp.service import lane_batcher
from mdapp.service.fair_queue import FairQueue
from mdapp.service.jobs import Cancelled
from mdapp.service.lane_batcher import LaneBatcher
from mdapp.service.usage import Usage
from tests.support.server import wait_until


@contextmanager
def queued(shared, usages):
    """Each usage takes a place, in this order, and keeps it. Yields those that have been served."""
    served, release = [], threading.Event()

    def work(usage):
        with shared.take(usage):
            served.append(usage.visitor)
            release.wait()

    with ThreadPoolExecutor(len(usages)) as pool:
        try:
            for count, usage in enumerate(usages, 1):
                pool.submit(work, usage)
                wait_until(lambda count=count: len(shared._waiting) + len(served) == count)
            yield served
        finally:
            release.set()


def test_short_jobs_go_first_and_long_ones_take_turns_by_visitor():
    cores = FairQueue(1, overtime=60)
    usages = [
        Usage("first"),
        Usage("greedy", 9),
        Usage("greedy", 9),
        Usage("other", 9),
        Usage("short"),
    ]
    with queued(cores, usages) as served:
        assert served == ["first"]
    assert served == ["first", "short", "greedy", "other", "greedy"]


def test_one_who_overruns_holds_nobody_up(clock):
    drawing = FairQueue(1, overtime=0.05, clock=clock)
    with queued(drawing, [Usage("slow"), Usage("next")]) as served:
        assert served == ["slow"]
        clock.advance(0.06)
        wait_until(lambda: served == ["slow", "next"], 10)


@pytest.mark.parametrize(("pages", "used", "places"), [(0, 9, 3), (1, 9, 2), (1, 0, 3), (2, 0, 2), (2, 9, 1)])
def test_the_cores_leave_room_for_drawing(clock, pages, used, places):
    pages_queue = FairQueue(1, clock=clock)
    cores = FairQueue(3, yielding_to=pages_queue, clock=clock)
    with ExitStack() as drawing:
        if pages:
            drawing.enter_context(queued(pages_queue, [Usage("page")] * pages))
        with queued(cores, [Usage("one visitor", used) for _ in range(4)]) as served:
            assert len(served) == places
            drawing.close()


def pooled(scenarios, lanes_ready=True):
    """Results of runs that all queue behind a busy core, and the size of each party."""
    cores, parties = FairQueue(1, overtime=60), []
    pool, together = LaneBatcher(lambda _: lanes_ready), lane_batcher.advance_together

    def solve(scenario):
        run = Run(scenario)
        while not run.done:
            pool.advance(run, lambda: cores.take(Usage("a student")))
        return run.result()

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(len(scenarios)) as threads:
        patch.setattr(
            lane_batcher, "advance_together", lambda runs: (parties.append(len(runs)), together(runs))
        )
        with cores.take(Usage("busy")):
            futures = [threads.submit(solve, scenario) for scenario in scenarios]
            wait_until(lambda: len(cores._waiting) == len(scenarios), 120)
        return [future.result() for future in futures], parties


def test_queued_runs_share_lanes_and_each_gets_its_own_bits():
    scenarios = [
        Scenario(parameters={"a1": 2 + k / 10}, epsilon=0.02 + k / 200, t_end=20 + k) for k in range(10)
    ]
    scenarios += [
        Scenario(mass=1600, t_end=20),
        Scenario(model="crossing-1d", t_end=5),
        Scenario(t_end=20, max_steps=500),  # stops while the others go on
        Scenario(model="three-state", t_end=0.5),
        Scenario(method="car-parrinello", mass_rule="kinetic-energy", t_end=2),
    ]
    results, parties = pooled(scenarios)
    assert max(parties) == 8
    for scenario, result in zip(scenarios, results, strict=True):
        alone = simulate(scenario)
        np.testing.assert_array_equal(result.records, alone.records)
        np.testing.assert_array_equal(result.density, alone.density)


@pytest.mark.parametrize(("runs", "lanes_ready"), [(2, True), (5, False)])
def test_runs_go_alone_when_they_are_few_or_the_lanes_are_not_compiled(runs, lanes_ready):
    _, parties = pooled([Scenario(t_end=1 + k) for k in range(runs)], lanes_ready)
    assert set(parties) == {1}


def test_a_cancelled_run_leaves_the_queue():
    def cancelled():
        raise Cancelled

    pool = LaneBatcher(lambda _: False)
    with pytest.raises(Cancelled):
        pool.advance(Run(Scenario(t_end=1)), cancelled)
    assert not pool._queue
