"""One passage from t = 0 to the end, on a mesh that grows whenever the wave nears one of its edges."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.numbers import rounded_text
from mdapp.landscape.masks import Indices
from mdapp.models.base import point_text
from mdapp.quantum.packets.absorber import Absorbed, Absorber, absorber_at
from mdapp.quantum.packets.equation import Equation
from mdapp.quantum.packets.extent import Extent
from mdapp.quantum.packets.fast_waves import coarser_mesh, smoothing_of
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
from mdapp.quantum.packets.plan import Plan, Quality
from mdapp.quantum.packets.readout import Frame, Readout, readout_on
from mdapp.quantum.packets.replay import Replay
from mdapp.quantum.packets.start import Start, abrupt_start, start_on, top_wave_numbers
from mdapp.quantum.packets.stepper import Stepper, stepper_on
from mdapp.quantum.packets.table_watch import TableWatch

# These three tables are by the number of coordinates.
# The phase of the fastest wave along an axis in one step. At 2 pi the step itself would scatter into it.
_TOP_PHASE = {1: 5.0, 2: 3.8}
_FINER = {1: 1.4, 2: 1.25}  # An axis gets this many times the points when the wave nears its top wave number.
_LONGER = {1: 0.6, 2: 0.3}  # An axis grows by this part when the wave nears its end.

_FINER_FOR_FEATURE = 1.25  # The same as _FINER, when the wave meets a narrow feature of the potential.
_ABSORB_FROM = 1024  # A box with fewer points is cheap enough to grow.
_ABRUPT = 30  # A start that needs this many times the points of its Gaussian has a jump.
_SHARP = 3.0  # A start with this many times the wave numbers of its Gaussian lies on a weak crossing.
_WORTH_SMOOTHING = 1e6  # Such a start is left as it is, if a flight on its mesh takes less work than this.
_ROUGH_TAIL = 3e-3  # A jump in V gives the spectrum a long tail, whose effect only a finer mesh can show.
_FEWEST_SEGMENTS = 60  # A failed check costs one segment.
_MOST_UNCHECKED_STEPS = 100.0
_PACKET_CELLS = 12  # A packet is at least this wide.
_WORK_BETWEEN_PAUSES = 2e5
_STEPS_FOR_A_STEPPER = 30  # Setting one up is as much work as this many steps.


class Flight:
    """The time is cut into segments. One in which the mesh proves too small is flown again on a larger one.

    Args:
        equation: What is solved.
        quality: How accurately.
        plan: What is known from the flight before.
        samples: How many frames to record after the start.
        check_cost: This is called before any work on a mesh, and raises if that would be too much.

    Attributes:
        segment: How many of the `segments` are done.
        work: What has been spent, in grid points times states times steps.
        replay: The waves of a flight without a screen, from which its density can be had afterwards.
        absorbers: Those that are in use, by side: 0 for the lower end, and 1 for the upper.
        left_downhill: Whether an absorber has taken a part that would still have gained speed.
        table_watch: What has been beyond the ends of the model's table, if it has one.
    """

    def __init__(
        self,
        equation: Equation,
        quality: Quality,
        plan: Plan,
        samples: int,
        check_cost: Callable[[Flight], None],
    ) -> None:
        self.equation = equation
        self.quality = quality
        self.plan = plan
        self._check_cost = check_cost

        # These begin as planned, and change in flight.
        self.mesh = plan.mesh
        self.rough_at = plan.rough_at
        self.busy_share = plan.busy_share
        self.smoothing = plan.smoothing
        self.resolving_wave_numbers = np.zeros(equation.dimensions)
        if plan.resolving_wave_numbers is not None:
            self.resolving_wave_numbers = plan.resolving_wave_numbers.copy()

        self._segments_per_sample = math.ceil(_FEWEST_SEGMENTS / samples)
        self.segments = samples * self._segments_per_sample
        self.segment = 0
        self.work = 0.0
        self.frames: list[Frame] = []
        self.replay = Replay()
        self.extent = Extent(equation.dimensions, quality.negligible)
        self.absorbed = Absorbed.nothing(equation.states)
        self.absorbers: dict[int, Absorber] = {}
        self.left_downhill = False
        self.table_watch = TableWatch(equation) if equation.model.curves else None
        self._readout: Readout | None = None

    @property
    def steps(self) -> int:
        """The number of steps in each segment, on the present mesh."""
        phase = self.equation.top_kinetic_energy(self.mesh) * self.equation.duration / self.segments
        needed = min(phase / _TOP_PHASE[self.equation.dimensions], 1e30)  # Infinity could not be rounded.
        return max(self.plan.least_steps, math.ceil(needed))

    @property
    def step(self) -> float:
        """The time step, in atomic units."""
        return self.equation.duration / (self.segments * self.steps)

    @property
    def step_work(self) -> float:
        """The work of one step: about one for each point and state, and something for the step itself."""
        states = self.equation.states
        return self.mesh.size * states * (0.8 + states / 10) + 2000

    @property
    def growth_ahead(self) -> float:
        """How many times its present size the mesh is bound to have, on average over the flight.

        That is known for the fast waves of a start on a weak crossing in 2D, where nothing absorbs them.
        """
        if self.equation.dimensions == 1 or self.smoothing is None:
            return 1.0
        kept = self.smoothing.kept
        is_fast = kept > _SHARP * top_wave_numbers(self.equation.gaussian)
        flown = kept / self.equation.masses * self.equation.duration
        lengths = np.array([axis.length for axis in self.mesh.axes])
        return float(np.maximum(flown / lengths, 1)[is_fast].prod())

    @property
    def _holds_fast_waves(self) -> bool:
        """Whether the mesh is still as fine as a start on a weak crossing has made it."""
        return self.smoothing is not None and self._is_sharp(np.pi / self.mesh.spacings)

    def _is_sharp(self, wave_numbers: Array) -> bool:
        return bool((wave_numbers > _SHARP * top_wave_numbers(self.equation.gaussian)).any())

    @property
    def _allowance(self) -> float:
        """The weight that this segment may absorb although it might yet have changed the populations."""
        return max(self.quality.aim / 3 - self.absorbed.wrongly, self.quality.negligible / 2)

    def fly(self) -> Pausing[None]:
        """Moves the packet to the end, and records its frames."""
        start, spectrum = yield from self._start()
        if self._needs_smoothing():
            self._smooth(spectrum)
            start, spectrum = yield from self._start()
        yield from self._record(spectrum)
        while self.segment < self.segments:
            spectrum = yield from self._fly_on_mesh(start, spectrum)

    def _start(self) -> Pausing[tuple[Start, Wave]]:
        """Grows the mesh until it holds the start. Returns the start, and its spectrum."""
        while True:
            self._check_cost(self)
            start = yield from start_on(self.equation, self.mesh, self.quality.negligible, self.smoothing)
            yield
            wave = start.wave.astype(self.quality.dtype)
            spectrum = spectrum_of(wave)
            larger = yield from self._mesh_for_edges(wave, spectrum)
            if larger is None:
                return start, spectrum
            self.mesh = larger
            if self.mesh.size > _ABRUPT * self.plan.mesh.size:
                raise abrupt_start()

    def _needs_smoothing(self) -> bool:
        """Says whether this is the first flight, and its start has fast waves that make it costly."""
        is_first = self.plan.screen is None
        is_costly = self.step_work * self.steps * self.segments > _WORTH_SMOOTHING
        return is_first and is_costly and self._is_sharp(self.extent.wave_numbers)

    def _smooth(self, spectrum: Wave) -> None:
        """Decides which fast waves to leave out of the start, and returns to the first mesh."""
        equation = self.equation
        least = top_wave_numbers(equation.gaussian)
        allowed = self.quality.aim / 2
        self.smoothing = smoothing_of(spectrum, self.mesh, equation.masses, least=least, allowed=allowed)
        self.mesh = self.plan.mesh
        self.extent = Extent(equation.dimensions, self.quality.negligible)

    def _fly_on_mesh(self, start: Start, spectrum: Wave) -> Pausing[Wave]:
        """Flies to the end, or until the mesh has to change. Returns the spectrum on the mesh then in use."""
        self._check_cost(self)
        stepper = yield from stepper_on(
            self.equation,
            self.mesh,
            start,
            step=self.step,
            headroom=self.plan.headroom,
            dtype=self.quality.dtype,
        )
        self.work += _STEPS_FOR_A_STEPPER * self.step_work
        while self.segment < self.segments:
            outcome = yield from self._fly_segment(stepper, spectrum)
            if isinstance(outcome, Mesh):
                return self._moved_to(outcome, spectrum)
            spectrum = outcome
            self.segment += 1
            if self.segment % self._segments_per_sample == 0:
                yield from self._record(spectrum)
            coarser = self._coarser_mesh(spectrum)
            if coarser is not None:
                return self._moved_to(coarser, spectrum)
        return spectrum

    def _moved_to(self, mesh: Mesh, spectrum: Wave) -> Wave:
        """Changes the mesh, and returns the spectrum on the new one."""
        spectrum = carried(spectrum, self.mesh, mesh)
        self.mesh = mesh
        self.absorbers = {}
        return spectrum

    def _coarser_mesh(self, spectrum: Wave) -> Mesh | None:
        """Returns a coarser mesh, if the absorbers have taken the fastest waves of the start."""
        if not self._holds_fast_waves or not self.absorbers:
            return None
        if self.rough_at is not None or self.segment == self.segments:
            return None
        least = self.resolving_wave_numbers[0]
        return coarser_mesh(spectrum, self.mesh, least=least, negligible=self.quality.negligible / 10)

    def _fly_segment(self, stepper: Stepper, spectrum: Wave) -> Pausing[Wave | Mesh]:
        """Returns the spectrum a segment later, or else the mesh on which to try again."""
        if self.absorbers and squares(spectrum).sum() < self.quality.negligible:
            self.busy_share = min(self.busy_share, self.segment / self.segments)
            return spectrum
        self.busy_share = max(self.busy_share, (self.segment + 1) / self.segments)

        absorbed = self.absorbed  # What is added to it counts only if the whole segment succeeds.
        steps = self.steps
        step = self.step
        taken = 0
        while taken < steps:
            checks_left = math.ceil((steps - taken) / self._steps_between_checks())
            count = math.ceil((steps - taken) / checks_left)
            spectrum = yield from self._take_steps(stepper, spectrum, count)
            taken += count

            wave = wave_of(spectrum)
            better = self._mesh_for_features(stepper, wave)
            if better is None:
                better = yield from self._mesh_for_edges(wave, spectrum)
            if better is not None:
                return better

            t = (self.segment * steps + taken) * step
            for side, absorber in self.absorbers.items():
                absorbed = absorber.absorb(wave, absorbed, t=t, elapsed=count * step)
                if absorbed.wrongly > self.absorbed.wrongly + self._allowance:
                    return self.mesh.longer(0, side, _LONGER[1])
            if self.absorbers:
                spectrum = spectrum_of(wave, overwrite=True)
        self.absorbed = absorbed
        return spectrum

    def _take_steps(self, stepper: Stepper, spectrum: Wave, count: int) -> Pausing[Wave]:
        """Returns the spectrum so many steps later, and accounts for them and for the check that follows."""
        at_once = max(1, int(_WORK_BETWEEN_PAUSES / self.step_work))
        for first in range(0, count, at_once):
            last = min(first + at_once, count)
            spectrum = stepper.advanced(spectrum, last - first, is_first=first == 0, is_last=last == count)
            yield
        self.work += (count + 1) * self.step_work
        self._check_cost(self)
        return spectrum

    def _steps_between_checks(self) -> int:
        """Returns so few steps that no wave can cross the watched ends of the box unseen."""
        steps = _MOST_UNCHECKED_STEPS
        for index, axis in enumerate(self.mesh.axes):
            if axis.is_periodic:
                continue
            band = self.mesh.band(index)
            cells = band / 4 if self.absorbers else band + _PACKET_CELLS
            mass = self.equation.masses[index]
            steps_to_cross = cells * axis.spacing * mass / (axis.top_wave_number * self.step)
            steps = min(steps, steps_to_cross)
        return max(1, int(steps))

    def _mesh_for_features(self, stepper: Stepper, wave: Wave) -> Mesh | None:
        """Returns a finer mesh, if the wave has met a feature of V that is too narrow for this one.

        No mesh resolves a jump, so that is only noted. A place where V is undefined ends the flight.
        """
        undefined_at = self._where_it_meets(wave, stepper.undefined, self.quality.tolerance / 10)
        if undefined_at is not None:
            raise self._undefined_error(undefined_at)
        if self.rough_at is None:
            self.rough_at = self._where_it_meets(wave, stepper.rough.jumps, self.quality.negligible)
        if self.rough_at is not None:
            return None
        for index, cells in enumerate(stepper.rough.narrow):
            if self._where_it_meets(wave, cells, 10 * self.quality.negligible) is not None:
                axis = self.mesh.axes[index].finer(_FINER_FOR_FEATURE)
                self.resolving_wave_numbers[index] = TRUSTED * axis.top_wave_number
                return self.mesh.with_axis(index, axis)
        return None

    def _where_it_meets(self, wave: Wave, cells: Indices, least_weight: float) -> Array | None:
        """Returns the centre of the fullest of these cells, if together they hold more than that weight."""
        if not len(cells):
            return None
        weights = squares(wave.reshape(len(wave), -1)[:, cells]).sum(axis=0)
        if weights.sum() > least_weight:
            return np.asarray(self.mesh.points[cells[weights.argmax()]])
        return None

    def _undefined_error(self, point: Array) -> InputError:
        scenario = self.equation.scenario
        problem = self.equation.model.problem_at(point, scenario.parameters)
        if not problem:
            problem = f"the matrix is beyond 1e100 at {point_text(point)}"
        if self.segment == 0:
            problem += ", which the packet touches; move it, or make it narrower"
            return InputError("x0", problem, code=Code.UNDEFINED)
        safe_time = rounded_text(0.9 * scenario.t_end * self.segment / self.segments, 2)
        problem += f", which the packet reaches; t_end up to {safe_time} would avoid that"
        return InputError("t_end", problem, {f"Use T = {safe_time}": safe_time}, code=Code.UNDEFINED)

    def _mesh_for_edges(self, wave: Wave, spectrum: Wave) -> Pausing[Mesh | None]:
        """Returns a larger mesh, if the wave has reached an edge in position or in momentum.

        Otherwise the wave can be trusted, and its extent is noted.
        """
        dimensions = self.equation.dimensions
        negligible = self.quality.negligible
        allowed_tail = negligible if self.rough_at is None else _ROUGH_TAIL
        in_x = marginals(squares(wave))
        in_k = marginals(squares(spectrum))

        larger = self.mesh
        for index, axis in enumerate(self.mesh.axes):
            if in_k[index][axis.untrusted].sum() > allowed_tail:
                larger = larger.with_axis(index, axis.finer(_FINER[dimensions]))
            elif not axis.is_periodic:
                for side in (0, 1):
                    if in_x[index][self.mesh.end(index, side)].sum() > negligible:
                        is_absorbed = yield from self._can_absorb(side, wave)
                        if not is_absorbed:
                            larger = larger.longer(index, side, _LONGER[dimensions])
        if larger is not self.mesh:
            return larger

        for index, axis in enumerate(self.mesh.axes):
            self.extent.include(index, axis, in_x[index], in_k[index])
        if self.table_watch:
            self.table_watch.look_at(self.mesh, wave, spectrum)
        return None

    def _can_absorb(self, side: int, wave: Wave) -> Pausing[bool]:
        """Says whether what has reached this end may be absorbed. The first call sets up the absorber."""
        is_cheap_to_grow = self.mesh.size < _ABSORB_FROM and not self._holds_fast_waves
        if self.equation.dimensions > 1 or is_cheap_to_grow or not self.frames:
            return False
        if side not in self.absorbers:
            time_left = self.equation.duration * (1 - self.segment / self.segments)
            self.absorbers[side] = yield from absorber_at(
                self.equation, self.mesh, wave, side=side, time_left=time_left, aim=self.quality.aim
            )
        absorber = self.absorbers[side]
        populations = squares(absorber.amplitudes(wave)).sum(axis=0)
        if populations @ ~absorber.is_lost > self._allowance:
            return False
        if populations @ absorber.is_downhill > self.quality.tolerance:
            self.left_downhill = True
        return True

    def _record(self, spectrum: Wave) -> Pausing[None]:
        """Adds the frame of the present time."""
        if self._readout is None or self._readout.mesh is not self.mesh:
            self._readout = yield from readout_on(
                self.equation, self.mesh, self.plan.screen, finer=self.quality.readout, dtype=spectrum.dtype
            )
        t = self.equation.duration * self.segment / self.segments
        frame = yield from self._readout.frame(spectrum, self.absorbed, t)
        self.frames.append(frame)
        if self.plan.screen is None:
            self.replay.keep(self._readout, spectrum, self.absorbed, t)
        yield
