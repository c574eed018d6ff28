"""Hermitian matrices of any size, with or without a mean field.

psi holds one orbital in each row, and D is the projector on them. A potential is the case of one
orbital, occupied once, with no two-electron integrals; a molecule has F = h + G[D] in place of V.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mdapp.dynamics.compiler.jit import called, with_methods
from mdapp.dynamics.compiler.tapes import interpret
from mdapp.dynamics.compiler.vectors import Vec, axpy, scaled, square
from mdapp.dynamics.physics import orbitals
from mdapp.dynamics.physics.layout import PHASE, Phase
from mdapp.dynamics.physics.mass import NOISE_MODULUS, next_noise
from mdapp.models.point import SAME_LEVEL

_ROUND_OFF = 1e-18  # a squared direction below this says nothing about the gap
_SCF_ITERATIONS = 500
_SCF_TOLERANCE = 1e-18  # on the squared residual
_LEVEL_SHIFT = 0.2  # hartree; keeps the iteration from oscillating on stretched bonds
_MIDPOINT_ITERATIONS = 30
_RATTLE_ITERATIONS = 60


@with_methods(inline=False)
class MatrixHamiltonian(NamedTuple):
    core: Any  # (1 + d, n, n): V, then its derivatives
    integrals: Any  # (2, packed): the two-electron integrals and their derivative, or empty
    repulsion: tuple[float, float]
    projector: Any  # on the lowest level
    lambda0: float
    true_gap: float
    observables: tuple[float, float, float, float]
    occupation: float
    defined: bool

    def level_gap(self) -> float:
        return self.true_gap

    def fock(self, density: Any) -> Any:
        if self.integrals.size == 0:
            return self.core[0]
        fock = self.core[0].copy()
        orbitals.add_mean_field(fock, 1.0, self.integrals[0], density)
        return fock

    def expectation(self, density: Any, order: int) -> float:
        """The energy (order 0) or its derivative by coordinate number `order`, at fixed orbitals."""
        if self.integrals.size == 0:
            return orbitals.inner(self.core[order], density)
        operator = self.core[order].copy()
        orbitals.add_mean_field(operator, 0.5, self.integrals[order], density)
        return self.occupation * orbitals.inner(operator, density) + self.repulsion[order]

    def energy(self, psi: Vec) -> float:
        return self.expectation(orbitals.density(psi), 0)

    def force_from(self, density: Any) -> Vec:
        force = np.empty(len(self.core) - 1)
        for k in range(len(force)):
            force[k] = -self.expectation(density, k + 1)
        return force

    def force(self, psi: Vec) -> Vec:
        return self.force_from(orbitals.density(psi))

    def residual(self, psi: Vec) -> Vec:
        density = orbitals.density(psi)
        return orbitals.outside(density, orbitals.apply(self.fock(density), psi))

    def gap_along(self, psi: Vec, direction: Vec, fallback: float) -> float:
        density = orbitals.density(psi)
        w = orbitals.outside(density, direction)
        size = square(w)
        if size < _ROUND_OFF:
            return fallback
        fock = self.fock(density)
        occupied = orbitals.overlaps(psi, orbitals.apply(fock, psi))
        quotient = orbitals.inner(w, orbitals.apply(fock, w))
        quotient -= orbitals.inner(orbitals.overlaps(w, w), occupied) * len(psi) / square(psi)
        if self.integrals.size:
            change, response = orbitals.zeros_like(fock), orbitals.zeros_like(fock)
            orbitals.add_outer(change, 1.0, w, psi)
            orbitals.add_outer(change, 1.0, psi, w)
            orbitals.add_mean_field(response, 1.0, self.integrals[0], change)
            quotient += orbitals.inner(w, orbitals.apply(response, psi))
        return quotient / size

    def excitation(self, psi: Vec) -> float:
        lost = scaled(math.sqrt(len(psi) / square(psi)), orbitals.outside(self.projector, psi))
        return -math.expm1(self.occupation * orbitals.log_det_of_rest(orbitals.overlaps(lost, lost)))

    def ground_state(self, guess: Vec) -> tuple[Vec, bool]:
        """Roothaan's self-consistent field; without a mean field, one eigen-solve."""
        psi = guess
        if not self.defined:
            return psi, True
        if self.integrals.size == 0:
            return orbitals.lowest(self.core[0], 1)[1], True
        for _ in range(_SCF_ITERATIONS):
            density = orbitals.density(psi)
            fock = self.fock(density)
            if square(orbitals.outside(density, orbitals.apply(fock, psi))) < _SCF_TOLERANCE:
                return psi, True
            psi = orbitals.lowest(axpy(-_LEVEL_SHIFT, density, fock), len(psi))[1]
        return psi, False

    def turn_imag(self, psi: Vec, angle: float, shift: float) -> Vec:
        return orbitals.shear(self.core[0], shift, psi, -angle, True)

    def turn_real(self, psi: Vec, angle: float, shift: float) -> Vec:
        return orbitals.shear(self.core[0], shift, psi, angle, False)

    def twist(self, psi: Vec, angle: float) -> Vec:
        imaginary = orbitals.zeros_like(self.core[0])
        for i in range(imaginary.size):
            imaginary.flat[i] = 1j * self.core[0].flat[i].imag
        if square(imaginary) == 0:
            return psi
        return orbitals.propagate(imaginary, 0.0, psi, angle, False)[0]

    def flow(self, psi: Vec, angle: float, translated: bool) -> tuple[Vec, Vec]:
        """With a mean field, the exponential midpoint rule: F at the mean of the two densities."""
        start = orbitals.density(psi)
        fock = self.fock(start)
        shift = orbitals.inner(fock, start) / len(psi) if translated else 0.0
        for _ in range(_MIDPOINT_ITERATIONS if self.integrals.size else 0):
            end = orbitals.density(orbitals.propagate(fock, shift, psi, angle, False)[0])
            last, fock = fock, self.fock(scaled(0.5, axpy(1.0, start, end)))
            if not square(axpy(-1.0, last, fock)) * angle * angle > 1e-22:
                break
        psi, mean = orbitals.propagate(fock, shift, psi, angle, True)
        return psi, self.force_from(mean)


@called
def _chebyshev(series: Any, x: float, low: float, high: float) -> Any:
    """Sums series of shape (terms, values) at x in [low, high]."""
    total, u = np.zeros(series.shape[1]), (2 * x - low - high) / (high - low)
    previous, current = u, 1.0
    for term in range(len(series)):
        for i in range(len(total)):
            total[i] += current * series[term, i]
        previous, current = current, 2 * u * current - previous
    return total


@with_methods(inline=False)
class MatrixSystem(NamedTuple):
    dimensions: int
    basis: int
    occupied: int
    code: Any  # the tape gives the observables, and for a potential its matrix too
    outputs: Any
    registers: Any
    integral_series: Any  # see models/tables.py; these three are empty for a potential
    ground_series: Any
    breaks: Any

    def hamiltonian_at(self, x: Vec) -> MatrixHamiltonian:
        registers, outputs = self.registers, self.outputs
        for k in range(len(x)):
            registers[k] = x[k]
        interpret(self.code, registers)
        seen = registers[outputs[0]], registers[outputs[1]], registers[outputs[2]], registers[outputs[3]]
        core = np.empty((1 + len(x), self.basis, self.basis), np.complex128)
        if self.integral_series.size:
            return self.molecule_at(x[0], core, seen)
        for i in range(core.size):
            core.flat[i] = complex(registers[outputs[4 + 2 * i]], registers[outputs[5 + 2 * i]])
        defined = square(core) < math.inf
        levels, states = orbitals.lowest(core[0] if defined else orbitals.zeros_like(core[0]), self.basis)
        count, tolerance = 1, SAME_LEVEL * max(abs(levels[0]), abs(levels[-1]))
        while count < len(levels) and levels[count] - levels[0] <= tolerance:
            count += 1
        projector, gap = orbitals.density(states[:count]), levels[count % len(levels)] - levels[0]
        return MatrixHamiltonian(
            core, np.empty((0, 0)), (0.0, 0.0), projector, levels[0], gap, seen, 1.0, defined
        )

    def molecule_at(self, r: float, core: Any, seen: Any) -> MatrixHamiltonian:
        breaks, log_r, piece = self.breaks, math.log(r), 0
        defined = breaks[0] <= log_r <= breaks[-1]
        log_r = log_r if defined else breaks[0]
        while breaks[piece + 1] < log_r:
            piece += 1
        values = _chebyshev(self.integral_series, log_r, breaks[0], breaks[-1])
        ground = _chebyshev(self.ground_series[piece], log_r, breaks[piece], breaks[piece + 1])
        half, pairs = len(values) // 2, self.basis * (self.basis + 1) // 2
        for i in range(half, 2 * half):
            values[i] /= r  # the series is the derivative by log R
        integrals, projector = np.empty((2, half - pairs - 1)), orbitals.zeros_like(core[0])
        for order in range(2):
            orbitals.unpack(core[order], values[order * half + 1 :])
            for i in range(integrals.shape[1]):
                integrals[order, i] = values[order * half + 1 + pairs + i]
        orbitals.unpack(projector, ground[2:])
        repulsion = values[0] if defined else math.nan, values[half]
        return MatrixHamiltonian(
            core, integrals, repulsion, projector, ground[0], ground[1], seen, 2.0, defined
        )

    def load_phase(self, state: Any, own: Any) -> Phase:
        d, size = self.dimensions, self.occupied * self.basis
        psi = np.empty((self.occupied, self.basis), np.complex128)
        psi_dot, rows = psi.copy(), state[PHASE + 2 * d :]
        for i in range(size):
            psi.flat[i] = complex(rows[i], rows[size + i])
            psi_dot.flat[i] = complex(rows[2 * size + i], rows[3 * size + i])
        x, p = state[PHASE : PHASE + d].copy(), state[PHASE + d : PHASE + 2 * d].copy()
        return Phase(x, p, psi, psi_dot, own)

    def store_phase(self, state: Any, phase: Phase) -> None:
        d, size = self.dimensions, self.occupied * self.basis
        for k in range(d):
            state[PHASE + k], state[PHASE + d + k] = phase.x[k], phase.p[k]
        rows = state[PHASE + 2 * d :]
        for i in range(size):
            value, velocity = phase.psi.flat[i], phase.psi_dot.flat[i]
            rows[i], rows[size + i] = value.real, value.imag
            rows[2 * size + i], rows[3 * size + i] = velocity.real, velocity.imag

    def times_minus_i(self, psi: Vec) -> Vec:
        return scaled(-1j, psi)

    def perturbed(self, psi: Vec, size: float, noise: float) -> tuple[Vec, float]:
        psi = psi.copy()
        for i in range(psi.size):
            noise = next_noise(noise)
            psi.flat[i] += size * noise / NOISE_MODULUS
        return psi, noise

    def norm_error(self, psi: Vec) -> float:
        return math.sqrt(square(orbitals.deficit(psi)))

    def correction(self, psi: Vec, old: Vec) -> Vec:
        correction = orbitals.zeros_like(psi)
        for _ in range(_RATTLE_ITERATIONS):
            deficit = orbitals.deficit(axpy(1.0, correction, psi))
            correction = axpy(0.5, orbitals.mix(old, deficit), correction)
            if square(deficit) < 1e-28:
                return correction
        return scaled(math.nan, correction)

    def tangent(self, psi: Vec, velocity: Vec) -> Vec:
        overlap = axpy(1.0, orbitals.overlaps(psi, velocity), orbitals.overlaps(velocity, psi))
        return axpy(-0.5, orbitals.mix(psi, overlap), velocity)
