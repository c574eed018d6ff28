"""What every model declares, and what the rest of the program may ask of it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.formulas.tape import Points
from mdapp.specs import Number

Array = NDArray[np.float64]
Parameters = Mapping[str, float]
OBSERVABLES = 4  # averaged on every run, so choosing another needs no new run


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(ABC):
    name: str
    title: str
    coordinates: tuple[str, ...]
    observables: tuple[str, str, str, str]
    parameters: tuple[Number, ...] = ()
    x0: tuple[float, ...]
    t_end: float
    energy: float | None = None  # without one, `kinetic_energy` sets the start
    mass: float = 1600.0
    epsilon: float = 0.032
    sliders: Mapping[str, tuple[float, float]]  # ranges that suit this model, by field
    scattering_range: tuple[float, float] | None = None  # what to show where the motion is unbounded

    @property
    def dimensions(self) -> int:
        return len(self.coordinates)

    @property
    def is_two_state(self) -> bool:
        """Whether V is real and 2 by 2, in one or two coordinates: the case with closed forms."""
        return False

    @property
    def fingerprint(self) -> str:
        """Whatever decides the results beyond the scenario and the source code."""
        return ""

    def kinetic_energy(self, parameters: Parameters) -> float:
        """At the start, when neither the scenario nor the model gives an energy."""
        return 1.0

    def intersection(self, parameters: Parameters) -> tuple[float, ...] | None:
        """Where the two lowest surfaces meet or come closest, if the model knows."""
        return None

    def momentum(self, kinetic_energy: float) -> tuple[float, ...]:
        """The paper's start: P1 = 1 where the energy allows, and the rest in the other components."""
        square, others = 2 * kinetic_energy, self.dimensions - 1
        if not others or square < 1:
            return (math.sqrt(square), *[0.0] * others)
        return (1.0, *[math.sqrt((square - 1) / others)] * others)

    @abstractmethod
    def levels(self, x: Points, parameters: Parameters) -> Array:
        """Ascending energies, shape (states, ...). NaN where undefined."""

    @abstractmethod
    def observe(self, x: Points, parameters: Parameters) -> Array:
        """The observables, shape (4, ...)."""

    @abstractmethod
    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        """The occupied orbitals at one point, shape (orbitals, basis size)."""

    @abstractmethod
    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        """Why the model cannot be evaluated at this point, if it cannot."""

    def spread(self, x: Array, parameters: Parameters) -> float:
        """The highest electronic frequency at one point, in units of sqrt(M)."""
        return float(np.ptp(self.levels(x, parameters)))


def point_text(x: Array) -> str:
    text = ", ".join(f"{value:.4g}" for value in x)
    return text if len(x) == 1 else f"({text})"
