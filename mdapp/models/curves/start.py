"""A start that suits a table, whatever its scale, and a duration for which the run stays inside it.

In a well the nuclei start at rest on its side. Otherwise they come in from one end.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.numbers import rounded_down
from mdapp.models.curves.converted import Curves
from mdapp.models.units import UnitSystem

USUAL_MASS = 2000.0  # in electron masses

_SAMPLES = 2000  # At least this many are taken of the lowest level.
_MARGIN = 0.05  # A passage begins and ends this share of the table's length from its ends.
_END = 0.1  # Over this share of the table's length, a flat end changes by less than _FLAT.
_FLAT = 0.02  # of the range of the two lowest levels
_SHALLOWEST_WELL = 1e-5  # of the range of the lowest level
_CLIMB = 0.25  # The energy takes the nuclei this share of the way up a well or a wall.
_MOST_ENERGY = 0.1  # This is in hartree, and bounds the climb, since a wall may be of any height.
_PERIODS = 5
_DIGITS = 2


class Start(NamedTuple):
    """How the nuclei start, in a model's units."""

    x: float
    kinetic_energy: float
    direction: int  # 1 or -1
    energy_above_bottom: float  # This is the largest kinetic energy on the way.
    time: float  # This is the duration for a mass of 1, in the units that the length and the energy imply.

    def duration(self, system: UnitSystem | None, mass: float | None) -> float:
        """Returns the duration for a mass in electron masses, or the scaled one."""
        time = self.time
        if system and mass:
            time *= system.size("length") * math.sqrt(mass / system.size("energy")) / system.size("time")
        return rounded_down(time, _DIGITS)


def usual_start(curves: Curves, system: UnitSystem | None) -> Start:
    """Returns a start on the lowest level."""
    x, levels = _samples(curves)
    most_energy = _MOST_ENERGY / system.size("energy") if system else math.inf
    is_flat_on_left = _begins_flat(x, levels)
    is_flat_on_right = _begins_flat(-x[::-1], levels[:, ::-1])
    lowest = levels[0]

    is_open = is_flat_on_left and is_flat_on_right
    if not is_open and _depth(lowest) > _SHALLOWEST_WELL * np.ptp(lowest):
        return _in_well(x, lowest, most_energy)
    if is_flat_on_left or (not is_flat_on_right and not _ends_in_wall(lowest[::-1])):
        return _from_left(x, levels, most_energy, is_open=is_open)
    mirrored = _from_left(-x[::-1], levels[:, ::-1], most_energy, is_open=False)
    return mirrored._replace(x=-mirrored.x, direction=-1)


def _samples(curves: Curves) -> tuple[Array, Array]:
    """Returns the table's points with others between, and the two lowest levels above their least value."""
    points = len(curves.x)
    per_interval = 1 + _SAMPLES // points
    indices = np.arange(per_interval * (points - 1) + 1) / per_interval
    x, *levels = (np.interp(indices, np.arange(points), row) for row in (curves.x, *curves.levels[:2]))
    return x, np.array(levels) - levels[0].min()


def _begins_flat(x: Array, levels: Array) -> bool:
    near_end = levels[:, : np.searchsorted(x, x[0] + _END * np.ptp(x)) + 1]
    return bool(np.ptp(near_end, axis=1).max() <= _FLAT * np.ptp(levels))


def _ends_in_wall(lowest: Array) -> bool:
    return bool(lowest[-1] >= (1 - _FLAT) * lowest.max() > 0)


def _depth(lowest: Array) -> float:
    """Returns the height of the lower rim around the lowest point."""
    bottom = lowest.argmin()
    return float(min(lowest[: bottom + 1].max(), lowest[bottom:].max()))


def _in_well(x: Array, lowest: Array, most_energy: float) -> Start:
    """Starts at the left turning point, and lasts some periods."""
    energy = min(_CLIMB * _depth(lowest), most_energy)
    bottom = int(lowest.argmin())
    forbidden = np.flatnonzero(lowest > energy)
    left = forbidden[forbidden < bottom][-1]
    right = forbidden[forbidden > bottom][0]
    turning_point = float(np.interp(energy, lowest[[left + 1, left]], x[[left + 1, left]]))
    half_period = _travel_time(x[left : right + 1], energy - lowest[left : right + 1])
    return Start(
        x=_rounded(turning_point, x[bottom] - turning_point),
        kinetic_energy=0.0,
        direction=1,
        energy_above_bottom=energy,
        time=2 * _PERIODS * half_period,
    )


def _from_left(x: Array, levels: Array, most_energy: float, *, is_open: bool) -> Start:
    """Starts near the left end, and lasts until the nuclei are near the other, or back from a wall."""
    margin = _MARGIN * np.ptp(x)
    start = _rounded(x[0] + margin, margin)
    way = np.linspace(start, x[-1] - margin, _SAMPLES)
    lowest = np.interp(way, x, levels[0])

    if not is_open and _ends_in_wall(levels[0]):
        kinetic = min(_CLIMB * (levels[0, -1] - lowest[0]), most_energy)
        way = np.linspace(start, x[-1], _SAMPLES)
        kinetic_energies = kinetic + lowest[0] - np.interp(way, x, levels[0])
        turn = int(np.argmax(kinetic_energies < 0))
        time = 2 * _travel_time(way[: turn + 1], kinetic_energies[: turn + 1])
    else:
        # This is enough to pass on either of the two lowest levels. A table may also be flat throughout.
        kinetic = lowest.max() - lowest[0] + (np.ptp(levels) or min(most_energy, 1.0))
        time = _travel_time(way, kinetic + lowest[0] - lowest)
    return Start(start, float(kinetic), direction=1, energy_above_bottom=kinetic + lowest[0], time=time)


def _travel_time(x: Array, kinetic_energies: Array) -> float:
    """Returns the time that a mass of 1 takes along these points."""
    speeds = np.sqrt(2 * np.maximum(kinetic_energies, 0))
    mean_speeds = (speeds[1:] + speeds[:-1]) / 2
    is_passed = mean_speeds > 0
    return float(np.sum(np.diff(x)[is_passed] / mean_speeds[is_passed]))


def _rounded(x: float, scale: float) -> float:
    """Returns x with only the digits that matter on this scale."""
    return round(float(x), _DIGITS - 1 - math.floor(math.log10(scale)))
