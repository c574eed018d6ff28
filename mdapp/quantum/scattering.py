"""A packet that comes in from the left, with a chosen momentum."""

from __future__ import annotations

import numpy as np

from mdapp.inputs.errors import Code, InputError
from mdapp.quantum.gaussian import gaussian_of
from mdapp.scenario import Scenario

# These are in units of the start's distance from zero.
_FAR_POINTS = np.array([-30, -10, 10, 30])
_NEAR_POINTS = np.linspace(-1, 1, 65)
_HALF_RANGE = 1.2

_FLAT = 1e-3  # Far away, the levels may change by this share of their range nearby.


def scattering_range(scenario: Scenario) -> tuple[float, ...] | None:
    """Returns the interval in which a packet is scattered, or None if this is no scattering problem.

    A library model declares it. A typed one has one if it starts left of zero, and is flat far away on both
    sides.
    """
    model = scenario.definition
    if model.scattering_range or not model.is_typed:
        return model.scattering_range
    distance = -scenario.x0[0]
    if model.dimensions > 1 or distance <= 0 or any(model.periods):
        return None

    far = model.levels(distance * _FAR_POINTS[:, None], scenario.parameters)[: model.states]
    near = model.levels(distance * _NEAR_POINTS[:, None], scenario.parameters)[: model.states]
    with np.errstate(all="ignore"):
        change_far_away = np.abs(far[:, ::2] - far[:, 1::2]).max()  # between the two points on each side
        allowed_change = _FLAT * np.ptp(near)
    if change_far_away <= allowed_change < np.inf:
        return -_HALF_RANGE * distance, _HALF_RANGE * distance
    return None


def at_momentum(scenario: Scenario, momentum: float) -> Scenario:
    """Returns a scattering problem with this momentum, in atomic units.

    It lasts long enough that a free packet would end well beyond the scattering range.
    """
    ends = scattering_range(scenario)
    assert ends
    moving = _with_momentum(scenario, momentum)
    packet = gaussian_of(moving)
    if packet.centre[0] >= 0:
        problem = "must be left of zero, so that the packet comes in from that side"
        raise InputError("x0", problem, code=Code.CONFLICT)
    distance = -packet.centre[0] + (ends[1] - ends[0]) * 3 / 4
    t_end = distance * packet.masses[0] / packet.wave_numbers[0] * packet.atomic_time
    return moving.replace(t_end=float(f"{t_end:.3g}"))


def _with_momentum(scenario: Scenario, momentum: float) -> Scenario:
    model = scenario.definition
    if model.momentum_parameter:
        return scenario.replace(parameters={model.momentum_parameter: momentum}, p0=None, energy=None)
    if model.system:
        unit = model.system.size("mass") * model.system.size("length") / model.system.size("time")
    else:
        unit = scenario.mass**0.5
    return scenario.replace(p0=[momentum / unit])
