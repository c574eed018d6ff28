"""Which points of a grid in one or two coordinates are joined to the start by paths under the energy."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices, Mask, positions, with_neighbours
from mdapp.landscape.necks import through_necks
from mdapp.landscape.paths import CUSP_SAFETY, MAX_SCAN, Terrain, second_differences

# By the number of coordinates: a point is connected to its neighbours along the axes.
_CONNECTIONS = {dimensions: ndimage.generate_binary_structure(dimensions, 1) for dimensions in (1, 2)}
_LINE_SPACING = 12  # One line of the grid in this many is searched for hidden walls.


def reachable(terrain: Terrain, axes: tuple[Array, ...], lower: Array, start: Array) -> tuple[Mask, Array]:
    """Returns the grid points that are joined to the start, given lambda0 on the grid.

    It also returns points in the necks that join them, of shape (points, coordinates). A neck is a valley
    that is too narrow for the grid.
    """
    excess = lower - terrain.energy
    is_allowed = excess <= 0
    cuts = []
    floors = []
    for k in range(len(axes)):
        along = np.ascontiguousarray(excess.swapaxes(k, -1))
        bend = second_differences(along)
        cuts.append(_cuts(terrain, axes, k, along, bend))
        if len(axes) == 2:
            floors.append(_narrow_floors(along, bend).swapaxes(k, -1))
    labels = _connected_parts(is_allowed, cuts)

    start_cell = np.array([axis[1:-1].searchsorted(x) for axis, x in zip(axes, start, strict=True)])
    inside = _parts_at_start(terrain, axes, labels, start, start_cell)
    if floors and _may_lead_on(inside, is_allowed | floors[0] | floors[1]):
        return through_necks(terrain, axes, labels, floors, start=start, start_cell=start_cell)
    return inside, np.empty((0, len(axes)))


def thinnest_hidden_wall(terrain: Terrain, axes: tuple[Array, ...], inside: Mask) -> float:
    """Returns a step that passes over no wall between points inside a 2D grid, or infinity if there is none.

    It takes a close look along a few lines, and halves the thickness of the thinnest wall that it finds.
    """
    model = terrain.model
    cost_of_a_point = 2 if model.is_two_state else model.states**2 * 4
    count = max(16, MAX_SCAN // cost_of_a_point)
    thinnest = math.inf
    for k, direction in enumerate(np.eye(2, dtype=int)):
        first = np.argwhere(inside & np.roll(inside, -1, k))  # The next point along the axis is inside too.
        has_next = first[:, k] < len(axes[k]) - 1
        is_on_line = first[:, 1 - k] % _LINE_SPACING == 0
        starts = positions(axes, first[has_next & is_on_line])
        spacing = axes[k][1] - axes[k][0]
        points = starts[:, None] + np.linspace(0, spacing, count)[:, None] * direction
        points_in_wall = (terrain.excess(points) > terrain.rounding).sum(axis=1)
        if points_in_wall.any():
            fewest = points_in_wall[points_in_wall > 0].min()
            thinnest = min(thinnest, 0.5 * spacing / count * fewest)
    return thinnest


def _cuts(terrain: Terrain, axes: tuple[Array, ...], k: int, along: Array, bend: Array) -> Indices:
    """Returns the allowed points that a barrier parts from their next neighbour along axis k.

    `along` is the excess on the grid, and `bend` its second differences, both with axis k last.
    """
    higher_end = np.maximum(along[..., 1:], along[..., :-1])
    is_doubtful = higher_end <= 0
    if not math.isfinite(terrain.thinnest):  # Then a barrier shows in the bend of the samples beside it.
        downward_bend = np.fmin(bend[..., 1:], bend[..., :-1])
        is_doubtful &= (higher_end - terrain.rounding) / CUSP_SAFETY > downward_bend
    if not is_doubtful.any():
        return np.empty((0, len(axes)), int)
    first = np.argwhere(is_doubtful.swapaxes(k, -1))
    second = first + np.eye(len(axes), dtype=int)[k]
    return first[~terrain.is_clear(positions(axes, first), positions(axes, second))]


def _narrow_floors(excess: Array, bend: Array) -> Mask:
    """Returns the minima along the last axis that are too near E for the grid to tell how wide they are."""
    middle = excess[..., 1:-1]
    is_minimum = (middle <= excess[..., 2:]) & (middle <= excess[..., :-2])
    # Between the samples, even a V dips by at most half of its second difference.
    is_near_energy = np.abs(middle) < 0.6 * bend[..., 1:-1]
    floors = np.zeros(excess.shape, bool)
    floors[..., 1:-1] = is_minimum & is_near_energy
    return floors


def _connected_parts(is_allowed: Mask, cuts: list[Indices]) -> Indices:
    """Numbers the connected parts from 1, given the cuts along each axis. Forbidden points get 0."""
    dimensions = is_allowed.ndim
    if not any(len(along_axis) for along_axis in cuts):
        labels, _ = ndimage.label(is_allowed, _CONNECTIONS[dimensions])
        return np.asarray(labels)

    # Points have the even indices of this array, and the links between them the odd ones.
    with_links = np.zeros([2 * size - 1 for size in is_allowed.shape], bool)
    points = (slice(None, None, 2),) * dimensions
    links_along_last_axis = (*points[1:], slice(1, None, 2))
    with_links[points] = is_allowed
    for k, direction in enumerate(np.eye(dimensions, dtype=int)):
        along = is_allowed.swapaxes(k, -1)
        with_links.swapaxes(k, -1)[links_along_last_axis] = along[..., 1:] & along[..., :-1]
        cut_links = 2 * cuts[k] + direction
        with_links[tuple(cut_links.T)] = False
    labels, _ = ndimage.label(with_links)
    return np.asarray(labels[points])


def _parts_at_start(
    terrain: Terrain, axes: tuple[Array, ...], labels: Indices, start: Array, start_cell: Indices
) -> Mask:
    """Returns the points of those parts that the start can reach at the corners of its cell."""
    corners = labels[tuple(slice(index, index + 2) for index in start_cell)]
    touched = set(corners.flat) - {0}
    # A typed model may have a well that is smaller than a cell.
    if len(touched) > 1 or terrain.model.is_typed:
        allowed = np.argwhere(corners)
        ends = positions(axes, start_cell + allowed)
        in_sight = allowed[terrain.is_clear(np.broadcast_to(start, allowed.shape), ends)]
        touched = set(corners[tuple(in_sight.T)])
    if len(touched) == 1:  # This is the usual case, and far quicker.
        return np.asarray(labels == touched.pop())
    return np.isin(labels, list(touched))


def _may_lead_on(inside: Mask, may_be_allowed: Mask) -> bool:
    """Says whether points that may be allowed lead away from those inside, for three or four cells."""
    if not inside.any():
        return True
    within_two_cells = with_neighbours(with_neighbours(inside))
    beyond = may_be_allowed & ~within_two_cells
    if not beyond.any():
        return False
    within_four_cells = with_neighbours(with_neighbours(within_two_cells))
    return bool((beyond & within_four_cells).any())
