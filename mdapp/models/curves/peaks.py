"""Finds a peak of a coupling that a table's points do not resolve."""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.models.curves.couplings import coupling_between
from mdapp.models.curves.interpolation import divided_differences
from mdapp.models.curves.signs import is_smoother_with_zero, noise_around
from mdapp.models.curves.table import Column, CurveTable

# These are in radians. Over a whole avoided crossing the states turn by π/2.
_MOST_TURN = 0.6  # from one point to the next
_MOST_DOUBT = 0.03  # in that turn

_SHARES = np.linspace(0.1, 0.9, 5)
_ABOVE_NOISE = 2.0
_ROUND_BOTTOM = 1.3  # A gap that widens this much faster than a hyperbola has no avoided crossing.
_SPIKES = {1: 0.25, 2: 0.1}  # A peak has no shape if only so many points lie above this share of it.


def wide_turn(x: Array, values: Array) -> int | None:
    """Returns an interval beside a point that stands for too much of a turn, whatever its sign."""
    turns = np.abs(values) * np.gradient(x)
    point = spike(x, values)
    if point is None or turns[point] <= _MOST_DOUBT:
        point = int(turns.argmax())
        if turns[point] <= _MOST_TURN:
            return None
    return min(point, len(x) - 2)


def doubtful_turn(table: CurveTable, coupling: Column) -> int | None:
    """Returns an interval in which the points leave it in doubt how far the states turn."""
    doubts = np.diff(table.x) * coupling_between(table, coupling, _SHARES).errors
    return int(doubts.argmax()) if doubts.max() > _MOST_DOUBT else None


def hidden_crossing(x: Array, gap: Array, least_gap: float) -> int | None:
    """Returns the first interval in which the gap's shape shows a crossing that is too narrow for the points.

    At an avoided crossing the gap is a hyperbola, and the states turn by half of atan((x - centre) / width).
    It must widen by `least_gap` on both sides, which it does not where two levels share a limit.
    """
    is_minimum = (gap[1:-1] <= gap[:-2]) & (gap[1:-1] <= gap[2:])
    minima = 1 + np.flatnonzero(is_minimum)
    widest_before = np.maximum.accumulate(gap)[minima]
    widest_after = np.maximum.accumulate(gap[::-1])[::-1][minima]
    rises = np.minimum(widest_before, widest_after) > gap[minima] + least_gap
    neighbours = gap[[minima - 1, minima + 1]]
    noise = noise_around(x, gap, minima)
    is_clear = (neighbours.min(axis=0) > 0) & (neighbours.max(axis=0) > _ABOVE_NOISE * noise)
    for point in minima[rises & is_clear].tolist():
        for interval in (point - 1, point):
            if is_smoother_with_zero(x, gap, interval):
                return interval
        if (narrow := _narrow_interval(x, gap, point)) is not None:
            return narrow
    return None


def _narrow_interval(x: Array, gap: Array, point: int) -> int | None:
    """Returns the interval beside a least gap over which its hyperbola turns too far, if there is one."""
    around = slice(point - 1, point + 2)
    _, slopes, (bend,) = divided_differences(x[around], gap[around] ** 2, 2)
    if bend <= 0:
        return None
    centre = (x[point - 1] + x[point] - slopes[0] / bend) / 2
    squared_width = gap[point] ** 2 / bend - (x[point] - centre) ** 2

    further = [index for index in (point - 2, point + 2) if 0 <= index < len(x)]
    hyperbola = np.sqrt(bend * np.abs((x[further] - centre) ** 2 + squared_width))
    if (gap[further] > _ROUND_BOTTOM * hyperbola).any():
        return None
    turns = np.diff(np.arctan2(x[around] - centre, np.sqrt(max(squared_width, 0)))) / 2
    return point - 1 + int(turns.argmax()) if turns.max() > _MOST_TURN else None


def spike(x: Array, values: Array) -> int | None:
    """Returns the top of a coupling, if only one or two points lie on it."""
    sizes = np.abs(values)
    top = int(sizes.argmax())
    if not any(_falls_within(sizes, top, share, points) for points, share in _SPIKES.items()):
        return None
    is_clear = sizes[top] > _ABOVE_NOISE * noise_around(x, values, np.array([top]))[0]
    return top if is_clear else None


def _falls_within(sizes: Array, top: int, share: float, points: int) -> bool:
    """Returns whether at most this many points around the top lie above a share of it."""
    low = np.flatnonzero(sizes < share * sizes[top])
    before = low[low < top]
    after = low[low > top]
    return bool(len(before) and len(after) and after[0] - before[-1] <= points + 1)
