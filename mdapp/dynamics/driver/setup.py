"""Translates a scenario into what the kernel reads: its options, constants and first state."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import DENSITY_CELLS, ROW, Constants, Options
from mdapp.dynamics.physics.mass import NOISE_MODULUS
from mdapp.dynamics.physics.real_matrix import basis_rows
from mdapp.dynamics.physics.surfaces import Hops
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
    return Shape(model.dimensions, *model.psi_shape, basis_rows(model.states) * model.has_few_real_states)


def options_of(scenario: Scenario) -> Options:
    return Options(
        adaptive=scenario.is_adaptive,
        perturbed=scenario.solver.rule.is_random,
        smooth=scenario.mass_floor == "smooth",
        restarts=scenario.restart_tolerance is not None and scenario.solver.method.has_fictitious_mass,
    )


def own_rows(scenario: Scenario) -> Any:
    if scenario.electrons.surface is None:
        return scenario.solver.method.own_rows(scenario.field_values)
    return Hops(float(scenario.electrons.surface), noise=_first_noise(scenario))


def _first_noise(scenario: Scenario) -> float:
    return float(1 + int(np.random.SeedSequence(scenario.seed).generate_state(1)[0]) % (NOISE_MODULUS - 1))


def weights_of(scenario: Scenario) -> list[float]:
    weights = scenario.scales.weights
    return [*weights, *[1.0] * (shape_of(scenario).coordinates - len(weights))]


def top_speeds(scenario: Scenario) -> Array:
    """Along each coordinate, in the scenario's units."""
    scales, speed = scenario.scales, max(float(scenario.region.speeds.max()), 1e-9)
    return np.array(scales.weights) * speed / (scales.time * scales.energy**0.5)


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
        weights = np.array(scenario.scales.weights[:2])
        ends = np.outer([-1, 1], is_open * weights * np.linalg.norm(ends / weights, axis=1).max())
    low, high = region.start[:2] + 1.05 * ends.min(axis=0), region.start[:2] + 1.05 * ends.max(axis=0)
    box = np.column_stack([np.minimum(region.box[:, 0], low), np.maximum(region.box[:, 1], high)])
    periods = np.array(scenario.definition.periods[:2] or [0.0] * len(box))[:, None]
    circle = periods * (
        np.round(region.start[:2, None] / np.where(periods, periods, np.inf)) + np.array([-0.5, 0.5])
    )
    return np.where(periods > 0, circle, box)


def smooth_spacing(scenario: Scenario) -> float:
    """The longest time between points of a path that still draws as a curve."""
    extents = np.ptp(scenario.region.box, axis=1)
    return float((extents / (RECORDS_PER_CROSSING * top_speeds(scenario)[:2])).min())


def constants_of(scenario: Scenario, samples: int) -> Constants:
    region, scales, periods = scenario.region, scenario.scales, (*scenario.definition.periods, 0, 0)
    (left, right), (bottom, top) = density_box(scenario)[[0, -1]]
    rows, columns = density_shape(scenario)
    coarse = scenario.scaled_duration / samples
    fine = min(coarse, smooth_spacing(scenario) / scales.time)
    kinetic = region.speeds.max() ** 2 / 2 / scales.energy
    energy_scale = scenario.start.spread / scales.energy + (
        kinetic if region.bounded else max(kinetic, steps.reach(scenario).kinetic_energy)
    )
    return Constants(
        base_root_mass=scenario.base_root_mass,
        gamma=scenario.gamma,
        step=scenario.step,
        energy=scenario.energy / scales.energy,
        restart_tolerance=scenario.restart_tolerance or math.inf,
        t_end=scenario.scaled_duration,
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
        column_wrap=columns * bool(periods[0] and not region.bounded),
        row_wrap=rows * bool(periods[1] and not region.bounded),
    )


def first_state(scenario: Scenario) -> Array:
    state, electrons = np.zeros(layout.PHASE), scenario.electrons
    state[ROW["root_mass"]], state[ROW["noise"]] = scenario.base_root_mass, _first_noise(scenario)
    state[ROW["gap"]] = scenario.start.level_gap / scenario.scales.energy
    state[layout.LOW : layout.HIGH], state[layout.HIGH : layout.PHASE] = math.inf, -math.inf
    p, psi = np.array(scenario.scaled_momentum), electrons.psi
    psi_dot = np.zeros_like(psi)
    if electrons.surface is not None:
        psi_dot = scenario.start.eigenstates[1].T[[electrons.surface]]
    elif scenario.solver.method.starts_comoving(scenario.field_values):
        psi_dot = comoving_velocity(scenario, scenario.start.x, p, psi)
    phase = phase_rows(scenario, scenario.start.x, p, psi, psi_dot)
    basis = basis_of(scenario, *scenario.start.eigenstates) if shape_of(scenario).tracked else np.empty(0)
    return np.concatenate([state, phase, basis, own_rows(scenario)])


def basis_of(scenario: Scenario, levels: Array, states: Array) -> Array:
    """The tracked rows of a state, or of several along the first axis."""
    vectors = states.swapaxes(-1, -2).reshape(*levels.shape[:-1], -1)
    return np.concatenate([vectors, levels / scenario.scales.energy, 0 * levels[..., :1]], axis=-1)


def comoving_velocity(scenario: Scenario, x: Array, p: Array, psi: NDArray[Any]) -> NDArray[Any]:
    """d(Psi0)/dt = (dD/dt) Psi0, by differences of the projector D, which has no phase to fix."""
    model, parameters, dt = (
        scenario.definition,
        scenario.parameters,
        1e-6 / max(float(np.linalg.norm(p)), 1e-6),
    )
    ends = x + dt * p * scenario.scales.weights, x - dt * p * scenario.scales.weights
    if any(model.problem_at(end, parameters) for end in ends):
        return np.zeros_like(psi)
    ahead, behind = (model.ground_state(end, parameters) for end in ends)
    return np.asarray(psi @ (ahead.T @ ahead.conj() - behind.T @ behind.conj()).T / (2 * dt))


def phase_rows(scenario: Scenario, x: Array, p: Array, psi: NDArray[Any], psi_dot: NDArray[Any]) -> Array:
    """The Phase of a state less the method's own rows, or of several states along the first axis."""
    padding = np.zeros((*x.shape[:-1], shape_of(scenario).coordinates - x.shape[-1]))
    parts = x, padding, p, padding, psi.real, psi.imag, psi_dot.real, psi_dot.imag
    return np.concatenate([part.reshape(*x.shape[:-1], -1) for part in parts if part.size], axis=-1)
