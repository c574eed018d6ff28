"""Real 2 by 2 potentials, V = s + [[a, b], [b, -a]], in closed form and in registers.

psi is (Re psi1, Re psi2, Im psi1, Im psi2), and x has two components even in one dimension. With the Pauli
matrices, V = s + a σz + b σx, so all that matters of psi is its Bloch vector (z, x, y) = ⟨(σz, σx, σy)⟩.
Vectors are tuples here: `+` joins two of them, while `fma` and `times` work member by member.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.elementary import sincos
from mdapp.dynamics.compiler.jit import inlined, with_methods
from mdapp.dynamics.compiler.lanes import Mask, Real, filled, fma, in_any, maximum, rarely, sqrt, times, where
from mdapp.dynamics.compiler.memory import load_tuple, store
from mdapp.dynamics.compiler.tapes import Program, two_state_outputs
from mdapp.dynamics.compiler.vectors import Vec, square
from mdapp.dynamics.physics.electrons import Observables
from mdapp.dynamics.physics.layout import OBSERVABLES, PHASE, Phase
from mdapp.levels import CLOSE_LEVELS, LEAST_SIZE, SAME_LEVEL

_TINY = 1e-300  # This is added to a² + b², and keeps an exact intersection from dividing by zero.
_NO_AXIS = 2 * math.sqrt(_TINY)  # This is twice the length that it leaves there.
_PHASE_ROWS = 12
AXIS_ROWS = 2  # After the Phase, a state vector has the a and the b of the Axis.


class Axis(NamedTuple):
    """The (a, b) that gives the eigenvectors and their order. It is zero if the levels never differed."""

    a: Real
    b: Real
    length: Real


@inlined
def _axis(a: Real, b: Real) -> Axis:
    return Axis(a, b, sqrt(fma(a, a, fma(b, b, _TINY))))


@inlined
def _carried(last: Axis, own: Axis, size: Real) -> Axis:
    """Returns the last axis where the levels are close and it still fits V to rounding, and else V's own."""
    along = maximum(fma(own.a, last.a, own.b * last.b) / last.length, 0.0)
    misfit_squared = fma(own.length, own.length, -(along * along))
    allowed = 0.5 * SAME_LEVEL * size
    return where(_are_close(own, size) & (misfit_squared <= allowed * allowed), last, own)


@inlined
def _are_close(own: Axis, size: Real) -> Mask:
    return own.length < 0.5 * CLOSE_LEVELS * size


@inlined
def _size(s: Real) -> Real:
    """Returns the size of two close levels, of which the bounds on their gap are shares."""
    return maximum(abs(s), LEAST_SIZE)


@inlined
def _dot(u: Vec, v: Vec) -> Real:
    """Returns Re ⟨u, v⟩, as two sums that do not wait for each other."""
    return fma(u[0], v[0], u[1] * v[1]) + fma(u[2], v[2], u[3] * v[3])


@inlined
def _times_minus_i(psi: Vec) -> Vec:
    re1, re2, im1, im2 = psi
    return im1, im2, -re1, -re2


@inlined
def _pauli(psi: Vec) -> tuple[Real, Real, Real, Real]:
    """Returns ⟨psi, σ psi⟩ for σz, σx, σy and the identity."""
    re1, re2, im1, im2 = psi
    population1 = fma(re1, re1, im1 * im1)
    population2 = fma(re2, re2, im2 * im2)
    half_x = fma(re1, re2, im1 * im2)
    half_y = re1 * im2 - re2 * im1
    return population1 - population2, half_x + half_x, half_y + half_y, population1 + population2


@inlined
def _bloch(psi: Vec) -> tuple[Real, Real, Real]:
    """Returns the Bloch vector (z, x, y), which has length 1."""
    z, x, y, norm = _pauli(psi)
    scale = 1.0 / norm
    return z * scale, x * scale, y * scale


@with_methods(inline=True)
class TwoStateHamiltonian(NamedTuple):
    """A Hamiltonian, as electrons.py describes it. Its levels are s ∓ √(a² + b²)."""

    s: Real
    a: Real
    b: Real
    grad_s: Vec
    grad_a: Vec
    grad_b: Vec
    lambda0: Real
    true_gap: Real
    gap: Real  # This is the true gap, or 0 if rounding hides it.
    axis: Axis
    upper_rank: Real  # This is 0 if the levels have never differed, and else 1.
    observables: Observables
    occupation: float
    defined: Mask

    def level_gap(self) -> Real:
        return self.gap

    def energy_above_s(self, psi: Vec) -> Real:
        """Returns mu0 - s = a z + b x."""
        z, x, _ = _bloch(psi)
        return fma(self.a, z, self.b * x)

    def energy(self, psi: Vec) -> Real:
        return self.s + self.energy_above_s(psi)

    def force_at(self, z: Real, x: Real) -> Vec:
        """Returns -(∇s + z ∇a + x ∇b), the force at this Bloch vector."""
        return times(-1.0, fma(z, self.grad_a, fma(x, self.grad_b, self.grad_s)))

    def force(self, psi: Vec) -> Vec:
        z, x, _, norm = _pauli(psi)
        scale = 2.0 - norm  # This is 1/norm to second order in its small error, without a division.
        return self.force_at(z * scale, x * scale)

    def apply(self, diagonal: Real, u: Real, v: Real) -> tuple[Real, Real]:
        """Returns (V - s + diagonal) times the real vector (u, v)."""
        return fma(diagonal + self.a, u, self.b * v), fma(diagonal - self.a, v, self.b * u)

    def residual(self, psi: Vec) -> Vec:
        re1, re2, im1, im2 = psi
        diagonal = -self.energy_above_s(psi)
        return self.apply(diagonal, re1, re2) + self.apply(diagonal, im1, im2)

    def gap_along(self, psi: Vec, direction: Vec, fallback: Real) -> Real:
        # Only one direction is orthogonal to psi, and there mu1 = trace V - mu0.
        return where(self.gap == 0.0, 0.0, -2.0 * self.energy_above_s(psi))

    def excitation(self, psi: Vec) -> Real:
        """Returns a quarter of the squared distance from the ground state, on the Bloch sphere.

        The ground state lies at -(a, b, 0)/√(a² + b²). In this form nothing cancels when p_E is tiny.
        """
        z, x, y = _bloch(psi)
        scale = 1.0 / self.axis.length
        from_ground = (fma(self.axis.a, scale, z), fma(self.axis.b, scale, x), y)
        return self.upper_rank * (0.25 * square(from_ground))

    def lower_vector(self) -> tuple[Real, Real]:
        """Returns the real eigenvector of the lower level, from whichever formula has no cancellation."""
        a, b, length = self.axis
        u, v = where(a < 0.0, (a - length, b), (b, -a - length))
        scale = 1.0 / sqrt(square((u, v)))
        return scale * u, scale * v

    def ground_state(self, guess: Vec) -> tuple[Vec, bool]:
        u, v = self.lower_vector()
        zero = filled(u, 0.0)
        return where(self.upper_rank == 0.0, guess, (u, v, zero, zero)), True

    def states(self) -> int:
        return 2

    def eigenstate(self, k: int) -> tuple[Real, Vec]:
        u, v = self.lower_vector()
        zero = filled(u, 0.0)
        if k == 0:
            return self.lambda0, (u, v, zero, zero)
        return self.lambda0 + self.true_gap, (-v, u, zero, zero)

    def rank(self, k: int) -> Real:
        return where(k == 0, 0.0, self.upper_rank)

    def turn_imag(self, psi: Vec, angle: Real, shift: Real) -> Vec:
        re1, re2, im1, im2 = psi
        im1, im2 = fma(-angle, self.apply(self.s - shift, re1, re2), (im1, im2))
        return re1, re2, im1, im2

    def turn_real(self, psi: Vec, angle: Real, shift: Real) -> Vec:
        re1, re2, im1, im2 = psi
        re1, re2 = fma(angle, self.apply(self.s - shift, im1, im2), (re1, re2))
        return re1, re2, im1, im2

    def twist(self, psi: Vec, angle: Real) -> Vec:
        return psi

    def flow(self, psi: Vec, angle: Real, translated: bool) -> tuple[Vec, Vec]:
        """The Bloch vector precesses about the axis n = (a, b, 0)/√(a² + b²), through 2θ = angle gap."""
        theta = 0.5 * angle * self.true_gap
        scale = 2.0 / self.true_gap
        sine, cosine = sincos(theta)
        n_z = self.a * scale
        n_x = self.b * scale

        # Its part along the axis stays. The mean of the part across it is the middle value times sinc θ.
        z, x, y = _bloch(psi)
        along = fma(n_z, z, n_x * x)
        across = n_z * x - n_x * z
        sinc = where(abs(theta) > _TINY, sine / theta, 1.0)
        mean_across = sinc * (cosine * across - sine * y)
        mean_z = n_z * along - n_x * mean_across
        mean_x = fma(n_x, along, n_z * mean_across)
        force = self.force_at(mean_z, mean_x)

        # exp(-i angle (V - s)) = cos θ - i sin θ (V - s)/√(a² + b²).
        re1, re2, im1, im2 = _times_minus_i(psi)
        zero = filled(z, 0.0)
        turned = self.apply(zero, re1, re2) + self.apply(zero, im1, im2)
        psi = fma(sine * scale, turned, times(cosine, psi))
        if not translated:  # The factor exp(-i angle s) is still missing.
            sine, cosine = sincos(angle * self.s)
            psi = fma(sine, _times_minus_i(psi), times(cosine, psi))
        return psi, force


@with_methods(inline=True)
class TwoStateSystem(NamedTuple):
    """The system as a Run hands it over."""

    model: int  # This is an index into COMPILED_MODELS, or -1 to interpret the program.
    program: Program

    def prepared(self, state: Any) -> _TwoStateElectrons:
        return _TwoStateElectrons(self.model, self.program, state)


@with_methods(inline=True)
class _TwoStateElectrons(NamedTuple):
    """The system at work, as electrons.py describes it."""

    model: int
    program: Program
    state: Any

    def resumed_at(self, x: Vec) -> TwoStateHamiltonian:
        return self.hamiltonian_at(x)

    def hamiltonian_at(self, x: Vec) -> TwoStateHamiltonian:
        code, outputs, registers, splines = self.program
        values = two_state_outputs(self.model, x, code, outputs, registers, splines)
        s, a, b, ds_1, da_1, db_1, ds_2, da_2, db_2 = values[OBSERVABLES:]
        grad_s = (ds_1, ds_2)
        grad_a = (da_1, da_2)
        grad_b = (db_1, db_2)
        axis = _axis(a, b)
        half_gap = axis.length
        gap = 2.0 * half_gap
        upper_rank = filled(gap, 1.0)
        if rarely(in_any(_are_close(axis, _size(s)))):
            last_a, last_b = load_tuple(self.state, PHASE + _PHASE_ROWS, AXIS_ROWS)
            axis = _carried(_axis(last_a, last_b), axis, _size(s))
            gap = where(gap <= SAME_LEVEL * _size(s), 0.0, gap)
            upper_rank = where(axis.length < _NO_AXIS, 0.0, 1.0)
        # A sum of all the values is finite only if each of them is.
        slopes = fma(1.0, grad_s, fma(1.0, grad_a, grad_b))
        total = s + half_gap + slopes[0] + slopes[1]
        return TwoStateHamiltonian(
            s=s,
            a=a,
            b=b,
            grad_s=grad_s,
            grad_a=grad_a,
            grad_b=grad_b,
            lambda0=s - half_gap,
            true_gap=2.0 * half_gap,
            gap=gap,
            axis=axis,
            upper_rank=upper_rank,
            observables=values[:OBSERVABLES],
            occupation=1.0,
            defined=abs(total) < math.inf,
        )

    def load_vector(self, array: Any, row: int) -> Vec:
        return load_tuple(array, row, 2)

    def load_phase(self, state: Any, own: Any) -> Phase:
        rows = load_tuple(state, PHASE, _PHASE_ROWS)
        return Phase(x=rows[0:2], p=rows[2:4], psi=rows[4:8], psi_dot=rows[8:12], own=own)

    def store_phase(self, state: Any, phase: Phase, hamiltonian: TwoStateHamiltonian) -> Phase:
        store(state, PHASE, phase.x + phase.p + phase.psi + phase.psi_dot)
        store(state, PHASE + _PHASE_ROWS, (hamiltonian.axis.a, hamiltonian.axis.b))
        return phase

    def times_minus_i(self, psi: Vec) -> Vec:
        return _times_minus_i(psi)

    def perturbed(self, psi: Vec, size: Real, noise: Real) -> tuple[Vec, Real]:
        return psi, noise  # The direction cannot matter; see `gap_along`.

    def norm_error(self, psi: Vec) -> Real:
        _z, _x, _y, norm = _pauli(psi)
        return abs(norm - 1.0)

    def correction(self, psi: Vec, old: Vec) -> Vec:
        """Solves |psi + c old|² = 1 for the smaller root c, in a form without cancellation."""
        overlap = _dot(psi, old)
        deficit = 1.0 - _dot(psi, psi)
        c = deficit / (overlap + sqrt(fma(overlap, overlap, deficit)))
        return times(c, old)

    def tangent(self, psi: Vec, velocity: Vec) -> Vec:
        return fma(-_dot(psi, velocity), psi, velocity)
