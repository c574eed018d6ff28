"""A class on the heavy pages: Compare, the Exact tabs and the studies.

Each student moves a slider to a value that nobody has had, rests for 5 to 10 s, and moves it again. Their
requests follow the page's: it polls until all is solved, and a move does not wait for a poll's reply.
"""

import argparse
import random
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import psutil
import requests

from benchmarks import report
from benchmarks.report import at_most
from tests.support.server import Server, Visitor

Reply = dict[str, Any]

_REST_SECONDS = (5, 10)
_GIVE_UP_SECONDS = 30  # A move that has no picture by then has failed.
# These three are as in assets/modules/exchange.js.
_QUICK_POLLS = 10
_QUICK_POLL_SECONDS = 0.1
_SLOW_POLL_SECONDS = 0.7
_COMPARED_AFTERWARDS = 3  # This many finished moves are solved again on an idle server.
_METHODS = {"Exact", "Ehrenfest", "Surface hopping", "MASH"}
_TULLY = ("tully-1", "tully-2", "tully-3")


class Seat(NamedTuple):
    """What a student looks at, and the slider that they move."""

    state: dict[str, str]
    slider: str
    span: tuple[float, float]


class Exercise(NamedTuple):
    """What a class does. The students take the seats in turn."""

    page: str
    seats: list[Seat]
    has_picture: Callable[[Reply], bool]


def has_every_method(reply: Reply) -> bool:
    """Whether some plot has the exact result and all three swarms."""
    return any({trace.get("name") for trace in panel["traces"]} >= _METHODS for panel in reply["panels"])


def has_exact_states(reply: Reply) -> bool:
    return any(panel["id"] == "exact" for panel in reply["panels"])


def has_points(reply: Reply) -> bool:
    return bool(reply["table"] and reply["table"]["rows"])


EXERCISES = {
    "compare": Exercise(
        "compare", [Seat({"model": model}, "p.k", (5, 35)) for model in _TULLY], has_every_method
    ),
    "momentum": Exercise(
        "compare",
        [Seat({"model": model, "c.view": "momentum"}, "mass", (1500, 2500)) for model in _TULLY],
        has_every_method,
    ),
    "exact": Exercise(
        "",
        [
            Seat({"model": "crossing-1d", "tab": "exact"}, "p.delta", (0.1, 0.5)),
            Seat({"model": "three-state", "tab": "exact"}, "p.delta", (0.15, 0.4)),
            Seat({"model": "conical-2d", "tab": "exact"}, "p.a1", (2.1, 3)),
        ],
        has_exact_states,
    ),
    "studies": Exercise(
        "studies",
        [
            Seat({"model": "conical-2d", "study": "work"}, "p.a1", (2.1, 3)),
            Seat({"model": "crossing-1d", "study": "heat"}, "energy", (0.5, 2)),
            Seat({"model": "tully-1", "study": "sweep"}, "mass", (1500, 2500)),
        ],
        has_points,
    ),
}


@dataclass
class Move:
    """What became of one move. The times are in seconds from it."""

    state: dict[str, str]
    first_picture: float | None = None
    complete: float | None = None
    final_reply: Reply | None = None
    problems: list[str] = field(default_factory=list)


class Student:
    """One browser's tab."""

    def __init__(self, url: str, exercise: Exercise, seat: Seat, seed: str) -> None:
        self.moves: list[Move] = []
        self._exercise = exercise
        self._seat = seat
        self._chance = random.Random(seed)
        self._visitor = Visitor(url)
        self._requests = 0
        self._intent = "auto"

    def attend(self, until: float, together: bool) -> None:
        """Keeps moving the slider. The last move is followed to its end, or for the time of a rest."""
        if not together:
            time.sleep(self._chance.uniform(0, _REST_SECONDS[1]))
        with ThreadPoolExecutor(2) as connections:
            while time.monotonic() < until:
                value = self._chance.uniform(*self._seat.span)
                move = Move(self._seat.state | {self._seat.slider: f"{value:.6g}"})
                self.moves.append(move)
                next_move = time.monotonic() + self._chance.uniform(*_REST_SECONDS)
                try:
                    self._follow(move, next_move, connections)
                except requests.RequestException as error:
                    move.problems.append(repr(error))
                time.sleep(max(0, next_move - time.monotonic()))

    def _follow(self, move: Move, next_move: float, connections: ThreadPoolExecutor) -> None:
        """Polls until the move is complete, or has a picture and is due to be left."""
        began = time.monotonic()
        self._intent = "auto"
        polls = 0
        while True:
            leave_at = began + _GIVE_UP_SECONDS if move.first_picture is None else next_move
            try:
                reply = self._sent(move.state, connections).result(leave_at - time.monotonic())
            except TimeoutError:
                return
            self._note(move, reply, time.monotonic() - began)
            if move.final_reply or move.problems:
                return
            polls += 1
            time.sleep(max(0, min(_pause_after(polls), leave_at - time.monotonic())))
            if time.monotonic() >= leave_at:
                return

    def _sent(self, state: dict[str, str], connections: ThreadPoolExecutor) -> Future[Reply]:
        self._requests += 1
        options = {"page": self._exercise.page, "intent": self._intent, "number": self._requests}
        return connections.submit(self._visitor.ask, state, **options)

    def _note(self, move: Move, reply: Reply, seconds: float) -> None:
        if "busy" in reply:
            move.problems.append(reply["busy"])
            return
        move.problems += reply["errors"].values()
        if move.first_picture is None and reply["panels"] and self._exercise.has_picture(reply):
            move.first_picture = seconds
        if reply["withheld"]:  # The student presses Run.
            self._intent = "go"
        elif not reply["running"]:
            move.complete = seconds
            move.final_reply = reply


def _pause_after(polls: int) -> float:
    return _QUICK_POLL_SECONDS if polls < _QUICK_POLLS else _SLOW_POLL_SECONDS


class Outcome(NamedTuple):
    """How one class went."""

    moves: list[Move]
    megabytes: float  # This is the most that the server held.
    cores: float  # It used this many on average.

    @property
    def failed(self) -> list[Move]:
        return [move for move in self.moves if move.problems or move.first_picture is None]

    def first_picture(self, percentile: float) -> float:
        seconds = [move.first_picture or _GIVE_UP_SECONDS for move in self.moves]
        return float(np.percentile(seconds, percentile))

    def figures(self) -> dict[str, Any]:
        completed = sum(move.complete is not None for move in self.moves)
        return {
            "Moves": len(self.moves),
            "First picture, median (s)": round(self.first_picture(50), 2),
            "p95 (s)": round(self.first_picture(95), 2),
            "Final before the next move": f"{completed / len(self.moves):.0%}",
            "Failed": len(self.failed),
            "Memory (MB)": round(self.megabytes),
            "Cores used": round(self.cores, 2),
        }


def hold_class(
    server: Server, exercise: Exercise, size: int, seconds: float, together: bool = False
) -> Outcome:
    """Lets the students work. `together`, they make their first move at the same moment."""
    seats = exercise.seats
    students = [Student(server.url, exercise, seats[k % len(seats)], f"student {k}") for k in range(size)]
    began = time.monotonic()
    used_before = processor_seconds(server)
    megabytes = 0.0
    with ThreadPoolExecutor(size) as pool:
        futures = [pool.submit(student.attend, began + seconds, together) for student in students]
        while not all(future.done() for future in futures):
            megabytes = max(megabytes, _megabytes(server))
            time.sleep(0.5)
        for future in futures:
            future.result()
    moves = [move for student in students for move in student.moves]
    cores = (processor_seconds(server) - used_before) / (time.monotonic() - began)
    return Outcome(moves, megabytes, cores)


def _of_each_process(server: Server, measure: Callable[[psutil.Process], Any]) -> list[Any]:
    """Returns a measure of the server's process, and of each that it has started."""
    process = psutil.Process(server.process.pid)
    measures = []
    for each in (process, *process.children()):
        with suppress(psutil.NoSuchProcess):
            measures.append(measure(each))
    return measures


def _megabytes(server: Server) -> float:
    return sum(memory.rss for memory in _of_each_process(server, psutil.Process.memory_info)) / 1e6


def processor_seconds(server: Server) -> float:
    times = _of_each_process(server, psutil.Process.cpu_times)
    return sum(each.user + each.system + each.children_user + each.children_system for each in times)


def differences_from_alone(exercise: Exercise, moves: list[Move]) -> int:
    """Counts the finished moves, of a few, whose plots differ from those that a fresh server gives."""
    finished = [move for move in moves if move.final_reply]
    sample = random.Random(0).sample(finished, min(_COMPARED_AFTERWARDS, len(finished)))
    differences = 0
    with Server() as server:
        for move in sample:
            alone = Visitor(server.url).settle(move.state, page=exercise.page, intent="go")
            assert move.final_reply
            differences += alone["panels"] != move.final_reply["panels"]
    return differences


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exercises", nargs="+", choices=EXERCISES, default=list(EXERCISES))
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--together", action="store_true", help="all make their first move at once")
    arguments = parser.parse_args()

    rows = []
    targets = []
    for name in arguments.exercises:
        exercise = EXERCISES[name]
        with Server() as server:
            server.await_kernels()
            for seat in exercise.seats:  # The lecturer has shown the page, which loads its kernels.
                Visitor(server.url).settle(seat.state, page=exercise.page, intent="go")
            outcome = hold_class(server, exercise, arguments.students, arguments.seconds, arguments.together)
        rows.append({"Exercise": name, **outcome.figures()})
        for move in outcome.failed[:5]:
            print("Failed:", move.state, *move.problems)
        targets += [
            at_most(3, f"{name}: first picture, p95 (s)", outcome.first_picture(95)),
            at_most(0, f"{name}: failed moves", len(outcome.failed)),
            at_most(2000, f"{name}: memory (MB)", outcome.megabytes),
            at_most(
                0, f"{name}: results that differ when alone", differences_from_alone(exercise, outcome.moves)
            ),
        ]
    report.table(list(rows[0]), (list(row.values()) for row in rows))
    report.targets(targets)


if __name__ == "__main__":
    main()
