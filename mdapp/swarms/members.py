"""Draws a chunk of a swarm's members, and runs them to the end."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.compiler.lanes import WIDTH
from mdapp.dynamics.driver import setup
from mdapp.dynamics.driver.kernels import kernel, kernel_name
from mdapp.dynamics.driver.run import Run, kernel_arguments
from mdapp.dynamics.physics import layout, surfaces
from mdapp.dynamics.physics.layout import ROW
from mdapp.dynamics.physics.mass import NOISE_MODULUS
from mdapp.dynamics.physics.surfaces import Hops
from mdapp.quantum.gaussian import Gaussian
from mdapp.scenario import Scenario

CHUNK = 256  # members that share a random generator. Changing it changes every swarm's numbers.
DRIFT_ROWS = [block + layout.Sample._fields.index("drift") for block in (layout.LOW, layout.HIGH)]
_T_END, _STATUS = layout.Constants._fields.index("t_end"), ROW["status"]


def first_states(scenario: Scenario, packet: Gaussian, chunk: int) -> tuple[Array, Array]:
    """State vectors of shape (CHUNK, rows), and their weights as in a Draw."""
    model, chance = scenario.definition, np.random.default_rng([scenario.seed, 2, chunk])
    offsets, kicks = chance.normal(size=(2, CHUNK, model.dimensions))
    x = packet.centre + packet.widths * offsets
    p = (packet.wave_numbers + kicks / (2 * packet.widths)) * scenario.scales.weights / scenario.mass**0.5
    levels, states = model.eigenstates(x, scenario.parameters)
    if scenario.basis == "adiabatic" and not scenario.psi0:
        amplitudes = np.tile(np.eye(levels.shape[1])[scenario.state], (CHUNK, 1))
    else:
        diabatic = (
            np.array(scenario.psi0) @ [1, 1j] if scenario.psi0 else np.eye(levels.shape[1])[scenario.state]
        )
        amplitudes = (diabatic / np.linalg.norm(diabatic)) @ states.conj()

    rows, shape = np.tile(setup.first_state(scenario), (CHUNK, 1)), setup.shape_of(scenario)
    active, weights = np.zeros_like(amplitudes), np.ones((2, CHUNK))
    if scenario.electrons.surface is not None:
        amplitudes, drawn, weights = (scenario.solver.method.draw_start or surfaces.draw_surfaces)(
            amplitudes, chance
        )
        active = states[np.arange(CHUNK), :, drawn]
        rows[:, shape.own + Hops._fields.index("surface")] = drawn
        rows[:, shape.own + Hops._fields.index("noise")] = chance.integers(1, int(NOISE_MODULUS), CHUNK)
    psi = np.einsum("mik,mk->mi", states, amplitudes)
    rows[:, layout.PHASE : shape.end] = setup.phase_rows(scenario, x, p, psi, active)
    if shape.tracked:
        rows[:, shape.end : shape.own] = setup.basis_of(scenario, levels, states)
    return rows, weights


class Integration:
    """Runs members in lanes, and records each at `samples` even times after the start."""

    def __init__(self, scenario: Scenario, samples: int) -> None:
        self._run, self._samples = Run(scenario, 1), samples
        shape = setup.shape_of(scenario)
        phase = [*range(layout.PHASE, shape.p), *range(shape.psi, (shape.psi + shape.end) // 2)]
        self._rows = [
            ROW["mu0"],
            *DRIFT_ROWS,
            *phase,
            *[shape.own] * (scenario.electrons.surface is not None),
        ]
        self._columns = np.array(self._rows)
        time_step, interval = scenario.step / scenario.base_root_mass, scenario.scaled_duration / samples
        self._run.constants = self._run.constants._replace(
            fine_until=0.0, coarse_spacing=interval - time_step / 2, max_steps=math.inf, max_drift=1e12
        )

    def records(self, states: Array) -> dict[int, Array]:
        """The rows that a swarm reads, each of shape (samples + 1, members). One that stops has NaN."""
        count = len(states)
        records = np.empty((len(self._rows), self._samples + 1, count + WIDTH))
        records[0] = np.nan
        if self._run.scenario.definition.has_few_real_states:
            arguments, lanes = self._arguments(WIDTH), np.pad(states.T, [(0, 0), (0, WIDTH)], "edge")
            for first in range(0, count, WIDTH):
                self._advance(arguments, lanes[:, first : first + WIDTH], records[..., first : first + WIDTH])
        if len(alone := np.flatnonzero(np.isnan(records[0, 0, :count]))):  # one that stops halts all lanes
            arguments = self._arguments(1)
            for k in alone:
                if not self._advance(arguments, states[k], records[..., k : k + 1]):
                    records[..., k] = np.nan
        return dict(zip(self._rows, records[..., :count], strict=True))

    def _arguments(self, width: int) -> tuple[Any, ...]:
        *others, (constants, state, density, _) = kernel_arguments([self._run] * width)
        log = np.empty(((self._samples + 3) * width, len(state) + 1))
        return kernel(kernel_name(self._run.scenario, width)), *others, (constants, state, density, log)

    def _advance(self, arguments: tuple[Any, ...], first: Array, records: Array) -> bool:
        """Fills the records, if all members run to the end."""
        advance, *others, (constants, state, density, log) = arguments
        state[:], count = first, 0
        for t_end in (0.0, self._run.constants.t_end):  # a step of length zero measures the start
            constants[_T_END] = t_end
            count += advance(*others, (constants, state, density, log[count:]), 2**62)
            if {*state[_STATUS].flat} != {layout.COMPLETED}:
                return False
        records[:] = log[:count].take(self._columns, axis=1).T.reshape(records.shape)
        return True
