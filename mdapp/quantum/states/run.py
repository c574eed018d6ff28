"""Exact states in progress."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from mdapp.cautions import Caution
from mdapp.computation import Progress, TimeSlice, finish
from mdapp.quantum.cold import states_cautions, without_temperature
from mdapp.quantum.states.limits import MAX_UNKNOWNS, POINTS_PER_WAVE
from mdapp.quantum.states.result import SolvedStates
from mdapp.quantum.states.search import FoundStates, StateSearch
from mdapp.quantum.table_ends import Exposure, Outskirts
from mdapp.runs.doubts.start import doubtful_model
from mdapp.runs.table_ends.gauge import Gauge
from mdapp.scenario import Scenario

# Nothing tells how many iterations a grid will take. After this many, it counts as half done.
_USUAL_ITERATIONS = 100


class StatesRun:
    """The computation of exact states. Each piece of work is the eigensolve on one grid.

    Such a piece may take seconds, and SciPy's eigensolver cannot be left and taken up again. So a caller
    that shares a core or may give up uses `finish_states`, which reaches between the iterations.

    Args:
        scenario: It gives the potential, the energy and the start.
        mass: The nuclear mass M.
        points_per_wave: The resolution to begin the final grid with; by default the usual one.
        coarse_first: Whether to solve on coarser grids first, so that there is soon something to show.
        max_unknowns: The limit on the size of a grid.

    Attributes:
        resolutions: The points per wave that are asked for, from coarse to fine.
        grids: The states at each of those that is finished.
        time_slice: Each iteration of the eigensolver is done inside one of these.
    """

    def __init__(
        self,
        scenario: Scenario,
        mass: float,
        *,
        points_per_wave: float | None = None,
        coarse_first: bool = False,
        max_unknowns: int = MAX_UNKNOWNS,
    ) -> None:
        began = time.perf_counter()
        self._scenario = scenario
        self._mass = mass
        self._search = StateSearch(without_temperature(scenario), mass, max_unknowns)

        finest = POINTS_PER_WAVE.parse(points_per_wave or self._search.resolutions[-1])
        self._search.check_size(finest)
        self.resolutions: list[float] = [finest]
        if coarse_first:
            coarser = [each for each in self._search.resolutions if each < finest]
            self.resolutions = [*coarser, finest]
        self._search.begin(self.resolutions[0])

        self.grids: list[SolvedStates] = []
        self.time_slice: TimeSlice = nullcontext
        self._iterations = 0  # at the present resolution
        self._seconds = time.perf_counter() - began

    @property
    def done(self) -> bool:
        """Whether the finest grid is solved."""
        return len(self.grids) == len(self.resolutions)

    @property
    def progress(self) -> float:
        """The share of the work that is done, from 0 to 1."""
        if self.done:
            return 1.0
        costs = [resolution**3 for resolution in self.resolutions]
        finished = len(self.grids)
        share_of_present = self._iterations / (self._iterations + _USUAL_ITERATIONS)
        return (sum(costs[:finished]) + share_of_present * costs[finished]) / sum(costs)

    def advance(self) -> None:
        """Solves on the next grid. One resolution may take several, until a grid suits the states."""
        began = time.perf_counter()
        found = self._search.attempt(self._iteration)
        self._seconds += time.perf_counter() - began
        if found is None:
            return
        self._iterations = 0
        self.grids.append(self._in_scenario_units(found))
        if not self.done:
            self._search.begin(self.resolutions[len(self.grids)])

    def result(self) -> SolvedStates:
        """Returns the states on the finest grid."""
        if not self.done:
            raise RuntimeError("the states are not done; call advance() until they are")
        return self.grids[-1]

    @contextmanager
    def _iteration(self) -> Iterator[None]:
        """Takes a time slice for one iteration, and counts it."""
        self._iterations += 1
        asked = time.perf_counter()
        with self.time_slice():
            self._seconds -= time.perf_counter() - asked  # Waiting is not work.
            yield

    def _in_scenario_units(self, found: FoundStates) -> SolvedStates:
        scenario = self._scenario
        grid = found.grid
        lengths = scenario.scales.weights
        weights = (np.abs(found.waves) ** 2).sum(axis=-1)  # The shape is (states, points).

        density = np.zeros(grid.inside.shape)
        density[grid.inside] = weights.mean(axis=0) / math.prod(grid.steps * lengths)
        means = scenario.definition.observe(grid.points * lengths, scenario.parameters) @ weights.T
        return SolvedStates(
            scenario=scenario,
            mass=self._mass,
            points_per_wave=self._search.points_per_wave,
            unknowns=grid.unknowns,
            axes=tuple(axis * length for axis, length in zip(grid.axes, lengths, strict=True)),
            density=density,
            energies=found.energies * scenario.scales.energy + without_temperature(scenario).energy,
            lower_share=grid.lower_share(found.waves),
            observables=dict(zip(scenario.definition.observables, means, strict=True)),
            seconds=self._seconds,
            cautions=(*doubtful_model(scenario), *self._beyond_table(found), *states_cautions(scenario)),
        )

    def _beyond_table(self, found: FoundStates) -> tuple[Caution, ...]:
        """Returns a caution if any of the states reaches beyond the model's table, where the rule matters."""
        if not self._scenario.definition.curves:
            return ()
        scenario = without_temperature(self._scenario)
        above_start = max(found.energies[-1], 0) * scenario.scales.energy
        outskirts = Outskirts.among(Gauge(scenario, above_start), found.grid.points * scenario.scales.weights)
        worst = Exposure.worst_of([outskirts.exposure(wave.T) for wave in found.waves])
        return worst.cautions(scenario, "one of the states", "less energy")


def finish_states(
    run: StatesRun, progress: Progress | None = None, time_slice: TimeSlice = nullcontext
) -> SolvedStates:
    """Does as `finish`, but reports and takes a time slice at each iteration, and not at each grid.

    A factorisation, which cannot be paused, is waited for without holding a time slice.
    """

    @contextmanager
    def reporting_slice() -> Iterator[None]:
        if progress:
            progress(run.progress)
        with time_slice():
            yield

    run.time_slice = reporting_slice
    return finish(run, progress)
