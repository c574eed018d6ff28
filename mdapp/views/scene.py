"""The runs that a set of panels draws, and how their series are thinned."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.models.base import Units
from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Row
from mdapp.views.base import axis, with_unit
from mdapp.web.contract import Axis

_COLUMNS = 300


def _firsts(groups: Array) -> NDArray[np.intp]:
    """Where each stretch of equal values begins."""
    begins = np.ones(len(groups), bool)
    begins[1:] = groups[1:] != groups[:-1]
    return begins.nonzero()[0]


@dataclass(frozen=True)
class Drawn:
    label: str
    ink: str
    whole: SolvedRun
    result: SolvedRun  # the whole run, or a closer record of the window that is shown
    is_pinned: bool = False


@dataclass(frozen=True)
class Scene:
    scenario: Scenario
    runs: list[Drawn]
    start: float
    stop: float
    observable: str
    placing: str = "start"  # what a click on the map places
    ensemble: Sequence[Row] = ()  # runs from nearby starts
    basis: str = "adiabatic"  # of the populations
    pair: tuple[int, int] = (0, 1)  # the coordinates of the map, where there are two or more

    @property
    def live(self) -> list[Drawn]:
        return [run for run in self.runs if not run.is_pinned]

    @property
    def same_model(self) -> list[Drawn]:
        return [run for run in self.runs if run.result.scenario.definition is self.scenario.definition]

    @property
    def units(self) -> Units:
        return self.scenario.definition.units

    @property
    def time_scale(self) -> float:
        return self.units.time_scale

    def time_axis(self) -> Axis:
        return axis(
            with_unit("time t", self.units.time),
            self.start * self.time_scale,
            self.stop * self.time_scale,
            time=True,
        )

    def _visible(self, t: Array) -> slice:
        return slice(max(int(np.searchsorted(t, self.start)) - 1, 0), int(np.searchsorted(t, self.stop)) + 1)

    def envelope(self, result: SolvedRun, name: str) -> tuple[Array, Array, Array]:
        """Times, and the least and greatest value in each column of the plot: no spike is lost."""
        part = self._visible(result.t)
        t, (low, high) = result.t[part], (extreme[part] for extreme in result.extremes(name))
        column = np.ceil((t - self.start) * (_COLUMNS / (self.stop - self.start)))
        firsts = _firsts(column)
        lasts = np.append(firsts[1:], len(t)) - 1
        return t[lasts] * self.time_scale, np.minimum.reduceat(low, firsts), np.maximum.reduceat(high, firsts)

    def curve(self, result: SolvedRun, values: Array, points: int = 2 * _COLUMNS) -> tuple[Array, Array]:
        """Times and values of a series, thinned to the least and the greatest in each stretch."""
        part = self._visible(result.t)
        t, values = result.t[part], values[part]
        if len(t) > points:
            stretch = np.floor((t - t[0]) * (points / 2 / (t[-1] - t[0])))
            firsts = _firsts(stretch)
            sizes, kept = np.diff(firsts, append=len(t)), np.zeros(len(t), bool)
            for extreme in (np.minimum, np.maximum):
                places = np.flatnonzero(values == extreme.reduceat(values, firsts).repeat(sizes))
                kept[places[_firsts(stretch[places])]] = True
            kept[[0, -1]] = True
            t, values = t[kept], values[kept]
        return t * self.time_scale, values
