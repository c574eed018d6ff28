"""Surface hopping beside QC Lab's, on Tully's first model and one core. Needs the `peers` extra."""

import logging
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import qclab
from qclab.algorithms import FewestSwitchesSurfaceHopping
from qclab.dynamics import serial_driver
from qclab.models import TullyProblemOne

import mdapp
from benchmarks import report
from benchmarks.report import at_least

# Both are in atomic units of time.
_DT = 4.0
_DURATION = 2400.0


def rate(solve: Callable[[], float]) -> float:
    """Returns the trajectory steps, which `solve` counts, for each second of processor time."""
    started = time.process_time()
    return solve() / (time.process_time() - started)


def ours() -> float:
    scenario = mdapp.Scenario(model="tully-1", method="surface-hopping", step=_DT, t_end=_DURATION)
    return mdapp.swarm(scenario, 16_000, samples=4, threads=1).steps


def theirs(batch: int) -> float:
    times = {"tmax": _DURATION, "dt_update": _DT, "dt_collect": _DURATION / 4}
    run = qclab.Simulation(times | {"num_trajs": batch, "batch_size": batch, "progress_bar": False})
    run.model = TullyProblemOne({"init_position": -10.0, "init_momentum": 20.0})
    run.algorithm = FewestSwitchesSurfaceHopping()
    run.initial_state = {"wf_db": np.array([1, 0], complex)}
    serial_driver(run)
    return batch * _DURATION / _DT


def main() -> None:
    logging.disable(logging.WARNING)
    # Both load their compiled code before they are timed.
    ours()
    theirs(2)
    our_rates = []
    their_rates = []
    for batch in (1000, 2000, 4000):
        our_rates.append(rate(ours))
        their_rates.append(rate(partial(theirs, batch)))
    row = ["Surface hopping", max(our_rates), max(their_rates)]
    report.table(["Steps per second", "mdapp", "QC Lab, best batch"], [row])
    report.targets([at_least(30, "Surface hopping, over QC Lab's best", max(our_rates) / max(their_rates))])


if __name__ == "__main__":
    main()
