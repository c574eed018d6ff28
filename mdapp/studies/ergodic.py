"""The phase-space mean of each observable, which its time average tends to if the motion is ergodic."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from mdapp.formulas.tape import Positions
from mdapp.models.base import Array
from mdapp.models.region import Grid, Region
from mdapp.scenario import Scenario

_LINE_NODES = 4096


def ergodic_limits(scenario: Scenario) -> dict[str, float] | None:
    """The limit of each of the model's observables; None for unbounded motion or over two coordinates.

    It is the mean over the connected allowed region with weight (E - lambda0)^(d/2 - 1).
    """
    region = scenario.region
    if not region.bounded:
        return None
    return dict(zip(region.model.observables, _limits(region), strict=True))


@lru_cache(maxsize=16)
def fine_grid(region: Region) -> Grid:
    """Shared by the quadrature and the map. An eigen-solve at every point calls for fewer of them."""
    return region.grid(601 if region.model.dimensions == 1 else 161 if region.model.is_two_state else 101)


@lru_cache(maxsize=256)
def _limits(region: Region) -> list[float]:
    grid = fine_grid(region)
    points, weights = _line_rule(region, grid) if region.model.dimensions == 1 else _area_rule(region, grid)
    if not weights.sum() > 0:  # at rest in a minimum
        points, weights = region.start[None], np.ones(1)
    return ((region.model.observe(points, region.parameters) * weights).sum(axis=1) / weights.sum()).tolist()


def _area_rule(region: Region, grid: Grid) -> tuple[Positions, Array]:
    """The midpoint rule, with each cell on the rim weighted by the part of it that lies inside."""
    room = region.energy - grid.levels[0]
    with np.errstate(all="ignore"):
        across, along = np.gradient(room)
        share = np.minimum(0.5 + room / np.sqrt(across**2 + along**2), 1)
    counted = grid.inside_and_rim() & (share > 0)
    return grid.points(counted), share[counted]


def _line_rule(region: Region, grid: Grid) -> tuple[Positions, Array]:
    """Gauss-Chebyshev nodes between the turning points, which absorb the singular weight there."""
    axis, inside = grid.axes[0], np.flatnonzero(grid.inside)
    if not len(inside):
        return np.empty((0, 1)), np.empty(0)
    inner, outer = axis[inside[[0, -1]]], axis.take([inside[0] - 1, inside[-1] + 1], mode="clip")
    for _ in range(6):  # each round narrows both brackets 64 times
        trial = np.linspace(inner, outer, 65)
        allowed = region.model.levels(trial[..., None], region.parameters)[0] <= region.energy
        last = np.minimum(allowed.cumprod(axis=0).sum(axis=0), 64) - 1
        inner, outer = trial[last, [0, 1]], trial[last + 1, [0, 1]]
    angles = (np.arange(_LINE_NODES) + 0.5) * np.pi / _LINE_NODES
    points = (inner.mean() - np.ptp(inner) / 2 * np.cos(angles))[:, None]
    room = region.energy - region.model.levels(points, region.parameters)[0]
    return points, np.sin(angles) / np.sqrt(np.where(room > 0, room, np.inf))
