"""Values between the points of a curve, for integrating it, with an estimate of their errors.

Each interval has a polynomial of its own, through the smoothest run of points around it. So a kink spoils no
other interval, as it would in a spline. The idea is Harten's: essentially non-oscillatory interpolation with
subcell resolution, J. Comput. Phys. 83, 148 (1989).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array


_RUN = 6  # points
_LOWER_TERM = 0.1  # The last term may vanish by symmetry, so this share of the one before counts as error too.
_KINK = 10.0  # An interval with a kink has this many times the error of its neighbours.


class Interpolated(NamedTuple):
    values: Array  # The shape is (intervals, shares).
    errors: Array  # The shape is (intervals,).


def interpolated(x: Array, y: Array, shares: Array) -> Interpolated:
    """Returns the curve at these shares of each interval."""
    differences = divided_differences(x, y, min(_RUN, len(x)) - 1)
    firsts, errors = _smoothest_runs(x, differences)
    places = x[:-1, None] + np.diff(x)[:, None] * shares
    values = _polynomials(x, differences, firsts, places)

    for interval in _suspected_kinks(errors):
        # The polynomials of both neighbours are continued to where they meet.
        neighbours = [interval - 1, interval + 1]
        ends_and_places = np.concatenate([x[interval : interval + 2], places[interval]])
        left, right = _polynomials(x, differences, firsts[neighbours], ends_and_places[None])
        sides = np.sign(left - right)
        if sides[0] != sides[1]:
            values[interval] = np.where(sides == sides[0], left, right)[2:]
            errors[interval] = _KINK * errors[neighbours].max()

    # Where the points are too rough or too uneven for a polynomial, a straight line is safer.
    sizes = np.maximum(np.abs(y[:-1]), np.abs(y[1:]))
    lines = y[:-1, None] + np.diff(y)[:, None] * shares
    return Interpolated(np.where((errors > sizes)[:, None], lines, values), np.minimum(errors, sizes))


def divided_differences(x: Array, y: Array, order: int) -> list[Array]:
    """Returns those of each order from 0 to `order`, by the first of their points along the last axis."""
    differences = [y]
    for k in range(1, order + 1):
        differences.append(np.diff(differences[-1]) / (x[..., k:] - x[..., :-k]))
    return differences


def _smoothest_runs(x: Array, differences: list[Array]) -> tuple[NDArray[np.intp], Array]:
    """Returns for each interval the first point of the run whose polynomial errs least, and that error."""
    order = len(differences) - 1
    intervals = np.arange(len(x) - 1)
    firsts = np.clip(intervals - np.arange(order)[:, None], 0, len(x) - 1 - order)
    middles = (x[:-1] + x[1:]) / 2

    # The error is judged by the last terms of Newton's form, which add the outermost points.
    inner = np.abs(np.prod([middles - x[firsts + k] for k in range(1, order)], axis=0))
    nearer_end = np.minimum(middles - x[firsts], x[firsts + order] - middles)
    last = np.abs(differences[-1][firsts]) * nearer_end
    lower = np.abs(differences[-2])
    errors = inner * (last + _LOWER_TERM * np.maximum(lower[firsts], lower[firsts + 1]))

    # A run to one side has a smaller last term than a centred one of the same error.
    farther_end = x[firsts + order] - x[firsts] - nearer_end
    best = (errors * farther_end**2).argmin(axis=0)
    return firsts[best, intervals], errors[best, intervals]


def _polynomials(x: Array, differences: list[Array], firsts: NDArray[np.intp], places: Array) -> Array:
    """Returns the polynomial of each run at a row of places."""
    values = np.zeros(places.shape)
    for k in reversed(range(len(differences))):
        values = differences[k][firsts, None] + (places - x[firsts + k, None]) * values
    return values


def _suspected_kinks(errors: Array) -> list[int]:
    """Returns the intervals that are far rougher than both of their neighbours."""
    stands_out = errors[1:-1] > _KINK * np.maximum(errors[:-2], errors[2:])
    return [int(index) + 1 for index in np.flatnonzero(stands_out)]
