"""The largest time step that keeps a run stable, from the fastest motion anywhere within its reach.

An angle here is the time step times a frequency. Verlet's scheme is unstable from an angle of 2.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.physics.declarations import EXACT_TURNS
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.numbers import number_text, rounded_down
from mdapp.models.curves.memory import holds_models
from mdapp.scenario import free_steps, steps
from mdapp.scenario.reach import Reach
from mdapp.scenario.resolved import Resolved

# The electrons' limit is sharp, since they swing by little. The nuclei swing widely, and an anharmonic
# vibration gains energy from four steps a period on. So their limit is lower, and its margin wider.
_ELECTRONS_MARGIN = 0.95
_NUCLEI_LIMIT = math.sqrt(2)
_NUCLEI_MARGIN = 0.85

_STRIDE = 1e-3  # of a finite difference, in the solver's lengths
_MOST_EVALUATIONS = 20_000
_NAMED_DIGITS = 3


class StepLimit(NamedTuple):
    """Two values of the scenario's `step`."""

    unstable: float  # A larger one is refused.
    largest: float  # This one is advised. Its margin also covers an ensemble's nearby starts.


def largest_dt(scenario: Resolved) -> float:
    """Returns the largest `dt` that would do, rounded down. It is infinite if nothing oscillates."""
    assert scenario.dt_per_step is not None
    dt = step_limit(scenario).largest * scenario.dt_per_step
    return dt if math.isinf(dt) else rounded_down(dt, _NAMED_DIGITS)


def refuse_unstable_dt(scenario: Resolved) -> None:
    """Refuses a `dt` that was given and is beyond stability. A `step` may be, so that it can be watched."""
    if "dt" not in scenario.given or scenario.step <= step_limit(scenario).unstable:
        return
    largest = number_text(largest_dt(scenario))
    problem = f"is beyond stability; the largest that would do is {largest}"
    if scenario.emass and _limit_of_electrons(scenario) <= _limit_of_nuclei(scenario):
        problem += ", and a larger emass allows more"
    raise InputError("dt", problem, {f"Use {largest}": largest}, code=Code.CONFLICT)


def step_limit(scenario: Resolved) -> StepLimit:
    """Returns the limit that the electrons and the nuclei set together."""
    electrons = _limit_of_electrons(scenario)
    nuclei = _limit_of_nuclei(scenario)
    largest = min(
        _electrons_margin(scenario) * electrons, _NUCLEI_MARGIN * nuclei, _below_resonance(scenario)
    )
    return StepLimit(min(electrons, nuclei), largest)


def _electrons_margin(scenario: Resolved) -> float:
    """Returns the advised share of the electrons' limit. A free molecule's is known only at its start."""
    if not scenario.definition.is_free_molecule:
        return _ELECTRONS_MARGIN
    stiffness = float(_stiffness(steps.reach(scenario)).max())
    return _ELECTRONS_MARGIN * math.sqrt(stiffness / (stiffness + free_steps.SPREAD_TO_COME))


def _below_resonance(scenario: Resolved) -> float:
    """Returns the step up to which electrons that turn exactly are safe. Beyond it, only some steps fail."""
    if scenario.solver.integrator.oscillation is not EXACT_TURNS:
        return math.inf
    fastest = float(steps.frequencies(scenario).max())
    if fastest <= 0:
        return math.inf
    # The default step may be larger, since it passes over levels that are too remote to be filled.
    return max(EXACT_TURNS.troubled_angle / fastest, steps.default_step(scenario))


def _limit_of_electrons(scenario: Resolved) -> float:
    oscillation = scenario.solver.integrator.oscillation
    if not oscillation or not oscillation.phase_error:  # Exact turns have no limit of their own.
        return math.inf
    # With n of Verlet's steps in one, the phase error is 1 / (24 n²), and the limit is an angle of 2 n.
    angle = 1 / math.sqrt(6 * oscillation.phase_error)
    reach = steps.reach(scenario)
    lowest, _ = reach.spectrum_ends
    fastest = oscillation.frequency(scenario.field_values, lowest, lowest + _stiffness(reach)).max()
    return angle / float(fastest) if fastest > 0 else math.inf


def _limit_of_nuclei(scenario: Resolved) -> float:
    if scenario.definition.is_free_molecule:
        curvature = free_steps.nuclear_frequency(scenario) ** 2
    else:
        curvature = _greatest_curvature(steps.reach(scenario))
    if curvature <= 0:
        return math.inf
    return _NUCLEI_LIMIT * scenario.base_root_mass / math.sqrt(curvature)


@holds_models
@lru_cache(maxsize=64)
def _stiffness(reach: Reach) -> Array:
    region = reach.region
    return region.model.orbital_stiffness(reach.points, region.parameters) / reach.scales.energy


@holds_models
@lru_cache(maxsize=64)
def _greatest_curvature(reach: Reach) -> float:
    """Returns the square of the highest frequency on the lowest surface, in the solver's units."""
    dimensions = len(reach.scales.weights)
    points = reach.points[:: 1 + len(reach.points) * dimensions**2 // _MOST_EVALUATIONS]
    strides = _STRIDE * _stiffest_directions(reach, points) * reach.scales.weights
    energies = np.array([_ground_energy(reach, points + count * strides) for count in range(-2, 3)])
    behind, _, ahead = np.diff(energies, n=2, axis=0) / _STRIDE**2
    # A kink spoils the difference on one side at most, and is no oscillation.
    return float(np.nan_to_num(np.minimum(behind, ahead)).max())


def _stiffest_directions(reach: Reach, points: Array) -> Array:
    """Returns the eigenvector of the Hessian's largest eigenvalue at each point, shape (points, d)."""
    strides = _STRIDE * np.diag(reach.scales.weights)
    here = _ground_energy(reach, points[:, None, None])
    along_one = _ground_energy(reach, points[:, None, None] + strides)
    along_two = _ground_energy(reach, points[:, None, None] + strides + strides[:, None])
    hessians = along_two - along_one - along_one.swapaxes(1, 2) + here
    _, directions = np.linalg.eigh(np.nan_to_num(hessians))
    return np.asarray(directions[..., -1])


def _ground_energy(reach: Reach, x: Array) -> Array:
    return np.asarray(reach.region.model.levels(x, reach.region.parameters)[0] / reach.scales.energy)
