"""Where a run can get to, sampled before it starts, and how fast the potential changes there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.landscape.region import Region
from mdapp.models.curves.memory import holds_models
from mdapp.scenario.scales import Scales

_DISTANCES = np.geomspace(1e-6, 1e6, 81)  # A line's ends are first sought among these.
_LINE_POINTS = 129
_MOST_AXES = 3  # Only the first coordinates get a line of their own.
_STRIDES = 0.25 * 2.0 ** -np.arange(28)  # Each is a share of the extent, and half the one before.
_PROBED_ENTRIES = 2000  # This bounds the number of probes times the size of the matrix.
_MOST_ZEROS = 512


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
        """All the samples, of shape (points, d). The start comes first."""
        if len(self.region.start) > 1:
            spread_out = _thinned(self.region.points, 256)
        else:
            spread_out = self.region.start[None]
        return np.vstack([spread_out, *(line[1:-1] for line in self.lines)])

    @cached_property
    def _levels(self) -> Array:
        return self.region.model.levels(self.points, self.region.parameters) / self.scales.energy

    @cached_property
    def spectrum_ends(self) -> Array:
        """The lowest and the highest energy of one electron, of shape (2, points)."""
        model = self.region.model
        if model.has_mean_field:
            return model.spectrum_ends(self.points, self.region.parameters) / self.scales.energy
        return self._levels[[0, -1]]

    @property
    def gaps(self) -> Array:
        """The gap between the two lowest levels at each point."""
        return self._levels[1] - self._levels[0]

    @cached_property
    def speeds(self) -> Array:
        """The speed on the lowest surface at each point."""
        kinetic = self.region.energy / self.scales.energy - self._levels[0]
        return np.sqrt(2 * np.maximum(kinetic, 0))

    @property
    def kinetic_energy(self) -> float:
        """The largest kinetic energy. Errors in the energy are measured against it."""
        return float(self.speeds.max()) ** 2 / 2

    @cached_property
    def extent(self) -> float:
        """The longest side of the box that holds the lines."""
        sides = np.ptp(np.vstack(self.lines), axis=0)
        return float((sides / self.scales.weights).max())

    @cached_property
    def turning_rates(self) -> Array:
        """Roughly how fast the ground state turns at each point: the speed times V's slope, over the gap."""
        model = self.region.model
        spacing = 1 + len(self.points) * model.states**2 // (50 * _PROBED_ENTRIES)
        probes = self.points[::spacing]
        stride = _STRIDES[8] * self.extent
        neighbours = probes[:, None] + stride * np.diag(self.scales.weights)[:_MOST_AXES]
        change = self._entries(neighbours) - self._entries(probes)[:, None]
        if model.has_matrix:  # What moves all levels alike turns nothing.
            diagonal = change[..., :: model.states + 1]
            diagonal -= diagonal.mean(axis=-1, keepdims=True)
        slope = np.nan_to_num(np.abs(change)).max() / stride
        return np.divide(self.speeds * slope, self.gaps, out=np.zeros(len(self.points)), where=self.gaps > 0)

    def resolved_lengths(self, share: float) -> tuple[Array, Array]:
        """Returns points, and at each the stride over which V bends by this share of the energy scale."""
        points, bends = self._bends
        entries = self._entries(_thinned(self.points, 32)).real
        energy_scale = np.clip(np.ptp(entries, axis=0).max(), self.kinetic_energy / 20, self.kinetic_energy)
        rounding = 1e-13 * np.abs(entries).max()
        is_too_long = bends > share * energy_scale + rounding
        strides = np.where(is_too_long, self.extent * _STRIDES[1:], np.inf)
        return points, strides.min(axis=1) * 2**0.5

    def _entries(self, x: Array) -> Array:
        return self.region.model.entries(x, self.region.parameters) / self.scales.energy

    @cached_property
    def _bends(self) -> tuple[Array, Array]:
        """Some points, and how far V departs from a straight line around each, over each of _STRIDES."""
        most = max(8, _PROBED_ENTRIES // self.region.model.states**2 // 2)
        points, directions = self._probes(most)
        offsets = self.extent * _STRIDES[:, None] * directions[:, None]
        batches = np.array_split(np.arange(len(points)), 1 + len(points) // most)
        return points, np.vstack([self._bend(points[batch], offsets[batch]) for batch in batches])

    def _probes(self, most: int) -> tuple[Array, Array]:
        """Returns where to measure the bend of V, and in which direction: both of shape (probes, d)."""
        probes = [(self.region.start, axis) for axis in np.diag(self.scales.weights)]
        for line in self.lines:
            span = line[-1] - line[0]
            direction = span / np.linalg.norm(span / self.scales.weights)
            inner = line[1:-1]
            even_places = inner[np.linspace(0, len(inner) - 1, 9).astype(int)]
            probes += [(place, direction) for place in (*self._sharp_places(line)[:most], *even_places)]
        points, directions = np.array(probes).swapaxes(0, 1)
        return points, directions

    def _bend(self, points: Array, offsets: Array) -> Array:
        """Returns the largest departure of any entry from a straight line, of shape (points, strides - 1)."""
        centre = self._entries(points)[:, None]
        ahead = self._entries(points[:, None] + offsets)
        behind = self._entries(points[:, None] - offsets)
        with np.errstate(all="ignore"):
            # On a straight line the even part is zero, and the odd part halves with the stride.
            even = ahead + behind - 2 * centre
            odd = ahead - behind
            sizes = np.maximum(np.abs(even[:, :-1]), np.abs(odd[:, :-1] - 2 * odd[:, 1:]))
        return np.nan_to_num(sizes).max(axis=-1)

    def _sharp_places(self, line: Array) -> Array:
        """Returns the points on a line where some part of a formula passes zero.

        A wall or a peak that is too thin for any sample still lies at such a place.
        """
        zeros = _zeros_of_parts(self.region, line)
        if not len(zeros):
            return zeros
        cells = np.round(zeros / (self.extent * _STRIDES[-1]))
        _, first_in_each_cell = np.unique(cells, axis=0, return_index=True)
        return zeros[np.sort(first_in_each_cell)]


@holds_models
@lru_cache(maxsize=256)
def reach_of(region: Region, p0: tuple[float, ...], duration: float, scales: Scales) -> Reach:
    """Samples along the first axes and along the momentum. `p0` and `duration` are scaled."""
    if region.model.is_free_molecule:
        return Reach(region, scales, [region.start[None]])
    directions = list(np.eye(len(p0))[:_MOST_AXES])
    if len(p0) > 1 and any(p0):
        directions.append(np.array(p0) / np.linalg.norm(p0))
    duration /= scales.energy**0.5  # The region's speeds are roots of energies in the scenario's unit.
    lines = [_line(region, direction * scales.weights, duration) for direction in directions]
    return Reach(region, scales, lines)


def _thinned(points: Array, most: int) -> Array:
    return points[:: 1 + len(points) // most]


def _zeros_of_parts(region: Region, line: Array) -> Array:
    """Returns, by the method of false position, a point for each change of sign of a subexpression."""
    values = region.model.subexpressions(line, region.parameters)
    with np.errstate(all="ignore"):
        is_negative = values < 0
        parts, cells = np.nonzero(is_negative[:, :-1] != is_negative[:, 1:])
        parts, cells = parts[:_MOST_ZEROS], cells[:_MOST_ZEROS]
        if not len(parts):
            return line[:0]
        low, high = line[cells], line[cells + 1]
        at_low, at_high = values[parts, cells], values[parts, cells + 1]
        for _ in range(4):
            middle = low + (high - low) * np.nan_to_num(at_low / (at_low - at_high))[:, None]
            at_middle = region.model.subexpressions(middle, region.parameters)[parts, np.arange(len(parts))]
            replaces_low = (at_middle < 0) == (at_low < 0)
            low = np.where(replaces_low[:, None], middle, low)
            at_low = np.where(replaces_low, at_middle, at_low)
            high = np.where(replaces_low[:, None], high, middle)
            at_high = np.where(replaces_low, at_high, at_middle)
    return middle


def _line(region: Region, direction: Array, duration: float) -> Array:
    """Returns the points within reach along a line through the start, and one beyond at each end."""
    # The first row of offsets goes backwards, and the second forwards.
    coarse = np.outer([-1, 1], _DISTANCES)
    ends = _DISTANCES[_first_out_of_reach(region, coarse, direction, duration)]
    fine = np.outer(ends * [-1, 1], np.linspace(0, 1, _LINE_POINTS)[1:])
    back, forth = _first_out_of_reach(region, fine, direction, duration)
    offsets = np.concatenate([fine[0, back::-1], [0.0], fine[1, : forth + 1]])
    return region.start + offsets[:, None] * direction


def _first_out_of_reach(
    region: Region, offsets: Array, direction: Array, duration: float
) -> NDArray[np.intp]:
    """Returns, for each row of growing offsets from the start, the first index out of reach, or the last."""
    offsets = np.pad(offsets, [(0, 0), (1, 0)])  # Each row then begins at the start itself.
    points = region.start + offsets[..., None] * direction
    kinetic = region.energy - region.model.levels(points, region.parameters)[0]
    with np.errstate(all="ignore"):
        speeds = np.sqrt(2 * np.maximum(kinetic, 0))
        times = np.cumsum(2 * np.abs(np.diff(offsets)) / (speeds[:, 1:] + speeds[:, :-1]), axis=1)
    is_reached = (kinetic[:, 1:] >= 0) & (times <= duration)
    is_reached[:, -1] = False
    return is_reached.argmin(axis=1)
