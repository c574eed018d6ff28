"""The loosest tolerance, or the lightest mass, that keeps mean p_E under a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from mdapp.execution.cost import step_weight
from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.scenario import Scenario
from mdapp.scenario.fields import AUTO
from mdapp.studies.ensembles import MEMBERS, Group, Row, grouped
from mdapp.studies.sweeps import StudyPoint, executor_for, run_points
from mdapp.studies.work import at_tolerance, work_points

TARGET = Number(
    "target",
    "Target",
    "The largest mean excitation p_E that you accept",
    1e-3,
    (1e-8, 0.1),
    (1e-14, 0.5),
    log=True,
)
LOOSEST = 0.256
MAX_SEARCH_STEPS = 2e8  # in any one run of a search
_TIGHTEST = 1e-6
_BISECTIONS = 4  # of a factor of two, which leaves 4 %

Trial = Callable[[Sequence[StudyPoint], int], list[Row]]  # points and members to rows


def meets(group: Group, target: float) -> bool:
    """By the median over all members, with a run that stopped early counted as a miss."""
    values = [row["mean_pe"] if row["status"] == "completed" else math.inf for row in group.rows]
    return bool(np.median(values) <= target)


def best_of(rows: Iterable[Row], target: float) -> Group | None:
    passing = [group for group in grouped(rows, ["tolerance"]) if meets(group, target)]
    return max(passing, key=lambda group: group.labels[0], default=None)


def search(
    scenario: Scenario,
    target: float,
    members: int,
    trial: Trial,
    max_steps: float = MAX_SEARCH_STEPS,
    on_rows: Callable[[list[Row]], object] = lambda _: None,
) -> list[Row]:
    """Halves the tolerance until the target is met, then bisects. Returns the runs at each tolerance."""
    if not (method := scenario.solver.method).has_fictitious_mass:
        raise InputError("method", f"{method.label} has no mass to choose; take Ehrenfest or Car-Parrinello")
    if scenario.electrons.is_excited:
        raise InputError(
            "state", "a larger mass keeps the electrons in the ground state, so they must start there"
        )
    rows: list[Row] = []

    def runs(case: Scenario, epsilon: float, count: int) -> list[Row]:
        return trial(work_points({"tried": case}, [epsilon]), count)

    def passes(epsilon: float) -> bool:
        new = runs(scenario, epsilon, members)
        # A default step must pass its check before it may pass for an answer.
        if "step" not in scenario.given and meets(Group((), new), target):
            step = runs(scenario.replace(step=AUTO), epsilon, 1)[0]["scenario"]["step"]
            new = (
                new
                if step == new[0]["scenario"]["step"]
                else runs(scenario.replace(step=step), epsilon, members)
            )
        rows.extend(new)
        on_rows(new)
        return meets(Group((), new), target)

    good = LOOSEST
    while not passes(good):
        next_cost = 2 * at_tolerance(scenario, good).fewest_steps * step_weight(scenario)
        good /= 2
        if next_cost > max_steps or good < _TIGHTEST:
            return rows
    bad = 2 * good
    for _ in range(_BISECTIONS if good < LOOSEST else 0):
        middle = float(f"{math.sqrt(good * bad):.3g}")
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return rows


def cheapest(
    scenario: Scenario, mean_pe: float, *, members: int = 1, scheduler: str | None = None
) -> Scenario:
    """Searches for the largest epsilon, or the smallest uniform mass, that keeps the excitation low enough.

    Args:
        scenario: The problem, the method and the mass rule. It must start in the ground state.
        mean_pe: The largest mean p_E that will do.
        members: How many nearby starts to take the median of. Use 8 or more for chaotic motion.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://host:8786`.

    Returns:
        The Scenario that was found. Unless a step was given, it has one that passes the check.

    Raises:
        ValueError: If no run of up to 2e8 steps meets the target, or the method has no mass to choose.
    """
    target, count, executor = TARGET.parse(mean_pe), int(MEMBERS.parse(members)), executor_for(scheduler)
    best = best_of(search(scenario, target, count, partial(run_points, executor=executor)), target)
    if best is None:
        raise InputError(
            "target", f"no run of up to {MAX_SEARCH_STEPS:.0e} steps reaches mean p_E = {target:g}"
        )
    return answer_of(scenario, best)


def answer_of(scenario: Scenario, best: Group) -> Scenario:
    found, first = at_tolerance(scenario, best.labels[0]), best.rows[0]
    return found if first["scenario"]["step"] == found.step else found.replace(step=first["scenario"]["step"])
