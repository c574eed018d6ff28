"""Chebyshev series in log R, and symmetric matrices that are packed as their lower triangles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import chebyshev

from mdapp.arrays import Array

_ROUND_OFF = 1e-9  # by which a point may lie outside its interval, in half widths


def nodes(low: float, high: float, count: int) -> Array:
    """Returns the values of R at which to fit a series between two values of log R."""
    log_r = (low + high + (high - low) * chebyshev.chebpts1(count)) / 2
    return np.asarray(np.exp(log_r))


def series_through(rows: Sequence[Array]) -> Array:
    """Returns the series through a row of values at each of the `nodes`, shape (terms, columns)."""
    count = len(rows)
    return np.ascontiguousarray(chebyshev.chebfit(chebyshev.chebpts1(count), rows, deg=count - 1))


def polynomials(log_r: Array, low: Array | float, high: Array | float, count: int) -> Array:
    """Returns Chebyshev's polynomials on [low, high], shape (count, ...), and NaN outside it."""
    u = (2 * log_r - low - high) / (high - low)
    with np.errstate(invalid="ignore"):
        is_inside = abs(u) < 1 + _ROUND_OFF
        angle = np.arccos(np.where(is_inside, np.clip(u, -1, 1), np.nan))
    return np.asarray(np.cos(np.multiply.outer(np.arange(count), angle)))


def triangle_size(size: int) -> int:
    """Returns the number of entries in the lower triangle of a matrix, with its diagonal."""
    return size * (size + 1) // 2


def lower_triangle(matrix: Array) -> Array:
    """Returns the lower triangle of a matrix, row by row."""
    return matrix[np.tril_indices(len(matrix))]


def unpacked(packed: Array, size: int) -> Array:
    """Returns symmetric matrices, shape (size, size, ...), from lower triangles along the first axis."""
    i, j = np.indices((size, size))
    row = np.maximum(i, j)
    column = np.minimum(i, j)
    return packed[row * (row + 1) // 2 + column]
