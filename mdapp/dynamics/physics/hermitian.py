"""Hermitian matrices of any size, with or without a mean field.

psi holds one orbital in each row, and D is the projector on them. A potential is the case of one
orbital, occupied once, with no two-electron integrals; a molecule has F = h + G[D] in place of V.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.jit import with_methods
from mdapp.dynamics.compiler.rows import Rows, count_of, fresh, release_from, view
from mdapp.dynamics.compiler.vectors import axpy, copy_into, dot, scaled, square, zeros
from mdapp.dynamics.physics import eigenbasis, orbitals
from mdapp.dynamics.physics.mass import ROUND_OFF
from mdapp.dynamics.physics.rows_system import RowsSystem

_SCF_ITERATIONS = 500
_SCF_TOLERANCE = 1e-18  # on the squared residual
_LEVEL_SHIFT = 0.2  # hartree; keeps the iteration from oscillating on stretched bonds
_MIDPOINT_ITERATIONS = 30
_MIDPOINT_TOLERANCE = 1e-11  # on angle times F. The last term of a series is far above its error.
_LAST_BIT = 1e-16
_RATTLE_ITERATIONS = 60


@with_methods(inline=False)
class HermitianHamiltonian(NamedTuple):
    size: Any
    core: Rows  # V or h, then its derivatives
    couplings: Rows  # of the mean field, then their derivative; or empty
    repulsion: tuple[float, float]
    lowest: Rows  # for a potential, a ground state
    projector: Rows  # on the lowest level
    lambda0: float
    true_gap: float
    observables: tuple[float, float, float, float]
    occupation: float
    defined: bool

    def level_gap(self) -> float:
        return self.true_gap

    def operator(self, density: Rows, order: int, weight: float) -> Rows:
        """The core (order 0) or its derivative by coordinate number `order`, plus weight G[density]."""
        core, half = view(density, self.core, order * len(density), len(density)), len(self.couplings) // 2
        if not half:
            return core
        couplings = view(density, self.couplings, order * half, half)
        return orbitals.with_mean_field(core, weight, couplings, density, self.size)

    def fock(self, density: Rows) -> Rows:
        return self.operator(density, 0, 1.0)

    def expectation(self, density: Rows, order: int) -> float:
        """The energy or a derivative of it, at fixed orbitals."""
        return (
            self.occupation * dot(self.operator(density, order, 0.5), density) + self.repulsion[min(order, 1)]
        )

    def energy(self, psi: Rows) -> float:
        return self.expectation(orbitals.density(psi, self.size), 0)

    def force_from(self, density: Rows) -> Rows:
        force = fresh(density, len(self.core) // len(density) - 1)
        for k in range(len(force)):
            force[k] = -self.expectation(density, k + 1)
        return force

    def force(self, psi: Rows) -> Rows:
        return self.force_from(orbitals.density(psi, self.size))

    def residual(self, psi: Rows) -> Rows:
        density = orbitals.density(psi, self.size)
        return orbitals.outside(density, orbitals.apply(self.fock(density), psi, self.size), self.size)

    def gap_along(self, psi: Rows, direction: Rows, fallback: float) -> float:
        size = self.size
        density = orbitals.density(psi, size)
        w = orbitals.outside(density, direction, size)
        length = square(w)
        if length < ROUND_OFF:
            return fallback
        fock = self.fock(density)
        occupied = orbitals.overlaps(psi, orbitals.apply(fock, psi, size), size)
        quotient = dot(w, orbitals.apply(fock, w, size))
        quotient -= dot(orbitals.overlaps(w, w, size), occupied) * orbitals.count(psi, size) / square(psi)
        if len(self.couplings):
            change = orbitals.density_change(psi, w, size)
            response = orbitals.with_mean_field(zeros(psi, len(change)), 1.0, self.couplings, change, size)
            quotient += 0.5 * dot(response, change)
        return quotient / length

    def excitation(self, psi: Rows) -> float:
        count = orbitals.count(psi, self.size)
        lost = scaled(math.sqrt(count / square(psi)), orbitals.outside(self.projector, psi, self.size))
        overlaps = orbitals.overlaps(lost, lost, self.size)
        return -math.expm1(self.occupation * orbitals.log_det_of_rest(overlaps, count))

    def ground_state(self, guess: Rows) -> tuple[Rows, bool]:
        """With a mean field, Roothaan's iteration. Its orbitals are real."""
        if not len(self.couplings):
            return scaled(1.0, self.lowest), True
        n, psi = count_of(self.size), scaled(1.0, guess)
        vectors, rotated = eigenbasis.identity(psi, n), fresh(psi, n * n)
        for _ in range(_SCF_ITERATIONS if self.defined else 0):
            density = orbitals.density(psi, self.size)
            fock = self.fock(density)
            residual = orbitals.outside(density, orbitals.apply(fock, psi, self.size), self.size)
            if square(residual) < _SCF_TOLERANCE:
                return psi, True
            eigenbasis.transform(axpy(-_LEVEL_SHIFT, density, fock), vectors, n, rotated)
            eigenbasis.diagonalise(rotated, vectors, n, 1e-12)
            copy_into(psi, zeros(psi, len(psi)))
            eigenbasis.copy_lowest(rotated, vectors, n, view(psi, psi, 0, len(psi) // 2))
            release_from(density)
        return psi, not self.defined

    def turn_imag(self, psi: Rows, angle: float, shift: float) -> Rows:
        return eigenbasis.sheared(self.core, count_of(self.size), psi, False, -angle, shift)

    def turn_real(self, psi: Rows, angle: float, shift: float) -> Rows:
        return eigenbasis.sheared(self.core, count_of(self.size), psi, True, angle, shift)

    def twist(self, psi: Rows, angle: float) -> Rows:
        half = count_of(self.size) ** 2
        imaginary = zeros(psi, 2 * half)
        copy_into(view(psi, imaginary, half, half), view(psi, self.core, half, half))
        if square(imaginary) == 0:
            return psi
        return orbitals.propagate(imaginary, 0.0, psi, angle, _LAST_BIT, False, self.size)[0]

    def flow(self, psi: Rows, angle: float, translated: bool) -> tuple[Rows, Rows]:
        """With a mean field, the exponential midpoint rule: F at the mean of the two densities."""
        size = self.size
        start = orbitals.density(psi, size)
        fock = self.fock(start)
        shift = dot(fock, start) / orbitals.count(psi, size) if translated else 0.0
        for _ in range(_MIDPOINT_ITERATIONS if len(self.couplings) else 0):
            end = orbitals.propagate(fock, shift, psi, angle, 100 * _MIDPOINT_TOLERANCE, False, size)[0]
            better = self.fock(scaled(0.5, axpy(1.0, start, orbitals.density(end, size))))
            change = square(axpy(-1.0, fock, better))
            copy_into(fock, better)
            release_from(end)
            if not change * angle * angle > _MIDPOINT_TOLERANCE**2:
                break
        psi, mean = orbitals.propagate(fock, shift, psi, angle, _LAST_BIT, True, size)
        return psi, self.force_from(mean)


class OrbitalSystem(RowsSystem):
    """What the systems that give a HermitianHamiltonian have in common."""

    __slots__ = ()
    size: Any

    def resumed_at(self, x: Rows) -> HermitianHamiltonian:
        return self.hamiltonian_at(x)  # type: ignore[attr-defined]

    def norm_error(self, psi: Rows) -> float:
        return math.sqrt(square(orbitals.deficit(psi, self.size)))

    def correction(self, psi: Rows, old: Rows) -> Rows:
        correction = zeros(psi, len(psi))
        for _ in range(_RATTLE_ITERATIONS):
            corrected = axpy(1.0, correction, psi)
            deficit = orbitals.deficit(corrected, self.size)
            orbitals.add_mixed(correction, 0.5, old, deficit, self.size)
            if square(deficit) < 1e-28:
                return correction
            release_from(corrected)
        return scaled(math.nan, correction)

    def tangent(self, psi: Rows, velocity: Rows) -> Rows:
        overlap = axpy(
            1.0, orbitals.overlaps(psi, velocity, self.size), orbitals.overlaps(velocity, psi, self.size)
        )
        result = scaled(1.0, velocity)
        orbitals.add_mixed(result, -0.5, psi, overlap, self.size)
        return result
