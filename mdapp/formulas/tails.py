"""Makes the cubic pieces with which tabulated curves follow their trends at an end of the table.

All is written for the right end. For the left one, mirror the table.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import scipy

from mdapp.arrays import Array
from mdapp.formulas.trends import SLOWEST_DECAY, Trend

# After this many lengths of the table the slowest decay has died out, and the last, straight piece begins.
_REACH = 50 * SLOWEST_DECAY
_GROWTH = 1.3  # Each piece is this much longer than the one before.
_PARTS_OF_A_GAP = 4
_CUBIC = 3


class Tail(NamedTuple):
    """How far the curves have moved from their last values, as cubics in the distance from the end."""

    trend: Trend
    distances: Array  # The pieces meet at these. The first is 0, and from the last the curves are straight.
    spline: scipy.interpolate.BSpline

    def cubics(self) -> Array:
        """Returns the coefficients about each piece's inner end, shape (4, pieces, curves)."""
        inner_ends = self.distances[:-1]
        terms = [self.spline(inner_ends, order) / math.factorial(order) for order in range(_CUBIC + 1)]
        return self._with_straight_piece(np.array(terms))

    def mirrored_cubics(self) -> Array:
        """Returns the same for a tail that runs to the left: outermost first, and about the outer ends."""
        outer_ends = self.distances[1:]
        terms = [self.spline(outer_ends, order) / math.factorial(order) for order in range(_CUBIC)]
        cubics = self._with_straight_piece(np.array([*terms, self.cubics()[_CUBIC, :-1]]))
        cubics[1::2] *= -1
        return cubics[:, ::-1]

    def _with_straight_piece(self, cubics: Array) -> Array:
        """Adds the straight piece."""
        straight = np.zeros_like(cubics[:, :1])
        straight[0] = self.trend.change(self.distances[-1])
        straight[1] = np.where(self.trend.decay > 0, 0.0, self.trend.slope)
        return np.concatenate([cubics, straight], axis=1)


def tail_of(x: Array, trend: Trend, slope: Array, curvature: Array) -> Tail:
    """Returns a tail that starts with this slope and curvature, and soon joins the trend."""
    first_length = (x[-1] - x[-2]) / 2
    count = math.ceil(math.log(_REACH * (x[-1] - x[0]) / first_length, _GROWTH))
    distances = np.append(0.0, np.cumsum(first_length * _GROWTH ** np.arange(count)))
    knots = np.pad(distances, _CUBIC, mode="edge")

    # A B-spline follows its control points without swinging. Each belongs at the mean of three knots.
    places = (knots[1:-3] + knots[2:-2] + knots[3:-1]) / 3
    controls = trend.change(places[:, None])
    # The first three alone set the value, the slope and the curvature at the end.
    controls[:3] = places[:3, None] * slope
    controls[2] += curvature * distances[1] * distances[2] / 6
    return Tail(trend, distances, scipy.interpolate.BSpline(knots, controls, _CUBIC))


def guides(x: Array, values: Array, trend: Trend) -> tuple[Array, Array]:
    """Returns further points within the last gap, and the curves' values there, shape (points, curves).

    A scan often ends with a point far out, and one cubic would swing widely on the way there. So a curve
    that has settled is led along its exponential. Any other keeps its spline.
    """
    gap = x[-1] - x[-2]
    needs_guide = trend.has_settled & (trend.decay * gap > 1 / _PARTS_OF_A_GAP)
    if not needs_guide.any():
        return np.empty(0), np.empty((0, values.shape[1]))
    first_length = min(gap, x[-2] - x[-3]) / _PARTS_OF_A_GAP
    count = max(_PARTS_OF_A_GAP, math.ceil(math.log(gap / first_length, _GROWTH)))
    shares = np.cumsum(_GROWTH ** np.arange(count))
    places = np.unique(x[-2] + gap * shares[:-1] / shares[-1])
    places = places[(x[-2] < places) & (places < x[-1])]

    guided = scipy.interpolate.CubicSpline(x, values - values[-1])(places)
    decay = trend.decay[needs_guide]
    share_done = np.expm1(-decay * (places[:, None] - x[-2])) / np.expm1(-decay * gap)
    guided[:, needs_guide] = (values[-2] - values[-1])[needs_guide] * (1 - share_done)
    return places, values[-1] + guided
