"""Where a run can get to, sampled before it starts, and how fast the potential changes there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.landscape.region import Region
from mdapp.scenario.scales import Scales

_DISTANCES = np.geomspace(1e-6, 1e6, 81)
_LINE_POINTS = 129
_MOST_AXES = 3  # that get a line of their own
_SCALES = 0.25 * 2.0 ** -np.arange(28)  # of the extent
_PROBED_ENTRIES = 2000  # probes times the size of the matrix


@dataclass(frozen=True, eq=False)
class Reach:
    """Samples along lines through the start, as far as the energy and the time allow, and over the region.

    Points are in the scenario's units. Energies, lengths and speeds are scaled: see scales.py.
    """

    region: Region
    scales: Scales
    lines: list[Array]  # each of shape (points, d)

    @cached_property
    def points(self) -> Array:
        """The start comes first."""
        spread_out = self.region.points if len(self.region.start) > 1 else self.region.start[None]
        return np.vstack([spread_out[:: 1 + len(spread_out) // 256], *(line[1:-1] for line in self.lines)])

    @cached_property
    def _levels(self) -> Array:
        return self.region.model.levels(self.points, self.region.parameters) / self.scales.energy

    @cached_property
    def spectrum_ends(self) -> Array:
        model = self.region.model
        return (
            model.spectrum_ends(self.points, self.region.parameters)
            if model.has_mean_field
            else self._levels[[0, -1]]
        )

    @property
    def gaps(self) -> Array:
        return self._levels[1] - self._levels[0]

    @cached_property
    def speeds(self) -> Array:
        return np.sqrt(2 * np.maximum(self.region.energy / self.scales.energy - self._levels[0], 0))

    @property
    def kinetic_energy(self) -> float:
        """The largest: the scale that errors in the energy are measured against."""
        return float(self.speeds.max()) ** 2 / 2

    @cached_property
    def extent(self) -> float:
        return float((np.ptp(np.vstack(self.lines), axis=0) / self.scales.weights).max())

    @cached_property
    def turning_rates(self) -> Array:
        """Roughly how fast the ground state turns as the nuclei pass each point."""
        stride = _SCALES[8] * self.extent
        around = self.points[:, None] + stride * np.diag(self.scales.weights)[:_MOST_AXES]
        size = self.region.model.states
        every = slice(None, None, 1 + len(self.points) * size**2 // (50 * _PROBED_ENTRIES))
        change = self._entries(around[every]) - self._entries(self.points[every])[:, None]
        if self.region.model.has_matrix:  # what moves all levels alike turns nothing
            change[..., :: size + 1] -= change[..., :: size + 1].mean(axis=-1, keepdims=True)
        slope = np.nan_to_num(np.abs(change)).max() / stride
        return np.divide(self.speeds * slope, self.gaps, out=np.zeros(len(self.points)), where=self.gaps > 0)

    def resolved_lengths(self, share: float) -> tuple[Array, Array]:
        """Some points, and at each the stride over which V bends by this share of the energy scale."""
        points, bends = self._bends
        entries = self._entries(self.points[:: 1 + len(self.points) // 32]).real
        scale = np.clip(np.ptp(entries, axis=0).max(), self.kinetic_energy / 20, self.kinetic_energy)
        noise = 1e-13 * np.abs(entries).max()
        return points, np.where(bends > share * scale + noise, self.extent * _SCALES[1:], np.inf).min(
            axis=1
        ) * 2**0.5

    def _entries(self, x: Array) -> Array:
        return self.region.model.entries(x, self.region.parameters) / self.scales.energy

    @cached_property
    def _bends(self) -> tuple[Array, Array]:
        """How far V departs from a straight line around some points, at each of _SCALES."""
        start, most = self.region.start, max(8, _PROBED_ENTRIES // self.region.model.states**2 // 2)
        probes = [(start, axis) for axis in np.diag(self.scales.weights)]
        for line in self.lines:
            direction = (line[-1] - line[0]) / np.linalg.norm((line[-1] - line[0]) / self.scales.weights)
            places = [
                *self._sharp_places(line)[:most],
                *line[1:-1][np.linspace(0, len(line) - 3, 9).astype(int)],
            ]
            probes += [(place, direction) for place in places]
        points, directions = np.array(probes).swapaxes(0, 1)
        offsets = self.extent * _SCALES[:, None] * directions[:, None]
        bends = []
        for part in np.array_split(np.arange(len(points)), 1 + len(points) // most):
            centre = self._entries(points[part])[:, None]
            ahead, behind = (self._entries(points[part, None] + sign * offsets[part]) for sign in (1, -1))
            with np.errstate(all="ignore"):
                even, odd = ahead + behind - 2 * centre, ahead - behind
                sizes = np.maximum(np.abs(even[:, :-1]), np.abs(odd[:, :-1] - 2 * odd[:, 1:]))
            bends.append(np.nan_to_num(sizes).max(axis=-1))
        return points, np.vstack(bends)

    def _sharp_places(self, line: Array) -> Array:
        """A wall or a peak too thin for any sample still lies where some part of its formula passes zero."""
        model, parameters = self.region.model, self.region.parameters
        parts = model.subexpressions(line, parameters)
        with np.errstate(all="ignore"):
            part, cell = (each[:512] for each in np.nonzero((parts[:, :-1] < 0) != (parts[:, 1:] < 0)))
            if not len(part):
                return line[:0]
            low, high, at_low, at_high = line[cell], line[cell + 1], parts[part, cell], parts[part, cell + 1]
            for _ in range(4):  # false position
                middle = low + (high - low) * np.nan_to_num(at_low / (at_low - at_high))[:, None]
                value = model.subexpressions(middle, parameters)[part, np.arange(len(part))]
                is_low = (value < 0) == (at_low < 0)
                low, at_low = np.where(is_low[:, None], middle, low), np.where(is_low, value, at_low)
                high, at_high = np.where(is_low[:, None], high, middle), np.where(is_low, at_high, value)
        firsts = np.unique(np.round(middle / (self.extent * _SCALES[-1])), axis=0, return_index=True)[1]
        return middle[np.sort(firsts)]


@lru_cache(maxsize=256)
def reach_of(region: Region, p0: tuple[float, ...], duration: float, scales: Scales) -> Reach:
    directions = list(np.eye(len(p0))[:_MOST_AXES])
    if len(p0) > 1 and any(p0):
        directions.append(np.array(p0) / np.linalg.norm(p0))
    duration /= scales.energy**0.5  # the region's speeds are roots of its own energies
    return Reach(
        region, scales, [_line(region, direction * scales.weights, duration) for direction in directions]
    )


def _line(region: Region, direction: Array, duration: float) -> Array:
    """The points within reach along a line through the start, and one beyond at each end."""
    ends = _DISTANCES[_within_reach(region, np.outer([-1, 1], _DISTANCES), direction, duration)]
    offsets = np.outer(ends * [-1, 1], np.linspace(0, 1, _LINE_POINTS)[1:])
    back, forth = _within_reach(region, offsets, direction, duration)
    kept = np.concatenate([offsets[0, back::-1], [0.0], offsets[1, : forth + 1]])
    return region.start + kept[:, None] * direction


def _within_reach(region: Region, offsets: Array, direction: Array, duration: float) -> NDArray[np.intp]:
    """For each row of growing offsets from the start: the index of the first out of reach, or the last."""
    offsets = np.pad(offsets, [(0, 0), (1, 0)])
    room = (
        region.energy
        - region.model.levels(region.start + offsets[..., None] * direction, region.parameters)[0]
    )
    with np.errstate(all="ignore"):
        speeds = np.sqrt(2 * np.maximum(room, 0))
        times = np.cumsum(2 * np.abs(np.diff(offsets)) / (speeds[:, 1:] + speeds[:, :-1]), axis=1)
    is_reached = (room[:, 1:] >= 0) & (times <= duration)
    is_reached[:, -1] = False
    return is_reached.argmin(axis=1)
