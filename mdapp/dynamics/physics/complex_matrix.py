"""Potentials that are complex, or have many states. LAPACK finds their levels at every step."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mdapp.dynamics.compiler.jit import called, inlined, with_methods
from mdapp.dynamics.compiler.rows import Room, Rows, fresh, part, view
from mdapp.dynamics.compiler.tapes import Program
from mdapp.dynamics.compiler.vectors import copy_into, square
from mdapp.dynamics.physics import orbitals
from mdapp.dynamics.physics.hermitian import HermitianHamiltonian, OrbitalSystem
from mdapp.dynamics.physics.layout import OBSERVABLES, PHASE
from mdapp.dynamics.physics.rows_system import evaluate
from mdapp.levels import CLEAR_GAP, LEAST_SIZE, SAME_LEVEL

# Every record holds the eigenvectors, so larger matrices do without. Their equal levels always count as one.
_MOST_CARRIED_STATES = 32
_SAME_RANK = 0.5  # Two states whose mean old ranks differ by less than this had the same.


@inlined
def frame_rows(states: int) -> int:
    """Returns how many rows hold the eigenvectors, as orbitals, and then their ranks: see close_levels.py."""
    if states > _MOST_CARRIED_STATES:
        return 0
    return 2 * states * states + states


@with_methods(inline=True)
class ComplexSystem(NamedTuple):
    """The system as a Run hands it over."""

    states: int
    dimensions: int
    program: Program  # It gives the observables, then V and its derivatives as (real, imaginary) pairs.
    room: Room  # Its lasting rows hold the `frame_rows`, and then V and its derivatives.

    def prepared(self, state: Any) -> _ComplexElectrons:
        rows = self.room.lasting_rows()
        frame = part(rows, 0, frame_rows(self.states))
        after_psi_dot = PHASE + 2 * self.dimensions + 4 * self.states
        copy_into(frame, view(rows, state, after_psi_dot, len(frame)))
        return _ComplexElectrons(
            dimensions=self.dimensions,
            amplitudes=self.states,
            tracked=frame,
            size=self.states,
            program=self.program,
            core=part(rows, len(frame), len(rows) - len(frame)),
        )


class _Fields(NamedTuple):
    dimensions: int
    amplitudes: int
    tracked: Rows  # These are the `frame_rows`.
    size: int
    program: Program
    core: Rows


class _ComplexElectrons(_Fields, OrbitalSystem):
    """The system at work."""

    def hamiltonian_at(self, x: Rows) -> HermitianHamiltonian:
        return _hamiltonian(self.program, self.core, self.tracked, x, self.size, has_moved=True)

    def resumed_at(self, x: Rows) -> HermitianHamiltonian:
        return _hamiltonian(self.program, self.core, self.tracked, x, self.size, has_moved=False)


@called
def _hamiltonian(
    program: Program, core: Rows, frame: Rows, x: Rows, n: int, has_moved: bool
) -> HermitianHamiltonian:
    """Fills `core` with V and its derivatives at x, solves for the levels, and carries the frame on."""
    observables = evaluate(program, x)
    _copy_matrices(program, core, count=1 + len(x), entries=n * n)
    defined = square(core) < math.inf

    matrix = np.zeros((n, n), np.complex128)
    if defined:  # LAPACK refuses a matrix that is not finite.
        for i in range(n * n):
            matrix.flat[i] = complex(core[i], core[n * n + i])
    levels, columns = np.linalg.eigh(matrix)

    size = max(abs(levels[0]), abs(levels[-1]), LEAST_SIZE)
    ranks = _rank_levels(levels, columns, frame, CLEAR_GAP * size)
    if has_moved and len(frame):
        _copy_states(columns, n, target=frame)
        copy_into(part(frame, 2 * n * n, n), ranks)

    degeneracy = 1
    while degeneracy < n and ranks[degeneracy] == 0.0:
        degeneracy += 1
    gap = levels[min(degeneracy, n - 1)] - levels[0]
    lowest = fresh(x, 2 * degeneracy * n)
    _copy_states(columns, degeneracy, target=lowest)
    return HermitianHamiltonian(
        size=n,
        core=core,
        couplings=fresh(x, 0),
        repulsion=(0.0, 0.0),
        lowest=lowest,
        projector=orbitals.density(lowest, n),
        lambda0=levels[0],
        true_gap=gap if degeneracy < n and gap > SAME_LEVEL * size else 0.0,
        observables=observables,
        occupation=1.0,
        defined=defined,
    )


@inlined
def _copy_matrices(program: Program, core: Rows, count: int, entries: int) -> None:
    """Copies the program's outputs, of shape (count, entries, 2), to `core`, of shape (count, 2, entries)."""
    for matrix in range(count):
        for real_or_imag in range(2):
            for i in range(entries):
                output = OBSERVABLES + 2 * (matrix * entries + i) + real_or_imag
                core[(2 * matrix + real_or_imag) * entries + i] = program.registers[program.outputs[output]]


@inlined
def _rank_levels(levels: Any, columns: Any, frame: Rows, tolerance: float) -> Rows:
    """Returns the rank of each level, and turns the eigenvectors of equal levels to suit the last frame."""
    n = len(levels)
    ranks = fresh(frame, n)
    first = 0
    for k in range(n):
        ranks[k] = first
        if k == n - 1 or levels[k + 1] - levels[k] > tolerance:
            count = k + 1 - first
            if count > 1 and len(frame):
                _carry_into_set(columns, frame, ranks, first, count)
            first = k + 1
    return ranks


@called
def _carry_into_set(columns: Any, frame: Rows, ranks: Rows, first: int, count: int) -> None:
    """Gives a set of equal levels the order and the eigenvectors that the last frame has for them.

    Both follow from diagonalising, within the set, the operator that has the old ranks as its eigenvalues.
    """
    operator = _old_ranks_within(columns, frame, first, count)
    if _is_one_rank(operator):  # This spares Kramers pairs an eigen-solve at every step.
        return
    old_ranks, mixtures = np.linalg.eigh(operator)
    for i in range(len(columns)):
        row = columns[i, first : first + count].copy()
        for k in range(count):
            amplitude = 0j
            for m in range(count):
                amplitude += row[m] * mixtures[m, k]
            columns[i, first + k] = amplitude
    for k in range(1, count):
        if old_ranks[k] - old_ranks[k - 1] < _SAME_RANK:
            ranks[first + k] = ranks[first + k - 1]
        else:
            ranks[first + k] = first + k


@inlined
def _old_ranks_within(columns: Any, frame: Rows, first: int, count: int) -> Any:
    """Returns Σ rank |old⟩⟨old| over the frame's states, in the basis of `count` of the columns."""
    n = len(columns)
    operator = np.zeros((count, count), np.complex128)
    overlaps = np.empty(count, np.complex128)
    for old in range(n):
        for k in range(count):
            overlap = 0j
            for i in range(n):
                overlap += complex(frame[old * n + i], -frame[(n + old) * n + i]) * columns[i, first + k]
            overlaps[k] = overlap
        for k in range(count):
            for m in range(count):
                operator[k, m] += frame[2 * n * n + old] * overlaps[k].conjugate() * overlaps[m]
    return operator


@inlined
def _is_one_rank(operator: Any) -> bool:
    """Returns whether the operator is so near to a number that all its eigenvalues count as the same."""
    departure_squared = 0.0
    for k in range(len(operator)):
        for m in range(len(operator)):
            entry = operator[k, m] - operator[0, 0] if k == m else operator[k, m]
            departure_squared += entry.real**2 + entry.imag**2
    return 2 * departure_squared < _SAME_RANK**2


@called
def _copy_states(columns: Any, count: int, target: Rows) -> None:
    """Copies the first columns of a complex array to the target, as orbitals of shape (2, count, n)."""
    n = len(columns)
    imag = count * n
    for k in range(count):
        for i in range(n):
            amplitude = columns[i, k]
            target[k * n + i] = amplitude.real
            target[imag + k * n + i] = amplitude.imag
