"""A finished wave packet."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.display import summary_html
from mdapp.inputs.errors import InputError, quoted
from mdapp.scenario import Scenario

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from mdapp.swarms import SolvedSwarm

_ARRAYS = ("adiabatic", "diabatic", "transmitted", "density", "mean_x", "std_x")


@dataclass(frozen=True, eq=False)
class SolvedPacket:
    """The solution of the Schrodinger equation at even times, in the scenario's units.

    `density` has shape (times, states, *axes): the probability per unit length (or area) on each
    adiabatic surface, averaged over the cells whose centres are `axes`. `mean_x` and `std_x` have shape
    (times, coordinates). All but the density count what an absorber has removed.
    """

    scenario: Scenario
    axes: tuple[Array, ...] = field(repr=False)
    density: Array = field(repr=False)
    mean_x: Array = field(repr=False)
    std_x: Array = field(repr=False)
    adiabatic: Array = field(repr=False)
    diabatic: Array = field(repr=False)
    transmitted: Array = field(repr=False)  # adiabatic, at x > 0, shape (times, states); no columns in 2D
    numerics: dict[str, Any]  # what was chosen, and the error that is left
    warnings: tuple[str, ...]
    seconds: float

    @property
    def t(self) -> Array:
        """Even times from 0 to `t_end`."""
        return np.linspace(0, self.scenario.t_end, len(self.adiabatic))

    def populations(self, basis: str = "adiabatic") -> Array:
        """The share of the packet in each state.

        Args:
            basis: `adiabatic` for the levels, or `diabatic` for the rows of the matrix.

        Returns:
            Shape (times, states).
        """
        if basis not in ("adiabatic", "diabatic"):
            raise InputError("basis", f"must be adiabatic or diabatic, not {quoted(basis)}")
        return self.adiabatic if basis == "adiabatic" else self.diabatic

    def summary(self) -> dict[str, Any]:
        """Returns the outcome at the end, ready for JSON; docs/packets.md explains each key."""
        adiabatic, transmitted = self.adiabatic[-1], self.transmitted[-1]
        sides = {}
        if len(self.axes) == 1:
            sides = {"transmitted": transmitted.tolist(), "reflected": (adiabatic - transmitted).tolist()}
        return {
            "populations": {"adiabatic": adiabatic.tolist(), "diabatic": self.diabatic[-1].tolist()},
            **sides,
            "norm": float(adiabatic.sum()),
            **copy.deepcopy(self.numerics),
            "warnings": list(self.warnings),
            "seconds": self.seconds,
        }

    def to_dict(self) -> dict[str, Array]:
        """Returns columns for `pandas.DataFrame`, each of shape (times,)."""
        columns = {"t": self.t}
        for name, vectors in (("mean_x", self.mean_x), ("std_x", self.std_x)):
            columns |= {f"{name}{k}": component for k, component in enumerate(vectors.T, 1)}
        for basis in ("adiabatic", "diabatic"):
            columns |= {f"{basis}{k}": share for k, share in enumerate(self.populations(basis).T)}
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
        title = f"{self.scenario.definition.title}: the exact packet at t = {self.scenario.t_end:g}"
        return summary_html(title, self.summary(), "populations", "transmitted", "reflected", "grid", "error")

    def stored(self) -> dict[str, Any]:
        """Internal: JSON and float arrays, for the cache."""
        plain = {"numerics": self.numerics, "warnings": list(self.warnings), "seconds": self.seconds}
        return {name: getattr(self, name) for name in _ARRAYS} | {"axes": list(self.axes)} | plain

    @classmethod
    def from_stored(cls, scenario: Scenario, stored: dict[str, Any]) -> SolvedPacket:
        """Internal: the reverse of `stored`."""
        tuples: dict[str, Any] = {name: tuple(stored[name]) for name in ("axes", "warnings")}
        return cls(scenario, **stored | tuples)
