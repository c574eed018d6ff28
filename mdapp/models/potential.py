"""Models that are a Hermitian matrix of formulas."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.formulas.latex import latex
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.parser import parse
from mdapp.formulas.tape import Positions, Tape
from mdapp.models.base import Array, Model, Parameters, point_text

_NEW_LINE = r" \\ "


@dataclass(frozen=True, eq=False, kw_only=True)
class Potential(Model):
    matrix: tuple[tuple[str, ...], ...]
    intersection_at: tuple[str | float, ...] | None = None  # numbers, or names of parameters
    printed: str = ""  # V in LaTeX, where the matrix as it stands would be hard to read

    @cached_property
    def formulas(self) -> FormulaMatrix:
        names = [parameter.name for parameter in self.parameters]
        return FormulaMatrix(self.matrix, self.coordinates, names, self.observables)

    @property
    def states(self) -> int:
        return len(self.matrix)

    @cached_property
    def is_two_state(self) -> bool:
        return self.states == 2 and self.dimensions <= 2 and self.is_real

    @property
    def is_real(self) -> bool:
        return self.formulas.is_real

    @property
    def latex(self) -> str:
        """A wide matrix is given entry by entry, since a side bar is narrow."""
        if self.printed:
            return self.printed
        cells = [[latex(parse(entry)) for entry in row] for row in self.matrix]
        if max(len("".join(row)) for row in self.matrix) < 30:
            return (
                rf"V = \begin{{pmatrix}} {_NEW_LINE.join(' & '.join(row) for row in cells)} \end{{pmatrix}}"
            )
        lines = [
            f"V_{{{i + 1}{j + 1}}} &= {cells[i][j]}"
            for i in range(self.states)
            for j in range(i, self.states)
            if i == j or cells[i][j] != "0"
        ]
        return rf"\begin{{aligned}} {_NEW_LINE.join(lines)} \end{{aligned}}"

    @property
    def psi_shape(self) -> tuple[int, int]:
        return 1, self.states

    @property
    def kernel_tape(self) -> Tape:
        if self.is_two_state:
            return self.formulas.two_state_tape
        return self.formulas.symmetric_tape[0] if self.has_few_real_states else self.formulas.matrix_tape

    @property
    def kernel_slopes(self) -> NDArray[np.int64]:
        return self.formulas.symmetric_tape[1]

    @property
    def intersection_parameters(self) -> tuple[str, ...]:
        names = tuple(at for at in self.intersection_at or () if isinstance(at, str))
        return names if len(names) == self.dimensions else ()

    def values(self, x: Positions, parameters: Parameters) -> NDArray[Any]:
        """V, shape (..., n, n)."""
        return self.formulas.values(x, self.in_order(parameters))

    def intersection(self, parameters: Parameters) -> tuple[float, ...] | None:
        if self.intersection_at is None:
            return None
        return tuple(parameters[at] if isinstance(at, str) else at for at in self.intersection_at)

    def levels(self, x: Positions, parameters: Parameters) -> Array:
        v = self.values(x, parameters)
        with np.errstate(all="ignore"):
            if self.is_two_state:
                mean = (v[..., 0, 0] + v[..., 1, 1]) / 2
                half_gap = np.sqrt((v[..., 0, 0] - mean) ** 2 + v[..., 0, 1] ** 2)
                half_gap = np.where(np.isfinite(half_gap), half_gap, np.nan)
                return np.array([mean - half_gap, mean + half_gap])
            defined = (np.abs(v) < 1e150).all(axis=(-2, -1))
        levels = np.linalg.eigvalsh(np.where(defined[..., None, None], v, 0))
        return np.where(defined, np.moveaxis(levels, -1, 0), np.nan)

    def observe(self, x: Positions, parameters: Parameters) -> Array:
        return self.formulas.observables(x, self.in_order(parameters))

    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        return np.linalg.eigh(self.values(x, parameters))[1].T[:1]

    def ground_populations(self, x: Array, parameters: Parameters) -> Array:
        return np.abs(np.linalg.eigh(self.values(x, parameters))[1][..., 0].T) ** 2

    def entries(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        return self.values(x, parameters).reshape(*x.shape[:-1], -1)

    def subexpressions(self, x: Array, parameters: Parameters) -> Array:
        tape = self.formulas.matrix_tape
        return np.array([*x.T, *tape.registers(x, self.in_order(parameters))[tape.inputs :]])

    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        entry = self.formulas.undefined_entry(x, self.in_order(parameters))
        return entry and f"{entry} of the matrix is not finite at {point_text(x)}"
