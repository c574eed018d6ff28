"""Finds where a coupling's sign jumps, as it does when each point has its own phases of the states.

A coupling that truly passes through zero is smoothest with the signs that it has. One that jumps is much
smoother with others.
"""

from __future__ import annotations

from itertools import product

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.models.curves.interpolation import divided_differences

_WINDOW = 6  # points around a change of sign
_ORDER = 3  # of the differences that measure roughness
_NOISE_WINDOW = 21  # points
_ABOVE_NOISE = 3.0
_STEEPER = 1.5

# A jump matters from this share of the coupling's peak. Where its size is crucial, the smaller one holds.
_MATTERS = 1e-2
_MATTERS_IF_CRUCIAL = 1e-4
_PEAK = 0.1  # A value of this share of the largest belongs to a peak.

# Other signs must make a coupling this many times smoother. Its top is rough with any signs.
_SMOOTHER = 6.0
_SMOOTHER_AT_TOP = 2.5
_TOP = 0.8  # of the largest value


def first_jump(x: Array, values: Array, weights: Array, is_crucial: NDArray[np.bool_]) -> int | None:
    """Returns the first point whose sign has jumped from that of the point before.

    The values times the `weights` may be smoother than the values. `is_crucial` marks the points at which
    even a small value mixes the states.
    """
    sizes = np.abs(values)
    changes = np.flatnonzero(np.sign(values[:-1]) * np.sign(values[1:]) < 0)
    smaller = np.minimum(sizes[changes], sizes[changes + 1])

    # The sign between two peaks decides how they interfere, however small the values there are.
    peaks = np.flatnonzero(sizes >= _PEAK * sizes.max())
    is_between_peaks = (peaks[0] <= changes) & (changes < peaks[-1])
    least = np.where(is_crucial[changes] | is_between_peaks, _MATTERS_IF_CRUCIAL, _MATTERS) * sizes.max()
    changes = changes[(smaller >= least) & (smaller > _ABOVE_NOISE * noise_around(x, sizes, changes))]

    changes = changes[_is_steep(x, sizes, changes)]
    gains = np.maximum(_gains(x, values, changes), _gains(x, values * weights, changes))
    is_at_top = np.maximum(sizes[changes], sizes[changes + 1]) >= _TOP * sizes.max()
    jumps = changes[gains > np.where(is_at_top, _SMOOTHER_AT_TOP, _SMOOTHER)]
    return int(jumps[0]) + 1 if len(jumps) else None


def noise_around(x: Array, values: Array, points: NDArray[np.intp]) -> Array:
    """Returns how much the values usually scatter about a smooth curve, around each of these points."""
    if len(x) < _NOISE_WINDOW:  # So few points cannot tell noise from shape.
        return np.zeros(len(points))
    windows = _windows(len(x), points, _NOISE_WINDOW)
    return np.asarray(np.median(_roughness(x[windows], values[windows]), axis=-1))


def is_smoother_with_zero(x: Array, values: Array, interval: int) -> bool:
    """Returns whether positive values look like the size of a curve that passes zero in this interval."""
    (window,) = _windows(len(x), np.array([interval]), _WINDOW)
    signed = np.where(window > interval, -1, 1) * values[window]
    return bool(_roughness(x[window], signed).sum() < _roughness(x[window], values[window]).sum())


def _windows(count: int, points: NDArray[np.intp], size: int) -> NDArray[np.intp]:
    """Returns the indices of a run of points around each of some points, shape (points, size)."""
    size = min(size, count)
    firsts = np.clip(points + 1 - size // 2, 0, count - size)
    return np.asarray(firsts[:, None] + np.arange(size))


def _roughness(x: Array, values: Array) -> Array:
    """Returns the third differences along the last axis, in the unit of the values.

    Each is divided by that of signs which alternate, so uneven points do not magnify noise.
    """
    alternating = np.where(np.arange(x.shape[-1]) % 2, -1.0, 1.0)
    order = min(_ORDER, x.shape[-1] - 1)
    scale = divided_differences(x, alternating, order)[-1]
    return np.asarray(2**order * np.abs(divided_differences(x, values, order)[-1] / scale))


def _is_steep(x: Array, sizes: Array, changes: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Returns whether each change of sign is much steeper than the coupling's size is beside it."""
    slopes = np.pad(np.abs(np.diff(sizes)) / np.diff(x), 1)
    across = (sizes[changes] + sizes[changes + 1]) / np.diff(x)[changes]
    return np.asarray(across > _STEEPER * (slopes[changes] + slopes[changes + 2]) / 2)


def _gains(x: Array, values: Array, changes: NDArray[np.intp]) -> Array:
    """Returns how many times smoother the values can be around each change of sign, if it is taken out."""
    windows = _windows(len(x), changes, _WINDOW)
    patterns = np.array(list(product((1, -1), repeat=windows.shape[1])))
    tried = _roughness(x[windows][:, None], np.abs(values[windows])[:, None] * patterns).sum(axis=-1)

    place = changes - windows[:, 0]
    keeps_sign = (patterns[:, place] == patterns[:, place + 1]).T
    without = np.where(keeps_sign, tried, np.inf).min(axis=1)
    given = _roughness(x[windows], values[windows]).sum(axis=-1)
    return np.asarray(given / np.maximum(without, np.finfo(float).tiny + 1e-9 * given))
