"""How much a packet may cost, and what to tell someone whose packet costs more."""

from __future__ import annotations

import math

from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.models.base import point_text
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.flight import Flight

MAX_WORK = 4e9  # grid points times states times steps, over all flights: about a minute
MAX_ENTRIES = 2.5e6  # grid points times states squared, which sets the memory
_WORK = Number("max_work", "Work", "Grid points times states times steps", limits=(1e6, 1e15))
_SCOUTING = 1.5e7  # of work, on a packet that may not finish, to learn what mesh it needs
_POLISH = 3e8  # of work, on a further flight when the error is already within the tolerance
_USUAL = 3.0  # the work of the first two flights, over that of the first
_MARGIN = 3.0  # in what is suggested, since the mesh may grow and a third flight may follow


class TooMuch(InputError):
    pass


class Limits:
    def __init__(self, equation: Equation, max_work: float) -> None:
        self._equation, self._allowed = equation, float(_WORK.parse(max_work))
        self._max_work = self._allowed
        self._spent = 0.0  # on finished flights
        self._fits = 0.0  # a part of the time that is known to be cheap enough

    def finish(self, flight: Flight, is_good_enough: bool) -> None:
        self._spent += flight.work
        self._max_work = min(self._max_work, self._spent + _POLISH) if is_good_enough else self._allowed

    def check(self, flight: Flight) -> None:
        reached, whole = flight.segment / flight.segments, flight.step_work * flight.steps * flight.segments
        most = int(MAX_ENTRIES / self._equation.states**2)
        if flight.mesh.size > most:
            grid = " by ".join(f"{size:.6g}" for size in flight.mesh.shape)
            problem = f"the exact packet needs a grid of {grid} points and the limit is {most}"
            raise self._refusal(flight, problem, 0.7 * min(self._fits, reached), most / flight.mesh.size)
        if not self._spent and _MARGIN * _USUAL * whole * reached < self._max_work:
            self._fits = reached
        needed = self._spent + flight.work + whole * ((1 if self._spent else _USUAL) * flight.busy - reached)
        if needed <= self._max_work:
            return
        if not self._spent and flight.work + 50 * flight.step_work < min(_SCOUTING, self._max_work / 4):
            return
        problem = (
            f"the exact packet needs at least {needed:.2g} units of work (grid points times states times "
            f"steps) and the limit is {self._max_work:.2g}"
        )
        share = self._max_work / (needed * _MARGIN * (1 if self._spent else 2**self._equation.dimensions))
        raise self._refusal(flight, problem, max(share * flight.busy, 0.9 * min(self._fits, reached)), share)

    def _refusal(self, flight: Flight, problem: str, time_share: float, cost_share: float) -> TooMuch:
        """The shares are the parts of the time, and of the cost, that would fit."""
        scenario = self._equation.scenario
        # The points along each axis, and the steps in a scaled time, each go as the root of M.
        mass = scenario.mass * cost_share ** (2 / (self._equation.dimensions + 1))
        remedy = "a smaller mass, a lower energy or other widths"
        if flight.rough_at is not None:
            remedy = f"a potential that is smoother near {point_text(flight.rough_at)}"
        elif not scenario.definition.system and mass >= 1:
            remedy = f"a mass M of about {_rounded_down(mass)}"
        if not time_share > 0:
            return TooMuch("widths", f"{problem}; try {remedy}")
        fits = _rounded_down(time_share * scenario.t_end)
        return TooMuch(
            "t_end",
            f"{problem}; t_end up to about {fits} would fit, or try {remedy}",
            {f"Use T = {fits}": fits},
        )


def _rounded_down(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{math.floor(value / unit) * unit:g}"
