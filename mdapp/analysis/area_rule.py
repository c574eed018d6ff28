"""A quadrature rule for the area that the nuclei can reach in a plane, where all places weigh the same."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from mdapp.arrays import Array
from mdapp.formulas.tape import Positions
from mdapp.landscape.grid import Grid
from mdapp.landscape.paths import Terrain
from mdapp.landscape.region import Region

# A thin region has this many points on its rim for each one inside. A disc on the fine grid has 0.03.
_THIN = 0.12
_MOST_ROUGH_SHARE = 0.02  # The midpoint rule bears this share of rough points on the rim.
_BISECTIONS = 24  # They place a wall to within 1e-7 of a cell.


class _Chords(NamedTuple):
    """Pieces of the lines of a grid, which together cover the region."""

    middles: Array  # Its shape is (pieces, 2).
    areas: Array  # Each is a piece's length times the distance between the lines.
    across: int  # This is the coordinate that stays the same along a line.


def area_rule(region: Region, grid: Grid, *, is_rough: bool = False) -> tuple[Positions, Array]:
    """Returns points, and weights of shape (points,) in proportion to the area that each stands for.

    This is the midpoint rule, with each cell on the rim weighted by the part of it that lies inside.
    A rough rule keeps to it even where the rim is too bent for those parts to be accurate.
    """
    rim = grid.inside_and_rim() & ~grid.inside
    kinetic = region.energy - grid.levels[0]
    with np.errstate(all="ignore"):
        slope = np.hypot(*np.gradient(kinetic))
        share_inside = np.minimum(0.5 + kinetic / slope, 1)
        # That share holds where lambda0 is about linear over a cell: not at a thin barrier or a hard wall.
        is_past_a_barrier = kinetic[rim] >= 0
        is_bent = np.abs(ndimage.laplace(kinetic)[rim]) > slope[rim] / 2

    is_resolved = 0 < rim.sum() < _THIN * grid.inside.sum()
    is_too_bent = not is_rough and is_resolved and (is_past_a_barrier | is_bent).mean() > _MOST_ROUGH_SHARE
    if is_too_bent or not is_resolved:
        return _chord_rule(region, grid)
    counted = grid.inside_and_rim() & (share_inside > 0)
    return grid.points(counted), share_inside[counted]


def _chord_rule(region: Region, coarse: Grid) -> tuple[Positions, Array]:
    """Returns the rule for a region that a grid does not resolve: its exact chords along a finer one."""
    grid = region.grid(2 * len(coarse.axes[0]) - 1)
    seeds = np.vstack([np.column_stack(grid.points(grid.inside)), grid.necks])
    if len(seeds) < 2:
        return seeds, np.ones(len(seeds))
    # Lines that run along a wall measure the region badly, so both directions are tried.
    candidates = [_chords(region.terrain, grid, seeds, along) for along in (0, 1)]
    best = candidates[np.argmin([_roughness(chords) for chords in candidates])]
    return best.middles, best.areas


def _chords(terrain: Terrain, grid: Grid, seeds: Array, along: int) -> _Chords:
    """Returns a piece of its line around each seed, for the grid's lines along one coordinate.

    `seeds` are points that the nuclei can reach, with shape (points, 2).
    """
    across = 1 - along
    lines = grid.axes[across]
    spacing = grid.axes[along][1] - grid.axes[along][0]
    step = np.eye(2)[along] * spacing

    seeds = seeds[np.isin(seeds[:, across], lines)]
    seeds = seeds[np.lexsort((seeds[:, along], seeds[:, across]))]  # They go line by line, and along each.

    # Each seed covers its line up to a wall: at most half the way to its neighbour, or one step without one.
    apart = np.diff(seeds, axis=0)
    are_neighbours = (apart[:, across] == 0) & (apart[:, along] < 1.5 * spacing)
    reaches = np.where(are_neighbours, apart[:, along] / spacing / 2, 1)
    backwards = _free_part(terrain, seeds, moves=-np.append(1, reaches)[:, None] * step)
    forwards = _free_part(terrain, seeds, moves=np.append(reaches, 1)[:, None] * step)

    lengths = (forwards - backwards)[:, along]
    return _Chords(
        middles=seeds + (backwards + forwards) / 2,
        areas=lengths * (lines[1] - lines[0]),
        across=across,
    )


def _roughness(chords: _Chords) -> float:
    """Returns how unevenly the area changes from one line to the next, as a share of the whole."""
    if len(chords.areas) == 0:
        return np.inf
    _, line_of_each = np.unique(chords.middles[:, chords.across], return_inverse=True)
    area_by_line = np.pad(np.bincount(line_of_each, chords.areas), 2)  # The empty lines outside count too.
    second_differences = np.abs(np.diff(area_by_line, 2))
    return float(second_differences.sum() / max(area_by_line.sum(), 1e-300))


def _free_part(terrain: Terrain, points: Array, moves: Array) -> Array:
    """Returns as much of each move as comes before a wall. All three have shape (points, 2)."""
    barriers = terrain.barriers(points, points + moves)
    stopped = np.flatnonzero(np.isfinite(barriers))

    # Each wall lies between these two fractions of its move.
    free = np.zeros(len(stopped))
    barred = barriers[stopped]
    for _ in range(_BISECTIONS):
        middle = (free + barred) / 2
        is_allowed = terrain.excess(points[stopped] + middle[:, None] * moves[stopped]) <= 0
        free = np.where(is_allowed, middle, free)
        barred = np.where(is_allowed, barred, middle)

    fractions = np.ones(len(points))
    fractions[stopped] = free
    return fractions[:, None] * moves
