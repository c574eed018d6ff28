"""Finds the box that holds the allowed region in one or two coordinates, at whatever scale it lies.

A box or an extent has shape (coordinates, 2), with a lower and an upper end in each row.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.grid import Grid, even_axes
from mdapp.landscape.masks import Mask
from mdapp.landscape.paths import Terrain

SEARCH_POINTS = {1: 513, 2: 49}  # along each axis, by the number of coordinates
HALF_VIEW = 6.0  # A search begins this far around the start, and that much is shown of an open side.
_MAX_EXTENT = 2000.0  # A region that is still open at this size is unbounded, unless walls lie further out.
_MAX_GRIDS = 48
_MARGIN = 0.08  # of the region's size, on each side
_SCAN_POINTS = 2**16  # This many points along a line find a barrier that leaves no trace on a coarser grid.


class Survey(NamedTuple):
    """What a search has found."""

    box: Array
    bounded: bool
    grid: Grid  # Its points inside are a sample of the region.


@dataclass(frozen=True, eq=False)
class Surveyor:
    """The search for the region around a start."""

    terrain: Terrain
    start: Array
    view: Array  # This box is worth showing if nothing better is found.
    ends: Array | None  # These are the turning points in 1D, if they are known.

    def survey(self) -> Survey:
        """Widens grids until the region closes, or narrows them until it is resolved."""
        box, size_limit = self._first_box()
        periods = np.array(self.terrain.model.periods or [0] * len(self.start))
        smallest = _smallest_size(self.start)
        grids = []
        for _ in range(_MAX_GRIDS):
            grid = self._grid_over(box)
            grids.append(grid)
            widths = box[:, 1] - box[:, 0]
            tight = _padded_extent(grid, self.start)
            is_open = grid.open_sides()
            goes_round = (periods > 0) & is_open.all(axis=1) & (widths >= periods)
            is_open[goes_round] = False

            if is_open.any():
                if widths.max() >= size_limit:
                    break
                box = np.where(is_open, box + widths[:, None] * [-1, 1], box)
            elif goes_round.any():
                return self._unbounded(tight, periods, goes_round)
            elif widths.min() > smallest and (np.ptp(tight, axis=1) < widths / 3).any():
                box = tight
            else:
                return Survey(tight, bounded=not grid.ends_at_edge_of_model(), grid=grid)

        if not self.terrain.model.has_any_scale:
            return Survey(self.view, bounded=False, grid=grids[0])
        extent = self._known_extent(grid, widths, is_open)
        return self._unbounded(self._box_around_walls(extent), periods, goes_round)

    def _grid_over(self, box: Array) -> Grid:
        axes = even_axes(box, SEARCH_POINTS[len(self.start)])
        return Grid.over(axes, self.terrain, self.start, self.ends)

    def _first_box(self) -> tuple[Array, float]:
        """Returns the box that the search begins with, and the size at which it gives up."""
        if not self.terrain.model.has_any_scale:  # The catalogue's lengths are of order one.
            return self.view, _MAX_EXTENT
        if self.ends is not None:
            spans = np.abs(self.ends - self.start)
            size_limit = 10 * spans[np.isfinite(spans)].max(initial=0)
        else:
            distances = np.append(0, np.geomspace(1e-9, 1e9, 400))
            rays = _rays(2)
            spans = np.array([self.terrain.wall(self.start, ray, distances) for ray in rays])
            walls = [
                span
                for ray, span in zip(rays, spans, strict=True)
                if _is_wall(self.terrain, self.start, ray, span)
            ]
            size_limit = 1e3 * max(walls, default=0)  # A valley may be far longer than any ray in it.
        size_limit = max(size_limit, _MAX_EXTENT)

        size = max(spans.max(), _smallest_size(self.start))
        suits_the_view = HALF_VIEW / 10 < size < _MAX_EXTENT / 10
        if suits_the_view or np.isinf(size):
            return self.view, size_limit
        return self.start[:, None] + [-2 * size, 2 * size], size_limit

    def _known_extent(self, grid: Grid, widths: Array, is_open: Mask) -> Array:
        """Returns how far an unbounded region reaches, from the last grid. Other sides are infinite."""
        if self.ends is not None:
            return self.ends[None]
        infinite = np.full(self.view.shape, np.inf) * [-1, 1]
        if not is_open.any():
            return infinite
        outermost = [axis[reached][[0, -1]] for axis, reached in zip(grid.axes, grid.reached, strict=True)]
        spans = np.abs(outermost - self.start[:, None])
        moved_with_the_search = spans > widths.max() / 20  # Such a side is open as well.
        is_unresolved = spans < widths[:, None] / 12  # It lies within a few cells of the start.
        is_unknown = is_open | moved_with_the_search | is_unresolved
        return np.where(is_unknown, infinite, _padded_extent(grid, self.start))

    def _box_around_walls(self, extent: Array) -> Array:
        """Returns a box that shows the walls that there are, and for a scaled model the whole view."""
        walled = box_showing(extent, self.view)
        if self.terrain.model.system:
            return walled
        lower = np.minimum(walled[:, 0], self.view[:, 0])
        upper = np.maximum(walled[:, 1], self.view[:, 1])
        return np.column_stack([lower, upper])

    def _unbounded(self, box: Array, periods: Array, goes_round: Mask) -> Survey:
        """Returns the survey of a box, in which a coordinate that goes all the way round has one period."""
        turns_to_start = np.round(self.start / np.where(periods, periods, np.inf))
        one_period = periods[:, None] * (turns_to_start[:, None] + [-0.5, 0.5])
        box = np.where(goes_round[:, None], one_period, box)
        return Survey(box, bounded=False, grid=self._grid_over(box))


def turning_points_at_any_scale(terrain: Terrain, start: Array) -> Array:
    """Returns the two turning points in one coordinate. That of an open side is infinite."""
    cost_of_a_point = 1 if terrain.model.is_two_state else terrain.model.states**2
    count = max(1024, _SCAN_POINTS // cost_of_a_point)
    at_all_scales = np.append(0, np.geomspace(1e-10, 1e10, count // 8))
    ends = []
    for ray in _rays(1):
        distance = terrain.wall(start, ray, at_all_scales)
        # Even steps then look for a thin wall before that one.
        span = distance if np.isfinite(distance) else 4 * HALF_VIEW
        distance = min(distance, terrain.wall(start, ray, np.linspace(0, span, count // 2)[:-1]))
        # A formula that overflows far away has no wall there.
        if distance > _MAX_EXTENT / 20 and not _is_wall(terrain, start, ray, distance):
            distance = np.inf
        ends.append(start[0] + ray[0] * distance)
    return np.array(ends)


def box_showing(extent: Array, view: Array) -> Array:
    """Returns the extent with a margin, and the view's end on each side where the extent is infinite."""
    is_closed = np.isfinite(extent)
    box = np.where(is_closed, extent, view)
    least_margin = 1e-9 * np.maximum(1, np.abs(box).max(axis=1))
    margin = np.maximum(_MARGIN * np.ptp(box, axis=1), least_margin)
    return np.where(is_closed, box + margin[:, None] * [-1, 1], box)


def _rays(dimensions: int) -> Array:
    """Returns the directions along the axes and, in 2D, the diagonals."""
    steps = np.array(list(np.ndindex((3,) * dimensions))) - 1.0
    return np.asarray(steps[steps.any(axis=1)])


def _is_wall(terrain: Terrain, start: Array, ray: Array, distance: float) -> bool:
    """Says whether a ray stops at a point beyond which the model is still defined."""
    if not np.isfinite(distance):
        return False
    just_beyond = start + ray * distance * (1 + 1e-9)
    return bool(np.isfinite(terrain.excess(just_beyond)))


def _smallest_size(start: Array) -> float:
    """Returns the size of the smallest box around a start whose grid is not lost in rounding."""
    return float(1e-9 * max(1, np.abs(start).max()))


def _padded_extent(grid: Grid, start: Array) -> Array:
    """Returns the box around the start and the points inside, with a margin and one cell more."""
    rows = []
    for axis, is_reached, x in zip(grid.axes, grid.reached, start, strict=True):
        values = axis[is_reached]
        low = values.min(initial=x)
        high = values.max(initial=x)
        padding = _MARGIN * (high - low) + (axis[1] - axis[0])
        rows.append((low - padding, high + padding))
    return np.array(rows)
