"""What a swarm leaves behind: means with their standard errors, and a few members to draw."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mdapp.arrays import Array
from mdapp.cautions import Caution
from mdapp.computation import Summary
from mdapp.quantities import POPULATION, TIME, Dimension, Quantity, Recorded, with_units
from mdapp.quantum.stored import restored_fields, stored_fields
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS

STANDARD_ERROR = Quantity("stderr", Dimension.NONE, "The standard error of a population")
SIDES = ("transmitted", "reflected")  # A swarm has these in one coordinate, unless that is a ring.


@dataclass(frozen=True, eq=False, repr=False)
class SolvedSwarm:
    """The means over a swarm's members at even times. `mdapp.Swarm` describes the attributes."""

    scenario: Scenario
    members: int
    step: float
    steps: float
    seconds: float
    cautions: tuple[Caution, ...]
    means: dict[str, Array]  # Each basis and each side has an array of shape (times, states).
    errors: dict[str, Array]  # These are the standard errors of the means.
    x: Array
    energies: Array
    surfaces: Array
    check: dict[str, Any] | None = None  # Only a swarm whose step was refined has this.

    @property
    def t(self) -> Array:
        """Even times from 0 to `t_end`."""
        return np.linspace(0, self.scenario.t_end, len(self.x))

    @property
    def warnings(self) -> list[str]:
        """What casts doubt on the swarm, and what to try."""
        return [caution.text for caution in self.cautions]

    def populations(self, basis: str = "adiabatic") -> Array:
        """The share of the members in each state.

        Args:
            basis: `adiabatic` for the levels, or `diabatic` for the rows of the matrix.

        Returns:
            Shape (times, states).
        """
        return self.means[BASIS.parse(basis)]

    def stderr(self, basis: str = "adiabatic") -> Array:
        """The standard error of `populations`.

        Args:
            basis: `adiabatic` for the levels, or `diabatic` for the rows of the matrix.

        Returns:
            Shape (times, states).
        """
        return self.errors[BASIS.parse(basis)]

    def summary(self) -> Summary:
        """Returns the outcome at the end, ready for JSON; docs/packets.md explains each key."""
        summary: Summary = {
            "members": self.members,
            "t": self.scenario.t_end,
            "populations": {basis: self.means[basis][-1].tolist() for basis in BASIS.options},
            **{side: self.means[side][-1].tolist() for side in self._sides},
            "stderr": {name: self.errors[name][-1].tolist() for name in (*BASIS.options, *self._sides)},
            "step": self.step,
            "steps": int(self.steps),
            "warnings": self.warnings,
            "seconds": self.seconds,
        }
        if self.check:
            summary["check"] = dict(self.check)
        return summary

    def to_dict(self) -> dict[str, Array]:
        """Returns columns for `pandas.DataFrame`, each of shape (times,)."""
        return {name: values for name, _, values in self._columns()}

    def quantities(self) -> dict[str, Recorded]:
        """Internal: returns the quantity and the unit of each column of `to_dict`."""
        declared = {name: quantity for name, quantity, _ in self._columns()}
        return with_units(declared, self.scenario.definition)

    def further_arrays(self) -> dict[str, Array]:
        """Internal: returns the paths of the first members, and in 1D the populations on each side."""
        arrays = {"x": self.x, "energies": self.energies, "surfaces": self.surfaces}
        for side in self._sides:
            arrays[side] = self.means[side]
            arrays[f"{side}_{STANDARD_ERROR.name}"] = self.errors[side]
        return arrays

    def stored(self) -> dict[str, Any]:
        """Internal: returns what a cache must keep besides the scenario, as JSON and float arrays."""
        return stored_fields(self)

    @classmethod
    def from_stored(cls, scenario: Scenario, stored: Mapping[str, Any]) -> Self:
        """Internal: returns the swarm that `stored` came from."""
        return cls(scenario, **restored_fields(stored))

    @property
    def _sides(self) -> list[str]:
        return [side for side in SIDES if side in self.means]

    def _columns(self) -> Iterator[tuple[str, Quantity, Array]]:
        """Yields the name, the quantity and the values of each column of the swarm's table."""
        yield TIME.name, TIME, self.t
        for basis in BASIS.options:
            for state, shares in enumerate(self.populations(basis).T):
                yield f"{basis}{state}", POPULATION, shares
            for state, errors in enumerate(self.stderr(basis).T):
                yield f"{basis}{state}_{STANDARD_ERROR.name}", STANDARD_ERROR, errors

    def __repr__(self) -> str:
        return f"<Swarm of {self.members} from {self.scenario!r}>"
