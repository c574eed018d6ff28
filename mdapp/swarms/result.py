"""What a swarm leaves behind: means with their standard errors, and a few members to draw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.display import summary_html
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from mdapp.quantum.packets import SolvedPacket

_SIDES = ("transmitted", "reflected")


@dataclass(frozen=True, eq=False, repr=False)
class SolvedSwarm:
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
        """Even times from 0 to `t_end`."""
        return np.linspace(0, self.scenario.t_end, len(self.x))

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

    def summary(self) -> dict[str, Any]:
        """Returns the outcome at the end, ready for JSON; docs/packets.md explains each key."""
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

    def to_dict(self) -> dict[str, Array]:
        """Returns columns for `pandas.DataFrame`, each of shape (times,)."""
        columns = {"t": self.t}
        for basis in BASIS.options:
            columns |= {f"{basis}{k}": share for k, share in enumerate(self.populations(basis).T)}
            columns |= {f"{basis}{k}_stderr": error for k, error in enumerate(self.stderr(basis).T)}
        return columns

    def plot(self, *others: SolvedPacket | SolvedSwarm, basis: str | None = None) -> Figure:
        """Draws the motion, and the populations against time.

        Args:
            others: Swarms of the same model, or its exact packet, to draw beside it.
            basis: Of the populations, `adiabatic` or `diabatic`; by default that of the start.

        Returns:
            A Plotly figure.

        Raises:
            ValueError: If the models differ, or there are two packets.
        """
        from mdapp.views import plots

        return plots.of_packet_and_swarms([self, *others], basis)

    def _repr_html_(self) -> str:
        model, method = self.scenario.definition.title, self.scenario.solver.method.label
        title = f"{model}: a swarm by {method} at t = {self.scenario.t_end:g}"
        return summary_html(
            title, self.summary(), "members", "populations", "transmitted", "reflected", "stderr"
        )

    def stored(self) -> dict[str, Any]:
        """Internal: JSON and float arrays, for the cache."""
        return {name: value for name, value in vars(self).items() if name != "scenario"}

    @classmethod
    def from_stored(cls, scenario: Scenario, stored: dict[str, Any]) -> SolvedSwarm:
        """Internal: the reverse of `stored`."""
        return cls(scenario, **stored)

    def __repr__(self) -> str:
        return f"<Swarm of {self.members} from {self.scenario!r}>"
