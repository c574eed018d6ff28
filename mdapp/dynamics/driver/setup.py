"""Translates a scenario into what the kernel reads: its options, constants and first state."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import DENSITY_CELLS, ROW, Constants, Options
from mdapp.dynamics.physics.mass import NOISE_MODULUS
from mdapp.dynamics.physics.real_matrix import basis_rows
from mdapp.models.base import Array
from mdapp.models.point import ModelAtPoint
from mdapp.scenario import Scenario, steps
from mdapp.scenario.fields import MAX_STEPS

RECORDS_PER_CROSSING = 50  # of the allowed region, at top speed: enough for a smooth path


class Shape(NamedTuple):
    """The sizes that lay out a state vector, and the rows where its parts begin."""

    coordinates: int  # as stored: the two-state kernel always keeps two
    occupied: int
    basis: int
    tracked: int  # rows after psi_dot, in which a kernel carries the eigenbasis along

    @property
    def p(self) -> int:
        return layout.PHASE + self.coordinates

    @property
    def psi(self) -> int:
        return layout.PHASE + 2 * self.coordinates

    @property
    def end(self) -> int:
        """Of psi_dot."""
        return self.psi + 4 * self.occupied * self.basis

    @property
    def own(self) -> int:
        return self.end + self.tracked


def shape_of(scenario: Scenario) -> Shape:
    model = scenario.definition
    if model.is_two_state:
        return Shape(2, *model.psi_shape, 0)
    return Shape(
        model.dimensions, *model.psi_shape, basis_rows(model.psi_shape[1]) * model.has_few_real_states
    )


def options_of(scenario: Scenario) -> Options:
    return Options(
        adaptive=scenario.is_adaptive,
        perturbed=scenario.solver.rule.is_random,
        smooth=scenario.mass_floor == "smooth",
        restarts=scenario.restart_tolerance is not None and scenario.solver.method.has_mass,
    )


def own_rows(scenario: Scenario) -> Any:
    return scenario.solver.method.own_rows(vars(scenario))


def step_budget(scenario: Scenario) -> float:
    """Unless the scenario sets one: room for M to be high often, but not for it to stay there."""
    allowance = 2e7 if scenario.definition.is_two_state else 5e6
    return float(scenario.max_steps or min(50 * scenario.fewest_steps + allowance, MAX_STEPS))


def density_shape(scenario: Scenario) -> tuple[int, int]:
    """Rows and columns."""
    side = math.isqrt(DENSITY_CELLS)
    return (1, 256) if scenario.definition.dimensions == 1 else (side, side)


def density_box(scenario: Scenario) -> Array:
    """Holds the path: the allowed region, and where that is open, as far as the time allows."""
    region = scenario.region
    if region.bounded:
        return region.box
    ends = np.vstack(steps.reach(scenario).lines)[:, :2] - region.start[:2]
    is_open = (ends.min(axis=0) < region.box[:, 0] - region.start[:2]) | (
        ends.max(axis=0) > region.box[:, 1] - region.start[:2]
    )
    if len(region.start) > 1:  # the path may be deflected any way
        ends = np.outer([-1, 1], is_open * np.linalg.norm(ends, axis=1).max())
    low, high = region.start[:2] + 1.05 * ends.min(axis=0), region.start[:2] + 1.05 * ends.max(axis=0)
    return np.column_stack([np.minimum(region.box[:, 0], low), np.maximum(region.box[:, 1], high)])


def smooth_spacing(scenario: Scenario) -> float:
    """The longest time between points of a path that still draws as a curve."""
    region = scenario.region
    extent = float(np.ptp(region.box, axis=1).min())
    return extent / (RECORDS_PER_CROSSING * max(float(region.speeds.max()), 1e-9))


def constants_of(scenario: Scenario, samples: int) -> Constants:
    region = scenario.region
    (left, right), (bottom, top) = density_box(scenario)[[0, -1]]
    rows, columns = density_shape(scenario)
    coarse = scenario.t_end / samples
    fine = min(coarse, smooth_spacing(scenario))
    kinetic = region.speeds.max() ** 2 / 2
    energy_scale = scenario.start.spread + (
        kinetic if region.bounded else max(kinetic, steps.reach(scenario).kinetic_energy)
    )
    return Constants(
        base_root_mass=scenario.base_root_mass,
        gamma=scenario.gamma,
        step=scenario.step,
        energy=scenario.energy,
        restart_tolerance=scenario.restart_tolerance or math.inf,
        t_end=scenario.t_end,
        t_pause=math.inf,
        max_steps=step_budget(scenario),
        max_drift=energy_scale + 1e-6,
        fine_until=3 * samples * fine,
        fine_spacing=fine,
        coarse_spacing=coarse,
        left=left,
        bottom=bottom,
        column_scale=columns / (right - left),
        row_scale=rows / (top - bottom),
        columns=columns,
        rows=rows,
    )


def first_state(scenario: Scenario) -> Array:
    seed = int(np.random.SeedSequence(scenario.seed).generate_state(1)[0])
    state = np.zeros(layout.PHASE)
    state[ROW["root_mass"]], state[ROW["gap"]] = scenario.base_root_mass, scenario.start.level_gap
    state[ROW["noise"]] = 1 + seed % (NOISE_MODULUS - 1)
    state[layout.LOW : layout.HIGH], state[layout.HIGH : layout.PHASE] = math.inf, -math.inf
    comoving = scenario.solver.method.starts_comoving(vars(scenario))
    phase = ground_phase(scenario, scenario.start, np.array(scenario.p0), comoving)
    return np.concatenate([state, phase, _first_basis(scenario), own_rows(scenario)])


def _first_basis(scenario: Scenario) -> Array:
    if not shape_of(scenario).tracked:
        return np.empty(0)
    n = scenario.definition.psi_shape[1]
    levels, vectors = np.linalg.eigh(
        scenario.definition.entries(scenario.start.x, scenario.parameters).reshape(n, n)
    )
    return np.concatenate([vectors.T.ravel(), levels, [0.0]])


def ground_phase(scenario: Scenario, at: ModelAtPoint, p: Array, comoving: bool) -> Array:
    """The Phase rows of a state with the electrons in the ground state, less the method's own."""
    model, parameters = scenario.definition, scenario.parameters
    x, psi = at.x, at.ground_state
    psi_dot = np.zeros_like(psi)
    dt = 1e-6 / max(float(np.linalg.norm(p)), 1e-6)
    ends = x + dt * p, x - dt * p
    if comoving and not any(model.problem_at(end, parameters) for end in ends):
        # d(Psi0)/dt = (dD/dt) Psi0, by differences of the projector D, which has no phase to fix.
        ahead, behind = (model.ground_state(end, parameters) for end in ends)
        psi_dot = psi @ (ahead.conj().T @ ahead - behind.conj().T @ behind) / (2 * dt)
    padding = np.zeros(shape_of(scenario).coordinates - len(x))
    parts = x, padding, p, padding, psi.real, psi.imag, psi_dot.real, psi_dot.imag
    return np.concatenate([part.ravel() for part in parts])
