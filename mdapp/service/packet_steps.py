"""A packet for the screen, solved a piece at a time. As a program, this solves packets for a server."""

from __future__ import annotations

import pickle
import sys
import time
from typing import IO, Any, NamedTuple

from threadpoolctl import threadpool_limits

from mdapp.inputs.errors import InputError
from mdapp.quantum.packets.run import PacketRun
from mdapp.scenario import Scenario
from mdapp.sources import result_digest

# The process is idle between two messages, while the server's thread waits for the GIL.
_SECONDS_PER_MESSAGE = 0.08


class Order(NamedTuple):
    """Which packet to solve."""

    scenario: Scenario
    samples: int
    max_work: float


class Step(NamedTuple):
    """How a packet stands after a piece of work."""

    progress: float
    stored: dict[str, Any] | None = None  # This is the result, or before that perhaps a first look.
    done: bool = False


class PacketSteps:
    """Solves one packet. The first piece of work sets it up."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._run: PacketRun | None = None

    def step(self, wants_first_look: bool) -> Step:
        """Does the next piece of work. Raises InputError if the packet is refused."""
        if self._run is None:
            self._run = PacketRun(*self._order, quick=True)
        run = self._run
        run.advance()
        if run.done:
            return Step(run.progress, run.result().stored(), done=True)
        look = run.first_look() if wants_first_look else None
        return Step(run.progress, look.stored() if look else None)


class Message(NamedTuple):
    """What the server sends: a packet's number, with its order the first time."""

    number: int
    order: Order | None = None
    wants_first_look: bool = False
    is_drop: bool = False  # The packet is to be forgotten. This gets no answer.


def send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe)
    pipe.flush()


def _serve(inbox: IO[bytes], outbox: IO[bytes]) -> None:
    """Answers each message with a Step or a refusal, and the processor time so far, until the server goes."""
    packets: dict[int, PacketSteps] = {}
    send((result_digest(), time.process_time()), outbox)
    while True:
        try:
            message = pickle.load(inbox)
        except EOFError:
            return
        if message.is_drop:
            packets.pop(message.number, None)
            continue
        if message.order:
            packets[message.number] = PacketSteps(message.order)
        answer: Step | InputError
        try:
            answer = _long_step(packets[message.number], message.wants_first_look)
        except InputError as error:
            answer = error
        send((answer, time.process_time()), outbox)


def _long_step(packet: PacketSteps, wants_first_look: bool) -> Step:
    """Does several pieces of work, or as many as it takes to have something to show."""
    end = time.process_time() + _SECONDS_PER_MESSAGE
    while True:
        step = packet.step(wants_first_look)
        if step.stored or time.process_time() > end:
            return step


def main() -> None:
    """Serves the process that started this one, over the standard input and output."""
    threadpool_limits(1, "blas")
    _serve(sys.stdin.buffer, sys.stdout.buffer)
