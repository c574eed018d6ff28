"""The Gaussian that an exact packet starts as, and that a swarm is drawn from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario

_TULLY_WIDTH = 10.0  # over the wave number


class Gaussian(NamedTuple):
    """exp(-(x - centre)^2 / (4 widths^2) + i wave_numbers x), in the scenario's unit of length.

    With it the Schrodinger equation is i dpsi/dt = (-sum of d^2/dx^2 / (2 masses) + V) psi, for V in
    hartree and t in atomic units. V is the model's over `scenario.scales.energy`.
    """

    centre: Array
    widths: Array
    wave_numbers: Array
    masses: Array
    atomic_time: float  # one atomic unit, in the scenario's time


def gaussian_of(scenario: Scenario) -> Gaussian:
    """A scaled model has M as its mass. Born-Oppenheimer has none, so there the model's usual M serves."""
    model, scales, solver = scenario.definition, scenario.scales, scenario.solver
    if not model.has_matrix:
        raise InputError(
            "model", f"packets and swarms need a matrix potential, and {model.name} has orbitals"
        )
    if (solver.rule.follows_gap or solver.rule.by_intervals) and "mass_rule" in scenario.given:
        raise InputError(
            "mass_rule", "packets and swarms stand for a real system, so they need a uniform mass"
        )
    weights, root_mass = np.array(scales.weights), scenario.mass**0.5
    wave_numbers, masses = (
        root_mass * np.array(scenario.scaled_momentum) / weights,
        scenario.mass / weights**2,
    )
    widths = np.array(scenario.widths or _natural_widths(scenario, wave_numbers, masses))
    return Gaussian(np.array(scenario.x0), widths, wave_numbers, masses, scales.time / root_mass)


def _natural_widths(scenario: Scenario, wave_numbers: Array, masses: Array) -> list[float]:
    """Tully's for a packet that flies freely, and else the ground state's on the lowest surface."""
    model, x0, widths = scenario.definition, np.array(scenario.x0), []
    for k, axis in enumerate(np.eye(len(x0))):
        stride = 1e-3 * scenario.scales.weights[k]
        lowest = model.levels(x0 + np.outer([-stride, 0, stride], axis), scenario.parameters)[0]
        stiffness = float(np.diff(lowest, 2)[0]) / (stride**2 * scenario.scales.energy)
        choices = [_TULLY_WIDTH / abs(wave_numbers[k])] if wave_numbers[k] else []
        if not model.scattering_range and np.diff(lowest, 2)[0] > 1e-13 * np.abs(lowest).max():
            in_well = float((4 * stiffness * masses[k]) ** -0.25)
            choices = [in_well] if scenario.region.bounded else [*choices, in_well]
        if not choices:
            raise InputError(
                "widths", f"must be given, since {model.coordinates[k]} is at rest and in no well"
            )
        widths.append(min(choices))
    return widths
