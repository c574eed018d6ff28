"""The eigenpairs of a sparse Hamiltonian near an energy, by Lanczos iteration on its shifted inverse."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

from mdapp.arrays import Array
from mdapp.computation import TimeSlice

_QUICK_UNKNOWNS = 4000  # Up to here, waiting for a time slice takes longer than the iteration in it.
_TOLERANCE = 1e-9
_PIVOT_THRESHOLD = 1e-4
_LOCK_SECONDS = 0.2  # Whoever waits for the lock may give up this often.

# A factorisation in 2D cannot be paused, and takes most of the memory. So there is one at a time.
_factorisation_lock = threading.Lock()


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

    with _exclusively(time_slice) if dimensions > 1 else nullcontext():
        shift = min(shift, ceiling)
        wanted = _wanted_by_side(hamiltonian, shift, count, ceiling)
        inverse = _shifted_inverse(hamiltonian, shift, time_slice)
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


def _wanted_by_side(hamiltonian: Any, shift: float, count: int, ceiling: float) -> dict[str, int]:
    """Returns how many eigenvalues to ask for: nearest the shift (LM), below it (SA) or above it (LA)."""
    if not math.isfinite(ceiling):
        return {"LM": count}
    # Lanczos would take very long over the crowded levels of the continuum, so ask for none of those.
    below = _levels_below(hamiltonian, shift)
    above = _levels_below(hamiltonian, ceiling) - below
    return {"SA": min(count, below), "LA": min(count, above)}


def _levels_below(hamiltonian: Any, energy: float) -> int:
    """Counts the eigenvalues below an energy: by Sylvester's law of inertia, the negative pivots."""
    pivots = _factorised(hamiltonian, energy, pivot_threshold=0).U.diagonal()
    return int((pivots.real < 0).sum())


def _shifted_inverse(hamiltonian: Any, shift: float, time_slice: TimeSlice) -> Any:
    """Returns the inverse of H - shift as an operator. If it is large, each use takes a time slice."""
    solve = _factorised(hamiltonian, shift, _PIVOT_THRESHOLD).solve
    _allow_giving_up(time_slice)
    if hamiltonian.shape[0] > _QUICK_UNKNOWNS:
        solve = _in_time_slices(solve, time_slice)
    return linalg.LinearOperator(hamiltonian.shape, solve, dtype=hamiltonian.dtype)


def _factorised(hamiltonian: Any, shift: float, pivot_threshold: float) -> Any:
    """Returns the LU factors of H - shift."""
    shifted = hamiltonian - shift * sparse.eye_array(hamiltonian.shape[0])
    return linalg.splu(
        sparse.csc_array(shifted),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=pivot_threshold,
        options={"SymmetricMode": True},
    )


def _in_time_slices(solve: Callable[[Any], Any], time_slice: TimeSlice) -> Callable[[Any], Any]:
    def solve_in_time_slice(vector: Any) -> Any:
        with time_slice():
            return solve(vector)

    return solve_in_time_slice


def _allow_giving_up(time_slice: TimeSlice) -> None:
    """Takes an empty time slice, which raises if the result is no longer wanted."""
    with time_slice():
        pass


@contextmanager
def _exclusively(time_slice: TimeSlice) -> Iterator[None]:
    """Holds the lock on factorisations."""
    while not _factorisation_lock.acquire(timeout=_LOCK_SECONDS):
        _allow_giving_up(time_slice)
    try:
        yield
    finally:
        _factorisation_lock.release()
