"""The jobs behind a comparison: an exact packet, and a swarm for each method.

Their first picture is the packet's first flight, with the first chunk of each swarm.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from mdapp.execution import cost
from mdapp.execution.keys import computation_key
from mdapp.inputs.errors import Code, InputError
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.service import limits
from mdapp.service.computations import Answer, Computations, Work
from mdapp.service.job_context import JobContext
from mdapp.service.orders import Step
from mdapp.service.quantum import KEPT_PLANS, packet_scenario, solved_packet
from mdapp.service.settings import Settings
from mdapp.swarms.parallel import finish_on_threads
from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun

UNASKED_STEPS = 2e8  # These take a few seconds. More wait for the Run button.


@dataclass(frozen=True)
class Comparison:
    """The packet and the swarms, as far as they have come."""

    packet: SolvedPacket | None
    is_packet_checked: bool  # Until it is, the packet is that of a first grid.
    refusal: str  # This says why there will be no packet, and is otherwise empty.
    swarms: list[SolvedSwarm]
    done: bool


def compare(
    computations: Computations,
    scenario: Scenario,
    methods: Sequence[Scenario],
    members: int,
    samples: int,
    *,
    is_pinned: bool = False,
) -> Comparison:
    """Returns the scenario's exact packet, and a swarm for each of the scenarios in `methods`.

    The packet and each swarm are jobs of their own, so a change to one leaves the others alone.
    Those of a pin come after the page's own.
    """
    steps = admitted_steps(methods, members, samples, computations.settings)

    plain = packet_scenario(scenario)
    works: dict[str, Work] = {}
    works[computation_key("packet", scenario=plain, samples=samples)] = partial(_solve_packet, plain, samples)
    cores = computations.settings.solver_cores
    for each in methods:
        name = computation_key("swarm", scenario=each, members=members, samples=samples)
        works[name] = partial(_solve_swarm, each, members, samples, cores)
    compute = computations.compute_afterwards if is_pinned else computations.compute_together
    answers = compute(works, costly=steps > UNASKED_STEPS)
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
        is_packet_checked=packet_answer.done,
        refusal=exact.get("refusal", ""),
        swarms=swarms,
        done=all(answer.done for answer in answers),
    )


def admitted_steps(
    methods: Sequence[Scenario], members: int, samples: int, settings: Settings, repeats: float = 1
) -> float:
    """Returns what it costs to solve the swarms `repeats` times, in two-state steps, or refuses them."""
    steps = repeats * sum(_steps_of_swarm(each, members, samples, settings) for each in methods)
    limit = settings.max_study_steps
    if steps > limit:
        raise InputError(
            "members",
            f"these swarms need about {steps:.2g} steps and the server allows {limit:.2g}; "
            f"{100 * limit / steps:.2g} % of the members would fit, or a shorter run",
            code=Code.TOO_LARGE,
        )
    return steps


@lru_cache(maxsize=KEPT_PLANS)
def _steps_of_swarm(scenario: Scenario, members: int, samples: int, settings: Settings) -> float:
    """Returns what one swarm costs in two-state steps. Refuses it if a single member is too long."""
    run = SwarmRun(scenario, members, samples)
    limits.admitted(run.scenario.replace(max_steps=None), settings)
    return run.steps * cost.step_weight(run.scenario)


def _solve_packet(scenario: Scenario, samples: int, context: JobContext) -> dict[str, Any]:
    """Returns the packet, or why there is none. The swarms are worth showing either way."""
    job = context.job

    def follow(step: Step) -> None:
        job.report(step.progress)
        if step.stored:
            job.value = {"packet": step.stored}
            job.announce_first_picture()

    try:
        return {"packet": solved_packet(scenario, samples, context, job.time_slice, follow)}
    except InputError as error:
        return {"refusal": error.problem}


def _solve_swarm(
    scenario: Scenario, members: int, samples: int, cores: int, context: JobContext
) -> dict[str, Any]:
    """Returns what the cache keeps of the swarm. Its chunks are independent, so they use all the cores."""
    job = context.job
    with job.time_slice():
        run = SwarmRun(scenario, members, samples)
    context.await_kernels([run.scenario], in_lanes=True)
    job.value = run

    def follow(progress: float) -> None:
        job.report(progress)
        if progress > 0:  # The chunks are counted in order, so the first is there.
            job.announce_first_picture()

    swarm = finish_on_threads(
        run,
        cores,
        follow,
        time_slice=job.refining_slice,
        first_time_slice=job.time_slice,
        thread_name="mdapp-job",
    )
    return swarm.stored()


def _swarm_so_far(scenario: Scenario, answer: Answer) -> SolvedSwarm | None:
    """Returns the swarm of the members that have run. Until it is done, the job's value is the SwarmRun."""
    if answer.value is None:
        return None
    if isinstance(answer.value, SwarmRun):
        return answer.value.so_far()
    return SolvedSwarm.from_stored(scenario, answer.value)
