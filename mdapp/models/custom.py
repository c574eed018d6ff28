"""A user's own matrix of formulas, checked and turned into a model."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mdapp.formulas import parser
from mdapp.formulas.lowering import CONSTANTS
from mdapp.formulas.matrix import entry_name, pointing_at
from mdapp.inputs.specs import InputError, Number, Spec, quoted, split_list, suggestion
from mdapp.models.base import Array, Parameters
from mdapp.models.potential import Potential

MAX_STATES = 64
MAX_COORDINATES = 64
MAX_PARAMETERS = 64
MAX_TOTAL_LENGTH = 50_000


@dataclass(frozen=True)
class Formulas(Spec):
    """The `potential` of a scenario: `{"coordinates": [...], "matrix": [[...], ...]}`."""

    def parse(self, value: object) -> dict[str, tuple[object, ...]]:
        if not isinstance(value, Mapping):
            raise InputError(self.name, "must be a table with 'coordinates' and 'matrix'")
        parts = {str(key).strip().lower(): part for key, part in value.items()}
        for key in parts.keys() - {"coordinates", "matrix"}:
            hint = suggestion(key, ["coordinates", "matrix"])
            raise InputError(self.name, f"unknown key {quoted(key)}; {hint}")
        return {
            "coordinates": _coordinates(parts.get("coordinates", "x")),
            "matrix": _entries(parts.get("matrix")),
        }


def _coordinates(value: object) -> tuple[str, ...]:
    names = tuple(str(name).strip() for name in split_list("potential", value))
    for name in names:
        is_name = re.fullmatch(parser.NAME, name) and len(name) <= parser.MAX_NAME_LENGTH
        if not is_name or parser.is_reserved(name):
            raise InputError("potential", f"{quoted(name)} cannot be the name of a coordinate")
    if len(set(names)) < len(names) or len(names) > MAX_COORDINATES:
        raise InputError("potential", f"needs at most {MAX_COORDINATES} coordinates, all different")
    return names


def _entries(value: object) -> tuple[tuple[str, ...], ...]:
    rows = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(rows, list | tuple) or not 2 <= len(rows) <= MAX_STATES:
        raise InputError("potential", f"'matrix' must be a list of 2 to {MAX_STATES} rows")
    if any(not isinstance(row, list | tuple) or len(row) != len(rows) for row in rows):
        raise InputError("potential", f"the matrix must be square, with {len(rows)} entries a row")
    for row, column in np.ndindex(len(rows), len(rows)):
        entry = rows[row][column]
        if not isinstance(entry, str) and not _is_plain_number(entry):
            problem = f"must be a formula or a finite number, not {quoted(entry)}"
            raise InputError("potential", f"{entry_name(row, column)} {problem}")
    entries = tuple(tuple(str(entry) for entry in row) for row in rows)
    if sum(len(entry) for row in entries for entry in row) > MAX_TOTAL_LENGTH:
        raise InputError("potential", f"the matrix may have at most {MAX_TOTAL_LENGTH} characters")
    return entries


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


def custom_model(potential: Mapping[str, tuple[object, ...]], given: Iterable[str] = ()) -> Custom:
    """`given` names the parameters with a value: `e` and `i` are constants unless among them."""
    shadowed = frozenset(given) & {"e", "i"}
    return _custom_model(potential["coordinates"], potential["matrix"], shadowed)


@lru_cache(maxsize=64)
def _custom_model(
    coordinates: tuple[str, ...], matrix: tuple[tuple[str, ...], ...], shadowed: frozenset[str]
) -> Custom:
    names: list[str] = []
    for row, column in np.ndindex(len(matrix), len(matrix)):
        with pointing_at(row, column):
            names += parser.names(parser.parse(matrix[row][column]))
    taken = {*coordinates, *(CONSTANTS.keys() - shadowed)}
    free = [name for name in dict.fromkeys(names) if name not in taken]
    if len(free) > MAX_PARAMETERS:
        raise InputError("potential", f"the matrix may have at most {MAX_PARAMETERS} free names")
    x, y = coordinates[0], coordinates[min(1, len(coordinates) - 1)]
    others = (f"abs({x})", f"cos(2*{x})") if x == y else (f"{y}^2", f"sin({x}*{y})")
    return Custom(
        name="custom",
        is_typed=True,
        title="Your own potential",
        coordinates=coordinates,
        matrix=matrix,
        parameters=tuple(Number(name, name, "A free name in your matrix") for name in free),
        observables=(f"{x}^2", x, *others),
        x0=(-2.0, *[0.5] * (len(coordinates) - 1)),
        t_end=10.0,
        sliders={"t_end": (1, 2000), "x0": (-5, 5)},
    )
