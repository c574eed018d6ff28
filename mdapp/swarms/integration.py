"""Runs a swarm's members to the end, and records them at even times."""

from __future__ import annotations

import math

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import ROW
from mdapp.execution import cost
from mdapp.inputs.errors import Code, InputError
from mdapp.landscape.masks import Indices
from mdapp.runs import setup
from mdapp.runs.close_populations import tracked_rows_to_keep
from mdapp.runs.kernels import kernel, kernel_name
from mdapp.runs.run import Run, kernel_arguments
from mdapp.scenario import Scenario, steps
from mdapp.scenario.fields import SMALLEST_STEP, STEP
from mdapp.scenario.solver import integrators_for
from mdapp.swarms.pieces import InPieces
from mdapp.swarms.spread import Spread

# The rows of a state vector that hold the electrons' energy, and the least and the greatest drift.
ENERGY_ROW = ROW["mu0"]
DRIFT_ROWS = [block + layout.Sample._fields.index("drift") for block in (layout.LOW, layout.HIGH)]

_T_END = layout.Constants._fields.index("t_end")
_LARGEST_STEP = STEP.limits[1]
_STEPS_PER_PIECE = 50_000  # This many two-state steps take 10 to 30 ms.
_FAST_DEVIATIONS = 2.0  # The step suits a member whose momentum lies so many standard deviations out.
_UNSTABLE_DRIFT = 1e12  # Only a member whose energy drifts this far is stopped for it.

# Some rows of the state vector by their number, each of shape (times, members).
Records = dict[int, Array]


def member_scenario(scenario: Scenario, spread: Spread, samples: int) -> Scenario:
    """Returns what the kernel is set up with: a fast member's momentum, and steps that end at the records."""
    fast_wave_numbers = spread.wave_numbers(np.copysign(_FAST_DEVIATIONS, spread.packet.wave_numbers))
    p0 = fast_wave_numbers * scenario.scales.weights / scenario.mass**0.5 * scenario.scales.momenta
    # The step and the budget here only stand in. They spare working out a default, and the limit on one run.
    member = scenario.replace(
        mass_rule="uniform",
        p0=p0,
        integrator=_integrator(scenario),
        restart_tolerance=None,
        step=_LARGEST_STEP,
        max_steps=1,
    )
    has_own_step = scenario.has_given_step and not scenario.refines_step
    longest = scenario.step if has_own_step else steps.longest_step(member)

    interval = member.scaled_duration * member.base_root_mass / samples
    steps_per_interval = math.ceil(interval / min(longest, _LARGEST_STEP) - 1e-9)  # Rounding must add none.
    step = min(interval / steps_per_interval, _LARGEST_STEP)
    if step < SMALLEST_STEP:
        raise InputError("t_end", f"is too short for {samples} records", code=Code.CONFLICT)
    return member.replace(step=step)


def _integrator(scenario: Scenario) -> str:
    """Returns the name of the integrator that was given, or else of the first that takes large steps."""
    if "integrator" in scenario.given:
        return str(scenario.given["integrator"])
    allowed = integrators_for(scenario.definition, scenario.solver.method).values()
    return max(allowed, key=lambda integrator: integrator.takes_large_steps).name


class Integration:
    """Runs members in lanes, and records each at the start and at `samples` even times after it.

    Several threads may use it at once.
    """

    def __init__(self, scenario: Scenario, samples: int) -> None:
        self._samples = samples
        self._rows = _rows_to_keep(scenario)
        self._steps_per_piece = math.ceil(_STEPS_PER_PIECE / cost.step_weight(scenario))
        self._run = Run(scenario, 1)

        # A record is taken at the first step after it is due. Half a step less keeps that from being late.
        time_step = scenario.step / scenario.base_root_mass
        interval = scenario.scaled_duration / samples
        self._run.constants = self._run.constants._replace(
            fine_until=0.0,
            coarse_spacing=interval - time_step / 2,
            max_steps=math.inf,
            max_drift=_UNSTABLE_DRIFT,
        )

    def records(self, states: Array) -> InPieces[Records]:
        """Runs members from states of shape (members, rows). The records of one that stops are NaN."""
        count = len(states)
        budget = _Budget(self._steps_per_piece)
        records = np.empty((len(self._rows), self._samples + 1, count + WIDTH))
        records[0] = np.nan  # This marks the members that have not reached the end.
        if self._run.scenario.definition.has_few_real_states:
            yield from self._run_in_lanes(states, records, budget)
        # One member that stops halts all its lanes, so those are run again one by one.
        unfinished = np.flatnonzero(np.isnan(records[0, 0, :count]))
        if len(unfinished):
            call = self._kernel_call(budget, width=1)
            for member in unfinished:
                has_finished = yield from call.fill(records[..., member : member + 1], states[member])
                if not has_finished:
                    records[..., member] = np.nan
        return dict(zip(self._rows.tolist(), records[..., :count], strict=True))

    def _run_in_lanes(self, states: Array, records: Array, budget: _Budget) -> InPieces[None]:
        call = self._kernel_call(budget, width=WIDTH)
        padded = np.pad(states.T, [(0, 0), (0, WIDTH)], "edge")  # Spare lanes repeat the last member.
        for first in range(0, len(states), WIDTH):
            lanes = slice(first, first + WIDTH)
            yield from call.fill(records[..., lanes], padded[:, lanes])

    def _kernel_call(self, budget: _Budget, *, width: int) -> _KernelCall:
        return _KernelCall(self._run, self._rows, budget, samples=self._samples, width=width)


class _Budget:
    """The steps that are left of the present piece of work. Short members share a piece."""

    def __init__(self, steps_per_piece: int) -> None:
        self._steps_per_piece = steps_per_piece
        self.left = steps_per_piece

    def renew(self) -> None:
        self.left = self._steps_per_piece


class _KernelCall:
    """The kernel for one member or for WIDTH of them, with arrays that are used again for the next."""

    def __init__(self, run: Run, rows: Indices, budget: _Budget, *, samples: int, width: int) -> None:
        self._rows = rows
        self._budget = budget
        self._width = width
        self._t_end = run.constants.t_end
        self._kernel = kernel(kernel_name(run.scenario, width))
        *self._fixed_arguments, arrays = kernel_arguments([run] * width)
        self._constants, self._state, self._density, _ = arrays
        # The kernel returns when its log is full, so this one has room to spare.
        self._log = np.empty(((samples + 3) * width, len(self._state) + 1))
        self._logged = 0
        self._steps_index = ROW["steps"] * width  # The flattened state has the first lane's steps here.

    def fill(self, records: Array, first_state: Array) -> InPieces[bool]:
        """Runs from a state, and fills the records if all members reach the end. Says whether they did."""
        self._state[:] = first_state
        self._logged = 0
        for t_end in (0.0, self._t_end):  # A step of length zero measures the start.
            has_arrived = yield from self._run_until(t_end)
            if not has_arrived:
                return False
        records[:] = self._log[: self._logged].take(self._rows, axis=1).T.reshape(records.shape)
        return True

    def _run_until(self, t_end: float) -> InPieces[bool]:
        """Steps until a member stops, and says whether all have reached the time. A pause changes no bit."""
        self._constants[_T_END] = t_end
        while True:
            if self._budget.left <= 0:
                yield
                self._budget.renew()
            steps_before = self._state.item(self._steps_index)
            arrays = self._constants, self._state, self._density, self._log[self._logged :]
            self._logged += self._kernel(*self._fixed_arguments, arrays, self._budget.left)
            self._budget.left -= int(self._state.item(self._steps_index) - steps_before)

            statuses = set(self._state[ROW["status"]].flat)
            is_log_full = self._logged + self._width > len(self._log)
            if statuses != {layout.RUNNING} or is_log_full:
                return statuses == {layout.COMPLETED}


def _rows_to_keep(scenario: Scenario) -> Indices:
    """Returns the numbers of the rows that a swarm reads."""
    shape = setup.shape_of(scenario)
    position = range(layout.PHASE, shape.p)
    psi = range(shape.psi, shape.psi_dot)
    rows = [ENERGY_ROW, *DRIFT_ROWS, *position, *psi, *tracked_rows_to_keep(scenario)]
    if scenario.electrons.surface is not None:
        rows.append(setup.named_rows(scenario)["surface"])
    if scenario.definition.curves:
        rows.append(shape.p)  # Its sign shows a turn between two records, perhaps beyond the table.
    return np.array(rows)
