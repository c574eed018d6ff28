"""Carries tabulated curves on beyond an end of their table.

The rule: a curve that is flattening levels off, and any other goes on as a straight line.
All is written for the right end. For the left one, mirror the table.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import scipy  # It loads scipy.interpolate on first use, which spares a model without a table the wait.

from mdapp.arrays import Array

# The noise of a curve is judged on this share of the points, and its trend on at most as many.
_END_SHARE = 1 / 8
_FEWEST_NOISE_PIECES = 4
_NOISE_MARGIN = 10  # A change is real if it is this many times the scatter,
_LARGEST_NOISE = 0.01  # or this share of the curve's whole range.

# These two are decays over the last stretch, where noise hides the bend.
_DECAY_BY_CHANCE = 0.05  # A rounded straight line may seem to have this much.
_FLAT_DECAY = 0.5  # A tail whose whole change is within the noise is given at least this much.

# These two are in lengths of the table.
_SLOWEST_DECAY = 10  # A curve that flattens more slowly counts as straight.
_REACH = 50 * _SLOWEST_DECAY  # Here the slowest decay has died out, and the last, straight piece begins.
_GROWTH = 1.3  # Each piece is this much longer than the one before.
_CUBIC = 3


class Trend(NamedTuple):
    """How each curve goes on: with the slope `slope` exp(-`decay` u), at a distance u from the end."""

    slope: Array
    decay: Array  # This is 0 for a straight line.

    def change(self, distance: Array) -> Array:
        """Returns how far the curves have moved at these distances, which broadcast against the curves."""
        with np.errstate(all="ignore"):
            levelled = -np.expm1(-self.decay * distance) / self.decay
            change = self.slope * np.where(self.decay > 0, levelled, distance)
        return np.where(self.slope == 0, 0.0, change)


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


def spline_through(x: Array, values: Array) -> scipy.interpolate.PPoly:
    """Returns the spline through values of shape (points, curves).

    Its end conditions are "not a knot", which keep the error of fourth order up to the ends.
    """
    # The solver for three points would round in proportion to a total energy, and not to its changes.
    spline = scipy.interpolate.CubicSpline(x, values - values[-1])
    spline.c[-1] = values[:-1]
    return spline


def tail_of(x: Array, values: Array) -> Tail:
    """Returns a tail that starts with the spline's slope and curvature, and soon joins the trend."""
    spline = spline_through(x, values)
    trend = _trend_of(x, values, spline)
    first_length = (x[-1] - x[-2]) / 2
    count = math.ceil(math.log(_REACH * (x[-1] - x[0]) / first_length, _GROWTH))
    distances = np.append(0.0, np.cumsum(first_length * _GROWTH ** np.arange(count)))
    knots = np.pad(distances, _CUBIC, mode="edge")

    # A B-spline follows its control points without swinging. Each belongs at the mean of three knots.
    places = (knots[1:-3] + knots[2:-2] + knots[3:-1]) / 3
    controls = trend.change(places[:, None])
    # The first three alone set the value, the slope and the curvature at the end.
    controls[:3] = places[:3, None] * spline(x[-1], 1)
    controls[2] += spline(x[-1], 2) * distances[1] * distances[2] / 6
    return Tail(trend, distances, scipy.interpolate.BSpline(knots, controls, _CUBIC))


def _trend_of(x: Array, values: Array, spline: scipy.interpolate.PPoly) -> Trend:
    """Returns the trend of three points at the end. `values` has shape (points, curves).

    The spline's own slope and curvature would not do: at its end it magnifies noise, and swings.
    """
    if len(x) == 2:
        slope = (values[1] - values[0]) / (x[1] - x[0])
        return Trend(slope, np.zeros_like(slope))
    noise = _noise(x, values, spline)
    stretches = _stretches(x, values, noise)
    outer_length, inner_length, outer_slope, inner_slope = stretches
    decay = _decay(stretches, noise, table_length=x[-1] - x[0])

    with np.errstate(all="ignore"):
        of_exponential = outer_slope * decay * outer_length / np.expm1(decay * outer_length)
    steepening = (outer_slope - inner_slope) / (outer_length + inner_length)
    of_parabola = outer_slope + steepening * outer_length
    of_chord = outer_slope - steepening * inner_length
    slope = np.select([decay > 0, stretches.bend > noise], [of_exponential, of_parabola], of_chord)
    return Trend(slope, decay)


def _decay(stretches: _Stretches, noise: Array, table_length: float) -> Array:
    """Returns the rate at which each curve's slope dies away, and 0 for one that is not flattening."""
    outer_length, inner_length, outer_slope, inner_slope = stretches
    # An exponential through the points decays like this from the middle of one stretch to the next.
    with np.errstate(all="ignore"):
        decay = np.log(inner_slope / outer_slope) / ((outer_length + inner_length) / 2)
    may_be_straight = stretches.bend <= noise
    least_decay = np.where(may_be_straight, _DECAY_BY_CHANCE / outer_length, 0.0)
    least_decay = np.maximum(least_decay, 1 / (_SLOWEST_DECAY * table_length))
    decay = np.where(np.isfinite(decay) & (decay > least_decay), decay, 0.0)

    is_flat = (outer_slope == 0) | (may_be_straight & (abs(outer_slope * outer_length) <= noise))
    return np.where(is_flat, np.maximum(decay, _FLAT_DECAY / outer_length), decay)


class _Stretches(NamedTuple):
    """The two stretches between three points, of which the last is the end. Each has shape (curves,)."""

    outer_length: Array
    inner_length: Array
    outer_slope: Array
    inner_slope: Array

    @property
    def bend(self) -> Array:
        """How far the middle point lies from the line through the other two."""
        return np.abs(self.outer_slope - self.inner_slope) / (1 / self.outer_length + 1 / self.inner_length)


def _stretches(x: Array, values: Array, noise: Array) -> _Stretches:
    """Returns for each curve the shortest stretches whose bend stands out of the noise, or the longest."""
    curves = np.arange(values.shape[1])
    longest_stride = max(1, int(_END_SHARE * len(x) / 2))
    strides = np.ones(len(curves), dtype=int)
    while True:
        middle = -1 - strides
        first = -1 - 2 * strides
        outer_length = x[-1] - x[middle]
        inner_length = x[middle] - x[first]
        outer_slope = (values[-1] - values[middle, curves]) / outer_length
        inner_slope = (values[middle, curves] - values[first, curves]) / inner_length
        stretches = _Stretches(outer_length, inner_length, outer_slope, inner_slope)

        must_grow = (stretches.bend <= noise) & (strides < longest_stride)
        if not must_grow.any():
            return stretches
        strides[must_grow] = np.minimum(2 * strides[must_grow], longest_stride)


def _noise(x: Array, values: Array, spline: scipy.interpolate.PPoly) -> Array:
    """Returns for each curve the largest change near the end that may be mere rounding.

    The cubic term of a piece is tiny for a smooth curve, and about as large as any scatter of the points.
    """
    count = max(_FEWEST_NOISE_PIECES, int(_END_SHARE * len(x)))
    cubic_terms = spline.c[0, -count:] * np.diff(x)[-count:, None] ** 3
    scatter = np.abs(cubic_terms).max(axis=0)
    return np.asarray(np.minimum(_NOISE_MARGIN * scatter, _LARGEST_NOISE * np.ptp(values, axis=0)))
