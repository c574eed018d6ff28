"""Follows one Hartree-Fock solution along R, and checks that it stays the stable ground state."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.molecules.hartree_fock import SAME_ENERGY, State, lowest_solution, minimum_below, nearest_solution
from mdapp.molecules.series import nodes, series_through
from mdapp.molecules.tables import DENSITY, EXCITATION, Table, ground_row

UNSTABLE = "restricted Hartree-Fock is unstable, or its gap closes,"

_STRIDES = 60  # from the start to either end; short ones keep to one branch of solutions
_STRIDES_BETWEEN_SEARCHES = 15  # for a lower solution
_GROUND_TERMS = 20
_NARROWEST_PIECE = 1e-4  # in log R
_DENSITY_TOLERANCE = 1e-11  # for the last two terms of a series
_EXCITATION_TOLERANCE = 1e-7
_TRACE_TOLERANCE = 1e-9


class FlawError(Exception):
    """What is wrong at one R. `last_good` is the nearest R, towards the start, that may still do."""

    def __init__(self, what: str, r: float, last_good: float | None = None) -> None:
        super().__init__(f"{what} at R = {r:.3g} bohr")
        self.r = r
        self.last_good = r if last_good is None else last_good


class Piece(NamedTuple):
    """The series for the ground state over a part of the range."""

    upper_end: float  # in log R
    series: Array


class Branch:
    """One solution along R. It is followed in the whole basis, since pi functions may make it unstable."""

    def __init__(self, table: Table, kept: list[int], x0: float, start: State) -> None:
        """`table` has the integrals in the whole basis, and `kept` the functions that the pieces are for."""
        self._table = table
        self._kept = kept
        self._x0 = x0
        self._orbitals_at = {x0: start.occupied}

    def follow_to(self, end: float) -> None:
        """Raises a FlawError at the first stride from x0 where the solution is unstable or not the lowest."""
        path = [self._x0]
        for stride, r in enumerate(np.geomspace(self._x0, end, _STRIDES + 1)[1:], start=1):
            try:
                state = self._solution_at(r)
            except FlawError as flaw:
                flaw.last_good = path[-1]
                raise
            path.append(r)
            if stride % _STRIDES_BETWEEN_SEARCHES == 0:
                rival = lowest_solution(state.hamiltonian, self._table.occupied, random_guesses=3)
                self._check_is_lowest(path, rival)

    def pieces(self, low: float, high: float) -> Iterator[Piece]:
        """Yields the pieces of an interval of log R, which is halved until a series resolves each part."""
        series = series_through([self._row(r) for r in nodes(low, high, _GROUND_TERMS)])
        last_terms = np.abs(series[-2:]).max(axis=0)
        resolves_density = last_terms[DENSITY].max() < _DENSITY_TOLERANCE
        resolves_excitation = last_terms[EXCITATION] < _EXCITATION_TOLERANCE
        is_narrowest = high - low < _NARROWEST_PIECE
        # The lowest excitation has a corner where two states cross, which is no flaw.
        if resolves_density and (resolves_excitation or is_narrowest):
            yield Piece(high, series)
        elif is_narrowest:
            raise FlawError("the Hartree-Fock ground state jumps", math.exp(low))
        else:
            middle = (low + high) / 2
            yield from self.pieces(low, middle)
            yield from self.pieces(middle, high)

    def _solution_at(self, r: float) -> State:
        """Returns the solution at this R, found from the nearest R at which it is known."""
        nearest = min(self._orbitals_at, key=lambda known: abs(known - r))
        guess = State(self._table.hamiltonian(r), self._orbitals_at[nearest])
        state = nearest_solution(guess)
        if state is None:
            raise FlawError("the Hartree-Fock solution ends", r)
        if not state.is_stable:
            raise FlawError(UNSTABLE, r)
        self._orbitals_at[r] = state.occupied
        return state

    def _check_is_lowest(self, path: list[float], rival: State) -> None:
        """Raises a FlawError if a rival is lower at the end of the path, naming where it first is."""
        first_beaten = None
        for r in reversed(path):
            state = self._solution_at(r)
            rival = minimum_below(State(state.hamiltonian, rival.occupied))
            if rival.energy > state.energy - SAME_ENERGY:
                break
            first_beaten = r
        if first_beaten is not None:
            what = "the Hartree-Fock ground state jumps to another solution"
            raise FlawError(what, first_beaten, last_good=r)

    def _row(self, r: float) -> Array:
        """Returns the values for the columns of `Table.ground` at this R."""
        state = self._solution_at(r)
        density = state.density[np.ix_(self._kept, self._kept)]
        if abs(np.trace(density) - self._table.occupied) > _TRACE_TOLERANCE:
            raise FlawError("the Hartree-Fock ground state jumps to pi orbitals", r)
        return ground_row(state.energy, state.excitation, density)
