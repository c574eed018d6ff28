"""Flies the packet with ever shorter steps on ever finer meshes, until two flights agree."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.models.base import point_text
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.flight import Flight, Plan, Quality
from mdapp.quantum.packets.limits import MAX_WORK, Limits, TooMuch
from mdapp.quantum.packets.mesh import Axis, Mesh, Pausing
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.quantum.packets.start import first_mesh
from mdapp.scenario import Scenario

_SAMPLES = Number("samples", "Samples", "Times after the start", limits=(1, 2000), integer=True)
_QUALITY = {  # by coordinates and `quick`
    (1, False): Quality(5e-5, 1e-3, 3e-7, 3, 2.5, np.complex128),
    (1, True): Quality(6e-4, 1e-3, 1e-5, 2, 1.7, np.complex128),
    (2, False): Quality(4e-4, 5e-3, 3e-6, 2, 2, np.complex128),
    (2, True): Quality(3e-3, 5e-3, 1e-5, 1.5, 1.5, np.complex64),
}
_SCREEN = {1: 400, 2: 64}
_MAX_SHOWN = 3e7  # numbers in the density
_SLICE = 0.012  # seconds, and then to the next pause


def wave_packet(
    scenario: Scenario,
    *,
    samples: int = 60,
    progress: Callable[[float], object] | None = None,
    max_work: float = MAX_WORK,
) -> SolvedPacket:
    """Solves the time-dependent Schrodinger equation for the scenario's potential, in one or two coordinates.

    Args:
        scenario: The packet starts as a Gaussian at `x0`, with `p0` and `widths`, in the electronic
            state that it names. The method is ignored.
        samples: How many even times to record after the start.
        progress: Called every few milliseconds with the share that is done. It may raise to give up.
        max_work: The limit on grid points times states times steps.

    Returns:
        A Packet, with `populations(basis)` of shape (samples + 1, states).

    Raises:
        ValueError: If the packet does not fit the limits. The message says what would.
    """
    run = PacketRun(scenario, samples, max_work)
    while not run.done:
        run.advance()
        if progress:
            progress(run.progress)
    return run.result()


class PacketRun:
    """A packet in progress. With `quick` it aims only at 1e-3 in 1D and 5e-3 in 2D."""

    def __init__(
        self, scenario: Scenario, samples: int = 60, max_work: float = MAX_WORK, quick: bool = False
    ) -> None:
        self._equation = equation = Equation(scenario)
        self._samples = int(_SAMPLES.parse(samples))
        most = int(_MAX_SHOWN / (equation.states * _SCREEN[equation.dimensions] ** equation.dimensions))
        if self._samples > most:
            raise InputError("samples", f"must be at most {most} with {equation.states} states")
        self._quality = _QUALITY[equation.dimensions, bool(quick)]
        self._limits = Limits(equation, max_work)
        self._flight = self._planned(Plan(first_mesh(equation)))
        self._limits.check(self._flight)
        self._work = self._converge()
        self._packet: SolvedPacket | None = None
        self._refusal: InputError | None = None
        self._flights, self._seconds = 0, 0.0

    @property
    def done(self) -> bool:
        return self._packet is not None

    @property
    def progress(self) -> float:
        """From 0 to 1. Two flights are usual, and each further one takes most of what is left."""
        if self.done:
            return 1.0
        before, after = (
            1 - 0.75 * 0.3 ** (count - 1) if count else 0 for count in (self._flights, self._flights + 1)
        )
        return before + (after - before) * self._flight.segment / self._flight.segments

    def advance(self) -> None:
        """Works for about 15 ms."""
        if self._refusal:
            raise self._refusal
        began = last = time.perf_counter()
        try:
            for _ in self._work:
                now = time.perf_counter()
                self._seconds, last = self._seconds + now - last, now
                if now - began > _SLICE:
                    break
        except InputError as error:
            self._refusal = InputError(error.field, error.problem, error.repairs)
            raise self._refusal from None

    def result(self) -> SolvedPacket:
        if self._packet is None:
            raise RuntimeError("the packet is not done; call advance() until it is")
        return self._packet

    def _converge(self) -> Pausing[None]:
        flight, error, quality = self._flight, math.inf, self._quality
        change = 0.0
        yield from flight.fly()
        while error > quality.aim:
            self._limits.finish(flight, is_good_enough=error <= quality.tolerance)
            self._flight = self._planned(self._after(flight, error))
            self._flights += 1
            try:
                yield from self._flight.fly()
            except TooMuch:
                if error > quality.tolerance:
                    raise
                break
            flight, (before, change) = self._flight, (change, _error(flight, self._flight))
            # At a jump the error falls unevenly, and two flights may agree by chance.
            error = change if flight.rough_at is None else max(change, before / 5)
        self._packet = self._report(flight, error)

    def _planned(self, plan: Plan) -> Flight:
        return Flight(self._equation, self._quality, self._samples, plan, self._limits.check)

    def _after(self, flight: Flight, error: float) -> Plan:
        """The next flight, on a mesh cut to where this one went."""
        equation, box, shorter = self._equation, flight.visited.copy(), self._quality.shorter
        wave_numbers = np.maximum(flight.wave_numbers, flight.resolving)
        wave_numbers *= 1.1 ** (self._flights + (equation.dimensions == 1))
        if error < math.inf:
            shorter = float(np.clip(1.2 * math.sqrt(error / self._quality.aim), 1.5, 3))
        if flight.rough_at is not None:
            wave_numbers, shorter = np.maximum(wave_numbers, 1.15 * np.pi / flight.mesh.spacings), 1.8
        for side in flight.absorbers:  # moving an absorber shows whether it reflects
            box[0, side] += (2 * side - 1) * (0.1 if error == math.inf else 0.6) * np.ptp(flight.visited[0])
            shorter = min(shorter, 2)
        return Plan(
            Mesh.holding(box, wave_numbers, equation.periods),
            math.ceil(shorter * flight.steps),
            2 * flight.plan.headroom,
            _screen(flight),
            flight.rough_at,
            flight.busy,
            flight.resolving,
        )

    def _report(self, flight: Flight, error: float) -> SolvedPacket:
        assert flight.plan.screen
        adiabatic, diabatic, transmitted, mean, deviation, density = map(
            np.array, zip(*flight.frames, strict=True)
        )
        norms = adiabatic.sum(axis=1, keepdims=True)
        if self._quality.dtype is np.complex64:  # its rounding lets the norm drift
            adiabatic, diabatic = adiabatic / norms, diabatic / norms
        numerics: dict[str, Any] = {
            "grid": list(flight.mesh.shape),
            "box": [[axis.low, axis.low + axis.length] for axis in flight.mesh.axes],
            "step": flight.step * self._equation.gaussian.atomic_time,
            "absorbed": float(flight.absorbed.diabatic.sum()),
            "error": error,
        }
        warnings = []
        if flight.left_downhill:
            warnings.append(
                "Part of the packet left the box downhill. The mean and the width of the position "
                "take it to fly on at a constant speed; the populations are not affected."
            )
        if flight.rough_at is not None:
            warnings.append(
                f"The potential is not smooth near {point_text(flight.rough_at)}. On a grid, that may put "
                f"populations off by {max(error, self._quality.aim):.1g}, and it softens a hard wall."
            )
        return SolvedPacket(
            self._equation.scenario,
            tuple(axis.x for axis in flight.plan.screen.axes),
            density,
            mean,
            deviation,
            adiabatic,
            diabatic,
            transmitted.clip(0, adiabatic) if transmitted.size else transmitted,
            numerics,
            tuple(warnings),
            self._seconds,
        )


def _screen(flight: Flight) -> Mesh:
    axes, count = [], _SCREEN[len(flight.shown)]
    for axis, (low, high) in zip(flight.mesh.axes, flight.shown.tolist(), strict=True):
        low, high = max(low - axis.spacing, axis.low), min(high + axis.spacing, axis.low + axis.length)
        axes.append(Axis(low, high - low, count))
    return Mesh(tuple(axes))


def _error(coarse: Flight, fine: Flight) -> float:
    """Of the finer flight's populations, or of its position in units of ten widths."""

    def series(flight: Flight, name: str) -> Array:
        return np.array([getattr(frame, name) for frame in flight.frames])

    def change(name: str) -> Array:
        return np.abs(series(fine, name) - series(coarse, name))

    # The error falls as the square of the step, except where the potential is not smooth.
    gain, widths = min((fine.steps / coarse.steps) ** 2 - 1, 5), 10
    if fine.rough_at is not None:
        gain, widths = 1, 50
    changes = [change(name) for name in ("adiabatic", "diabatic", "transmitted")]
    if not fine.left_downhill:
        length = widths * series(fine, "deviation").max(axis=0)
        changes += [change("mean") / length, change("deviation") / length]
    return max(float(each.max(initial=0)) for each in changes) / gain
