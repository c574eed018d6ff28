"""Potentials that are complex, or have many states. LAPACK finds their levels at every step."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mdapp.dynamics.compiler.jit import called, inlined, with_methods
from mdapp.dynamics.compiler.rows import Room, Rows, fresh, part
from mdapp.dynamics.compiler.tapes import Program
from mdapp.dynamics.compiler.vectors import square
from mdapp.dynamics.physics import orbitals
from mdapp.dynamics.physics.hermitian import HermitianHamiltonian, OrbitalSystem
from mdapp.dynamics.physics.layout import OBSERVABLES
from mdapp.dynamics.physics.rows_system import evaluate
from mdapp.levels import SAME_LEVEL


@with_methods(inline=True)
class ComplexSystem(NamedTuple):
    """The system as a Run hands it over."""

    states: int
    dimensions: int
    program: Program  # It gives the observables, then V and its derivatives as (real, imaginary) pairs.
    room: Room  # Its lasting rows hold V and its derivatives.

    def prepared(self, state: Any) -> _ComplexElectrons:
        core = self.room.lasting_rows()
        return _ComplexElectrons(
            dimensions=self.dimensions,
            amplitudes=self.states,
            tracked=part(core, 0, 0),
            size=self.states,
            program=self.program,
            core=core,
        )


class _Fields(NamedTuple):
    dimensions: int
    amplitudes: int
    tracked: Rows  # This is empty, since nothing is carried from step to step.
    size: int
    program: Program
    core: Rows


class _ComplexElectrons(_Fields, OrbitalSystem):
    """The system at work."""

    def hamiltonian_at(self, x: Rows) -> HermitianHamiltonian:
        return _hamiltonian(self.program, self.core, x, self.size)


@called
def _hamiltonian(program: Program, core: Rows, x: Rows, n: int) -> HermitianHamiltonian:
    """Fills `core` with V and its derivatives at x, and solves for the lowest level."""
    observables = evaluate(program, x)
    _copy_matrices(program, core, count=1 + len(x), entries=n * n)
    defined = square(core) < math.inf

    matrix = np.zeros((n, n), np.complex128)
    if defined:  # LAPACK refuses a matrix that is not finite.
        for i in range(n * n):
            matrix.flat[i] = complex(core[i], core[n * n + i])
    levels, columns = np.linalg.eigh(matrix)

    tolerance = SAME_LEVEL * max(abs(levels[0]), abs(levels[-1]))
    degeneracy = 1
    while degeneracy < n and levels[degeneracy] - levels[0] <= tolerance:
        degeneracy += 1
    next_level = levels[degeneracy] if degeneracy < n else levels[0]
    projector = orbitals.density(_first_states(columns, degeneracy, like=x), n)
    return HermitianHamiltonian(
        size=n,
        core=core,
        couplings=fresh(x, 0),
        repulsion=(0.0, 0.0),
        lowest=_first_states(columns, 1, like=x),
        projector=projector,
        lambda0=levels[0],
        true_gap=next_level - levels[0],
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


@called
def _first_states(columns: Any, count: int, like: Rows) -> Rows:
    """Returns the first columns of a complex array as orbitals, of shape (2, count, n)."""
    n = len(columns)
    imag = count * n
    states = fresh(like, 2 * count * n)
    for k in range(count):
        for i in range(n):
            amplitude = columns[i, k]
            states[k * n + i] = amplitude.real
            states[imag + k * n + i] = amplitude.imag
    return states
