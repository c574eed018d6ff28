"""Sets of points on a grid in one or two coordinates."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def with_neighbours(chosen: Mask) -> Mask:
    """Returns the chosen points of a grid, and those next to them along each axis."""
    grown = chosen.copy()
    for view, source in ((grown, chosen), (grown.T, chosen.T)):
        view[1:] |= source[:-1]
        view[:-1] |= source[1:]
    return grown


def positions(axes: tuple[Array, ...], indices: Indices) -> Array:
    """Returns the points of a grid that have these indices. Both have shape (points, coordinates)."""
    return np.array([axis[column] for axis, column in zip(axes, indices.T, strict=True)]).T
