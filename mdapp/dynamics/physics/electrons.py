"""What the methods may ask of the electrons. docs/architecture.md lists the systems that provide it."""

from __future__ import annotations

from typing import Any, Protocol

from mdapp.dynamics.compiler.lanes import Real
from mdapp.dynamics.compiler.vectors import Vec
from mdapp.dynamics.physics.layout import Phase


class Hamiltonian(Protocol):
    """The electronic problem at one position X. Integrators and mass rules know no more than this."""

    lambda0: Real
    observables: tuple[Real, Real, Real, Real]
    occupation: float  # electrons per orbital
    defined: Any  # where it is not, the energy or the force is not finite either

    def level_gap(self) -> Real:
        """From the lowest level to the next. States of equal energy are one level; 0 if all are."""

    def energy(self, psi: Vec) -> Real:
        """mu0, the expectation of V."""

    def force(self, psi: Vec) -> Vec:
        """Minus the expectation of the gradient of V."""

    def residual(self, psi: Vec) -> Vec:
        """The part of V psi that is orthogonal to psi."""

    def gap_along(self, psi: Vec, direction: Vec, fallback: Real) -> Real:
        """mu1 - mu0, with mu1 taken at the part of `direction` orthogonal to psi, if there is one."""

    def excitation(self, psi: Vec) -> Real:
        """p_E, the weight outside the lowest level. It is measured, but never steers a step."""

    def ground_state(self, guess: Vec) -> tuple[Vec, bool]:
        """The ground state, and whether the search for it converged."""

    def states(self) -> int:
        """How many there are. Only the real matrices have this and the next."""

    def eigenstate(self, k: int) -> tuple[Real, Vec]:
        """A level and its real state, in no particular order."""

    def turn_imag(self, psi: Vec, angle: Real, shift: Real) -> Vec:
        """Im psi -= angle Re(V - shift) Re psi."""

    def turn_real(self, psi: Vec, angle: Real, shift: Real) -> Vec:
        """Re psi += angle Re(V - shift) Im psi."""

    def twist(self, psi: Vec, angle: Real) -> Vec:
        """exp(angle Im V) psi."""

    def flow(self, psi: Vec, angle: Real, translated: bool) -> tuple[Vec, Vec]:
        """exp(-i angle V) psi, up to a phase if translated, and the mean force on the way."""


class System(Protocol):
    """A model and the representation of its states."""

    def prepared(self, state: Any) -> System:
        """Ready to go on from this state."""

    def resumed_at(self, x: Vec) -> Hamiltonian:
        """Just as the last step left it, so that it does not matter where a run is interrupted."""

    def hamiltonian_at(self, x: Vec) -> Hamiltonian:
        """The one before it may not be used any more."""

    def load_vector(self, array: Any, row: int) -> Vec:
        """A number for each coordinate."""

    def load_phase(self, state: Any, own: Any) -> Phase: ...

    def store_phase(self, state: Any, phase: Phase) -> Phase:
        """Ends a step. No other vector of that step may be used any more, nor its `ground_state`."""

    def times_minus_i(self, psi: Vec) -> Vec: ...

    def perturbed(self, psi: Vec, size: Real, noise: Real) -> tuple[Vec, Real]:
        """psi + size xi with xi uniform on (0, 1)^n, and the generator's next state."""

    def norm_error(self, psi: Vec) -> Real:
        """The largest departure from orthonormality."""

    def correction(self, psi: Vec, old: Vec) -> Vec:
        """The multiple of `old` that makes psi orthonormal when added to it; NaN if none does."""

    def tangent(self, psi: Vec, velocity: Vec) -> Vec:
        """The part of a velocity that keeps psi orthonormal."""
