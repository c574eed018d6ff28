"""The error for a fault in one formula, and the names of the places in a potential that can be at fault."""

from __future__ import annotations

from collections.abc import Mapping

from mdapp.inputs.errors import Code, Part

# An error about a potential has one of these parts, or that of an entry. It has none where no one place
# is to blame, as when the whole is too large.
COORDINATES: Part = ("coordinates",)
DEFINITIONS: Part = ("definitions",)
PERIODIC: Part = ("periodic",)


def entry_part(row: int, column: int) -> Part:
    """Returns an entry of the matrix as code knows it, counted from 0."""
    return ("matrix", row, column)


def entry_name(row: int, column: int) -> str:
    """Returns an entry of the matrix as a message calls it, counted from 1."""
    return f"entry ({row + 1}, {column + 1})"


class FormulaError(ValueError):
    """A fault in a formula, at a position that is counted from 1.

    Attributes:
        readings: For each of a few short labels, a whole formula that would do.
        code: The kind of fault.
    """

    def __init__(
        self, problem: str, position: int, readings: Mapping[str, str] | None = None, *, code: Code
    ) -> None:
        super().__init__(f"position {position}: {problem}")
        self.readings = readings or {}
        self.code = code
