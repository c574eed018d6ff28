"""One passage from t = 0 to the end, on a mesh that grows whenever the wave nears one of its edges."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.inputs.errors import InputError
from mdapp.inputs.numbers import rounded_text
from mdapp.models.base import point_text
from mdapp.quantum.packets.absorber import Absorbed, Absorber, absorber_at
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.mesh import (
    TRUSTED,
    Mesh,
    Pausing,
    Wave,
    carried,
    marginals,
    spectrum_of,
    squares,
    wave_of,
)
from mdapp.quantum.packets.readout import Frame, Readout, readout_on
from mdapp.quantum.packets.start import abrupt_start, start_on
from mdapp.quantum.packets.stepper import Stepper, stepper_on

# Of the fastest wave along an axis, in one step. At 2 pi the step itself would scatter waves into it.
_TOP_PHASE = {1: 5.0, 2: 3.8}
_FINER, _LONGER = {1: 1.4, 2: 1.25}, {1: 0.6, 2: 0.3}
_ABSORB_FROM = 1024  # points; a smaller box is cheap enough to grow
_ABRUPT = 30  # a start that needs this many times the points of its Gaussian has a jump
_ROUGH_TAIL = 3e-3  # a jump in V gives the spectrum a long tail, whose effect only a finer mesh can show
_SEGMENTS = 60  # at least; a failed check costs one
_BETWEEN_PAUSES = 2e5  # of work
_SHOWN = 2e-4  # the weight that may lie beyond each edge of the picture


class Quality(NamedTuple):
    aim: float  # for the error of a population
    tolerance: float  # the most that is accepted, where the aim costs too much
    negligible: float  # a weight at an edge
    readout: float  # how much finer the wave is measured than it is moved
    shorter: float  # the first flight's step over the second's
    dtype: Any


class Plan(NamedTuple):
    """What a flight learns from the one before."""

    mesh: Mesh
    least_steps: int = 1  # in each segment
    headroom: float = 3.0  # see `stepper_on`
    screen: Mesh | None = None  # for the density
    rough_at: Array | None = None  # a place where the wave meets a potential that is not smooth
    busy: float = 1.0  # the part of the time in which anything is left in the box
    resolving: Array | None = None  # the wave numbers that the potential's narrow features need


class Flight:
    """`afford` is called before any work on a mesh, and raises if that would be too much."""

    def __init__(
        self,
        equation: Equation,
        quality: Quality,
        samples: int,
        plan: Plan,
        afford: Callable[[Flight], None],
    ) -> None:
        self.equation, self.quality, self.plan, self._afford = equation, quality, plan, afford
        self.mesh, self.rough_at, self.busy = plan.mesh, plan.rough_at, plan.busy
        self._per_sample = math.ceil(_SEGMENTS / samples)
        self.segments, self.segment = samples * self._per_sample, 0
        self.work = 0.0
        self.frames: list[Frame] = []
        self.absorbed = Absorbed.nothing(equation.states)
        self.absorbers: dict[int, Absorber] = {}
        self.left_downhill = False
        self.visited = np.full((equation.dimensions, 2), [np.inf, -np.inf])
        self.shown = self.visited.copy()
        self.wave_numbers = np.zeros(equation.dimensions)  # the highest that it has had
        self.resolving = np.zeros(equation.dimensions) if plan.resolving is None else plan.resolving.copy()
        self._readout: Readout | None = None

    @property
    def steps(self) -> int:
        """In each segment."""
        phase = self.equation.top_kinetic_energy(self.mesh) * self.equation.duration / self.segments
        return max(self.plan.least_steps, math.ceil(min(phase / _TOP_PHASE[self.equation.dimensions], 1e30)))

    @property
    def step(self) -> float:
        return self.equation.duration / (self.segments * self.steps)

    @property
    def step_work(self) -> float:
        """About one for each point and state, and something for the step itself."""
        n = self.equation.states
        return self.mesh.size * n * (0.8 + n / 10) + 2000

    @property
    def _allowance(self) -> float:
        """For absorbing, in this segment, what might yet have changed the populations."""
        return max(self.quality.aim / 3 - self.absorbed.wrongly, self.quality.negligible / 2)

    def fly(self) -> Pausing[None]:
        equation, quality = self.equation, self.quality
        while True:
            self._afford(self)
            start = yield from start_on(equation, self.mesh, quality.negligible)
            wave = start.wave.astype(quality.dtype)
            spectrum = spectrum_of(wave)
            if not (larger := (yield from self._outgrown(wave, spectrum))):
                break
            self.mesh = larger
            if self.mesh.size > _ABRUPT * self.plan.mesh.size:
                raise abrupt_start()
        yield from self._record(spectrum)
        while self.segment < self.segments:
            self._afford(self)
            stepper = yield from stepper_on(
                equation, self.mesh, self.step, start, self.plan.headroom, quality.dtype
            )
            self.work += 30 * self.step_work
            while self.segment < self.segments:
                outcome = yield from self._segment(stepper, spectrum)
                if isinstance(outcome, Mesh):
                    spectrum = carried(spectrum, self.mesh, outcome)
                    self.mesh, self.absorbers = outcome, {}
                    break
                spectrum, self.segment = outcome, self.segment + 1
                if self.segment % self._per_sample == 0:
                    yield from self._record(spectrum)

    def _segment(self, stepper: Stepper, spectrum: Wave) -> Pausing[Wave | Mesh]:
        """The spectrum a segment later, or else the mesh on which to try again."""
        absorbed, done, total, step = self.absorbed, 0, self.steps, self.step
        if self.absorbers and squares(spectrum).sum() < self.quality.negligible:
            self.busy = min(self.busy, self.segment / self.segments)
            return spectrum
        self.busy = max(self.busy, (self.segment + 1) / self.segments)
        at_once = max(1, int(_BETWEEN_PAUSES / self.step_work))
        while done < total:
            count = math.ceil((total - done) / math.ceil((total - done) / self._steps_between_checks()))
            for first in range(0, count, at_once):
                last = min(first + at_once, count)
                spectrum = stepper.advanced(spectrum, last - first, first == 0, last == count)
                yield
            done, wave = done + count, wave_of(spectrum)
            self.work += (count + 1) * self.step_work
            self._afford(self)
            if larger := self._unresolved(stepper, wave) or (yield from self._outgrown(wave, spectrum)):
                return larger
            if self.absorbers:
                t = (self.segment * total + done) * step
                for side, absorber in self.absorbers.items():
                    absorbed = absorber.absorb(self.equation, self.mesh, wave, absorbed, t, count * step)
                    if absorbed.wrongly > self.absorbed.wrongly + self._allowance:
                        return self.mesh.longer(0, side, _LONGER[1])
                spectrum = spectrum_of(wave, True)
        self.absorbed = absorbed
        return spectrum

    def _steps_between_checks(self) -> int:
        """So that no wave can cross the watched ends of the box unseen."""
        steps = 100.0
        for index, (axis, mass) in enumerate(zip(self.mesh.axes, self.equation.masses, strict=True)):
            if not axis.is_periodic:
                band = self.mesh.band(index)
                cells = band / 4 if self.absorbers else band + 12  # a packet is some cells wide itself
                steps = min(steps, cells * axis.spacing * mass / (axis.top_wave_number * self.step))
        return max(1, int(steps))

    def _unresolved(self, stepper: Stepper, wave: Wave) -> Mesh | None:
        """A finer mesh, if the wave has met a feature of V that is too narrow for this one."""
        flat, negligible = wave.reshape(len(wave), -1), self.quality.negligible

        def busiest(cells: NDArray[np.intp], least: float) -> Array | None:
            if len(cells) and (weights := squares(flat[:, cells]).sum(axis=0)).sum() > least:
                return np.asarray(self.mesh.points[cells[weights.argmax()]])
            return None

        if (point := busiest(stepper.undefined, self.quality.tolerance / 10)) is not None:
            raise self._undefined_at(point)
        if self.rough_at is None:
            self.rough_at = busiest(stepper.rough.jumps, negligible)
        for index, cells in enumerate(stepper.rough.narrow):
            if self.rough_at is None and busiest(cells, 10 * negligible) is not None:
                axis = self.mesh.axes[index].finer(_FINER[2])
                self.resolving[index] = TRUSTED * axis.top_wave_number
                return self.mesh.with_axis(index, axis)
        return None

    def _undefined_at(self, point: Array) -> InputError:
        scenario = self.equation.scenario
        problem = self.equation.model.problem_at(point, scenario.parameters)
        problem = problem or f"the matrix is beyond 1e100 at {point_text(point)}"
        if not self.segment:
            return InputError("x0", f"{problem}, which the packet touches; move it, or make it narrower")
        reached = rounded_text(0.9 * scenario.t_end * self.segment / self.segments, 2)
        return InputError(
            "t_end",
            f"{problem}, which the packet reaches; t_end up to {reached} would avoid that",
            {f"Use T = {reached}": reached},
        )

    def _outgrown(self, wave: Wave, spectrum: Wave) -> Pausing[Mesh | None]:
        """A larger mesh, if the wave has reached an edge in position or in momentum."""
        mesh, negligible, dimensions = self.mesh, self.quality.negligible, self.equation.dimensions
        in_x, in_k = marginals(squares(wave)), marginals(squares(spectrum))
        tail = negligible if self.rough_at is None else _ROUGH_TAIL
        for index, axis in enumerate(self.mesh.axes):
            if in_k[index][axis.untrusted].sum() > tail:
                mesh = mesh.with_axis(index, axis.finer(_FINER[dimensions]))
                continue
            for side in () if axis.is_periodic else (0, 1):
                is_reached = in_x[index][self.mesh.end(index, side)].sum() > negligible
                if is_reached and not (yield from self._absorbs(side, wave)):
                    mesh = mesh.longer(index, side, _LONGER[dimensions])
        if mesh is not self.mesh:
            return mesh
        self._note_extent(in_x, in_k)
        return None

    def _absorbs(self, side: int, wave: Wave) -> Pausing[bool]:
        if self.equation.dimensions > 1 or self.mesh.size < _ABSORB_FROM or not self.frames:
            return False
        if side not in self.absorbers:
            left = self.equation.duration * (1 - self.segment / self.segments)
            self.absorbers[side] = yield from absorber_at(
                self.equation, self.mesh, side, wave, left, self.quality.aim
            )
        absorber = self.absorbers[side]
        populations = squares(absorber.amplitudes(wave)).sum(axis=0)
        if populations @ ~absorber.is_lost > self._allowance:
            return False
        self.left_downhill |= bool(populations @ absorber.is_downhill > self.quality.tolerance)
        return True

    def _note_extent(self, in_x: list[Array], in_k: list[Array]) -> None:
        slight = self.quality.negligible / 2
        for index, axis in enumerate(self.mesh.axes):
            below, half = in_x[index].cumsum(dtype=float), axis.size // 2
            cells = below.searchsorted([slight, below[-1] - slight, _SHOWN, below[-1] - _SHOWN])
            for box, (low, high) in ((self.visited, cells[:2]), (self.shown, cells[2:])):
                if low <= high < axis.size:  # else all has been absorbed
                    box[index] = min(box[index, 0], axis.x[low]), max(box[index, 1], axis.x[high])
            above = (in_k[index][half - 1 :: -1] + in_k[index][half:]).cumsum(dtype=float)
            top = (half + 1 - above.searchsorted(slight)) * 2 * np.pi / axis.length
            self.wave_numbers[index] = max(self.wave_numbers[index], top)

    def _record(self, spectrum: Wave) -> Pausing[None]:
        if not (self._readout and self._readout.mesh is self.mesh):
            finer = self.quality.readout
            self._readout = yield from readout_on(self.equation, self.mesh, self.plan.screen, finer, spectrum)
        t = self.equation.duration * self.segment / self.segments
        self.frames.append(self._readout.frame(spectrum, self.absorbed, t))
        yield
