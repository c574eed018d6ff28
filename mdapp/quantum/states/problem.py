"""Leftover: the old names, until service/, web/ and views/ have switched to run.py, result.py, limits.py."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

from mdapp.computation import TimeSlice
from mdapp.quantum.states.limits import MAX_UNKNOWNS
from mdapp.quantum.states.limits import QUANTUM_MASS as MASS
from mdapp.quantum.states.result import SolvedStates
from mdapp.quantum.states.run import StatesRun
from mdapp.scenario import Scenario

__all__ = ["MASS", "MAX_UNKNOWNS", "Problem", "SolvedStates"]


class Problem:
    def __init__(self, scenario: Scenario, mass: float, max_unknowns: int) -> None:
        self._run = StatesRun(scenario, mass, coarse_first=True, max_unknowns=max_unknowns)
        self.resolutions = self._run.resolutions

    def check_size(self, _: float) -> None:
        pass

    def solve(self, _: float, time_slice: TimeSlice) -> SolvedStates:
        self._run.time_slice = time_slice
        finished = len(self._run.grids)
        while len(self._run.grids) == finished:
            self._run.advance()
        return replace(self._run.grids[-1], scenario=cast(Any, None))
