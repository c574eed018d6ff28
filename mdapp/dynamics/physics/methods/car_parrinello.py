"""Car-Parrinello dynamics: psi'' = M (Lambda - V) psi, where Lambda keeps psi orthonormal."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Real, where
from mdapp.dynamics.compiler.vectors import Vec, axpy, scaled, square
from mdapp.dynamics.physics.declarations import (
    ADAPTIVE,
    ADAPTIVE_RANDOM,
    KINETIC_ENERGY,
    UNIFORM,
    Energy,
    Integrator,
    Method,
    Oscillation,
    Values,
)
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase
from mdapp.dynamics.physics.step import HalfStep, Scheme, Step
from mdapp.inputs.specs import Choice

ELECTRON_START = Choice(
    "electron_start",
    "Electron start",
    "At rest, or moving with the ground state",
    {"rest": "At rest", "comoving": "Comoving"},
    "rest",
)


@inlined
def _kicked(hamiltonian: Hamiltonian, phase: Phase, step: Step) -> Vec:
    return axpy(-(0.5 * step.angle * step.root_mass), hamiltonian.residual(phase.psi), phase.psi_dot)


class _RattleChoices(NamedTuple):
    reversible: bool


class Rattle(_RattleChoices, Scheme):
    def before_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        psi_dot = _kicked(hamiltonian, phase, step)
        psi = axpy(step.dt, psi_dot, phase.psi)
        correction = system.correction(psi, phase.psi)
        psi_dot = axpy(where(step.dt == 0.0, 0.0, 1.0 / step.dt), correction, psi_dot)
        return HalfStep(axpy(1.0, correction, psi), psi_dot, hamiltonian.force(phase.psi), True)

    def after_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        psi_dot = system.tangent(phase.psi, _kicked(hamiltonian, phase, step))
        return HalfStep(phase.psi, psi_dot, hamiltonian.force(phase.psi), True)

    def is_reversible(self) -> bool:
        return self.reversible

    def electron_velocity(
        self, system: System, hamiltonian: Hamiltonian, phase: Phase, root_mass: Real
    ) -> Vec:
        return scaled(1.0 / root_mass, phase.psi_dot)

    def restart_measure(self, hamiltonian: Hamiltonian, phase: Phase, energy: Real, gap: Real) -> Real:
        return abs(0.5 * square(phase.p) + hamiltonian.energy(phase.psi) - energy)

    def after_mass_change(self, phase: Phase, factor: Real) -> Phase:
        """Rescaling keeps the fictitious kinetic energy, and so the total, unchanged."""
        x, p, psi, psi_dot, own = phase
        return Phase(x, p, psi, scaled(factor, psi_dot) if self.reversible else psi_dot, own)

    def fictitious_energy(self, hamiltonian: Hamiltonian, phase: Phase, root_mass: Real) -> Real:
        return hamiltonian.occupation * square(phase.psi_dot) / (root_mass * root_mass)


def _frequency(values: Values, lowest: Array, highest: Array) -> Array:
    """RATTLE is unstable from an angle of 2."""
    return np.sqrt(highest - lowest)


METHOD = Method(
    name="car-parrinello",
    label="Car-Parrinello",
    position=2,
    integrators=(
        Integrator(
            "verlet",
            "Verlet (paper)",
            lambda _: Rattle(False),
            oscillation=Oscillation(_frequency, 0.15, 1.3, 1 / 24),
            heats_as_mass_changes=True,
        ),
        Integrator(
            "reversible",
            "Reversible RATTLE",
            lambda _: Rattle(True),
            oscillation=Oscillation(_frequency, 0.8, 1.3, 1 / 24),
            takes_large_steps=True,
        ),
    ),
    energies=(
        Energy("ground", "P²/2 + λ₀"),
        Energy("mean_field", "P²/2 + μ₀"),
        Energy("drift", "P²/2 + μ₀ + K"),
    ),
    mass_rules=(UNIFORM, ADAPTIVE, ADAPTIVE_RANDOM, KINETIC_ENERGY),
    gamma=2.0,
    fields=(ELECTRON_START,),
    starts_comoving=lambda values: values[ELECTRON_START.name] == "comoving",
    has_fictitious_energy=True,
)
