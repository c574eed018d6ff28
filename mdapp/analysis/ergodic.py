"""The phase-space mean of each observable, which its time average tends to if the motion is ergodic."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import ndimage

from mdapp.arrays import Array
from mdapp.formulas.tape import Positions
from mdapp.landscape.paths import Terrain
from mdapp.landscape.region import Grid, Region
from mdapp.scenario import Scenario

_PANELS = 512
_MAX_PANELS = 20_000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_THIN = 0.12  # rim points for each point inside; a disc on the map's grid has 0.03


def ergodic_limits(scenario: Scenario) -> dict[str, float] | None:
    """The value that each time average settles on, if the path visits all of the allowed region.

    It is the mean over that region with the weight (E - lambda0)^(d/2 - 1).

    Args:
        scenario: The model, its energy and its start.

    Returns:
        The limit of each observable, by name. None if the motion is not confined, has over two
        coordinates, or does not keep to the lowest surface.
    """
    if why_no_limit(scenario):
        return None
    return dict(zip(scenario.definition.observables, _limits(scenario.region), strict=True))


def why_no_limit(scenario: Scenario) -> str:
    """In a few words; empty if there is one."""
    if scenario.electrons.is_excited or scenario.solver.method.hops:
        return "Not held to the lowest surface"
    if scenario.definition.dimensions > 2:
        return "Over two coordinates"
    return "" if scenario.region.bounded else "Not confined"


@lru_cache(maxsize=16)
def fine_grid(region: Region) -> Grid:
    """Shared by the quadrature and the map. An eigen-solve at every point calls for fewer of them."""
    return region.grid(601 if region.model.dimensions == 1 else 161 if region.model.is_two_state else 101)


@lru_cache(maxsize=256)
def _limits(region: Region) -> list[float]:
    points, weights = _line_rule(region) if region.model.dimensions == 1 else _area_rule(region)
    if not weights.sum() > 0:  # at rest in a minimum
        points, weights = region.start[None], np.ones(1)
    return ((region.model.observe(points, region.parameters) * weights).sum(axis=1) / weights.sum()).tolist()


def _area_rule(region: Region) -> tuple[Positions, Array]:
    """The midpoint rule, with each cell on the rim weighted by the part of it that lies inside."""
    grid = fine_grid(region)
    rim = grid.inside_and_rim() & ~grid.inside
    room = region.energy - grid.levels[0]
    with np.errstate(all="ignore"):
        slope = np.hypot(*np.gradient(room))
        share = np.minimum(0.5 + room / slope, 1)
        # The share holds where lambda0 is about linear over a cell: not at a thin barrier or a hard wall.
        is_rough = (room[rim] >= 0) | (np.abs(ndimage.laplace(room)[rim]) > slope[rim] / 2)
    if not 0 < rim.sum() < _THIN * grid.inside.sum() or is_rough.mean() > 0.02:
        return _strip_rule(region, grid)
    counted = grid.inside_and_rim() & (share > 0)
    return grid.points(counted), share[counted]


def _strip_rule(region: Region, coarse: Grid) -> tuple[Positions, Array]:
    """For a region that the grid does not resolve: its exact chords along the lines of a finer one."""
    grid = region.grid(2 * len(coarse.axes[0]) - 1)
    seeds = np.vstack([np.column_stack(grid.points(grid.inside)), grid.necks])
    if len(seeds) < 2:
        return seeds, np.ones(len(seeds))
    terrain, rules = region.terrain, []
    for k in range(2):
        lines, step = grid.axes[1 - k], np.eye(2)[k] * (grid.axes[k][1] - grid.axes[k][0])
        on_line = seeds[np.isin(seeds[:, 1 - k], lines)]
        on_line = on_line[np.lexsort((on_line[:, k], on_line[:, 1 - k]))]
        # Each seed covers its line up to a wall, or else half the way to the next seed.
        apart = np.diff(on_line, axis=0)
        halves = np.where(
            (apart[:, 1 - k] == 0) & (apart[:, k] < 1.5 * step[k]), apart[:, k] / step[k] / 2, 1
        )
        before = _free_part(terrain, on_line, -np.append(1, halves)[:, None] * step)
        after = _free_part(terrain, on_line, np.append(halves, 1)[:, None] * step)
        points, areas = on_line + (before + after) / 2, (after - before)[:, k] * (lines[1] - lines[0])
        rules.append((points, areas))
    return _smoother(rules)


def _smoother(rules: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The rule whose chords vary more smoothly: lines that run along a wall measure the region badly."""
    errors = []
    for k, (points, areas) in enumerate(rules):
        lines = np.unique(points[:, 1 - k], return_inverse=True)[1]
        lengths = np.pad(np.bincount(lines, areas), 2)
        errors.append(
            np.abs(np.diff(lengths, 2)).sum() / max(lengths.sum(), 1e-300) if len(areas) else np.inf
        )
    return rules[int(np.argmin(errors))]


def _free_part(terrain: Terrain, points: Array, moves: Array) -> Array:
    """As much of each move as comes before a wall."""
    outer = terrain.barriers(points, points + moves)
    stopped = np.flatnonzero(np.isfinite(outer))
    low, high = np.zeros(len(stopped)), outer[stopped]
    for _ in range(24):
        middle = (low + high) / 2
        allowed = terrain.excess(points[stopped] + middle[:, None] * moves[stopped]) <= 0
        low, high = np.where(allowed, middle, low), np.where(allowed, high, middle)
    parts = np.ones(len(points))
    parts[stopped] = low
    return parts[:, None] * moves


def _line_rule(region: Region) -> tuple[Positions, Array]:
    """Gauss panels in the angle of x = centre - radius cos(angle), which absorbs the turning points.

    A panel is halved until its time is settled, since the nuclei linger over a barrier just below E.
    """
    ends, terrain = region.turning_points(), region.terrain
    noise = terrain.rounding + 4 * float(np.spacing(region.speeds.max() ** 2 / 2))

    def sample(left: Array, width: float) -> Array:
        angles = left[:, None] + width * (_NODES + 1) / 2
        x = ends.mean() - np.ptp(ends) / 2 * np.cos(angles)
        # The turning points lie where lambda0 rounds to more than E, half a last digit above it.
        room = np.fmax(-terrain.excess(x[..., None]), 0) + noise / 8
        return np.array([x, room, width * _WEIGHTS * np.sin(angles) / np.sqrt(room)])

    width = np.pi / _PANELS
    left: Array = np.linspace(0, np.pi, _PANELS, endpoint=False)
    settled = []
    times = sample(left, width)[2].sum(axis=1)
    tolerance = 1e-11 * times.sum()
    while len(left):
        width /= 2
        left = np.column_stack([left, left + width]).ravel()
        _, room, weights = panels = sample(left, width)
        change = np.abs(weights.reshape(len(times), -1).sum(axis=1) - times)
        blur = (weights * noise / room).reshape(len(times), -1).sum(axis=1)
        again = np.repeat(change > tolerance + blur, 2) & (width > 1e-13) & (len(left) < _MAX_PANELS)
        settled.append(panels[:, ~again].reshape(3, -1))
        left, times = left[again], weights[again].sum(axis=1)
    x, room, weights = np.hstack(settled)
    # On a separatrix the nuclei creep towards the top of the barrier for ever.
    creeping = room < 16 * noise
    if weights[creeping].sum() > 0.02 * weights.sum():
        weights = weights * creeping
    return x[:, None], weights
