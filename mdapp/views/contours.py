"""Level curves of a surface, as one line with gaps."""

from collections.abc import Iterable
from typing import Any

import contourpy
import numpy as np

from mdapp.arrays import Array

_GAP = [np.nan, np.nan]


def contours(x: Array, y: Array, surface: Array, heights: Iterable[float]) -> tuple[Array, Array]:
    """Returns x and y along the curves at all the heights. `surface` has the shape (along y, along x)."""
    # The class itself is made faster than by `contourpy.contour_generator`.
    is_undefined = ~np.isfinite(surface)
    tracer = contourpy.SerialContourGenerator(
        *np.meshgrid(x, y),
        surface,
        is_undefined,
        corner_mask=True,
        line_type=contourpy.LineType.ChunkCombinedNan,
        fill_type=contourpy.FillType.OuterOffset,
        quad_as_tri=False,
        z_interp=contourpy.ZInterp.Linear,
    )
    parts: list[Any] = [np.empty((0, 2))]
    for height in heights:
        points = tracer.lines(float(height))[0][0]  # The whole grid is one chunk.
        if points is not None:
            parts += [points, _GAP]
    across, up = np.vstack(parts).T
    return across, up
