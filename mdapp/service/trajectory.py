"""The work of a job that is one run."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from mdapp.dynamics.batch import Turn
from mdapp.dynamics.run import Run, kernel_name
from mdapp.scenario import Scenario
from mdapp.service.jobs import Job
from mdapp.service.lab import Lab, Service

_SNAPSHOT_SECONDS = 0.1


class Trajectory:
    def __init__(self, service: Service, scenario: Scenario, begin: Callable[[], Run]) -> None:
        self._service, self._kernel, self._begin = service, kernel_name(scenario), begin
        self._run: Run | None = None

    def head_start(self, job: Job, pen_down: Turn) -> bool:
        """Advances the run for as long as it counts as short. Returns whether it ended."""
        if not self._service.kernels.ready[self._kernel].is_set():
            return False
        run = self._run = self._begin()
        with pen_down():
            while not (run.done or job.account.is_long):
                self._service.carpool.ride(run, job.turn)
        if not run.done:
            job.value, job.progress = _stored(run), run.progress
        return run.done

    def finish(self, lab: Lab) -> dict[str, Any]:
        lab.await_kernels(self._kernel)
        job, run, shown = lab.job, self._run or self._begin(), time.monotonic()
        while not run.done:
            with job.turn():
                run.advance()
            if time.monotonic() - shown > _SNAPSHOT_SECONDS:
                job.value, job.progress, shown = _stored(run), run.progress, time.monotonic()
        return _stored(run)


def _stored(run: Run) -> dict[str, Any]:
    result = run.result()
    return {"records": result.records, "density": result.density, "seconds": result.seconds}
