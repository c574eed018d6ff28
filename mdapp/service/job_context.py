"""What a job may do with the server."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver.kernels import kernel_name
from mdapp.dynamics.driver.systems import kind_of
from mdapp.execution import cost
from mdapp.execution.executors import KeyedMemory, on_cluster, on_threads, remembering
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.jobs import Job
from mdapp.service.service import Service
from mdapp.studies.ensembles import Row
from mdapp.studies.sweeps import StudyPoint, run_points


class JobContext:
    """A study's view of its job: it runs points, within the limits, and shows what it has."""

    def __init__(self, service: Service, job: Job) -> None:
        self._service, self.job = service, job
        self.max_steps = service.settings.max_steps
        self._steps = 0.0

    def await_kernels(self, scenarios: Sequence[Scenario], in_lanes: bool = False) -> None:
        kernels, note = self._service.kernels, self.job.note
        widths = (1, WIDTH) if in_lanes else (1,)
        needed = {kernel_name(scenario, width): scenario for scenario in scenarios for width in widths}
        for name in needed:
            kernels.hurry(name)
        for name, scenario in needed.items():
            while not kernels.ready[name].is_set():
                self.job.note = (
                    f"Compiling {scenario.solver.method.label} for {kind_of(scenario.definition)}. "
                    "This happens once, in about 20 seconds."
                )
                kernels.ready[name].wait(0.1)
                self.job.check()
        self.job.note = note

    def spread(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Does them in order, on a thread for each core. Each takes its own time slices."""
        pool = ThreadPoolExecutor(self._service.settings.solver_cores, thread_name_prefix="mdapp-job")
        try:
            for future in [pool.submit(task) for task in tasks]:
                future.result()
        finally:
            pool.shutdown(cancel_futures=True)

    def run(
        self, points: Sequence[StudyPoint], members: int, on_row: Callable[[Row], object] = lambda _: None
    ) -> list[Row]:
        settings, time_slice = self._service.settings, self.job.time_slice
        self.await_kernels([point.scenario for point in points], in_lanes=True)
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
