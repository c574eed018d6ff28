"""Periodic coordinates, drawn within one period and without a line back across the plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.scenario import Scenario


class Circle(NamedTuple):
    """The period of a coordinate that is shown. Its two ends are the seam."""

    centre: float = 0.0
    period: float = 0.0  # It is 0 for a coordinate that is not periodic.

    def turns(self, x: Array) -> Array:
        """Returns how many periods each value lies from the one that is shown."""
        return np.round((x - self.centre) / (self.period or np.inf))

    def wrapped(self, x: Array) -> Array:
        """Returns the values moved into the period that is shown."""
        return x - self.period * self.turns(x)

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest value that is shown."""
        return self.centre - self.period / 2, self.centre + self.period / 2


def circle_of(scenario: Scenario, k: int) -> Circle:
    """Returns the period to show of the coordinate `k`. It holds the start, and in a well the whole well."""
    periods = scenario.definition.periods
    period = periods[k] if periods else 0.0
    if not period:
        return Circle()
    if scenario.region.bounded:
        return Circle(float(scenario.region.box[k].mean()), period)
    return Circle(period * round(scenario.x0[k] / period), period)


def circle_of_packet(scenario: Scenario, k: int) -> Circle:
    """Returns the period to show of a packet or a swarm. Its seam lies far from the start, which is wide."""
    circle = circle_of(scenario, k)
    if not circle.period or scenario.region.bounded:
        return circle
    return Circle(scenario.x0[k], circle.period)


def wrapped_members(scenario: Scenario, x: Array) -> Array:
    """Returns positions of shape (..., coordinates), moved into the periods that are shown of a packet."""
    wrapped = [circle_of_packet(scenario, k).wrapped(x[..., k]) for k in range(x.shape[-1])]
    return np.stack(wrapped, axis=-1)


def broken_at_seams(columns: Sequence[Array], circles: Sequence[Circle]) -> tuple[Array, Array]:
    """Wraps a line, which has a column of values and a circle for each axis.

    Where the line leaves by one edge, it gains a point on that edge, a gap, and a point on the other edge.

    Returns:
        The new line of shape (axes, points), and each point's place among the old ones, such as 3.4.
    """
    values = np.array(columns, float)
    turns = np.array([circle.turns(x) for circle, x in zip(circles, values, strict=True)])
    periods = np.array([[circle.period] for circle in circles])
    centres = np.array([[circle.centre] for circle in circles])

    # The steps that cross a seam begin at these points.
    before = np.flatnonzero(np.diff(turns).any(axis=0))
    turns_before, turns_after = turns[:, before], turns[:, before + 1]
    steps = np.diff(values)[:, before]
    seams = centres + periods * (turns_before + np.sign(turns_after - turns_before) / 2)

    # Each step is cut at the first seam that it meets.
    share_to_seam = (seams - values[:, before]) / np.where(steps, steps, 1)
    share_to_cut = np.where(turns_before != turns_after, share_to_seam, 1).min(axis=0)
    cuts = values[:, before] + share_to_cut * steps
    leaving = cuts - periods * turns_before
    entering = cuts - periods * turns_after
    added = np.stack([leaving, np.full(cuts.shape, np.nan), entering], axis=-1)

    insert_at = (before + 1).repeat(3)
    wrapped = np.insert(values - periods * turns, insert_at, added.reshape(len(values), -1), axis=1)
    old_places = np.arange(values.shape[1], dtype=float)
    places = np.insert(old_places, insert_at, (before + share_to_cut).repeat(3))
    return wrapped, places
