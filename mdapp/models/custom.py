"""A user's own matrix of formulas, checked and turned into a model."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.formulas import spelling
from mdapp.formulas.definitions import MAX_DEFINITIONS, ParsedMatrix, entry_name, statements
from mdapp.formulas.lowering import CONSTANTS
from mdapp.formulas.matrix import FormulaMatrix
from mdapp.formulas.names import mended
from mdapp.inputs.errors import InputError, quoted, suggestion
from mdapp.inputs.numbers import number_text, split_list
from mdapp.inputs.specs import Number, Spec
from mdapp.models.base import Model, Parameters
from mdapp.models.potential import Potential
from mdapp.models.units import UnitSystem

MAX_STATES = 64
MAX_COORDINATES = 512
MAX_PARAMETERS = 2048
MAX_TOTAL_LENGTH = 200_000
MAX_GRADIENT_ENTRIES = 2**17  # states² times coordinates
OPERATIONS_PER_STATE, OPERATIONS_PER_COORDINATE = 2000, 100
_MOST_SUSPECTS = 32
_KEYS = ("coordinates", "matrix", "definitions", "periodic")
_PARAMETER_LIMITS = (-1e100, 1e100)


@dataclass(frozen=True)
class Formulas(Spec):
    """The `potential` of a scenario: `{"coordinates": [...], "matrix": [[...], ...]}`, and more of _KEYS."""

    def parse(self, value: object) -> dict[str, tuple[object, ...]]:
        if not isinstance(value, Mapping):
            raise InputError(self.name, "must be a table with 'coordinates' and 'matrix'")
        parts = {str(key).strip().lower(): part for key, part in value.items()}
        for key in parts.keys() - set(_KEYS):
            raise InputError(self.name, f"unknown key {quoted(key)}; {suggestion(key, _KEYS)}")
        coordinates, matrix = _coordinates(parts.get("coordinates", "x")), _entries(parts.get("matrix"))
        if len(matrix) ** 2 * len(coordinates) > MAX_GRADIENT_ENTRIES:
            raise InputError(self.name, f"states² times coordinates may be at most {MAX_GRADIENT_ENTRIES}")
        optional = {key: _statements(key, parts[key]) for key in _KEYS[2:] if key in parts}
        optional = {key: texts for key, texts in optional.items() if texts}
        if sum(len(text) for texts in (*matrix, *optional.values()) for text in texts) > MAX_TOTAL_LENGTH:
            raise InputError(self.name, f"the formulas may have at most {MAX_TOTAL_LENGTH} characters in all")
        return {"coordinates": coordinates, "matrix": matrix, **optional}


def _statements(key: str, value: object) -> tuple[str, ...]:
    """From a table, a list, or text with semicolons."""
    if value is None:
        return ()
    if isinstance(value, Mapping):
        value = [f"{name} = {formula}" for name, formula in value.items()]
    if isinstance(value, str):
        value = statements(value.replace(",", ";") if key == "periodic" else value)
    if isinstance(value, list | tuple) and len(value) > MAX_DEFINITIONS:
        raise InputError("potential", f"'{key}' may have at most {MAX_DEFINITIONS} items")
    if not isinstance(value, list | tuple) or not all(isinstance(each, str) for each in value):
        raise InputError("potential", f"'{key}' must be a list of texts, such as [\"name = formula\"]")
    return tuple(each.strip() for each in value if each.strip())


def _coordinates(value: object) -> tuple[str, ...]:
    names = tuple(str(name).strip() for name in split_list("potential", value))
    for name in names:
        is_name = re.fullmatch(spelling.NAME, name) and len(name) <= spelling.MAX_NAME_LENGTH
        if not is_name or spelling.is_reserved(name):
            raise InputError("potential", f"{quoted(name)} cannot be the name of a coordinate")
    if len(set(names)) < len(names) or len(names) > MAX_COORDINATES:
        raise InputError("potential", f"needs at most {MAX_COORDINATES} coordinates, all different")
    return names


def _entries(value: object) -> tuple[tuple[str, ...], ...]:
    rows = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(rows, list | tuple) and len(rows) == 1 and isinstance(rows[0], str):
        rows = rows[0]
    rows = [[rows]] if isinstance(rows, str) else rows
    if not isinstance(rows, list | tuple) or not 1 <= len(rows) <= MAX_STATES:
        raise InputError("potential", f"'matrix' must be a list of 1 to {MAX_STATES} rows")
    if any(not isinstance(row, list | tuple) or len(row) != len(rows) for row in rows):
        raise InputError("potential", f"the matrix must be square, with {len(rows)} entries a row")
    for row, column in np.ndindex(len(rows), len(rows)):
        entry = rows[row][column]
        if not isinstance(entry, str) and not _is_plain_number(entry):
            problem = f"must be a formula or a finite number, not {quoted(entry)}"
            raise InputError("potential", f"{entry_name(row, column)} {problem}")
    return tuple(tuple(str(entry) for entry in row) for row in rows)


def _is_plain_number(entry: object) -> bool:
    return isinstance(entry, numbers.Complex) and not isinstance(entry, bool) and abs(entry) < 1e300  # type: ignore[operator]


class Custom(Potential):
    def check(self, x0: Array, parameters: Parameters) -> None:
        """The matrix must be Hermitian. This compares values, not text: `x*d` mirrors `d*x`."""
        scatter = np.random.default_rng(0).normal(size=(4, 6, self.dimensions))
        points = x0 + np.array([0, 0.1, 1, 5])[:, None, None] * scatter
        v = self.values(points, parameters)
        mirror = v.swapaxes(-1, -2).conj()
        with np.errstate(all="ignore"):
            differs = np.abs(v - mirror) > 1e-10 * (np.abs(v) + np.abs(mirror)) + 1e-14
        for row, column in np.argwhere(differs.any(axis=(0, 1)))[:1]:
            first, second = entry_name(row, column), entry_name(column, row)
            if self.formulas.is_real:
                problem = f"symmetric: {first} differs from {second}"
            else:
                problem = f"Hermitian: {first} is not the complex conjugate of {second}"
            raise InputError("potential", f"the matrix is not {problem}")
        for k in np.flatnonzero(self.periods):
            moved = self.values(points + self.periods[k] * np.eye(self.dimensions)[k], parameters)
            if (np.abs(moved - v) > 1e-5 * np.abs(v).max(axis=(-2, -1), keepdims=True) + 1e-14).any():
                period = number_text(round(self.periods[k], 5))
                raise InputError(
                    "potential", f"the matrix is not periodic in {self.coordinates[k]} with period {period}"
                )


def refuse_slips(model: Model, given: Collection[str]) -> None:
    """A name without a value that looks like a slip, such as `kx`, is refused with the formula mended."""
    names = [spec.name for spec in model.parameters]
    if not isinstance(model, Custom) or all(name in given for name in names):
        return
    others = {*given, *names, *model.formulas.parsed.definitions}
    for name in [name for name in names if name not in given][:_MOST_SUSPECTS]:
        if meant := spelling.likely_meant(name, model.coordinates, others):
            place, text, whole = model.formulas.parsed.undefined_names[name]
            text = mended(text, name, meant)
            shown = text if len(text) <= 40 else meant
            problem = f"{place}: '{name}' needs a value; did you mean '{shown}'?"
            raise InputError("potential", problem, {f"Use {meant}": whole(text)})


def custom_model(
    potential: Mapping[str, Any], given: Iterable[str] = (), system: UnitSystem | None = None
) -> Custom:
    """`given` names the parameters with a value: `e` and `i` are constants unless among them."""
    coordinates, matrix, definitions, periodic = (potential.get(key, ()) for key in _KEYS)
    free = _free_names(
        coordinates, matrix, definitions, frozenset(name for name in given if isinstance(name, str))
    )
    return _custom_model(coordinates, matrix, definitions, periodic, free, system)


Matrix = tuple[tuple[str, ...], ...]


@lru_cache(maxsize=64)
def _free_names(
    coordinates: tuple[str, ...], matrix: Matrix, definitions: tuple[str, ...], given: frozenset[str]
) -> tuple[str, ...]:
    parsed, taken = (
        ParsedMatrix(matrix, definitions, {*coordinates, *given}),
        CONSTANTS.keys() - (given - {"pi"}),
    )
    for name in parsed.definitions.keys() & coordinates:
        raise InputError("potential", f"{quoted(name)} is a coordinate, so it can have no definition")
    free = tuple(name for name in parsed.undefined_names if name not in taken and name not in coordinates)
    if len(free) > MAX_PARAMETERS:
        raise InputError("potential", f"the matrix may have at most {MAX_PARAMETERS} free names")
    return free


def _periods(coordinates: tuple[str, ...], periodic: tuple[str, ...]) -> tuple[float, ...]:
    """Each item is a coordinate, with a period of 2 pi, or such as `x = 360`."""
    periods = dict.fromkeys(coordinates, 0.0)
    for name, _, text in (map(str.strip, item.partition("=")) for item in periodic):
        if name not in periods:
            raise InputError(
                "potential", f"the periodic {quoted(name)} is no coordinate; {suggestion(name, periods)}"
            )
        try:
            periods[name] = float(
                FormulaMatrix([[text or "2 pi"]], "x", [], []).values(np.zeros(1), []).real[0, 0]
            )
        except (InputError, KeyError):
            periods[name] = math.nan
        if not 0 < periods[name] < math.inf:
            raise InputError("potential", f"the periodic {name} needs a positive period, not {quoted(text)}")
    return tuple(periods.values())


@lru_cache(maxsize=64)
def _custom_model(
    coordinates: tuple[str, ...],
    matrix: Matrix,
    definitions: tuple[str, ...],
    periodic: tuple[str, ...],
    free: tuple[str, ...],
    system: UnitSystem | None,
) -> Custom:
    x, y = coordinates[0], coordinates[min(1, len(coordinates) - 1)]
    others = (f"abs({x})", f"cos(2*{x})") if x == y else (f"{y}^2", f"sin({x}*{y})")
    t_end = float(f"{2000 / system.size('time'):.1g}") if system else 10.0
    model = Custom(
        name="custom",
        is_typed=True,
        title="Your own potential",
        coordinates=coordinates,
        matrix=matrix,
        definitions=definitions,
        periods=_periods(coordinates, periodic),
        system=system,
        parameters=tuple(
            Number(name, name, "A free name in your matrix", limits=_PARAMETER_LIMITS) for name in free
        ),
        observables=(f"{x}^2", x, *others),
        x0=(-2.0, *[0.5] * (len(coordinates) - 1)),
        t_end=t_end,
        sliders={"t_end": (t_end / 10, t_end * (30 if system else 200)), "x0": (-5, 5)},
    )
    most = OPERATIONS_PER_STATE * len(matrix) + OPERATIONS_PER_COORDINATE * len(coordinates)
    if model.formulas.operations > most:
        problem = (
            f"takes {model.formulas.operations} operations to evaluate, and one of its size may take {most}"
        )
        raise InputError("potential", f"the matrix {problem}")
    return model
