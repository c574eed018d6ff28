"""Closed-shell Hartree-Fock molecules along one nuclear coordinate R, from tables in bohr and hartree."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.tape import Positions, Tape, coordinates_of
from mdapp.inputs.errors import Code, InputError
from mdapp.models.base import Model, Parameters
from mdapp.models.units import UNITS, Units, UnitSystem
from mdapp.molecules.doubts import doubts_about, leaves_out_pi_states
from mdapp.molecules.kernel_tables import KernelTables
from mdapp.molecules.plane_waves import motion_along_table
from mdapp.molecules.tables import ENERGY, EXCITATION, Table

FEMTOSECONDS_PER_ATOMIC_TIME = 1 / UNITS["time"]["fs"].size


@dataclass(frozen=True, eq=False, kw_only=True)
class Molecule(Model):
    """The model of a molecule whose integrals have been tabulated."""

    table: Table
    speed: float  # at the start, as a scaled momentum
    reduced_mass: float  # of the table's isotopes, in electron masses

    @classmethod
    def from_file(cls, path: Path) -> Molecule:
        """Returns the model that is named like the file. Raises a ValueError unless that holds a table."""
        table = Table.load(path)
        try:
            return cls._from_table(path.stem.lower(), table)
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path.name} is not a molecule table: bad or missing {error}") from None

    @classmethod
    def _from_table(cls, name: str, table: Table) -> Molecule:
        about = table.about
        reduced_mass = float(about["reduced_mass"])
        time_scale = math.sqrt(reduced_mass) * FEMTOSECONDS_PER_ATOMIC_TIME
        proviso = " (σ only, π left out)" if leaves_out_pi_states(table) else ""
        low, high = table.limits
        return cls(
            name=name,
            title=f"{about['formula']} ({about['basis']})",
            coordinates=("R",),
            observables=("R", "R^2", "1/R", "exp(-R)"),
            x0=(float(about["x0"]),),
            t_end=float(about["t_end"]),
            sliders={"t_end": (0.5, 200), "x0": (1.05 * low, 0.98 * high), "p0": (-1.5, 1.5)},
            group="Hartree-Fock molecules",
            position=40,
            table=table,
            speed=float(about["p0"]),
            reduced_mass=reduced_mass,
            units=Units(energy="hartree", length="bohr", time="fs", time_scale=time_scale),
            level_names=(
                "Hartree-Fock energy",
                f"lowest excited state{proviso}",
                f"lowest excitation{proviso}",
            ),
            cautions=doubts_about(table),
            atoms=table.atoms,
        )

    @property
    def psi_shape(self) -> tuple[int, int]:
        return self.table.occupied, self.table.orbitals

    @property
    def has_mean_field(self) -> bool:
        return True

    @property
    def built_in_mass(self) -> float:
        return self.reduced_mass

    @property
    def occupation(self) -> int:
        return 2

    @property
    def fingerprint(self) -> str:
        return self.table.digest

    @property
    def latex(self) -> str:
        """The Fock matrix, typeset. It stands in place of V, and depends on the orbitals."""
        energy = r"E = \operatorname{tr}\,(h + F)D + V_{nn}(R)"
        return rf"\begin{{gathered}} F = h(R) + 2J[D] - K[D] \\ {energy} \end{{gathered}}"

    @cached_property
    def kernel_tape(self) -> Tape:
        """The tape of the observables, which are a molecule's only formulas."""
        formulas = FormulaMatrix([], self.coordinates, parameters=[], observables=self.observables)
        return formulas.observable_tape

    @property
    def kernel_tables(self) -> KernelTables:
        """The series are in log R, so another unit of length only moves their ends."""
        tables = self.table.for_kernel
        return tables._replace(breaks=tables.breaks - math.log(self._bohrs_per_unit))

    @property
    def _bohrs_per_unit(self) -> float:
        return self.system.size("length") if self.system else 1.0

    @property
    def _hartrees_per_unit(self) -> float:
        return self.system.size("energy") if self.system else 1.0

    @property
    def _limits(self) -> tuple[float, float]:
        """The ends of the table, in the model's unit of length."""
        low, high = self.table.limits
        return low / self._bohrs_per_unit, high / self._bohrs_per_unit

    def in_bohr(self, r: Any) -> Any:
        """Returns a length, or an array of them, as the table takes it."""
        return r * self._bohrs_per_unit

    def in_units(self, system: UnitSystem) -> Molecule:
        if system.length == "none":
            problem = "a molecule's R is a length, so it needs a unit such as bohr or angstrom"
            raise InputError("units", problem, code=Code.CONFLICT, part=("length",))
        return _in_units(self, system)

    def kinetic_energy(self, parameters: Parameters) -> float:
        return self.speed**2 / 2 / self._hartrees_per_unit

    def levels(self, x: Positions, parameters: Parameters) -> Array:
        """Returns the Hartree-Fock energy, and the same plus the lowest excitation energy."""
        ground = self.table.ground_at(self.in_bohr(coordinates_of(x)[0]))
        return np.array([ground[ENERGY], ground[ENERGY] + ground[EXCITATION]]) / self._hartrees_per_unit

    def orbital_energies(self, r: Array) -> Array:
        """Returns the energies of the ground state's orbitals, shape (points, n)."""
        return self.table.orbital_energies(self.in_bohr(r)) / self._hartrees_per_unit

    def spectrum_ends(self, x: Array, parameters: Parameters) -> Array:
        energies = self.orbital_energies(x[..., 0].ravel()).T
        return energies[[0, -1]].reshape(2, *x.shape[:-1])

    def orbital_stiffness(self, x: Array, parameters: Parameters) -> Array:
        return self.table.stiffness(self.in_bohr(x[:, 0])) / self._hartrees_per_unit

    def orbital_modes(self, x: Array, moves: Array, parameters: Parameters) -> tuple[Array, NDArray[Any]]:
        hessian, changes = self.table.real_rotations(self.in_bohr(x[:, 0]))
        stiffnesses, modes = np.linalg.eigh(hessian)
        densities = self.table.density(self.in_bohr(np.array([x + moves.T, x - moves.T])))
        # Each change has two equal halves, and the difference spans two moves.
        rotations = np.einsum("pkij,ijpm->pkm", changes, densities[:, :, 0] - densities[:, :, 1]) / 4
        return stiffnesses / self._hartrees_per_unit, modes.swapaxes(1, 2) @ rotations

    def energies_of(self, x: Array, psi: NDArray[Any], parameters: Parameters) -> Array:
        density = np.einsum("poi,poj->ijp", psi, psi.conj()).real
        return self.table.energies(self.in_bohr(x[:, 0]), density) / self._hartrees_per_unit

    def orbital_motion(self, x: Array, mass: float) -> Array:
        return motion_along_table(self.table, self.in_bohr(x[:, 0]), mass)

    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        return self.table.occupied_orbitals(self.in_bohr(x[0])).T

    def ground_populations(self, x: Array, parameters: Parameters) -> Array:
        return np.einsum("ii...->i...", self.table.density(self.in_bohr(x[:, 0])))

    def observe(self, x: Positions, parameters: Parameters) -> Array:
        return self.kernel_tape.evaluate(x, [])

    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        low, high = self._limits
        if low < x[0] < high:
            return None
        return f"R = {x[0]:.4g} {self.units.length} is outside the molecule's table, {self._range_text}"

    def problem_ahead(self, x: Array, stride: Array, parameters: Parameters) -> str:
        return f"at R = {x[0]:.4g} {self.units.length} the molecule left its table, {self._range_text}"

    @property
    def _range_text(self) -> str:
        low, high = self._limits
        return f"{low:.4g} to {high:.4g} {self.units.length}"


@lru_cache(maxsize=64)
def _in_units(molecule: Molecule, system: UnitSystem) -> Molecule:
    """Returns a molecule of the catalogue with physical masses. Its usual run is the same one."""
    length = system.size("length")
    time_factor = math.sqrt(molecule.reduced_mass) / system.size("time")
    shortest, longest = molecule.sliders["t_end"]
    low, high = molecule.sliders["x0"]
    return replace(
        molecule,
        system=system,
        units=Units.of(system),
        masses=(molecule.reduced_mass / system.size("mass"),),
        x0=(molecule.x0[0] / length,),
        t_end=molecule.t_end * time_factor,
        sliders={
            "t_end": (shortest * time_factor, longest * time_factor),
            "x0": (low / length, high / length),
        },
        atoms=tuple((symbol, x / length, y / length, dx, dy) for symbol, x, y, dx, dy in molecule.atoms),
    )
