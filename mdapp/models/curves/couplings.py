"""The levels of a table, and a derivative coupling between its points."""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.models.curves.interpolation import Interpolated, interpolated
from mdapp.models.curves.table import Column, CurveTable, Kind

_STEEPEST_WEIGHT = 4.0  # The squared gap may fall this far below its values at the ends of an interval.
_PREFERENCE = 10.0  # The error of a sharp peak is easily underrated, so the ratio may seem this much worse.


def levels_of(table: CurveTable) -> Array:
    """Returns the levels at the table's points, shape (states, points)."""
    if table.is_adiabatic:
        return np.array([column.values for column in table.columns if column.kind is Kind.ADIABATIC])
    v = np.zeros((len(table.x), table.states, table.states))
    for column in table.columns:
        v[:, column.column, column.row] = column.values
    return np.asarray(np.linalg.eigvalsh(v).T, float)


def squared_gap(table: CurveTable, coupling: Column) -> Array:
    """Returns the square of the gap between the levels that a coupling joins, as a share of its largest."""
    levels = levels_of(table)
    gap = np.abs(levels[coupling.column] - levels[coupling.row])
    return np.asarray((gap / (gap.max() or 1.0)) ** 2)


def coupling_between(table: CurveTable, coupling: Column, shares: Array) -> Interpolated:
    """Returns a derivative coupling at these shares of each interval.

    At an avoided crossing it is a sharp peak, but also the ratio of two curves that are as smooth as the
    diabatic ones: the coupling times the squared gap, and the squared gap. Each interval takes that ratio
    unless the coupling itself is far smoother, as it is beside a steep wall.
    """
    plain = interpolated(table.x, coupling.values, shares)
    weights = squared_gap(table, coupling)
    above = interpolated(table.x, coupling.values * weights, shares)
    below = interpolated(table.x, weights, shares)

    least = below.values.min(axis=1)
    is_safe = _STEEPEST_WEIGHT * least > np.minimum(weights[:-1], weights[1:])
    with np.errstate(all="ignore"):
        ratio = above.values / below.values
        errors = (above.errors + np.abs(ratio).max(axis=1) * below.errors) / least
    is_better = is_safe & (errors < _PREFERENCE * plain.errors)
    return Interpolated(
        values=np.where(is_better[:, None], ratio, plain.values),
        errors=np.where(is_better, np.minimum(errors, plain.errors), plain.errors),
    )
