"""A class on loopback, through the real callback protocol.

Each student opens the page, then moves a slider to a new value about every 3 s, while two other
visitors run long sweeps. Every reply is checked against the value that was asked for.
"""

import argparse
import base64
import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl

import numpy as np
import psutil

from benchmarks import report
from tests.support.server import Server, Visitor, wait_until

_SOAK_SECONDS = 600
_SLIDERS = {
    "p.a1": (2.1, 3),
    "p.beta": (1, 2.2),
    "epsilon": (0.02, 0.06),
    "gamma": (2, 5),
    "energy": (1.5, 2),
}


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    refusals: int = 0
    megabytes: list[float] = field(default_factory=list)  # the server's memory, once a second
    stolen: float = 0.0  # the share of the cores' time that a virtual machine's host kept back

    def megabytes_by_quarter(self) -> list[int]:
        return [round(np.median(part)) for part in np.array_split(self.megabytes, 4)]

    def figures(self) -> dict[str, Any]:
        median, p95 = np.percentile(self.seconds, [50, 95])
        return {
            "Moves": len(self.seconds),
            "Median (ms)": round(1e3 * median),
            "p95 (ms)": round(1e3 * p95),
            "Errors": len(self.errors),
            "Told to wait": self.refusals,
            "MB by quarter": ", ".join(map(str, self.megabytes_by_quarter())),
            "MB at most": round(max(self.megabytes)),
            "Stolen": f"{self.stolen:.0%}",
        }


def is_own_result(reply: dict[str, Any], state: dict[str, str]) -> bool:
    """The reply names its scenario, and the drawn mass never falls below the epsilon that was sent."""
    mass = next(panel for panel in reply["panels"] if panel["id"] == "mass")
    drawn = next(trace for trace in mass["traces"] if trace["name"] == "Adaptive")
    floor = np.frombuffer(base64.urlsafe_b64decode(drawn["y"]["bdata"]), "<f4").min()
    pinned = dict(parse_qsl(reply["pin"]))
    named = all(float(pinned[key]) == float(value) for key, value in state.items())
    return named and bool(np.isclose(floor, float(state["epsilon"]) ** -2, rtol=1e-5))


def student(url: str, seed: int, until: float, tally: Tally) -> None:
    chance, visitor, state = random.Random(seed), Visitor(url), {"p.a1": "2.1", "epsilon": "0.032"}
    time.sleep(chance.uniform(0, 3))
    while time.monotonic() < until:
        started = time.monotonic()
        try:
            while (reply := visitor.ask(state)).get("running") or reply.get("busy"):
                tally.refusals += "busy" in reply
                time.sleep(1 if "busy" in reply else 0.1)
            tally.seconds.append(time.monotonic() - started)
            assert is_own_result(reply, state), f"another's result for {state}"
        except (AssertionError, OSError) as error:
            tally.errors.append(repr(error))
        key = chance.choice(list(_SLIDERS))
        state[key] = f"{chance.uniform(*_SLIDERS[key]):.5g}"
        time.sleep(max(0, started + chance.uniform(2, 4) - time.monotonic()))


def sweeper(url: str, seed: int, until: float, finished: list[str]) -> None:
    visitor = Visitor(url)
    for round_ in itertools.count():
        state = {"study": "sweep", "t_end": "2000", "epsilon": "0.008", "seed": str(1000 * seed + round_)}
        state["p.a2"] = str(random.random() / 100)
        while (reply := visitor.ask(state, page="studies", intent="go")).get("running") or reply.get("busy"):
            if time.monotonic() > until:
                finished.append(reply.get("headline", ""))
                return
            time.sleep(0.7)
        assert not reply["errors"], reply["errors"]


def hold_class(server: Server, students: int, seconds: float) -> Tally:
    tally, until, process = Tally(), time.monotonic() + seconds, psutil.Process(server.process.pid)
    psutil.cpu_times_percent()
    sweeps: list[str] = []
    with ThreadPoolExecutor(students + 2) as pool:
        futures = [pool.submit(sweeper, server.url, k, until, sweeps) for k in range(2)]
        futures += [
            pool.submit(student, server.url, 1000 * students + k, until, tally) for k in range(students)
        ]
        while time.monotonic() < until:
            tally.megabytes.append(process.memory_info().rss / 1e6)
            time.sleep(1)
        for future in futures:
            future.result()
    assert len(sweeps) == 2, "both sweeps were still going at the end"
    tally.stolen = getattr(psutil.cpu_times_percent(), "steal", 0.0) / 100
    return tally


def solves_for_one_link(server: Server, visitors: int) -> int:
    before, barrier = server.status()["jobs"]["started"], threading.Barrier(visitors)

    def open_link(_: int) -> None:
        barrier.wait()
        Visitor(server.url).settle({"p.a1": "2.345", "mode": "adaptive"})

    with ThreadPoolExecutor(visitors) as pool:
        list(pool.map(open_link, range(visitors)))
    return server.status()["jobs"]["started"] - before


def seconds_to_stop_in_a_rush(server: Server, visitors: int) -> float:
    def ask(k: int) -> None:
        with suppress(OSError):  # the connection closes
            Visitor(server.url).ask({"p.a1": str(2.2 + k / 1000)})

    with ThreadPoolExecutor(visitors) as pool:
        pool.map(ask, range(visitors))
        wait_until(lambda: server.status()["queues"]["drawing"] > visitors / 2, what="the rush")
        started = time.monotonic()
        server.process.terminate()
        server.process.wait()
        return time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, nargs="+", default=[50], help="several values find the knee")
    parser.add_argument("--seconds", type=float, default=60, help=f"{_SOAK_SECONDS} for the soak")
    arguments = parser.parse_args()
    with Server() as server:
        server.await_kernels()
        solves = solves_for_one_link(server, 100)
        classes = {count: hold_class(server, count, arguments.seconds) for count in arguments.students}
        stopping = seconds_to_stop_in_a_rush(server, 120)
    rows = [{"Students": count, **tally.figures()} for count, tally in classes.items()]
    report.table(list(rows[0]), (list(row.values()) for row in rows))
    tally = classes[min(classes, key=lambda count: abs(count - 50))]
    print(*tally.errors[:5], sep="\n")
    targets = [
        ("Solves for 100 visitors on one link", solves, "at most", 1),
        ("Errors", len(tally.errors), "at most", 0),
        ("p95 (ms)", 1e3 * np.percentile(tally.seconds, 95), "at most", 500),
        ("Memory (MB)", max(tally.megabytes), "at most", 1000),
        ("SIGTERM in a rush (s)", stopping, "at most", 5),
    ]
    if arguments.seconds >= _SOAK_SECONDS:
        *_, third, last = tally.megabytes_by_quarter()
        targets.append(("Memory, last quarter over third", last / third, "at most", 1.05))
    report.targets(targets)


if __name__ == "__main__":
    main()
