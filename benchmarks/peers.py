"""Beside other solvers, at matched accuracy: each takes the loosest setting that reaches 1e-3 in X and P.

Needs the `peers` extra.
"""

import json
import logging
import math
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import mudslide
import numpy as np
import qclab
from qclab.algorithms import MeanField
from qclab.dynamics import serial_driver
from qclab.models import TullyProblemOne

import mdapp
from benchmarks import report
from benchmarks.report import at_least
from mdapp.studies.ensembles import member
from tests.support import oracle

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
BOUND = 1e-3
_FINEST = 2.0**-11  # step
_HEADERS = ["Error", "Steps or calls", "Time (ms)"]
ROOT_MASS = math.sqrt(2000)
Solver = Callable[[float], tuple[Any, int]]  # from a step or a tolerance to the final (x, p), and the work


def ours(scenario: mdapp.Scenario) -> Solver:
    def solve(step: float) -> tuple[Any, int]:
        summary = mdapp.simulate(scenario.replace(step=step), samples=100).summary()
        return summary["x"] + summary["p"], summary["steps"]

    return solve


def scipy_dop853(potential: Any, scenario: mdapp.Scenario) -> Solver:
    def solve(tolerance: float) -> tuple[Any, int]:
        end = oracle.solve(potential, scenario, tolerance, oracle.complex_step)
        return [*end["x"], *end["p"]], end["calls"]

    return solve


def numpy_loop(potential: Any, scenario: mdapp.Scenario) -> Solver:
    """Returns the paper's scheme as one would first write it."""

    def solve(step: float) -> tuple[Any, int]:
        x, p = np.array(scenario.x0), np.array(scenario.p0)
        v = potential(x)
        _, states = np.linalg.eigh(v)
        psi = states[:, 0] + 0j
        t = 0.0
        steps = 0
        while t < scenario.t_end:
            gap = np.trace(v) - 2 * np.vdot(psi, v @ psi).real
            root_mass = max(1, np.linalg.norm(p) / gap**2) / scenario.epsilon
            dt = min(step / root_mass, scenario.t_end - t)
            x = x + dt / 2 * p

            v = potential(x)
            before = psi
            turn = dt * root_mass * (v - np.vdot(psi, v @ psi).real * np.eye(2))
            imag = psi.imag - turn @ psi.real / 2
            real = psi.real + turn @ imag
            psi = real + 1j * (imag - turn @ real / 2)

            gradient = oracle.complex_step(potential, x)
            slopes = [(np.vdot(before, g @ before) + np.vdot(psi, g @ psi)).real for g in gradient]
            p = p - dt / 2 * np.array(slopes)
            x = x + dt / 2 * p
            t += dt
            steps += 1
        return [*x, *p], steps

    return solve


def qc_lab(scenario: mdapp.Scenario, batch: int = 1) -> Solver:
    def solve(dt: float) -> tuple[Any, int]:
        steps = round(scenario.t_end * ROOT_MASS / dt)
        times = {"tmax": steps * dt, "dt_update": dt, "dt_collect": steps * dt}
        run = qclab.Simulation(times | {"num_trajs": batch, "batch_size": batch, "progress_bar": False})
        run.model = TullyProblemOne(
            {"init_position": scenario.x0[0], "init_momentum": scenario.p0[0] * ROOT_MASS}
        )
        run.algorithm = MeanField()
        run.initial_state = {"wf_db": np.array([1, 0], complex)}
        seen = []  # QC Lab keeps x and p as one complex number.

        def note(sim: Any, state: Any, parameters: Any) -> tuple[Any, Any]:
            seen.append(state["z"][0, 0])
            return state, parameters

        run.algorithm.collect_recipe = [*run.algorithm.collect_recipe, note]
        serial_driver(run)
        return [seen[-1].real * math.sqrt(2) / ROOT_MASS, seen[-1].imag * math.sqrt(2)], steps * batch

    return solve


def mud_slide(scenario: mdapp.Scenario) -> Solver:
    def solve(dt: float) -> tuple[Any, int]:
        steps = round(scenario.t_end * ROOT_MASS / dt)
        model = mudslide.models.TullySimpleAvoidedCrossing()
        speed = np.array(scenario.p0) / ROOT_MASS
        run = mudslide.Ehrenfest(
            model, np.array(scenario.x0), speed, 0, dt=dt, max_steps=steps, trace_every=steps
        )
        run.simulate()
        return [run.position[0], run.velocity[0] * ROOT_MASS], steps

    return solve


def timed(solver: Solver, setting: float) -> tuple[Any, int, float]:
    started = time.perf_counter()
    end, work = solver(setting)
    return end, work, time.perf_counter() - started


def matched(name: str, solver: Solver, settings: Iterable[float], expected: Any) -> list[Any]:
    """Returns a row of the table, for the first setting that is accurate enough, or else for the last."""
    for setting in settings:
        end, work, seconds = timed(solver, setting)
        error = float(np.abs(np.subtract(end, expected)).max())
        if error < BOUND:
            break
    return [name, error, work, round(1e3 * seconds)]


def halvings(first: float, last: float) -> list[float]:
    """Returns the steps from `first` down to `last`, each half the one before."""
    count = round(math.log2(first / last)) + 1
    return [first / 2**k for k in range(count)]


def reference_case(file: str, index: int) -> tuple[mdapp.Scenario, list[float]]:
    """Returns a scenario of the tests' references, and its final x and p."""
    case = json.loads((REFERENCE / file).read_text())["cases"][index]
    return mdapp.Scenario(**case["case"]), case["expected"]["x"] + case["expected"]["p"]


def report_adaptive(index: int, potential: Any) -> None:
    scenario, expected = reference_case("trajectories.json", index)
    exponential = scenario.replace(integrator="exponential")
    tolerances = [10.0**-k for k in range(3, 11)]
    rows = [
        matched("mdapp, `exponential`", ours(exponential), halvings(1, _FINEST), expected),
        matched("mdapp, `verlet`", ours(scenario), halvings(1 / 4, _FINEST), expected),
        matched("SciPy DOP853", scipy_dop853(potential, scenario), tolerances, expected),
        matched("NumPy loop", numpy_loop(potential, scenario), halvings(1 / 16, _FINEST), expected),
    ]
    report.table([f"`{scenario.model}`, adaptive", *_HEADERS], rows)


def report_tully(tully: mdapp.Scenario, expected: list[float]) -> None:
    rows = [
        matched("mdapp, `verlet`", ours(tully), halvings(16, 1), expected),
        matched("QC Lab", qc_lab(tully), halvings(1 / 16, 1 / 32), expected),
        matched("mudslide", mud_slide(tully), halvings(16, 1), expected),
    ]
    report.table(["`tully-simple`, k = 10", *_HEADERS], rows)


def best_rate(solver: Solver, setting: float) -> float:
    """Returns the most steps a second in three rounds."""
    rounds = [timed(solver, setting) for _ in range(3)]
    return max(work / seconds for _, work, seconds in rounds)


def report_rates(tully: mdapp.Scenario) -> None:
    def our_batch(step: float) -> tuple[None, int]:
        results = mdapp.simulate_many([member(tully.replace(step=step), k) for k in range(64)], threads=1)
        return None, sum(result.summary()["steps"] for result in results)

    alone = {
        "mdapp": best_rate(ours(tully), 0.002),
        "QC Lab": best_rate(qc_lab(tully), 1),
        "mudslide": best_rate(mud_slide(tully), 1),
    }
    many = {
        "mdapp": best_rate(our_batch, 0.002),
        "QC Lab": max(best_rate(qc_lab(tully, size), 8) for size in (1000, 4000, 16000)),
    }
    rows = [[name, alone[name], many.get(name)] for name in alone]
    report.table(["Steps per second, one core", "One trajectory", "Best batch"], rows)
    faster_peer = max(alone["QC Lab"], alone["mudslide"])
    report.targets(
        [
            at_least(1000, "One trajectory, over the faster peer", alone["mdapp"] / faster_peer),
            at_least(20, "Batch, over QC Lab's best", many["mdapp"] / many["QC Lab"]),
        ]
    )


def main() -> None:
    logging.disable(logging.WARNING)
    mdapp.simulate_many([mdapp.Scenario(t_end=1)] * 2)  # This loads the kernels.
    report_adaptive(2, oracle.crossing)
    report_adaptive(8, lambda x: oracle.conical(x, a1=2.1))
    tully, expected = reference_case("tully.json", 0)
    report_tully(tully, expected)
    report_rates(tully)


if __name__ == "__main__":
    main()
