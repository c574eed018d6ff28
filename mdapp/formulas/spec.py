"""Reads the `potential` field: its keys, its shape and its size. The formulas in it are parsed later."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mdapp.formulas import spelling
from mdapp.formulas.definitions import MAX_DEFINITIONS
from mdapp.formulas.errors import COORDINATES, entry_name, entry_part
from mdapp.formulas.statements import statements
from mdapp.inputs.errors import Code, InputError, quoted, suggestion
from mdapp.inputs.numbers import split_list
from mdapp.inputs.specs import Spec

MAX_STATES = 64
MAX_COORDINATES = 512
MAX_TOTAL_LENGTH = 200_000  # characters
MAX_GRADIENT_ENTRIES = 2**17  # states² times coordinates
_LARGEST_ENTRY = 1e300
_OPTIONAL_KEYS = ("definitions", "periodic")
_KEYS = ("coordinates", "matrix", *_OPTIONAL_KEYS)

Matrix = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Formulas(Spec):
    """A table of `coordinates` and a `matrix`, which may have `definitions` and `periodic` too."""

    def parse(self, value: object) -> dict[str, tuple[object, ...]]:
        given = self._by_key(value)
        coordinates = _coordinates(given.get("coordinates", "x"))
        matrix = _matrix(given.get("matrix"))
        if len(matrix) ** 2 * len(coordinates) > MAX_GRADIENT_ENTRIES:
            problem = f"states² times coordinates may be at most {MAX_GRADIENT_ENTRIES}"
            raise InputError(self.name, problem, code=Code.TOO_LARGE, part=COORDINATES)

        optional = {}
        for key in _OPTIONAL_KEYS:
            if texts := _statements(key, given.get(key)):
                optional[key] = texts

        length = sum(len(text) for texts in (*matrix, *optional.values()) for text in texts)
        if length > MAX_TOTAL_LENGTH:
            problem = f"the formulas may have at most {MAX_TOTAL_LENGTH} characters in all"
            raise InputError(self.name, problem, code=Code.TOO_LARGE)
        return {"coordinates": coordinates, "matrix": matrix, **optional}

    def _by_key(self, value: object) -> dict[str, object]:
        """Returns the table with its keys in lower case, and refuses a key that is not known."""
        if not isinstance(value, Mapping):
            problem = "must be a table with 'coordinates' and 'matrix'"
            raise InputError(self.name, problem, code=Code.MALFORMED)
        given = {str(key).strip().lower(): item for key, item in value.items()}
        for key in given:
            if key not in _KEYS:
                problem = f"unknown key {quoted(key)}; {suggestion(key, _KEYS)}"
                raise InputError(self.name, problem, code=Code.UNKNOWN)
        return given


def _coordinates(value: object) -> tuple[str, ...]:
    try:
        names = tuple(str(name).strip() for name in split_list("potential", value))
    except InputError as error:
        raise error.at("potential", COORDINATES) from None
    for name in names:
        is_name = re.fullmatch(spelling.NAME, name) and len(name) <= spelling.MAX_NAME_LENGTH
        if not is_name or spelling.is_reserved(name):
            problem = f"{quoted(name)} cannot be the name of a coordinate"
            raise InputError("potential", problem, code=Code.MALFORMED, part=COORDINATES)
    are_too_many = len(names) > MAX_COORDINATES
    if are_too_many or len(set(names)) < len(names):
        problem = f"needs at most {MAX_COORDINATES} coordinates, all different"
        code = Code.TOO_LARGE if are_too_many else Code.CONFLICT
        raise InputError("potential", problem, code=code, part=COORDINATES)
    return names


def _matrix(value: object) -> Matrix:
    """Returns a square matrix of texts. It may be given as one triangle, or as a single formula."""
    rows = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(rows, str):
        rows = [[rows]]
    elif isinstance(rows, list | tuple) and len(rows) == 1 and isinstance(rows[0], str):
        rows = [rows]

    wrong_size = f"'matrix' must be a list of 1 to {MAX_STATES} rows"
    if not isinstance(rows, list | tuple) or not rows:
        raise InputError("potential", wrong_size, code=Code.MALFORMED)
    size = len(rows)
    if size > MAX_STATES:
        raise InputError("potential", wrong_size, code=Code.TOO_LARGE)
    rows = _square(rows)

    for row, column in np.ndindex(size, size):
        entry = rows[row][column]
        if not isinstance(entry, str) and not _is_finite_number(entry):
            problem = f"{entry_name(row, column)} must be a formula or a finite number, not {quoted(entry)}"
            raise InputError("potential", problem, code=Code.MALFORMED, part=entry_part(row, column))
    return tuple(tuple(str(entry) for entry in row) for row in rows)


def _square(rows: Sequence[Any]) -> Sequence[Sequence[Any]]:
    """Returns the rows of a square matrix. The entries of a triangle are copied to their mirror places."""
    size = len(rows)
    lengths = [len(row) if isinstance(row, list | tuple) else 0 for row in rows]
    rising = list(range(1, size + 1))
    if lengths == [size] * size:
        return rows
    if lengths == rising:  # This is the lower triangle.
        return [[rows[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]
    if lengths == rising[::-1]:  # This is the upper one, whose rows begin at the diagonal.
        return [[rows[min(i, j)][abs(i - j)] for j in range(size)] for i in range(size)]
    problem = f"the matrix must be square, with {size} entries a row, or be its lower or upper triangle"
    raise InputError("potential", problem, code=Code.MALFORMED)


def _is_finite_number(entry: object) -> bool:
    if isinstance(entry, bool) or not isinstance(entry, numbers.Complex):
        return False
    return abs(entry) < _LARGEST_ENTRY  # type: ignore[operator]


def _statements(key: str, value: object) -> tuple[str, ...]:
    """Returns the statements under one of the optional keys, from a table, a list, or one text."""
    if value is None:
        return ()
    if isinstance(value, Mapping):
        value = [f"{name} = {formula}" for name, formula in value.items()]
    elif isinstance(value, str):
        if key == "periodic":
            value = value.replace(",", ";")
        value = statements(value)

    if isinstance(value, list | tuple) and len(value) > MAX_DEFINITIONS:
        problem = f"'{key}' may have at most {MAX_DEFINITIONS} items"
        raise InputError("potential", problem, code=Code.TOO_LARGE, part=(key,))
    if not isinstance(value, list | tuple) or not all(isinstance(text, str) for text in value):
        problem = f"'{key}' must be a list of texts, such as [\"name = formula\"]"
        raise InputError("potential", problem, code=Code.MALFORMED, part=(key,))
    return tuple(text.strip() for text in value if text.strip())
