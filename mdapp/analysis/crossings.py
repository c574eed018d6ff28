"""Whether a run got to where the electrons are put to the test."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.landscape.region import Region
from mdapp.models.curves.memory import holds_models
from mdapp.runs.result import SolvedRun

# A run has reached the crossing if it met this share of the crossing's strength. In a plane a path may
# well pass a crossing by, and feel it all the same.
_REACHED_ON_A_LINE = 0.2
_REACHED_IN_A_PLANE = 0.02
_CLOSE_IN_A_PLANE = 0.1  # This is a share of the region's width.
_CHANGE_ACROSS_A_SEAM = 0.5

_PROBES = 300  # The strength is worked out at about this many points of a region, or of a path.
_NEAREST_RECORDS = 16
_DIFFERENCE = 1e-4  # Slopes are taken over this share of the region's width.
_FLAT = 1e-8  # A slope below this share of the level is rounding.


class Crossing(NamedTuple):
    """The place where the electrons are most easily excited."""

    x: Array
    strength: float
    is_allowed: bool  # The energy suffices to get there.


def closest_pass(result: SolvedRun) -> float | None:
    """Returns how near the records came to the crossing that the model declares, if they came close.

    It is 0 for a path on a line that went through the crossing.
    """
    region = result.scenario.region
    known = region.model.intersection(region.parameters)
    if known is None:
        return None
    distance = _distance(_within_one_period(region, result.x), np.array(known))
    return distance if _is_close(region, distance) else None


@lru_cache(maxsize=4)
def missed_crossing(result: SolvedRun) -> Crossing | None:
    """Returns the crossing, if the run started in the ground state and came nowhere near it."""
    region = result.scenario.region
    if result.scenario.electrons.is_excited or region.model.states == 1:
        return None
    if closest_pass(result) is not None:
        return None
    crossing = _crossing(region)
    path = _within_one_period(region, result.x)
    if _is_close(region, _distance(path, crossing.x)):
        return None
    is_on_a_line = region.model.dimensions == 1
    if not is_on_a_line and _has_changed_its_state(result):
        return None

    distances = np.linalg.norm(path - crossing.x, axis=1)
    nearest = path[np.argsort(distances)[:_NEAREST_RECORDS]]
    spread_out = path[:: 1 + len(path) // _PROBES]
    felt = _strengths(region, np.vstack([nearest, spread_out])).max()
    share = _REACHED_ON_A_LINE if is_on_a_line else _REACHED_IN_A_PLANE
    return crossing if felt < share * crossing.strength else None


def _distance(path: Array, point: Array) -> float:
    """Returns the least distance from a point to the records of a path, which has the shape (records, d)."""
    if len(point) == 1 and path.min() <= point[0] <= path.max():
        return 0.0
    return float(np.linalg.norm(path - point, axis=1).min())


def _is_close(region: Region, distance: float) -> bool:
    """Whether a path at this distance has reached a crossing, however strong that is at its very tip."""
    if region.model.dimensions == 1:
        return distance == 0
    return bool(distance < _CLOSE_IN_A_PLANE * np.ptp(region.box, axis=1).min())


def _has_changed_its_state(result: SolvedRun) -> bool:
    """Whether the electrons have passed from one diabatic state to another, as they do across a seam."""
    return bool(np.ptp(result.populations("diabatic"), axis=0).max() > _CHANGE_ACROSS_A_SEAM)


def _within_one_period(region: Region, path: Array) -> Array:
    """Returns the path, of shape (records, d), moved into the period in which the region is searched."""
    if not any(region.model.periods):
        return path
    middle = np.append(region.box.mean(axis=1), region.start[2:])  # The box has at most two coordinates.
    return middle + region.model.wrapped(path - middle)


@holds_models
@lru_cache(maxsize=64)
def _crossing(region: Region) -> Crossing:
    if region.model.dimensions == 1:
        return _crossing_on_a_line(region)
    points = region.points[np.argsort(region.gaps)[:_PROBES]]
    strongest = _strongest(region, points, is_allowed=np.ones(len(points), bool))
    known = region.model.intersection(region.parameters)
    if known is None:
        return strongest
    # The map marks this point, even where it lies beyond the allowed region.
    return strongest._replace(x=np.array(known, float))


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
