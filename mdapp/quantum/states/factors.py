"""The LU factors of a shifted Hamiltonian, made so that whoever waits for them may give up."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from scipy import sparse
from scipy.sparse import linalg

from mdapp.computation import TimeSlice

_WAITING_SECONDS = 0.1  # Whoever waits may give up this often.

# A large factorisation in 2D takes most of the memory, so there is one at a time.
_memory_lock = threading.Lock()


class Factors:
    """The factors of H - shift.

    SuperLU takes seconds over a large matrix, and cannot be paused. So it may work on a thread of its own,
    which ends with the factorisation if nobody waits any more. That thread also drops the factors, since
    SciPy frees them only on the thread that made them.
    """

    def __init__(self, hamiltonian: Any, shift: float, pivot_threshold: float) -> None:
        self._matrix = sparse.csc_array(hamiltonian - shift * sparse.eye_array(hamiltonian.shape[0]))
        self._pivot_threshold = pivot_threshold
        self._lu: Any = None
        self._failure: Exception | None = None
        self._is_ready = threading.Event()
        self._is_unwanted = threading.Event()

    def solve(self, vector: Any) -> Any:
        """Returns the inverse of H - shift times a vector."""
        return self._lu.solve(vector)

    def negative_pivots(self) -> int:
        """Counts the eigenvalues below the shift, by Sylvester's law of inertia."""
        return int((self._lu.U.diagonal().real < 0).sum())

    @contextmanager
    def made_here(self) -> Iterator[Factors]:
        """Makes the factors on this thread, which suits a small matrix."""
        self._factorise()
        yield self

    @contextmanager
    def made_aside(self, time_slice: TimeSlice, *, exclusively: bool) -> Iterator[Factors]:
        """Makes the factors on another thread, and meanwhile takes empty time slices, which may raise."""
        thread = threading.Thread(target=self._keep, args=[exclusively], name="mdapp-factors", daemon=True)
        try:
            thread.start()
            while not self._is_ready.wait(_WAITING_SECONDS):
                with time_slice():
                    pass
            if self._failure:
                raise self._failure
            yield self
        finally:
            self._is_unwanted.set()

    def _keep(self, exclusively: bool) -> None:
        """Makes the factors, and keeps them for as long as they are wanted."""
        with _memory_lock if exclusively else nullcontext():
            try:
                if not self._is_unwanted.is_set():
                    self._factorise()
            except Exception as error:  # noqa: BLE001 (The waiting thread raises it.)
                self._failure = error
            self._is_ready.set()
            self._is_unwanted.wait()
            self._lu = None

    def _factorise(self) -> None:
        self._lu = linalg.splu(
            self._matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=self._pivot_threshold,
            options={"SymmetricMode": True},
        )
