"""The jobs behind a comparison: an exact packet, a swarm, and a scan of both over the momentum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from mdapp.computation import finish
from mdapp.execution import cost
from mdapp.execution.keys import computation_key
from mdapp.inputs.errors import Code, InputError
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.scattering import at_momentum
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations, Work
from mdapp.service.job_context import JobContext
from mdapp.service.quantum import packet_scenario, solved_packet
from mdapp.service.settings import Settings
from mdapp.studies.ensembles import Row
from mdapp.swarms.parallel import finish_on_threads
from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun
from mdapp.views.labels import EXACT

_UNASKED_STEPS = 2e8  # These take a few seconds. More wait for the Run button.
_SCAN_SAMPLES = 1  # A scan shows only the outcome at the end.


@dataclass(frozen=True)
class Comparison:
    """The packet and the swarms, as far as they have come."""

    packet: SolvedPacket | None
    refusal: str  # This says why there will be no packet, and is otherwise empty.
    swarms: list[SolvedSwarm]
    done: bool


def compare(
    computations: Computations, scenario: Scenario, methods: Sequence[Scenario], members: int, samples: int
) -> Comparison:
    """Returns the scenario's exact packet, and a swarm for each of the scenarios in `methods`.

    The packet and each swarm are jobs of their own, so a change to one leaves the others alone.
    """
    runs = [SwarmRun(each, members, samples) for each in methods]
    steps = _admitted_steps(runs, computations.settings)

    plain = packet_scenario(scenario)
    works: dict[str, Work] = {}
    works[computation_key("packet", scenario=plain, samples=samples)] = partial(_solve_packet, plain, samples)
    for each, run in zip(methods, runs, strict=True):
        name = computation_key("swarm", scenario=each, members=members, samples=samples)
        works[name] = partial(_solve_swarm, run, computations.settings.solver_cores)
    answers = computations.compute_together(works, costly=steps > _UNASKED_STEPS)
    packet_answer, *swarm_answers = answers

    exact = packet_answer.value or {}
    packet = None
    if "packet" in exact:
        packet = SolvedPacket.from_stored(scenario, exact["packet"])
    swarms = []
    for each, answer in zip(methods, swarm_answers, strict=True):
        if swarm := _swarm_so_far(each, answer):
            swarms.append(swarm)
    return Comparison(
        packet=packet,
        refusal=exact.get("refusal", ""),
        swarms=swarms,
        done=all(answer.done for answer in answers),
    )


def _admitted_steps(runs: Sequence[SwarmRun], settings: Settings, repeats: float = 1) -> float:
    """Returns what it costs to solve the swarms `repeats` times, in two-state steps, or refuses them."""
    for run in runs:
        limits.admitted(run.scenario.replace(max_steps=None), settings)
    steps = repeats * sum(run.steps * cost.step_weight(run.scenario) for run in runs)
    limit = settings.max_study_steps
    if steps > limit:
        raise InputError(
            "members",
            f"these swarms need about {steps:.2g} steps and the server allows {limit:.2g}; "
            f"{100 * limit / steps:.2g} % of the members would fit, or a shorter run",
            code=Code.TOO_LARGE,
        )
    return steps


def _solve_packet(scenario: Scenario, samples: int, context: JobContext) -> dict[str, Any]:
    """Returns the packet, or why there is none. The swarms are worth showing either way."""
    try:
        packet = solved_packet(scenario, samples, context, context.job.report)
    except InputError as error:
        return {"refusal": error.problem}
    return {"packet": packet.stored()}


def _solve_swarm(run: SwarmRun, cores: int, context: JobContext) -> dict[str, Any]:
    """Returns what the cache keeps of the swarm. Its chunks are independent, so they use all the cores."""
    job = context.job
    context.await_kernels([run.scenario], in_lanes=True)
    job.value = run
    # By this name the server knows the threads whose priority it may lower.
    swarm = finish_on_threads(run, cores, job.report, time_slice=job.time_slice, thread_name="mdapp-job")
    return swarm.stored()


def _swarm_so_far(scenario: Scenario, answer: Answer) -> SolvedSwarm | None:
    """Returns the swarm of the members that have run. Until it is done, the job's value is the SwarmRun."""
    if answer.value is None:
        return None
    if isinstance(answer.value, SwarmRun):
        return answer.value.so_far()
    return SolvedSwarm.from_stored(scenario, answer.value)


def scan(
    computations: Computations,
    scenario: Scenario,
    methods: Sequence[Scenario],
    members: int,
    momenta: Sequence[float],
) -> Answer:
    """Answers with a row for each momentum and method so far. A refused packet's row has a `refusal`."""
    limits.check_study_size(len(momenta) * (len(methods) + 1), computations.settings)
    slowest = min(momenta)
    slowest_methods = [at_momentum(each, slowest) for each in methods]
    longest_runs = [SwarmRun(each, members, _SCAN_SAMPLES) for each in slowest_methods]
    # The duration of a swarm goes as one over its momentum.
    repeats = sum(slowest / momentum for momentum in momenta)
    steps = _admitted_steps(longest_runs, computations.settings, repeats)

    def work(context: JobContext) -> list[Row]:
        context.await_kernels([run.scenario for run in longest_runs], in_lanes=True)
        return _solve_scan(scenario, methods, members, momenta, context)

    # A scan sets the momentum and the duration itself, so its key must not hold those that were given.
    name = computation_key(
        "scan",
        packet=packet_scenario(at_momentum(scenario, slowest)),
        swarms=slowest_methods,
        members=members,
        momenta=list(momenta),
    )
    answer = computations.compute(name, work, costly=steps > _UNASKED_STEPS)
    # The job goes on adding to its list, so the page gets a copy.
    return Answer(list(answer.value or []), answer.done)


def _solve_scan(
    scenario: Scenario,
    methods: Sequence[Scenario],
    members: int,
    momenta: Sequence[float],
    context: JobContext,
) -> list[Row]:
    """Returns the rows of a scan. Meanwhile the job shows those that have finished."""
    job = context.job
    rows: list[Row] = []
    job.value = rows

    def add_row(momentum: float, case: Scenario, is_exact: bool) -> None:
        with job.time_slice():
            moving = at_momentum(case, momentum)
        if is_exact:
            method = EXACT
            outcome = _packet_outcome(moving, context)
        else:
            method = case.method
            outcome = _swarm_outcome(moving, members, context)
        rows.append({"k": momentum, "method": method, "t_end": moving.t_end, **outcome})
        job.report(len(rows) / len(tasks))

    tasks = []
    for momentum in sorted(momenta, reverse=True):  # The fastest are done soonest.
        tasks.append(partial(add_row, momentum, scenario, is_exact=True))
        tasks += [partial(add_row, momentum, each, is_exact=False) for each in methods]
    context.spread(tasks)
    return sorted(rows, key=lambda row: (row["k"], row["method"]))


def _packet_outcome(scenario: Scenario, context: JobContext) -> Row:
    try:
        summary = solved_packet(scenario, _SCAN_SAMPLES, context).summary()
    except InputError as error:
        return {"refusal": error.problem}
    return {name: summary[name] for name in ("transmitted", "reflected", "warnings")}


def _swarm_outcome(scenario: Scenario, members: int, context: JobContext) -> Row:
    with context.job.time_slice():
        run = SwarmRun(scenario, members, _SCAN_SAMPLES)
    summary = finish(run, time_slice=context.job.time_slice).summary()
    return {name: summary[name] for name in ("transmitted", "reflected", "stderr", "warnings")}
