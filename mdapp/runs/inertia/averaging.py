"""A few points that stand for a run's path, and its vibrations. Neither depends on which records it kept."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.region import Region
from mdapp.models.curves.memory import holds_models
from mdapp.runs.inertia.modes import Modes, ground_forces, mean_modes
from mdapp.runs.recording import Recording

_POINTS_FOR_EACH_COORDINATE = 4
_ORBIT_NODES = 64
_LEAST_KINETIC = 1e-6  # Below this share of the energy, rounding blurs an orbit, and it is harmonic anyway.


def points_and_modes(run: Recording) -> tuple[Array, Modes]:
    """Returns points that each stand for an equal share of the time, shape (points, d), and the vibrations.

    Without friction, one coordinate has a closed orbit. That gives the exact period, however short the run.
    """
    scenario = run.scenario
    region = scenario.region
    is_closed = scenario.definition.dimensions == 1 and region.bounded and not scenario.friction
    if is_closed and (orbit := _orbit(region)):
        points, period = orbit
        frequency = 2 * np.pi / period * scenario.scales.weights[0] / scenario.scales.energy**0.5
        return points, Modes(np.array([frequency]), np.ones((1, 1)))
    points = _visited_points(run)
    points = points[np.isfinite(ground_forces(scenario, points)).all(axis=1)]
    return points, mean_modes(scenario, points)


@holds_models
@lru_cache(maxsize=64)
def _orbit(region: Region) -> tuple[Array, float] | None:
    """Returns the points between the turning points, and the period that a unit mass would have."""
    low, high = region.turning_points()
    # With x = cos(angle), the time for each angle stays finite at the turning points.
    angles = np.linspace(0, np.pi, 2 * _ORBIT_NODES + 1)
    x = (low + high) / 2 + (high - low) / 2 * np.cos(angles)
    kinetic = region.energy - region.model.levels(x[1::2, None], region.parameters)[0]
    if not (kinetic.min() > 0 and kinetic.max() > _LEAST_KINETIC * abs(region.energy)):
        return None
    times = np.cumsum([0, *(np.sin(angles[1::2]) / np.sqrt(2 * kinetic))])
    points = np.interp(_middles(_POINTS_FOR_EACH_COORDINATE) * times[-1], times, x[::2])
    return points[:, None], float(times[-1] * (high - low) * np.pi / _ORBIT_NODES)


def _visited_points(run: Recording) -> Array:
    """Returns the points from the run's density, or its two ends if that does not tell where it went."""
    dimensions = run.scenario.definition.dimensions
    elapsed = np.cumsum(run.density)
    if dimensions > len(run.box) or not elapsed[-1] > 0:
        return np.array([run.scenario.x0, run.x[-1]])
    cells = np.searchsorted(elapsed, _middles(_POINTS_FOR_EACH_COORDINATE * dimensions) * elapsed[-1])
    rows, columns = run.density.shape
    row, column = np.divmod(cells, columns)
    shares = np.column_stack([(column + 0.5) / columns, (row + 0.5) / rows])[:, :dimensions]
    low, high = run.box.T
    return np.asarray(low + shares * (high - low))


def _middles(count: int) -> Array:
    """Returns the middles of so many equal parts of the span from 0 to 1."""
    return (np.arange(count) + 0.5) / count
