"""The classically allowed region: the connected part of {lambda0 <= E} that holds the start."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.grid import Grid, even_axes
from mdapp.landscape.paths import Terrain
from mdapp.landscape.point import model_at
from mdapp.landscape.reachable import thinnest_hidden_wall
from mdapp.landscape.survey import (
    HALF_VIEW,
    SEARCH_POINTS,
    Surveyor,
    box_showing,
    turning_points_at_any_scale,
)
from mdapp.landscape.walk import explore
from mdapp.models.base import Model, Parameters
from mdapp.models.curves.memory import holds_models


@dataclass(frozen=True, eq=False)
class Region:
    """Where an energy lets the nuclei go on the lowest surface.

    Attributes:
        box: It holds the region with a margin, or what is worth showing of it. Its shape is (coordinates, 2),
            for the first two coordinates at most.
        bounded: Whether the motion is confined. It is False beyond two coordinates, where no search shows it.
        points: A sample of the region with the start first, of shape (points, coordinates).
        speeds: The speed at each of those points, if the electrons are in the ground state.
        gaps: The gap between the lowest two levels at each of them.
        ends: The turning points of a model of any scale in 1D, infinite on an open side; otherwise None.
    """

    model: Model
    parameters: Parameters
    energy: float
    start: Array
    box: Array
    bounded: bool
    points: Array
    speeds: Array
    gaps: Array
    ends: Array | None
    terrain: Terrain

    def grid(self, size: int | tuple[int, ...]) -> Grid:
        """Returns a grid over the box with so many points along each axis, in one or two coordinates."""
        return Grid.over(even_axes(self.box, size), self.terrain, self.start, self.ends)

    def turning_points(self) -> Array:
        """Returns the two turning points of bounded motion in one coordinate."""
        if self.ends is not None:
            return self.ends
        points = []
        for direction, end_of_box in zip((-1.0, 1.0), self.box[0], strict=True):
            span = abs(end_of_box - self.start[0])
            distances = np.linspace(0, span, SEARCH_POINTS[1])
            wall = self.terrain.wall(self.start, np.array([direction]), distances)
            points.append(self.start[0] + direction * min(wall, span))
        return np.array(points)


class _Found(NamedTuple):
    """What a search of the region gives; see `Region`."""

    terrain: Terrain  # It knows of any thin walls that the search met.
    box: Array
    bounded: bool
    ends: Array | None
    sample: Array  # The shape is (points, coordinates).
    levels: Array  # The shape is (states, points).


def allowed_region(model: Model, parameters: Parameters, energy: float, x0: tuple[float, ...]) -> Region:
    """Returns the region that the nuclei can reach from x0. Equal arguments give the same object."""
    return _allowed_region(model, tuple(parameters.items()), energy, x0)


@holds_models
@lru_cache(maxsize=256)
def _allowed_region(
    model: Model, parameter_items: tuple[tuple[str, float], ...], energy: float, x0: tuple[float, ...]
) -> Region:
    parameters = dict(parameter_items)
    start = np.array(x0)
    search = _search_by_walk if model.dimensions > 2 else _search_on_grids
    if model.is_free_molecule:
        search = _only_the_start
    found = search(Terrain(model, parameters, energy), start, _first_view(model, start))

    levels_at_start = model_at(model, parameters, x0).levels
    levels = np.hstack([levels_at_start[:, None], found.levels])
    return Region(
        model=model,
        parameters=parameters,
        energy=energy,
        start=start,
        box=found.box,
        bounded=found.bounded,
        points=np.vstack([start, found.sample]),
        speeds=np.sqrt(2 * np.maximum(energy - levels[0], 0)),
        gaps=levels[1] - levels[0],
        ends=found.ends,
        terrain=found.terrain,
    )


def _first_view(model: Model, start: Array) -> Array:
    """Returns the box that is worth showing before anything is known of the region."""
    if model.scattering_range:
        low, high = model.scattering_range
        return np.array([[min(low, start[0] - 1), max(high, start[0] + 1)]])
    if model.table_range:
        first, last = model.table_range
        return np.array([[min(first, start[0]), max(last, start[0])]])
    return start[:2, None] + np.array([-HALF_VIEW, HALF_VIEW])


def _only_the_start(terrain: Terrain, start: Array, view: Array) -> _Found:
    no_points = np.empty((0, len(start)))
    return _Found(terrain, view, bounded=False, ends=None, sample=no_points, levels=np.empty((2, 0)))


def _search_by_walk(terrain: Terrain, start: Array, view: Array) -> _Found:
    sample, extent = explore(terrain, start)
    box = box_showing(extent, view)
    shown = sample[:, :2]
    is_in_box = ((box[:, 0] <= shown) & (shown <= box[:, 1])).all(axis=1)
    sample = sample[is_in_box]
    levels = terrain.model.levels(sample, terrain.parameters)
    return _Found(terrain, box, bounded=False, ends=None, sample=sample, levels=levels)


def _search_on_grids(terrain: Terrain, start: Array, view: Array) -> _Found:
    model = terrain.model
    ends = None
    if model.has_any_scale and model.dimensions == 1:
        ends = turning_points_at_any_scale(terrain, start)
    box, bounded, grid = Surveyor(terrain, start, view, ends).survey()

    if model.has_any_scale and model.dimensions == 2:
        thinnest = thinnest_hidden_wall(terrain, grid.axes, grid.inside)
        if np.isfinite(thinnest):
            terrain = replace(terrain, thinnest=thinnest)
            box, bounded, grid = Surveyor(terrain, start, view, ends).survey()

    sample = np.column_stack(grid.points(grid.inside))
    levels = grid.levels[:, grid.inside]
    if len(grid.necks):
        sample = np.vstack([sample, grid.necks])
        levels = np.hstack([levels, model.levels(grid.necks, terrain.parameters)])
    return _Found(terrain, box, bounded=bounded, ends=ends, sample=sample, levels=levels)
