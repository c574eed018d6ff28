"""What a page may ask for. Each call answers within moments, with the result or how far it has come."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from typing import Any, Literal

from mdapp.dynamics.result import Result
from mdapp.dynamics.run import Run, kernel_name
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.jobs import Job, Tab
from mdapp.service.lab import Lab, Service
from mdapp.service.turns import Account
from mdapp.studies import cost, quantum
from mdapp.studies.ensembles import Row
from mdapp.studies.executors import run_key, solver_version
from mdapp.studies.sweeps import Point

Intent = Literal["auto", "go", "stop"]  # start what is cheap, start everything, or start nothing
_FIRST_TURN_SECONDS = 0.03  # most runs end within it
_QUEUE_SECONDS = 1.5
_SNAPSHOT_SECONDS = 0.1
_UNASKED_SECONDS = 3.0  # a study that takes longer waits for its button


@dataclass
class Answer:
    value: Any  # partial, or None, unless done
    done: bool


class Desk:
    """For one request. What its tab asked for before, and does not ask for now, is dropped."""

    def __init__(self, service: Service, tab: Tab, intent: Intent, patience: float) -> None:
        self.settings = service.settings
        self.wanted: set[str] = set()
        self.going: list[Job] = []  # asked for and not finished
        self.withheld = False  # something was asked for and not started
        self.estimate: tuple[int, float, float] | None = None  # runs, steps and seconds of a study
        self._service, self._tab, self._intent, self._deadline = (
            service,
            tab,
            intent,
            time.monotonic() + patience,
        )
        self._earlier = service.jobs.held_by(tab)
        self._turn, self._account = ExitStack(), Account(tab.visitor)

    def __enter__(self) -> Desk:
        self._take_turn()
        return self

    def __exit__(self, *_: object) -> None:
        self._turn.close()
        self._service.jobs.keep_only(self._tab, set() if self._intent == "stop" else self.wanted)

    def _take_turn(self) -> None:
        self._turn.enter_context(self._service.pen.take(self._account))

    def _wait_for(self, job: Job, *, is_run: bool) -> bool:
        """Until the deadline; for a short run that only stands in a queue, somewhat longer.

        Answering early would cost a busy server a second request, and a second drawing.
        """
        if job.ended.is_set() or (job.account.is_long and not is_run):
            return job.ended.is_set()
        self._turn.close()
        job.ended.wait(max(0.0, self._deadline - time.monotonic()))
        while (
            is_run
            and not (job.account.is_long or job.note)
            and time.monotonic() < self._deadline + _QUEUE_SECONDS
        ):
            if job.ended.wait(0.02):
                break
        self._take_turn()
        return job.ended.is_set()

    def compute(
        self, name: str, work: Callable[[Lab], Any], *, costly: bool = False, is_run: bool = False
    ) -> Answer:
        """`name` must tell this computation from all others; `work` returns JSON with float arrays."""
        service, jobs = self._service, self._service.jobs
        steps = self.settings.max_steps
        key = hashlib.sha256(f"{solver_version()} {steps} {name}".encode()).hexdigest()

        def remembered_work(job: Job) -> Any:
            value = work(Lab(service, job))
            service.cache.put(key, value)
            return value

        job = jobs.find(key, self._tab)
        if job is None and (value := service.cache.get(key)) is not None:
            return Answer(value, True)
        if job is None and (self._intent == "stop" or (costly and self._intent != "go")):
            self.withheld = True
            return Answer(None, False)
        job = job or jobs.start(key, self._tab, remembered_work, self._earlier - self.wanted)
        self.wanted.add(key)
        done = self._wait_for(job, is_run=is_run) and not job.cancelled
        if job.error:
            raise job.error
        if not done and self._intent == "stop":
            self.withheld = True
        elif not done:
            self.going.append(job)
        return Answer(job.value, done)

    def run(self, scenario: Scenario) -> Answer:
        """Its value is a Result."""
        scenario = limits.admitted(scenario, self.settings)
        return self._trajectory(
            f"run {run_key(scenario)}", scenario, lambda: Run(scenario), (0, scenario.t_end)
        )

    def window(self, result: Result, start: float, stop: float) -> Answer:
        name = f"window {run_key(result.scenario)} {start} {stop}"
        return self._trajectory(name, result.scenario, lambda: Run.window(result, start, stop), (start, stop))

    def _trajectory(
        self, name: str, scenario: Scenario, begin: Callable[[], Run], span: tuple[float, float]
    ) -> Answer:
        def stored(run: Run) -> dict[str, Any]:
            result = run.result()
            return {"records": result.records, "density": result.density, "seconds": result.seconds}

        def work(lab: Lab) -> dict[str, Any]:
            lab.await_kernels(kernel_name(scenario))
            job, shown = lab.job, time.monotonic()
            with job.turn():
                run, until = begin(), time.monotonic() + _FIRST_TURN_SECONDS
                while not run.done and time.monotonic() < until:
                    run.advance()
            while not run.done:
                with job.turn():
                    run.advance()
                job.progress = max(0.0, (run.t - span[0]) / (span[1] - span[0]))
                if time.monotonic() - shown > _SNAPSHOT_SECONDS:
                    job.value, shown = stored(run), time.monotonic()
            return stored(run)

        answer = self.compute(name, work, is_run=True)
        return Answer(answer.value and Result(scenario, **answer.value), answer.done)

    def study(self, points: Sequence[Point], members: int, *, asked: bool = False) -> Answer:
        """Its value is the rows that have finished. Unless `asked`, a long study waits to be started."""
        runs, scenarios = len(points) * members, [point.scenario for point in points]
        limits.check_study_size(runs, self.settings)
        limits.admitted(max(scenarios, key=lambda scenario: scenario.fewest_steps), self.settings)
        steps, seconds = cost.estimate(scenarios, members, self.settings.solver_cores)
        limits.check_study_cost(scenarios, steps, self.settings)
        self.estimate = runs, steps, seconds

        def work(lab: Lab) -> list[Row]:
            job, total = lab.job, members * sum(scenario.fewest_steps for scenario in scenarios)
            shares = {tuple(labels.values()): scenario.fewest_steps / total for labels, scenario in points}
            job.value = rows = list[Row]()

            def show(row: Row) -> None:
                rows.append(row)
                job.progress += shares[tuple(row[label] for label in points[0].labels)]

            return lab.run(points, members, show)

        name = f"study {members} {[(labels, run_key(scenario)) for labels, scenario in points]}"
        answer = self.compute(name, work, costly=seconds > _UNASKED_SECONDS and not asked)
        return Answer(list(answer.value or []), answer.done)

    def exact_states(self, scenario: Scenario, mass: float) -> Answer:
        """Its value is the ExactStates on each grid so far, the finest last."""
        problem = quantum.Problem(scenario, mass, self.settings.max_unknowns)
        problem.check_size(problem.resolutions[-1])

        def work(lab: Lab) -> list[dict[str, Any]]:
            job, costs = lab.job, [resolution**3 for resolution in problem.resolutions]
            job.value = []
            for k, resolution in enumerate(problem.resolutions):
                job.note = f"Solving on grid {k + 1} of {len(costs)}"
                job.progress = (sum(costs[:k]) + costs[k] / 4) / sum(costs)
                job.value = [*job.value, asdict(problem.solve(resolution, job.turn))]
            return job.value

        landscape = (
            scenario.model,
            scenario.potential,
            dict(scenario.parameters),
            scenario.energy,
            scenario.x0,
        )
        answer = self.compute(f"exact {mass} {landscape}", work)
        return Answer([quantum.ExactStates(**each) for each in answer.value or []], answer.done)
