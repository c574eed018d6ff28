"""Where the states of the start's well have their weight. Energies here are measured from E."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from mdapp.arrays import Array
from mdapp.landscape.paths import Mask, with_neighbours
from mdapp.landscape.region import Grid, Region

_CORE_POINTS = {1: 1025, 2: 65}
_GROWTH = {1: 1.01, 2: 1.08}  # of the spacing, outside the core
_EXTENT = {1: 300, 2: 12}  # in widths of the core
_LEAST_TAIL = 4.0  # a state that decays less than exp(-this) before it can escape is not bound
_LEAST_STATES = 0.4  # by phase-space volume; a smaller hollow is a part of the well beside it
_MAX_WELLS = 12  # a state that tunnels through more belongs to a band of a lattice
_FLOOD_LEVELS = 12


@dataclass(frozen=True, eq=False)
class Domain:
    """Holds the states up to the energy `top`."""

    top: float
    box: Array
    filled: float  # the part of the box that it covers
    speed: float  # the highest in it
    barrier: float  # up to this energy another well in it is apart from the start's
    axes: tuple[Array, ...]
    inside: Mask
    home: Mask  # on the start's side of the barriers

    def on(self, axes: tuple[Array, ...]) -> tuple[Mask, Mask]:
        """`inside` and `home` on another grid."""
        nearest = np.ix_(
            *(
                np.searchsorted((own[1:] + own[:-1]) / 2, new)
                for own, new in zip(self.axes, axes, strict=True)
            )
        )
        return self.inside[nearest], self.home[nearest]


class Surroundings:
    """The lower surface on a grid that is even over the allowed region and ever coarser beyond it."""

    def __init__(self, region: Region, mass: float) -> None:
        self.region, self.mass = region, mass
        self._axes = tuple(_graded(low, high, len(region.box)) for low, high in self._core())
        grid = Grid.over(self._axes, region.terrain, region.start, region.ends)
        self._lower = np.where(np.isnan(grid.levels[0]), np.inf, grid.levels[0] - region.energy)
        self._cells: Array = math.prod(np.ix_(*(np.gradient(axis) for axis in self._axes)), start=np.ones(1))
        self._well = grid.inside.copy()
        if not self._well.any():
            self._well[
                tuple(abs(axis - x).argmin() for axis, x in zip(self._axes, region.start, strict=True))
            ] = True
        self.bottom = min(float(self._lower[self._well].min()), -(float(region.speeds.max()) ** 2) / 2)
        self._edges = _edges(self._axes)
        self.domain = lru_cache(maxsize=32)(self._domain)  # the dashboard asks again while it waits

    def _core(self) -> Array:
        """The allowed region, and as far as a wave reaches even at the lowest energy."""
        region, distances = self.region, np.geomspace(1e-9, 1e9, 241)
        core = region.box.copy()
        for k, side in np.ndindex(core.shape):
            way = (2 * side - 1) * np.eye(len(core))[k]
            excess = region.terrain.excess(region.start + distances[:, None] * way)
            for distance in distances[~(excess < 1 / (self.mass * distances**2))][:1]:
                core[k, side] = (min, max)[side](core[k, side], region.start[k] + way[k] * distance)
        return core

    def _states_in(self, part: Mask, energy: float) -> float:
        """How many lie below this energy, by the volume of phase space."""
        squares = 2 * self.mass * np.maximum(energy - self._lower[part], 0)
        each = np.sqrt(squares) / np.pi if len(self._axes) == 1 else squares / (4 * np.pi)
        return float(each @ self._cells[part])

    def first_guess(self, states: int) -> float:
        """The energy that this many states above E reach, if the well is deep enough to tell."""
        depth = -self.bottom
        density = (self._states_in(self._well, 0) - self._states_in(self._well, -depth / 10)) * 10
        return depth * states / max(density, states)

    def _decay(self, sources: Mask, energy: float, limit: float = np.inf) -> Array:
        """The least integral of sqrt(2M (lambda0 - energy)) from the sources: a wave decays by exp(-this)."""
        first, second, lengths = self._edges
        rates = np.sqrt(2 * self.mass * np.clip(self._lower.ravel() - energy, 0, 1e200))
        # Where nothing decays, the nearer source is the one at the shorter distance.
        costs = lengths * ((rates[first] + rates[second]) / 2 + 1e-9 / np.ptp(self._axes[0]))
        graph = sparse.csr_array((costs, (first, second)), shape=(rates.size,) * 2)
        decay = csgraph.dijkstra(graph, False, np.flatnonzero(sources), min_only=True, limit=limit)
        return np.asarray(decay).reshape(sources.shape)

    def _domain(self, top: float, tail: float) -> Domain | None:
        """None if states at this energy escape."""
        decay = self._decay(self._well, top, tail)
        escape = min(float(decay.take([0, -1], axis=k).min()) for k in range(decay.ndim))
        if escape < _LEAST_TAIL:
            return None
        reached = decay < min(tail, 0.98 * escape)
        hollows, count = ndimage.label(reached & (self._lower <= top))
        if sum(self._states_in(hollows == k + 1, top) >= _LEAST_STATES for k in range(count)) > _MAX_WELLS:
            return None
        inside = with_neighbours(reached)
        window = ndimage.find_objects(inside.astype(int))[0]
        box = np.array([axis[part][[0, -1]] for axis, part in zip(self._axes, window, strict=True)])
        others, barrier = self._other_wells(reached, window, top)
        home = np.ones_like(inside)
        if others.any():
            home = self._decay(self._well, 0) <= self._decay(others, 0)
        speed = math.sqrt(2 * max(top - min(self.bottom, self._lower[reached].min()), 0))
        filled = min(1.0, float(self._cells[inside].sum() / np.ptp(box, axis=1).prod()))
        return Domain(top, box, filled, speed, barrier, self._axes, inside, home)

    def _other_wells(self, reached: Mask, window: Any, top: float) -> tuple[Mask, float]:
        """Floods the surface from E up to `top`: the other wells, and the barrier to them."""
        region, others = self.region, np.zeros_like(reached)
        axes = tuple(axis[part] for axis, part in zip(self._axes, window, strict=True))

        def is_split_at(level: float) -> bool:
            apart, is_split = reached & (self._lower <= level) & ~self._well, False
            if level > 0:
                terrain = replace(region.terrain, energy=region.energy + level)
                apart[window] &= ~terrain.reachable(axes, self._lower[window] + region.energy, region.start)[
                    0
                ]
            labels, count = ndimage.label(apart)
            for label in range(1, count + 1):
                if self._states_in(well := labels == label, level) >= _LEAST_STATES:
                    others[well] = is_split = True
            return is_split

        levels, step = np.linspace(0, max(top, 0), _FLOOD_LEVELS, retstep=True)
        barrier = max(filter(is_split_at, levels), default=-math.inf)
        if barrier == levels[-1]:
            return others, math.inf
        for halvings in range(1, 7 if others.any() else 0):
            if is_split_at(trial := barrier + step / 2**halvings):
                barrier = trial
        return others, barrier


@lru_cache(maxsize=4)
def surroundings(region: Region, mass: float) -> Surroundings:
    return Surroundings(region, mass)


def _graded(low: float, high: float, dimensions: int) -> Array:
    points, growth = _CORE_POINTS[dimensions], _GROWTH[dimensions]
    count = math.ceil(math.log(1 + _EXTENT[dimensions] * points * (growth - 1), growth))
    beyond = (high - low) / (points - 1) * np.cumsum(growth ** np.arange(count))
    return np.concatenate([low - beyond[::-1], np.linspace(low, high, points), high + beyond])


def _edges(axes: tuple[Array, ...]) -> tuple[Any, Any, Array]:
    """The two ends and the length of each link between neighbouring points, diagonals included."""
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
    index = np.arange(len(points), dtype=np.int32).reshape([len(axis) for axis in axes])
    pairs = [(index[:-1], index[1:])]
    if len(axes) == 2:
        pairs += [
            (index[:, :-1], index[:, 1:]),
            (index[:-1, :-1], index[1:, 1:]),
            (index[1:, :-1], index[:-1, 1:]),
        ]
    first, second = (np.concatenate([each.ravel() for each in ends]) for ends in zip(*pairs, strict=True))
    return first, second, np.linalg.norm(points[first] - points[second], axis=1)
