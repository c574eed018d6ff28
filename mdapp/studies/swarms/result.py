"""What a swarm leaves behind: means with their standard errors, and a few members to draw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from mdapp.models.base import Array
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS

_SIDES = ("transmitted", "reflected")


@dataclass(frozen=True, eq=False, repr=False)
class Swarm:
    """`x`, `energies` and `surfaces` follow the first 128 members, with a row for each time in `t`."""

    scenario: Scenario
    members: int  # that ran to the end; the means are over these
    step: float
    steps: float
    seconds: float
    warnings: list[str]
    means: dict[str, Array]  # internal, as is the next
    errors: dict[str, Array]
    x: Array
    energies: Array
    surfaces: Array

    @property
    def t(self) -> Array:
        return np.linspace(0, self.scenario.t_end, len(self.x))

    def populations(self, basis: str = "adiabatic") -> Array:
        """The mean over the members, shape (times, states)."""
        return self.means[BASIS.parse(basis)]

    def stderr(self, basis: str = "adiabatic") -> Array:
        """The standard error of `populations`."""
        return self.errors[BASIS.parse(basis)]

    def summary(self) -> dict[str, Any]:
        """Ready for JSON; docs/packets.md explains each key."""
        sides = [side for side in _SIDES if side in self.means]
        return {
            "members": self.members,
            "t": self.scenario.t_end,
            "populations": {basis: self.means[basis][-1].tolist() for basis in BASIS.options},
            **{side: self.means[side][-1].tolist() for side in sides},
            "stderr": {name: self.errors[name][-1].tolist() for name in (*BASIS.options, *sides)},
            "step": self.step,
            "steps": int(self.steps),
            "warnings": list(self.warnings),
            "seconds": self.seconds,
        }

    def stored(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "scenario"}

    @classmethod
    def from_stored(cls, scenario: Scenario, stored: dict[str, Any]) -> Swarm:
        return cls(scenario, **stored)

    def __repr__(self) -> str:
        return f"<Swarm of {self.members} from {self.scenario!r}>"
