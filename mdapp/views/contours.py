"""Level curves of a surface, as one line with gaps."""

from collections.abc import Iterable
from typing import Any

import contourpy
import numpy as np

from mdapp.arrays import Array

_GAP = [np.nan, np.nan]


def contours(x: Array, y: Array, surface: Array, heights: Iterable[float]) -> tuple[Array, Array]:
    """Returns x and y along the curves at all the heights. `surface` has the shape (along y, along x)."""
    tracer = contourpy.contour_generator(x, y, surface, line_type="ChunkCombinedNan")
    parts: list[Any] = [np.empty((0, 2))]
    for height in heights:
        points = tracer.lines(float(height))[0][0]  # The whole grid is one chunk.
        if points is not None:
            parts += [points, _GAP]
    across, up = np.vstack(parts).T
    return across, up
