"""Closed-shell Hartree-Fock molecules along one nuclear coordinate R, in bohr and hartree."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.tape import Positions, Tape, coordinates_of
from mdapp.models.base import Model, Parameters, Units
from mdapp.models.units import UNITS
from mdapp.molecules.core_potentials import core_potential
from mdapp.molecules.hartree_fock import SMALLEST_EXCITATION, Hamiltonian, State
from mdapp.molecules.kernel_tables import KernelTables
from mdapp.molecules.tables import Table, unpacked

FEMTOSECONDS_PER_ATOMIC_TIME = 1 / UNITS["time"]["fs"].size


@dataclass(frozen=True, eq=False, kw_only=True)
class Molecule(Model):
    table: Table
    speed: float  # at the start
    reduced_mass: float  # in electron masses

    @classmethod
    def from_file(cls, path: Path) -> Molecule:
        table = Table.load(path)
        about = table.about
        try:
            reduced_mass = float(about["reduced_mass"])
            but = " (σ only, π left out)" if _leaves_out_pi_states(table) else ""
            return cls(
                name=path.stem.lower(),
                title=f"{about['formula']} ({about['basis']})",
                coordinates=("R",),
                observables=("R", "R^2", "1/R", "exp(-R)"),
                x0=(float(about["x0"]),),
                t_end=float(about["t_end"]),
                sliders={
                    "t_end": (0.5, 200),
                    "x0": (1.05 * table.limits[0], 0.98 * table.limits[1]),
                    "p0": (-1.5, 1.5),
                },
                group="Molecules",
                position=200,
                table=table,
                speed=float(about["p0"]),
                reduced_mass=reduced_mass,
                units=Units("hartree", "bohr", "fs", math.sqrt(reduced_mass) * FEMTOSECONDS_PER_ATOMIC_TIME),
                level_names=("Hartree-Fock energy", f"lowest excited state{but}", f"lowest excitation{but}"),
                cautions=tuple(_cautions(table)),
                atoms=tuple(
                    (str(s), float(a), float(b), float(c), float(d)) for s, a, b, c, d in about["atoms"]
                ),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path.name} is not a molecule table: bad or missing {error}") from None

    @property
    def fingerprint(self) -> str:
        return self.table.digest

    @property
    def latex(self) -> str:
        """In place of V there is the Fock matrix, which depends on the orbitals."""
        energy = r"E = \operatorname{tr}\,(h + F)D + V_{nn}(R)"
        return rf"\begin{{gathered}} F = h(R) + 2J[D] - K[D] \\ {energy} \end{{gathered}}"

    @property
    def has_mean_field(self) -> bool:
        return True

    @property
    def psi_shape(self) -> tuple[int, int]:
        return self.table.occupied, self.table.orbitals

    @cached_property
    def kernel_tape(self) -> Tape:
        return FormulaMatrix([], self.coordinates, [], self.observables).observable_tape

    @property
    def kernel_tables(self) -> KernelTables:
        return self.table.for_kernel

    def kinetic_energy(self, parameters: Parameters) -> float:
        return self.speed**2 / 2

    def levels(self, x: Positions, parameters: Parameters) -> Array:
        """The Hartree-Fock energy, and the same plus the lowest excitation energy."""
        return self.table.ground_at(coordinates_of(x)[0])[:2].cumsum(axis=0)

    def observe(self, x: Positions, parameters: Parameters) -> Array:
        return self.kernel_tape.evaluate(x, [])

    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        return np.linalg.eigh(self.table.density(x[0]))[1].T[-self.table.occupied :]

    def ground_populations(self, x: Array, parameters: Parameters) -> Array:
        return np.einsum("ii...->i...", self.table.density(x[:, 0]))

    def orbital_energies(self, r: Array) -> Array:
        """Of the ground state, shape (points, n)."""
        return np.asarray(np.linalg.eigvalsh(self.table.fock(r, self.table.density(r)).T), float)

    def spectrum_ends(self, x: Array, parameters: Parameters) -> Array:
        return self.orbital_energies(x[..., 0].ravel()).T[[0, -1]].reshape(2, *x.shape[:-1])

    def problem_ahead(self, x: Array, stride: Array, parameters: Parameters) -> str:
        low, high = self.table.limits
        return f"at R = {x[0]:.4g} bohr the molecule left its table, {low:g} to {high:g} bohr"

    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        low, high = self.table.limits
        if low < x[0] < high:
            return None
        return f"R = {x[0]:.4g} bohr is outside the molecule's table, {low:g} to {high:g} bohr"


def _leaves_out_pi_states(table: Table) -> bool:
    """Whether the tabulated excitation is only the lowest among the sigma functions of a larger basis."""
    about = table.about
    if about.get("whole_basis") or len(about["atoms"]) != 2:
        return False
    is_light = all(atom[0] in ("H", "He") for atom in about["atoms"])
    if is_light and re.fullmatch(r"sto\dg|\d+\+*g[*s]?", re.sub("[-_]", "", str(about["basis"]).lower())):
        return False  # these have s functions only
    # By symmetry, h never couples a pi function to the first function, which is an s function.
    couplings = unpacked(table.integrals.T[1:], table.orbitals)[0]
    return bool(np.abs(couplings).max(axis=1).min() > 1e-10)


def _cautions(table: Table) -> Iterator[str]:
    """For tables that were not checked when they were made."""
    about = table.about
    if about.get("whole_basis"):
        return
    symbols = dict.fromkeys(str(atom[0]) for atom in about["atoms"])
    if bare := [symbol for symbol in symbols if core_potential(str(about["basis"]), symbol) is not None]:
        yield (
            f"The basis {about['basis']} is made for a core potential on {' and '.join(bare)}, and this "
            "table has none, so its energies and forces are wrong. Make it again with `mdapp molecule`."
        )
    if closed := _unstable_places(table):
        yield (
            f"This table's lowest excitation energy falls to zero, first near R = {min(closed):.3g} bohr. "
            "Its Hartree-Fock state is not a stable ground state there, so the gap and the excitation p_E "
            "cannot be trusted. Make it again with `mdapp molecule`, which looks for a range that works."
        )


def _unstable_places(table: Table) -> list[float]:
    grid = np.geomspace(*table.limits, 200)
    places = grid[table.ground_at(grid)[1] < SMALLEST_EXCITATION].tolist()
    # A saddle for both real and imaginary turns has a positive tabulated excitation, so look at it too.
    for r in np.geomspace(*table.limits, 3):
        occupied = np.linalg.eigh(table.density(r))[1][:, -table.occupied :]
        if not State(Hamiltonian(*table.operators(r)), occupied).is_stable:
            places.append(r)
    return list(places)
