"""The default step: the integrator's usual one, halved until it suits the scales of the problem."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from mdapp.dynamics.physics.declarations import EXACT_TURNS
from mdapp.models.base import Array
from mdapp.scenario.reach import Reach, reach_of

if TYPE_CHECKING:
    from mdapp.scenario.core import Scenario

PAPER_STEP = 0.032
SMALLEST_STEP = 1e-7
_MAX_TIME_STEP = 0.032
_BEND = 0.004  # of the energy scale, over one step
_PHASE_ERROR = 0.05  # radians over the whole run, where there is interference to get right
_EXCITABLE = 0.15  # the ground state's turning rate over the electrons' frequency
# A default does not make a run longer than this: to be stable, and to be more accurate than that.
_STEPS_FOR_STABILITY, _STEPS_FOR_ACCURACY = 2e8, 5e6
# A real system's phases decide its outcome. This many steps take milliseconds, so it never gets fewer.
_CHEAP_STEPS = 2e4
_REMOTE = 100  # a level this many kinetic energies up can hold a hundredth of the electrons at most


def reach(scenario: Scenario) -> Reach:
    return reach_of(scenario.region, scenario.scaled_momentum, scenario.scaled_duration, scenario.scales)


def frequencies(scenario: Scenario) -> Array:
    """Of the electrons' fastest motion at each point within reach, in units of sqrt(M)."""
    oscillation = scenario.solver.integrator.oscillation
    lowest, highest = reach(scenario).spectrum_ends
    return oscillation.frequency(vars(scenario), lowest, highest) if oscillation else 0 * lowest


def stride_per_step(scenario: Scenario) -> float:
    """How far the nuclei move at most in one time step, if `step` is 1."""
    return float(reach(scenario).speeds.max()) / scenario.base_root_mass


def default_step(scenario: Scenario) -> float:
    integrator = scenario.solver.integrator
    is_as_in_paper = scenario.definition.is_from_paper and scenario.electrons.chosen is None
    if is_as_in_paper and not integrator.takes_large_steps:
        return PAPER_STEP
    return suitable_step(scenario)


def suitable_step(scenario: Scenario) -> float:
    model, integrator = scenario.definition, scenario.solver.integrator
    clock = (
        scenario.solver.scheme.stages() * scenario.scaled_duration * scenario.base_root_mass
    )  # steps times step
    usual, stable = PAPER_STEP, math.inf
    if integrator.oscillation:
        stable = integrator.oscillation.safe_angle / max(float(frequencies(scenario).max()), 1e-300)
    if integrator.oscillation is EXACT_TURNS:  # never unstable, so remote levels are a matter of accuracy
        stable = max(stable, min(EXACT_TURNS.safe_angle / _remote(scenario), clock / _STEPS_FOR_ACCURACY))
    if integrator.takes_large_steps:
        usual, stable = 1.0, min(stable, _MAX_TIME_STEP * scenario.base_root_mass)
        stable /= 4 if model.has_mean_field else 1  # whose response makes the electrons faster
    accurate = min(_resolving_step(scenario, clock / _STEPS_FOR_ACCURACY), _coherent_step(scenario))
    if (
        (model.system or scenario.solver.method.draw_start)
        and model.has_few_real_states
        and not scenario.is_adaptive
    ):
        accurate = min(accurate, clock / _CHEAP_STEPS)
    limit = min(max(stable, clock / _STEPS_FOR_STABILITY), max(accurate, clock / _STEPS_FOR_ACCURACY), usual)
    return max(usual * 2.0 ** math.floor(math.log2(limit / usual)), SMALLEST_STEP)


def longest_step(scenario: Scenario) -> float:
    """For a swarm, whose members' errors need only stay below the error of its sample."""
    integrator = scenario.solver.integrator
    if integrator.oscillation and not integrator.takes_large_steps:
        return suitable_step(scenario)
    least = scenario.scaled_duration * scenario.base_root_mass / _STEPS_FOR_ACCURACY
    angle = integrator.oscillation.safe_angle if integrator.oscillation else math.inf
    remote = _remote(scenario) if integrator.oscillation is EXACT_TURNS else math.inf
    fastest = np.clip(frequencies(scenario).max(), 1e-300, remote)
    return max(min(angle / float(fastest), _resolving_step(scenario, least, remote)), least)


def _remote(scenario: Scenario) -> float:
    """The spread of the levels above which the highest is as good as empty."""
    return _REMOTE * max(reach(scenario).kinetic_energy, float(frequencies(scenario)[0]), 1e-300)


def _resolving_step(scenario: Scenario, least: float, remote: float = math.inf) -> float:
    """Resolves the shape of V. No step resolves a jump, which gets a warning instead."""
    points, lengths = reach(scenario).resolved_lengths(_BEND)
    if frequencies(scenario).max() > remote:
        levels = scenario.definition.levels(points, scenario.region.parameters)
        lengths = lengths[np.ptp(levels, axis=0) / scenario.scales.energy <= remote]
    steps = lengths / max(stride_per_step(scenario), 1e-300)
    return float(steps[steps > least / 64].min(initial=math.inf))


def _coherent_step(scenario: Scenario) -> float:
    """Once the electrons are excited, their phase decides what the next passage does."""
    oscillation, within = scenario.solver.integrator.oscillation, reach(scenario)
    if not oscillation or not oscillation.phase_error or scenario.definition.has_mean_field:
        return math.inf
    root_masses = np.full(len(within.points), scenario.base_root_mass)
    with np.errstate(all="ignore"):
        if scenario.is_adaptive:
            root_masses *= np.fmax(1, (within.speeds / within.gaps**2) ** (scenario.gamma / 4))
        slowest = oscillation.frequency(vars(scenario), 0 * within.gaps, within.gaps)
        is_mixed = scenario.electrons.excitation > 1e-6
        if not (is_mixed or (within.turning_rates > _EXCITABLE * root_masses * slowest).any()):
            return math.inf
        error = (
            oscillation.phase_error
            * scenario.scaled_duration
            * scenario.base_root_mass
            * (frequencies(scenario) ** 3).mean()
        )
        return float(np.sqrt(_PHASE_ERROR / error))
