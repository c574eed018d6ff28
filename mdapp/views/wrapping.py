"""Periodic coordinates, drawn within one period and without a line back across the plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.scenario import Scenario


class Circle(NamedTuple):
    centre: float = 0.0
    period: float = 0.0  # none, for a coordinate that is not periodic

    def turns(self, x: Array) -> Array:
        return np.round((x - self.centre) / (self.period or np.inf))

    def wrapped(self, x: Array) -> Array:
        return x - self.period * self.turns(x)

    @property
    def ends(self) -> tuple[float, float]:
        return self.centre - self.period / 2, self.centre + self.period / 2


def circle_of(scenario: Scenario, k: int) -> Circle:
    """The period that is shown holds the start, and in a well the whole well."""
    model = scenario.definition
    if not (period := model.periods[k] if model.periods else 0.0):
        return Circle()
    if scenario.region.bounded:
        return Circle(float(scenario.region.box[k].mean()), period)
    return Circle(period * round(scenario.x0[k] / period), period)


def broken_at_seams(columns: Sequence[Array], circles: Sequence[Circle]) -> tuple[Array, Array]:
    """The columns wrapped, and for each new row its place among the old rows.

    Where the line leaves by one edge, it gains a point on that edge, a gap, and a point on the other edge.
    """
    values, rows = np.array(columns, float), np.arange(len(columns[0]), dtype=float)
    turns = np.array([circle.turns(x) for circle, x in zip(circles, values, strict=True)])
    periods, centres = (
        np.array([[getattr(each, name)] for each in circles]) for name in ("period", "centre")
    )
    before = np.flatnonzero(np.diff(turns).any(axis=0))
    left, right, change = turns[:, before], turns[:, before + 1], np.diff(values)[:, before]
    seams = centres + periods * (left + np.sign(right - left) / 2)
    shares = np.where(left != right, (seams - values[:, before]) / np.where(change, change, 1), 1).min(axis=0)
    met = values[:, before] + shares * change
    added = np.stack([met - periods * left, np.full(met.shape, np.nan), met - periods * right], axis=-1)
    places = (before + 1).repeat(3)
    return (
        np.insert(values - periods * turns, places, added.reshape(len(values), -1), axis=1),
        np.insert(rows, places, (before + shares).repeat(3)),
    )
