"""Real symmetric potentials with a few states, in any number of coordinates.

psi is Rows: its n real parts, then its n imaginary parts.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.elementary import sincos
from mdapp.dynamics.compiler.jit import inlined, with_methods
from mdapp.dynamics.compiler.lanes import Real, filled, fma, in_any, maximum, minimum, sqrt, where
from mdapp.dynamics.compiler.memory import load
from mdapp.dynamics.compiler.rows import Room, Rows, count_of, fresh, view
from mdapp.dynamics.compiler.tapes import Program
from mdapp.dynamics.compiler.vectors import axpy, copy_into, dot, scaled, square, zeros
from mdapp.dynamics.physics import eigenbasis, orbitals
from mdapp.dynamics.physics.layout import PHASE
from mdapp.dynamics.physics.mass import ROUND_OFF
from mdapp.dynamics.physics.rows_system import RowsSystem, evaluate
from mdapp.levels import SAME_LEVEL

_STEPS_BETWEEN_CLEANINGS = 1024.0


@inlined
def _applied(matrix: Rows, psi: Rows, n: int) -> Rows:
    image = fresh(psi, 2 * n)
    for i in range(n):
        real, imag = matrix[i * n] * psi[0], matrix[i * n] * psi[n]
        for j in range(1, n):
            real, imag = fma(matrix[i * n + j], psi[j], real), fma(matrix[i * n + j], psi[n + j], imag)
        image[i], image[n + i] = real, imag
    return image


@inlined
def _combined(vectors: Rows, amplitudes: Rows, n: int) -> Rows:
    """The state with these amplitudes on the eigenvectors."""
    psi = fresh(amplitudes, 2 * n)
    for i in range(n):
        real, imag = vectors[i] * amplitudes[0], vectors[i] * amplitudes[n]
        for k in range(1, n):
            real, imag = (
                fma(vectors[k * n + i], amplitudes[k], real),
                fma(vectors[k * n + i], amplitudes[n + k], imag),
            )
        psi[i], psi[n + i] = real, imag
    return psi


@with_methods(inline=True)
class RealHamiltonian(NamedTuple):
    n: int
    dimensions: int
    matrix: Rows
    vectors: Rows
    levels: Rows
    rotated: Rows  # V in the eigenvectors: what is left off its diagonal corrects p_E
    slopes: Any  # a line for each entry of the gradient's upper triangle: coordinate, row, column, register
    registers: Any
    lambda0: Real
    ceiling: Real  # of the lowest level
    gap: Real
    observables: tuple[Real, Real, Real, Real]
    occupation: float
    defined: Any

    def level_gap(self) -> Real:
        return self.gap

    def energy(self, psi: Rows) -> Real:
        return dot(psi, _applied(self.matrix, psi, self.n)) / square(psi)

    def force_between(self, left: Rows, right: Rows, terms: int, weight: Real) -> Rows:
        """-weight times the sum of left_t . grad V right_t, for vectors that stand one after the other."""
        force, n = fresh(left, self.dimensions), self.n
        for k in range(self.dimensions):
            force[k] = filled(weight, 0.0)
        for line in range(len(self.slopes)):
            k, i, j = self.slopes[line, 0], self.slopes[line, 1], self.slopes[line, 2]
            density = filled(weight, 0.0)
            for t in range(terms):
                density = fma(left[t * n + i], right[t * n + j], density)
            slope = load(self.registers, self.slopes[line, 3]) * (-1.0 if i == j else -2.0)
            force[k] = fma(slope * weight, density, force[k])
        return force

    def force(self, psi: Rows) -> Rows:
        return self.force_between(psi, psi, 2, 1.0 / square(psi))

    def residual(self, psi: Rows) -> Rows:
        image = _applied(self.matrix, psi, self.n)
        return axpy(-dot(psi, image) / square(psi), psi, image)

    def gap_along(self, psi: Rows, direction: Rows, fallback: Real) -> Real:
        n, scale, turned = self.n, 1.0 / square(psi), orbitals.times_minus_i(psi)
        across = fresh(psi, 2 * n)
        real, imag = dot(psi, direction) * scale, dot(turned, direction) * scale
        for i in range(2 * n):
            across[i] = fma(-real, psi[i], fma(-imag, turned[i], direction[i]))
        size = square(across)
        return where(
            size < ROUND_OFF,
            fallback,
            dot(across, _applied(self.matrix, across, n)) / size - self.energy(psi),
        )

    def excitation(self, psi: Rows) -> Real:
        n, levels, amplitudes = self.n, self.levels, _applied(self.vectors, psi, self.n)
        lowest, total = fresh(psi, 2 * n), filled(self.gap, 0.0)
        for k in range(n):
            is_lowest = levels[k] <= self.ceiling
            lowest[k], lowest[n + k] = where(is_lowest, (amplitudes[k], amplitudes[n + k]), 0.0)
        leak = _applied(self.rotated, lowest, n)
        for k in range(n):
            scale = 1.0 / (levels[k] - self.lambda0)
            real, imag = fma(scale, leak[k], amplitudes[k]), fma(scale, leak[n + k], amplitudes[n + k])
            total = total + where(levels[k] <= self.ceiling, 0.0, fma(real, real, imag * imag))
        return minimum(total / square(psi), 1.0)

    def ground_state(self, guess: Rows) -> tuple[Rows, bool]:
        n, psi = self.n, fresh(guess, 2 * self.n)
        for i in range(n):
            psi[i] = psi[n + i] = filled(self.gap, 0.0)
            for k in range(n):
                psi[i] = where(self.levels[k] == self.lambda0, self.vectors[k * n + i], psi[i])
        return psi, True

    def states(self) -> int:
        return self.n

    def eigenstate(self, k: int) -> tuple[Real, Rows]:
        psi = zeros(self.levels, 2 * self.n)
        copy_into(view(psi, psi, 0, self.n), eigenbasis.row(self.vectors, k, self.n))
        return self.levels[k], psi

    def turn_imag(self, psi: Rows, angle: Real, shift: Real) -> Rows:
        return eigenbasis.sheared(self.matrix, self.n, psi, False, -angle, shift)

    def turn_real(self, psi: Rows, angle: Real, shift: Real) -> Rows:
        return eigenbasis.sheared(self.matrix, self.n, psi, True, angle, shift)

    def twist(self, psi: Rows, angle: Real) -> Rows:
        return psi

    def flow(self, psi: Rows, angle: Real, translated: bool) -> tuple[Rows, Rows]:
        """Each amplitude turns with its level. A coherence's mean is its middle value times a sinc."""
        n, levels, weight = self.n, self.levels, 1.0 / square(psi)
        start, middle, change = _applied(self.vectors, psi, n), fresh(psi, 2 * n), fresh(psi, 2 * n)
        shift, turns = self.energy(psi) if translated else filled(angle, 0.0), fresh(psi, 2 * n)
        for k in range(n):
            turns[k], turns[n + k] = sine, cosine = sincos(0.5 * angle * (levels[k] - shift))
            real, imag = (
                fma(cosine, start[k], sine * start[n + k]),
                fma(cosine, start[n + k], -(sine * start[k])),
            )
            middle[k], middle[n + k] = real, imag
            change[k], change[n + k] = 2.0 * sine * imag, -2.0 * sine * real
        mean, mixed = fresh(psi, n * n), fresh(psi, n * n)
        for k in range(n):
            for m in range(k + 1):
                half_turn = 0.5 * angle * (levels[k] - levels[m])
                sine = fma(turns[k], turns[n + m], -(turns[n + k] * turns[m]))
                series = fma(half_turn * half_turn, fma(half_turn, half_turn / 120.0, -1 / 6), 1.0)
                sinc = where(abs(half_turn) < 0.01, series, sine / half_turn)
                mean[k * n + m] = mean[m * n + k] = sinc * fma(
                    middle[k], middle[m], middle[n + k] * middle[n + m]
                )
        for k in range(n):
            for i in range(n):
                total = mean[k * n] * self.vectors[i]
                for m in range(1, n):
                    total = fma(mean[k * n + m], self.vectors[m * n + i], total)
                mixed[k * n + i] = total
        # As a change of psi, or the eigenvectors' round-off would add up however short the steps.
        end = axpy(1.0, _combined(self.vectors, change, n), psi)
        return end, self.force_between(self.vectors, mixed, n, weight)


@with_methods(inline=True)
class RealSystem(NamedTuple):
    """As the driver hands it over."""

    size: Any  # the number of states; see `count_of`
    dimensions: int
    tolerance: float  # of the eigenvectors
    program: Program  # the observables, then V's upper triangle
    slopes: Any
    room: Room  # for V, for V rotated, and for the eigenbasis

    def prepared(self, state: Any) -> _RealElectrons:
        n, rows = count_of(self.size), self.room.lasting_rows()
        basis = view(rows, rows, 2 * n * n, basis_rows(n))
        copy_into(basis, view(rows, state, PHASE + 2 * self.dimensions + 4 * n, len(basis)))
        matrix, rotated = view(rows, rows, 0, n * n), view(rows, rows, n * n, n * n)
        return _RealElectrons(
            self.dimensions, n, basis, self.tolerance, self.program, self.slopes, matrix, rotated
        )


@inlined
def basis_rows(states: int) -> int:
    """The eigenvectors, their levels, and the steps since they were last cleaned."""
    return states * states + states + 1


class _Fields(NamedTuple):
    dimensions: int
    amplitudes: int
    tracked: Rows  # the eigenbasis
    tolerance: float
    program: Program
    slopes: Any
    matrix: Rows
    rotated: Rows


class _RealElectrons(_Fields, RowsSystem):
    def filled_at(self, x: Rows) -> tuple[Real, Real, Real, Real]:
        observables, n, output = evaluate(self.program, x), self.amplitudes, 4
        for i in range(n):
            for j in range(i, n):
                entry = load(self.program.registers, self.program.outputs[output])
                self.matrix[i * n + j] = self.matrix[j * n + i] = entry
                output += 1
        return observables

    def hamiltonian_at(self, x: Rows) -> RealHamiltonian:
        n, basis, observables = self.amplitudes, self.tracked, self.filled_at(x)
        age = basis[n * n + n] + 1.0
        is_due = age >= _STEPS_BETWEEN_CLEANINGS
        if in_any(is_due):
            eigenbasis.orthonormalise(basis, n, is_due)
        basis[n * n + n] = where(is_due, 0.0, age)
        eigenbasis.transform(self.matrix, basis, n, self.rotated)
        eigenbasis.diagonalise(self.rotated, basis, n, self.tolerance)
        for k in range(n):
            basis[n * n + k] = self.rotated[k * n + k]
        return self.described(observables)

    def resumed_at(self, x: Rows) -> RealHamiltonian:
        return self.described(self.filled_at(x))

    def described(self, observables: tuple[Real, Real, Real, Real]) -> RealHamiltonian:
        n, basis = self.amplitudes, self.tracked
        levels = view(basis, basis, n * n, n)
        lowest = highest = total = levels[0]
        for k in range(1, n):
            lowest, highest, total = (
                minimum(levels[k], lowest),
                maximum(levels[k], highest),
                total + levels[k],
            )
        ceiling, next_level = fma(SAME_LEVEL, maximum(abs(lowest), abs(highest)), lowest), highest
        for k in range(n):
            next_level = where(levels[k] > ceiling, minimum(levels[k], next_level), next_level)
        gap = where(next_level > ceiling, next_level - lowest, 0.0)
        for line in range(len(self.slopes)):
            total = total + load(self.program.registers, self.slopes[line, 3])
        return RealHamiltonian(
            n, self.dimensions, self.matrix, basis, levels, self.rotated, self.slopes, self.program.registers,
            lowest, ceiling, gap, observables, 1.0, abs(total) < math.inf,
        )  # fmt: skip

    def norm_error(self, psi: Rows) -> Real:
        return abs(square(psi) - 1.0)

    def correction(self, psi: Rows, old: Rows) -> Rows:
        overlap, deficit = dot(psi, old), 1.0 - square(psi)
        return scaled(deficit / (overlap + sqrt(fma(overlap, overlap, deficit))), old)

    def tangent(self, psi: Rows, velocity: Rows) -> Rows:
        return axpy(-dot(psi, velocity), psi, velocity)
