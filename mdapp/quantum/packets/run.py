"""A packet in progress. It is flown with ever shorter steps on ever finer meshes, until two flights agree."""

from __future__ import annotations

import math
import time
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.cautions import Caution, Doubt
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Number
from mdapp.models.base import point_text
from mdapp.quantum.cold import packet_cautions, without_temperature
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.flight import Flight
from mdapp.quantum.packets.limits import MAX_WORK, Limits, TooCostly
from mdapp.quantum.packets.mesh import Mesh, Pausing
from mdapp.quantum.packets.plan import FULL_QUALITY, QUICK_QUALITY, Plan
from mdapp.quantum.packets.readout import Frame, stacked
from mdapp.quantum.packets.refinement import SCREEN_CELLS, estimated_error, next_plan
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.start import first_mesh
from mdapp.runs.doubts.start import doubtful_model
from mdapp.scenario import Scenario

_SAMPLES = Number("samples", "Samples", "Times after the start", limits=(1, 2000), integer=True)
_MAX_DENSITY_ENTRIES = 3e7
_NOTICEABLE_VARIANCE = 0.02  # This share of the variance is a hundredth of the width.
_PIECE_SECONDS = 0.012  # A piece of work lasts this long, and then up to the next pause.


class PacketRun:
    """The computation of an exact packet.

    Args:
        scenario: It gives the potential, the start and the duration.
        samples: How many even times to record after the start.
        max_work: The limit on grid points times states times steps.
        quick: Whether to aim only at an error of 1e-3 in 1D and 5e-3 in 2D.
    """

    def __init__(
        self, scenario: Scenario, samples: int = 60, max_work: float = MAX_WORK, quick: bool = False
    ) -> None:
        self._scenario = scenario
        self._equation = Equation(without_temperature(scenario))
        self._samples = _checked_samples(samples, self._equation)
        qualities = QUICK_QUALITY if quick else FULL_QUALITY
        self._quality = qualities[self._equation.dimensions]
        self._limits = Limits(self._equation, max_work)

        self._flight = self._flight_for(Plan(first_mesh(self._equation)))
        self._limits.check(self._flight)
        self._first_flight = self._flight
        self._finished_flights = 0
        self._seconds = 0.0
        self._work = self._converge()
        self._packet: SolvedPacket | None = None
        self._refusal: InputError | None = None

    @property
    def done(self) -> bool:
        """Whether two flights have agreed."""
        return self._packet is not None

    @property
    def progress(self) -> float:
        """The share of the work that is done, from 0 to 1."""
        if self.done:
            return 1.0
        before = _share_after(self._finished_flights)
        after = _share_after(self._finished_flights + 1)
        return before + (after - before) * self._flight.segment / self._flight.segments

    def advance(self) -> None:
        """Works for about 15 ms. Once the packet has been refused, every call raises that refusal."""
        if self._refusal:
            raise self._refusal
        began = time.perf_counter()
        seconds_before = self._seconds
        try:
            for _ in self._work:
                elapsed = time.perf_counter() - began
                self._seconds = seconds_before + elapsed
                if elapsed > _PIECE_SECONDS:
                    break
        except InputError as error:
            self._refusal = error.at(error.field)  # Callers get a plain InputError, and no TooCostly.
            raise self._refusal from None

    def result(self) -> SolvedPacket:
        """Returns the packet of the last flight."""
        if self._packet is None:
            raise RuntimeError("the packet is not done; call advance() until it is")
        return self._packet

    def first_look(self) -> SolvedPacket | None:
        """Returns the packet of the first flight, whose error is not known yet.

        It is None until that flight has ended, and if its waves were too large to keep.
        """
        flight = self._first_flight
        if self._finished_flights == 0 or not flight.replay.is_whole:
            return None
        screen = self._flight.plan.screen
        assert screen
        return self._packet_of(flight, math.inf, flight.replay.frames_on(screen), screen)

    def _converge(self) -> Pausing[None]:
        """Flies until the error meets the aim, or is tolerable and a further flight would cost too much."""
        quality = self._quality
        flight = self._flight
        yield from flight.fly()

        error = math.inf
        last_estimate = 0.0
        while error > quality.aim:
            is_tolerable = error <= quality.tolerance
            self._limits.charge(flight, is_good_enough=is_tolerable)
            finer = self._flight_for(next_plan(flight, error, refinements=self._finished_flights))
            self._flight = finer
            self._finished_flights += 1
            try:
                yield from finer.fly()
            except TooCostly:
                if is_tolerable:
                    break
                raise

            estimate = estimated_error(flight, finer)
            # At a jump the error falls unevenly, and two flights may agree by chance.
            error = estimate if finer.rough_at is None else max(estimate, last_estimate / 5)
            last_estimate = estimate
            flight = finer
        assert flight.plan.screen  # Only the first flight has none.
        self._packet = self._packet_of(flight, error, flight.frames, flight.plan.screen)

    def _flight_for(self, plan: Plan) -> Flight:
        return Flight(self._equation, self._quality, plan, self._samples, check_cost=self._limits.check)

    def _packet_of(self, flight: Flight, error: float, frames: list[Frame], screen: Mesh) -> SolvedPacket:
        series = stacked(frames, with_density=True)
        adiabatic = series.adiabatic
        diabatic = series.diabatic
        if self._quality.dtype is np.complex64:  # Its rounding lets the norm drift.
            norms = adiabatic.sum(axis=1, keepdims=True)
            adiabatic = adiabatic / norms
            diabatic = diabatic / norms
        transmitted = series.transmitted
        if transmitted.size:
            transmitted = transmitted.clip(0, adiabatic)

        if flight.smoothing:
            error += flight.smoothing.left_out

        numerics: dict[str, Any] = {
            "grid": list(flight.mesh.shape),
            "box": [[axis.low, axis.high] for axis in flight.mesh.axes],
            "step": flight.step * self._equation.gaussian.atomic_time,
            "absorbed": float(flight.absorbed.diabatic.sum()),
            "error": error,
        }
        return SolvedPacket(
            scenario=self._scenario,
            axes=tuple(axis.x for axis in screen.axes),
            density=series.density,
            mean_x=series.mean,
            std_x=series.deviation,
            adiabatic=adiabatic,
            diabatic=diabatic,
            transmitted=transmitted,
            numerics=numerics,
            cautions=(
                *_cautions(flight, error, series.deviation[-1]),
                *doubtful_model(self._scenario),
                *packet_cautions(self._scenario),
            ),
            seconds=self._seconds,
        )


def _checked_samples(samples: int, equation: Equation) -> int:
    """Returns the number of samples, if the densities at so many times fit the memory."""
    count = int(_SAMPLES.parse(samples))
    cells = SCREEN_CELLS[equation.dimensions] ** equation.dimensions
    most = int(_MAX_DENSITY_ENTRIES / (equation.states * cells))
    if count > most:
        problem = f"must be at most {most} with {equation.states} states"
        raise InputError("samples", problem, code=Code.TOO_LARGE)
    return count


def _share_after(flights: int) -> float:
    """Returns the progress after so many flights. Two are usual, and each takes most of what is left."""
    if flights == 0:
        return 0.0
    return 1 - 0.75 * 0.3 ** (flights - 1)


def _misses_spread(flight: Flight, deviation: Array) -> bool:
    """Says whether the waves that were left out of the start could have widened the packet noticeably."""
    if flight.smoothing is None:
        return False
    missing_variance = flight.smoothing.left_out_speeds * flight.equation.duration**2
    return bool((missing_variance > _NOTICEABLE_VARIANCE * deviation**2).any())


def _cautions(flight: Flight, error: float, deviation: Array) -> tuple[Caution, ...]:
    """Returns the doubts about a flight, given its error and the last deviation of its position."""
    cautions = list(flight.table_watch.cautions(flight.absorbed)) if flight.table_watch else []
    if flight.left_downhill:
        text = (
            "Part of the packet left the box downhill. The mean and the width of the position "
            "take it to fly on at a constant speed; the populations are not affected."
        )
        cautions.append(Caution(code=Doubt.LEFT_THE_BOX, place="t_end", title="Left the box", text=text))
    if flight.rough_at is not None:
        text = (
            f"The potential is not smooth near {point_text(flight.rough_at)}. On a grid, that may put "
            f"populations off by {max(error, flight.quality.aim):.1g}, and it softens a hard wall."
        )
        cautions.append(Caution(code=Doubt.UNRESOLVED, place="potential", title="Not smooth", text=text))
    if _misses_spread(flight, deviation):
        text = (
            "The adiabatic start turns abruptly at a weak crossing, which gives it a faint tail of very fast "
            "waves. The fastest are left out: the populations are not affected, but the width of the "
            "position may be too small. A diabatic start has no such tail."
        )
        cautions.append(Caution(code=Doubt.UNRESOLVED, place="basis", title="Fast tail", text=text))
    return tuple(cautions)
