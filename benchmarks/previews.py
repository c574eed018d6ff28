"""What one result of a drag costs the server, beside the two solves in it, and how much it weighs.

Both are in processor time and take turns in one process, so their ratio holds on a busy machine too.
"""

import gzip
import time
from statistics import median

import numpy as np
from flask import Flask
from werkzeug.test import EnvironBuilder, run_wsgi_app

from benchmarks import report
from benchmarks.report import at_most
from mdapp.description.explorer import EXPLORER, matched_mass
from mdapp.runs.simulate import solve
from mdapp.service.settings import Settings
from mdapp.web.app import create_app
from tests.support.server import callback

_VIEWS = ("map", "mass", "pe", "energy", "average")
_DRAGS = {
    "a₁": [{"p.a1": f"{a1:.4f}"} for a1 in np.linspace(1.5, 2.8, 60)],
    "ε": [{"p.a1": "2.1", "epsilon": f"{epsilon:.5f}"} for epsilon in np.geomspace(0.016, 0.064, 60)],
}


def preview(server: Flask, state: dict[str, str]) -> tuple[float, int]:
    """Returns the seconds that a whole request takes, and the bytes of its reply before compression."""
    request = EnvironBuilder(
        "/_dash-update-component",
        method="POST",
        json=callback(state, preview=_VIEWS),
        headers={"Accept-Encoding": "gzip"},
    ).get_environ()
    started = time.process_time()
    reply = b"".join(run_wsgi_app(server, request)[0])
    seconds = time.process_time() - started
    return seconds, len(gzip.decompress(reply))


def seconds_of_solves(state: dict[str, str]) -> float:
    """Returns the seconds that the adaptive and the uniform run take, once their scenario is prepared."""
    explorer = EXPLORER.read(state)
    started = time.process_time()
    adaptive = solve(explorer.scenario)
    solve(explorer.uniform_run(matched_mass(adaptive)))
    return time.process_time() - started


def targets() -> list[report.Target]:
    server = create_app(Settings()).server
    service = server.extensions["mdapp"]
    for ready in service.kernels.ready.values():
        ready.wait()

    found = []
    for label, states in _DRAGS.items():
        ratios = []
        sizes = []
        for state in states:
            seconds, size = preview(server, state)
            ratios.append(seconds / seconds_of_solves(state))
            sizes.append(size)
        found.append(at_most(1.5, f"{label}: a preview over its solves", median(ratios)))
        found.append(at_most(40, f"{label}: the largest preview (kB)", max(sizes) / 1000))
    service.close()
    return found


if __name__ == "__main__":
    report.targets(targets())
