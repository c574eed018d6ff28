"""The diabatic matrix of a table, and the curves that formulas can call.

An adiabatic table has the levels E and the couplings D, with D[i, j] = ⟨i|∂j/∂x⟩. The adiabatic states are
the columns of an orthogonal U with U' = U D, and V = U diag(E) Uᵀ. The bases coincide at the first point.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.formulas.spec import Matrix
from mdapp.models.curves.couplings import coupling_between, levels_of
from mdapp.models.curves.table import Column, CurveTable, Kind

TABLES_KEPT = 8  # by each cache, since a table may take some megabytes

_FEW_STATES = 6
_GAUSS_POINTS = 0.5 + np.array([-1, 1]) / 12**0.5  # as shares of a step
_MOST_STEPS_PER_INTERVAL = 8
_ENOUGH_ENTRIES = 40_000  # of the rotations over all steps


def own_potential(table: CurveTable) -> dict[str, Any]:
    """Returns the `potential` field whose matrix is the table's own."""
    return {"coordinates": ("x",), "matrix": own_matrix(table, "x")}


def own_matrix(table: CurveTable, coordinate: str) -> Matrix:
    """Returns the formulas that call the table's diabatic curves at this coordinate."""
    entries = [["0"] * table.states for _ in range(table.states)]
    for column in diabatic_columns(table):
        entries[column.row][column.column] = f"{column.name}({coordinate})"
        entries[column.column][column.row] = f"{column.name}({coordinate})"
    return tuple(map(tuple, entries))


def callable_columns(table: CurveTable) -> tuple[Column, ...]:
    """Returns the curves that a formula can call: the diabatic ones, and any adiabatic ones after them."""
    if table.is_adiabatic:
        return diabatic_columns(table) + table.columns
    return table.columns + _missing_couplings(table)


def _missing_couplings(table: CurveTable) -> tuple[Column, ...]:
    """Returns zeros for the couplings that a diabatic table leaves out, unless they would fill the memory."""
    if table.states > _FEW_STATES:
        return ()
    given = {(column.row, column.column) for column in table.columns}
    missing = [cell for cell in combinations(range(table.states), 2) if cell not in given]
    return tuple(Column(Kind.DIABATIC, row, column, np.zeros(len(table.x))) for row, column in missing)


@lru_cache(maxsize=TABLES_KEPT)
def diabatic_columns(table: CurveTable) -> tuple[Column, ...]:
    """Returns the entries of V at the table's points, the diagonal first."""
    if not table.is_adiabatic:
        return table.columns
    levels = levels_of(table).T
    states = adiabatic_states(table)
    # The lowest level is kept apart, so that total energies do not multiply the rounding errors of U.
    excitations = levels - levels[:, :1]
    v = (states * excitations[:, None]) @ states.swapaxes(1, 2)
    diagonal = [Column(Kind.DIABATIC, k, k, levels[:, 0] + v[:, k, k]) for k in range(table.states)]
    above = [
        Column(Kind.DIABATIC, row, column, v[:, row, column].copy())
        for row, column in combinations(range(table.states), 2)
    ]
    return (*diagonal, *above)


@lru_cache(maxsize=TABLES_KEPT)
def adiabatic_states(table: CurveTable) -> Array:
    """Returns U at each point, shape (points, n, n)."""
    steps = int(np.clip(_ENOUGH_ENTRIES // (len(table.x) * table.states**2), 1, _MOST_STEPS_PER_INTERVAL))
    turns = _turns(table, steps)
    across_intervals = turns[:, 0]
    for step in range(1, steps):
        across_intervals = across_intervals @ turns[:, step]

    states = [np.eye(table.states)]
    for turn in across_intervals:
        states.append(states[-1] @ turn)
    return np.array(states)


def _turns(table: CurveTable, steps: int) -> Array:
    """Returns the rotation over each of some equal steps in each interval, shape (intervals, steps, n, n).

    This is Magnus's method of the fourth order. Padé's form of the exponential keeps it orthogonal.
    """
    shares = (np.arange(steps)[:, None] + _GAUSS_POINTS).ravel() / steps
    lengths = np.diff(table.x)[:, None] / steps
    angles = np.zeros((len(lengths), len(shares), table.states, table.states))
    for column in table.columns:
        if column.kind is Kind.COUPLING:
            angle = lengths * coupling_between(table, column, shares).values
            angles[..., column.row, column.column] = angle
            angles[..., column.column, column.row] = -angle

    early = angles[:, ::2]
    late = angles[:, 1::2]
    exponent = (early + late) / 2 + 3**0.5 / 12 * (early @ late - late @ early)
    even_part = np.eye(table.states) + exponent @ exponent / 12
    return np.asarray(np.linalg.solve(even_part - exponent / 2, even_part + exponent / 2), float)
