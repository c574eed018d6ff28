"""Closed-shell molecules, from the series in their tables; see models/tables.py."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mdapp.dynamics.compiler.jit import called, inlined, with_methods
from mdapp.dynamics.compiler.rows import Room, Rows, count_of, fresh, view
from mdapp.dynamics.compiler.tapes import Program
from mdapp.dynamics.compiler.vectors import zeros
from mdapp.dynamics.physics.hermitian import HermitianHamiltonian, OrbitalSystem
from mdapp.dynamics.physics.rows_system import evaluate
from mdapp.molecules.kernel_tables import KernelTables


@with_methods(inline=True)
class MoleculeSystem(NamedTuple):
    """As the driver hands it over."""

    size: Any  # of the basis; see `count_of`
    occupied: int
    program: Program  # the observables
    tables: KernelTables
    room: Room

    def prepared(self, state: Any) -> _MoleculeElectrons:
        operators, amplitudes = self.room.lasting_rows(), self.occupied * count_of(self.size)
        nothing = view(operators, operators, 0, 0)
        return _MoleculeElectrons(1, amplitudes, nothing, self.size, self.program, self.tables, operators)


class _Fields(NamedTuple):
    dimensions: int
    amplitudes: int
    tracked: Rows
    size: Any
    program: Program
    tables: KernelTables
    operators: Rows


class _MoleculeElectrons(_Fields, OrbitalSystem):
    def hamiltonian_at(self, x: Rows) -> HermitianHamiltonian:
        return _hamiltonian(self.tables, self.operators, x[0], evaluate(self.program, x), self.size)


@inlined
def operator_rows(size: int) -> int:
    """The core and the couplings, each with its derivative."""
    return 4 * size * size + size * (size + 1) * size * size


@called
def _chebyshev(series: Any, x: float, low: float, high: float, like: Rows) -> Rows:
    """Sums series of shape (terms, values) at x in [low, high], four terms at a time."""
    terms, u = len(series), (2 * x - low - high) / (high - low)
    total, weights = zeros(like, series.shape[1]), zeros(like, terms + 3)
    previous, current = u, 1.0
    for term in range(terms):
        weights[term], previous, current = current, current, 2 * u * current - previous
    for term in range(0, terms, 4):
        a, b, c, d = weights[term], weights[term + 1], weights[term + 2], weights[term + 3]
        p, q, r = min(term + 1, terms - 1), min(term + 2, terms - 1), min(term + 3, terms - 1)
        for i in range(len(total)):
            total[i] = total[i] + (
                a * series[term, i] + b * series[p, i] + c * series[q, i] + d * series[r, i]
            )
    return total


@inlined
def _unpack(target: Rows, packed: Rows, first: int, factor: float, n: int) -> None:
    """A real symmetric matrix, from the lower triangle that begins at `first`."""
    for i in range(n):
        for j in range(i + 1):
            target[i * n + j] = target[j * n + i] = factor * packed[first + i * (i + 1) // 2 + j]
            target[n * n + i * n + j] = target[n * n + j * n + i] = 0.0


@called
def _hamiltonian(
    tables: KernelTables, operators: Rows, r: float, observables: Any, size: Any
) -> HermitianHamiltonian:
    n, breaks, log_r, piece = count_of(size), tables.breaks, math.log(r), 0
    defined = breaks[0] <= log_r <= breaks[-1]
    log_r = log_r if defined else breaks[0]
    while breaks[piece + 1] < log_r:
        piece += 1
    values = _chebyshev(tables.integrals, log_r, breaks[0], breaks[-1], operators)
    ground = _chebyshev(tables.ground[piece], log_r, breaks[piece], breaks[piece + 1], operators)
    half, count = len(values) // 2, len(tables.coulomb)
    core, couplings = view(values, operators, 0, 4 * n * n), view(values, operators, 4 * n * n, 2 * count)
    for order in range(2):
        factor = 1 / r if order else 1.0  # the series is the derivative by log R
        part = view(values, values, order * half, half)
        _unpack(view(core, core, order * 2 * n * n, 2 * n * n), part, 1, factor, n)
        for i in range(count):
            couplings[order * count + i] = factor * (2 * part[tables.coulomb[i]] - part[tables.exchange[i]])
    projector = fresh(values, 2 * n * n)
    _unpack(projector, ground, 2, 1.0, n)
    repulsion = values[0] if defined else math.nan, values[half] / r
    return HermitianHamiltonian(
        size,
        core,
        couplings,
        repulsion,
        fresh(values, 0),
        projector,
        ground[0],
        ground[1],
        observables,
        2.0,
        defined,
    )
