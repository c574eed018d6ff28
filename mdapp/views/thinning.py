"""Drops the points of a line that make no visible difference to it."""

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array

_HALVINGS = 3


def needed_points(x: Array, y: Array, tolerance: float) -> NDArray[np.intp]:
    """Returns the indices of the points without which a line would move by more than `tolerance`.

    Ends, gaps and the points beside a gap stay. Of a smooth line, one point in eight is left.
    """
    points = x + 1j * y
    kept = np.arange(len(points))
    for _ in range(_HALVINGS):
        chosen = points[kept]
        before, middle, after = chosen[:-2:2], chosen[1:-1:2], chosen[2::2]
        is_kept = np.ones(len(kept), bool)
        # A distance is NaN beside a gap, and so is never found to be small.
        is_kept[1:-1:2] = ~(_distance_to_segment(middle, before, after) <= tolerance / _HALVINGS)
        kept = kept[is_kept]
    return kept


def _distance_to_segment(
    point: NDArray[np.complex128], start: NDArray[np.complex128], end: NDArray[np.complex128]
) -> Array:
    """Returns each point's distance from its segment. All three are complex numbers x + iy."""
    chord = end - start
    offset = point - start
    with np.errstate(all="ignore"):
        share_along = np.minimum(np.maximum((offset / chord).real, 0), 1)
        return np.abs(offset - share_along * chord)
