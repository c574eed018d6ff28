"""Where the states of the start's well have their weight. Energies here are measured from E."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from mdapp.arrays import Array
from mdapp.landscape.grid import Grid
from mdapp.landscape.masks import Mask, with_neighbours
from mdapp.landscape.reachable import reachable
from mdapp.landscape.region import Region

# These three tables are by the number of coordinates. The core is the even part of the grid.
_CORE_POINTS = {1: 1025, 2: 65}
_GROWTH = {1: 1.01, 2: 1.08}  # Outside the core, each cell is this many times as wide as the one before.
_EXTENT = {1: 300, 2: 12}  # The grid reaches this many widths of the core beyond it.

_LEAST_TAIL = 4.0  # A state that decays by less than exp(-this) before it can escape is not bound.
_LEAST_STATES = 0.4  # A hollow with room for fewer states is a part of the well beside it.
_MAX_WELLS = 12  # A state that tunnels through more belongs to a band of a lattice.
_FLOOD_LEVELS = 12  # Other wells are looked for at this many energies.
_BARRIER_HALVINGS = 6  # The height of the barrier to them is then refined this often.

Window = tuple[slice, ...]  # This is a box of the grid's points.


@dataclass(frozen=True, eq=False)
class Domain:
    """The points that hold the states up to the energy `top`.

    Attributes:
        box: The box around them, of shape (coordinates, 2).
        filled: The part of the box that they cover.
        speed: The highest speed in the domain.
        barrier: Up to this energy, another well in the domain is apart from the start's.
        axes: The grid that the two masks are on.
        inside: Which points belong to the domain.
        home: Which points lie on the start's side of the barriers.
    """

    top: float
    box: Array
    filled: float
    speed: float
    barrier: float
    axes: tuple[Array, ...]
    inside: Mask
    home: Mask

    def on(self, axes: tuple[Array, ...]) -> tuple[Mask, Mask]:
        """Returns `inside` and `home` on another grid."""
        nearest = []
        for own, new in zip(self.axes, axes, strict=True):
            midpoints = (own[1:] + own[:-1]) / 2
            nearest.append(np.searchsorted(midpoints, new))
        return self.inside[np.ix_(*nearest)], self.home[np.ix_(*nearest)]


class _Links(NamedTuple):
    """The links between neighbouring points of a grid: the numbers of their two ends, and their lengths."""

    first: NDArray[Any]
    second: NDArray[Any]
    lengths: Array


class Surroundings:
    """The lower surface on a grid that is even over the allowed region and ever coarser beyond it.

    Attributes:
        bottom: The lowest energy in the start's well.
    """

    def __init__(self, region: Region, mass: float) -> None:
        self.region = region
        self.mass = mass
        dimensions = len(region.box)
        self._axes = tuple(_graded_axis(low, high, dimensions) for low, high in _core(region, mass))
        self._links = _links(self._axes)
        cell_widths = np.ix_(*(np.gradient(axis) for axis in self._axes))
        self._volumes: Array = math.prod(cell_widths, start=np.ones(1))

        grid = Grid.over(self._axes, region.terrain, region.start, region.ends)
        self._lower = np.where(np.isnan(grid.levels[0]), np.inf, grid.levels[0] - region.energy)
        self._well = grid.inside.copy()
        if not self._well.any():  # The well is smaller than a cell.
            nearest = [abs(axis - x).argmin() for axis, x in zip(self._axes, region.start, strict=True)]
            self._well[tuple(nearest)] = True
        top_kinetic_energy = float(region.speeds.max()) ** 2 / 2
        self.bottom = min(float(self._lower[self._well].min()), -top_kinetic_energy)
        self.domain = lru_cache(maxsize=32)(self._domain)  # The dashboard asks again while it waits.

    def first_guess(self, states: int) -> float:
        """Returns the energy that this many states above E reach, if the well is deep enough to tell."""
        depth = -self.bottom
        in_top_tenth = self._states_in(self._well, 0) - self._states_in(self._well, -depth / 10)
        return depth * states / max(in_top_tenth * 10, states)

    def _states_in(self, part: Mask, energy: float) -> float:
        """Estimates how many states in a part of the grid lie below an energy, from their phase space."""
        k_squared = 2 * self.mass * np.maximum(energy - self._lower[part], 0)
        per_volume = np.sqrt(k_squared) / np.pi if len(self._axes) == 1 else k_squared / (4 * np.pi)
        return float(per_volume @ self._volumes[part])

    def _decay(self, sources: Mask, energy: float, limit: float = np.inf) -> Array:
        """Returns the least integral of sqrt(2M (lambda0 - energy)) from the sources to each point.

        A wave decays by exp(-this) on the way. Beyond the limit it is infinite.
        """
        first, second, lengths = self._links
        rates = np.sqrt(2 * self.mass * np.clip(self._lower.ravel() - energy, 0, 1e200))
        # Where nothing decays, this makes the nearer source the one at the shorter distance.
        least_rate = 1e-9 / np.ptp(self._axes[0])
        costs = lengths * ((rates[first] + rates[second]) / 2 + least_rate)
        graph = sparse.csr_array((costs, (first, second)), shape=(rates.size, rates.size))
        decay = csgraph.dijkstra(
            graph, directed=False, indices=np.flatnonzero(sources), min_only=True, limit=limit
        )
        return np.asarray(decay).reshape(sources.shape)

    def _domain(self, top: float, tail: float) -> Domain | None:
        """Returns where a state at `top` has decayed by less than exp(-tail), or None if it is not bound."""
        decay = self._decay(self._well, top, limit=tail)
        decay_to_escape = min(float(decay.take([0, -1], axis=k).min()) for k in range(decay.ndim))
        if decay_to_escape < _LEAST_TAIL:
            return None
        reached = decay < min(tail, 0.98 * decay_to_escape)
        if len(self._wells_in(reached & (self._lower <= top), top)) > _MAX_WELLS:
            return None

        inside = with_neighbours(reached)
        window = ndimage.find_objects(inside.astype(int))[0]
        box = np.array([axis[part][[0, -1]] for axis, part in zip(self._axes, window, strict=True)])
        other_wells, barrier = self._other_wells(reached, window, top)
        home = np.ones_like(inside)
        if other_wells.any():
            home = self._decay(self._well, 0) <= self._decay(other_wells, 0)

        lowest = min(self.bottom, self._lower[reached].min())
        return Domain(
            top=top,
            box=box,
            filled=min(1.0, float(self._volumes[inside].sum() / np.ptp(box, axis=1).prod())),
            speed=math.sqrt(2 * max(top - lowest, 0)),
            barrier=barrier,
            axes=self._axes,
            inside=inside,
            home=home,
        )

    def _wells_in(self, points: Mask, energy: float) -> list[Mask]:
        """Returns those connected parts of the points that have room for a state below the energy."""
        labels, count = ndimage.label(points)
        hollows = (labels == label for label in range(1, count + 1))
        return [hollow for hollow in hollows if self._states_in(hollow, energy) >= _LEAST_STATES]

    def _other_wells(self, reached: Mask, window: Window, top: float) -> tuple[Mask, float]:
        """Floods the surface from E up to `top`. Returns the other wells, and the barrier to them."""
        other_wells = np.zeros_like(reached)
        barrier = -math.inf
        levels, step = np.linspace(0, max(top, 0), _FLOOD_LEVELS, retstep=True)
        for level in levels:
            apart = self._wells_apart(reached, window, level)
            if apart.any():
                other_wells |= apart
                barrier = level
        if barrier == levels[-1]:
            return other_wells, math.inf

        if other_wells.any():
            for halvings in range(1, _BARRIER_HALVINGS + 1):
                level = barrier + step / 2**halvings
                apart = self._wells_apart(reached, window, level)
                if apart.any():
                    other_wells |= apart
                    barrier = level
        return other_wells, barrier

    def _wells_apart(self, reached: Mask, window: Window, level: float) -> Mask:
        """Returns the points of the wells that no path under this energy joins to the start."""
        region = self.region
        is_apart = reached & (self._lower <= level) & ~self._well
        if level > 0:
            terrain = replace(region.terrain, energy=region.energy + level)
            axes = tuple(axis[part] for axis, part in zip(self._axes, window, strict=True))
            is_joined, _ = reachable(terrain, axes, self._lower[window] + region.energy, region.start)
            is_apart[window] &= ~is_joined
        in_wells = np.zeros_like(reached)
        for well in self._wells_in(is_apart, level):
            in_wells |= well
        return in_wells


@lru_cache(maxsize=4)
def surroundings(region: Region, mass: float) -> Surroundings:
    """Returns the surroundings of a region. Equal arguments give the same object."""
    return Surroundings(region, mass)


def _core(region: Region, mass: float) -> Array:
    """Returns the box of the allowed region, widened as far as a wave reaches even at the lowest energy."""
    distances = np.geomspace(1e-9, 1e9, 241)
    confinement_energies = 1 / (mass * distances**2)
    core = region.box.copy()
    for k, side in np.ndindex(core.shape):
        direction = (2 * side - 1) * np.eye(len(core))[k]
        excess = region.terrain.excess(region.start + distances[:, None] * direction)
        is_penetrated = excess < confinement_energies
        if is_penetrated.all():
            continue
        end = region.start[k] + direction[k] * distances[~is_penetrated][0]
        core[k, side] = max(core[k, side], end) if side else min(core[k, side], end)
    return core


def _graded_axis(low: float, high: float, dimensions: int) -> Array:
    """Returns points that are even from `low` to `high`, and ever further apart on both sides."""
    points = _CORE_POINTS[dimensions]
    growth = _GROWTH[dimensions]
    # The cells outside form a geometric series, and this many of them add up to the extent.
    count = math.ceil(math.log(1 + _EXTENT[dimensions] * points * (growth - 1), growth))
    spacing = (high - low) / (points - 1)
    beyond = spacing * np.cumsum(growth ** np.arange(count))
    return np.concatenate([low - beyond[::-1], np.linspace(low, high, points), high + beyond])


def _links(axes: tuple[Array, ...]) -> _Links:
    """Returns the links between neighbouring points of a grid, diagonals included."""
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
    numbers = np.arange(len(points), dtype=np.int32).reshape([len(axis) for axis in axes])
    pairs = [(numbers[:-1], numbers[1:])]
    if len(axes) == 2:
        pairs.append((numbers[:, :-1], numbers[:, 1:]))
        pairs.append((numbers[:-1, :-1], numbers[1:, 1:]))
        pairs.append((numbers[1:, :-1], numbers[:-1, 1:]))
    first = np.concatenate([ends.ravel() for ends, _ in pairs])
    second = np.concatenate([ends.ravel() for _, ends in pairs])
    return _Links(first, second, lengths=np.linalg.norm(points[first] - points[second], axis=1))
