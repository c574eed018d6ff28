"""A Hermitian matrix of formulas, with the tapes that evaluate it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mdapp.formulas.graph import Expr, Graph, Op
from mdapp.formulas.lowering import lower
from mdapp.formulas.parser import FormulaError, parse
from mdapp.formulas.tape import Tape
from mdapp.specs import InputError

Array = NDArray[np.float64]


def entry_name(row: int, column: int) -> str:
    return f"entry ({row + 1}, {column + 1})"


@contextmanager
def pointing_at(row: int, column: int) -> Iterator[None]:
    """Adds the entry to the position that a formula's error already names."""
    try:
        yield
    except FormulaError as error:
        raise InputError("potential", f"{entry_name(row, column)}, {error}") from None


class FormulaMatrix:
    """V(X) and the observables g(X), over named coordinates and parameters."""

    def __init__(
        self,
        entries: Sequence[Sequence[str]],
        coordinates: Sequence[str],
        parameters: Sequence[str],
        observables: Sequence[str],
    ) -> None:
        self.states, self.dimensions = len(entries), len(coordinates)
        self._graph = graph = Graph()
        variables = {name: graph.leaf(Op.COORDINATE, i) for i, name in enumerate(coordinates)}
        variables |= {name: graph.leaf(Op.PARAMETER, i) for i, name in enumerate(parameters)}
        self._parts: list[Expr] = []  # real and imaginary part of each entry, row by row
        for row, column in np.ndindex(self.states, self.states):
            with pointing_at(row, column):
                self._parts += lower(parse(entries[row][column]), graph, variables)
        self._observables = [lower(parse(text), graph, variables).real for text in observables]
        self.is_real = all(part.equals(0) for part in self._parts[1::2])

    def _with_gradient(self, parts: list[Expr], dimensions: int) -> Tape:
        slopes = [slope for k in range(dimensions) for slope in self._graph.derivatives(parts, k)]
        return Tape(self._observables + parts + slopes, dimensions)

    @cached_property
    def two_state_tape(self) -> Tape:
        """The observables, then (s, a, b) of V = s + [[a, b], [b, -a]] and its two derivatives."""
        upper, coupling, _, lower = self._parts[::2]
        s, a = (self._graph.weighted_sum((0.5, upper), (half, lower)) for half in (0.5, -0.5))
        return self._with_gradient([s, a, coupling], 2)

    @cached_property
    def matrix_tape(self) -> Tape:
        """The observables, then V and each of its derivatives as (real, imaginary) pairs."""
        return self._with_gradient(self._parts, self.dimensions)

    @cached_property
    def _value_tape(self) -> Tape:
        return Tape(self._parts[::2] if self.is_real else self._parts, self.dimensions)

    @cached_property
    def observable_tape(self) -> Tape:
        return Tape(self._observables, self.dimensions)

    def values(self, x: Array, parameters: Sequence[float]) -> NDArray[np.inexact]:
        """V, shape (..., n, n), at points of shape (..., d)."""
        parts = self._value_tape.evaluate(x, parameters)
        with np.errstate(all="ignore"):
            entries = parts if self.is_real else parts[::2] + 1j * parts[1::2]
        return np.moveaxis(entries.reshape(self.states, self.states, *x.shape[:-1]), (0, 1), (-2, -1))

    def observables(self, x: Array, parameters: Sequence[float]) -> Array:
        return self.observable_tape.evaluate(x, parameters)

    def undefined_entry(self, x: Array, parameters: Sequence[float]) -> str | None:
        """The first entry whose value or gradient is not finite at the point x."""
        parts = self.matrix_tape.evaluate(x, parameters)[len(self._observables) :]
        bad = np.argwhere(~np.isfinite(parts.reshape(-1, self.states, self.states, 2)))
        if not len(bad):
            return None
        order, row, column, _ = bad[0]
        return ("the gradient of " if order else "") + entry_name(row, column)
