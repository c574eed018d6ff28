"""The jobs behind a comparison: an exact packet, a swarm, and a scan of both over the momentum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from mdapp.execution import cost
from mdapp.execution.executors import run_key
from mdapp.inputs.errors import InputError
from mdapp.quantum.packets import MAX_WORK, PacketRun, SolvedPacket
from mdapp.quantum.scattering import at_momentum
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations
from mdapp.service.job_context import JobContext
from mdapp.service.settings import Settings
from mdapp.studies.ensembles import Row
from mdapp.swarms import SolvedSwarm, SwarmRun

EXACT = "exact"
_UNASKED_STEPS = 2e8  # a few seconds; more waits for the Run button
_SCAN_SAMPLES = 1
_WORK_PER_STEP = 2  # so that a host's limit on the steps of a run bounds a packet too


@dataclass(frozen=True)
class Comparison:
    """What there is so far."""

    packet: SolvedPacket | None
    refusal: str  # why there will be no packet
    swarms: list[SolvedSwarm]
    done: bool


def compare(
    computations: Computations, scenario: Scenario, methods: Sequence[Scenario], members: int, samples: int
) -> Comparison:
    """The packet and each swarm are jobs of their own, so a change to one leaves the others alone."""
    runs = [SwarmRun(each, members, samples) for each in methods]
    works: dict[str, Callable[[JobContext], Any]] = {
        f"packet {samples} {run_key(scenario)} {scenario.key}": partial(_packet, scenario, samples)
    }
    for each, run in zip(methods, runs, strict=True):
        works[f"swarm {members} {samples} {run_key(each)} {each.key}"] = partial(_swarm, run)
    exact, *answers = computations.compute_together(works, costly=_is_costly(runs, computations.settings))
    swarms = [_so_far(each, answer) for each, answer in zip(methods, answers, strict=True)]
    found = exact.value or {}
    return Comparison(
        SolvedPacket.from_stored(scenario, found["packet"]) if "packet" in found else None,
        found.get("refusal", ""),
        [swarm for swarm in swarms if swarm],
        all(answer.done for answer in (exact, *answers)),
    )


def _is_costly(runs: Sequence[SwarmRun], settings: Settings, times: float = 1) -> bool:
    """Refuses what is beyond the server's limits."""
    for run in runs:
        limits.admitted(run.scenario.replace(max_steps=None), settings)
    steps = times * sum(run.steps * cost.step_weight(run.scenario) for run in runs)
    if steps > (limit := settings.max_study_steps):
        raise InputError(
            "members",
            f"these swarms need about {steps:.2g} steps and the server allows {limit:.2g}; "
            f"{100 * limit / steps:.2g} % of the members would fit, or a shorter run",
        )
    return steps > _UNASKED_STEPS


def _so_far(scenario: Scenario, answer: Answer) -> SolvedSwarm | None:
    if isinstance(answer.value, SwarmRun):
        return answer.value.result()
    return answer.value and SolvedSwarm.from_stored(scenario, answer.value)


def _solved_packet(
    scenario: Scenario, samples: int, context: JobContext, report: Callable[[float], object]
) -> SolvedPacket | str:
    """The packet, or why there is none."""
    try:
        with context.job.time_slice():
            run = PacketRun(scenario, samples, min(MAX_WORK, _WORK_PER_STEP * context.max_steps), quick=True)
        while not run.done:
            with context.job.time_slice():
                run.advance()
            report(run.progress)
        return run.result()
    except InputError as error:
        return error.problem


def _packet(scenario: Scenario, samples: int, context: JobContext) -> dict[str, Any]:
    packet = _solved_packet(scenario, samples, context, partial(setattr, context.job, "progress"))
    return {"refusal": packet} if isinstance(packet, str) else {"packet": packet.stored()}


def _finished(run: SwarmRun) -> SolvedSwarm:
    swarm = run.result()
    assert swarm
    return swarm


def _swarm(run: SwarmRun, context: JobContext) -> dict[str, Any]:
    job = context.job
    context.await_kernels([run.scenario], in_lanes=True)
    job.value = run

    def one_chunk() -> None:
        with job.time_slice():
            run.advance()
        job.progress = run.progress

    context.spread([one_chunk] * run.chunks)
    return _finished(run).stored()


def scan(
    computations: Computations,
    scenario: Scenario,
    methods: Sequence[Scenario],
    members: int,
    momenta: Sequence[float],
) -> Answer:
    """Its value has a row for each momentum and method so far. A packet that was refused has a `refusal`."""
    slowest = min(momenta)
    limits.check_study_size(len(momenta) * (len(methods) + 1), computations.settings)
    longest = [SwarmRun(at_momentum(each, slowest), members, _SCAN_SAMPLES) for each in methods]
    costly = _is_costly(longest, computations.settings, sum(slowest / each for each in momenta))

    def work(context: JobContext) -> list[Row]:
        job = context.job
        context.await_kernels([run.scenario for run in longest], in_lanes=True)
        job.value = rows = list[Row]()

        def point(momentum: float, method: Scenario | None) -> None:
            with job.time_slice():
                moving = at_momentum(method or scenario, momentum)
            outcome = _swarm_outcome(moving, members, context) if method else _packet_outcome(moving, context)
            name = method.method if method else EXACT
            rows.append({"k": momentum, "method": name, "t_end": moving.t_end, **outcome})
            job.progress = len(rows) / len(tasks)

        fastest_first = sorted(momenta, reverse=True)
        tasks = [
            partial(point, momentum, method) for momentum in fastest_first for method in (None, *methods)
        ]
        context.spread(tasks)
        return sorted(rows, key=lambda row: (row["k"], row["method"]))

    keys = [run_key(at_momentum(each, slowest)) for each in (scenario, *methods)]
    answer = computations.compute(f"scan {members} {scenario.seed} {momenta} {keys}", work, costly=costly)
    return Answer(list(answer.value or []), answer.done)


def _packet_outcome(scenario: Scenario, context: JobContext) -> Row:
    packet = _solved_packet(scenario, _SCAN_SAMPLES, context, lambda _: None)
    if isinstance(packet, str):
        return {"refusal": packet}
    summary = packet.summary()
    return {name: summary[name] for name in ("transmitted", "reflected")} | {"warnings": packet.warnings}


def _swarm_outcome(scenario: Scenario, members: int, context: JobContext) -> Row:
    with context.job.time_slice():
        run = SwarmRun(scenario, members, _SCAN_SAMPLES)
    while not run.done:
        with context.job.time_slice():
            run.advance()
    summary = _finished(run).summary()
    return {name: summary[name] for name in ("transmitted", "reflected", "stderr", "warnings")}
