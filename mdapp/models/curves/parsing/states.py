"""Decides which states each curve of a table belongs to, and checks that the curves make a whole."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.formulas.spec import MAX_STATES
from mdapp.inputs.errors import Code, quoted
from mdapp.models.curves.parsing.header import Header
from mdapp.models.curves.parsing.labels import Label, Role
from mdapp.models.curves.parsing.lines import line_error
from mdapp.models.curves.table import Column, Kind

_KINDS = {Role.DIABATIC: Kind.DIABATIC, Role.ADIABATIC: Kind.ADIABATIC, Role.COUPLING: Kind.COUPLING}
_ROUNDING = 1e-6  # V12 and V21 may differ by this share of their largest value.


class Entry(NamedTuple):
    """A curve's place in its matrix, counted from 0. The row may be beyond the column."""

    kind: Kind
    row: int
    column: int


def entries_of(header: Header) -> dict[Entry, int]:
    """Returns the place of each curve, with the index of its label."""
    _check_roles(header)
    curves = {index: label for index, label in enumerate(header.labels) if label.role in _KINDS}
    pairs = {index: _pair(header, label) for index, label in curves.items()}
    numbered = [pair for pair in pairs.values() if pair]
    first = 0 if any(0 in pair for pair in numbered) else 1
    entries: dict[Entry, int] = {}
    for index, label in curves.items():
        row, column = pairs[index] or _unnumbered_pair(header, label, first)
        entry = Entry(_KINDS[label.role], row - first, column - first)
        if entry in entries:
            raise header.error(_repeated(header, header.labels[entries[entry]], label), Code.CONFLICT)
        entries[entry] = index
    _check_complete(header, list(entries), first)
    return entries


def _with_role(header: Header, *roles: Role) -> list[Label]:
    return [label for label in header.labels if label.role in roles]


def _repeated(header: Header, first: Label, second: Label) -> str:
    return (
        f"a column is repeated, as {quoted(first.text)} and {quoted(second.text)} name the same thing;"
        f' rename one {header.place}, or write "-" to skip it'
    )


def _check_roles(header: Header) -> None:
    distances = _with_role(header, Role.DISTANCE)
    diabatic = _with_role(header, Role.DIABATIC)
    adiabatic = _with_role(header, Role.ADIABATIC, Role.COUPLING)
    if not distances:
        raise header.error(f"no column is the distance; name one x or R {header.place}", Code.MISSING)
    if len(distances) > 1:
        raise header.error(_repeated(header, *distances[:2]), Code.CONFLICT)
    if not _with_role(header, Role.DIABATIC, Role.ADIABATIC):
        raise header.error(f"no column is an energy; name one V11 or E0 {header.place}", Code.MISSING)
    if diabatic and adiabatic:
        problem = (
            f"the two forms are mixed, as {quoted(diabatic[0].text)} is diabatic and"
            f" {quoted(adiabatic[0].text)} adiabatic; name either V11, V22, V12 or E0, E1, d01"
            f' {header.place}, and write "-" for the rest'
        )
        raise header.error(problem, Code.CONFLICT)


def _pair(header: Header, label: Label) -> tuple[int, int] | None:
    """Returns the numbers of a curve's two states as they are written, or None if its name has none."""
    if not label.indices:
        return None
    if len(label.indices) == 2 and label.role is not Role.ADIABATIC:
        return int(label.indices[0]), int(label.indices[1])
    digits = label.indices[0]
    if len(label.indices) == 1:
        if len(digits) == 2 and label.role is not Role.ADIABATIC and not _counts_past_nine(header):
            return int(digits[0]), int(digits[1])
        if label.role is not Role.COUPLING:
            return int(digits), int(digits)
    problem = (
        f"{quoted(label.text)} is not understood; a level has one number, as E1, and a coupling two, as d01"
    )
    raise header.error(problem, Code.UNKNOWN)


def _counts_past_nine(header: Header) -> bool:
    """Whether the names run V9, V10, V11, so that V12 is a twelfth state and no coupling."""
    return {("9",), ("10",)} <= {label.indices for label in _with_role(header, Role.DIABATIC)}


def _unnumbered_pair(header: Header, label: Label, first: int) -> tuple[int, int]:
    """Returns the states of a lone energy, or of the coupling of the only two."""
    energies = len(_with_role(header, Role.DIABATIC, Role.ADIABATIC))
    if label.role is Role.COUPLING and energies == 2:
        return first, first + 1
    if label.role is not Role.COUPLING and energies == 1:
        return first, first
    problem = (
        f"{quoted(label.text)} does not say which states it belongs to;"
        f" number it {header.place}, as in V11, V22, V12 or E0, E1, d01"
    )
    raise header.error(problem, Code.AMBIGUOUS)


def _check_complete(header: Header, entries: Sequence[Entry], first: int) -> None:
    states = 1 + max(max(entry.row, entry.column) for entry in entries)
    if states > MAX_STATES:
        raise header.error(f"the names count {states} states, and the limit is {MAX_STATES}", Code.TOO_LARGE)
    is_diabatic = entries[0].kind is Kind.DIABATIC
    kind = Kind.DIABATIC if is_diabatic else Kind.ADIABATIC
    for state in range(states):
        if Entry(kind, state, state) not in entries:
            number = state + first
            name = f"V({number},{number})" if number > 9 else f"V{number}{number}"
            problem = f"the column {name if is_diabatic else f'E{number}'} is missing"
            advice = f"each state needs its energy, so add it or renumber the states {header.place}"
            raise header.error(f"{problem}; {advice}", Code.MISSING)
    if not is_diabatic and states > 1 and all(entry.row == entry.column for entry in entries):
        problem = (
            f"the adiabatic energies have no coupling; add a column d{first}{first + 1}, of zeros if the"
            f" states truly do not couple, or name them V11, V22 {header.place} if they are diabatic"
        )
        raise header.error(problem, Code.MISSING)


def curves_of(
    header: Header, entries: dict[Entry, int], values: Sequence[Array], lines: Sequence[int]
) -> list[Column]:
    """Returns the energies in the order of their states, and then the couplings above the diagonal."""
    curves = []
    for (kind, row, column), index in entries.items():
        sign = -1.0 if kind is Kind.COUPLING else 1.0
        mirror = entries.get(Entry(kind, column, row))
        if mirror is not None:
            labels = header.labels[index], header.labels[mirror]
            _check_mirrored(labels, values[index], sign * values[mirror], lines)
        if row < column or (row == column and kind is not Kind.COUPLING):
            curves.append(Column(kind, row, column, values[index]))
        elif mirror is None:
            curves.append(Column(kind, column, row, sign * values[index]))
    return sorted(curves, key=lambda curve: (curve.row != curve.column, curve.row, curve.column))


def _check_mirrored(
    labels: tuple[Label, Label], values: Array, expected: Array, lines: Sequence[int]
) -> None:
    """Refuses a matrix that is not symmetric, or couplings that are not antisymmetric."""
    differing = np.flatnonzero(np.abs(values - expected) > _ROUNDING * np.abs(values).max())
    if not differing.size:
        return
    first, second = labels
    relation = "opposite" if first.role is Role.COUPLING else "equal"
    fault = f"{quoted(first.text)} and {quoted(second.text)} must be {relation}, and are not"
    if first is second:
        fault = f"{quoted(first.text)} couples a state to itself, and must be zero"
    problem = f'{fault}; correct the value, or skip a column by naming it "-" with columns'
    raise line_error(lines[differing[0]], problem, Code.CONFLICT)
