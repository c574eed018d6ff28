"""The shape of every time step: a half step at the old position, a drift, and a half step at the new.

So V is evaluated once per step, at the point where everything is measured too.
"""

from __future__ import annotations

from typing import NamedTuple

from mdapp.dynamics.compiler.jit import inlined, with_methods
from mdapp.dynamics.compiler.lanes import Real, filled, fma
from mdapp.dynamics.compiler.vectors import Vec, square, weighted_axpy
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase, Surroundings

# Yoshida's triple jump, Phys. Lett. A 150, 262 (1990).
_OUTER_JUMP = 1 / (2 - 2 ** (1 / 3))
_INNER_JUMP = 1 - 2 * _OUTER_JUMP


class Step(NamedTuple):
    dt: Real
    angle: Real  # sqrt(M) dt, the time on the electrons' clock
    root_mass: Real
    mu0: Real  # as the step begins
    weights: Vec  # dx/dt over P, for each coordinate: they carry unequal masses and the unit of length
    is_trial: bool  # The step is only looked at and then undone, so no hop or like event should happen in it.


class HalfStep(NamedTuple):
    """The electrons after half a step, and the mean force on the nuclei during it."""

    psi: Vec
    psi_dot: Vec
    force: Vec
    converged: bool  # false if no ground state could be found


class NoChoices(NamedTuple):
    """For a scheme that has none."""

    unused: bool = False  # Numba cannot call the methods of an empty tuple


class Scheme:
    """The compiled part of an integrator. Each subclass gets a kernel of its own.

    A subclass also derives from a NamedTuple of its choices, and overrides what differs from the
    defaults here. It is written for `Real`, so it selects with `where` and does not branch on one.
    """

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        with_methods(inline=True)(cls)

    def before_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        return HalfStep(phase.psi, phase.psi_dot, hamiltonian.force(phase.psi), True)

    def after_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        return self.before_drift(system, hamiltonian, phase, step)

    def after_step(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> Phase:
        """May change anything but x, before the step is measured. A run begins with dt = 0."""
        return phase

    def interact(
        self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step, surroundings: Surroundings
    ) -> tuple[Phase, Surroundings]:
        """Follows `after_step`, for a method that draws random numbers or exchanges energy with the outside.

        It draws with `noise.draw_uniform`, and adds to the work whatever energy it gives the system.
        """
        return phase, surroundings

    def stages(self) -> int:
        """1, or 3 for the triple jump, which raises the order from two to four."""
        return 1

    def is_reversible(self) -> bool:
        """Whether an adaptive M is chosen so that the steps are time-reversible."""
        return False

    def potential_energy(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        return hamiltonian.energy(phase.psi)

    def excitation(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        return hamiltonian.excitation(phase.psi)

    def electron_velocity(
        self, system: System, hamiltonian: Hamiltonian, phase: Phase, root_mass: Real
    ) -> Vec:
        """d psi/dt over sqrt(M), which makes its size independent of the mass. The gap is taken along it."""
        return system.times_minus_i(hamiltonian.residual(phase.psi))

    def restart_measure(self, hamiltonian: Hamiltonian, phase: Phase, energy: Real, gap: Real) -> Real:
        """What a restart tolerance bounds: here an estimate of p_E that needs no eigen-solve."""
        return hamiltonian.occupation * square(hamiltonian.residual(phase.psi)) / fma(gap, gap, 1e-300)

    def after_mass_change(self, phase: Phase, factor: Real) -> Phase:
        """sqrt(M) has been multiplied by `factor`."""
        return phase

    def fictitious_energy(self, hamiltonian: Hamiltonian, phase: Phase, root_mass: Real) -> Real:
        return filled(root_mass, 0.0)


@inlined
def take_step(
    system: System, scheme: Scheme, hamiltonian: Hamiltonian, phase: Phase, step: Step
) -> tuple[Hamiltonian, Phase, bool]:
    """Returns the Hamiltonian at the new position too, and whether the ground state was found."""
    converged = True
    for stage in range(scheme.stages()):
        share = 1.0 if scheme.stages() == 1 else _INNER_JUMP if stage == 1 else _OUTER_JUMP
        part = Step(
            share * step.dt, share * step.angle, step.root_mass, step.mu0, step.weights, step.is_trial
        )

        psi, psi_dot, force, _ = scheme.before_drift(system, hamiltonian, phase, part)
        p = weighted_axpy(0.5 * part.dt, step.weights, force, phase.p)
        x = weighted_axpy(part.dt, step.weights, p, phase.x)
        hamiltonian, phase = system.hamiltonian_at(x), Phase(x, p, psi, psi_dot, phase.own)
        psi, psi_dot, force, converged = scheme.after_drift(system, hamiltonian, phase, part)
        phase = Phase(x, weighted_axpy(0.5 * part.dt, step.weights, force, p), psi, psi_dot, phase.own)
    return hamiltonian, scheme.after_step(system, hamiltonian, phase, step), converged
