"""The exact answer: eigenstates of -Laplacian/(2M) + V near the energy E, on a grid."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from mdapp.arrays import Array
from mdapp.computation import TimeSlice
from mdapp.formulas.matrix import Factors
from mdapp.inputs.display import table_html
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.landscape.region import Region, allowed_region
from mdapp.models.potential import Potential
from mdapp.quantum.states.domain import Domain, Surroundings, surroundings
from mdapp.quantum.states.grid import WaveGrid
from mdapp.scenario import Scenario
from mdapp.scenario.scales import Scales

MASS = Number(
    "quantum_mass", "M", "The nuclear mass in the Schrödinger equation", None, (10, 1e5), (1, 1e9), log=True
)
MAX_UNKNOWNS = 80_000  # on a 2D grid with two real states; twice as many in 1D
_STATES = 8
_POINTS_PER_WAVE = {1: (3.0, 4.0, 6.0), 2: (3.0, 4.0, 5.0)}
_TAIL = {1: 15.0, 2: 6.0}  # the grid reaches to where the wave function has decayed by about exp(-this)
_MAX_CANDIDATES = 192  # eigenstates to look through
_MAX_EDGE_WEIGHT = 1e-4
# Errors of a level, relative to its kinetic energy: the aim while a grid is cheap, and the most allowed.
_AIM, _CHEAP, _MAX_ERROR = {1: 1e-6, 2: 3e-4}, 12_000, {1: 2e-4, 2: 1e-2}
_QUICK_UNKNOWNS = 4000  # up to here, waiting for a time slice takes longer than the solve in it
_one_factorisation = threading.Lock()  # it cannot be paused, and takes most of the memory


@dataclass(frozen=True)
class SolvedStates:
    """The bound states nearest E that lie in the start's well and mostly on the lower surface."""

    mass: float
    points_per_wave: float  # at the shortest wavelength
    unknowns: int
    axes: tuple[Array, ...]
    density: Array  # |Phi|^2 averaged over the states, indexed like the axes
    energies: Array
    lower_share: Array  # the part of each state on the lower surface
    observables: dict[str, Array]  # the integral of g |Phi|^2 for each state

    def _repr_html_(self) -> str:
        columns = {"energy": self.energies, "lower_share": self.lower_share, **self.observables}
        rows = np.transpose(list(columns.values())).tolist()
        return table_html(f"Exact states at M = {self.mass:g}", [list(columns), *rows], digits=6)


def exact_states(scenario: Scenario, mass: float, *, points_per_wave: float | None = None) -> SolvedStates:
    """Finds the quantum states near the scenario's energy, in one or two coordinates.

    Args:
        scenario: A matrix potential that confines the nuclei, with its energy and its start.
        mass: The nuclear mass M. With physical masses it is the lightest in electron masses, so
            `scenario.mass` gives the real system.
        points_per_wave: Grid points for the shortest wavelength. By default the grid is refined as needed.

    Returns:
        Up to 8 states, in the scenario's units: `energies` and `lower_share` of shape (states,), the mean of
        each of the `observables` in each state, and their mean `density` on the grid of `axes`.

    Raises:
        ValueError: If no state is bound, or the grid would be too large. The message says what would fit.
    """
    if scenario.masses and isinstance(mass, int | float) and mass < MASS.limits[0]:
        raise InputError(
            "mass", f"is in electron masses; the real system has {scenario.scales.real_mass:.6g}"
        )
    problem = Problem(scenario, MASS.parse(mass))
    resolution = Number("points_per_wave", "", "", limits=(2, 100))
    return problem.solve(resolution.parse(points_per_wave or problem.resolutions[-1]))


class Problem:
    def __init__(self, scenario: Scenario, mass: float, max_unknowns: int = MAX_UNKNOWNS) -> None:
        region = _scaled_region(scenario)
        model = region.model
        if not isinstance(model, Potential) or not region.bounded:
            raise InputError(
                "model", "exact states need a matrix potential that confines the nuclei, in 1D or 2D"
            )
        self.model, self.scenario, self.mass = model, scenario, mass
        self.resolutions = _POINTS_PER_WAVE[model.dimensions]
        # Fill-in grows with the number of states, and complex numbers double the cost.
        self._max_unknowns = max_unknowns * min(1, 2 / model.states) / (1 if model.formulas.is_real else 2)
        self._max_unknowns *= 2 / model.dimensions
        self._around: Surroundings = surroundings(region, mass)
        self._tail = _TAIL[model.dimensions]
        self._ceiling = math.inf  # above this, states are not bound
        self._domain = self._domain_up_to(self._around.first_guess(_STATES))

    def _domain_up_to(self, top: float) -> Domain:
        """For states up to `top` above E, or for as many of them as are bound."""
        if domain := self._around.domain(top, self._tail):
            return domain
        low = self._around.bottom
        for _ in range(20):
            middle = (low + top) / 2
            trial = self._around.domain(middle, self._tail)
            # Just below dissociation the tails grow without end.
            if trial and (
                middle <= 0 or self._unknowns(trial, self.resolutions[-1]) < self._max_unknowns / 2
            ):
                low, domain = middle, trial
            else:
                top = middle
        if domain is None:
            raise self._no_state()
        self._ceiling = low
        return domain

    def _no_state(self) -> InputError:
        return InputError(MASS.name, "at this mass the start's well holds no bound state; try a larger one")

    def _sizes(self, domain: Domain, points_per_wave: float) -> NDArray[np.int_]:
        waves = np.ptp(domain.box, axis=1) * math.sqrt(self.mass) * domain.speed / (2 * math.pi)
        return np.ceil(np.maximum(waves, 12) * points_per_wave).astype(int)

    def _unknowns(self, domain: Domain, points_per_wave: float) -> float:
        points = self._sizes(domain, points_per_wave).astype(float).prod()
        return float(points * domain.filled * self.model.states)

    def check_size(self, points_per_wave: float) -> None:
        unknowns = self._unknowns(self._domain, points_per_wave)
        if unknowns > self._max_unknowns:
            fits = 0.85 * self.mass * (self._max_unknowns / unknowns) ** (2 / self.model.dimensions)
            raise InputError(
                MASS.name,
                f"needs {unknowns:.2g} unknowns and the limit is {self._max_unknowns:.2g}; "
                f"M up to about {float(f'{fits:.2g}'):g} would fit",
            )

    def solve(self, points_per_wave: float, time_slice: TimeSlice = nullcontext) -> SolvedStates:
        """Solves again until the grid suits the states found. A coarse grid is left as coarse as asked."""
        dimensions, is_final = self.model.dimensions, points_per_wave >= self.resolutions[-1]
        for _ in range(24):
            self.check_size(points_per_wave)
            grid = WaveGrid(
                self.model, self._around, self._domain, self._sizes(self._domain, points_per_wave)
            )
            energies, waves = self._chosen(grid, time_slice)
            top, room = self._domain.top, self._domain.top - self._around.bottom
            if top < self._ceiling and len(energies) < _STATES and self._may_hold_more(grid):
                self._domain = self._domain_up_to(top + max(room, grid.least_kinetic_energy))
                continue
            if not len(energies):
                raise self._no_state()
            if energies[-1] > top and top < self._ceiling:
                # A domain that is too small raises the levels, so this errs on the high side.
                self._domain = self._domain_up_to(energies[-1] + 0.1 * (energies[-1] - top) + 0.01 * room)
                continue
            if is_final:
                error, unknowns = grid.error(energies, waves), self._unknowns(self._domain, points_per_wave)
                limit = (
                    self._max_unknowns if error > _MAX_ERROR[dimensions] else min(_CHEAP, self._max_unknowns)
                )
                finer = min(2, 0.95 * (limit / unknowns) ** (1 / dimensions))
                if error > _AIM[dimensions] and finer > 1.2:
                    points_per_wave *= finer
                    continue
                if error > _MAX_ERROR[dimensions]:
                    raise InputError(
                        "model",
                        f"the potential is too sharp for a grid of {self._max_unknowns:.2g} unknowns",
                    )
                # Behind a barrier with open ground beyond it, no longer tail can be had.
                if grid.edge_weight(waves) > _MAX_EDGE_WEIGHT and self._tail < 3 * _TAIL[dimensions]:
                    self._tail *= 1.5
                    self._domain = self._domain_up_to(top)
                    continue
            return self._report(grid, points_per_wave, energies, waves)
        raise InputError(MASS.name, "the states near E do not settle as the grid grows; try a larger mass")

    def _may_hold_more(self, grid: WaveGrid) -> bool:
        """Whether a shortage of states is due to the domain, and not to a barrier or to mixed surfaces."""
        return not grid.home.all() and self._domain.barrier >= self._domain.top

    def _chosen(self, grid: WaveGrid, time_slice: TimeSlice) -> tuple[Array, Any]:
        """Energies above E, ascending, and waves of shape (states, points, n)."""
        count, size = 3 * _STATES, grid.hamiltonian.shape[0]
        top, bottom = self._domain.top, self._around.bottom
        nudge = 1e-7 * max(top - bottom, grid.least_kinetic_energy)  # E itself may be an eigenvalue
        while True:
            found, vectors, reach = _nearest(
                grid.hamiltonian, nudge, min(count, size - 2), self._ceiling, len(grid.axes), time_slice
            )
            order = np.argsort(found)
            waves = vectors.T.reshape(len(found), len(grid.points), self.model.states)[order]
            energies, waves = grid.of_the_well(found[order], grid.by_surface(found[order], waves))
            share = grid.lower_share(waves)
            nearest = np.argsort(np.abs(energies))
            chosen = nearest[share[nearest] >= 0.5][:_STATES]
            # At the edge of what was found, a state may lack its partner from another well.
            is_enough = len(chosen) == _STATES and (
                grid.home.all() or np.abs(energies[chosen]).max() < 0.9 * reach
            )
            is_all = reach > 1.1 * max(top, -bottom) and (top >= self._ceiling or not grid.home.all())
            if is_enough or is_all or count >= min(_MAX_CANDIDATES, size - 2):
                break
            count *= 2
        if not len(chosen) and len(share):  # the surfaces are thoroughly mixed
            chosen = np.argsort(-share)[:1]
        chosen = chosen[np.argsort(energies[chosen])]
        return energies[chosen], waves[chosen]

    def _report(self, grid: WaveGrid, points_per_wave: float, energies: Array, waves: Any) -> SolvedStates:
        weights = (np.abs(waves) ** 2).sum(axis=-1)
        density = np.zeros(grid.inside.shape)
        scenario, lengths = self.scenario, self.scenario.scales.weights
        density[grid.inside] = weights.mean(axis=0) / math.prod(grid.steps * lengths)
        values = scenario.definition.observe(grid.points * lengths, scenario.parameters) @ weights.T
        return SolvedStates(
            self.mass,
            points_per_wave,
            grid.hamiltonian.shape[0],
            tuple(axis * length for axis, length in zip(grid.axes, lengths, strict=True)),
            density,
            energies * scenario.scales.energy + scenario.energy,
            grid.lower_share(waves),
            dict(zip(self.model.observables, values, strict=True)),
        )


def _scaled_region(scenario: Scenario) -> Region:
    """In hartree, and in coordinates that all have the lightest mass."""
    model, scales = scenario.definition, scenario.scales
    if not (isinstance(model, Potential) and model.system and model.dimensions <= 2):
        return scenario.region
    x0 = tuple(np.divide(scenario.x0, scales.weights).tolist())
    return allowed_region(_scaled(model, scales), scenario.parameters, scenario.energy / scales.energy, x0)


@lru_cache(maxsize=16)
def _scaled(model: Potential, scales: Scales) -> Potential:
    lengths = np.multiply(model.factors.lengths or 1.0, scales.weights)
    factors = Factors(tuple(lengths.tolist()), model.factors.energy / scales.energy)
    # As a typed model it may have any scale.
    return replace(model, system=None, masses=None, factors=factors, scattering_range=None, is_typed=True)


def _nearest(
    hamiltonian: Any, shift: float, count: int, ceiling: float, dimensions: int, time_slice: TimeSlice
) -> tuple[Array, Any, float]:
    """Eigenpairs near the shift and under the ceiling, and the distance within which none is missing."""
    size = hamiltonian.shape[0]
    with _exclusively(time_slice) if dimensions > 1 else nullcontext():
        wanted = {"LM": count}
        if math.isfinite(ceiling):
            # Lanczos would take very long over the crowded levels of the continuum, so ask for none.
            shift = min(shift, ceiling)
            below, bound = (_levels_below(hamiltonian, energy) for energy in (shift, ceiling))
            wanted = {"SA": min(count, below), "LA": min(count, bound - below)}
        solve = _factors(hamiltonian, shift, 1e-4).solve
        with time_slice():  # a chance to give up
            solve = _taking(time_slice, solve) if size > _QUICK_UNKNOWNS else solve
        inverse = linalg.LinearOperator((size, size), solve, dtype=hamiltonian.dtype)
        start = np.random.default_rng(0).normal(size=size).astype(hamiltonian.dtype)
        energies, vectors, reach = np.empty(0), np.empty((size, 0)), math.inf
        for side, number in wanted.items():
            if number > 0:
                found = linalg.eigsh(
                    hamiltonian, number, sigma=shift, which=side, OPinv=inverse, v0=start, tol=1e-9
                )
                energies, vectors = np.append(energies, found[0]), np.hstack([vectors, found[1]])
                reach = min(reach, np.abs(found[0]).max()) if number == count else reach
    return energies, vectors, reach


def _factors(hamiltonian: Any, shift: float, pivot_threshold: float) -> Any:
    return linalg.splu(
        sparse.csc_array(hamiltonian - shift * sparse.eye_array(hamiltonian.shape[0])),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=pivot_threshold,
        options={"SymmetricMode": True},
    )


def _levels_below(hamiltonian: Any, energy: float) -> int:
    """By Sylvester's law of inertia, the number of negative pivots."""
    return int((_factors(hamiltonian, energy, 0).U.diagonal().real < 0).sum())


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
