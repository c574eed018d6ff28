"""The work of a job that finds exact states on ever finer grids. The coarsest is its first picture."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from mdapp.inputs.errors import InputError
from mdapp.quantum.states.run import StatesRun, finish_states
from mdapp.scenario import Scenario
from mdapp.service.job_context import JobContext
from mdapp.service.jobs import Job
from mdapp.service.orders import FirstGridOrder
from mdapp.service.room import Room, Rooms
from mdapp.service.second_process import ProcessLost

_SHORT_GRID_SECONDS = 2.0
_SMALL_FIRST_GRID = 6000  # Up to this many unknowns, the finer grids take a few seconds.


class ExactStates:
    """Much of this work lies between its time slices, so it keeps its core from one to the next.

    In two coordinates it may wait for the memory of another job's factorisation, which needs a core to end.
    So there it keeps its core only for a short first grid, and takes a place in a room as well.
    """

    def __init__(self, scenario: Scenario, mass: float, max_unknowns: int) -> None:
        self._make_run = partial(StatesRun, scenario, mass, coarse_first=True, max_unknowns=max_unknowns)
        self._is_on_a_line = scenario.definition.dimensions == 1
        self._first_grid_order = FirstGridOrder(scenario, mass)
        self._room = ExitStack()
        self._core = ExitStack()
        self._keeps_core_until = math.inf

    def begin_inline(self, _: Job) -> bool:
        """Sets the computation up, so that the very first reply tells of a refusal."""
        self._run = self._make_run()
        return False

    def complete(self, context: JobContext) -> list[dict[str, Any]]:
        """Returns what the cache keeps of the states on each grid. Meanwhile the job shows those so far."""
        job = context.job
        run = self._run
        job.value = []

        def follow(_: float) -> None:
            had_first_grid = bool(job.value)
            self._show(job)
            if run.grids and not (had_first_grid or run.done):
                job.announce_first_picture()
                self._wait_for_turn(context)

        self._show(job)
        if not self._is_on_a_line and context.prefers_second_process:
            self._order_first_grid(context)
        with self._room, self._core:
            self._wait_for_turn(context)
            finish_states(run, follow, partial(self._time_slice, job))
        return [states.stored() for states in run.grids]

    def _order_first_grid(self, context: JobContext) -> None:
        """Has the second process make the first picture, if it can. The result is still solved here."""
        job = context.job
        process = context.second_process
        with suppress(ProcessLost, InputError), process.solving(self._first_grid_order) as next_step:
            with job.time_slice(process.queue):
                job.value = [next_step(False).stored]
            job.announce_first_picture()

    def _wait_for_turn(self, context: JobContext) -> None:
        """Waits until the first grid may begin, or else the finer ones."""
        job = context.job
        self._core.close()
        self._room.close()
        if not self._is_on_a_line:
            self._room.enter_context(_next_room(context.rooms, job.value).take(job.raise_if_unwanted))
            seconds = 0 if job.value else _SHORT_GRID_SECONDS
            self._keeps_core_until = time.monotonic() + seconds
        with self._time_slice(job):
            pass

    @contextmanager
    def _time_slice(self, job: Job) -> Iterator[None]:
        self._core.close()
        self._core.enter_context(job.time_slice())
        yield
        if time.monotonic() >= self._keeps_core_until:
            self._core.close()

    def _show(self, job: Job) -> None:
        run = self._run
        if len(run.grids) > len(job.value):
            job.value = [states.stored() for states in run.grids]
        if not run.done:
            job.note = f"Solving on grid {len(run.grids) + 1} of {len(run.resolutions)}"
        job.report(run.progress)


def _next_room(rooms: Rooms, stored_grids: list[dict[str, Any]]) -> Room:
    if not stored_grids:
        return rooms.first_grids
    if stored_grids[0]["unknowns"] <= _SMALL_FIRST_GRID:
        return rooms.small_refinements
    return rooms.large_refinements
