"""The work of jobs that solve the Schrödinger equation: exact packets and exact states.

Neither depends on how a trajectory is solved. So each is solved for a scenario from which those fields
are taken out, and is kept under that scenario's key. A field that is not named here stays in, so a new
one can cost a needless solve, but can never bring back the wrong result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

from mdapp.computation import Progress, finish
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import InputError
from mdapp.quantum.packets.limits import MAX_WORK
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.run import PacketRun
from mdapp.quantum.states.problem import Problem, SolvedStates
from mdapp.scenario import Scenario
from mdapp.service.job_context import JobContext

_WORK_PER_STEP = 2  # With this, a host's limit on the steps of a run bounds a packet too.
_NOT_READ_BY_PACKETS = (
    "method",
    "integrator",
    "step",
    "max_steps",
    "seed",
    "restart_tolerance",
    *(spec.name for method in METHODS.values() for spec in method.fields),
)
# Exact states do not move, and are given a mass of their own.
_NOT_READ_BY_STATES = (
    *_NOT_READ_BY_PACKETS,
    "t_end",
    "widths",
    "mass_rule",
    "mass",
    "epsilon",
    "gamma",
    "mass_floor",
    "kinetic_tolerance",
    "interval",
)


def packet_scenario(scenario: Scenario) -> Scenario:
    """Returns a scenario with the same exact packet, if possible without the fields that it does not read."""
    plain = _without(scenario, _NOT_READ_BY_PACKETS)
    # They may still move the start: where the seed draws the first surface, the momentum follows from it.
    if plain.p0 == scenario.p0 and math.isclose(plain.energy, scenario.energy):
        return plain
    return scenario


def states_scenario(scenario: Scenario) -> Scenario:
    """Returns a scenario with the same exact states, if possible without the fields that they do not read."""
    plain = _without(scenario, _NOT_READ_BY_STATES)
    if plain.energy == scenario.energy:
        return plain
    return scenario


def _without(scenario: Scenario, names: Iterable[str]) -> Scenario:
    """Returns the scenario with these fields at their defaults, or as it is if those do not suit the rest."""
    cleared: dict[str, Any] = {name: None for name in names if name in scenario.given}
    if not cleared:
        return scenario
    try:
        return scenario.replace(**cleared)
    except InputError:
        return scenario


def solved_packet(
    scenario: Scenario, samples: int, context: JobContext, progress: Progress | None = None
) -> SolvedPacket:
    """Returns the packet, solved for the screen. Raises InputError if it is beyond the server's limits."""
    max_work = min(MAX_WORK, _WORK_PER_STEP * context.max_steps)
    with context.job.time_slice():
        run = PacketRun(scenario, samples, max_work, quick=True)
    return finish(run, progress, context.job.time_slice)


def states_work(scenario: Scenario, mass: float, max_unknowns: int) -> Callable[[JobContext], Any]:
    problem = Problem(scenario, mass, max_unknowns)
    problem.check_size(problem.resolutions[-1])

    def work(context: JobContext) -> list[dict[str, Any]]:
        job, costs = context.job, [resolution**3 for resolution in problem.resolutions]
        job.value = []
        for k, resolution in enumerate(problem.resolutions):
            job.note = f"Solving on grid {k + 1} of {len(costs)}"
            job.progress = (sum(costs[:k]) + costs[k] / 4) / sum(costs)
            job.value = [*job.value, asdict(problem.solve(resolution, job.time_slice))]
        return job.value

    return work


def restored_states(scenario: Scenario, stored: dict[str, Any]) -> SolvedStates:
    return SolvedStates(**stored)
