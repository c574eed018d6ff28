"""Tells whether an adiabatic table that was accepted is still too coarse to trust.

The splines go through the diabatic matrix at the points, so their slopes imply a coupling there. It equals
the table's coupling only as far as the points resolve it.
"""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.models.curves.converted import Curves
from mdapp.models.curves.diabatic import adiabatic_states, diabatic_columns
from mdapp.models.curves.table import Kind

# On random smooth models, the populations after a passage are off by about as much as this angle.
_MOST_MISMATCH = 0.01  # in radians, from one point to the next
_LEAST_GAP = 0.01  # Below this share of a gap's median, the rounding of the energies may decide the slopes.


def coarseness_cautions(curves: Curves) -> tuple[str, ...]:
    """Returns the text of a caution if the splines do not give back the table's couplings."""
    couplings = [column for column in curves.table.columns if column.kind is Kind.COUPLING]
    if not couplings:
        return ()
    slopes = _adiabatic_slopes(curves)
    spacing = np.gradient(curves.x)
    for coupling in couplings:
        gap = curves.levels[coupling.column] - curves.levels[coupling.row]
        is_open = gap > _LEAST_GAP * abs(np.median(gap))
        implied = slopes[:, coupling.row, coupling.column] / np.where(is_open, gap, 1.0)
        mismatch = np.where(is_open, spacing * np.abs(implied - curves.values[coupling.name]), 0.0)
        if mismatch.max() > _MOST_MISMATCH:
            place = curves.table.x[mismatch.argmax()]
            return (
                f"The table's points barely resolve {coupling.name} near x = {place:.4g}, which may put "
                f"populations off by {min(mismatch.max(), 1):.1g} or more. Add points there, and check "
                "that the coupling's sign does not jump.",
            )
    return ()


def _adiabatic_slopes(curves: Curves) -> Array:
    """Returns the splines' dV/dx at the points in the adiabatic basis, shape (points, n, n)."""
    states = adiabatic_states(curves.table)
    slopes = np.empty_like(states)
    for column in diabatic_columns(curves.table):
        slope = curves.splines.slopes(column.name, curves.x)
        slopes[:, column.row, column.column] = slope
        slopes[:, column.column, column.row] = slope
    return states.swapaxes(1, 2) @ slopes @ states
