"""The allowed region in more than two coordinates, where a grid is too large: a walk through it."""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize

from mdapp.arrays import Array
from mdapp.landscape.paths import Terrain, leading_count

_WALKERS = 48
_STEPS = 24
_EIGHTHS = np.arange(1, 9) / 8  # A line is sampled at these fractions.
_SPOKES = 32  # About this many points of the walk are joined to the bottom.
_MOST_MOVED = 100  # The search for a far end moves at most this many coordinates; it costs their cube.
_MAX_STAGES = 24  # of that search
_FAR = 1e4  # A side that is free for this many widths of the well counts as open.
_TINY = 1e-300  # This keeps a divisor from being zero.


def explore(terrain: Terrain, start: Array) -> tuple[Array, Array]:
    """Returns a sample of the region, and how far its first two coordinates reach.

    The sample has shape (points, coordinates). The extent has shape (2, 2), and is infinite on an open side.
    """
    widths = _widths(terrain, start)
    walked = np.vstack([start, _walk(terrain, start, widths)])
    widths = np.maximum(widths, np.minimum(np.ptp(walked, axis=0), 100 * widths))

    # In many coordinates a walk meets neither the bottom nor the far ends, though a path may.
    bottom = _bottom(terrain, walked, widths)
    depth = max(-float(terrain.excess(bottom)), terrain.rounding, _TINY)
    extent = np.empty((2, 2))
    landmarks = [bottom]
    for k, side in np.ndindex(2, 2):
        sign = 2 * side - 1
        outermost = walked[(sign * walked[:, k]).argmax()]
        ends = [_furthest(terrain, x, widths, depth, k=k, sign=sign) for x in (outermost, bottom)]
        reach = max(sign * point[k] for point in (outermost, *ends))
        if reach - sign * start[k] > _FAR * widths[k] / 2:
            extent[k, side] = sign * np.inf
        else:
            extent[k, side] = sign * reach
            landmarks += ends

    # Spokes from the bottom pass through all the energies, which a walk near the rim does not.
    tips = np.vstack([landmarks, walked[:: len(walked) // _SPOKES + 1]])
    tips = tips[terrain.is_clear(np.broadcast_to(bottom, tips.shape), tips)]
    spokes = bottom + (1 - _EIGHTHS)[:, None, None] * (tips - bottom)
    sample = np.vstack([walked[1:], *spokes])
    return sample[terrain.excess(sample) <= 0], extent


def _widths(terrain: Terrain, start: Array) -> Array:
    """Returns the region's width along each axis through the start, to within a factor of two."""
    distances = 2.0 ** np.arange(-30, 31)
    both_ways = np.outer([-1, 1], distances)
    axes_at_once = max(1, 32 // terrain.model.states)  # A long formula costs as much for one point as many.
    found = []
    for axes in np.array_split(np.eye(len(start)), math.ceil(len(start) / axes_at_once)):
        offsets = both_ways[..., None] * axes[:, None, None]  # (axes, ways, distances, coordinates)
        for first_forbidden in leading_count(terrain.excess(start + offsets) <= 0):
            has_wall = first_forbidden < len(distances)
            found.append(distances[first_forbidden[has_wall]].max(initial=0))
    widths = np.array(found)

    # An axis may be open, or touch the rim at the start. It then gets the width of the widest.
    usual = widths.max() if widths.max() > distances[0] else 1.0
    return np.where(widths > 1e-6 * usual, widths, usual)


def _walk(terrain: Terrain, start: Array, widths: Array) -> Array:
    """Returns the points that some walkers visit. Each step is on a random line, up to its first wall."""
    random = np.random.default_rng(0)
    count = max(8, min(_WALKERS, 400 // terrain.model.states))
    walkers = np.tile(start, (count, 1))
    strides = np.ones(count)
    visited = []
    for _ in range(_STEPS):
        # Differences between walkers point along a valley, however it is tilted. Half the moves use one.
        differences = walkers[random.permutation(count)] - walkers[random.permutation(count)]
        noise = random.normal(size=walkers.shape) * widths * strides[:, None] / np.sqrt(len(start))
        uses_difference = random.random((count, 1)) < 0.5
        moves = np.clip(differences, -widths, widths) * uses_difference + noise

        lines = walkers[:, None] + _EIGHTHS[:, None] * moves[:, None]
        free_points = leading_count(terrain.excess(lines) <= 0)
        chosen = (random.random(count) * free_points).astype(int)
        ends = lines[np.arange(count), chosen]
        has_moved = (free_points > 0) & terrain.is_clear(walkers, ends)

        walkers = np.where(has_moved[:, None], ends, walkers)
        strides = np.minimum(strides * np.where(has_moved, 2, 0.5), 1)
        visited.append(walkers[has_moved])
    return np.vstack(visited)


def _slope(terrain: Terrain, x: Array, moves: Array) -> Array:
    """Returns the derivative of lambda0 along each row of `moves`."""
    steps = 1e-5 * moves
    ahead, behind = terrain.excess(np.array([x + steps, x - steps]))
    return np.asarray(np.nan_to_num(ahead - behind) / 2e-5)


def _bottom(terrain: Terrain, walked: Array, widths: Array) -> Array:
    """Returns the lowest point in clear sight of the walk's lowest, and within a few widths of it."""
    x = walked[np.fmin(terrain.excess(walked), np.inf).argmin()]
    moves = np.diag(widths)
    steepest = float(np.abs(_slope(terrain, x, moves)).max())
    scale = max(steepest, -float(terrain.excess(x)), _TINY)
    best = optimize.minimize(
        lambda u: float(terrain.excess(x + u * widths)) / scale,
        np.zeros(len(x)),
        jac=lambda u: _slope(terrain, x + u * widths, moves) / scale,
        method="L-BFGS-B",
        bounds=[(-4, 4)] * len(x),
        options={"maxiter": 60},
    )
    lower = x + best.x * widths
    if terrain.excess(lower) < terrain.excess(x) and terrain.is_clear(x[None], lower[None])[0]:
        return np.asarray(lower)
    return np.asarray(x)


def _furthest(terrain: Terrain, x: Array, widths: Array, depth: float, *, k: int, sign: int) -> Array:
    """Pushes coordinate k as far as the energy allows, in stages too short to leap into another well."""
    moves = _moves_that_matter(terrain, x, widths, k)
    cost = -sign * np.eye(len(moves))[k]
    stage = 0.25  # in widths
    for _ in range(_MAX_STAGES):
        amounts = _best_move(terrain, x, moves, cost=cost, stage=stage, depth=depth)
        end = x + amounts @ moves
        is_allowed = terrain.excess(end) <= 1e-2 * depth
        if is_allowed:
            x = end
            stopped_within_stage = np.abs(amounts).max() < 0.99 * stage
            gained_little = -cost @ amounts < 1e-3 * stage
            if stopped_within_stage or gained_little:
                break
            stage *= 2
        else:
            stage /= 4
            if stage < 1e-2:
                break
    return x


def _moves_that_matter(terrain: Terrain, x: Array, widths: Array, k: int) -> Array:
    """Returns a move of one width for each coordinate, as rows.

    Of very many it keeps the first two, and those that coordinate k pulls on most.
    """
    moves = np.diag(widths)
    if len(x) <= _MOST_MOVED:
        return moves
    pull = np.abs(_slope(terrain, x + 0.1 * moves[k], moves) - _slope(terrain, x, moves))
    most_pulled = 2 + np.argsort(-pull[2:])[: _MOST_MOVED // 2]
    return moves[[0, 1, *most_pulled]]


def _best_move(terrain: Terrain, x: Array, moves: Array, *, cost: Array, stage: float, depth: float) -> Array:
    """Returns the amount of each move, up to `stage`, that stays under E at the least linear cost."""
    best = optimize.minimize(
        lambda u: cost @ u,
        np.zeros(len(moves)),
        jac=lambda u: cost,
        method="SLSQP",
        bounds=[(-stage, stage)] * len(moves),
        constraints={
            "type": "ineq",
            "fun": lambda u: -float(terrain.excess(x + u @ moves)) / depth,
            "jac": lambda u: -_slope(terrain, x + u @ moves, moves) / depth,
        },
        options={"maxiter": 40, "ftol": 1e-4},
    )
    return np.asarray(best.x)
