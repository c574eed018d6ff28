"""A packet that comes in from the left, with a chosen momentum."""

from __future__ import annotations

import numpy as np

from mdapp.inputs.errors import InputError
from mdapp.quantum.gaussian import gaussian_of
from mdapp.scenario import Scenario

_FAR = np.array([-30, -10, 10, 30])  # times the start's distance from zero
_FLAT = 1e-3  # of the range of the levels


def scattering_range(scenario: Scenario) -> tuple[float, ...] | None:
    """The model's own. A typed one has one if it starts left of zero, and is flat far away on both sides."""
    model, distance = scenario.definition, -scenario.x0[0]
    if model.scattering_range or not model.is_typed:
        return model.scattering_range
    if model.dimensions > 1 or distance <= 0 or any(model.periods):
        return None
    far = model.levels(distance * _FAR[:, None], scenario.parameters)[: model.states]
    near = model.levels(distance * np.linspace(-1, 1, 65)[:, None], scenario.parameters)[: len(far)]
    with np.errstate(all="ignore"):
        is_flat = np.abs(far[:, ::2] - far[:, 1::2]).max() <= _FLAT * np.ptp(near) < np.inf
    return (-1.2 * distance, 1.2 * distance) if is_flat else None


def at_momentum(scenario: Scenario, momentum: float) -> Scenario:
    """In atomic units, for long enough that a free packet would end well beyond the range."""
    model, ends = scenario.definition, scattering_range(scenario)
    assert ends
    if model.momentum_parameter:
        moving = scenario.replace(parameters={model.momentum_parameter: momentum}, p0=None, energy=None)
    else:
        system = model.system
        unit = (
            system.size("mass") * system.size("length") / system.size("time")
            if system
            else scenario.mass**0.5
        )
        moving = scenario.replace(p0=[momentum / unit])
    packet = gaussian_of(moving)
    if packet.centre[0] >= 0:
        raise InputError("x0", "must be left of zero, so that the packet comes in from that side")
    distance = -packet.centre[0] + (ends[1] - ends[0]) * 3 / 4
    t_end = distance * packet.masses[0] / packet.wave_numbers[0] * packet.atomic_time
    return moving.replace(t_end=float(f"{t_end:.3g}"))
