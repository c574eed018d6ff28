"""The loosest tolerance, or the lightest mass, that keeps mean p_E under a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from mdapp.execution.cost import step_weight
from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Number
from mdapp.scenario import Scenario
from mdapp.scenario.fields import AUTO
from mdapp.studies.ensembles import Group, Row, grouped, is_completed
from mdapp.studies.points import Runner
from mdapp.studies.work import at_tolerance, rounded, tolerance_of, work_points

TARGET = Number(
    "target",
    "Target",
    "The largest mean excitation p_E that you accept",
    default=1e-3,
    slider=(1e-8, 0.1),
    limits=(1e-14, 0.5),
    log=True,
)
LOOSEST = 0.256  # The search starts at this tolerance.
MAX_SEARCH_STEPS = 2e8  # This is for any one run of a search.
_TIGHTEST = 1e-6
_BISECTIONS = 4  # They narrow a factor of two down to 4 %.


def search(
    scenario: Scenario,
    target: float,
    members: int,
    run: Runner,
    max_steps: float = MAX_SEARCH_STEPS,
    on_rows: Callable[[list[Row]], object] | None = None,
) -> list[Row]:
    """Halves the tolerance until the target is met, then bisects. Returns the rows at each tolerance."""
    _check_that_mass_helps(scenario)
    rows: list[Row] = []

    def passes(epsilon: float) -> bool:
        new_rows = _rows_at(epsilon, scenario, target=target, members=members, run=run)
        rows.extend(new_rows)
        if on_rows:
            on_rows(new_rows)
        return _meets(new_rows, target)

    epsilon = LOOSEST
    while not passes(epsilon):
        next_cost = 2 * at_tolerance(scenario, epsilon).fewest_steps * step_weight(scenario)
        epsilon /= 2
        if next_cost > max_steps or epsilon < _TIGHTEST:
            return rows
    if epsilon == LOOSEST:
        return rows

    passing = epsilon
    failing = 2 * epsilon
    for _ in range(_BISECTIONS):
        middle = rounded(math.sqrt(passing * failing))
        if passes(middle):
            passing = middle
        else:
            failing = middle
    return rows


def best_of(rows: Iterable[Row], target: float) -> Group | None:
    """Returns the runs at the loosest tolerance that meets the target, or None if none does."""
    passing = [group for group in grouped(rows, ["tolerance"]) if _meets(group.rows, target)]
    return max(passing, key=tolerance_of, default=None)


def answer_of(scenario: Scenario, best: Group) -> Scenario:
    """Returns the scenario at the tolerance of these runs, and with the step that they took."""
    found = at_tolerance(scenario, tolerance_of(best))
    step = _step_of(best.rows)
    return found if step == found.step else found.replace(step=step)


def _check_that_mass_helps(scenario: Scenario) -> None:
    method = scenario.solver.method
    if not method.has_fictitious_mass:
        problem = f"{method.label} has no mass to choose; take Ehrenfest or Car-Parrinello"
        raise InputError("method", problem, code=Code.CONFLICT)
    if not scenario.regime.can_adapt:
        problem = "a larger mass keeps the electrons in the ground state, so they must start there"
        raise InputError("state", problem, code=Code.CONFLICT)


def _rows_at(epsilon: float, scenario: Scenario, *, target: float, members: int, run: Runner) -> list[Row]:
    """Returns the rows at this tolerance. A default step is checked before it may meet the target."""

    def rows_of(case: Scenario, count: int) -> list[Row]:
        return run(work_points({"tried": case}, [epsilon]), count)

    rows = rows_of(scenario, members)
    if "step" in scenario.given or not _meets(rows, target):
        return rows
    checked_step = _step_of(rows_of(scenario.replace(step=AUTO), 1))
    if checked_step == _step_of(rows):
        return rows
    return rows_of(scenario.replace(step=checked_step), members)


def _meets(rows: Sequence[Row], target: float) -> bool:
    """Returns whether the median of mean p_E meets the target. A run that stopped early counts as a miss."""
    values = [row["mean_pe"] if is_completed(row) else math.inf for row in rows]
    return bool(np.median(values) <= target)


def _step_of(rows: Sequence[Row]) -> float:
    """Returns the step that the first member took."""
    return rows[0]["scenario"]["step"]
