"""How much a packet may cost, and what to tell someone whose packet costs more."""

from __future__ import annotations

import math

from mdapp.inputs.specs import InputError, Number
from mdapp.studies.packets.equation import Equation
from mdapp.studies.packets.flight import Flight

MAX_WORK = 4e9  # grid points times states times steps, over all flights: about a minute
MAX_ENTRIES = 2.5e6  # grid points times states squared, which sets the memory
_WORK = Number("max_work", "Work", "Grid points times states times steps", limits=(1e6, 1e15))
_SCOUTING = 2e7  # of work, on a packet that cannot finish, to learn what mesh it would need
_USUAL = 3.0  # the work of the first two flights, over that of the first


class TooMuch(InputError):
    pass


class Limits:
    def __init__(self, equation: Equation, max_work: float) -> None:
        self._equation, self._max_work = equation, _WORK.parse(max_work)
        self.spent = 0.0  # on finished flights

    def check(self, flight: Flight) -> None:
        scenario, reached = self._equation.scenario, flight.segment / flight.segments
        whole = flight.step_work * flight.steps * flight.segments
        most = int(MAX_ENTRIES / self._equation.states**2)
        if flight.mesh.size > most:
            grid = " by ".join(f"{size:.6g}" for size in flight.mesh.shape)
            problem = f"the exact packet needs a grid of {grid} points and the limit is {most}"
            fits = min(0.7 * reached, self._max_work / (3 * _USUAL * whole))
            raise self._refusal(problem, fits * scenario.t_end, (most / flight.mesh.size) ** 2)
        needed = self.spent + flight.work + whole * ((1 if self.spent else _USUAL) - reached)
        if needed <= self._max_work:
            return
        if not self.spent and flight.work + 50 * flight.step_work < min(_SCOUTING, self._max_work / 4):
            return
        problem = (
            f"the exact packet needs at least {needed:.2g} units of work (grid points times states times "
            f"steps) and the limit is {self._max_work:.2g}"
        )
        part = self._max_work / (3 * needed)
        raise self._refusal(problem, part * scenario.t_end, part**2)

    def _refusal(self, problem: str, t_end: float, share: float) -> TooMuch:
        """`share` is the square of the part of the cost that fits."""
        scenario = self._equation.scenario
        lighter = "a smaller mass or a lower energy"
        if not scenario.definition.system:
            mass = scenario.mass * share ** (1 / (self._equation.dimensions + 1))
            lighter = f"a mass M of about {_rounded_down(mass)}" if mass >= 1 else lighter
        if not t_end > 0:
            return TooMuch("widths", f"{problem}; try other widths, {lighter}")
        fits = _rounded_down(t_end)
        return TooMuch(
            "t_end",
            f"{problem}; t_end up to about {fits} would fit, or try {lighter}",
            {f"Use T = {fits}": fits},
        )


def _rounded_down(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{math.floor(value / unit) * unit:g}"
