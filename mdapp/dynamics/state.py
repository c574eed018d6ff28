"""The named parts of a run, as the kernel and Python both see them.

A state vector is a Tally, the observables' integrals, the latest Sample, its extremes since the
last record, and the Phase. A record is a copy of it, so every record is also an exact checkpoint.
"""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol, TypeAlias

from mdapp.dynamics.lanes import Real

Vec: TypeAlias = Any  # a tuple of Reals for two states, an array otherwise

BORN_OPPENHEIMER, STORMER_VERLET, EXPONENTIAL, RATTLE = range(4)
RUNNING, PAUSED, COMPLETED, STEP_LIMIT, RUNAWAY, UNSTABLE, UNDEFINED, SCF_FAILED = range(8)
DENSITY_CELLS = 64 * 64 + 8  # the spare ones keep the lanes out of each other's cache sets


class Options(NamedTuple):
    """The choices that trajectories must share to run side by side."""

    scheme: int
    fourth_order: bool
    translated: bool
    adaptive: bool
    perturbed: bool
    smooth: bool
    reversible: bool
    restarts: bool


class Settings(NamedTuple):
    """The numbers of one trajectory. A rate is the square root of a mass."""

    base_rate: Real  # 1/epsilon, or the uniform rate
    gamma: Real
    step: Real
    energy: Real
    restart_tolerance: Real
    t_end: Real
    t_pause: Real
    max_steps: Real
    max_drift: Real
    fine_until: Real  # records lie close together up to this time, and wide apart after it
    fine_spacing: Real
    coarse_spacing: Real
    left: Real  # the grid that counts the time spent in each place
    bottom: Real
    column_scale: Real
    row_scale: Real
    columns: Real
    rows: Real


class Tally(NamedTuple):
    t: Real
    steps: Real
    status: Real
    next_record: Real
    last_visit: Real  # when the density was last added to
    next_visit: Real  # and at which step it will be again
    rate: Real  # for the next step
    noise: Real  # state of the random number generator
    invariant: Real  # the conserved energy, as it was at the start
    restarts: Real
    pe_integral: Real
    pe_sum: Real
    rejected_steps: Real  # these two serve the kinetic-energy rule
    peak_fictitious: Real


class Sample(NamedTuple):
    """What is measured after every step. The three energies are differences from their start."""

    mass: Real
    pe: Real
    drift: Real  # |P|^2/2 + mu0 + fictitious
    mean_field: Real  # |P|^2/2 + mu0
    ground: Real  # |P|^2/2 + lambda0
    fictitious: Real
    norm_error: Real
    mu0: Real
    gap: Real  # mu1 - mu0
    lambda0: Real
    true_gap: Real


class Phase(NamedTuple):
    x: Vec
    p: Vec
    psi: Vec
    psi_dot: Vec  # Car-Parrinello only


INTEGRALS = len(Tally._fields)  # of the four observables
NOW = INTEGRALS + 4
LOW = NOW + len(Sample._fields)
WATCHED = Sample._fields.index("mu0")  # the fields before it have their extremes kept
HIGH = LOW + WATCHED
PHASE = HIGH + WATCHED
ROW = {name: row for row, name in enumerate(Tally._fields)}
ROW |= {name: NOW + row for row, name in enumerate(Sample._fields)}


class Site(Protocol):
    """The electronic problem at one position X. Integrators and mass rules know no more than this."""

    lambda0: Real
    true_gap: Real
    observables: tuple[Real, Real, Real, Real]
    occupation: float  # electrons per orbital
    defined: Any  # where it is not, the energy or the force is not finite either

    def energy(self, psi: Vec) -> Real:
        """mu0, the expectation of V."""

    def force(self, psi: Vec) -> Vec:
        """Minus the expectation of the gradient of V."""

    def residual(self, psi: Vec) -> Vec:
        """The part of V psi that is orthogonal to psi."""

    def gap_along(self, psi: Vec, direction: Vec, fallback: Real) -> Real:
        """mu1 - mu0, with mu1 taken at the part of `direction` orthogonal to psi, if there is one."""

    def excitation(self, psi: Vec) -> Real:
        """p_E. Like lambda0 and the true gap, it is measured but never steers a step."""

    def ground_state(self, guess: Vec) -> tuple[Vec, bool]:
        """The ground state, and whether the search for it converged."""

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

    def site_at(self, x: Vec) -> Site: ...

    def load_phase(self, state: Any) -> Phase: ...

    def store_phase(self, state: Any, phase: Phase) -> None: ...

    def times_minus_i(self, psi: Vec) -> Vec: ...

    def perturbed(self, psi: Vec, size: Real, noise: Real) -> tuple[Vec, Real]:
        """psi + size xi with xi uniform on (0, 1)^n, and the generator's next state."""

    def norm_error(self, psi: Vec) -> Real:
        """The largest departure from orthonormality."""

    def correction(self, psi: Vec, old: Vec) -> Vec:
        """The multiple of `old` that makes psi orthonormal when added to it; NaN if none does."""

    def tangent(self, psi: Vec, velocity: Vec) -> Vec:
        """The part of a velocity that keeps psi orthonormal."""
