"""What a job may do with the server."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mdapp.dynamics.driver.kernels import kernel_name
from mdapp.dynamics.driver.warmup import is_compiled
from mdapp.inputs.specs import InputError
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.jobs import Job
from mdapp.service.service import Service
from mdapp.studies import cost
from mdapp.studies.ensembles import Row
from mdapp.studies.executors import KeyedMemory, on_cluster, on_threads, remembering
from mdapp.studies.sweeps import StudyPoint, run_points


class JobContext:
    """A study's view of its job: it runs points, within the limits, and shows what it has."""

    def __init__(self, service: Service, job: Job) -> None:
        self._service, self.job = service, job
        self.max_steps = service.settings.max_steps
        self._steps = 0.0

    def await_kernels(self, *names: str) -> None:
        for name in names:
            while not self._service.kernels.ready[name].wait(0.1):
                if not is_compiled(name):
                    self.job.note = "Compiling this part of the solver. It happens once, in under a minute."
                self.job.check()
        self.job.note = ""

    def run(
        self, points: Sequence[StudyPoint], members: int, on_row: Callable[[Row], object] = lambda _: None
    ) -> list[Row]:
        settings, time_slice = self._service.settings, self.job.time_slice
        self.await_kernels(*{kernel_name(point.scenario, width=2) for point in points})
        self.job.note = "On the cluster" if settings.scheduler else ""
        points = [StudyPoint(labels, limits.admitted(scenario, settings)) for labels, scenario in points]
        executor = (
            on_cluster(settings.scheduler, time_slice)
            if settings.scheduler
            else on_threads(time_slice, settings.solver_cores)
        )
        weight = cost.step_weight(points[0].scenario)

        def counted(scenarios: Sequence[Scenario], finished: Callable[[int, Row], object]) -> None:
            def charge(index: int, summary: Row) -> None:
                finished(index, summary)
                self._steps += weight * summary["steps"]
                if self._steps > 2 * settings.max_study_steps:  # far beyond the estimate that let it in
                    raise InputError(
                        "t_end", "this study ran past the server's limit on steps; try a shorter T"
                    )

            executor(scenarios, charge)

        return run_points(
            points, members, remembering(counted, KeyedMemory(self._service.cache)), on_row, time_slice
        )
