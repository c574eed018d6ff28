"""A run in progress. It advances in chunks of a few milliseconds, alone or beside others."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import DENSITY_CELLS, ROW
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Number
from mdapp.runs import setup, systems
from mdapp.runs.density import density_shape
from mdapp.runs.intervals import IntervalControl
from mdapp.runs.kernels import kernel, kernel_name
from mdapp.runs.result import SolvedRun
from mdapp.runs.systems import side_by_side
from mdapp.scenario import Scenario

SAMPLES = Number("samples", "Samples", "Records over the run", limits=(1, 1e5), integer=True)

_CHUNK_SECONDS = 0.015
# The first chunk has this many steps. The later ones follow from the speed that is measured.
_FIRST_TWO_STATE_BUDGET = 20_000
_FIRST_OTHER_BUDGET = 100
_LOG_ROWS = 4096
_NO_TIMES = np.empty(0)


class Run:
    """The Computation of one trajectory. Its times are scaled, as they are in the kernel.

    It records the first step after each of about `samples` stretches of time. With `even_times` it records
    at exactly `samples` + 1 times instead, and must then go alone and not in lanes.
    """

    def __init__(self, scenario: Scenario, samples: int = 1000, *, even_times: bool = False) -> None:
        samples = int(SAMPLES.parse(samples))
        self.scenario = scenario
        self.registers = systems.first_registers(scenario)
        self.options = setup.options_of(scenario)
        self.own_rows = setup.own_rows(scenario)
        self.constants = setup.constants_of(scenario, samples)

        self.state = setup.first_state(scenario)
        self.density = np.zeros(DENSITY_CELLS)
        self.records: list[Array] = []  # Each array has the records of one chunk.
        self.seconds = 0.0
        # A chunk has up to this many steps.
        self.budget = _FIRST_TWO_STATE_BUDGET if scenario.definition.is_two_state else _FIRST_OTHER_BUDGET

        # Only this stretch of time is wanted.
        self.since, self.until = 0.0, math.inf
        self.record_times: Array | None = None  # See `record_after`.
        self._even_times: Array | None = None  # These are in the scenario's units.
        self._exact_times = _NO_TIMES  # These are the even times between the start and the end.

        self._measure_start()
        if even_times:
            self._even_times = np.linspace(0, scenario.t_end, samples + 1)
            self._exact_times = self._even_times[1:-1] / scenario.scales.time
            self.state[ROW["next_record"]] = math.inf
        self._intervals = IntervalControl(self) if scenario.solver.rule.by_intervals else None

    def _measure_start(self) -> None:
        """Takes a step of length zero, which measures the start and makes the first record."""
        constants = self.constants
        self.constants = constants._replace(t_end=0.0)
        _advance_chunk([self])
        self.constants = constants
        self.seconds = 0.0  # That call may have had to load the kernel.
        if self.state[ROW["status"]] == layout.COMPLETED:
            self.state[ROW["status"]] = layout.RUNNING

    @classmethod
    def window(cls, result: SolvedRun, start: float, stop: float, samples: int = 1000) -> Run:
        """Returns a run of the very same trajectory, which records closely from `start` to `stop`.

        These two are in the scenario's units.
        """
        start, stop = max(start, 0.0), min(stop, float(result.t[-1]))
        if not start < stop:
            problem = f"must overlap the run, from 0 to {result.t[-1]:g}"
            raise InputError("window", problem, code=Code.OUT_OF_RANGE)
        run = cls(result.scenario, samples)
        unit = result.scenario.scales.time
        run.since, run.until = start / unit, stop / unit
        spacing = (run.until - run.since) / samples
        run.constants = run.constants._replace(fine_until=0.0, coarse_spacing=spacing)

        if start > 0:
            run.records.clear()
            if result.has_checkpoints:
                record_before = np.searchsorted(result.t, start) - 1
                run.state = result.records[record_before].copy()
            run.state[ROW["next_record"]] = run.since
        else:
            run.state[ROW["next_record"]] = spacing

        if run._intervals:
            run._intervals.begin()  # It pauses the run at the end of the interval that passes `until`.
        else:
            run.constants = run.constants._replace(t_pause=run.until)
        return run

    def record_after(self, times: Array) -> None:
        """Makes the run record only the first step past each of these times. It must then go alone.

        The times are in the scenario's units.
        """
        self.record_times = np.append(times / self.scenario.scales.time, math.inf)

    def exact_times_ahead(self) -> Array:
        """Returns the even times that are not yet recorded, as many as one chunk has room for."""
        if not (len(self._exact_times) and self.records):
            return _NO_TIMES
        last_recorded = self.records[-1][-1, ROW["t"]]
        first = np.searchsorted(self._exact_times, last_recorded, "right")
        return self._exact_times[first : first + _LOG_ROWS]

    @property
    def t(self) -> float:
        """The scaled time that the run has reached."""
        return float(self.state[ROW["t"]])

    @property
    def progress(self) -> float:
        """The share of the wanted time that is done, from 0 to 1."""
        end = min(self.until, self.scenario.scaled_duration)
        share = (self.t - self.since) / (end - self.since)
        return min(max(0.0, share), 1.0)

    @property
    def done(self) -> bool:
        """Whether the run has ended, at its time or early."""
        return bool(self.state[ROW["status"]] != layout.RUNNING)

    def advance(self) -> None:
        """Does the next chunk of steps."""
        if self.record_times is not None:
            following = np.searchsorted(self.record_times, self.t, "right")
            self.state[ROW["next_record"]] = self.record_times[following]
        _advance_chunk([self])
        if self._intervals:
            self._intervals.review()

    def result(self) -> SolvedRun:
        """Returns the result so far. Its last record is the present state."""
        parts = [*self.records, self.state[None]]
        # Results are read a column at a time, so they are stored that way.
        by_columns = np.empty((sum(len(part) for part in parts), len(self.state)), order="F")
        records = np.concatenate(parts, out=by_columns)
        if self._even_times is None:
            records = _without_repeated_end(records)
        else:
            records = _without_trials_past_the_end(records)
        # The extremes of a window's first record would reach back to before the window.
        first = records[0]
        watched = first[layout.NOW : layout.NOW + layout.WATCHED]
        first[layout.LOW : layout.HIGH] = watched
        first[layout.HIGH : layout.PHASE] = watched

        rows, columns = density_shape(self.scenario)
        density = self.density[: rows * columns].reshape(rows, columns) * self.scenario.scales.time
        return SolvedRun(self.scenario, records, density, self.seconds, _even_times=self._even_times)


# This advances a run to its end and returns its result. It may wait or raise on the way.
Finish = Callable[[Run], SolvedRun]


def _without_repeated_end(records: Array) -> Array:
    """Drops the last record, which is the present state, if the one before it is of the same step."""
    if len(records) == 1 or records[-2, ROW["t"]] != records[-1, ROW["t"]]:
        return records
    # The record before has the right extremes, but the status may have changed since.
    records[-2, : layout.INTEGRALS] = records[-1, : layout.INTEGRALS]
    return records[:-1]


def _without_trials_past_the_end(records: Array) -> Array:
    """Drops the records that are not earlier than the last one, which is the present state.

    A record at an even time is made before the step that passes that time, and that step may fail.
    """
    end = records[-1]
    kept = int(np.searchsorted(records[:-1, ROW["t"]], end[ROW["t"]]))
    end[layout.LOW : layout.HIGH] = records[kept:, layout.LOW : layout.HIGH].min(axis=0)
    end[layout.HIGH : layout.PHASE] = records[kept:, layout.HIGH : layout.PHASE].max(axis=0)
    records[kept] = end
    return records[: kept + 1]


def lane_key(scenario: Scenario) -> object | None:
    """Returns a key that is equal for runs that can share vector lanes, or None if it must go alone."""
    model = scenario.definition
    if scenario.solver.rule.by_intervals or scenario.refines_step or not model.has_few_real_states:
        return None
    return (
        model,
        kernel_name(scenario),
        scenario.solver.scheme,
        setup.options_of(scenario),
        systems.needs_exact_eigenstates(scenario),
    )


def advance_in_lanes(runs: Sequence[Run]) -> None:
    """Does one chunk of up to WIDTH unfinished runs with the same `lane_key`."""
    _advance_chunk(runs, WIDTH)


def kernel_arguments(lanes: Sequence[Run]) -> tuple[Any, ...]:
    """Returns the arguments of `loop.advance` but for the budget, for one run or for WIDTH of them."""
    first = lanes[0]
    system = systems.system_of(first.scenario, side_by_side([run.registers for run in lanes]))
    constants = side_by_side([(*run.constants, *setup.weights_of(run.scenario)) for run in lanes])
    state = side_by_side([run.state for run in lanes])
    density = np.array([run.density for run in lanes])
    # The kernel returns when the log is full, so with one row the next of `record_times` can then be set.
    log_rows = _LOG_ROWS if first.record_times is None else 1
    log = np.empty((log_rows, len(state) + 1))
    arrays = constants, state, density, log
    scheme = first.scenario.solver.scheme
    return system, scheme, first.options, first.own_rows, first.exact_times_ahead(), arrays


def _advance_chunk(runs: Sequence[Run], width: int = 1) -> None:
    """Calls the kernel once, and hands each run its new state and records."""
    first = runs[0]
    spare_lanes = [first] * (width - len(runs))  # Their results are ignored.
    arguments = kernel_arguments([*runs, *spare_lanes])
    *_, exact_times, (_, state, density, log) = arguments
    advance = kernel(kernel_name(first.scenario, width))
    started = time.perf_counter()
    count = advance(*arguments, first.budget)
    seconds = time.perf_counter() - started

    states = state.reshape(len(state), width).T.copy()
    steps = states[0, ROW["steps"]] - first.state[ROW["steps"]]
    if len(exact_times):
        steps += count  # Each of these records took a trial step.
    budget = first.budget
    if steps > 1:
        budget = max(2, int(steps * _CHUNK_SECONDS / max(seconds, 1e-6)))

    lane_of_record = log[:count, -1]
    for lane, run in enumerate(runs):
        run.state = states[lane]
        run.density = density[lane]
        run.budget = budget
        run.seconds += seconds / len(runs)
        if count:
            records = log[:count][lane_of_record == lane, :-1]
            if len(records):
                run.records.append(records)
