"""Factors in a process of their own. SuperLU cannot be paused, but a process can be ended."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mdapp.computation import TimeSlice
from mdapp.quantum.states import factors
from mdapp.quantum.states.factors import Factors

WAITING_SECONDS = 0.1  # Whoever waits may give up this often.


class _RemoteFactors(Factors):
    """Passes each call on to the process, and lets the caller give up while that factorises."""

    def __init__(
        self, process: subprocess.Popen[bytes], waiter: futures.Executor, time_slice: TimeSlice
    ) -> None:
        self._process = process
        self._waiter = waiter
        self._time_slice = time_slice

    def factorise(self, matrix: Any, pivot_threshold: float) -> None:
        answer = self._waiter.submit(self._call, "factorise", matrix, pivot_threshold)
        while not futures.wait([answer], WAITING_SECONDS).done:
            allow_giving_up(self._time_slice)
        answer.result()

    def solve(self, vector: Any) -> Any:
        return self._call("solve", vector)

    def negative_pivots(self) -> int:
        return int(self._call("negative_pivots"))

    def _call(self, method: str, *arguments: Any) -> Any:
        process = self._process
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump((method, arguments), process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            problem = "the process that factorises the Hamiltonian has ended, perhaps for lack of memory"
            raise RuntimeError(problem) from None
        if isinstance(answer, Exception):
            raise answer
        return answer


@contextmanager
def factors_in_a_process(time_slice: TimeSlice) -> Iterator[Factors]:
    """Gives factors whose process ends with the block. If none can be started, this one makes them."""
    process = _started()
    if process is None:
        yield Factors()
        return
    waiter = futures.ThreadPoolExecutor(1, "mdapp-factors")
    try:
        yield _RemoteFactors(process, waiter, time_slice)
    finally:
        process.kill()
        waiter.shutdown()
        with suppress(OSError):  # The pipe is flushed as it closes, which fails if a call was cut short.
            process.communicate()


def _started() -> subprocess.Popen[bytes] | None:
    if not sys.executable or not Path(factors.__file__).is_file():
        return None
    # More threads of BLAS would only spin, on cores that others need.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", factors.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,  # Ctrl+C is for the caller to handle.
        )
    except OSError:
        return None


def allow_giving_up(time_slice: TimeSlice) -> None:
    """Takes an empty time slice, which raises if the result is not wanted any more."""
    with time_slice():
        pass
