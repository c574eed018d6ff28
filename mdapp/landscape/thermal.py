"""Where a thermostat keeps the nuclei: within some multiple of kT above the bottom of their well."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from mdapp.arrays import Array
from mdapp.landscape.paths import Terrain, leading_count
from mdapp.models.base import Model, Parameters
from mdapp.models.curves.memory import holds_models

_TIME_OUTSIDE = 1e-4  # In a harmonic well the nuclei spend this share of the time above their usual height.
_DISTANCES = np.append(0, np.geomspace(1e-9, 1e6, 200))  # Each step downhill has one of these lengths.
_DIFFERENCE = 1e-6  # Slopes are taken over this share of a coordinate, or of 1.
_MOST_STEPS = 200
_SETTLED = 1e-4  # The descent ends with a step straight downhill that gains less than this share of kT.


class Bottom(NamedTuple):
    """The lowest point of a well on the lowest surface."""

    x: tuple[float, ...]
    level: float


def usual_height(dimensions: int) -> int:
    """Returns the potential energy above the bottom that the nuclei hardly ever pass, in units of kT."""
    # In a harmonic well that energy has a gamma distribution.
    return math.ceil(special.gammainccinv(dimensions / 2, _TIME_OUTSIDE))


def bottom_below(model: Model, parameters: Parameters, x0: tuple[float, ...], kt: float) -> Bottom:
    """Returns where a way downhill from x0 ends. It stops early at the top of a slope without an end."""
    return _bottom_below(model, tuple(parameters.items()), x0, kt)


@holds_models
@lru_cache(maxsize=256)
def _bottom_below(
    model: Model, parameter_items: tuple[tuple[str, float], ...], x0: tuple[float, ...], kt: float
) -> Bottom:
    """Descends by conjugate gradients. No step passes a rise, so none leaps into another well."""
    terrain = Terrain(model, dict(parameter_items), energy=0.0)
    x = np.array(x0)
    level = float(terrain.excess(x))
    slope = _slope(terrain, x)
    direction = -slope
    is_straight_down = True
    for _ in range(_MOST_STEPS):
        if not direction.any():
            break
        line = x + _DISTANCES[:, None] * direction / np.linalg.norm(direction)
        levels = terrain.excess(line)
        lowest = _first_minimum(levels)
        if lowest is None:
            break
        has_settled = level - levels[lowest] < _SETTLED * kt
        x = line[lowest]
        level = float(levels[lowest])
        if has_settled and is_straight_down:
            break

        last_slope = slope
        slope = _slope(terrain, x)
        kept = 0.0 if has_settled else _share_kept(last_slope, slope)
        direction = kept * direction - slope
        is_straight_down = kept == 0
    return Bottom(tuple(x.tolist()), level)


def _share_kept(last_slope: Array, slope: Array) -> float:
    """Returns how much of the last direction goes into the next, by Polak and Ribière's rule."""
    return max(0.0, float(slope @ (slope - last_slope) / (last_slope @ last_slope)))


def _first_minimum(levels: Array) -> int | None:
    """Returns the index of the lowest level before the first rise, or None if none rises."""
    rounding = 1e-12 * np.abs(levels[:-1])
    with np.errstate(all="ignore"):
        last = int(leading_count(np.diff(levels) <= rounding))
    if last == len(levels) - 1 or np.isnan(levels[last + 1]):
        return None
    return int(levels[: last + 1].argmin())


def _slope(terrain: Terrain, x: Array) -> Array:
    """Returns the gradient of the lowest surface, with 0 where it is undefined."""
    strides = _DIFFERENCE * np.maximum(np.abs(x), 1)
    ahead, behind = terrain.excess(np.array([x + np.diag(strides), x - np.diag(strides)]))
    with np.errstate(all="ignore"):
        return np.asarray(np.nan_to_num((ahead - behind) / (2 * strides), posinf=0, neginf=0))
