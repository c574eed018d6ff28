"""Builds a molecule's table over just the range that its recipe gives."""

from __future__ import annotations

from typing import Any

import numpy as np

from mdapp.inputs.errors import Code, InputError
from mdapp.molecules.branch import UNSTABLE, Branch, FlawError
from mdapp.molecules.hartree_fock import State, lowest_solution, minimum_below, nearest_solution
from mdapp.molecules.integrals import Integrals
from mdapp.molecules.recipes import Recipe
from mdapp.molecules.series import nodes, series_through
from mdapp.molecules.tables import MAX_ORBITALS, Table, integrals_row

_INTEGRAL_TERMS = 48
_NO_DENSITY = 1e-3  # in a basis function that is left out
_CHECKED_PLACES = 5
_ENERGY_TOLERANCE = 1e-6  # in hartree


def build(recipe: Recipe, integrals: Integrals) -> Table:
    """Returns the table. Raises a FlawError where the range has no single, stable ground state."""
    start = lowest_solution(integrals.at(recipe.x0), integrals.occupied, random_guesses=12)
    kept = _functions_to_keep(integrals, start)
    check_size(len(kept))
    converged = nearest_solution(start) or start
    if not converged.is_stable:
        raise FlawError(UNSTABLE, recipe.x0)

    low, high = np.log(recipe.limits)
    whole_rows = []
    kept_rows = []
    for r in nodes(low, high, _INTEGRAL_TERMS):
        hamiltonian = integrals.at(r)
        whole_rows.append(integrals_row(hamiltonian, integrals.all_functions))
        kept_rows.append(integrals_row(hamiltonian, kept))
    in_whole_basis = Table(
        about=_about(recipe, integrals, orbitals=integrals.size),
        integrals=series_through(whole_rows),
        ground=np.empty(0),
        breaks=np.empty(0),
    )
    _check_series(in_whole_basis, integrals, start)

    branch = Branch(in_whole_basis, kept, recipe.x0, start)
    shortest, longest = recipe.limits
    branch.follow_to(longest)
    branch.follow_to(shortest)
    pieces = list(branch.pieces(low, high))
    return Table(
        about=_about(recipe, integrals, orbitals=len(kept)),
        integrals=series_through(kept_rows),
        ground=np.array([piece.series for piece in pieces]),
        breaks=np.array([low, *(piece.upper_end for piece in pieces)]),
    )


def check_size(orbitals: int) -> None:
    """Refuses more orbitals than a table may have."""
    if orbitals > MAX_ORBITALS:
        problem = f"gives {orbitals} orbitals and the limit is {MAX_ORBITALS}; try a smaller one"
        raise InputError("basis", problem, code=Code.TOO_LARGE)


def _functions_to_keep(integrals: Integrals, start: State) -> list[int]:
    """Returns the sigma functions, if they hold the ground state and leave an orbital empty; else all."""
    sigma = integrals.sigma_functions
    density_outside = np.abs(np.delete(start.density, sigma, axis=0)).max(initial=0)
    if density_outside > _NO_DENSITY or integrals.occupied >= len(sigma):
        return integrals.all_functions
    return sigma


def _about(recipe: Recipe, integrals: Integrals, orbitals: int) -> dict[str, Any]:
    """Returns the description that is saved with a table."""
    return vars(recipe) | {
        "reduced_mass": integrals.reduced_mass(recipe.reduced_mass),
        "orbitals": orbitals,
        "occupied": integrals.occupied,
        "pyscf": integrals.version,
        "core_electrons": integrals.core_electrons,
        "whole_basis": True,  # The checks and the excitation use it, whatever is kept.
    }


def _check_series(table: Table, integrals: Integrals, start: State) -> None:
    """Raises a FlawError if the series miss the integrals between their nodes, as over a very wide range."""
    low, high = table.limits
    for r in np.geomspace(low, high, _CHECKED_PLACES):
        exact = minimum_below(State(integrals.at(r), start.occupied))
        fitted = State(table.hamiltonian(r), exact.occupied)
        if abs(fitted.energy - exact.energy) > _ENERGY_TOLERANCE:
            raise FlawError("one table cannot resolve so wide a range, ending", high, last_good=0.6 * high)
