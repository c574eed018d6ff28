"""The mapping approach to surface hopping: Mannouch and Richardson, J. Chem. Phys. 158, 104111 (2023).

The active surface is the one with the larger population, so nothing is drawn after the start.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.dynamics.compiler.lanes import filled, fma, in_any, sqrt, where
from mdapp.dynamics.compiler.vectors import chosen, square
from mdapp.dynamics.physics import surfaces
from mdapp.dynamics.physics.declarations import EXACT_TURNS, UNIFORM, Energy, Integrator, Method
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase
from mdapp.dynamics.physics.step import NoChoices, Step
from mdapp.dynamics.physics.surfaces import Draw, OnSurface, Surface, with_amplitude_times


class Mash(NoChoices, OnSurface):
    def after_step(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> Phase:
        x, p, psi, old, own = phase
        active = surfaces.followed(hamiltonian, old)
        psi, _ = hamiltonian.flow(psi, 0.5 * step.angle, True)
        lead = fma(2.0 / square(psi), square(surfaces.amplitude(system, active.state, psi)), -1.0)
        # The hop goes to the nearer end of the step in which the lead is lost. Always taking the later
        # end would make an error of first order.
        lead_ahead = filled(lead, 0.0) if step.is_trial else fma(0.5, lead - own.margin, lead)
        is_due = succeeds = (step.dt > 0.0) & (lead_ahead < 0.0)
        if in_any(is_due):
            (low, first), (high, second) = hamiltonian.eigenstate(0), hamiltonian.eigenstate(1)
            is_first = surfaces.is_same(first, active.state)
            other = Surface(where(is_first, high, low), chosen(is_first, second, first))
            p, active, succeeds = surfaces.hopped(hamiltonian, step, p, active, other, is_due, True)
            # After a frustrated hop the populations are reflected too, or P would turn round again.
            is_reflected = where(succeeds, 0.0, where(is_due, lead, 0.0)) < 0.0
            factor = sqrt(where(is_reflected, (1.0 - lead) / (1.0 + lead + 1e-16), 1.0))
            psi = with_amplitude_times(system, factor, active.state, psi)
            psi = with_amplitude_times(system, 1.0 / factor, other.state, psi)
            lead = where(succeeds | is_reflected, -lead, lead)
        surface = surfaces.rank(hamiltonian, active.level)
        return Phase(x, p, psi, active.state, surfaces.counted(own, surface, is_due, succeeds, lead))


def _draw(amplitudes: NDArray[Any], chance: np.random.Generator) -> Draw:
    """Points on the Bloch sphere: for one surface from its half, and for a mixture from all of it."""
    lower, upper = amplitudes.T
    heights, azimuths = chance.random((2, len(amplitudes))) * [[1], [2 * np.pi]]
    if np.abs(lower * upper).max() < 1e-12:
        z = np.sqrt(1 - heights) * np.where(np.abs(upper) > np.abs(lower), 1, -1)
        weights = np.array([np.ones(len(z)), 1 / np.abs(z)])
    else:
        z = 2 * heights - 1
        population = np.abs(np.where(z > 0, upper, lower)) ** 2
        coherence = 2 * np.sqrt(1 - z * z) * (lower.conj() * upper * np.exp(-1j * azimuths)).real
        weights = np.array([4 * np.abs(z) * population + 2 * coherence, 4 * population + 3 * coherence])
    drawn = np.column_stack([np.sqrt((1 - z) / 2), np.sqrt((1 + z) / 2) * np.exp(1j * azimuths)])
    return Draw(drawn, (z > 0).astype(np.intp), weights)


METHOD = Method(
    name="mash",
    label="MASH",
    position=4,
    integrators=(
        Integrator(
            "exponential",
            "Exponential",
            lambda _: Mash(),
            oscillation=EXACT_TURNS,
            takes_large_steps=True,
            uses_eigenstates=True,
            suits_orbitals=False,
        ),
    ),
    energies=(Energy("drift", "P²/2 + active surface"),),
    mass_rules=(UNIFORM,),
    quantities=surfaces.HOP_QUANTITIES,
    is_random=True,
    draw_start=_draw,
    states=2,
)
