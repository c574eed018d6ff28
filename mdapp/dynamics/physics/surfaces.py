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
from mdapp.dynamics.compiler.lanes import Mask, Real, copysign, fma, maximum, sqrt, where
from mdapp.dynamics.compiler.vectors import Vec, axpy, chosen, dot, scaled, square, weighted_axpy
from mdapp.dynamics.physics.electrons import Hamiltonian, System
from mdapp.dynamics.physics.layout import Phase
from mdapp.dynamics.physics.step import HalfStep, Scheme, Step
from mdapp.quantities import Dimension, Quantity

_TINY = 1e-300  # This keeps a vector of length zero from dividing by zero.
_NO_COUPLING = 1e-280  # A coupling whose squared length is below this has no direction.


class Hops(NamedTuple):
    """The rows of a method that moves on a surface."""

    surface: Real = 0.0  # The lowest is 0.
    hops: Real = 0.0
    frustrated_hops: Real = 0.0
    margin: Real = 1.0  # The next hop comes when this has run out.


HOP_QUANTITIES = (
    Quantity("surface", Dimension.NONE, "The active surface, counted from the lowest, which is 0"),
    Quantity("hops", Dimension.NONE, "The hops so far", is_count=True),
    Quantity("frustrated_hops", Dimension.NONE, "The hops so far that lacked the energy", is_count=True),
)


class Draw(NamedTuple):
    """The starts of several trajectories.

    Attributes:
        amplitudes: The adiabatic amplitudes, of shape (members, states).
        surfaces: The active surface of each member.
        weights: Each member's weight in a mean of populations and in one of coherences, shape (2, members).
    """

    amplitudes: NDArray[Any]
    surfaces: NDArray[np.intp]
    weights: Array


def draw_surfaces(amplitudes: NDArray[Any], chance: np.random.Generator) -> Draw:
    """Draws each member's surface, with the populations as probabilities."""
    members = len(amplitudes)
    cumulative = np.cumsum(np.abs(amplitudes) ** 2, axis=1)
    drawn = chance.random((members, 1)) * cumulative[:, -1:]
    surfaces = (cumulative[:, :-1] <= drawn).sum(axis=1)
    return Draw(amplitudes, surfaces, weights=np.ones((2, members)))


class Surface(NamedTuple):
    """An adiabatic surface at the present position: its energy, its rank, and its real eigenstate."""

    level: Real
    rank: Real  # This many surfaces lie below it.
    state: Vec


@inlined
def surface_number(hamiltonian: Hamiltonian, k: int) -> Surface:
    """Returns one of the surfaces. They are numbered in no particular order."""
    level, state = hamiltonian.eigenstate(k)
    return Surface(level, hamiltonian.rank(k), state)


@inlined
def either(condition: Mask, first: Surface, second: Surface) -> Surface:
    """Returns the first surface where the condition holds, and the second elsewhere."""
    level = where(condition, first.level, second.level)
    rank = where(condition, first.rank, second.rank)
    return Surface(level, rank, chosen(condition, first.state, second.state))


@inlined
def followed(hamiltonian: Hamiltonian, old: Vec) -> Surface:
    """Returns the surface whose state is most like the old one, and with its sign.

    So a crossing without coupling is passed straight through.
    """
    level, rank, state = surface_number(hamiltonian, 0)
    best_overlap = dot(state, old)
    for k in range(1, hamiltonian.states()):
        other_level, other_state = hamiltonian.eigenstate(k)
        overlap = dot(other_state, old)
        is_nearer = abs(overlap) > abs(best_overlap)
        level = where(is_nearer, other_level, level)
        rank = where(is_nearer, hamiltonian.rank(k), rank)
        best_overlap = where(is_nearer, overlap, best_overlap)
        state = chosen(is_nearer, other_state, state)
    return Surface(level, rank, scaled(copysign(1.0, best_overlap), state))


@inlined
def is_same(state: Vec, other: Vec) -> Mask:
    """Returns whether two eigenstates at one position are the same. Their overlap is 0 or ±1."""
    return abs(dot(state, other)) > 0.5


@inlined
def amplitude(system: System, state: Vec, psi: Vec) -> tuple[Real, Real]:
    """Returns ⟨state, psi⟩, as its real and its imaginary part."""
    return dot(state, psi), dot(state, system.times_minus_i(psi))


@inlined
def with_amplitude_times(system: System, factor: Real, state: Vec, psi: Vec) -> Vec:
    """Returns psi + (factor - 1) ⟨state, psi⟩ state, which scales that one amplitude."""
    real, imag = amplitude(system, state, psi)
    minus_i_state = system.times_minus_i(state)
    psi = axpy((factor - 1.0) * real, state, psi)
    return axpy((1.0 - factor) * imag, minus_i_state, psi)


@inlined
def _coupling(hamiltonian: Hamiltonian, a: Vec, b: Vec) -> Vec:
    """Returns 2 ⟨a, ∇V b⟩: the force in the state (a - b)/√2, less that in (a + b)/√2."""
    root_half = math.sqrt(0.5)
    symmetric = scaled(root_half, axpy(1.0, b, a))
    antisymmetric = scaled(root_half, axpy(-1.0, b, a))
    return axpy(-1.0, hamiltonian.force(symmetric), hamiltonian.force(antisymmetric))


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
    """Tries a hop where it is due. Returns P and the active surface after it, and where it succeeded.

    P changes along the coupling d, so as to keep the energy: (d·P')² = (d·P)² - 2 |d|² ΔE. Where that has no
    root the hop is frustrated, and d·P changes its sign if `reverses`.
    """
    coupling = _coupling(hamiltonian, active.state, target.state)
    zero = scaled(0.0, coupling)
    d = weighted_axpy(1.0, step.weights, coupling, zero)
    d = chosen(square(d) > _NO_COUPLING, d, p)
    d_squared = maximum(square(d), _TINY)

    along = dot(d, p)
    discriminant = fma(along, along, -2.0 * d_squared * (target.level - active.level))
    succeeds = is_due & (discriminant >= 0.0)
    along_if_hopped = copysign(sqrt(maximum(discriminant, 0.0)), along)
    along_if_frustrated = -along if reverses else along
    change = where(succeeds, along_if_hopped, along_if_frustrated) - along
    p = chosen(is_due, axpy(change / d_squared, d, p), p)
    return p, either(succeeds, target, active), succeeds


@inlined
def counted(own: Hops, active: Surface, is_due: Mask, succeeds: Mask, margin: Real) -> Hops:
    """Returns the method's rows after a step, with any hop of that step counted."""
    made = where(succeeds, 1.0, 0.0)
    frustrated = where(is_due, 1.0 - made, 0.0)
    return Hops(
        surface=active.rank,
        hops=own.hops + made,
        frustrated_hops=own.frustrated_hops + frustrated,
        margin=margin,
    )


class OnSurface(Scheme):
    """A scheme whose nuclei feel only the active surface.

    After the drift, psi is at mid-step and the surface is the old one. A subclass must update both.
    """

    __slots__ = ()

    def before_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        psi, _ = hamiltonian.flow(phase.psi, 0.5 * step.angle, translated=True)
        return HalfStep(psi, phase.psi_dot, hamiltonian.force(phase.psi_dot), converged=True)

    def after_drift(self, system: System, hamiltonian: Hamiltonian, phase: Phase, step: Step) -> HalfStep:
        active = followed(hamiltonian, phase.psi_dot)
        return HalfStep(phase.psi, phase.psi_dot, hamiltonian.force(active.state), converged=True)

    def potential_energy(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        return hamiltonian.energy(phase.psi_dot)

    def excitation(self, hamiltonian: Hamiltonian, phase: Phase) -> Real:
        return where(phase.own.surface > 0.0, 1.0, 0.0)
