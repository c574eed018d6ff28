"""The Landau-Zener page: one passage through an avoided crossing, at constant speed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from mdapp.analysis.landau_zener import Passage, passage
from mdapp.description.base import Description, Reader
from mdapp.inputs.specs import Number
from mdapp.scenario.core import Scenario

DELTA = Number(
    "lz.delta",
    "δ",
    "Half the gap at the crossing",
    title="Half gap",
    default=0.1,
    slider=(0.01, 0.5),
    limits=(1e-4, 1),
)
SPEED = Number(
    "lz.speed",
    "P",
    "Speed through the crossing",
    title="Speed",
    default=1.0,
    slider=(0.2, 4),
    limits=(0.1, 100),
)
MASS = Number(
    "lz.mass",
    "M",
    "Mass ratio: a larger one gives the electrons more time to follow",
    title="Mass",
    default=1600.0,
    slider=(10, 1e6),
    limits=(1, 1e6),
    log=True,
)

_STEADY_SPEED = 1e4  # A nucleus this fast keeps its speed to about one part in a million.


@dataclass(frozen=True, kw_only=True)
class LandauZener(Description):
    path = "landau-zener"

    delta: Annotated[float, DELTA]
    speed: Annotated[float, SPEED]
    mass: Annotated[float, MASS]

    def passage(self) -> Passage:
        return passage(self.delta, self.speed, self.mass)

    @property
    def saved_scenario(self) -> Scenario:
        """A run whose electrons meet the same matrix at each time: a very fast nucleus on a gentle slope."""
        start = float(self.passage().t[0])
        return Scenario(
            potential={"matrix": [["slope x", "delta"], ["delta", "-slope x"]]},
            parameters={"slope": self.speed / _STEADY_SPEED, "delta": self.delta},
            mass=self.mass,
            x0=[_STEADY_SPEED * start],
            p0=[_STEADY_SPEED],
            t_end=-2 * start,
            integrator="exponential4",
        )


LANDAU_ZENER = Reader(LandauZener)
