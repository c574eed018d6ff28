"""A finished wave packet."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from mdapp.arrays import Array
from mdapp.cautions import Caution
from mdapp.computation import Summary
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.quantities import POPULATION, TIME, Dimension, Quantity, Recorded, with_units
from mdapp.quantum.stored import restored_fields, stored_fields
from mdapp.scenario import Scenario

MEAN_POSITION = Quantity("mean_x", Dimension.LENGTH, "The mean of the position, for each coordinate")
POSITION_SPREAD = Quantity("std_x", Dimension.LENGTH, "Its standard deviation, for each coordinate")


@dataclass(frozen=True, eq=False)
class SolvedPacket:
    """The solution of the Schrödinger equation at even times, in the scenario's units.

    `mdapp.Packet` describes the attributes.
    """

    scenario: Scenario
    axes: tuple[Array, ...] = field(repr=False)
    density: Array = field(repr=False)
    mean_x: Array = field(repr=False)
    std_x: Array = field(repr=False)
    adiabatic: Array = field(repr=False)
    diabatic: Array = field(repr=False)
    transmitted: Array = field(repr=False)
    numerics: dict[str, Any]
    cautions: tuple[Caution, ...]
    seconds: float

    @property
    def t(self) -> Array:
        """Even times from 0 to `t_end`."""
        return np.linspace(0, self.scenario.t_end, len(self.adiabatic))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What casts doubt on the packet."""
        return tuple(caution.text for caution in self.cautions)

    def populations(self, basis: str = "adiabatic") -> Array:
        """The share of the packet in each state.

        Args:
            basis: `adiabatic` for the levels, or `diabatic` for the rows of the matrix.

        Returns:
            Shape (times, states).
        """
        if basis == "adiabatic":
            return self.adiabatic
        if basis == "diabatic":
            return self.diabatic
        raise InputError("basis", f"must be adiabatic or diabatic, not {quoted(basis)}", code=Code.UNKNOWN)

    def summary(self) -> Summary:
        """Returns the outcome at the end, ready for JSON; docs/packets.md explains each key."""
        adiabatic = self.adiabatic[-1]
        summary: Summary = {
            "populations": {"adiabatic": adiabatic.tolist(), "diabatic": self.diabatic[-1].tolist()}
        }
        if self.scenario.definition.has_two_sides:
            summary["transmitted"] = self.transmitted[-1].tolist()
            summary["reflected"] = (adiabatic - self.transmitted[-1]).tolist()
        summary["norm"] = float(adiabatic.sum())
        summary |= copy.deepcopy(self.numerics)
        summary["warnings"] = list(self.warnings)
        summary["seconds"] = self.seconds
        return summary

    def to_dict(self) -> dict[str, Array]:
        """Returns columns for `pandas.DataFrame`, each of shape (times,)."""
        return {name: values for name, _, values in self._columns()}

    def quantities(self) -> dict[str, Recorded]:
        """Internal: returns the quantity and the unit of each column of `to_dict`."""
        declared = {name: quantity for name, quantity, _ in self._columns()}
        return with_units(declared, self.scenario.definition)

    def further_arrays(self) -> dict[str, Array]:
        """Internal: returns the density with its axes, and any transmitted populations."""
        arrays = {"density": self.density}
        for number, axis in enumerate(self.axes, start=1):
            arrays[f"axis{number}"] = axis
        if self.scenario.definition.has_two_sides:
            arrays["transmitted"] = self.transmitted
        return arrays

    def stored(self) -> dict[str, Any]:
        """Internal: returns what a cache must keep besides the scenario, as JSON and float arrays."""
        return stored_fields(self)

    @classmethod
    def from_stored(cls, scenario: Scenario, stored: Mapping[str, Any]) -> Self:
        """Internal: returns the packet that `stored` came from."""
        return cls(scenario, **restored_fields(stored))

    def _columns(self) -> Iterator[tuple[str, Quantity, Array]]:
        """Yields the name, the quantity and the values of each column of the packet's table."""
        yield TIME.name, TIME, self.t
        for quantity, vectors in ((MEAN_POSITION, self.mean_x), (POSITION_SPREAD, self.std_x)):
            for number, component in enumerate(vectors.T, start=1):
                yield f"{quantity.name}{number}", quantity, component
        for basis in ("adiabatic", "diabatic"):
            for state, shares in enumerate(self.populations(basis).T):
                yield f"{basis}{state}", POPULATION, shares
