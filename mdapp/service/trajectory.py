"""The work of a job that is one run."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from mdapp.computation import TimeSlice
from mdapp.dynamics.driver.kernels import kernel_name
from mdapp.dynamics.driver.run import Run
from mdapp.scenario import Scenario
from mdapp.service.job_context import JobContext
from mdapp.service.jobs import Job
from mdapp.service.service import Service

_SNAPSHOT_SECONDS = 0.1


class Trajectory:
    def __init__(self, service: Service, scenario: Scenario, begin: Callable[[], Run]) -> None:
        self._service, self._scenario, self._begin = service, scenario, begin
        self._run: Run | None = None

    def begin_inline(self, job: Job, not_drawing: TimeSlice) -> bool:
        """Advances the run for as long as it counts as short. Returns whether it ended."""
        if not self._service.kernels.ready[kernel_name(self._scenario)].is_set():
            return False
        run = self._run = self._begin()
        with not_drawing():
            while not (run.done or job.usage.is_long):
                self._service.lane_batcher.advance(run, job.time_slice)
        if not run.done:
            job.value, job.progress = _stored(run), run.progress
        return run.done

    def finish(self, context: JobContext) -> dict[str, Any]:
        context.await_kernels([self._scenario])
        job, run, shown = context.job, self._run or self._begin(), time.monotonic()
        while not run.done:
            with job.time_slice():
                run.advance()
            if time.monotonic() - shown > _SNAPSHOT_SECONDS:
                job.value, job.progress, shown = _stored(run), run.progress, time.monotonic()
        return _stored(run)


def _stored(run: Run) -> dict[str, Any]:
    result = run.result()
    return {"records": result.records, "density": result.density, "seconds": result.seconds}
