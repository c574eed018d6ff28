"""Joins the parts of a 2D grid through valleys and passes that are too narrow for it.

Allowed points are found between those of the grid, as waypoints. Clear segments then link each waypoint to
the grid points and the other waypoints nearby.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices, Mask, positions
from mdapp.landscape.paths import Terrain, lowest_on_segments

_MAX_ROUNDS = 12  # of looking for further passes
_MAX_PASSES = 12  # in each round
_NEARBY = [(i, j) for i in range(-2, 3) for j in range(-2, 3)]
_DIRECTIONS = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j])


class _Waypoints(NamedTuple):
    """A group of allowed points. Both arrays have shape (points, 2)."""

    cells: Indices  # Each waypoint lies near this point of the grid.
    points: Array


def through_necks(
    terrain: Terrain,
    axes: tuple[Array, ...],
    labels: Indices,
    floors: list[Mask],
    *,
    start: Array,
    start_cell: Indices,
) -> tuple[Mask, Array]:
    """Returns the grid points and the waypoints that are joined to the start.

    `labels` numbers the connected parts of the grid from 1. `floors` has, for each axis, the points at which
    it crosses a narrow valley.
    """
    groups = [_Waypoints(start_cell[None], start[None]), *_on_floors(terrain, axes, floors)]
    inside, necks = _joined_to_first(terrain, axes, labels, groups)
    for _ in range(_MAX_ROUNDS):
        passes = _passes(terrain, axes, inside, others=(labels > 0) & ~inside)
        if not len(passes.points):
            break
        groups.append(passes)
        before = inside
        inside, necks = _joined_to_first(terrain, axes, labels, groups)
        if (inside == before).all():
            break
    return inside, necks


def _on_floors(terrain: Terrain, axes: tuple[Array, ...], floors: list[Mask]) -> list[_Waypoints]:
    """Returns, for each axis, the lowest points across its narrow valleys, where those are allowed."""
    by_axis = [np.argwhere(floor) for floor in floors]
    cells = np.vstack(by_axis)
    across = np.repeat(np.eye(2, dtype=int), [len(each) for each in by_axis], axis=0)
    last_cell = np.array(floors[0].shape) - 1
    before = positions(axes, np.maximum(cells - across, 0))
    after = positions(axes, np.minimum(cells + across, last_cell))
    lowest = lowest_on_segments(terrain.excess, before, after)
    is_allowed = terrain.excess(lowest) <= 0

    groups = []
    for k in range(2):
        chosen = is_allowed & (across[:, k] == 1)
        groups.append(_Waypoints(cells[chosen], lowest[chosen]))
    return groups


def _joined_to_first(
    terrain: Terrain, axes: tuple[Array, ...], labels: Indices, groups: list[_Waypoints]
) -> tuple[Mask, Array]:
    """Returns the grid points and the waypoints that clear segments join to the very first waypoint."""
    waypoints = np.vstack([group.points for group in groups])
    cells = np.vstack([group.cells for group in groups])
    around = np.clip(cells[:, None] + _NEARBY, 0, np.array(labels.shape) - 1)
    rows, columns = around[..., 0], around[..., 1]

    # The nodes of the graph are the parts of the grid by their labels, and after them the waypoints.
    first_waypoint = int(labels.max()) + 1
    nodes = first_waypoint + len(waypoints)

    # A link leads from a waypoint to a node, which it meets at a point. First come those to the grid.
    labels_around = labels[rows, columns]
    waypoint, neighbour = np.nonzero(labels_around)
    sources = [waypoint]
    targets = [labels_around[waypoint, neighbour]]
    ends = [positions(axes, around[waypoint, neighbour])]

    # A cell may have a waypoint in each group, so the groups are laid on the grid one at a time.
    numbered = 0
    for group in groups:
        numbers = np.full(labels.shape, -1)
        numbers[tuple(group.cells.T)] = numbered + np.arange(len(group.cells))
        numbered += len(group.cells)
        numbers_around = numbers[rows, columns]
        waypoint, neighbour = np.nonzero(
            numbers_around > np.arange(len(waypoints))[:, None]
        )  # each pair once
        other = numbers_around[waypoint, neighbour]
        sources.append(waypoint)
        targets.append(first_waypoint + other)
        ends.append(waypoints[other])

    source = np.concatenate(sources)
    target = np.concatenate(targets)
    is_clear = terrain.is_clear(waypoints[source], np.vstack(ends))
    links = (first_waypoint + source[is_clear], target[is_clear])
    graph = sparse.coo_array((np.ones(is_clear.sum()), links), shape=(nodes, nodes))
    _, components = csgraph.connected_components(graph, directed=False)
    is_joined = components == components[first_waypoint]
    return is_joined[labels], waypoints[is_joined[first_waypoint:]]


def _passes(terrain: Terrain, axes: tuple[Array, ...], inside: Mask, others: Mask) -> _Waypoints:
    """Returns allowed points on the ridges between the inside and other parts close by.

    A sharp ridge has no floor across it: its pass is the lowest point of its crest.
    """
    outer, inner = _pairs_across_ridges(inside, others)
    starts = positions(axes, outer)
    ends = positions(axes, inner)
    if not len(outer):
        return _Waypoints(outer, starts)

    def crest(middles: Array, half_spans: Array) -> Array:
        """Returns the highest point of each segment."""
        return lowest_on_segments(lambda x: -terrain.excess(x), middles - half_spans, middles + half_spans)

    middles = (starts + ends) / 2
    half_spans = (ends - starts) / 2
    lowest_crests = np.argsort(terrain.excess(crest(middles, half_spans)))[:_MAX_PASSES]
    middles = middles[lowest_crests]
    half_spans = half_spans[lowest_crests]
    cells = (outer + inner)[lowest_crests] // 2

    # Each segment is moved sideways, to where its crest is lowest.
    spacings = np.array([np.diff(axis).min() for axis in axes])
    sideways = (half_spans / spacings)[:, ::-1] * [-1, 1] * spacings

    def crest_height(points: Array) -> Array:
        return terrain.excess(crest(points, 2 * half_spans[:, None]))

    best_middles = lowest_on_segments(crest_height, middles - sideways, middles + sideways)
    passes = crest(best_middles, 2 * half_spans)
    is_allowed = terrain.excess(passes) <= 0
    return _Waypoints(cells[is_allowed], passes[is_allowed])


def _pairs_across_ridges(inside: Mask, others: Mask) -> tuple[Indices, Indices]:
    """Returns the points of other parts that lie two cells from a point inside, and those points inside."""
    candidates = np.argwhere(others)
    outer = []
    inner = []
    for direction in _DIRECTIONS:
        across = candidates + 2 * direction
        is_on_grid = ((across >= 0) & (across < inside.shape)).all(axis=1)
        across = across[is_on_grid]
        is_inside = inside[tuple(across.T)]
        outer.append(candidates[is_on_grid][is_inside])
        inner.append(across[is_inside])
    return np.concatenate(outer), np.concatenate(inner)
