"""The populations of records in which levels are close, from the eigenvectors that the kernel carried on."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.dynamics.physics.surfaces import draw_surfaces
from mdapp.landscape.frames import are_in_one_set, are_within, sets_of
from mdapp.landscape.masks import Indices, Mask
from mdapp.levels import CLOSE_LEVELS, SAME_LEVEL
from mdapp.runs import setup, tracked
from mdapp.scenario import Scenario, steps

_EMPTY = 1e-20  # With less than this on the active level, psi does not say which of its states is meant.
_FEW_ROWS = 64  # This many tracked rows are kept without asking whether they will be needed.


def may_have_close_levels(scenario: Scenario, *places: Any) -> bool:
    """Whether levels are close at any of the samples of where the run can go, or at these further places."""
    model = scenario.definition
    if not model.has_matrix or model.states == 1:
        return False
    points = np.vstack([steps.reach(scenario).points, *places])
    return bool(are_within(CLOSE_LEVELS, model, model.levels(points, scenario.parameters).T).any())


def tracked_rows_to_keep(scenario: Scenario) -> range:
    """Returns the tracked rows that are worth keeping, for one who keeps only some rows of each record."""
    shape = setup.shape_of(scenario)
    if shape.tracked <= _FEW_ROWS or may_have_close_levels(scenario):
        return range(shape.end, shape.own)
    return range(0)


class CloseRecords:
    """Some of the records that `populations_of` is given. Its methods return the shape (states, records)."""

    def __init__(
        self,
        scenario: Scenario,
        rows: Any,
        is_close: Mask,
        levels: Array,
        eigenstates: NDArray[Any],
        psi: NDArray[Any],
    ) -> None:
        """Takes the records that are close. `psi` is normalised, and has its states on the first axis."""
        self._scenario = scenario
        self._rows = rows
        self._is_close = is_close
        self._psi = psi[..., is_close].T
        self._equal_sets = sets_of(are_within(SAME_LEVEL, scenario.definition, levels[is_close]))
        self._states, self._ranks, self._has_first_equals = self._tracked(eigenstates)
        self._amplitudes = np.einsum("rjk,rj->rk", self._states.conj(), self._psi)

    def of_wave(self) -> Array:
        """Returns the adiabatic populations of psi."""
        return self._shared_evenly(_squares(self._amplitudes)).T

    def on_surface(self, weights: Array | None) -> tuple[Array, Array]:
        """Returns the adiabatic and the diabatic populations of runs that move on a surface."""
        population_weights, coherence_weights = (
            np.broadcast_to(each, self._is_close.shape)[self._is_close]
            for each in ((1.0, 1.0) if weights is None else weights)
        )
        records = np.arange(len(self._psi))
        active = self._active_states()
        in_one_set = are_in_one_set(self._undivided_sets())

        # Entry (j, k) is what the part of psi in the set of state k has in diabatic state j.
        in_sets = _squares((self._states * self._amplitudes[:, None]) @ in_one_set)
        without_coherences = (in_sets / in_one_set.sum(axis=1, keepdims=True)).sum(axis=2)
        coherences = _squares(self._psi) - without_coherences
        in_active = in_sets[records, :, active]
        is_empty = in_active.sum(axis=1, keepdims=True) < _EMPTY
        in_active = np.where(is_empty, self._states[records, :, active] ** 2, in_active)
        in_active /= in_active.sum(axis=1, keepdims=True)

        adiabatic = self._shared_evenly(np.eye(self._psi.shape[1])[active])
        diabatic = population_weights * in_active.T + coherence_weights * coherences.T
        return population_weights * adiabatic.T, diabatic

    def _row(self, row: int) -> Array:
        return np.asarray(self._rows[row])[self._is_close]

    def _tracked(self, eigenstates: NDArray[Any]) -> tracked.Tracked:
        """Returns what the kernel has carried on. If that was not kept, equal levels count as one."""
        shape = setup.shape_of(self._scenario)
        is_left_out = isinstance(self._rows, dict) and shape.end not in self._rows
        if is_left_out or not shape.tracked:
            return tracked.Tracked(
                eigenstates[self._is_close], self._equal_sets, np.zeros(len(self._psi), bool)
            )
        rows = np.column_stack([self._row(row) for row in range(shape.end, shape.own)])
        return tracked.read_rows(self._scenario.definition, rows)

    def _shared_evenly(self, populations: Array) -> Array:
        """Shares each level's population among its states, which no rotation of those states changes."""
        in_one_level = are_in_one_set(self._ranks)
        return np.asarray(np.einsum("rkm,rm->rk", in_one_level, populations) / in_one_level.sum(axis=2))

    def _active_states(self) -> Indices:
        """Returns the likeliest state of the active level."""
        surface = self._row(setup.named_rows(self._scenario)["surface"]).astype(np.intp)
        is_active = self._ranks == np.take_along_axis(self._ranks, surface[:, None], axis=1)
        return np.asarray(np.where(is_active, _squares(self._amplitudes), -1).argmax(axis=1))

    def _undivided_sets(self) -> Indices:
        """Returns the sets of states that nothing has told apart so far.

        Which of them is active is then mere chance, and psi knows better how they share the population.
        """
        scenario = self._scenario
        if scenario.solver.method.draw_start not in (None, draw_surfaces):
            # Such a method's psi is drawn, so it is not the state of the electrons.
            return np.broadcast_to(np.arange(self._psi.shape[1]), self._ranks.shape)
        if scenario.psi0 and "state" in scenario.given:  # The active surface was named, and not drawn.
            return self._ranks
        return np.where(self._has_first_equals[:, None], self._equal_sets, self._ranks)


def _squares(amplitudes: NDArray[Any]) -> Array:
    return np.asarray(amplitudes.real**2 + amplitudes.imag**2)
