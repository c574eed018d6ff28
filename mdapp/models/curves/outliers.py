"""Finds a point whose calculation seems to have failed, since the splines would turn it into a high wall."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.models.curves.table import CurveTable

_FAR = 10.0  # An outlier lies this many times the range of all other energies away from them.
_LEAST_OTHERS = 5  # Fewer points do not show what is usual.


def outlier_cautions(table: CurveTable) -> tuple[str, ...]:
    """Returns the text of a caution if a lone energy, or a zero, lies far from all the others."""
    columns = [column for column in table.columns if column.row == column.column]
    energies = np.array([column.values for column in columns])
    for is_suspect in (energies == 0, _tallest_spikes(energies)):
        if not _lie_far_out(energies, is_suspect):
            continue
        curve, point = np.argwhere(is_suspect)[0]
        return (
            f"The table's {columns[curve].name} is {energies[curve, point]:.6g} at x = {table.x[point]:.6g}, "
            "far from its other energies, and the curve swings around that point. If its calculation failed "
            "or it is mistyped, correct or remove its line.",
        )
    return ()


def _tallest_spikes(energies: Array) -> NDArray[np.bool_]:
    """Marks the values that stand furthest above or below both neighbours, in shape (curves, points)."""
    steps = np.diff(energies)
    before = steps[:, :-1]
    after = steps[:, 1:]
    turns_back = np.sign(before) == -np.sign(after)
    heights = np.where(turns_back, np.minimum(np.abs(before), np.abs(after)), 0)
    return np.pad(heights > heights.max() / 2, ((0, 0), (1, 1)))


def _lie_far_out(energies: Array, is_suspect: NDArray[np.bool_]) -> bool:
    """Returns whether there are suspects, and all are far from the energies at the other points."""
    others = energies[:, ~is_suspect.any(axis=0)]
    if not is_suspect.any() or others.shape[1] < _LEAST_OTHERS:
        return False
    suspects = energies[is_suspect]
    distances = np.abs(suspects - suspects.clip(others.min(), others.max()))
    return bool(distances.min() > _FAR * np.ptp(others) > 0)
