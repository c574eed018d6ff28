"""What every model declares, and what the rest of the program may ask of it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.formulas.tape import Positions, Tape
from mdapp.inputs.errors import InputError, Part
from mdapp.inputs.specs import Number
from mdapp.models.units import UnitSystem
from mdapp.molecules.atoms import Atom

Parameters = Mapping[str, float]
_FEW_STATES = 16


@dataclass(frozen=True)
class Units:
    """What a model's numbers are shown in. An empty name means that the quantity has no unit."""

    energy: str = ""
    length: str = ""
    time: str = ""
    time_scale: float = 1.0  # one unit of t, in `time`
    momentum: str = ""

    @classmethod
    def of(cls, system: UnitSystem) -> Units:
        return cls(
            system.symbol("energy"),
            system.symbol("length"),
            system.symbol("time"),
            1.0,
            system.momentum_symbol,
        )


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
    momentum_parameter: str | None = None  # the one that sets the incoming momentum, if one does
    units: Units = Units()
    system: UnitSystem | None = None  # of a model with physical masses; None in the paper's scaled form
    masses: tuple[float, ...] | None = None
    state: int = 0  # the electrons' usual start
    basis: str = "adiabatic"
    widths: tuple[float, ...] | None = None  # of the usual wave packet
    off_centre: tuple[float, ...] | None = (
        None  # a start for one path, where x0 is too symmetric to show anything
    )
    periods: tuple[float, ...] = ()  # of each coordinate, and 0 for one that is not periodic
    group: str = "Other models"  # in menus
    position: int = 100
    about: str = ""  # one sentence on what it shows
    credit: str = ""
    level_names: tuple[str, str, str] = ("λ₀", "λ₁", "λ₁ − λ₀")  # the two lowest, and their gap
    atoms: tuple[Atom, ...] = ()  # for a picture
    is_from_paper: bool = False  # the paper's scheme then keeps the paper's step
    is_typed: bool = False  # it comes from a user, not from the catalogue
    cautions: tuple[str, ...] = ()  # why its results may be wrong and what to try, in whole sentences

    @property
    def dimensions(self) -> int:
        return len(self.coordinates)

    @property
    def states(self) -> int:
        """The number of electronic states, or for a molecule of basis functions."""
        return self.psi_shape[1]

    @property
    def has_own_mass(self) -> bool:
        """Whether M stands for the mass of real nuclei, as it does with units and in a scattering problem."""
        return bool(self.system or self.scattering_range)

    @property
    def has_any_scale(self) -> bool:
        """The scaled models of the catalogue have lengths of order one; others may have any."""
        return self.is_typed or bool(self.system and not self.scattering_range)

    @property
    def is_two_state(self) -> bool:
        """Whether V is real and 2 by 2, in one or two coordinates: the case with closed forms."""
        return False

    @property
    def has_few_real_states(self) -> bool:
        """Whether V is a real matrix, small enough to carry its eigenvectors along."""
        return self.has_matrix and self.has_real_matrix and self.states <= _FEW_STATES

    @property
    def has_real_matrix(self) -> bool:
        """Whether V has no imaginary part."""
        return True

    @property
    def has_matrix(self) -> bool:
        """Whether V(X) is a matrix that can be written down, as the Schrodinger equation needs."""
        return not self.has_mean_field

    @property
    def has_mean_field(self) -> bool:
        """Whether the electrons fill orbitals that act on each other."""
        return False

    @property
    def intersection_parameters(self) -> tuple[str, ...]:
        """Those that place the intersection, one for each coordinate; empty if it cannot be moved."""
        return ()

    @property
    def fingerprint(self) -> str:
        """Whatever decides the results beyond the scenario and the source code."""
        return ""

    @property
    @abstractmethod
    def latex(self) -> str:
        """V(X), typeset."""

    @property
    @abstractmethod
    def psi_shape(self) -> tuple[int, int]:
        """The number of occupied orbitals, and the size of the basis."""

    @property
    @abstractmethod
    def kernel_tape(self) -> Tape:
        """The formulas that a kernel evaluates at every step."""

    @property
    def kernel_tables(self) -> Any:
        """With a mean field, the series that a kernel sums at every step; see tables.py."""
        return None

    @property
    def kernel_slopes(self) -> NDArray[np.int64]:
        """With few real states, where the kernel's tape has the gradient; see `symmetric_tape`."""
        return np.empty((0, 4), np.int64)

    def in_order(self, parameters: Parameters) -> list[float]:
        return [parameters[parameter.name] for parameter in self.parameters]

    def check(self, x0: Array, parameters: Parameters) -> None:  # noqa: B027
        """Raises an InputError if these values do not make a valid model."""

    def kinetic_energy(self, parameters: Parameters) -> float:
        """At the start, when neither the scenario nor the model gives an energy."""
        return 1.0

    def in_units(self, system: UnitSystem) -> Model:
        """The same model, to be run with physical masses in these units."""
        raise InputError(
            "masses", f"{self.name} has its own mass and units, so it takes neither masses nor units"
        )

    def wrapped(self, x: Array) -> Array:
        """Each periodic coordinate within half a period of zero."""
        if not any(self.periods):
            return x
        periods = np.array(self.periods)
        return x - periods * np.round(x / np.where(periods, periods, np.inf))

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
    def levels(self, x: Positions, parameters: Parameters) -> Array:
        """Ascending energies, shape (states, ...), with a single surface given twice. NaN where undefined."""

    @abstractmethod
    def observe(self, x: Positions, parameters: Parameters) -> Array:
        """The observables, shape (4, ...)."""

    @abstractmethod
    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        """The occupied orbitals at one point, shape (orbitals, basis size)."""

    def eigenstates(self, x: Array, parameters: Parameters) -> tuple[Array, NDArray[Any]]:
        """Of a matrix: the levels, shape (..., n), and the states as columns, shape (..., n, n)."""
        raise InputError(
            "state", f"{self.name} starts in its ground state; only a matrix has others to choose"
        )

    @abstractmethod
    def ground_populations(self, x: Array, parameters: Parameters) -> Array:
        """How the ground state fills each basis state along a path, shape (basis size, points)."""

    def problem_ahead(self, x: Array, stride: Array, parameters: Parameters) -> str:
        """Why the model could not be evaluated about one stride past x."""
        problems = (self.problem_at(x + steps * stride, parameters) for steps in (1, 2, 4, 16))
        return next(filter(None, problems), f"the matrix is not finite just past {point_text(x)}")

    @abstractmethod
    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        """Why the model cannot be evaluated at this point, if it cannot."""

    def undefined_part(self, x: Array, parameters: Parameters) -> Part:
        """Returns the entry of the matrix that `problem_at` blames, as an error's part; () if it blames none."""
        return ()

    def spectrum_ends(self, x: Array, parameters: Parameters) -> Array:
        """The lowest and the highest energy of one electron, shape (2, ...)."""
        return self.levels(x, parameters)[[0, -1]]

    def entries(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        """The energies that a step must resolve, along the last axis."""
        return np.moveaxis(self.levels(x, parameters), 0, -1)

    def subexpressions(self, x: Array, parameters: Parameters) -> Array:
        """Every part of the formulas and their derivatives, shape (parts, points)."""
        return np.empty((0, len(x)))


def point_text(x: Array) -> str:
    text = ", ".join(f"{value:.4g}" for value in x)
    return text if len(x) == 1 else f"({text})"
