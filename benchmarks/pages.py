"""How long the heavier pages take on a real server: the paper's figures, new formulas, exact states."""

from pathlib import Path

from benchmarks import report
from benchmarks.report import at_most
from benchmarks.waiting import Wait, wait_for
from mdapp.studies.paper.figures import FIGURES
from tests.support.server import Server, Visitor


def peak_gigabytes(server: Server) -> float:
    """Returns the most memory that the server has held, as Linux reports it."""
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    kilobytes = int(status.partition("VmHWM:")[2].split()[0])
    return kilobytes / 1e6


def main() -> None:
    with Server() as server:
        server.await_kernels()

        def opened(state: dict[str, str], page: str = "") -> Wait:
            return wait_for(Visitor(server.url), state, page)

        figures = [opened({"figure": name}, "paper") for name in FIGURES]
        two_states = opened({"model": "custom", "v.1.2": "d exp(-x^2/9)"})
        six_states = opened({"model": "custom", "template": "ladder", "states": "6"})
        exact_1d = opened({"model": "crossing-1d", "tab": "exact"})
        exact_2d = opened({"tab": "exact", "quantum_mass": "400"})
        memory = peak_gigabytes(server)
    report.targets(
        [
            at_most(1, "Paper figures, first points, the slowest (s)", max(each.first for each in figures)),
            at_most(20, "Paper figures, complete, the slowest (s)", max(each.complete for each in figures)),
            at_most(1, "A new 2 by 2 formula, complete (s)", two_states.complete),
            at_most(1, "A new 6 by 6 formula, first curves (s)", six_states.first),
            at_most(1, "Exact states in 1D, M = 1600, three grids (s)", exact_1d.complete),
            at_most(30, "Exact states in 2D, M = 400, three grids (s)", exact_2d.complete),
            at_most(2, "The server's peak memory (GB)", memory),
        ]
    )


if __name__ == "__main__":
    main()
