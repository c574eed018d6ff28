"""The search for the eigenstates of -Laplacian/(2M) + V near the energy E, and for a grid that suits them.

Energies here are measured from E.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.computation import TimeSlice
from mdapp.inputs.errors import Code, InputError
from mdapp.models.potential import Potential
from mdapp.quantum.states.domain import Domain, surroundings
from mdapp.quantum.states.eigensolver import nearest_eigenpairs
from mdapp.quantum.states.grid import WaveGrid, Waves
from mdapp.quantum.states.limits import QUANTUM_MASS
from mdapp.quantum.states.scaling import scaled_region
from mdapp.scenario import Scenario

_STATES = 8  # This many states are wanted.
_MAX_CANDIDATES = 192  # They are chosen from at most this many eigenstates.
_MAX_ATTEMPTS = 24  # at one resolution
_FEWEST_WAVES = 12  # An axis has points for at least this many wavelengths.
_CEILING_BISECTIONS = 20
_MAX_EDGE_WEIGHT = 1e-4
_CHEAP_UNKNOWNS = 12_000

# Each of these tables is by the number of coordinates.
_RESOLUTIONS = {1: (3.0, 4.0, 6.0), 2: (3.0, 4.0, 5.0)}  # in points per wave
_TAIL = {1: 15.0, 2: 6.0}  # The grid reaches to where the wave function has decayed by about exp(-this).
# The error of a level, relative to its kinetic energy: the aim while a grid is cheap, and the most allowed.
_AIMED_ERROR = {1: 1e-6, 2: 3e-4}
_MAX_ERROR = {1: 2e-4, 2: 1e-2}


class FoundStates(NamedTuple):
    """The chosen states on one grid."""

    grid: WaveGrid
    energies: Array  # These ascend.
    waves: Waves


class StateSearch:
    """Solves on one grid after another. What it learns of the states' extent carries over to the next.

    Attributes:
        resolutions: The usual points per wave, from coarse to fine. A grid that is coarser than the last is
            left as coarse as was asked; any other is refined until the levels are accurate.
        points_per_wave: The resolution of the next attempt.
    """

    def __init__(self, scenario: Scenario, mass: float, max_unknowns: int) -> None:
        region = scaled_region(scenario)
        model = region.model
        if not isinstance(model, Potential) or not region.bounded:
            problem = "exact states need a matrix potential that confines the nuclei, in 1D or 2D"
            if model.curves:
                problem += "; try less energy, or a table that rises above this one at both ends"
            raise InputError("model", problem, code=Code.CONFLICT)
        self._model = model
        self._mass = mass
        self._max_unknowns = _affordable_unknowns(model, max_unknowns)
        self.resolutions = _RESOLUTIONS[model.dimensions]
        self.points_per_wave = self.resolutions[-1]
        self._attempts = 0

        self._around = surroundings(region, mass)
        self._tail = _TAIL[model.dimensions]
        self._ceiling = math.inf  # Above this energy, states are not bound.
        self._cover_up_to(self._around.first_guess(_STATES))

    def begin(self, points_per_wave: float) -> None:
        """Turns to another resolution."""
        self.points_per_wave = points_per_wave
        self._attempts = 0

    def check_size(self, points_per_wave: float) -> None:
        """Refuses a resolution whose grid would be too large."""
        unknowns = self._unknowns(self._domain, points_per_wave)
        if unknowns <= self._max_unknowns:
            return
        fewest_points = (_FEWEST_WAVES * points_per_wave) ** self._model.dimensions
        if fewest_points * self._domain.filled * self._model.states > self._max_unknowns:
            problem = (
                f"with {self._model.states} states even the smallest grid has more than "
                f"{self._max_unknowns:.2g} unknowns; try fewer states, or fewer points per wave"
            )
            raise InputError("potential", problem, code=Code.TOO_LARGE)
        # The points along each axis go as the root of M.
        fitting_mass = 0.85 * self._mass * (self._max_unknowns / unknowns) ** (2 / self._model.dimensions)
        rounded_mass = float(f"{fitting_mass:.2g}")
        raise InputError(
            QUANTUM_MASS.name,
            f"needs {unknowns:.2g} unknowns and the limit is {self._max_unknowns:.2g}; "
            f"M up to about {rounded_mass:g} would fit",
            code=Code.TOO_LARGE,
        )

    def attempt(self, time_slice: TimeSlice) -> FoundStates | None:
        """Solves on one grid. If that does not suit the states, prepares a better one and returns None."""
        if self._attempts == _MAX_ATTEMPTS:
            raise InputError(
                QUANTUM_MASS.name,
                "the states near E do not settle as the grid grows; try a larger mass",
                code=Code.UNSOLVED,
            )
        self._attempts += 1
        self.check_size(self.points_per_wave)
        sizes = self._sizes(self._domain, self.points_per_wave)
        grid = WaveGrid(self._model, self._around, self._domain, sizes)
        found = self._nearest_states(grid, time_slice)

        if self._raise_top(found):
            return None
        is_final = self.points_per_wave >= self.resolutions[-1]
        if is_final and (self._refine(found, time_slice) or self._lengthen_tails(found)):
            return None
        return found

    def _raise_top(self, found: FoundStates) -> bool:
        """Widens the domain if the states need a higher energy than it was made for. Says whether it did."""
        grid = found.grid
        energies = found.energies
        top = self._domain.top
        depth = top - self._around.bottom
        can_rise = top < self._ceiling

        # A shortage of states may also be due to a barrier or to mixed surfaces, which no domain mends.
        may_hold_more = not grid.home.all() and self._domain.barrier >= top
        if can_rise and len(energies) < _STATES and may_hold_more:
            self._cover_up_to(top + max(depth, grid.least_kinetic_energy))
            return True
        if not len(energies):
            raise _no_bound_state()
        highest = energies[-1]
        if can_rise and highest > top:
            # A domain that is too small raises the levels, so this errs on the high side.
            self._cover_up_to(highest + 0.1 * (highest - top) + 0.01 * depth)
            return True
        return False

    def _refine(self, found: FoundStates, time_slice: TimeSlice) -> bool:
        """Raises the resolution if the levels' error is worth the cost. Says whether it did."""
        dimensions = self._model.dimensions
        error = found.grid.error(found.energies, found.waves, time_slice)
        is_unacceptable = error > _MAX_ERROR[dimensions]
        affordable = self._max_unknowns if is_unacceptable else min(_CHEAP_UNKNOWNS, self._max_unknowns)
        unknowns = self._unknowns(self._domain, self.points_per_wave)
        factor = min(2, 0.95 * (affordable / unknowns) ** (1 / dimensions))
        if error > _AIMED_ERROR[dimensions] and factor > 1.2:
            self.points_per_wave *= factor
            return True
        if is_unacceptable:
            raise InputError(
                "model",
                f"the potential is too sharp for a grid of {self._max_unknowns:.2g} unknowns",
                code=Code.TOO_LARGE,
            )
        return False

    def _lengthen_tails(self, found: FoundStates) -> bool:
        """Widens the domain if a state has weight at its edge. Says whether it did."""
        # Behind a barrier with open ground beyond it no longer tail can be had, so the tries are limited.
        longest_tail = 3 * _TAIL[self._model.dimensions]
        if found.grid.edge_weight(found.waves) > _MAX_EDGE_WEIGHT and self._tail < longest_tail:
            self._tail *= 1.5
            self._cover_up_to(self._domain.top)
            return True
        return False

    def _cover_up_to(self, top: float) -> None:
        """Sets the domain that holds the states up to this energy, or as many of them as are bound."""
        domain = self._around.domain(top, self._tail)
        if domain is None:
            domain = self._highest_bound_domain(top)
            self._ceiling = domain.top
        self._domain = domain

    def _highest_bound_domain(self, unbound: float) -> Domain:
        """Returns the domain of the highest energy that is bound, given one that is not."""
        bound = self._around.bottom
        best = None
        for _ in range(_CEILING_BISECTIONS):
            middle = (bound + unbound) / 2
            trial = self._around.domain(middle, self._tail)
            # Just below dissociation the tails grow without end, so above E the size counts too.
            if trial and (middle <= 0 or self._is_small(trial)):
                bound = middle
                best = trial
            else:
                unbound = middle
        if best is None:
            raise _no_bound_state()
        return best

    def _is_small(self, domain: Domain) -> bool:
        return self._unknowns(domain, self.resolutions[-1]) < self._max_unknowns / 2

    def _sizes(self, domain: Domain, points_per_wave: float) -> NDArray[np.int_]:
        """Returns the number of points along each axis."""
        waves = np.ptp(domain.box, axis=1) * math.sqrt(self._mass) * domain.speed / (2 * math.pi)
        return np.ceil(np.maximum(waves, _FEWEST_WAVES) * points_per_wave).astype(int)

    def _unknowns(self, domain: Domain, points_per_wave: float) -> float:
        """Estimates the size of the Hamiltonian."""
        points = self._sizes(domain, points_per_wave).astype(float).prod()
        return float(points * domain.filled * self._model.states)

    def _nearest_states(self, grid: WaveGrid, time_slice: TimeSlice) -> FoundStates:
        """Returns the states nearest E that lie in the start's well, and mostly on the lower surface."""
        top = self._domain.top
        has_one_well = grid.home.all()
        most_candidates = min(_MAX_CANDIDATES, grid.unknowns - 2)
        count = 3 * _STATES
        while True:
            energies, waves, reach = self._candidates(grid, min(count, grid.unknowns - 2), time_slice)
            lower_share = grid.lower_share(waves)
            nearest_first = np.argsort(np.abs(energies))
            chosen = nearest_first[lower_share[nearest_first] >= 0.5][:_STATES]

            is_enough = len(chosen) == _STATES
            if is_enough and not has_one_well:
                # At the edge of what was found, a state may lack its partner from another well.
                is_enough = np.abs(energies[chosen]).max() < 0.9 * reach
            covers_domain = reach > 1.1 * max(top, -self._around.bottom)
            is_all = covers_domain and (top >= self._ceiling or not has_one_well)
            if is_enough or is_all or count >= most_candidates:
                break
            count *= 2

        if len(energies) and not len(chosen):  # The surfaces are thoroughly mixed.
            chosen = np.argsort(-lower_share)[:1]
        chosen = chosen[np.argsort(energies[chosen])]
        return FoundStates(grid, energies[chosen], waves[chosen])

    def _candidates(self, grid: WaveGrid, count: int, time_slice: TimeSlice) -> tuple[Array, Waves, float]:
        """Solves for `count` states. Returns the energies and waves in the start's well, and the reach."""
        energy_scale = max(self._domain.top - self._around.bottom, grid.least_kinetic_energy)
        pairs = nearest_eigenpairs(
            grid.hamiltonian,
            shift=1e-7 * energy_scale,  # E itself may be an eigenvalue.
            count=count,
            ceiling=self._ceiling,
            dimensions=len(grid.axes),
            states=self._model.states,
            time_slice=time_slice,
        )
        order = np.argsort(pairs.energies)
        energies = pairs.energies[order]
        waves = pairs.vectors.T.reshape(len(energies), len(grid.points), self._model.states)[order]
        waves = grid.by_surface(energies, waves)
        energies, waves = grid.of_the_well(energies, waves)
        return energies, waves, pairs.reach


def _affordable_unknowns(model: Potential, max_unknowns: int) -> float:
    """Returns the limit on the unknowns for this model, given the one for two real states in 2D."""
    limit = max_unknowns * min(1, 2 / model.states)  # Fill-in grows with the number of states.
    if not model.has_real_matrix:  # Complex numbers double the cost.
        limit /= 2
    return limit * (2 / model.dimensions)


def _no_bound_state() -> InputError:
    return InputError(
        QUANTUM_MASS.name,
        "at this mass the start's well holds no bound state; try a larger one",
        code=Code.UNSOLVED,
    )
