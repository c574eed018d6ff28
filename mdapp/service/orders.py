"""Work that a server can do itself or hand to its second process, and the program of that process."""

from __future__ import annotations

import pickle
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from typing import IO, Any, NamedTuple

from threadpoolctl import threadpool_limits

from mdapp.inputs.errors import InputError
from mdapp.quantum.packets.run import PacketRun
from mdapp.quantum.states.run import StatesRun
from mdapp.scenario import Scenario
from mdapp.sources import result_digest

# The process is idle between two messages, while the server's thread waits for the GIL.
_SECONDS_PER_MESSAGE = 0.08
_FEW_UNKNOWNS = 20_000  # If the finest grid has no more, the coarsest takes at most about half a second.


class Step(NamedTuple):
    """How an order stands after a piece of work."""

    progress: float
    stored: dict[str, Any] | None = None  # This is the result, or before that perhaps a first look.
    done: bool = False


# This does the next piece of work, given whether a first look is wanted. It raises InputError to refuse.
NextStep = Callable[[bool], Step]


class PacketOrder(NamedTuple):
    """An exact packet for the screen."""

    scenario: Scenario
    samples: int
    max_work: float

    def begin(self) -> NextStep:
        """Returns what solves the packet. Its first piece of work sets it up."""
        begun_run = cache(partial(PacketRun, self.scenario, self.samples, self.max_work, quick=True))

        def next_step(wants_first_look: bool) -> Step:
            run = begun_run()
            run.advance()
            if run.done:
                return Step(run.progress, run.result().stored(), done=True)
            look = run.first_look() if wants_first_look else None
            return Step(run.progress, look.stored() if look else None)

        return next_step


class FirstGridOrder(NamedTuple):
    """Exact states on their coarsest grid. They are refused unless that is one short piece of work."""

    scenario: Scenario
    mass: float

    def begin(self) -> NextStep:
        def next_step(_: bool) -> Step:
            run = StatesRun(self.scenario, self.mass, coarse_first=True, max_unknowns=_FEW_UNKNOWNS)
            while not run.grids:
                run.advance()
            return Step(1.0, run.grids[0].stored(), done=True)

        return next_step


Order = PacketOrder | FirstGridOrder


class Message(NamedTuple):
    """What the server sends: the number of an order, and the first time the order itself."""

    number: int
    order: Order | None = None
    wants_first_look: bool = False
    is_drop: bool = False  # The order is to be forgotten. This gets no answer.


def send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe)
    pipe.flush()


def _serve(inbox: IO[bytes], outbox: IO[bytes]) -> None:
    """Answers each message with a Step or a refusal, and the processor time so far, until the server goes."""
    begun: dict[int, NextStep] = {}
    send((result_digest(), time.process_time()), outbox)
    while True:
        try:
            message = pickle.load(inbox)
        except EOFError:
            return
        if message.is_drop:
            begun.pop(message.number, None)
            continue
        if message.order:
            begun[message.number] = message.order.begin()
        answer: Step | InputError
        try:
            answer = _long_step(begun[message.number], message.wants_first_look)
        except InputError as error:
            answer = error
        send((answer, time.process_time()), outbox)


def _long_step(next_step: NextStep, wants_first_look: bool) -> Step:
    """Does several pieces of work, or as many as it takes to have something to show."""
    end = time.process_time() + _SECONDS_PER_MESSAGE
    while True:
        step = next_step(wants_first_look)
        if step.stored or time.process_time() > end:
            return step


def main() -> None:
    """Serves the process that started this one, over the standard input and output."""
    threadpool_limits(1, "blas")
    _serve(sys.stdin.buffer, sys.stdout.buffer)
