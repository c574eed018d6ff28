"""Motion on one adiabatic surface, and hops to another.

psi holds the amplitudes, which turn as in Ehrenfest dynamics, and psi_dot the state of the active surface.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.dynamics.compiler.jit import inlined
from mdapp.dynamics.compiler.lanes import Mask, Real, copysign, filled, fma, maximum, sqrt, where
from mdapp.dynamics.compiler.vectors import Vec, axpy, chosen, dot, scaled, square, weighted_axpy
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase
from mdapp.dynamics.physics.step import HalfStep, Scheme, Step
from mdapp.quantities import Dimension, Quantity


class Hops(NamedTuple):
    """The rows of a method that moves on a surface."""

    surface: Real = 0.0  # counted from the lowest
    hops: Real = 0.0
    frustrated_hops: Real = 0.0
    margin: Real = 1.0  # the next hop comes when this has run out


HOP_QUANTITIES = (
    Quantity("surface", Dimension.NONE, "The active surface, counted from the lowest, which is 0"),
    Quantity("hops", Dimension.NONE, "The hops so far", is_count=True),
    Quantity("frustrated_hops", Dimension.NONE, "The hops so far that lacked the energy", is_count=True),
)


class Draw(NamedTuple):
    """The starts of several trajectories."""

    amplitudes: NDArray[Any]  # adiabatic, shape (members, states)
    surfaces: NDArray[np.intp]
    weights: Array  # (2, members): of each in a mean of populations, and of coherences


def draw_surfaces(amplitudes: NDArray[Any], chance: np.random.Generator) -> Draw:
    """Each surface with the probability of its population."""
    ladder = np.cumsum(np.abs(amplitudes) ** 2, axis=1)
    surfaces = (ladder[:, :-1] <= chance.random((len(ladder), 1)) * ladder[:, -1:]).sum(axis=1)
    return Draw(amplitudes, surfaces, np.ones((2, len(ladder))))


class Surface(NamedTuple):
    level: Real
    state: Vec


@inlined
def followed(hamiltonian: Hamiltonian, old: Vec) -> Surface:
    """The eigenstate most like the old one. So a crossing without coupling is passed straight through."""
    level, state = hamiltonian.eigenstate(0)
    best = dot(state, old)
    for k in range(1, hamiltonian.states()):
        other_level, other = hamiltonian.eigenstate(k)
        overlap = dot(other, old)
        is_nearer = abs(overlap) > abs(best)
        level, best = where(is_nearer, (other_level, overlap), (level, best))
        state = chosen(is_nearer, other, state)
    return Surface(level, scaled(copysign(1.0, best), state))


@inlined
def is_same(state: Vec, other: Vec) -> Mask:
    return abs(dot(state, other)) > 0.5


@inlined
def rank(hamiltonian: Hamiltonian, level: Real) -> Real:
    below = filled(level, 0.0)
    for k in range(hamiltonian.states()):
        below = below + where(hamiltonian.eigenstate(k)[0] < level, 1.0, 0.0)
    return below


@inlined
def amplitude(system: System, state: Vec, psi: Vec) -> tuple[Real, Real]:
    return dot(state, psi), dot(state, system.times_minus_i(psi))


@inlined
def with_amplitude_times(system: System, factor: Real, state: Vec, psi: Vec) -> Vec:
    real, imag = amplitude(system, state, psi)
    return axpy((1.0 - factor) * imag, system.times_minus_i(state), axpy((factor - 1.0) * real, state, psi))


@inlined
def hopped(
    hamiltonian: Hamiltonian,
    step: Step,
    p: Vec,
    active: Surface,
    target: Surface,
    is_due: Mask,
    reverses: bool,
) -> tuple[Vec, Surface, Mask]:
    """P and the surface after a hop, and where it succeeded. P changes along the coupling."""
    together, apart = axpy(1.0, target.state, active.state), axpy(-1.0, target.state, active.state)
    half = math.sqrt(0.5)
    coupling = axpy(-1.0, hamiltonian.force(scaled(half, together)), hamiltonian.force(scaled(half, apart)))
    along = weighted_axpy(1.0, step.weights, coupling, scaled(0.0, coupling))
    along = chosen(square(along) > 1e-280, along, p)
    size, speed = maximum(square(along), 1e-300), dot(along, p)
    room = fma(speed, speed, -2.0 * size * (target.level - active.level))
    succeeds = is_due & (room >= 0.0)
    new_speed = where(succeeds, copysign(sqrt(maximum(room, 0.0)), speed), -speed if reverses else speed)
    p = chosen(is_due, axpy((new_speed - speed) / size, along, p), p)
    return (
        p,
        Surface(where(succeeds, target.level, active.level), chosen(succeeds, target.state, active.state)),
        succeeds,
    )


@inlined
def counted(own: Hops, surface: Real, is_due: Mask, succeeds: Mask, margin: Real) -> Hops:
    made = where(succeeds, 1.0, 0.0)
    return Hops(surface, own.hops + made, own.frustrated_hops + where(is_due, 1.0 - made, 0.0), margin)


class OnSurface(Scheme):
    """After the drift, psi is at mid-step and the surface is the old one. A subclass must update both."""

    __slots__ = ()

    def before_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        psi, _ = hamiltonian.flow(phase.psi, 0.5 * step.angle, True)
        return HalfStep(psi, phase.psi_dot, hamiltonian.force(phase.psi_dot), True)

    def after_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        return HalfStep(
            phase.psi, phase.psi_dot, hamiltonian.force(followed(hamiltonian, phase.psi_dot).state), True
        )

    def potential_energy(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        return hamiltonian.energy(phase.psi_dot)

    def excitation(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        return where(phase.own.surface > 0.0, 1.0, 0.0)
