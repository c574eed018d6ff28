"""Builds a molecule's table, or refuses and names a range that can be built."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev

from mdapp.arrays import Array
from mdapp.inputs.errors import InputError
from mdapp.molecules.atoms import Atom
from mdapp.molecules.hartree_fock import (
    SAME_ENERGY,
    Hamiltonian,
    State,
    lowest_solution,
    minimum_below,
    nearest_solution,
)
from mdapp.molecules.integrals import Integrals
from mdapp.molecules.tables import MAX_ORBITALS, Table

_INTEGRAL_TERMS = 48
_GROUND_TERMS = 20
_NARROWEST_PIECE = 1e-4
_STRIDES = 60  # from the start to either end; short ones keep to one branch of solutions
_USUAL_BONDS = 1.0, 6.0  # where to look if nothing in the range will do
_UNSTABLE = "restricted Hartree-Fock is unstable, or its gap closes,"


@dataclass(frozen=True)
class Recipe:
    formula: str
    atoms: tuple[Atom, ...]
    basis: str
    limits: tuple[float, float]
    x0: float
    p0: float = 0.0
    t_end: float = 20.0
    charge: int = 0
    reduced_mass: float | None = None  # in amu; by default that of the first two atoms


def diatomic(first: str, second: str) -> tuple[Atom, ...]:
    return (first, 0, 0, -0.5, 0), (second, 0, 0, 0.5, 0)


_SHEARED_H4 = tuple(("H", 0.7 * y, 2.4 * y, x / 2, -y / 2) for x in (-1, 1) for y in (-1, 1))
SHIPPED = {
    "h2": Recipe("H₂", diatomic("H", "H"), "6-31g", (0.5, 8.0), 1.8, t_end=20),
    "heh+": Recipe("HeH⁺", diatomic("He", "H"), "6-31g", (0.5, 8.0), 1.9, t_end=20, charge=1),
    "lih": Recipe("LiH", diatomic("Li", "H"), "sto-3g", (1.2, 8.0), 3.8, t_end=20),
    "h4": Recipe("H₄, sheared", _SHEARED_H4, "sto-3g", (0.8, 3.9), 1.6, 0.9, 3.0, reduced_mass=2 * 1.007825),
}


class _FlawError(Exception):
    """What is wrong at one R. `good` is the nearest R, towards the start, that may still do."""

    def __init__(self, what: str, r: float, good: float | None = None) -> None:
        super().__init__(f"{what} at R = {r:.3g} bohr")
        self.r, self.good = r, good or r


def tabulate(recipe: Recipe) -> Table:
    if not 0.1 <= recipe.limits[0] < recipe.x0 < recipe.limits[1] <= 50:
        raise InputError("range", "must rise from 0.1 bohr or more, past the start, to 50 at most")
    integrals = Integrals(recipe.atoms, recipe.basis, recipe.charge)
    _check_size(len(integrals.sigma_functions))
    try:
        return _build(recipe, integrals)
    except _FlawError as flaw:
        raise InputError("range", f"{flaw}; {_advice(recipe, integrals, flaw)}") from None


def _advice(recipe: Recipe, integrals: Integrals, flaw: _FlawError) -> str:
    """Cuts the range short of each flaw until a table is built, so that what it names does work."""
    searched = min(recipe.limits[0], _USUAL_BONDS[0]), max(recipe.limits[1], _USUAL_BONDS[1])
    starts = _stable_starts(recipe, integrals, searched)
    for _ in range(12):
        low, high = recipe.limits
        if flaw.r > recipe.x0:
            high = math.floor(flaw.good * 99) / 100
        else:
            low = math.ceil(flaw.good * 101) / 100
        if flaw.r != recipe.x0 and high > 1.05 * low:
            start = round(recipe.x0 if low + 0.01 < recipe.x0 < high - 0.01 else (low + high) / 2, 3)
            recipe = replace(recipe, limits=(low, high), x0=start)
        elif other := next(starts, None):
            recipe = other
        else:
            break
        try:
            _build(recipe, integrals)
        except _FlawError as another:
            flaw = another
        except InputError:  # another solution, which needs too many orbitals
            flaw = _FlawError("", recipe.x0)
        else:
            return "--range {:g},{:g} --start {:g} works".format(*recipe.limits, recipe.x0)
    return "no range from {:g} to {:g} bohr was found to work; try another basis or charge".format(*searched)


def _stable_starts(recipe: Recipe, integrals: Integrals, searched: tuple[float, float]) -> Iterator[Recipe]:
    """Those within the range come first, and the nearest of them first."""
    for limits in dict.fromkeys([recipe.limits, searched]):
        places = {round(float(r), 2) for r in np.geomspace(*limits, 14)[1:-1]}
        for r in sorted(places, key=lambda r: abs(r - recipe.x0)):
            if (
                limits[0] < r < limits[1]
                and lowest_solution(integrals.at(r), integrals.occupied, 2).is_stable
            ):
                yield replace(recipe, limits=limits, x0=r)


def _build(recipe: Recipe, integrals: Integrals) -> Table:
    start = lowest_solution(integrals.at(recipe.x0), integrals.occupied, 12)
    kept = integrals.sigma_functions
    if np.abs(np.delete(start.density, kept, axis=0)).max(initial=0) > 1e-3 or integrals.occupied >= len(
        kept
    ):
        kept = list(range(integrals.size))
    _check_size(len(kept))
    if not (nearest_solution(start) or start).is_stable:
        raise _FlawError(_UNSTABLE, recipe.x0)

    about = vars(recipe) | {
        "reduced_mass": integrals.reduced_mass(recipe.reduced_mass),
        "orbitals": len(kept),
        "occupied": integrals.occupied,
        "pyscf": integrals.version,
        "core_electrons": integrals.core_electrons,
        "whole_basis": True,  # for the checks and the excitation, whatever is kept
    }
    low, high = np.log(recipe.limits)
    whole, part, everything = [], [], list(range(integrals.size))
    for r in _nodes(low, high, _INTEGRAL_TERMS):
        hamiltonian = integrals.at(r)
        whole.append(_packed(hamiltonian, everything))
        part.append(_packed(hamiltonian, kept))
    table = Table(about | {"orbitals": integrals.size}, _series(whole), np.empty(0), np.empty(0))
    _check_series(recipe, integrals, table, start)
    branch = _Branch(table, kept, {recipe.x0: start.occupied})
    for end in reversed(recipe.limits):
        branch.follow(recipe.x0, end)
    pieces = dict(branch.pieces(low, high))
    return Table(about, _series(part), np.array(list(pieces.values())), np.array([low, *pieces]))


def _check_size(orbitals: int) -> None:
    if orbitals > MAX_ORBITALS:
        raise InputError(
            "basis", f"gives {orbitals} orbitals and the limit is {MAX_ORBITALS}; try a smaller one"
        )


def _check_series(recipe: Recipe, integrals: Integrals, table: Table, start: State) -> None:
    """Over a very wide range the series miss the integrals between their nodes."""
    low, high = recipe.limits
    for r in np.geomspace(low, high, 5):
        fitted = Hamiltonian(*table.operators(np.array(r)))
        exact = minimum_below(State(integrals.at(r), start.occupied))
        if abs(State(fitted, exact.occupied).energy - exact.energy) > 1e-6:
            raise _FlawError("one table cannot resolve so wide a range, ending", high, 0.6 * high)


def _nodes(low: float, high: float, count: int) -> Array:
    """Values of R for a series between two values of log R."""
    return np.asarray(np.exp((low + high + (high - low) * chebyshev.chebpts1(count)) / 2))


def _series(values: Sequence[Array]) -> Array:
    return np.ascontiguousarray(chebyshev.chebfit(chebyshev.chebpts1(len(values)), values, len(values) - 1))


def _packed(hamiltonian: Hamiltonian, kept: list[int]) -> Array:
    """A row of Table.integrals. Sigma functions overlap no others, so they are orthonormal alone too."""
    rows, columns = (np.array(kept)[index] for index in np.tril_indices(len(kept)))
    by_pairs = hamiltonian.eri[rows, columns][:, rows, columns]
    core = hamiltonian.core[rows, columns]
    return np.concatenate([[hamiltonian.repulsion], core, by_pairs[np.tril_indices(len(by_pairs))]])


@dataclass(frozen=True)
class _Branch:
    """One solution along R, in the whole basis: a table without pi functions hides their instabilities."""

    table: Table
    kept: list[int]
    solved: dict[float, Array]

    def at(self, r: float) -> State:
        nearest = min(self.solved, key=lambda known: abs(known - r))
        guess = State(Hamiltonian(*self.table.operators(np.array(r))), self.solved[nearest])
        state = nearest_solution(guess)
        if state is None:
            raise _FlawError("the Hartree-Fock solution ends", r)
        if not state.is_stable:
            raise _FlawError(_UNSTABLE, r)
        self.solved[r] = state.occupied
        return state

    def follow(self, start: float, end: float) -> None:
        """Raises at the first stride where the solution is not stable, or not the lowest."""
        path = [start]
        for stride, r in enumerate(np.geomspace(start, end, _STRIDES + 1)[1:], 1):
            try:
                state = self.at(r)
            except _FlawError as flaw:
                flaw.good = path[-1]
                raise
            path.append(r)
            if stride % 15 == 0:
                self._check_lowest(path, lowest_solution(state.hamiltonian, self.table.occupied, 3))

    def _check_lowest(self, path: list[float], rival: State) -> None:
        """Follows a rival back along the path, to where it stops being the lower."""
        beaten = None
        for r in reversed(path):
            state = self.at(r)
            rival = minimum_below(State(state.hamiltonian, rival.occupied))
            if rival.energy > state.energy - SAME_ENERGY:
                break
            beaten = r
        if beaten:
            raise _FlawError("the Hartree-Fock ground state jumps to another solution", beaten, r)

    def pieces(self, low: float, high: float) -> Iterator[tuple[float, Array]]:
        """Halves an interval of log R until a series resolves each part. Yields upper end and series."""
        series = _series([self._row(r) for r in _nodes(low, high, _GROUND_TERMS)])
        tail, is_narrowest = np.abs(series[-2:]).max(axis=0), high - low < _NARROWEST_PIECE
        # The lowest excitation has a corner where two states cross, which is no flaw.
        if tail[2:].max() < 1e-11 and (tail[1] < 1e-7 or is_narrowest):
            yield high, series
        elif is_narrowest:
            raise _FlawError("the Hartree-Fock ground state jumps", math.exp(low))
        else:
            yield from self.pieces(low, (low + high) / 2)
            yield from self.pieces((low + high) / 2, high)

    def _row(self, r: float) -> Array:
        """Of Table.ground."""
        state = self.at(r)
        density = state.density[np.ix_(self.kept, self.kept)]
        if abs(np.trace(density) - self.table.occupied) > 1e-9:
            raise _FlawError("the Hartree-Fock ground state jumps to pi orbitals", r)
        return np.concatenate([[state.energy, state.excitation], density[np.tril_indices(len(density))]])
