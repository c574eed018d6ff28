"""A second process, in which a crowd's packets in 1D and first grids in 2D are solved.

These are thousands of short NumPy calls, which need the GIL. Threads cannot spread that over the cores,
and it would keep the swarms and the pages waiting.
"""

from __future__ import annotations

import itertools
import logging
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mdapp.execution.keys import solver_version
from mdapp.inputs.errors import InputError
from mdapp.service import orders
from mdapp.service.fair_queue import Clock, FairQueue
from mdapp.service.orders import Message, NextStep, Order, Step, send
from mdapp.sources import PACKAGE

log = logging.getLogger("mdapp")

_PROGRAM = f"from {orders.__name__} import main; main()"
_PIPE_ERRORS = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class ProcessLost(Exception):
    """The process has ended, and its work with it."""


class SecondProcess:
    """The server's end of that process. A server does without it until it is ready, and if it is lost.

    Attributes:
        queue: Shares the process, as another queue shares the cores.
        is_ready: Whether it takes orders.
    """

    def __init__(self, clock: Clock) -> None:
        self.queue = FairQueue(1, clock=clock, processor_time=lambda: self._seconds)
        self.is_ready = False
        self._seconds = 0.0  # This is the process's processor time.
        self._first_visitor: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._may_start = True
        self._numbers = itertools.count()
        self._lock = threading.Lock()

    def expect(self, visitor: str) -> None:
        """Takes note of someone whose page has such work. The second such visitor starts the process."""
        self._first_visitor = self._first_visitor or visitor
        if self._may_start and visitor != self._first_visitor:
            self._may_start = False
            threading.Thread(target=self._start, name="mdapp-second", daemon=True).start()

    @contextmanager
    def solving(self, order: Order) -> Iterator[NextStep]:
        """Yields what advances the order in the process. That raises ProcessLost if there is none."""
        number = next(self._numbers)
        unsent: Order | None = order

        def next_step(wants_first_look: bool) -> Step:
            nonlocal unsent
            message = Message(number, unsent, wants_first_look)
            unsent = None
            return self._answer_to(message)

        try:
            yield next_step
        finally:
            if unsent is None:
                with suppress(ProcessLost), self._talking() as process:
                    assert process.stdin
                    send(Message(number, is_drop=True), process.stdin)

    def close(self) -> None:
        """Ends the process. It takes no lock, so that a signal handler may call it."""
        self._may_start = False
        self.is_ready = False
        if self._process:
            self._process.kill()

    def _start(self) -> None:
        """Starts the process, which greets with its version. It ends by itself when the server does."""
        with self._lock, suppress(*_PIPE_ERRORS):
            if self._process:  # Two requests asked at once.
                return
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM],
                cwd=PACKAGE.parent,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            assert self._process.stdout
            version, self._seconds = pickle.load(self._process.stdout)
            self.is_ready = version == solver_version()
        if not self.is_ready:
            self._give_up()

    def _answer_to(self, message: Message) -> Step:
        with self._talking() as process:
            assert process.stdin
            assert process.stdout
            send(message, process.stdin)
            answer: Step | InputError
            answer, self._seconds = pickle.load(process.stdout)
        if isinstance(answer, InputError):
            raise answer
        return answer

    @contextmanager
    def _talking(self) -> Iterator[subprocess.Popen[bytes]]:
        """Yields the process, for one thread at a time."""
        with self._lock:
            if not (self.is_ready and self._process):
                raise ProcessLost
            try:
                yield self._process
            except _PIPE_ERRORS:
                self._give_up()
                raise ProcessLost from None

    def _give_up(self) -> None:
        log.warning("The server's second process has stopped, and it goes on without.")
        self.close()
        if self._process:
            with suppress(OSError), self._process:  # This closes its pipes, and waits for its end.
                pass
