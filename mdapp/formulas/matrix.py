"""A Hermitian matrix of formulas, with the tapes that evaluate it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.formulas.definitions import ParsedMatrix, entry_name, pointing_at
from mdapp.formulas.graph import Expr, Graph, Op
from mdapp.formulas.lowering import Lowering
from mdapp.formulas.names import Vocabulary
from mdapp.formulas.parser import parse
from mdapp.formulas.tape import Positions, Tape

Array = NDArray[np.float64]


class Factors(NamedTuple):
    """For a matrix that is used in other units than it is written in."""

    lengths: tuple[float, ...] = ()  # each coordinate is multiplied by one before the matrix reads it
    energy: float = 1.0
    kernel_energy: float = 1.0  # a further factor in the tapes with gradients, since kernels work in hartree


def _with_gradient(observables: list[Expr], parts: list[Expr], dimensions: int) -> Tape:
    slopes = [slope for gradient in parts[0].graph.gradients(parts, dimensions) for slope in gradient]
    return Tape(observables + parts + slopes, dimensions)


class FormulaMatrix:
    """V(X) and the observables g(X), over named coordinates and parameters."""

    def __init__(
        self,
        entries: Sequence[Sequence[str]],
        coordinates: Sequence[str],
        parameters: Sequence[str],
        observables: Sequence[str],
        definitions: Sequence[str] = (),
        factors: Factors = Factors(),  # noqa: B008
    ) -> None:
        self.states, self.dimensions = len(entries), len(coordinates)
        self._names, self._factors = (coordinates, parameters), factors
        self._observables = [parse(text, Vocabulary(frozenset(coordinates))) for text in observables]
        self.parsed = ParsedMatrix(entries, definitions, [*coordinates, *parameters])
        parts = self._lowered()[1]
        self.is_real = all(part.equals(0) for part in parts[1::2])
        # How many depend on a coordinate: the cost of one evaluation.
        self.operations = sum(node.varies for node in parts[0].graph.needed_for(parts)) if parts else 0

    def _lowered(self, for_kernel: bool = True) -> tuple[list[Expr], list[Expr]]:
        """The observables, and the real and imaginary part of each entry, row by row.

        Each tape gets a new graph. Its layout follows the order in which nodes were made, and a
        kernel compiled in another process must find the same layout.
        """
        graph, (coordinates, parameters), (lengths, energy, kernel_energy) = (
            Graph(),
            self._names,
            self._factors,
        )
        variables = {name: graph.leaf(Op.COORDINATE, i) for i, name in enumerate(coordinates)}
        variables |= {name: graph.leaf(Op.PARAMETER, i) for i, name in enumerate(parameters)}
        stretched = {
            name: variables[name] * factor for name, factor in zip(coordinates, lengths, strict=False)
        }
        lower, factor = Lowering(graph, variables | stretched, self.parsed.definitions), energy
        factor *= kernel_energy if for_kernel else 1
        parts: list[Expr] = []
        for place, tree in self.parsed.entries.items():
            with pointing_at(entry_name(*place)):
                parts += [part if factor == 1 else part * factor for part in lower(tree, {})]
        return [Lowering(graph, variables, {})(tree, {}).real for tree in self._observables], parts

    @cached_property
    def two_state_tape(self) -> Tape:
        """The observables, then (s, a, b) of V = s + [[a, b], [b, -a]] and its two derivatives."""
        observables, parts = self._lowered()
        first, coupling, _, second = parts[::2]
        s, a = (first.graph.weighted_sum((0.5, first), (half, second)) for half in (0.5, -0.5))
        return _with_gradient(observables, [s, a, coupling], 2)

    @cached_property
    def matrix_tape(self) -> Tape:
        """The observables, then V and each of its derivatives as (real, imaginary) pairs."""
        return _with_gradient(*self._lowered(), self.dimensions)

    @cached_property
    def symmetric_tape(self) -> tuple[Tape, NDArray[np.int64]]:
        """For a real matrix: the observables, V's upper triangle, and its derivatives that are not zero.

        With it comes a line for each of these: coordinate, row, column and register.
        """
        observables, parts = self._lowered()
        places = [(i, j) for i in range(self.states) for j in range(i, self.states)]
        upper = [parts[2 * (i * self.states + j)] for i, j in places]
        slopes = {
            (k, *place): slope
            for k, gradient in enumerate(upper[0].graph.gradients(upper, self.dimensions))
            for place, slope in zip(places, gradient, strict=True)
            if not slope.equals(0)
        }
        tape = Tape([*observables, *upper, *slopes.values()], self.dimensions)
        registers = tape.outputs[len(observables) + len(upper) :]
        return tape, np.column_stack([np.array(list(slopes), np.int64).reshape(-1, 3), registers])

    @cached_property
    def _value_tape(self) -> Tape:
        _, parts = self._lowered(for_kernel=False)
        return Tape(parts[::2] if self.is_real else parts, self.dimensions)

    @cached_property
    def observable_tape(self) -> Tape:
        return Tape(self._lowered()[0], self.dimensions)

    def values(self, x: Positions, parameters: Sequence[float]) -> NDArray[np.inexact]:
        """V, shape (..., n, n)."""
        parts = self._value_tape.evaluate(x, parameters)
        with np.errstate(all="ignore"):
            entries = parts if self.is_real else parts[::2] + 1j * parts[1::2]
        matrices = entries.reshape(self.states, self.states, *parts.shape[1:])
        return matrices.transpose(*range(2, matrices.ndim), 0, 1)

    def observables(self, x: Positions, parameters: Sequence[float]) -> Array:
        return self.observable_tape.evaluate(x, parameters)

    def undefined_entry(self, x: Array, parameters: Sequence[float]) -> str | None:
        """The first entry whose value or gradient is not finite at the point x."""
        parts = self.matrix_tape.evaluate(x, parameters)[len(self._observables) :]
        finite = np.isfinite(parts).reshape(-1, self.states, self.states, 2)
        if finite.all():
            return None
        order, row, column, _ = np.argwhere(~finite)[0]
        return ("the gradient of " if order else "") + entry_name(row, column)
