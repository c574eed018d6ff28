"""What a page may ask for. Each call answers within moments, with the result or how far it has come."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple

from mdapp.execution import cost
from mdapp.execution.keys import computation_key, run_key
from mdapp.models.free_molecule import FreeMolecule
from mdapp.quantum.states.result import SolvedStates
from mdapp.runs.result import SolvedRun
from mdapp.runs.run import Run
from mdapp.runs.vibrations.spectrum import SolvedSpectrum
from mdapp.scenario import Scenario
from mdapp.scenario.relaxation import Relaxation
from mdapp.service import checks, limits, spectra
from mdapp.service.bill import Bill
from mdapp.service.exact_states import ExactStates
from mdapp.service.job_context import JobContext
from mdapp.service.jobs import FULL_MESSAGE, BeginInline, BrowserTab, Busy, Cancelled, Job
from mdapp.service.molecule_shares import functions_of
from mdapp.service.patience import Patience, Question
from mdapp.service.quantum import states_scenario
from mdapp.service.service import Service
from mdapp.service.trajectory import Trajectory
from mdapp.service.unfinished import keep_unfinished, unfinished_key
from mdapp.service.usage import Purpose, Usage
from mdapp.studies.ensembles import Row
from mdapp.studies.points import StudyPoint

# A page's request starts what is cheap ("auto"), starts what is costly too ("go"), starts a free molecule's
# costly extras as well ("more"), ends its jobs ("stop"), or starts only the checks of runs ("check").
# A download starts nothing ("look"), or all that it needs ("export").
Intent = Literal["auto", "go", "more", "stop", "check", "look", "export"]
# This does a job's work, and returns what the cache keeps of it: JSON with float arrays.
Work = Callable[[JobContext], Any]

_UNASKED_SECONDS = 3.0  # A study that takes longer waits for its button.
_FIRST_RUNS = 4  # This many make the first picture of a study.
_RUNS_IN_A_CHECK = 3  # One with half the step takes two of these, and one with a nudge is often needed.
_UNNUMBERED = Question()


@dataclass
class Answer:
    """How a computation stands. Until it is `done`, its value is partial, or None."""

    value: Any
    done: bool


class Estimate(NamedTuple):
    """What a study is expected to cost."""

    runs: int
    steps: float
    seconds: float


class Computations:
    """The computations of one request. What its tab asked for before, and does not ask for now, is dropped.

    As a context manager it holds the one place for drawing, and gives that up whenever it solves or waits.

    Attributes:
        wanted: The keys of the jobs that this request has asked for.
        unfinished_jobs: Those of these jobs that have not finished.
        withheld: Whether something was asked for and not started.
        has_remains: Whether an answer is what a cancelled job left behind.
        estimate: The cost of the study that was asked for, if one was.
        bill: The cost of the free molecules that were asked for.
    """

    def __init__(
        self,
        service: Service,
        tab: BrowserTab,
        intent: Intent,
        patience: float,
        question: Question = _UNNUMBERED,
    ) -> None:
        """The request waits for its results for about `patience` seconds in all."""
        self.settings = service.settings
        self.wanted: set[str] = set()
        self.unfinished_jobs: list[Job] = []
        self.withheld = False
        self.has_remains = False
        self.estimate: Estimate | None = None
        self.bill = Bill()
        self._largest_molecule: FreeMolecule | None = None
        self._service = service
        self._tab = tab
        self._intent = intent
        self._patience = Patience(tab, question, patience)
        self._usage = Usage(tab.visitor)
        self._drawing = ExitStack()

    def __enter__(self) -> Computations:
        """Waits for the place for drawing. Raises Busy if the server has too many requests in hand."""
        # These are the keys of the tab's jobs so far. Those that this request looks up join them.
        self._known = self._service.jobs.renew(self._tab)
        if not self._service.request_slots.acquire(blocking=False):
            raise self._service.jobs.refusal(FULL_MESSAGE)
        if self._intent != "check":
            self._meet_other_requests()
        self._wait_to_draw()
        # An earlier request may have started more jobs while this one stood in the queue.
        self._known |= self._service.jobs.renew(self._tab)
        self._patience.begin()
        return self

    def __exit__(self, *_: object) -> None:
        self._drop_unwanted()
        self._service.requests_in_hand.discard(self._patience)
        self._service.request_slots.release()
        self._drawing.close()

    @property
    def are_done(self) -> bool:
        """Whether all that this request has asked for is finished."""
        return not (self.unfinished_jobs or self.withheld)

    def _meet_other_requests(self) -> None:
        """Lets the latest request of this tab overtake the others."""
        in_hand = self._service.requests_in_hand
        in_hand.add(self._patience)
        for other in in_hand.copy():
            other.give_way_to(self._patience)
            self._patience.give_way_to(other)

    def _raise_if_overtaken(self) -> None:
        if self._patience.is_overtaken:
            raise Busy("A later request has taken the place of this one.")

    def _drop_unwanted(self) -> None:
        jobs = self._service.jobs
        jobs.keep_only(self._tab, jobs.renew(self._tab) - self._dropped())

    def _dropped(self) -> set[str]:
        """Returns the keys of the jobs that the tab no longer wants.

        A job that this request does not know belongs to a later one, which has overtaken it, and stays.
        """
        if self._intent == "check" or self._patience.is_overtaken:
            return set()
        if self._intent == "stop":
            return self._known
        return self._known - self.wanted

    def _wait_to_draw(self) -> None:
        self._drawing.enter_context(self._service.drawing.take(self._usage))

    @contextmanager
    def _not_drawing(self) -> Iterator[None]:
        """Lets another request draw meanwhile."""
        self._drawing.close()
        try:
            yield
        finally:
            self._wait_to_draw()

    def prepare(self, model: FreeMolecule, x0: tuple[float, ...]) -> None:
        """Admits a free molecule and solves its start. A page does this before it makes the Scenario."""
        limits.check_molecule_size(model, self.settings)
        self._service.molecule_shares.solve_start(model, x0, self._not_drawing)
        self._largest_molecule = max(model, self._largest_molecule or model, key=functions_of)

    def expect_run(self, scenario: Scenario, times: int = 1) -> None:
        """Puts a free molecule's run on the bill, with those that will follow and cost as much.

        A page does so for all its runs before it asks for the first, so that one button agrees to them all.
        """
        if not scenario.definition.is_free_molecule:
            return
        scenario = limits.admitted(scenario, self.settings)
        seconds = cost.expected_seconds(scenario)
        self.bill.add_run(seconds, is_solved=self._is_solved(_name_of_run(scenario)))
        self.bill.add_run((times - 1) * seconds)

    def _is_solved(self, name: str) -> bool:
        return self._service.cache.get(self._key_of(name), self._not_drawing) is not None

    def _key_of(self, name: str) -> str:
        # Servers with different limits may share a cache, and the limit on steps can cut any work short.
        return computation_key("job", name=name, max_steps=self.settings.max_steps)

    def _is_costly(self, scenario: Scenario) -> bool:
        return scenario.definition.is_free_molecule and self.bill.is_costly

    def _declines(self, name: str, scenario: Scenario, runs: float, words: str) -> bool:
        """Returns whether an extra that costs so many runs of a free molecule waits for its button."""
        return bool(self._declined({name: scenario}, runs, words))

    def _declined(self, extras: Mapping[str, Scenario], runs: float, words: str) -> list[str]:
        """Returns the names of those that wait, among such extras that start together or not at all."""
        seconds = {
            name: runs * cost.expected_seconds(scenario)
            for name, scenario in extras.items()
            if scenario.definition.is_free_molecule
        }
        if not seconds or self._intent == "more":
            return []
        if self.bill.takes_extra(" ".join(seconds), sum(seconds.values())):
            return []
        unsolved = [name for name in seconds if not self._is_solved(name)]
        for name in unsolved:
            self.bill.decline(name, seconds[name], words)
        return unsolved

    def compute(
        self,
        name: str,
        work: Work,
        *,
        costly: bool = False,
        purpose: Purpose = Purpose.PLAIN,
        is_last: bool = False,
        begin_inline: BeginInline | None = None,
    ) -> Answer:
        """Answers from the cache, or from a job that does the work. It starts that job if it may.

        Args:
            name: What tells this computation from all others. `computation_key` makes one.
            work: Does the computation.
            costly: Whether it is started only when the visitor asks for it.
            purpose: Work for a first picture announces it to its job. Work in the background checks a
                run, and has requests of its own, so that no page waits for it.
            is_last: Whether the page asks for nothing after this. The tab's other jobs then end at once.
            begin_inline: Begins the job on this thread; see `Jobs.start`.
        """
        found = self._found(name, work, costly, purpose, begin_inline)
        (answer,) = self._answers([found], is_last)
        return answer

    def compute_together(self, works: Mapping[str, Work], *, costly: bool = False) -> list[Answer]:
        """Returns an answer for each part of one first picture, given by its name. A page asks no more."""
        found = [self._found(name, work, costly, Purpose.FIRST_PICTURE) for name, work in works.items()]
        return self._answers(found, is_last=True)

    def compute_afterwards(self, works: Mapping[str, Work], *, costly: bool = False) -> list[Answer]:
        """Returns an answer for each work, and never delays what the page has asked for before.

        Until that is finished, only the cache answers. A page waits for these jobs only when it asks again.
        """
        if self.unfinished_jobs:
            values = [self._service.cache.get(self._key_of(name), self._not_drawing) for name in works]
            return [Answer(value, done=value is not None) for value in values]
        found = [self._found(name, work, costly, Purpose.REFINEMENT) for name, work in works.items()]
        jobs = [each for each in found if isinstance(each, Job)]
        if self._patience.is_poll_for(jobs):
            return self._answers(found, is_last=False)
        return self._answers_now(found)

    def _found(
        self, name: str, work: Work, costly: bool, purpose: Purpose, begin_inline: BeginInline | None = None
    ) -> Job | Answer:
        """Returns the job that does the work, or the answer if there is no job to wait for."""
        self._raise_if_overtaken()
        key = self._key_of(name)
        self._known.add(key)
        job = self._service.jobs.find(key, self._tab)
        if job is None:
            cached = self._service.cache.get(key, self._not_drawing)
            if cached is not None:
                return Answer(cached, done=True)

        has_ended = job is not None and job.has_ended
        is_for_this_request = (purpose is Purpose.BACKGROUND) == (self._intent == "check")
        if not (has_ended or is_for_this_request):
            return Answer(None, done=False)

        if job is None:
            if not self._may_start(costly):
                return self._withhold(key)
            job = self._start(key, work, begin_inline, purpose, costly)
        self.wanted.add(key)
        return job

    def _may_start(self, costly: bool) -> bool:
        if self._intent in ("stop", "look"):
            return False
        return not costly or self._intent in ("go", "more", "export")

    def _withhold(self, key: str) -> Answer:
        """Answers for a job that is not started, with what it had when it was last cancelled."""
        self.withheld = True
        remains = self._service.cache.get(unfinished_key(key), self._not_drawing)
        if remains is not None:
            self.has_remains = True
        return Answer(remains, done=False)

    def _start(
        self, key: str, work: Work, begin_inline: BeginInline | None, purpose: Purpose, costly: bool
    ) -> Job:
        service = self._service
        # Such a job does not start again by itself when the visitor comes back to its page.
        is_started_by_button = costly and self._intent in ("go", "more")
        molecule = None if begin_inline else self._largest_molecule  # A request must not wait for memory.

        def work_and_cache(job: Job) -> Any:
            try:
                with service.molecule_shares.admitting(job, molecule):
                    value = work(JobContext(service, job))
            except Cancelled:
                if is_started_by_button and not job.is_kept:
                    keep_unfinished(job, service.cache)
                raise
            service.cache.put(key, value)
            return value

        return service.jobs.start(
            key,
            self._tab,
            work_and_cache,
            begin_inline=begin_inline,
            replacing=self._known - self.wanted,
            purpose=purpose,
        )

    def _answers(self, found: Sequence[Job | Answer], is_last: bool) -> list[Answer]:
        """Waits a little for the jobs among these, and returns what each has by then."""
        going = [each for each in found if isinstance(each, Job) and not each.has_ended]
        if going and self._intent != "stop":
            if is_last:
                self._drop_unwanted()
            jobs = self._service.jobs
            with self._not_drawing():
                self._patience.wait_for(going, jobs.other_tabs_waiting(self._tab))
                jobs.renew(self._tab)
            self._raise_if_overtaken()
        return self._answers_now(found)

    def _answers_now(self, found: Sequence[Job | Answer]) -> list[Answer]:
        return [self._answer_of(each) if isinstance(each, Job) else each for each in found]

    def _answer_of(self, job: Job) -> Answer:
        """Returns what the job has. Raises its error, if it failed."""
        done = job.has_ended and not job.cancelled
        if job.error:
            raise job.error
        if done:
            return Answer(job.value, done=True)
        if self._intent == "stop":
            self.withheld = True
            return Answer(keep_unfinished(job, self._service.cache), done=False)
        self.unfinished_jobs.append(job)
        return Answer(job.value, done=False)

    def relaxed_atoms(self, scenario: Scenario) -> Answer:
        """Answers with a free molecule's `atoms` at the nearest minimum of its energy."""
        name = computation_key("relaxed", run=run_key(scenario))
        return self.compute(name, partial(_relax, scenario))

    def expect_a_class(self) -> None:
        """Lets the server prepare for a class that asks for packets or exact states."""
        if self.settings.solver_cores > 1:
            self._service.second_process.expect(self._tab.visitor)

    def run(self, scenario: Scenario) -> Answer:
        """Answers with the scenario's SolvedRun."""
        scenario = limits.admitted(scenario, self.settings)
        if scenario.refines_step:
            name = computation_key("refined step", run=run_key(scenario))
            step = self.compute(
                name, partial(checks.refined_step, scenario), costly=self._is_costly(scenario)
            )
            if not step.done:
                return Answer(None, done=False)
            return self.run(scenario.replace(step=step.value))
        costly = self._is_costly(scenario)
        return self._trajectory(_name_of_run(scenario), scenario, partial(Run, scenario), costly)

    def checked(self, results: Sequence[SolvedRun]) -> list[Answer]:
        """Answers with each result and its check, or without one if that would take too long."""
        names = [computation_key("check", run=run_key(result.scenario)) for result in results]
        scenarios = {name: result.scenario for name, result in zip(names, results, strict=True)}
        declined = self._declined(scenarios, _RUNS_IN_A_CHECK, "the check by a finer step")
        return [
            Answer(result, done=True) if name in declined else self._check(name, result)
            for name, result in zip(names, results, strict=True)
        ]

    def _check(self, name: str, result: SolvedRun) -> Answer:
        purpose = Purpose.PLAIN if self._intent == "more" else Purpose.BACKGROUND
        answer = self.compute(name, partial(checks.check, result), purpose=purpose)
        if not answer.done:
            return Answer(result, done=False)
        return Answer(replace(result, check=answer.value or None), done=True)

    def window(self, result: SolvedRun, start: float, stop: float) -> Answer:
        """Answers with the same run again, recorded closely from `start` to `stop`."""
        name = computation_key("window", run=run_key(result.scenario), start=start, stop=stop)
        solved_again = stop - start if result.has_checkpoints else stop
        if self._declines(name, result.scenario, solved_again / result.scenario.t_end, "a closer zoom"):
            return Answer(None, done=False)
        return self._trajectory(name, result.scenario, partial(Run.window, result, start, stop))

    def spectrum(self, source: SolvedRun | Scenario) -> Answer:
        """Answers with the SolvedSpectrum of a finished run, or of a scenario that has not been run."""
        if isinstance(source, Scenario):
            source = limits.admitted(source, self.settings)
        scenario = source if isinstance(source, Scenario) else source.scenario
        name = computation_key("spectrum", run=run_key(scenario), is_of_records=source is not scenario)
        if source is scenario and self._declines(name, scenario, 1, "Born-Oppenheimer's spectrum"):
            return Answer(None, done=False)
        answer = self.compute(name, partial(spectra.spectrum, source))
        if not answer.done:
            return Answer(None, done=False)
        return Answer(SolvedSpectrum.from_stored(scenario, answer.value), done=True)

    def _trajectory(
        self, name: str, scenario: Scenario, make_run: Callable[[], Run], costly: bool = False
    ) -> Answer:
        work = Trajectory(self._service, scenario, make_run, self._not_drawing)
        # Even the first step of a free molecule may take seconds.
        begin_inline = None if scenario.definition.is_free_molecule else work.begin_inline
        answer = self.compute(name, work.complete, costly=costly, begin_inline=begin_inline)
        if answer.value is None:
            return answer
        return Answer(SolvedRun.from_stored(scenario, answer.value), answer.done)

    def study(
        self, points: Sequence[StudyPoint], members: int, *, asked: bool = False, is_last: bool = False
    ) -> Answer:
        """Answers with the rows that have finished. Unless `asked`, a long study waits to be started.

        `is_last` is as for `compute`.
        """
        scenarios = [point.scenario for point in points]
        runs = len(points) * members
        limits.check_study_size(runs, self.settings)
        longest = max(scenarios, key=lambda scenario: scenario.fewest_steps)
        limits.admitted(longest, self.settings)
        steps, seconds = cost.estimate(scenarios, members, self.settings.solver_cores)
        limits.check_study_cost(scenarios, steps, self.settings)
        self.estimate = Estimate(runs, steps, seconds)

        name = computation_key("study", points=list(points), members=members)
        costly = self._is_costly(longest) if asked else seconds > _UNASKED_SECONDS
        work = partial(_run_study, points, members)
        answer = self.compute(name, work, costly=costly, purpose=Purpose.FIRST_PICTURE, is_last=is_last)
        # The job goes on adding to its list, so the page gets a copy.
        return Answer(list(answer.value or []), answer.done)

    def exact_states(self, scenario: Scenario, mass: float) -> Answer:
        """Answers with the SolvedStates on each grid so far, the finest last. A page asks no more."""
        max_unknowns = self.settings.max_unknowns
        if scenario.definition.dimensions > 1:
            self.expect_a_class()
        plain = states_scenario(scenario)
        work = ExactStates(plain, mass, max_unknowns)
        name = computation_key("exact states", scenario=plain, mass=mass, max_unknowns=max_unknowns)
        answer = self.compute(
            name, work.complete, purpose=Purpose.FIRST_PICTURE, is_last=True, begin_inline=work.begin_inline
        )
        grids = [SolvedStates.from_stored(scenario, stored) for stored in answer.value or []]
        return Answer(grids, answer.done)


def _name_of_run(scenario: Scenario) -> str:
    return computation_key("run", run=run_key(scenario))


def _relax(scenario: Scenario, context: JobContext) -> str | None:
    job = context.job
    with job.time_slice():
        relaxation = Relaxation(scenario)
    while not relaxation.done:
        with job.time_slice():
            relaxation.advance()
        job.report(relaxation.progress)
    with job.time_slice():
        return relaxation.result().atoms


def _run_study(points: Sequence[StudyPoint], members: int, context: JobContext) -> list[Row]:
    """Returns a row for each run. Meanwhile the job shows those that have finished."""
    all_steps = members * sum(point.scenario.fewest_steps for point in points)
    # Each run adds its share of the steps to the progress. Its row tells which point it belongs to.
    shares = {tuple(point.labels.values()): point.scenario.fewest_steps / all_steps for point in points}
    label_names = list(points[0].labels)
    rows: list[Row] = []
    context.job.value = rows

    def show(row: Row) -> None:
        rows.append(row)
        labels = tuple(row[name] for name in label_names)
        context.job.progress += shares[labels]
        if len(rows) >= _FIRST_RUNS:
            context.job.announce_first_picture()

    return context.run(points, members, show)
