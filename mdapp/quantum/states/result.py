"""Exact states that have been found."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from mdapp.arrays import Array
from mdapp.cautions import Caution
from mdapp.computation import Summary
from mdapp.quantities import Dimension, Quantity, Recorded, with_units
from mdapp.quantum.stored import restored_fields, stored_fields
from mdapp.scenario import Scenario

STATE_ENERGY = Quantity("energy", Dimension.ENERGY, "The energy of the state")
LOWER_SHARE = Quantity("lower_share", Dimension.NONE, "The part of the state on the lower surface")
STATE_MEAN = Quantity("mean", Dimension.UNSTATED, "The mean of an observable in the state")


@dataclass(frozen=True, eq=False)
class SolvedStates:
    """The bound states nearest E that lie in the start's well and mostly on the lower surface.

    `mdapp.ExactStates` describes the attributes.
    """

    scenario: Scenario
    mass: float
    points_per_wave: float
    unknowns: int
    axes: tuple[Array, ...] = field(repr=False)
    density: Array = field(repr=False)
    energies: Array
    lower_share: Array
    observables: dict[str, Array] = field(repr=False)
    seconds: float
    cautions: tuple[Caution, ...] = ()  # None is about the grid, since the solver refuses one that it doubts.

    @property
    def warnings(self) -> tuple[str, ...]:
        """What casts doubt on the states."""
        return tuple(caution.text for caution in self.cautions)

    def summary(self) -> Summary:
        """Returns the outcome, ready for JSON. `averages` has each observable's mean over all the states."""
        return {
            "mass": self.mass,
            "energies": self.energies.tolist(),
            "lower_share": self.lower_share.tolist(),
            "averages": {name: float(means.mean()) for name, means in self.observables.items()},
            "grid": [len(axis) for axis in self.axes],
            "points_per_wave": self.points_per_wave,
            "unknowns": self.unknowns,
            "warnings": list(self.warnings),
            "seconds": self.seconds,
        }

    def to_dict(self) -> dict[str, Array]:
        """Returns columns for `pandas.DataFrame`, each of shape (states,)."""
        return {name: values for name, _, values in self._columns()}

    def quantities(self) -> dict[str, Recorded]:
        """Internal: returns the quantity and the unit of each column of `to_dict`."""
        declared = {name: quantity for name, quantity, _ in self._columns()}
        return with_units(declared, self.scenario.definition)

    def further_arrays(self) -> dict[str, Array]:
        """Internal: returns the density with its axes."""
        arrays = {"density": self.density}
        for number, axis in enumerate(self.axes, start=1):
            arrays[f"axis{number}"] = axis
        return arrays

    def stored(self) -> dict[str, Any]:
        """Internal: returns what a cache must keep besides the scenario, as JSON and float arrays."""
        return stored_fields(self)

    @classmethod
    def from_stored(cls, scenario: Scenario, stored: Mapping[str, Any]) -> Self:
        """Internal: returns the states that `stored` came from."""
        return cls(scenario, **restored_fields(stored))

    def _columns(self) -> Iterator[tuple[str, Quantity, Array]]:
        """Yields the name, the quantity and the values of each column of the states' table."""
        yield STATE_ENERGY.name, STATE_ENERGY, self.energies
        yield LOWER_SHARE.name, LOWER_SHARE, self.lower_share
        for observable, means in self.observables.items():
            yield f"{STATE_MEAN.name} {observable}", STATE_MEAN, means
