"""Finds from the energy where a path in one coordinate has turned between two of its records."""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.landscape.masks import Mask
from mdapp.scenario import Scenario, steps
from mdapp.scenario.thermal import has_thermostat

# A turning point is sought at these shares of the longest way, and then ever closer to what was found.
_FIRST_SHARES = np.append(0, np.geomspace(1e-4, 1, 24))
_CLOSER_SHARES = [np.linspace(0, 1, 7)] * 5


def has_turning_points(scenario: Scenario) -> bool:
    """Whether the energy tells where the nuclei turn. A thermostat's kicks turn them anywhere."""
    return scenario.definition.dimensions == 1 and not has_thermostat(scenario)


def is_beside_turn(p: Array, direction: int) -> Mask:
    """Marks the records on either side of a turn away from a direction, 1 or -1. Time is the first axis."""
    turns = (direction * p[:-1] > 0) & (direction * p[1:] <= 0)
    is_beside = np.zeros(p.shape, bool)
    is_beside[:-1] |= turns
    is_beside[1:] |= turns
    return is_beside


def longest_way(scenario: Scenario, time: float) -> float:
    """Returns how far the nuclei get in this time, at the top speed that their energy allows."""
    scales = scenario.scales
    return float(steps.reach(scenario).speeds.max() * scales.weights[0] * time / scales.time)


def turning_points(scenario: Scenario, x: Array, p: Array, populations: Array, way: float) -> Array:
    """Returns where the kinetic energy is used up, or else x itself if that is not within the signed `way`.

    `x` and the scaled `p` have the shape (paths,), and the `populations` (paths, states) stay as they are.
    """
    model = scenario.definition

    def felt_energies(places: Array) -> Array:
        levels = model.levels(places[..., None], scenario.parameters)[: model.states]
        return np.asarray(np.einsum("kpq,pk->pq", levels, populations))

    totals = felt_energies(x[:, None]) + scenario.scales.energy * p[:, None] ** 2 / 2
    paths = np.arange(len(x))
    allowed = x
    forbidden = x + way
    is_found = np.ones(len(x), bool)
    for shares in (_FIRST_SHARES, *_CLOSER_SHARES):
        places = allowed[:, None] + (forbidden - allowed)[:, None] * shares
        is_forbidden = felt_energies(places[:, 1:]) > totals
        is_found &= is_forbidden.any(axis=1)
        last_allowed = is_forbidden.argmax(axis=1)
        allowed = places[paths, last_allowed]
        forbidden = places[paths, last_allowed + 1]
    return np.where(is_found, allowed, x)
