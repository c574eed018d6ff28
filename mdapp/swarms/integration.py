"""Runs a swarm's members to the end, and records them at even times."""

from __future__ import annotations

import math

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import ROW
from mdapp.inputs.errors import Code, InputError
from mdapp.landscape.masks import Indices
from mdapp.quantum.gaussian import Gaussian
from mdapp.runs import setup
from mdapp.runs.kernels import kernel, kernel_name
from mdapp.runs.run import Run, kernel_arguments
from mdapp.scenario import Scenario, steps
from mdapp.scenario.fields import SMALLEST_STEP, STEP
from mdapp.scenario.solver import integrators_for

# The rows of a state vector that hold the electrons' energy, and the least and the greatest drift.
ENERGY_ROW = ROW["mu0"]
DRIFT_ROWS = [block + layout.Sample._fields.index("drift") for block in (layout.LOW, layout.HIGH)]

_T_END = layout.Constants._fields.index("t_end")
_LARGEST_STEP = STEP.limits[1]
_UNLIMITED_STEPS = 2**62
_UNSTABLE_DRIFT = 1e12  # Only a member whose energy drifts this far is stopped for it.

# Some rows of the state vector by their number, each of shape (times, members).
Records = dict[int, Array]


def member_scenario(scenario: Scenario, packet: Gaussian, samples: int) -> Scenario:
    """Returns what the kernel is set up with: a fast member's momentum, and steps that end at the records."""
    fast_wave_numbers = packet.wave_numbers + np.copysign(1 / packet.widths, packet.wave_numbers)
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
    has_own_step = "step" in scenario.given and not scenario.refines_step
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

    def records(self, states: Array) -> Records:
        """Runs members from states of shape (members, rows). The records of one that stops are NaN."""
        count = len(states)
        records = np.empty((len(self._rows), self._samples + 1, count + WIDTH))
        records[0] = np.nan  # This marks the members that have not reached the end.
        if self._run.scenario.definition.has_few_real_states:
            self._run_in_lanes(states, records)
        # One member that stops halts all its lanes, so those are run again one by one.
        unfinished = np.flatnonzero(np.isnan(records[0, 0, :count]))
        if len(unfinished):
            call = self._kernel_call(width=1)
            for member in unfinished:
                if not call.fill(records[..., member : member + 1], states[member]):
                    records[..., member] = np.nan
        return dict(zip(self._rows.tolist(), records[..., :count], strict=True))

    def _run_in_lanes(self, states: Array, records: Array) -> None:
        call = self._kernel_call(WIDTH)
        padded = np.pad(states.T, [(0, 0), (0, WIDTH)], "edge")  # Spare lanes repeat the last member.
        for first in range(0, len(states), WIDTH):
            lanes = slice(first, first + WIDTH)
            call.fill(records[..., lanes], padded[:, lanes])

    def _kernel_call(self, width: int) -> _KernelCall:
        return _KernelCall(self._run, self._rows, samples=self._samples, width=width)


class _KernelCall:
    """The kernel for one member or for WIDTH of them, with arrays that are used again for the next."""

    def __init__(self, run: Run, rows: Indices, *, samples: int, width: int) -> None:
        self._rows = rows
        self._t_end = run.constants.t_end
        self._kernel = kernel(kernel_name(run.scenario, width))
        *self._fixed_arguments, arrays = kernel_arguments([run] * width)
        self._constants, self._state, self._density, _ = arrays
        # The kernel returns when its log is full, so this one has room to spare.
        self._log = np.empty(((samples + 3) * width, len(self._state) + 1))

    def fill(self, records: Array, first_state: Array) -> bool:
        """Runs from a state, and fills the records if all members reach the end. Says whether they did."""
        self._state[:] = first_state
        logged = 0
        for t_end in (0.0, self._t_end):  # A step of length zero measures the start.
            self._constants[_T_END] = t_end
            arrays = self._constants, self._state, self._density, self._log[logged:]
            logged += self._kernel(*self._fixed_arguments, arrays, _UNLIMITED_STEPS)
            statuses = set(self._state[ROW["status"]].flat)
            if statuses != {layout.COMPLETED}:
                return False
        records[:] = self._log[:logged].take(self._rows, axis=1).T.reshape(records.shape)
        return True


def _rows_to_keep(scenario: Scenario) -> Indices:
    """Returns the numbers of the rows that a swarm reads."""
    shape = setup.shape_of(scenario)
    position = range(layout.PHASE, shape.p)
    psi = range(shape.psi, shape.psi_dot)
    rows = [ENERGY_ROW, *DRIFT_ROWS, *position, *psi]
    if scenario.electrons.surface is not None:
        rows.append(setup.named_rows(scenario)["surface"])
    return np.array(rows)
