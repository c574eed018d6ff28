"""Real 2 by 2 potentials, V = s + [[a, b], [b, -a]], in closed form and in registers.

psi is (Re psi1, Re psi2, Im psi1, Im psi2), and x has two components even in one dimension.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.elementary import sincos
from mdapp.dynamics.compiler.jit import inlined, with_methods
from mdapp.dynamics.compiler.lanes import Real, filled, fma, sqrt, times, where
from mdapp.dynamics.compiler.memory import load_tuple, store
from mdapp.dynamics.compiler.tapes import Program, two_state_outputs
from mdapp.dynamics.compiler.vectors import Vec, square
from mdapp.dynamics.physics.layout import PHASE, Phase
from mdapp.levels import SAME_LEVEL

_TINY = 1e-300  # keeps an exact intersection from dividing by zero


@inlined
def _dot(u: Vec, v: Vec) -> Real:
    return fma(u[0], v[0], u[1] * v[1]) + fma(u[2], v[2], u[3] * v[3])


@inlined
def _pauli(psi: Vec) -> tuple[Real, Real, Real, Real]:
    """<psi, sigma psi> for the Pauli matrices z, x and y, which pair with a, b and nothing, and for 1."""
    r1, r2, i1, i2 = psi
    first, second = fma(r1, r1, i1 * i1), fma(r2, r2, i2 * i2)
    x, y = fma(r1, r2, i1 * i2), r1 * i2 - r2 * i1
    return first - second, x + x, y + y, first + second


@inlined
def _bloch(psi: Vec) -> tuple[Real, Real, Real]:
    z, x, y, norm = _pauli(psi)
    scale = 1.0 / norm
    return z * scale, x * scale, y * scale


@with_methods(inline=True)
class TwoStateHamiltonian(NamedTuple):
    s: Real
    a: Real
    b: Real
    grad_s: Vec
    grad_a: Vec
    grad_b: Vec
    lambda0: Real
    true_gap: Real
    observables: tuple[Real, Real, Real, Real]
    occupation: float
    defined: Any

    def is_degenerate(self) -> Any:
        return self.true_gap < fma(SAME_LEVEL, abs(self.s), 4 * math.sqrt(_TINY))

    def level_gap(self) -> Real:
        return where(self.is_degenerate(), 0.0, self.true_gap)

    def splitting(self, psi: Vec) -> Real:
        z, x, _ = _bloch(psi)
        return fma(self.a, z, self.b * x)

    def energy(self, psi: Vec) -> Real:
        return self.s + self.splitting(psi)

    def force_at(self, z: Real, x: Real) -> Vec:
        return times(-1.0, fma(z, self.grad_a, fma(x, self.grad_b, self.grad_s)))

    def force(self, psi: Vec) -> Vec:
        z, x, _, norm = _pauli(psi)
        scale = 2.0 - norm  # 1/norm to second order in its small error, without a division
        return self.force_at(z * scale, x * scale)

    def apply(self, diagonal: Real, u: Real, v: Real) -> tuple[Real, Real]:
        """(V - s + diagonal) (u, v)."""
        return fma(diagonal + self.a, u, self.b * v), fma(diagonal - self.a, v, self.b * u)

    def residual(self, psi: Vec) -> Vec:
        diagonal = -self.splitting(psi)
        return self.apply(diagonal, psi[0], psi[1]) + self.apply(diagonal, psi[2], psi[3])

    def gap_along(self, psi: Vec, direction: Vec, fallback: Real) -> Real:
        # Only one direction is orthogonal to psi, and there mu1 = trace V - mu0.
        return where(self.is_degenerate(), 0.0, -2.0 * self.splitting(psi))

    def excitation(self, psi: Vec) -> Real:
        # A squared distance on the Bloch sphere: no cancellation when p_E is tiny.
        z, x, y = _bloch(psi)
        scale = 2.0 / self.true_gap
        distance = square((fma(self.a, scale, z), fma(self.b, scale, x), y))
        return where(self.is_degenerate(), 0.0, 0.25 * distance)

    def ground_state(self, guess: Vec) -> tuple[Vec, bool]:
        half_gap = 0.5 * self.true_gap
        u, v = where(self.a < 0.0, (self.a - half_gap, self.b), (self.b, -self.a - half_gap))
        scale, zero = 1.0 / sqrt(square((u, v))), filled(u, 0.0)
        return (scale * u, scale * v, zero, zero), True

    def states(self) -> int:
        return 2

    def eigenstate(self, k: int) -> tuple[Real, Vec]:
        (u, v, zero, _), _ = self.ground_state(self.grad_s)
        return (
            (self.lambda0 + self.true_gap, (-v, u, zero, zero)) if k else (self.lambda0, (u, v, zero, zero))
        )

    def turn_imag(self, psi: Vec, angle: Real, shift: Real) -> Vec:
        return psi[:2] + fma(-angle, self.apply(self.s - shift, psi[0], psi[1]), psi[2:])

    def turn_real(self, psi: Vec, angle: Real, shift: Real) -> Vec:
        return fma(angle, self.apply(self.s - shift, psi[2], psi[3]), psi[:2]) + psi[2:]

    def twist(self, psi: Vec, angle: Real) -> Vec:
        return psi

    def flow(self, psi: Vec, angle: Real, translated: bool) -> tuple[Vec, Vec]:
        """The Bloch vector precesses about (a, b, 0) through angle times the gap."""
        half_turn, scale = 0.5 * angle * self.true_gap, 2.0 / self.true_gap
        sine, cosine = sincos(half_turn)
        nz, nx = self.a * scale, self.b * scale
        z, x, y = _bloch(psi)
        along, across = fma(nz, z, nx * x), nz * x - nx * z
        sinc = where(abs(half_turn) > _TINY, sine / half_turn, 1.0)
        mean_across = sinc * (cosine * across - sine * y)
        force = self.force_at(nz * along - nx * mean_across, fma(nx, along, nz * mean_across))
        zero = filled(z, 0.0)
        turned = self.apply(zero, psi[2], psi[3]) + self.apply(zero, -psi[0], -psi[1])
        psi = fma(sine * scale, turned, times(cosine, psi))
        if not translated:
            sine, cosine = sincos(angle * self.s)
            psi = fma(sine, (psi[2], psi[3], -psi[0], -psi[1]), times(cosine, psi))
        return psi, force


@with_methods(inline=True)
class TwoStateSystem(NamedTuple):
    model: int  # an index into COMPILED_MODELS, or -1 to interpret the program
    program: Program

    def prepared(self, state: Any) -> TwoStateSystem:
        return self

    def resumed_at(self, x: Vec) -> TwoStateHamiltonian:
        return self.hamiltonian_at(x)

    def hamiltonian_at(self, x: Vec) -> TwoStateHamiltonian:
        code, outputs, registers = self.program
        out = two_state_outputs(self.model, x, code, outputs, registers)
        s, a, b = out[4:7]
        grad_s, grad_a, grad_b = (out[7], out[10]), (out[8], out[11]), (out[9], out[12])
        half_gap = sqrt(fma(a, a, fma(b, b, _TINY)))
        total = fma(1.0, grad_s, fma(1.0, grad_a, grad_b))
        defined = abs(s + half_gap + total[0] + total[1]) < math.inf
        return TwoStateHamiltonian(
            s, a, b, grad_s, grad_a, grad_b, s - half_gap, 2.0 * half_gap, out[:4], 1.0, defined
        )

    def load_vector(self, array: Any, row: int) -> Vec:
        return load_tuple(array, row, 2)

    def load_phase(self, state: Any, own: Any) -> Phase:
        rows = load_tuple(state, PHASE, 12)
        return Phase(rows[:2], rows[2:4], rows[4:8], rows[8:], own)

    def store_phase(self, state: Any, phase: Phase) -> Phase:
        store(state, PHASE, phase.x + phase.p + phase.psi + phase.psi_dot)
        return phase

    def times_minus_i(self, psi: Vec) -> Vec:
        return psi[2], psi[3], -psi[0], -psi[1]

    def perturbed(self, psi: Vec, size: Real, noise: Real) -> tuple[Vec, Real]:
        return psi, noise  # see gap_along: the direction cannot matter

    def norm_error(self, psi: Vec) -> Real:
        return abs(_pauli(psi)[3] - 1.0)

    def correction(self, psi: Vec, old: Vec) -> Vec:
        overlap, deficit = _dot(psi, old), 1.0 - _dot(psi, psi)
        return times(deficit / (overlap + sqrt(fma(overlap, overlap, deficit))), old)

    def tangent(self, psi: Vec, velocity: Vec) -> Vec:
        return fma(-_dot(psi, velocity), psi, velocity)
