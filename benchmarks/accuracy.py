"""Accuracy per step: the integrators and their options, by ensembles on both of the paper's models."""

from typing import Any

import numpy as np

import mdapp
from benchmarks import report
from mdapp.execution.executors import on_threads
from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import Group, grouped
from mdapp.studies.sweeps import StudyPoint, run_points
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
VARIANTS: dict[str, dict[str, Any]] = {
    "Ehrenfest, `verlet`": {},
    "`exponential`": FAST,
    "`exponential`, uniform mass": FAST | {"mass_rule": "uniform"},
    "`exponential`, γ = 8/3": FAST | {"gamma": 8 / 3},
    "`exponential`, smooth floor": FAST | {"mass_floor": "smooth"},
    "`exponential4`": {"integrator": "exponential4"},
    "Car-Parrinello, `verlet`": CP,
    "`verlet`, comoving": CP | {"electron_start": "comoving"},
    "`reversible`": REVERSIBLE,
    "`reversible`, comoving": REVERSIBLE | {"electron_start": "comoving"},
    "`reversible`, comoving, smooth floor": REVERSIBLE
    | {"electron_start": "comoving", "mass_floor": "smooth"},
}
WORK = 3e6


def ensemble(scenario: mdapp.Scenario, members: int = 12) -> Group:
    return grouped(run_points([StudyPoint({}, scenario)], members, on_threads()), [])[0]


def at_equal_work(scenario: mdapp.Scenario) -> str:
    """Median mean p_E at WORK steps, from tolerances around the one that would just fit."""
    tight = at_tolerance(scenario, 0.002)  # the default step is longer there than at the usual tolerance
    tightest = 0.002 * tight.fewest_steps / WORK
    points = work_points({"": scenario}, ladder(16 * tightest, 0.9 * tightest, 7))
    curve = curves(run_points(points, 12, on_threads()))[""]
    nearest = min(curve, key=lambda group: abs(np.log(np.nan_to_num(group.median("steps"), nan=1) / WORK)))
    return cell_text(accuracy_at(curve, WORK), 2) + (
        f" ({nearest.stopped} stopped)" if nearest.stopped else ""
    )


def steps_for_path_error(integrator: str, bound: float) -> int:
    """At uniform M = 1600 to T = 10, against a far finer run."""
    scenario = CONE.replace(t_end=10, mass=1600, integrator=integrator)
    exact = mdapp.simulate(scenario.replace(integrator="exponential4", step=0.004)).x[-1]
    runs = (mdapp.simulate(scenario.replace(step=2 ** (-k / 2))) for k in range(30))
    return next(run.summary()["steps"] for run in runs if np.abs(run.x[-1] - exact).max() < bound)


def main() -> None:
    report.table(
        [f"Mean p_E at {cell_text(WORK)} steps", *PROBLEMS],
        (
            [name, *(at_equal_work(problem.replace(**changes)) for problem in PROBLEMS.values())]
            for name, changes in VARIANTS.items()
        ),
    )
    bounds = (1e-3, 1e-6, 1e-8)
    report.table(
        ["Steps for an error in X of", *map(cell_text, bounds)],
        (
            [f"`{name}`", *(steps_for_path_error(name, bound) for bound in bounds)]
            for name in ("verlet", "exponential", "exponential4")
        ),
    )
    near = CONE.replace(**CP)
    report.table(
        ["Adaptive Car-Parrinello, ε = 0.032: runs of 24 that blow up", "a₁ = 2.1", "a₁ = 2"],
        (
            [
                f"`{name}`",
                *(
                    ensemble(near.replace(integrator=name, parameters={"a1": a1}), 24).stopped
                    for a1 in (2.1, 2)
                ),
            ]
            for name in ("verlet", "reversible")
        ),
    )
    rows = []
    for epsilon, step, most_pe, most_steps in (
        (0.001, 1, 1e-6, 2.5e6),
        (0.008, 1, 1e-3, 3.2e5),
        (0.032, 0.25, 0.05, 0),
    ):
        group, name = (
            ensemble(CONE.replace(**FAST, epsilon=epsilon, step=step)),
            f"ε = {epsilon}, step {step}",
        )
        rows.append((f"{name}: mean p_E", group.median("mean_pe"), "at most", most_pe))
        rows.append(
            (f"{name}: steps", group.median("steps"), "at most", most_steps)
            if most_steps
            else (f"{name}: runs that stop", group.stopped, "at most", 0)
        )
    report.targets(rows)


if __name__ == "__main__":
    main()
