"""The eigenpairs of a sparse Hamiltonian near an energy, by Lanczos iteration on its shifted inverse."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import linalg

from mdapp.arrays import Array
from mdapp.computation import TimeSlice
from mdapp.quantum.states.factors import Factors

_QUICK_UNKNOWNS = 4000  # Up to here, waiting for a time slice takes longer than the iteration in it.
_MODEST_UNKNOWNS = 12_000  # Up to here, factors in 2D take at most about 70 MB.
_TOLERANCE = 1e-9
_PIVOT_THRESHOLD = 1e-4

# It takes a shift and a pivot threshold.
Factoriser = Callable[[float, float], AbstractContextManager[Factors]]


class Eigenpairs(NamedTuple):
    """What the eigensolver found, in no particular order."""

    energies: Array
    vectors: NDArray[Any]  # The shape is (unknowns, energies).
    reach: float  # No eigenvalue that is closer to zero than this is missing.


def nearest_eigenpairs(
    hamiltonian: Any, *, shift: float, count: int, ceiling: float, dimensions: int, time_slice: TimeSlice
) -> Eigenpairs:
    """Returns the eigenpairs near the shift that lie under the ceiling.

    There are `count` of them, or with a finite ceiling up to as many on each side of the shift.
    """
    size = hamiltonian.shape[0]
    energies = np.empty(0)
    vectors = np.empty((size, 0))
    reach = math.inf

    def factorised(energy: float, pivot_threshold: float) -> AbstractContextManager[Factors]:
        factors = Factors(hamiltonian, energy, pivot_threshold)
        if size <= _QUICK_UNKNOWNS:
            return factors.made_here()
        return factors.made_aside(time_slice, exclusively=dimensions > 1 and size > _MODEST_UNKNOWNS)

    shift = min(shift, ceiling)
    wanted = _wanted_by_side(factorised, shift, count, ceiling)
    with factorised(shift, _PIVOT_THRESHOLD) as factors:
        inverse = _shifted_inverse(hamiltonian, factors, time_slice)
        start = np.random.default_rng(0).normal(size=size).astype(hamiltonian.dtype)
        for side, number in wanted.items():
            if number <= 0:
                continue
            new_energies, new_vectors = linalg.eigsh(
                hamiltonian, number, sigma=shift, which=side, OPinv=inverse, v0=start, tol=_TOLERANCE
            )
            energies = np.append(energies, new_energies)
            vectors = np.hstack([vectors, new_vectors])
            if number == count:  # Otherwise this side has no further ones.
                reach = min(reach, np.abs(new_energies).max())
    return Eigenpairs(energies, vectors, reach)


def _wanted_by_side(factorised: Factoriser, shift: float, count: int, ceiling: float) -> dict[str, int]:
    """Returns how many eigenvalues to ask for: nearest the shift (LM), below it (SA) or above it (LA)."""
    if not math.isfinite(ceiling):
        return {"LM": count}
    # Lanczos would take very long over the crowded levels of the continuum, so ask for none of those.
    with factorised(shift, 0) as factors:
        below = factors.negative_pivots()
    with factorised(ceiling, 0) as factors:
        above = factors.negative_pivots() - below
    return {"SA": min(count, below), "LA": min(count, above)}


def _shifted_inverse(hamiltonian: Any, factors: Factors, time_slice: TimeSlice) -> Any:
    """Returns the inverse of H - shift as an operator. If it is large, each use takes a time slice."""
    solve: Callable[[Any], Any] = factors.solve
    with time_slice():  # This raises if the result is not wanted any more.
        pass
    if hamiltonian.shape[0] > _QUICK_UNKNOWNS:
        solve = _in_time_slices(solve, time_slice)
    return linalg.LinearOperator(hamiltonian.shape, solve, dtype=hamiltonian.dtype)


def _in_time_slices(solve: Callable[[Any], Any], time_slice: TimeSlice) -> Callable[[Any], Any]:
    def solve_in_time_slice(vector: Any) -> Any:
        with time_slice():
            return solve(vector)

    return solve_in_time_slice
