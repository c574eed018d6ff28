"""How long the heavier pages take on a real server: the paper's figures, new formulas, exact states."""

import time
from pathlib import Path
from typing import Any

from benchmarks import report
from mdapp.studies.paper.figures import FIGURES
from tests.support.server import Server, Visitor


def first_and_last(server: Server, state: dict[str, str], page: str = "") -> tuple[float, float]:
    """Seconds until something is drawn, and until all is."""

    def has_points(reply: dict[str, Any]) -> bool:
        return any(not panel.get("note") for panel in reply["panels"] or [])

    visitor, started, first = Visitor(server.url), time.perf_counter(), None
    while True:
        reply = visitor.ask(state, page=page)
        assert not reply["errors"], reply["errors"]
        first = first or (time.perf_counter() - started if has_points(reply) else None)
        if first and not reply["running"]:
            return first, time.perf_counter() - started
        time.sleep(0.1)


def main() -> None:
    with Server() as server:
        server.await_kernels()
        figures = [first_and_last(server, {"figure": name}, "paper") for name in FIGURES]
        two = first_and_last(server, {"model": "custom", "v.1.2": "d exp(-x^2/9)"})[1]
        six = first_and_last(server, {"model": "custom", "template": "ladder", "states": "6"})[0]
        line = first_and_last(server, {"model": "crossing-1d", "tab": "exact"})[1]
        plane = first_and_last(server, {"tab": "exact", "quantum_mass": "400"})[1]
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        peak = int(status.partition("VmHWM:")[2].split()[0])
    report.targets(
        [
            (
                "Paper figures, first points, the slowest (s)",
                max(first for first, _ in figures),
                "at most",
                1,
            ),
            ("Paper figures, complete, the slowest (s)", max(last for _, last in figures), "at most", 20),
            ("A new 2 by 2 formula, complete (s)", two, "at most", 1),
            ("A new 6 by 6 formula, first curves (s)", six, "at most", 1),
            ("Exact states in 1D, M = 1600, three grids (s)", line, "at most", 1),
            ("Exact states in 2D, M = 400, three grids (s)", plane, "at most", 30),
            ("The server's peak memory (GB)", peak / 1e6, "at most", 2),
        ]
    )


if __name__ == "__main__":
    main()
