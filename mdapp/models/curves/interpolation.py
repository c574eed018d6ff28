"""Values between the points of a curve, for integrating it, with an estimate of their errors.

Each interval has a polynomial of its own, through a run of points around it. No run reaches across a kink,
which is placed where the polynomials from its two sides meet, as in Harten's subcell resolution.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mdapp.arrays import Array

Indices = NDArray[np.intp]

_RUNS = (6, 4, 2)  # These are numbers of points. The shorter runs are for noise on very uneven points.
_LONGEST = _RUNS[0]
_MUCH_BETTER = 5.0  # A shorter run must promise an error that is this many times smaller.
_KINK = 6.0  # The runs across a kink are this many times rougher than those beside it.
_SLACK = 0.25  # A kink at a point may seem to lie this share of an interval outside it.


class Interpolated(NamedTuple):
    values: Array  # The shape is (intervals, shares).
    errors: Array  # The shape is (intervals,).


def interpolated(x: Array, y: Array, shares: Array) -> Interpolated:
    """Returns the curve at these shares of each interval. It needs three points or more."""
    differences = divided_differences(x, y, min(_LONGEST, len(x) - 1))
    places = x[:-1, None] + np.diff(x)[:, None] * shares
    kinks, shares_at_kinks = _kinks(x, differences)

    longest, *shorter = (run for run in _RUNS if run < len(x))
    values, errors = _by_runs(x, differences[: longest + 1], kinks, places)
    for run in shorter:
        other = _by_runs(x, differences[: run + 1], kinks, places)
        is_better = _MUCH_BETTER * other.errors < errors
        values[is_better] = other.values[is_better]
        errors[is_better] = other.errors[is_better]

    if len(kinks):
        left, right = _from_both_sides(x, differences, kinks, places[kinks])
        values[kinks] = np.where(shares < shares_at_kinks[:, None], left, right)
        errors[kinks] = errors[kinks - 1] + errors[kinks + 1]
    return Interpolated(values, errors)


def divided_differences(x: Array, y: Array, order: int) -> list[Array]:
    """Returns those of each order from 0 to `order`, by the first of their points along the last axis."""
    differences = [y]
    for k in range(1, order + 1):
        differences.append(np.diff(differences[-1]) / (x[..., k:] - x[..., :-k]))
    return differences


def _by_runs(x: Array, differences: list[Array], kinks: Indices, places: Array) -> Interpolated:
    """Interpolates by runs that are centred where the ends and the kinks allow it.

    The last of the differences is not part of the polynomials, and gives their errors.
    """
    run = len(differences) - 1
    intervals = np.arange(len(x) - 1)
    piece = np.searchsorted(kinks, intervals)
    first_point = np.append(0, kinks + 1)[piece]
    last_point = np.append(kinks, len(x) - 1)[piece]
    firsts = np.clip(intervals + 1 - run // 2, first_point, last_point + 1 - run)

    with_one_more = np.clip([firsts - 1, firsts], first_point, last_point - run)
    middles = (x[:-1] + x[1:]) / 2
    distances = np.prod([middles - x[firsts + k] for k in range(run)], axis=0)
    errors = np.abs(differences[-1][with_one_more] * distances).max(axis=0)
    return Interpolated(_polynomials(x, differences[:-1], firsts, places), errors)


def _polynomials(x: Array, differences: list[Array], firsts: Indices, places: Array) -> Array:
    """Returns Newton's polynomial of each run at a row of places."""
    values = np.zeros(places.shape)
    for k in reversed(range(len(differences))):
        values = differences[k][firsts, None] + (places - x[firsts + k, None]) * values
    return values


def _from_both_sides(
    x: Array, differences: list[Array], intervals: Indices, places: Array
) -> tuple[Array, Array]:
    """Returns the curve in these intervals as the points on the left continue it, and as the others do."""
    left = _polynomials(x, differences[:_LONGEST], intervals + 1 - _LONGEST, places)
    right = _polynomials(x, differences[:_LONGEST], intervals + 1, places)
    return left, right


def _kinks(x: Array, differences: list[Array]) -> tuple[Indices, Array]:
    """Returns the intervals in which the slope jumps, and the share of each at which it does."""
    side = _LONGEST + 1  # This many points lie on each side of a kink, at least.
    if len(x) < 2 * side:
        return np.empty(0, np.intp), np.empty(0)
    # A row has the two runs on the left of an interval, then those across it, and the two on its right.
    roughness = sliding_window_view(np.abs(differences[_LONGEST - 1]), _LONGEST + 3)
    across = roughness[:, 2:-2].max(axis=1)
    beside = roughness[:, [0, 1, -2, -1]].max(axis=1)
    rows = np.flatnonzero(across > _KINK * beside)
    rows = rows[np.argsort(beside[rows] / across[rows], kind="stable")]

    intervals = rows + _LONGEST
    ends = np.column_stack([x[intervals], x[intervals + 1]])
    left, right = _from_both_sides(x, differences, intervals, ends)
    at_first, at_second = (left - right).T
    with np.errstate(all="ignore"):
        shares = at_first / (at_first - at_second)

    kinks = {}
    is_free = np.ones(len(x), bool)
    for interval, share in zip(intervals.tolist(), shares.tolist(), strict=True):
        if is_free[interval] and -_SLACK <= share <= 1 + _SLACK:
            kinks[interval] = share
            is_free[interval + 1 - side : interval + side] = False
    in_order = sorted(kinks)
    return np.array(in_order, np.intp), np.array([kinks[interval] for interval in in_order])
