"""How soon the Compare page answers a slider on a real server, with the packet and three swarms of 2000."""

from statistics import median
from typing import NamedTuple

from benchmarks import report
from benchmarks.waiting import Wait, wait_for
from tests.support.server import Server, Visitor


class Case(NamedTuple):
    model: str
    slider: str
    opening: float
    moves: tuple[float, ...]  # Each is new to the cache.
    target_seconds: float


CASES = [
    Case("tully-1", "p.k", opening=20, moves=(12, 15, 18, 22, 25, 28, 30), target_seconds=0.5),
    Case("pyrazine-2", "p.lam", opening=0.262, moves=(0.2, 0.23, 0.25, 0.28, 0.3), target_seconds=2),
    Case("retinal", "p.lam", opening=0.19, moves=(0.15, 0.17, 0.18, 0.2, 0.22), target_seconds=2),
]


def compare(visitor: Visitor, state: dict[str, str]) -> Wait:
    wait = wait_for(visitor, state, "compare")
    assert not wait.reply["notices"], wait.reply["notices"]  # A notice tells of a part that was left out.
    return wait


def main() -> None:
    rows = []
    targets = []
    with Server() as server:
        server.await_kernels()
        visitor = Visitor(server.url)
        for case in CASES:
            compare(visitor, {"model": case.model, case.slider: str(case.opening)})
            waits = [compare(visitor, {"model": case.model, case.slider: str(each)}) for each in case.moves]
            completes = [wait.complete for wait in waits]
            rows.append((case.model, median(wait.first for wait in waits), median(completes), max(completes)))
            name = f"{case.model}: a slider, complete, median (s)"
            targets.append(report.at_most(case.target_seconds, name, median(completes)))
        scan = compare(visitor, {"model": "tully-1", "c.view": "momentum"})
        rows.append(("tully-1 against momentum, once", scan.first, scan.complete, scan.complete))
    report.table(["Model", "First drawn, median (s)", "Complete, median (s)", "Complete, slowest (s)"], rows)
    report.targets(targets)


if __name__ == "__main__":
    main()
