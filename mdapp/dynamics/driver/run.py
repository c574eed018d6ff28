"""A run in progress: it advances in chunks of a few milliseconds, alone or beside others."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.computation import finish
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver import setup, systems
from mdapp.dynamics.driver.intervals import IntervalControl
from mdapp.dynamics.driver.kernels import kernel, kernel_name
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.dynamics.driver.systems import side_by_side
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import DENSITY_CELLS, ROW
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.scenario import Scenario

SAMPLES = Number("samples", "Samples", "Records over the run", limits=(1, 1e5), integer=True)
_CHUNK_SECONDS = 0.015
_LOG_ROWS = 4096


class Run:
    def __init__(self, scenario: Scenario, samples: int = 1000) -> None:
        self.scenario = scenario
        self.registers, self.options = systems.first_registers(scenario), setup.options_of(scenario)
        self.state, self.own_rows = setup.first_state(scenario), setup.own_rows(scenario)
        self.density = np.zeros(DENSITY_CELLS)
        self.records: list[Array] = []
        self.seconds = 0.0
        self.since, self.until = 0.0, math.inf  # the part that is wanted
        self.record_times: Array | None = None
        self.budget = 20_000 if scenario.definition.is_two_state else 100  # steps in a chunk

        constants = setup.constants_of(scenario, int(SAMPLES.parse(samples)))
        self.constants = constants._replace(t_end=0.0)
        _advance_chunk([self])  # a step of length zero measures the start
        self.constants, self.seconds = constants, 0.0
        if self.state[ROW["status"]] == layout.COMPLETED:
            self.state[ROW["status"]] = layout.RUNNING
        self._intervals = IntervalControl(self) if scenario.solver.rule.by_intervals else None

    @classmethod
    def window(cls, result: SolvedRun, start: float, stop: float, samples: int = 1000) -> Run:
        """The very same trajectory again, recorded closely from `start` to `stop`."""
        start, stop = max(start, 0.0), min(stop, float(result.t[-1]))
        if not start < stop:
            raise InputError("window", f"must overlap the run, from 0 to {result.t[-1]:g}")
        run, first = cls(result.scenario, samples), np.searchsorted(result.t, start) - 1
        start, stop = start / result.scenario.scales.time, stop / result.scenario.scales.time
        run.since, run.until = start, stop
        run.constants = run.constants._replace(fine_until=0.0, coarse_spacing=(stop - start) / samples)
        if start > 0:
            run.records.clear()
            if not run._intervals:  # whose choices of M are not in the records, so it starts over
                run.state = result.records[first].copy()
            run.state[ROW["next_record"]] = start
        else:
            run.state[ROW["next_record"]] = run.constants.coarse_spacing
        if run._intervals:
            run._intervals.begin()
        else:
            run.constants = run.constants._replace(t_pause=stop)
        return run

    def record_at(self, times: Array) -> None:
        """From now on, records only at the first step past each of these times. The run must go alone."""
        self.record_times = np.append(times / self.scenario.scales.time, math.inf)

    @property
    def t(self) -> float:
        """Scaled, like all times in a Run."""
        return float(self.state[ROW["t"]])

    @property
    def progress(self) -> float:
        return max(0.0, (self.t - self.since) / (min(self.until, self.scenario.scaled_duration) - self.since))

    @property
    def done(self) -> bool:
        return bool(self.state[ROW["status"]] != layout.RUNNING)

    def advance(self) -> None:
        if self.record_times is not None:
            self.state[ROW["next_record"]] = self.record_times[
                np.searchsorted(self.record_times, self.t, "right")
            ]
        _advance_chunk([self])
        if self._intervals:
            self._intervals.review()

    def finish(
        self,
    ) -> SolvedRun:
        return finish(self)

    def result(self) -> SolvedRun:
        """What there is so far."""
        parts = [*self.records, self.state[None]]
        by_columns = np.empty((sum(map(len, parts)), len(self.state)), order="F")  # as they are read
        records = np.concatenate(parts, out=by_columns)
        if len(records) > 1 and records[-2, ROW["t"]] == self.t:
            records = records[:-1]
            records[-1, : layout.INTEGRALS] = self.state[: layout.INTEGRALS]
        # The extremes of a window's first record reach back to before the window.
        records[0, layout.LOW : layout.PHASE] = np.tile(records[0, layout.NOW :][: layout.WATCHED], 2)
        rows, columns = setup.density_shape(self.scenario)
        density = self.density[: rows * columns].reshape(rows, columns) * self.scenario.scales.time
        return SolvedRun(self.scenario, records, density, self.seconds)


Finish = Callable[[Run], SolvedRun]


def lane_key(scenario: Scenario) -> object | None:
    """Runs with equal keys can share vector lanes; None for one that must go alone."""
    if (
        scenario.solver.rule.by_intervals
        or scenario.refines_step
        or not scenario.definition.has_few_real_states
    ):
        return None
    choices = scenario.solver.scheme, setup.options_of(scenario), systems.needs_exact_eigenstates(scenario)
    return scenario.definition, kernel_name(scenario), *choices


def advance_in_lanes(runs: Sequence[Run]) -> None:
    """One chunk for up to WIDTH unfinished runs with the same `lane_key`."""
    _advance_chunk(runs, WIDTH)


def kernel_arguments(lanes: Sequence[Run]) -> tuple[Any, ...]:
    """All but the budget, for one run or for WIDTH of them."""
    first = lanes[0]
    system = systems.system_of(first.scenario, side_by_side([run.registers for run in lanes]))
    constants = side_by_side([(*run.constants, *setup.weights_of(run.scenario)) for run in lanes])
    state = side_by_side([run.state for run in lanes])
    density = np.array([run.density for run in lanes])
    # The kernel returns when the log is full, which lets the next of `record_times` be set.
    log = np.empty((_LOG_ROWS if first.record_times is None else 1, len(state) + 1))
    return (
        system,
        first.scenario.solver.scheme,
        first.options,
        first.own_rows,
        (constants, state, density, log),
    )


def _advance_chunk(runs: Sequence[Run], width: int = 1) -> None:
    first = runs[0]
    arguments = kernel_arguments([*runs, *[first] * (width - len(runs))])  # spare lanes are ignored
    _, state, density, log = arguments[-1]
    advance, started = kernel(kernel_name(first.scenario, width)), time.perf_counter()
    count = advance(*arguments, first.budget)
    seconds = time.perf_counter() - started

    states, log = state.reshape(len(state), width).T.copy(), log[:count]
    steps = states[0, ROW["steps"]] - first.state[ROW["steps"]]
    budget = max(2, int(steps * _CHUNK_SECONDS / max(seconds, 1e-6))) if steps > 1 else first.budget
    for k, run in enumerate(runs):
        run.state, run.density, run.budget = states[k], density[k], budget
        run.seconds += seconds / len(runs)
        if count and len(records := log[log[:, -1] == k, :-1]):
            run.records.append(records)
