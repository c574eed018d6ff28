"""A table of curves, once it has been read."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from mdapp.arrays import Array

MAX_POINTS = 10_000


class Kind(Enum):
    """What a column holds. The value is the letter that begins its usual name."""

    DIABATIC = "V"  # an entry of the matrix, whose states count from 1
    ADIABATIC = "E"  # a level, counted from 0
    COUPLING = "d"  # ⟨i|∂j/∂x⟩ of two levels, counted from 0


@dataclass(frozen=True, eq=False)
class Column:
    """One curve's values, shape (points,), in the table's units."""

    kind: Kind
    row: int  # This and `column` count from 0, and row <= column.
    column: int
    values: Array

    @property
    def name(self) -> str:
        """The usual name, such as V12, E0 or d01. An underscore parts indices beyond 9."""
        if self.kind is Kind.ADIABATIC:
            return f"E{self.row}"
        first = 1 if self.kind is Kind.DIABATIC else 0
        indices = str(self.row + first), str(self.column + first)
        separator = "_" if len(indices[1]) > 1 else ""
        return self.kind.value + separator.join(indices)


@dataclass(frozen=True, eq=False)
class CurveTable:
    """Curves on common points, either all diabatic, or adiabatic with their couplings.

    All energies are in one unit, and couplings are per unit of x. Tables with equal texts are equal.
    """

    x: Array  # It rises strictly.
    columns: tuple[Column, ...]
    length_unit: str | None = None  # This and `energy_unit` are keys of UNITS, or None where not stated.
    energy_unit: str | None = None
    lines: tuple[int, ...] = ()  # For messages, the line of the user's text that each point stood on.
    converted: tuple[str, ...] = ()  # The user's columns that were in other units, each with its own.

    @property
    def is_adiabatic(self) -> bool:
        return self.columns[0].kind is not Kind.DIABATIC

    @property
    def states(self) -> int:
        return 1 + max(column.column for column in self.columns)

    @cached_property
    def text(self) -> str:
        """The table as plain CSV, which reads back to the same bits."""
        header = [_with_unit("x", self.length_unit)]
        header += [_with_unit(column.name, self._unit_of(column)) for column in self.columns]
        rows = zip(self.x.tolist(), *(column.values.tolist() for column in self.columns), strict=True)
        lines = [",".join(header), *(",".join(map(repr, row)) for row in rows)]
        return "\n".join(lines) + "\n"

    @cached_property
    def digest(self) -> str:
        """A hash of the text."""
        return hashlib.sha256(self.text.encode()).hexdigest()

    def _unit_of(self, column: Column) -> str | None:
        if column.kind is not Kind.COUPLING:
            return self.energy_unit
        return self.length_unit and f"1/{self.length_unit}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CurveTable) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name
