"""Closed-shell molecules, from the Chebyshev series in log R of their tables; see molecules/tables.py.

The series of integrals gives the repulsion of the nuclei, the lower triangle of h, and the two-electron
integrals, and then the derivative of each. That of the ground state, which comes in pieces, gives its
energy, its gap, and the lower triangle of its projector.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.jit import called, inlined, with_methods
from mdapp.dynamics.compiler.rows import Room, Rows, count_of, fresh, part
from mdapp.dynamics.compiler.tapes import Program
from mdapp.dynamics.compiler.vectors import zeros
from mdapp.dynamics.physics.eigenbasis import set_symmetric
from mdapp.dynamics.physics.electrons import Observables
from mdapp.dynamics.physics.hermitian import HermitianHamiltonian, OrbitalSystem
from mdapp.dynamics.physics.rows_system import evaluate
from mdapp.molecules.kernel_tables import KernelTables

# These are columns of the series of integrals.
_REPULSION = 0
_CORE = 1
# These are columns of the series of the ground state.
_ENERGY = 0
_GAP = 1
_PROJECTOR = 2


@with_methods(inline=True)
class MoleculeSystem(NamedTuple):
    """The system as a Run hands it over."""

    size: Any  # This is the size of the basis; see `count_of`.
    occupied: int
    program: Program  # It gives only the observables.
    tables: KernelTables
    room: Room  # Its lasting rows are the `operator_rows`.

    def prepared(self, state: Any) -> _MoleculeElectrons:
        operators = self.room.lasting_rows()
        return _MoleculeElectrons(
            dimensions=1,
            amplitudes=self.occupied * count_of(self.size),
            tracked=part(operators, 0, 0),
            size=self.size,
            program=self.program,
            tables=self.tables,
            operators=operators,
        )


class _Fields(NamedTuple):
    dimensions: int
    amplitudes: int
    tracked: Rows  # This is empty, since nothing is carried from step to step.
    size: Any
    program: Program
    tables: KernelTables
    operators: Rows


class _MoleculeElectrons(_Fields, OrbitalSystem):
    """The system at work."""

    def hamiltonian_at(self, x: Rows) -> HermitianHamiltonian:
        observables = evaluate(self.program, x)
        return _hamiltonian(self.tables, self.operators, x[0], observables, self.size)

    def resumed_at(self, x: Rows) -> HermitianHamiltonian:
        return self.hamiltonian_at(x)


@inlined
def operator_rows(size: int) -> int:
    """Returns how many rows the core and the couplings take, each with its derivative."""
    core = 2 * size * size
    couplings = size * (size + 1) // 2 * size * size
    return 2 * (core + couplings)


@called
def _hamiltonian(
    tables: KernelTables, operators: Rows, r: float, observables: Observables, size: Any
) -> HermitianHamiltonian:
    """Fills `operators` for the bond length r. Outside the table, the energy is NaN."""
    n = count_of(size)
    breaks = tables.breaks
    log_r = math.log(r)
    defined = breaks[0] <= log_r <= breaks[-1]
    if not defined:
        log_r = breaks[0]
    piece = 0
    while breaks[piece + 1] < log_r:
        piece += 1
    integrals = _chebyshev(tables.integrals, log_r, low=breaks[0], high=breaks[-1], like=operators)
    low, high = breaks[piece], breaks[piece + 1]
    ground = _chebyshev(tables.ground[piece], log_r, low, high, like=operators)

    columns = len(integrals) // 2
    matrix_rows = 2 * n * n
    coupling_rows = len(tables.coulomb)
    core = part(operators, 0, 2 * matrix_rows)
    couplings = part(operators, 2 * matrix_rows, 2 * coupling_rows)
    for derivative in range(2):
        values = part(integrals, derivative * columns, columns)
        factor = 1 / r if derivative else 1.0  # The series has the derivative by log R.
        _unpack(part(core, derivative * matrix_rows, matrix_rows), values, n, first=_CORE, factor=factor)
        for i in range(coupling_rows):
            coulomb = values[tables.coulomb[i]]
            exchange = values[tables.exchange[i]]
            couplings[derivative * coupling_rows + i] = factor * (2 * coulomb - exchange)

    projector = fresh(integrals, matrix_rows)
    _unpack(projector, ground, n, first=_PROJECTOR, factor=1.0)
    repulsion = integrals[_REPULSION] if defined else math.nan
    repulsion_slope = integrals[columns + _REPULSION] / r
    return HermitianHamiltonian(
        size=size,
        core=core,
        couplings=couplings,
        repulsion=(repulsion, repulsion_slope),
        lowest=fresh(integrals, 0),
        projector=projector,
        lambda0=ground[_ENERGY],
        true_gap=ground[_GAP],
        observables=observables,
        occupation=2.0,
        defined=defined,
    )


@called
def _chebyshev(series: Any, x: float, low: float, high: float, like: Rows) -> Rows:
    """Returns Σ_k T_k(u) series[k], for a series of shape (terms, values), where u maps [low, high] to ±1."""
    terms = len(series)
    u = (2 * x - low - high) / (high - low)
    total = zeros(like, series.shape[1])

    polynomials = zeros(like, terms + 3)  # The zeros at the end fill up the last group of four.
    previous = u  # This is T₋₁, which equals T₁.
    current = 1.0
    for k in range(terms):
        polynomials[k] = current
        previous, current = current, 2 * u * current - previous

    # Four terms at a time take a quarter of the passes over the total.
    last = terms - 1
    for k0 in range(0, terms, 4):
        t0, t1, t2, t3 = polynomials[k0], polynomials[k0 + 1], polynomials[k0 + 2], polynomials[k0 + 3]
        k1, k2, k3 = min(k0 + 1, last), min(k0 + 2, last), min(k0 + 3, last)
        for i in range(len(total)):
            total[i] += t0 * series[k0, i] + t1 * series[k1, i] + t2 * series[k2, i] + t3 * series[k3, i]
    return total


@inlined
def _unpack(target: Rows, packed: Rows, n: int, first: int, factor: float) -> None:
    """Fills a complex matrix with `factor` times the symmetric one whose triangle begins at `first`."""
    imaginary_parts = part(target, n * n, n * n)
    for i in range(n):
        for j in range(i + 1):
            set_symmetric(target, n, i, j, factor * packed[first + i * (i + 1) // 2 + j])
            set_symmetric(imaginary_parts, n, i, j, 0.0)
