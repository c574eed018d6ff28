"""The exact answer: eigenstates of -Laplacian/(2M) + V near the energy E, on a grid."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from mdapp.dynamics.driver.batch import TimeSlice
from mdapp.inputs.specs import InputError, Number
from mdapp.models.base import Array
from mdapp.models.potential import Potential
from mdapp.models.region import Region, allowed_region
from mdapp.scenario import Scenario

MASS = Number(
    "quantum_mass", "M", "The nuclear mass in the Schrödinger equation", None, (10, 1e5), (1, 1e9), log=True
)
MAX_UNKNOWNS = 64_000  # on a 2D grid with two real states; twice as many in 1D
_STATES = 8
_REACH = {1: 8, 2: 3}  # of the difference stencil, whose order is twice this
_POINTS_PER_WAVE = {1: (3.0, 4.0, 6.0), 2: (3.0, 4.0, 5.0)}
_TAIL = {1: 15.0, 2: 6.0}  # the grid reaches to where the wave function has decayed by about exp(-this)
_one_factorisation = threading.Lock()  # it cannot be paused, and takes most of the memory


@dataclass(frozen=True)
class ExactStates:
    """The states nearest E that lie mostly on the lower surface, on one grid."""

    mass: float
    points_per_wave: float  # at the shortest wavelength
    unknowns: int
    axes: tuple[Array, ...]
    density: Array  # |Phi|^2 averaged over the states, indexed like the axes
    energies: Array
    lower_share: Array  # the part of each state on the lower surface
    observables: dict[str, Array]  # the integral of g |Phi|^2 for each state


def exact_states(scenario: Scenario, mass: float, *, points_per_wave: float | None = None) -> ExactStates:
    """Solves the Schrodinger equation for the scenario's potential, near its energy, in 1D or 2D."""
    problem = Problem(scenario, MASS.parse(mass))
    resolution = Number("points_per_wave", "", "", limits=(2, 100))
    return problem.solve(resolution.parse(points_per_wave or problem.resolutions[-1]))


class Problem:
    def __init__(self, scenario: Scenario, mass: float, max_unknowns: int = MAX_UNKNOWNS) -> None:
        model, region = scenario.definition, scenario.region
        if not isinstance(model, Potential) or not region.bounded:
            raise InputError(
                "model", "exact states need a matrix potential that confines the nuclei, in 1D or 2D"
            )
        self.model, self.scenario, self.mass = model, scenario, mass
        self.resolutions = _POINTS_PER_WAVE[model.dimensions]
        # Fill-in grows with the number of states, and complex numbers double the cost.
        self._max_unknowns = max_unknowns * min(1, 2 / model.states) / (1 if model.formulas.is_real else 2)
        self._max_unknowns *= 2 / model.dimensions
        self._speed = max(float(region.speeds.max()), 1e-3)
        slope = 2 * self._speed**2 / float(np.ptp(region.box, axis=1).min())
        margin = (1.5 * _TAIL[model.dimensions] * slope / math.sqrt(2 * mass)) ** (2 / 3)
        self._domain: Region = allowed_region(
            model, scenario.parameters, scenario.energy + margin, scenario.x0
        )
        if not self._domain.bounded:
            raise InputError(
                MASS.name, "at this mass the wave function leaks out of the well; try a larger one"
            )
        self._filled = float(self._domain.grid(64).inside.mean())

    def _sizes(self, points_per_wave: float) -> Array:
        spacing = 2 * math.pi / (math.sqrt(self.mass) * self._speed * points_per_wave)
        return np.maximum(np.ceil(np.ptp(self._domain.box, axis=1) / spacing), 12 * points_per_wave).astype(
            int
        )

    def check_size(self, points_per_wave: float) -> None:
        unknowns = self._sizes(points_per_wave).astype(float).prod() * self._filled * self.model.states
        if unknowns > self._max_unknowns:
            fits = 0.85 * self.mass * (self._max_unknowns / unknowns) ** (2 / self.model.dimensions)
            raise InputError(
                MASS.name,
                f"needs {unknowns:.2g} unknowns and the limit is {self._max_unknowns:.2g}; "
                f"M up to about {float(f'{fits:.2g}'):g} would fit",
            )

    def solve(self, points_per_wave: float, time_slice: TimeSlice = nullcontext) -> ExactStates:
        self.check_size(points_per_wave)
        model, parameters, energy = self.model, self.scenario.parameters, self.scenario.energy
        grid = self._domain.grid(tuple(self._sizes(points_per_wave)))
        points = np.column_stack(grid.points(grid.inside))
        v = model.values(points, parameters)
        count, n = len(points), model.states
        laplacian = _laplacian(grid.axes, _REACH[model.dimensions])[grid.inside.ravel()][
            :, grid.inside.ravel()
        ]
        blocks = sparse.bsr_array((np.ascontiguousarray(v), np.arange(count), np.arange(count + 1)))
        hamiltonian = sparse.csc_array(
            sparse.kron(laplacian / (-2 * self.mass), sparse.eye_array(n)) + blocks
        )
        energies, vectors = _nearest(
            hamiltonian, energy, min(3 * _STATES, count * n - 2), model.dimensions, time_slice
        )

        waves = vectors.T.reshape(-1, count, n)
        lower = np.linalg.eigh(v)[1][..., 0].conj()
        share = (np.abs((waves * lower).sum(axis=-1)) ** 2).sum(axis=-1)
        nearest = np.argsort(np.abs(energies - energy))
        chosen = nearest[share[nearest] >= min(0.5, share.max())][:_STATES]
        chosen = chosen[np.argsort(energies[chosen])]
        weights = (np.abs(waves[chosen]) ** 2).sum(axis=-1)
        density = np.zeros(grid.inside.shape)
        density[grid.inside] = weights.mean(axis=0) / math.prod(axis[1] - axis[0] for axis in grid.axes)
        observables = dict(zip(model.observables, model.observe(points, parameters) @ weights.T, strict=True))
        return ExactStates(
            self.mass,
            points_per_wave,
            count * n,
            grid.axes,
            density,
            energies[chosen],
            share[chosen],
            observables,
        )


def _laplacian(axes: tuple[Array, ...], reach: int) -> Any:
    """Central differences of order 2 reach, with the wave function zero beyond the grid."""
    side = [
        2 * (-1) ** (k + 1) * math.comb(2 * reach, reach - k) / (k * k * math.comb(2 * reach, reach))
        for k in range(1, reach + 1)
    ]
    stencil, offsets = np.array([*side[::-1], -2 * sum(side), *side]), range(-reach, reach + 1)
    parts = [
        sparse.diags_array(list(stencil / (axis[1] - axis[0]) ** 2), offsets=offsets, shape=(len(axis),) * 2)
        for axis in axes
    ]
    return sparse.csr_array(parts[0] if len(parts) == 1 else sparse.kronsum(parts[1], parts[0]))


def _nearest(
    hamiltonian: Any, energy: float, count: int, dimensions: int, time_slice: TimeSlice
) -> tuple[Array, Any]:
    """Shift and invert. The shift is nudged so that an E that is an eigenvalue is no trouble."""
    shift, size = energy + 1e-7 * (1 + abs(energy)), hamiltonian.shape[0]
    with _exclusively(time_slice) if dimensions > 1 else nullcontext():
        factors = linalg.splu(
            sparse.csc_array(hamiltonian - shift * sparse.eye_array(size)),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=1e-4,
            options={"SymmetricMode": True},
        )
        inverse = linalg.LinearOperator(
            (size, size), _taking(time_slice, factors.solve), dtype=hamiltonian.dtype
        )
        start = np.random.default_rng(0).normal(size=size).astype(hamiltonian.dtype)
        energies, vectors = linalg.eigsh(hamiltonian, count, sigma=shift, OPinv=inverse, v0=start, tol=1e-9)
    return energies, vectors


def _taking(time_slice: TimeSlice, solve: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def in_time_slice(vector: Any) -> Any:
        with time_slice():
            return solve(vector)

    return in_time_slice


@contextmanager
def _exclusively(time_slice: TimeSlice) -> Iterator[None]:
    while not _one_factorisation.acquire(timeout=0.2):
        with time_slice():  # a chance to give up
            pass
    try:
        yield
    finally:
        _one_factorisation.release()
