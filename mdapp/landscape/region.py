"""The classically allowed region: the connected part of {lambda0 <= E} that holds the start."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.landscape.paths import Terrain, with_neighbours
from mdapp.landscape.point import model_at
from mdapp.landscape.walk import explore
from mdapp.models.base import Model, Parameters

_SEARCH_POINTS = {1: 513, 2: 49}
_MAX_EXTENT = 2000.0  # a region that is still open at this size counts as unbounded, unless walls lie further
_MARGIN = 0.08
_VIEW = np.array([-6.0, 6.0])  # around the start: where a search begins, and what is shown of an open side
_SCAN_POINTS = 2**16  # along a line, for a barrier that leaves no trace on a coarser grid


@dataclass(frozen=True, eq=False)
class Grid:
    """The energy levels over a box, and which of its points the nuclei can reach."""

    axes: tuple[Array, ...]
    levels: Array  # (states, *shape)
    inside: NDArray[np.bool_]
    necks: Array  # (n, d): reachable points in valleys that are too narrow for the grid

    @classmethod
    def over(cls, axes: tuple[Array, ...], terrain: Terrain, start: Array, ends: Array | None) -> Grid:
        """`ends` are the turning points in 1D, if they are known."""
        levels = terrain.model.levels(np.ix_(*axes), terrain.parameters)
        if ends is None:
            return cls(axes, levels, *terrain.reachable(axes, levels[0], start))
        inside = (ends[0] <= axes[0]) & (axes[0] <= ends[1]) & (levels[0] <= terrain.energy)
        return cls(axes, levels, inside, np.empty((0, 1)))

    def points(self, chosen: NDArray[np.bool_]) -> tuple[Array, ...]:
        """Each coordinate of the chosen points."""
        return tuple(axis[indices] for axis, indices in zip(self.axes, chosen.nonzero(), strict=True))

    @cached_property
    def reached(self) -> list[NDArray[np.bool_]]:
        """For each axis, which of its values some point inside has."""
        views = (self.inside, self.inside.T)[: len(self.axes)]
        reached = [np.asarray(view.reshape(len(view), -1).any(axis=1)) for view in views]
        if len(self.necks):
            for values, axis, x in zip(reached, self.axes, self.necks.T, strict=True):
                cells = np.searchsorted(axis[1:-1], x)
                values[cells] = values[cells + 1] = True
        return reached

    def open_sides(self) -> NDArray[np.bool_]:
        """Shape (d, 2): where the region runs into the sides of the box."""
        return np.array([(reached[0], reached[-1]) for reached in self.reached])

    def inside_and_rim(self) -> NDArray[np.bool_]:
        """The points inside, and their neighbours along each axis."""
        return with_neighbours(self.inside)

    def ends_at_edge_of_model(self) -> bool:
        return bool((np.isnan(self.levels[0]) & self.inside_and_rim()).any())


@dataclass(frozen=True, eq=False)
class Region:
    model: Model
    parameters: Parameters
    energy: float
    start: Array
    box: Array  # (min(d, 2), 2): holds the region with a margin, or what is worth showing of it
    bounded: bool  # False too beyond two coordinates, where a search cannot show it
    points: Array  # (n, d): a sample of the region, the start first
    speeds: Array  # at those points, if the electrons are in the ground state
    gaps: Array  # at the same points
    ends: Array | None  # the turning points in 1D, for a model of any scale, infinite on an open side
    terrain: Terrain

    def grid(self, size: int | tuple[int, ...]) -> Grid:
        """In one or two coordinates."""
        return Grid.over(_axes(self.box, size), self.terrain, self.start, self.ends)

    def turning_points(self) -> Array:
        """Of bounded motion in one coordinate."""
        if self.ends is not None:
            return self.ends
        spans = np.abs(self.box[0] - self.start)
        walls = [
            min(self.terrain.wall(self.start, way, np.linspace(0, span, _SEARCH_POINTS[1])), span)
            for way, span in zip(_rays(1), spans, strict=True)
        ]
        return np.asarray(self.start + _rays(1)[:, 0] * walls)


def allowed_region(model: Model, parameters: Parameters, energy: float, x0: tuple[float, ...]) -> Region:
    return _allowed_region(model, tuple(parameters.items()), energy, x0)


@lru_cache(maxsize=256)
def _allowed_region(
    model: Model, items: tuple[tuple[str, float], ...], energy: float, x0: tuple[float, ...]
) -> Region:
    parameters, start = dict(items), np.array(x0)
    terrain, box = Terrain(model, parameters, energy), start[:2, None] + _VIEW
    if model.scattering_range:
        box = np.array(
            [[min(model.scattering_range[0], x0[0] - 1), max(model.scattering_range[1], x0[0] + 1)]]
        )
    if model.dimensions > 2:
        sample, extent = explore(terrain, start)
        box, bounded, ends = _view(box, extent), False, None
        sample = sample[((box[:, 0] <= sample[:, :2]) & (sample[:, :2] <= box[:, 1])).all(axis=1)]
        levels = model.levels(sample, parameters)
    else:
        ends = _ends(terrain, start) if model.has_any_scale and model.dimensions == 1 else None
        view = box
        box, bounded, grid = _survey(view, terrain, start, ends)
        if (
            model.has_any_scale
            and ends is None
            and np.isfinite(wall := terrain.hidden_wall(grid.axes, grid.inside))
        ):
            terrain = replace(terrain, thinnest=wall)
            box, bounded, grid = _survey(view, terrain, start, ends)
        sample, levels = np.column_stack(grid.points(grid.inside)), grid.levels[:, grid.inside]
        if len(grid.necks):
            sample = np.vstack([sample, grid.necks])
            levels = np.hstack([levels, model.levels(grid.necks, parameters)])
    levels = np.hstack([model_at(model, parameters, x0).levels[:, None], levels])
    points, speeds = np.vstack([start, sample]), np.sqrt(2 * np.maximum(energy - levels[0], 0))
    return Region(
        model, parameters, energy, start, box, bounded, points, speeds, levels[1] - levels[0], ends, terrain
    )


def _axes(box: Array, size: int | tuple[int, ...]) -> tuple[Array, ...]:
    sizes = (size,) * len(box) if isinstance(size, int) else size
    return tuple(np.linspace(low, high, count) for (low, high), count in zip(box, sizes, strict=True))


def _rays(dimensions: int) -> Array:
    """Directions along the axes and, in 2D, the diagonals."""
    steps = np.array(list(np.ndindex((3,) * dimensions))) - 1.0
    return np.asarray(steps[steps.any(axis=1)])


def _ends(terrain: Terrain, start: Array) -> Array:
    """The turning points in 1D, at whatever scale they lie."""
    count = max(1024, _SCAN_POINTS // (1 if terrain.model.is_two_state else terrain.model.states**2))
    distances, ends = np.append(0, np.geomspace(1e-10, 1e10, count // 8)), []
    for way in _rays(1):
        wall = terrain.wall(start, way, distances)
        span = wall if np.isfinite(wall) else 4 * _VIEW[1]
        wall = min(wall, terrain.wall(start, way, np.linspace(0, span, count // 2)[:-1]))
        # A formula that overflows far away has no wall there.
        is_open = wall > _MAX_EXTENT / 20 and not _is_wall(terrain, start, way, wall)
        ends.append(start[0] + way[0] * (np.inf if is_open else wall))
    return np.array(ends)


def _is_wall(terrain: Terrain, start: Array, way: Array, distance: float) -> bool:
    """Whether a ray stops where the model is still defined."""
    return bool(np.isfinite(distance) and np.isfinite(terrain.excess(start + way * distance * (1 + 1e-9))))


def _scales(view: Array, terrain: Terrain, start: Array, ends: Array | None) -> tuple[Array, float]:
    """The box that a search begins with, and the size at which it gives up."""
    if not terrain.model.has_any_scale:  # the catalogue's lengths are of order one
        return view, _MAX_EXTENT
    if ends is not None:
        spans = np.abs(ends - start)
        limit = 10 * spans[np.isfinite(spans)].max(initial=0)
    else:
        distances = np.append(0, np.geomspace(1e-9, 1e9, 400))
        spans = np.array([terrain.wall(start, way, distances) for way in _rays(2)])
        walls = [
            span for way, span in zip(_rays(2), spans, strict=True) if _is_wall(terrain, start, way, span)
        ]
        limit = 1e3 * max(walls, default=0)  # a valley may be far longer than any ray in it
    size = max(spans.max(), 1e-9 * max(1, np.abs(start).max()))
    is_in_view = _VIEW[1] / 10 < size < _MAX_EXTENT / 10 or np.isinf(size)
    return view if is_in_view else start[:, None] + [-2 * size, 2 * size], max(limit, _MAX_EXTENT)


def _survey(view: Array, terrain: Terrain, start: Array, ends: Array | None) -> tuple[Array, bool, Grid]:
    """The box, whether the motion is bounded, and a grid to sample.

    Grids widen until the region closes, or narrow until it is resolved.
    """
    box, limit = _scales(view, terrain, start, ends)
    periods = np.array(terrain.model.periods or [0] * len(start))
    circle = periods[:, None] * (np.round(start / np.where(periods, periods, np.inf))[:, None] + [-0.5, 0.5])
    smallest = 1e-9 * max(1, np.abs(start).max())
    grids: list[Grid] = []
    for _ in range(48):
        grid = Grid.over(_axes(box, _SEARCH_POINTS[len(start)]), terrain, start, ends)
        grids.append(grid)
        widths, sides, tight = box[:, 1] - box[:, 0], grid.open_sides(), _padded_extent(grid, start)
        turns = (periods > 0) & sides.all(axis=1) & (widths >= periods)  # all the way round
        if turns.any() and not sides[~turns].any():
            box = np.where(turns[:, None], circle, tight)
            return box, False, Grid.over(_axes(box, _SEARCH_POINTS[len(start)]), terrain, start, ends)
        sides[turns] = False
        if sides.any():
            if widths.max() >= limit:
                break
            box = box + sides * widths[:, None] * [-1, 1]
        elif widths.min() > smallest and (np.ptp(tight, axis=1) < widths / 3).any():
            box = tight
        else:
            return tight, not grid.ends_at_edge_of_model(), grid
    if not terrain.model.has_any_scale:
        return view, False, grids[0]
    extent = np.full(view.shape, np.inf) * [-1, 1] if ends is None else ends[None]
    if ends is None and sides.any():
        # A side that moved out with the search is open as well, and one within a few cells is unknown.
        outermost = [axis[reached][[0, -1]] for axis, reached in zip(grid.axes, grid.reached, strict=True)]
        spans = np.abs(outermost - start[:, None])
        extent = np.where(sides | (spans > widths.max() / 20) | (spans < widths[:, None] / 12), extent, tight)
    # Keep the start's surroundings in view, and the walls that there are.
    walled = _view(view, extent)
    box = np.column_stack([np.minimum(walled[:, 0], view[:, 0]), np.maximum(walled[:, 1], view[:, 1])])
    box = np.where(turns[:, None], circle, walled if terrain.model.system else box)
    return box, False, Grid.over(_axes(box, _SEARCH_POINTS[len(start)]), terrain, start, ends)


def _view(view: Array, extent: Array) -> Array:
    """The extent with a margin, and the view on each side that is open."""
    closed = np.isfinite(extent)
    box = np.where(closed, extent, view)
    pad = np.maximum(_MARGIN * np.ptp(box, axis=1), 1e-9 * np.maximum(1, np.abs(box).max(axis=1)))
    return np.asarray(box + closed * pad[:, None] * [-1, 1])


def _padded_extent(grid: Grid, start: Array) -> Array:
    spans = [[*axis[reached], x] for axis, reached, x in zip(grid.axes, grid.reached, start, strict=True)]
    low, high = np.array([(min(span), max(span)) for span in spans]).T
    pad = _MARGIN * (high - low) + [axis[1] - axis[0] for axis in grid.axes]
    return np.column_stack([low - pad, high + pad])
