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
from mdapp.formulas.matrix import NO_FACTORS, Factors, FormulaMatrix
from mdapp.formulas.spec import Matrix
from mdapp.formulas.tape import Positions, Tape
from mdapp.inputs.errors import Part
from mdapp.models.base import Model, Parameters, point_text
from mdapp.models.curves.diabatic import own_matrix
from mdapp.models.units import Units, UnitSystem, check_mass_suits_length

_NEW_LINE = r" \\ "
_WIDE_ROW = 30  # characters, as typed
_MANY_ENTRIES = 100  # from which the closed form for two states is quicker than LAPACK
_HUGE_ENTRY = 1e150  # Its square would be close to overflow.


@dataclass(frozen=True, eq=False, kw_only=True)
class Potential(Model):
    """A model whose V(X) is written down, entry by entry."""

    matrix: Matrix
    definitions: tuple[str, ...] = ()  # of names in the matrix, such as "r = sqrt(x^2 + y^2)"
    intersection_at: tuple[str | float, ...] | None = None  # numbers, or names of parameters
    printed: str = ""  # V in LaTeX, where the matrix as it stands would be hard to read
    factors: Factors = NO_FACTORS

    def __post_init__(self) -> None:
        if self.system:
            object.__setattr__(self, "units", Units.of(self.system))  # The instance is frozen.

    @cached_property
    def formulas(self) -> FormulaMatrix:
        """The matrix and the observables, parsed."""
        hartrees_per_unit = self.system.size("energy") if self.system else 1.0
        return FormulaMatrix(
            self.matrix,
            coordinates=self.coordinates,
            parameters=[parameter.name for parameter in self.parameters],
            observables=self.observables,
            definitions=self.definitions,
            factors=self.factors._replace(kernel_energy=hartrees_per_unit),
            splines=self.curves.splines if self.curves else None,
        )

    @property
    def table_range(self) -> tuple[float, float] | None:
        if not self.curves or self.table_axis is None or self.dimensions > 1:
            return None
        (factor,) = self.factors.lengths or (1.0,)
        first, last = self.curves.ends
        return first / factor, last / factor

    @cached_property
    def is_table_itself(self) -> bool:
        if not self.curve_table or self.dimensions > 1:
            return False
        return self.matrix == own_matrix(self.curve_table, self.coordinates[0])

    @property
    def states(self) -> int:
        return len(self.matrix)

    @property
    def psi_shape(self) -> tuple[int, int]:
        return 1, self.states

    @cached_property
    def is_two_state(self) -> bool:
        return self.states == 2 and self.dimensions <= 2 and self.has_real_matrix

    @property
    def has_real_matrix(self) -> bool:
        return self.formulas.is_real

    @property
    def latex(self) -> str:
        """V(X), typeset. A wide matrix is given entry by entry, since a side bar is narrow."""
        if self.printed:
            return self.printed
        is_wide = any(len("".join(row)) >= _WIDE_ROW for row in self.matrix)
        if is_wide or self.formulas.parsed.definitions:
            return self._latex_line_by_line()
        return self._latex_as_matrix()

    def _latex_as_matrix(self) -> str:
        entries = self.formulas.parsed.entries
        indices = range(self.states)
        rows = [" & ".join(latex(entries[row, column]) for column in indices) for row in indices]
        return rf"V = \begin{{pmatrix}} {_NEW_LINE.join(rows)} \end{{pmatrix}}"

    def _latex_line_by_line(self) -> str:
        """Returns the diagonal, the entries above it that are not zero, and then the definitions."""
        parsed = self.formulas.parsed
        lines = []
        for row in range(self.states):
            for column in range(row, self.states):
                entry = latex(parsed.entries[row, column])
                if row == column or entry != "0":
                    lines.append(f"V_{{{row + 1}{column + 1}}} &= {entry}")
        for name, definition in parsed.definitions.items():
            head = symbol(name)
            if definition.arguments:
                head += f"({', '.join(map(symbol, definition.arguments))})"
            lines.append(f"{head} &= {latex(definition.tree)}")
        return rf"\begin{{aligned}} {_NEW_LINE.join(lines)} \end{{aligned}}"

    @property
    def kernel_tape(self) -> Tape:
        if self.is_two_state:
            return self.formulas.two_state_tape
        if self.has_few_real_states:
            return self.formulas.symmetric_tape.tape
        return self.formulas.matrix_tape

    @property
    def kernel_slopes(self) -> NDArray[np.int64]:
        return self.formulas.symmetric_tape.slopes

    def in_units(self, system: UnitSystem) -> Potential:
        if system == self.system:
            return self
        return _in_units(self, system)

    def values(self, x: Positions, parameters: Parameters) -> NDArray[Any]:
        """Returns V, shape (..., n, n)."""
        return self.formulas.values(x, self.in_order(parameters))

    def levels(self, x: Positions, parameters: Parameters) -> Array:
        v = self.values(x, parameters)
        with np.errstate(all="ignore"):
            if self.is_two_state:
                return _two_levels(v)
            is_defined = (np.abs(v) < _HUGE_ENTRY).all(axis=(-2, -1))
        levels = np.linalg.eigvalsh(np.where(is_defined[..., None, None], v, 0))
        if self.states == 1:
            levels = levels.repeat(2, axis=-1)
        return np.where(is_defined, np.moveaxis(levels, -1, 0), np.nan)

    def eigenstates(self, x: Array, parameters: Parameters) -> tuple[Array, NDArray[Any]]:
        v = self.values(x, parameters)
        if self.states == 2 and self.has_real_matrix and v.size >= _MANY_ENTRIES:
            return _two_eigenstates(v)
        levels, states = np.linalg.eigh(np.nan_to_num(v, posinf=0, neginf=0))
        return np.asarray(levels, float), states

    def ground_state(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        _, states = np.linalg.eigh(self.values(x, parameters))
        return states.T[:1]

    def ground_populations(self, x: Array, parameters: Parameters) -> Array:
        _, states = np.linalg.eigh(self.values(x, parameters))
        return np.abs(states[..., 0].T) ** 2

    def observe(self, x: Positions, parameters: Parameters) -> Array:
        return self.formulas.observables(x, self.in_order(parameters))

    def entries(self, x: Array, parameters: Parameters) -> NDArray[Any]:
        return self.values(x, parameters).reshape(*x.shape[:-1], -1)

    def subexpressions(self, x: Array, parameters: Parameters) -> Array:
        tape = self.formulas.matrix_tape
        results = tape.registers(x, self.in_order(parameters))[tape.inputs :]
        return np.array([*x.T, *results])

    def intersection(self, parameters: Parameters) -> tuple[float, ...] | None:
        if self.intersection_at is None:
            return None
        return tuple(parameters[at] if isinstance(at, str) else at for at in self.intersection_at)

    @property
    def intersection_parameters(self) -> tuple[str, ...]:
        names = tuple(at for at in self.intersection_at or () if isinstance(at, str))
        return names if len(names) == self.dimensions else ()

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


def two_states(*, v11: str, v12: str, v22: str) -> Matrix:
    """Returns the symmetric 2 by 2 matrix of these formulas."""
    return (v11, v12), (v12, v22)


def three_states(*, v11: str, v22: str, v33: str, v12: str = "0", v13: str = "0", v23: str = "0") -> Matrix:
    """Returns the symmetric 3 by 3 matrix of these formulas."""
    return (v11, v12, v13), (v12, v22, v23), (v13, v23, v33)


def _two_levels(v: Array) -> Array:
    """Returns the levels of real 2 by 2 matrices, shape (2, ...), and NaN where they are undefined."""
    mean = (v[..., 0, 0] + v[..., 1, 1]) / 2
    half_gap = np.sqrt((v[..., 0, 0] - mean) ** 2 + v[..., 0, 1] ** 2)
    half_gap = np.where(np.isfinite(half_gap), half_gap, np.nan)
    return np.array([mean - half_gap, mean + half_gap])


def _two_eigenstates(v: Array) -> tuple[Array, Array]:
    """Returns the levels and states of real 2 by 2 matrices, many times faster than LAPACK on a grid."""
    mean = (v[..., 0, 0] + v[..., 1, 1]) / 2
    half_difference = (v[..., 1, 1] - v[..., 0, 0]) / 2
    coupling = v[..., 0, 1]
    half_gap = np.hypot(half_difference, coupling)
    levels = mean[..., None] + half_gap[..., None] * [-1, 1]

    angle = np.arctan2(coupling, half_difference) / 2
    cosine = np.cos(angle)
    sine = np.sin(angle)
    states = np.stack([cosine, sine, -sine, cosine], axis=-1).reshape(v.shape)
    return levels, states


@lru_cache(maxsize=64)
def _in_units(model: Potential, system: UnitSystem) -> Potential:
    """Returns the model in other units. Its parameters keep the units of its formulas.

    A scaled model is read as if it were in atomic units.
    """
    own = model.system or UnitSystem()
    if own.length == "none":
        system = system._replace(length="none")
        check_mass_suits_length(system)

    # A number in the model's own units is multiplied by one of these.
    energy_factor = own.size("energy") / system.size("energy")
    length_factor = own.size("length") / system.size("length")
    mass_factor = own.size("mass") / system.size("mass")
    time_factor = own.size("time") / system.size("time")
    if not model.system:
        time_factor *= model.mass**0.5  # One unit of scaled time is √M atomic units.

    slider_factors = {"x0": length_factor, "t_end": time_factor, "energy": energy_factor}
    sliders = {
        name: _times(model.sliders[name], factor)
        for name, factor in slider_factors.items()
        if name in model.sliders
    }
    return replace(
        model,
        system=system,
        factors=Factors(lengths=(1 / length_factor,) * model.dimensions, energy=energy_factor),
        is_from_paper=False,
        masses=_times(model.masses, mass_factor),
        t_end=model.t_end * time_factor,
        energy=None if model.energy is None else model.energy * energy_factor,
        x0=_times(model.x0, length_factor),
        widths=_times(model.widths, length_factor),
        off_centre=_times(model.off_centre, length_factor),
        periods=_times(model.periods, length_factor),
        scattering_range=_times(model.scattering_range, length_factor),
        intersection_at=model.intersection_at if length_factor == 1 else None,
        sliders=sliders,
    )


def _times(values: tuple[float, ...] | None, factor: float) -> Any:
    """Returns each of the values times the factor, and None for None."""
    if values is None:
        return None
    return tuple(value * factor for value in values)
