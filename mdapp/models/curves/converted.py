"""A table's curves in the units of a model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

from mdapp.arrays import Array
from mdapp.formulas.splines import Splines
from mdapp.inputs.errors import Code, InputError
from mdapp.models.curves.couplings import levels_of
from mdapp.models.curves.diabatic import TABLES_KEPT, callable_columns
from mdapp.models.curves.memory import make_room
from mdapp.models.curves.table import Column, CurveTable, Kind
from mdapp.models.units import UNITS, UnitSystem

_BYTES_PER_VALUE = 80  # It has a text, some copies and a cubic.


@dataclass(frozen=True, eq=False)
class Curves:
    """A table, with the factors that turn its numbers into a model's."""

    table: CurveTable
    length_factor: float
    energy_factor: float

    @cached_property
    def x(self) -> Array:
        """The table's points, shape (points,)."""
        return self.table.x * self.length_factor

    @property
    def ends(self) -> tuple[float, float]:
        """The first and the last point."""
        return float(self.x[0]), float(self.x[-1])

    @cached_property
    def values(self) -> dict[str, Array]:
        """The columns that the table gives, by name, each of shape (points,)."""
        return {column.name: self._converted(column) for column in self.table.columns}

    @cached_property
    def levels(self) -> Array:
        """The levels at the table's points, shape (states, points)."""
        return levels_of(self.table) * self.energy_factor

    @cached_property
    def splines(self) -> Splines:
        """The curves that a formula can call."""
        columns = callable_columns(self.table)
        return Splines(self.x, {column.name: self._converted(column) for column in columns})

    def _converted(self, column: Column) -> Array:
        if column.kind is Kind.COUPLING:
            return column.values / self.length_factor
        return column.values * self.energy_factor


@lru_cache(maxsize=TABLES_KEPT)
def curves_in(table: CurveTable, system: UnitSystem | None) -> Curves:
    """Returns the table in these units. One that states none is in them already."""
    make_room(_BYTES_PER_VALUE * len(table.x) * len(callable_columns(table)))
    if not (system and table.length_unit and table.energy_unit):
        return Curves(table, length_factor=1.0, energy_factor=1.0)
    if (system.length == "none") != (table.length_unit == "none"):
        problem = f"the table's length '{table.length_unit}' cannot be converted to '{system.length}'"
        raise InputError("units", problem, code=Code.CONFLICT, part=("length",))
    return Curves(
        table,
        length_factor=UNITS["length"][table.length_unit].size / system.size("length"),
        energy_factor=UNITS["energy"][table.energy_unit].size / system.size("energy"),
    )
