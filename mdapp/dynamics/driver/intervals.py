"""The kinetic-energy rule, in the style of Bornemann and Schutte: M is constant on intervals.

While the electrons follow the ground state the fictitious kinetic energy K is proportional to
1/M, so the peak of K on an interval says which M would have met the tolerance.
"""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.driver import setup
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import ROW, Constants
from mdapp.dynamics.physics.mass import MAX_BOOST
from mdapp.scenario import Scenario

_AIM = 0.5  # of the tolerance, so that the next interval is likely to pass
_AFTER_PASSING = (0.5, 0.9)  # M always falls a little, or a leftover oscillation would hold it up
_MOST_RISE = 16.0
_MAX_NUCLEAR_STEP = 0.01  # M does not fall so far that the time step exceeds this


class Resumable(Protocol):
    scenario: Scenario
    constants: Constants
    state: Array
    density: Array
    records: list[Array]
    until: float


class IntervalControl:
    def __init__(self, run: Resumable) -> None:
        self._run = run
        self.begin()

    def begin(self) -> None:
        """Opens an interval at the run's present state."""
        run = self._run
        run.state[ROW["peak_fictitious"]] = 0.0
        run.constants = run.constants._replace(t_pause=run.state[ROW["t"]] + run.scenario.interval)
        self._saved = run.state.copy(), run.density.copy(), len(run.records)
        self._last_excess = math.inf

    def review(self) -> None:
        """Once an interval has ended: moves on to the next, or goes back to do it again."""
        run = self._run
        status = run.state[ROW["status"]]
        if status not in (layout.PAUSED, layout.COMPLETED, layout.UNSTABLE):
            return
        excess = run.state[ROW["peak_fictitious"]] / run.scenario.kinetic_tolerance
        if excess > 1:
            self._redo(excess, min(excess / _AIM, _MOST_RISE))
        elif status == layout.PAUSED and run.state[ROW["t"]] < run.until:
            run.state[ROW["status"]] = layout.RUNNING
            self._scale_mass(float(np.clip(excess / _AIM, *_AFTER_PASSING)))
            self.begin()

    def _redo(self, excess: float, factor: float) -> None:
        run = self._run
        start, density, records = self._saved
        start[ROW["rejected_steps"]] += run.state[ROW["steps"]] - start[ROW["steps"]]
        start[ROW["steps"]] = run.state[ROW["steps"]]
        if excess > 0.75 * self._last_excess:
            # A larger M did not help: K is an oscillation left from earlier, which only a restart ends.
            self._restart(start)
            factor, excess = 1.0, math.inf
        self._last_excess = excess
        run.state, run.density = start.copy(), density.copy()
        del run.records[records:]
        self._scale_mass(factor)

    def _restart(self, state: Array) -> None:
        scenario = self._run.scenario
        shape, d = setup.shape_of(scenario), scenario.definition.dimensions
        x, p = state[layout.PHASE :][:d], state[shape.p :][:d]
        kinetic = max(scenario.energy / scenario.scales.energy - state[ROW["lambda0"]], 0.0)
        p = p * math.sqrt(2 * kinetic / max(float(p @ p), 1e-300))
        psi = scenario.definition.ground_state(x, scenario.parameters)
        psi_dot = setup.comoving_velocity(scenario, x, p, psi)
        state[layout.PHASE : shape.end] = setup.phase_rows(scenario, x, p, psi, psi_dot)
        state[ROW["invariant"]] = scenario.energy / scenario.scales.energy
        state[ROW["restarts"]] += 1

    def _scale_mass(self, factor: float) -> None:
        run = self._run
        least = min(run.scenario.base_root_mass, run.scenario.step / _MAX_NUCLEAR_STEP)
        root_mass = max(run.constants.base_root_mass * math.sqrt(factor), least)
        run.constants = run.constants._replace(base_root_mass=root_mass)
        run.state[ROW["root_mass"]] = root_mass
        if root_mass > MAX_BOOST * run.scenario.base_root_mass:
            run.state[ROW["status"]] = layout.RUNAWAY
