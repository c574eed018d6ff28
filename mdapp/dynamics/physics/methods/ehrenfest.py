"""Ehrenfest dynamics: i psi' = sqrt(M) (V - mu0) psi, or without mu0 in the standard formulation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.lanes import filled
from mdapp.dynamics.physics.declarations import (
    ADAPTIVE,
    ADAPTIVE_RANDOM,
    EXACT_TURNS,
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

FORMULATION = Choice(
    "formulation",
    "Formulation",
    "Whether ⟨V⟩ is subtracted from V",
    {"translated": "Translated", "standard": "Standard"},
    "translated",
)


class _LeapfrogChoices(NamedTuple):
    translated: bool


class Leapfrog(_LeapfrogChoices, Scheme):
    def before_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        """Stormer-Verlet at frozen X, with Re psi as position and Im psi as momentum.

        The twist does nothing unless V is complex.
        """
        # Held over the step, which makes that a step of a Hamiltonian system.
        shift = step.mu0 if self.translated else filled(step.dt, 0.0)
        quarter = 0.25 * step.angle
        psi = hamiltonian.turn_imag(hamiltonian.twist(phase.psi, quarter), quarter, shift)
        psi = hamiltonian.turn_real(psi, quarter, shift)
        force = hamiltonian.force(psi)
        psi = hamiltonian.turn_real(psi, quarter, shift)
        psi = hamiltonian.twist(hamiltonian.turn_imag(psi, quarter, shift), quarter)
        return HalfStep(psi, phase.psi_dot, force, True)


class _ExponentialChoices(NamedTuple):
    translated: bool
    fourth_order: bool


class Exponential(_ExponentialChoices, Scheme):
    def before_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        """The exact flow at frozen X, and its exact impulse on the nuclei."""
        psi, force = hamiltonian.flow(phase.psi, 0.5 * step.angle, self.translated)
        return HalfStep(psi, phase.psi_dot, force, True)

    def stages(self) -> int:
        return 3 if self.fourth_order else 1

    def is_reversible(self) -> bool:
        return True


def _is_translated(values: Values) -> bool:
    return values[FORMULATION.name] == "translated"


def _leapfrog_frequency(values: Values, lowest: Array, highest: Array) -> Array:
    """The standard equation turns psi with the energies themselves, so an added constant counts."""
    return (
        highest - lowest
        if _is_translated(values)
        else np.abs([lowest, highest, highest - lowest]).max(axis=0)
    )


def _exponential(name: str, label: str, order: int) -> Integrator:
    return Integrator(
        name,
        label,
        lambda values: Exponential(_is_translated(values), order == 4),
        order,
        EXACT_TURNS,
        takes_large_steps=True,
        uses_eigenstates=True,
    )


METHOD = Method(
    name="ehrenfest",
    label="Ehrenfest",
    position=1,
    integrators=(
        Integrator(
            "verlet",
            "Verlet (paper)",
            lambda values: Leapfrog(_is_translated(values)),
            oscillation=Oscillation(_leapfrog_frequency, 0.3, 1.5, 1 / 96),
            suits_orbitals=False,
        ),
        _exponential("exponential", "Exponential", 2),
        _exponential("exponential4", "Exponential, order 4", 4),
    ),
    energies=(Energy("ground", "P²/2 + λ₀"), Energy("drift", "P²/2 + μ₀ (conserved)")),
    mass_rules=(UNIFORM, ADAPTIVE, ADAPTIVE_RANDOM),
    fields=(FORMULATION,),
)
