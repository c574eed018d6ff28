"""Whether the motion is chaotic, found out by a coarse pair of runs."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from mdapp.computation import finish
from mdapp.dynamics.physics.layout import PHASE
from mdapp.landscape.region import Region
from mdapp.models.curves.memory import holds_models
from mdapp.runs.check import CHAOTIC_GROWTH
from mdapp.runs.run import Run
from mdapp.scenario import Scenario

# These three are in scaled time.
_TOO_SHORT_FOR_CHAOS = 10
_LONG_ENOUGH_TO_ASSUME_CHAOS = 30
_LONGEST_PROBE = 200.0  # A model with units is probed for its whole run.

_NUDGE = 1e-9  # The two paths start this far apart.
_PROBE_STEPS = 100_000
_COARSE_STEP = 0.64
_COARSE_STEP_WITH_MASSES = 2


def is_chaotic(scenario: Scenario) -> bool:
    """Returns whether two paths that start together part ways within the run, given the same noise."""
    model = scenario.definition
    if model.dimensions == 1 or scenario.scaled_duration < _TOO_SHORT_FOR_CHAOS:
        return False
    if model.is_free_molecule:  # A probe costs as much as the run, and small vibrations are regular.
        return False
    if not model.has_few_real_states:  # A probe would be too slow.
        # Friction draws paths together, so with it nothing can be assumed.
        return not scenario.friction and scenario.scaled_duration > _LONG_ENOUGH_TO_ASSUME_CHAOS
    probe = _Probe(
        region=scenario.region,
        start=(scenario.p0, scenario.masses, scenario.state, scenario.basis, scenario.psi0),
        bath=(scenario.friction, scenario.bath_energy, scenario.seed if scenario.bath_energy else None),
        duration=scenario.t_end if model.system else min(scenario.t_end, _LONGEST_PROBE),
        scenario=scenario,
    )
    return _paths_part(probe)


@dataclass(frozen=True)
class _Probe:
    """A key for the cache. It is equal for scenarios whose nuclei would move alike, whatever their method."""

    region: Region
    start: tuple[Any, ...]
    bath: tuple[Any, ...]
    duration: float
    scenario: Scenario = field(compare=False)


@holds_models
@lru_cache(maxsize=256)
def _paths_part(probe: _Probe) -> bool:
    run = Run(_coarse_scenario(probe), samples=1)
    nudged = copy.copy(run)
    nudged.records = []
    nudged.state = run.state.copy()
    nudged.state[PHASE] += _NUDGE  # This is the first coordinate.

    distance = np.linalg.norm(finish(run).x[-1] - finish(nudged).x[-1])
    return bool(distance > CHAOTIC_GROWTH * _NUDGE)


def _coarse_scenario(probe: _Probe) -> Scenario:
    """Returns the cheapest scenario in which the nuclei move much as they do in the one that is probed."""
    scenario = probe.scenario
    solver: dict[str, Any]
    if scenario.electrons.chosen is None:
        step = _COARSE_STEP_WITH_MASSES if scenario.masses else _COARSE_STEP
        solver = {"method": "born-oppenheimer", "step": step}
    else:  # The electrons' own motion counts too.
        solver = {"method": "ehrenfest", "mass_rule": "uniform", "integrator": "exponential", "step": None}
    return scenario.replace(**solver, t_end=probe.duration, max_steps=_PROBE_STEPS, restart_tolerance=None)
