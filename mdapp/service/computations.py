"""What a page may ask for. Each call answers within moments, with the result or how far it has come."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Literal

from mdapp.dynamics.driver.result import SolvedRun
from mdapp.dynamics.driver.run import Run
from mdapp.execution import cost
from mdapp.execution.executors import run_key, solver_version
from mdapp.quantum.states import problem as quantum
from mdapp.scenario import Scenario
from mdapp.service import checks, limits
from mdapp.service.fair_queue import Usage
from mdapp.service.job_context import JobContext
from mdapp.service.jobs import FULL, BrowserTab, Job
from mdapp.service.service import Service
from mdapp.service.trajectory import Trajectory
from mdapp.studies.ensembles import Row
from mdapp.studies.sweeps import StudyPoint

# Start what is cheap, start everything, start nothing, or start only the checks of finished runs.
Intent = Literal["auto", "go", "stop", "check"]
_QUEUE_SECONDS = 1.5
_UNASKED_SECONDS = 3.0  # a study that takes longer waits for its button


@dataclass
class Answer:
    value: Any  # partial, or None, unless done
    done: bool


class Computations:
    """For one request. What its tab asked for before, and does not ask for now, is dropped."""

    def __init__(self, service: Service, tab: BrowserTab, intent: Intent, patience: float) -> None:
        self.settings = service.settings
        self.wanted: set[str] = set()
        self.going: list[Job] = []  # asked for and not finished
        self.withheld = False  # something was asked for and not started
        self.estimate: tuple[int, float, float] | None = None  # runs, steps and seconds of a study
        self._service, self._tab, self._intent = service, tab, intent
        self._patience, self._usage = patience, Usage(tab.visitor)
        self._drawing = ExitStack()

    def __enter__(self) -> Computations:
        """Raises Busy if the server has too many requests in hand."""
        self._met = self._service.jobs.renew(self._tab)  # the tab's jobs so far, and those looked up since
        if not self._service.request_slots.acquire(blocking=False):
            raise self._service.jobs.refusal(FULL)
        self._wait_to_draw()
        self._deadline = time.monotonic() + self._patience
        return self

    def __exit__(self, *_: object) -> None:
        # A job that this request never met belongs to a later one, which has overtaken it.
        dropped = {"stop": self._met, "check": set()}.get(self._intent, self._met - self.wanted)
        self._service.jobs.keep_only(self._tab, self._service.jobs.renew(self._tab) - dropped)
        self._service.request_slots.release()
        self._drawing.close()

    def _wait_to_draw(self) -> None:
        self._drawing.enter_context(self._service.drawing.take(self._usage))

    @contextmanager
    def _not_drawing(self) -> Iterator[None]:
        self._drawing.close()
        try:
            yield
        finally:
            self._wait_to_draw()

    def _wait_for(self, job: Job) -> None:
        """Until the deadline; for a short job that only stands in a queue, somewhat longer.

        Answering early would cost a busy server a second request, and a second drawing.
        """
        if not job.ended.wait(max(0.0, self._deadline - time.monotonic())) and not job.note:
            job.ended_or_long.wait(max(0.0, self._deadline + _QUEUE_SECONDS - time.monotonic()))

    def compute(
        self,
        name: str,
        work: Callable[[JobContext], Any],
        *,
        costly: bool = False,
        is_check: bool = False,
        waits: bool = True,
        begin_inline: Callable[[Job], bool] = lambda _: False,
    ) -> Answer:
        """`name` must tell this computation from all others; `work` returns JSON with float arrays."""
        service, jobs = self._service, self._service.jobs
        steps = self.settings.max_steps
        key = hashlib.sha256(f"{solver_version()} {steps} {name}".encode()).hexdigest()

        def remembered_work(job: Job) -> Any:
            value = work(JobContext(service, job))
            service.cache.put(key, value)
            return value

        self._met.add(key)
        job = jobs.find(key, self._tab)
        if job is None and (value := service.cache.get(key, self._not_drawing)) is not None:
            return Answer(value, True)
        if is_check != (self._intent == "check") and not (job and job.ended.is_set()):
            return Answer(None, False)  # checks have requests of their own, so that no page waits for one
        if job is None and (self._intent == "stop" or (costly and self._intent != "go")):
            self.withheld = True
            return Answer(None, False)
        job = job or jobs.start(
            key, self._tab, begin_inline, remembered_work, self._met - self.wanted, is_check
        )
        self.wanted.add(key)
        if not waits:
            return Answer(None, False)
        if not (job.ended.is_set() or self._intent == "stop"):
            with self._not_drawing():
                self._wait_for(job)
        done = job.ended.is_set() and not job.cancelled
        if job.error:
            raise job.error
        if not done and self._intent == "stop":
            self.withheld = True
        elif not done:
            self.going.append(job)
        return Answer(job.value, done)

    def compute_together(
        self, works: Mapping[str, Callable[[JobContext], Any]], *, costly: bool = False
    ) -> list[Answer]:
        """All are started before any is waited for."""
        for name, work in works.items():
            self.compute(name, work, costly=costly, waits=False)
        return [self.compute(name, work, costly=costly) for name, work in works.items()]

    def run(self, scenario: Scenario) -> Answer:
        """Its value is a Result."""
        scenario = limits.admitted(scenario, self.settings)
        if scenario.refines_step:
            answer = self.compute(f"auto {run_key(scenario)}", partial(checks.refined_step, scenario))
            return self.run(scenario.replace(step=answer.value)) if answer.done else Answer(None, False)
        return self._trajectory(f"run {run_key(scenario)}", scenario, lambda: Run(scenario))

    def check(self, result: SolvedRun) -> Answer:
        """Its value is the same Result with its check; without one if that would take too many steps."""
        work = partial(checks.check, result)
        answer = self.compute(f"check {run_key(result.scenario)}", work, is_check=True)
        return Answer(replace(result, check=answer.value or None) if answer.done else result, answer.done)

    def window(self, result: SolvedRun, start: float, stop: float) -> Answer:
        name = f"window {run_key(result.scenario)} {start} {stop}"
        return self._trajectory(name, result.scenario, lambda: Run.window(result, start, stop))

    def _trajectory(self, name: str, scenario: Scenario, begin: Callable[[], Run]) -> Answer:
        work = Trajectory(self._service, scenario, begin)
        answer = self.compute(
            name, work.finish, begin_inline=lambda job: work.begin_inline(job, self._not_drawing)
        )
        return Answer(answer.value and SolvedRun(scenario, **answer.value), answer.done)

    def study(self, points: Sequence[StudyPoint], members: int, *, asked: bool = False) -> Answer:
        """Its value is the rows that have finished. Unless `asked`, a long study waits to be started."""
        runs, scenarios = len(points) * members, [point.scenario for point in points]
        limits.check_study_size(runs, self.settings)
        limits.admitted(max(scenarios, key=lambda scenario: scenario.fewest_steps), self.settings)
        steps, seconds = cost.estimate(scenarios, members, self.settings.solver_cores)
        limits.check_study_cost(scenarios, steps, self.settings)
        self.estimate = runs, steps, seconds

        def work(context: JobContext) -> list[Row]:
            job, total = context.job, members * sum(scenario.fewest_steps for scenario in scenarios)
            shares = {tuple(labels.values()): scenario.fewest_steps / total for labels, scenario in points}
            job.value = rows = list[Row]()

            def show(row: Row) -> None:
                rows.append(row)
                job.progress += shares[tuple(row[label] for label in points[0].labels)]

            return context.run(points, members, show)

        name = f"study {members} {[(labels, run_key(each), each.seed) for labels, each in points]}"
        answer = self.compute(name, work, costly=seconds > _UNASKED_SECONDS and not asked)
        return Answer(list(answer.value or []), answer.done)

    def exact_states(self, scenario: Scenario, mass: float) -> Answer:
        """Its value is the ExactStates on each grid so far, the finest last."""
        problem = quantum.Problem(scenario, mass, self.settings.max_unknowns)
        problem.check_size(problem.resolutions[-1])

        def work(context: JobContext) -> list[dict[str, Any]]:
            job, costs = context.job, [resolution**3 for resolution in problem.resolutions]
            job.value = []
            for k, resolution in enumerate(problem.resolutions):
                job.note = f"Solving on grid {k + 1} of {len(costs)}"
                job.progress = (sum(costs[:k]) + costs[k] / 4) / sum(costs)
                job.value = [*job.value, asdict(problem.solve(resolution, job.time_slice))]
            return job.value

        landscape = (
            scenario.model,
            scenario.potential,
            dict(scenario.parameters),
            scenario.energy,
            scenario.x0,
            scenario.masses,
            scenario.units,
        )
        answer = self.compute(f"exact {mass} {landscape}", work)
        return Answer([quantum.SolvedStates(**each) for each in answer.value or []], answer.done)
