"""The work of a job that finds exact states on ever finer grids. The coarsest is its first picture."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from mdapp.quantum.states.run import StatesRun, finish_states
from mdapp.scenario import Scenario
from mdapp.service.job_context import JobContext
from mdapp.service.jobs import Job
from mdapp.service.room import Room, Rooms

_SMALL_FIRST_GRID = 6000  # Up to this many unknowns, the finer grids take a few seconds.


class ExactStates:
    """Much of this work lies between its time slices, so it needs a further limit.

    In one coordinate it keeps its core from one slice to the next. In two it may have to wait for the
    memory of a factorisation, where that would block a core, so it takes a place in a room instead.
    """

    def __init__(self, scenario: Scenario, mass: float, max_unknowns: int) -> None:
        self._make_run = partial(StatesRun, scenario, mass, coarse_first=True, max_unknowns=max_unknowns)
        self._is_on_a_line = scenario.definition.dimensions == 1
        self._place = ExitStack()  # This holds the core, or the place in a room.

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
                self._take_place(context)

        @contextmanager
        def keeping_the_core() -> Iterator[None]:
            self._take_place(context)
            yield

        self._show(job)
        with self._place:
            self._take_place(context)
            finish_states(run, follow, keeping_the_core if self._is_on_a_line else job.time_slice)
        return [states.stored() for states in run.grids]

    def _take_place(self, context: JobContext) -> None:
        """Gives up the place that is held, and waits for the next."""
        job = context.job
        self._place.close()
        if self._is_on_a_line:
            self._place.enter_context(job.time_slice())
            return
        self._place.enter_context(self._next_room(context.rooms).take(job.raise_if_unwanted))
        with job.time_slice():  # The grid is begun only when its turn has come.
            pass

    def _next_room(self, rooms: Rooms) -> Room:
        if not self._run.grids:
            return rooms.first_grids
        if self._run.grids[0].unknowns <= _SMALL_FIRST_GRID:
            return rooms.small_refinements
        return rooms.large_refinements

    def _show(self, job: Job) -> None:
        run = self._run
        if len(run.grids) > len(job.value):
            job.value = [states.stored() for states in run.grids]
        if not run.done:
            job.note = f"Solving on grid {len(run.grids) + 1} of {len(run.resolutions)}"
        job.report(run.progress)
