"""Hermitian matrices of any size, with or without a mean field.

psi holds one orbital in each row, and D is the projector on them. A potential is the case of one
orbital, occupied once, with no two-electron integrals; a molecule has F = h + G[D] in place of V.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.jit import with_methods
from mdapp.dynamics.compiler.rows import Rows, count_of, fresh, part, release_from
from mdapp.dynamics.compiler.vectors import axpy, copy_into, copy_of, dot, scaled, square, zeros
from mdapp.dynamics.physics import eigenbasis, orbitals
from mdapp.dynamics.physics.electrons import NO_DIRECTION, NO_GUESS, Observables
from mdapp.dynamics.physics.propagator import propagate
from mdapp.dynamics.physics.rows_system import RowsSystem

_SCF_ITERATIONS = 500
_SCF_TOLERANCE = 1e-18  # This bounds the squared residual.
_SCF_ANGLE = 1e-12  # Each iteration finds its eigenvectors to within this angle.
_LEVEL_SHIFT = 0.2  # This many hartree keep the iteration from oscillating on stretched bonds.
_MIDPOINT_ITERATIONS = 30
_MIDPOINT_TOLERANCE = 1e-11  # This bounds the change of angle times F.
# The series of a trial step ends at a term of this size, since its last term is far above its error.
_TRIAL_ERROR = 100 * _MIDPOINT_TOLERANCE
_LAST_BIT = 1e-16
_RATTLE_ITERATIONS = 60
_RATTLE_TOLERANCE = 1e-28  # This bounds the squared departure from orthonormality.


@with_methods(inline=False)
class HermitianHamiltonian(NamedTuple):
    """A Hamiltonian, as electrons.py describes it. orbitals.py gives the shapes of its matrices."""

    size: Any  # This is the size of the basis; see `count_of`.
    core: Rows  # This is V or h, and then its derivative by each coordinate.
    couplings: Rows  # These are the mean field's, and then their derivative. A potential has none.
    repulsion: tuple[float, float]  # This is the energy of the nuclei alone, and its derivative.
    lowest: Rows  # These are the states of a potential's lowest level. A molecule has none here.
    projector: Rows  # This projects on the lowest level.
    lambda0: float
    true_gap: float
    observables: Observables
    occupation: float
    defined: bool

    def level_gap(self) -> float:
        return self.true_gap

    def has_mean_field(self) -> bool:
        return len(self.couplings) > 0

    def has_several_lowest(self) -> bool:
        return orbitals.count(self.lowest, self.size) > 1

    def operator(self, density: Rows, derivative: int, weight: float) -> Rows:
        """Returns h + weight G[density], or its derivative by the coordinate of that number, from 1 up."""
        core = part(self.core, derivative * len(density), len(density))
        if not self.has_mean_field():
            return core
        length = len(self.couplings) // 2
        couplings = part(self.couplings, derivative * length, length)
        return orbitals.with_mean_field(core, weight, couplings, density, self.size)

    def fock(self, density: Rows) -> Rows:
        """Returns F = h + G[density]."""
        return self.operator(density, derivative=0, weight=1.0)

    def expectation(self, density: Rows, derivative: int) -> float:
        """Returns the energy, occupation tr (h + G[D]/2) D + repulsion, or a derivative of it at fixed D."""
        electronic = dot(self.operator(density, derivative, weight=0.5), density)
        return self.occupation * electronic + self.repulsion[min(derivative, 1)]

    def energy(self, psi: Rows) -> float:
        return self.expectation(orbitals.density(psi, self.size), derivative=0)

    def force_from(self, density: Rows) -> Rows:
        """Returns the force on the nuclei from electrons with this density."""
        dimensions = len(self.core) // len(density) - 1
        force = fresh(density, dimensions)
        for k in range(dimensions):
            force[k] = -self.expectation(density, derivative=k + 1)
        return force

    def force(self, psi: Rows) -> Rows:
        return self.force_from(orbitals.density(psi, self.size))

    def residual(self, psi: Rows) -> Rows:
        """Returns (1 - D) F psi."""
        density = orbitals.density(psi, self.size)
        image = orbitals.apply(self.fock(density), psi, self.size)
        return orbitals.outside(density, image, self.size)

    def gap_along(self, psi: Rows, direction: Rows, fallback: float) -> float:
        """Returns the Rayleigh quotient of the energy's Hessian at w = (1 - D) direction.

        Its numerator is ⟨w, F w⟩ - tr (⟨w, w⟩ ⟨psi, F psi⟩) + tr (G[δD] δD)/2.
        """
        size = self.size
        if self.has_several_lowest():
            direction = orbitals.outside(self.projector, direction, size)
        density = orbitals.density(psi, size)
        w = orbitals.outside(density, direction, size)
        w_squared = square(w)
        if w_squared < NO_DIRECTION:
            return fallback

        fock = self.fock(density)
        occupied_block = orbitals.overlaps(psi, orbitals.apply(fock, psi, size), size)
        gained = dot(w, orbitals.apply(fock, w, size))
        vacated = dot(orbitals.overlaps(w, w, size), occupied_block) * orbitals.count(psi, size) / square(psi)
        curvature = gained - vacated
        if self.has_mean_field():
            change = orbitals.density_change(psi, w, size)
            no_core = zeros(psi, len(change))
            response = orbitals.with_mean_field(no_core, 1.0, self.couplings, change, size)
            curvature += 0.5 * dot(response, change)
        return curvature / w_squared

    def excitation(self, psi: Rows) -> float:
        """Returns 1 - det(1 - S)^occupation, where S has the overlaps of the excited parts of psi."""
        count = orbitals.count(psi, self.size)
        normalisation = math.sqrt(count / square(psi))
        excited = scaled(normalisation, orbitals.outside(self.projector, psi, self.size))
        overlaps = orbitals.overlaps(excited, excited, self.size)
        return -math.expm1(self.occupation * orbitals.log_det_of_rest(overlaps, count))

    def nearest_lowest(self, guess: Rows) -> Rows:
        """Returns the state of a potential's lowest level that is most like the guess."""
        if self.has_several_lowest():
            nearest = orbitals.apply(self.projector, guess, self.size)
            weight = square(nearest)
            if weight > NO_GUESS:
                return scaled(1.0 / math.sqrt(weight), nearest)
        n = count_of(self.size)
        first = fresh(guess, 2 * n)
        copy_into(part(first, 0, n), self.lowest)
        copy_into(part(first, n, n), part(self.lowest, len(self.lowest) // 2, n))
        return first

    def ground_state(self, guess: Rows) -> tuple[Rows, bool]:
        """A mean field takes Roothaan's iteration, with a level shift. Its orbitals are real."""
        if not self.has_mean_field():
            return self.nearest_lowest(guess), True
        psi = copy_of(guess)
        if not self.defined:  # The step fails for that reason, and not for want of convergence.
            return psi, True

        n = count_of(self.size)
        vectors = eigenbasis.identity(psi, n)
        rotated = fresh(psi, n * n)
        real_parts = part(psi, 0, len(psi) // 2)
        for _ in range(_SCF_ITERATIONS):
            density = orbitals.density(psi, self.size)
            fock = self.fock(density)
            residual = orbitals.outside(density, orbitals.apply(fock, psi, self.size), self.size)
            if square(residual) < _SCF_TOLERANCE:
                return psi, True
            shifted = axpy(-_LEVEL_SHIFT, density, fock)
            eigenbasis.transform(shifted, vectors, n, result=rotated)
            eigenbasis.diagonalise(rotated, vectors, n, _SCF_ANGLE, is_left_out=False)
            copy_into(psi, zeros(psi, len(psi)))
            eigenbasis.copy_lowest(rotated, vectors, n, target=real_parts)
            release_from(density)
        return psi, False

    def turn_imag(self, psi: Rows, angle: float, shift: float) -> Rows:
        return eigenbasis.sheared(self.core, count_of(self.size), psi, -angle, shift, from_imag=False)

    def turn_real(self, psi: Rows, angle: float, shift: float) -> Rows:
        return eigenbasis.sheared(self.core, count_of(self.size), psi, angle, shift, from_imag=True)

    def twist(self, psi: Rows, angle: float) -> Rows:
        """Returns exp(angle Im V) psi, which is the flow of the Hermitian matrix i Im V."""
        entries = count_of(self.size) ** 2
        imaginary = zeros(psi, 2 * entries)
        copy_into(part(imaginary, entries, entries), part(self.core, entries, entries))
        if square(imaginary) == 0:
            return psi
        twisted, _ = propagate(imaginary, 0.0, psi, angle, self.size, error=_LAST_BIT, averaged=False)
        return twisted

    def flow(self, psi: Rows, angle: float, translated: bool) -> tuple[Rows, Rows]:
        """A mean field takes the exponential midpoint rule: F is that of the mean of both ends' D."""
        size = self.size
        first_density = orbitals.density(psi, size)
        fock = self.fock(first_density)
        shift = 0.0
        if translated:
            shift = dot(fock, first_density) / orbitals.count(psi, size)

        if self.has_mean_field():
            for _ in range(_MIDPOINT_ITERATIONS):
                trial, _mean = propagate(fock, shift, psi, angle, size, error=_TRIAL_ERROR, averaged=False)
                last_density = orbitals.density(trial, size)
                middle_fock = self.fock(scaled(0.5, axpy(1.0, first_density, last_density)))
                change = square(axpy(-1.0, fock, middle_fock))
                copy_into(fock, middle_fock)
                release_from(trial)
                if not change * angle * angle > _MIDPOINT_TOLERANCE**2:  # A NaN ends it too.
                    break

        end, mean_density = propagate(fock, shift, psi, angle, size, error=_LAST_BIT, averaged=True)
        return end, self.force_from(mean_density)


class OrbitalSystem(RowsSystem):
    """What the systems that give a HermitianHamiltonian have in common."""

    __slots__ = ()
    size: Any

    def norm_error(self, psi: Rows) -> float:
        return math.sqrt(square(orbitals.deficit(psi, self.size)))

    def correction(self, psi: Rows, old: Rows) -> Rows:
        """Iterates as SHAKE does: each round adds old (1 - S)/2, where S has the overlaps so far."""
        correction = zeros(psi, len(psi))
        for _ in range(_RATTLE_ITERATIONS):
            corrected = axpy(1.0, correction, psi)
            deficit = orbitals.deficit(corrected, self.size)
            orbitals.add_mixed(correction, 0.5, old, deficit, self.size)
            if square(deficit) < _RATTLE_TOLERANCE:
                return correction
            release_from(corrected)
        return scaled(math.nan, correction)

    def tangent(self, psi: Rows, velocity: Rows) -> Rows:
        """Returns velocity - psi S'/2, where S' is the rate at which the velocity changes the overlaps."""
        psi_velocity = orbitals.overlaps(psi, velocity, self.size)
        velocity_psi = orbitals.overlaps(velocity, psi, self.size)
        rate = axpy(1.0, psi_velocity, velocity_psi)
        result = copy_of(velocity)
        orbitals.add_mixed(result, -0.5, psi, rate, self.size)
        return result
