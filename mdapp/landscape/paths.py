"""Which straight paths stay under an energy, and which points of a grid such paths join to the start."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from mdapp.arrays import Array
from mdapp.models.base import Model, Parameters

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

_SAFETY = 4.0  # a cusp stands out from the samples beside it by less than their second difference
_PARTS = np.linspace(0, 1, 9)
_ROUNDS = 16  # of splitting in eight, which exhausts a float
_MAX_SUSPECTS = 4096
_MAX_SCAN = 1024
_MAX_PASSES = 12
_CROSS = {d: ndimage.generate_binary_structure(d, 1) for d in (1, 2)}
_NEARBY = [(i, j) for i in range(-2, 3) for j in range(-2, 3)]


@dataclass(frozen=True, eq=False)
class Terrain:
    """The lowest level, and the energy that the nuclei have."""

    model: Model
    parameters: Parameters
    energy: float
    thinnest: float = math.inf  # of the walls that leave no trace on the samples beside them

    def excess(self, points: Array) -> Array:
        """lambda0 - E: positive where the nuclei cannot be, and NaN where the model is undefined."""
        return np.asarray(self.model.levels(points, self.parameters)[0] - self.energy)

    @property
    def rounding(self) -> float:
        return 4 * float(np.spacing(abs(self.energy)))

    def barriers(self, starts: Array, ends: Array) -> Array:
        """For each segment, the fraction of it at which a point above E was found; inf if it is clear."""
        found = self._scan(starts, ends)
        owner, offset, length = np.arange(len(starts)), np.zeros(len(starts)), 1.0
        for _ in range(_ROUNDS):
            if not len(owner):
                break
            along = offset[:, None] + length * _PARTS
            excess = self.excess(starts[owner, None] + along[..., None] * (ends - starts)[owner, None])
            above = (excess > self.rounding) & (along > 0)  # a start on the rim may round to either side
            np.minimum.at(found, owner, np.where(above, along, np.inf).min(axis=1))
            peaks = _highest_between(excess)
            row, part = np.nonzero((peaks > self.rounding) & (along[:, 1:] < found[owner, None]))
            kept = np.argsort(-peaks[row, part])[:_MAX_SUSPECTS]
            owner, offset, length = owner[row[kept]], along[row, part][kept], length / 8
        return found

    def _scan(self, starts: Array, ends: Array) -> Array:
        """Like `barriers`, by steps too short to pass over the thinnest wall."""
        found = np.full(len(starts), np.inf)
        if math.isfinite(self.thinnest) and len(starts):
            count = min(_MAX_SCAN, math.ceil(np.linalg.norm(ends - starts, axis=1).max() / self.thinnest))
            along = np.arange(1, count + 1) / count
            for part in np.array_split(np.arange(len(starts)), 1 + len(starts) * count // 2**16):
                points = starts[part, None] + along[:, None] * (ends - starts)[part, None]
                found[part] = np.where(self.excess(points) > self.rounding, along, np.inf).min(
                    axis=1, initial=np.inf
                )
        return found

    def hidden_wall(self, axes: tuple[Array, ...], inside: Mask) -> float:
        """The thickness of a wall between points inside, from a close look along a few lines; else inf."""
        count = max(16, _MAX_SCAN // (2 if self.model.is_two_state else self.model.states**2 * 4))
        thinnest = math.inf
        for k, step in enumerate(np.eye(2, dtype=int)):
            first = np.argwhere(inside & np.roll(inside, -1, k))
            first = first[(first[:, k] < len(axes[k]) - 1) & (first[:, 1 - k] % 12 == 0)]
            starts, cell = _at(axes, first), axes[k][1] - axes[k][0]
            points = starts[:, None] + np.linspace(0, cell, count)[:, None] * step
            hits = (self.excess(points) > self.rounding).sum(axis=1)
            if hits.any():
                thinnest = min(thinnest, 0.5 * cell / count * hits[hits > 0].min())
        return thinnest

    def wall(self, start: Array, direction: Array, distances: Array) -> float:
        """How far a ray gets, judged at these ascending distances from 0 and between them; else inf."""
        excess = self.excess(start + distances[:, None] * direction)
        stops = 1 + np.flatnonzero(~(excess[1:] <= self.rounding))
        last = stops[0] if len(stops) else len(distances)
        suspects = np.flatnonzero(_highest_between(excess)[: last - 1] > self.rounding)[:_MAX_SUSPECTS]
        near, far = distances[suspects], distances[suspects + 1]
        found = self.barriers(start + near[:, None] * direction, start + far[:, None] * direction)
        if len(hits := np.flatnonzero(np.isfinite(found))):
            inner, outer = near[hits[0]], (near + np.minimum(found, 1) * (far - near))[hits[0]]
        elif len(stops):
            inner, outer = distances[last - 1], distances[last]
        else:
            return np.inf
        for _ in range(9):  # each round narrows the bracket 64 times
            trial = np.linspace(inner, outer, 65)
            allowed = self.excess(start + trial[1:-1, None] * direction) <= 0
            steps = allowed.cumprod().sum()
            inner, outer = trial[steps], trial[steps + 1]
        return float(inner)

    def reachable(self, axes: tuple[Array, ...], lower: Array, start: Array) -> tuple[Mask, Array]:
        """The grid points joined to the start, given lambda0 on the grid, and points in the necks."""
        excess = lower - self.energy
        allowed = excess <= 0
        floors, cuts = [], []
        for k in range(len(axes)):
            along = np.ascontiguousarray(excess.swapaxes(k, -1))
            bend = _bend(along)
            cuts.append(self._cuts(axes, k, along, bend))
            if len(axes) == 2:
                floors.append(_floors(along, bend).swapaxes(k, -1))
        labels = _labels(allowed, cuts)

        cell = np.array([axis[1:-1].searchsorted(x) for axis, x in zip(axes, start, strict=True)])
        corners = labels[tuple(slice(i, i + 2) for i in cell)]
        touched = set(corners.flat) - {0}
        # A typed model may have a well smaller than a cell.
        if len(touched) > 1 or self.model.is_typed:
            near = np.argwhere(corners)
            seen = np.isinf(self.barriers(np.broadcast_to(start, near.shape), _at(axes, cell + near)))
            touched = set(corners[tuple(near[seen].T)])
        inside = labels == touched.pop() if len(touched) == 1 else np.isin(labels, list(touched))
        if floors and _may_lead_on(inside, allowed | floors[0] | floors[1]):
            return self._through_necks(axes, labels, floors, start, cell)
        return inside, np.empty((0, len(axes)))

    def _cuts(self, axes: tuple[Array, ...], k: int, along: Array, bend: Array) -> Indices:
        """The allowed points that a barrier parts from their next neighbour along axis k, here the last."""
        ends = np.maximum(along[..., 1:], along[..., :-1])
        hump = np.fmin(bend[..., 1:], bend[..., :-1])
        doubtful = (ends <= 0) & (((ends - self.rounding) / _SAFETY > hump) | math.isfinite(self.thinnest))
        if not doubtful.any():
            return np.empty((0, len(axes)), int)
        first = np.argwhere(doubtful.swapaxes(k, -1))
        second = first + np.eye(len(axes), dtype=int)[k]
        return first[np.isfinite(self.barriers(_at(axes, first), _at(axes, second)))]

    def _through_necks(
        self, axes: tuple[Array, ...], labels: Indices, floors: list[Mask], start: Array, cell: Indices
    ) -> tuple[Mask, Array]:
        """Follows the floors of valleys that pass between the points of the grid."""
        found, last = [np.argwhere(floor) for floor in floors], np.array(labels.shape) - 1
        where, steps = (
            np.vstack(found),
            np.repeat(np.eye(2, dtype=int), [len(each) for each in found], axis=0),
        )
        lowest = _least(
            self.excess, _at(axes, np.maximum(where - steps, 0)), _at(axes, np.minimum(where + steps, last))
        )
        families = [(self.excess(lowest) <= 0) & (steps[:, k] == 1) for k in range(2)]
        cells = [cell[None], *(where[family] for family in families)]
        points = [start[None], *(lowest[family] for family in families)]
        inside, necks = self._linked(axes, labels, cells, points)
        for _ in range(_MAX_PASSES):
            where, passes = self._passes(axes, inside, (labels > 0) & ~inside)
            if not len(passes):
                break
            cells, points, before = [*cells, where], [*points, passes], inside
            inside, necks = self._linked(axes, labels, cells, points)
            if (inside == before).all():
                break
        return inside, necks

    def _linked(
        self, axes: tuple[Array, ...], labels: Indices, cells: list[Indices], points: list[Array]
    ) -> tuple[Mask, Array]:
        """What clear segments join to the first stepping stone. Stones come in groups, with their cells."""
        stones, first = np.vstack(points), int(labels.max()) + 1
        around = np.clip(np.vstack(cells)[:, None] + _NEARBY, 0, np.array(labels.shape) - 1)
        rows, columns = around[..., 0], around[..., 1]
        stone, nearby = np.nonzero(labels[rows, columns])
        sources, targets = [stone], [labels[rows, columns][stone, nearby]]
        ends, count = [_at(axes, around[stone, nearby])], 0
        for group in cells:
            numbers = np.full(labels.shape, -1)
            numbers[tuple(group.T)] = count + np.arange(len(group))
            count += len(group)
            stone, nearby = np.nonzero(numbers[rows, columns] > np.arange(len(stones))[:, None])
            other = numbers[rows, columns][stone, nearby]
            sources.append(stone)
            targets.append(first + other)
            ends.append(stones[other])
        source, target = np.concatenate(sources), np.concatenate(targets)
        clear = np.isinf(self.barriers(stones[source], np.vstack(ends)))
        links = sparse.coo_array(
            (np.ones(clear.sum()), (first + source[clear], target[clear])), shape=(first + count,) * 2
        )
        parts = csgraph.connected_components(links, directed=False)[1]
        home = parts == parts[first]
        return home[labels], stones[home[first:]]

    def _passes(self, axes: tuple[Array, ...], inside: Mask, others: Mask) -> tuple[Indices, Array]:
        """Allowed points on the ridges between the inside and other parts close by, and their cells.

        A sharp ridge has no floor across it: its pass is the lowest point of its crest.
        """
        pairs = []
        for step in 2 * np.array([each for each in _NEARBY if max(map(abs, each)) == 1]):
            first = np.argwhere(others)
            first = first[((first + step >= 0) & (first + step < inside.shape)).all(axis=1)]
            first = first[inside[tuple((first + step).T)]]
            pairs.append(np.stack([first, first + step]))
        first, second = np.concatenate(pairs, axis=1)
        cell = np.array([np.diff(axis).min() for axis in axes])
        starts, ends = _at(axes, first), _at(axes, second)
        if not len(first):
            return first, starts

        def crest(middles: Array, half: Array) -> Array:
            return _least(lambda x: -self.excess(x), middles - half, middles + half)

        middles, half = (starts + ends) / 2, (ends - starts) / 2
        kept = np.argsort(self.excess(crest(middles, half)))[:_MAX_PASSES]
        middles, half = middles[kept], half[kept]
        aside = (half / cell)[:, ::-1] * [-1, 1] * cell
        lowest = _least(lambda x: self.excess(crest(x, 2 * half[:, None])), middles - aside, middles + aside)
        passes = crest(lowest, 2 * half)
        allowed = self.excess(passes) <= 0
        return (first + second)[kept][allowed] // 2, passes[allowed]


def _least(height: Callable[[Array], Array], starts: Array, ends: Array) -> Array:
    """The point of each segment at which the height is least."""
    for _ in range(12):
        trial = starts[..., None, :] + _PARTS[:, None] * (ends - starts)[..., None, :]
        best = np.clip(np.fmin(height(trial), np.inf).argmin(axis=-1), 1, len(_PARTS) - 2)[..., None]
        starts, ends = (
            starts + _PARTS[best - 1] * (ends - starts),
            starts + _PARTS[best + 1] * (ends - starts),
        )
    return (starts + ends) / 2


def with_neighbours(chosen: Mask) -> Mask:
    """The chosen points of a grid, and those next to them along each axis."""
    grown = chosen.copy()
    for view, source in ((grown, chosen), (grown.T, chosen.T)):
        view[1:] |= source[:-1]
        view[:-1] |= source[1:]
    return grown


def _labels(allowed: Mask, cuts: list[Indices]) -> Indices:
    """Numbers the connected parts from 1."""
    if not any(len(each) for each in cuts):
        return np.asarray(ndimage.label(allowed, _CROSS[allowed.ndim])[0])
    # Points have the even indices of this array, and the links between them the odd ones.
    even = (slice(None, None, 2),) * allowed.ndim
    joined = np.zeros([2 * size - 1 for size in allowed.shape], bool)
    joined[even] = allowed
    for k, step in enumerate(np.eye(allowed.ndim, dtype=int)):
        free = allowed.swapaxes(k, -1)
        joined.swapaxes(k, -1)[(*even[1:], slice(1, None, 2))] = free[..., 1:] & free[..., :-1]
        joined[tuple((2 * cuts[k] + step).T)] = False
    return np.asarray(ndimage.label(joined)[0][even])


def _at(axes: tuple[Array, ...], indices: Indices) -> Array:
    return np.array([axis[column] for axis, column in zip(axes, indices.T, strict=True)]).T


def _bend(values: Array) -> Array:
    """Second differences along the last axis; each end has its neighbour's."""
    with np.errstate(all="ignore"):
        inner = values[..., 2:] + values[..., :-2] - 2 * values[..., 1:-1]
    return np.concatenate([inner[..., :1], inner, inner[..., -1:]], axis=-1)


def _highest_between(values: Array) -> Array:
    """How high the function may rise between each two samples along the last axis."""
    bend = _bend(values)
    with np.errstate(all="ignore"):
        hump = np.fmin(np.fmin(bend[..., 1:], bend[..., :-1]), 0)
        return np.asarray(np.maximum(values[..., 1:], values[..., :-1]) - _SAFETY * hump)


def _floors(excess: Array, bend: Array) -> Mask:
    """The minima along the last axis that are too near E for the grid to tell how wide they are."""
    middle, floors = excess[..., 1:-1], np.zeros(excess.shape, bool)
    lowest = (middle <= excess[..., 2:]) & (middle <= excess[..., :-2])
    floors[..., 1:-1] = lowest & (np.abs(middle) < 0.6 * bend[..., 1:-1])  # a V dips by at most half
    return floors


def _may_lead_on(inside: Mask, possible: Mask) -> bool:
    """Whether points that may be allowed lead away from those inside."""
    if not inside.any():
        return True
    near = with_neighbours(with_neighbours(inside))
    beyond = possible & ~near
    return bool(beyond.any() and (beyond & with_neighbours(with_neighbours(near))).any())
