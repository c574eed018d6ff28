"""Who gets a core next, and how runs in a queue share one."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.dynamics.run import Run
from mdapp.service import carpool, turns
from mdapp.service.carpool import Carpool
from mdapp.service.jobs import Cancelled
from mdapp.service.turns import Account, Turns
from tests.support.server import wait_until


@contextmanager
def queued(shared, accounts):
    """Each account takes a turn, in this order, and keeps it. Yields those that have been served."""
    served, release = [], threading.Event()

    def work(account):
        with shared.take(account):
            served.append(account.visitor)
            release.wait()

    with ThreadPoolExecutor(len(accounts)) as pool:
        try:
            for count, account in enumerate(accounts, 1):
                pool.submit(work, account)
                wait_until(lambda count=count: len(shared._waiting) + len(served) == count)
            yield served
        finally:
            release.set()


def test_short_jobs_go_first_and_long_ones_take_turns_by_visitor():
    cores = Turns(1, overtime=60)
    accounts = [
        Account("first"),
        Account("greedy", 9),
        Account("greedy", 9),
        Account("other", 9),
        Account("short"),
    ]
    with queued(cores, accounts) as served:
        assert served == ["first"]
    assert served == ["first", "short", "greedy", "other", "greedy"]


def test_a_turn_that_overruns_holds_nobody_up():
    pen = Turns(1, overtime=0.05)
    with queued(pen, [Account("slow"), Account("next")]) as served:
        wait_until(lambda: served == ["slow", "next"], 10)


@pytest.mark.parametrize(("pages", "used", "places"), [(0, 9, 3), (1, 9, 2), (1, 0, 3), (2, 0, 2), (2, 9, 1)])
def test_the_cores_leave_room_for_drawing(monkeypatch, pages, used, places):
    monkeypatch.setattr(turns, "_CREEP_SECONDS", 1e4)
    pen = Turns(1, overtime=60)
    cores = Turns(3, overtime=60, yielding_to=pen)
    with ExitStack() as drawing:
        if pages:
            drawing.enter_context(queued(pen, [Account("page")] * pages))
        with queued(cores, [Account("one visitor", used) for _ in range(4)]) as served:
            assert len(served) == places
            drawing.close()


def pooled(scenarios, lanes_ready=True):
    """Results of runs that all queue behind a busy core, and the size of each party."""
    ready, cores, parties = threading.Event(), Turns(1, overtime=60), []
    if lanes_ready:
        ready.set()
    pool, together = Carpool(ready), carpool.advance_together

    def solve(scenario):
        run = Run(scenario)
        while not run.done:
            pool.ride(run, lambda: cores.take(Account("a student")))
        return run.result()

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(len(scenarios)) as threads:
        patch.setattr(carpool, "advance_together", lambda runs: (parties.append(len(runs)), together(runs)))
        with cores.take(Account("busy")):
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


def test_a_cancelled_run_gives_up_its_seat():
    def cancelled():
        raise Cancelled

    pool = Carpool(threading.Event())
    with pytest.raises(Cancelled):
        pool.ride(Run(Scenario(t_end=1)), cancelled)
    assert not pool._queue
