"""Prepares a packet's density for drawing: where it lies, at how many points, and at what scale."""

import math
from collections.abc import Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.swarms.result import SolvedSwarm
from mdapp.views.axes import Axis, axis
from mdapp.views.labels import coordinate_title
from mdapp.views.wrapping import circle_of_packet

_FIRST_COORDINATE = 2  # A density has the shape (frames, states, points along each coordinate).
_LEFT_OUT = 1e-3  # So much of the packet, over all times, may lie beyond either end of an axis.
_STEADYING_FRAMES = 3  # So many frames to either side share a scale.
_MOST_MAGNIFIED = 0.01  # What is left after a packet has gone from the plot is not made to look large.


def as_shown(packet: SolvedPacket) -> tuple[list[Array], Array]:
    """Returns a packet's points along each axis, and its density, within the periods that are shown."""
    grid = list(packet.axes)
    density = packet.density
    for k, points in enumerate(packet.axes):
        circle = circle_of_packet(packet.scenario, k)
        if circle.period:
            wrapped = circle.wrapped(points)
            order = np.argsort(wrapped)
            grid[k] = wrapped[order]
            density = density.take(order, axis=_FIRST_COORDINATE + k)
    return grid, density


def visited_axis(
    scenario: Scenario, packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], k: int
) -> Axis:
    """Returns an axis over the part of the coordinate `k` that the packet visits, or else the swarms."""
    circle = circle_of_packet(scenario, k)
    if packet:
        low, high = _visited_by_packet(packet, k)
    else:
        visited = np.concatenate([circle.wrapped(swarm.x[..., k]).ravel() for swarm in swarms])
        low, high = np.quantile(visited, [_LEFT_OUT, 1 - _LEFT_OUT])

    title = coordinate_title(scenario, k)
    if circle.period and high - low > circle.period / 2:
        return axis(title, *circle.ends)
    margin = 0.04 * (high - low) or 1.0
    return axis(title, low - margin, high + margin)


def cropped(packet: SolvedPacket, axes: Sequence[Axis], most: int) -> tuple[list[Array], Array]:
    """Returns the points within each axis, and the density on them.

    Where an axis has more than `most` points, they are averaged in groups.
    """
    grid = []
    all_points, density = as_shown(packet)
    for k, along in enumerate(axes):
        points = all_points[k]
        low, high = along["range"]
        kept = np.flatnonzero((low <= points) & (points <= high))
        group_size = math.ceil(len(kept) / most)
        kept = kept[: len(kept) // group_size * group_size]
        parts = [density.take(kept[i::group_size], axis=_FIRST_COORDINATE + k) for i in range(group_size)]
        density = sum(parts[1:], parts[0]) / group_size
        grid.append(points[kept].reshape(-1, group_size).mean(axis=1))
    return grid, density


def scaled(density: Array) -> Array:
    """Returns the density with a peak of at most 1 in each frame, so that it stays in sight as it spreads."""
    peaks = density.reshape(len(density), -1).max(axis=1)
    peaks = np.maximum(peaks, _MOST_MAGNIFIED * peaks.max() + 1e-300)
    padded = np.pad(peaks, _STEADYING_FRAMES, "edge")
    steady = np.lib.stride_tricks.sliding_window_view(padded, 2 * _STEADYING_FRAMES + 1).mean(axis=1)
    scales = np.expand_dims(np.maximum(peaks, steady), tuple(range(1, density.ndim)))
    return density / scales


def _visited_by_packet(packet: SolvedPacket, k: int) -> tuple[float, float]:
    """Returns the range of the coordinate `k` that holds nearly all of the packet, over all times."""
    grid, density = as_shown(packet)
    others = tuple(each for each in range(density.ndim) if each != _FIRST_COORDINATE + k)
    weight_below = np.cumsum(density.sum(axis=others))
    first, last = np.searchsorted(weight_below, weight_below[-1] * np.array([_LEFT_OUT, 1 - _LEFT_OUT]))
    points = grid[k]
    return points[max(first - 1, 0)], points[min(last + 1, len(points) - 1)]
