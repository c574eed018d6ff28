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
from mdapp.studies.ensembles import member
from tests.support import oracle

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
BOUND = 1e-3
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
    """The paper's scheme as one would first write it."""

    def solve(step: float) -> tuple[Any, int]:
        x, p = np.array(scenario.x0), np.array(scenario.p0)
        v = potential(x)
        psi, t, steps = np.linalg.eigh(v)[1][:, 0] + 0j, 0.0, 0
        while t < scenario.t_end:
            gap = np.trace(v) - 2 * np.vdot(psi, v @ psi).real
            rate = max(1, np.linalg.norm(p) / gap**2) / scenario.epsilon
            dt = min(step / rate, scenario.t_end - t)
            x = x + dt / 2 * p
            v, before = potential(x), psi
            turn = dt * rate * (v - np.vdot(psi, v @ psi).real * np.eye(2))
            imag = psi.imag - turn @ psi.real / 2
            real = psi.real + turn @ imag
            psi = real + 1j * (imag - turn @ real / 2)
            p = p - dt / 2 * np.array(
                [
                    (np.vdot(before, g @ before) + np.vdot(psi, g @ psi)).real
                    for g in oracle.complex_step(potential, x)
                ]
            )
            x, t, steps = x + dt / 2 * p, t + dt, steps + 1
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
        run.algorithm, run.initial_state, seen = MeanField(), {"wf_db": np.array([1, 0], complex)}, []

        def note(sim: Any, state: Any, parameters: Any) -> tuple[Any, Any]:
            seen.append(state["z"][0, 0])
            return state, parameters

        run.algorithm.collect_recipe = [*run.algorithm.collect_recipe, note]
        serial_driver(run)
        return [seen[-1].real * math.sqrt(2) / ROOT_MASS, seen[-1].imag * math.sqrt(2)], steps * batch

    return solve


def mud_slide(scenario: mdapp.Scenario) -> Solver:
    def solve(dt: float) -> tuple[Any, int]:
        steps, model = round(scenario.t_end * ROOT_MASS / dt), mudslide.models.TullySimpleAvoidedCrossing()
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
    """A row of the table, for the first setting that is accurate enough, or else for the last."""
    for setting in settings:
        end, work, seconds = timed(solver, setting)
        error = float(np.abs(np.subtract(end, expected)).max())
        if error < BOUND:
            break
    return [name, error, work, round(1e3 * seconds)]


def main() -> None:
    logging.disable(logging.WARNING)
    mdapp.simulate_many([mdapp.Scenario(t_end=1)] * 2)  # loads the kernels
    halving, headers = [2.0**-k for k in range(-4, 12)], ["Error", "Steps or calls", "Time (ms)"]
    cases = json.loads((REFERENCE / "trajectories.json").read_text())["cases"]
    for case, potential in ((cases[2], oracle.crossing), (cases[8], lambda x: oracle.conical(x, a1=2.1))):
        scenario, expected = mdapp.Scenario(**case["case"]), case["expected"]["x"] + case["expected"]["p"]
        entrants = [
            ("mdapp, `exponential`", ours(scenario.replace(integrator="exponential")), halving[4:]),
            ("mdapp, `verlet`", ours(scenario), halving[6:]),
            ("SciPy DOP853", scipy_dop853(potential, scenario), [10.0**-k for k in range(3, 11)]),
            ("NumPy loop", numpy_loop(potential, scenario), halving[8:]),
        ]
        report.table(
            [f"`{scenario.model}`, adaptive", *headers], (matched(*each, expected) for each in entrants)
        )

    case = json.loads((REFERENCE / "tully.json").read_text())["cases"][0]
    tully, expected = mdapp.Scenario(**case["case"]), case["expected"]["x"] + case["expected"]["p"]
    entrants = [
        ("mdapp, `verlet`", ours(tully), halving[:5]),
        ("QC Lab", qc_lab(tully), halving[8:10]),
        ("mudslide", mud_slide(tully), halving[:5]),
    ]
    report.table(["`tully-simple`, k = 10", *headers], (matched(*each, expected) for each in entrants))

    def rate(solver: Solver, setting: float) -> float:
        return max(work / seconds for _, work, seconds in (timed(solver, setting) for _ in range(3)))

    def our_batch(step: float) -> tuple[None, int]:
        results = mdapp.simulate_many([member(tully.replace(step=step), k) for k in range(64)], threads=1)
        return None, sum(result.summary()["steps"] for result in results)

    alone = {
        "mdapp": rate(ours(tully), 0.002),
        "QC Lab": rate(qc_lab(tully), 1),
        "mudslide": rate(mud_slide(tully), 1),
    }
    many = {
        "mdapp": rate(our_batch, 0.002),
        "QC Lab": max(rate(qc_lab(tully, size), 8) for size in (1000, 4000, 16000)),
    }
    report.table(
        ["Steps per second, one core", "One trajectory", "Best batch"],
        ([name, alone[name], many.get(name)] for name in alone),
    )
    report.targets(
        [
            (
                "One trajectory, over the faster peer",
                alone["mdapp"] / max(alone["QC Lab"], alone["mudslide"]),
                "at least",
                1000,
            ),
            ("Batch, over QC Lab's best", many["mdapp"] / many["QC Lab"], "at least", 20),
        ]
    )


if __name__ == "__main__":
    main()
