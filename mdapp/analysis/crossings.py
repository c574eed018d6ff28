"""Whether a run got to where the electrons are put to the test."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.landscape.region import Region

# Of the crossing's strength. In a plane a path may well pass a crossing by, and feel it all the same.
_REACHED_ON_A_LINE, _REACHED_IN_A_PLANE = 0.2, 0.02
_PROBES = 300


class Crossing(NamedTuple):
    x: Array
    strength: float
    is_allowed: bool  # the energy suffices to get there


def _strengths(region: Region, points: Array) -> Array:
    """The slope of V over the squared gap, which Landau and Zener's probability grows with."""
    model, parameters, size = region.model, region.parameters, region.model.states
    stride = 1e-4 * np.ptp(region.box[0])
    ahead = model.entries(points[:, None] + stride * np.eye(points.shape[1]), parameters)
    change = ahead - model.entries(points, parameters)[:, None]
    diagonal = change[..., :: size + 1 if model.has_matrix else 1]
    diagonal -= diagonal.mean(axis=-1, keepdims=True)  # what moves all levels alike excites nothing
    levels = model.levels(points, parameters)
    with np.errstate(all="ignore"):
        slopes = np.abs(change).max(axis=(1, 2)) / stride
        return np.nan_to_num(
            np.where(slopes > 1e-8 * np.abs(levels[0]), slopes, 0) / (levels[1] - levels[0]) ** 2
        )


@lru_cache(maxsize=64)
def _crossing(region: Region) -> Crossing:
    if region.model.dimensions == 1:
        grid = region.grid(_PROBES + 1)
        points, allowed = grid.axes[0][:, None], grid.inside
        if region.bounded:  # the margin of the box shows no more than a slope
            points, allowed = np.vstack([region.start, points[allowed]]), np.ones(1 + allowed.sum(), bool)
        if (known := region.model.intersection(region.parameters)) is not None:
            is_within = points.min() <= known[0] <= points.max()
            points, allowed = np.vstack([known, points]), np.append(is_within, allowed)
    else:
        points = region.points[np.argsort(region.gaps)[:_PROBES]]
        allowed = np.ones(len(points), bool)
    strengths = _strengths(region, points)
    if (
        region.model.dimensions == 1
        and not allowed[best := strengths.argmax()]
        and points[best] in (points.min(), points.max())
    ):
        # It is still growing at the edge, so the crossing lies beyond.
        way = np.sign(points[best] - region.start) * np.ptp(points)
        beyond = points[best] + way * np.geomspace(1e-3, 100, 8 * _PROBES)[:, None]
        points, allowed = np.vstack([points[best], beyond]), np.zeros(1 + len(beyond), bool)
        strengths = _strengths(region, points)
    return Crossing(points[best := strengths.argmax()], float(strengths[best]), bool(allowed[best]))


@lru_cache(maxsize=4)
def missed_crossing(result: SolvedRun) -> Crossing | None:
    """The place where the electrons are most easily excited, if the run came nowhere near it."""
    region, x = result.scenario.region, result.x
    if result.scenario.electrons.is_excited or region.model.states == 1:
        return None
    if any(region.model.periods):  # into the period that the region is searched in
        middle = np.append(region.box.mean(axis=1), region.start[2:])
        x = middle + region.model.wrapped(x - middle)
    crossing, is_line = _crossing(region), x.shape[1] == 1
    if is_line and x.min() <= crossing.x[0] <= x.max():
        return None
    nearest = np.argsort(np.linalg.norm(x - crossing.x, axis=1))[:16]
    felt = _strengths(region, np.vstack([x[nearest], x[:: 1 + len(x) // _PROBES]])).max()
    return (
        crossing
        if felt < (_REACHED_ON_A_LINE if is_line else _REACHED_IN_A_PLANE) * crossing.strength
        else None
    )
