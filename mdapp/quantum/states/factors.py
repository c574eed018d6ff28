"""The LU factors of a sparse matrix. Run as a script, it serves them to the process that started it.

It imports nothing of mdapp, so that such a process starts quickly.
"""

from __future__ import annotations

import os
import pickle
import queue
import sys
import threading
from typing import Any

from scipy.sparse import linalg


class Factors:
    """The factors of the matrix that was given last."""

    def __init__(self) -> None:
        self._lu: Any = None

    def factorise(self, matrix: Any, pivot_threshold: float) -> None:
        """Takes a Hermitian matrix in compressed columns."""
        self._lu = None  # Two sets of factors would double the memory.
        self._lu = linalg.splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=pivot_threshold,
            options={"SymmetricMode": True},
        )

    def solve(self, vector: Any) -> Any:
        """Returns the matrix's inverse times a vector."""
        return self._lu.solve(vector)

    def negative_pivots(self) -> int:
        """Counts the negative eigenvalues, by Sylvester's law of inertia."""
        return int((self._lu.U.diagonal().real < 0).sum())


def _serve() -> None:
    """Answers each pickled call of a method with its result, or with the error that it raised."""
    calls: queue.SimpleQueue[tuple[str, tuple[Any, ...]]] = queue.SimpleQueue()
    threading.Thread(target=_read_calls, args=[calls], daemon=True).start()
    factors = Factors()
    while True:
        method, arguments = calls.get()
        try:
            answer = getattr(factors, method)(*arguments)
        except (RuntimeError, MemoryError) as error:
            answer = error
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def _read_calls(calls: queue.SimpleQueue[Any]) -> None:
    """Reads until the caller has gone, and then ends the process, even within a factorisation."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
