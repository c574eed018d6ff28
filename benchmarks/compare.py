"""How soon the Compare page answers a slider on a real server, with the packet and three swarms of 2000."""

import statistics
import time

from benchmarks import report
from tests.support.server import Server, Visitor

POLL_SECONDS = 0.1  # as in the browser
# The model, its slider, values for it that are each new to the cache, and the target in seconds.
CASES = [
    ("tully-1", "p.k", (20, 12, 15, 18, 22, 25, 28, 30), 0.5),
    ("pyrazine-2", "p.lam", (0.262, 0.2, 0.23, 0.25, 0.28, 0.3), 2),
    ("retinal", "p.lam", (0.19, 0.15, 0.17, 0.18, 0.2, 0.22), 2),
]


def first_and_last(visitor: Visitor, state: dict[str, str]) -> tuple[float, float]:
    """Seconds until something is drawn, and until all is."""
    started, first = time.perf_counter(), None
    while True:
        reply = visitor.ask(state, page="compare")
        trouble = reply["errors"] or reply["notices"] or reply["withheld"]
        assert not trouble, trouble
        first = first or (time.perf_counter() - started if reply["panels"] else None)
        if first and not reply["running"]:
            return first, time.perf_counter() - started
        time.sleep(POLL_SECONDS)


def main() -> None:
    rows, targets = [], []
    with Server() as server:
        server.await_kernels()
        visitor = Visitor(server.url)
        for model, key, values, bound in CASES:
            _opening, *moves = (first_and_last(visitor, {"model": model, key: str(each)}) for each in values)
            firsts, lasts = zip(*moves, strict=True)
            rows.append((model, statistics.median(firsts), statistics.median(lasts), max(lasts)))
            targets.append((f"{model}: a slider, complete, median (s)", rows[-1][2], "at most", bound))
        scan = first_and_last(visitor, {"model": "tully-1", "c.view": "momentum"})
        rows.append(("tully-1 against momentum, once", *scan, scan[1]))
    report.table(["Model", "First drawn, median (s)", "Complete, median (s)", "Complete, slowest (s)"], rows)
    report.targets(targets)


if __name__ == "__main__":
    main()
