"""Real symmetric potentials with a few states, in any number of coordinates.

psi is Rows: its n real parts, then its n imaginary parts. A matrix is Rows too, row after row.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.elementary import sincos
from mdapp.dynamics.compiler.jit import called, inlined, with_methods
from mdapp.dynamics.compiler.lanes import (
    Mask,
    Real,
    filled,
    fma,
    in_all,
    in_any,
    maximum,
    minimum,
    rarely,
    sqrt,
    where,
)
from mdapp.dynamics.compiler.memory import load
from mdapp.dynamics.compiler.rows import Room, Rows, count_of, fresh, part, view
from mdapp.dynamics.compiler.tapes import Program
from mdapp.dynamics.compiler.vectors import axpy, chosen, copy_into, dot, scaled, square, zeros
from mdapp.dynamics.physics import close_levels, eigenbasis, orbitals
from mdapp.dynamics.physics.electrons import NO_DIRECTION, NO_GUESS, Observables
from mdapp.dynamics.physics.layout import OBSERVABLES, PHASE
from mdapp.dynamics.physics.rows_system import RowsSystem, evaluate
from mdapp.levels import LEAST_SIZE, SAME_LEVEL

_STEPS_BETWEEN_CLEANINGS = 1024.0  # The eigenvectors are made orthonormal again this often.
_SMALL_ANGLE = 0.01  # Below this, three terms of the series of sinc are exact to rounding.
# `slopes` has a line for each entry in the upper triangle of V's gradient. These are its columns.
_COORDINATE, _ROW, _COLUMN, _REGISTER = range(4)


class Marks(NamedTuple):
    """The last of the `basis_rows`. A mark that says yes or no is 1 or 0."""

    age: Real  # This counts the steps since the eigenvectors were last made orthonormal.
    has_close_levels: Real
    has_first_equals: Real  # Some levels were equal at the start, and just those have been ever since.


_AGE, _HAS_CLOSE_LEVELS, _HAS_FIRST_EQUALS = range(len(Marks._fields))
_MARKS = len(Marks._fields)


@inlined
def _applied(matrix: Rows, psi: Rows, n: int) -> Rows:
    """Returns A psi, for a real matrix A."""
    image = fresh(psi, 2 * n)
    for i in range(n):
        real = matrix[i * n] * psi[0]
        imag = matrix[i * n] * psi[n]
        for j in range(1, n):
            real = fma(matrix[i * n + j], psi[j], real)
            imag = fma(matrix[i * n + j], psi[n + j], imag)
        image[i] = real
        image[n + i] = imag
    return image


@inlined
def _combined(vectors: Rows, amplitudes: Rows, n: int) -> Rows:
    """Returns the state that has these amplitudes on the eigenvectors."""
    psi = fresh(amplitudes, 2 * n)
    for i in range(n):
        real = vectors[i] * amplitudes[0]
        imag = vectors[i] * amplitudes[n]
        for k in range(1, n):
            real = fma(vectors[k * n + i], amplitudes[k], real)
            imag = fma(vectors[k * n + i], amplitudes[n + k], imag)
        psi[i] = real
        psi[n + i] = imag
    return psi


@inlined
def _only_lowest(ranks: Rows, amplitudes: Rows, n: int) -> Rows:
    """Returns the amplitudes on the eigenvectors, with zeros for all but the lowest level."""
    kept = fresh(amplitudes, 2 * n)
    for k in range(n):
        kept[k], kept[n + k] = where(ranks[k] == 0.0, (amplitudes[k], amplitudes[n + k]), 0.0)
    return kept


@called
def _part_in_lowest(vectors: Rows, ranks: Rows, psi: Rows) -> Rows:
    """Returns the projection of psi on the lowest level."""
    n = len(ranks)
    return _combined(vectors, _only_lowest(ranks, _applied(vectors, psi, n), n), n)


@inlined
def _product(a: Rows, b: Rows, n: int) -> Rows:
    """Returns the matrix A B."""
    product = fresh(a, n * n)
    for k in range(n):
        for i in range(n):
            total = a[k * n] * b[i]
            for m in range(1, n):
                total = fma(a[k * n + m], b[m * n + i], total)
            product[k * n + i] = total
    return product


@inlined
def _sinc(angle: Real, sine: Real) -> Real:
    """Returns sin(angle)/angle, given the sine."""
    series = fma(angle * angle, fma(angle, angle / 120.0, -1 / 6), 1.0)
    return where(abs(angle) < _SMALL_ANGLE, series, sine / angle)


@with_methods(inline=True)
class RealHamiltonian(NamedTuple):
    """A Hamiltonian, as electrons.py describes it."""

    n: int
    dimensions: int
    matrix: Rows  # This is V.
    vectors: Rows  # Row k is the eigenvector of levels[k].
    levels: Rows  # They are in no order.
    ranks: Rows  # close_levels.py says what these are.
    rotated: Rows  # This is V in the basis of `vectors`. What is left off its diagonal corrects p_E.
    slopes: Any  # This says which register holds which entry of the gradient of V.
    registers: Any
    lambda0: Real
    rounding: Real  # Levels that differ by no more than this are equal.
    gap: Real
    observables: Observables
    occupation: float
    defined: Mask

    def level_gap(self) -> Real:
        return self.gap

    def energy(self, psi: Rows) -> Real:
        return dot(psi, _applied(self.matrix, psi, self.n)) / square(psi)

    def force_between(self, left: Rows, right: Rows, terms: int, weight: Real) -> Rows:
        """Returns -weight Σ_t left_t · ∇V right_t. Both have the shape (terms, n).

        Their density, Σ_t left_t right_tᵀ, must be symmetric.
        """
        n = self.n
        force = fresh(left, self.dimensions)
        for k in range(self.dimensions):
            force[k] = filled(weight, 0.0)
        for line in range(len(self.slopes)):
            k = self.slopes[line, _COORDINATE]
            i = self.slopes[line, _ROW]
            j = self.slopes[line, _COLUMN]
            density = filled(weight, 0.0)
            for t in range(terms):
                density = fma(left[t * n + i], right[t * n + j], density)
            factor = -1.0 if i == j else -2.0  # An entry off the diagonal stands for its mirror image too.
            pull = load(self.registers, self.slopes[line, _REGISTER]) * factor
            force[k] = fma(pull * weight, density, force[k])
        return force

    def force(self, psi: Rows) -> Rows:
        # The real and the imaginary part of psi each give one term.
        return self.force_between(psi, psi, terms=2, weight=1.0 / square(psi))

    def residual(self, psi: Rows) -> Rows:
        image = _applied(self.matrix, psi, self.n)
        mu0 = dot(psi, image) / square(psi)
        return axpy(-mu0, psi, image)

    def has_several_lowest(self) -> Mask:
        """Returns whether the lowest level has more than one state."""
        count = filled(self.gap, 0.0)
        for k in range(self.n):
            count = count + where(self.ranks[k] == 0.0, 1.0, 0.0)
        return count > 1.0

    def gap_along(self, psi: Rows, direction: Rows, fallback: Real) -> Real:
        n = self.n
        has_several_lowest = self.has_several_lowest()
        if rarely(in_any(has_several_lowest)):
            above_lowest = axpy(-1.0, _part_in_lowest(self.vectors, self.ranks, direction), direction)
            direction = chosen(has_several_lowest, above_lowest, direction)

        # As real vectors, psi and -i psi span all complex multiples of psi. w is orthogonal to both.
        scale = 1.0 / square(psi)
        turned = orbitals.times_minus_i(psi)
        w = fresh(psi, 2 * n)
        along_psi = dot(psi, direction) * scale
        along_turned = dot(turned, direction) * scale
        for i in range(2 * n):
            w[i] = fma(-along_psi, psi[i], fma(-along_turned, turned[i], direction[i]))

        w_squared = square(w)
        mu1 = dot(w, _applied(self.matrix, w, n)) / w_squared
        return where(w_squared < NO_DIRECTION, fallback, mu1 - self.energy(psi))

    def excitation(self, psi: Rows) -> Real:
        """The vectors are not quite eigenvectors, so each amplitude c_k is corrected to first order.

        It gains Σ_m V_km c_m / (λ_k - λ_0), where m runs over the lowest level.
        """
        n = self.n
        amplitudes = _applied(self.vectors, psi, n)
        coupled = _applied(self.rotated, _only_lowest(self.ranks, amplitudes, n), n)

        excited = filled(self.gap, 0.0)
        for k in range(n):
            inverse_gap = 1.0 / maximum(self.levels[k] - self.lambda0, self.rounding)
            real = fma(inverse_gap, coupled[k], amplitudes[k])
            imag = fma(inverse_gap, coupled[n + k], amplitudes[n + k])
            excited = excited + where(self.ranks[k] == 0.0, 0.0, fma(real, real, imag * imag))
        return minimum(excited / square(psi), 1.0)

    def ground_state(self, guess: Rows) -> tuple[Rows, bool]:
        n = self.n
        psi = fresh(guess, 2 * n)
        zero = filled(self.gap, 0.0)
        for i in range(n):
            psi[i] = zero
            psi[n + i] = zero
            for k in range(n):
                psi[i] = where(self.ranks[k] == 0.0, self.vectors[k * n + i], psi[i])

        has_several_lowest = self.has_several_lowest()
        if rarely(in_any(has_several_lowest)):
            nearest = _part_in_lowest(self.vectors, self.ranks, guess)
            weight = square(nearest)
            psi = chosen(has_several_lowest & (weight > NO_GUESS), scaled(1.0 / sqrt(weight), nearest), psi)
        return psi, True

    def states(self) -> int:
        return self.n

    def eigenstate(self, k: int) -> tuple[Real, Rows]:
        psi = zeros(self.levels, 2 * self.n)
        copy_into(part(psi, 0, self.n), eigenbasis.row(self.vectors, k, self.n))
        return self.levels[k], psi

    def rank(self, k: int) -> Real:
        return self.ranks[k]

    def turn_imag(self, psi: Rows, angle: Real, shift: Real) -> Rows:
        return eigenbasis.sheared(self.matrix, self.n, psi, -angle, shift, from_imag=False)

    def turn_real(self, psi: Rows, angle: Real, shift: Real) -> Rows:
        return eigenbasis.sheared(self.matrix, self.n, psi, angle, shift, from_imag=True)

    def twist(self, psi: Rows, angle: Real) -> Rows:
        return psi

    def flow(self, psi: Rows, angle: Real, translated: bool) -> tuple[Rows, Rows]:
        """Each amplitude turns with its level: by θ_k = angle (λ_k - shift)/2 to the middle, and on."""
        n = self.n
        weight = 1.0 / square(psi)
        start = _applied(self.vectors, psi, n)
        middle = fresh(psi, 2 * n)
        change = fresh(psi, 2 * n)
        shift = self.energy(psi) if translated else filled(angle, 0.0)
        sines_and_cosines = fresh(psi, 2 * n)
        sines = part(sines_and_cosines, 0, n)
        cosines = part(sines_and_cosines, n, n)
        for k in range(n):
            sine, cosine = sincos(0.5 * angle * (self.levels[k] - shift))
            sines[k] = sine
            cosines[k] = cosine
            # The middle is exp(-i θ) times the start, and the whole change is -2i sin θ times the middle.
            real = fma(cosine, start[k], sine * start[n + k])
            imag = fma(cosine, start[n + k], -(sine * start[k]))
            middle[k] = real
            middle[n + k] = imag
            change[k] = 2.0 * sine * imag
            change[n + k] = -2.0 * sine * real

        # The mean of a coherence c_k c_m* is its value in the middle times sinc(θ_k - θ_m).
        mean_density = fresh(psi, n * n)
        for k in range(n):
            for m in range(k + 1):
                difference = 0.5 * angle * (self.levels[k] - self.levels[m])
                sine = fma(sines[k], cosines[m], -(cosines[k] * sines[m]))
                coherence = fma(middle[k], middle[m], middle[n + k] * middle[n + m])
                eigenbasis.set_symmetric(mean_density, n, k, m, _sinc(difference, sine) * coherence)
        mixed = _product(mean_density, self.vectors, n)

        # Only the change is transformed back, or the eigenvectors' round-off would add up with the steps.
        end = axpy(1.0, _combined(self.vectors, change, n), psi)
        return end, self.force_between(self.vectors, mixed, terms=n, weight=weight)


@with_methods(inline=True)
class RealSystem(NamedTuple):
    """The system as a Run hands it over."""

    size: Any  # This is the number of states; see `count_of`.
    dimensions: int
    tolerance: float  # The eigenvectors are found to within this angle.
    program: Program  # It gives the observables, and then V's upper triangle.
    slopes: Any
    room: Room  # Its lasting rows hold V, V rotated, and the `basis_rows`.

    def prepared(self, state: Any) -> _RealElectrons:
        n = count_of(self.size)
        rows = self.room.lasting_rows()
        basis = part(rows, 2 * n * n, basis_rows(n))
        after_psi_dot = PHASE + 2 * self.dimensions + 4 * n
        copy_into(basis, view(rows, state, after_psi_dot, len(basis)))
        return _RealElectrons(
            dimensions=self.dimensions,
            amplitudes=n,
            tracked=basis,
            tolerance=self.tolerance,
            program=self.program,
            slopes=self.slopes,
            matrix=part(rows, 0, n * n),
            rotated=part(rows, n * n, n * n),
        )


@inlined
def basis_rows(states: int) -> int:
    """Returns how many rows hold the eigenvectors, their levels, their ranks, and the Marks."""
    return states * states + 2 * states + _MARKS


@called
def _note_order(old_levels: Rows, rotated: Rows, ranks: Rows, marks: Rows) -> None:
    """Brings the ranks and the marks up to date."""
    n = len(ranks)
    levels = fresh(ranks, n)
    for k in range(n):
        levels[k] = rotated[k * n + k]
    close_levels.update_ranks(levels, ranks, n)
    marks[_HAS_CLOSE_LEVELS] = where(close_levels.are_any_close(levels, n), 1.0, 0.0)
    have_same_equals = close_levels.have_same_equals(old_levels, levels, n)
    marks[_HAS_FIRST_EQUALS] = where(have_same_equals, marks[_HAS_FIRST_EQUALS], 0.0)


class _Fields(NamedTuple):
    dimensions: int
    amplitudes: int
    tracked: Rows  # These are the `basis_rows`.
    tolerance: float
    program: Program
    slopes: Any
    matrix: Rows
    rotated: Rows


class _RealElectrons(_Fields, RowsSystem):
    """The system at work."""

    def vectors(self) -> Rows:
        return part(self.tracked, 0, self.amplitudes * self.amplitudes)

    def levels(self) -> Rows:
        return part(self.tracked, self.amplitudes * self.amplitudes, self.amplitudes)

    def ranks(self) -> Rows:
        return part(self.tracked, self.amplitudes * (self.amplitudes + 1), self.amplitudes)

    def marks(self) -> Rows:
        return part(self.tracked, self.amplitudes * (self.amplitudes + 2), _MARKS)

    def hamiltonian_at(self, x: Rows) -> RealHamiltonian:
        n = self.amplitudes
        observables = self.fill_matrix(x)
        were_close = self.marks()[_HAS_CLOSE_LEVELS] > 0.0
        self.clean_if_due(were_close)
        eigenbasis.transform(self.matrix, self.vectors(), n, result=self.rotated)
        eigenbasis.diagonalise(self.rotated, self.vectors(), n, self.tolerance, is_left_out=were_close)
        if rarely(in_any(were_close)):
            close_levels.diagonalise(self.rotated, self.vectors(), self.levels(), n, is_wanted=were_close)

        are_in_order = in_all(close_levels.are_apart_and_ranked(self.rotated, self.ranks(), n))
        if rarely(in_any(were_close) or not are_in_order):
            _note_order(self.levels(), self.rotated, self.ranks(), self.marks())
        levels = self.levels()
        for k in range(n):
            levels[k] = self.rotated[k * n + k]
        return self.hamiltonian(observables)

    def resumed_at(self, x: Rows) -> RealHamiltonian:
        return self.hamiltonian(self.fill_matrix(x))

    def fill_matrix(self, x: Rows) -> Observables:
        """Fills `matrix` with V at x, and returns the observables there."""
        n = self.amplitudes
        observables = evaluate(self.program, x)
        output = OBSERVABLES
        for i in range(n):
            for j in range(i, n):
                entry = load(self.program.registers, self.program.outputs[output])
                eigenbasis.set_symmetric(self.matrix, n, i, j, entry)
                output += 1
        return observables

    def clean_if_due(self, has_close_levels: Mask) -> None:
        """Counts a step, and now and then makes the eigenvectors orthonormal again.

        With close levels it does so every time, since an error in a length would pass for a gap.
        """
        marks = self.marks()
        age = marks[_AGE] + 1.0
        is_due = has_close_levels | (age >= _STEPS_BETWEEN_CLEANINGS)
        if rarely(in_any(is_due)):
            eigenbasis.orthonormalise(self.vectors(), self.amplitudes, is_due)
        marks[_AGE] = where(is_due, 0.0, age)

    def hamiltonian(self, observables: Observables) -> RealHamiltonian:
        """Returns the Hamiltonian of the matrix and the eigenbasis as they are."""
        n = self.amplitudes
        levels = self.levels()
        lowest = levels[0]
        highest = levels[0]
        total = levels[0]  # This sum of all levels and slopes is finite only if each of them is.
        for k in range(1, n):
            lowest = minimum(levels[k], lowest)
            highest = maximum(levels[k], highest)
            total = total + levels[k]

        ranks = self.ranks()
        rounding = SAME_LEVEL * maximum(maximum(abs(lowest), abs(highest)), LEAST_SIZE)
        next_level = highest
        for k in range(n):
            next_level = where(ranks[k] > 0.0, minimum(levels[k], next_level), next_level)
        gap = where(next_level - lowest > rounding, next_level - lowest, 0.0)

        for line in range(len(self.slopes)):
            total = total + load(self.program.registers, self.slopes[line, _REGISTER])
        return RealHamiltonian(
            n=n,
            dimensions=self.dimensions,
            matrix=self.matrix,
            vectors=self.vectors(),
            levels=levels,
            ranks=ranks,
            rotated=self.rotated,
            slopes=self.slopes,
            registers=self.program.registers,
            lambda0=lowest,
            rounding=rounding,
            gap=gap,
            observables=observables,
            occupation=1.0,
            defined=abs(total) < math.inf,
        )

    def norm_error(self, psi: Rows) -> Real:
        return abs(square(psi) - 1.0)

    def correction(self, psi: Rows, old: Rows) -> Rows:
        """Solves |psi + c old|² = 1 for the smaller root c, in a form without cancellation."""
        overlap = dot(psi, old)
        deficit = 1.0 - square(psi)
        c = deficit / (overlap + sqrt(fma(overlap, overlap, deficit)))
        return scaled(c, old)

    def tangent(self, psi: Rows, velocity: Rows) -> Rows:
        return axpy(-dot(psi, velocity), psi, velocity)
