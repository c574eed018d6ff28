"""A scenario's Schrodinger equation: energies in hartree, times in atomic units, lengths in its own unit."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.inputs.errors import InputError
from mdapp.models.potential import Potential
from mdapp.quantum.gaussian import gaussian_of
from mdapp.quantum.packets.mesh import Mesh, Pausing, Wave
from mdapp.scenario import Scenario

WALL = 1e100  # stands in for a matrix that is not finite
_TOWERING = 1e6  # times the packet's energies
_BLOCK = 60_000  # matrix entries between pauses


class Equation:
    def __init__(self, scenario: Scenario) -> None:
        model = scenario.definition
        if not isinstance(model, Potential):
            raise InputError(
                "model", f"a wave packet needs a matrix potential, and {model.name} has orbitals"
            )
        if model.dimensions > 2:
            raise InputError(
                "model",
                f"an exact packet needs one or two coordinates, and {model.name} has {model.dimensions}; "
                "a swarm takes any number",
            )
        self.scenario, self.model, self.gaussian = scenario, model, gaussian_of(scenario)
        self.states, self.dimensions, self.masses = model.states, model.dimensions, self.gaussian.masses
        self.periods = model.periods or (0.0,) * model.dimensions
        self.duration = scenario.t_end / self.gaussian.atomic_time
        _, widths, wave_numbers, *_ = self.gaussian
        self._energy = float(((np.abs(wave_numbers) + 1 / widths) ** 2 / self.masses).sum())
        self._energy += float(np.ptp(scenario.start.levels)) / scenario.scales.energy

    def matrices(self, points: Array) -> Wave:
        """V, shape (..., n, n)."""
        with np.errstate(all="ignore"):
            v = self.model.values(points, self.scenario.parameters) / self.scenario.scales.energy
            if not np.abs(v).max(initial=0) < _TOWERING * self._energy:
                # A towering wall on one state would drown the other levels in rounding.
                diagonal, is_coupling = np.einsum("...ii->...i", v), ~np.eye(self.states, dtype=bool)
                scale = np.abs(v[..., is_coupling]).max(axis=-1, initial=self._energy, keepdims=True)
                top = diagonal.real.min(axis=-1, keepdims=True) + _TOWERING * scale
                diagonal[...] = np.minimum(diagonal.real, top)
                v[~(np.abs(v) < WALL).all(axis=(-2, -1))] = WALL * np.eye(self.states)
        return v

    def blocks(self, count: int, each: int = 1) -> list[slice]:
        """Cuts `count` cells, of `each` points, into pieces that take a few milliseconds."""
        is_quick = self.states == 1 or self.model.is_two_state
        length = max(1, _BLOCK // (each * self.states**2 * (1 if is_quick else 3)))
        return [slice(first, first + length) for first in range(0, count, length)]

    def eigenstates(self, points: Array) -> Pausing[tuple[Array, Wave]]:
        """Of a list of points; see `diagonalised`."""
        parts = []
        for block in self.blocks(len(points)):
            parts.append(diagonalised(self.matrices(points[block])))
            yield
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def top_kinetic_energy(self, mesh: Mesh) -> float:
        """The most that the mesh can hold along any one axis."""
        pairs = zip(mesh.axes, self.masses.tolist(), strict=True)
        return float(max(axis.top_wave_number**2 / (2 * mass) for axis, mass in pairs))


def diagonalised(v: Wave) -> tuple[Array, Wave]:
    """Ascending levels, shape (..., n), and the states as columns, shape (..., n, n)."""
    if v.shape[-1] == 1:
        return v[..., 0].real, np.ones(v.shape)
    if v.shape[-1] > 2 or np.iscomplexobj(v):
        levels, states = np.linalg.eigh(v)
        return np.asarray(levels, float), states
    first, coupling, second = v[..., 0, 0], v[..., 0, 1], v[..., 1, 1]
    half = (second - first) / 2
    # In this form a huge wall on one state leaves the other's level exact.
    push = coupling**2 / (np.abs(half) + np.sqrt(half**2 + coupling**2) + 1e-300)
    levels = np.stack([np.minimum(first, second) - push, np.maximum(first, second) + push], axis=-1)
    angle = np.arctan2(coupling, half) / 2
    cosine, sine = np.cos(angle), np.sin(angle)
    return levels, np.stack([cosine, sine, -sine, cosine], axis=-1).reshape(v.shape)


def with_levels(levels: NDArray[Any], states: Wave) -> Wave:
    """The matrices that have these eigenvalues and eigenvectors."""
    if levels.shape[-1] == 2:  # matmul is slow on such small matrices
        lower = states[..., :, None, 0] * states[..., None, :, 0].conj()
        gap = levels[..., 0] - levels[..., 1]
        return np.asarray(gap[..., None, None] * lower + levels[..., 1, None, None] * np.eye(2))
    return np.asarray((states * levels[..., None, :]) @ states.conj().swapaxes(-1, -2))
