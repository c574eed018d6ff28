"""Whether a run got to where the electrons are put to the test."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.landscape.region import Region
from mdapp.runs.result import SolvedRun

# A run has reached the crossing if it met this share of the crossing's strength. In a plane a path may
# well pass a crossing by, and feel it all the same.
_REACHED_ON_A_LINE = 0.2
_REACHED_IN_A_PLANE = 0.02

_PROBES = 300  # The strength is worked out at about this many points of a region, or of a path.
_NEAREST_RECORDS = 16
_DIFFERENCE = 1e-4  # Slopes are taken over this share of the region's width.
_FLAT = 1e-8  # A slope below this share of the level is rounding.


class Crossing(NamedTuple):
    """The place where the electrons are most easily excited."""

    x: Array
    strength: float
    is_allowed: bool  # The energy suffices to get there.


@lru_cache(maxsize=4)
def missed_crossing(result: SolvedRun) -> Crossing | None:
    """Returns the crossing, if the run started in the ground state and came nowhere near it."""
    region = result.scenario.region
    if result.scenario.electrons.is_excited or region.model.states == 1:
        return None
    crossing = _crossing(region)
    path = _within_one_period(region, result.x)
    is_on_a_line = region.model.dimensions == 1
    if is_on_a_line and path.min() <= crossing.x[0] <= path.max():
        return None

    distances = np.linalg.norm(path - crossing.x, axis=1)
    nearest = path[np.argsort(distances)[:_NEAREST_RECORDS]]
    spread_out = path[:: 1 + len(path) // _PROBES]
    felt = _strengths(region, np.vstack([nearest, spread_out])).max()
    share = _REACHED_ON_A_LINE if is_on_a_line else _REACHED_IN_A_PLANE
    return crossing if felt < share * crossing.strength else None


def _within_one_period(region: Region, path: Array) -> Array:
    """Returns the path, of shape (records, d), moved into the period in which the region is searched."""
    if not any(region.model.periods):
        return path
    middle = np.append(region.box.mean(axis=1), region.start[2:])  # The box has at most two coordinates.
    return middle + region.model.wrapped(path - middle)


@lru_cache(maxsize=64)
def _crossing(region: Region) -> Crossing:
    if region.model.dimensions == 1:
        return _crossing_on_a_line(region)
    points = region.points[np.argsort(region.gaps)[:_PROBES]]
    return _strongest(region, points, is_allowed=np.ones(len(points), bool))


def _crossing_on_a_line(region: Region) -> Crossing:
    points, is_allowed = _probes_on_a_line(region)
    crossing = _strongest(region, points, is_allowed)
    is_at_an_end = crossing.x[0] in (points.min(), points.max())
    if crossing.is_allowed or not is_at_an_end:
        return crossing

    # The strength is still growing at the edge, so the crossing lies beyond: up to 100 widths further out.
    outwards = np.sign(crossing.x - region.start) * np.ptp(points)
    beyond = crossing.x + outwards * np.geomspace(1e-3, 100, 8 * _PROBES)[:, None]
    points = np.vstack([crossing.x, beyond])
    return _strongest(region, points, is_allowed=np.zeros(len(points), bool))


def _probes_on_a_line(region: Region) -> tuple[Array, NDArray[np.bool_]]:
    """Returns points to look at, of shape (points, 1), and whether the nuclei can get to each."""
    grid = region.grid(_PROBES + 1)
    points = grid.axes[0][:, None]
    is_allowed = grid.inside
    if region.bounded:  # The margin of the box shows no more than a slope, so it is left out.
        points = np.vstack([region.start, points[is_allowed]])
        is_allowed = np.ones(len(points), bool)
    known = region.model.intersection(region.parameters)
    if known is not None:
        is_allowed = np.append(points.min() <= known[0] <= points.max(), is_allowed)
        points = np.vstack([known, points])
    return points, is_allowed


def _strongest(region: Region, points: Array, is_allowed: NDArray[np.bool_]) -> Crossing:
    strengths = _strengths(region, points)
    best = strengths.argmax()
    return Crossing(points[best], float(strengths[best]), bool(is_allowed[best]))


def _strengths(region: Region, points: Array) -> Array:
    """Returns the slope of V over the squared gap, which Landau and Zener's probability grows with.

    `points` has shape (points, d), and the result (points,).
    """
    model = region.model
    stride = _DIFFERENCE * np.ptp(region.box[0])
    here = model.entries(points, region.parameters)
    ahead = model.entries(points[:, None] + stride * np.eye(points.shape[1]), region.parameters)
    change = ahead - here[:, None]  # Its shape is (points, d, entries).

    # What moves all levels alike excites nothing, so it is taken off the diagonal. This is a view of
    # `change`. A matrix's entries are listed row by row, and those of any other model are its levels.
    diagonal = change[..., :: model.states + 1] if model.has_matrix else change
    diagonal -= diagonal.mean(axis=-1, keepdims=True)

    levels = model.levels(points, region.parameters)
    with np.errstate(all="ignore"):
        slopes = np.abs(change).max(axis=(1, 2)) / stride
        slopes = np.where(slopes > _FLAT * np.abs(levels[0]), slopes, 0)
        gaps = levels[1] - levels[0]
        return np.nan_to_num(slopes / gaps**2)
