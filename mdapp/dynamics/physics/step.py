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
_TINY = 1e-300  # This keeps a gap of zero from dividing by zero.


class Step(NamedTuple):
    """What a scheme is told about the step that it takes."""

    dt: Real
    angle: Real  # This is √M dt, the time on the electrons' clock.
    root_mass: Real
    mu0: Real  # This is the electrons' energy as the step begins.
    weights: Vec  # This is dx/dt over P along each axis. It carries unequal masses and the unit of length.
    is_trial: bool  # The step is only looked at and then undone, so no hop or like event should happen in it.


class HalfStep(NamedTuple):
    """The electrons after half a step, and the mean force on the nuclei during it."""

    psi: Vec
    psi_dot: Vec
    force: Vec
    converged: bool  # This is false if no ground state could be found.


class NoChoices(NamedTuple):
    """The choices of a scheme that has none."""

    unused: bool = False  # Numba cannot call the methods of an empty tuple.


class Scheme:
    """The compiled part of an integrator. Each subclass gets a kernel of its own.

    A subclass also derives from a NamedTuple of its choices, and overrides what differs from the
    defaults here. It is written for `Real`, so it selects with `where` and does not branch on one.
    """

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        with_methods(inline=True)(cls)

    def before_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        """Takes the electrons through the first half of a step, at the old x. By default they stay."""
        return HalfStep(phase.psi, phase.psi_dot, hamiltonian.force(phase.psi), converged=True)

    def after_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        """Takes them through the second half, at the new x. By default that is like the first."""
        return self.before_drift(system, hamiltonian, phase, step)

    def after_step(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> Phase:
        """Returns the Phase to measure and go on with. Only x must stay. A run begins with dt = 0."""
        return phase

    def interact(
        self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step, surroundings: Surroundings
    ) -> tuple[Phase, Surroundings]:
        """Follows `after_step`, for a method that draws random numbers or exchanges energy with the outside.

        It draws with `noise.draw_uniform`, and adds to the work whatever energy it gives the system.
        """
        return phase, surroundings

    def stages(self) -> int:
        """Returns 1, or 3 for the triple jump, which raises the order from two to four."""
        return 1

    def is_reversible(self) -> bool:
        """Returns whether an adaptive M is chosen so that the steps are time-reversible."""
        return False

    def potential_energy(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        """Returns the energy of the surface that the nuclei move on."""
        return hamiltonian.energy(phase.psi)

    def excitation(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        """Returns the p_E that is recorded."""
        return hamiltonian.excitation(phase.psi)

    def electron_velocity(
        self, system: System, hamiltonian: Hamiltonian, phase: Phase, root_mass: Real
    ) -> Vec:
        """Returns d psi/dt over √M, whose size is independent of the mass. The gap is taken along it."""
        return system.times_minus_i(hamiltonian.residual(phase.psi))

    def restart_measure(self, hamiltonian: Hamiltonian, phase: Phase, energy: Real, gap: Real) -> Real:
        """Returns what a restart tolerance bounds: here an estimate of p_E that needs no eigen-solve."""
        residual = hamiltonian.residual(phase.psi)
        return hamiltonian.occupation * square(residual) / fma(gap, gap, _TINY)

    def after_mass_change(self, phase: Phase, factor: Real) -> Phase:
        """Returns the Phase to go on with, once √M has been multiplied by `factor`."""
        return phase

    def fictitious_energy(self, hamiltonian: Hamiltonian, phase: Phase, root_mass: Real) -> Real:
        """Returns the kinetic energy that the scheme gives the electrons."""
        return filled(root_mass, 0.0)


@inlined
def take_step(
    system: System, scheme: Scheme, hamiltonian: Hamiltonian, phase: Phase, step: Step
) -> tuple[Hamiltonian, Phase, bool]:
    """Returns the Hamiltonian and the Phase after a step, and whether the ground state was found."""
    converged = True
    for stage in range(scheme.stages()):
        share = _share_of_step(stage, scheme.stages())
        substep = Step(
            dt=share * step.dt,
            angle=share * step.angle,
            root_mass=step.root_mass,
            mu0=step.mu0,
            weights=step.weights,
            is_trial=step.is_trial,
        )

        # For the nuclei this is velocity Verlet: half a kick, the drift, and half a kick.
        first = scheme.before_drift(system, hamiltonian, phase, substep)
        p = weighted_axpy(0.5 * substep.dt, step.weights, first.force, phase.p)
        x = weighted_axpy(substep.dt, step.weights, p, phase.x)
        hamiltonian = system.hamiltonian_at(x)
        phase = Phase(x, p, first.psi, first.psi_dot, phase.own)

        second = scheme.after_drift(system, hamiltonian, phase, substep)
        p = weighted_axpy(0.5 * substep.dt, step.weights, second.force, p)
        phase = Phase(x, p, second.psi, second.psi_dot, phase.own)
        converged = second.converged
    return hamiltonian, scheme.after_step(system, hamiltonian, phase, step), converged


@inlined
def _share_of_step(stage: int, stages: int) -> float:
    if stages == 1:
        return 1.0
    return _INNER_JUMP if stage == 1 else _OUTER_JUMP
