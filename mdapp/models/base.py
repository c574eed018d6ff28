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
from mdapp.inputs.errors import Code, InputError, Part
from mdapp.inputs.specs import Number
from mdapp.models.curves.converted import Curves
from mdapp.models.curves.start import Start
from mdapp.models.curves.table import CurveTable
from mdapp.models.units import NO_UNITS, Units, UnitSystem
from mdapp.molecules.atoms import Atom
from mdapp.molecules.kernel_tables import KernelTables

Parameters = Mapping[str, float]
_FEW_STATES = 16
_STRIDES_AHEAD = (1, 2, 4, 16)  # where `problem_ahead` looks


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(ABC):
    """The electrons' energies as a function of the nuclear coordinates X, with a start that suits them."""

    # What it is.
    name: str
    coordinates: tuple[str, ...]
    observables: tuple[str, str, str, str]  # formulas in the coordinates
    parameters: tuple[Number, ...] = ()
    periods: tuple[float, ...] = ()  # of each coordinate, and 0 for one that is not periodic
    units: Units = NO_UNITS
    system: UnitSystem | None = None  # of a model with physical masses; None in the paper's scaled form
    is_from_paper: bool = False  # If it is, the paper's scheme keeps the paper's step.
    is_typed: bool = False  # whether it comes from a user, and not from the catalogue
    curves: Curves | None = None  # the table that its formulas can call, in its own units
    table_axis: int | None = None  # the coordinate at which that table is read, if one is

    # Its defaults for the fields of a scenario.
    x0: tuple[float, ...]
    t_end: float
    energy: float | None = None  # Without one, `kinetic_energy` sets the start.
    mass: float = 1600.0
    masses: tuple[float, ...] | None = None
    epsilon: float = 0.032
    state: int = 0
    basis: str = "adiabatic"
    widths: tuple[float, ...] | None = None
    momentum_parameter: str | None = None  # the one that sets the incoming momentum, if one does
    off_centre: tuple[float, ...] | None = None  # a start for one path, if x0 is too symmetric to show much
    table_start: Start | None = None  # how the nuclei move from x0, if a table has set that

    # How it is shown.
    title: str
    about: str = ""  # one sentence on what it shows
    credit: str = ""
    group: str = "Other models"  # in menus
    position: int = 100  # in menus, where the lowest comes first
    variant_of: str = ""  # a like model; menus list this one only while one of their family is chosen
    main_parameters: tuple[str, ...] | None = None  # those that are in sight at first; by default all
    sliders: Mapping[str, tuple[float, float]]  # ranges that suit this model, by field
    scattering_range: tuple[float, float] | None = None  # what to show where the motion is unbounded
    level_names: tuple[str, str, str] = ("λ₀", "λ₁", "λ₁ − λ₀")  # the two lowest, and their gap
    atoms: tuple[Atom, ...] = ()  # for a picture
    cautions: tuple[str, ...] = ()  # why its results may be wrong and what to try, in whole sentences

    # What kind of model it is.

    @property
    def dimensions(self) -> int:
        """The number of nuclear coordinates."""
        return len(self.coordinates)

    @property
    def states(self) -> int:
        """The number of electronic states, or for a molecule of basis functions."""
        _, basis_size = self.psi_shape
        return basis_size

    @property
    @abstractmethod
    def psi_shape(self) -> tuple[int, int]:
        """The number of occupied orbitals, and the size of the basis."""

    @property
    def family(self) -> str:
        """The name of the model that stands for this one and its variants in a menu."""
        return self.variant_of or self.name

    def is_main_parameter(self, name: str) -> bool:
        """Whether a parameter's control is in sight at first."""
        return self.main_parameters is None or name in self.main_parameters

    @property
    def curve_table(self) -> CurveTable | None:
        """The table that its formulas can call, in the units that the table states."""
        return self.curves.table if self.curves else None

    @property
    def table_range(self) -> tuple[float, float] | None:
        """The ends of the table, if it is read at the model's only coordinate."""
        return None

    @property
    def is_table_itself(self) -> bool:
        """Whether V is the matrix of a table, unchanged, so that the table's points lie on its curves."""
        return False

    @property
    def has_own_mass(self) -> bool:
        """Whether M stands for the mass of real nuclei, as it does with units and in a scattering problem."""
        return bool(self.system or self.scattering_range)

    @property
    def built_in_mass(self) -> float | None:
        """The mass, in electron masses, that its scaled time stands for even without `masses`."""
        return None

    @property
    def occupation(self) -> int:
        """The number of electrons in each occupied orbital."""
        return 1

    @property
    def has_any_scale(self) -> bool:
        """Whether its lengths may be far from one, as those of the catalogue's scaled models are not."""
        return self.is_typed or bool(self.system and not self.scattering_range)

    @property
    def has_two_sides(self) -> bool:
        """Whether x = 0 parts what is transmitted from what is reflected: in one coordinate, but no ring."""
        if self.table_range and self.table_range[0] >= 0:  # This is a distance.
            return False
        return self.dimensions == 1 and not any(self.periods)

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
    def is_free_molecule(self) -> bool:
        """Whether x holds atoms in space. Each point then costs a whole calculation, so none are surveyed."""
        return False

    @property
    def fingerprint(self) -> str:
        """A text for whatever decides the results beyond the scenario and the source code."""
        return ""

    @property
    @abstractmethod
    def latex(self) -> str:
        """V(X), typeset."""

    # What the kernels read.

    @property
    @abstractmethod
    def kernel_tape(self) -> Tape:
        """The formulas that a kernel evaluates at every step."""

    @property
    def kernel_tables(self) -> KernelTables | None:
        """The series that a kernel sums at every step, if the model has a mean field."""
        return None

    @property
    def kernel_slopes(self) -> NDArray[np.int64]:
        """Where the kernel's tape has the gradient, if the model has few real states; see `SymmetricTape`."""
        return np.empty((0, 4), np.int64)

    # Setting up a run.

    def in_order(self, parameters: Parameters) -> list[float]:
        """Returns the parameters' values in the order of their declaration, which is how tapes take them."""
        return [parameters[parameter.name] for parameter in self.parameters]

    @abstractmethod
    def in_units(self, system: UnitSystem) -> Model:
        """Returns the same model, to be run with physical masses in these units."""

    def check(self, x0: Array, parameters: Parameters) -> None:  # noqa: B027
        """Raises an InputError if these values do not make a valid model."""

    def usual_duration(self, mass: float | None) -> float:
        """Returns the default of `t_end`. With a table it follows the lightest mass, in electron masses."""
        if self.table_start:
            return self.table_start.duration(self.system, mass)
        return self.t_end

    def kinetic_energy(self, parameters: Parameters) -> float:
        """Returns the kinetic energy to start with, when neither the scenario nor the model has an energy."""
        return 1.0

    def momentum(self, kinetic_energy: float) -> tuple[float, ...]:
        """Returns the paper's start: P₁ = 1 where the energy allows, and the rest in the other components."""
        p_squared = 2 * kinetic_energy
        other_axes = self.dimensions - 1
        if other_axes == 0 or p_squared < 1:
            return (math.sqrt(p_squared),) + (0.0,) * other_axes
        return (1.0,) + (math.sqrt((p_squared - 1) / other_axes),) * other_axes

    # Its values at given points.

    @abstractmethod
    def levels(self, x: Positions, parameters: Parameters) -> Array:
        """Returns the energies in ascending order, shape (states, ...), and NaN where they are undefined.

        A single surface is given twice.
        """

    def spectrum_ends(self, x: Array, parameters: Parameters) -> Array:
        """Returns the lowest and the highest energy of one electron, shape (2, ...)."""
        return self.levels(x, parameters)[[0, -1]]

    def orbital_stiffness(self, x: Array, parameters: Parameters) -> Array:
        """Returns the energy that sets the electrons' fastest motion, at points of shape (points, d)."""
        lowest, highest = self.spectrum_ends(x, parameters)
        return np.asarray(highest - lowest)

    def orbital_modes(self, x: Array, moves: Array, parameters: Parameters) -> tuple[Array, NDArray[Any]]:
        """Returns the normal modes of the ground state's orbitals, at points of shape (points, d).

        The first array has their stiffnesses, which are energies, shape (points, modes). The second tells how
        far each of some small `moves` of the nuclei turns the ground state along each mode, shape (points,
        modes, moves).
        """
        levels, states = self.eigenstates(x, parameters)
        _, moved = self.eigenstates(np.array([x[:, None] + moves, x[:, None] - moves]), parameters)
        overlaps = np.einsum("pik,spmi->spkm", states.conj(), moved[..., 0])
        # The overlap with the ground state takes out the phase of a moved state.
        ahead, behind = overlaps[:, :, 1:] * overlaps[:, :, :1].conj()
        return levels[:, 1:] - levels[:, :1], (ahead - behind) / 2

    def energies_of(self, x: Array, psi: NDArray[Any], parameters: Parameters) -> Array:
        """Returns the energy at each point of Car-Parrinello's orbitals, shape (points, orbitals, n)."""
        levels, states = self.eigenstates(x, parameters)
        return np.asarray((levels * np.abs(psi.conj() @ states)[:, 0] ** 2).sum(axis=1))

    def eigenstates(self, x: Array, parameters: Parameters) -> tuple[Array, NDArray[Any]]:
        """Returns a matrix's levels, shape (..., n), and its states as columns, shape (..., n, n)."""
        problem = f"{self.name} starts in its ground state; only a matrix has others to choose"
        raise InputError("state", problem, code=Code.CONFLICT)

    @abstractmethod
    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        """Returns the occupied orbitals at one point, shape (orbitals, basis size)."""

    @abstractmethod
    def ground_populations(self, x: Array, parameters: Parameters) -> Array:
        """Returns how the ground state fills each basis state along a path, shape (basis size, points)."""

    @abstractmethod
    def observe(self, x: Positions, parameters: Parameters) -> Array:
        """Returns the observables, shape (4, ...)."""

    def entries(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        """Returns the energies that a step must resolve, along the last axis."""
        return np.moveaxis(self.levels(x, parameters), 0, -1)

    def subexpressions(self, x: Array, parameters: Parameters) -> Array:
        """Returns every part of the formulas and of their derivatives, shape (parts, points)."""
        return np.empty((0, len(x)))

    def wrapped(self, x: Array) -> Array:
        """Returns the points with each periodic coordinate moved to within half a period of zero."""
        if not any(self.periods):
            return x
        periods = np.array(self.periods)
        turns = np.round(x / np.where(periods > 0, periods, np.inf))
        return x - periods * turns

    # Where its surfaces meet.

    def intersection(self, parameters: Parameters) -> tuple[float, ...] | None:
        """Returns where the two lowest surfaces meet or come closest, if the model knows."""
        return None

    @property
    def intersection_parameters(self) -> tuple[str, ...]:
        """The parameters that place the intersection, one for each coordinate; none if it cannot be moved."""
        return ()

    # Where it is undefined.

    @abstractmethod
    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        """Returns why the model cannot be evaluated at this point, or None if it can."""

    def undefined_part(self, x: Array, parameters: Parameters) -> Part:
        """Returns the entry that `problem_at` blames, as the part of an error, or () if it blames none."""
        return ()

    def problem_ahead(self, x: Array, stride: Array, parameters: Parameters) -> str:
        """Returns why the model could not be evaluated about one stride past x."""
        for strides in _STRIDES_AHEAD:
            if problem := self.problem_at(x + strides * stride, parameters):
                return problem
        return f"the matrix is not finite just past {point_text(x)}"

    def orbital_motion(self, x: Array, mass: float) -> Array:
        """Returns Σ‖∂φ/∂R‖² in space, in bohr⁻², at points of shape (points, d).

        `mass` is that of the motion, in electron masses. Raises an InputError where this cannot be had.
        """
        raise InputError("model", "a matrix model has no orbitals in space", code=Code.UNAVAILABLE)


def point_text(x: Array) -> str:
    """Returns a point as it appears in a message."""
    text = ", ".join(f"{value:.4g}" for value in x)
    return text if len(x) == 1 else f"({text})"
