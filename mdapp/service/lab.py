"""The state of one server process, and what a job may do with it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence

from flask import Flask

from mdapp.dynamics.run import kernel_name
from mdapp.dynamics.warmup import is_compiled
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.cache import ResultCache
from mdapp.service.carpool import Carpool
from mdapp.service.jobs import Job, Jobs
from mdapp.service.kernels import Kernels
from mdapp.service.settings import Settings
from mdapp.service.turns import Turns
from mdapp.specs import InputError
from mdapp.studies import cost
from mdapp.studies.ensembles import Row
from mdapp.studies.executors import on_cluster, on_threads, remembering
from mdapp.studies.sweeps import Point, run_points


class Service:
    """The state of one server process."""

    def __init__(self, app: Flask, settings: Settings) -> None:
        self.settings = settings
        self.cache = ResultCache(app, settings)
        self.desks = threading.BoundedSemaphore(settings.max_requests)
        # Drawing a page is Python: two threads at it would only take the GIL from each other.
        self.pen = Turns(1, overtime=0.1)
        self.cores = Turns(settings.solver_cores, yielding_to=self.pen)
        self.jobs = Jobs(settings, self.cores)
        self.kernels = Kernels()
        self.carpool = Carpool(self.kernels.ready["lanes"])

    def close(self) -> None:
        self.jobs.close()
        self.kernels.close()


class Lab:
    """A study's view of its job: it runs points, within the limits, and shows what it has."""

    def __init__(self, service: Service, job: Job) -> None:
        self._service, self.job = service, job
        self._steps = 0.0

    def await_kernels(self, *names: str) -> None:
        for name in names:
            while not self._service.kernels.ready[name].wait(0.1):
                if not is_compiled(name):
                    self.job.note = "Compiling this part of the solver. It happens once, in a minute or two."
                self.job.check()
        self.job.note = ""

    def run(
        self, points: Sequence[Point], members: int, on_row: Callable[[Row], object] = lambda _: None
    ) -> list[Row]:
        settings, turn = self._service.settings, self.job.turn
        self.await_kernels(*{kernel_name(point.scenario, width=2) for point in points})
        self.job.note = "On the cluster" if settings.scheduler else ""
        points = [Point(labels, limits.admitted(scenario, settings)) for labels, scenario in points]
        executor = (
            on_cluster(settings.scheduler, turn)
            if settings.scheduler
            else on_threads(turn, settings.solver_cores)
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

        return run_points(points, members, remembering(counted, self._service.cache), on_row, turn)
