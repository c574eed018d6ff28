"""Translates a scenario into what the kernel reads: its system, options, settings and first state."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from mdapp.dynamics import state as layout
from mdapp.dynamics.mass import NOISE_MODULUS
from mdapp.dynamics.matrix import MatrixSystem
from mdapp.dynamics.state import DENSITY_CELLS, ROW, Options, Settings
from mdapp.dynamics.tapes import COMPILED_MODELS
from mdapp.dynamics.two_state import TwoStateSystem
from mdapp.fields import MAX_STEPS
from mdapp.formulas.tape import Tape
from mdapp.models.base import Array
from mdapp.models.molecule import Molecule
from mdapp.models.place import Place
from mdapp.models.potential import Potential
from mdapp.scenario import Scenario

RECORDS_PER_CROSSING = 50  # of the allowed region, at top speed: enough for a smooth path
_NO_TABLE = np.empty((0, 0)), np.empty((0, 0, 0)), np.empty(0)


class Shape(NamedTuple):
    """The sizes that lay out a state vector, and the rows where its parts begin."""

    coordinates: int  # as stored: the two-state kernel always keeps two
    occupied: int
    basis: int

    @property
    def p(self) -> int:
        return layout.PHASE + self.coordinates

    @property
    def psi(self) -> int:
        return layout.PHASE + 2 * self.coordinates

    @property
    def size(self) -> int:
        return self.psi + 4 * self.occupied * self.basis


def shape_of(scenario: Scenario) -> Shape:
    model = scenario.definition
    if isinstance(model, Molecule):
        return Shape(1, model.table.occupied, model.table.orbitals)
    assert isinstance(model, Potential)
    return Shape(2 if model.is_two_state else model.dimensions, 1, model.states)


def system_of(scenario: Scenario) -> TwoStateSystem | MatrixSystem:
    model, shape = scenario.definition, shape_of(scenario)

    def program(tape: Tape, parameters: list[float]) -> tuple[Any, Any, Array]:
        registers = np.zeros(tape.inputs + len(tape.code))
        registers[shape.coordinates : tape.inputs] = tape.constants(parameters)
        return tape.code, tape.outputs, registers

    sizes = shape.coordinates, shape.basis, shape.occupied
    if isinstance(model, Molecule):
        table = model.table
        tape = program(model.observable_tape, [])
        return MatrixSystem(*sizes, *tape, table.integrals_with_slope, table.ground, table.breaks)
    assert isinstance(model, Potential)
    parameters = model.in_order(scenario.parameters)
    if model.is_two_state:
        index = COMPILED_MODELS.index(model) if model in COMPILED_MODELS else -1
        return TwoStateSystem(index, *program(model.formulas.two_state_tape, parameters))
    tape = program(model.formulas.matrix_tape, parameters)
    return MatrixSystem(*sizes, *tape, *_NO_TABLE)


def options_of(scenario: Scenario) -> Options:
    ehrenfest = layout.STORMER_VERLET if scenario.integrator == "verlet" else layout.EXPONENTIAL
    schemes = {
        "born-oppenheimer": layout.BORN_OPPENHEIMER,
        "ehrenfest": ehrenfest,
        "car-parrinello": layout.RATTLE,
    }
    return Options(
        scheme=schemes[scenario.method],
        fourth_order=scenario.integrator == "exponential4",
        translated=scenario.formulation == "translated",
        adaptive=scenario.is_adaptive,
        perturbed=scenario.is_adaptive and scenario.mass_rule == "adaptive-random",
        smooth=scenario.mass_floor == "smooth",
        reversible=scenario.integrator != "verlet",
        restarts=scenario.restart_tolerance is not None and scenario.method != "born-oppenheimer",
    )


def step_budget(scenario: Scenario) -> float:
    """Unless the scenario sets one: room for M to be high often, but not for it to stay there."""
    allowance = 2e7 if scenario.definition.is_two_state else 1e6
    return float(scenario.max_steps or min(50 * scenario.fewest_steps + allowance, MAX_STEPS))


def density_shape(scenario: Scenario) -> tuple[int, int]:
    """Rows and columns."""
    side = math.isqrt(DENSITY_CELLS)
    return (1, 256) if scenario.definition.dimensions == 1 else (side, side)


def smooth_spacing(scenario: Scenario) -> float:
    """The longest time between points of a path that still draws as a curve."""
    region = scenario.region
    extent = float(np.ptp(region.box, axis=1).min())
    return extent / (RECORDS_PER_CROSSING * max(float(region.speeds.max()), 1e-9))


def settings_of(scenario: Scenario, samples: int) -> Settings:
    region = scenario.region
    (left, right), (bottom, top) = region.box[0], region.box[-1]
    rows, columns = density_shape(scenario)
    coarse = scenario.t_end / samples
    fine = min(coarse, smooth_spacing(scenario))
    energy_scale = region.speeds.max() ** 2 / 2 + scenario.start.spread
    return Settings(
        base_rate=scenario.base_rate,
        gamma=scenario.gamma,
        step=scenario.step,
        energy=scenario.energy,
        restart_tolerance=scenario.restart_tolerance or math.inf,
        t_end=scenario.t_end,
        t_pause=math.inf,
        max_steps=step_budget(scenario),
        max_drift=energy_scale + 1e-6,
        fine_until=3 * samples * fine,
        fine_spacing=fine,
        coarse_spacing=coarse,
        left=left,
        bottom=bottom,
        column_scale=columns / (right - left),
        row_scale=rows / (top - bottom),
        columns=columns,
        rows=rows,
    )


def first_state(scenario: Scenario) -> Array:
    levels = scenario.start.levels
    seed = int(np.random.SeedSequence(scenario.seed).generate_state(1)[0])
    state = np.zeros(shape_of(scenario).size)
    state[ROW["rate"]], state[ROW["gap"]] = scenario.base_rate, levels[1] - levels[0]
    state[ROW["noise"]] = 1 + seed % (NOISE_MODULUS - 1)
    state[layout.LOW : layout.HIGH], state[layout.HIGH : layout.PHASE] = math.inf, -math.inf
    comoving = scenario.method == "car-parrinello" and scenario.electron_start == "comoving"
    state[layout.PHASE :] = ground_phase(scenario, scenario.start, np.array(scenario.p0), comoving)
    return state


def ground_phase(scenario: Scenario, at: Place, p: Array, comoving: bool) -> Array:
    """The Phase rows of a state with the electrons in the ground state."""
    model, parameters = scenario.definition, scenario.parameters
    x, psi = at.x, at.ground_state
    psi_dot = np.zeros_like(psi)
    dt = 1e-6 / max(float(np.linalg.norm(p)), 1e-6)
    ends = x + dt * p, x - dt * p
    if comoving and not any(model.problem_at(end, parameters) for end in ends):
        # d(Psi0)/dt = (dD/dt) Psi0, by differences of the projector D, which has no phase to fix.
        ahead, behind = (model.ground_state(end, parameters) for end in ends)
        psi_dot = psi @ (ahead.conj().T @ ahead - behind.conj().T @ behind) / (2 * dt)
    padding = np.zeros(shape_of(scenario).coordinates - len(x))
    parts = x, padding, p, padding, psi.real, psi.imag, psi_dot.real, psi_dot.imag
    return np.concatenate([part.ravel() for part in parts])
