"""Surface hopping beside QC Lab's, on Tully's first model and one core. Needs the `peers` extra."""

import logging
import time
from collections.abc import Callable

import numpy as np
import qclab
from qclab.algorithms import FewestSwitchesSurfaceHopping
from qclab.dynamics import serial_driver
from qclab.models import TullyProblemOne

import mdapp
from benchmarks import report

_DT, _DURATION = 4.0, 2400.0


def rate(solve: Callable[[], float]) -> float:
    """Trajectory steps for each second of processor time."""
    started = time.process_time()
    return solve() / (time.process_time() - started)


def ours() -> float:
    scenario = mdapp.Scenario(model="tully-1", method="surface-hopping", step=_DT, t_end=_DURATION)
    return mdapp.swarm(scenario, 16_000, samples=4, threads=1).steps


def theirs(batch: int) -> float:
    times = {"tmax": _DURATION, "dt_update": _DT, "dt_collect": _DURATION / 4}
    run = qclab.Simulation(times | {"num_trajs": batch, "batch_size": batch, "progress_bar": False})
    run.model = TullyProblemOne({"init_position": -10.0, "init_momentum": 20.0})
    run.algorithm, run.initial_state = FewestSwitchesSurfaceHopping(), {"wf_db": np.array([1, 0], complex)}
    serial_driver(run)
    return batch * _DURATION / _DT


def main() -> None:
    logging.disable(logging.WARNING)
    ours(), theirs(2)  # both load their compiled code
    rounds = [(rate(ours), rate(lambda size=size: theirs(size))) for size in (1000, 2000, 4000)]
    best = np.max(rounds, axis=0)
    report.table(["Steps per second", "mdapp", "QC Lab, best batch"], [["Surface hopping", *best.tolist()]])
    report.targets([("Surface hopping, over QC Lab's best", best[0] / best[1], "at least", 30)])


if __name__ == "__main__":
    main()
