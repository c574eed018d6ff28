"""Which straight paths stay under an energy."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Indices, Mask
from mdapp.models.base import Model, Parameters

CUSP_SAFETY = 4.0  # A cusp stands out from the samples beside it by less than their second difference.
_EIGHTHS = np.linspace(0, 1, 9)
_SPLITTING_ROUNDS = 16  # Splitting in eight this often exhausts a float.
_MAX_SUSPECTS = 4096  # At most this many intervals are looked into at once.
MAX_SCAN = 1024  # A close look along a segment takes at most this many points.
_POINTS_AT_ONCE = 2**16


@dataclass(frozen=True, eq=False)
class Terrain:
    """The lowest level lambda0, and the energy E that the nuclei have.

    Points have their coordinates along the last axis. A segment joins a row of `starts` to one of `ends`.
    """

    model: Model
    parameters: Parameters
    energy: float
    thinnest: float = (
        math.inf
    )  # The thickness of the thinnest wall that leaves no trace on samples beside it.

    def excess(self, points: Array) -> Array:
        """Returns lambda0 - E: positive where the nuclei cannot be, and NaN where the model is undefined."""
        return np.asarray(self.model.levels(points, self.parameters)[0] - self.energy)

    @property
    def rounding(self) -> float:
        """The largest excess that may be due to rounding alone."""
        return 4 * float(np.spacing(abs(self.energy)))

    def is_clear(self, starts: Array, ends: Array) -> Mask:
        """Says for each segment whether it stays under E."""
        return np.isinf(self.barriers(starts, ends))

    def barriers(self, starts: Array, ends: Array) -> Array:
        """Returns for each segment the fraction of it at which a point above E was found, or infinity.

        Each round cuts the suspect intervals in eight, and keeps the parts in which a peak could hide.
        """
        found = self._scanned_barriers(starts, ends)
        # Each suspect interval lies on one of the segments, and begins at a fraction of it.
        segment = np.arange(len(starts))
        begin = np.zeros(len(starts))
        length = 1.0
        for _ in range(_SPLITTING_ROUNDS):
            if not len(segment):
                break
            fractions = begin[:, None] + length * _EIGHTHS
            points = starts[segment, None] + fractions[..., None] * (ends - starts)[segment, None]
            excess = self.excess(points)
            # A start on the rim may round to either side, so it does not count.
            is_above = (excess > self.rounding) & (fractions > 0)
            np.minimum.at(found, segment, np.where(is_above, fractions, np.inf).min(axis=1))

            peaks = _highest_between(excess)
            is_suspect = (peaks > self.rounding) & (fractions[:, 1:] < found[segment, None])
            interval, part = np.nonzero(is_suspect)
            highest_first = np.argsort(-peaks[interval, part])[:_MAX_SUSPECTS]
            segment = segment[interval[highest_first]]
            begin = fractions[interval, part][highest_first]
            length /= 8
        return found

    def _scanned_barriers(self, starts: Array, ends: Array) -> Array:
        """Returns the same as `barriers`, from steps that are too short to pass over the thinnest wall."""
        found = np.full(len(starts), np.inf)
        if not math.isfinite(self.thinnest) or not len(starts):
            return found
        longest = np.linalg.norm(ends - starts, axis=1).max()
        count = min(MAX_SCAN, math.ceil(longest / self.thinnest))
        fractions = np.arange(1, count + 1) / count
        batches = 1 + len(starts) * count // _POINTS_AT_ONCE
        for batch in np.array_split(np.arange(len(starts)), batches):
            points = starts[batch, None] + fractions[:, None] * (ends - starts)[batch, None]
            is_above = self.excess(points) > self.rounding
            found[batch] = np.where(is_above, fractions, np.inf).min(axis=1, initial=np.inf)
        return found

    def wall(self, start: Array, direction: Array, distances: Array) -> float:
        """Returns how far a ray gets, or infinity. It is judged at these distances, and between them.

        The distances ascend from 0. A ray also stops where the model is undefined.
        """
        excess = self.excess(start + distances[:, None] * direction)
        is_allowed = excess[1:] <= self.rounding
        stops = 1 + np.flatnonzero(~is_allowed)
        first_stop = stops[0] if len(stops) else len(distances)

        # A thin barrier may lie between two allowed samples before that.
        may_hide_barrier = _highest_between(excess)[: first_stop - 1] > self.rounding
        suspects = np.flatnonzero(may_hide_barrier)[:_MAX_SUSPECTS]
        near, far = distances[suspects], distances[suspects + 1]
        fractions = self.barriers(start + near[:, None] * direction, start + far[:, None] * direction)
        hits = np.flatnonzero(np.isfinite(fractions))

        if len(hits):
            hit = hits[0]
            inner = near[hit]
            outer = near[hit] + fractions[hit] * (far[hit] - near[hit])
        elif len(stops):
            inner, outer = distances[first_stop - 1], distances[first_stop]
        else:
            return np.inf
        return self._last_allowed(start, direction, inner, outer)

    def _last_allowed(self, start: Array, direction: Array, inner: float, outer: float) -> float:
        """Returns the distance along a ray at which it meets a wall, given one before it and one in it."""
        for _ in range(9):  # Each round narrows the bracket 64 times.
            trial = np.linspace(inner, outer, 65)
            is_allowed = self.excess(start + trial[1:-1, None] * direction) <= 0
            steps = int(leading_count(is_allowed))
            inner, outer = trial[steps], trial[steps + 1]
        return float(inner)


def leading_count(flags: Mask) -> Indices:
    """Returns how many flags along the last axis are true before the first that is false."""
    return flags.cumprod(axis=-1).sum(axis=-1)


def lowest_on_segments(height: Callable[[Array], Array], starts: Array, ends: Array) -> Array:
    """Returns the point of each segment at which the height is least."""
    for _ in range(12):  # Each round narrows the segments four times.
        spans = ends - starts
        trial = starts[..., None, :] + _EIGHTHS[:, None] * spans[..., None, :]
        heights = np.fmin(height(trial), np.inf)  # This turns NaN into infinity.
        best = np.clip(heights.argmin(axis=-1), 1, len(_EIGHTHS) - 2)[..., None]
        ends = starts + _EIGHTHS[best + 1] * spans
        starts = starts + _EIGHTHS[best - 1] * spans
    return (starts + ends) / 2


def second_differences(values: Array) -> Array:
    """Returns the second differences along the last axis. Each end has its neighbour's."""
    with np.errstate(all="ignore"):
        inner = values[..., 2:] + values[..., :-2] - 2 * values[..., 1:-1]
    return np.concatenate([inner[..., :1], inner, inner[..., -1:]], axis=-1)


def _highest_between(values: Array) -> Array:
    """Returns how high a function may rise between each two samples along the last axis."""
    bend = second_differences(values)
    with np.errstate(all="ignore"):
        downward_bend = np.fmin(np.fmin(bend[..., 1:], bend[..., :-1]), 0)
        higher_sample = np.maximum(values[..., 1:], values[..., :-1])
        return np.asarray(higher_sample - CUSP_SAFETY * downward_bend)
