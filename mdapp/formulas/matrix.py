"""A Hermitian matrix of formulas, with the tapes that evaluate it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.formulas.definitions import ParsedMatrix
from mdapp.formulas.derivatives import gradients
from mdapp.formulas.errors import FormulaError
from mdapp.formulas.graph import Expr, Graph, Op
from mdapp.formulas.lowering import Lowering
from mdapp.formulas.names import Vocabulary
from mdapp.formulas.parser import parse
from mdapp.formulas.splines import Splines
from mdapp.formulas.tape import Positions, Tape


class Factors(NamedTuple):
    """The factors for a matrix that is used in other units than it is written in."""

    lengths: tuple[float, ...] = ()  # Each coordinate is multiplied by one before the matrix reads it.
    energy: float = 1.0
    kernel_energy: float = 1.0  # The tapes with gradients have this too, since kernels work in hartree.


NO_FACTORS = Factors()


class SymmetricTape(NamedTuple):
    """A tape of the observables, V's upper triangle, and those of its derivatives that are not zero."""

    tape: Tape
    slopes: NDArray[np.int64]  # For each derivative it has the coordinate, row, column and register.


class UndefinedEntry(NamedTuple):
    """An entry of the matrix that is not finite at some point."""

    row: int
    column: int
    is_gradient: bool  # whether its value is finite, and only its gradient is not


class _Lowered(NamedTuple):
    """The formulas as nodes of one graph."""

    graph: Graph
    observables: list[Expr]
    parts: list[Expr]  # the real and then the imaginary part of each entry, row by row

    @property
    def real_parts(self) -> list[Expr]:
        return self.parts[::2]

    @property
    def imaginary_parts(self) -> list[Expr]:
        return self.parts[1::2]


class FormulaMatrix:
    """V(X) and the observables g(X), over named coordinates and parameters.

    Attributes:
        parsed: The trees of the entries and the definitions.
        splines: The tabulated curves that the formulas can call, if there are any.
        is_real: Whether no entry has an imaginary part.
        operations: The cost of one evaluation, which is the number of nodes that depend on a coordinate.
    """

    def __init__(
        self,
        entries: Sequence[Sequence[str]],
        coordinates: Sequence[str],
        parameters: Sequence[str],
        observables: Sequence[str],
        definitions: Sequence[str] = (),
        factors: Factors = NO_FACTORS,
        splines: Splines | None = None,
    ) -> None:
        self.states = len(entries)
        self.dimensions = len(coordinates)
        self._coordinates = coordinates
        self._parameters = parameters
        self._factors = factors
        self.splines = splines
        self._observables = [parse(text, Vocabulary(frozenset(coordinates))) for text in observables]
        self.parsed = ParsedMatrix(entries, definitions, [*coordinates, *parameters], splines, coordinates[0])

        lowered = self._lowered()
        self.is_real = all(part.equals(0) for part in lowered.imaginary_parts)
        self.operations = sum(node.varies for node in lowered.graph.needed_for(lowered.parts))

    def _lowered(self, *, for_kernel: bool = True, holds_ends: bool = False) -> _Lowered:
        """Returns the formulas in a new graph.

        Each tape needs a graph of its own. Its layout follows the order in which nodes were made, and
        a kernel compiled in another process must find the same layout.
        """
        graph = Graph(self.splines, holds_ends=holds_ends)
        variables = {name: graph.leaf(Op.COORDINATE, k) for k, name in enumerate(self._coordinates)}
        variables |= {name: graph.leaf(Op.PARAMETER, k) for k, name in enumerate(self._parameters)}

        in_own_units = dict(variables)
        for name, length_factor in zip(self._coordinates, self._factors.lengths, strict=False):
            in_own_units[name] = variables[name] * length_factor
        parts = self._lowered_entries(Lowering(graph, in_own_units, self.parsed.definitions), for_kernel)

        observables = [Lowering(graph, variables, {}).value(tree, {}).real for tree in self._observables]
        return _Lowered(graph, observables, parts)

    def _lowered_entries(self, lowering: Lowering, for_kernel: bool) -> list[Expr]:
        """Returns the real and then the imaginary part of each entry, row by row."""
        factor = self._factors.energy
        if for_kernel:
            factor *= self._factors.kernel_energy
        parts: list[Expr] = []
        for cell, tree in self.parsed.entries.items():
            try:
                entry = lowering.value(tree, {})
            except FormulaError as error:
                raise self.parsed.entry_sources[cell].refusal(error) from None
            if factor == 1:
                parts += [entry.real, entry.imag]
            else:
                parts += [entry.real * factor, entry.imag * factor]
        return parts

    @cached_property
    def two_state_tape(self) -> Tape:
        """The tape of the observables, then (s, a, b) of V = s + [[a, b], [b, -a]] and their gradient."""
        lowered = self._lowered()
        v11, v12, _, v22 = lowered.real_parts
        s = lowered.graph.weighted_sum((0.5, v11), (0.5, v22))
        a = lowered.graph.weighted_sum((0.5, v11), (-0.5, v22))
        return _tape_with_gradient(lowered.observables, [s, a, v12], dimensions=2)

    @cached_property
    def matrix_tape(self) -> Tape:
        """The tape of the observables, then V and each of its derivatives as (real, imaginary) pairs."""
        lowered = self._lowered()
        return _tape_with_gradient(lowered.observables, lowered.parts, self.dimensions)

    @cached_property
    def symmetric_tape(self) -> SymmetricTape:
        """The tape for a real matrix, which leaves out the lower triangle and the derivatives that vanish."""
        lowered = self._lowered()
        entries = lowered.real_parts
        cells = [(row, column) for row in range(self.states) for column in range(row, self.states)]
        upper = [entries[row * self.states + column] for row, column in cells]

        places = []
        slopes = []
        for coordinate, gradient in enumerate(gradients(upper, self.dimensions)):
            for (row, column), slope in zip(cells, gradient, strict=True):
                if not slope.equals(0):
                    places.append((coordinate, row, column))
                    slopes.append(slope)

        tape = Tape([*lowered.observables, *upper, *slopes], self.dimensions)
        registers = tape.outputs[len(lowered.observables) + len(upper) :]
        return SymmetricTape(tape, np.column_stack([np.array(places, np.int64).reshape(-1, 3), registers]))

    @cached_property
    def observable_tape(self) -> Tape:
        """The tape of the observables alone."""
        return Tape(self._lowered().observables, self.dimensions)

    @cached_property
    def _value_tape(self) -> Tape:
        lowered = self._lowered(for_kernel=False)
        return Tape(lowered.real_parts if self.is_real else lowered.parts, self.dimensions)

    @cached_property
    def _held_tape(self) -> Tape:
        lowered = self._lowered(for_kernel=False, holds_ends=True)
        return Tape(lowered.real_parts if self.is_real else lowered.parts, self.dimensions)

    @cached_property
    def _argument_tape(self) -> Tape:
        """The tape of a zero, since a tape needs an output, and then of the curves' arguments."""
        graph, _, parts = self._lowered(for_kernel=False)
        arguments = [node.operands[0] for node in graph.needed_for(parts) if node.op == Op.PIECE]
        return Tape([graph.zero, *arguments], self.dimensions)

    def values(self, x: Positions, parameters: Sequence[float]) -> NDArray[np.inexact]:
        """Returns V, shape (..., n, n)."""
        return self._as_matrices(self._value_tape.evaluate(x, parameters))

    def held_values(self, x: Positions, parameters: Sequence[float]) -> NDArray[np.inexact]:
        """Returns V as it would be if each tabulated curve kept its last value beyond the table's ends."""
        return self._as_matrices(self._held_tape.evaluate(x, parameters))

    def curve_arguments(self, x: Positions, parameters: Sequence[float]) -> Array:
        """Returns each argument at which a curve that is not constant is read, shape (arguments, ...)."""
        return self._argument_tape.evaluate(x, parameters)[1:]

    def _as_matrices(self, parts: Array) -> NDArray[np.inexact]:
        with np.errstate(all="ignore"):
            entries = parts if self.is_real else parts[::2] + 1j * parts[1::2]
        matrices = entries.reshape(self.states, self.states, *parts.shape[1:])
        return matrices.transpose(*range(2, matrices.ndim), 0, 1)

    def observables(self, x: Positions, parameters: Sequence[float]) -> Array:
        """Returns g, shape (observables, ...)."""
        return self.observable_tape.evaluate(x, parameters)

    def undefined_entry(self, x: Array, parameters: Sequence[float]) -> UndefinedEntry | None:
        """Returns the first entry whose value or gradient is not finite at the point x, if there is one."""
        parts = self.matrix_tape.evaluate(x, parameters)[len(self._observables) :]
        # The first axis runs over V and its derivatives, and the last over the real and the imaginary part.
        is_finite = np.isfinite(parts).reshape(-1, self.states, self.states, 2)
        if is_finite.all():
            return None
        derivative, row, column, _ = np.argwhere(~is_finite)[0].tolist()
        return UndefinedEntry(row, column, is_gradient=derivative > 0)


def _tape_with_gradient(observables: list[Expr], values: list[Expr], dimensions: int) -> Tape:
    """Returns the tape of the observables, the values, and the values' derivatives by each coordinate."""
    slopes = [slope for gradient in gradients(values, dimensions) for slope in gradient]
    return Tape(observables + values + slopes, dimensions)
