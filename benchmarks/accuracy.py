"""Accuracy per step: the integrators and their options, by ensembles on both of the paper's models."""

from typing import Any

import numpy as np

import mdapp
from benchmarks import report
from benchmarks.report import at_most
from mdapp.execution.executors import on_threads
from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import Group, grouped
from mdapp.studies.points import StudyPoint, run_points
from mdapp.studies.work import accuracy_at, at_tolerance, curves, ladder, work_points

CONE = mdapp.Scenario(parameters={"a1": 2.1}, t_end=2000)
PROBLEMS = {
    "a₁ = 2.1": CONE,
    "a₁ = 2.25": CONE.replace(parameters={"a1": 2.25}),
    "δ = 0.1": mdapp.Scenario(model="crossing-1d", t_end=200),
    "δ = 0.025": mdapp.Scenario(model="crossing-1d", parameters={"delta": 0.025}, t_end=200),
}
FAST: dict[str, Any] = {"integrator": "exponential"}
CP: dict[str, Any] = {"method": "car-parrinello"}
REVERSIBLE = CP | {"integrator": "reversible"}
COMOVING: dict[str, Any] = {"electron_start": "comoving"}
VARIANTS: dict[str, dict[str, Any]] = {
    "Ehrenfest, `verlet`": {},
    "`exponential`": FAST,
    "`exponential`, uniform mass": FAST | {"mass_rule": "uniform"},
    "`exponential`, γ = 8/3": FAST | {"gamma": 8 / 3},
    "`exponential`, smooth floor": FAST | {"mass_floor": "smooth"},
    "`exponential4`": {"integrator": "exponential4"},
    "Car-Parrinello, `verlet`": CP,
    "`verlet`, comoving": CP | COMOVING,
    "`reversible`": REVERSIBLE,
    "`reversible`, comoving": REVERSIBLE | COMOVING,
    "`reversible`, comoving, smooth floor": REVERSIBLE | COMOVING | {"mass_floor": "smooth"},
}
WORK = 3e6  # steps
MEMBERS = 12


def ensemble(scenario: mdapp.Scenario, members: int = MEMBERS) -> Group:
    rows = run_points([StudyPoint({}, scenario)], members, on_threads())
    return grouped(rows, [])[0]


def at_equal_work(scenario: mdapp.Scenario) -> str:
    """Returns the median mean p_E at WORK steps, from tolerances around the one that would just fit."""
    probe = 0.002  # The default step is longer at this tolerance than at the usual one.
    tightest = probe * at_tolerance(scenario, probe).fewest_steps / WORK
    points = work_points({"": scenario}, ladder(16 * tightest, 0.9 * tightest, 7))
    curve = curves(run_points(points, MEMBERS, on_threads()))[""]

    def distance_from_work(group: Group) -> float:
        steps = np.nan_to_num(group.median("steps"), nan=1)
        return abs(np.log(steps / WORK))

    text = cell_text(accuracy_at(curve, WORK), 2)
    stopped = min(curve, key=distance_from_work).stopped
    return f"{text} ({stopped} stopped)" if stopped else text


def steps_for_path_error(integrator: str, bound: float) -> int:
    """Returns the steps that bring X(10) within this bound of a far finer run, at uniform M = 1600."""
    scenario = CONE.replace(t_end=10, mass=1600, integrator=integrator)
    exact = mdapp.simulate(scenario.replace(integrator="exponential4", step=0.004)).x[-1]
    for half_halvings in range(30):
        run = mdapp.simulate(scenario.replace(step=2 ** (-half_halvings / 2)))
        if np.abs(run.x[-1] - exact).max() < bound:
            return run.summary()["steps"]
    raise RuntimeError(f"{integrator} does not reach {bound}")


def report_equal_work() -> None:
    def row(name: str) -> list[str]:
        return [name, *(at_equal_work(problem.replace(**VARIANTS[name])) for problem in PROBLEMS.values())]

    report.table([f"Mean p_E at {cell_text(WORK)} steps", *PROBLEMS], map(row, VARIANTS))


def report_path_errors() -> None:
    bounds = (1e-3, 1e-6, 1e-8)
    rows = []
    for integrator in ("verlet", "exponential", "exponential4"):
        rows.append([f"`{integrator}`", *(steps_for_path_error(integrator, bound) for bound in bounds)])
    report.table(["Steps for an error in X of", *map(cell_text, bounds)], rows)


def report_blow_ups() -> None:
    rows = []
    for integrator in ("verlet", "reversible"):
        scenarios = [CONE.replace(**CP, integrator=integrator, parameters={"a1": a1}) for a1 in (2.1, 2)]
        rows.append([f"`{integrator}`", *(ensemble(each, 24).stopped for each in scenarios)])
    report.table(["Adaptive Car-Parrinello, ε = 0.032: runs of 24 that blow up", "a₁ = 2.1", "a₁ = 2"], rows)


def main() -> None:
    report_equal_work()
    report_path_errors()
    report_blow_ups()
    tight = ensemble(CONE.replace(**FAST, epsilon=0.001, step=1))
    middling = ensemble(CONE.replace(**FAST, epsilon=0.008, step=1))
    loose = ensemble(CONE.replace(**FAST, epsilon=0.032, step=0.25))
    report.targets(
        [
            at_most(1e-6, "ε = 0.001, step 1: mean p_E", tight.median("mean_pe")),
            at_most(2.5e6, "ε = 0.001, step 1: steps", tight.median("steps")),
            at_most(1e-3, "ε = 0.008, step 1: mean p_E", middling.median("mean_pe")),
            at_most(3.2e5, "ε = 0.008, step 1: steps", middling.median("steps")),
            at_most(0.05, "ε = 0.032, step 0.25: mean p_E", loose.median("mean_pe")),
            at_most(0, "ε = 0.032, step 0.25: runs that stop", loose.stopped),
        ]
    )


if __name__ == "__main__":
    main()
