"""Tells from the last points of a table how each curve goes on.

The rule: a curve that is flattening levels off, and any other goes on as a straight line.
All is written for the right end. For the left one, mirror the table.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy  # It loads scipy.interpolate on first use, which spares a model without a table the wait.
from numpy.typing import NDArray

from mdapp.arrays import Array

SLOWEST_DECAY = 10  # A curve that takes more lengths of its table than this to flatten counts as straight.

# The noise of a curve is judged on this share of the points, and its bend on at most as many.
_END_SHARE = 1 / 8
_FEWEST_NOISE_PIECES = 4
_NOISE_MARGIN = 10  # A change is real if it is this many times the scatter,
_LARGEST_NOISE = 0.01  # or this share of the curve's whole range.

# These two are decays over the last stretch, where noise hides the bend.
_DECAY_BY_CHANCE = 0.05  # A rounded straight line may seem to have this much.
_FLAT_DECAY = 0.5  # A tail whose whole change is within the noise is given at least this much.

_SETTLING = 2  # A curve has settled if its slope and its curvature both fall by this factor in a stretch.
_FASTEST_DECAY = 40  # This is over the inner stretch. Nothing is left of a slope after that.
_BISECTIONS = 50


class Trend(NamedTuple):
    """How each curve goes on: with the slope `slope` exp(-`decay` u), at a distance u from the end."""

    slope: Array
    decay: Array  # This is 0 for a straight line.
    has_settled: NDArray[np.bool_]  # Such a curve flattens too quickly for a cubic to follow.

    def change(self, distance: Array) -> Array:
        """Returns how far the curves have moved at these distances, which broadcast against the curves."""
        with np.errstate(all="ignore"):
            levelled = -np.expm1(-self.decay * distance) / self.decay
            change = self.slope * np.where(self.decay > 0, levelled, distance)
        return np.where(self.slope == 0, 0.0, change)


class _Stretch(NamedTuple):
    """The way from one point to a later one, for each curve."""

    length: Array
    slope: Array


def trend_of(x: Array, values: Array) -> Trend:
    """Returns the trend of three points at the end. `values` has shape (points, curves).

    A spline's own slope and curvature would not do: at its end it magnifies noise, and swings.
    """
    strides = np.ones(values.shape[1], dtype=int)
    if len(x) == 2:
        slope = _stretch(x, values, strides, back=0).slope
        return Trend(slope, np.zeros_like(slope), np.zeros(len(slope), dtype=bool))
    noise = _noise(x, values)
    strides = _strides(x, values, noise)
    outer = _stretch(x, values, strides, back=0)
    inner = _stretch(x, values, strides, back=1)
    has_settled = _has_settled(x, values, strides)
    is_bent = _bend(inner, outer) > noise

    decay = _decay(inner, outer)
    least_decay = np.where(is_bent, 0.0, _DECAY_BY_CHANCE / outer.length)
    least_decay = np.maximum(least_decay, 1 / (SLOWEST_DECAY * (x[-1] - x[0])))
    keeps_direction = np.sign(inner.slope) * np.sign(outer.slope) >= 0
    decay = np.where(has_settled | (keeps_direction & (decay > least_decay)), decay, 0.0)
    is_flat = ~is_bent & (np.abs(outer.slope * outer.length) <= noise)
    decay = np.where(is_flat, np.maximum(decay, _FLAT_DECAY / outer.length), decay)

    with np.errstate(all="ignore"):
        of_exponential = outer.slope * decay * outer.length / np.expm1(decay * outer.length)
    of_parabola = outer.slope + _curvature(inner, outer) * outer.length / 2
    of_chord = outer.slope - _curvature(inner, outer) * inner.length / 2
    slope = np.select([decay > 0, is_bent], [of_exponential, of_parabola], of_chord)
    return Trend(slope, decay, has_settled)


def _noise(x: Array, values: Array) -> Array:
    """Returns for each curve the largest change near the end that may be mere rounding.

    The cubic term of a piece is tiny for a smooth curve, and about as large as any scatter of the points.
    """
    count = max(_FEWEST_NOISE_PIECES, int(_END_SHARE * len(x)))
    spline = scipy.interpolate.CubicSpline(x, values - values[-1])
    cubic_terms = spline.c[0, -count:] * np.diff(x)[-count:, None] ** 3
    scatter = np.abs(cubic_terms).max(axis=0)
    return np.asarray(np.minimum(_NOISE_MARGIN * scatter, _LARGEST_NOISE * np.ptp(values, axis=0)))


def _strides(x: Array, values: Array, noise: Array) -> NDArray[np.int64]:
    """Returns for each curve how many gaps a stretch needs for its bend to stand out of the noise."""
    longest = max(1, int(_END_SHARE * len(x) / 2))
    strides = np.ones(values.shape[1], dtype=int)
    while True:
        bend = _bend(_stretch(x, values, strides, back=1), _stretch(x, values, strides, back=0))
        must_grow = (bend <= noise) & (strides < longest)
        if not must_grow.any():
            return strides
        strides[must_grow] = np.minimum(2 * strides[must_grow], longest)


def _stretch(x: Array, values: Array, strides: NDArray[np.int64], *, back: int) -> _Stretch:
    """Returns the stretch that has `back` others between it and the end."""
    curves = np.arange(len(strides))
    last = -1 - back * strides
    first = last - strides
    length = x[last] - x[first]
    return _Stretch(length, (values[last, curves] - values[first, curves]) / length)


def _curvature(inner: _Stretch, outer: _Stretch) -> Array:
    return 2 * (outer.slope - inner.slope) / (outer.length + inner.length)


def _bend(inner: _Stretch, outer: _Stretch) -> Array:
    """Returns how far the point between two stretches lies from the line through their other ends."""
    return np.abs(_curvature(inner, outer)) * inner.length * outer.length / 2


def _has_settled(x: Array, values: Array, strides: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Returns which curves lose most of their slope, and unlike at a minimum, of their curvature too."""
    if len(x) == 3:
        return np.zeros(len(strides), dtype=bool)
    outer, inner, innermost = (_stretch(x, values, strides, back=back) for back in range(3))
    slope_falls = np.abs(inner.slope) > _SETTLING * np.abs(outer.slope)
    curvature_falls = np.abs(_curvature(innermost, inner)) > _SETTLING * np.abs(_curvature(inner, outer))
    return slope_falls & curvature_falls


def _decay(inner: _Stretch, outer: _Stretch) -> Array:
    """Returns the rate of the exponential that flattens as much as these, and about 0 if they steepen."""
    low = np.zeros_like(inner.length)
    high = _FASTEST_DECAY / inner.length
    for _ in range(_BISECTIONS):
        decay = (low + high) / 2
        # These are the exponential's mean slopes, but for a common factor.
        on_inner = np.expm1(decay * inner.length) / inner.length
        on_outer = -np.expm1(-decay * outer.length) / outer.length
        is_too_fast = on_inner * np.abs(outer.slope) > on_outer * np.abs(inner.slope)
        low = np.where(is_too_fast, low, decay)
        high = np.where(is_too_fast, decay, high)
    return high
