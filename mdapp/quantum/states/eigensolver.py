"""The eigenpairs of a sparse Hamiltonian near an energy, by Lanczos iteration on its shifted inverse."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from mdapp.arrays import Array
from mdapp.computation import TimeSlice
from mdapp.quantum.states.factor_process import WAITING_SECONDS, allow_giving_up, factors_in_a_process
from mdapp.quantum.states.factors import Factors

_QUICK_UNKNOWNS = 4000  # Up to here, waiting for a time slice takes longer than the iteration in it.
_MODEST_UNKNOWNS = 12_000  # Up to here, factors in 2D take at most about 70 MB.
_BRIEF_UNKNOWNS = 20_000  # Up to here, a factorisation in 2D with two real states takes about half a second.
_MOST_UNPAUSED_WORK = 2e8  # in unknowns times vectors squared, which takes ARPACK a third of a second
_TOLERANCE = 1e-9
_PIVOT_THRESHOLD = 1e-4

Solve = Callable[[Any], Any]

# A large factorisation in 2D takes most of the memory, so there is one at a time.
_memory_lock = threading.Lock()


class Eigenpairs(NamedTuple):
    """What the eigensolver found, in no particular order."""

    energies: Array
    vectors: NDArray[Any]  # The shape is (unknowns, energies).
    reach: float  # No eigenvalue that is closer to zero than this is missing.


def nearest_eigenpairs(
    hamiltonian: Any,
    *,
    shift: float,
    count: int,
    ceiling: float,
    dimensions: int,
    states: int,
    time_slice: TimeSlice,
) -> Eigenpairs:
    """Returns the eigenpairs near the shift that lie under the ceiling.

    There are `count` of them, or with a finite ceiling up to as many on each side of the shift.
    """
    size = hamiltonian.shape[0]
    energies = np.empty(0)
    vectors = np.empty((size, 0))
    reach = math.inf

    allow_giving_up(time_slice)
    shift = min(shift, ceiling)
    with _factors_for(hamiltonian, dimensions, states, time_slice) as factors:
        count_below = partial(_levels_below, hamiltonian, factors, time_slice)
        wanted = _wanted_by_side(count_below, shift, count, ceiling)
        factors.factorise(_shifted(hamiltonian, shift), _PIVOT_THRESHOLD)
        solve = _solver(factors, size, time_slice)
        for side, number in wanted.items():
            if number <= 0:
                continue
            new_energies, new_vectors = _in_batches(hamiltonian, solve, shift, side, number)
            energies = np.append(energies, new_energies)
            vectors = np.hstack([vectors, new_vectors])
            if number == count:  # Otherwise this side has no further ones.
                reach = min(reach, np.abs(new_energies).max())
    return Eigenpairs(energies, vectors, reach)


@contextmanager
def _factors_for(hamiltonian: Any, dimensions: int, states: int, time_slice: TimeSlice) -> Iterator[Factors]:
    """Gives the factors to use. Large ones wait for their turn, and slow ones have a process of their own."""
    size = hamiltonian.shape[0]
    cost_per_unknown = max(1, states / 2)
    if np.iscomplexobj(hamiltonian):
        cost_per_unknown *= 2
    with ExitStack() as stack:
        if dimensions > 1 and size > _MODEST_UNKNOWNS:
            while not _memory_lock.acquire(timeout=WAITING_SECONDS):
                allow_giving_up(time_slice)
            stack.callback(_memory_lock.release)
        if dimensions > 1 and size * cost_per_unknown > _BRIEF_UNKNOWNS:
            yield stack.enter_context(factors_in_a_process(time_slice))
        else:
            yield Factors()


def _shifted(hamiltonian: Any, energy: float) -> Any:
    return sparse.csc_array(hamiltonian - energy * sparse.eye_array(hamiltonian.shape[0]))


def _levels_below(hamiltonian: Any, factors: Factors, time_slice: TimeSlice, energy: float) -> int:
    factors.factorise(_shifted(hamiltonian, energy), 0)
    allow_giving_up(time_slice)
    return factors.negative_pivots()


def _wanted_by_side(
    count_below: Callable[[float], int], shift: float, count: int, ceiling: float
) -> dict[str, int]:
    """Returns how many eigenvalues to ask for: nearest the shift (LM), below it (SA) or above it (LA)."""
    if not math.isfinite(ceiling):
        return {"LM": count}
    # Lanczos would take very long over the crowded levels of the continuum, so ask for none of those.
    below = count_below(shift)
    above = count_below(ceiling) - below
    return {"SA": min(count, below), "LA": min(count, above)}


def _solver(factors: Factors, size: int, time_slice: TimeSlice) -> Solve:
    """Returns what applies the inverse of H - shift. If that is large, each use takes a time slice."""
    allow_giving_up(time_slice)
    if size <= _QUICK_UNKNOWNS:
        return factors.solve

    def solve_in_time_slice(vector: Any) -> Any:
        with time_slice():
            return factors.solve(vector)

    return solve_in_time_slice


def _in_batches(hamiltonian: Any, solve: Solve, shift: float, side: str, count: int) -> tuple[Array, Any]:
    """Returns so many energies and their vectors, on the side of the shift that `_wanted_by_side` names.

    ARPACK forms all its vectors in one piece of work, which grows as the square of their number. So many are
    found in batches, each with the earlier ones projected out.
    """
    size = hamiltonian.shape[0]
    cost_per_unknown = 4 if np.iscomplexobj(hamiltonian) else 1
    most_in_a_batch = math.sqrt(_MOST_UNPAUSED_WORK / (size * cost_per_unknown))
    random = np.random.default_rng(0)
    energies = []
    vectors: list[Any] = []
    for batch in np.array_split(range(count), math.ceil(count / most_in_a_batch)):
        if vectors:
            solve = _without(vectors[-1], solve)
        start = random.normal(size=size).astype(hamiltonian.dtype)
        inverse = linalg.LinearOperator(hamiltonian.shape, solve, dtype=hamiltonian.dtype)
        new_energies, new_vectors = linalg.eigsh(
            hamiltonian, len(batch), sigma=shift, which=side, OPinv=inverse, v0=start, tol=_TOLERANCE
        )
        energies.append(new_energies)
        vectors.append(new_vectors)
    return np.concatenate(energies), np.hstack(vectors)


def _without(eigenvectors: Any, solve: Solve) -> Solve:
    """Returns the same inverse, but with an eigenvalue of zero for these columns."""
    # Complex eigenvectors of one energy need not come out orthogonal.
    duals = np.linalg.inv(eigenvectors.conj().T @ eigenvectors) @ eigenvectors.conj().T

    def projected_solve(vector: Any) -> Any:
        solution = solve(vector)
        return solution - eigenvectors @ (duals @ solution)

    return projected_solve
