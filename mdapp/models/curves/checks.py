"""Refuses a table whose points do not tell what its curves are."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError
from mdapp.models.curves.couplings import levels_of, squared_gap
from mdapp.models.curves.peaks import doubtful_turn, hidden_crossing, spike, wide_turn
from mdapp.models.curves.signs import first_jump
from mdapp.models.curves.table import Column, CurveTable, Kind

MAX_ENTRIES = 1_000_000  # This bounds the points times the square of the states, for an adiabatic table.

_SAME_LEVEL = 1e-3  # Levels that differ by this share of their largest gap are equal but for noise.
_WIDE_GAP = 0.9  # This quantile stands for the largest gap, where a wall must not count.
_NO_TURN = 1e-3  # A derivative coupling that turns the states by fewer radians in all has no effect.
_NO_COUPLING = 1e-6  # Nor has a diabatic coupling below this share of its states' largest gap.
_MIXES = 0.01  # A diabatic coupling mixes its states from this share of their gap.
_AS_DIABATIC = "give them as diabatic curves V11, V22"


def check_table(table: CurveTable) -> None:
    """Raises an InputError that names the line and the cause, if the table is ambiguous."""
    if table.is_adiabatic:
        _check_adiabatic(table)
        return
    for column in table.columns:
        if column.row != column.column:
            _check_diabatic_coupling(table, column)


def _check_adiabatic(table: CurveTable) -> None:
    most_points = MAX_ENTRIES // table.states**2
    if len(table.x) > most_points:
        problem = f"an adiabatic table of {table.states} states may have at most {most_points} points"
        raise InputError("curves", problem, code=Code.TOO_LARGE)
    couplings = [column for column in table.columns if column.kind is Kind.COUPLING]
    if table.states > 1 and not couplings:
        problem = f"adiabatic energies need a coupling, such as d01; if there is none, {_AS_DIABATIC}"
        raise InputError("curves", problem, code=Code.MISSING)

    gaps = [upper - lower for lower, upper in pairwise(levels_of(table))]
    for lower, gap in enumerate(gaps):
        _check_order(table, lower, gap)
    for lower, gap in enumerate(gaps):
        _check_gap(table, lower, gap)

    # A peak that is not resolved makes the signs of other couplings jump, so it is looked for first.
    couplings = [each for each in couplings if np.trapezoid(np.abs(each.values), table.x) > _NO_TURN]
    for coupling in couplings:
        _refuse_peak(table, coupling, wide_turn(table.x, coupling.values))
    nowhere = np.zeros(len(table.x), bool)
    for coupling in couplings:
        weights = squared_gap(table, coupling)
        _refuse_jump(table, coupling, first_jump(table.x, coupling.values, weights, nowhere))
    for coupling in couplings:
        _refuse_peak(table, coupling, doubtful_turn(table, coupling))


def _check_order(table: CurveTable, lower: int, gap: Array) -> None:
    is_inverted = gap < -_SAME_LEVEL * np.abs(gap).max()
    if not is_inverted.any():
        return
    advice = f"adiabatic levels go from the lowest up, so if these curves cross, {_AS_DIABATIC}"
    if (gap <= 0).all():
        advice = "adiabatic levels go from the lowest up, so exchange their names"
    problem = f"{_place(table, int(is_inverted.argmax()))}: E{lower + 1} is below E{lower}; {advice}"
    raise InputError("curves", problem, code=Code.CONFLICT)


def _refuse_peak(table: CurveTable, coupling: Column, interval: int | None) -> None:
    if interval is not None:
        problem = (
            f"{_between(table, interval)}: the points do not resolve the peak of {coupling.name}; "
            "add points there, until five or more lie above half its height"
        )
        raise InputError("curves", problem, code=Code.AMBIGUOUS)


def _check_gap(table: CurveTable, lower: int, gap: Array) -> None:
    interval = hidden_crossing(table.x, gap, least_gap=_SAME_LEVEL * float(np.quantile(gap, _WIDE_GAP)))
    if interval is not None:
        problem = (
            f"{_between(table, interval)}: E{lower} and E{lower + 1} nearly cross, and the points do not "
            f"resolve the peak of their coupling; add points there, or if they truly cross, {_AS_DIABATIC}"
        )
        raise InputError("curves", problem, code=Code.AMBIGUOUS)


def _check_diabatic_coupling(table: CurveTable, coupling: Column) -> None:
    diagonal = {column.row: column.values for column in table.columns if column.row == column.column}
    gap = np.abs(diagonal[coupling.row] - diagonal[coupling.column])
    sizes = np.abs(coupling.values)
    if sizes.max() <= _NO_COUPLING * np.median(gap):
        return
    mixes = sizes > _MIXES * gap
    _refuse_jump(table, coupling, first_jump(table.x, coupling.values, np.ones(len(gap)), mixes))
    top = spike(table.x, coupling.values)
    if top is not None:
        problem = (
            f"{_place(table, top)}: the points do not resolve the peak of {coupling.name}; add points there"
        )
        raise InputError("curves", problem, code=Code.AMBIGUOUS)


def _refuse_jump(table: CurveTable, coupling: Column, point: int | None) -> None:
    if point is None:
        return
    before, after = coupling.values[point - 1 : point + 1]
    problem = (
        f"{_place(table, point)}: the sign of {coupling.name} jumps, from {before:.3g} to {after:.3g}; "
        "a state's phase is arbitrary at each point, so choose the signs that make the coupling smooth, "
        "or add points if it truly passes through zero"
    )
    raise InputError("curves", problem, code=Code.AMBIGUOUS)


def _line(table: CurveTable, point: int) -> int:
    """Returns the line that a point stood on, or else the one that it has in the table's own text."""
    return table.lines[point] if table.lines else point + 2


def _place(table: CurveTable, point: int) -> str:
    return f"line {_line(table, point)} (x = {table.x[point]:.6g})"


def _between(table: CurveTable, interval: int) -> str:
    return f"{_place(table, interval)} to {_place(table, interval + 1)}"
