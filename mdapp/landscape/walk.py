"""The allowed region in more than two coordinates, where a grid is too large: a walk through it."""

from __future__ import annotations

import numpy as np
from scipy import optimize

from mdapp.arrays import Array
from mdapp.landscape.paths import Terrain

_WALKERS = 48
_STEPS = 24
_LINE = np.arange(1, 9) / 8
_MOST_MOVED = 100  # coordinates in the search for a far end, whose cost grows with their cube
_FAR = 1e4  # widths of the well: a side that is open this far counts as open


def explore(terrain: Terrain, start: Array) -> tuple[Array, Array]:
    """A sample of the region, and how far its first two coordinates reach: (2, 2), infinite if open."""
    widths = _widths(terrain, start)
    points = np.vstack([start, _walk(terrain, start, widths)])
    widths = np.maximum(widths, np.minimum(np.ptp(points, axis=0), 100 * widths))
    # In many coordinates a walk meets neither the bottom nor the far ends, though a path may.
    deepest = points[np.fmin(terrain.excess(points), np.inf).argmin()]
    bottom = _bottom(terrain, deepest, widths)
    if np.isinf(terrain.barriers(deepest[None], bottom[None])[0]):
        deepest = bottom
    depth = max(-float(terrain.excess(deepest)), terrain.rounding, 1e-300)
    extent, found = np.empty((2, 2)), [deepest]
    for k, side in np.ndindex(2, 2):
        sign = 2 * side - 1
        outermost = points[(sign * points[:, k]).argmax()]
        ends = np.array([_furthest(terrain, x, widths, depth, k, sign) for x in (outermost, deepest)])
        reach = max(sign * outermost[k], *(sign * ends[:, k]))
        is_open = reach - sign * start[k] > _FAR * widths[k] / 2
        extent[k, side] = sign * (np.inf if is_open else reach)
        found += [] if is_open else list(ends)
    # Spokes from the bottom pass through all the energies, which a walk near the rim does not.
    tips = np.vstack([found, points[:: len(points) // 32 + 1]])
    tips = tips[np.isinf(terrain.barriers(np.broadcast_to(deepest, tips.shape), tips))]
    spokes = deepest + (1 - _LINE)[:, None, None] * (tips - deepest)
    sample = np.vstack([points[1:], *spokes])
    return sample[terrain.excess(sample) <= 0], extent


def _widths(terrain: Terrain, start: Array) -> Array:
    """Of the region along each axis through the start, to within a factor of two."""
    distances, widths = 2.0 ** np.arange(-30, 31), []
    together = max(1, 32 // terrain.model.states)  # a long formula costs as much for one point as many
    for axes in np.array_split(np.eye(len(start)), -(-len(start) // together)):
        offsets = np.outer([-1, 1], distances)[..., None] * axes[:, None, None]
        for steps in (terrain.excess(start + offsets) <= 0).cumprod(axis=-1).sum(axis=-1):
            widths.append(distances[steps[steps < len(distances)]].max(initial=0))
    found = np.array(widths)
    # An axis may be open, or touch the rim at the start.
    usual = found.max() if found.max() > distances[0] else 1.0
    return np.where(found > 1e-6 * usual, found, usual)


def _walk(terrain: Terrain, start: Array, widths: Array) -> Array:
    """Each walker moves along a random line, to a point before the first wall on it."""
    random = np.random.default_rng(0)
    count = max(8, min(_WALKERS, 400 // terrain.model.states))
    walkers, each, strides, trail = np.tile(start, (count, 1)), np.arange(count), np.ones(count), []
    for _ in range(_STEPS):
        # Differences between walkers point along a valley, however it is tilted.
        moves = walkers[random.permutation(count)] - walkers[random.permutation(count)]
        noise = random.normal(size=walkers.shape) * widths * strides[:, None] / np.sqrt(len(start))
        moves = np.clip(moves, -widths, widths) * (random.random((count, 1)) < 0.5) + noise
        lines = walkers[:, None] + _LINE[:, None] * moves[:, None]
        free = (terrain.excess(lines) <= 0).cumprod(axis=1).sum(axis=1)
        ends = lines[each, (random.random(count) * free).astype(int)]
        moved = (free > 0) & np.isinf(terrain.barriers(walkers, ends))
        walkers = np.where(moved[:, None], ends, walkers)
        strides = np.minimum(strides * np.where(moved, 2, 0.5), 1)
        trail.append(walkers[moved])
    return np.vstack(trail)


def _slope(terrain: Terrain, x: Array, moves: Array) -> Array:
    """Of lambda0, for each row of `moves`."""
    steps = 1e-5 * moves
    ahead, behind = terrain.excess(np.array([x + steps, x - steps]))
    return np.asarray(np.nan_to_num(ahead - behind) / 2e-5)


def _bottom(terrain: Terrain, x: Array, widths: Array) -> Array:
    """The lowest point within a few widths."""
    scale = max(float(np.abs(_slope(terrain, x, np.diag(widths))).max()), -float(terrain.excess(x)), 1e-300)
    best = optimize.minimize(
        lambda u: float(terrain.excess(x + u * widths)) / scale,
        np.zeros(len(x)),
        jac=lambda u: _slope(terrain, x + u * widths, np.diag(widths)) / scale,
        method="L-BFGS-B",
        bounds=[(-4, 4)] * len(x),
        options={"maxiter": 60},
    )
    bottom = x + best.x * widths
    return np.asarray(bottom if terrain.excess(bottom) < terrain.excess(x) else x)


def _furthest(terrain: Terrain, x: Array, widths: Array, depth: float, k: int, sign: int) -> Array:
    """Pushes coordinate k as far as the energy allows, in stages too short to leap into another well."""
    moves = np.diag(widths)
    if len(x) > _MOST_MOVED:  # those that the plotted coordinates pull on most
        pull = np.abs(_slope(terrain, x + 0.1 * moves[k], moves) - _slope(terrain, x, moves))
        moves = moves[[0, 1, *2 + np.argsort(-pull[2:])[: _MOST_MOVED // 2]]]
    aim, stage = -sign * np.eye(len(moves))[k], 0.25
    for _ in range(24):
        best = optimize.minimize(
            lambda u: aim @ u,
            np.zeros(len(moves)),
            jac=lambda u: aim,
            method="SLSQP",
            bounds=[(-stage, stage)] * len(moves),
            constraints={
                "type": "ineq",
                "fun": lambda u, x=x: -float(terrain.excess(x + u @ moves)) / depth,
                "jac": lambda u, x=x: -_slope(terrain, x + u @ moves, moves) / depth,
            },
            options={"maxiter": 40, "ftol": 1e-4},
        )
        end = x + best.x @ moves
        if not terrain.excess(end) <= 1e-2 * depth:
            stage /= 4
            if stage < 1e-2:
                break
            continue
        x = end
        if np.abs(best.x).max() < 0.99 * stage or -aim @ best.x < 1e-3 * stage:
            break
        stage *= 2
    return x
