"""Closed-shell Hartree-Fock molecules along one nuclear coordinate R, in bohr and hartree."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.tape import Positions, Tape, coordinates_of
from mdapp.models.base import Array, Model, Parameters, Units
from mdapp.models.tables import Table

FEMTOSECONDS_PER_ATOMIC_TIME = 0.024188843265857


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
            return cls(
                name=path.stem.lower(),
                title=f"{about['formula']} ({about['basis']})",
                coordinates=("R",),
                observables=("R", "R^2", "1/R", "exp(-R)"),
                x0=(float(about["x0"]),),
                t_end=float(about["t_end"]),
                sliders={"t_end": (0.5, 200), "x0": table.limits, "p0": (-1.5, 1.5)},
                table=table,
                speed=float(about["p0"]),
                reduced_mass=reduced_mass,
                units=Units("hartree", "bohr", "fs", math.sqrt(reduced_mass) * FEMTOSECONDS_PER_ATOMIC_TIME),
                level_names=("Hartree-Fock energy", "lowest excited state", "lowest excitation"),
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
    def has_mean_field(self) -> bool:
        return True

    @property
    def psi_shape(self) -> tuple[int, int]:
        return self.table.occupied, self.table.orbitals

    @cached_property
    def kernel_tape(self) -> Tape:
        return FormulaMatrix([], self.coordinates, [], self.observables).observable_tape

    @property
    def kernel_tables(self) -> tuple[Array, Array, Array]:
        return self.table.integrals_with_slope, self.table.ground, self.table.breaks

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

    def spread(self, x: Array, parameters: Parameters) -> float:
        return float(np.ptp(self.orbital_energies(x)))

    def problem_ahead(self, x: Array, stride: Array, parameters: Parameters) -> str:
        low, high = self.table.limits
        return f"at R = {x[0]:.4g} bohr the molecule left its table, {low:g} to {high:g} bohr"

    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        low, high = self.table.limits
        if low < x[0] < high:
            return None
        return f"R = {x[0]:.4g} bohr is outside the molecule's table, {low:g} to {high:g} bohr"
