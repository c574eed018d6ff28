"""Models that are a Hermitian matrix of formulas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.formulas.errors import entry_name, entry_part
from mdapp.formulas.latex import latex, symbol
from mdapp.formulas.matrix import Factors, FormulaMatrix
from mdapp.formulas.tape import Positions, Tape
from mdapp.inputs.errors import Part
from mdapp.models.base import Model, Parameters, Units, point_text
from mdapp.models.units import UnitSystem

_NEW_LINE = r" \\ "


@dataclass(frozen=True, eq=False, kw_only=True)
class Potential(Model):
    matrix: tuple[tuple[str, ...], ...]
    intersection_at: tuple[str | float, ...] | None = None  # numbers, or names of parameters
    printed: str = ""  # V in LaTeX, where the matrix as it stands would be hard to read
    definitions: tuple[str, ...] = ()  # of names in the matrix, such as "r = sqrt(x^2 + y^2)"
    factors: Factors = Factors()  # noqa: RUF009

    def __post_init__(self) -> None:
        if self.system:
            object.__setattr__(self, "units", Units.of(self.system))

    @cached_property
    def formulas(self) -> FormulaMatrix:
        names = [parameter.name for parameter in self.parameters]
        factors = self.factors._replace(kernel_energy=self.system.size("energy") if self.system else 1.0)
        return FormulaMatrix(
            self.matrix, self.coordinates, names, self.observables, self.definitions, factors
        )

    def in_units(self, system: UnitSystem) -> Potential:
        return self if system == self.system else _in_units(self, system)

    def eigenstates(self, x: Array, parameters: Parameters) -> tuple[Array, NDArray[Any]]:
        v = self.values(x, parameters)
        if self.states != 2 or not self.has_real_matrix or v.size < 100:
            levels, states = np.linalg.eigh(np.nan_to_num(v, posinf=0, neginf=0))
            return np.asarray(levels, float), states
        mean, half = (v[..., 0, 0] + v[..., 1, 1]) / 2, (v[..., 1, 1] - v[..., 0, 0]) / 2
        angle = np.arctan2(v[..., 0, 1], half) / 2  # many times quicker than LAPACK, for grids and swarms
        cosine, sine = np.cos(angle), np.sin(angle)
        levels = mean[..., None] + np.hypot(half, v[..., 0, 1])[..., None] * [-1, 1]
        return levels, np.stack([cosine, sine, -sine, cosine], axis=-1).reshape(v.shape)

    @property
    def states(self) -> int:
        return len(self.matrix)

    @cached_property
    def is_two_state(self) -> bool:
        return self.states == 2 and self.dimensions <= 2 and self.has_real_matrix

    @property
    def has_real_matrix(self) -> bool:
        return self.formulas.is_real

    @property
    def latex(self) -> str:
        """A wide matrix is given entry by entry, since a side bar is narrow."""
        if self.printed:
            return self.printed
        parsed, size = self.formulas.parsed, range(self.states)
        cells = [[latex(parsed.entries[i, j]) for j in size] for i in size]
        if max(len("".join(row)) for row in self.matrix) < 30 and not parsed.definitions:
            return (
                rf"V = \begin{{pmatrix}} {_NEW_LINE.join(' & '.join(row) for row in cells)} \end{{pmatrix}}"
            )
        lines = [
            f"V_{{{i + 1}{j + 1}}} &= {cells[i][j]}"
            for i in range(self.states)
            for j in range(i, self.states)
            if i == j or cells[i][j] != "0"
        ]
        for name, (arguments, tree) in parsed.definitions.items():
            brackets = f"({', '.join(map(symbol, arguments))})" if arguments else ""
            lines.append(f"{symbol(name)}{brackets} &= {latex(tree)}")
        return rf"\begin{{aligned}} {_NEW_LINE.join(lines)} \end{{aligned}}"

    @property
    def psi_shape(self) -> tuple[int, int]:
        return 1, self.states

    @property
    def kernel_tape(self) -> Tape:
        if self.is_two_state:
            return self.formulas.two_state_tape
        return self.formulas.symmetric_tape[0] if self.has_few_real_states else self.formulas.matrix_tape

    @property
    def kernel_slopes(self) -> NDArray[np.int64]:
        return self.formulas.symmetric_tape[1]

    @property
    def intersection_parameters(self) -> tuple[str, ...]:
        names = tuple(at for at in self.intersection_at or () if isinstance(at, str))
        return names if len(names) == self.dimensions else ()

    def values(self, x: Positions, parameters: Parameters) -> NDArray[Any]:
        """V, shape (..., n, n)."""
        return self.formulas.values(x, self.in_order(parameters))

    def intersection(self, parameters: Parameters) -> tuple[float, ...] | None:
        if self.intersection_at is None:
            return None
        return tuple(parameters[at] if isinstance(at, str) else at for at in self.intersection_at)

    def levels(self, x: Positions, parameters: Parameters) -> Array:
        v = self.values(x, parameters)
        with np.errstate(all="ignore"):
            if self.is_two_state:
                mean = (v[..., 0, 0] + v[..., 1, 1]) / 2
                half_gap = np.sqrt((v[..., 0, 0] - mean) ** 2 + v[..., 0, 1] ** 2)
                half_gap = np.where(np.isfinite(half_gap), half_gap, np.nan)
                return np.array([mean - half_gap, mean + half_gap])
            defined = (np.abs(v) < 1e150).all(axis=(-2, -1))
        levels = np.linalg.eigvalsh(np.where(defined[..., None, None], v, 0))
        levels = levels.repeat(2, axis=-1) if self.states == 1 else levels
        return np.where(defined, np.moveaxis(levels, -1, 0), np.nan)

    def observe(self, x: Positions, parameters: Parameters) -> Array:
        return self.formulas.observables(x, self.in_order(parameters))

    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        return np.linalg.eigh(self.values(x, parameters))[1].T[:1]

    def ground_populations(self, x: Array, parameters: Parameters) -> Array:
        return np.abs(np.linalg.eigh(self.values(x, parameters))[1][..., 0].T) ** 2

    def entries(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        return self.values(x, parameters).reshape(*x.shape[:-1], -1)

    def subexpressions(self, x: Array, parameters: Parameters) -> Array:
        tape = self.formulas.matrix_tape
        return np.array([*x.T, *tape.registers(x, self.in_order(parameters))[tape.inputs :]])

    def problem_at(self, x: Array, parameters: Parameters) -> str | None:
        entry = self.formulas.undefined_entry(x, self.in_order(parameters))
        if entry is None:
            return None
        culprit = entry_name(entry.row, entry.column)
        if entry.is_gradient:
            culprit = f"the gradient of {culprit}"
        return f"{culprit} of the matrix is not finite at {point_text(x)}"

    def undefined_part(self, x: Array, parameters: Parameters) -> Part:
        entry = self.formulas.undefined_entry(x, self.in_order(parameters))
        if entry is None:
            return ()
        return entry_part(entry.row, entry.column)


@lru_cache(maxsize=64)
def _in_units(model: Potential, system: UnitSystem) -> Potential:
    """Its parameters keep the units of its formulas. A scaled model is read as atomic units."""
    own = model.system or UnitSystem()
    system = system._replace(length="none") if own.length == "none" else system
    factor = {kind: own.size(kind) / system.size(kind) for kind in UnitSystem._fields}
    factor["time"] *= 1 if model.system else model.mass**0.5

    def converted(values: Any, kind: str) -> Any:
        return values and tuple(value * factor[kind] for value in values)

    kinds = {"x0": "length", "t_end": "time", "energy": "energy"}
    return replace(
        model,
        system=system,
        factors=Factors((1 / factor["length"],) * model.dimensions, factor["energy"]),
        masses=converted(model.masses, "mass"),
        t_end=model.t_end * factor["time"],
        energy=model.energy and model.energy * factor["energy"],
        sliders={name: converted(model.sliders[name], kinds[name]) for name in kinds.keys() & model.sliders},
        intersection_at=model.intersection_at if factor["length"] == 1 else None,
        is_from_paper=False,
        **{
            name: converted(getattr(model, name), "length")
            for name in ("x0", "widths", "off_centre", "periods", "scattering_range")
        },
    )
