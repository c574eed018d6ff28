"""A table's points and ends, on any plot of its curves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices, Mask
from mdapp.models.base import Model
from mdapp.runs.table_ends.gauge import overshoots
from mdapp.scenario import Scenario
from mdapp.views.axes import Axis
from mdapp.views.style import THIN_WIDTH
from mdapp.views.traces import Ink, Trace, area, line, marks

BEYOND = "beyond the table"
_BEYOND_INK = "series3"
_POINT_SIZE = 4.5
_MOST_POINTS = 240  # of one curve
_SEARCH_POINTS = 200  # An end is sought among so many points, and then as closely again.


def shown_points(x: Array, values: Array, across: Axis) -> Indices:
    """Returns the indices of a curve's points within an axis, of many only some.

    Each stretch of the axis keeps its first point and the one that strays most from its neighbours.
    """
    low, high = across["range"]
    within = np.flatnonzero((low <= x) & (x <= high))
    if len(within) <= _MOST_POINTS:
        return within
    stretches = ((x[within] - low) * (_MOST_POINTS // 2 - 1) / (high - low)).astype(int)
    x = x[within]
    values = values[within]
    between_neighbours = values[:-2] + (values[2:] - values[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    straying = np.pad(np.abs(values[1:-1] - between_neighbours), 1)
    by_straying = np.lexsort((straying, stretches))
    firsts = np.flatnonzero(np.diff(stretches, prepend=-1))
    lasts = np.append(firsts[1:], len(within)) - 1
    return np.unique(within[[*firsts, *by_straying[lasts], -1]])


def points(x: Array, values: Array, across: Axis, ink: Ink, label: str) -> Trace:
    """Returns the marks of one curve's points. Both arrays have the shape (points,)."""
    shown = shown_points(x, values, across)
    return marks(x[shown], values[shown], ink, "", "circle", size=_POINT_SIZE, label=label)


def on_levels(model: Model, across: Axis) -> list[Trace]:
    """Returns the table's points on the levels. There are none if formulas change its curves.

    A diabatic table's points are the eigenvalues of its rows.
    """
    if not (model.curves and model.is_table_itself):
        return []
    label = "the table's points" if model.curves.table.is_adiabatic else "the levels at the table's points"
    return [points(model.curves.x, level, across, "muted", label) for level in model.curves.levels]


def on_diagonal(model: Model, across: Axis) -> list[Trace]:
    """Returns the table's points for a plot of the diabatic curves over the levels."""
    if not (model.curves and model.is_table_itself) or model.curves.table.is_adiabatic:
        return on_levels(model, across)
    diagonal = [column.name for column in model.curves.table.columns if column.row == column.column]
    return [points(model.curves.x, model.curves.values[name], across, "text", name) for name in diagonal]


def on_couplings(model: Model, pairs: Sequence[tuple[int, int]], across: Axis) -> list[Trace]:
    """Returns the sizes of an adiabatic table's couplings between these pairs of levels."""
    if not (model.curves and model.is_table_itself and model.curves.table.is_adiabatic):
        return []
    names = [column.name for column in model.curves.table.columns if (column.row, column.column) in pairs]
    return [
        points(model.curves.x, np.abs(model.curves.values[name]), across, "muted", name) for name in names
    ]


def beyond_ends(scenario: Scenario, across: Axis, up: Axis) -> list[Trace]:
    """Returns the marks of where a model in one coordinate reads its curves beyond their table."""
    model = scenario.definition
    if not model.curves or model.dimensions > 1:
        return []

    def is_outside(x: Array) -> Mask:
        return np.asarray(overshoots(scenario, x[..., None]) != 0)

    low, high = across["range"]
    x = np.linspace(low, high, _SEARCH_POINTS)
    outside = is_outside(x)
    changes = np.flatnonzero(np.diff(outside))
    closer = np.linspace(x[changes], x[changes + 1], _SEARCH_POINTS, axis=1)
    ends = closer[np.arange(len(changes)), np.diff(is_outside(closer)).argmax(axis=1)]
    edges = np.concatenate([x[:1][outside[:1]], ends, x[-1:][outside[-1:]]])
    return veils(edges.reshape(-1, 2), ends, up)


def veils(stretches: Array, ends: Array, up: Axis) -> list[Trace]:
    """Returns a tint over stretches of shape (stretches, 2), and a line at each of the table's ends."""
    if not len(stretches):
        return []
    bottom, top = up["range"]
    tints = [area([a, b, b, a], [bottom, bottom, top, top], _BEYOND_INK, BEYOND) for a, b in stretches]
    heights = np.tile([bottom, top, np.nan], len(ends))
    lines = line(np.repeat(ends, 3), heights, _BEYOND_INK, width=THIN_WIDTH, label="the table's end")
    return [*tints, lines | {"groups": [BEYOND]}]
