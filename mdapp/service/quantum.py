"""The work of jobs that solve the Schrödinger equation: exact packets and exact states.

Neither depends on how a trajectory is solved. So each is solved for a scenario from which those fields
are taken out, and is kept under that scenario's key. A field that is not named here stays in, so a new
one can cost a needless solve, but can never bring back the wrong result.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from mdapp.computation import Progress, finish
from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import InputError
from mdapp.quantum.packets.limits import MAX_WORK
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.run import PacketRun
from mdapp.quantum.states.run import StatesRun, finish_states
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


def solve_states(run: StatesRun, context: JobContext) -> list[dict[str, Any]]:
    """Returns what the cache keeps of the states on each grid. Meanwhile the job shows the grids so far."""
    job = context.job
    job.value = []

    def show(progress: float) -> None:
        if len(run.grids) > len(job.value):
            job.value = [states.stored() for states in run.grids]
        if not run.done:
            job.note = f"Solving on grid {len(run.grids) + 1} of {len(run.resolutions)}"
        job.report(progress)

    show(run.progress)
    finish_states(run, show, job.time_slice)
    return [states.stored() for states in run.grids]
