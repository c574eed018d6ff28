"""Potentials that are complex, or have many states. LAPACK finds their levels at every step."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mdapp.dynamics.compiler.jit import called, with_methods
from mdapp.dynamics.compiler.rows import Room, Rows, fresh, view
from mdapp.dynamics.compiler.tapes import Program
from mdapp.dynamics.compiler.vectors import square
from mdapp.dynamics.physics import orbitals
from mdapp.dynamics.physics.hermitian import HermitianHamiltonian, OrbitalSystem
from mdapp.dynamics.physics.rows_system import evaluate
from mdapp.levels import SAME_LEVEL


@with_methods(inline=True)
class ComplexSystem(NamedTuple):
    """As the driver hands it over."""

    states: int
    dimensions: int
    program: Program  # the observables, then V and its derivatives as (real, imaginary) pairs
    room: Room

    def prepared(self, state: Any) -> _ComplexElectrons:
        core = self.room.lasting_rows()
        return _ComplexElectrons(
            self.dimensions, self.states, view(core, core, 0, 0), self.states, self.program, core
        )


class _Fields(NamedTuple):
    dimensions: int
    amplitudes: int
    tracked: Rows
    size: int
    program: Program
    core: Rows


class _ComplexElectrons(_Fields, OrbitalSystem):
    def hamiltonian_at(self, x: Rows) -> HermitianHamiltonian:
        return _hamiltonian(self.program, self.core, x, self.size)


@called
def _hamiltonian(program: Program, core: Rows, x: Rows, n: int) -> HermitianHamiltonian:
    observables, entries = evaluate(program, x), n * n
    for order in range(1 + len(x)):
        for part in range(2):
            for i in range(entries):
                output = program.outputs[4 + 2 * (order * entries + i) + part]
                core[(2 * order + part) * entries + i] = program.registers[output]
    defined, matrix = square(core) < math.inf, np.zeros((n, n), np.complex128)
    for i in range(entries if defined else 0):
        matrix.flat[i] = complex(core[i], core[entries + i])
    levels, columns = np.linalg.eigh(matrix)
    count, tolerance = 1, SAME_LEVEL * max(abs(levels[0]), abs(levels[-1]))
    while count < n and levels[count] - levels[0] <= tolerance:
        count += 1
    projector, gap = orbitals.density(_states(columns, count, x), n), levels[count % n] - levels[0]
    no_couplings, ground = fresh(x, 0), _states(columns, 1, x)
    return HermitianHamiltonian(
        n, core, no_couplings, (0.0, 0.0), ground, projector, levels[0], gap, observables, 1.0, defined
    )


@called
def _states(columns: Any, count: int, like: Rows) -> Rows:
    n = len(columns)
    states = fresh(like, 2 * count * n)
    for k in range(count):
        for i in range(n):
            states[k * n + i], states[(count + k) * n + i] = columns[i, k].real, columns[i, k].imag
    return states
