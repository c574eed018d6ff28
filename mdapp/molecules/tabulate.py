"""Builds a molecule's table, or refuses and names a range that can be built."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mdapp.inputs.errors import Code, InputError
from mdapp.molecules.branch import FlawError
from mdapp.molecules.build import build, check_size
from mdapp.molecules.hartree_fock import lowest_solution
from mdapp.molecules.integrals import Integrals
from mdapp.molecules.recipes import Recipe
from mdapp.molecules.tables import Table

# These lengths are in bohr.
_SHORTEST_BOND = 0.1
_LONGEST_BOND = 50
_USUAL_BONDS = (1.0, 6.0)  # where to look if nothing in the range will do
_START_MARGIN = 0.01  # from either end of a range

_NARROWEST_RANGE = 1.05  # the ratio of its ends
_ATTEMPTS = 12
_STARTS_PER_RANGE = 12


def tabulate(recipe: Recipe) -> Table:
    """Returns the table for a recipe, or raises an InputError that says what to try."""
    low, high = recipe.limits
    if not _SHORTEST_BOND <= low < recipe.x0 < high <= _LONGEST_BOND:
        problem = f"must rise from {_SHORTEST_BOND} bohr or more, past the start, to {_LONGEST_BOND} at most"
        raise InputError("range", problem, code=Code.OUT_OF_RANGE)
    integrals = Integrals(recipe.atoms, recipe.basis, recipe.charge)
    check_size(len(integrals.sigma_functions))
    try:
        return build(recipe, integrals)
    except FlawError as flaw:
        problem = f"{flaw}; {_advice(recipe, integrals, flaw)}"
        raise InputError("range", problem, code=Code.UNSOLVED) from None


def _advice(recipe: Recipe, integrals: Integrals, flaw: FlawError) -> str:
    """Returns what to try. It cuts the range at each flaw until a table is built, so what it names works."""
    lowest = min(recipe.limits[0], _USUAL_BONDS[0])
    highest = max(recipe.limits[1], _USUAL_BONDS[1])
    other_starts = _with_stable_starts(recipe, integrals, wider_limits=(lowest, highest))
    for _ in range(_ATTEMPTS):
        attempt = _cut_short(recipe, flaw) or next(other_starts, None)
        if attempt is None:
            break
        recipe = attempt
        try:
            build(recipe, integrals)
        except FlawError as next_flaw:
            flaw = next_flaw
        except InputError:
            flaw = FlawError("another solution needs too many orbitals", recipe.x0)
        else:
            low, high = recipe.limits
            return f"--range {low:g},{high:g} --start {recipe.x0:g} works"
    return f"no range from {lowest:g} to {highest:g} bohr was found to work; try another basis or charge"


def _cut_short(recipe: Recipe, flaw: FlawError) -> Recipe | None:
    """Returns the recipe with a range that ends before the flaw, or None if too little would be left."""
    if flaw.r == recipe.x0:
        return None
    # The new end keeps 1 % away, and is rounded inwards to two decimals.
    low, high = recipe.limits
    if flaw.r > recipe.x0:
        high = math.floor(flaw.last_good * 99) / 100
    else:
        low = math.ceil(flaw.last_good * 101) / 100
    if high <= _NARROWEST_RANGE * low:
        return None
    start = recipe.x0
    if not low + _START_MARGIN < start < high - _START_MARGIN:
        start = (low + high) / 2
    return replace(recipe, limits=(low, high), x0=round(start, 3))


def _with_stable_starts(
    recipe: Recipe, integrals: Integrals, wider_limits: tuple[float, float]
) -> Iterator[Recipe]:
    """Yields the recipe with other starts that are stable: first within its own range, the nearest first."""
    ranges = [recipe.limits]
    if wider_limits != recipe.limits:
        ranges.append(wider_limits)
    for low, high in ranges:
        inner_points = np.geomspace(low, high, _STARTS_PER_RANGE + 2)[1:-1]
        starts = {round(float(r), 2) for r in inner_points}
        for r in sorted(starts, key=lambda r: abs(r - recipe.x0)):
            if not low < r < high:  # Rounding may have moved it out.
                continue
            if lowest_solution(integrals.at(r), integrals.occupied, random_guesses=2).is_stable:
                yield replace(recipe, limits=(low, high), x0=r)
